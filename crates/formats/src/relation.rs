//! Comparisons of a counter with a number.

use pvas_model::{CounterId, Int, Updates};

use pvas_source::Diagnostic;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    Below,
    AtMost,
    Equal,
    Unequal,
    AtLeast,
    Above,
}

/// The natural numbers from `least` to `most`.
#[derive(Clone, Debug)]
pub(crate) struct Interval {
    pub least: Int,
    pub most: Option<Int>,
}

impl Interval {
    pub fn is_empty(&self) -> bool {
        self.most.as_ref().is_some_and(|most| *most < self.least)
    }

    /// Adds the guard that `counter` lies in the interval.
    pub fn guard(self, counter: CounterId, updates: &mut Updates) {
        updates.at_least(counter, self.least);
        if let Some(most) = self.most {
            updates.at_most(counter, most);
        }
    }
}

impl Relation {
    /// The relation that holds just when this one does not.
    pub fn negated(self) -> Relation {
        match self {
            Relation::Below => Relation::AtLeast,
            Relation::AtMost => Relation::Above,
            Relation::Equal => Relation::Unequal,
            Relation::Unequal => Relation::Equal,
            Relation::AtLeast => Relation::Below,
            Relation::Above => Relation::AtMost,
        }
    }

    /// The relation with its sides swapped.
    pub fn mirrored(self) -> Relation {
        match self {
            Relation::Below => Relation::Above,
            Relation::AtMost => Relation::AtLeast,
            Relation::AtLeast => Relation::AtMost,
            Relation::Above => Relation::Below,
            Relation::Equal | Relation::Unequal => self,
        }
    }

    /// The natural numbers in this relation to `number`, as an interval, which may be empty, and
    /// a second one above it if there is a gap.
    pub fn intervals(self, number: Int) -> (Interval, Option<Interval>) {
        let from = |least: Int| Interval { least: least.max(Int::ZERO), most: None };
        let up_to = |most: Int| Interval { least: Int::ZERO, most: Some(most) };
        match self {
            Relation::Below => (up_to(number - Int::ONE), None),
            Relation::AtMost => (up_to(number), None),
            Relation::Equal => (Interval { most: Some(number.clone()), ..from(number) }, None),
            Relation::Unequal if number.is_positive() => {
                (up_to(&number - Int::ONE), Some(from(number + Int::ONE)))
            }
            Relation::AtLeast => (from(number), None),
            Relation::Above | Relation::Unequal => (from(number + Int::ONE), None),
        }
    }
}

/// The error for a comparison in a target that a greater value can make false.
pub(crate) fn not_upward_closed(span: std::ops::Range<usize>) -> Diagnostic {
    let message = "the target is not upward closed: a greater value can make this comparison false";
    Diagnostic::new(message, span).help(
        "coverability asks whether counters can reach at least some values, as in `x >= 3`; \
             for other conditions use `pvas query --ask 'EF …'`",
    )
}
