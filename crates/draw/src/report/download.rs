//! The certificates, inside the page. A small one is a plain link; a large one is compressed, and
//! is not looked at until it is asked for.

use std::io::{self, BufWriter, Write};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use flate2::Compression;
use flate2::write::GzEncoder;
use pvas_certificate::Certificate;
use pvas_words::{Outcome, Question};

use crate::markup::{Markup, put};

/// The most bytes of a certificate in a link, and in the page at all.
const LINKED_BYTES: usize = 256 << 10;
const MOST_BYTES: usize = 48 << 20;

/// A buffer that refuses to pass [`MOST_BYTES`].
struct Capped(Vec<u8>);

impl Write for Capped {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.len() + bytes.len() > MOST_BYTES {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn size(bytes: usize) -> String {
    if bytes < 1_000_000 {
        format!("{}&nbsp;kB", bytes.div_ceil(1000))
    } else {
        format!("{:.1}&nbsp;MB", bytes as f64 / 1e6)
    }
}

/// The link or the button for one certificate, or an error if it is too large.
fn offer(certificate: &Certificate, name: &str) -> io::Result<String> {
    let mut buffer = BufWriter::new(Capped(Vec::new()));
    certificate.write_json(&mut buffer)?;
    let Capped(json) = buffer.into_inner()?;
    let (name, size) = (Markup(name), size(json.len()));
    if json.len() <= LINKED_BYTES {
        let data = STANDARD.encode(json);
        return Ok(format!(
            "<a class=\"button\" download=\"{name}\" href=\"data:application/json;base64,{data}\">\
             {name}</a> {size}"
        ));
    }
    let mut packer = GzEncoder::new(Vec::new(), Compression::new(2));
    packer.write_all(&json)?;
    let data = STANDARD.encode(packer.finish()?);
    Ok(format!(
        "<button type=\"button\" data-download=\"{name}\">{name}</button>\
         <script type=\"application/gzip\">{data}</script> {size}"
    ))
}

pub(super) fn write(out: &mut String, title: &str, outcomes: &[&Outcome]) {
    let mut proved = outcomes.iter().filter(|it| !it.certificate.claims.is_empty()).peekable();
    if proved.peek().is_none() {
        return;
    }
    let file = title.rsplit(['/', '\\']).next().unwrap_or_default();
    let stem = file.rsplit_once('.').map_or(file, |(stem, _)| stem);
    let stem = if stem.chars().any(char::is_alphanumeric) { stem } else { "model" };
    out.push_str(
        "<section id=\"certificates\">\n<h2>Certificates</h2>\n<ul class=\"downloads\">\n",
    );
    for Outcome { question, certificate, .. } in proved {
        let question = match question {
            Question::Bounds => "bounds",
            Question::Cover => "cover",
            Question::Query => "query",
            _ => "check",
        };
        let name = format!("{stem}.{question}.json");
        let item = offer(certificate, &name).unwrap_or_else(|_| {
            let command = format!("pvas {question} {title} --certificate {name}");
            format!("Too large for a page; <code>{}</code> writes it.", Markup(&command))
        });
        put!(*out, "<li>{item}</li>\n");
    }
    put!(*out, "</ul>\n<p class=\"note\"><code>pvas verify {} CERTIFICATE</code> ", Markup(title));
    out.push_str("checks one by arithmetic alone, with no search.</p>\n</section>\n");
}
