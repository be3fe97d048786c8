//! Constructions from one model to another.

mod draft;
mod normal_form;
mod prefix_closure;
mod reduction;
mod system_grammar;

pub use normal_form::normal_form;
pub use prefix_closure::prefix_closure;
pub use reduction::boundedness_reduction;
pub use system_grammar::to_grammar;
pub(crate) use system_grammar::{Derivation, SystemGrammar};
