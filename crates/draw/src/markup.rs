//! Text on its way into HTML, SVG and DOT.

use std::fmt::{self, Display, Write};

use pvas_words::text::{clip, width};

/// Appends formatted text to a `String`, which cannot fail.
macro_rules! put {
    ($out:expr, $($format:tt)*) => {{
        let _ = std::fmt::Write::write_fmt(&mut $out, format_args!($($format)*));
    }};
}
pub(crate) use put;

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

/// A name in at most `columns`. A long one keeps both ends, since names that a tool has made often
/// differ only in their last letters.
pub(crate) fn shorten(name: &str, columns: usize) -> String {
    let whole = clip(name, columns);
    if !whole.ends_with('…') || whole == name {
        return whole;
    }
    let start = name.char_indices().nth_back(columns / 2 - 1).map_or(0, |(at, _)| at);
    let end = clip(&name[start..], columns / 2);
    clip(name, columns - width(&end)) + &end
}

/// `text` in lines of at most `columns`, broken at spaces.
pub(crate) fn wrap(text: &str, columns: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if width(line) + width(word) < columns => put!(*line, " {word}"),
            _ => lines.push(shorten(word, columns)),
        }
    }
    lines
}
