//! The prefix-closed grammar of a system's runs.
//!
//! An *entry* is the start or a state just after a push. `e_to_q` derives the well-matched runs
//! from the entry `e` to `q`, split at their last step or call. `from_e` derives all runs from `e`
//! that never pop below it, split at their first push that stays open. The start symbol so derives
//! every run, with the counters ignored, and a prefix of a run is a run. Where a guard makes two
//! terminals of one edge, a word may also end after the first, which only lowers the counters.

use pvas_model::{
    EdgeId, Grammar, Int, Item, Machine, NonterminalId, ProductionId, StackOp, StateId, SymbolId,
    System,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::draft::Draft;
use crate::GrammarError;

/// The grammar whose words are the runs of `system`, with only the nonterminals that occur in the
/// derivation of some word.
///
/// Without guards it reaches just the values that `system` does. A guard becomes a terminal that
/// takes the amount and one that gives it back, which adds only values below reachable ones. The
/// targets are kept unless one names a state. Zero tests and resets are refused.
///
/// ```
/// # use pvas_families::double;
/// let grammar = pvas_grammar::to_grammar(&double(5.into()))?;
/// assert_eq!(grammar.nonterminals[..2], ["from_s2", "s2_to_s2"]);
/// # Ok::<(), pvas_grammar::GrammarError>(())
/// ```
pub fn to_grammar(system: &System) -> Result<Grammar, GrammarError> {
    let machine = Machine::new(system)?;
    let mut grammar = SystemGrammar::new(system, &machine);
    machine.edges().try_for_each(|(edge, _)| grammar.require_plain(edge))?;
    let mut calls: FxHashMap<(StateId, SymbolId), Calls> = FxHashMap::default();
    let mut seen = FxHashSet::default();
    let mut pending = vec![(machine.start(), machine.start())];
    while let Some((entry, state)) = pending.pop() {
        if !seen.insert((entry, state)) {
            continue;
        }
        let mut found = vec![Derivation::Stop(entry, state)];
        found.extend((entry == state).then_some(Derivation::Empty(entry)));
        for &id in machine.moves(state).iter().chain(machine.pops(state)) {
            let edge = machine.edge(id);
            found.extend(grammar.is_guarded(id).then_some(Derivation::Test(entry, id)));
            match edge.op {
                StackOp::Keep => found.push(Derivation::Step(entry, id)),
                StackOp::Push(symbol) => {
                    let Calls { pushes, pops } = calls.entry((edge.to, symbol)).or_default();
                    pushes.push((entry, id));
                    found.push(Derivation::Descend(entry, id));
                    found.extend(pops.iter().map(|&pop| Derivation::Call(entry, id, pop)));
                }
                StackOp::Pop(symbol) => {
                    grammar.draft.spend(1)?;
                    let Calls { pushes, pops } = calls.entry((entry, symbol)).or_default();
                    pops.push(id);
                    found.extend(pushes.iter().map(|&(e, push)| Derivation::Call(e, push, id)));
                }
            }
        }
        for derivation in found {
            grammar.add(derivation)?;
            pending.extend(match derivation {
                Derivation::Step(e, last) | Derivation::Call(e, _, last) => {
                    Some((e, machine.edge(last).to))
                }
                Derivation::Descend(_, push) => {
                    Some((machine.edge(push).to, machine.edge(push).to))
                }
                Derivation::Empty(_) | Derivation::Stop(..) | Derivation::Test(..) => None,
            });
        }
    }
    Ok(grammar.draft.finish())
}

/// For one entry and one symbol: the pushes that lead there, each with its caller's entry, and the
/// pops that return from there.
#[derive(Default)]
struct Calls {
    pushes: Vec<(StateId, EdgeId)>,
    pops: Vec<EdgeId>,
}

/// A production of a system's grammar. The first field is the entry `e`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Derivation {
    /// `e_to_e -> eps`
    Empty(StateId),
    /// `e_to_q -> e_to_p step`
    Step(StateId, EdgeId),
    /// `e_to_q -> e_to_p push f_to_r pop`
    Call(StateId, EdgeId, EdgeId),
    /// `from_e -> e_to_q`
    Stop(StateId, StateId),
    /// `from_e -> e_to_p push from_f`
    Descend(StateId, EdgeId),
    /// `from_e -> e_to_p take`, with the first terminal of a guarded edge
    Test(StateId, EdgeId),
}

/// The part of a system's grammar that has been asked for.
pub(crate) struct SystemGrammar<'a> {
    system: &'a System,
    machine: &'a Machine,
    draft: Draft,
    nonterminals: FxHashMap<(StateId, Option<StateId>), NonterminalId>,
}

