//! What is said of a run that is shown step by step.

use pvas_certificate::Quantity;
use pvas_model::Int;
use pvas_runs::{Course, Ending, Move, Pump};

use crate::names::Names;
use crate::text::{brief, clip, counted, series};

/// The most pumps that the remarks describe.
const MOST_PUMPS: usize = 4;

impl Names<'_> {
    /// How a run came to a row.
    pub fn action(&self, by: &Move) -> String {
        match by {
            Move::Start => "(start)".into(),
            Move::Fired(rule) => self.rule(*rule),
            Move::Skipped(steps) => format!("({} skipped)", counted(steps, "step")),
        }
    }

    /// The sentences that belong below the rows of a run.
    pub fn ending(&self, course: &Course, ending: &Ending) -> Vec<String> {
        let steps = counted(&ending.steps, "step");
        let pumps = match course {
            Course::Unrolled(witness) => witness.pumps(),
            Course::Random(_, seed) => {
                let end = match ending.is_stuck {
                    true => format!("then no {} can fire", self.rule_noun()),
                    false => "the run could go on".into(),
                };
                let met = ending.met.map(|step| format!("The target is first met at step {step}."));
                let first = format!("{steps} at random with seed {seed}; {end}.");
                return [first].into_iter().chain(met).collect();
            }
        };
        let mut remarks = vec![match ending.skipped.is_zero() {
            true => format!("The run has {steps}."),
            false => format!("The run has {steps}, and this table skips {}.", ending.skipped),
        }];
        for pump in &pumps[pumps.len().saturating_sub(MOST_PUMPS)..] {
            let (first, rounds) = (&pump.start + Int::ONE, counted(&pump.rounds, "round"));
            remarks.push(format!("From step {first}, {rounds} of a pump. {}", self.round(pump)));
        }
        remarks
    }

    /// A sentence on what one round of `pump` does.
    pub fn round(&self, pump: &Pump) -> String {
        let shown = || pump.gains.iter().filter(|it| self.is_shown(it.0));
        let changes = |rising: bool, link: &str| {
            let some = shown().filter(|(_, gain)| gain.is_positive() == rising);
            let say = |(id, gain): &(_, Int)| {
                format!("{} {link} {}", brief(&gain.abs()), clip(&self.counter(*id), 40))
            };
            series(some.map(say), 4)
        };
        let (gained, lost) = (changes(true, "to"), changes(false, "from"));
        let mut deeds = Vec::new();
        deeds.extend((!gained.is_empty()).then(|| format!("adds {gained}")));
        deeds.extend((!lost.is_empty()).then(|| format!("takes {lost}")));
        deeds.extend(pump.rise.is_positive().then(|| {
            format!(
                "raises the greatest {} by {}",
                self.quantity(Quantity::Height),
                brief(&pump.rise)
            )
        }));
        let parts = if pump.lengths[2].is_zero() { "u" } else { "u and v" };
        match deeds.is_empty() {
            true => format!("Each round of {parts} leaves the counters as they were."),
            false => format!("Each round of {parts} {}.", deeds.join(", and ")),
        }
    }
}
