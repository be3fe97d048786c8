//! The counter values with which a condition can come out true, or false.
//!
//! Such a set is a union of cases, and a case bounds some counters from below and from above. A
//! free choice can come out either way with all values. Cases are stretched over their neighbours
//! and dropped when another holds them, so that an upper bound goes when the union does not need it.

use pvas_model::{CounterId, Int, Update};

use crate::budget::{Budget, Excess, MAX_CASES};
use crate::expr::{Expr, Var};
use crate::syntax::{Connective, Relation};

/// Guards without effects, in the counters' order, that some values meet.
pub type Case = Vec<Update>;

/// The cases in which `condition` can have the value `wanted`.
pub fn cases(
    condition: &Expr,
    wanted: bool,
    read: &impl Fn(Var) -> i64,
    budget: &mut Budget,
) -> Result<Vec<Case>, Excess> {
    match condition {
        Expr::Choice => Ok(all_if(true)),
        Expr::Not(inner) => cases(inner, !wanted, read, budget),
        Expr::Chain(connective, parts) => {
            let every = (*connective == Connective::And) == wanted;
            let mut result = all_if(every);
            for part in parts {
                if result == all_if(!every) {
                    break;
                }
                let part = cases(part, wanted, read, budget)?;
                result = if every {
                    intersect(result, part, budget)
                } else {
                    unite(result, part, budget)
                }?;
            }
            Ok(result)
        }
        Expr::Counters(sum, relation, bound) => {
            let relation = if wanted { *relation } else { relation.negated() };
            compare(sum, relation, &bound.evaluate(read)?, budget)
        }
        _ => Ok(all_if(condition.evaluate(read)?.is_zero() != wanted)),
    }
}

fn all_if(holds: bool) -> Vec<Case> {
    if holds { vec![Case::new()] } else { Vec::new() }
}

fn compare(
    sum: &[(CounterId, Int)],
    relation: Relation,
    bound: &Int,
    budget: &mut Budget,
) -> Result<Vec<Case>, Excess> {
    let gap = if relation.equal { Int::ZERO } else { Int::ONE };
    if !relation.less && !relation.greater {
        return between(sum, bound.clone(), Some(bound.clone()), budget);
    }
    let (mut below, mut above) = (Vec::new(), Vec::new());
    if relation.less {
        below = between(sum, Int::ZERO, Some(bound - &gap), budget)?;
    }
    if relation.greater {
        above = between(sum, bound + &gap, None, budget)?;
    }
    unite(below, above, budget)
}

/// The cases of `least <= sum <= most`, where `least` is 0 or `most`, if there is a `most`. All
/// counters but the last take each value that matters in turn.
fn between(
    sum: &[(CounterId, Int)],
    least: Int,
    most: Option<Int>,
    budget: &mut Budget,
) -> Result<Vec<Case>, Excess> {
    let ((last, last_factor), others) = sum.split_last().expect("a sum has a counter");
    let (from_below, from_above) = (least.is_positive(), most.is_some());
    let reach = most.clone().unwrap_or(least.clone().max(Int::ZERO));
    // Each case comes with what its counters add to the sum.
    let mut partial = vec![(Case::new(), Int::ZERO)];
    for (counter, factor) in others {
        let mut longer = Vec::new();
        for (case, used) in partial {
            let room = &reach - &used;
            let greatest = if from_above {
                room.div_floor(factor)
            } else {
                room.div_ceil(factor).max(Int::ZERO)
            };
            let mut value = Int::ZERO;
            while value <= greatest {
                let need = if from_below { value.clone() } else { Int::ZERO };
                let case = bounded(case.clone(), *counter, need, from_above.then(|| value.clone()));
                budget.spend(32 * sum.len())?;
                longer.extend(case.map(|case| (case, &used + &(factor * &value))));
                within_limit(longer.len())?;
                value += &Int::ONE;
            }
        }
        partial = longer;
    }
    let complete = |(case, used): (Case, Int)| {
        let need = (&least - &used).div_ceil(last_factor).max(Int::ZERO);
        bounded(case, *last, need, most.as_ref().map(|most| (most - &used).div_floor(last_factor)))
    };
    Ok(partial.into_iter().filter_map(complete).collect())
}

