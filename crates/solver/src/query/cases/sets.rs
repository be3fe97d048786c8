//! Traps and siphons that a solution of the state equation breaks.

use pvas_certificate::Ground;
use pvas_model::EdgeId;

use super::equation::Equation;
use crate::data::game::Game;

/// Smaller values are taken for 0.
pub(super) const ZERO: f64 = 1e-5;

/// The places on which a transition leaves a token.
fn outputs(net: &Game, transition: usize) -> impl Iterator<Item = usize> {
    let (needs, effects) = (&net.needs[transition], &net.effects[transition]);
    let is_emptied = |&(place, need): &(u32, i64)| effects.contains(&(place, -need));
    let is_new = |arc: &&(u32, i64)| arc.1 > 0 && !needs.iter().any(|need| need.0 == arc.0);
    let kept = needs.iter().filter(move |arc| !is_emptied(arc));
    kept.chain(effects.iter().filter(is_new)).map(|arc| arc.0 as usize)
}

/// What the searches look at, for each net once.
pub(super) struct Arcs {
    outputs: crate::data::lists::Lists<usize>,
    giving: crate::data::lists::Lists<usize>,
}

fn edges(transitions: impl Iterator<Item = usize>) -> Vec<EdgeId> {
    let mut edges: Vec<EdgeId> = transitions.map(EdgeId::new).collect();
    edges.sort_unstable();
    edges.dedup();
    edges
}

impl Arcs {
    pub fn new(net: &Game) -> Arcs {
        let mut all = crate::data::lists::Lists::default();
        (0..net.edge_count).for_each(|transition| all.push(outputs(net, transition)));
        let turned = || all.entries().map(|(transition, &place)| (place, transition));
        Arcs { giving: crate::data::lists::Lists::new(net.place_count(), turned), outputs: all }
    }

    /// The work of one search.
    pub fn size(&self) -> usize {
        self.outputs.total() + self.giving.keys()
    }

    /// Places that the solution leaves empty though they once had a token, and that no transition
    /// can empty. With `used`, only the transitions that the solution fires count.
    pub fn trap(&self, net: &Game, equation: &Equation<'_>, used: bool) -> Option<Ground> {
        let is_used = |it: usize| equation.program.value(it) > ZERO;
        let counts = |it: usize| equation.is_live[it] && (!used || is_used(it));
        let mut is_in: Vec<bool> =
            (0..net.place_count()).map(|it| equation.tokens(it) < ZERO).collect();
        let mut left: Vec<usize> =
            self.outputs.iter().map(|all| all.iter().filter(|&&it| is_in[it]).count()).collect();
        let mut leaking: Vec<usize> =
            (0..left.len()).filter(|&it| left[it] == 0 && counts(it)).collect();
        while let Some(transition) = leaking.pop() {
            for &(place, _) in &net.needs[transition] {
                if std::mem::take(&mut is_in[place as usize]) {
                    for &other in &self.giving[place as usize] {
                        left[other] -= 1;
                        leaking.extend((left[other] == 0 && counts(other)).then_some(other));
                    }
                }
            }
        }
        let inside = || (0..is_in.len()).filter(|&it| is_in[it]);
        let given = || inside().find(|&it| self.giving[it].iter().any(|&by| is_used(by)));
        let first =
            inside().find(|&it| net.initial[it] > 0).or_else(|| given().filter(|_| used))?;

        // A small trap within the greatest one says more.
        let (mut places, mut is_chosen, mut next) = (vec![first], vec![false; is_in.len()], 0);
        is_chosen[first] = true;
        let needing = |place: usize| net.needing[place].iter().map(|arc| arc.0 as usize);
        while let Some(&place) = places.get(next) {
            next += 1;
            for outputs in needing(place).filter(|&it| counts(it)).map(|it| &self.outputs[it]) {
                if !outputs.iter().any(|&it| is_chosen[it]) {
                    let more = *outputs
                        .iter()
                        .filter(|&&it| is_in[it])
                        .min_by_key(|&&it| net.needing[it].len())?;
                    is_chosen[more] = true;
                    places.push(more);
                }
            }
        }
        places.sort_unstable();
        let takes =
            |&it: &usize| equation.is_live[it] && !self.outputs[it].iter().any(|&at| is_chosen[at]);
        let takers = edges(places.iter().flat_map(|&it| needing(it)).filter(takes));
        let givers = places.iter().flat_map(|&it| &self.giving[it]).copied();
        let givers = edges(givers.filter(|&it| net.initial[first] == 0 && equation.is_live[it]));
        Some(Ground::Trap(places, takers, givers))
    }
}

/// Places that the solution takes from, though nothing that it fires can raise them first.
pub(super) fn siphon(net: &Game, equation: &Equation<'_>) -> Option<Ground> {
    let is_used = |it: usize| it < net.edge_count && equation.program.value(it) > ZERO;
    let mut has_risen = vec![false; net.place_count()];
    net.sources.iter().for_each(|it| has_risen[it.index()] = true);
    let is_short = |arc: &&(u32, i64)| arc.1 > net.initial[arc.0 as usize];
    let lacks = |it: usize| net.needs[it].iter().filter(is_short).map(|arc| arc.0 as usize);
    let count =
        |it: usize| if is_used(it) { lacks(it).filter(|&at| !has_risen[at]).count() } else { 0 };
    let mut missing: Vec<usize> = (0..net.edge_count).map(count).collect();
    let mut ready: Vec<usize> =
        (0..missing.len()).filter(|&it| missing[it] == 0 && is_used(it)).collect();
    let waiting = |place: usize| {
        net.needing[place]
            .iter()
            .filter(move |arc| arc.1 > net.initial[place])
            .map(|arc| arc.0 as usize)
    };
    while let Some(transition) = ready.pop() {
        for &(place, _) in net.effects[transition].iter().filter(|arc| arc.1 > 0) {
            if !std::mem::replace(&mut has_risen[place as usize], true) {
                for other in waiting(place as usize).filter(|&it| is_used(it)) {
                    missing[other] -= 1;
                    ready.extend((missing[other] == 0).then_some(other));
                }
            }
        }
    }
    let raising =
        |place: usize| net.changing[place].iter().filter(|arc| arc.1 > 0).map(|arc| arc.0 as usize);
    let (mut places, mut is_chosen) = (Vec::new(), vec![false; has_risen.len()]);
    let mut blocked = vec![missing.iter().position(|&count| count > 0)?];
    while let Some(transition) = blocked.pop() {
        if !lacks(transition).any(|it| is_chosen[it]) {
            let place = lacks(transition)
                .filter(|&it| !has_risen[it])
                .min_by_key(|&it| raising(it).count())?;
            is_chosen[place] = true;
            places.push(place);
            blocked.extend(raising(place).filter(|&it| is_used(it)));
        }
    }
    places.sort_unstable();
    let feeds = |&it: &usize| equation.is_live[it] && !lacks(it).any(|at| is_chosen[at]);
    let feeders = edges(places.iter().flat_map(|&it| raising(it)).filter(feeds));
    let users = edges(places.iter().flat_map(|&it| waiting(it)).filter(|&it| equation.is_live[it]));
    Some(Ground::Siphon(places, feeders, users))
}
