//! The commands that write a file, and how files and pipes are written.

use crate::shell::Shell;

#[test]
fn every_conversion_keeps_the_answer() {
    let net = "counters a = 2, b = 0\nstart p\np -> p : a -= 1, b += 3\ntarget b >= 6";
    let shell = Shell::new().with("net.pvas", net);
    for format in ["pvas", "gvas", "pnml", "spec", "lola"] {
        shell.expect(0, &format!("pvas convert net.pvas -o out.{format}"));
        let line = shell.expect(0, &format!("pvas bounds out.{format} --json")).json();
        assert_eq!(line["bounds"]["b"]["at_most"], "6", "{format}");
    }
    shell.expect(0, "pvas convert net.pvas --to pnml").complains("target was left out");
    shell.expect(0, "pvas convert net.pvas --to chc --target 'a >= 1'").prints("(check-sat)");
    for (model, status) in [("double.pvas", 0), ("ascending.pvas", 1), ("interest.gvas", 1)] {
        for (to, part) in [
            ("normal-form", "counters"),
            ("prefix-closure", "counters"),
            ("counter-reduction", "counters"),
            ("stack-reduction", "stack"),
        ] {
            let line =
                format!("pvas convert examples/{model} --to {to} | pvas check - --only {part}");
            shell.expect(status, &line);
        }
    }
}

#[test]
fn generate_follows_its_seed_and_flags() {
    let shell = Shell::new();
    let random = |seed| shell.expect(0, &format!("pvas generate random --seed {seed}")).out;
    assert!(random(1) == random(1) && random(1) != random(2));
    shell.expect(0, "pvas generate program 20 | pvas check - --only counters");
    shell.expect(1, "pvas generate program 20 --leak | pvas check - --only counters");
    shell.expect(1, "pvas generate subset-sum | pvas check -");
}

#[test]
fn run_is_random_or_unrolls_a_witness() {
    let shell = Shell::new().with("a.pvas", "counters x = 0\nstart p\np -> p : x += 7");
    shell.expect(0, "pvas run a.pvas --seed 4 --steps 3 -o out.csv");
    assert_eq!(shell.read("out.csv").lines().count(), 5);
    shell.expect(1, "pvas check a.pvas --certificate c");
    shell.expect(0, "pvas run a.pvas --certificate c --rounds 11").prints("77");
    shell.expect(0, "pvas run a.pvas --rounds 11 --csv").prints("77");
    shell.expect(0, "pvas run a.pvas --target 'x >= 20'").prints("21");
    shell.expect(2, "pvas run a.pvas --certificate c --proof 2").complains("only one run");
    shell.expect(2, "pvas run examples/double.pvas --rounds 2").complains("bounded");
}

#[test]
fn a_net_keeps_its_layout_unless_told_otherwise() {
    let shell = Shell::new();
    shell.expect(1, "pvas cover examples/mutex.pnml --target 'inside1 >= 1' --certificate c");
    shell.expect(0, "pvas convert examples/mutex.pnml --to pnml -o copy.pnml");
    for command in ["draw", "draw --certificate c", "draw --target 'inside1 >= 1'"] {
        let draw = |rest: &str| shell.expect(0, &format!("pvas {command} --to dot {rest}")).out;
        assert!(draw("examples/mutex.pnml").contains("pos="), "{command}");
        assert!(!draw("examples/mutex.pnml --layout auto").contains("pos="), "{command}");
    }
    let svg = |file: &str| shell.expect(0, &format!("pvas draw {file}")).out;
    assert_eq!(svg("copy.pnml"), svg("examples/mutex.pnml"));
    let page = |flags: &str| {
        shell.expect(0, &format!("pvas report copy.pnml --ask safe --jobs 1 {flags}")).out
    };
    assert!(page("").contains(&svg("copy.pnml")));
    assert!(page("--layout auto").contains(&svg("copy.pnml --layout auto")));
}

#[test]
fn a_graph_is_drawn_or_the_reason_is_given() {
    let shell = Shell::new()
        .with("test.net", "tr t -> p\ntr u p?-1 -> q\n")
        .with("reset.pvas", "counters x >= 1\nstart p\np -> p : x = 0\n");
    let graph =
        |status, rest: &str| shell.expect(status, &format!("pvas draw --view graph {rest}"));
    graph(0, "examples/mutex.pnml --to dot")
        .prints("The reachability graph, with 8 markings and 14 steps")
        .prints("not a checked verdict");
    graph(0, "examples/buffer.pnml").prints("The coverability graph").prints("buffer: ω");
    graph(2, "examples/mutex.pnml --nodes 7").complains("more than 7 markings");
    graph(2, "test.net")
        .complains("p grows, and ω would be unsound for it, since it has an inhibitor");
    graph(2, "reset.pvas").complains("x may start at any value");
    graph(2, "examples/queue.pvas").complains("ω cannot stand for a stack");
    graph(2, "examples/mutex.pnml --target 'key >= 2'").complains("no target");
}

