//! A recursive-descent parser. Every recursion passes through `nested`, which bounds its depth.
//!
//! Only the words in `RESERVED` cannot be names. Any other keyword is one only where the next
//! token shows it, so that `counter pending;` and `proc loop()` mean what they say.

mod control;
mod declaration;
mod expression;
mod statement;

use pvas_source::{Diagnostic, Parsed};
use rustc_hash::FxHashSet;

use crate::budget::MAX_NESTING;
use crate::foreign;
use crate::lexer::{Kind, Token};
use crate::syntax::{File, Name, Span};

const RESERVED: [&str; 12] = [
    "assert", "assume", "bool", "break", "continue", "else", "false", "if", "proc", "return",
    "true", "while",
];

pub fn parse(tokens: Vec<Token<'_>>) -> Parsed<File<'_>> {
    let mut parser = Parser { tokens, ..Parser::default() };
    let mut file = File::default();
    while parser.peek(0).kind != Kind::End {
        if !parser.eat(";") {
            let item = parser.item(&mut file);
            item.map_err(|error| foreign::cause(&parser.tokens, parser.position).unwrap_or(error))?;
        }
    }
    Ok(File { queued: parser.queued, has_steps: parser.has_steps, ..file })
}

#[derive(Default)]
struct Parser<'a> {
    tokens: Vec<Token<'a>>,
    position: usize,
    depth: usize,
    queued: Vec<&'a str>,
    has_steps: bool,
    /// The names of the types that have been declared so far.
    types: FxHashSet<&'a str>,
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

    /// Whether a word comes after this token, so that this one is no name that starts a statement.
    fn word_follows(&self) -> bool {
        self.peek(1).kind == Kind::Word && self.peek(1).text != "in"
    }

    /// How far ahead the token lies that follows the brackets which open `ahead`, unless a `;`
    /// comes before they close.
    fn after_group(&self, ahead: usize) -> Option<usize> {
        let mut depth = 0usize;
        for (distance, token) in self.tokens[self.position..].iter().enumerate().skip(ahead) {
            match token.text {
                "(" | "[" => depth += 1,
                ")" | "]" if depth <= 1 => return Some(distance + 1),
                ")" | "]" => depth -= 1,
                ";" => break,
                _ => {}
            }
        }
        None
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

    /// Items between brackets, with commas between them and perhaps after the last.
    fn list<T>(
        &mut self,
        [open, close]: [&str; 2],
        item: impl Fn(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        self.expect(open)?;
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            if !self.eat(",") && !self.at(close) {
                return Err(self.expected(&format!("`,` or `{close}`")));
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
