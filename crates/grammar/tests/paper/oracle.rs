//! The paper's definitions, computed in the most direct way.

use std::collections::{BTreeMap, BTreeSet};

use pvas_grammar::{Label, Symbol};
use pvas_model::{Grammar, Int, Item, NonterminalId};

pub type Vector = Vec<Int>;

/// The states in which `step` can be after whole words, from `start`.
fn after_words<S: Clone + Ord>(
    grammar: &Grammar,
    start: S,
    step: impl Fn(&S, &Vector) -> Option<S>,
) -> BTreeSet<S> {
    let root = (grammar.start, start);
    let mut table: BTreeMap<(NonterminalId, S), BTreeSet<S>> = [(root.clone(), [].into())].into();
    loop {
        let before = table.clone();
        for key in before.keys() {
            for production in grammar.productions.iter().filter(|it| it.head == key.0) {
                let mut states = BTreeSet::from([key.1.clone()]);
                for item in &production.body {
                    let next = |state: S| match item {
                        Item::Terminal(vector) => step(&state, vector).into_iter().collect(),
                        Item::Nonterminal(id) => table.entry((*id, state)).or_default().clone(),
                    };
                    states = states.into_iter().flat_map(next).collect();
                }
                table.entry(key.clone()).or_default().extend(states);
            }
        }
        if table == before {
            return before[&root].clone();
        }
    }
}

/// The values after those whole words along which no counter passes `cap`.
pub fn final_values(grammar: &Grammar, cap: i32) -> BTreeSet<Vector> {
    let start = grammar.counters.iter().map(|counter| counter.initial.clone()).collect();
    after_words(grammar, start, |values: &Vector, vector| {
        let next: Vector = values.iter().zip(vector).map(|(a, b)| a + b).collect();
        next.iter().all(|value| !value.is_negative() && *value <= cap.into()).then_some(next)
    })
}

/// The first `length` letters of each word, or all of a shorter one.
pub fn beginnings(grammar: &Grammar, length: usize) -> BTreeSet<Vec<Vector>> {
    after_words(grammar, Vec::new(), |word, letter| {
        Some(word.iter().chain([letter]).take(length).cloned().collect())
    })
}

/// The greatest sums of the trees of at most this height, on the first counter.
pub fn greatest_sums(grammar: &Grammar, height: usize) -> Vec<Option<Int>> {
    let mut sums = vec![None; grammar.nonterminals.len()];
    for _ in 0..height {
        let lower = sums.clone();
        for production in &grammar.productions {
            let amount = |item: &Item| match item {
                Item::Terminal(vector) => Some(vector[0].clone()),
                Item::Nonterminal(callee) => lower[callee.index()].clone(),
            };
            let own = &mut sums[production.head.index()];
            *own = own.take().max(production.body.iter().map(amount).sum());
        }
    }
    sums
}

pub fn descendants(labels: &[Label], node: usize) -> impl Iterator<Item = usize> {
    (node + 1..labels.len()).take_while(move |&other| labels[other].depth > labels[node].depth)
}

fn children(labels: &[Label], node: usize) -> Vec<&Label> {
    let below = descendants(labels, node).map(|other| &labels[other]);
    below.filter(|other| other.depth == labels[node].depth + 1).collect()
}

/// Whether each node with children has those of a production.
pub fn follows_productions(grammar: &Grammar, labels: &[Label]) -> bool {
    (0..labels.len()).all(|node| {
        let children = children(labels, node);
        let item = |child: &&Label| match &child.symbol {
            Symbol::Nonterminal(id) => Some(Item::Nonterminal(*id)),
            Symbol::Terminal(amount) => Some(Item::Terminal(vec![amount.clone()])),
            Symbol::Empty => None,
        };
        let body: Vec<_> = children.iter().filter_map(item).collect();
        let heads = grammar.productions.iter().filter(|it| it.body == body).map(|it| it.head);
        children.is_empty() || heads.map(Symbol::Nonterminal).any(|it| it == labels[node].symbol)
    })
}

pub fn is_flow_tree(grammar: &Grammar, labels: &[Label]) -> bool {
    let flows = |node: usize| {
        let (Label { input, symbol, output, .. }, children) =
            (&labels[node], children(labels, node));
        match (symbol, children.as_slice()) {
            (Symbol::Terminal(amount), []) => *output <= input.as_ref().map(|it| it + amount),
            (Symbol::Empty, []) => output <= input,
            (_, []) => false,
            (_, [first, ..]) => {
                first.input <= *input
                    && *output <= children[children.len() - 1].output
                    && children.windows(2).all(|pair| pair[1].input <= pair[0].output)
            }
        }
    };
    labels[0].symbol == Symbol::Nonterminal(grammar.start)
        && labels[0].input == Some(grammar.counters[0].initial.clone())
        && !labels.iter().flat_map(|it| it.input.iter().chain(&it.output)).any(Int::is_negative)
        && follows_productions(grammar, labels)
        && (0..labels.len()).all(flows)
}

pub fn is_good(labels: &[Label]) -> bool {
    let repeats = |s: &Label, t: &Label| s.symbol == t.symbol && s.input <= t.input;
    (0..labels.len()).any(|s| descendants(labels, s).any(|t| repeats(&labels[s], &labels[t])))
}

pub fn is_certificate(labels: &[Label], s: usize, t: usize) -> bool {
    let (upper, lower) = (&labels[s], &labels[t]);
    descendants(labels, s).any(|node| node == t)
        && upper.symbol == lower.symbol
        && upper.input <= lower.input
        && (upper.input < lower.input || lower.output < upper.output)
}
