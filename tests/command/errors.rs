//! Bad input and bad usage.

use crate::shell::Shell;

#[test]
fn a_fault_in_a_model_is_shown_with_its_line_and_a_caret() {
    let shell = Shell::new().with("a.pvas", "counters jobs = 0\nstart p\np -> p : job += 1\n");
    for command in ["check", "bounds", "cover", "convert --to pvas", "run", "draw", "report"] {
        let ran = shell.expect(2, &format!("pvas {command} a.pvas"));
        ran.complains("a.pvas:3:10").complains("^^^").complains("did you mean `jobs`?");
        assert_eq!(ran.out, "");
    }
    let ran = shell.expect(2, "pvas check a.pvas --json");
    assert!(ran.out.starts_with(r#"{"model":"a.pvas","error":"line 3: "#) && ran.err.is_empty());
}

#[test]
fn a_file_that_cannot_be_read_is_named() {
    let shell = Shell::new().with("empty.pvas", "");
    for file in ["absent.pvas", "examples", "empty.pvas"] {
        shell.expect(2, &format!("pvas check {file}")).complains(file);
        assert!(shell.expect(2, &format!("pvas check --json {file}")).json()["error"].is_string());
    }
}

#[test]
fn a_bad_target_is_an_error_that_says_why() {
    let cover =
        |flags: &str| Shell::new().expect(2, &format!("pvas cover examples/double.pvas {flags}"));
    cover("").complains("no target");
    cover("--target 'x == 3'").complains("upward closed");
    cover("--target 'at s88'").complains("did you mean");
}

#[test]
fn bad_usage_has_status_2() {
    let shell = Shell::new();
    for arguments in [
        "",
        "chek a",
        "check",
        "check a --only heap",
        "check a --timeout -1",
        "check a --memory lots",
        "check a --jobs 0",
        "check a --format doc",
        "convert examples/double.pvas",
        "convert examples/double.pvas --to prog",
        "convert examples/double.pvas --to pnml",
        "convert examples/double.pvas --to chc",
        "generate triple 5",
        "generate double",
        "generate double -5",
        "generate double 5 --leak",
        "run examples/queue.pvas --rounds 0",
        "draw examples/queue.pvas -o a.png",
    ] {
        let ran = shell.expect(2, &format!("pvas {arguments}"));
        assert!(ran.out.is_empty() && !ran.err.is_empty(), "{ran:#?}");
    }
}

#[test]
fn a_formula_beside_a_net_warns_without_its_temporal_operator() {
    let net = "PLACE p, q; MARKING p; TRANSITION t CONSUME p; PRODUCE q;";
    let shell = Shell::new().with("a.lola", net).with("a.formula", "q > 0");
    shell.expect(1, "pvas cover a.lola").prints("no temporal operator");
    let flagged = shell.expect(1, "pvas cover a.lola --target 'q > 0'");
    assert!(!flagged.out.contains("temporal"), "{flagged:#?}");
}
