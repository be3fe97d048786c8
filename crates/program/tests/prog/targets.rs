//! Programs as files, and targets in their terms.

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

#[test]
fn a_target_names_counters_queues_procedures_and_lines() {
    let model = read(TEXT.as_bytes(), "jobs.prog", &ReadOptions::default()).unwrap();
    let reached = search((&model.system, model.program.as_ref().unwrap()), 99, 9, |_, _| {}).0;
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
        let targets = parse_target(&model, text).unwrap();
        let met = reached.iter().any(|at| targets.iter().any(|target| at.meets(target)));
        assert_eq!(met, expected, "{text}");
    }
}

#[test]
fn line_ends_and_byte_order_marks_change_nothing() {
    let system = |text: &str| read(text.as_bytes(), "-", &ReadOptions::default()).unwrap().system;
    for other in [TEXT.replace('\n', "\r\n"), TEXT.replace('\n', "\r"), format!("\u{feff}{TEXT}")] {
        assert_eq!(system(&other), system(TEXT));
    }
}
