//! Cuts a text into queries. One ends with its line, unless it plainly goes on, or with a `;`.

use std::ops::Range;

use super::text::{begins_query, parse};
use super::{Asked, Reader, WORDS};
use crate::lola::skip_comments;

/// The words and signs that cannot end a query, and that cannot begin one.
const JOINING: [&str; 12] =
    ["AND", "OR", "XOR", "and", "or", "&&", "||", "->", "<->", ",", "∧", "∨"];

/// The end of the query that begins at `start`. In LoLA's files only a `;` ends one.
fn end(source: &str, start: usize, is_lola: bool) -> usize {
    let (mut at, mut depth, mut is_quoted) = (start, 0usize, false);
    while let Some(letter) = source[at..].chars().next() {
        let after = skip_comments(&source[at..]);
        match letter {
            '"' => is_quoted = !is_quoted,
            '\\' if is_quoted && source[at + 1..].starts_with(['"', '\\']) => at += 1,
            '\n' if !is_lola => {
                let last = source[start..at].split_whitespace().next_back().unwrap_or_default();
                let first = after.split_whitespace().next().unwrap_or_default();
                let is_open = depth > 0 || JOINING.contains(&last) || ["EF", "AG"].contains(&last);
                if !JOINING.contains(&first) && (!is_open || begins_query(after) || is_quoted) {
                    return at;
                }
                at = source.len() - after.len();
                continue;
            }
            _ if is_quoted => {}
            '(' => depth += 1,
            ')' => depth = depth.saturating_sub(1),
            ';' => return at + 1,
            // Elsewhere it is LoLA's sign for "not equal".
            '#' if WORDS.iter().any(|word| word.0 == source[start..at].trim_end()) => return at,
            '{' | '/' if after.len() < source.len() - at => {
                // The comment is skipped, but not the end of its line.
                at += source[at..source.len() - after.len()].trim_end().len();
                continue;
            }
            _ => {}
        }
        at += letter.len_utf8();
    }
    at
}

fn spans(source: &str, is_lola: bool) -> Vec<Range<usize>> {
    let (mut spans, mut rest) = (Vec::new(), skip_comments(source));
    while !rest.is_empty() {
        let start = source.len() - rest.len();
        let is_comment = rest.starts_with(['#', ';']) || rest.starts_with("//");
        let stop = match is_comment {
            true => rest.find('\n').map_or(source.len(), |length| start + length),
            false => end(source, start, is_lola),
        };
        spans.extend((!is_comment).then_some(start..stop));
        rest = skip_comments(&source[stop..]);
    }
    spans
}

pub(super) fn read(reader: &Reader<'_>) -> Vec<Asked> {
    let (source, name) = (reader.source, reader.file.to_lowercase());
    let is_lola = name.ends_with(".formula")
        || name.ends_with(".task")
        || skip_comments(source).starts_with("FORMULA");
    let asked = |span: Range<usize>| {
        let words: Vec<&str> =
            source[span.clone()].trim_end_matches(';').split_whitespace().collect();
        reader
            .asked(&words.join(" "), parse(&reader.scope, &source[..span.end], span.start, is_lola))
    };
    spans(source, is_lola).into_iter().map(asked).collect()
}
