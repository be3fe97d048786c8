//! The tokens of `.pvas`, `.gvas`, `.pco` and `.spec`. A token is a range of the text, so lexing
//! allocates nothing, and a character that starts no token is a token that no parser expects.
//! Signs pasted from typeset text are the same tokens as their ASCII spellings.

use std::borrow::Cow;
use std::ops::Range;

use pvas_model::{Int, NumberError};
use pvas_source::{Diagnostic, Parsed, quote};

use crate::relation::Relation;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    /// `.pvas` and `.gvas`: line ends are tokens, and `'` and `.` may continue a word.
    Lines,
    /// `.spec`: `'` is a token.
    Spec,
    /// `.pco`: C's comments are allowed too.
    Pco,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Token {
    Word,
    Quoted,
    Arrow,
    Dashes,
    Plus,
    Minus,
    PlusAssign,
    MinusAssign,
    Assign,
    Compare(Relation),
    Comma,
    Colon,
    Semicolon,
    Prime,
    Bar,
    And,
    Or,
    Not,
    Open,
    Close,
    OpenBracket,
    CloseBracket,
    OpenBrace,
    CloseBrace,
    Newline,
    End,
    Stray,
}

/// Whether a character separates tokens: white space, visible or not.
pub(crate) fn is_blank(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, '\u{200b}' | '\u{200e}' | '\u{2060}' | '\u{feff}')
}

/// The token that a typeset sign stands for.
pub(crate) fn typeset(letter: char) -> Option<Token> {
    Some(match letter {
        '→' | '⟶' | '⇒' | '➝' | '➔' => Token::Arrow,
        '−' | '–' | '‐' | '‑' | '‒' => Token::Minus,
        '—' => Token::Dashes,
        '≥' | '⩾' | '≧' => Token::Compare(Relation::AtLeast),
        '≤' | '⩽' | '≦' => Token::Compare(Relation::AtMost),
        '≠' => Token::Compare(Relation::Unequal),
        '∣' => Token::Bar,
        '∧' => Token::And,
        '∨' => Token::Or,
        '¬' => Token::Not,
        '“' | '”' | '„' => Token::Quoted,
        _ => return None,
    })
}

pub(crate) fn newlines(text: &str) -> u32 {
    memchr::memchr_iter(b'\n', text.as_bytes()).count() as u32
}

fn is_prime(letter: char) -> bool {
    matches!(letter, '\'' | '′' | '’')
}

/// The number that `digits`, at `span` in the source, spell.
pub(crate) fn natural(digits: &str, span: Range<usize>) -> Parsed<Int> {
    match digits.parse::<Int>() {
        Ok(number) if !number.is_negative() => Ok(number),
        Err(error @ NumberError::TooLong) => Err(Diagnostic::new(error.to_string(), span)),
        _ => {
            let message = format!("expected a whole number from 0 up, found {}", quote(digits));
            Err(Diagnostic::new(message, span))
        }
    }
}

/// The error for `found`, at byte `at`, where `what` must stand. Only the end is empty.
pub(crate) fn expected(what: &str, found: &str, at: usize) -> Diagnostic {
    let shown = match found {
        "" => "the end of the file".into(),
        "\n" => "the end of the line".into(),
        _ => quote(found),
    };
    Diagnostic::new(format!("expected {what}, found {shown}"), at..at + found.len())
}

/// A position in a text, with the token that starts there.
#[derive(Clone, Copy)]
pub(crate) struct Lexer<'a> {
    source: &'a str,
    dialect: Dialect,
    start: usize,
    end: usize,
    pub token: Token,
    pub line: u32,
}

