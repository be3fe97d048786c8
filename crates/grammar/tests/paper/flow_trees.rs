use fastrand::Rng;
use pvas_families::random_grammar;
use pvas_grammar::{Displacements, Flaw, FlowCertificate, FlowTree, GrammarError, Label, Symbol};
use pvas_model::{CounterId, Grammar, Int, NonterminalId};

use crate::oracle;
use crate::support::{ACKERMANN, confirm, grammar, labels, unfold};

/// Nodes as `depth input symbol output`, with `-` for -∞.
fn written(grammar: &Grammar, text: &str) -> Vec<Label> {
    let label = |node: &str| {
        let words: Vec<_> = node.split_whitespace().collect();
        let symbol = match grammar.nonterminals.iter().position(|name| name == words[2]) {
            Some(index) => Symbol::Nonterminal(NonterminalId::new(index)),
            None => words[2].parse().map_or(Symbol::Empty, Symbol::Terminal),
        };
        let (input, output) = (words[1].parse().ok(), words[3].parse().ok());
        Label { depth: words[0].parse().unwrap(), input, symbol, output }
    };
    text.split(',').map(label).collect()
}

const FIGURE: &str = "0 5 X1 -, 1 5 -1 4, 1 4 X1 5, 2 3 1 4, 2 4 X0 5, 3 4 1 5, 1 5 X0 -, 2 - 1 -";

#[test]
fn the_tree_in_the_papers_figure_is_a_bad_flow_tree() {
    let grammar = grammar(5, ACKERMANN);
    let figure = written(&grammar, FIGURE);
    let tree = FlowTree::from_labels(&grammar, &figure).unwrap();
    assert_eq!(labels(&unfold(tree.root(), 8).unwrap()), figure);
    assert_eq!((tree.is_good(8), tree.is_good(7)), (Some(false), None));
    let refusal = FlowCertificate::from_labels(&grammar, &figure, 0, 2).unwrap_err();
    assert_eq!(refusal, Flaw::Shrinks.into());
}

#[test]
fn each_broken_condition_is_named() {
    let grammar = grammar(5, ACKERMANN);
    for (right, wrong, flaw) in [
        ("0 5 X1 -", "0 6 X1 -", Flaw::RootInput),
        ("0 5 X1 -", "0 5 X1 0", Flaw::Output(0)),
        ("1 5 -1 4", "1 6 -1 4", Flaw::Input(1)),
        ("1 5 -1 4", "1 5 -1 5", Flaw::Output(1)),
        ("2 4 X0 5", "2 5 X0 5", Flaw::Input(4)),
        ("2 - 1 -", "2 - 1 0", Flaw::Output(7)),
        ("2 - 1 -", "2 -1 1 -", Flaw::Negative(7)),
        ("2 - 1 -", "2 - 2 -", Flaw::NotAParseTree),
        ("2 - 1 -", "3 - 1 -", Flaw::NotAParseTree),
        ("2 - 1 -", "2 - 1 -, 0 5 X0 -, 1 - 1 -", Flaw::NotAParseTree),
        (", 2 - 1 -", "", Flaw::NotAParseTree),
        (FIGURE, "0 5 X0 6, 1 5 1 6", Flaw::NotAParseTree),
    ] {
        let damaged = written(&grammar, &FIGURE.replace(right, wrong));
        assert_eq!(FlowTree::from_labels(&grammar, &damaged).unwrap_err(), flaw.into(), "{wrong}");
    }
    assert_eq!(FlowTree::from_labels(&grammar, &[]).unwrap_err(), Flaw::NotAParseTree.into());
    let two = FlowTree::from_labels(&random_grammar(2, 0), &[]);
    assert_eq!(two.unwrap_err(), GrammarError::Dimension(2));
}

#[test]
fn a_good_tree_is_a_certificate_only_if_something_grows() {
    let grammar = grammar(0, "S -> S 1 | ");
    let with = |output: &str, s, t| {
        let text = format!("0 0 S {output}, 1 0 S 0, 2 0 eps 0, 1 0 1 1");
        FlowCertificate::from_labels(&grammar, &written(&grammar, &text), s, t)
    };
    let certificate = with("1", 0, 1).unwrap();
    assert_eq!(certificate.tree().is_good(10), Some(true));
    assert_eq!(
        certificate.to_string(),
        "S derives u S v, where u adds 0 and v adds 1: the output grows from 0 at t to 1 at s"
    );
    assert_eq!(with("0", 0, 1).unwrap_err(), Flaw::NoGrowth.into());
    assert_eq!(with("1", 0, 3).unwrap_err(), Flaw::Symbols.into());
    for (s, t) in [(0, 0), (1, 0), (1, 3), (0, 4)] {
        assert_eq!(with("1", s, t).unwrap_err(), Flaw::NotAnAncestor.into());
    }
}

/// Gives a parse tree values that mostly flow, and now and then shrink, vanish or grow.
fn label_at_random(labels: &mut [Label], initial: &Int, rng: &mut Rng) {
    let mut disturb = |value: &mut Option<Int>| {
        *value = match rng.u32(..150) {
            0 => None,
            1 => Some(value.take().unwrap_or_default() + Int::ONE),
            2..12 => value.take().map(|value| value - Int::ONE),
            _ => value.take(),
        };
        value.take_if(|value| value.is_negative());
        value.clone()
    };
    let (mut value, mut branch) = (Some(initial.clone()), Vec::new());
    for index in 0..labels.len() {
        labels[index].input = disturb(&mut value);
        if let Symbol::Terminal(amount) = &labels[index].symbol {
            value = value.map(|value| value + amount);
        }
        branch.push(index);
        let depth = labels.get(index + 1).map_or(0, |next| next.depth);
        for finished in branch.drain(depth..).rev() {
            labels[finished].output = disturb(&mut value);
        }
    }
}

#[test]
fn the_checkers_agree_with_the_definitions_on_random_labels() {
    let (mut rng, mut refused, mut certificates) = (Rng::with_seed(1), 0, 0);
    for seed in 0..1500 {
        let grammar = random_grammar(1, seed);
        let displacements = Displacements::new(&grammar, CounterId(0)).unwrap();
        let tree = displacements.tree_with_sum(grammar.start, &rng.i32(-3..8).into());
        let Some(nodes) = tree.and_then(|root| unfold(root, 40)) else { continue };
        let mut given = labels(&nodes);
        label_at_random(&mut given, &grammar.counters[0].initial, &mut rng);
        let tree = FlowTree::from_labels(&grammar, &given);
        assert_eq!(tree.is_ok(), oracle::is_flow_tree(&grammar, &given), "seed {seed}");
        let Ok(tree) = tree else {
            refused += 1;
            continue;
        };
        assert_eq!(labels(&unfold(tree.root(), 40).unwrap()), given);
        assert_eq!(tree.is_good(40), Some(oracle::is_good(&given)), "seed {seed}");
        let pairs = (0..given.len()).flat_map(|s| (s..given.len()).map(move |t| (s, t)));
        for (s, t) in pairs.filter(|&(s, t)| given[s].symbol == given[t].symbol) {
            let certificate = FlowCertificate::from_labels(&grammar, &given, s, t);
            assert_eq!(certificate.is_ok(), oracle::is_certificate(&given, s, t), "seed {seed}");
            certificates += certificate.iter().filter_map(confirm).count();
        }
    }
    assert!(refused > 30 && certificates > 100, "{refused} {certificates}");
}
