//! Runs of every shape that the certificate format allows, whether or not a solver makes them.

use fastrand::Rng;
use pvas_certificate::{Item, Node, Run};
use pvas_grammar::{FlowCertificate, FlowTree, GrammarError, Part};
use pvas_model::{Counter, CounterId, EdgeId, Int, Rule, SymbolId, System, Updates, Value};

use crate::support::{ACKERMANN, confirm, grammar, huge};

/// One state, in which edges 0 to 2 keep the stack, 3 to 5 push and 6 to 8 pop.
const EFFECTS: [i32; 9] = [-1, 1, 2, -2, 3, -3, 4, -4, 5];

fn free_system(initial: Int) -> System {
    let rule = |(index, &effect): (usize, &i32)| Rule {
        push: (index / 3 == 1).then_some(SymbolId(0)).into_iter().collect(),
        pop: (index / 3 == 2).then_some(SymbolId(0)),
        updates: Updates::default().change(CounterId(0), effect.into()).finish(),
        ..Rule::default()
    };
    System {
        counters: vec![Counter::new("x", initial)],
        states: vec!["q".into()],
        symbols: vec!["A".into()],
        rules: EFFECTS.iter().enumerate().map(rule).collect(),
        ..System::default()
    }
}

fn edges<const N: usize>(numbers: [u32; N]) -> Vec<Item> {
    numbers.map(|number| Item::Edge(EdgeId(number))).into()
}

struct Maker {
    rng: Rng,
    run: Run,
    /// The level nodes, and those that leave calls open.
    nodes: [Vec<Item>; 2],
}

impl Maker {
    /// Level pieces with `count` edges from `first` on between them.
    fn items(&mut self, first: u32, count: u32) -> Vec<Item> {
        let mut items = Vec::new();
        for at in 0..=count {
            items.extend((at > 0).then(|| Item::Edge(EdgeId(first + self.rng.u32(..3)))));
            match self.rng.u32(..4) {
                0 => items.extend(edges([self.rng.u32(..3)])),
                1 => items.extend(edges([self.rng.u32(3..6), self.rng.u32(6..9)])),
                2 => items.extend(self.rng.choice(&self.nodes[0])),
                _ => {}
            }
        }
        items
    }

    fn add(&mut self, times: Value) {
        let (depth, closed) = (self.rng.u32(..3), self.rng.bool());
        let mut parts =
            [self.items(3, depth), self.items(0, 0), self.items(6, depth * closed as u32)];
        parts[0].extend(parts[0].is_empty().then_some(Item::Edge(EdgeId(1))));
        let mut open = depth > 0 && !closed;
        if let Some(&node) = self.rng.choice(&self.nodes[1]).filter(|_| !closed) {
            parts[self.rng.usize(..3)].push(node);
            open = true;
        }
        let [down, body, up] = parts;
        let node = match times == Value::ONE && self.rng.bool() {
            true => Node::Seq([down, body, up].concat()),
            false => Node::Loop { down, body, up, times },
        };
        self.nodes[usize::from(open)].push(self.run.add(node));
    }
}

/// The effects of a run's edges, with `omega` rounds down and up where a loop repeats for ever.
fn unrolled(run: &Run, omega: [usize; 2]) -> Vec<Int> {
    let mut words: Vec<Vec<i32>> = Vec::new();
    for node in &run.nodes {
        let word = |items: &[Item]| -> Vec<i32> {
            let letters = |item: &Item| match *item {
                Item::Edge(edge) => vec![EFFECTS[edge.index()]],
                Item::Node(node) => words[node.index()].clone(),
            };
            items.iter().flat_map(letters).collect()
        };
        words.push(match node {
            Node::Seq(items) => word(items),
            Node::Loop { down, body, up, times } => {
                let times = times.finite().map_or(omega, |it| [it.to_i64().unwrap() as usize; 2]);
                [word(down).repeat(times[0]), word(body), word(up).repeat(times[1])].concat()
            }
        });
    }
    words.pop().unwrap().into_iter().map(Int::from).collect()
}

