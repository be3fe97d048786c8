//! Sees early that an expansion will pass the limit on states, which otherwise takes a second.
//!
//! Take a path of the search that comes back to its node with the data moved by some `δ`. In
//! round `k` of that path, each value is its value in round 0 plus `k` times a slope. If the
//! slopes at the end are `δ` again, the search repeats the path until a comparison or a range
//! check comes out otherwise, and finds new points in each round. So an excess is reported only
//! where the search would meet one: no program is refused that it would have finished.

use std::collections::BTreeMap;

use pvas_model::Int;
use rustc_hash::{FxHashMap, FxHashSet};

use super::PointId;
use super::step::{Steps, Values};
use crate::budget::{MAX_NESTING, MAX_STATES};
use crate::expr::{Expr, Var};
use crate::graph::Action;
use crate::syntax::Operator;

/// The visits at which the trail is examined. It is not kept beyond the last.
const LOOKS: [usize; 3] = [1 << 10, 1 << 13, 1 << 16];
/// How many paths one look follows back, and how many cycles it tries on each.
const TRIES: usize = 16;

/// A point in a context, with its position in the order of the search.
#[derive(Clone, Copy)]
pub struct Visit {
    pub context: PointId,
    pub point: PointId,
    number: u32,
}

/// How the search came to each of its first visits.
#[derive(Default)]
pub struct Trail {
    /// The visit, the one before it, and the exit of the call between the two.
    links: Vec<(Visit, Option<Visit>, Option<Visit>)>,
    count: u32,
}

/// The slopes that are not 0.
type Slopes = BTreeMap<Var, Int>;

impl Trail {
    pub fn record(
        &mut self,
        context: PointId,
        point: PointId,
        before: Option<Visit>,
        exit: Option<Visit>,
    ) -> Visit {
        let visit = Visit { context, point, number: self.count };
        self.count += 1;
        if self.links.len() <= LOOKS[LOOKS.len() - 1] {
            self.links.push((visit, before, exit));
        }
        visit
    }

    /// Whether it is time to look, and the visits up to this one prove an excess.
    pub fn shows_excess(&self, visit: Visit, steps: &Steps) -> bool {
        let number = visit.number as usize;
        if !LOOKS.contains(&number) {
            return false;
        }
        let mut replay = Replay { trail: self, steps, rounds: Int::ZERO, fuel: 8 * number };
        self.links[..=number].iter().rev().take(TRIES).any(|link| replay.ends_in_cycle(link.0))
    }

    /// `visit` and those that led to it, with the calls that have returned left out.
    fn back_from(&self, visit: Visit) -> impl Iterator<Item = Visit> {
        std::iter::successors(Some(visit), |visit| self.links[visit.number as usize].1)
    }
}

struct Replay<'a> {
    trail: &'a Trail,
    steps: &'a Steps<'a>,
    /// For how many rounds the steps so far stay the same.
    rounds: Int,
    fuel: usize,
}

