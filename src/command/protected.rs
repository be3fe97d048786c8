//! The files that an output replaces only with `--force`.
//!
//! A slip such as `--certificate *.pvas` must lose nothing, while a script may write over its own
//! earlier output under any name. So an existing file is judged by its content first, and by its
//! name only where the content does not show that `pvas` could have written it.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use pvas::Format;

/// The most bytes of a file that are looked at.
const HEAD: u64 = 4 << 20;

/// What an output must spare.
pub struct Protected {
    /// The files that the command reads, or would read if they were there.
    pub inputs: Vec<PathBuf>,
    /// The format of the output, if that is a model.
    pub format: Option<Format>,
    /// Whether anything may be replaced.
    pub force: bool,
}

impl Protected {
    /// Why the regular file at `path` must stay, if it must. `real` is where its links lead.
    pub fn objection(&self, path: &Path, real: &Path) -> Option<&'static str> {
        if self.force {
            return None;
        }
        if self.inputs.iter().any(|input| fs::canonicalize(input).is_ok_and(|it| it == real)) {
            return Some("it is also the input");
        }
        let mut head = Vec::new();
        let read = File::open(real).and_then(|file| file.take(HEAD).read_to_end(&mut head));
        if read.is_ok() && (head.is_empty() || is_result(&head)) {
            return None;
        }
        let names = [path, real];
        let is_formula =
            |path: &&Path| path.extension().is_some_and(|it| it.eq_ignore_ascii_case("formula"));
        if names.iter().any(is_formula) {
            return Some("it is the formula of a net");
        }
        if pvas_formats::foreign_tool(&head, &real.to_string_lossy()).is_some() {
            return Some("it is a model");
        }
        let (named, found) = (names.into_iter().find_map(Format::from_path), content(&head));
        let is_lost = match self.format.filter(|format| format.can_read()) {
            // A model may be an earlier `convert` or `generate`, unless its format says otherwise.
            Some(own) if found == Some(own) => false,
            Some(own) => {
                named.is_some_and(|it| it != own) || found.is_some_and(|it| !it.can_write())
            }
            None => named.or(found).is_some_and(|it| Some(it) != self.format),
        };
        is_lost.then_some("it is a model")
    }
}

/// The format that a file's first bytes show.
fn content(head: &[u8]) -> Option<Format> {
    // Any markup is guessed to be PNML. UTF-16 has a zero beside each letter of a tag.
    let has_net = || {
        let letters: Vec<u8> = head.iter().copied().filter(|&byte| byte != 0).collect();
        let text = String::from_utf8_lossy(&letters);
        ["<pnml", ":pnml", "<net", "<place"].iter().any(|tag| text.contains(tag))
    };
    pvas_formats::guess_format(head).filter(|&format| format != Format::Pnml || has_net())
}

/// Whether a file begins as a certificate, a page, a picture, a run or Horn clauses do.
fn is_result(head: &[u8]) -> bool {
    let text = String::from_utf8_lossy(&head[..head.len().min(4096)]);
    let words: Vec<&str> = text.split_whitespace().take(3).collect();
    let openings =
        ["{\"version\":", "<!doctypehtml>", "<svgxmlns", "digraph\"The", "step,part,", ";sat:"];
    matches!(words[..], ["step", "part" | "line" | "action" | "transition", ..])
        || openings.iter().any(|opening| words.concat().starts_with(opening))
}
