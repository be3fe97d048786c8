//! Reads runs off a table that holds real runs only.

use pvas_certificate::{Item, Node, Run};
use pvas_model::{StateId, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{ContextId, Push, Table};
use crate::data::derivation::{Derivations, Hop, Id, Origin, Pattern, Piece, Side, assemble};
use crate::race::{Lane, Work};

/// The most guesses that [`Table::guesses`] makes about one fact.
const GUESSES: usize = 12;

/// A run that a table holds.
#[derive(Clone, Debug)]
pub(crate) enum Witness {
    /// The run to a fact.
    Fact(Id),
    /// The run to the greatest known height.
    Height,
    /// The run to the context of the first push, and then these pushes for ever.
    Descent(Vec<Push>),
    /// The run to `end`, with a pattern pumped at the fact `outer` of its derivation.
    Pattern { outer: Id, pattern: Pattern, end: Id },
}

impl Derivations for Table<'_> {
    fn count(&self) -> usize {
        self.fact_count()
    }

    fn origin(&self, id: Id) -> Origin {
        self.store.fact(id).origin
    }

    fn pattern(&self, id: Id) -> Option<&Pattern> {
        self.store.fact(id).is_pumped().then(|| &self.patterns[&id])
    }
}

/// A table in which one more fact is pumped.
struct Amended<'a>(&'a Table<'a>, Option<(Id, &'a Pattern)>);

impl Derivations for Amended<'_> {
    fn count(&self) -> usize {
        self.0.count()
    }

    fn origin(&self, id: Id) -> Origin {
        self.0.origin(id)
    }

    fn pattern(&self, id: Id) -> Option<&Pattern> {
        self.1
            .filter(|(outer, _)| *outer == id)
            .map(|(_, pattern)| pattern)
            .or_else(|| self.0.pattern(id))
    }
}

fn pieces(pushes: impl IntoIterator<Item = Push>) -> impl Iterator<Item = Piece> {
    pushes.into_iter().flat_map(|push| [Piece::Run(push.site), Piece::Edge(push.edge)])
}