impl<'a> Lexer<'a> {
    pub fn new(source: &'a str, dialect: Dialect) -> Lexer<'a> {
        Lexer::starting_at(source, 0, dialect)
    }

    /// A lexer that begins at byte `start`, and counts lines from there.
    pub fn starting_at(source: &'a str, start: usize, dialect: Dialect) -> Lexer<'a> {
        let mut lexer = Lexer { source, dialect, start, end: start, token: Token::Stray, line: 1 };
        lexer.advance();
        lexer
    }

    pub fn advance(&mut self) {
        self.line += u32::from(self.token == Token::Newline);
        self.skip_blanks();
        self.start = self.end;
        let (token, length) = self.scan();
        self.token = token;
        self.end += length;
    }

    fn skip_blanks(&mut self) {
        loop {
            let rest = || &self.source[self.end..];
            let line = || rest().find('\n').unwrap_or(rest().len());
            self.end += match self.source.as_bytes()[self.end..] {
                [b' ' | b'\t' | 0x0b | 0x0c, ..] => 1,
                [b'\n', ..] if self.dialect != Dialect::Lines => {
                    self.line += 1;
                    1
                }
                [b'#', ..] => line(),
                [b'/', b'/', ..] if self.dialect == Dialect::Pco => line(),
                [b'/', b'*', ..] if self.dialect == Dialect::Pco => {
                    let Some(length) = rest()[2..].find("*/") else { return };
                    self.line += newlines(&rest()[..length + 2]);
                    length + 4
                }
                [0x80..=0xff, ..] => match rest().chars().next() {
                    Some(letter) if is_blank(letter) => letter.len_utf8(),
                    _ => return,
                },
                _ => return,
            };
        }
    }

    fn scan(&self) -> (Token, usize) {
        let rest = &self.source[self.start..];
        let word = self.word_length(rest);
        if word > 0 {
            return (Token::Word, word);
        }
        let Some(letter) = rest.chars().next() else { return (Token::End, 0) };
        let width = letter.len_utf8();
        let token = match letter {
            '\n' => Token::Newline,
            ',' => Token::Comma,
            ':' => Token::Colon,
            ';' => Token::Semicolon,
            '(' => Token::Open,
            ')' => Token::Close,
            '[' => Token::OpenBracket,
            ']' => Token::CloseBracket,
            '{' => Token::OpenBrace,
            '}' => Token::CloseBrace,
            '+' => Token::Plus,
            '-' => Token::Minus,
            '=' => Token::Assign,
            '<' => Token::Compare(Relation::Below),
            '>' => Token::Compare(Relation::Above),
            '!' => Token::Not,
            '|' => Token::Bar,
            '"' => Token::Quoted,
            // An unclosed comment is one token, so that it is searched for its end only once.
            '/' if self.dialect == Dialect::Pco && rest.starts_with("/*") => {
                return (Token::Stray, rest.len());
            }
            _ if is_prime(letter) => Token::Prime,
            _ => typeset(letter).unwrap_or(Token::Stray),
        };
        let (token, more) = match (token, &rest.as_bytes()[width..]) {
            (Token::Quoted, _) => return quoted(rest),
            (Token::Minus, [b'-', b'>', ..]) => (Token::Arrow, 2),
            (Token::Minus, [b'-', ..]) if rest[width + 1..].starts_with('→') => (Token::Arrow, 4),
            (Token::Minus, _) if rest[width..].starts_with('→') => (Token::Arrow, 3),
            (Token::Minus | Token::Dashes, [b'>', ..]) => (Token::Arrow, 1),
            (Token::Minus, [b'-', ..]) => (Token::Dashes, 1),
            (Token::Minus, [b'=', ..]) => (Token::MinusAssign, 1),
            (Token::Plus, [b'=', ..]) => (Token::PlusAssign, 1),
            (Token::Assign, [b'=', ..]) => (Token::Compare(Relation::Equal), 1),
            (Token::Not, [b'=', ..]) => (Token::Compare(Relation::Unequal), 1),
            (Token::Compare(Relation::Below), [b'=', ..]) => (Token::Compare(Relation::AtMost), 1),
            (Token::Compare(Relation::Above), [b'=', ..]) => (Token::Compare(Relation::AtLeast), 1),
            (Token::Bar, [b'|', ..]) => (Token::Or, 1),
            (Token::Stray, [b'&', ..]) if letter == '&' => (Token::And, 1),
            _ => (token, 0),
        };
        (token, width + more)
    }

    fn word_length(&self, rest: &str) -> usize {
        let plain = rest.bytes().take_while(|&it| it.is_ascii_alphanumeric() || it == b'_').count();
        if !matches!(rest.as_bytes().get(plain), Some(b'.' | b'\'' | 0x80..)) {
            return plain;
        }
        let ends = |&(at, letter): &(usize, char)| match letter {
            _ if letter == '.' || is_prime(letter) => at == 0 || self.dialect != Dialect::Lines,
            _ if letter.is_ascii() => !letter.is_ascii_alphanumeric() && letter != '_',
            _ => is_blank(letter) || letter.is_control() || typeset(letter).is_some(),
        };
        rest.char_indices().find(ends).map_or(rest.len(), |(at, _)| at)
    }

    /// The token after the current one.
    pub fn peek(&self) -> Token {
        let mut ahead = *self;
        ahead.advance();
        ahead.token
    }

    pub fn span(&self) -> Range<usize> {
        self.start..self.end
    }

    pub fn text(&self) -> &'a str {
        &self.source[self.span()]
    }

    pub fn is_name(&self) -> bool {
        matches!(self.token, Token::Word | Token::Quoted)
    }

    pub fn is_number(&self) -> bool {
        self.token == Token::Word && self.text().bytes().all(|byte| byte.is_ascii_digit())
    }

    pub fn is_keyword(&self, keyword: &str) -> bool {
        self.token == Token::Word && self.text() == keyword
    }

    pub fn at_line_end(&self) -> bool {
        matches!(self.token, Token::Newline | Token::End)
    }

    pub fn eat(&mut self, token: Token) -> bool {
        let found = self.token == token;
        if found {
            self.advance();
        }
        found
    }

    pub fn eat_keyword(&mut self, keyword: &str) -> bool {
        self.is_keyword(keyword) && self.eat(Token::Word)
    }

    pub fn expect(&mut self, token: Token, what: &str) -> Parsed<()> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(what)) }
    }

    pub fn expect_keyword(&mut self, keyword: &str) -> Parsed<()> {
        if self.eat_keyword(keyword) { Ok(()) } else { Err(self.expected(&quote(keyword))) }
    }

    /// An error at the current token.
    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(message, self.span())
    }

    #[cold]
    pub fn expected(&self, what: &str) -> Diagnostic {
        match self.text() {
            text if self.token == Token::Stray && text.starts_with(['"', '“', '”', '„']) => {
                self.error("this name has no closing quote on its line")
            }
            text if text.starts_with("/*") => self.error("this comment is not closed"),
            text => expected(what, text, self.start),
        }
    }

    pub fn name(&mut self, what: &str) -> Parsed<Cow<'a, str>> {
        let name = match self.token {
            Token::Word => self.text().into(),
            Token::Quoted => unquote(self.text()),
            _ => return Err(self.expected(what)),
        };
        self.advance();
        Ok(name)
    }

    pub fn natural(&mut self) -> Parsed<Int> {
        if self.token != Token::Word {
            return Err(self.expected("a whole number from 0 up"));
        }
        let number = natural(self.text(), self.span())?;
        self.advance();
        Ok(number)
    }

    pub fn integer(&mut self) -> Parsed<Int> {
        if self.eat(Token::Minus) {
            return Ok(-self.natural()?);
        }
        self.eat(Token::Plus);
        self.natural()
    }
}

