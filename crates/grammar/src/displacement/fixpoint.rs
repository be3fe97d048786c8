//! The max-plus least fixpoint, by improving trees, callees first.
//!
//! Every finite value is the sum of a tree in hand, and a production's *offer* is the sum of the
//! tree that it would make from those. A use of `Y` in a production of `X` is *live* if the offer
//! is at least the value of `X`. Around a cycle of live uses the values cancel, so if one offer is
//! strictly more, the cycle's terminals and side trees have a positive sum: a growing pattern.
//! Each pass looks for such a cycle, and otherwise improves along the live uses in topological
//! order, as Goldberg and Radzik do for shortest paths.
//!
//! The use of a subtree in a tree in hand stays live. If a tree came to hold an older one of its
//! own nonterminal, that would be such a cycle. So the passes end, and where the fixpoint is finite
//! its trees are elementary.

use petgraph::algo::{astar, kosaraju_scc};
use petgraph::graph::{DiGraph, EdgeIndex, NodeIndex};
use pvas_model::{CounterId, Grammar, Int, Item, NonterminalId, ProductionId, Value};
use rustc_hash::FxHashMap;

use super::{Entry, Growth};
use crate::GrammarError;
use crate::tree::{Forest, Shallowest, TermId};

/// An occurrence of a nonterminal in a production that derives a word.
#[derive(Clone, Copy)]
struct Use {
    production: ProductionId,
    /// Its index among the nonterminals on the right.
    call: usize,
    head: NonterminalId,
}

/// Edges lead from a nonterminal to those that use it.
type Uses = DiGraph<NonterminalId, Use>;

struct Search<'a> {
    grammar: &'a Grammar,
    forest: &'a mut Forest,
    shallowest: Shallowest<'a>,
    entries: Vec<Option<Entry>>,
    uses: Vec<Vec<Use>>,
    offers: Vec<Int>,
    /// For each nonterminal, the production with the greatest offer.
    best: Vec<Option<ProductionId>>,
    component: Vec<usize>,
}

pub(super) fn solve(
    grammar: &Grammar,
    counter: CounterId,
    forest: &mut Forest,
) -> Result<Vec<Option<Entry>>, GrammarError> {
    let count = grammar.nonterminals.len();
    let mut search = Search {
        grammar,
        forest,
        shallowest: Shallowest::new(grammar),
        entries: vec![None; count],
        uses: vec![Vec::new(); count],
        offers: vec![Int::ZERO; grammar.productions.len()],
        best: vec![None; count],
        component: vec![0; count],
    };
    let mut graph: DiGraph<(), ()> = DiGraph::with_capacity(count, count);
    (0..count).for_each(|_| _ = graph.add_node(()));
    for (production, rule) in grammar.productive_rules() {
        let head = rule.head;
        let tree = search.shallowest.tree(search.forest, head)?;
        let value = search.forest.sum(tree).into();
        search.entries[head.index()] = Some(Entry { value, tree, growth: None });
        for (call, callee) in rule.calls().enumerate() {
            search.uses[callee.index()].push(Use { production, call, head });
            graph.add_edge(head.0.into(), callee.0.into(), ());
        }
        for item in &rule.body {
            let amount = match item {
                Item::Terminal(vector) => vector[counter.index()].clone(),
                Item::Nonterminal(callee) => {
                    let tree = search.shallowest.tree(search.forest, *callee)?;
                    search.forest.sum(tree)
                }
            };
            search.offers[production.index()] += &amount;
        }
        search.consider(head, production);
    }
    for (index, members) in kosaraju_scc(&graph).into_iter().enumerate() {
        members.iter().for_each(|member| search.component[member.index()] = index + 1);
        let mut pending: Vec<_> = members.iter().map(|it| NonterminalId::new(it.index())).collect();
        while !pending.is_empty() {
            pending = search.pass(pending)?;
        }
    }
    Ok(search.entries)
}

