//! Runs as tables and as CSV.

use pvas_certificate::{Item, Node, Run};
use pvas_draw::{Layout, write_run};
use pvas_formats::Model;
use pvas_model::{Configuration, EdgeId, Value};
use pvas_runs::{Course, Witness};

fn read(text: &str) -> Model {
    pvas_formats::read(text.as_bytes(), "a.pvas", &Default::default()).unwrap()
}

fn random(model: &Model, seed: u64, steps: u64, layout: Layout) -> String {
    let mut out = Vec::new();
    write_run(model, &Course::Random(&model.system, seed), steps, layout, &mut out).unwrap();
    String::from_utf8(out).unwrap()
}

fn ascending(rounds: &str, steps: u64) -> String {
    let model = read("counters x = 0\nstart p\np -> p : push A\np -> q\nq -> q : pop A, x += 2\n");
    let [down, body, up] = [0, 1, 2].map(|edge| vec![Item::Edge(EdgeId(edge))]);
    let mut run = Run::default();
    run.add(Node::Loop { down, body, up, times: Value::Omega });
    let witness = Witness::new(&model.system, &run, &rounds.parse().unwrap(), &[]).unwrap();
    let mut out = Vec::new();
    write_run(&model, &Course::Unrolled(witness.into()), steps, Layout::Table, &mut out).unwrap();
    String::from_utf8(out).unwrap()
}

#[test]
fn a_pump_is_unrolled_with_its_parts() {
    let expected = "\
step  part  line  action         state  x  height  stack
   0              (start)        p      0       0
   1  u 1      3  push A         p      0       1  A
   2  u 2      3  push A         p      0       2  A A
   3  w        4                 q      0       2  A A
   4  v 1      5  pop A, x += 2  q      2       1  A
   5  v 2      5  pop A, x += 2  q      4       0

The run has 5 steps.
";
    assert!(ascending("2", 100).starts_with(expected), "{}", ascending("2", 100));
}

#[test]
fn a_huge_run_keeps_its_small_parts_and_its_exact_end() {
    let zeros = "0".repeat(30);
    let table = ascending(&format!("1{zeros}"), 20);
    assert_eq!(table.matches("steps skipped)").count(), 2);
    let rows: Vec<Vec<&str>> = table.lines().map(|row| row.split_whitespace().collect()).collect();
    assert_eq!(rows.iter().filter(|row| row.get(1) == Some(&"w")).count(), 1);
    let last = rows.iter().take_while(|row| !row.is_empty()).last().unwrap();
    assert_eq!(last[last.len() - 2..], [&format!("2{zeros}"), "0"]);
    for steps in 0..4 {
        assert!(ascending("9", steps).contains("q      18"), "{}", ascending("9", steps));
    }
}

#[test]
fn a_random_run_follows_the_rules_and_its_seed() {
    let model = read("counters x = 2\nstart p\np -> p : x -= 1, push A\np -> p : pop A, x += 2\n");
    let runs = [1, 1, 2].map(|seed| random(&model, seed, 60, Layout::Csv));
    assert!(runs[0] == runs[1] && runs[0] != runs[2]);
    let mut now = Configuration::initial(&model.system);
    assert_eq!(runs[0].lines().count(), 62);
    for row in runs[0].lines().skip(2) {
        let line: u32 = row.split(',').nth(2).unwrap().parse().unwrap();
        assert!(now.fire(model.system.rules.iter().find(|rule| rule.line == line).unwrap()));
        assert!(row.contains(&format!(",p,{},{},", now.counters[0], now.stack.len())), "{row}");
    }
}

#[test]
fn a_run_says_where_it_is_stuck_and_meets_the_target() {
    let model = read("counters x = 2\nstart p\np -> p : x -= 1\np -> p : x >= 5\ntarget at p\n");
    let end = "2 steps at random with seed 7; then no rule can fire.\nThe target is first met at step 0.\n";
    assert!(random(&model, 7, 50, Layout::Table).ends_with(end));
}

#[test]
fn formulas_and_escapes_stay_text() {
    let mut model = read("counters x = 0\nstart p\np -> q : push A\nq -> r\n");
    model.system.counters[0].name = "@SUM(A1)".into();
    model.system.states = ["=1+1", " -2;\"b\"", "\t+3\n"].map(String::from).into();
    model.system.symbols[0] = "+A\u{1b}[2J".into();
    let expected = r#"step,part,line,action,state,'@SUM(A1),height,stack
0,,,(start),'=1+1,0,0,
1,,3,push +A\u{1b}[2J,"' -2;""b""",0,1,'+A\u{1b}[2J
2,,4,,'\t+3\n,0,1,'+A\u{1b}[2J
"#;
    assert_eq!(random(&model, 0, 9, Layout::Csv), expected);
    assert!(!random(&model, 0, 9, Layout::Table).contains(['\u{1b}', '\t']));
}

#[test]
fn thousands_of_counters_stay_readable() {
    let names = (1..3000).map(|at| format!(", c{at} = 0"));
    let rules = (1..3000).map(|at| format!("p -> p : c{} -= 1, c{at} += 1\n", at - 1));
    let model = read(&format!(
        "counters c0 = 1{}\nstart p\n{}",
        String::from_iter(names),
        String::from_iter(rules)
    ));
    let short = random(&model, 0, 2, Layout::Table);
    assert!(short.contains("c0  c1  c2\n") && short.contains("2997 counters that no row changes"));
    let long = random(&model, 0, 30, Layout::Table);
    assert!(
        long.contains("c29 = 0, c30 = 1\n") && long.lines().all(|row| row.len() < 100),
        "{long}"
    );
    assert_eq!(random(&model, 0, 0, Layout::Csv).lines().next().unwrap().split(',').count(), 3007);
}