#[test]
fn nested_loops_convert_to_trees_with_the_same_leaves() {
    let (system, mut compared) = (free_system(100_000.into()), 0);
    for seed in 0..1500 {
        let mut maker =
            Maker { rng: Rng::with_seed(seed), run: Run::default(), nodes: [vec![], vec![]] };
        let pump = maker.rng.usize(..4);
        for index in 0..4 {
            let times = Int::from(maker.rng.u32(1..4)).into();
            maker.add(if index == pump { Value::Omega } else { times });
        }
        let mut run = maker.run;
        run.add(Node::Seq(maker.nodes.concat()));
        // Such a loop cannot repeat for ever, so the run would not pass the checker.
        let Node::Loop { down, .. } = run.nodes[pump].clone() else { unreachable!() };
        let once = Run { nodes: [&run.nodes[..pump], &[Node::Seq(down)]].concat(), ..run.clone() };
        if unrolled(&once, [1, 1]).into_iter().sum::<Int>().is_negative() {
            continue;
        }
        match FlowCertificate::of_system(&system, &run) {
            Ok(certificate) => {
                let Some(leaves) = confirm(&certificate) else { continue };
                assert!(
                    [[1, 1], [1, 2], [2, 2]]
                        .iter()
                        .any(|&n| unrolled(&run, n).starts_with(&leaves)),
                    "{seed}"
                );
                compared += 1;
            }
            Err(GrammarError::NoPump) => {}
            Err(error) => panic!("seed {seed}: {error}"),
        }
    }
    assert!(compared > 400, "{compared}");
}

#[test]
fn huge_counts_and_doubling_calls_stay_small() {
    let mut run = Run::default();
    let mut call = run.add(Node::Seq(edges([1])));
    for _ in 0..200 {
        call = run.add(Node::Seq([edges([5]), vec![call, call], edges([6])].concat()));
    }
    let times = Value::from(huge());
    let closed = run.add(Node::Loop { down: edges([5]), body: vec![call], up: edges([6]), times });
    let level = run.add(Node::repeat(edges([0]), huge().into()));
    let open = run.add(Node::repeat(edges([4]), huge().into()));
    let pump = run.add(Node::repeat(edges([4]), Value::Omega));
    run.add(Node::Seq(vec![closed, level, open, pump]));
    let enough = huge() * Int::from(3) + Int::from(600);
    let certificate = FlowCertificate::of_system(&free_system(enough.clone()), &run).unwrap();
    let doubled = Int::from(1_i128 << 100) * Int::from(1_i128 << 101) - Int::ONE;
    let input = &enough + doubled + huge() * Int::from(3) + Int::from(3);
    assert_eq!((certificate.s().input(), certificate.s().depth()), (Some(&input), u64::MAX));
    assert_eq!(certificate.word(Part::U).sum, 3.into());
    let starved = FlowCertificate::of_system(&free_system(enough - Int::ONE), &run);
    assert!(matches!(starved, Err(GrammarError::Flaw(_))));
}

#[test]
fn a_run_to_the_end_of_a_word_has_a_flow_tree_with_its_last_value() {
    // Edges: 0 and 1 call the root; 2 to 6 are -1 X1 X0; 7 to 9 are 1 X0; 10 is the 1 of X0.
    let (down, body, up) = (edges([2, 3]), edges([7, 8, 10, 9]), edges([4, 5, 10, 6]));
    let mut run = Run::default();
    let nest = run.add(Node::Loop { down, body, up, times: huge().into() });
    run.add(Node::Seq([edges([0]), vec![nest], edges([1])].concat()));
    let grammar = grammar(huge(), ACKERMANN);
    let tree = FlowTree::of_run(&grammar, &run).unwrap();
    assert_eq!(tree.root().output(), Some(&(huge() + Int::from(2))));
    assert_eq!(tree.root().children()[1].input(), Some(&(huge() - Int::ONE)));
    assert_eq!(tree.is_good(100), None);
    assert_eq!(FlowCertificate::of_grammar(&grammar, &run).unwrap_err(), GrammarError::NoPump);
}

#[test]
fn a_run_of_another_model_is_refused() {
    for items in [edges([99]), edges([6]), vec![Item::Node(pvas_certificate::NodeId(5))]] {
        let run = Run { nodes: vec![Node::Seq(items)], ..Run::default() };
        let refusal = FlowCertificate::of_system(&free_system(Int::ZERO), &run);
        assert!(matches!(refusal, Err(GrammarError::Run(_))));
    }
}
