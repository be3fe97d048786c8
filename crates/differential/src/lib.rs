//! Runs the procedures of `pvas` against each other and against plain search.
//!
//! Each seed picks a random system and a question. Every strategy then runs alone, and all run
//! together, under a budget of counted work, so a run gives the same result on every machine.

mod case;
mod numbers;
mod oracle;
mod replay;

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

use pvas_solver::Stop;

pub use case::Case;
pub use oracle::contradict;
pub use replay::replay;

/// The work that one strategy may do alone, and that all may do together.
const ALONE: u64 = 1 << 15;
const TOGETHER: u64 = 1 << 22;

/// The results of many cases.
#[derive(Debug, Default)]
pub struct Tally {
    /// A strategy whose name has one of these in it gets as much work alone as all do together.
    pub forced: Vec<String>,
    /// For each kind of case, their number and the seeds of those that stayed unknown.
    pub kinds: BTreeMap<(&'static str, &'static str), (u64, Vec<u64>)>,
    /// For each strategy, on how many cases it ran alone, gave a proof, and gave the whole answer.
    pub strategies: BTreeMap<&'static str, [u64; 3]>,
    /// The seeds at which procedures disagreed, with the reason.
    pub failures: Vec<(u64, String)>,
}

impl Tally {
    /// Compares the procedures on the case of `seed`. Returns whether they agreed on an answer.
    pub fn add(&mut self, seed: u64, case: &Case) -> bool {
        let compared = catch_unwind(AssertUnwindSafe(|| self.compare(case)));
        let compared = compared.unwrap_or_else(|_| Err("a procedure panicked".into()));
        let (count, unknown) = self.kinds.entry(case.kind).or_default();
        *count += 1;
        unknown.extend((compared == Ok(false)).then_some(seed));
        compared.map_err(|reason| self.failures.push((seed, reason))) == Ok(true)
    }

    /// Returns whether the procedures answered the question together.
    fn compare(&mut self, case: &Case) -> Result<bool, String> {
        let together = case.solve(None, TOGETHER)?;
        if together.stop == Some(Stop::Exhausted) {
            return Err("every strategy gave up".into());
        }
        replay(&case.system, &together.certificate)?;
        let mut sources = vec![
            ("plain search", case.searched()),
            ("the small system", case.carried.clone()),
            ("all", together.certificate.claims),
        ];
        for name in case.strategies() {
            let is_forced = self.forced.iter().any(|part| name.contains(part));
            let alone = case.solve(Some(name), if is_forced { TOGETHER } else { ALONE });
            let alone = alone.and_then(|it| replay(&case.system, &it.certificate).map(|()| it));
            let alone = alone.map_err(|fault| format!("{name}: {fault}"))?;
            let events = [true, !alone.certificate.proofs.is_empty(), alone.stop.is_none()];
            for (count, event) in self.strategies.entry(name).or_default().iter_mut().zip(events) {
                *count += u64::from(event);
            }
            sources.push((name, alone.certificate.claims));
        }
        let claims = || sources.iter().flat_map(|(name, all)| all.iter().map(move |it| (name, it)));
        for (name, claim) in claims() {
            if case.refutes_formula(claim) {
                return Err(format!("plain search refutes {claim:?} by {name}"));
            }
            if let Some((other, against)) = claims().find(|it| contradict(claim, it.1)) {
                return Err(format!("{claim:?} by {name} contradicts {against:?} by {other}"));
            }
        }
        Ok(together.stop.is_none())
    }
}
