//! The JSON and the exit statuses of `check`, `bounds` and `cover`.

use serde_json::json;

use crate::shell::Shell;

const FREE_STACK: &str = "counters x = 1\nstart p\np -> p : push A\n";
const LOLA: &str = "PLACE a, b; MARKING a: 2; TRANSITION t CONSUME a; PRODUCE b: 2;";

#[test]
fn check_asks_three_questions_or_only_one() {
    let shell = Shell::new().with("a.pvas", FREE_STACK);
    let all = shell.expect(1, "pvas check a.pvas --json");
    all.prints(
        r#"{"model":"a.pvas","counters":"bounded","stack":"unbounded","system":"unbounded""#,
    );
    for (part, verdict, status) in
        [("counters", "bounded", 0), ("stack", "unbounded", 1), ("system", "unbounded", 1)]
    {
        let line = shell.expect(status, &format!("pvas check --only {part} --json a.pvas")).json();
        let asked = ["counters", "stack", "system"].map(|key| line.get(key).is_some());
        assert_eq!((&line[part], asked.iter().filter(|&&it| it).count()), (&json!(verdict), 1));
    }
}

#[test]
fn bounds_are_decimal_strings_of_any_size() {
    let shell = Shell::new().with("a.pvas", FREE_STACK);
    assert_eq!(
        shell.expect(0, "pvas generate double 5 | pvas bounds - --json").out,
        r#"{"model":"-","bounds":{"x":{"at_least":"12","at_most":"12"}},"height":{"at_least":"5","at_most":"5"}}"#.to_owned() + "\n"
    );
    let height = &shell.expect(1, "pvas bounds a.pvas --json").json()["height"];
    assert_eq!(*height, json!({ "at_least": "unbounded", "at_most": "unbounded" }));
    let large = format!("1{}", "0".repeat(40));
    let shell = shell.with("b.pvas", format!("counters x = 0\nstart p\np -> q : x += {large}"));
    assert_eq!(
        shell.expect(0, "pvas bounds b.pvas --json").json()["bounds"]["x"]["at_most"],
        large
    );
}

#[test]
fn a_model_may_have_no_counters() {
    let shell = Shell::new().with("a.pvas", "start p\np -> q : push A B");
    assert_eq!(shell.expect(0, "pvas check a.pvas --json").json()["system"], "bounded");
    let line = shell.expect(0, "pvas bounds a.pvas --json").json();
    assert_eq!((&line["bounds"], &line["height"]["at_most"]), (&json!({}), &json!("2")));
}

#[test]
fn targets_of_the_flags_replace_the_files_own_and_mean_or() {
    let shell =
        Shell::new().with("a.pvas", "counters x = 0\nstart p\np -> q : x += 2\ntarget at q");
    let cover = |status, flags| {
        shell.expect(status, &format!("pvas cover a.pvas --json {flags}")).json()["coverable"]
            .clone()
    };
    assert_eq!(cover(1, ""), "yes");
    assert_eq!(cover(0, "--target 'at q, x >= 3'"), "no");
    assert_eq!(cover(1, "--target 'x >= 3' --target 'at q, x ≥ 2'"), "yes");
    assert_eq!(cover(0, "--target 'EF (x > 2)'"), "no");
}

#[test]
fn a_cover_run_has_its_initial_values_and_repeat_counts() {
    let model = "counters n >= 1, x = 0\nstart p\np -> p : n -= 1, x += 1\ntarget x >= 1000";
    let shell = Shell::new().with("a.pvas", model);
    let line = shell.expect(1, "pvas cover a.pvas --json").json();
    let number = |value: &serde_json::Value| value.as_str().unwrap().parse::<u64>().unwrap();
    assert!(number(&line["initial"]["n"]) >= 1000 && number(&line["final"]["x"]) >= 1000);
    let count = |step: &serde_json::Value| step.get("repeat").map_or(1, number);
    let steps = line["run"].as_array().unwrap();
    assert!(steps.len() <= 3);
    assert_eq!(steps.iter().map(count).sum::<u64>(), number(&line["length"]));
    shell.expect(1, "pvas cover a.pvas").prints("it starts with n = ").prints(" times)");
}

