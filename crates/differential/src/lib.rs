//! Runs the procedures of `pvas` against each other and against plain search.
//!
//! Each seed picks a random system and a question. Every strategy then runs alone, and all run
//! together, under a budget of counted work, so a run gives the same result on every machine.

mod oracle;

use std::collections::BTreeMap;

use pvas_certificate::{Certificate, Claim, Part};
use pvas_families::{Random, random_grammar};
use pvas_model::{CounterId, System, Target};
use pvas_solver::{Analysis, Outcome, Question, Request, Stop};

pub use oracle::Oracle;

/// The work that one strategy may do alone, and that all may do together.
const ALONE: u64 = 1 << 15;
const TOGETHER: u64 = 1 << 22;

/// A random system with a question.
pub struct Case {
    /// The kind of system and question, by which results are tallied.
    pub kind: (&'static str, &'static str),
    /// The system.
    pub system: System,
    /// The question.
    pub request: Request,
}

impl Case {
    /// The case that `seed` picks.
    pub fn new(seed: u64) -> Case {
        let (name, question) = match seed % 4 {
            0 | 1 => ("check", Question::Check(vec![Part::Counters, Part::Stack])),
            2 => ("bounds", Question::Bounds { height: true }),
            _ => ("cover", Question::Cover),
        };
        let mut request = Request::new(question);
        let plain = Random { targets: true, ..Random::default() };
        let (family, system) = match seed / 4 % 10 {
            0 => (
                "zero tests and resets",
                Random { zero_tests: true, resets: seed.is_multiple_of(3), ..plain }.system(seed),
            ),
            1 => ("`>=` counters", Random { open: true, ..plain }.system(seed)),
            2 => {
                request.final_values = true;
                request.question = match request.question {
                    Question::Check(_) => Question::Check(vec![Part::Counters]),
                    Question::Bounds { .. } => Question::Bounds { height: false },
                    Question::Cover => Question::Cover,
                };
                let mut system =
                    random_grammar(1 + usize::from(seed.is_multiple_of(3)), seed).to_system();
                system.targets = vec![Target::new(None, vec![(CounterId(0), (seed % 13).into())])];
                ("grammars, final values", system)
            }
            _ => {
                let system = plain.system(seed);
                (
                    if system.counters.len() > 1 {
                        "several counters"
                    } else {
                        "at most one counter"
                    },
                    system,
                )
            }
        };
        request.targets = system.targets.clone();
        Case { kind: (family, name), system, request }
    }

    /// Runs one strategy, or all, within `work`. Fails unless the certificate verifies after a trip
    /// through JSON.
    pub fn solve(&self, strategy: Option<&'static str>, work: u64) -> Result<Outcome, String> {
        let mut request = self.request.clone();
        (request.strategy, request.limits.work) = (strategy, Some(work));
        let outcome =
            Analysis::new(&self.system, request).map_err(|error| error.to_string())?.run();
        if let Some(fault) = &outcome.fault {
            return Err(format!("the checker rejected a proof: {fault}"));
        }
        if !outcome.certificate.claims.is_empty() {
            let read = Certificate::from_json(&outcome.certificate.to_json())
                .map_err(|error| error.to_string())?;
            read.verify(&self.system)
                .map_err(|error| format!("the stored certificate is rejected: {error}"))?;
        }
        Ok(outcome)
    }

    /// Each strategy that has work to do, with the certificate that it gives alone within `work`.
    fn alone(&self, work: u64) -> Result<Vec<(&'static str, Certificate)>, String> {
        let analysis =
            Analysis::new(&self.system, self.request.clone()).map_err(|error| error.to_string())?;
        let names = analysis.strategies().into_iter().filter(|_| !analysis.is_answered());
        let solve = |name| self.solve(Some(name), work).map_err(|fault| format!("{name}: {fault}"));
        names.map(|name| Ok((name, solve(name)?.certificate))).collect()
    }

    /// The certificates with a proof that single strategies give within `work`.
    pub fn certificates(&self, work: u64) -> Result<Vec<Certificate>, String> {
        let all = self.alone(work)?.into_iter().map(|(_, certificate)| certificate);
        Ok(all.filter(|certificate| !certificate.proofs.is_empty()).collect())
    }

    /// Compares all procedures. Returns whether they answered the question together.
    pub fn compare(&self) -> Result<bool, String> {
        let oracle = Oracle::new(&self.system, &self.request.targets, self.request.final_values);
        let together = self.solve(None, TOGETHER)?;
        if together.stop == Some(Stop::Exhausted) {
            return Err("every strategy gave up".into());
        }
        let mut certificates = self.alone(ALONE)?;
        certificates.push(("all", together.certificate));
        let claims = || {
            certificates
                .iter()
                .flat_map(|(name, it)| it.claims.iter().map(move |claim| (name, claim)))
        };
        for (name, claim) in claims() {
            if oracle.refutes(claim) {
                return Err(format!("plain search refutes {claim:?} by {name}"));
            }
            if let Some((other, against)) = claims().find(|(_, against)| contradict(claim, against))
            {
                return Err(format!("{claim:?} by {name} contradicts {against:?} by {other}"));
            }
        }
        Ok(together.stop.is_none())
    }
}

/// Whether two claims cannot both hold.
pub fn contradict(a: &Claim, b: &Claim) -> bool {
    [(a, b), (b, a)].into_iter().any(|pair| match pair {
        (Claim::Bounded(a), Claim::Unbounded(b)) => a == b,
        (Claim::Finite(a), Claim::AtLeast(b, least)) => a == b && least.is_omega(),
        (Claim::AtMost(a, most), Claim::AtLeast(b, least)) => {
            a == b && *least > most.clone().into()
        }
        (Claim::Coverable, Claim::NotCoverable) => true,
        _ => false,
    })
}

/// The results of many cases.
#[derive(Debug, Default)]
pub struct Tally {
    /// For each kind of case, their number and the seeds of those that stayed unknown.
    pub kinds: BTreeMap<(&'static str, &'static str), (u64, Vec<u64>)>,
    /// The seeds at which procedures disagreed, with the reason.
    pub failures: Vec<(u64, String)>,
}

impl Tally {
    /// Compares the procedures on the case of `seed`.
    pub fn add(&mut self, seed: u64) {
        let case = Case::new(seed);
        let (count, unknown) = self.kinds.entry(case.kind).or_default();
        *count += 1;
        match std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| case.compare())) {
            Ok(Ok(answered)) => unknown.extend((!answered).then_some(seed)),
            Ok(Err(reason)) => self.failures.push((seed, reason)),
            Err(_) => self.failures.push((seed, "a procedure panicked".into())),
        }
    }
}
