//! The minimal coverability set of a model without a stack.

use pvas_solver::CoverabilityError;

use crate::analysis::reason;
use crate::{Error, ErrorKind, Model, Options, Value};

/// An element of a coverability set.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Marking {
    /// The name of the control state. A net has just one.
    pub state: String,
    /// A value for each of the model's [`counters`](Model::counters); ω is "as many as you like".
    pub values: Vec<Value>,
}

impl Model {
    /// The minimal coverability set: a configuration can be covered just if it lies below one of
    /// these. The checker has confirmed that they cover every reachable configuration.
    ///
    /// It fails for a model with a stack, zero tests or resets, and with
    /// [`ErrorKind::Stopped`] at a limit.
    ///
    /// ```
    /// use pvas::{Format, Model, Options, Value};
    ///
    /// let net = "PLACE idle, jobs; MARKING idle; TRANSITION t CONSUME idle; PRODUCE idle, jobs;";
    /// let set = Model::parse(net, Format::Lola)?.coverability_set(&Options::new())?;
    /// assert_eq!(set.len(), 1);
    /// assert_eq!(set[0].values, [Value::ONE, Value::Omega]);
    /// # Ok::<(), pvas::Error>(())
    /// ```
    pub fn coverability_set(&self, options: &Options) -> Result<Vec<Marking>, Error> {
        let system = self.system();
        let set = pvas_solver::coverability_set(system, options.limits.clone());
        let set = set.map_err(|error| match error {
            CoverabilityError::Stopped(stop) => Error::new(ErrorKind::Stopped(reason(stop)), error),
            _ => Error::request(error),
        })?;
        let marking = |(state, values): (pvas_model::StateId, Vec<Value>)| {
            let shown = values.into_iter().zip(&system.counters).filter(|(_, it)| !it.hidden);
            let values = shown.map(|(value, _)| value).collect();
            Marking { state: system.states[state.index()].clone(), values }
        };
        let mut markings: Vec<Marking> = set.into_iter().map(marking).collect();
        if system.counters.iter().any(|counter| counter.hidden) {
            // Markings that differ only in the free room of a place are comparable without it.
            markings = maximal(markings);
        }
        Ok(markings)
    }
}

/// The markings that lie below no other, in increasing order.
fn maximal(mut markings: Vec<Marking>) -> Vec<Marking> {
    markings.sort_by(|a, b| (&b.state, &b.values).cmp(&(&a.state, &a.values)));
    let mut kept: Vec<Marking> = Vec::new();
    for marking in markings {
        let covers = |above: &Marking| {
            above.state == marking.state
                && above.values.iter().zip(&marking.values).all(|(a, b)| a >= b)
        };
        if !kept.iter().any(covers) {
            kept.push(marking);
        }
    }
    kept.reverse();
    kept
}
