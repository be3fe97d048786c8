//! Boolean conditions on a configuration, and what they mean.

use serde::{Deserialize, Serialize};

use crate::{Configuration, CounterId, Int, RuleId, StateId, System};

/// The deepest that a [`Condition`] may nest.
pub const MAX_CONDITION_DEPTH: usize = 56;

/// A weighted sum of counters: each at most once, in their order, and none with the weight 0.
pub type Sum = Vec<(CounterId, Int)>;

/// A set of configurations.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub enum Condition {
    /// The sum is at least the number.
    AtLeast(Sum, Int),
    /// The state is one of these, which are in order.
    At(Vec<StateId>),
    /// One of these rules can fire.
    Fireable(Vec<RuleId>),
    /// No rule can fire.
    Stuck,
    /// This condition does not hold.
    Not(Box<Condition>),
    /// All of these hold.
    All(Vec<Condition>),
    /// One of these holds.
    Any(Vec<Condition>),
}

/// The value of a sum.
pub fn evaluate(sum: &[(CounterId, Int)], counters: &[Int]) -> Int {
    sum.iter().map(|(counter, weight)| weight * &counters[counter.index()]).sum()
}

/// The sum with every sign changed.
pub fn opposite(sum: &[(CounterId, Int)]) -> Sum {
    sum.iter().map(|(counter, weight)| (*counter, -weight)).collect()
}

impl Condition {
    /// The condition that always holds, or the one that never does.
    pub fn constant(holds: bool) -> Condition {
        if holds { Condition::All(Vec::new()) } else { Condition::Any(Vec::new()) }
    }

    /// All of `parts`, or else any of them, with no more nesting than that needs.
    pub fn join(all: bool, parts: impl IntoIterator<Item = Condition>) -> Condition {
        let mut flat = Vec::new();
        for part in parts {
            match (part, all) {
                (Condition::All(inner), true) | (Condition::Any(inner), false) => {
                    flat.extend(inner)
                }
                (part, _) if part == Condition::constant(!all) => return part,
                (part, _) => flat.push(part),
            }
        }
        match flat.len() {
            1 => flat.swap_remove(0),
            _ if all => Condition::All(flat),
            _ => Condition::Any(flat),
        }
    }

    /// The opposite condition. It adds no `Not` above an `All` or an `Any`.
    #[must_use]
    pub fn negated(self) -> Condition {
        let each = |parts: Vec<Condition>| parts.into_iter().map(Condition::negated).collect();
        match self {
            Condition::AtLeast(sum, least) => Condition::AtLeast(opposite(&sum), Int::ONE - least),
            Condition::Not(inner) => *inner,
            Condition::All(parts) => Condition::Any(each(parts)),
            Condition::Any(parts) => Condition::All(each(parts)),
            atom => Condition::Not(Box::new(atom)),
        }
    }

    /// The counters have at least the values of `marking`. With `exactly`, those that are not
    /// hidden have no more.
    pub fn marking(system: &System, marking: &[(CounterId, Int)], exactly: bool) -> Condition {
        let least = |(id, it): &(_, Int)| Condition::AtLeast(vec![(*id, Int::ONE)], it.clone());
        let no_more = exactly.then(|| Condition::surplus(system, marking).negated());
        Condition::join(true, marking.iter().map(least).chain(no_more))
    }

    /// The counters that are not hidden hold more than those of `marking`, all told.
    pub fn surplus(system: &System, marking: &[(CounterId, Int)]) -> Condition {
        let is_shown = |id: &CounterId| !system.counters[id.index()].hidden;
        let shown = (0..system.counters.len()).map(CounterId::new).filter(is_shown);
        let total: Int = marking.iter().filter(|it| is_shown(&it.0)).map(|it| it.1.clone()).sum();
        Condition::AtLeast(shown.map(|id| (id, Int::ONE)).collect(), total + Int::ONE)
    }

    /// Whether the condition is well formed for `system`.
    pub fn fits(&self, system: &System) -> bool {
        self.fits_within(system, MAX_CONDITION_DEPTH)
    }

    fn fits_within(&self, system: &System, depth: usize) -> bool {
        let inner = |part: &Condition| depth > 0 && part.fits_within(system, depth - 1);
        match self {
            Condition::AtLeast(sum, _) => {
                sum.is_sorted_by(|a, b| a.0 < b.0)
                    && sum
                        .iter()
                        .all(|(id, it)| id.index() < system.counters.len() && !it.is_zero())
            }
            Condition::At(states) => {
                states.is_sorted_by(|a, b| a < b)
                    && states.iter().all(|state| state.index() < system.states.len())
            }
            Condition::Fireable(rules) => rules.iter().all(|it| it.index() < system.rules.len()),
            Condition::Stuck => true,
            Condition::Not(part) => inner(part),
            Condition::All(parts) | Condition::Any(parts) => parts.iter().all(inner),
        }
    }

    /// Whether a configuration of `system` meets the condition. Of the stack only the top counts.
    pub fn holds(&self, system: &System, at: &Configuration) -> bool {
        match self {
            Condition::AtLeast(sum, least) => evaluate(sum, &at.counters) >= *least,
            Condition::At(states) => states.binary_search(&at.state).is_ok(),
            Condition::Fireable(ids) => ids.iter().any(|id| at.enables(&system.rules[id.index()])),
            Condition::Stuck => !system.rules.iter().any(|rule| at.enables(rule)),
            Condition::Not(part) => !part.holds(system, at),
            Condition::All(parts) => parts.iter().all(|part| part.holds(system, at)),
            Condition::Any(parts) => parts.iter().any(|part| part.holds(system, at)),
        }
    }
}
