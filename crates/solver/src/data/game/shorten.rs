//! Cuts from a path what its goal does not need: cycles, and steps on which nothing depends.

use rustc_hash::FxHashMap;

use super::net::Game;
use crate::race::{Lane, Work};

/// The rounds of both cuts. Each can make room for the other.
const ROUNDS: usize = 6;
/// The most steps that are tried together as a cycle among other steps.
const LONGEST_DETOUR: usize = 24;

fn without_cycles(net: &Game, path: &[u32]) -> Vec<u32> {
    let step = |hash: &mut u64, it: &u32| {
        *hash = hash.wrapping_add(net.shifts[*it as usize]);
        Some(*hash)
    };
    let hashes: Vec<u64> = [0].into_iter().chain(path.iter().scan(0, step)).collect();
    let last: FxHashMap<u64, usize> = hashes.iter().copied().zip(0..).collect();
    let next = |&at: &usize| Some(last[hashes.get(at + 1)?]);
    let kept = std::iter::successors(Some(last[&0]), next);
    kept.filter_map(|at| path.get(at).copied()).collect()
}

/// Drops groups of steps whose effects cancel, where each takes what those before it have put,
/// and no other step between them needs it. A token's round trip among other moves is one.
fn without_detours(net: &Game, path: &[u32], lane: &mut Lane<'_>) -> Work<Vec<u32>> {
    let mut needed_at = vec![Vec::new(); net.place_count()];
    for (at, &transition) in path.iter().enumerate() {
        net.needs[transition as usize].iter().for_each(|arc| needed_at[arc.0 as usize].push(at));
    }
    let (mut is_dropped, mut group) = (vec![false; path.len()], Vec::new());
    let mut balance: Vec<(u32, i64)> = Vec::new();
    for first in 0..path.len() {
        group.clear();
        balance.clear();
        let mut next = Some(first);
        while let Some(at) = next.filter(|&at| !is_dropped[at] && group.len() < LONGEST_DETOUR) {
            group.push(at);
            for &(place, effect) in &net.effects[path[at] as usize] {
                match balance.iter_mut().find(|it| it.0 == place) {
                    Some(own) => own.1 += effect,
                    None => balance.push((place, effect)),
                }
            }
            balance.retain(|it| it.1 != 0);
            let user = |&(place, _): &(u32, i64)| {
                let all = &needed_at[place as usize];
                all[all.partition_point(|&it| it <= at)..]
                    .iter()
                    .copied()
                    .find(|&it| !is_dropped[it])
            };
            next = balance.iter().filter(|it| it.1 > 0).filter_map(user).min();
            lane.tick(2 + 2 * balance.len())?;
        }
        if balance.is_empty() {
            group.iter().for_each(|&at| is_dropped[at] = true);
        }
    }
    Ok(path.iter().zip(is_dropped).filter(|it| !it.1).map(|it| *it.0).collect())
}

/// The marking after a path, if it can fire.
fn end(net: &Game, path: &[u32]) -> Option<Vec<i64>> {
    let mut marking = net.initial.clone();
    for &transition in path {
        net.enables(&marking, transition).then(|| net.shift(&mut marking, transition, 1))?;
    }
    Some(marking)
}

/// A path that is no longer, and also ends where `is_goal` holds. That function adds up its work.
pub(crate) fn shorten(
    net: &Game,
    mut path: Vec<u32>,
    is_goal: impl Fn(&[i64], &mut usize) -> bool,
    lane: &mut Lane<'_>,
) -> Work<Vec<u32>> {
    let is_good = |path: &[u32]| end(net, path).is_some_and(|it| is_goal(&it, &mut 0));
    for _ in 0..ROUNDS {
        let length = path.len();
        lane.tick(20 * length + net.place_count())?;
        path = Some(without_cycles(net, &path)).filter(|it| is_good(it)).unwrap_or(path);
        path = Some(without_detours(net, &path, lane)?).filter(|it| is_good(it)).unwrap_or(path);
        let Some(mut last) = end(net, &path) else { break };
        // For each place, how many tokens the steps that are kept could do without.
        let (mut marking, mut spare, mut kept) = (last.clone(), last.clone(), Vec::new());
        for &transition in path.iter().rev() {
            let (effects, mut work) = (&net.effects[transition as usize], 3);
            net.shift(&mut marking, transition, -1);
            if effects.iter().all(|&(place, it)| it <= spare[place as usize]) {
                net.shift(&mut last, transition, -1);
                let is_needless = is_goal(&last, &mut work);
                lane.tick(work)?;
                if is_needless {
                    net.shift(&mut spare, transition, -1);
                    continue;
                }
                net.shift(&mut last, transition, 1);
            }
            for &(place, need) in &net.needs[transition as usize] {
                spare[place as usize] = spare[place as usize].min(marking[place as usize] - need);
            }
            kept.push(transition);
        }
        kept.reverse();
        path = Some(kept).filter(|it| is_good(it)).unwrap_or(path);
        if 10 * path.len() >= 9 * length {
            break;
        }
    }
    Ok(path)
}