impl Search<'_> {
    fn consider(&mut self, head: NonterminalId, production: ProductionId) {
        let best = self.best[head.index()].get_or_insert(production);
        if self.offers[production.index()] > self.offers[best.index()] {
            *best = production;
        }
    }

    /// By how much a production would improve its head, if that has a finite value.
    fn gain(&self, head: NonterminalId, production: ProductionId) -> Option<Int> {
        let value = self.entries[head.index()].as_ref()?.value.finite()?;
        Some(&self.offers[production.index()] - value)
    }

    fn improvement(&self, head: NonterminalId) -> Option<(ProductionId, Int)> {
        let best = self.best[head.index()]?;
        Some((best, self.gain(head, best).filter(Int::is_positive)?))
    }

    /// The node of a production over the trees in hand, perhaps with one of them replaced.
    fn apply(
        &mut self,
        production: ProductionId,
        replaced: Option<(usize, TermId)>,
    ) -> Result<TermId, GrammarError> {
        let calls = self.grammar.productions[production.index()].calls().enumerate();
        let subtrees = calls.filter_map(|(call, callee)| match replaced {
            Some((at, term)) if at == call => Some(term),
            _ => Some(self.entries[callee.index()].as_ref()?.tree),
        });
        self.forest.apply(self.grammar, production, subtrees)
    }

    /// Improves what can be reached from `pending`, all in one component, and returns the
    /// nonterminals whose offers changed.
    fn pass(
        &mut self,
        mut pending: Vec<NonterminalId>,
    ) -> Result<Vec<NonterminalId>, GrammarError> {
        pending.retain(|&head| self.improvement(head).is_some());
        let live = self.live_uses(&pending);
        let groups = kosaraju_scc(&live);
        let mut changed = Vec::new();
        if let Some(cycle) = self.growing_cycle(&live, &groups) {
            self.grow(&cycle)?;
            return Ok(changed);
        }
        for head in groups.iter().rev().flatten().map(|&node| live[node]) {
            let Some((production, gain)) = self.improvement(head) else { continue };
            let tree = self.apply(production, None)?;
            let value = self.offers[production.index()].clone().into();
            self.entries[head.index()] = Some(Entry { value, tree, growth: None });
            for at in 0..self.uses[head.index()].len() {
                let user = self.uses[head.index()][at];
                self.offers[user.production.index()] += &gain;
                self.consider(user.head, user.production);
                changed.extend(self.together(head, user.head).then_some(user.head));
            }
        }
        Ok(changed)
    }

    fn together(&self, one: NonterminalId, other: NonterminalId) -> bool {
        self.component[one.index()] == self.component[other.index()]
    }

    /// The live uses that can be reached from `roots` within their component.
    fn live_uses(&self, roots: &[NonterminalId]) -> Uses {
        let mut live = Uses::new();
        let mut nodes = FxHashMap::default();
        let mut node = |live: &mut Uses, id| *nodes.entry(id).or_insert_with(|| live.add_node(id));
        roots.iter().for_each(|&root| _ = node(&mut live, root));
        for from in (0..).map(NodeIndex::new) {
            let Some(&callee) = live.node_weight(from) else { break };
            for user in self.uses[callee.index()].iter().filter(|it| self.together(callee, it.head))
            {
                if self.gain(user.head, user.production).is_some_and(|gain| !gain.is_negative()) {
                    let to = node(&mut live, user.head);
                    live.add_edge(from, to, *user);
                }
            }
        }
        live
    }

    /// A cycle of live uses in which one gains, from its lowest use up.
    fn growing_cycle(&self, live: &Uses, groups: &[Vec<NodeIndex>]) -> Option<Vec<Use>> {
        let mut group = vec![0; live.node_count()];
        for (index, members) in groups.iter().enumerate() {
            members.iter().for_each(|member| group[member.index()] = index);
        }
        let strict = live.raw_edges().iter().find(|edge| {
            let gain = || self.gain(edge.weight.head, edge.weight.production);
            group[edge.source().index()] == group[edge.target().index()]
                && gain().is_some_and(|gain| gain.is_positive())
        })?;
        let (_, path) = astar(live, strict.target(), |at| at == strict.source(), |_| 1, |_| 0)?;
        let step = |pair: &[NodeIndex]| live.find_edge(pair[0], pair[1]);
        let back: Vec<EdgeIndex> = path.windows(2).filter_map(step).collect();
        Some(back.into_iter().map(|edge| live[edge]).chain([strict.weight]).collect())
    }

    /// Gives +∞ to the top of `cycle`, and to every nonterminal that derives it.
    fn grow(&mut self, cycle: &[Use]) -> Result<(), GrammarError> {
        let Some(&Use { head: top, .. }) = cycle.last() else { return Ok(()) };
        let base = self.shallowest.tree(self.forest, top)?;
        let hole = self.forest.hole_for(base)?;
        let wrap = |inner, user: &Use| self.apply(user.production, Some((user.call, inner)));
        let pattern = cycle.iter().try_fold(hole, wrap)?;
        self.make_infinite(top, Growth { lead: hole, pattern, base })?;
        let mut pending = std::collections::VecDeque::from([(top, hole)]);
        while let Some((callee, below)) = pending.pop_front() {
            for user in std::mem::take(&mut self.uses[callee.index()]) {
                if self.gain(user.head, user.production).is_some() {
                    let lead = self.apply(user.production, Some((user.call, below)))?;
                    self.make_infinite(user.head, Growth { lead, pattern, base })?;
                    pending.push_back((user.head, lead));
                }
            }
        }
        Ok(())
    }

    fn make_infinite(&mut self, head: NonterminalId, growth: Growth) -> Result<(), GrammarError> {
        let tree = self.shallowest.tree(self.forest, head)?;
        self.entries[head.index()] =
            Some(Entry { value: Value::Omega, tree, growth: Some(growth) });
        Ok(())
    }
}
