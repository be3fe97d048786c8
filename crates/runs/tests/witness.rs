//! Unrolled runs against the plain meaning of a system.

use fastrand::Rng;
use pvas_certificate::{Evaluator, Item, Node, NodeId, Run};
use pvas_model::{
    Configuration, Counter, CounterId, EdgeId, Int, Machine, Rule, RuleId, SymbolId, System,
    Target, Updates, Value,
};
use pvas_runs::{Stage, Witness};

fn rule(effects: &[i64], pop: Option<u32>, push: &[u32]) -> Rule {
    let mut updates = Updates::default();
    for (counter, effect) in effects.iter().enumerate() {
        updates.change(CounterId::new(counter), (*effect).into());
    }
    let push = push.iter().copied().map(SymbolId).collect();
    Rule { updates: updates.finish(), pop: pop.map(SymbolId), push, ..Rule::default() }
}

fn system(counters: usize, rules: Vec<Rule>) -> System {
    System {
        counters: (0..counters).map(|at| Counter::new(format!("c{at}"), Int::ZERO)).collect(),
        states: vec!["q".into()],
        symbols: vec!["A".into(), "B".into()],
        rules,
        ..System::default()
    }
}

fn edges(ids: &[u32]) -> Vec<Item> {
    ids.iter().map(|&id| Item::Edge(EdgeId(id))).collect()
}

fn random_system(rng: &mut Rng) -> System {
    let stack: [(Option<u32>, &[u32]); 8] = [
        (None, &[]),
        (None, &[]),
        (None, &[]),
        (None, &[]),
        (None, &[0]),
        (Some(0), &[]),
        (Some(1), &[]),
        (None, &[0, 1]),
    ];
    let rules = stack.map(|(pop, push)| rule(&[0; 3].map(|_| rng.i64(-2..=3)), pop, push));
    let mut system = system(3, rules.into());
    if rng.u8(..4) == 0 {
        let mut reset = Updates::default();
        system.rules[0].updates = reset.reset(CounterId(0)).add(CounterId(0), 2.into()).finish();
    }
    system.rules[3] = rule(&[1, 1, 0], None, &[]);
    system.counters[0].initial = 3.into();
    system.counters[1].initial = 2.into();
    system.counters[2].open = rng.bool();
    system
}

/// A run that the checker accepts. Edge 8 is the second push of rule 7.
fn random_run(rng: &mut Rng, machine: &Machine) -> Option<Run> {
    let mut run = Run::default();
    if machine.greatest_initial(CounterId(2)).is_omega() {
        run.initial.push((CounterId(2), Value::Omega));
    }
    let mut evaluator = Evaluator::new(machine);
    for _ in 0..8 {
        let made = run.nodes.len();
        let mut list = |most: usize| -> Vec<Item> {
            let length = rng.usize(..=most);
            let piece = |_| match rng.u32(..14) {
                7 => edges(&[7, 8]),
                8.. if made > 0 => vec![Item::Node(NodeId::new(rng.usize(..made)))],
                edge => edges(&[edge % 7]),
            };
            (0..length).flat_map(piece).collect()
        };
        let (down, body, up) = (list(2), list(3), list(1));
        let node = match rng.u8(..5) {
            0 | 1 => Node::Seq(body),
            2 => Node::Loop { down, body, up, times: Int::from(rng.u32(1..4)).into() },
            3 => Node::Loop { down, body, up, times: Value::Omega },
            _ => {
                let (down, up) = ([down, edges(&[7, 8])].concat(), edges(&[6, 5]));
                Node::Loop { down, body, up, times: Value::Omega }
            }
        };
        if evaluator.add(&node).is_ok() {
            run.add(node);
        }
    }
    // A loop in front supplies what those behind it use up.
    if rng.bool() {
        let last = Item::Node(NodeId::new(run.nodes.len().checked_sub(1)?));
        let supply = run.add(Node::repeat(edges(&[3]), Value::Omega));
        run.add(Node::Seq(vec![supply, last]));
        evaluator = Evaluator::of(machine, &run.nodes).ok()?;
    }
    let first = run.initial_values(machine).ok()?;
    let mut transfers = evaluator.last()?.counters.iter();
    transfers.all(|(id, transfer)| transfer.apply(*id, &first[id.index()]).is_ok()).then_some(run)
}

