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

/// The rows of a listing in the output, with runs of blanks after the code as one `~`.
fn listing(command: &str, program: &str) -> Vec<String> {
    let text = Shell::new().with("a.prog", program).run(&format!("pvas {command} a.prog")).out;
    let row = |line: &str| {
        let (number, rest) = line.split_once(" | ")?;
        let indent = &rest[..rest.len() - rest.trim_start().len()];
        let cells: Vec<&str> =
            rest.split("   ").map(str::trim).filter(|it| !it.is_empty()).collect();
        Some(format!("{}|{indent}{}", number.rsplit(' ').next()?, cells.join(" ~ ")))
    };
    text.lines().filter_map(row).collect()
}

#[test]
fn a_counterexample_shows_its_lines_with_their_values() {
    let program = "counter x = 1;
        bool busy;
        proc twice(0..3 n, bool unread) -> 0..6 {
            return 2 * n; // a comment
        }
        proc job(0..3 size) {
            x += twice(size, busy);
            assert x < 5;
        }
        proc main() {
            let unread = 7;
            busy = true;
            post job(2);
        }";
    let expected = [
        "11|let unread = 7; ~ unread = 7",
        "12|busy = true; ~ busy = true",
        "13|post job(2); ~ pending(job) = 1, pending(job(2)) = 1",
        "6|proc job(0..3 size) { ~ the task starts, size = 2, pending(job) = 0, pending(job(2)) = 0",
        "7|x += twice(size, busy);",
        "3|  proc twice(0..3 n, bool unread) -> 0..6 { ~ n = 2, unread = true",
        "4|  return 2 * n; ~ returns 4",
        "7|x += twice(size, busy); ~ x = 5",
        "8|assert x < 5; ~ fails",
    ];
    assert_eq!(listing("cover", program), expected);
    assert_eq!(listing("run", program), expected);
    let stopped = listing("query --ask 'EF at 12'", program);
    assert_eq!(stopped, [expected[0], "12|busy = true; ~ comes next"]);
}

#[test]
fn a_loop_over_finite_data_keeps_its_first_and_last_rounds() {
    let program = "int sum;\nproc main() {\nint i = 0;\nwhile i < 500 {\ni += 1;\nsum += i;\n}\n\
        assert false;\n}";
    for command in ["cover", "run"] {
        let rows = listing(command, program);
        assert_eq!(rows[4], "|… 498 more rounds of lines 4, 5, 6 ~ sum = 124750");
        assert_eq!((rows[6].as_str(), rows.len()), ("5|i += 1; ~ i = 500", 10));
    }
}

#[test]
fn the_rounds_of_a_huge_run_add_up() {
    let program = "counter x, y; bool odd;\nproc main() {\ny += *;\nassume y >= 1000000;\n\
        while * {\nx += 1;\nodd = !odd;\n}\nassert x < 1000000000000;\n}";
    let rows = listing("cover", program);
    assert!(rows[0].starts_with("3|y += *; ~ y = 100000") && rows.len() < 40, "{rows:#?}");
    let mut x = 0u64;
    for row in &rows {
        if let Some(gap) = row.strip_prefix("|… ") {
            x += gap.split_once(" more rounds of lines 5, 6, 7").unwrap().0.parse::<u64>().unwrap();
        }
        x += u64::from(row.starts_with("6|"));
        assert!(!row.contains("x = ") || row.contains(&format!("x = {x}")), "{rows:#?}");
    }
    assert!(x >= 1_000_000_000_000);
}

#[test]
fn a_deep_recursion_shows_the_number_that_a_counter_holds() {
    let program = "proc walk(int n) {\nassert n < 70000000;\nif * { walk(n + 7); }\n}\n\
        proc main() { walk(0); }";
    let rows = listing("cover", program);
    assert_eq!(rows[1], "1|  proc walk(int n) { ~ n = 0");
    let last = "1|(depth 10000001) ~ proc walk(int n) { ~ n = 70000000";
    assert!(rows.len() < 40 && rows[rows.len() - 2].replace("  ", " ~ ") == last, "{rows:#?}");
}

#[test]
fn growth_is_shown_as_the_way_there_and_one_round() {
    let program = "counter x;\nproc f() {\nif * { f(); }\nx += 2;\n}\nproc main() { f(); }";
    let rows = listing("check --only counters", program);
    assert_eq!(rows[0], "6|proc main() { f(); }");
    assert!(rows[rows.len() - 1].contains("x += 2; ~ x = "), "{rows:#?}");
}

#[test]
fn the_names_of_an_enum_and_of_elements_are_shown_and_can_be_asked_about() {
    let shell = Shell::new();
    shell
        .expect(1, "pvas cover examples/ring.prog")
        .prints("next = BURST")
        .prints("ring[1] = FULL");
    let failure = &shell.expect(1, "pvas cover examples/ring.prog --json").json()["failure"];
    assert_eq!(failure["globals"]["ring[0]"], "FULL");
    shell.expect(0, "pvas cover examples/ring-fixed.prog");

    let shell = shell.with("a.prog", "counter q[2] = {1}; void main() { q[*] += 2; }");
    shell.expect(1, "pvas cover a.prog --target 'q[0] >= 3'");
    shell.expect(0, "pvas cover a.prog --target 'q[1] >= 3'");
    shell.expect(1, "pvas cover a.prog --target 'q[1] >= 3' --set 'q[1]=1'");
}

#[test]
fn a_free_amount_shows_its_last_value_and_hides_no_other() {
    let program = "counter x = 1;\nproc main() {\nx -= 1; x += *; assume x == 3;\nassert false;\n}";
    assert_eq!(listing("cover", program)[0], "3|x -= 1; x += *; assume x == 3; ~ x = 0, x = 3");
}
