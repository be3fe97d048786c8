//! Programs as files, and targets in their terms.

use std::collections::BTreeSet;

use pvas_formats::{ReadOptions, parse_target, read};

use crate::explore::search;

const TEXT: &str = "counter x;
proc job(bool urgent) {
    x += 1;
    if false {
        x += 9;
    }
}
proc main() { post job(true); post job(false); }
";

/// The values of the first counter with which runs meet a target.
fn values(text: &str, target: &str) -> String {
    let model = read(text.as_bytes(), "a.prog", &ReadOptions::default()).unwrap();
    let targets = parse_target(&model, target).unwrap();
    let (mut system, mut map) = (model.system, model.program.unwrap());
    map.fit(&mut system, &targets);
    let reached = search((&system, &map), 9, 9, |_, _| {}).0;
    let there = reached.iter().filter(|at| targets.iter().any(|target| at.meets(target)));
    let values: BTreeSet<_> = there.map(|at| at.counters[0].to_string()).collect();
    Vec::from_iter(values).join(" ")
}

#[test]
fn a_target_names_counters_queues_procedures_and_lines() {
    for (text, expected) in [
        ("pending(job) >= 2", true),
        ("pending(job) >= 3", false),
        ("pending(job(true)) >= 1, x >= 1", true),
        ("pending(job(true)) >= 2", false),
        ("at job, x >= 2", true),
        ("at main, x >= 1", false),
        ("at 3, x >= 1", true),
        ("at 3, x >= 2", false),
        ("at 5", false),
    ] {
        assert_eq!(!values(TEXT, text).is_empty(), expected, "{text}");
    }
}

#[test]
fn line_ends_and_byte_order_marks_change_nothing() {
    let system = |text: &str| read(text.as_bytes(), "-", &ReadOptions::default()).unwrap().system;
    for other in [TEXT.replace('\n', "\r\n"), TEXT.replace('\n', "\r"), format!("\u{feff}{TEXT}")] {
        assert_eq!(system(&other), system(TEXT));
    }
}

#[test]
fn a_line_is_met_where_a_statement_starts() {
    let text = "counter x; bool b;
         proc main() {
             b = true;
             x += 1;
             b = false;
             if b { x += 5; }
             else if !idle() {
                 x += *;
             }
             b = true &&
                 idle();
         }
         proc idle() -> bool { x += 1; return false; }";
    for (place, expected) in [
        ("3", "0"),
        ("line 4", "0"),
        ("6", "1"),
        ("7", "1"),
        ("8", "2"),
        ("12", "3 4 5 6 7 8 9"),
        ("13, x >= 9", "9"),
        ("3, at 4", ""),
        ("3, at main", "0"),
        ("4, NOT at 3", "0"),
        ("3, NOT at 3", ""),
        ("3, NOT at main", ""),
        ("12, at end", ""),
    ] {
        assert_eq!(values(text, &format!("at {place}")), expected, "{place}");
    }
    assert_eq!(values("counter x;\nproc main() { x += 1; }", "at 2"), "0");
    assert_eq!(values("counter x; proc end() { } proc main() { end(); x++; }", "at end"), "0");
    let model = read(text.as_bytes(), "a.prog", &ReadOptions::default()).unwrap();
    for place in ["1", "9", "11", "line 11", "mian"] {
        let error = parse_target(&model, &format!("at {place}")).unwrap_err();
        assert_eq!(error.message(), format!("no procedure or statement is at `{place}`"));
    }
}

#[test]
fn a_name_is_the_same_with_its_accents_apart() {
    let text = "counter rec\u{327}u; proc d\u{e9}j\u{e0}() { re\u{e7}u += 1; }
                proc main() { de\u{301}ja\u{300}(); }";
    assert_eq!(values(text, "at de\u{301}j\u{e0}, re\u{e7}u >= 1"), "1");
}