#[test]
fn random_runs_fire_and_jumps_agree_with_steps() {
    let (mut replayed, mut fed) = (0, 0);
    for seed in 0..6000 {
        let mut rng = Rng::with_seed(seed);
        let system = random_system(&mut rng);
        let Some(run) = random_run(&mut rng, &Machine::new(&system).unwrap()) else { continue };
        let witness = Witness::new(&system, &run, &2.into(), &[]);
        let witness = witness.unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        fed += usize::from(witness.pumps().iter().any(|pump| pump.rounds > 2.into()));
        if witness.length() > 500.into() {
            continue;
        }
        replayed += 1;
        let mut plain = Configuration::initial(&system);
        plain.counters = witness.initial().to_vec();
        let (mut jumper, mut steps) = (witness.walk(), 0);
        for rule in witness.walk() {
            assert!(plain.fire(&system.rules[rule.index()]), "seed {seed}");
            steps += 1;
            if rng.u8(..8) == 0 {
                jumper.jump_to(&steps.into());
                assert_eq!(jumper.counters(), plain.counters, "seed {seed}");
                assert_eq!(*jumper.height(), plain.stack.len().into(), "seed {seed}");
                assert_eq!(jumper.top(64), plain.stack[plain.stack.len().saturating_sub(64)..]);
            }
        }
        assert_eq!(witness.length(), steps.into());
        assert_eq!(witness.end().configuration.counters, plain.counters);
    }
    assert!(replayed > 1000 && fed > 200, "{replayed} replayed, {fed} fed");
}

/// The rounds of the pumps of a run that takes x to 10. Its items are loops that raise x, turn two
/// x into a y and two y into an x, and then resets of x and of y.
fn rounds(items: &[usize]) -> Vec<String> {
    let reset =
        |id| Rule { updates: Updates::default().reset(CounterId(id)).finish(), ..Rule::default() };
    let rules = [[1, 0], [-2, 1], [1, -2]].map(|effects| rule(&effects, None, &[]));
    let system = system(2, rules.into_iter().chain([0, 1].map(reset)).collect());
    let mut run = Run::default();
    let loops = [0, 1, 2].map(|id| run.add(Node::repeat(edges(&[id]), Value::Omega)));
    let all = [&loops[..], &edges(&[3, 4])].concat();
    run.add(Node::Seq(items.iter().map(|&at| all[at]).collect()));
    let target = Target::new(None, vec![(CounterId(0), 10.into())]);
    let witness = Witness::new(&system, &run, &Int::ONE, &[target]).unwrap();
    assert_eq!(witness.end().configuration.counters, [10.into(), Int::ZERO]);
    witness.pumps().iter().map(|it| it.rounds.to_string()).collect()
}

#[test]
fn a_shared_loop_repeats_as_often_as_each_use_needs() {
    assert_eq!(rounds(&[0, 1, 2, 1, 2]), ["16", "2", "1", "2", "1"]);
    assert_eq!(rounds(&[0, 1, 3, 2, 4, 1, 3, 2]), ["160", "80", "40", "20", "10"]);
}

#[test]
fn thousands_of_loops_draw_on_the_first() {
    let system = system(1, vec![rule(&[1], None, &[]), rule(&[-3], None, &[])]);
    let mut run = Run::default();
    let ids = [0].into_iter().chain([1; 2000]);
    let loops = ids.map(|id| run.add(Node::repeat(edges(&[id]), Value::Omega))).collect();
    run.add(Node::Seq(loops));
    let witness = Witness::new(&system, &run, &2.into(), &[]).unwrap();
    assert_eq!(witness.pumps()[0].rounds, 12_000.into());
}

#[test]
fn an_astronomical_pump_is_walked_by_its_summaries() {
    let system = system(1, vec![rule(&[0], None, &[0]), rule(&[3], Some(0), &[])]);
    let mut run = Run::default();
    run.add(Node::Loop { down: edges(&[0]), body: vec![], up: edges(&[1]), times: Value::Omega });
    let rounds: Int = format!("1{}", "0".repeat(30)).parse().unwrap();
    let witness = Witness::new(&system, &run, &rounds, &[]).unwrap();
    let position = &rounds + Int::ONE;
    let middle = witness.at(&position);
    assert_eq!((middle.height, middle.configuration.stack.len()), (&rounds - Int::ONE, 64));
    assert_eq!(witness.phase(&position).unwrap().to_string(), "v 2");
    assert_eq!(witness.end().configuration.counters, [rounds * Int::from(3)]);
    assert_eq!(witness.rules_in(Stage::Up), [RuleId(1)]);
}

#[test]
fn deep_and_doubling_runs_need_no_recursion() {
    let system = system(1, vec![rule(&[1], None, &[1])]);
    let mut run = Run::default();
    let mut last = run.add(Node::Seq(edges(&[0])));
    for _ in 1..50_000 {
        last = run.add(Node::Seq(vec![Item::Edge(EdgeId(0)), last]));
    }
    for _ in 0..100 {
        last = run.add(Node::Seq(vec![last, last]));
    }
    let witness = Witness::new(&system, &run, &Int::ONE, &[]).unwrap();
    let expected = Int::from(50_000_i128 << 100);
    assert_eq!((witness.length(), witness.end().height), (expected.clone(), expected));
    assert_eq!(witness.at(&49_999.into()).configuration.counters, [49_999.into()]);
}
