//! Statements and blocks.

use pvas_model::Int;
use pvas_source::{Diagnostic, Parsed};

use super::Parser;
use crate::lexer::Kind;
use crate::syntax::{Call, Expr, ExprKind, Name, Operator, Statement, StatementKind};

const KEYWORDS: [&str; 14] = [
    "assert", "assume", "bool", "break", "const", "continue", "if", "let", "loop", "post",
    "return", "skip", "var", "while",
];

impl<'a> Parser<'a> {
    pub(super) fn block(&mut self) -> Parsed<Vec<Statement<'a>>> {
        let open = self.peek(0).span;
        self.expect("{")?;
        let mut statements = Vec::new();
        while !self.eat("}") {
            if self.peek(0).kind == Kind::End || self.at("proc") {
                let help = format!("a `}}` is missing before {}", self.found());
                return Err(open.error("this `{` is never closed").help(help));
            }
            if !self.eat(";") {
                statements.push(self.nested(Self::statement)?);
            }
        }
        Ok(statements)
    }

    /// A block, or a single statement without braces.
    fn body(&mut self) -> Parsed<Vec<Statement<'a>>> {
        if self.peek(0).kind == Kind::Word {
            Ok(vec![self.nested(Self::statement)?])
        } else {
            self.block()
        }
    }

    fn statement(&mut self) -> Parsed<Statement<'a>> {
        let span = self.peek(0).span;
        let kind = if self.at("{") {
            StatementKind::Block(self.block()?)
        } else if self.eat("if") {
            self.conditional()?
        } else if self.eat("while") {
            StatementKind::While(self.expression()?, self.body()?)
        } else if self.peek(1).text == "{" && self.eat("loop") {
            StatementKind::While(self.node(ExprKind::Bool(true), span)?, self.block()?)
        } else {
            return self.simple_statement();
        };
        Ok(Statement { kind, span })
    }

    fn conditional(&mut self) -> Parsed<StatementKind<'a>> {
        let mut arms = Vec::new();
        loop {
            arms.push((self.expression()?, self.body()?));
            if !self.eat("else") {
                return Ok(StatementKind::If(arms, Vec::new()));
            }
            if !self.eat("if") {
                return Ok(StatementKind::If(arms, self.body()?));
            }
        }
    }

    /// A statement that ends in `;`.
    fn simple_statement(&mut self) -> Parsed<Statement<'a>> {
        let (first, next) = (self.peek(0).span, self.peek(1));
        let kind = if self.eat("return") {
            StatementKind::Return(if self.at(";") { None } else { Some(self.expression()?) })
        } else if self.eat("assume") {
            StatementKind::Assume(self.expression()?)
        } else if self.eat("assert") {
            StatementKind::Assert(self.expression()?)
        } else if self.eat("break") {
            StatementKind::Break
        } else if self.eat("continue") {
            StatementKind::Continue
        } else if next.text == ";" && self.eat("skip") {
            StatementKind::Skip
        } else if next.kind == Kind::Word && self.eat("post") {
            self.queued.push(self.peek(0).text);
            StatementKind::Post(self.call()?)
        } else if self.at_declaration() {
            let kind = StatementKind::Declare(self.declarations()?);
            return Ok(Statement { kind, span: first.to(self.previous()) });
        } else if next.text == "(" || (next.kind == Kind::Word && self.eat("call")) {
            StatementKind::Call(self.call()?)
        } else {
            self.assignment()?
        };
        let span = first.to(self.previous());
        if let (StatementKind::Call(call), true) = (&kind, self.at("{")) {
            return Err(not_a_statement(call.name));
        }
        self.semicolon()?;
        Ok(Statement { kind, span })
    }

    pub(super) fn call(&mut self) -> Parsed<Call<'a>> {
        Ok(Call { name: self.name()?, arguments: self.list(Self::expression)? })
    }

    fn assignment(&mut self) -> Parsed<StatementKind<'a>> {
        let prefix = matches!(self.peek(0).text, "++" | "--").then(|| self.advance());
        let name = self.name().map_err(|_| self.expected("a statement"))?;
        let sign = prefix.unwrap_or_else(|| self.advance());
        let operator = match sign.text {
            "=" => None,
            "+=" | "++" => Some(Operator::Add),
            "-=" | "--" => Some(Operator::Subtract),
            "*=" => Some(Operator::Multiply),
            "/=" => Some(Operator::Divide),
            "%=" => Some(Operator::Remainder),
            _ => return Err(not_a_statement(name)),
        };
        let value: Expr = match sign.text {
            "++" | "--" => self.node(ExprKind::Number(Int::ONE), sign.span)?,
            _ => self.expression()?,
        };
        Ok(StatementKind::Assign(name, operator, value))
    }
}

fn not_a_statement(Name { text, span }: Name) -> Diagnostic {
    let error = span.error(format!("expected a statement, found `{text}`"));
    match text {
        "for" | "do" | "repeat" => error.help("the loops are `while` and `loop`"),
        "elif" | "elsif" | "switch" | "match" => error.help("write `if` and `else if`"),
        _ => error
            .help(format!("an assignment is `{text} = ...;` and a call is `{text}();`"))
            .suggest(text, KEYWORDS.into_iter().filter(|keyword| *keyword != text)),
    }
}
