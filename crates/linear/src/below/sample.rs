//! A short run, and what is wanted of it.

use pvas_certificate::{Quantity, Run, Step};
use pvas_model::{EdgeId, Int, Machine};
use pvas_runs::{Counts, fold, unroll};

use super::steps::{advance, tree};
use crate::{Meter, Work};

/// The most edges in a sample.
const LONGEST: usize = 4000;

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
        let Some(mut edges) = unroll(run, LONGEST, &mut |work| meter(work))? else {
            return Ok(None);
        };
        if let (Some(peak), Ok(initial)) = (peak, run.initial_values(machine)) {
            let numbers = initial.iter().map(|it| it.finite().cloned().unwrap_or_default());
            let mut values: Vec<Int> = numbers.chain([Int::ZERO]).collect();
            let at = peak.position(machine.dimension());
            let mut best = (values[at].clone(), 0);
            for (position, &edge) in edges.iter().enumerate() {
                advance(machine, edge, &mut values, &mut Vec::new());
                if values[at] > best.0 {
                    best = (values[at].clone(), position + 1);
                }
            }
            edges.truncate(best.1);
        }
        Ok(Some(Sample(edges)))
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
