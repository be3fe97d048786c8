//! The theses that are established, and those that follow from them at a glance.

use std::sync::Arc;

use pvas_model::{Condition, CounterId, EdgeId, Int, RuleId, Sum, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Knowledge, Quantity, Thesis, Upper};

#[derive(Clone, Debug, Default)]
pub(crate) struct Record {
    theses: FxHashSet<Thesis>,
    /// For a sum, the greatest value that is reached, and the least that is not passed.
    sums: FxHashMap<Sum, (Option<Int>, Option<Int>)>,
    fired: FxHashSet<RuleId>,
    /// Pairs of conditions of which the second is out of reach from the first.
    pub(crate) cut_off: Vec<(Arc<Condition>, Arc<Condition>)>,
}

impl Knowledge {
    pub(crate) fn absorb_theses(&mut self, theses: Vec<Thesis>, fired: Vec<RuleId>) {
        let record = &mut self.record;
        record.fired.extend(fired);
        for thesis in theses {
            match &thesis {
                Thesis::Reachable(goal) => {
                    if let Condition::AtLeast(sum, least) = &**goal {
                        let lower = &mut record.sums.entry(sum.clone()).or_default().0;
                        *lower = lower.take().max(Some(least.clone()));
                    }
                }
                Thesis::Unreachable(goal) => match &**goal {
                    Condition::AtLeast(sum, least) => {
                        let upper = &mut record.sums.entry(sum.clone()).or_default().1;
                        *upper = upper.take().into_iter().chain([least - Int::ONE]).min();
                    }
                    Condition::Fireable(rules) => {
                        rules.iter().for_each(|rule| self.lemmas.bury(EdgeId(rule.0)));
                    }
                    _ => {}
                },
                Thesis::OutOfReach(from, goal) => record.cut_off.push((from.clone(), goal.clone())),
                Thesis::WithinReach(_) | Thesis::NoWorkflow => {}
            }
            record.theses.insert(thesis);
        }
    }

    /// Whether some run is known to fire this rule.
    pub fn is_fired(&self, rule: RuleId) -> bool {
        self.record.fired.contains(&rule)
    }

    /// A value that a sum reaches, and one that it never passes, as far as they are known.
    pub fn range(&self, sum: &Sum) -> (Option<Value>, Option<Int>) {
        let (lower, mut upper) = self.record.sums.get(sum).cloned().unwrap_or_default();
        let mut lower = lower.map(Value::from);
        let is_own = |(id, _): &(CounterId, Int)| self.has(Quantity::Counter(*id));
        if !self.observed_initially || !sum.iter().all(is_own) {
            return (lower, upper);
        }
        if sum.iter().all(|(_, weight)| weight.is_positive()) {
            let alone = |(id, weight): &(CounterId, Int)| match self.lower(Quantity::Counter(*id)) {
                Value::Finite(value) => (value * weight).into(),
                Value::Omega => Value::Omega,
            };
            lower = lower.max(sum.iter().map(alone).max());
        }
        let most = |(id, weight): &(CounterId, Int)| match self.upper(Quantity::Counter(*id)) {
            _ if weight.is_negative() => Some(Int::ZERO),
            Upper::AtMost(most) => Some(most * weight),
            _ => None,
        };
        upper = upper.into_iter().chain(sum.iter().map(most).sum::<Option<Int>>()).min();
        (lower, upper)
    }

    /// Whether some run reaches the condition, if that is known.
    pub fn is_reachable(&self, goal: &Arc<Condition>) -> Option<bool> {
        let (is_reached, is_excluded) = match &**goal {
            Condition::AtLeast(sum, least) => {
                let (lower, upper) = self.range(sum);
                (lower.is_some_and(|it| it.at_least(least)), upper.is_some_and(|it| it < *least))
            }
            Condition::Fireable(rules) => (
                rules.iter().any(|&rule| self.is_fired(rule)),
                rules.iter().all(|rule| self.is_dead(EdgeId(rule.0))),
            ),
            _ => (false, false),
        };
        let has = |thesis: fn(_) -> Thesis| self.record.theses.contains(&thesis(goal.clone()));
        if is_reached || has(Thesis::Reachable) {
            Some(true)
        } else {
            (is_excluded || has(Thesis::Unreachable)).then_some(false)
        }
    }

    /// Whether a thesis follows.
    pub fn shows(&self, thesis: &Thesis) -> bool {
        match thesis {
            Thesis::Reachable(goal) => self.is_reachable(goal) == Some(true),
            Thesis::Unreachable(goal) => self.is_reachable(goal) == Some(false),
            _ => self.record.theses.contains(thesis),
        }
    }
}
