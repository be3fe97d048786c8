//! Conditions and theses as a user would write them. `verify` tells what was proved by these.

use pvas_certificate::Thesis;
use pvas_model::{Condition, CounterId, Int, Target, opposite};

use crate::names::Names;
use crate::text::plain;

impl Names<'_> {
    /// A weighted sum with all its terms.
    pub(crate) fn terms(&self, sum: &[(CounterId, Int)]) -> String {
        let mut text = String::new();
        for (id, weight) in sum {
            text += match (text.is_empty(), weight.is_negative()) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            if weight.abs() != Int::ONE {
                text += &format!("{}*", weight.abs());
            }
            text += &self.counter(*id);
        }
        if text.is_empty() { "0".into() } else { text }
    }

    /// A well-formed condition. Within another, it gets the parentheses that it needs.
    pub(crate) fn condition(&self, condition: &Condition, is_inner: bool) -> String {
        let wrapped = |text: String| if is_inner { format!("({text})") } else { text };
        match condition {
            Condition::AtLeast(sum, least) if sum.first().is_some_and(|it| it.1.is_negative()) => {
                format!("{} <= {}", self.terms(&opposite(sum)), -least)
            }
            Condition::AtLeast(sum, least) => format!("{} >= {least}", self.terms(sum)),
            Condition::At(states) if states.is_empty() => "false".into(),
            Condition::At(states) => {
                let each: Vec<Target> =
                    states.iter().map(|&it| Target::new(Some(it), Vec::new())).collect();
                if each.len() == 1 { self.targets(&each) } else { wrapped(self.targets(&each)) }
            }
            Condition::Fireable(rules) => {
                format!(
                    "fireable({})",
                    Vec::from_iter(rules.iter().map(|&id| self.transition_name(id))).join(", ")
                )
            }
            Condition::Stuck => "nothing can fire".into(),
            Condition::Not(part) if **part == Condition::Stuck => "something can fire".into(),
            Condition::Not(part) => format!("not {}", self.condition(part, true)),
            Condition::All(parts) | Condition::Any(parts) => {
                let all = matches!(condition, Condition::All(_));
                match &parts[..] {
                    [] => all.to_string(),
                    [only] => self.condition(only, is_inner),
                    [Condition::AtLeast(sum, least), Condition::AtLeast(other, most)]
                        if all && *other == opposite(sum) && *most == -least =>
                    {
                        format!("{} = {least}", self.terms(sum))
                    }
                    _ => {
                        let each = Vec::from_iter(parts.iter().map(|it| self.condition(it, true)));
                        wrapped(each.join(if all { " and " } else { " or " }))
                    }
                }
            }
        }
    }

    /// A transition's name, or else a rule with its line.
    pub(crate) fn transition_name(&self, id: pvas_model::RuleId) -> String {
        match self.model.transition_id(id).filter(|_| self.is_net()) {
            Some(name) => plain(name),
            None => self.step(id),
        }
    }

    pub(crate) fn thesis(&self, thesis: &Thesis) -> String {
        let text = |condition: &Condition| self.condition(condition, false);
        match thesis {
            Thesis::Reachable(goal) => format!("some run reaches: {}", text(goal)),
            Thesis::Unreachable(goal) => format!("no run reaches: {}", text(goal)),
            Thesis::WithinReach(goal) => format!("every run can go on to: {}", text(goal)),
            Thesis::OutOfReach(from, goal) => {
                format!("no run goes on from: {}; to: {}", text(from), text(goal))
            }
            Thesis::NoWorkflow => "it is no workflow net".into(),
        }
    }
}

/// Notes the counters that a condition compares.
pub(crate) fn mentioned(condition: &Condition, counters: &mut Vec<CounterId>) {
    match condition {
        Condition::AtLeast(sum, _) => counters.extend(sum.iter().map(|term| term.0)),
        Condition::Not(part) => mentioned(part, counters),
        Condition::All(parts) | Condition::Any(parts) => {
            parts.iter().for_each(|part| mentioned(part, counters));
        }
        Condition::At(_) | Condition::Fireable(_) | Condition::Stuck => {}
    }
}
