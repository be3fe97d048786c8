//! Declarations of procedures and variables. A type may stand before a name or after it.

use std::rc::Rc;

use pvas_source::Parsed;

use super::Parser;
use crate::lexer::Kind;
use crate::syntax::{Declaration, File, Name, Procedure, Type};

const PROCEDURE: [&str; 7] = ["proc", "procedure", "fn", "func", "function", "def", "void"];
const INTRODUCERS: [&str; 5] = ["var", "let", "const", "global", "local"];

impl<'a> Parser<'a> {
    /// A procedure, or a declaration of globals.
    pub(super) fn item(&mut self, file: &mut File<'a>) -> Parsed<()> {
        let start = self.position;
        let keyword = self.peek(1).text != ":" && self.eat_any(&PROCEDURE);
        if !keyword && !self.at_declaration() {
            let error = self.expected("a declaration or `proc`");
            return Err(match self.peek(1).text {
                "=" | "+=" | "-=" | "(" => error.help("statements belong in `proc main() { ... }`"),
                _ => error.suggest(self.peek(0).text, ["proc", "counter", "bool", "const", "var"]),
            });
        }
        let named = self.peek(1).text == "(" && self.peek(3).text != "..";
        let result = if self.at_type() && !named { Some(self.ty()?) } else { None };
        if keyword || (result.is_some() && self.peek(1).text == "(") {
            file.procedures.push(self.procedure(result)?);
        } else {
            self.position = start;
            file.declarations.extend(self.declarations()?);
        }
        Ok(())
    }

    fn procedure(&mut self, mut result: Option<Type<'a>>) -> Parsed<Procedure<'a>> {
        let name = self.name()?;
        let parameters = if self.at("{") { Vec::new() } else { self.list(Self::parameter)? };
        if result.is_none() {
            let announced = self.eat_any(&["->", ":", "returns"]);
            if !self.eat("void") && (announced || self.at("bool")) {
                result = Some(self.ty()?);
            }
        }
        let body = self.block()?;
        Ok(Procedure { name, parameters, result, body, end: self.previous() })
    }

    fn parameter(&mut self) -> Parsed<(Name<'a>, Type<'a>)> {
        let before = if self.at_type() { Some(self.ty()?) } else { None };
        let (name, ty) = self.typed_name(before)?;
        let untyped = || {
            let help = format!("write `bool {0}`, or a range as in `0..3 {0}`", name.text);
            name.span.error(format!("the parameter `{}` has no type", name.text)).help(help)
        };
        Ok((name, ty.ok_or_else(untyped)?))
    }

    pub(super) fn at_declaration(&self) -> bool {
        let name_first = self.peek(0).kind == Kind::Word && matches!(self.peek(1).text, ":" | "in");
        self.at_introducer() || self.at_type() || name_first
    }

    fn at_introducer(&self) -> bool {
        let next = self.peek(1);
        INTRODUCERS.contains(&self.peek(0).text)
            && (matches!(next.kind, Kind::Word | Kind::Number) || matches!(next.text, "-" | "["))
    }

    /// Whether a type starts here, rather than a name that is spelt like one.
    fn at_type(&self) -> bool {
        let (first, next) = (self.peek(0), self.peek(1));
        match first.text {
            "bool" | "[" | "-" => true,
            "boolean" | "counter" | "counters" => next.kind == Kind::Word,
            "int" | "range" => match next.text {
                "[" | "<" | "-" => true,
                "(" => (3..6).any(|ahead| self.peek(ahead).text == ".."),
                _ => matches!(next.kind, Kind::Word | Kind::Number),
            },
            _ => first.kind == Kind::Number || next.text == "..",
        }
    }

    /// One or more variables, up to and including the `;`.
    pub(super) fn declarations(&mut self) -> Parsed<Vec<Declaration<'a>>> {
        let mut constant = false;
        if self.at_introducer() {
            constant = self.advance().text == "const";
            if self.at("mut") && self.peek(1).kind == Kind::Word {
                self.advance();
            }
        }
        let mut shared = None;
        let mut declarations: Vec<Declaration> = Vec::new();
        loop {
            if self.at_type() {
                shared = Some(self.ty()?);
            }
            let (name, mut ty) = self.typed_name(shared.clone())?;
            // In `var a, b: bool;` the type is that of both.
            let bare = |it: &&mut Declaration| it.ty.is_none() && it.value.is_none();
            for earlier in declarations.iter_mut().rev().take_while(|it| ty.is_some() && bare(it)) {
                earlier.ty.clone_from(&ty);
            }
            let open = matches!(ty, Some(Type::Counter { .. })) && self.eat(">=");
            if open {
                ty = Some(Type::Counter { open });
            }
            let value = if open || self.eat("=") { Some(self.expression()?) } else { None };
            declarations.push(Declaration { name, constant, ty, value });
            if !self.eat(",") {
                self.semicolon()?;
                return Ok(declarations);
            }
        }
    }

    /// A name with the type that follows it, or else with the type `before` it.
    fn typed_name(&mut self, before: Option<Type<'a>>) -> Parsed<(Name<'a>, Option<Type<'a>>)> {
        let name = self.name()?;
        if !self.eat_any(&[":", "in"]) {
            return Ok((name, before));
        }
        match (before, self.ty()?) {
            (None, after) | (Some(Type::Int), after @ Type::Range(_)) => Ok((name, Some(after))),
            _ => Err(name.span.to(self.previous()).error(format!("`{}` has two types", name.text))),
        }
    }

    fn ty(&mut self) -> Parsed<Type<'a>> {
        if self.eat_any(&["bool", "boolean"]) {
            return Ok(Type::Bool);
        }
        if self.eat_any(&["counter", "counters"]) {
            return Ok(Type::Counter { open: false });
        }
        let keyword = self.eat_any(&["int", "range"]);
        let close = match self.peek(0).text {
            "[" => Some("]"),
            "(" if keyword => Some(")"),
            "<" if keyword => Some(">"),
            _ => None,
        };
        if close.is_some() {
            self.advance();
        } else if self.peek(0).kind != Kind::Number
            && !matches!(self.peek(0).text, "-" | "(")
            && !matches!(self.peek(1).text, ".." | "+" | "-" | "*")
        {
            let help = "the types are `bool` and ranges such as `0..3`";
            return if keyword { Ok(Type::Int) } else { Err(self.expected("a type").help(help)) };
        }
        let least = self.sum()?;
        if close != Some("]") || !self.eat(",") {
            self.expect("..")?;
        }
        let greatest = self.sum()?;
        if let Some(close) = close {
            self.expect(close)?;
        }
        Ok(Type::Range(Rc::new((least, greatest))))
    }
}
