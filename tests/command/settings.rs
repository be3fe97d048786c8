//! `--set` and `--vary`.

use serde_json::json;

use crate::shell::Shell;

const PROGRAM: &str = "const N = 2;\ncounter x = 0;\nproc f(n: 0..N) {\n    x += 3;\n    \
    if n > 0 { f(n - 1); }\n}\nproc main() { f(N); }\n";

#[test]
fn every_command_reads_the_model_with_the_values_that_are_set() {
    let shell = Shell::new().with("a.prog", PROGRAM);
    let double = "examples/double.pvas --set x=20";
    let line = shell.expect(0, &format!("pvas bounds {double} --json")).json();
    assert_eq!(
        (&line["bounds"]["x"]["at_most"], &line["set"]),
        (&json!("42"), &json!({"x": "20"}))
    );
    shell.expect(1, &format!("pvas cover {double} --target 'x >= 42'")).prints("x = 20 in place");
    shell.expect(0, &format!("pvas convert {double} --to pvas")).prints("counters x = 20\n");
    shell.expect(0, &format!("pvas run {double} --steps 0 --csv")).prints(",20,");
    shell.expect(0, &format!("pvas draw {double}")).prints("x = 20");
    shell.expect(0, &format!("pvas report {double}")).prints("x = 20 in place").prints(">42<");

    let line = "pvas bounds a.prog a.prog --set N=1 --set ' N = 4' --set x=1 --json";
    let greatest = |line: &serde_json::Value| line["bounds"]["x"]["at_least"].clone();
    assert_eq!(shell.expect(0, line).lines().iter().map(greatest).collect::<Vec<_>>(), ["16"; 2]);
}

#[test]
fn a_bad_setting_is_an_error() {
    let shell = Shell::new();
    for (setting, why) in
        [("x", "NAME=VALUE"), ("x=five", "x=five"), ("y=1", "`y`"), ("x=-1", "below 0")]
    {
        shell.expect(2, &format!("pvas check examples/double.pvas --set {setting}")).complains(why);
    }
}

#[test]
fn a_certificate_records_its_settings_and_verify_says_so() {
    let shell = Shell::new();
    shell.expect(0, "cp examples/double.pvas a.pvas; pvas bounds a.pvas --set x=2 --certificate c");
    for flags in ["a.pvas c", "a.pvas c --set x=2", "- c < a.pvas"] {
        shell.expect(0, &format!("pvas verify {flags}")).prints("with x = 2, x never exceeds 6");
    }
    let line = shell.expect(0, "pvas verify a.pvas c --json").json();
    assert_eq!(
        (&line["set"]["x"], &line["claims"][0]),
        (&json!("2"), &json!("with x = 2, x reaches 6"))
    );
    shell.expect(0, "pvas report a.pvas --certificate c").prints("x = 2 in place").prints(">6<");
    shell.expect(0, "pvas run a.pvas --certificate c --csv").prints("(start),s2,2,");

    shell.expect(1, "pvas verify a.pvas c --set x=1").prints("not made with x = 1");
    shell.expect(1, "pvas verify examples/queue.pvas c").prints("do not fit");
    let mut unset: serde_json::Value = serde_json::from_str(&shell.read("c")).unwrap();
    unset.as_object_mut().unwrap().remove("set").unwrap();
    shell.with("c", unset.to_string()).expect(1, "pvas verify a.pvas c");
}

#[test]
fn a_certificate_verifies_in_any_encoding_and_where_the_file_alone_is_too_large() {
    let net = b"<?xml version='1.0' encoding='ISO-8859-1'?><pnml><net id='m'/>\
        <net id='n'><place id='re\xe7u'/></net></pnml>";
    let huge = "const N = 1000000000;\n0..N a = 0;\nproc main() { a = *; assert a * a != 2; }";
    let shell = Shell::new().with("a.pnml", net).with("a.prog", huge);
    shell.expect(0, "pvas bounds a.pnml --net n --set reçu=4 --certificate c");
    shell.expect(0, "pvas verify a.pnml c --net n").prints("with reçu = 4, reçu never exceeds 4");
    shell.expect(0, "pvas cover a.prog --set N=3 --certificate c && pvas verify a.prog c");
}

#[test]
fn vary_adds_formulas_that_are_proved_from_both_sides() {
    let shell = Shell::new();
    let line =
        "pvas bounds examples/double.pvas examples/double.prog --vary x --json --certificate c";
    for (line, height) in shell.expect(0, line).lines().iter().zip(["x", "x + 1"]) {
        let bound = json!({"at_least": "12", "at_most": "12", "at_least_formula": "2*x + 2", "at_most_formula": "2*x + 2"});
        assert_eq!(
            (&line["bounds"]["x"], &line["height"]["at_most_formula"]),
            (&bound, &json!(height))
        );
    }
    let files = "examples/double.pvas c/double.pvas.json";
    let claims = shell.expect(0, &format!("pvas verify {files}"));
    claims.prints("x never exceeds 2*x + 2, where x in the formula is any initial value");
    claims.prints("x reaches 2*x + 2, where");
    let report = format!("pvas report {}", files.replace(' ', " --certificate "));
    shell.expect(0, &report).prints("2*x + 2 for every initial x");
    shell.expect(2, "pvas bounds examples/double.pvas --vary xx").complains("did you mean `x`");
}

#[test]
fn a_formula_has_ids_in_json_and_names_in_text() {
    let place = |id: &str, name: &str, tokens: u32| {
        format!(
            "<place id='{id}'><name><text>{name}</text></name><initialMarking><text>{tokens}</text></initialMarking></place>"
        )
    };
    let net = format!(
        "<pnml><net id='n'>{}{}{}<transition id='t'/><arc source='p1' target='t'/>\
         <arc source='p2' target='t'/><arc source='t' target='p3'/></net></pnml>",
        place("p1", "nuts", 3),
        place("p2", "bolts", 5),
        place("p3", "pairs", 0),
    );
    let shell = Shell::new().with("a.pnml", net);
    let line = "pvas bounds a.pnml --vary nuts --vary p2 --vary p1 --set bolts=2";
    let bound = &shell.expect(0, &format!("{line} --json")).json()["bounds"]["p3"];
    assert_eq!([&bound["at_most"], &bound["at_least_formula"]], ["2", "min(p1, p2)"]);
    shell.expect(0, line).prints("min(nuts, bolts) for every initial nuts and bolts");
}
