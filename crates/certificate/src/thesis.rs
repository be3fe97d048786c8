//! What is claimed in answer to queries.

use std::sync::Arc;

use pvas_model::Condition;
use serde::{Deserialize, Serialize};

/// A claim in answer to a query.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub enum Thesis {
    /// Some run reaches the condition.
    Reachable(Arc<Condition>),
    /// No run does.
    Unreachable(Arc<Condition>),
    /// Every run can go on to reach the condition.
    WithinReach(Arc<Condition>),
    /// No run that reaches the first condition can go on to reach the second.
    OutOfReach(Arc<Condition>, Arc<Condition>),
    /// The model is no workflow net.
    NoWorkflow,
}

impl Thesis {
    /// The conditions that it speaks of.
    pub fn conditions(&self) -> Vec<&Arc<Condition>> {
        match self {
            Thesis::Reachable(it) | Thesis::Unreachable(it) | Thesis::WithinReach(it) => vec![it],
            Thesis::OutOfReach(from, goal) => vec![from, goal],
            Thesis::NoWorkflow => Vec::new(),
        }
    }
}
