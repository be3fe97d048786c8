//! The reader for `.pvas`. A line whose second token is `->` is a rule, whatever its first, so
//! keywords are free as names. States and symbols are numbered as they first appear.

use pvas_model::{CounterId, Rule, StateId, SymbolId, System, Target, Updates};
use pvas_source::{Parsed, nearest, quote};

use crate::lexer::{Dialect, Lexer, Token};
use crate::lines::{
    ANY_LINE, Goal, Keyword, end_of_line, keyword, next_line, no_start, read_counters,
};
use crate::model::{Draft, Note};
use crate::names::{Counters, Names};

struct Reader<'a> {
    lexer: Lexer<'a>,
    counters: Counters<'a>,
    states: Names<'a>,
    symbols: Names<'a>,
    start: Option<StateId>,
    goals: Vec<Goal<'a>>,
    system: System,
    updates: Updates,
    /// For each counter, the last line on which it was assigned.
    assigned: Vec<u32>,
}

pub(crate) fn read(text: &str) -> Parsed<Draft> {
    let counters = read_counters(text)?;
    let mut reader = Reader {
        lexer: Lexer::new(text, Dialect::Lines),
        assigned: vec![0; counters.list.len()],
        counters,
        states: Names::default(),
        symbols: Names::default(),
        start: None,
        goals: Vec::new(),
        system: System::default(),
        updates: Updates::default(),
    };
    while next_line(&mut reader.lexer) {
        reader.line()?;
    }
    reader.finish()
}

impl Reader<'_> {
    fn line(&mut self) -> Parsed<()> {
        let mut ahead = self.lexer;
        let name = ahead.name(ANY_LINE)?;
        if ahead.eat(Token::Arrow) {
            self.lexer = ahead;
            let from = StateId(self.states.number(name));
            return self.rule(from);
        }
        match keyword(&mut self.lexer, self.start.is_some())? {
            Some(Keyword::Start) => self.start()?,
            Some(Keyword::Target) => self.goals.push(Goal::read(&mut self.lexer, &self.counters)?),
            None => {}
        }
        Ok(())
    }

    fn state(&mut self) -> Parsed<StateId> {
        Ok(StateId(self.states.number(self.lexer.name("a state")?)))
    }

    fn symbol(&mut self) -> Parsed<SymbolId> {
        Ok(SymbolId(self.symbols.number(self.lexer.name("a stack symbol")?)))
    }

    fn start(&mut self) -> Parsed<()> {
        self.start = Some(self.state()?);
        if !self.lexer.eat_keyword("stack") {
            return end_of_line(&mut self.lexer, "`stack` or the end of the line");
        }
        while !self.lexer.at_line_end() {
            let symbol = self.symbol()?;
            self.system.stack.push(symbol);
        }
        Ok(())
    }

    fn rule(&mut self, from: StateId) -> Parsed<()> {
        let mut rule = Rule { from, line: self.lexer.line, to: self.state()?, ..Rule::default() };
        if self.lexer.eat(Token::Colon) {
            while !self.lexer.at_line_end() {
                self.action(&mut rule)?;
                if !self.lexer.at_line_end() {
                    self.lexer.expect(Token::Comma, "`,` or the end of the line")?;
                }
            }
            rule.updates = self.updates.finish();
        }
        self.system.rules.push(rule);
        end_of_line(&mut self.lexer, "`:` or the end of the line")
    }

    fn action(&mut self, rule: &mut Rule) -> Parsed<()> {
        let first = self.lexer;
        let name = self.lexer.name("`push`, `pop` or a counter")?;
        match (self.lexer.token, first.text()) {
            (Token::PlusAssign | Token::MinusAssign | Token::Assign | Token::Compare(_), _) => {
                let counter = self.counters.find(&name, first.span()).map_err(|error| {
                    if error.help.is_some() {
                        error
                    } else {
                        error.help("declare it on a `counters` line")
                    }
                })?;
                self.update(counter)?;
            }
            (_, "push") => loop {
                rule.push.push(self.symbol()?);
                if !self.lexer.is_name() {
                    break;
                }
            },
            (_, "pop") => {
                let second = rule.pop.is_some();
                rule.pop = Some(self.symbol()?);
                let compares =
                    !matches!(self.lexer.peek(), Token::Comma | Token::Newline | Token::End);
                if second || self.lexer.is_name() && !compares {
                    let error = first.error("a rule pops at most one symbol");
                    return Err(error.help("pop the next one in a rule of its own"));
                }
            }
            (_, word) => {
                let error = self.lexer.expected("`+=`, `-=`, `=` or a comparison");
                return Err(error.suggest(word, ["push", "pop"]));
            }
        }
        Ok(())
    }

    fn update(&mut self, counter: CounterId) -> Parsed<()> {
        let sign = self.lexer;
        self.lexer.advance();
        match sign.token {
            Token::PlusAssign => _ = self.updates.change(counter, self.lexer.integer()?),
            Token::MinusAssign => _ = self.updates.change(counter, -self.lexer.integer()?),
            Token::Compare(relation) => match relation.intervals(self.lexer.natural()?) {
                (interval, None) => interval.guard(counter, &mut self.updates),
                _ => {
                    let error = sign.error("`!=` compares only with 0");
                    return Err(error.help("write one rule with `<` and one with `>`"));
                }
            },
            _ if self.assigned[counter.index()] == sign.line => {
                return Err(sign.error("this counter is assigned twice in one rule"));
            }
            _ => {
                self.assigned[counter.index()] = sign.line;
                self.updates.reset(counter).add(counter, self.lexer.natural()?);
            }
        }
        Ok(())
    }

    fn finish(self) -> Parsed<Draft> {
        let Reader { mut system, states, .. } = self;
        system.start = self.start.ok_or_else(|| no_start("idle"))?;
        let mut target_error = None;
        for goal in self.goals {
            let state = goal.state.map(|(name, span)| states.find(&name, "state", span));
            system.targets.push(Target::new(state.transpose()?.map(StateId), goal.bounds));
            target_error = target_error.or(goal.error);
        }
        system.counters = self.counters.list;
        system.states = states.list;
        system.symbols = self.symbols.list;
        let notes = stranded_start(&system).into_iter().collect();
        Ok(Draft { notes, target_error, ..Draft::from(system) })
    }
}

/// States need no declaration, so a typo in the start state would pass for a bounded system.
fn stranded_start(system: &System) -> Option<Note> {
    let known = |rule: &Rule| rule.from == system.start || rule.to == system.start;
    if system.rules.is_empty() || system.rules.iter().any(known) {
        return None;
    }
    let start = &system.states[system.start.index()];
    let others = system.states.iter().filter(|&name| name != start).map(String::as_str);
    let hint = nearest(start, others).map(|other| format!("; did you mean {}?", quote(other)));
    let message = format!("the start state {} is in no rule", quote(start));
    Some(Note::warning(message + &hint.unwrap_or_default()))
}
