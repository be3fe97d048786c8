//! Comments in LoLA's nets and formulas: `/* … */`, and braces.
//!
//! LoLA ends a comment in braces at the last `}` of its line. Braces that nest or span lines are
//! an error there, and are read here as their author meant them.

use pvas_source::Parsed;

use super::separates;
use crate::lexer::{is_blank, newlines};
use crate::model::Note;

/// The text after leading blanks and comments. A comment that is not closed stays.
pub(crate) fn skip_comments(mut text: &str) -> &str {
    loop {
        text = text.trim_start_matches(is_blank);
        match after_comment(text) {
            Some(after) => text = after,
            None => return text,
        }
    }
}

fn after_comment(text: &str) -> Option<&str> {
    if let Some(inner) = text.strip_prefix("/*") {
        return inner.split_once("*/").map(|(_, after)| after);
    }
    let mut depth = 1_usize;
    let closes = |&(_, brace): &(usize, &str)| {
        depth = if brace == "{" { depth + 1 } else { depth - 1 };
        depth == 0
    };
    let inner = text.strip_prefix('{')?;
    Some(&inner[inner.match_indices(['{', '}']).find(closes)?.0 + 1..])
}

/// Parses `text` with its comments as long as LoLA takes them, and warns if that hides something,
/// as the `q` in `{ one } q { two }`. If LoLA would refuse the text, its braces nest instead.
pub(crate) fn as_lola_reads<T>(
    text: &str,
    parse: impl Fn(&str) -> Parsed<T>,
) -> Parsed<(T, Option<Note>)> {
    if let Some((blanked, hidden)) = blank_long_comments(text)
        && let Ok(parsed) = parse(&blanked)
    {
        let warn = |at: usize| {
            Note::warning(format!(
                "as in LoLA, the comment on line {} ends at the line's last `}}`, \
                 and hides what stands before that",
                1 + newlines(&text[..at])
            ))
        };
        return Ok((parsed, hidden.map(warn)));
    }
    Ok((parse(text)?, None))
}

/// The text with blanks for each comment that only LoLA's rule makes one, if there is any, and
/// where the first of them starts that hides more than comments.
fn blank_long_comments(text: &str) -> Option<(String, Option<usize>)> {
    memchr::memchr2_iter(b'{', b'}', text.as_bytes()).nth(2)?;
    let (mut blanked, mut hidden, mut rest) = (String::new(), None, text);
    while let Some(letter) = rest.chars().next() {
        let at = text.len() - rest.len();
        let line = || rest.split('\n').next().unwrap_or_default();
        rest = if let Some(close) = (letter == '{').then(line).and_then(|line| line.rfind('}')) {
            let left = skip_comments(&rest[..=close]);
            if !left.is_empty() {
                hidden = hidden.or((!left.starts_with('{')).then_some(at));
                blanked.push_str(&text[blanked.len()..at]);
                blanked.push_str(&" ".repeat(close + 1));
            }
            &rest[close + 1..]
        } else if letter == '{' || rest.starts_with("/*") {
            after_comment(rest).unwrap_or_default()
        } else {
            &rest[rest.find(separates).unwrap_or(rest.len()).max(letter.len_utf8())..]
        };
    }
    let tail = &text[blanked.len()..];
    (!blanked.is_empty()).then(|| (blanked + tail, hidden))
}
