//! What a reader reports about a bad place in its text.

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
        let tolerance = name.chars().count().div_ceil(3).min(8);
        let nearest = known
            .into_iter()
            .filter(|other| name.len() <= 200 && other.len().abs_diff(name.len()) <= 4 * tolerance)
            .map(|other| (strsim::osa_distance(&name.to_lowercase(), &other.to_lowercase()), other))
            .min();
        match nearest {
            Some((distance, other)) if distance <= tolerance => {
                self.help(format!("did you mean `{other}`?"))
            }
            _ => self,
        }
    }
}
