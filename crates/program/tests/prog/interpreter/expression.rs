//! The values of expressions.

use super::super::tree::{Expr, LOCALS, MEMBERS, RANGE};
use super::{Interpreter, Values, World};

pub fn apply(sign: &str, left: i64, right: i64) -> Option<i64> {
    let is_comparison = matches!(sign, "==" | "!=" | "<=" | ">=");
    Some(match if is_comparison { sign } else { sign.trim_end_matches('=') } {
        "+" | "++" => left + right,
        "-" | "--" => left - right,
        "" => right,
        "<<" => left << u32::try_from(right).ok()?,
        ">>" => left >> u32::try_from(right).ok()?,
        "&" => left & right,
        "|" => left | right,
        "^" => left ^ right,
        "~" => !right,
        "min" => left.min(right),
        "max" => left.max(right),
        "*" => left * right,
        "/" => left.checked_div(right)?,
        "%" => left.checked_rem(right)?,
        "==" => (left == right).into(),
        "!=" => (left != right).into(),
        "<" => (left < right).into(),
        "<=" => (left <= right).into(),
        ">" => (left > right).into(),
        _ => (left >= right).into(),
    })
}

impl Interpreter<'_> {
    pub(super) fn index(&mut self, index: &Expr, world: World, line: u32) -> Vec<(World, usize)> {
        let mut all = self.evaluate(index, world, line);
        all.retain(|(world, index)| self.check((0..2).contains(index), world, line));
        all.into_iter().map(|(world, index)| (world, index as usize)).collect()
    }

    /// The variable that a name or an element stands for.
    pub(super) fn place(&mut self, place: &Expr, world: World, line: u32) -> Vec<(World, usize)> {
        match place {
            Expr::Element((_, elements), index) => self
                .index(index, world, line)
                .into_iter()
                .map(|it| (it.0, elements[it.1]))
                .collect(),
            Expr::Variable(variable) => vec![(world, *variable)],
            _ => unreachable!(),
        }
    }

    /// The values of `all`, from left to right.
    fn each(&mut self, all: &[Expr], world: World, line: u32) -> Vec<(World, Vec<i64>)> {
        let mut results = vec![(world, Vec::new())];
        for expr in all {
            for (world, values) in std::mem::take(&mut results) {
                let next = self.evaluate(expr, world, line).into_iter();
                results
                    .extend(next.map(|(world, value)| (world, [&values[..], &[value]].concat())));
            }
        }
        results
    }

    pub(super) fn arguments(
        &mut self,
        all: &[Expr],
        world: World,
        line: u32,
    ) -> Vec<(World, Vec<i64>)> {
        let mut results = self.each(all, world, line);
        results.retain(|(world, values)| {
            self.check(values.iter().all(|it| RANGE.contains(it)), world, line)
        });
        results
    }

    pub(super) fn evaluate(&mut self, expr: &Expr, world: World, line: u32) -> Values {
        let mut results = Values::new();
        match expr {
            Expr::Bool(value) => results.extend([(world, i64::from(*value))]),
            Expr::Number(value) => results.extend([(world, *value)]),
            Expr::Member(at) => results.extend([(world, MEMBERS[*at].1)]),
            Expr::Variable(_) | Expr::Element(..) => {
                for (world, variable) in self.place(expr, world, line) {
                    results.insert((world.clone(), world.variables[variable]));
                }
            }
            Expr::Step(place, sign, is_prefix) => {
                for (mut world, variable) in self.place(place, world, line) {
                    let old = world.variables[variable];
                    if self.store(&mut world, line, variable, apply(sign, old, 1)) {
                        let value = if *is_prefix { world.variables[variable] } else { old };
                        results.insert((world, value));
                    }
                }
            }
            Expr::Picked(relation, sides) => {
                for (world, index) in self.index(&sides[0], world, line) {
                    for (world, bound) in self.evaluate(&sides[1], world, line) {
                        let value = apply(relation, world.counters[index], bound).unwrap();
                        results.insert((world, value));
                    }
                }
            }
            Expr::Choice(all) => results.extend(all.iter().map(|value| (world.clone(), *value))),
            Expr::Not(inner) => {
                results.extend(
                    self.evaluate(inner, world, line)
                        .into_iter()
                        .map(|it| (it.0, i64::from(it.1 == 0))),
                );
            }
            Expr::Binary(sign, sides) => {
                for (world, sides) in self.each(&sides[..], world, line) {
                    let value = apply(sign, sides[0], sides[1]);
                    self.check(value.is_some(), &world, line);
                    results.extend(value.map(|value| (world, value)));
                }
            }
            Expr::Counters(sum, relation, bound) => {
                for (world, bound) in self.evaluate(bound, world, line) {
                    let sum = sum.iter().map(|counter| world.all_counters()[*counter]).sum();
                    results.insert((world, apply(relation, sum, bound).unwrap()));
                }
            }
            Expr::Chain(sign, parts) => {
                let undecided = i64::from(*sign == "&&");
                results.insert((world, undecided));
                for part in parts {
                    let open: Vec<_> = results.extract_if(.., |it| it.1 == undecided).collect();
                    open.into_iter().for_each(|it| results.extend(self.evaluate(part, it.0, line)));
                }
            }
            Expr::Select(parts) => {
                for (world, value) in self.evaluate(&parts[0], world, line) {
                    results.extend(self.evaluate(
                        &parts[if value != 0 { 1 } else { 2 }],
                        world,
                        line,
                    ));
                }
            }
            Expr::Call(callee, arguments) => {
                for (caller, arguments) in self.arguments(arguments, world, line) {
                    let inner = World { depth: caller.depth + 1, ..caller.clone() };
                    for (world, value) in self.procedure(*callee, &arguments, inner) {
                        let mut world = world.with_locals(LOCALS.map(|at| caller.variables[at]));
                        (world.depth, world.procedure) = (caller.depth, caller.procedure);
                        self.admit(&world);
                        results.insert((world, value));
                    }
                }
            }
        }
        results
    }
}
