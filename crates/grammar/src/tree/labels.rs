//! Reads a flow tree that is written out node by node, and checks the flow conditions on it.
//!
//! Each condition says that a value is at most an earlier one. What is stored is the difference,
//! so a stored tree cannot break them.

use pvas_model::{Grammar, Int, ProductionId, Value};
use rustc_hash::FxHashMap;

use super::{Forest, Symbol, TermId};
use crate::error::require;
use crate::{Flaw, GrammarError};

/// One node of a flow tree that is written out in pre-order: each node, then its subtrees.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    /// The number of proper ancestors.
    pub depth: usize,
    /// The value on the way in; `None` is -∞.
    pub input: Option<Int>,
    /// The symbol.
    pub symbol: Symbol,
    /// The value on the way out; `None` is -∞.
    pub output: Option<Int>,
}

/// A node whose subtree is being read.
struct Open {
    index: usize,
    before: Value,
    /// The input, or else the output of the last child.
    value: Option<Int>,
    children: Vec<TermId>,
}

/// What is lost where `value` follows `offered`, unless it is more.
fn loss(offered: Option<&Int>, value: Option<&Int>) -> Option<Value> {
    match (offered, value) {
        (_, None) => Some(Value::Omega),
        (Some(offered), Some(value)) if value <= offered => Some((offered - value).into()),
        _ => None,
    }
}

/// The subtrees at the positions `cuts`, inner ones first, and then the whole tree. Each of those
/// subtrees leaves a hole where it stood.
pub(super) fn read(
    grammar: &Grammar,
    forest: &mut Forest,
    labels: &[Label],
    cuts: &[usize],
) -> Result<Vec<TermId>, GrammarError> {
    let productions: FxHashMap<_, _> = (grammar.productions.iter().enumerate().rev())
        .map(|(index, production)| (Symbol::Nonterminal(production.head), ProductionId::new(index)))
        .map(|(head, id)| ((head, forest.symbols(grammar, id)), id))
        .collect();
    let mut pieces = Vec::new();
    let mut branch: Vec<Open> = Vec::new();
    for (index, label) in labels.iter().enumerate() {
        let attached = label.depth == branch.len() && (index == 0) == branch.is_empty();
        require(attached, Flaw::NotAParseTree)?;
        let natural = !label.input.iter().chain(&label.output).any(Int::is_negative);
        require(natural, Flaw::Negative(index))?;
        let offered = branch.last().map_or(&label.input, |parent| &parent.value);
        let before = loss(offered.as_ref(), label.input.as_ref()).ok_or(Flaw::Input(index))?;
        branch.push(Open { index, before, value: label.input.clone(), children: Vec::new() });
        let next_depth = labels.get(index + 1).map_or(0, |next| next.depth);
        while branch.len() > next_depth
            && let Some(Open { index, before, mut value, children }) = branch.pop()
        {
            let Label { symbol, output, .. } = &labels[index];
            let inner = if children.is_empty() && !matches!(symbol, Symbol::Nonterminal(_)) {
                if let Symbol::Terminal(amount) = symbol {
                    value = value.map(|value| value + amount);
                }
                forest.leaf(symbol.clone())?
            } else {
                let word = children.iter().map(|&id| forest.term(id).symbol.clone()).collect();
                let production = productions.get(&(symbol.clone(), word));
                forest.node(grammar, *production.ok_or(Flaw::NotAParseTree)?, children.into())?
            };
            let after = loss(value.as_ref(), output.as_ref()).ok_or(Flaw::Output(index))?;
            let mut term = forest.lossy(before, inner, &after)?;
            if cuts.contains(&index) {
                pieces.push(term);
                term = forest.hole_for(term)?;
            }
            match branch.last_mut() {
                Some(parent) => {
                    parent.children.push(term);
                    parent.value.clone_from(output);
                }
                None => pieces.push(term),
            }
        }
    }
    require(!labels.is_empty(), Flaw::NotAParseTree)?;
    Ok(pieces)
}
