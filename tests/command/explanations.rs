//! The text that says why.

use crate::shell::{Ran, Shell};

fn explained(command: &str, name: &str, model: &str) -> Ran {
    Shell::new().with(name, model).run(&format!("pvas {command} {name}"))
}

#[test]
fn each_kind_of_pump_is_told_in_its_lines() {
    let check = |model| explained("check", "a.pvas", model);
    check("counters x = 0\nstart s\ns -> p\np -> q : x += 3\nq -> p : x -= 1")
        .prints("x grows by 2 on each round of lines ")
        .prints("a run gets there through line 3\n");
    check("counters x = 0\nstart p\np -> p : x += 1, push A")
        .prints("x grows by 1 on each call through line 3")
        .prints("the calls through line 3 can repeat at no cost");
    Shell::new()
        .expect(1, "pvas check examples/queue.pvas")
        .prints("  counters  unbounded   jobs grows by 1 on each return through lines 7, 9\n")
        .prints("each return ends a call through lines 4, 5")
        .prints("both proofs passed the independent checker");
    check("counters x = 0\nstart p\np -> p : x += 1\np -> q\nq -> q : x -= 2, push A")
        .prints("the calls through line 5 can repeat as often as they are paid for")
        .prints("each round takes 2 from x, which an earlier loop through line 3 fills");
    check("counters n >= 1\nstart p").prints("n may start at any value");
}

#[test]
fn a_net_is_explained_in_its_transitions_and_weights() {
    let net =
        |produce| format!("PLACE a, b; MARKING a: 3; TRANSITION go CONSUME a; PRODUCE {produce};");
    explained("check", "a.lola", &net("a, b: 2"))
        .prints("b grows by 2 on each round of transition go");
    explained("check", "a.lola", &net("b")).prints("a + b");
    explained("check --only stack", "a.lola", &net("b")).prints("a net has no stack");
}

#[test]
fn a_net_is_told_of_no_stack_and_of_no_limit_that_it_does_not_reach() {
    // The net is safe, but the sum that no step raises is 2.
    let net = "PLACE a, b, c, d, e; MARKING a, d; TRANSITION t CONSUME a; PRODUCE b; \
        TRANSITION u CONSUME b; PRODUCE c; TRANSITION v CONSUME d; PRODUCE e;";
    let shell = Shell::new().with("a.lola", net);
    for command in ["check", "check --only system", "bounds"] {
        let line = format!("pvas {command} a.lola --certificate c && pvas verify a.lola c");
        let text = shell.expect(0, &line).out;
        assert!(!text.contains("stack") && !text.contains("<= 2"), "{text}");
    }
    assert_eq!(shell.expect(0, "pvas check a.lola --json").json()["stack"], "bounded");
}

#[test]
fn only_what_is_certified_stands_above_checked() {
    let text = Shell::new().expect(1, "pvas check examples/interest.gvas").out;
    let (above, below) = text.split_once("  checked ").unwrap();
    assert!(!above.contains("displacements") && below.contains("displacements  (not certified)"));
}

