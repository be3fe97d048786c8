//! `pvas query`.

use serde_json::{Value as Json, json};

use crate::shell::Shell;

const ORDER: &str = "examples/order.lola";

/// Each query's answer, greatest value or `error`, once the certificate has been verified.
fn answers(shell: &Shell, status: i32, model: &str, flags: &str) -> Vec<String> {
    let line = shell
        .expect(status, &format!("pvas query {model} {flags} --json --certificate c.json"))
        .json();
    shell.expect(0, &format!("pvas verify {model} c.json"));
    let word =
        |it: &Json| it["answer"].as_str().or(it["at_most"].as_str()).unwrap_or("error").to_owned();
    line["queries"].as_array().unwrap().iter().map(word).collect()
}

fn pnml(nodes: &str, arcs: &str, after: &str) -> String {
    let node = |id: &str| match id.strip_suffix('*') {
        Some(id) => {
            format!("<place id='{id}'><initialMarking><text>1</text></initialMarking></place>")
        }
        None if id.starts_with('t') => format!("<transition id='{id}'/>"),
        None => format!("<place id='{id}'/>"),
    };
    let arc = |ends: &str| {
        let (from, to) = ends.split_once('-').unwrap();
        format!("<arc id='{ends}' source='{from}' target='{to}'/>")
    };
    let parts: String = nodes.split(' ').map(node).chain(arcs.split(' ').map(arc)).collect();
    format!("<pnml><net id='N'>{parts}{after}</net></pnml>")
}

#[test]
fn every_notation_means_what_it_says() {
    let cases = [
        ("AG start + unpaid + paid + end = 1", "true"),
        ("AG (start + unsent) + sent = 1", "false"),
        ("EF end = 1 and sent != 0", "true"),
        ("EF paid > unsent + sent", "false"),
        ("AG (paid = 1 -> !fireable(cancel))", "true"),
        ("AG (fireable(pay) <-> FIREABLE(cancel))", "true"),
        ("AG (fireable(pay) XOR fireable(cancel))", "false"),
        ("A G (deadlock => end >= 1)", "true"),
        ("NOT EF close && start < 1", "false"),
        ("IMPOSSIBLE INITIAL AND end = 1", "true"),
        ("max 2*paid + 3*sent - end + 1", "6"),
        ("MAX(end)", "1"),
        ("AF end = 1", "error"),
        ("EF AG end = 1", "error"),
        ("EF ned = 1", "error"),
        ("safe", "true"),
    ];
    let flags: String = cases.iter().map(|(query, _)| format!(" --ask '{query}'")).collect();
    assert_eq!(answers(&Shell::new(), 2, ORDER, &flags), cases.map(|it| it.1));
}

#[test]
fn the_status_says_whether_something_is_wrong() {
    let shell = Shell::new();
    for (status, query) in
        [(1, "deadlock"), (0, "safe"), (1, "EF end = 1"), (0, "EF end = 2"), (1, "AG end = 0")]
    {
        shell.expect(status, &format!("pvas query {ORDER} --ask '{query}'"));
    }
    assert_eq!(answers(&shell, 1, "examples/queue.pvas", "--ask 'max 2*jobs'"), ["unbounded"]);
    let lines = shell.expect(1, &format!("pvas query {ORDER} {ORDER} --json")).lines();
    let ids = lines[1]["queries"].as_array().unwrap().iter().map(|it| it["id"].clone());
    assert_eq!(Json::from_iter(ids), json!(["deadlock", "safe", "quasi-live", "sound"]));
    shell.expect(2, &format!("pvas cover {ORDER} --target 'end = 1'")).complains("pvas query");
}

#[test]
fn queries_come_from_lines_from_lola_from_the_contest_and_from_tapaal() {
    let property =
        |id, formula| format!("<property><id>{id}</id><formula>{formula}</formula></property>");
    let xml = [
        property("a", "<place-bound><place>paid</place><place>sent</place></place-bound>"),
        property("b", "<all-paths><finally><true/></finally></all-paths>"),
        property(
            "c",
            "<exists-path><finally><is-fireable><transition>close</transition></is-fireable></finally></exists-path>",
        ),
    ];
    let stored =
        "<query name='Q' query='AG N.i + N.o=1'/><query active='false' query='EF true'/></pnml>";
    let shell = Shell::new()
        .with("q.txt", "# two\nsafe\n\nEF (end = 1\n  AND paid = 1)\nEF (\nmax end\n")
        .with("q.formula", "{ one }\nEF\n(end > 0\nAND sent > 0);\nEF end > 0 AND sent > 0")
        .with("q.xml", format!("<property-set>{}</property-set>", xml.concat()))
        .with("t.pnml", pnml("i* o t", "i-t t-o", "").replace("</pnml>", stored))
        .with("empty.txt", "# none\n");
    assert_eq!(answers(&shell, 2, ORDER, "--queries q.txt"), ["true", "false", "error", "1"]);
    assert_eq!(answers(&shell, 2, ORDER, "--queries q.formula"), ["true", "error"]);
    assert_eq!(answers(&shell, 2, ORDER, "--queries q.xml"), ["2", "error", "true"]);
    assert_eq!(answers(&shell, 0, "t.pnml", ""), ["true"]);
    shell.expect(2, &format!("pvas query {ORDER} --queries empty.txt")).complains("no query");
}

