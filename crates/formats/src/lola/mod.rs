//! `.lola`: the place/transition nets of LoLA 2.

mod comments;
mod read;
mod write;

pub(crate) use comments::{as_lola_reads, skip_comments};
pub(crate) use read::read;
pub(crate) use write::write;

const KEYWORDS: [&str; 9] =
    ["PLACE", "SAFE", "MARKING", "TRANSITION", "CONSUME", "PRODUCE", "WEAK", "STRONG", "FAIR"];

/// Whether a character cannot be part of a name.
fn separates(letter: char) -> bool {
    matches!(letter, ',' | ';' | ':' | '(' | ')' | '{' | '}') || crate::lexer::is_blank(letter)
}
