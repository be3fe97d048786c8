//! The reader for `.gvas`. A bare number is a terminal and any other name a nonterminal. A
//! nonterminal without a rule is an error, since dropping its users would hide a typo.

use std::ops::Range;

use pvas_model::{Grammar, Int, Item, NonterminalId, Production, Target};
use pvas_source::{Diagnostic, Parsed, quote};

use super::EMPTY_WORD;
use crate::lexer::{Dialect, Lexer, Token};
use crate::limits::MAX_NONTERMINAL_BYTES;
use crate::lines::{Goal, Keyword, end_of_line, keyword, next_line, no_start, read_counters};
use crate::model::{Draft, Note};
use crate::names::{Counters, Names};

struct Reader<'a> {
    lexer: Lexer<'a>,
    counters: Counters<'a>,
    names: Names<'a>,
    /// Where each nonterminal first appears.
    spans: Vec<Range<usize>>,
    start: Option<(NonterminalId, Range<usize>)>,
    grammar: Grammar,
    target_error: Option<Diagnostic>,
}

pub(crate) fn read(text: &str) -> Parsed<Draft> {
    let mut reader = Reader {
        lexer: Lexer::new(text, Dialect::Lines),
        counters: read_counters(text)?,
        names: Names::default(),
        spans: Vec::new(),
        start: None,
        grammar: Grammar::default(),
        target_error: None,
    };
    while next_line(&mut reader.lexer) {
        reader.line()?;
    }
    reader.finish()
}

impl Reader<'_> {
    fn line(&mut self) -> Parsed<()> {
        if self.lexer.peek() == Token::Arrow {
            let head = self.nonterminal()?;
            self.lexer.advance();
            return self.alternatives(head);
        }
        if let Some(last) = self.grammar.productions.last()
            && self.lexer.eat(Token::Bar)
        {
            return self.alternatives(last.head);
        }
        match keyword(&mut self.lexer, self.start.is_some())? {
            Some(Keyword::Start) => {
                let span = self.lexer.span();
                self.start = Some((self.nonterminal()?, span));
                end_of_line(&mut self.lexer, "the end of the line")?;
            }
            Some(Keyword::Target) => {
                let goal = Goal::read(&mut self.lexer, &self.counters)?;
                if let Some((_, span)) = goal.state {
                    return Err(Diagnostic::new("a grammar has no states to be at", span));
                }
                self.grammar.targets.push(Target::new(None, goal.bounds));
                self.target_error = self.target_error.take().or(goal.error);
            }
            None => {}
        }
        Ok(())
    }

    fn nonterminal(&mut self) -> Parsed<NonterminalId> {
        let token = self.lexer;
        if token.is_number() || EMPTY_WORD.contains(&token.text()) {
            return Err(token
                .expected("a nonterminal")
                .help("put it in quotes to use it as a name"));
        }
        let name = self.lexer.name("a nonterminal")?;
        if name.len() > MAX_NONTERMINAL_BYTES {
            return Err(token
                .error(format!("a nonterminal may have at most {MAX_NONTERMINAL_BYTES} bytes")));
        }
        let id = NonterminalId(self.names.number(name));
        self.spans.resize(self.names.list.len(), token.span());
        Ok(id)
    }

    fn alternatives(&mut self, head: NonterminalId) -> Parsed<()> {
        loop {
            let ends = |lexer: &Lexer<'_>| lexer.at_line_end() || lexer.token == Token::Bar;
            if ends(&self.lexer) {
                let error = self.lexer.expected("a terminal or a nonterminal");
                return Err(error.help("write `eps` for the empty word"));
            }
            let mut production = Production { head, body: Vec::new(), line: self.lexer.line };
            while !ends(&self.lexer) {
                production.body.extend(self.item()?);
            }
            self.grammar.productions.push(production);
            if !self.lexer.eat(Token::Bar) {
                return Ok(());
            }
        }
    }

    fn item(&mut self) -> Parsed<Option<Item>> {
        let first = self.lexer;
        let mut vector: Vec<Int> = Vec::new();
        if self.lexer.eat(Token::Open) {
            while !self.lexer.eat(Token::Close) {
                if !vector.is_empty() {
                    self.lexer.expect(Token::Comma, "`,` or `)`")?;
                }
                vector.push(self.lexer.integer()?);
            }
        } else if first.is_number() || matches!(first.token, Token::Minus | Token::Plus) {
            vector.push(self.lexer.integer()?);
        } else if EMPTY_WORD.contains(&first.text()) {
            self.lexer.advance();
            return Ok(None);
        } else if first.is_name() {
            return Ok(Some(Item::Nonterminal(self.nonterminal()?)));
        } else {
            return Err(first.expected("a terminal or a nonterminal"));
        }
        let (found, wanted) = (vector.len(), self.counters.list.len());
        if found != wanted {
            let message =
                format!("a terminal has one number for each counter: {wanted}, not {found}");
            let help = if wanted == 0 {
                "declare counters, as in `counters x = 0`"
            } else {
                "with two counters, a terminal looks like `(1, -2)`"
            };
            return Err(first.error(message).help(help));
        }
        Ok(Some(Item::Terminal(vector)))
    }

    fn finish(self) -> Parsed<Draft> {
        let Reader { mut grammar, target_error, .. } = self;
        let (start, span) = self.start.ok_or_else(|| no_start("S"))?;
        grammar.start = start;
        grammar.counters = self.counters.list;
        grammar.nonterminals = self.names.list;
        let names = &grammar.nonterminals;

        let mut defined = vec![false; names.len()];
        grammar.productions.iter().for_each(|rule| defined[rule.head.index()] = true);
        if let Some(index) = defined.iter().position(|defined| !defined) {
            let known = names.iter().zip(&defined).filter(|it| *it.1).map(|it| it.0.as_str());
            let message = format!("nonterminal {} has no rule", quote(&names[index]));
            let error = Diagnostic::new(message, self.spans[index].clone());
            return Err(error.suggest(&names[index], known.chain(["eps"])));
        }
        let productive = grammar.productive();
        if !productive[start.index()] {
            let message =
                format!("the start symbol {} derives no word", quote(&names[start.index()]));
            return Err(Diagnostic::new(message, span)
                .help("some rule must end the recursion, as `S -> eps` does"));
        }
        let barren = |rule: &&Production| rule.calls().any(|callee| !productive[callee.index()]);
        let dropped: Vec<u32> =
            grammar.productions.iter().filter(barren).map(|it| it.line).collect();
        let notes = match dropped[..] {
            [] => vec![],
            [line] => vec![Note::ignored(format!(
                "a rule on line {line} derives no word and was dropped"
            ))],
            [line, ..] => vec![Note::ignored(format!(
                "{} rules derive no word and were dropped, the first on line {line}",
                dropped.len()
            ))],
        };
        if target_error.is_some() {
            grammar.targets.clear();
        }
        let system = grammar.to_system();
        Ok(Draft { notes, target_error, grammar: Some(grammar), ..Draft::from(system) })
    }
}
