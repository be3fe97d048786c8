//! The reader for Tina's `.net`. The net is the sum of its declarations, in any order: a place or
//! a transition exists once it is named, and repeated arcs add up.

use std::borrow::Cow;

use pvas_model::{Counter, CounterId, Int, Rule, Updates};
use pvas_source::{Diagnostic, Parsed, quote};

use crate::lexer::{Token, expected, is_blank, natural, newlines, typeset};
use crate::model::{Draft, Note};
use crate::names::Names;
use crate::net::{self, Arc};

const KEYWORDS: [&str; 6] = ["tr", "pl", "net", "pr", "lb", "nt"];

#[derive(Default)]
struct Reader<'a> {
    text: &'a str,
    at: usize,
    line: u32,
    places: Names<'a>,
    marking: Vec<Option<Int>>,
    transitions: Names<'a>,
    /// For each transition, the line that first names it, and its arcs.
    arcs: Vec<(u32, Updates)>,
    timed: bool,
    priorities: bool,
    marked_twice: Option<CounterId>,
}

/// The node whose arcs a declaration lists.
#[derive(Clone, Copy)]
enum Node {
    Place(CounterId),
    Transition(usize),
}

pub(crate) fn read(text: &str) -> Parsed<Draft> {
    let mut reader = Reader { text, line: 1, ..Reader::default() };
    reader.skip(0);
    while !reader.rest().is_empty() {
        reader.declaration()?;
    }
    let Reader { places, marking, transitions, arcs, .. } = reader;
    let mut notes = Vec::new();
    notes.extend(reader.timed.then(|| Note::relaxed("time constraints")));
    notes.extend(reader.priorities.then(|| Note::relaxed("priorities")));
    notes.extend(reader.marked_twice.map(|place| {
        let place = quote(&places.list[place.index()]);
        Note::warning(format!("place {place} is given several markings, which were added up"))
    }));
    let place =
        |(name, tokens): (String, Option<Int>)| Counter::new(name, tokens.unwrap_or_default());
    let rule = |(name, (line, mut arcs)): (String, (u32, Updates))| Rule {
        line,
        label: Some(name.into()),
        updates: arcs.finish(),
        ..Rule::default()
    };
    let system = net::system(
        places.list.into_iter().zip(marking).map(place).collect(),
        transitions.list.into_iter().zip(arcs).map(rule).collect(),
    );
    Ok(Draft { notes, ..Draft::from(system) })
}

/// Scanning.
impl<'a> Reader<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// Moves past `length` bytes, and then past blanks and comments.
    fn skip(&mut self, length: usize) {
        let mut rest = self.rest()[length..].trim_start_matches(is_blank);
        while rest.starts_with('#') {
            rest = rest.split_once('\n').unwrap_or_default().1.trim_start_matches(is_blank);
        }
        let end = self.text.len() - rest.len();
        self.line += newlines(&self.text[self.at..end]);
        self.at = end;
    }

    fn word(&self) -> &'a str {
        let ends = |it: char| match it {
            'a'..='z' | 'A'..='Z' | '0'..='9' | '_' | '\'' | '.' => false,
            _ => it.is_ascii() || it.is_control() || is_blank(it) || typeset(it).is_some(),
        };
        self.rest().split(ends).next().unwrap_or_default()
    }

    fn eat(&mut self, sign: &str) -> bool {
        self.rest().starts_with(sign).then(|| self.skip(sign.len())).is_some()
    }

    fn eat_typeset(&mut self, token: Token) -> bool {
        let sign = self.rest().chars().next().filter(|&it| typeset(it) == Some(token));
        sign.inspect(|sign| self.skip(sign.len_utf8())).is_some()
    }

    fn eat_minus(&mut self) -> bool {
        self.eat("-") || self.eat_typeset(Token::Minus)
    }

    fn expected(&self, what: &str) -> Diagnostic {
        let next = &self.rest()[..self.word().len().max(self.rest().ceil_char_boundary(1))];
        expected(what, next, self.at)
    }

    /// Whether a name comes next, and not a new declaration.
    fn at_name(&self) -> bool {
        self.rest().starts_with('{') || !self.word().is_empty() && !KEYWORDS.contains(&self.word())
    }

    fn name(&mut self, what: &str) -> Parsed<Cow<'a, str>> {
        let Some(inner) = self.rest().strip_prefix('{') else {
            let word = Some(self.word()).filter(|it| !it.is_empty());
            return word
                .inspect(|it| self.skip(it.len()))
                .map(Cow::from)
                .ok_or_else(|| self.expected(what));
        };
        let mut name = String::new();
        let mut letters = inner.chars();
        while let Some(letter) = letters.next() {
            match letter {
                '\\' if letters.as_str().starts_with(['{', '}', '\\']) => {
                    name.extend(letters.next())
                }
                '}' => {
                    self.skip(self.rest().len() - letters.as_str().len());
                    return Ok(name.into());
                }
                '{' => break,
                _ => name.push(letter),
            }
        }
        Err(Diagnostic::new("this name has no closing brace", self.at..self.at + 1))
    }

    /// A weight or a marking, which may end in a power of 1000, as in `4K`.
    fn amount(&mut self) -> Parsed<Int> {
        let word = self.word();
        if word.is_empty() {
            return Err(self.expected("a number"));
        }
        let scaled =
            "KMGTPE".chars().zip(1..).find_map(|(it, power)| Some((word.strip_suffix(it)?, power)));
        let (digits, power) = scaled.filter(|it| !it.0.is_empty()).unwrap_or((word, 0));
        let number = natural(digits, self.at..self.at + word.len())?;
        self.skip(word.len());
        Ok(number * Int::from(1000_i64.pow(power)))
    }
}

