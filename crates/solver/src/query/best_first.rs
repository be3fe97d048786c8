//! Best-first search by the distance to a formula, for one aim at a time, with growing budgets.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use pvas_model::{Condition, EdgeId};

use super::agenda::{Agenda, formula};
use crate::data::game::Tree;
use crate::race::{Lane, Work};

/// The work that one search gets in the first round.
const FIRST_BUDGET: u64 = 1 << 14;
/// Runs stay far shorter than what could outgrow a word.
const MOST_NODES: usize = 1 << 26;

fn search(
    agenda: &Agenda<'_>,
    aim: &Condition,
    round: usize,
    budget: u64,
    lane: &mut Lane<'_>,
) -> Work {
    let (net, formula, known) = (agenda.game(), formula(aim, lane.task), lane.known());
    let mut tree = Tree::new(net, |it| !known.is_dead(EdgeId(it)));
    drop(known);
    let mut matters = vec![false; net.transition_count()];
    for (_, &(place, _)) in formula.forms.entries() {
        net.changing[place as usize].iter().for_each(|it| matters[it.0 as usize] = true);
    }
    let (mut gaps, mut enabled) = (Vec::new(), Vec::new());
    let mut distance = |marking: &[i64]| {
        formula.measure(|form| formula.value(form, marking) as f64, &mut gaps);
        gaps[formula.outputs[0].0 as usize] as u64
    };
    let mut rng = fastrand::Rng::with_seed(round as u64);
    let mut best = (distance(&tree.marking), 0);
    let mut queue = BinaryHeap::from([(Reverse(best.0), 0, 0)]);
    lane.tick(30 * formula.size())?;
    let until = lane.spent().saturating_add(budget);
    while best.0 > 0 && lane.spent() < until && tree.len() < MOST_NODES {
        let Some((Reverse(own), _, node)) = queue.pop() else { break };
        tree.go_to(node as usize);
        tree.list(&mut enabled);
        rng.shuffle(&mut enabled);
        for &transition in &enabled {
            let Ok(child) = tree.add(transition) else { continue };
            let mut gap = own;
            if matters[transition as usize] {
                net.shift(&mut tree.marking, transition, 1);
                gap = distance(&tree.marking);
                net.shift(&mut tree.marking, transition, -1);
                tree.work += formula.size();
            }
            best = best.min((gap, child));
            // Among equals, rounds take turns to go deep and to go wide.
            let order = if round.is_multiple_of(2) { child as u32 } else { !(child as u32) };
            queue.push((Reverse(gap), order, child as u32));
        }
        lane.holds(48 * tree.len());
        lane.tick(std::mem::take(&mut tree.work) + 10 + enabled.len())?;
    }
    if best.0 == 0 || (best.1 > 0 && !formula.sums.is_empty()) {
        agenda.report_aim(tree.path(best.1), &formula, lane)?;
    }
    Ok(())
}

pub(crate) fn run(agenda: &Agenda<'_>, lane: &mut Lane<'_>) -> Work {
    let mut budget = FIRST_BUDGET;
    for round in 0.. {
        let open = agenda.open(lane)?;
        let aims = open.aims(round);
        if aims.is_empty() {
            break;
        }
        for aim in aims {
            if lane.known().is_reachable(&aim).is_none() {
                search(agenda, &aim, round, budget, lane)?;
            }
        }
        if round % open.batches() == 0 {
            budget = budget.saturating_add(budget / 2);
        }
    }
    Ok(())
}
