//! The reader for `.spec`. A variable that `init` leaves out may start with any value.
//! Constraints joined by commas form one target; one that follows without a comma starts another.

use std::ops::Range;

use pvas_model::{CounterId, Int, Rule, Target, Updates};
use pvas_source::{Diagnostic, Parsed, quote};

use crate::lexer::{Dialect, Lexer, Token};
use crate::model::{Draft, Note};
use crate::names::Counters;
use crate::net::{self, InitialRange};
use crate::relation::{Interval, Relation, not_upward_closed};

struct Reader<'a> {
    lexer: Lexer<'a>,
    variables: Counters<'a>,
    updates: Updates,
    /// For each variable, the last rule that assigned it, counted from 1.
    assigned: Vec<usize>,
}

struct Constraint {
    variable: CounterId,
    interval: Interval,
    span: Range<usize>,
}

pub(crate) fn read(text: &str) -> Parsed<Draft> {
    let mut lexer = Lexer::new(text, Dialect::Spec);
    let mut variables = Counters::new("variable");
    lexer.expect_keyword("vars")?;
    while !lexer.eat_keyword("rules") {
        let span = lexer.span();
        variables.declare(lexer.name("a variable or `rules`")?, span)?.open = true;
    }
    let assigned = vec![0; variables.list.len()];
    let mut reader = Reader { lexer, variables, updates: Updates::default(), assigned };
    let mut rules = Vec::new();
    while !reader.lexer.eat_keyword("init") {
        if reader.lexer.token == Token::End {
            return Err(reader.lexer.expected("a rule or `init`"));
        }
        rules.push(reader.rule(rules.len() + 1)?);
    }
    let mut draft = Draft::default();
    draft.bounds.ranges = reader.init()?;

    let mut targets = Vec::new();
    if reader.lexer.eat_keyword("target") {
        while !reader.at_section() {
            let mut bounds = Vec::new();
            for Constraint { variable, interval, span } in reader.conjunction()? {
                if interval.most.is_some() {
                    draft.target_error.get_or_insert_with(|| not_upward_closed(span));
                }
                bounds.push((variable, interval.least));
            }
            targets.push(Target::new(None, bounds));
        }
    }
    if reader.lexer.eat_keyword("invariants") {
        while !reader.at_section() {
            reader.conjunction()?;
        }
        draft.notes.push(Note::ignored("`invariants` were ignored: they are hints for mist"));
    }
    reader.lexer.expect(Token::End, "`,`, the next section or the end of the file")?;
    draft.system = net::system(reader.variables.list, rules);
    draft.system.targets = targets;
    Ok(draft)
}

impl Reader<'_> {
    fn at_section(&self) -> bool {
        self.lexer.token == Token::End || matches!(self.lexer.text(), "target" | "invariants")
    }

    fn constraint(&mut self) -> Parsed<Constraint> {
        let lexer = &mut self.lexer;
        let start = lexer.span().start;
        let variable = self.variables.read(lexer)?;
        if lexer.eat_keyword("in") {
            lexer.expect(Token::OpenBracket, "`[`")?;
            let least = lexer.natural()?;
            lexer.expect(Token::Comma, "`,`")?;
            let interval = Interval { least, most: Some(lexer.natural()?) };
            let span = start..lexer.span().end;
            lexer.expect(Token::CloseBracket, "`]`")?;
            return Ok(Constraint { variable, interval, span });
        }
        let relation = match lexer.token {
            Token::Assign => Relation::Equal,
            Token::Compare(relation) if relation != Relation::Unequal => relation,
            _ => return Err(lexer.expected("`>=`, `=` or `in`")),
        };
        lexer.advance();
        let span = start..lexer.span().end;
        Ok(Constraint { variable, interval: relation.intervals(lexer.natural()?).0, span })
    }

    fn conjunction(&mut self) -> Parsed<Vec<Constraint>> {
        let mut constraints = vec![self.constraint()?];
        while self.lexer.eat(Token::Comma) {
            constraints.push(self.constraint()?);
        }
        Ok(constraints)
    }

    fn rule(&mut self, number: usize) -> Parsed<Rule> {
        let line = self.lexer.line;
        while !self.lexer.eat(Token::Arrow) {
            if !self.lexer.eat_keyword("true") {
                let Constraint { variable, interval, .. } = self.constraint()?;
                interval.guard(variable, &mut self.updates);
            }
            if self.lexer.token != Token::Arrow {
                self.lexer.expect(Token::Comma, "`,` or `->`")?;
            }
        }
        while !self.lexer.eat(Token::Semicolon) {
            self.assignment(number)?;
            if self.lexer.token != Token::Semicolon {
                self.lexer.expect(Token::Comma, "`,` or `;`")?;
            }
        }
        Ok(Rule { line, updates: self.updates.finish(), ..Rule::default() })
    }

    fn assignment(&mut self, rule: usize) -> Parsed<()> {
        let lexer = &mut self.lexer;
        let first = *lexer;
        let variable = self.variables.read(lexer)?;
        if std::mem::replace(&mut self.assigned[variable.index()], rule) == rule {
            return Err(
                first.error(format!("{} is assigned twice in one rule", quote(first.text())))
            );
        }
        lexer.expect(Token::Prime, "`'`")?;
        lexer.expect(Token::Assign, "`=`")?;
        let (mut kept, mut sum, mut subtract) = (false, Int::ZERO, false);
        loop {
            if lexer.is_number() {
                let amount = lexer.natural()?;
                sum = if subtract { sum - amount } else { sum + amount };
            } else {
                let term = *lexer;
                if self.variables.read(lexer)? != variable || kept || subtract {
                    return Err(transfer(&term, &first));
                }
                kept = true;
            }
            subtract = lexer.eat(Token::Minus);
            if !subtract && !lexer.eat(Token::Plus) {
                break;
            }
        }
        if kept {
            self.updates.change(variable, sum);
        } else if sum.is_negative() {
            return Err(first.error(format!("{} is set to a negative number", quote(first.text()))));
        } else {
            self.updates.reset(variable).add(variable, sum);
        }
        Ok(())
    }

    fn init(&mut self) -> Parsed<Vec<InitialRange>> {
        let (line, mut ranges) = (self.lexer.line, Vec::new());
        let constraints = if self.at_section() { Vec::new() } else { self.conjunction()? };
        let mut seen = vec![false; self.variables.list.len()];
        for Constraint { variable, interval, span } in constraints {
            let counter = &mut self.variables.list[variable.index()];
            if std::mem::replace(&mut seen[variable.index()], true) {
                let message = format!("{} is constrained twice in `init`", quote(&counter.name));
                return Err(Diagnostic::new(message, span));
            }
            if interval.is_empty() {
                let message = format!("no initial value of {} is left", quote(&counter.name));
                return Err(Diagnostic::new(message, span));
            }
            counter.open = interval.most.is_none();
            counter.initial = interval.least;
            let most = interval.most.filter(|most| *most != counter.initial);
            ranges.extend(most.map(|most| InitialRange { place: variable, most, line }));
        }
        Ok(ranges)
    }
}

fn transfer(from: &Lexer<'_>, to: &Lexer<'_>) -> Diagnostic {
    let (source, sink) = (quote(from.text()), quote(to.text()));
    from.error(format!("a transfer, here of {source} into {sink}, is not supported"))
        .help("a rule can add a number to a variable, subtract one, or set it to one")
}
