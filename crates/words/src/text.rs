//! Names and numbers as text that is safe to show, and short enough.

use std::fmt::Display;

use pvas_formats::harmless;
use pvas_model::Int;
use rustc_hash::FxHashSet;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// The number of columns that `text` takes in a fixed-width font.
pub fn width(text: &str) -> usize {
    text.width()
}

/// `text` without control characters, and cut to `columns` with an ellipsis.
pub fn clip(text: &str, columns: usize) -> String {
    // Letters without width must not make the result long.
    let end = text.char_indices().nth(2 * columns).map_or(text.len(), |(at, _)| at);
    let safe = harmless(&text[..end]);
    if end == text.len() && width(&safe) <= columns {
        return safe.to_string();
    }
    let mut used = 0;
    let fits = |letter: &char| {
        used += letter.width().unwrap_or(0);
        used < columns
    };
    safe.chars().take_while(fits).chain(['…']).collect()
}

/// A name or a line of the source, as a sentence has it.
pub(crate) fn plain(text: &str) -> String {
    clip(text, 100)
}

/// A number for a label: a long one keeps both ends, and says how many digits it has.
pub fn brief(number: &Int) -> String {
    let text = number.to_string();
    let digits = text.trim_start_matches('-').len();
    if digits <= 22 {
        return text;
    }
    format!("{}…{} ({digits} digits)", &text[..4], &text[text.len() - 4..])
}

/// Like [`brief`], with a sign unless the number is 0.
pub fn signed(number: &Int) -> String {
    format!("{}{}", if number.is_positive() { "+" } else { "" }, brief(number))
}

/// "1 step", "2 steps".
pub fn counted(count: impl Display, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}

/// The first `most` of `items`, and the number of the others.
pub fn listed(
    items: impl IntoIterator<Item = impl Display>,
    separator: &str,
    most: usize,
) -> String {
    let mut items = items.into_iter();
    let first: Vec<String> = items.by_ref().take(most).map(|item| item.to_string()).collect();
    match items.count() {
        0 => first.join(separator),
        more => format!("{} and {more} more", first.join(separator)),
    }
}

/// The sentences in their order, each once.
pub(crate) fn distinct(sentences: impl Iterator<Item = String>) -> Vec<String> {
    let mut seen = FxHashSet::default();
    sentences.filter(|sentence| seen.insert(sentence.clone())).collect()
}

/// Like [`listed`], with commas.
pub fn list(items: impl IntoIterator<Item = impl Display>, most: usize) -> String {
    listed(items, ", ", most)
}

/// Like [`list`], for a sentence: "a, b and c".
pub fn series(mut items: impl Iterator<Item = String>, most: usize) -> String {
    let mut shown: Vec<String> = items.by_ref().take(most).collect();
    let more = items.count();
    match if more > 0 { Some(format!("{more} more")) } else { shown.pop() } {
        Some(last) if !shown.is_empty() => format!("{} and {last}", shown.join(", ")),
        last => last.unwrap_or_default(),
    }
}
