//! Bounds that depend on the initial values.

use pvas_model::{CounterId, Int};
use serde::{Deserialize, Serialize};

use crate::Linear;

/// The greatest of some minima of quotients. A quotient is a form and a divisor, and is rounded
/// down. Variable `c` is the initial value of counter `c`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Formula(pub Vec<Vec<(Linear, Int)>>);

impl From<Int> for Formula {
    fn from(number: Int) -> Formula {
        Formula(vec![vec![(number.into(), Int::ONE)]])
    }
}

impl Formula {
    /// The value of a well-formed formula at these initial values.
    pub fn evaluate(&self, initial: impl Fn(CounterId) -> Int) -> Int {
        let quotient = |(form, divisor): &(Linear, Int)| {
            form.evaluate(|counter| initial(CounterId::new(counter))).div_floor(divisor)
        };
        self.0.iter().filter_map(|terms| terms.iter().map(quotient).min()).max().unwrap_or_default()
    }
}
