//! A recursive-descent parser. Every recursion passes through `nested`, which bounds its depth.
//!
//! Only the words in `RESERVED` cannot be names. Any other keyword is one only where the next
//! token shows it, so that `counter pending;` and `proc loop()` mean what they say.

mod declaration;
mod expression;
mod statement;

use pvas_source::{Diagnostic, Parsed};

use crate::budget::MAX_NESTING;
use crate::lexer::{Kind, Token};
use crate::syntax::{File, Name, Span};

const RESERVED: [&str; 12] = [
    "assert", "assume", "bool", "break", "continue", "else", "false", "if", "proc", "return",
    "true", "while",
];

pub fn parse(tokens: Vec<Token<'_>>) -> Parsed<File<'_>> {
    let mut parser = Parser { tokens, position: 0, depth: 0, queued: Vec::new() };
    let mut file = File::default();
    while parser.peek(0).kind != Kind::End {
        if !parser.eat(";") {
            parser.item(&mut file)?;
        }
    }
    Ok(File { queued: parser.queued, ..file })
}

struct Parser<'a> {
    tokens: Vec<Token<'a>>,
    position: usize,
    depth: usize,
    queued: Vec<&'a str>,
}

impl<'a> Parser<'a> {
    fn peek(&self, ahead: usize) -> Token<'a> {
        self.tokens[(self.position + ahead).min(self.tokens.len() - 1)]
    }

    fn advance(&mut self) -> Token<'a> {
        let token = self.peek(0);
        self.position = (self.position + 1).min(self.tokens.len() - 1);
        token
    }

    /// The span of the token that was read last.
    fn previous(&self) -> Span {
        self.tokens[self.position.saturating_sub(1)].span
    }

    fn at(&self, text: &str) -> bool {
        self.peek(0).text == text
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.at(text);
        if found {
            self.advance();
        }
        found
    }

    fn eat_any(&mut self, texts: &[&str]) -> bool {
        texts.iter().any(|text| self.eat(text))
    }

    fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    /// Ends a statement. A missing `;` is reported where it belongs, not on the next line.
    fn semicolon(&mut self) -> Parsed<()> {
        if self.eat(";") {
            return Ok(());
        }
        let last = self.previous();
        if self.peek(0).span.line == last.line && !self.at("}") {
            return Err(self.expected("`;`"));
        }
        let message = format!("expected `;`, found {}", self.found());
        Err(Span { start: last.end, ..last }.error(message).help("add `;` here"))
    }

    fn found(&self) -> String {
        match self.peek(0) {
            Token { kind: Kind::End, .. } => "the end of the file".into(),
            token => format!("`{}`", token.text),
        }
    }

    fn expected(&self, what: &str) -> Diagnostic {
        self.peek(0).span.error(format!("expected {what}, found {}", self.found()))
    }

    fn name(&mut self) -> Parsed<Name<'a>> {
        let Token { kind, text, span } = self.peek(0);
        if kind != Kind::Word {
            return Err(self.expected("a name"));
        }
        if RESERVED.contains(&text) {
            return Err(span.error(format!("expected a name, found the keyword `{text}`")));
        }
        self.advance();
        Ok(Name { text, span })
    }

    /// Items between parentheses, with commas between them and perhaps after the last.
    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.expect("(")?;
        let mut items = Vec::new();
        while !self.eat(")") {
            items.push(item(self)?);
            if !self.eat(",") && !self.at(")") {
                return Err(self.expected("`,` or `)`"));
            }
        }
        Ok(items)
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth >= MAX_NESTING {
            return Err(too_deep(self.peek(0).span));
        }
        self.depth += 1;
        let result = parse(self);
        self.depth -= 1;
        result
    }
}

fn too_deep(span: Span) -> Diagnostic {
    span.error(format!("the program nests more than {MAX_NESTING} levels deep"))
        .help("move a part into a procedure or a variable of its own")
}
