//! Declarations of procedures and variables. A type may stand before a name or after it.

use std::rc::Rc;

use pvas_source::Parsed;

use super::Parser;
use crate::lexer::Kind;
use crate::syntax::{Declaration, Enumeration, Expr, ExprKind, File, Name, Procedure, Role, Type};

const PROCEDURE: [&str; 7] = ["proc", "procedure", "fn", "func", "function", "def", "void"];
const INTRODUCERS: [&str; 5] = ["var", "let", "const", "global", "local"];

impl<'a> Parser<'a> {
    /// A procedure, or a declaration of globals.
    pub(super) fn item(&mut self, file: &mut File<'a>) -> Parsed<()> {
        if self.word_follows() || self.peek(1).kind == Kind::Number {
            self.eat("static");
        }
        let start = self.position;
        let keyword = self.peek(1).text != ":" && self.eat_any(&PROCEDURE);
        if !keyword && !self.at_declaration() {
            let error = self.expected("a declaration or `proc`");
            return Err(match self.peek(1).text {
                "=" | "+=" | "-=" | "(" => error.help("statements belong in `proc main() { ... }`"),
                _ => error.suggest(
                    self.peek(0).text,
                    ["proc", "counter", "bool", "const", "var", "enum"],
                ),
            });
        }
        let named = self.peek(1).text == "(" && self.peek(3).text != ".."
            || keyword && self.peek(1).text == "{";
        let result = if self.at_type() && !named { Some(self.ty()?) } else { None };
        if keyword || (result.is_some() && self.peek(1).text == "(") {
            // C wants a procedure announced before its use, which is not needed here.
            let end = self
                .after_group(1)
                .filter(|end| self.peek(1).text == "(" && self.peek(*end).text == ";");
            match end {
                Some(end) => self.position += end,
                None => file.procedures.push(self.procedure(result)?),
            }
        } else {
            self.position = start;
            file.declarations.extend(self.declarations()?);
        }
        Ok(())
    }

