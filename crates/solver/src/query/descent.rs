//! Weights under which a workflow net runs downhill to its end.
//!
//! Places get their weights from the end backwards: each weighs more than what its transitions put
//! out. Only on a cycle must a place be weighed before all its transitions are ready, and the
//! others then may rise. In a sound free-choice net every choice keeps a falling transition, so
//! whenever something can fire, a falling transition can.

use pvas_certificate::Descent;
use pvas_model::{CounterId, Int, System, Update, Workflow};

pub(super) fn propose(system: &System, workflow: &Workflow) -> Descent {
    let count = system.counters.len();
    let changes = |rule: usize, rises: bool| {
        let counts = move |it: &&Update| !system.counters[it.counter.index()].hidden;
        let all = system.rules[rule].updates.iter().filter(counts);
        let all = all.map(|it| (it.counter.index(), it.greatest_effect()));
        all.filter(move |(_, effect)| !effect.is_zero() && effect.is_positive() == rises)
    };
    // For each place, the rules that raise it, and how many that lower it are not ready.
    let (mut raising, mut waiting) = (vec![Vec::new(); count], vec![0usize; count]);
    let mut unweighed = vec![0usize; system.rules.len()];
    for (rule, outputs) in unweighed.iter_mut().enumerate() {
        changes(rule, false).for_each(|(place, _)| waiting[place] += 1);
        changes(rule, true).for_each(|(place, _)| raising[place].push(rule));
        *outputs = changes(rule, true).count();
    }
    let (mut weights, mut is_fixed) = (vec![Int::ZERO; count], vec![false; count]);
    let mut ready: Vec<usize> = (0..unweighed.len()).filter(|&it| unweighed[it] == 0).collect();
    let ends = workflow.marking.iter().map(|term| term.0.index());
    let mut whole: Vec<usize> = (0..count).filter(|&it| waiting[it] == 0).chain(ends).collect();
    let mut partial = std::collections::VecDeque::new();
    loop {
        while let Some(rule) = ready.pop() {
            let output: Int = changes(rule, true).map(|(at, effect)| effect * &weights[at]).sum();
            let inputs = Int::from(changes(rule, false).filter(|it| !is_fixed[it.0]).count());
            for (place, _) in changes(rule, false).filter(|it| !is_fixed[it.0]) {
                let share = (&output + Int::ONE).div_ceil(&inputs);
                weights[place] = share.max(weights[place].clone());
                waiting[place] -= 1;
                if waiting[place] == 0 { whole.push(place) } else { partial.push_back(place) }
            }
        }
        let Some(place) = whole.pop().or_else(|| partial.pop_front()) else { break };
        if !std::mem::replace(&mut is_fixed[place], true) {
            for &rule in &raising[place] {
                unweighed[rule] -= 1;
                ready.extend((unweighed[rule] == 0).then_some(rule));
            }
        }
    }
    let weights = (0..count).map(CounterId::new).zip(weights).filter(|it| it.1.is_positive());
    Descent { goal: workflow.end.clone(), weights: weights.collect() }
}
