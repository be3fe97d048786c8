//! The models of `pvas generate`, and the plain search that tests compare with.
//!
//! ```
//! let system = pvas_families::generate("double", &["5"], 0)?;
//! let found = pvas_families::plain::search(&system, 1000);
//! assert!(found.complete);
//! assert_eq!((found.greatest, found.height), (vec![12.into()], 5));
//! # Ok::<(), pvas_families::FamilyError>(())
//! ```

mod arguments;
mod builder;
mod classic;
pub mod plain;
mod random;
mod random_grammar;

pub use arguments::{FAMILIES, Family, FamilyError, generate};
pub use classic::{ackermann, double, planted_subset_sum, program, subset_sum};
pub use random::{Random, Shape};
pub use random_grammar::random_grammar;
