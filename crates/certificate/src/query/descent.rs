//! The descent rule: every run can go on to a goal.
//!
//! Call a rule *falling* if it lowers a sum of the counters whose weights are positive. Fire falling
//! rules for as long as one is enabled. The sum is never negative, so that ends. The rule asks for
//! an earlier proof that, outside the goal, some falling rule is always enabled.

use std::sync::Arc;

use pvas_model::{Condition, Int, Rule, RuleId, Sum, System, Update};
use serde::{Deserialize, Serialize};

use super::{Thesis, check_form};
use crate::rejection::require;
use crate::{Knowledge, Rejection, Subject};

/// Weights that can always fall, until the goal holds.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Descent {
    /// The goal.
    pub goal: Arc<Condition>,
    /// The counters of positive weight.
    pub weights: Sum,
}

impl Descent {
    /// The condition that must be unreachable: the goal does not hold, and no falling rule can fire.
    pub fn standstill(&self, system: &System) -> Condition {
        let change = |update: &Update| {
            let at = self.weights.binary_search_by_key(&update.counter, |term| term.0);
            at.map_or(Int::ZERO, |at| &self.weights[at].1 * update.greatest_effect())
        };
        let falls = |rule: &Rule| rule.updates.iter().map(change).sum::<Int>().is_negative();
        let falling = (0..system.rules.len()).filter(|&at| falls(&system.rules[at]));
        let moves = Condition::Fireable(falling.map(RuleId::new).collect());
        Condition::join(false, [(*self.goal).clone(), moves]).negated()
    }

    pub(super) fn check(
        &self,
        subject: &Subject<'_>,
        known: &Knowledge,
    ) -> Result<Thesis, Rejection> {
        check_form(&self.goal, subject)?;
        check_form(&Condition::AtLeast(self.weights.clone(), Int::ZERO), subject)?;
        require(self.weights.iter().all(|it| it.1.is_positive()), "a weight is not positive")?;
        match known.is_reachable(&Arc::new(self.standstill(subject.system))) {
            Some(false) => Ok(Thesis::WithinReach(self.goal.clone())),
            _ => Err(Rejection::Unshown("no earlier proof shows that its weights can always fall")),
        }
    }
}
