//! Turns a gaining cycle of the abstraction into real runs, and those into a pump.
//!
//! A displacement of ω is met by repeating its growing patterns until the cycle gains. The runs then
//! have a need, and any real fact that brings as much to the cycle's first state completes a pump.

use pvas_certificate::{Evaluator, Item, Node, Proof, Run, Transfer};
use pvas_model::{CounterId, Int, Machine, StateId, Value};
use rustc_hash::FxHashSet;

use super::abstraction::Examined;
use crate::data::derivation::{Id, Piece, assemble};
use crate::data::lists::Lists;
use crate::data::table::Table;
use crate::race::{Halt, Lane, Work};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    /// Steps, calls and pushes that gain.
    Descending,
    /// Steps, calls and pops that gain, where the matching pushes lose nothing.
    Ascending,
    /// Steps, calls and at least one push, with no effect.
    Stack,
}

/// A cycle of ω-facts that would be a pump if a run brought enough to it.
pub(crate) struct Suspect {
    pub kind: Kind,
    /// The state in which `cycle` begins and ends.
    pub state: StateId,
    pub cycle: Vec<Piece>,
    /// If `cycle` pops: the run that pushes those symbols, and the state in which it begins and ends.
    pub pushes: Vec<Piece>,
    pub entry: Option<StateId>,
    /// Whether `pushes` names facts of the widened table, and not records of displacements.
    pub finite: bool,
}

/// A suspect's two runs, as items of `run`.
pub(crate) struct Unfolded {
    pub run: Run,
    pub pushes: Vec<Item>,
    pub cycle: Vec<Item>,
}

impl Unfolded {
    /// What `pushes` and `cycle` do to the counters of `machine`.
    pub fn transfers(
        &self,
        machine: &Machine,
        lane: &mut Lane<'_>,
    ) -> Work<[Vec<(CounterId, Transfer)>; 2]> {
        lane.tick(50 + 10 * (self.run.size() + self.cycle.len()))?;
        let mut evaluator = Evaluator::of(machine, &self.run.nodes).map_err(|_too_large| Halt)?;
        let [pushes, cycle] =
            [&self.pushes, &self.cycle].map(|items| evaluator.transfers(items).map_err(|_| Halt));
        Ok([pushes?, cycle?])
    }

    fn scalars(&self, machine: &Machine, lane: &mut Lane<'_>) -> Work<[Transfer; 2]> {
        Ok(self
            .transfers(machine, lane)?
            .map(|mut all| all.pop().map_or(Transfer::IDENTITY, |it| it.1)))
    }
}

impl Examined {
    /// Real runs for a suspect that gain, in the one-counter `machine`, as the suspect does. The
    /// widened table is needed only if it has finite contexts.
    pub fn unfold(
        &self,
        suspect: &Suspect,
        machine: &Machine,
        widened: Option<&Table<'_>>,
        lane: &mut Lane<'_>,
    ) -> Work<Unfolded> {
        let mut run = Run::default();
        let own = if suspect.finite { &[][..] } else { &suspect.pushes };
        let [mut pushes, cycle] =
            assemble(&self.displacements, [own, &suspect.cycle], &Value::ONE, &mut run, lane)?;
        if let Some(widened) = widened.filter(|_| suspect.finite) {
            [pushes] = assemble(widened, [&suspect.pushes], &Value::ONE, &mut run, lane)?;
        }
        let mut unfolded = Unfolded { run, pushes, cycle };
        let least = if suspect.kind == Kind::Stack { Int::ZERO } else { Int::ONE };
        while !unfolded.scalars(machine, lane)?[1].effect.at_least(&least) {
            for node in &mut unfolded.run.nodes {
                if let Node::Loop { times, .. } = node {
                    *times = &*times + &*times;
                }
            }
        }
        Ok(unfolded)
    }

    /// Hands in a pump for each suspect that a fact of `clamped` can pay for, while `wanted` says
    /// that one which raises the counter, or the stack, is still of use.
    pub fn try_suspects(
        &self,
        machine: &Machine,
        [widened, clamped]: [&Table<'_>; 2],
        wanted: impl Fn(&Lane<'_>) -> [bool; 2],
        lane: &mut Lane<'_>,
    ) -> Work {
        if self.suspects.is_empty() {
            return Ok(());
        }
        let facts = || {
            (0..clamped.fact_count())
                .map(Id::new)
                .map(|id| (clamped.store.fact(id).state.index(), id))
        };
        let by_state = Lists::new(machine.state_count(), facts);
        let mut tried = FxHashSet::default();
        for suspect in self.suspects.iter().filter(|it| tried.insert((it.kind, it.state, it.entry)))
        {
            let [counter, stack] = wanted(lane);
            let candidates = by_state.get(suspect.state.index());
            if candidates.is_empty() || !(stack || (counter && suspect.kind != Kind::Stack)) {
                continue;
            }
            let unfolded = self.unfold(suspect, machine, Some(widened), lane)?;
            let [on_the_way_down, round] = unfolded.scalars(machine, lane)?;
            lane.tick(3 * candidates.len())?;
            let pays = |&&fact: &&Id| {
                let entry = clamped.entry(clamped.store.fact(fact).context);
                clamped.value(fact, CounterId(0)) >= round.need
                    && suspect.entry.is_none_or(|state| clamped.store.fact(entry).state == state)
                    && clamped.value(entry, CounterId(0)) >= on_the_way_down.need
            };
            if let Some(&fact) = candidates.iter().find(pays) {
                let pump = complete(unfolded, clamped, fact, lane)?;
                lane.submit(Proof::Run(pump))?;
            }
        }
        Ok(())
    }
}

/// The pump that reaches `fact` and goes round the unfolded cycle from there.
fn complete(unfolded: Unfolded, clamped: &Table<'_>, fact: Id, lane: &mut Lane<'_>) -> Work<Run> {
    let Unfolded { run, pushes, cycle } = unfolded;
    let mut run = Run { nodes: run.nodes, ..clamped.empty_run() };
    let mut items = clamped.lead(clamped.store.fact(fact).context, &[], &mut run, lane)?;
    let [body] = assemble(clamped, [&[Piece::Run(fact)]], &Value::Omega, &mut run, lane)?;
    let pump = if pushes.is_empty() {
        items.extend(body);
        Node::repeat(cycle, Value::Omega)
    } else {
        Node::Loop { down: pushes, body, up: cycle, times: Value::Omega }
    };
    items.push(run.add(pump));
    run.add(Node::Seq(items));
    Ok(run)
}
