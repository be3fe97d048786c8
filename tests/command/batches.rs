//! Several files at once.

use crate::shell::Shell;

fn shell() -> Shell {
    let shell = Shell::new().with("bad.pvas", "counters x = 0\nstart p\np -> p : y += 1");
    let models = "pvas generate ackermann 5 5 -o hard.pvas && cp examples/queue.pvas grows.pvas";
    shell.expect(0, &format!("{models} && cp examples/double.pvas fine.pvas"));
    shell
}

#[test]
fn the_status_is_the_first_of_2_1_3_0_that_occurs() {
    let shell = shell();
    for (status, files) in
        [(0, "fine fine"), (3, "hard fine"), (1, "fine grows hard"), (2, "grows bad absent fine")]
    {
        let files: Vec<String> = files.split(' ').map(|name| format!("{name}.pvas")).collect();
        let line = format!("pvas bounds --json --memory 40M {}", files.join(" "));
        let lines = shell.expect(status, &line).lines();
        assert!(lines.iter().map(|line| line["model"].as_str().unwrap()).eq(&files), "{lines:?}");
    }
}

#[test]
fn one_files_failure_touches_no_other() {
    let lines =
        shell().expect(2, "pvas bounds --json --memory 40M bad.pvas hard.pvas fine.pvas").lines();
    assert!(lines[0]["error"].as_str().unwrap().starts_with("line 3: "));
    assert_eq!(lines[1]["stopped"], "memory");
    assert_eq!(lines[2]["bounds"]["x"]["at_most"], "12");
}

#[test]
fn a_file_whose_process_is_killed_is_unknown() {
    let line = "ulimit -c 0; ulimit -t 1; pvas bounds --json --timeout 0 hard.pvas fine.pvas";
    let lines = shell().expect(3, line).lines();
    assert!(lines[0]["reason"].as_str().unwrap().contains("signal"));
    assert_eq!(lines[1]["bounds"]["x"]["at_most"], "12");
}

#[test]
fn every_flag_reaches_every_file() {
    let grammar = "counters x = 1\nstart S\nS -> 5 -3";
    let shell = shell().with("-g", grammar).with("f", "EF (x >= 4)");
    let lines =
        "pvas cover --format gvas --final-values --jobs 2 --json --formula f -- -g - < ./-g";
    assert!(shell.expect(0, lines).lines().iter().all(|line| line["coverable"] == "no"));
    shell.expect(1, "pvas cover --target 'x >= 99' --target 'x >= 12' fine.pvas fine.pvas");
    let only = shell.expect(1, "pvas check --only stack fine.pvas grows.pvas");
    assert!(!only.prints("fine.pvas\n  stack").out.contains("counters"));
    shell.expect(2, "pvas check - -").complains("only once");
}

#[test]
fn certificates_go_into_a_folder_under_distinct_names() {
    let shell = shell();
    shell.expect(0, "mkdir other && cp grows.pvas other/fine.pvas");
    shell.expect(1, "pvas check fine.pvas other/fine.pvas --certificate proofs");
    shell.expect(0, "pvas verify fine.pvas proofs/fine.pvas.json");
    shell.expect(0, "pvas verify other/fine.pvas proofs/fine.pvas.2.json");
    shell.expect(1, "pvas check grows.pvas --certificate proofs");
    shell.expect(0, "pvas verify grows.pvas proofs/grows.pvas.json");
    shell.expect(2, "pvas check fine.pvas grows.pvas --certificate bad.pvas").complains("folder");
}
