//! Looks for an order in which the firings of a solution of the state equation can happen.

use crate::data::game::Walker;
use crate::race::{Lane, Work};

/// A solution with more firings is not tried.
const LONGEST: f64 = 4e6;

/// Whether one of some walks meets the walker's one condition. Each fires transitions about as
/// often as `counts` say, and when none of those is enabled, fetches the tokens that one lacks.
pub(super) fn replay(
    walker: &mut Walker<'_>,
    counts: &[f64],
    tries: usize,
    lane: &mut Lane<'_>,
) -> Work<bool> {
    let (output, total) = (walker.formula.outputs[0], counts.iter().sum::<f64>());
    let used: Vec<u32> = (0..).zip(counts).filter(|it| *it.1 > 1e-5).map(|it| it.0).collect();
    for _ in (0..tries).filter(|_| total < LONGEST) {
        walker.restart();
        let (mut left, taste) = (counts.to_vec(), walker.rng.u64(..));
        let (mut detours, mut aim) = (20 + 2 * used.len(), None);
        lane.tick(counts.len() / 8)?;
        while !walker.holds(output) {
            let (mut best, count) = (None, walker.enabled().len());
            for at in 0..count {
                let transition = walker.enabled()[at];
                let (left, all) = (left[transition as usize], counts[transition as usize]);
                if left > 1e-5 {
                    let key = match taste % 4 {
                        0 => walker.rng.f64(),
                        1 => f64::from(walker.enabled_at[transition as usize]) + walker.rng.f64(),
                        2 => left / all + 1e-3 * walker.rng.f64(),
                        _ => left * (1.0 + walker.rng.f64()),
                    };
                    best = best.filter(|it: &(f64, u32)| it.0 > key).or(Some((key, transition)));
                }
            }
            let next = best.map(|it| it.1).or_else(|| {
                detours = detours.checked_sub(1)?;
                let is_due = |it: &u32| left[*it as usize] > 0.5;
                walker.work += used.len() / 4;
                aim = aim.filter(is_due).or_else(|| {
                    walker.rng.choice(used.iter().copied().filter(is_due).collect::<Vec<_>>())
                });
                let toward_aim = aim.and_then(|it| walker.toward_transition(it, true));
                toward_aim
                    .or_else(|| walker.wanted(output, taste).and_then(|it| walker.toward(it, true)))
            });
            let Some(transition) = next else { break };
            left[transition as usize] -= 1.0;
            walker.fire(transition);
            lane.tick(std::mem::take(&mut walker.work) + count / 2)?;
        }
        if walker.holds(output) {
            return Ok(true);
        }
    }
    Ok(false)
}
