//! Karp and Miller's coverability graph, which is the reachability graph if that is finite.
//!
//! Where a node has grown from one of its ancestors, the steps between them can repeat, and what
//! has grown becomes ω. That needs the steps to stay possible with more tokens. So the state, the
//! stack and each counter that some rule tests from above or resets must be the same in both: they
//! count as control, and never become ω.

use pvas_model::{CounterId, Rule, RuleId, StateId, SymbolId, System, Update, Value};
use rustc_hash::FxHashMap;

/// A configuration in which counters may be ω.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Label {
    pub state: StateId,
    pub counters: Vec<Value>,
    pub stack: Vec<SymbolId>,
}

/// The nodes in breadth-first order, and the steps between them.
#[derive(Debug)]
pub(super) struct Explored {
    pub nodes: Vec<Label>,
    pub steps: Vec<(usize, RuleId, usize)>,
}

/// Why there is no graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Obstacle {
    /// It has more nodes than allowed.
    Size,
    /// Likewise, and this counter, which cannot become ω, was seen to grow.
    Counter(CounterId),
    /// Likewise, and the stack was seen to grow.
    Stack,
    /// This counter cannot become ω, but has no greatest initial value.
    Open(CounterId),
}

impl Label {
    fn after(&self, rule: &Rule) -> Option<Label> {
        let admits = |update: &Update| {
            self.counters[update.counter.index()].finite().is_none_or(|it| update.admits(it))
        };
        let pops = rule.pop.is_none_or(|symbol| self.stack.last() == Some(&symbol));
        if self.state != rule.from || !pops || !rule.updates.iter().all(admits) {
            return None;
        }
        let mut next = Label { state: rule.to, ..self.clone() };
        for update in &rule.updates {
            let value = &mut next.counters[update.counter.index()];
            *value = update.apply(value);
        }
        next.stack.truncate(next.stack.len() - usize::from(rule.pop.is_some()));
        next.stack.extend_from_slice(&rule.push);
        Some(next)
    }

    /// Puts ω where this has grown from `earlier`, or says what keeps it from that.
    fn accelerate(&mut self, earlier: &Label, is_control: &[bool]) -> Result<(), Obstacle> {
        let pairs = || self.counters.iter().zip(&earlier.counters);
        if self.state != earlier.state || pairs().any(|(now, then)| now < then) {
            return Ok(());
        }
        if self.stack != earlier.stack {
            let grows = self.stack.len() > earlier.stack.len();
            return if grows { Err(Obstacle::Stack) } else { Ok(()) };
        }
        let grown = pairs().enumerate().filter(|(_, (now, then))| now > then).map(|it| it.0);
        let grown: Vec<usize> = grown.collect();
        if let Some(&counter) = grown.iter().find(|&&counter| is_control[counter]) {
            return Err(Obstacle::Counter(CounterId::new(counter)));
        }
        grown.into_iter().for_each(|counter| self.counters[counter] = Value::Omega);
        Ok(())
    }
}

/// The graph of `system`, if it has at most `most` nodes.
pub(super) fn explore(system: &System, most: usize) -> Result<Explored, Obstacle> {
    let mut is_control = vec![false; system.counters.len()];
    for update in system.rules.iter().flat_map(|rule| &rule.updates) {
        is_control[update.counter.index()] |= !update.is_plain();
    }
    if let Some(at) = system.counters.iter().zip(&is_control).position(|it| it.0.open && *it.1) {
        return Err(Obstacle::Open(CounterId::new(at)));
    }
    let counters = system.counters.iter().map(|counter| counter.greatest_initial()).collect();
    let start = Label { state: system.start, counters, stack: system.stack.clone() };
    let mut numbers = FxHashMap::from_iter([(start.clone(), 0)]);
    let (mut nodes, mut parents, mut steps) = (vec![start], vec![None], Vec::new());
    let (mut from, mut obstacle) = (0, Obstacle::Size);
    while from < nodes.len() {
        for (index, rule) in system.rules.iter().enumerate() {
            let Some(mut next) = nodes[from].after(rule) else { continue };
            if !numbers.contains_key(&next) {
                for ancestor in std::iter::successors(Some(from), |&node| parents[node]) {
                    obstacle =
                        next.accelerate(&nodes[ancestor], &is_control).err().unwrap_or(obstacle);
                }
            }
            let to = *numbers.entry(next).or_insert_with_key(|next| {
                nodes.push(next.clone());
                parents.push(Some(from));
                nodes.len() - 1
            });
            if nodes.len() > most {
                return Err(obstacle);
            }
            steps.push((from, RuleId::new(index), to));
        }
        from += 1;
    }
    Ok(Explored { nodes, steps })
}

