//! Branches and loops. `for`, `do` and `switch` are keywords only where no name could stand.

use pvas_source::Parsed;

use super::Parser;
use crate::lexer::Kind;
use crate::syntax::{Case, ExprKind, Loop, Statement, StatementKind};

impl<'a> Parser<'a> {
    /// The branch or loop that starts here, if one does.
    pub(super) fn control(&mut self) -> Parsed<Option<StatementKind<'a>>> {
        let (span, next) = (self.peek(0).span, self.peek(1).text);
        let plain = |condition, body| Loop {
            first: Vec::new(),
            condition,
            step: Vec::new(),
            body,
            is_tested_last: false,
        };
        let repeated = match self.peek(0).text {
            "if" => return self.conditional().map(Some),
            "switch" if self.at_switch() => return self.switch().map(Some),
            "while" => {
                self.advance();
                plain(self.expression()?, self.loop_body()?)
            }
            "loop" if next == "{" => {
                self.advance();
                plain(self.node(ExprKind::Bool(true), span)?, self.block()?)
            }
            "for" if next == "(" && self.after_group(1).is_none() => self.for_loop()?,
            "do" if next == "{" || self.word_follows() || self.at_step(1) => {
                self.advance();
                let body = self.body()?;
                self.expect("while")?;
                let condition = self.expression()?;
                self.semicolon()?;
                Loop { is_tested_last: true, ..plain(condition, body) }
            }
            _ => return Ok(None),
        };
        Ok(Some(StatementKind::Loop(Box::new(repeated))))
    }

    /// Whether a `++n` or a `--n` starts so far ahead.
    fn at_step(&self, ahead: usize) -> bool {
        matches!(self.peek(ahead).text, "++" | "--") && self.peek(ahead + 1).kind == Kind::Word
    }

    /// A block, or a single statement without braces.
    fn body(&mut self) -> Parsed<Vec<Statement<'a>>> {
        if self.peek(0).kind == Kind::Word || self.at_step(0) {
            Ok(vec![self.nested(Self::statement)?])
        } else {
            self.block()
        }
    }

    fn loop_body(&mut self) -> Parsed<Vec<Statement<'a>>> {
        if self.eat(";") { Ok(Vec::new()) } else { self.body() }
    }

    fn conditional(&mut self) -> Parsed<StatementKind<'a>> {
        let mut arms = Vec::new();
        while self.eat("if") {
            arms.push((self.expression()?, self.body()?));
            if !self.eat("else") {
                return Ok(StatementKind::If(arms, Vec::new()));
            }
        }
        Ok(StatementKind::If(arms, self.body()?))
    }

    fn for_loop(&mut self) -> Parsed<Loop<'a>> {
        self.advance();
        self.expect("(")?;
        let first = if self.at_declaration() { vec![self.local()?] } else { self.clauses(";")? };
        let condition = match self.at(";") {
            true => self.node(ExprKind::Bool(true), self.previous())?,
            false => self.expression()?,
        };
        self.expect(";")?;
        let step = self.clauses(")")?;
        Ok(Loop { first, condition, step, body: self.loop_body()?, is_tested_last: false })
    }

    /// Assignments and calls with commas between them, up to and including `end`.
    fn clauses(&mut self, end: &str) -> Parsed<Vec<Statement<'a>>> {
        let mut all = Vec::new();
        while if all.is_empty() { !self.at(end) } else { self.eat(",") } {
            let first = self.peek(0).span;
            all.push(Statement { kind: self.action()?, span: first.to(self.previous()) });
        }
        self.expect(end)?;
        Ok(all)
    }

    fn at_switch(&self) -> bool {
        match self.peek(1) {
            next if next.text == "(" => {
                self.after_group(1).is_some_and(|it| self.peek(it).text != ";")
            }
            next => self.word_follows() || next.kind == Kind::Number,
        }
    }

    fn switch(&mut self) -> Parsed<StatementKind<'a>> {
        self.advance();
        let (value, open) = (self.expression()?, self.peek(0).span);
        self.expect("{")?;
        let mut cases: Vec<Case> = Vec::new();
        while !self.closes(open)? {
            let (span, next) = (self.peek(0).span, self.peek(1).text);
            let is_name = next.ends_with('=') || matches!(next, "++" | "--" | "[");
            let mut labels = Vec::new();
            if !is_name && self.eat("case") {
                while labels.is_empty() || self.eat(",") {
                    let least = self.expression()?;
                    labels.push((least, self.eat("..").then(|| self.expression()).transpose()?));
                }
            } else if next != ":" || !self.eat("default") {
                let case = cases.last_mut().ok_or_else(|| self.expected("`case` or `default`"))?;
                if !self.eat(";") {
                    case.body.push(self.nested(Self::statement)?);
                }
                continue;
            }
            self.expect(":")?;
            cases.push(Case { labels, body: Vec::new(), span });
        }
        Ok(StatementKind::Switch(value, cases))
    }
}
