//! Short runs from a table of a model whose constants are small.

use pvas_certificate::{Quantity, Run};
use pvas_linear::Sample;
use pvas_model::{Int, Machine, System, Target};

use super::pace::Pace;
use crate::data::derivation::Id;
use crate::data::table::{Event, Policy, Table, Witness};
use crate::race::Work;

/// The rounds of each pump in a sample.
const ROUNDS: i32 = 4;

/// A small model, and its table so far.
pub(super) struct Samples<'a> {
    system: &'a System,
    machine: &'a Machine,
    targets: &'a [Target],
    table: Table<'a>,
    /// The facts in targets, and the pumps, that have not been taken.
    pub covers: Vec<(Id, usize)>,
    pub pumps: Vec<Witness>,
    pub is_closed: bool,
}

impl<'a> Samples<'a> {
    pub fn new(
        system: &'a System,
        machine: &'a Machine,
        targets: &'a [Target],
        policy: Policy,
        pace: &Pace<'_, '_>,
    ) -> Self {
        let table = Table::new(machine, policy, pace.lane.task.observed(), targets);
        Samples {
            system,
            machine,
            targets,
            table,
            covers: Vec::new(),
            pumps: Vec::new(),
            is_closed: false,
        }
    }

    /// Works on the table until it has `facts`, is closed, or has something new to take.
    pub fn grow(&mut self, facts: usize, pace: &mut Pace<'_, '_>) -> Work {
        while !self.is_closed && self.table.fact_count() < facts {
            let before = self.table.fact_count();
            let event = self.table.advance(pace.lane)?;
            pace.note(20 * (self.table.fact_count() - before));
            match event {
                Event::Closed => self.is_closed = true,
                Event::Doubled => {}
                Event::Pump(witness) => self.pumps.push(witness),
                Event::Target(fact, position) => {
                    self.covers.push((fact, position));
                    break;
                }
            }
        }
        Ok(())
    }

    /// The run with the most of a quantity so far.
    pub fn best(&self, of: Quantity) -> Option<Witness> {
        match of {
            Quantity::Counter(counter) => self.table.greatest(counter).map(Witness::Fact),
            Quantity::Height => Some(Witness::Height),
        }
    }

    /// A witness as a sample. It ends where `peak` is greatest, if all states count.
    pub fn take(
        &self,
        witness: &Witness,
        peak: Option<Quantity>,
        pace: &mut Pace<'_, '_>,
    ) -> Work<Option<Sample>> {
        let run = self.table.run(witness, pace.lane)?;
        pace.tick(200 * run.size())?;
        let Ok(finite) =
            pvas_runs::Witness::new(self.system, &run, &Int::from(ROUNDS), self.targets)
        else {
            return Ok(None);
        };
        let initial =
            self.machine.counters().zip(finite.initial()).map(|(id, it)| (id, it.clone().into()));
        let run = Run { initial: initial.collect(), nodes: finite.nodes().to_vec() };
        let peak = peak.filter(|&of| of == Quantity::Height || pace.lane.task.observed().is_none());
        Ok(pace
            .within(usize::MAX, |meter| Sample::new(self.machine, &run, peak, meter))?
            .ok()
            .flatten())
    }
}
