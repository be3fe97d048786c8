//! Numbers, systems and grammars: what a model means to `pvas`.
//!
//! The checker trusts this crate and nothing else. It is an internal part of `pvas`; programs
//! should depend on that crate, whose interface is stable.

mod condition;
mod grammar;
mod grammar_system;
mod ids;
mod int;
mod machine;
mod query;
mod step;
mod system;
mod update;
mod value;

pub use condition::{Condition, MAX_CONDITION_DEPTH, Sum, evaluate, opposite};
pub use grammar::{Grammar, Item, NonterminalId, Production, ProductionId};
pub use grammar_system::Origin;
pub use ids::{CounterId, EdgeId, RuleId, StateId, SymbolId};
pub use int::{Int, MAX_DIGITS, NumberError};
pub use machine::{Edge, Machine, StackOp};
pub use query::{Flaw, Query, Workflow};
pub use step::Configuration;
pub use system::{Counter, InvalidSystem, Rule, System, Target};
pub use update::{Update, Updates};
pub use value::Value;