#[test]
fn a_lola_net_takes_the_formula_beside_it_unless_a_flag_gives_one() {
    let shell = Shell::new().with("a.lola", LOLA).with("far.formula", "EF (b >= 5)");
    shell.expect(2, "pvas cover a.lola").complains("no target");
    let shell = shell.with("a.formula", "EF (b >= 4)");
    shell.expect(1, "pvas cover a.lola");
    shell.expect(0, "pvas cover a.lola --formula far.formula");
    shell.expect(0, "pvas cover a.lola --target 'a >= 3'");
    shell.expect(2, "pvas cover a.lola --formula absent").complains("absent");
}

#[test]
fn a_net_has_a_stack_of_height_zero_and_is_keyed_by_place_id() {
    let net = r#"<pnml><net id="n">
        <place id="p1"><name><text>buffer</text></name><capacity><value>3</value></capacity></place>
        <transition id="t"/><arc id="a" source="t" target="p1"/></net>
        <net id="other"><place id="q"/></net></pnml>"#;
    let shell = Shell::new().with("a.xml", net);
    shell.expect(2, "pvas check a.xml").complains("--net");
    let line = shell.expect(0, "pvas bounds a.xml --net n --json").json();
    assert_eq!(line["bounds"], json!({ "p1": { "at_least": "3", "at_most": "3" } }));
    assert_eq!(line["height"], json!({ "at_least": "0", "at_most": "0" }));
    assert!(line["notes"][0].as_str().unwrap().contains("no tokens"));
    let text = shell.expect(0, "pvas bounds a.xml --net n");
    assert!(!text.prints("buffer").prints("no tokens").out.contains("p1"));
    assert_eq!(shell.expect(0, "pvas check a.xml --net 1 --json").json()["stack"], "bounded");
}

#[test]
fn a_grammar_has_displacements_and_no_stack() {
    let shell = Shell::new().with("a.gvas", "counters x = 1\nstart S\nS -> -1 S 1 | 5 T\nT -> -3");
    let line = shell.expect(0, "pvas check a.gvas --json").json();
    assert_eq!((&line["counters"], &line["system"]), (&json!("bounded"), &json!("bounded")));
    assert!(line.get("stack").is_none());
    let entry = json!({ "displacement": "2", "tree": ["S", "5", ["T", "-3"]] });
    assert_eq!(line["displacements"]["S"], entry);
    shell.expect(0, "pvas check a.gvas").prints("S(5 T(-3))");
    shell.expect(2, "pvas check a.gvas --only stack").complains("no stack");
    for (flag, greatest) in [("", "6"), ("--final-values", "3")] {
        let line = shell.expect(0, &format!("pvas bounds a.gvas --json {flag}")).json();
        assert_eq!((&line["bounds"]["x"]["at_most"], line.get("height")), (&json!(greatest), None));
    }
    shell.expect(2, "pvas check examples/double.pvas --final-values").complains("only a grammar");
}

#[test]
fn a_program_without_assertions_cannot_fail() {
    let source = "counter x = 0;\nbool b = false;\nproc main() {\nif b {\nx += 1;\n}\n}\n";
    let shell = Shell::new().with("a.prog", source);
    for flags in ["", "--target 'at 5'"] {
        let line = shell.expect(0, &format!("pvas cover a.prog --json --certificate c {flags}"));
        assert_eq!(line.json()["coverable"], "no");
        let claims = shell.expect(0, "pvas verify a.prog c").out;
        assert_eq!(claims.contains("no assertion can fail"), flags.is_empty(), "{claims}");
    }
}

#[test]
fn ordinary_files_give_the_answer_of_a_clean_one() {
    let clean = "counters x = 3\nstart p\np -> p : x -= 1, push A\n";
    let utf16: Vec<u8> =
        format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let shell = Shell::new()
        .with("crlf.pvas", format!("\u{feff}{}", clean.replace('\n', "\r\n")))
        .with("UPPER.PVAS", clean.trim_end().replace(' ', "\t"))
        .with("pasted.pvas", clean.replace("->", "→").replace("-=", "−="))
        .with("latin.pvas", [b"# caf\xe9\n", clean.as_bytes()].concat())
        .with("wide.pvas", utf16)
        .with("a model.txt", clean);
    let lines = shell.expect(0, "pvas bounds --json *.pvas *.PVAS *.txt").lines();
    assert_eq!(lines.len(), 6);
    assert!(lines.iter().all(|line| line["height"]["at_most"] == "3"));
    shell.expect(0, "pvas check --format pvas - < wide.pvas");
}
