//! Why something is bounded or out of reach: the invariants of a certificate.

use pvas_certificate::{Proof, Quantity, Table, Upper};
use pvas_model::{CounterId, Int};

use super::names::{counted, listed};
use crate::{Answer, Kind, Part};

/// The most invariants that one explanation names.
const SHOWN: usize = 3;
const INVARIANT: &str = "an invariant holds on every run";

impl Answer {
    pub(super) fn why_bounded(&self, part: Part) -> Vec<String> {
        if part == Part::System {
            return [Part::Counters, Part::Stack].map(|part| self.why_bounded(part)).concat();
        }
        let names = self.names();
        let noun = names.counter_noun();
        let limit = match part {
            Part::Stack if names.kind == Kind::Net => return vec!["a net has no stack".into()],
            Part::Stack if !names.system.has_stack() => return vec!["nothing is pushed".into()],
            Part::Stack => self.limit(Quantity::Height),
            _ if names.shown().next().is_none() => return vec![format!("there are no {noun}s")],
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
        // A program's queues have no other initial value than 0.
        let is_queue = |id| names.program.is_some_and(|map| map.task(id).is_some());
        if self.is_bounded_from_any_value(part) && !names.shown().all(is_queue) {
            let subject =
                if part == Part::Stack { "it is".into() } else { format!("the {noun}s are") };
            lines.push(format!("{subject} bounded for every initial value"));
        }
        lines
    }

    pub(super) fn why_not_coverable(&self) -> Vec<String> {
        let (names, targets) = (self.names(), &self.outcome.certificate.targets);
        let what = match &targets[..] {
            [] => "no configuration of the model meets the target".into(),
            _ if names.are_the_failures(targets) => "no assertion can fail".into(),
            [target] => format!("no run {}", names.arrival(target)),
            _ => format!("no run reaches any of the {} targets", targets.len()),
        };
        [what].into_iter().chain(self.grounds(None)).collect()
    }

    /// What can be said of a bounded part on which no single proof bears.
    fn without_ground(&self, part: Part) -> &'static str {
        let rules = &self.model.system().rules;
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
        let most = self.bound_of(quantity).at_most()?.clone();
        Some(format!("{} <= {most}", self.names().quantity(quantity)))
    }

    /// The proved bounds of the counters, if each has one.
    fn counter_limits(&self) -> Option<String> {
        let names = self.names();
        let most = |id| Some((id, self.bound_of(Quantity::Counter(id)).at_most()?.clone()));
        let limits: Vec<(CounterId, Int)> = names.shown().map(most).collect::<Option<_>>()?;
        if limits.len() <= 4 {
            let limit = |(id, most): &(CounterId, Int)| format!("{} <= {most}", names.counter(*id));
            return Some(listed(limits.iter().map(limit), ", ", 4));
        }
        let most = limits.iter().map(|(_, most)| most).max()?;
        Some(format!("every {} <= {most}", names.counter_noun()))
    }

    /// A phrase for each invariant that bears on a part, or on the targets.
    fn grounds(&self, part: Option<Part>) -> Vec<String> {
        // A proof comes after those that it builds on, and says more than they do.
        let proofs = self.outcome.certificate.proofs.iter().rev();
        let mut grounds: Vec<String> = proofs.filter_map(|it| self.ground(it, part)).collect();
        grounds.dedup();
        if part == Some(Part::Stack) {
            grounds.truncate(1);
        } else if grounds.len() > SHOWN {
            let more = counted(grounds.len() - (SHOWN - 1), "further invariant");
            grounds.splice(SHOWN - 1.., [more]);
        }
        grounds
    }

    fn ground(&self, proof: &Proof, part: Option<Part>) -> Option<String> {
        let names = self.names();
        let stack = part == Some(Part::Stack);
        let sum = |weights: &[Int]| names.sum((0..).map(CounterId).zip(weights));
        let weighs = |weights: &[Int]| weights.iter().any(Int::is_positive);
        match proof {
            Proof::Run(_) => None,
            Proof::Table(table) => self.bears_on(table, part).then(|| {
                let facts = counted(
                    table.fact_count(),
                    if names.kind == Kind::Net { "marking" } else { "fact" },
                );
                let until = if table.retired.is_empty() { "" } else { " until its last pushes" };
                format!("every run stays within a table of {facts}{until}")
            }),
            Proof::Ranking(ranking) if stack => {
                ranking.stack.then(|| "every cycle of calls has a cost".into())
            }
            Proof::Ranking(ranking) => (ranking.table.retired.is_empty()
                && weighs(&ranking.weights))
            .then(|| format!("no cycle that can repeat adds to {}", sum(&ranking.weights))),
            Proof::Flow(flow) if weighs(&flow.weights) => {
                (!stack).then(|| format!("the flow equations limit {}", sum(&flow.weights)))
            }
            Proof::Flow(_) => part.is_none().then(|| "no path of rules leads there".into()),
            _ if stack => None,
            Proof::Siphon(siphon) => {
                let idle = siphon.counters.iter().filter(|&&id| names.is_shown(id));
                let idle = listed(idle.map(|&id| names.counter(id)), ", ", 3);
                Some(match (idle.is_empty(), siphon.states.is_empty()) {
                    (false, _) => format!("no step that can fire adds to {idle}"),
                    (true, false) => "some states are never entered".into(),
                    (true, true) => INVARIANT.into(),
                })
            }
            Proof::Weights(weights) => {
                let sum = names.sum(weights.counters.iter().map(|(id, weight)| (*id, weight)));
                Some(match (weights.counters.is_empty(), weights.states.is_empty()) {
                    (true, _) => "some states are never entered".into(),
                    (false, true) => format!("no step that can fire raises {sum}"),
                    (false, false) => {
                        format!("no step that can fire raises {sum} plus a weight for the state")
                    }
                })
            }
            Proof::Pairs(_) => Some("certain tokens are never there together".into()),
            Proof::Basis(basis) => Some(format!(
                "no run enters a set with {}",
                counted(basis.elements.len(), "least element")
            )),
            _ => Some(INVARIANT.into()),
        }
    }

    /// Whether a table is what bounds the part.
    fn bears_on(&self, table: &Table, part: Option<Part>) -> bool {
        match part {
            None => true,
            Some(Part::Stack) => {
                let later = table.retired.iter().map(|(_, pushes)| *pushes).max().unwrap_or(0);
                let height = |depth| Upper::AtMost(Int::from(depth) + Int::from(later));
                table.depth(|_| true).map(height).as_ref()
                    == Some(self.outcome.known.upper(Quantity::Height))
            }
            Some(_) => {
                let system = self.model.system();
                let observed = system.end.filter(|_| self.outcome.certificate.final_values);
                let mut limited = vec![true; system.counters.len()];
                let facts = table.contexts().flat_map(|context| table.facts(context));
                for fact in facts.filter(|&it| observed.is_none_or(|end| end == table.state(it))) {
                    for (id, value) in table.values(fact) {
                        limited[id.index()] &= !value.is_omega();
                    }
                }
                table.retired.is_empty() && limited.contains(&true)
            }
        }
    }
}