/// The token at the start of `rest`, which starts with a quote.
fn quoted(rest: &str) -> (Token, usize) {
    let straight = rest.starts_with('"');
    let mut escaped = false;
    for (at, letter) in rest.char_indices().skip(1) {
        match letter {
            '\n' => return (Token::Stray, at),
            '"' if !escaped => return (Token::Quoted, at + 1),
            '“' | '”' if !straight => return (Token::Quoted, at + letter.len_utf8()),
            _ => escaped = letter == '\\' && !escaped,
        }
    }
    (Token::Stray, rest.len())
}

/// The name that a quoted token stands for. `\"`, `\\` and `\u{…}` are escapes, and any other
/// backslash stands for itself.
fn unquote(token: &str) -> Cow<'_, str> {
    let mut letters = token.chars();
    letters.next();
    letters.next_back();
    let mut rest = letters.as_str();
    if !rest.contains('\\') {
        return rest.into();
    }
    let mut name = String::new();
    while let Some((plain, after)) = rest.split_once('\\') {
        let (letter, length) = escape(after).unwrap_or(('\\', 0));
        name.push_str(plain);
        name.push(letter);
        rest = &after[length..];
    }
    (name + rest).into()
}

fn escape(text: &str) -> Option<(char, usize)> {
    if let Some(letter @ ('"' | '\\')) = text.chars().next() {
        return Some((letter, 1));
    }
    let rest = text.strip_prefix("u{")?;
    let digits = rest.bytes().take(7).position(|byte| byte == b'}')?;
    let letter = char::from_u32(u32::from_str_radix(&rest[..digits], 16).ok()?)?;
    Some((letter, digits + 3))
}