impl Replay<'_> {
    fn ends_in_cycle(&mut self, last: Visit) -> bool {
        let (mut path, mut positions, mut tries) = (Vec::new(), FxHashMap::default(), 0);
        for visit in self.trail.back_from(last) {
            let point = self.steps.point(visit.point);
            path.push(visit);
            if let Some(end) = positions.insert((point.node, point.outermost), path.len() - 1) {
                tries += 1;
                if self.is_excessive(&path[end..]) == Some(true) {
                    return true;
                } else if tries == TRIES {
                    break;
                }
            }
        }
        false
    }

    /// Whether the rounds of this cycle, which is listed from its end, pass too many points.
    fn is_excessive(&mut self, cycle: &[Visit]) -> Option<bool> {
        let steps = self.steps;
        let [first, last] =
            [cycle[cycle.len() - 1], cycle[0]].map(|visit| steps.values(steps.point(visit.point)));
        let globals = self.steps.program.globals.len();
        let locals = first.live.iter().copied().map(Var::Local);
        let mut shift = Slopes::new();
        for variable in (0..globals).map(Var::Global).chain(locals) {
            let moved = Int::from(last.read(variable)) - Int::from(first.read(variable));
            set(&mut shift, variable, moved);
        }
        let (mut slopes, mut moving) = (shift.clone(), FxHashSet::default());
        self.rounds = Int::from(MAX_STATES + 1);
        for pair in cycle.windows(2).rev() {
            self.step(pair[1], pair[0], &mut slopes, 0)?;
            moving.extend((!slopes.is_empty()).then(|| self.steps.point(pair[0].point).node));
        }
        let same_queues = first.globals[globals..] == last.globals[globals..];
        let points = &self.rounds * &Int::from(moving.len());
        Some(same_queues && slopes == shift && points > Int::from(MAX_STATES))
    }

    /// Turns the slopes at `from` into those at `to`.
    fn step(&mut self, from: Visit, to: Visit, slopes: &mut Slopes, depth: usize) -> Option<()> {
        self.fuel = self.fuel.checked_sub(1).filter(|_| depth < MAX_NESTING)?;
        let (steps, program) = (self.steps, self.steps.program);
        let point = steps.point(from.point);
        let (action, values) = (&program.node(point.node).action, steps.values(point));
        let mut passed = Vec::new();
        for checked in action.checked() {
            let slope = self.slope(&checked.value, &values, slopes)?;
            if let Some(all) = checked.ty.values() {
                let value = checked.value.evaluate(&|it| values.read(it)).ok()?;
                self.keep_sign(&(&value - &Int::from(*all.start()) + Int::ONE), &slope);
                self.keep_sign(&(&value - &Int::from(*all.end()) - Int::ONE), &slope);
            }
            passed.push(slope);
        }
        match action {
            Action::Branch { condition, .. } => drop(self.slope(condition, &values, slopes)?),
            Action::Assign(variable, _) => set(slopes, *variable, passed.remove(0)),
            Action::Choose(variable) => set(slopes, *variable, Int::ZERO),
            Action::Call { callee, result, .. } => {
                let mut locals = slopes.split_off(&Var::Local(Default::default()));
                let arguments = program.destinations(action).into_iter().zip(passed);
                arguments.for_each(|(parameter, slope)| set(slopes, parameter, slope));
                if let Some(exit) = self.trail.links[to.number as usize].2 {
                    self.call(exit, slopes, depth + 1)?;
                    let mut inner = slopes.split_off(&Var::Local(Default::default()));
                    if let Some((temporary, own)) = result.zip(program.procedure(*callee).result) {
                        let slope = inner.remove(&Var::Local(own)).unwrap_or(Int::ZERO);
                        set(&mut locals, Var::Local(temporary), slope);
                    }
                    slopes.append(&mut locals);
                }
            }
            _ => {}
        }
        let live = &program.node(steps.point(to.point).node).live;
        slopes.retain(|it, _| !matches!(it, Var::Local(it) if live.binary_search(it).is_err()));
        Some(())
    }

    /// Turns the slopes at the entry of a call into those at its `exit`.
    fn call(&mut self, exit: Visit, slopes: &mut Slopes, depth: usize) -> Option<()> {
        if slopes.is_empty() {
            return Some(());
        }
        let entry = self.trail.back_from(exit).position(|visit| visit.point == exit.context)?;
        let path: Vec<Visit> = self.trail.back_from(exit).take(entry + 1).collect();
        path.windows(2).rev().try_for_each(|pair| self.step(pair[1], pair[0], slopes, depth))
    }

    /// The slope of an expression, if it is linear in the round.
    fn slope(&mut self, expr: &Expr, values: &Values, slopes: &Slopes) -> Option<Int> {
        if let Expr::Variable(variable) = expr {
            return Some(slopes.get(variable).cloned().unwrap_or(Int::ZERO));
        }
        let parts = expr.children().iter().map(|child| self.slope(child, values, slopes));
        let parts: Vec<Int> = parts.collect::<Option<_>>()?;
        if parts.iter().all(Int::is_zero) {
            return Some(Int::ZERO);
        }
        let (Expr::Binary(operator, sides), [left, right]) = (expr, &parts[..]) else {
            return None;
        };
        let value = |side: usize| sides[side].evaluate(&|it| values.read(it)).ok();
        match operator {
            Operator::Add => Some(left + right),
            Operator::Subtract => Some(left - right),
            Operator::Multiply if left.is_zero() => Some(&value(0)? * right),
            Operator::Multiply if right.is_zero() => Some(left * &value(1)?),
            Operator::Compare(_) => {
                self.keep_sign(&(value(0)? - value(1)?), &(left - right));
                Some(Int::ZERO)
            }
            _ => None,
        }
    }

    /// Ends the rounds before a value with this slope changes its sign.
    fn keep_sign(&mut self, value: &Int, slope: &Int) {
        if !slope.is_zero() && !(value * slope).is_positive() {
            self.rounds = value.abs().div_ceil(&slope.abs()).min(self.rounds.clone());
        }
    }
}

fn set(slopes: &mut Slopes, variable: Var, slope: Int) {
    if slope.is_zero() {
        slopes.remove(&variable)
    } else {
        slopes.insert(variable, slope)
    };
}
