//! The strategies that run tables: what to report from them, and when.

mod caps;
mod exact;
mod retired;

use pvas_certificate::{Knowledge, Proof, Quantity, Upper};
use pvas_model::{Machine, StateId, Target, Value};

pub(crate) use caps::{caps, next_cap};
pub(crate) use exact::exact;
pub(crate) use retired::Retired;

use crate::race::{Lane, Work};
use crate::table::{Event, Policy, Table, Witness};
use crate::{Analysis, Question, witness};

/// A machine, and the question that a strategy works on with it.
pub(crate) struct Job<'a> {
    pub analysis: &'a Analysis<'a>,
    pub machine: &'a Machine,
    /// The states whose edges `machine` lacks. With any, only the stack is the strategy's concern.
    pub retired: &'a [(StateId, u32)],
}

impl<'a> Job<'a> {
    pub fn new(analysis: &'a Analysis<'a>, machine: &'a Machine) -> Job<'a> {
        Job { analysis, machine, retired: &[] }
    }

    fn question(&self) -> &Question {
        &self.analysis.request.question
    }

    pub fn targets(&self) -> &'a [Target] {
        if *self.question() == Question::Cover { &self.analysis.request.targets } else { &[] }
    }

    fn has_one_counter(&self) -> bool {
        self.machine.dimension() == 1 && self.machine.is_plain()
    }

    pub fn observes(&self, state: StateId) -> bool {
        self.analysis.observed().is_none_or(|observed| observed == state)
    }

    pub fn concerns(&self, quantity: Quantity) -> bool {
        self.question().concerns(quantity)
            && (self.retired.is_empty() || quantity == Quantity::Height)
    }

    /// Whether it is asked, and not yet known, if the quantity is bounded.
    pub fn is_undecided(&self, quantity: Quantity, lane: &Lane<'_>) -> bool {
        self.concerns(quantity) && is_undecided(&lane.known(), quantity)
    }

    /// Whether more is asked about the quantity than `known` has.
    fn is_open(&self, quantity: Quantity, known: &Knowledge) -> bool {
        self.concerns(quantity)
            && match (self.question(), quantity) {
                (Question::Bounds { .. }, _) => !known.is_exact(quantity),
                (_, Quantity::Height) => is_undecided(known, quantity),
                _ => {
                    is_undecided(known, quantity)
                        && known.is_bounded(pvas_certificate::Part::Counters).is_none()
                }
            }
    }

    /// Whether nothing that this job can settle is still open.
    fn is_done(&self, lane: &Lane<'_>) -> bool {
        let known = lane.known();
        self.targets().is_empty()
            && !known.quantities().any(|quantity| self.is_open(quantity, &known))
    }

    fn table(&self, policy: Policy) -> Table<'a> {
        Table::new(self.machine, policy, self.analysis.observed(), self.targets())
    }

    /// Works on a table of real runs until it ends or the job is done, and reports what it finds.
    /// Returns whether it ended.
    fn explore(&self, table: &mut Table<'_>, lane: &mut Lane<'_>) -> Work<bool> {
        let mut doublings = 0u32;
        while !self.is_done(lane) {
            match table.advance(lane)? {
                Event::Pump(witness) if self.targets().is_empty() => {
                    self.show(table, &witness, lane)?
                }
                Event::Pump(_) => {}
                Event::Target(fact, position) => {
                    let run = table.run(&Witness::Fact(fact), lane)?;
                    // The run must not be cut off before it is in the observed state.
                    let mut target = self.targets()[position].clone();
                    target.state = self.analysis.observed().or(target.state);
                    if let Some(run) = witness::concrete(self.machine, &run, &target, lane)? {
                        lane.submit(Proof::Run(run))?;
                    }
                }
                Event::Doubled => {
                    // A search that is cut short still has values to show, at a third more work.
                    doublings += 1;
                    if doublings.is_multiple_of(2) && doublings > 4 {
                        self.report_reached(table, lane)?;
                    }
                }
                Event::Closed => return self.report_reached(table, lane).map(|()| true),
            }
        }
        Ok(false)
    }

    fn show(&self, table: &Table<'_>, witness: &Witness, lane: &mut Lane<'_>) -> Work {
        let run = table.run(witness, lane)?;
        lane.submit(Proof::Run(run)).map(drop)
    }

    /// Reports the greatest values and height of a table of real runs, as far as they are asked for.
    fn report_reached(&self, table: &Table<'_>, lane: &mut Lane<'_>) -> Work {
        let numbers = matches!(self.question(), Question::Bounds { .. });
        let is_news = |quantity: Quantity, value: &Value, lane: &Lane<'_>| {
            let known = lane.known();
            self.is_open(quantity, &known)
                && value > known.lower(quantity)
                && (numbers || value.is_omega())
        };
        // The table's own order finds every pump, except on exact counters and to an observed state.
        let guessing = self.analysis.observed().is_some() || table.has_exact_counters();
        for (counter, fact) in
            self.machine.counters().filter_map(|counter| Some((counter, table.greatest(counter)?)))
        {
            let quantity = Quantity::Counter(counter);
            if is_news(quantity, &table.value(fact, counter), lane) {
                self.show(table, &Witness::Fact(fact), lane)?;
            }
            if guessing
                && self.is_undecided(quantity, lane)
                && self.is_open(quantity, &lane.known())
            {
                for guess in table.guesses(fact, lane)? {
                    let run = table.run(&guess, lane)?;
                    lane.attempt(Proof::Run(run))?;
                }
            }
        }
        if is_news(Quantity::Height, &table.height().into(), lane) {
            self.show(table, &Witness::Height, lane)?;
        }
        Ok(())
    }

    /// Whether a closed table would add to the answer.
    fn is_useful(&self, table: &Table<'_>, lane: &Lane<'_>) -> bool {
        let known = lane.known();
        let betters = |quantity: Quantity, most: Value| {
            self.is_open(quantity, &known)
                && most
                    .finite()
                    .is_some_and(|most| Upper::AtMost(most.clone()) < *known.upper(quantity))
        };
        let greatest = |counter| {
            table.greatest(counter).map_or(Value::ZERO, |fact| table.value(fact, counter))
        };
        table.unmet_targets().any(|position| !known.is_excluded(position))
            || (!table.is_cyclic() && betters(Quantity::Height, table.height().into()))
            || self
                .machine
                .counters()
                .any(|counter| betters(Quantity::Counter(counter), greatest(counter)))
    }

    /// The proof that a table which has ended gives, if it is closed and of use.
    fn upper_bounds(&self, table: &Table<'_>, lane: &mut Lane<'_>) -> Work<Option<Proof>> {
        if !table.is_whole() || !self.is_useful(table, lane) {
            return Ok(None);
        }
        let mut closed = table.export(lane)?.table;
        closed.retired = self.retired.to_vec();
        Ok(Some(Proof::Table(closed)))
    }
}

fn is_undecided(known: &Knowledge, quantity: Quantity) -> bool {
    *known.upper(quantity) == Upper::Unknown && !known.lower(quantity).is_omega()
}
