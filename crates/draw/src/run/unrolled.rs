//! The rows of a witness. What is skipped is passed by its summary, so later rows are exact.

use std::io;

use pvas_model::Int;

use super::{Move, Row, Sink, Source, TOP_SYMBOLS};
use crate::terms::Terms;
use crate::text::{brief, clip, counted, series};
use crate::{Pump, Walker, Witness};

/// The most pumps that the remarks describe.
const MOST_PUMPS: usize = 4;

pub(super) struct Unrolled<'a> {
    pub terms: &'a Terms<'a>,
    pub witness: &'a Witness<'a>,
    pub steps: u64,
}

impl Unrolled<'_> {
    fn show(&self, walker: &Walker, by: Move, sink: &mut Sink) -> io::Result<bool> {
        let fired = matches!(by, Move::Fired(_));
        sink(&Row {
            position: walker.position().clone(),
            phase: self.witness.phase(&(walker.position() - Int::ONE)).filter(|_| fired),
            by,
            state: walker.state(),
            counters: walker.counters(),
            height: walker.height().clone(),
            top: &walker.top(TOP_SYMBOLS),
        })
    }

    fn fire(&self, walker: &mut Walker, steps: u64, sink: &mut Sink) -> io::Result<bool> {
        for _ in 0..steps {
            if let Some(rule) = walker.next()
                && !self.show(walker, Move::Fired(rule), sink)?
            {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl Source for Unrolled<'_> {
    fn has_pump(&self) -> bool {
        !self.witness.pumps().is_empty()
    }

    fn play(&self, sink: &mut Sink) -> io::Result<Vec<String>> {
        let mut walker = self.witness.walk();
        let mut skipped = Int::ZERO;
        let mut wanted = self.show(&walker, Move::Start, sink)?;
        for stretch in self.witness.stretches(self.steps) {
            if stretch.is_whole() {
                wanted = wanted && self.fire(&mut walker, stretch.rows, sink)?;
                continue;
            }
            let (head, tail) = stretch.ends(stretch.rows);
            let gap = &stretch.length - Int::from(head + tail);
            skipped += &gap;
            wanted = wanted && self.fire(&mut walker, head, sink)?;
            walker.jump_to(&(walker.position() + &gap));
            wanted = wanted && self.show(&walker, Move::Skipped(gap), sink)?;
            wanted = wanted && self.fire(&mut walker, tail, sink)?;
        }
        let steps = counted(self.witness.length(), "step");
        let mut remarks = vec![match skipped.is_zero() {
            true => format!("The run has {steps}."),
            false => format!("The run has {steps}, and this table skips {skipped}."),
        }];
        let pumps = self.witness.pumps();
        for pump in &pumps[pumps.len().saturating_sub(MOST_PUMPS)..] {
            let (first, rounds) = (&pump.start + Int::ONE, counted(&pump.rounds, "round"));
            let gain = describe_pump(self.terms, pump);
            remarks.push(format!("From step {first}, {rounds} of a pump. {gain}"));
        }
        Ok(remarks)
    }
}

/// A sentence on what one round of `pump` does.
pub(crate) fn describe_pump(terms: &Terms, pump: &Pump) -> String {
    let shown = || pump.gains.iter().filter(|it| !terms.system.counters[it.0.index()].hidden);
    let changes = |rising: bool, link: &str| {
        let some = shown().filter(|(_, gain)| gain.is_positive() == rising);
        let say = |(id, gain): &(_, Int)| {
            format!("{} {link} {}", brief(&gain.abs()), clip(terms.counter(*id), 40))
        };
        series(some.map(say), 4)
    };
    let (gained, lost) = (changes(true, "to"), changes(false, "from"));
    let mut deeds = Vec::new();
    deeds.extend((!gained.is_empty()).then(|| format!("adds {gained}")));
    deeds.extend((!lost.is_empty()).then(|| format!("takes {lost}")));
    deeds.extend(
        pump.rise.is_positive().then(|| {
            format!("raises the greatest {} by {}", terms.height_noun(), brief(&pump.rise))
        }),
    );
    let parts = if pump.lengths[2].is_zero() { "u" } else { "u and v" };
    match deeds.is_empty() {
        true => format!("Each round of {parts} leaves the counters as they were."),
        false => format!("Each round of {parts} {}.", deeds.join(", and ")),
    }
}
