//! Walks. Repeat counts take them where no search gets step by step.

mod policies;
mod trail;

use pvas_certificate::Proof;

use self::policies::Climber;
use self::trail::Walk;
use crate::data::petri::{Forward, Gap, Net, OMEGA, Place, Records, Richest, Tokens};
use crate::data::witness::submit_cover;
use crate::race::{Lane, Question, Work};

/// The most steps of a trail that are searched for pumps, and the nodes expanded beside them.
const LONGEST_PUMP: usize = 4096;
const NEARBY: usize = 32;
/// The number of walks towards the targets.
const ATTEMPTS: usize = 256;

pub(crate) fn run(net: &Net, lane: &mut Lane<'_>) -> Work {
    if *lane.task.question() == Question::Cover { cover(net, lane) } else { bounds(net, lane) }
}

/// Walks until no place's bounds leave a gap; for `check`, until each place has a bound.
fn bounds(net: &Net, lane: &mut Lane<'_>) -> Work {
    let wants_values = lane.task.wants_values();
    let mut climber = Climber::new(net);
    // Walks never prove that there is no more, so they end when they have long found nothing.
    let mut last_news = 0;
    for round in 1usize.. {
        let gaps = net.gaps(&lane.known());
        for (record, gap) in climber.walk.records.iter_mut().zip(&gaps) {
            *record = gap.lower.max(*record);
        }
        let is_wanted = |gap: Gap| gap.is_open() && (wants_values || gap.upper == OMEGA);
        let open = net.places().filter(|place| is_wanted(gaps[place.index()])).collect();
        let place = choose(open, &gaps, &mut climber.rng);
        let Some(place) = place.filter(|_| round < 8 * last_news + 2000 * net.place_count()) else {
            break;
        };
        let length = (2 * net.place_count() + 16) << round.trailing_zeros().min(8);
        let (broke_record, walked) = climber.climb(place, gaps[place.index()], length, lane);
        let walk = &climber.walk;
        if broke_record && lane.has_last_word() {
            if lane.submit(Proof::Run(walk.run()))? {
                last_news = round;
            }
            lane.tick(20 * walk.trail.len() + 2 * net.place_count())?;
            let may_pump =
                |(gap, &record): (&Gap, &Tokens)| gap.upper == OMEGA && record > gap.lower;
            if gaps.iter().zip(&walk.records).any(may_pump) {
                look_for_pumps(net, walk, lane)?;
            }
        }
        walked?;
        lane.tick(net.place_count())?;
    }
    Ok(())
}

/// One of the `open` places: mostly one that may hold more than any place is known to.
fn choose(mut open: Vec<Place>, gaps: &[Gap], rng: &mut fastrand::Rng) -> Option<Place> {
    let top = gaps.iter().map(|gap| gap.lower).max()?;
    let highest = open.iter().map(|place| gaps[place.index()].upper).max()?;
    if highest > top && rng.u32(..4) > 0 {
        let least = if rng.bool() { highest } else { top + 1 };
        open.retain(|place| gaps[place.index()].upper >= least);
    }
    rng.choice(open)
}

/// Searches forward along a walk, or from its end if it is too long for that.
fn look_for_pumps(net: &Net, walk: &Walk<'_>, lane: &mut Lane<'_>) -> Work {
    let mut forward;
    if walk.unrolled().nth(LONGEST_PUMP).is_some() {
        forward = Forward::after(net, Richest, walk.run(), net.cells(&walk.marking));
    } else {
        forward = Forward::new(net, Richest);
        forward.follow(0, walk.unrolled(), lane)?;
    }
    for _ in 0..NEARBY {
        forward.expand(lane)?;
    }
    let mut records = Records::new(net);
    for node in 0..forward.node_count() {
        let pumped = forward.marking(node).iter().filter(|cell| cell.1 == OMEGA);
        pumped.for_each(|&cell| records.note(cell, node));
    }
    records.submit(|node| forward.run(node), lane)
}

/// Walks towards each target in turn.
fn cover(net: &Net, lane: &mut Lane<'_>) -> Work {
    let mut climber = Climber::new(net);
    for (position, goal) in net.goals.iter().cycle().take(ATTEMPTS) {
        climber.walk.restart();
        if climber.pursue(goal, lane)? {
            submit_cover(lane.task.plain(), &climber.walk.run(), *position, lane)?;
        }
    }
    Ok(())
}
