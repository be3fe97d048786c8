//! A position in the text of a target. There are no tokens, because a place may be called `a-b`
//! or `x[1]+`: where a name is expected, the longest one that the model has is taken.

use std::borrow::Cow;
use std::ops::Range;

use pvas_source::{Diagnostic, Parsed, quote};

use crate::lexer::{Dialect, Lexer, Token, is_blank, typeset};
use crate::relation::Relation;

/// A name longer than this must be in quotes if it has a blank or a sign in it.
const MAX_LOOKAHEAD: usize = 300;

#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    text: &'a str,
    /// Where the next thing starts.
    pub at: usize,
    /// Where the last thing ended.
    pub end: usize,
}

fn ends_name(letter: char) -> bool {
    matches!(letter, '&'..='-' | ':'..='>' | '{'..='}' | '!') && letter != '\''
        || is_blank(letter)
        || typeset(letter).is_some()
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Cursor<'a> {
        let mut cursor = Cursor { text, at: 0, end: 0 };
        cursor.skip(0);
        cursor
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// Moves past `length` bytes, and then past blanks and LoLA's comments.
    pub fn skip(&mut self, length: usize) {
        self.end = self.at + length;
        self.at = self.text.len() - crate::lola::skip_comments(&self.text[self.end..]).len();
    }

    /// The text up to the next blank or sign.
    pub fn word(&self) -> &'a str {
        self.rest().split(ends_name).next().unwrap_or_default()
    }

    pub fn eat(&mut self, signs: &[&str]) -> bool {
        let found = signs.iter().find(|&&sign| self.rest().starts_with(sign));
        found.inspect(|sign| self.skip(sign.len())).is_some()
    }

    pub fn eat_word(&mut self, words: &[&str]) -> bool {
        words.contains(&self.word()) && self.eat(&[self.word()])
    }

    /// Eats one of these words, unless what follows shows that it is a counter's name.
    pub fn eat_keyword(&mut self, keywords: &[&str]) -> bool {
        let mut after = *self;
        let found = after.eat_word(keywords)
            && !self.text[after.end..].starts_with('-')
            && !after.rest().starts_with('+')
            && { after }.relation().is_none();
        if found {
            *self = after;
        }
        found
    }

    pub fn eat_minus(&mut self) -> bool {
        let letter = self.rest().chars().next();
        let minus = letter.filter(|&it| it == '-' || typeset(it) == Some(Token::Minus));
        let found = minus.filter(|_| !self.rest().starts_with("->"));
        found.inspect(|sign| self.skip(sign.len_utf8())).is_some()
    }

    pub fn relation(&mut self) -> Option<Relation> {
        let spellings = [
            (&[">="][..], Relation::AtLeast),
            (&["<="], Relation::AtMost),
            (&["!=", "<>", "#"], Relation::Unequal),
            (&["==", "="], Relation::Equal),
            (&[">"], Relation::Above),
            (&["<"], Relation::Below),
        ];
        if let Some((_, relation)) = spellings.into_iter().find(|(signs, _)| self.eat(signs)) {
            return Some(relation);
        }
        let letter = self.rest().chars().next()?;
        let Token::Compare(relation) = typeset(letter)? else { return None };
        self.skip(letter.len_utf8());
        Some(relation)
    }

    /// The longest name here that is `known`. Beyond the first blank it has no comparison sign.
    pub fn longest(&self, known: impl Fn(&str) -> bool) -> Option<&'a str> {
        let rest = self.rest();
        let window = &rest[..rest.floor_char_boundary(MAX_LOOKAHEAD)];
        let spaced = window.find([';', '\n', '<', '>', '=']).unwrap_or(window.len());
        let reach = spaced.max(window.find(is_blank).unwrap_or(window.len()));
        let inner = rest[..reach].rmatch_indices(ends_name).map(|(end, _)| end);
        let last = rest[reach..].chars().next().is_none_or(ends_name).then_some(reach);
        last.into_iter().chain(inner).map(|end| &rest[..end]).find(|it| !it.is_empty() && known(it))
    }

    /// Reads a name in quotes, or the longest one that is `known`, or else what looks like one.
    pub fn name(
        &mut self,
        what: &str,
        known: impl Fn(&str) -> bool,
    ) -> Parsed<(Cow<'a, str>, Range<usize>)> {
        let (rest, start) = (self.rest(), self.at);
        if rest.starts_with(['"', '“']) {
            let mut lexer = Lexer::starting_at(self.text, start, Dialect::Lines);
            let span = lexer.span();
            let name = lexer.name(what)?;
            self.skip(span.len());
            return Ok((name, span));
        }
        let name = self.longest(known).unwrap_or_else(|| {
            // `pending(f)` is shown whole even if there is no such counter.
            let word = self.word().len();
            let call = Some(&rest[word..]).filter(|after| word > 0 && after.starts_with('('));
            &rest[..word + call.and_then(|it| it.find(')')).map_or(0, |close| close + 1)]
        });
        if name.is_empty() {
            return Err(self.expected(what));
        }
        self.skip(name.len());
        Ok((name.into(), start..self.end))
    }

    /// The next word, or else the next character.
    fn next(&self) -> &'a str {
        &self.rest()[..self.word().len().max(self.rest().ceil_char_boundary(1))]
    }

    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(message, self.at..self.at + self.next().len())
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        let found = if self.rest().is_empty() { "the end".into() } else { quote(self.next()) };
        self.error(format!("expected {what}, found {found}"))
    }
}
