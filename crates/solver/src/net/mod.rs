//! Strategies for systems without a stack: Petri nets.
//!
//! `forward` alone decides every question, given time. The others are there to be faster:
//! `invariants` proves from above, `walks` finds high values, and `markings` lists a bounded net.

mod above;
mod backward;
mod below;
mod climb;
mod dominance;
mod enumerate;
mod equation;
mod forward;
mod lemmas;
mod model;
mod order;
mod pairs;
mod probe;
mod proofs;
mod records;
mod set;
mod steps;
mod walk;
mod walks;
mod weigh;

use std::sync::Arc;

use pvas_certificate::{Proof, Run};

use crate::race::{Lane, Strategy, Work};
use crate::{Analysis, Question, witness};
use model::Net;
pub use set::{CoverabilityError, coverability_set};

/// Numbers up to this one call for no repeat counts.
const SMALL: model::Tokens = 16;

/// What the strategies share.
struct Task<'a> {
    analysis: &'a Analysis<'a>,
    net: Net,
}

impl Task<'_> {
    /// Hands in a concrete form of a run to the target at this position.
    fn submit_cover(&self, run: &Run, position: usize, lane: &mut Lane<'_>) -> Work {
        let target = &self.analysis.request.targets[position];
        let concrete = witness::concrete(self.analysis.plain(), run, target, lane)?;
        concrete.map_or(Ok(()), |run| lane.submit(Proof::Run(run)).map(drop))
    }
}

type Body = fn(&Task<'_>, &mut Lane<'_>) -> Work;

/// The strategies for `analysis.plain()`, which has no stack, or `None` if its numbers do not fit
/// machine words.
pub(crate) fn strategies<'a>(analysis: &'a Analysis<'a>) -> Option<Vec<Strategy<'a>>> {
    let request = &analysis.request;
    let targets = if request.question == Question::Cover { &request.targets[..] } else { &[] };
    let task = Arc::new(Task { analysis, net: Net::new(analysis.plain(), targets)? });
    let plan: &[(&'static str, u32, Body)] = match request.question {
        Question::Check(_) => &[
            ("invariants", 4, above::check),
            ("forward", 2, below::check),
            ("markings", 2, enumerate::search),
            ("walks", 1, walks::bounds),
        ],
        Question::Bounds { .. } => &[
            ("invariants", 6, above::bounds),
            ("walks", 3, walks::bounds),
            ("forward", 2, below::bounds),
            ("markings", 3, enumerate::search),
        ],
        Question::Cover => &[
            ("invariants", 2, above::cover),
            ("forward", 2, below::cover),
            ("walks", 1, walks::cover),
        ],
    };
    // With small numbers, the searches find a pump or a target as soon, and by a shorter run.
    let wants_walks =
        matches!(request.question, Question::Bounds { .. }) || task.net.greatest_constant() > SMALL;
    let plan = plan.iter().filter(|(name, ..)| wants_walks || *name != "walks");
    let strategy = |&(name, share, body): &(&'static str, u32, Body)| {
        let task = task.clone();
        Strategy::new(name, share, move |lane| body(&task, lane))
    };
    Some(plan.map(strategy).collect())
}
