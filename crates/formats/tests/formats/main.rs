//! The readers and writers, through the crate's public interface.

mod audit;
mod drawing;
mod errors;
mod files;
mod limits;
mod pnml;
mod readers;
mod set;
mod targets;
mod writers;

use pvas_formats::{Format, Model, ReadError, read, write};

/// Each of the small files in `tests/samples`, by name.
fn samples() -> Vec<(String, String)> {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/samples")).unwrap();
    let load = |entry: std::io::Result<std::fs::DirEntry>| {
        let entry = entry.unwrap();
        (entry.file_name().into_string().unwrap(), std::fs::read_to_string(entry.path()).unwrap())
    };
    folder.map(load).collect()
}

fn sample(name: &str) -> Model {
    let (_, text) = samples().into_iter().find(|it| it.0 == name).unwrap();
    model(Format::from_path(name).unwrap(), &text)
}

fn model(format: Format, text: &str) -> Model {
    let model = read(text.as_bytes(), "input", &format.into());
    let model = model.unwrap_or_else(|error| panic!("{}\n{text}", error.render(false)));
    model.system.validate().unwrap();
    model
}

fn error(format: Format, text: &str) -> ReadError {
    read(text.as_bytes(), "input", &format.into()).expect_err(text)
}

/// Asserts that each text is refused, with its words in the error.
#[track_caller]
fn assert_refused(format: Format, cases: &[(&str, &str)]) {
    for (text, words) in cases {
        let found = error(format, text).to_string();
        assert!(found.contains(words), "{text:?} gave {found:?}");
    }
}

/// The model as lines of `.pvas`, in which the tests state what they expect.
fn lines(model: &Model) -> Vec<String> {
    let text = write(model, Format::Pvas).unwrap();
    let lines = text.lines().filter(|&line| line != "start net");
    lines.map(|line| line.trim_start_matches("net -> net : ").to_owned()).collect()
}
