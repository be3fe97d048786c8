//! What a reader reports about a bad place in its text.

use std::borrow::Cow;
use std::ops::Range;

/// An error at a place in the decoded source text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    /// The cause.
    pub message: String,
    /// The bytes at fault, if the cause has one place.
    pub span: Option<Range<usize>>,
    /// How to mend it.
    pub help: Option<String>,
}

impl Diagnostic {
    /// An error at `span`.
    pub fn new(message: impl Into<String>, span: Range<usize>) -> Diagnostic {
        Diagnostic { message: message.into(), span: Some(span), help: None }
    }

    /// Adds advice.
    pub fn help(mut self, help: impl Into<String>) -> Diagnostic {
        self.help = Some(help.into());
        self
    }

    /// Suggests the one of `known` that is nearest to `name`, if it is near enough for a typo.
    pub fn suggest<'a>(self, name: &str, known: impl IntoIterator<Item = &'a str>) -> Diagnostic {
        match nearest(name, known) {
            Some(other) => self.help(format!("did you mean {}?", quote(other))),
            None => self,
        }
    }

    /// An error about the file as a whole.
    pub fn unplaced(message: impl Into<String>) -> Diagnostic {
        Diagnostic { message: message.into(), span: None, help: None }
    }
}

/// What a reader's steps return.
pub type Parsed<T> = Result<T, Diagnostic>;

/// The one of `known` that `name` is most likely a typo for. The work is capped, so among very
/// many names a late one may be missed.
pub fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const MAX_COMPARED_LETTERS: usize = 20_000_000;
    let tolerance = name.chars().count().div_ceil(3).min(8);
    let lower = name.to_lowercase();
    let mut work = 0;
    let (distance, other) = known
        .into_iter()
        .filter(|other| name.len() <= 200 && other.len().abs_diff(name.len()) <= 4 * tolerance)
        .take_while(|other| {
            work += 50 + name.len() * other.len();
            work < MAX_COMPARED_LETTERS
        })
        .map(|other| (strsim::osa_distance(&lower, &other.to_lowercase()), other))
        .min()?;
    (distance <= tolerance).then_some(other)
}

/// A piece of the user's text for a message: in backticks, harmless, and cut if it is long.
pub fn quote(text: &str) -> String {
    match text.char_indices().nth(80) {
        Some((cut, _)) => format!("`{}…`", harmless(&text[..cut])),
        None => format!("`{}`", harmless(text)),
    }
}

/// Whether a terminal would act on this character, or reorder text for it, and not just show it.
pub fn is_harmful(letter: char) -> bool {
    letter.is_control() || matches!(letter, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The text with control characters spelled out, so that it is safe to print on one line.
///
/// ```
/// assert_eq!(pvas_source::harmless("a\x1b[2J"), "a\\u{1b}[2J");
/// ```
pub fn harmless(text: &str) -> Cow<'_, str> {
    if !text.contains(is_harmful) {
        return text.into();
    }
    let mut safe = String::with_capacity(text.len());
    for letter in text.chars() {
        if is_harmful(letter) { safe.extend(letter.escape_default()) } else { safe.push(letter) }
    }
    safe.into()
}