/// `case` with a further guard, unless no value meets both.
fn bounded(mut case: Case, counter: CounterId, need: Int, limit: Option<Int>) -> Option<Case> {
    let index =
        case.binary_search_by_key(&counter, |guard| guard.counter).unwrap_or_else(|index| {
            case.insert(index, Update::plain(counter, Int::ZERO, Int::ZERO));
            index
        });
    let guard = &mut case[index];
    guard.need = need.max(guard.need.clone());
    guard.limit = guard.limit.take().into_iter().chain(limit).min();
    let possible = guard.admits(&guard.need);
    case.retain(is_restrictive);
    possible.then_some(case)
}

fn is_restrictive(guard: &Update) -> bool {
    guard.need.is_positive() || guard.limit.is_some()
}

fn within_limit(cases: usize) -> Result<(), Excess> {
    if cases > MAX_CASES { Err(Excess::Cases) } else { Ok(()) }
}

fn intersect(left: Vec<Case>, right: Vec<Case>, budget: &mut Budget) -> Result<Vec<Case>, Excess> {
    if left == all_if(true) || right == all_if(true) {
        return Ok(if left == all_if(true) { right } else { left });
    }
    let mut both = Vec::new();
    for first in &left {
        for second in &right {
            budget.spend((first.len() + 8) * (second.len() + 1))?;
            both.extend(second.iter().try_fold(first.clone(), |case, guard| {
                bounded(case, guard.counter, guard.need.clone(), guard.limit.clone())
            }));
            within_limit(both.len())?;
        }
    }
    simplify(both, budget)
}

fn unite(mut left: Vec<Case>, right: Vec<Case>, budget: &mut Budget) -> Result<Vec<Case>, Excess> {
    let overlap = !left.is_empty() && !right.is_empty();
    left.extend(right);
    within_limit(left.len())?;
    if overlap { simplify(left, budget) } else { Ok(left) }
}

fn simplify(mut cases: Vec<Case>, budget: &mut Budget) -> Result<Vec<Case>, Excess> {
    let mut changed = true;
    while std::mem::take(&mut changed) {
        budget.spend(cases.len() * cases.iter().map(|case| case.len() + 1).sum::<usize>())?;
        let mut index = 0;
        while index < cases.len() {
            let mut case = cases.remove(index);
            if !cases.iter().any(|other| holds(other, &case, None)) {
                changed |= cases.iter().any(|other| stretch(&mut case, other));
                cases.insert(index, case);
                index += 1;
            }
        }
    }
    Ok(cases)
}

fn guard_of(case: &Case, counter: CounterId) -> Option<&Update> {
    case.binary_search_by_key(&counter, |guard| guard.counter).ok().map(|index| &case[index])
}

/// Whether `outer` holds all of `inner`, if the counter `except` is left aside.
fn holds(outer: &Case, inner: &Case, except: Option<CounterId>) -> bool {
    outer.iter().filter(|wide| Some(wide.counter) != except).all(|wide| {
        guard_of(inner, wide.counter).is_some_and(|narrow| {
            narrow.need >= wide.need
                && narrow.limit.as_ref().map_or(wide.limit.is_none(), |limit| wide.admits(limit))
        })
    })
}

/// Raises one upper bound of `case` through the values that `other` holds just above it.
fn stretch(case: &mut Case, other: &Case) -> bool {
    let raised = case.iter().enumerate().find_map(|(index, guard)| {
        let above = guard.limit.as_ref()? + &Int::ONE;
        let neighbour = guard_of(other, guard.counter).filter(|it| it.admits(&above))?;
        holds(other, case, Some(guard.counter)).then(|| (index, neighbour.limit.clone()))
    });
    let Some((index, limit)) = raised else { return false };
    case[index].limit = limit;
    case.retain(is_restrictive);
    true
}