#[test]
fn a_covering_run_has_a_flow_tree() {
    let shell = Shell::new().with("a.gvas", "counters x = 5\nstart S\nS -> -1 S 2 | eps\n");
    let tree = |status, rest: &str| {
        shell.expect(status, &format!("pvas draw --view tree --to dot {rest}"))
    };
    tree(0, "a.gvas --target 'x >= 10'")
        .prints(r#"n0 [label="S\nin 5, out 10""#)
        .prints(r#"label="ε\nin 0, out 0""#)
        .prints("takes x from 5 to 10, which covers the target");
    tree(0, "examples/double.pvas --target 'x >= 12'").prints(r"from_s2\nin 5, out 12");
    tree(0, "a.gvas --set x=1000000000 --target 'x >= 2000000000'").prints("Folded");
    // A pump is repeated until it covers the target.
    tree(0, "examples/ascending.pvas --target 'x >= 9'").prints("which covers the target");
    tree(2, "a.gvas --target 'x >= 11'").complains("not coverable");
    tree(2, "examples/mutex.pnml --target 'inside1 >= 1'").complains("one counter");
    shell.expect(0, "pvas report a.gvas --target 'x >= 10'").prints("<h2>The flow tree of the run");
}

#[test]
fn draw_and_report_take_a_certificate_or_find_their_own() {
    let shell = Shell::new();
    shell.expect(1, "cp examples/queue.pvas a.pvas; pvas check a.pvas --certificate c");
    shell.expect(0, "pvas draw a.pvas").prints("<svg").prints("enqueue");
    shell.expect(0, "pvas draw a.pvas -o a.dot && cat a.dot").prints("digraph");
    let tree = shell.expect(0, "pvas draw a.pvas --certificate c");
    assert_eq!(tree.out, shell.expect(0, "pvas draw a.pvas --certificate c --view tree").out);
    assert_ne!(tree.out, shell.expect(0, "pvas draw a.pvas --certificate c --view model").out);
    shell.expect(0, "pvas draw a.pvas --view tree").prints("<svg");
    for flags in ["", "--certificate c"] {
        shell.expect(0, &format!("pvas report a.pvas {flags}")).prints("jobs grows by 1");
    }
    shell.expect(0, "pvas report examples/pool.prog").prints("assertion");
}

#[test]
fn completions_and_the_manual_know_every_command() {
    let shell = Shell::new();
    for line in ["completions bash", "completions zsh", "completions fish", "man"] {
        let text = shell.expect(0, &format!("pvas {line}")).out.replace("\\-", "-");
        for word in ["check", "bounds", "cover", "verify", "report", "final-values", "rounds"] {
            assert!(text.contains(word), "{line} lacks {word}");
        }
    }
    shell.expect(0, "pvas --version").prints(env!("CARGO_PKG_VERSION"));
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let shell = Shell::new();
    for (status, line) in [
        (0, "generate program 3000"),
        (0, "man"),
        (0, "run examples/ascending.pvas --steps 99999999999999 --csv"),
        (1, "check examples/queue.pvas"),
        (3, "check examples/double.pvas examples/queue.pvas"),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = shell.command(&format!("pvas {line}")).stdout(writer).output().unwrap();
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(status), &[][..]), "{line}");
    }
}

#[test]
fn a_file_is_written_whole_or_not_at_all() {
    let shell = Shell::new().with("out", "old");
    shell.expect(2, "pvas convert examples/double.pvas --to pnml -o out");
    // With the signal ignored, a write past the limit on file size fails as on a full disk.
    shell
        .expect(2, "trap '' XFSZ; ulimit -f 8; pvas generate program 3000 -o out")
        .complains("out");
    assert_eq!((&*shell.read("out"), &*shell.expect(0, "ls -A").out), ("old", "examples\nout\n"));
    shell.expect(0, "chmod 640 out; ln -s out link; pvas generate double 5 -o link; test -L link");
    shell.expect(0, "ls -l out; cat out").prints("-rw-r-----").prints("counters x = 5");
}

#[test]
fn an_unwritable_path_is_reported_before_the_work() {
    let shell = Shell::new();
    shell.expect(0, "pvas generate ackermann 5 5 -o hard.pvas");
    for (out, why) in [("absent/c.json", "absent/c.json"), ("./hard.pvas", "also the input")] {
        let ran = shell.expect(2, &format!("pvas bounds hard.pvas --certificate {out}"));
        assert_eq!(ran.complains(why).out, "");
    }
    shell.expect(2, "pvas report hard.pvas -o examples").complains("folder");
}

#[test]
fn devices_and_pipes_are_written_in_place() {
    let shell = Shell::new();
    shell.expect(0, "pvas generate double 5 -o /dev/null && test -c /dev/null");
    shell.expect(0, "(echo first; pvas generate double 5 -o /dev/stdout) > out");
    assert!(shell.read("out").starts_with("first\ncounters"));
    let line = "mkfifo pipe; pvas generate double 5 -o pipe & cat pipe; wait; test -p pipe";
    shell.expect(0, line).prints("counters x = 5");
}

