//! A short run, and what is wanted of it.

use pvas_certificate::{Quantity, Run, Step};
use pvas_model::{EdgeId, Int, Machine, StateId};
use pvas_runs::{Counts, fold, unroll};
use rustc_hash::FxHashMap;

use super::steps::{advance, rise, tree};
use crate::{Meter, Work};

/// The most edges in a run that a sample is made from, in a sample, and in a call that may stand
/// in for another.
const UNROLLED: usize = 50_000;
const LONGEST: usize = 4000;
const INSIDE: usize = 64;

/// What a run should reach.
#[derive(Clone, Debug)]
pub enum Goal {
    /// As much of a quantity as it can, and at least this value.
    Most(Quantity, Int),
    /// The target at this position.
    Target(usize),
}

/// The edges of a run, to be tried with other constants and other counts.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Sample(Vec<EdgeId>);

impl Sample {
    /// The edges of a run without ω, up to where `peak` is greatest, unless they are too many.
    pub fn new(
        machine: &Machine,
        run: &Run,
        peak: Option<Quantity>,
        meter: &mut Meter<'_>,
    ) -> Work<Option<Sample>> {
        let unrolled = unroll(run, UNROLLED, &mut |work| meter(work))?;
        let (Some(mut edges), Ok(initial)) = (unrolled, run.initial_values(machine)) else {
            return Ok(None);
        };
        let numbers = initial.iter().map(|it| it.finite().cloned().unwrap_or_default());
        let initial: Vec<Int> = numbers.chain([Int::ZERO]).collect();
        meter(edges.len() * (8 + initial.len()))?;
        if let Some(at) = peak.map(|of| of.position(machine.dimension())) {
            let (mut values, mut best) = (initial.clone(), (initial[at].clone(), 0));
            for (position, &edge) in edges.iter().enumerate() {
                advance(machine, edge, &mut values, &mut Vec::new());
                if values[at] > best.0 {
                    best = (values[at].clone(), position + 1);
                }
            }
            edges.truncate(best.1);
        }
        let edges = with_short_calls(machine, &edges, initial);
        Ok((edges.len() <= LONGEST).then_some(Sample(edges)))
    }

    pub(super) fn plain(&self) -> Vec<Step> {
        self.0.iter().copied().map(Step::Edge).collect()
    }

    /// The run with its repetitions as loops.
    pub(super) fn folded(
        &self,
        machine: &Machine,
        counts: Counts,
        meter: &mut Meter<'_>,
    ) -> Work<Vec<Step>> {
        let run = fold(machine, &self.0, counts, &mut |work| meter(work))?;
        Ok(tree(machine, &run).unwrap_or_else(|| self.plain()))
    }
}

/// The run with each call's inside replaced by a shorter one from earlier, if that does the same.
/// Detours that gain nothing would hide the pattern.
fn with_short_calls(machine: &Machine, edges: &[EdgeId], mut values: Vec<Int>) -> Vec<EdgeId> {
    let mut shortest: FxHashMap<_, Vec<EdgeId>> = FxHashMap::default();
    let (mut kept, mut calls) = (Vec::new(), Vec::<(usize, StateId, Vec<Int>)>::new());
    for &edge in edges {
        if let Some((first, entry, before)) = calls.pop_if(|_| rise(machine, edge) < 0) {
            let effect: Vec<Int> =
                values.iter().zip(&before).map(|(now, then)| now - then).collect();
            let key = (entry, machine.edge(edge).from, effect);
            match shortest.get(&key).filter(|it| it.len() < kept.len() - first) {
                Some(other) => {
                    let (mut after, mut slacks) = (before, Vec::new());
                    other.iter().for_each(|&it| advance(machine, it, &mut after, &mut slacks));
                    if after == values && !slacks.iter().any(Int::is_negative) {
                        kept.splice(first.., other.iter().copied());
                    }
                }
                None if kept.len() - first <= INSIDE => {
                    _ = shortest.insert(key, kept[first..].to_vec())
                }
                None => {}
            }
        }
        kept.push(edge);
        advance(machine, edge, &mut values, &mut Vec::new());
        if rise(machine, edge) > 0 {
            calls.push((kept.len(), machine.edge(edge).to, values.clone()));
        }
    }
    kept
}
