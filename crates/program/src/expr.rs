//! Expressions without effects, and their values. A Boolean is 0 or 1.

use std::cmp::Ordering;

use pvas_model::{CounterId, Int, MAX_DIGITS, index_type};

use crate::budget::Excess;
use crate::syntax::{Connective, Operator, Relation};

index_type! {
    /// A parameter, local or temporary of any procedure.
    pub LocalId
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Var {
    Global(usize),
    Local(LocalId),
}

/// Counters with their factors: each at most once, in order, and with no factor 0.
pub type Sum = Vec<(CounterId, Int)>;

/// `sum + factor * other`.
pub fn add<T: Copy + Ord>(
    mut sum: Vec<(T, Int)>,
    factor: &Int,
    other: &[(T, Int)],
) -> Vec<(T, Int)> {
    for (counter, times) in other {
        match sum.binary_search_by_key(counter, |term| term.0) {
            Ok(index) => sum[index].1 += &(factor * times),
            Err(index) => sum.insert(index, (*counter, factor * times)),
        }
    }
    sum.retain(|(_, factor)| !factor.is_zero());
    sum
}

#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    Constant(Int),
    Variable(Var),
    Not(Box<Expr>),
    Binary(Operator, Box<[Expr; 2]>),
    Chain(Connective, Vec<Expr>),
    Choice,
    /// Compares a sum with positive factors to a finite value.
    Counters(Sum, Relation, Box<Expr>),
}

impl Expr {
    pub fn constant(value: impl Into<i64>) -> Expr {
        Expr::Constant(value.into().into())
    }

    pub fn binary(left: Expr, operator: Operator, right: Expr) -> Expr {
        Expr::Binary(operator, Box::new([left, right]))
    }

    pub fn compare(left: Expr, relation: Relation, right: Expr) -> Expr {
        Expr::binary(left, Operator::Compare(relation), right)
    }

    pub fn each_variable(&self, visit: &mut impl FnMut(Var)) {
        if let Expr::Variable(variable) = self {
            visit(*variable);
        }
        self.children().iter().for_each(|child| child.each_variable(visit));
    }

    pub fn children(&self) -> &[Expr] {
        match self {
            Expr::Constant(_) | Expr::Variable(_) | Expr::Choice => &[],
            Expr::Not(inner) | Expr::Counters(_, _, inner) => std::slice::from_ref(inner),
            Expr::Binary(_, sides) => &sides[..],
            Expr::Chain(_, parts) => parts,
        }
    }

    /// Whether the finite data alone gives the expression its value.
    pub fn is_determined(&self) -> bool {
        !matches!(self, Expr::Choice | Expr::Counters(..))
            && self.children().iter().all(Expr::is_determined)
    }

    /// The value of a determined expression.
    pub fn evaluate(&self, read: &impl Fn(Var) -> i64) -> Result<Int, Excess> {
        let truth = |holds: bool| Int::from(i64::from(holds));
        Ok(match self {
            Expr::Constant(value) => value.clone(),
            Expr::Variable(variable) => read(*variable).into(),
            Expr::Not(inner) => truth(inner.evaluate(read)?.is_zero()),
            Expr::Binary(operator, sides) => {
                apply(*operator, &sides[0].evaluate(read)?, &sides[1].evaluate(read)?)?
            }
            Expr::Chain(connective, parts) => {
                let decisive = *connective == Connective::Or;
                for part in parts {
                    if part.evaluate(read)?.is_zero() != decisive {
                        return Ok(truth(decisive));
                    }
                }
                truth(!decisive)
            }
            Expr::Choice | Expr::Counters(..) => unreachable!("only a branch has these"),
        })
    }

    /// The number of nodes in the tree.
    pub fn size(&self) -> usize {
        1 + self.children().iter().map(Expr::size).sum::<usize>()
    }
}

/// The most binary digits of a product.
const MAX_BITS: u64 = 3 * MAX_DIGITS as u64;

fn power_of_two(exponent: u64) -> Int {
    let word = Int::from(1i64 << 32);
    (0..exponent / 32).fold(Int::from(1i64 << (exponent % 32)), |power, _| power * &word)
}

/// Division rounds towards zero, and its divisor is not zero. A shift is by no negative amount, and
/// rounds down. Bits are those of two's complement.
pub fn apply(operator: Operator, left: &Int, right: &Int) -> Result<Int, Excess> {
    let quotient = || {
        let same_sign = left.is_negative() == right.is_negative();
        let size = left.abs().div_floor(&right.abs());
        if same_sign { size } else { -size }
    };
    let bitwise = |operation: fn(i64, i64) -> i64| {
        let both = left.to_i64().zip(right.to_i64()).ok_or(Excess::Value);
        both.map(|(left, right)| Int::from(operation(left, right)))
    };
    let amount = || right.to_i64().map_or(u64::MAX, i64::unsigned_abs);
    Ok(match operator {
        Operator::Add => left + right,
        Operator::Subtract => left - right,
        Operator::Multiply if left.bits() + right.bits() > MAX_BITS => {
            return Err(Excess::Value);
        }
        Operator::Multiply => left * right,
        Operator::Divide => quotient(),
        Operator::Remainder => left - &(&quotient() * right),
        Operator::ShiftLeft if amount().saturating_add(left.bits()) > MAX_BITS => {
            return Err(Excess::Value);
        }
        Operator::ShiftLeft => left * &power_of_two(amount()),
        Operator::ShiftRight => left.div_floor(&power_of_two(amount().min(left.bits() + 1))),
        Operator::BitAnd => bitwise(|left, right| left & right)?,
        Operator::BitOr => bitwise(|left, right| left | right)?,
        Operator::BitXor => bitwise(|left, right| left ^ right)?,
        Operator::Min => left.min(right).clone(),
        Operator::Max => left.max(right).clone(),
        Operator::Compare(relation) => Int::from(i64::from(match left.cmp(right) {
            Ordering::Less => relation.less,
            Ordering::Equal => relation.equal,
            Ordering::Greater => relation.greater,
        })),
    })
}
