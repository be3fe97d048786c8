//! What a run of a certificate shows, and so what it is called.

use pvas_certificate::{
    Argument, Certificate, Finding, Knowledge, Proof, Quantity, Subject, Visit,
};
use pvas_model::{CounterId, Int, Machine, Target, Value};
use pvas_runs::Source;

use crate::conditions::mentioned;
use crate::names::Names;
use crate::text::{brief, clip, series};

/// The most columns of a name in a title.
const NAME_WIDTH: usize = 32;

/// What a run is for, the most telling first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Purpose {
    /// It shows something to be unbounded.
    Pump,
    /// It reaches a target.
    Target,
    /// It takes something as far as it goes.
    GreatestValue,
}

/// A run, and what it shows.
pub struct Showing<'a> {
    /// The run.
    pub run: Source<'a>,
    /// The targets of its certificate.
    pub targets: &'a [Target],
    /// What it is called.
    pub title: String,
    /// The counters that the title speaks of.
    pub subjects: Vec<CounterId>,
    /// What it is for.
    pub purpose: Purpose,
}

/// What a run raises above its initial value, and how far: the counters first, and the greatest of
/// them first. If anything rises without bound, the rest is left out.
fn raised(names: &Names, finding: &Finding) -> Vec<(Quantity, Value)> {
    let mut raised = finding.lower.clone();
    raised.retain(|(of, value)| match of {
        Quantity::Counter(id) => {
            let counter = &names.system.counters[id.index()];
            !counter.hidden && *value > counter.greatest_initial()
        }
        Quantity::Height => *value > Int::from(names.system.stack.len()).into(),
    });
    raised.sort_by(|a, b| (a.0, &b.1).cmp(&(b.0, &a.1)));
    raised.dedup_by_key(|(of, _)| *of);
    raised.sort_by(|a, b| (a.0 == Quantity::Height, &b.1).cmp(&(b.0 == Quantity::Height, &a.1)));
    let pumped = raised.iter().any(|(_, value)| value.is_omega());
    raised.retain(|(_, value)| value.is_omega() || !pumped);
    raised
}

impl Names<'_> {
    /// What a proof shows, if it is a run that gets anywhere.
    pub fn showing<'a>(
        &self,
        machine: &Machine,
        certificate: &'a Certificate,
        proof: &'a Proof,
    ) -> Option<Showing<'a>> {
        let run = Source::of(proof)?;
        if let Proof::Query(Argument::Visit(Visit { run: own, meets })) = proof {
            let (goal, mut subjects) =
                (meets.first().filter(|_| !own.nodes.is_empty())?, Vec::new());
            mentioned(goal, &mut subjects);
            let title = format!("A run to where {}", clip(&self.condition(goal, false), 80));
            return Some(Showing { run, targets: &[], title, subjects, purpose: Purpose::Target });
        }
        let Certificate { targets, final_values, .. } = certificate;
        let subject = Subject::new(self.system, machine, targets, *final_values).ok()?;
        let finding = proof.check(&subject, &Knowledge::new(&subject)).ok()?;
        if let Some(target) = finding.covered.map(|at| &targets[at]) {
            let map = self.program;
            let failure = map.zip(target.state).and_then(|(map, state)| map.failure(state));
            let title = failure.map(|it| format!("On line {}, {}", it.line, clip(&it.message, 80)));
            let title = title.unwrap_or_else(|| "A run to the target".into());
            let subjects = target.at_least.iter().map(|(id, _)| *id).collect();
            return Some(Showing { run, targets, title, subjects, purpose: Purpose::Target });
        }
        let raised = raised(self, &finding);
        let names = raised.iter().map(|(of, value)| {
            let name = match of {
                Quantity::Counter(id) => clip(&self.counter(*id), NAME_WIDTH),
                Quantity::Height => format!("the {}", self.quantity(*of)),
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
        Some(Showing { run, targets, title, subjects: subjects.collect(), purpose })
    }
}
