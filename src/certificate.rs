//! Certificates as files.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use serde::de::IgnoredAny;

use crate::model::read_past;
use crate::{Error, ErrorKind, Int};

/// Claims about a model, with their proofs. One that was read is not to be trusted until
/// [`Model::verify`](crate::Model::verify) has accepted it.
#[derive(Clone, Debug, PartialEq)]
pub struct Certificate {
    pub(crate) inner: pvas_certificate::Certificate,
}

impl Certificate {
    /// The most bytes that [`read`](Self::read) accepts.
    pub const MAX_BYTES: usize = 2 << 30;

    /// Reads a certificate from a file.
    pub fn open(path: impl AsRef<Path>) -> Result<Certificate, Error> {
        let file = File::open(path).map_err(Error::io)?;
        refuse_oversize(file.metadata().map_or(0, |metadata| metadata.len()))?;
        Certificate::read(file)
    }

    /// Reads a certificate in UTF-8 or UTF-16, with or without a byte-order mark.
    pub fn read(source: impl Read) -> Result<Certificate, Error> {
        let bytes = read_past(source, Certificate::MAX_BYTES)?;
        refuse_oversize(bytes.len() as u64)?;
        let text = decode(&bytes).ok_or_else(|| not_json("it is not UTF-8 or UTF-16 text"))?;
        Certificate::from_json(&text)
    }

    /// Reads a certificate from its JSON. Text that is not JSON is [`ErrorKind::Input`]; JSON that
    /// is not a certificate of a known version is [`ErrorKind::Rejected`].
    pub fn from_json(text: &str) -> Result<Certificate, Error> {
        match pvas_certificate::Certificate::from_json(text) {
            Ok(inner) => Ok(Certificate { inner }),
            Err(error) => Err(match serde_json::from_str::<IgnoredAny>(text) {
                Ok(_) => Error::new(ErrorKind::Rejected, error),
                Err(syntax) => not_json(&syntax.to_string()),
            }),
        }
    }

    /// The values that replaced the file's own when the certificate was made.
    pub fn settings(&self) -> &[(String, Int)] {
        self.inner.set()
    }

    /// The certificate as one line of JSON.
    pub fn to_json(&self) -> String {
        self.inner.to_json()
    }

    /// Writes the JSON and a newline, in many small writes.
    pub fn write_json(&self, out: impl Write) -> io::Result<()> {
        self.inner.write_json(out)
    }
}

fn refuse_oversize(bytes: u64) -> Result<(), Error> {
    if bytes > Certificate::MAX_BYTES as u64 {
        let limit = Certificate::MAX_BYTES >> 30;
        let message = format!("a certificate may have at most {limit} GiB");
        return Err(Error::new(ErrorKind::Input, message));
    }
    Ok(())
}

fn not_json(why: &str) -> Error {
    Error::new(ErrorKind::Input, format_args!("the certificate is not JSON: {why}"))
}

fn decode(bytes: &[u8]) -> Option<Cow<'_, str>> {
    // JSON begins with an ASCII character, so a zero beside it shows UTF-16 and its byte order.
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or(match bytes {
        [0, 1..=127, ..] => (UTF_16BE, 0),
        [1..=127, 0, ..] => (UTF_16LE, 0),
        _ => (UTF_8, 0),
    });
    encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..])
}