#[test]
fn no_output_replaces_the_file_of_the_target() {
    let shell = Shell::new().with("goal", "x >= 3");
    for command in ["cover --certificate", "convert --to chc -o", "report -o"] {
        let line = format!("pvas {command} goal examples/double.pvas --formula goal");
        shell.expect(2, &line).complains("it is also the input");
    }
    assert_eq!(shell.read("goal"), "x >= 3");
}

const MODEL: &str = "counters x = 1\nstart p\np -> q : x += 1\n";
const NET: &str = "PLACE a, b; MARKING a; TRANSITION t CONSUME a; PRODUCE b;";
/// The commands whose output is not a model, each up to the output's name.
const RESULTS: [&str; 9] = [
    "check --certificate",
    "bounds --certificate",
    "cover --target 'x >= 9' --certificate",
    "run -o",
    "run --csv -o",
    "draw -o",
    "draw --to dot -o",
    "report -o",
    "convert --to chc --target 'x >= 9' -o",
];

#[test]
fn no_result_replaces_a_model_by_its_name_or_its_content() {
    let pnml = "<pnml><net id='n'><place id='p'/></net></pnml>";
    let wide: Vec<u8> = pnml.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let models = [
        ("a.pvas", MODEL.as_bytes()),
        ("DRAFT.PROG", b"not yet a program"),
        ("notes.txt", NET.as_bytes()),
        ("broken", b"counters x = \nstart"),
        ("wide.json", &wide),
        ("other.cpn", b"<workspaceElements><cpnet/></workspaceElements>"),
    ];
    let shell = Shell::new().with("b.pvas", MODEL);
    let shell = models.iter().fold(shell, |shell, (name, content)| shell.with(name, content));
    shell.expect(0, "ln -s DRAFT.PROG soft; ln a.pvas hard");
    for command in RESULTS {
        for name in models.iter().map(|it| it.0).chain(["soft", "hard", "/dev/fd/3 3>>a.pvas"]) {
            let ran = shell.expect(2, &format!("pvas {command} {name} b.pvas"));
            assert_eq!(ran.complains("it is a model; --force").out, "");
        }
    }
    shell.expect(2, "pvas check --certificate *.pvas").complains("cannot write a.pvas");
    shell.expect(0, "mkdir proofs; cp a.pvas proofs/b.pvas.json");
    shell.expect(2, "pvas check a.pvas b.pvas --certificate proofs").complains("it is a model");
    assert_eq!(shell.read("proofs/b.pvas.json"), MODEL);
    for (name, content) in models {
        assert_eq!(std::fs::read(shell.path(name)).unwrap(), content);
    }
    shell.expect(0, "pvas check a.pvas b.pvas --certificate proofs --force");
    shell.expect(0, "pvas verify b.pvas proofs/b.pvas.json");
    shell.expect(0, "pvas draw b.pvas -o a.pvas --force; cat a.pvas").prints("<svg");
}

#[test]
fn no_output_replaces_a_formula() {
    let shell =
        Shell::new().with("a.lola", NET).with("b.formula", "EF b > 0").with("goal", "EF a > 0");
    shell.expect(0, "ln -s goal a.formula");
    for command in ["check --certificate", "cover --certificate", "convert --to lola -o", "run -o"]
    {
        for name in ["a.formula", "b.formula", "goal"] {
            shell.expect(2, &format!("pvas {command} {name} a.lola")).complains("--force");
        }
    }
    shell.expect(2, "pvas generate double 3 -o b.formula").complains("formula of a net");
    assert_eq!(shell.read("goal") + &shell.read("b.formula"), "EF a > 0EF b > 0");
}

#[test]
fn a_model_replaces_only_what_could_be_an_earlier_output() {
    let shell = Shell::new().with("a.pvas", MODEL).with("source", "proc main() {}");
    for out in ["examples/pool.prog", "source", "examples/double.pvas"] {
        shell.expect(2, &format!("pvas convert a.pvas --to gvas -o {out}")).complains("a model");
    }
    shell.expect(2, "pvas convert - --to pvas -o a.pvas < a.pvas").complains("also the input");
    shell.expect(0, "pvas convert a.pvas -o a.pvas --force && pvas check a.pvas");
    for (to, out) in [("pnml", "m.xml"), ("lola", "m.net"), ("spec", "m"), ("pvas", "m")] {
        shell.expect(0, &format!("for i in 1 2; do pvas convert a.pvas --to {to} -o {out}; done"));
    }
    shell.expect(0, "pvas generate double 3 -o g.pvas && pvas generate double 4 -o g.pvas");
}

#[test]
fn a_script_writes_over_its_own_results_under_any_name() {
    let shell = Shell::new().with("a.pvas", MODEL).with("out", "old").with("out.xml", "");
    for command in RESULTS.iter().chain(&RESULTS[..1]) {
        shell.expect(0, &format!("pvas {command} out a.pvas && pvas {command} out.xml a.pvas"));
    }
}

#[test]
fn a_run_and_a_picture_say_what_the_reader_ignored() {
    let shell = Shell::new().with("a.net", "tr t [1,2] p -> q\npl p (1)\n");
    for command in ["run", "draw"] {
        shell.expect(0, &format!("pvas {command} a.net")).complains("were ignored");
    }
}
