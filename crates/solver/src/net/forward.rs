//! Forward search, which alone decides every question: it finds witnesses as it goes, and ends in a table.

use pvas_certificate::{Part, Proof, Subsets};

use crate::data::petri::{
    Accelerations, Cell, Forward, NearestAtFirst, Net, OMEGA, Order, Records, Richest, Step, add,
    merge,
};
use crate::data::witness::submit_cover;
use crate::race::{Lane, Question, Work};

pub(crate) fn run(net: &Net, lane: &mut Lane<'_>) -> Work {
    match lane.task.question() {
        Question::Check(_) => check(net, lane),
        Question::Bounds { .. } => bounds(net, lane),
        Question::Cover | Question::Query(_) => cover(net, lane),
    }
}

fn finish(forward: Forward<'_, impl Order>, lane: &mut Lane<'_>) -> Work {
    let table = forward.into_table(lane)?;
    lane.submit(Proof::Table(table)).map(drop)
}

/// Stops at the first pump.
fn check(net: &Net, lane: &mut Lane<'_>) -> Work {
    let mut forward = Forward::new(net, NearestAtFirst(200));
    // A pump that the real machine does not follow leaves the search to find others.
    let mut attempts = 16;
    while let Some(nodes) = forward.expand(lane)? {
        for node in nodes {
            if attempts > 0 && forward.marking(node).iter().any(|cell| cell.1 == OMEGA) {
                attempts -= 1;
                submit_pump(net, &forward.accelerations, &forward.path(node), lane)?;
            }
        }
    }
    finish(forward, lane)
}

/// Hands in the first pump of a path, without the steps that it can spare.
fn submit_pump(net: &Net, known: &Accelerations, path: &[Step], lane: &mut Lane<'_>) -> Work {
    let first = path.iter().enumerate().find_map(|(at, step)| Some((at, known.get(step.pump()?))));
    if let Some((at, pump)) = first.filter(|it| it.1.cycle.iter().all(|step| step.pump().is_none()))
    {
        // The cycle must give back what it needs, and one token more.
        let mut goal: Vec<Cell> = Vec::new();
        merge(&pump.needs, &[(pump.gains[0].0, 1)], &mut goal, add);
        let mut short = Accelerations::default();
        let cycle = short.slice(net, &pump.needs, &pump.cycle, &goal);
        let pump = short.learn(net, cycle)?;
        let mut steps = short.slice(net, &net.first_marking(), &path[..at], &short.get(pump).needs);
        steps.push(Step::Pump(pump));
        lane.submit(Proof::Run(short.run(net, &steps)))?;
    }
    lane.submit(Proof::Run(known.run(net, path))).map(drop)
}

/// Hands in the greatest values as it finds them.
fn bounds(net: &Net, lane: &mut Lane<'_>) -> Work {
    let mut forward = Forward::new(net, Richest);
    let mut records = Records::new(net);
    loop {
        let expanded = forward.expand(lane);
        for node in expanded.iter().flatten().cloned().flatten() {
            forward.marking(node).iter().for_each(|&cell| records.note(cell, node));
        }
        let goes_on = matches!(expanded, Ok(Some(_)));
        if !goes_on || records.are_due() {
            records.submit(|node| forward.run(node), lane)?;
            // On a bounded net, listing the markings does the same faster.
            let is_bounded = lane.known().is_bounded(Part::Counters) == Some(true);
            lane.set_share(if is_bounded { 1 } else { 4 });
        }
        if expanded?.is_none() {
            return finish(forward, lane);
        }
    }
}

/// Stops at the first marking that covers a target.
fn cover(net: &Net, lane: &mut Lane<'_>) -> Work {
    let mut goals = Subsets::default();
    for (name, (_, goal)) in net.goals.iter().enumerate() {
        goals.insert(goal, name);
    }
    let mut forward = Forward::new(net, Richest);
    // A witness that the real machine does not follow leaves the search to find others.
    let mut attempts = 16;
    let mut fresh = Some(0..1);
    while let Some(nodes) = fresh {
        for node in nodes {
            let Some(name) = goals.below(forward.marking(node), |_| true) else { continue };
            let (position, goal) = &net.goals[name];
            let (known, path) = (&forward.accelerations, forward.path(node));
            let short = known.slice(net, &net.first_marking(), &path, goal);
            submit_cover(lane.task.plain(), &known.run(net, &short), *position, lane)?;
            submit_cover(lane.task.plain(), &known.run(net, &path), *position, lane)?;
            attempts -= 1;
            if attempts == 0 {
                return Ok(());
            }
        }
        lane.tick(goals.take_visits())?;
        fresh = forward.expand(lane)?;
    }
    finish(forward, lane)
}
