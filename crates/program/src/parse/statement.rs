//! Blocks, and the statements that end in `;`.

use pvas_model::Int;
use pvas_source::{Diagnostic, Parsed};

use super::Parser;
use super::expression::arithmetic;
use crate::lexer::Kind;
use crate::syntax::{Call, ExprKind, Name, Span, Statement, StatementKind};

const KEYWORDS: [&str; 17] = [
    "assert", "assume", "bool", "break", "const", "continue", "enum", "for", "if", "let", "loop",
    "post", "return", "skip", "switch", "var", "while",
];

impl<'a> Parser<'a> {
    pub(super) fn block(&mut self) -> Parsed<Vec<Statement<'a>>> {
        let open = self.peek(0).span;
        self.expect("{")?;
        let mut statements = Vec::new();
        while !self.closes(open)? {
            if !self.eat(";") {
                statements.push(self.nested(Self::statement)?);
            }
        }
        Ok(statements)
    }

    /// Reads the `}` for the brace at `open`, if it comes next.
    pub(super) fn closes(&mut self, open: Span) -> Parsed<bool> {
        if self.peek(0).kind == Kind::End || self.at("proc") {
            let help = format!("a `}}` is missing before {}", self.found());
            return Err(open.error("this `{` is never closed").help(help));
        }
        Ok(self.eat("}"))
    }

    pub(super) fn statement(&mut self) -> Parsed<Statement<'a>> {
        let span = self.peek(0).span;
        if self.at("{") {
            return Ok(Statement { kind: StatementKind::Block(self.block()?), span });
        }
        match self.control()? {
            Some(kind) => Ok(Statement { kind, span }),
            None => self.simple_statement(),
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
        } else if self.at_declaration() && !(next.kind == Kind::Word && self.at("post")) {
            return self.local();
        } else {
            self.action()?
        };
        let span = first.to(self.previous());
        if let (StatementKind::Call(call), true) = (&kind, self.at("{")) {
            return Err(not_a_statement(call.name));
        }
        self.semicolon()?;
        Ok(Statement { kind, span })
    }

    /// A declaration, with its `;`.
    pub(super) fn local(&mut self) -> Parsed<Statement<'a>> {
        let first = self.peek(0).span;
        let kind = StatementKind::Declare(self.declarations()?);
        Ok(Statement { kind, span: first.to(self.previous()) })
    }

    /// A `post`, a call or an assignment, without a `;`.
    pub(super) fn action(&mut self) -> Parsed<StatementKind<'a>> {
        let next = self.peek(1);
        if next.kind == Kind::Word && self.eat("post") {
            self.queued.push(self.peek(0).text);
            Ok(StatementKind::Post(self.call()?))
        } else if next.text == "(" || (next.kind == Kind::Word && self.eat("call")) {
            Ok(StatementKind::Call(self.call()?))
        } else {
            self.assignment()
        }
    }

    pub(super) fn call(&mut self) -> Parsed<Call<'a>> {
        Ok(Call { name: self.name()?, arguments: self.list(["(", ")"], Self::expression)? })
    }

    fn assignment(&mut self) -> Parsed<StatementKind<'a>> {
        let prefix = matches!(self.peek(0).text, "++" | "--").then(|| self.advance());
        let name = self.name().map_err(|_| self.expected("a statement"))?;
        let target = self.place(name)?;
        let sign = prefix.unwrap_or_else(|| self.advance());
        let (operator, value) = match sign.text {
            "=" => (None, self.expression()?),
            "++" | "--" => {
                (arithmetic(&sign.text[1..]), self.node(ExprKind::Number(Int::ONE), sign.span)?)
            }
            text => match text.strip_suffix('=').and_then(arithmetic) {
                None => return Err(not_a_statement(name)),
                operator => (operator, self.expression()?),
            },
        };
        Ok(StatementKind::Assign(target, operator, value))
    }
}

fn not_a_statement(Name { text, span }: Name) -> Diagnostic {
    let error = span.error(format!("expected a statement, found `{text}`"));
    match text {
        "for" | "foreach" => error.help("write it as in C: `for (int i = 0; i < 3; i++) { ... }`"),
        "do" | "repeat" => error.help("write `do { ... } while (c);`"),
        "elif" | "elsif" => error.help("write `else if`"),
        "switch" | "match" => error.help("write `switch (n) { case 0: ... break; default: ... }`"),
        "case" => error.help("a `case` stands directly between the braces of a `switch`"),
        _ => error
            .help(format!("an assignment is `{text} = ...;` and a call is `{text}();`"))
            .suggest(text, KEYWORDS.into_iter().filter(|keyword| *keyword != text)),
    }
}
