//! A certificate's claims, and the checker's objections, in the model's names.

use pvas_certificate::{Certificate, Claim, Quantity, Rejection};
use pvas_model::{CounterId, Value};

use super::names::Names;
use crate::{Model, Part, Proved};

/// A part's name in output.
pub(super) fn name(part: Part) -> &'static str {
    match part {
        Part::Counters => "counters",
        Part::Stack => "stack",
        Part::System => "system",
    }
}

fn subject(part: Part) -> String {
    format!("the {} {}", name(part), if part == Part::Counters { "are" } else { "is" })
}

fn quantity(claim: &Claim) -> Option<Quantity> {
    match claim {
        Claim::Finite(of) | Claim::AtMost(of, _) | Claim::AtLeast(of, _) => Some(*of),
        _ => None,
    }
}

fn counter(claim: &Claim) -> Option<CounterId> {
    match quantity(claim)? {
        Quantity::Counter(id) => Some(id),
        Quantity::Height => None,
    }
}

/// A claim as a sentence. Its counter and the certificate's targets must be the model's.
fn sentence(names: &Names<'_>, certificate: &Certificate, claim: &Claim) -> String {
    let targets = || {
        let mut targets: Vec<String> =
            certificate.targets.iter().map(|target| names.target(target)).collect();
        targets.dedup();
        if targets.is_empty() { "it is empty".into() } else { targets.join(" or ") }
    };
    let sentence = match claim {
        Claim::Bounded(part) => format!("{} bounded", subject(*part)),
        Claim::Unbounded(part) => format!("{} unbounded", subject(*part)),
        Claim::BoundedFromAnyValue(part) => {
            format!("{} bounded for every initial value", subject(*part))
        }
        Claim::Finite(of) => format!("{} is bounded", names.quantity(*of)),
        Claim::AtMost(of, most) => format!("{} never exceeds {most}", names.quantity(*of)),
        Claim::AtLeast(of, Value::Omega) => format!("{} is unbounded", names.quantity(*of)),
        Claim::AtLeast(of, least) => format!("{} reaches {least}", names.quantity(*of)),
        Claim::Coverable => format!("the target is coverable: {}", targets()),
        Claim::NotCoverable if names.are_the_failures(&certificate.targets) => {
            "the target is not coverable: no assertion can fail".into()
        }
        Claim::NotCoverable => format!("the target is not coverable: {}", targets()),
        other => format!("{other:?}"),
    };
    if certificate.final_values { format!("after whole words, {sentence}") } else { sentence }
}

impl Proved {
    /// What the certificate proves, in sentences that are safe to print. The wording may change.
    pub fn claims(&self) -> Vec<String> {
        let names = Names::new(&self.model);
        let claims = self.certificate.claims.iter();
        let shown = claims.filter(|claim| counter(claim).is_none_or(|id| names.is_shown(id)));
        shown.map(|claim| sentence(&names, &self.certificate, claim)).collect()
    }
}

impl Model {
    /// Why the checker rejected a certificate.
    pub(crate) fn rejection(&self, certificate: &Certificate, rejection: &Rejection) -> String {
        let names = Names::new(self);
        let exists = |id: CounterId| id.index() < names.system.counters.len();
        let line = |edge: &pvas_model::EdgeId| {
            let rule = names.system.rules.get(edge.index()).filter(|rule| rule.line > 0);
            rule.map_or_else(String::new, |rule| format!(" (line {})", rule.line))
        };
        match rejection {
            Rejection::Unproved(claim) if counter(claim).is_none_or(exists) => {
                format!("its proofs do not show that {}", sentence(&names, certificate, claim))
            }
            Rejection::Starved(id) if exists(*id) => {
                format!("its run takes {} below zero", names.counter(*id))
            }
            Rejection::Blocked { edge, counter } if exists(*counter) => {
                format!("{} stops its run", names.test(*edge, *counter))
            }
            Rejection::NotClosed { edge, .. } | Rejection::Violated { edge, .. } => {
                format!("{rejection}{}", line(edge))
            }
            _ => rejection.to_string(),
        }
    }
}
