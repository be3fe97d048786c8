//! Why something is bounded or out of reach: the invariants of a certificate.

use pvas_certificate::{Part, Proof, Quantity};
use pvas_model::{CounterId, Int};

use crate::ground::INVARIANT;
use crate::outcome::Outcome;
use crate::text::{counted, distinct, list};

/// The most invariants that one explanation names.
const SHOWN: usize = 3;

impl Outcome {
    pub(crate) fn why_bounded(&self, part: Part) -> Vec<String> {
        let names = self.names();
        if part == Part::System {
            let stack = (!names.is_net()).then_some(Part::Stack);
            return [Part::Counters]
                .into_iter()
                .chain(stack)
                .flat_map(|it| self.why_bounded(it))
                .collect();
        }
        let noun = names.counter_noun();
        let limit = match part {
            Part::Stack if names.is_net() => return vec!["a net has no stack".into()],
            Part::Stack if !names.system.has_stack() => return vec!["nothing is pushed".into()],
            Part::Stack => self.limit(Quantity::Height),
            _ if names.counters().next().is_none() => return vec![format!("there are no {noun}s")],
            _ => self.counter_limits(),
        };
        let mut grounds = self.grounds(Some(part));
        if grounds.is_empty() {
            grounds.push(self.without_ground(part).into());
        }
        let mut lines = grounds;
        match limit {
            Some(limit) if limit.len() + lines[0].len() < 76 => {
                lines[0] = format!("{limit}: {}", lines[0])
            }
            Some(limit) => lines.insert(0, limit),
            None => {}
        }
        // The counters that a program's compiler makes have no other initial value than 0.
        let is_made =
            |id| names.program.is_some_and(|map| map.task(id).or(map.number(id)).is_some());
        if self.is_bounded_from_any_value(part) && !names.counters().all(is_made) {
            let subject =
                if part == Part::Stack { "it is".into() } else { format!("the {noun}s are") };
            lines.push(format!("{subject} bounded for every initial value"));
        }
        lines
    }

    pub(crate) fn why_not_coverable(&self) -> Vec<String> {
        let (names, targets) = (self.names(), &self.certificate.targets);
        let what = match &targets[..] {
            [] => "no configuration of the model meets the target".into(),
            _ if names.are_the_failures(targets) => "no assertion can fail".into(),
            _ => format!("no run {}", names.arrival(targets, None)),
        };
        [what].into_iter().chain(self.grounds(None)).collect()
    }

    /// The linear invariants behind the bounds. Of other proofs there is nothing to add to a number.
    pub(crate) fn why_at_most(&self) -> Vec<String> {
        let (names, proofs) = (self.names(), self.certificate.proofs.iter().rev());
        // Invariants for all initial values say more than those for one.
        let is_linear =
            |proof: &Proof| matches!(proof, Proof::Polyhedra(it) if it.varied == self.varied);
        let linear = proofs.filter(|proof| is_linear(proof)).take(SHOWN);
        let mut grounds =
            distinct(linear.flat_map(|it| self.ground(&names, it, Some(Part::System))));
        grounds.truncate(SHOWN + 1);
        grounds
    }

    /// What can be said of a bounded part on which no single proof bears.
    fn without_ground(&self, part: Part) -> &'static str {
        let rules = &self.model.system.rules;
        let mut updates = rules.iter().flat_map(|rule| &rule.updates);
        match part {
            Part::Stack if rules.iter().all(|rule| rule.push.is_empty()) => {
                "no rule adds to the stack"
            }
            Part::Counters if !updates.any(|it| it.effect.is_positive()) => "no rule adds to them",
            _ => INVARIANT,
        }
    }

    fn limit(&self, quantity: Quantity) -> Option<String> {
        let most = self.bound(quantity).at_most()?.clone();
        Some(format!("{} <= {most}", self.names().quantity(quantity)))
    }

    /// The proved bounds of the counters, if each has one. To say 2 of a net would suggest that it
    /// is not safe, so there a bound above 1 is told only if a run reaches it.
    fn counter_limits(&self) -> Option<String> {
        let names = self.names();
        let most = |id| Some((id, self.bound(Quantity::Counter(id)).at_most()?.clone()));
        let limits: Vec<(CounterId, Int)> = names.counters().map(most).collect::<Option<_>>()?;
        let is_telling = |(id, most): &(CounterId, Int)| {
            !names.is_net() || *most <= Int::ONE || self.known.is_exact(Quantity::Counter(*id))
        };
        if limits.len() <= 4 && limits.iter().all(is_telling) {
            let limit = |(id, most): &(CounterId, Int)| format!("{} <= {most}", names.counter(*id));
            return Some(list(limits.iter().map(limit), 4));
        }
        let most = limits.iter().map(|(_, most)| most).max()?;
        let is_told = limits.iter().any(|limit| limit.1 == *most && is_telling(limit));
        is_told.then(|| format!("every {} <= {most}", names.counter_noun()))
    }

    /// A phrase for each invariant that bears on a part, or on the targets.
    fn grounds(&self, part: Option<Part>) -> Vec<String> {
        // A proof comes after those that it builds on, and says more than they do.
        let proofs = self.certificate.proofs.iter().rev();
        let names = self.names();
        let mut grounds = distinct(proofs.flat_map(|it| self.ground(&names, it, part)));
        if part == Some(Part::Stack) {
            grounds.truncate(1);
        } else if grounds.len() > SHOWN {
            let more = counted(grounds.len() - (SHOWN - 1), "further invariant");
            grounds.splice(SHOWN - 1.., [more]);
        }
        grounds
    }
}
