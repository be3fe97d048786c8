//! Formulas: bounds that hold for every initial value of the varied counters.
//!
//! From above they are read off polyhedra in which those values are symbols. From below, schemes
//! are sought that reach the same formula, or else one as near to it as can be.

use std::cell::RefCell;

use pvas_certificate::{Aim, Formula, Polyhedra, Proof, Quantity};
use pvas_linear::{Invariant, Meter, Sample, Scale, Setting, Spent, is_at_most, lower_formula};
use pvas_model::{CounterId, Int, Machine};
use rustc_hash::FxHashMap;

use super::pace::Pace;
use super::samples::Samples;
use super::settings::{ladder, selections};
use crate::data::table::Policy;
use crate::race::{Lane, Task, Work};

/// The work for one setting from above, and for one quantity from below.
const BUDGET: usize = 1 << 25;
/// The most facts in the table for one sample.
const FACTS: usize = 1 << 15;

/// The formulas for one quantity.
#[derive(Default)]
struct Sides {
    lower: Option<Formula>,
    upper: Option<Formula>,
    /// Whether the two meet, or the quantity has no bound.
    is_done: bool,
}

pub(crate) fn run(lane: &mut Lane<'_>) -> Work {
    let result = Pace::begin(lane).and_then(|mut pace| search(&mut pace));
    lane.task.end_varying();
    result
}

fn search(pace: &mut Pace<'_, '_>) -> Work {
    let task = pace.lane.task;
    let varied = &task.request.vary;
    let asked: Vec<Quantity> =
        task.known().quantities().filter(|&of| task.question().concerns(of)).collect();
    let mut sides: FxHashMap<Quantity, Sides> =
        asked.iter().map(|&of| (of, Sides::default())).collect();
    let seed = |of: &Quantity| {
        let own = if let Quantity::Counter(own) = of { Some(*own) } else { None };
        varied.iter().copied().chain(own.filter(|it| !varied.contains(it))).collect()
    };
    let seeds: Vec<Vec<CounterId>> = asked.iter().map(seed).collect();
    let ladders =
        selections(&task.machine, &seeds).into_iter().map(|it| ladder(&task.machine, &it));
    for (rung, setting) in ladders.flat_map(|it| it.into_iter().enumerate()) {
        sides.iter_mut().for_each(|(of, it)| it.is_done |= task.known().lower(*of).is_omega());
        let open: Vec<Quantity> = asked.iter().copied().filter(|of| !sides[of].is_done).collect();
        let mut changed = Vec::new();
        if let Ok(Some(proof)) =
            pace.within(BUDGET, |meter| above(task, &setting, &open, &sides, meter))?
        {
            for (of, formula) in &proof.bounds {
                sides.entry(*of).or_default().upper = Some(formula.clone());
                changed.push(*of);
            }
            pace.lane.submit(Proof::Polyhedra(proof))?;
        }
        for of in open {
            let own = sides.entry(of).or_default();
            if changed.contains(&of) || (rung == 1 && own.lower.is_none()) {
                below(of, own, pace)?;
            }
        }
    }
    Ok(())
}

/// A proof of the upper formulas with this setting that are better than those known.
fn above(
    task: &Task<'_>,
    setting: &Setting,
    open: &[Quantity],
    sides: &FxHashMap<Quantity, Sides>,
    meter: &mut Meter<'_>,
) -> pvas_linear::Work<Option<Polyhedra>> {
    let (varied, subject, mut bounds) = (&task.request.vary, task.subject(), Vec::new());
    if open.is_empty() {
        return Ok(None);
    }
    let setting = Setting { height: open.contains(&Quantity::Height), ..setting.clone() };
    let Some(invariant) = Invariant::find(&task.machine, varied, &setting, meter)? else {
        return Ok(None);
    };
    for &of in open {
        let Some(new) = invariant.formula(of, &subject, meter)? else { continue };
        let is_better = match &sides[&of].upper {
            Some(old) => {
                is_at_most(&new, old, varied, meter)? && !is_at_most(old, &new, varied, meter)?
            }
            None => true,
        };
        bounds.extend(is_better.then_some((of, new)));
    }
    if bounds.is_empty() { Ok(None) } else { invariant.proof(bounds, Vec::new(), &subject, meter) }
}

/// Looks for a lower formula, and hands it in unless the known one is as good.
fn below(of: Quantity, sides: &mut Sides, pace: &mut Pace<'_, '_>) -> Work {
    let task = pace.lane.task;
    let (varied, subject) = (&task.request.vary, task.subject());
    let (shared, mut budget) = (RefCell::new(&mut *pace), BUDGET);
    let mut sampler =
        |given: &[(CounterId, Int)]| sample(of, given, &mut shared.borrow_mut()).map_err(|_| Spent);
    let mut meter = |work: usize| {
        budget = budget.checked_sub(work).ok_or(Spent)?;
        shared.borrow_mut().tick(work).map_err(|_| Spent)
    };
    let found = lower_formula(of, varied, sides.upper.as_ref(), &subject, &mut sampler, &mut meter);
    let mut is_below = |a: &Option<Formula>, b: &Option<Formula>| match a.as_ref().zip(b.as_ref()) {
        Some((a, b)) => {
            pace.within(BUDGET, |meter| is_at_most(a, b, varied, meter)).map(|it| it == Ok(true))
        }
        None => Ok(false),
    };
    let mut news = None;
    if let Ok(Some(proof)) = found
        && let Aim::AtLeast(_, formula) = &proof.aim
        && !is_below(&Some(formula.clone()), &sides.lower)?
    {
        sides.lower = Some(formula.clone());
        news = Some(proof);
    }
    sides.is_done = is_below(&sides.upper, &sides.lower)?;
    news.map_or(Ok(()), |proof| pace.lane.submit(Proof::Schemes(proof)).map(drop))
}

/// A run with much of a quantity, when some counters begin with these values.
fn sample(
    of: Quantity,
    given: &[(CounterId, Int)],
    pace: &mut Pace<'_, '_>,
) -> Work<Option<Sample>> {
    let mut system = pace.lane.task.system.clone();
    pace.tick(100 * system.rules.len())?;
    for (id, value) in given {
        let counter = &mut system.counters[id.index()];
        (counter.initial, counter.open) = (value.clone(), false);
    }
    let Ok(machine) = Machine::new(&system) else { return Ok(None) };
    let (system, _) = Scale::new(&machine, &[]).shrink(&system, &[], 24);
    let Ok(machine) = Machine::new(&system) else { return Ok(None) };
    let mut samples = Samples::new(&system, &machine, &[], Policy::Exact, pace);
    samples.grow(FACTS, pace)?;
    samples.best(of).map_or(Ok(None), |witness| samples.take(&witness, Some(of), pace))
}
