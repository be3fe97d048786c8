//! Every row of `tests/cases/expected.tsv`, with each certificate passing `pvas verify`.

use serde_json::Value as Json;

use crate::shell::{Shell, in_repository};

/// Asks a question, checks its certificate, and returns the answer with its exit status.
fn certified(shell: &Shell, question: &str, file: &str) -> (Json, i32) {
    let model = in_repository("tests/cases").join(file);
    std::fs::copy(model, shell.path("model.pvas")).unwrap();
    let ran = shell.run(&format!("rm -f c; pvas {question} model.pvas --json --certificate c"));
    let verified = shell.run("pvas verify model.pvas c");
    assert_eq!(verified.status, 0, "{file}: {ran:#?} {verified:#?}");
    (ran.json(), ran.status)
}

fn exact(bound: &Json) -> &str {
    bound["at_least"].as_str().filter(|_| bound["at_least"] == bound["at_most"]).unwrap_or("open")
}

fn rows_hold(folder: &str, count: usize) {
    let table = std::fs::read_to_string(in_repository("tests/cases/expected.tsv")).unwrap();
    let rows: Vec<&str> = table.lines().filter(|row| row.starts_with(folder)).collect();
    assert_eq!(rows.len(), count);
    let shell = Shell::new();
    for row in rows {
        let [file, counters, stack, values, height, _] = row.split('\t').collect::<Vec<_>>()[..]
        else {
            panic!("{row}");
        };
        if let Some(stack) = stack.strip_suffix('?') {
            assert_eq!(certified(&shell, "check --only counters", file).0["counters"], counters);
            let found = &shell
                .run("pvas check --only stack --timeout 0.5 --json model.pvas")
                .json()["stack"];
            assert!(found == stack || found == "unknown", "{file}: {found}");
            continue;
        }
        let system = if counters == stack { counters } else { "unbounded" };
        let (line, status) = certified(&shell, "check --jobs 2", file);
        assert_eq!(
            [&line["counters"], &line["stack"], &line["system"]],
            [counters, stack, system],
            "{file}"
        );
        assert_eq!(status, i32::from(system == "unbounded"), "{file}");
        assert_eq!(certified(&shell, "check --only system", file).0["system"], system, "{file}");

        if values != "-" || !matches!(height, "-" | "unbounded") {
            let (line, _) = certified(&shell, "bounds", file);
            let found: Vec<&str> =
                line["bounds"].as_object().unwrap().values().map(exact).collect();
            assert!(values == "-" || found.join(",") == values, "{file}: {line}");
            assert!(height == "-" || exact(&line["height"]) == height, "{file}: {line}");
        }
    }
}

#[test]
fn classic() {
    rows_hold("classic/", 7);
}

#[test]
fn many_counters() {
    rows_hold("many-counters/", 4);
}

#[test]
fn one_counter() {
    rows_hold("one-counter/", 18);
}

#[test]
fn random() {
    rows_hold("random/", 155);
}

/// Every row of `tests/cases/faults/expected.tsv`: nets that are easy to misread or to refuse.
#[test]
fn faults_in_nets() {
    let shell = Shell::new().with_copy("tests/cases/faults");
    let table = shell.read("faults/expected.tsv");
    assert_eq!(table.lines().skip(1).count(), 9);
    for row in table.lines().skip(1) {
        let [file, command, answer, _] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row}");
        };
        let line = shell
            .run(&format!("rm -f c; pvas {command} faults/{file} --json --certificate c"))
            .json();
        let (key, expected) = answer.split_once('=').unwrap();
        if key == "error" {
            assert!(line[key].as_str().is_some_and(|it| it.contains(expected)), "{row}: {line}");
            continue;
        }
        let found = line[key].as_str().unwrap_or_else(|| exact(&line["bounds"][key]));
        assert_eq!(found, expected, "{row}: {line}");
        shell.expect(0, &format!("pvas verify faults/{file} c"));
    }
}
