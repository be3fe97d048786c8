//! The reader for `.pco`, the pushdown counter systems of Hague and Lin's PCo.
//!
//! A rule `p a -- action --> q b c [guard] +(x) -(y);` replaces the top symbol `a` by `b c`, with
//! `b` on top. Counters are declared by use and start at 0. A guard with "or" gives one rule for
//! each alternative.

use pvas_model::{Counter, CounterId, Int, Rule, StateId, SymbolId, System, Updates};
use pvas_source::{Diagnostic, Parsed};

use crate::boolean::{Alternatives, Budget, Formula, constant};
use crate::lexer::{Dialect, Lexer, Token};
use crate::model::{Draft, Note};
use crate::names::Names;
use crate::relation::Interval;

const IGNORED: [&str; 3] = ["final", "reversals", "constraint"];

struct Reader<'a> {
    lexer: Lexer<'a>,
    counters: Names<'a>,
    states: Names<'a>,
    symbols: Names<'a>,
    rules: Vec<Rule>,
    budget: Budget,
}

pub(crate) fn read(text: &str) -> Parsed<Draft> {
    let mut reader = Reader {
        lexer: Lexer::new(text, Dialect::Pco),
        counters: Names::default(),
        states: Names::default(),
        symbols: Names::default(),
        rules: Vec::new(),
        budget: Budget::new(),
    };
    reader.lexer.expect_keyword("pds")?;
    reader.lexer.expect(Token::OpenBrace, "`{`")?;
    while !reader.lexer.eat(Token::CloseBrace) {
        reader.rule()?;
    }
    reader.lexer.expect_keyword("inits")?;
    reader.lexer.expect(Token::OpenBrace, "`{`")?;
    let (start, bottom) = (reader.state()?, reader.symbol()?);
    reader.lexer.expect(Token::CloseBrace, "`}`")?;
    let notes = reader.ignored_sections()?.into_iter().collect();
    let system = System {
        counters: reader.counters.list.into_iter().map(|it| Counter::new(it, Int::ZERO)).collect(),
        states: reader.states.list,
        symbols: reader.symbols.list,
        start,
        stack: vec![bottom],
        rules: reader.rules,
        ..System::default()
    };
    Ok(Draft { notes, ..Draft::from(system) })
}

