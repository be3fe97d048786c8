//! Linear forms with whole coefficients.

use std::ops::{Add, Mul, Sub};

use pvas_model::{Int, Update};
use serde::{Deserialize, Serialize};

type Written = (Vec<(usize, Int)>, Int);

/// A weighted sum of numbered variables, and a constant. As a constraint it says `form ≥ 0`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(from = "Written", into = "Written")]
pub struct Linear {
    /// In the order of the variables, each at most once, and none with the coefficient 0.
    terms: Vec<(usize, Int)>,
    /// The constant.
    pub constant: Int,
}

impl Linear {
    /// The sum of `terms`, which may come in any order and repeat a variable, and `constant`.
    pub fn new(mut terms: Vec<(usize, Int)>, constant: Int) -> Linear {
        terms.sort_by_key(|(variable, _)| *variable);
        terms.dedup_by(|later, first| {
            if later.0 == first.0 {
                first.1 += &later.1;
            }
            later.0 == first.0
        });
        terms.retain(|(_, factor)| !factor.is_zero());
        Linear { terms, constant }
    }

    /// One variable.
    pub fn variable(variable: usize) -> Linear {
        Linear { terms: vec![(variable, Int::ONE)], constant: Int::ZERO }
    }

    /// The variables in order, each with its coefficient.
    pub fn terms(&self) -> &[(usize, Int)] {
        &self.terms
    }

    /// The coefficient of one variable.
    pub fn coefficient(&self, variable: usize) -> Int {
        let at = self.terms.binary_search_by_key(&variable, |(own, _)| *own);
        at.map_or(Int::ZERO, |at| self.terms[at].1.clone())
    }

    /// The weighted sum of some forms.
    pub fn sum<'a>(parts: impl IntoIterator<Item = (&'a Int, &'a Linear)>) -> Linear {
        let (mut terms, mut constant) = (Vec::new(), Int::ZERO);
        for (weight, form) in parts {
            terms.extend(form.terms.iter().map(|(variable, factor)| (*variable, factor * weight)));
            constant += &(weight * &form.constant);
        }
        Linear::new(terms, constant)
    }

    /// The form with each variable replaced, all at once.
    pub fn substitute(&self, value: impl Fn(usize) -> Linear) -> Linear {
        let values: Vec<Linear> = self.terms.iter().map(|(variable, _)| value(*variable)).collect();
        Linear::sum(self.terms.iter().map(|(_, factor)| factor).zip(&values)) + &self.constant
    }

    /// The form's value, given those of the variables.
    pub fn evaluate(&self, value: impl Fn(usize) -> Int) -> Int {
        self.terms.iter().map(|(variable, factor)| factor * value(*variable)).sum::<Int>()
            + &self.constant
    }

    /// The constraint that whole numbers meet just when they break this one.
    pub fn negation(&self) -> Linear {
        self * &Int::from(-1) - &Int::ONE
    }

    /// The constraints under which `update` can fire on a counter with this value.
    pub(crate) fn guards(&self, update: &Update) -> impl Iterator<Item = Linear> + use<> {
        let below = update.limit.clone().map(|limit| &Linear::from(limit) - self);
        [self.clone() - &update.need].into_iter().chain(below)
    }

    /// What `update` makes of this value.
    pub(crate) fn after(self, update: &Update) -> Linear {
        if update.reset { update.effect.clone().into() } else { self + &update.effect }
    }
}

impl From<Int> for Linear {
    fn from(constant: Int) -> Linear {
        Linear { terms: Vec::new(), constant }
    }
}

impl From<Written> for Linear {
    fn from((terms, constant): Written) -> Linear {
        Linear::new(terms, constant)
    }
}

impl From<Linear> for Written {
    fn from(form: Linear) -> Written {
        (form.terms, form.constant)
    }
}

impl Add<&Int> for Linear {
    type Output = Linear;
    fn add(self, number: &Int) -> Linear {
        Linear { constant: self.constant + number, ..self }
    }
}

impl Sub<&Int> for Linear {
    type Output = Linear;
    fn sub(self, number: &Int) -> Linear {
        self + &-number
    }
}

impl Mul<&Int> for &Linear {
    type Output = Linear;
    fn mul(self, number: &Int) -> Linear {
        Linear::sum([(number, self)])
    }
}

impl Add for &Linear {
    type Output = Linear;
    fn add(self, other: &Linear) -> Linear {
        Linear::sum([(&Int::ONE, self), (&Int::ONE, other)])
    }
}

impl Sub for &Linear {
    type Output = Linear;
    fn sub(self, other: &Linear) -> Linear {
        Linear::sum([(&Int::ONE, self), (&Int::from(-1), other)])
    }
}
