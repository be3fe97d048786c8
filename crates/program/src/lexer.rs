//! Splits a program into tokens. Keywords are words like any other, and each symbol comes out in
//! its normal ASCII spelling.

use pvas_source::Parsed;
use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::syntax::Span;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Word,
    Number,
    Symbol,
    /// A character that starts no token. The parser accepts it nowhere.
    Stray,
    End,
}

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
}

/// A comment that is written like a line for C's preprocessor, such as `#define N 4`.
pub struct Directive<'a> {
    pub line: u32,
    pub word: &'a str,
    /// The word after that.
    pub subject: &'a str,
}

const DIRECTIVES: [&str; 6] = ["include", "define", "if", "ifdef", "ifndef", "pragma"];

/// The longer before their prefixes.
const SYMBOLS: [&str; 46] = [
    ";", "(", ")", "{", "}", ",", "..", "->", "==", "!=", "<=", ">=", "&&", "||", "+=", "-=", "*=",
    "/=", "%=", "++", "--", "=>", "<<=", ">>=", "&=", "|=", "^=", "<<", ">>", "[", "]", ":", "=",
    "<", ">", "!", "+", "-", "*", "/", "%", "?", "&", "|", "^", "~",
];

/// Other spellings, which are tried first.
#[rustfmt::skip]
const ALIASES: [(&str, &str); 26] = [
    ("..=", ".."), ("...", ".."),
    (":=", "="), ("==>", "=>"), ("−=", "-="), ("−−", "--"), ("−>", "->"), ("−", "-"),
    ("–=", "-="), ("–", "-"), ("≥", ">="), ("⩾", ">="), ("≤", "<="), ("⩽", "<="), ("≠", "!="),
    ("→", "->"), ("⇒", "=>"), ("←", "="), ("≔", "="), ("∧", "&&"), ("∨", "||"), ("¬", "!"),
    ("⋆", "*"), ("∗", "*"), ("★", "*"), ("×", "*"),
];

fn is_in_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_' || is_combining_mark(letter)
}

/// The composed form (NFC) of each word that is written with a separate accent.
pub fn composed(text: &str) -> FxHashMap<&str, String> {
    let has_accent = |word: &&str| word.contains(|it: char| !it.is_alphanumeric() && it != '_');
    let words = text.split(|letter| !is_in_word(letter)).filter(has_accent);
    words.map(|word| (word, word.nfc().collect())).collect()
}

/// The tokens of `text`, of which the last is `Kind::End`, and its directives.
pub fn tokens<'a>(
    text: &'a str,
    composed: &'a FxHashMap<&str, String>,
) -> Parsed<(Vec<Token<'a>>, Vec<Directive<'a>>)> {
    let (mut tokens, mut directives): (Vec<Token>, _) = (Vec::new(), Vec::new());
    let (mut start, mut line) = (0, 1u32);
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        let span = |length: usize| Span { start, end: start + length, line };
        let run = |within: fn(char) -> bool| rest.find(|c| !within(c)).unwrap_or(rest.len());
        let length = if first.is_whitespace() || first == '\u{feff}' {
            first.len_utf8()
        } else if first == '#' || rest.starts_with("//") {
            let length = run(|c| c != '\n' && c != '\r');
            let mut words = rest[1..length].split(|letter| !is_in_word(letter));
            if let Some(word) = words.next().filter(|word| DIRECTIVES.contains(word)) {
                let subject = words.find(|word| !word.is_empty()).unwrap_or_default();
                directives.push(Directive { line, word, subject });
            }
            length
        } else if let Some(comment) = rest.strip_prefix("/*") {
            let unclosed =
                || span(2).error("this comment is never closed").help("end it with `*/`");
            comment.find("*/").ok_or_else(unclosed)? + 4
        } else if first.is_alphanumeric() || first == '_' {
            let length = run(is_in_word);
            let text = composed.get(&rest[..length]).map_or(&rest[..length], String::as_str);
            let kind = if first.is_ascii_digit() { Kind::Number } else { Kind::Word };
            tokens.push(Token { kind, text, span: span(length) });
            length
        } else {
            let mut spellings = ALIASES.into_iter().chain(SYMBOLS.map(|symbol| (symbol, symbol)));
            let (kind, length, text) = match spellings.find(|it| rest.starts_with(it.0)) {
                Some((written, normal)) => (Kind::Symbol, written.len(), normal),
                None => (Kind::Stray, first.len_utf8(), &rest[..first.len_utf8()]),
            };
            tokens.push(Token { kind, text, span: span(length) });
            length
        };
        for _ in rest[..length].bytes().filter(|&byte| byte == b'\n') {
            line = line.saturating_add(1);
        }
        start += length;
    }
    let last = tokens.last().map_or(Span { line: 1, ..Span::default() }, |token| token.span);
    tokens.push(Token { kind: Kind::End, text: "", span: Span { start: last.end, ..last } });
    Ok((tokens, directives))
}
