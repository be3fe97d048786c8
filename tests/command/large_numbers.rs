//! Models whose numbers are far too large to be listed, each with its certificate verified.

use serde_json::Value as Json;

use crate::shell::Shell;

/// Asks a question, and checks that the whole answer comes with a certificate.
fn certified(shell: &Shell, question: &str, file: &str) -> Json {
    let line =
        shell.run(&format!("pvas {question} {file} --json --timeout 600 --certificate c")).json();
    assert!(line["stopped"].is_null(), "{file}: {line}");
    shell.expect(0, &format!("pvas verify {file} c"));
    line
}

/// A verdict, or a value that is proved from both sides.
fn field<'a>(line: &'a Json, key: &str) -> &'a str {
    let bound = if key == "height" { &line[key] } else { &line["bounds"][key] };
    let exact = bound["at_least"].as_str().filter(|_| bound["at_least"] == bound["at_most"]);
    line[key].as_str().or(exact).unwrap_or("open")
}

fn answers(shell: &Shell, file: &str, question: &str, expected: &str) {
    let line = certified(shell, question, file);
    for (key, value) in expected.split(' ').filter_map(|it| it.split_once('=')) {
        assert_eq!(field(&line, key), value, "{file}: {line}");
    }
}

fn rows(shell: &Shell, folder: &str) -> Vec<[String; 3]> {
    let cells =
        |row: &str| row.split('\t').map(String::from).collect::<Vec<_>>().try_into().unwrap();
    shell.read(&format!("{folder}/expected.tsv")).lines().skip(1).map(cells).collect()
}

#[test]
fn models_that_an_engineer_writes_first() {
    let shell = Shell::new().with_copy("tests/cases/natural");
    let rows = rows(&shell, "natural");
    assert_eq!(rows.len(), 16);
    for [file, question, expected] in rows {
        answers(&shell, &format!("natural/{file}"), &question, &expected);
    }
}

#[test]
fn generated_systems_with_large_initial_values() {
    let shell = Shell::new().with_copy("tests/cases/large");
    let rows = rows(&shell, "large");
    assert_eq!(rows.len(), 18);
    for [file, values, height] in rows {
        let named =
            ["x", "y", "z"].iter().zip(values.split(',')).map(|(name, it)| format!("{name}={it} "));
        answers(
            &shell,
            &format!("large/{file}"),
            "bounds",
            &format!("{}height={height}", named.collect::<String>()),
        );
    }
}

const SHUTTLE: &str =
    "start a\na -> a : x -= 1, y += 1\na -> b : x == 0\nb -> b : y -= 1, x += 1\n";

#[test]
fn an_inner_loop_with_another_count_in_each_round() {
    let shell = Shell::new()
        .with("endless.pvas", format!("counters x = 1, y\n{SHUTTLE}b -> a : y == 0, x += 1\n"))
        .with(
            "long.pvas",
            format!(
                "counters n = 1000000000000, x = 1, y\n{SHUTTLE}b -> a : y == 0, x += 1, n -= 1\n"
            ),
        );
    answers(&shell, "endless.pvas", "bounds", "x=unbounded y=unbounded");
    answers(&shell, "long.pvas", "bounds", "x=1000000000001 y=1000000000001");
    assert!(shell.read("c").starts_with("{\"version\":2") && shell.read("c").contains("schemes"));
}

#[test]
fn tests_from_above_and_resets() {
    let skipping = |stop: u32| {
        format!(
            "counter d; proc f() {{ if d == {stop} {{ return; }} d += 2; if * {{ f(); }} d -= 2; }} proc main() {{ f(); }}"
        )
    };
    let product = "counter a = 1000000, b = 3000000, t, p; proc main() {
        while a > 0 { a--; while b > 0 { b--; t++; p++; } while t > 0 { t--; b++; } } }";
    let reset = "counters x = 1000000000000, y, z\nstart a\na -> a : x -= 2, y += 3\na -> b : x = 0
        b -> b : y -= 5, z += 2, push A\nb -> c : y <= 4\nc -> c : pop A, x += 7\n";
    let shell =
        (Shell::new().with("odd.prog", skipping(1_000_001)).with("even.prog", skipping(1_000_000)))
            .with("product.prog", product)
            .with("reset.pvas", reset);
    answers(&shell, "odd.prog", "bounds", "d=unbounded height=unbounded");
    answers(&shell, "even.prog", "bounds", "d=1000000 height=500001");
    answers(&shell, "product.prog", "bounds", "p=3000000000000");
    answers(&shell, "reset.pvas", "bounds", "x=2100000000000 z=600000000000 height=300000000000");
}

#[test]
fn formulas_meet_from_both_sides() {
    let late = "counters x = 30\nstart a\na -> b : x -= 9\nb -> b : x -= 1, push A\nb -> c\nc -> c : pop A, x += 2\n";
    let scarce = "counters x = 5, y = 7\nstart a\na -> a : x -= 2, y -= 1, push A\n";
    let shell = Shell::new().with("late.pvas", late).with("scarce.pvas", scarce);
    for (file, vary, pointer, expected) in [
        ("examples/double.pvas", "--vary x", "/bounds/x", "2*x + 2"),
        ("late.pvas", "--vary x", "/bounds/x", "max(x, 2*x - 18)"),
        ("scarce.pvas", "--vary x --vary y", "/height", "min(x / 2, y)"),
    ] {
        let line = certified(&shell, &format!("bounds {vary}"), file);
        let bound = line.pointer(pointer).unwrap();
        assert_eq!(
            [&bound["at_least_formula"], &bound["at_most_formula"]],
            [expected; 2],
            "{file}"
        );
    }
}

#[test]
fn a_small_model_keeps_a_certificate_of_version_1() {
    let shell = Shell::new();
    for jobs in [1, 2, 16] {
        certified(&shell, &format!("bounds --jobs {jobs}"), "examples/double.pvas");
        assert!(shell.read("c").starts_with("{\"version\":1"));
    }
}
