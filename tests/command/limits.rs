//! Time, memory and Ctrl-C. No test asserts how long anything takes.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use serde_json::{Value as Json, json};

use crate::shell::Shell;

/// A folder with `hard.pvas`, whose greatest value no search will ever reach.
fn shell() -> Shell {
    let shell = Shell::new();
    shell.expect(0, "pvas generate ackermann 5 5 -o hard.pvas");
    shell
}

#[test]
fn a_search_that_is_cut_short_reports_both_ends_and_its_reason() {
    let shell = shell();
    let line = shell.expect(3, "pvas bounds hard.pvas --json --timeout 1 --certificate c").json();
    assert_eq!((&line["stopped"], &line["reason"]), (&json!("time"), &json!("time limit reached")));
    let x = &line["bounds"]["x"];
    assert!(x["at_least"].as_str().unwrap().bytes().all(|digit| digit.is_ascii_digit()));
    assert_eq!(x.get("at_most"), Some(&Json::Null));
    shell.expect(0, "pvas verify hard.pvas c");
    shell.expect(3, "pvas bounds hard.pvas --timeout 0.3").prints("time limit reached");
}

#[test]
fn the_memory_limit_holds_in_the_search_and_in_reading() {
    let shell = shell();
    assert_eq!(
        shell.expect(3, "pvas bounds hard.pvas --json --memory 40M").json()["stopped"],
        "memory"
    );
    let endless = "yes 'p -> p' | pvas check - --json --memory 40M";
    let line = shell.expect(3, endless).json();
    assert_eq!((&line["counters"], &line["stopped"]), (&json!("unknown"), &json!("memory")));
    shell.expect(3, "yes | pvas convert - --to pvas --memory 40M -o out").complains("memory");
    assert!(!shell.path("out").exists());
}

#[test]
#[cfg(target_os = "linux")]
fn a_cap_on_the_address_space_ends_in_unknown() {
    let shell = shell();
    for flag in ["", "--memory 0"] {
        let line = format!("ulimit -v 200000; pvas bounds hard.pvas --json {flag}");
        assert_eq!(shell.expect(3, &line).json()["stopped"], "memory");
    }
}

/// Runs a line whose standard input never ends. With `interrupt`, sends Ctrl-C once it reads.
fn stalled(line: &str, interrupt: bool) -> (Option<i32>, Vec<Json>) {
    let shell = shell();
    let mut command = shell.command(&format!("exec {line}"));
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    if interrupt {
        // This is more than a pipe holds, so the command has begun to read when it is through.
        input.write_all(&vec![b'\n'; 4 << 20]).unwrap();
        shell.expect(0, &format!("kill -INT {}", child.id()));
    }
    let lines = BufReader::new(child.stdout.take().unwrap()).lines();
    let lines = lines.map(|line| serde_json::from_str(&line.unwrap()).unwrap()).collect();
    (child.wait().unwrap().code(), lines)
}

#[test]
fn the_time_limit_holds_while_reading() {
    for (command, key) in [("cover -", "coverable"), ("verify hard.pvas -", "certificate")] {
        let (status, lines) = stalled(&format!("pvas {command} --json --timeout 0.1"), false);
        assert_eq!(status, Some(3));
        assert_eq!((&lines[0][key], &lines[0]["stopped"]), (&json!("unknown"), &json!("time")));
    }
}

#[test]
fn ctrl_c_reports_the_current_file_and_marks_the_rest_unknown() {
    let line = "pvas check --json --timeout 0 examples/double.pvas - examples/queue.pvas";
    let (status, lines) = stalled(line, true);
    let results: Vec<_> =
        lines.iter().map(|it| [it["system"].as_str(), it["reason"].as_str()]).collect();
    let interrupted = [Some("unknown"), Some("interrupted")];
    assert_eq!(
        (status, results),
        (Some(3), vec![[Some("bounded"), None], interrupted, interrupted])
    );
}

#[test]
fn a_run_without_end_stops_at_the_time_limit_and_leaves_no_file() {
    let shell = Shell::new().with("a.pvas", "start p\np -> p");
    let line = "pvas run a.pvas --steps 99999999999999 --timeout 0.2 -o out.csv";
    shell.expect(3, line).complains("time limit");
    assert_eq!(shell.expect(0, "ls -A").out, "a.pvas\nexamples\n");
}
