//! What the strategies that run tables report from them, and when.

use pvas_certificate::{Knowledge, Proof, Quantity, Upper};
use pvas_model::{CounterId, Int, Machine, StateId, Value};

use crate::data::one_counter::{Abstraction, Examined};
use crate::data::retired::Retired;
use crate::data::table::{Event, Policy, Table, Witness};
use crate::data::witness::submit_cover;
use crate::race::{Lane, Question, Task, Work};

/// A machine, and the question that a strategy works on with it.
pub(crate) struct Job<'a> {
    pub task: &'a Task<'a>,
    pub machine: &'a Machine,
    /// The states whose edges `machine` lacks. With any, only the stack is the strategy's concern.
    pub retired: &'a [(StateId, u32)],
}

impl<'a> Job<'a> {
    /// The job on the real machine, with its tests from above and resets.
    pub fn real(lane: &Lane<'a>) -> Job<'a> {
        Job { task: lane.task, machine: &lane.task.machine, retired: &[] }
    }

    /// The job on the relaxed machine.
    pub fn relaxed(lane: &Lane<'a>) -> Job<'a> {
        Job { machine: lane.task.plain(), ..Job::real(lane) }
    }

    /// Runs a strategy for the stack alone, on the machine without its retired states.
    pub fn on_stack(run: fn(&Job<'_>, &mut Lane<'_>) -> Work, lane: &mut Lane<'_>) -> Work {
        let task = lane.task;
        let Some(Retired { machine, states }) = Retired::new(task.plain(), lane)? else {
            return Ok(());
        };
        run(&Job { task, machine: &machine, retired: &states }, lane)
    }

    pub fn has_one_counter(&self) -> bool {
        self.machine.dimension() == 1 && self.machine.is_plain()
    }

    pub fn observes(&self, state: StateId) -> bool {
        self.task.observed().is_none_or(|observed| observed == state)
    }

    pub fn concerns(&self, quantity: Quantity) -> bool {
        self.task.question().concerns(quantity)
            && (self.retired.is_empty() || quantity == Quantity::Height)
    }

    /// Whether it is asked, and not yet known, if the quantity is bounded.
    pub fn is_undecided(&self, quantity: Quantity, lane: &Lane<'_>) -> bool {
        self.concerns(quantity) && is_undecided(&lane.known(), quantity)
    }

    /// Whether more is asked about the quantity than `known` has.
    fn is_open(&self, quantity: Quantity, known: &Knowledge) -> bool {
        self.concerns(quantity)
            && match (self.task.question(), quantity) {
                (Question::Bounds { .. }, _) => !known.is_exact(quantity),
                (_, Quantity::Height) => is_undecided(known, quantity),
                _ => {
                    is_undecided(known, quantity)
                        && known.is_bounded(pvas_certificate::Part::Counters).is_none()
                }
            }
    }

    /// Whether nothing that this job can settle is still open.
    pub fn is_done(&self, lane: &Lane<'_>) -> bool {
        let known = lane.known();
        self.task.targets().is_empty()
            && !known.quantities().any(|quantity| self.is_open(quantity, &known))
    }

    pub fn table(&self, policy: Policy) -> Table<'a> {
        Table::new(self.machine, policy, self.task.observed(), self.task.targets())
    }

    /// Works on a table of real runs until it ends or the job is done, and reports what it finds.
    /// Returns whether it ended.
    pub fn explore(&self, table: &mut Table<'_>, lane: &mut Lane<'_>) -> Work<bool> {
        let mut doublings = 0u32;
        while !self.is_done(lane) {
            match table.advance(lane)? {
                Event::Pump(witness) if self.task.targets().is_empty() => {
                    self.show(table, &witness, lane)?
                }
                Event::Pump(_) => {}
                Event::Target(fact, position) => {
                    let run = table.run(&Witness::Fact(fact), lane)?;
                    submit_cover(self.machine, &run, position, lane)?;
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
        let numbers = self.task.wants_values();
        let is_news = |quantity: Quantity, value: &Value, lane: &Lane<'_>| {
            let known = lane.known();
            self.is_open(quantity, &known)
                && value > known.lower(quantity)
                && (numbers || value.is_omega())
        };
        // The table's own order finds every pump, except on exact counters and to an observed state.
        let guessing = self.task.observed().is_some() || table.has_exact_counters();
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

    /// Whether the one-counter procedure has still to decide the counter, and the stack.
    pub fn undecided(&self, lane: &Lane<'_>) -> [bool; 2] {
        [Quantity::Counter(CounterId(0)), Quantity::Height]
            .map(|of| self.has_one_counter() && self.is_undecided(of, lane))
    }

    /// Examines a closed, widened table of one counter, and hands in the ranks that it may have.
    pub fn examine(&self, widened: &Table<'_>, lane: &mut Lane<'_>) -> Work<Option<Examined>> {
        if !self.undecided(lane).contains(&true) {
            return Ok(None);
        }
        let abstraction = Abstraction::new(self.machine, widened, lane)?;
        let mut examined = abstraction.examine(self.machine, lane)?;
        if (self.undecided(lane)[0] || examined.stack)
            && let Some(proof) = abstraction.proof(&mut examined, vec![Int::ONE], self.retired)
        {
            lane.submit(proof)?;
        }
        Ok(Some(examined))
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
    pub fn upper_bounds(&self, table: &Table<'_>, lane: &mut Lane<'_>) -> Work<Option<Proof>> {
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
