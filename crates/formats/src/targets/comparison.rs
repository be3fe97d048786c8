//! Comparisons of linear sums, such as `p + 2*q >= 3`, and their least solutions.

use std::collections::BTreeMap;
use std::ops::Range;

use pvas_model::{CounterId, Int, Sum};
use pvas_source::{Diagnostic, Parsed, quote};

use super::atom::Atom;
use super::cursor::Cursor;
use super::scope::Scope;
use crate::Model;
use crate::boolean::{Alternatives, Budget, Formula, TooLarge, constant};
use crate::lexer::natural;
use crate::relation::{Relation, not_upward_closed};

/// The left side of a comparison minus its right side.
#[derive(Default)]
struct Difference {
    weights: BTreeMap<CounterId, Int>,
    constant: Int,
    /// Refuses the first number that was read as a constant although a counter is called by it.
    ambiguity: Option<Diagnostic>,
}

impl Difference {
    fn terms(&self) -> Sum {
        self.weights.iter().filter(|it| !it.1.is_zero()).map(|(id, it)| (*id, it.clone())).collect()
    }

    /// Reads a sum and adds it, times `factor`.
    fn add(&mut self, cursor: &mut Cursor<'_>, scope: &Scope<'_>, mut factor: Int) -> Parsed<()> {
        // The factor of each open parenthesis, with that of the whole sum first.
        let mut factors = vec![factor.clone()];
        loop {
            if factor.bits() > 64 {
                return Err(cursor.error("a factor must be below 2^64"));
            }
            let word = cursor.word();
            let name = cursor.longest(|name| scope.has_counter(name)).unwrap_or_default();
            let is_name = name.len() > word.len();
            if !is_name && cursor.eat_minus() {
                factor = -factor;
                continue;
            } else if !is_name && cursor.eat(&["("]) {
                factors.push(factor.clone());
                continue;
            } else if !is_name && !word.is_empty() && word.bytes().all(|it| it.is_ascii_digit()) {
                let span = cursor.at..cursor.at + word.len();
                factor = factor * natural(word, span.clone())?;
                cursor.skip(word.len());
                if cursor.eat(&["*"]) {
                    continue;
                }
                self.constant += &factor;
                if scope.has_counter(word) {
                    self.ambiguity
                        .get_or_insert_with(|| ambiguous(word, scope.model.kind.noun(), span));
                }
            } else if word == "oo" && name.is_empty() {
                return Err(cursor
                    .error("`oo` asks about boundedness")
                    .help("use `pvas check` or `pvas bounds`"));
            } else {
                let what = format!("a {} or a number", scope.model.kind.noun());
                let (name, span) = cursor.name(&what, |name| scope.has_counter(name))?;
                *self.weights.entry(scope.counter(&name, span)?).or_default() += &factor;
            }
            while factors.len() > 1 && cursor.eat(&[")"]) {
                factors.pop();
            }
            factor = factors[factors.len() - 1].clone();
            if cursor.eat_minus() {
                factor = -factor;
            } else if !cursor.eat(&["+"]) {
                return if factors.len() == 1 { Ok(()) } else { Err(cursor.expected("`)`")) };
            }
        }
    }
}

fn ambiguous(number: &str, noun: &str, span: Range<usize>) -> Diagnostic {
    Diagnostic::new(format!("{} could be a number or a {noun}", quote(number)), span)
        .help(format!("put a {noun} in double quotes, and a number on the right side"))
}

/// How the left side of a comparison of two numbers, such as `7 >= 1`, is read.
pub(super) struct Numbers {
    /// Whether the model calls a counter by a number. The left side of a lower bound must then be
    /// one, so that a mistyped id never passes for a constant.
    are_names: bool,
    /// The first number that was read as a counter.
    pub as_name: Option<String>,
}

impl Numbers {
    pub fn new(model: &Model) -> Numbers {
        let is_number = |name: &str| !name.is_empty() && name.bytes().all(|it| it.is_ascii_digit());
        let mut counters = model.system.counters.iter();
        let are_names = counters.any(|it| is_number(&it.name) || is_number(it.shown()));
        Numbers { are_names, as_name: None }
    }
}

/// Reads a comparison, negated if `formula` says so, as alternatives of lower bounds.
pub(super) fn read(
    cursor: &mut Cursor<'_>,
    scope: &Scope<'_>,
    formula: &mut Formula<'_, Atom>,
    numbers: &mut Numbers,
) -> Parsed<Alternatives<Atom>> {
    let start = cursor.at;
    let (difference, relation) = sides(cursor, scope, Some(formula), numbers)?;
    solve(difference, relation, formula.budget, start..cursor.end)
}