impl Table<'_> {
    /// An empty run with the table's initial values.
    pub fn empty_run(&self) -> Run {
        let open = self.machine.counters().filter(|&counter| self.value(Id(0), counter).is_omega());
        Run { initial: open.map(|counter| (counter, Value::Omega)).collect(), nodes: Vec::new() }
    }

    /// The items that lead into `context` and go on through `then`.
    pub fn lead(
        &self,
        context: ContextId,
        then: &[Piece],
        run: &mut Run,
        lane: &mut Lane<'_>,
    ) -> Work<Vec<Item>> {
        self.lead_in(&Amended(self, None), context, then, run, lane)
    }

    fn lead_in(
        &self,
        source: &Amended<'_>,
        mut context: ContextId,
        then: &[Piece],
        run: &mut Run,
        lane: &mut Lane<'_>,
    ) -> Work<Vec<Item>> {
        // The way is built backward, in stretches that each follow one descending pump.
        let mut stretches = Vec::new();
        let mut rest = then.to_vec();
        loop {
            let mut pushes = Vec::new();
            while context != ContextId(0) && !self.descents.contains_key(&context) {
                let push = self.contexts[context.index()].creator;
                context = self.store.fact(push.site).context;
                pushes.push(push);
            }
            let stretch: Vec<Piece> =
                pieces(pushes.into_iter().rev()).chain(rest.drain(..)).collect();
            let round = self.descents.get(&context).map_or(&[][..], Vec::as_slice);
            let cycle: Vec<Piece> = pieces(round.iter().copied()).collect();
            let [cycle, items] = assemble(source, [&cycle, &stretch], &Value::Omega, run, lane)?;
            stretches.push(items);
            let Some(first) = round.first() else { break };
            stretches.push(vec![run.add(Node::repeat(cycle, Value::Omega))]);
            context = self.store.fact(first.site).context;
        }
        Ok(stretches.into_iter().rev().reduce(|all, next| [all, next].concat()).unwrap_or_default())
    }

    /// The run of a witness.
    pub fn run(&self, witness: &Witness, lane: &mut Lane<'_>) -> Work<Run> {
        let mut run = self.empty_run();
        let context = |fact: Id| self.store.fact(fact).context;
        let items = match witness {
            Witness::Fact(fact) => {
                self.lead(context(*fact), &[Piece::Run(*fact)], &mut run, lane)?
            }
            Witness::Pattern { outer, pattern, end } => self.lead_in(
                &Amended(self, Some((*outer, pattern))),
                context(*end),
                &[Piece::Run(*end)],
                &mut run,
                lane,
            )?,
            Witness::Height => {
                let tallest = |context: ContextId| {
                    self.calls.get(self.contexts[context.index()].tallest as usize)
                };
                let calls =
                    std::iter::successors(tallest(self.deepest), |call| tallest(call.callee));
                let then: Vec<Piece> = pieces(calls.map(|call| call.push)).collect();
                self.lead(self.deepest, &then, &mut run, lane)?
            }
            Witness::Descent(round) => {
                let mut items = self.lead(context(round[0].site), &[], &mut run, lane)?;
                let cycle: Vec<Piece> = pieces(round.iter().copied()).collect();
                let [cycle] = assemble(self, [&cycle], &Value::Omega, &mut run, lane)?;
                items.push(run.add(Node::repeat(cycle, Value::Omega)));
                items
            }
        };
        if !items.is_empty() {
            run.add(Node::Seq(items));
        }
        Ok(run)
    }

    /// Repetitions on the way to `end` that may be pumps, though the table's order does not say
    /// so: they raise an exact counter, or must be followed to an observed state. The checker decides.
    pub fn guesses(&self, end: Id, lane: &mut Lane<'_>) -> Work<Vec<Witness>> {
        let mut guesses = Vec::new();
        let below = |a: Id, b: Id| self.store.words.all_le(self.store.row(a), self.store.row(b));
        let state = |id: Id| self.store.fact(id).state;
        let entry = self.context_of(end).entry;
        let creator = self.context_of(end).creator;
        if self.observed.is_none() && creator.site != Id::NONE {
            let round = self.round(creator, usize::MAX, |other| {
                state(other) == state(entry) && below(other, entry)
            });
            guesses.extend(round.map(Witness::Descent));
        }
        // A depth-first walk. `path` leads to the current fact, and `nearest` has the last position
        // on it of each pair of an entry state and a state.
        let mut path: Vec<(Id, Side, Option<usize>)> = Vec::new();
        let mut nearest: FxHashMap<(StateId, StateId), Option<usize>> = FxHashMap::default();
        let key = |id: Id| (state(self.context_of(id).entry), state(id));
        let (mut seen, mut tried) = (FxHashSet::default(), FxHashSet::default());
        let sites = (creator.site != Id::NONE && self.observed.is_none())
            .then(|| self.creators(creator).map(|push| push.site));
        let mut pending: Vec<(usize, Side, Id)> =
            sites.into_iter().flatten().chain([end]).map(|id| (0, Side::Left, id)).collect();
        while let Some((depth, side, id)) = pending.pop().filter(|_| guesses.len() < GUESSES) {
            lane.tick(10)?;
            for (left, _, before) in path.drain(depth..).rev() {
                nearest.insert(key(left), before);
            }
            if let Some(parent) = path.last_mut() {
                parent.1 = side;
            }
            let before = nearest.get(&key(id)).copied().flatten();
            if let Some(at) = before {
                let outer = path[at].0;
                let (outside, inside) = (self.context_of(outer).entry, self.context_of(id).entry);
                let promising = below(outside, inside)
                    && (outside != inside || (below(id, outer) && !below(outer, id)));
                if promising
                    && !self.store.fact(outer).is_pumped()
                    && tried.insert((key(id), self.origin(outer).last, depth - at))
                {
                    let hops: Vec<Hop> =
                        path[at..].iter().map(|&(id, hole, _)| self.hop(id, hole)).collect();
                    let end = if self.observed.is_some() { end } else { outer };
                    guesses.push(Witness::Pattern {
                        outer,
                        pattern: Pattern { hops, inner: id },
                        end,
                    });
                }
            }
            if seen.insert(id) && self.is_passable(id) {
                nearest.insert(key(id), Some(depth));
                path.push((id, Side::Left, before));
                pending.extend(
                    self.origin(id).premises().map(|(side, premise)| (depth + 1, side, premise)),
                );
            }
        }
        Ok(guesses)
    }
}
