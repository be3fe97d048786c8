//! The file formats and their names.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use pvas_source::quote;

/// A file format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// `.pvas`: a pushdown system with counters.
    Pvas,
    /// `.gvas`: a grammar with counters.
    Gvas,
    /// `.prog`: a recursive program. Read only.
    Prog,
    /// `.pco`: a pushdown counter system of PCo. Read only.
    Pco,
    /// `.pnml` or `.xml`: a place/transition net.
    Pnml,
    /// `.spec`: a net of mist, with its target.
    Spec,
    /// `.lola`: a net of LoLA.
    Lola,
    /// `.net`: a net of Tina. Read only.
    Net,
    /// `.smt2`: Horn clauses in SMT-LIB. Written only.
    Chc,
}

impl Format {
    /// Every format.
    pub const ALL: &[Format] = {
        use Format::*;
        &[Pvas, Gvas, Prog, Pco, Pnml, Spec, Lola, Net, Chc]
    };

    /// The name that selects the format on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Format::Pvas => "pvas",
            Format::Gvas => "gvas",
            Format::Prog => "prog",
            Format::Pco => "pco",
            Format::Pnml => "pnml",
            Format::Spec => "spec",
            Format::Lola => "lola",
            Format::Net => "net",
            Format::Chc => "chc",
        }
    }

    /// The format with this name or extension, in any case.
    pub fn from_name(name: &str) -> Option<Format> {
        match name.trim_start_matches('.').to_ascii_lowercase().as_str() {
            "xml" | "tapn" => Some(Format::Pnml),
            "mist" => Some(Format::Spec),
            "tina" => Some(Format::Net),
            "smt2" => Some(Format::Chc),
            name => Format::ALL.iter().copied().find(|format| format.name() == name),
        }
    }

    /// The format that a file's extension stands for.
    ///
    /// ```
    /// # use pvas_formats::Format;
    /// assert_eq!(Format::from_path("nets/Mutex.XML"), Some(Format::Pnml));
    /// ```
    pub fn from_path(path: impl AsRef<Path>) -> Option<Format> {
        Format::from_name(path.as_ref().extension()?.to_str()?)
    }

    /// Whether there is a reader for the format.
    pub fn can_read(self) -> bool {
        self != Format::Chc
    }

    /// Whether there is a writer for the format.
    pub fn can_write(self) -> bool {
        !matches!(self, Format::Prog | Format::Pco | Format::Net)
    }

    /// The names of the formats that pass `test`, for a message.
    pub(crate) fn list(test: fn(Format) -> bool) -> String {
        let formats = Format::ALL.iter().filter(|&&format| test(format));
        formats.map(|format| format.name()).collect::<Vec<_>>().join(", ")
    }
}

impl fmt::Display for Format {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.name())
    }
}

/// A name that is no format's.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("unknown format {}; the formats are {}", quote(.0), Format::list(|_| true))]
pub struct UnknownFormat(String);

impl FromStr for Format {
    type Err = UnknownFormat;

    fn from_str(name: &str) -> Result<Format, UnknownFormat> {
        Format::from_name(name).ok_or_else(|| UnknownFormat(name.into()))
    }
}