/// Reads a comparison as a sum and a constant, which together stand in the relation to 0.
pub(super) fn whole(
    cursor: &mut Cursor<'_>,
    scope: &Scope<'_>,
    numbers: &mut Numbers,
) -> Parsed<(Sum, Int, Relation)> {
    let (difference, relation) = sides(cursor, scope, None, numbers)?;
    Ok((difference.terms(), difference.constant, relation))
}

/// Reads a sum that stands alone. A number alone is a counter, if one is called by it.
pub(super) fn sum(cursor: &mut Cursor<'_>, scope: &Scope<'_>) -> Parsed<(Sum, Int)> {
    let (start, first, mut sum) = (cursor.at, cursor.word(), Difference::default());
    sum.add(cursor, scope, Int::ONE)?;
    match sum.ambiguity {
        Some(_) if cursor.end == start + first.len() => {
            Ok((vec![(scope.counter(first, start..cursor.end)?, Int::ONE)], Int::ZERO))
        }
        Some(error) => Err(error),
        None => Ok((sum.terms(), sum.constant)),
    }
}

fn sides(
    cursor: &mut Cursor<'_>,
    scope: &Scope<'_>,
    mut formula: Option<&mut Formula<'_, Atom>>,
    numbers: &mut Numbers,
) -> Parsed<(Difference, Relation)> {
    let (start, first) = (cursor.at, cursor.word());
    let mut difference = Difference::default();
    difference.add(cursor, scope, Int::ONE)?;
    let mut alone = cursor.end == start + first.len();
    // In `(p + q) >= 1` the parenthesis, which seemed to open a formula, belongs to the sum.
    while cursor.rest().starts_with(')') && formula.as_mut().is_some_and(|it| it.retract()) {
        cursor.skip(1);
        if cursor.eat(&["+"]) || { *cursor }.eat_minus() {
            difference.add(cursor, scope, Int::ONE)?;
            alone = false;
        }
    }
    if let Some(error) = difference.ambiguity.take().filter(|_| !alone) {
        return Err(error);
    }
    let relation =
        cursor.relation().ok_or_else(|| cursor.expected("a comparison, such as `>= 1`"))?;
    let relation =
        if formula.is_some_and(|it| it.is_negated()) { relation.negated() } else { relation };
    difference.add(cursor, scope, -Int::ONE)?;
    let span = start..cursor.end;
    let from_below = matches!(relation, Relation::AtLeast | Relation::Above);
    let is_name = scope.has_counter(first) || numbers.are_names && from_below;
    if difference.weights.is_empty() && alone && is_name {
        numbers.as_name.get_or_insert_with(|| first.into());
        difference.weights.insert(scope.counter(first, start..start + first.len())?, Int::ONE);
        difference.constant -= &natural(first, span.clone())?;
    }
    Ok((difference, relation))
}

fn solve(
    difference: Difference,
    mut relation: Relation,
    budget: &mut Budget,
    span: Range<usize>,
) -> Parsed<Alternatives<Atom>> {
    let mut terms = difference.terms();
    let mut bound = -difference.constant;
    if terms.iter().any(|(_, weight)| weight.is_negative()) {
        terms.iter_mut().for_each(|(_, weight)| *weight = -&*weight);
        (relation, bound) = (relation.mirrored(), -bound);
    }
    let (low, high) = relation.intervals(bound);
    if terms.is_empty() {
        return Ok(constant(low.least.is_zero() && !low.is_empty()));
    }
    let mixed = terms.iter().any(|(_, weight)| weight.is_negative());
    if mixed || high.is_some() || low.most.is_some() && !low.is_empty() {
        return Err(not_upward_closed(span));
    }
    if low.is_empty() || low.least.is_zero() {
        return Ok(constant(!low.is_empty()));
    }
    least_solutions(&terms, low.least, budget).map_err(|error| error.at(span))
}

/// Lower bounds, one of which a vector meets just when its weighted sum is at least `bound`.
/// Each term takes every value that leaves some of the bound open, or the least that does not.
fn least_solutions(
    terms: &[(CounterId, Int)],
    bound: Int,
    budget: &mut Budget,
) -> Result<Alternatives<Atom>, TooLarge> {
    let mut solutions = Vec::new();
    let mut partial = vec![(Vec::new(), bound)];
    for (index, (counter, weight)) in terms.iter().enumerate() {
        for position in 0..partial.len() {
            let (chosen, open): (Vec<Atom>, Int) = partial[position].clone();
            let enough = open.div_ceil(weight);
            let mut value = if index + 1 == terms.len() { enough.clone() } else { Int::ONE };
            while value <= enough {
                if terms.len() > 1 {
                    budget.spend(2 + chosen.len() + (open.bits() / 64) as usize)?;
                }
                let bounds = [&chosen[..], &[Atom::AtLeast(*counter, value.clone())]].concat();
                if value == enough {
                    solutions.push(bounds);
                } else {
                    partial.push((bounds, &open - &value * weight));
                }
                value += &Int::ONE;
            }
        }
    }
    Ok(solutions)
}
