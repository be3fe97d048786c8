//! The reader for `.lola`. A name is any run of characters but blanks and `,;:(){}`. Markings and
//! arcs that repeat a place add up. `SAFE` promises a bound and does not enforce one.

use std::ops::Range;

use pvas_model::{CounterId, Int, Rule, Updates};
use pvas_source::{Diagnostic, Parsed, quote};

use super::comments::{as_lola_reads, skip_comments};
use super::{KEYWORDS, separates};
use crate::lexer::{expected, natural, newlines};
use crate::model::{Draft, Note};
use crate::names::Counters;
use crate::net;

struct Reader<'a> {
    text: &'a str,
    /// The current token: a name, a keyword or one sign; empty at the end.
    token: &'a str,
    start: usize,
    places: Counters<'a>,
}

pub(crate) fn read(text: &str) -> Parsed<Draft> {
    let (mut draft, note) = as_lola_reads(text, parse)?;
    draft.notes.extend(note);
    Ok(draft)
}

fn parse(text: &str) -> Parsed<Draft> {
    let mut reader = Reader { text, token: "", start: 0, places: Counters::new("place") };
    reader.advance();
    let mut notes = Vec::new();
    if reader.declarations()? {
        notes.push(Note::ignored(
            "`SAFE` was ignored: it promises a bound, and does not enforce one",
        ));
    }
    for (place, tokens) in reader.multiset()? {
        reader.places.list[place.index()].initial += &tokens;
    }

    let (mut rules, mut updates, mut fair) = (Vec::new(), Updates::default(), false);
    let (mut line, mut counted) = (1, 0);
    while !reader.token.is_empty() {
        line += newlines(&text[counted..reader.start]);
        counted = reader.start;
        reader.expect("TRANSITION")?;
        let label = Some(reader.name("a transition")?.into());
        if reader.eat("WEAK") || reader.eat("STRONG") {
            reader.expect("FAIR")?;
            fair = true;
        }
        for (keyword, arc) in [("CONSUME", net::Arc::Input), ("PRODUCE", net::Arc::Output)] {
            reader.expect(keyword)?;
            for (place, weight) in reader.multiset()? {
                arc.add(place, weight, &mut updates);
            }
        }
        rules.push(Rule { line, label, updates: updates.finish(), ..Rule::default() });
    }
    notes.extend(fair.then(|| Note::ignored("fairness was ignored: it rules out no marking")));
    Ok(Draft { notes, ..Draft::from(net::system(reader.places.list, rules)) })
}

impl<'a> Reader<'a> {
    fn span(&self) -> Range<usize> {
        self.start..self.start + self.token.len()
    }

    fn advance(&mut self) {
        let rest = skip_comments(&self.text[self.span().end..]);
        self.start = self.text.len() - rest.len();
        let length = match rest.find(separates) {
            _ if rest.starts_with("/*") => rest.len(),
            Some(length) => length.max(1),
            None => rest.len(),
        };
        self.token = &rest[..length];
    }

    fn eat(&mut self, token: &str) -> bool {
        let found = self.token == token;
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, token: &str) -> Parsed<()> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(&quote(token))) }
    }

    fn expected(&self, what: &str) -> Diagnostic {
        let error = |message: String| Diagnostic::new(message, self.span());
        match self.token {
            "SORT" | "FUNCTION" | "VAR" | "GUARD" => {
                error(format!("this is a coloured net: it has `{}`", self.token))
                    .help("unfold it into a place/transition net first")
            }
            "FORMULA" | "ANALYSE" => error("a task cannot stand in the file of a net".into())
                .help("remove it, and give a formula as the target"),
            token if token == "{" || token.starts_with("/*") => {
                error("this comment is not closed".into())
            }
            token => expected(what, token, self.start),
        }
    }

    fn name(&mut self, what: &str) -> Parsed<&'a str> {
        let name = self.token;
        if name.is_empty()
            || name.starts_with(separates)
            || name.starts_with("/*")
            || KEYWORDS.contains(&name)
        {
            return Err(self.expected(what));
        }
        self.advance();
        Ok(name)
    }

    fn number(&mut self) -> Parsed<Int> {
        if self.token.is_empty() {
            return Err(self.expected("a number"));
        }
        let number = natural(self.token, self.span())?;
        self.advance();
        Ok(number)
    }

    /// Reads the places up to and including `MARKING`, and tells whether any is called safe.
    fn declarations(&mut self) -> Parsed<bool> {
        let mut safe = false;
        self.expect("PLACE")?;
        while !self.eat("MARKING") {
            if self.eat("SAFE") {
                safe = true;
                if self.token != ":" {
                    self.number()?;
                }
                self.expect(":")?;
            }
            while !self.eat(";") {
                let span = self.span();
                let name = self.name("a place or `MARKING`")?;
                self.places.declare(name.into(), span)?;
                self.end_of_item()?;
            }
        }
        Ok(safe)
    }

    fn end_of_item(&mut self) -> Parsed<()> {
        if self.token == ";" || self.eat(",") { Ok(()) } else { Err(self.expected("`,` or `;`")) }
    }

    /// Reads places with their counts, up to and including `;`.
    fn multiset(&mut self) -> Parsed<Vec<(CounterId, Int)>> {
        let mut items = Vec::new();
        while !self.eat(";") {
            let span = self.span();
            let name = self.name("a place or `;`")?;
            let place = self.places.find(name, span)?;
            items.push((place, if self.eat(":") { self.number()? } else { Int::ONE }));
            self.end_of_item()?;
        }
        Ok(items)
    }
}
