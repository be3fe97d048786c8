//! The kernel: natural numbers that meet some constraints lie in one of some polyhedra.
//!
//! It multiplies and adds, and never searches. Every variable stands for a natural number.

use pvas_model::Int;
use serde::{Deserialize, Serialize};

use crate::{Linear, Rejection, Subject};

/// The deepest nest in a refutation. The JSON reader takes little more.
const MAX_DEPTH: usize = 36;

/// Is told of each implication that a rule needs: what it is for, its premises, and the polyhedra
/// of which one must hold. The checker's judge reads a refutation; the solver's looks for one.
pub type Judge<'a> =
    dyn FnMut(&'static str, Vec<Linear>, &[Vec<Linear>]) -> Result<(), Rejection> + 'a;

/// Shows that no natural numbers meet all premises and lie outside all goals.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub enum Refutation {
    /// Premises by position, each with a multiplier that is not negative. Their sum has a negative
    /// constant and no positive coefficient, so it cannot be 0 or more.
    Sum(Vec<(usize, Int)>),
    /// A constraint, a refutation with it as one more premise, and one with its negation.
    Split(Linear, Box<[Refutation; 2]>),
    /// A goal by position, and for each of its constraints a refutation with the negation as one
    /// more premise.
    Within(usize, Vec<Refutation>),
}

impl Refutation {
    /// Whether the refutation is right.
    pub fn holds(&self, premises: &mut Vec<Linear>, goals: &[Vec<Linear>]) -> bool {
        self.holds_within(premises, goals, MAX_DEPTH, &|| false)
    }

    fn holds_within(
        &self,
        premises: &mut Vec<Linear>,
        goals: &[Vec<Linear>],
        depth: usize,
        interrupt: &dyn Fn() -> bool,
    ) -> bool {
        let mut given = |premise: Linear, rest: &Refutation| {
            premises.push(premise);
            let holds = depth > 0
                && !interrupt()
                && rest.holds_within(premises, goals, depth - 1, interrupt);
            premises.pop();
            holds
        };
        match self {
            Refutation::Split(form, cases) => {
                given(form.clone(), &cases[0]) && given(form.negation(), &cases[1])
            }
            Refutation::Within(goal, parts) => goals.get(*goal).is_some_and(|goal| {
                goal.len() == parts.len()
                    && goal.iter().zip(parts).all(|(form, part)| given(form.negation(), part))
            }),
            Refutation::Sum(parts) => {
                parts.iter().all(|(at, weight)| *at < premises.len() && !weight.is_negative()) && {
                    let sum = Linear::sum(parts.iter().map(|(at, by)| (by, &premises[*at])));
                    sum.constant.is_negative() && sum.terms().iter().all(|it| it.1.is_negative())
                }
            }
        }
    }
}

/// Runs `rule`, and holds each of its implications against the next of `refutations`.
pub(super) fn check<T>(
    refutations: &[Refutation],
    subject: &Subject<'_>,
    rule: impl FnOnce(&mut Judge<'_>) -> Result<T, Rejection>,
) -> Result<T, Rejection> {
    let mut position = 0;
    let result = rule(&mut |what, mut premises, goals| {
        crate::subject::poll(subject.interrupt, position)?;
        let holds =
            |it: &Refutation| it.holds_within(&mut premises, goals, MAX_DEPTH, subject.interrupt);
        if !refutations.get(position).is_some_and(holds) {
            let failure = Rejection::NotImplied { what, position };
            return Err(if (subject.interrupt)() { Rejection::Interrupted } else { failure });
        }
        position += 1;
        Ok(())
    })?;
    crate::rejection::require(position == refutations.len(), "a refutation is left over")?;
    Ok(result)
}