#[cfg(test)]
mod tests {
    use pvas_families::plain::visit;
    use pvas_families::{Random, Shape};
    use pvas_model::{Configuration, Int};
    use rustc_hash::FxHashSet;

    use super::*;

    /// Whether `label` is `real` but for its ω, where `real` has at least `least`.
    fn stands_for(label: &Label, real: &Configuration, least: &Int) -> bool {
        let fits =
            |(own, real): (&Value, &Int)| own.finite().map_or(real >= least, |it| it == real);
        (label.state, &label.stack) == (real.state, &real.stack)
            && label.counters.iter().zip(&real.counters).all(fits)
    }

    #[test]
    fn the_graph_agrees_with_plain_search() {
        let (mut finite, mut with_omega, mut with_tests) = (0, 0, 0);
        for seed in 0..600 {
            let system = Random {
                shape: (seed % 2 == 0).then_some(Shape::Net),
                open: seed % 7 == 0,
                zero_tests: seed % 3 == 0,
                resets: seed % 5 == 0,
                ..Random::default()
            }
            .system(seed);
            let mut reached = Vec::new();
            let Ok(graph) = explore(&system, 40) else {
                assert!(!visit(&system, 40, |_| {}), "seed {seed} has a small graph");
                continue;
            };
            let is_whole = visit(&system, 1500, |it| reached.push(it.clone()));
            let has_omega = graph.nodes.iter().flat_map(|it| &it.counters).any(Value::is_omega);
            assert_eq!(has_omega, !is_whole, "seed {seed}");
            if is_whole {
                assert_eq!(graph.nodes.len(), reached.len(), "seed {seed}");
                let enabled =
                    |it: &Configuration| system.rules.iter().filter(|r| it.enables(r)).count();
                assert_eq!(
                    graph.steps.len(),
                    reached.iter().map(enabled).sum::<usize>(),
                    "seed {seed}"
                );
            }
            // Every real step is a step of the graph, from each node that stands for its start.
            let mut seen = FxHashSet::default();
            for real in &reached {
                let own = |node: &usize| stands_for(&graph.nodes[*node], real, &Int::ZERO);
                let own: Vec<usize> = (0..graph.nodes.len()).filter(own).collect();
                assert!(!own.is_empty(), "seed {seed}: {real:?} is missing");
                for (index, rule) in system.rules.iter().enumerate() {
                    let mut next = real.clone();
                    let is_step = |from: usize, next: &Configuration| {
                        let mut steps =
                            graph.steps.iter().filter(|it| (it.0, it.1.index()) == (from, index));
                        steps.any(|it| stands_for(&graph.nodes[it.2], next, &Int::ZERO))
                    };
                    assert!(!next.fire(rule) || own.iter().all(|&from| is_step(from, &next)));
                }
                seen.extend(
                    own.into_iter().filter(|&it| stands_for(&graph.nodes[it], real, &3.into())),
                );
            }
            assert_eq!(seen.len(), graph.nodes.len(), "seed {seed} has a node that no run nears");
            let is_tested = system.rules.iter().flat_map(|it| &it.updates).any(|it| !it.is_plain());
            finite += usize::from(is_whole && reached.len() > 2);
            with_omega += usize::from(has_omega);
            with_tests += usize::from(has_omega && is_tested);
        }
        assert!(
            finite > 50 && with_omega > 30 && with_tests > 0,
            "{finite} {with_omega} {with_tests}"
        );
    }
}
