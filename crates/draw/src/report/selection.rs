//! Which runs of the certificates a report plays, and what each is called.

use pvas_certificate::{Certificate, Finding, Knowledge, Proof, Quantity, Run, Subject};
use pvas_model::{CounterId, Int, Machine, Target, Value};

use super::{Findings, NAME_WIDTH};
use crate::terms::Terms;
use crate::text::{brief, clip, series};

const MOST_SCENES: usize = 4;
/// The most runs of one certificate that are looked at.
const MOST_CANDIDATES: usize = 40;

/// What a run is for, the most telling first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Purpose {
    Pump,
    Target,
    GreatestValue,
}

/// A run, and what it shows.
pub(super) struct Candidate<'a> {
    pub run: &'a Run,
    pub targets: &'a [Target],
    pub title: String,
    /// The counters that the title speaks of.
    pub subjects: Vec<CounterId>,
    purpose: Purpose,
}

/// What a run raises above its initial value, and how far: the counters first, and the greatest of
/// them first. If anything rises without bound, the rest is left out.
fn raised(terms: &Terms, finding: &Finding) -> Vec<(Quantity, Value)> {
    let mut raised = finding.lower.clone();
    raised.retain(|(of, value)| match of {
        Quantity::Counter(id) => {
            let counter = &terms.system.counters[id.index()];
            !counter.hidden && *value > counter.initial.clone().into()
        }
        Quantity::Height => *value > Int::from(terms.system.stack.len()).into(),
    });
    raised.sort_by(|a, b| (a.0, &b.1).cmp(&(b.0, &a.1)));
    raised.dedup_by_key(|(of, _)| *of);
    raised.sort_by(|a, b| (a.0 == Quantity::Height, &b.1).cmp(&(b.0 == Quantity::Height, &a.1)));
    let pumped = raised.iter().any(|(_, value)| value.is_omega());
    raised.retain(|(_, value)| value.is_omega() || !pumped);
    raised
}

fn candidate<'a>(
    terms: &Terms,
    machine: &Machine,
    certificate: &'a Certificate,
    proof: &'a Proof,
) -> Option<Candidate<'a>> {
    let Proof::Run(run) = proof else { return None };
    let Certificate { targets, final_values, .. } = certificate;
    let subject = Subject::new(terms.system, machine, targets, *final_values).ok()?;
    let finding = proof.check(&subject, &Knowledge::new(&subject)).ok()?;
    if let Some(target) = finding.covered.map(|at| &targets[at]) {
        let map = terms.model.program.as_ref();
        let failure = map.zip(target.state).and_then(|(map, state)| map.failure(state));
        let title = failure.map(|it| format!("On line {}, {}", it.line, clip(&it.message, 80)));
        let title = title.unwrap_or_else(|| "A run to the target".into());
        let subjects = target.at_least.iter().map(|(id, _)| *id).collect();
        return Some(Candidate { run, targets, title, subjects, purpose: Purpose::Target });
    }
    let raised = raised(terms, &finding);
    let names = raised.iter().map(|(of, value)| {
        let name = match of {
            Quantity::Counter(id) => clip(terms.counter(*id), NAME_WIDTH),
            Quantity::Height => format!("the {}", terms.height_noun()),
        };
        value.finite().map_or(name.clone(), |most| format!("{name} to {}", brief(most)))
    });
    let (purpose, title) = match raised.first()?.1 {
        Value::Omega => (Purpose::Pump, format!("A pump for {}", series(names, 3))),
        Value::Finite(_) => {
            (Purpose::GreatestValue, format!("A run that takes {}", series(names, 2)))
        }
    };
    let subjects = raised.iter().filter_map(|(of, _)| match of {
        Quantity::Counter(id) => Some(*id),
        Quantity::Height => None,
    });
    Some(Candidate { run, targets, title, subjects: subjects.collect(), purpose })
}

/// The runs to play, no two with the same title.
pub(super) fn select<'a>(
    terms: &Terms,
    machine: &Machine,
    findings: &Findings<'a>,
) -> Vec<Candidate<'a>> {
    let mut found: Vec<Candidate> = Vec::new();
    for &(_, certificate) in &findings.certificates {
        let runs =
            certificate.proofs.iter().rev().filter(|proof| matches!(***proof, Proof::Run(_)));
        for proof in runs.take(MOST_CANDIDATES) {
            let next = candidate(terms, machine, certificate, proof);
            found.extend(next.filter(|next| found.iter().all(|it| it.title != next.title)));
        }
    }
    found.sort_by_key(|it| it.purpose);
    // A run to the target is never crowded out by pumps.
    let to_target = found.iter().position(|it| it.purpose == Purpose::Target);
    if let Some(at) = to_target.filter(|&at| at >= MOST_SCENES) {
        found.swap(at, MOST_SCENES - 1);
    }
    found.truncate(MOST_SCENES);
    found
}