#[test]
fn a_claim_spells_its_target_so_that_it_can_be_asked_again() {
    let system = "counters \"a, b\" = 1, a = 0, b = 0\nstart \"p or at q\"\n\"p or at q\" -> q";
    // Each place has the other's id for its name.
    let net = r#"<pnml><net id="n"><place id="a"><name><text>b</text></name></place>
        <place id="b"><name><text>a</text></name><initialMarking><text>1</text></initialMarking></place>
        </net></pnml>"#;
    let program = "counter x = 0;\nproc f(n: 0..1) {\n    x += n;\n}\n\
        proc main() {\n    f(0);\n    f(1);\n}\n";
    let shell = Shell::new().with("a.pvas", system).with("a.pnml", net).with("a.prog", program);
    for (file, target) in [
        ("a.pvas", r#"at "p or at q", "a, b" >= 1"#),
        ("a.pnml", "a >= 1"),
        ("a.pnml", "b >= 1"),
        ("a.prog", "at f, x >= 2"),
    ] {
        let line =
            format!("pvas cover {file} --target '{target}' --certificate c; pvas verify {file} c");
        shell.expect(0, &line).prints(&format!("coverable: {target}\n"));
    }
}

#[test]
fn a_proof_for_every_initial_value_is_told() {
    let shell = Shell::new();
    shell.expect(0, "pvas generate ackermann 5 5 -o a.pvas");
    shell.expect(0, "pvas check a.pvas --only counters").prints("for every initial value");
    let line = shell.expect(0, "pvas check a.pvas --only counters --json").json();
    assert_eq!(line["for_every_initial_value"][0], "counters");
}

#[test]
fn a_program_is_explained_in_its_source() {
    let source = "counter x = 0;\nbool busy = true;\nproc work(n: 0..2) {\n    x += 2;\n    \
        assert x < 2 || n != 1;\n}\nproc main() {\n    work(1);\n}\n";
    explained("cover", "a.prog", source)
        .prints("line 5: assertion `x < 2 || n != 1` fails")
        .prints("with x = 2, busy = true")
        .prints("in work (n = 1), line 5")
        .prints("called from main, line 8: work(1);");
    let failure = &explained("cover --json", "a.prog", source).json()["failure"];
    assert_eq!((&failure["line"], &failure["depth"]), (&"5".into(), &"1".into()));
    assert_eq!(failure["calls"][0]["locals"]["n"], "1");

    let flood = "proc job() {\n    post job();\n    post job();\n}\nproc main() { post job(); }";
    explained("check", "a.prog", flood).prints("pending(job) grows by 1").prints("3 | post job();");
    let two = "proc job() {}\nproc main() { post job(); post job(); }";
    explained("bounds", "a.prog", two).prints("2   the longest queue of job").prints("call depth");
}

#[test]
fn doubts_about_good_news_are_notes_in_every_form() {
    let source = "counter x;\nproc main() {\n    x -= 1;\n    assert false;\n}";
    let note = "line 4: no run reaches this assertion";
    explained("cover", "a.prog", source).prints(&format!("  note       {note}\n"));
    explained("report", "a.prog", source).prints(&format!("note: {note}<"));
    assert_eq!(explained("cover --json", "a.prog", source).json()["notes"][1], note);
}

#[test]
fn a_deadlock_that_is_the_end_of_a_workflow_says_so() {
    let net = |made| format!("PLACE i, o; MARKING i; TRANSITION t CONSUME i; PRODUCE o: {made};");
    for (made, is_final) in [(1, true), (2, false)] {
        let ran = explained("query --ask deadlock", "a.lola", &net(made));
        ran.prints("deadlock  true   a run of 1 step leads to a deadlock");
        assert_eq!(ran.out.contains("this is the final marking"), is_final, "{ran:#?}");
    }
}

#[test]
fn long_query_ids_keep_the_verdicts_in_one_column() {
    let shell = Shell::new().with("a.pvas", "counters x = 0, 計数 = 0\nstart p");
    let long = |n| format!("--ask 'EF x >= {n} && x >= 1000000 && x >= 2000000'");
    let few = format!("{} --ask 'EF x >= 1' --ask 'EF 計数 >= 1'", long(1));
    let most = [1, 20, 300, 4000].map(long).join(" ");
    for (flags, count, lines) in [(few, 3, 6), (most, 4, 6)] {
        let text = shell.expect(0, &format!("pvas query a.pvas {flags}")).out;
        let before = text.lines().filter_map(|line| Some(line.split_once("false")?.0));
        let columns: Vec<usize> = before.map(pvas_words::text::width).collect();
        assert_eq!((&columns, text.lines().count()), (&vec![columns[0]; count], lines), "{text}");
    }
}

#[test]
fn a_long_run_is_cut_with_a_note() {
    let rules: String = (0..100).map(|at| format!("s{at} -> s{}\n", at + 1)).collect();
    let ran = explained("cover", "a.pvas", &format!("start s0\n{rules}target at s100"));
    assert!(ran.prints("a run of 100 steps").prints("the run goes on").out.lines().count() < 40);
}

#[test]
fn an_unknown_names_the_test_that_blocks_a_witness() {
    // Both counters are odd or both are even, which no procedure sees.
    let model = "counters x = 0, y = 0\nstart p\np -> p : x += 1, y += 1\np -> q\n\
        q -> q : x -= 2\nq -> q : y -= 2\nq -> r : x -= 1\nr -> s : x == 0, y == 0\ntarget at s";
    let ran = explained("cover --json --timeout 2", "a.pvas", model);
    let reason = ran.json()["reason"].as_str().unwrap().to_owned();
    assert_eq!((ran.status, &ran.json()["coverable"]), (3, &"unknown".into()));
    assert!(reason.contains("== 0 on line 8 blocks it"), "{reason}");
}

#[test]
fn names_cannot_drive_the_terminal() {
    let name = "a&#x9b;31m&#x202e;&#10;b";
    let net = format!(
        r#"<pnml><net id="n"><place id="{name}"/><transition id="t{name}"/>
           <arc id="a" source="t{name}" target="{name}"/></net></pnml>"#
    );
    let shell = Shell::new().with("\x1b[2J.pnml", net);
    for line in
        ["check *.pnml --certificate c", "bounds *.pnml", "bounds --json *.pnml", "verify *.pnml c"]
    {
        let ran = shell.run(&format!("pvas {line}"));
        let harmful = |letter: char| letter == '\u{202e}' || letter.is_control() && letter != '\n';
        assert!(ran.status < 2 && !ran.out.contains(harmful), "{ran:#?}");
    }
}

#[test]
fn colour_is_for_terminals_or_on_request() {
    let shell = Shell::new();
    assert!(!shell.expect(0, "pvas check examples/double.p*").out.contains('\x1b'));
    shell.expect(0, "pvas check examples/double.p* --color always").prints("\x1b[32mbounded");
}

#[test]
fn a_report_keeps_every_line_of_a_reason_but_the_steps() {
    let source = "counter x = 0;\nproc main() {\n    x += 1;\n    assert x < 1; // see:\n}\n";
    let page = explained("report", "a.prog", source);
    page.prints("in main, line 4: assert x &lt; 1; // see:\nafter a run of ");
    assert!(page.out.contains(" steps</dd>") || page.out.contains(" step</dd>"));

    let gap = "\n".repeat(100);
    let flood =
        format!("counter x = 0;\nproc f() {{ x += 1; }}{gap}proc main() {{ while * {{ f(); }} }}");
    explained("report", "a.prog", &flood).prints("\n    2 |   proc f()");
}

#[test]
fn an_open_initial_value_is_not_taken_for_a_witness() {
    let run =
        |rule| explained("run --rounds 2", "a.pvas", &format!("counters x >= 1\nstart p\n{rule}"));
    run("p -> p : x -= 1, push A").prints("2 rounds of a pump");
    run("p -> q : x -= 1").complains("a counter is unbounded from the start");
}
