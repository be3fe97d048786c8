//! Names and numbers as text that is safe to show, and short enough.

use std::fmt::{self, Display, Write};

use pvas_formats::harmless;
use pvas_model::{Int, Value};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// Appends formatted text to a `String`, which cannot fail.
macro_rules! put {
    ($out:expr, $($format:tt)*) => {{
        let _ = std::fmt::Write::write_fmt(&mut $out, format_args!($($format)*));
    }};
}
pub(crate) use put;

/// The number of columns that `text` takes in a fixed-width font.
pub(crate) fn width(text: &str) -> usize {
    text.width()
}

/// `text` without control characters, and cut to `columns` with an ellipsis.
pub(crate) fn clip(text: &str, columns: usize) -> String {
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

/// Shows its text as character data or as an attribute's value, in HTML or XML.
pub(crate) struct Markup<'a>(pub &'a str);

impl Display for Markup<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|letter| match letter {
            '&' => out.write_str("&amp;"),
            '<' => out.write_str("&lt;"),
            '>' => out.write_str("&gt;"),
            '"' => out.write_str("&quot;"),
            '\n' | '\t' => out.write_char(letter),
            '\u{fffe}' | '\u{ffff}' => out.write_char(char::REPLACEMENT_CHARACTER),
            _ if letter.is_control() => out.write_char(char::REPLACEMENT_CHARACTER),
            _ => out.write_char(letter),
        })
    }
}

/// A number for a label: a long one keeps both ends, and says how many digits it has.
pub(crate) fn brief(number: &Int) -> String {
    let text = number.to_string();
    let digits = text.trim_start_matches('-').len();
    if digits <= 22 {
        return text;
    }
    format!("{}…{} ({digits} digits)", &text[..4], &text[text.len() - 4..])
}

/// Like [`brief`], with a sign unless the number is 0.
pub(crate) fn signed(number: &Int) -> String {
    format!("{}{}", if number.is_positive() { "+" } else { "" }, brief(number))
}

/// The exact number, or `ω`.
pub(crate) fn value(value: &Value) -> String {
    value.finite().map_or("ω".into(), Int::to_string)
}

/// "1 step", "2 steps".
pub(crate) fn counted(count: impl Display, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}

/// The first `most` of `items`, and the number of the others.
pub(crate) fn list(mut items: impl Iterator<Item = String>, most: usize) -> String {
    let shown = items.by_ref().take(most).collect::<Vec<_>>().join(", ");
    match items.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// Like [`list`], for a sentence: "a, b and c".
pub(crate) fn series(mut items: impl Iterator<Item = String>, most: usize) -> String {
    let mut shown: Vec<String> = items.by_ref().take(most).collect();
    let more = items.count();
    match if more > 0 { Some(format!("{more} more")) } else { shown.pop() } {
        Some(last) if !shown.is_empty() => format!("{} and {last}", shown.join(", ")),
        last => last.unwrap_or_default(),
    }
}

/// `text` in lines of at most `columns`, broken at spaces.
pub(crate) fn wrap(text: &str, columns: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if width(line) + width(word) < columns => put!(*line, " {word}"),
            _ => lines.push(clip(word, columns)),
        }
    }
    lines
}
