//! Small grammars from text, and trees unfolded node by node.

use pvas_grammar::{FlowCertificate, Label, Node, Part, Place, Symbol};
use pvas_model::{Counter, Grammar, Int, Item, NonterminalId, Production};

/// A one-counter grammar such as `S -> -1 S T | ; T -> 2`. The first head is the start symbol.
pub fn grammar(initial: impl Into<Int>, text: &str) -> Grammar {
    let rules: Vec<_> = text.split(';').map(|rule| rule.split_once("->").unwrap()).collect();
    let nonterminals: Vec<String> = rules.iter().map(|(head, _)| head.trim().into()).collect();
    let item = |word: &str| match nonterminals.iter().position(|name| name == word) {
        Some(index) => Item::Nonterminal(NonterminalId::new(index)),
        None => Item::Terminal(vec![word.parse().unwrap()]),
    };
    let mut productions = Vec::new();
    for (index, (_, alternatives)) in rules.iter().enumerate() {
        for body in alternatives.split('|') {
            let body = body.split_whitespace().map(item).collect();
            productions.push(Production { head: NonterminalId::new(index), body, line: 0 });
        }
    }
    let counters = vec![Counter::new("x", initial.into())];
    Grammar { counters, nonterminals, productions, ..Grammar::default() }
}

pub const ACKERMANN: &str = "X1 -> -1 X1 X0 | 1 X0; X0 -> 1";

pub fn huge() -> Int {
    format!("1{}", "0".repeat(30)).parse().unwrap()
}

/// The nodes in pre-order, unless there are more than `limit`.
pub fn unfold(root: Node<'_>, limit: usize) -> Option<Vec<Node<'_>>> {
    let (mut nodes, mut pending) = (Vec::new(), vec![root]);
    while let Some(node) = pending.pop() {
        pending.extend(node.children().into_iter().rev());
        nodes.push(node);
        if nodes.len() > limit {
            return None;
        }
    }
    Some(nodes)
}

pub fn labels(nodes: &[Node<'_>]) -> Vec<Label> {
    let label = |node: &Node<'_>| Label {
        depth: node.depth() as usize,
        input: node.input().cloned(),
        symbol: node.symbol().clone(),
        output: node.output().cloned(),
    };
    nodes.iter().map(label).collect()
}

pub fn terminals<'a>(nodes: impl IntoIterator<Item = &'a Node<'a>>) -> Vec<Int> {
    let terminal = |node: &Node<'_>| match node.symbol() {
        Symbol::Terminal(amount) => Some(amount.clone()),
        _ => None,
    };
    nodes.into_iter().filter_map(terminal).collect()
}

/// Checks a certificate, and again node by node if it is small. Returns its leaves if so.
pub fn confirm(certificate: &FlowCertificate) -> Option<Vec<Int>> {
    assert_eq!(certificate.check(), Ok(()));
    let nodes = unfold(certificate.root(), 2000)?;
    let position = |place| nodes.iter().position(|node| node.place() == place).unwrap();
    let (s, t, labels) = (position(Place::S), position(Place::T), labels(&nodes));
    assert!(crate::oracle::is_flow_tree(certificate.grammar(), &labels));
    assert!(crate::oracle::is_certificate(&labels, s, t));
    assert_eq!(
        self::labels(&[certificate.s(), certificate.t()]),
        [s, t].map(|i| labels[i].clone())
    );
    let mut leaves = Vec::new();
    for part in Part::ALL {
        let own = terminals(nodes.iter().filter(|node| node.place() == Place::In(part)));
        let word = certificate.word(part);
        assert_eq!((word.length, word.sum), (own.len() as u64, own.iter().cloned().sum()));
        leaves.extend(own);
    }
    assert_eq!(leaves, terminals(&nodes));
    Some(leaves)
}
