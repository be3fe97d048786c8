//! A certificate's claims, and the checker's objections, in the model's names.

use pvas_certificate::{Certificate, Claim, Formula, Part, Quantity, Rejection};
use pvas_formats::spelled;
use pvas_model::{CounterId, Value};

use crate::answer::part_name;
use crate::formula::formula;
use crate::names::Names;
use crate::statement::{Statement, Tone};
use crate::text::series;

fn subject(part: Part) -> String {
    format!("the {} {}", part_name(part), if part == Part::Counters { "are" } else { "is" })
}

fn quantity(claim: &Claim) -> Option<Quantity> {
    match claim {
        Claim::Finite(of) | Claim::AtMost(of, _) | Claim::AtLeast(of, _) => Some(*of),
        Claim::AtMostFormula(of, ..) | Claim::AtLeastFormula(of, ..) => Some(*of),
        _ => None,
    }
}

fn counter(claim: &Claim) -> Option<CounterId> {
    match quantity(claim)? {
        Quantity::Counter(id) => Some(id),
        Quantity::Height => None,
    }
}

fn is_on_the_stack(claim: &Claim) -> bool {
    matches!(claim, Claim::Bounded(Part::Stack) | Claim::BoundedFromAnyValue(Part::Stack))
        || quantity(claim) == Some(Quantity::Height)
}

/// A claim as a sentence. Its counter and the certificate's targets must be the model's.
fn sentence(names: &Names<'_>, certificate: &Certificate, claim: &Claim) -> String {
    let targets = || names.targets(&certificate.targets);
    let any = |varied: &[CounterId]| {
        let meaning =
            if varied.len() == 1 { "is any initial value" } else { "are any initial values" };
        format!("where {} in the formula {meaning}", names.series(varied))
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
        Claim::AtMostFormula(of, varied, most) => {
            let (most, scope) = (names.formula(most), any(varied));
            format!("{} never exceeds {most}, {scope}", names.quantity(*of))
        }
        Claim::AtLeastFormula(of, varied, least) => {
            let (least, scope) = (names.formula(least), any(varied));
            format!("{} reaches {least}, {scope}", names.quantity(*of))
        }
        Claim::Coverable => format!("the target is coverable: {}", targets()),
        Claim::NotCoverable if names.are_the_failures(&certificate.targets) => {
            "the target is not coverable: no assertion can fail".into()
        }
        Claim::NotCoverable => format!("the target is not coverable: {}", targets()),
        Claim::Query(thesis) => names.thesis(thesis),
        other => format!("{other:?}"),
    };
    let setting = names.settings().map(|values| format!("with {values}, "));
    let moment = if certificate.final_values { "after whole words, " } else { "" };
    format!("{}{moment}{sentence}", setting.unwrap_or_default())
}

impl Names<'_> {
    /// What a certificate that the checker has accepted proves, in sentences.
    pub fn claims(&self, certificate: &Certificate) -> Vec<String> {
        self.sentences(certificate, |_| true)
    }

    fn sentences(&self, certificate: &Certificate, wanted: impl Fn(&Claim) -> bool) -> Vec<String> {
        let claims = certificate.claims.iter().filter(|claim| wanted(claim));
        let shown = claims.filter(|claim| counter(claim).is_none_or(|id| self.is_shown(id)));
        shown.map(|claim| sentence(self, certificate, claim)).collect()
    }

    /// The rows for a certificate that the checker has accepted.
    pub fn verified(&self, certificate: &Certificate, other_targets: bool) -> Vec<Statement> {
        // A net has no stack, which is told only if the certificate says nothing else.
        let is_quiet = self.is_net() && !certificate.claims.iter().all(is_on_the_stack);
        let mut claims = self.sentences(certificate, |it| !is_quiet || !is_on_the_stack(it));
        claims.extend(
            other_targets.then(|| "(this target is the certificate's, not the file's)".into()),
        );
        let valid = Statement::new("certificate", "valid", Tone::Safe);
        let claims = Statement::remark("claims", "").because(claims);
        [valid, claims].into_iter().chain(self.notes()).collect()
    }

    /// A formula over the initial values.
    pub(crate) fn formula(&self, it: &Formula) -> String {
        formula(it, &|at| self.counter(CounterId::new(at)))
    }

    /// `x and y`.
    pub(crate) fn series(&self, counters: &[CounterId]) -> String {
        series(counters.iter().map(|&id| self.counter(id)), usize::MAX)
    }

    /// The values that replaced the file's own, if any did.
    fn settings(&self) -> Option<String> {
        let values =
            self.model.set.iter().map(|(name, value)| format!("{} = {value}", spelled(name)));
        Some(Vec::from_iter(values).join(", ")).filter(|values| !values.is_empty())
    }

    /// How the model differs from its file, and what its reader has remarked.
    pub(crate) fn notes(&self) -> impl Iterator<Item = Statement> {
        let set = self
            .settings()
            .map(|it| Statement::remark("set", it + " in place of what the file says"));
        let notes = self.model.notes.iter().map(|note| Statement::remark("note", &note.message));
        set.into_iter().chain(notes)
    }

    /// Why the checker rejected a certificate.
    pub fn rejection(&self, certificate: &Certificate, rejection: &Rejection) -> String {
        let exists = |id: CounterId| id.index() < self.system.counters.len();
        let line = |edge: &pvas_model::EdgeId| {
            let rule = self.system.rules.get(edge.index()).filter(|rule| rule.line > 0);
            rule.map_or_else(String::new, |rule| format!(" (line {})", rule.line))
        };
        match rejection {
            // Its variables and divisors may be any numbers.
            Rejection::Unproved(Claim::AtMostFormula(..) | Claim::AtLeastFormula(..)) => {
                "its proofs do not show one of its formulas".into()
            }
            Rejection::Unproved(claim) if counter(claim).is_none_or(exists) => {
                format!("its proofs do not show that {}", sentence(self, certificate, claim))
            }
            Rejection::Starved(id) if exists(*id) => {
                format!("its run takes {} below zero", self.counter(*id))
            }
            Rejection::Blocked { edge, counter } if exists(*counter) => {
                format!("{} stops its run", self.test(*edge, *counter))
            }
            Rejection::NotClosed { edge, .. } | Rejection::Violated { edge, .. } => {
                format!("{rejection}{}", line(edge))
            }
            _ => rejection.to_string(),
        }
    }
}