/// Declarations.
impl Reader<'_> {
    fn declaration(&mut self) -> Parsed<()> {
        let keyword = self.word();
        if !KEYWORDS.contains(&keyword) {
            return Err(self.expected("`tr`, `pl`, `net`, `pr`, `lb` or `nt`"));
        }
        self.skip(keyword.len());
        match keyword {
            "tr" => {
                let transition = self.transition()?;
                self.label()?;
                self.interval()?;
                self.arcs(Node::Transition(transition))
            }
            "pl" => {
                let place = self.place()?;
                self.label()?;
                self.marking(place)?;
                self.arcs(Node::Place(place))
            }
            "pr" => {
                self.priorities = true;
                self.transition_list()?;
                if !self.eat("<") && !self.eat(">") {
                    return Err(self.expected("`<` or `>`"));
                }
                self.transition_list()
            }
            "net" => self.name("the net's name").map(drop),
            "lb" => (0..2).try_for_each(|_| self.name("a node and its label").map(drop)),
            _ => {
                (0..3).try_for_each(|_| self.name("a note's name, 0 or 1, and its text").map(drop))
            }
        }
    }

    fn place(&mut self) -> Parsed<CounterId> {
        let name = self.name("a place")?;
        let place = CounterId(self.places.number(name));
        self.marking.resize(self.places.list.len(), None);
        Ok(place)
    }

    fn transition(&mut self) -> Parsed<usize> {
        let line = self.line;
        let name = self.name("a transition")?;
        let transition = self.transitions.number(name);
        self.arcs.resize(self.transitions.list.len(), (line, Updates::default()));
        Ok(transition as usize)
    }

    fn transition_list(&mut self) -> Parsed<()> {
        self.name("a transition")?;
        while self.at_name() {
            self.name("a transition")?;
        }
        Ok(())
    }

    fn label(&mut self) -> Parsed<()> {
        if self.eat(":") { self.name("a label").map(drop) } else { Ok(()) }
    }

    fn interval(&mut self) -> Parsed<()> {
        let closed = self.eat("[");
        if !closed && !self.eat("]") {
            return Ok(());
        }
        let earliest = self.amount()?;
        if !self.eat(",") {
            return Err(self.expected("`,`"));
        }
        let endless = self.eat("w") || self.eat("ω");
        if !endless {
            self.amount()?;
        }
        self.timed |= !(closed && earliest.is_zero() && endless);
        if self.eat("[") || self.eat("]") { Ok(()) } else { Err(self.expected("`]` or `[`")) }
    }

    fn marking(&mut self, place: CounterId) -> Parsed<()> {
        if !self.eat("(") {
            return Ok(());
        }
        let mut tokens = self.amount()?;
        if let Some(earlier) = self.marking[place.index()].take() {
            self.marked_twice.get_or_insert(place);
            tokens += &earlier;
        }
        self.marking[place.index()] = Some(tokens);
        if self.eat(")") { Ok(()) } else { Err(self.expected("`)`")) }
    }

    fn arcs(&mut self, node: Node) -> Parsed<()> {
        let listed = self.at_name();
        while self.at_name() {
            self.arc(node, true)?;
        }
        if !["->", "−>", "–>"].iter().any(|it| self.eat(it)) && !self.eat_typeset(Token::Arrow)
        {
            return if listed { Err(self.expected("`->`")) } else { Ok(()) };
        }
        while self.at_name() {
            self.arc(node, false)?;
        }
        Ok(())
    }

    /// Reads an arc that leads into `node`, or out of it.
    fn arc(&mut self, node: Node, inward: bool) -> Parsed<()> {
        let (place, transition, is_input) = match node {
            Node::Transition(transition) => (self.place()?, transition, inward),
            Node::Place(place) => (place, self.transition()?, !inward),
        };
        if !is_input && self.rest().starts_with(['?', '!']) {
            let message = "only an arc from a place to a transition can be a test or a stopwatch";
            return Err(Diagnostic::new(message, self.at..self.at + 1));
        }
        let (arc, weight) = if self.eat("?") {
            (if self.eat_minus() { Arc::Inhibitor } else { Arc::Read }, self.amount()?)
        } else if self.eat("!") {
            // A stopwatch arc only stops its transition's clock.
            self.eat_minus();
            self.timed = true;
            return self.amount().map(drop);
        } else {
            let weight = if self.eat("*") { self.amount()? } else { Int::ONE };
            (if is_input { Arc::Input } else { Arc::Output }, weight)
        };
        arc.add(place, weight, &mut self.arcs[transition].1);
        Ok(())
    }
}