    fn procedure(&mut self, mut result: Option<Type<'a>>) -> Parsed<Procedure<'a>> {
        let name = self.name()?;
        let is_void = [0, 1, 2].map(|ahead| self.peek(ahead).text) == ["(", "void", ")"];
        self.position += if is_void { 3 } else { 0 };
        let parameters = match is_void || self.at("{") {
            true => Vec::new(),
            false => self.list(["(", ")"], Self::parameter)?,
        };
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
        let Declaration { name, ty, lengths, .. } = self.typed_name(before)?;
        if !lengths.is_empty() {
            return Err(name.span.error("an array cannot be a parameter").help("make it a global"));
        }
        let untyped = || {
            let help = format!("write `bool {0}`, or a range as in `0..3 {0}`", name.text);
            name.span.error(format!("the parameter `{}` has no type", name.text)).help(help)
        };
        Ok((name, ty.ok_or_else(untyped)?))
    }

    pub(super) fn at_declaration(&self) -> bool {
        let name_first = self.peek(0).kind == Kind::Word && matches!(self.peek(1).text, ":" | "in");
        // `local[0] = 1;` assigns to an array, and `local [0..1] n;` declares.
        let is_element = self.peek(0).kind == Kind::Word
            && self.peek(1).text == "["
            && self.after_group(1).is_some_and(|end| self.peek(end).kind != Kind::Word);
        !is_element && (self.at_introducer() || self.at_type() || self.at_typedef() || name_first)
    }

    fn at_typedef(&self) -> bool {
        let next = self.peek(1);
        self.at("typedef") && (self.word_follows() || next.kind == Kind::Number || next.text == "-")
    }

    fn at_enum(&self) -> bool {
        self.at("enum") && (self.word_follows() || self.peek(1).text == "{")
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
            name if self.at_enum() || self.types.contains(name) && self.word_follows() => true,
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
        let mut role = Role::Variable;
        if self.at_typedef() {
            self.advance();
            role = Role::Type;
        } else if self.at_introducer() {
            role = if self.advance().text == "const" { Role::Constant } else { role };
            if self.at("mut") && self.peek(1).kind == Kind::Word {
                self.advance();
            }
        }
        let mut shared = None;
        let mut declarations: Vec<Declaration> = Vec::new();
        loop {
            if self.at_type() {
                shared = Some(self.ty()?);
                if let Some(Type::Enum(source)) = &shared {
                    let name = Name { text: "", span: source.span };
                    let (ty, lengths) = (shared.clone(), Vec::new());
                    declarations.push(Declaration {
                        name,
                        role: Role::Type,
                        ty,
                        lengths,
                        value: None,
                    });
                    let is_apart = self.peek(0).span.line > self.previous().line || self.at("proc");
                    if self.eat(";") || is_apart && role != Role::Type {
                        return Ok(declarations);
                    }
                }
            }
            let Declaration { name, mut ty, lengths, .. } = self.typed_name(shared.clone())?;
            // In `var a, b: bool;` the type is that of both.
            let bare = |it: &&mut Declaration| it.ty.is_none() && it.value.is_none();
            for earlier in declarations.iter_mut().rev().take_while(|it| ty.is_some() && bare(it)) {
                earlier.ty.clone_from(&ty);
            }
            let open = matches!(ty, Some(Type::Counter { .. })) && self.eat(">=");
            if open {
                ty = Some(Type::Counter { open });
            }
            let value = if open || self.eat("=") { Some(self.initial_value()?) } else { None };
            if role == Role::Type {
                if ty.is_none() || value.is_some() || !lengths.is_empty() {
                    let help = "write it as in `typedef 0..3 small;`, with a finite type";
                    return Err(name.span.error("expected a type and its new name").help(help));
                }
                self.types.insert(name.text);
            }
            declarations.push(Declaration { name, role, ty, lengths, value });
            if !self.eat(",") {
                self.semicolon()?;
                return Ok(declarations);
            }
        }
    }

    /// A variable with the lengths and the type that follow it, or else with the type `before` it.
    fn typed_name(&mut self, before: Option<Type<'a>>) -> Parsed<Declaration<'a>> {
        let (name, mut lengths) = (self.name()?, Vec::new());
        while self.eat("[") {
            lengths.push(if self.at("]") { None } else { Some(self.expression()?) });
            self.expect("]")?;
        }
        let ty = match (before, self.eat_any(&[":", "in"]).then(|| self.ty()).transpose()?) {
            (ty, None) | (None, ty) | (Some(Type::Int), ty @ Some(Type::Range(_))) => ty,
            _ => {
                let span = name.span.to(self.previous());
                return Err(span.error(format!("`{}` has two types", name.text)));
            }
        };
        Ok(Declaration { name, role: Role::Variable, ty, lengths, value: None })
    }

    /// An expression, or a list of them in braces.
    fn initial_value(&mut self) -> Parsed<Expr<'a>> {
        let first = self.peek(0).span;
        if !self.at("{") {
            return self.expression();
        }
        let items = self.nested(|parser| parser.list(["{", "}"], Self::initial_value))?;
        self.node(ExprKind::List(items), first)
    }

    /// What follows `enum`: a tag, the names in braces, or both.
    fn enumeration(&mut self) -> Parsed<Type<'a>> {
        let before = [2, 1].map(|back| self.tokens[self.position.saturating_sub(back)].text);
        let span = self.advance().span;
        let tag = if self.at("{") { None } else { Some(self.name()?) };
        // In `proc f() -> enum T { ... }` the braces are the body.
        let is_result = matches!(before, [")", "->" | "returns" | ":"]);
        if let Some(tag) = tag.filter(|_| !self.at("{") || is_result) {
            return Ok(Type::Named(tag));
        }
        self.types.extend(tag.map(|tag| tag.text));
        let members = self.list(["{", "}"], |parser| {
            Ok((parser.name()?, parser.eat("=").then(|| parser.expression()).transpose()?))
        })?;
        Ok(Type::Enum(Rc::new(Enumeration { tag, members, span })))
    }

    fn ty(&mut self) -> Parsed<Type<'a>> {
        if self.at_enum() {
            return self.enumeration();
        }
        if self.types.contains(self.peek(0).text) && self.peek(1).text != ".." {
            return Ok(Type::Named(self.name()?));
        }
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
            let help =
                "the types are `bool`, `int`, ranges such as `0..3`, and an `enum` from above";
            return if keyword { Ok(Type::Int) } else { Err(self.expected("a type").help(help)) };
        }
        let least = self.sum()?;
        if close == Some("]") && self.at("]") {
            return Err(self.expected("`..`").help("an array is written `int a[3]`"));
        }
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
