//! From bytes to text, for every format. The text has no byte-order mark and no NUL, and every
//! line ends in `\n` alone, so no reader knows how its file was saved.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use pvas_source::{Diagnostic, Parsed, quote};

use crate::limits::MAX_FILE_BYTES;

const SIGNATURES: [(&[u8], &str); 6] = [
    (b"\x1f\x8b", "a gzip archive"),
    (b"PK\x03\x04", "a zip archive"),
    (b"\xfd7zXZ", "an xz archive"),
    (b"\x28\xb5\x2f\xfd", "a zstd archive"),
    (b"%PDF-", "a PDF document"),
    (b"{\\rtf", "an RTF document"),
];

pub(crate) fn decode(bytes: &[u8]) -> Parsed<String> {
    if bytes.len() > MAX_FILE_BYTES {
        let limit = MAX_FILE_BYTES >> 20;
        return Err(Diagnostic::unplaced(format!("a file may have at most {limit} MiB")));
    }
    if let Some((_, kind)) = SIGNATURES.iter().find(|(start, _)| bytes.starts_with(start)) {
        return Err(Diagnostic::unplaced(format!("this is {kind}, not a text file"))
            .help("unpack it, or save the model as plain text"));
    }
    let text = characters(bytes)?;
    // Old DOS editors end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\x1a', '\0']);
    if text.contains('\0') {
        return Err(Diagnostic::unplaced("this is not a text file: it has NUL bytes"));
    }
    let mut text = if text.contains('\r') { without_returns(text) } else { text.to_owned() };
    let breaks = ['\u{85}', '\u{2028}', '\u{2029}'];
    if !text.is_ascii() && text.contains(breaks) {
        text = text.replace(breaks, "\n");
    }
    Ok(text)
}

fn without_returns(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    for (index, piece) in text.split('\r').enumerate() {
        if index > 0 && !piece.starts_with('\n') {
            plain.push('\n');
        }
        plain.push_str(piece);
    }
    plain
}

fn characters(bytes: &[u8]) -> Parsed<Cow<'_, str>> {
    let encoding = match bytes {
        [0xff, 0xfe, 0, 0, ..] => return utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] => return utf32(bytes, u32::from_be_bytes),
        _ => match Encoding::for_bom(bytes).map(|it| it.0).or_else(|| unmarked_utf16(bytes)) {
            Some(encoding) => encoding,
            None => declared(bytes)?.unwrap_or(UTF_8),
        },
    };
    if encoding == UTF_8 {
        return Ok(utf8_or_latin1(bytes));
    }
    let text = encoding.decode_without_bom_handling_and_without_replacement(bytes);
    text.ok_or_else(|| damaged(encoding.name()))
}

fn damaged(encoding: &str) -> Diagnostic {
    Diagnostic::unplaced(format!("the file starts as {encoding} text, but is not valid {encoding}"))
}

fn utf32(bytes: &[u8], word: fn([u8; 4]) -> u32) -> Parsed<Cow<'_, str>> {
    let (words, rest) = bytes.as_chunks();
    let text: Option<String> = words.iter().map(|&it| char::from_u32(word(it))).collect();
    text.filter(|_| rest.is_empty()).map(Cow::Owned).ok_or_else(|| damaged("UTF-32"))
}

/// Every format's punctuation is ASCII, so in UTF-16 one byte of many pairs is 0.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let (pairs, _) = bytes[..bytes.len().min(4096)].as_chunks::<2>();
    let zeros = |side: usize| pairs.iter().filter(|it| it[side] == 0 && it[1 - side] != 0).count();
    let (first, second) = (zeros(0), zeros(1));
    let encoding = if first > second { UTF_16BE } else { UTF_16LE };
    (first.abs_diff(second) * 8 > pairs.len()).then_some(encoding)
}

/// The encoding that an XML declaration names.
fn declared(bytes: &[u8]) -> Parsed<Option<&'static Encoding>> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(256)]);
    let label = (head.trim_start().strip_prefix("<?xml"))
        .and_then(|rest| rest.split('>').next()?.split_once("encoding"))
        .and_then(|(_, rest)| rest.split(['"', '\'']).nth(1));
    let Some(label) = label else { return Ok(None) };
    // Java's names for the encodings have other punctuation than the standard ones.
    let spellings = [label.into(), label.replace('_', "-"), label.replace("MS", "windows-")];
    match spellings.iter().find_map(|it: &String| Encoding::for_label_no_replacement(it.as_bytes()))
    {
        // The declaration was legible as ASCII, so a claim of UTF-16 is left from an earlier life.
        Some(encoding) => Ok(Some(encoding.output_encoding())),
        None if bytes.is_ascii() => Ok(None),
        None => Err(Diagnostic::unplaced(format!("unknown encoding {}", quote(label)))
            .help("save the file as UTF-8")),
    }
}

/// Bytes that are not UTF-8 are taken as Latin-1, in its Windows form.
fn utf8_or_latin1(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.into();
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text.into()
}
