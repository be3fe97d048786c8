//! Why something is unbounded where no plain pump shows it: a run whose counts grow with the goal.

use pvas_certificate::{Aim, Linear, Proof, Quantity, Scheme, Step};
use pvas_model::{Machine, RuleId};

use crate::formula::form;
use crate::names::Names;
use crate::outcome::Outcome;
use crate::text::listed;

/// The most loops that the sentence names.
const MOST_LOOPS: usize = 4;

/// Adds the rules of `steps`, each once. The checker has bounded their depth.
fn add_rules(machine: &Machine, steps: &[Step], rules: &mut Vec<RuleId>) {
    for step in steps {
        match step {
            Step::Edge(edge) => rules.extend(machine.rule(*edge).filter(|it| !rules.contains(it))),
            Step::Loop(it) => {
                for steps in [&it.down.steps, &it.body, &it.up.steps] {
                    add_rules(machine, steps, rules);
                }
            }
        }
    }
}

/// Adds the outermost rounds whose count grows with the goal, each with that count.
fn add_growing<'a>(steps: &'a [Step], rounds: &mut Vec<(&'a Linear, &'a [Step])>) {
    for step in steps {
        let Step::Loop(it) = step else { continue };
        let grows = matches!(it.times.terms(), [(0, _)]);
        for (steps, repeats) in [(&it.down.steps, true), (&it.body, false), (&it.up.steps, true)] {
            if grows && repeats && !steps.is_empty() {
                rounds.push((&it.times, steps));
            } else if !repeats {
                add_growing(steps, rounds);
            }
        }
    }
}

impl Outcome {
    /// One line on the scheme that takes a quantity past every bound, if one does.
    pub(crate) fn scheme(&self, names: &Names, machine: &Machine, of: Quantity) -> Option<String> {
        let schemes = self.certificate.proofs.iter().find_map(|proof| match &**proof {
            Proof::Schemes(schemes) if schemes.aim == Aim::Unbounded(of) => Some(schemes),
            _ => None,
        })?;
        // Others may serve for small goals.
        let is_lasting = |scheme: &&Scheme| {
            let trace = scheme.follow(machine, &[], 1 + 2 * machine.dimension());
            let lasts = |condition: &Linear| !condition.coefficient(0).is_negative();
            trace.is_ok_and(|trace| {
                let value = &trace.values[of.position(machine.dimension())];
                value.coefficient(0).is_positive() && trace.conditions.iter().all(lasts)
            })
        };
        let mut rounds = Vec::new();
        schemes.runs.iter().find(is_lasting).inspect(|it| add_growing(&it.steps, &mut rounds));
        let is_taken = |name: &str| names.system.counters.iter().any(|it| it.shown() == name);
        let goal = ["n", "k", "N"].into_iter().find(|name| !is_taken(name)).unwrap_or("ℕ");
        let round = |(times, steps): (&Linear, &[Step])| {
            let mut rules = Vec::new();
            add_rules(machine, steps, &mut rules);
            let route = names.route(&rules).unwrap_or_else(|| "unnamed rules".into());
            format!("{} rounds of {route}", form(times, &|_| goal.into()))
        };
        let reaches = format!("{} reaches any large {goal}", names.quantity(of));
        Some(match listed(rounds.into_iter().map(round), ", then ", MOST_LOOPS) {
            loops if loops.is_empty() => reaches,
            loops => format!("{reaches} by {loops}"),
        })
    }
}
