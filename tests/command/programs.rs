//! Programs whose answers could mislead: targets on lines, large numbers, and notes on good news.

use pvas::{Model, Options, Question};

use crate::shell::{Shell, in_repository};

fn shell() -> Shell {
    Shell::new().with_copy("tests/programs")
}

#[test]
fn a_line_is_not_met_in_the_middle_of_its_statement() {
    for (file, line) in [("at-star", 3), ("at-call", 7)] {
        let cover = |line| format!("pvas cover programs/{file}.prog --target 'at {line}, x >= 1'");
        shell().expect(0, &cover(line)).prints(&format!("no run gets to line {line}, x >= 1"));
        shell().expect(1, &cover(line + 1)).prints(&format!("gets to line {}, x >= 1", line + 1));
    }
}

#[test]
fn a_target_is_reported_as_the_line_that_was_asked() {
    let shell = shell();
    for line in 5..=7 {
        let target = format!("at {line}, x >= 6");
        let cover = format!(
            "rm -f c; pvas cover programs/wrong-line.prog --target '{target}' --certificate c"
        );
        shell.expect(1, &cover).prints(&format!("gets to line {line}, x >= 6\n"));
        let claims =
            &shell.expect(0, "pvas verify programs/wrong-line.prog c --json").json()["claims"];
        assert_eq!(claims[0], format!("the target is coverable: at line {line}, x >= 6"));
        shell.expect(0, "pvas run programs/wrong-line.prog --certificate c");
    }
}

#[test]
fn an_int_that_nothing_reads_is_no_obstacle() {
    let answer = shell().expect(1, "pvas check programs/int-recursion.prog --json").json();
    assert_eq!([&answer["counters"], &answer["stack"]], ["bounded", "unbounded"]);
}

#[test]
fn a_depth_with_too_many_values_is_a_counter() {
    let text = "proc walk(int depth) {
            assert depth != 70;
            if * { walk(depth + 7); }
        }
        proc main() { walk(1); walk(0); }";
    let shell = Shell::new().with("a.prog", text);
    let answer = shell.expect(1, "pvas cover a.prog --json --certificate c").json();
    let calls = &answer["failure"]["calls"];
    assert_eq!([&calls[0]["locals"]["depth"], &answer["failure"]["depth"]], ["70", "11"]);
    shell.expect(0, "pvas verify a.prog c");
}

fn doubts(file: &str, question: Question) -> Vec<String> {
    let model = Model::open(in_repository(file)).unwrap();
    model.ask(question, &Options::new()).unwrap().doubts()
}

#[test]
fn good_news_for_a_bad_reason_gets_a_note() {
    let stop = "line 5: a run can stop here without failing, since live would go below zero";
    let missed = "line 6: no run reaches this assertion";
    assert_eq!(doubts("tests/programs/double-free.prog", Question::Cover), [stop, missed]);
    assert_eq!(doubts("tests/programs/double-free.prog", Question::Check), [stop]);
    let overflow = "line 2: a run can fail here, and then goes no further: \
                    the parameter `depth` of `walk` leaves its range 0..50";
    for question in [Question::Check, Question::Bounds] {
        assert_eq!(doubts("tests/programs/range-overflow.prog", question), [overflow]);
    }
}

#[test]
fn bad_news_and_sound_programs_get_none() {
    assert_eq!(doubts("tests/programs/range-overflow.prog", Question::Cover), [""; 0]);
    for question in [Question::Check, Question::Bounds, Question::Cover] {
        assert_eq!(doubts("examples/double.prog", question), [""; 0]);
    }
}

#[test]
fn a_large_range_is_bounded_exactly_and_its_overflow_is_noted() {
    let text =
        "proc walk(0..100000000 depth) {\n if * { walk(depth + 1); }\n}\nproc main() { walk(0); }";
    let shell = Shell::new().with("a.prog", text);
    let answer = shell.expect(0, "pvas bounds a.prog --json --certificate c").json();
    assert_eq!([&answer["height"]["at_least"], &answer["height"]["at_most"]], ["100000001"; 2]);
    assert!(answer["notes"][0].as_str().unwrap().starts_with("line 2: a run can fail here"));
    shell.expect(0, "pvas verify a.prog c");
}