impl<'a> SystemGrammar<'a> {
    pub fn new(system: &'a System, machine: &'a Machine) -> Self {
        let mut draft = Draft::default();
        draft.grammar.counters.clone_from(&system.counters);
        if system.targets.iter().all(|target| target.state.is_none()) {
            draft.grammar.targets.clone_from(&system.targets);
        }
        let mut own = SystemGrammar { system, machine, draft, nonterminals: FxHashMap::default() };
        own.draft.grammar.start = own.nonterminal(machine.start(), None);
        own
    }

    pub fn grammar(&self) -> &Grammar {
        &self.draft.grammar
    }

    pub fn into_grammar(self) -> Grammar {
        self.draft.grammar
    }

    /// `entry_to_state`, or `from_entry` without a state.
    fn nonterminal(&mut self, entry: StateId, state: Option<StateId>) -> NonterminalId {
        let name = |state: StateId| match self.system.states.get(state.index()) {
            Some(name) => name.clone(),
            None => format!("push{}", state.index() - self.system.states.len() + 1),
        };
        *self.nonterminals.entry((entry, state)).or_insert_with(|| {
            self.draft.nonterminal(&match state {
                Some(state) => format!("{}_to_{}", name(entry), name(state)),
                None => format!("from_{}", name(entry)),
            })
        })
    }

    /// Adds a production, whether or not it is there already.
    pub fn add(&mut self, derivation: Derivation) -> Result<ProductionId, GrammarError> {
        let edge = |id| self.machine.edge(id);
        // On the right, each of up to two nonterminals is followed by the terminals of an edge.
        let (entry, state, first, second) = match derivation {
            Derivation::Empty(e) => (e, Some(e), None, None),
            Derivation::Stop(e, q) => (e, None, Some((e, Some(q), None)), None),
            Derivation::Test(e, id) => (e, None, Some((e, Some(edge(id).from), Some(id))), None),
            Derivation::Step(e, step) => {
                (e, Some(edge(step).to), Some((e, Some(edge(step).from), Some(step))), None)
            }
            Derivation::Call(e, push, pop) => {
                let callee = (edge(push).to, Some(edge(pop).from), Some(pop));
                (e, Some(edge(pop).to), Some((e, Some(edge(push).from), Some(push))), Some(callee))
            }
            Derivation::Descend(e, push) => {
                let callee = (edge(push).to, None, None);
                (e, None, Some((e, Some(edge(push).from), Some(push))), Some(callee))
            }
        };
        let head = self.nonterminal(entry, state);
        let mut body = Vec::new();
        for (entry, state, edge) in first.into_iter().chain(second) {
            body.push(Item::Nonterminal(self.nonterminal(entry, state)));
            if let Some(edge) = edge {
                self.require_plain(edge)?;
                body.extend(self.terminals(edge).map(Item::Terminal));
            }
        }
        if let Derivation::Test(..) = derivation {
            body.truncate(2);
        }
        let rule = first.and_then(|(_, _, edge)| self.machine.rule(edge?));
        self.draft.add(head, body, rule.map_or(0, |rule| self.system.rules[rule.index()].line))
    }

    /// Whether an edge needs more than it takes.
    fn is_guarded(&self, edge: EdgeId) -> bool {
        self.machine.updates(edge).iter().any(|it| it.need > (-&it.effect).max(Int::ZERO))
    }

    /// What an edge adds; with a guard, what it needs is taken first. A zero is left out.
    fn terminals(&self, edge: EdgeId) -> impl Iterator<Item = Vec<Int>> + use<> {
        let updates = self.machine.updates(edge);
        let guarded = self.is_guarded(edge);
        let mut take = vec![Int::ZERO; self.machine.dimension()];
        let mut give = take.clone();
        for update in updates {
            let lent = if guarded { update.need.clone() } else { Int::ZERO };
            take[update.counter.index()] = -&lent;
            give[update.counter.index()] = lent + &update.effect;
        }
        [take, give].into_iter().filter(|vector| !vector.iter().all(Int::is_zero))
    }

    fn require_plain(&self, edge: EdgeId) -> Result<(), GrammarError> {
        let Some(update) = self.machine.updates(edge).iter().find(|it| !it.is_plain()) else {
            return Ok(());
        };
        let source = &self.system.rules[edge.index()];
        let rule = match (&source.label, source.line) {
            (Some(label), _) => format!("the rule {label:?}"),
            (None, 0) => format!("rule {}", edge.index() + 1),
            (None, line) => format!("the rule on line {line}"),
        };
        let counter = self.system.counters[update.counter.index()].shown().into();
        Err(GrammarError::NotMonotone { rule, counter })
    }
}