#[test]
fn soundness_says_what_is_wrong() {
    let ending =
        |marking: &str| format!("<finalmarkings><marking>{marking}</marking></finalmarkings>");
    let both =
        ending("<place idref='a'><text>1</text></place><place idref='b'><text>1</text></place>");
    for (status, nodes, arcs, after, says) in [
        (0, "i* o t", "i-t t-o", ending(""), "can always finish"),
        (0, "i o t", "i-t t-o", String::new(), "i = 1 in place"),
        (0, "i* a b t", "i-t t-a t-b", both, "can always finish"),
        (1, "i* a b t", "i-t t-a t-b", String::new(), "2 sinks: a, b"),
        (1, "i* a b o t1 t2 t3", "i-t1 t1-a i-t2 t2-b a-t3 b-t3 t3-o", String::new(), "gets stuck"),
        (
            1,
            "i* a b o t1 t2 t3",
            "i-t1 t1-a t1-b a-t2 t2-o b-t3 t3-o",
            String::new(),
            "leaves tokens",
        ),
        (
            1,
            "i* a o t1 t2 t3",
            "i-t1 t1-a a-t2 t2-o i-t3 a-t3 t3-o",
            String::new(),
            "never fire: t3",
        ),
        (1, "i* a o t1 t2", "i-t1 t1-o a-t2 t2-a", String::new(), "passes a, t2"),
    ] {
        let shell = Shell::new().with("n.pnml", pnml(nodes, arcs, &after));
        shell
            .expect(status, "pvas query n.pnml --ask sound -j 1 --certificate c.json")
            .prints(says);
        shell.expect(0, "pvas verify n.pnml c.json");
    }
}

#[test]
fn stacks_programs_and_ranges_of_initial_values_have_their_own_deadlocks() {
    let shell = Shell::new()
        .with(
            "ends.prog",
            "counter x = 1;\nproc main() {\n  x -= 1;\n  if x > 0 {\n    x += 1;\n  }\n}\n",
        )
        .with("any.prog", "counter x = 2;\nproc main() { x -= *; }")
        .with("guess.prog", "proc f(int n) { 0..3 r = 0; if n < 3 { r = n; assert r < 3; } if n < 100000000 && * { f(n + 1); } }\nproc main() { f(0); }")
        .with("top.pvas", "start p stack A\np -> p : pop A, push A A\np -> q : pop B")
        .with("r.spec", "vars x\nrules x >= 1 -> x' = x + 0;\ninit x in [1, 2]\ntarget x >= 3");
    let flags = "--ask deadlock --ask quasi-live --ask 'AG (at 4 -> x = 0)'";
    assert_eq!(answers(&shell, 1, "ends.prog", flags), ["false", "false", "true"]);
    assert_eq!(answers(&shell, 1, "ends.prog --set x=0", "--ask deadlock"), ["true"]);
    shell.expect(1, "pvas query ends.prog --ask quasi-live").prints("never run: line 5");
    assert_eq!(answers(&shell, 0, "any.prog", "--ask deadlock"), ["false"]);
    let line = shell.run("pvas query guess.prog --ask deadlock --json --timeout 2").json();
    assert!(matches!(line["queries"][0]["answer"].as_str(), Some("false" | "unknown")), "{line}");
    assert_eq!(answers(&shell, 0, "top.pvas", "--ask deadlock"), ["false"]);
    assert_eq!(answers(&shell, 0, "r.spec", "--ask deadlock --ask 'max x'"), ["false", "2"]);
    let flags = "--ask 'max x' --ask 'EF x = 11' --ask 'AG x != 13'";
    assert_eq!(answers(&shell, 1, "examples/double.pvas", flags), ["12", "true", "true"]);
}

#[test]
fn the_run_of_an_answer_is_in_the_json_the_report_and_the_certificate() {
    let shell = Shell::new();
    let line = shell
        .expect(1, &format!("pvas query {ORDER} --ask sound --json --certificate c.json"))
        .json();
    assert_eq!(line["queries"][0]["final"]["end"], "1");
    shell.expect(0, &format!("pvas run {ORDER} --certificate c.json")).prints("accept");
    shell.expect(0, &format!("pvas report {ORDER} --certificate c.json")).prints("EF ");
    shell.expect(0, &format!("pvas report {ORDER} --ask sound")).prints("A run to where");
    shell.expect(1, "pvas verify examples/buffer.pnml c.json");
}