impl Reader<'_> {
    fn state(&mut self) -> Parsed<StateId> {
        Ok(StateId(self.states.number(self.lexer.name("a control state")?)))
    }

    fn symbol(&mut self) -> Parsed<SymbolId> {
        Ok(SymbolId(self.symbols.number(self.lexer.name("a stack symbol")?)))
    }

    fn counter(&mut self) -> Parsed<CounterId> {
        Ok(CounterId(self.counters.number(self.lexer.name("a counter")?)))
    }

    fn rule(&mut self) -> Parsed<()> {
        let first = self.lexer;
        let (from, top) = (self.state()?, self.symbol()?);
        // A word processor turns `--` into one dash, and a typeset minus may come doubled.
        if self.lexer.eat(Token::Minus) {
            self.lexer.eat(Token::Minus);
        } else {
            self.lexer.expect(Token::Dashes, "`--`")?;
        }
        self.lexer.name("an action")?;
        self.lexer.eat(Token::Minus);
        self.lexer.expect(Token::Arrow, "`-->`")?;
        let to = self.state()?;
        let mut rule = Rule { from, to, pop: Some(top), line: first.line, ..Rule::default() };
        while self.lexer.is_name() {
            rule.push.push(self.symbol()?);
        }
        rule.push.reverse();
        let guards =
            if self.lexer.eat(Token::OpenBracket) { self.guard()? } else { constant(true) };
        let changes = self.changes()?;
        self.lexer.expect(Token::Semicolon, "`;`")?;

        let copies = guards.len().saturating_sub(1).saturating_mul(rule.push.len() + changes.len());
        self.budget.spend(copies).map_err(|error| error.at(first.span()))?;
        let mut updates = Updates::default();
        for guard in guards {
            for (counter, interval) in guard {
                interval.guard(counter, &mut updates);
            }
            for &(counter, amount) in &changes {
                updates.change(counter, amount.into());
            }
            self.rules.push(Rule { updates: updates.finish(), ..rule.clone() });
        }
        Ok(())
    }

    /// Reads `+(…)` and `-(…)`. Each holds a set, and a counter that is in both is unchanged.
    fn changes(&mut self) -> Parsed<Vec<(CounterId, i32)>> {
        let mut changes = Vec::new();
        while let sign @ (Token::Plus | Token::Minus) = self.lexer.token {
            self.lexer.advance();
            self.lexer.expect(Token::Open, "`(`")?;
            while !self.lexer.eat(Token::Close) {
                changes.push((self.counter()?, if sign == Token::Plus { 1 } else { -1 }));
            }
        }
        changes.sort_unstable();
        changes.dedup();
        let by_counter = changes.chunk_by(|a, b| a.0 == b.0);
        Ok(by_counter.filter(|both| both.len() == 1).map(|only| only[0]).collect())
    }

    /// Reads a guard up to its closing bracket.
    fn guard(&mut self) -> Parsed<Alternatives<(CounterId, Interval)>> {
        let Reader { lexer, counters, budget, .. } = self;
        let whole = lexer.span();
        let too_large = |error: crate::boolean::TooLarge| error.at(whole.clone());
        let mut formula = Formula::new(budget);
        loop {
            while matches!(lexer.token, Token::Not | Token::Open) {
                if lexer.token == Token::Not {
                    formula.not()
                } else {
                    formula.open()
                }
                lexer.advance();
            }
            let counter = CounterId(counters.number(lexer.name("a counter")?));
            let Token::Compare(relation) = lexer.token else {
                return Err(lexer.expected("`== 0` or `> 0`"));
            };
            lexer.advance();
            let relation = if formula.is_negated() { relation.negated() } else { relation };
            let (low, high) = relation.intervals(lexer.natural()?);
            let intervals = [low].into_iter().chain(high).filter(|it| !it.is_empty());
            formula
                .operand(intervals.map(|it| vec![(counter, it)]).collect())
                .map_err(too_large)?;
            while formula.is_nested() && lexer.eat(Token::Close) {
                formula.close().map_err(too_large)?;
            }
            if lexer.eat(Token::Or) {
                formula.or().map_err(too_large)?;
            } else if !formula.is_nested() && lexer.eat(Token::CloseBracket) {
                return formula.finish().map_err(too_large);
            } else {
                let closer = if formula.is_nested() { ')' } else { ']' };
                lexer.expect(Token::And, &format!("`&&`, `||` or `{closer}`"))?;
            }
        }
    }

    fn ignored_sections(&mut self) -> Parsed<Option<Note>> {
        let lexer = &mut self.lexer;
        let mut found = Vec::new();
        while lexer.token != Token::End {
            let (name, span) = (lexer.text(), lexer.span());
            if !IGNORED.contains(&name) {
                let error = lexer.expected("`final`, `reversals` or `constraint`");
                return Err(error.suggest(name, IGNORED));
            }
            if found.contains(&name) {
                return Err(Diagnostic::new(format!("a second `{name}` section"), span));
            }
            found.push(name);
            lexer.advance();
            lexer.expect(Token::OpenBrace, "`{`")?;
            while !matches!(lexer.token, Token::OpenBrace | Token::CloseBrace | Token::End) {
                lexer.advance();
            }
            lexer.expect(Token::CloseBrace, "`}`")?;
        }
        Ok(match found[..] {
            [] => None,
            [only] => Some(Note::ignored(format!("`{only}` was ignored"))),
            [ref rest @ .., last] => {
                Some(Note::ignored(format!("`{}` and `{last}` were ignored", rest.join("`, `"))))
            }
        })
    }
}
