//! How errors are shown.

use pvas_formats::{Format, ReadOptions, read, write};

use crate::{error, samples};

#[test]
fn an_error_shows_its_line_with_a_caret() {
    let error = error(Format::Pvas, "counters jobs = 0\nstart p\np -> p : job += 1\n");
    let expected = "\
error: unknown counter `job`
 --> input:3:10
  |
3 | p -> p : job += 1
  |          ^^^
  |
  = help: did you mean `jobs`?";
    assert_eq!(error.render(false), expected);
}

#[test]
fn another_format_is_suggested_only_if_it_reads() {
    assert!(
        error(Format::Pvas, "counters x\nstart S\nS -> 1 S | eps").help().unwrap().contains("gvas")
    );
    assert_eq!(error(Format::Pvas, "counters x\nstart p\np -> q x += 1").help(), None);
}

#[test]
fn a_long_line_is_cut_to_a_window() {
    let symbols = "é ".repeat(50_000);
    let error = error(Format::Pvas, &format!("start p stack {symbols}? {symbols}"));
    let shown = error.render(false);
    assert!(shown.len() < 600 && shown.contains("input:1:100015"), "{shown}");
    let column =
        |sign: char| shown.lines().rev().find_map(|line| line.chars().position(|it| it == sign));
    assert_eq!(column('^'), column('?'));
}

#[test]
fn control_characters_are_harmless() {
    let text = "start p\np -> p : \"\x1b[2J\u{202e}\u{9b}\" += 1";
    let error = read(text.as_bytes(), "\x1b.pvas", &ReadOptions::default()).unwrap_err();
    for shown in [error.to_string(), error.render(false)] {
        assert!(!shown.contains(['\x1b', '\u{202e}', '\u{9b}']), "{shown:?}");
    }
}

#[test]
fn no_prefix_of_a_sample_makes_anything_panic() {
    for (name, text) in samples() {
        for end in 0..text.len() {
            match read(&text.as_bytes()[..end], &name, &ReadOptions::default()) {
                Ok(model) => assert!(write(&model, Format::Pvas).is_ok(), "{name} up to {end}"),
                Err(error) => assert!(error.render(false).starts_with("error: ")),
            }
        }
    }
}
