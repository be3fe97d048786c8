//! Least solutions of max-plus equations: each rule says that a node's value is at least a weight
//! plus the values of up to two other nodes.
//!
//! Components are solved one at a time, by rounds of improvements. Each improvement leaves a record
//! that names the records it used. If the nodes' latest records lean on each other in a cycle, some
//! record on it is stale, so going round gains: the cycle is a growing pattern, and its nodes are ω.

use std::collections::VecDeque;

use pvas_model::Value;
use rustc_hash::FxHashMap;

use crate::data::components::Components;
use crate::data::derivation::{Derivations, Hop, Id, Origin, Pattern, Side};
use crate::data::lists::Lists;
use crate::race::{Lane, Work};

/// `to` is at least `weight` plus the premises of `origin`, which here name nodes.
pub(crate) struct Rule {
    pub to: u32,
    pub origin: Origin,
    pub weight: Value,
}

struct Record {
    rule: u32,
    left: Id,
    right: Id,
}

/// The least solution, with a derivation of each value.
pub(crate) struct Solution {
    pub rules: Vec<Rule>,
    /// `None` for a node that no derivation reaches.
    pub values: Vec<Option<Value>>,
    /// Each node's latest record.
    pub latest: Vec<Id>,
    records: Vec<Record>,
    patterns: FxHashMap<Id, Pattern>,
    /// The rules along each growing pattern, from the outside in.
    pub cycles: Vec<Vec<u32>>,
}

impl Derivations for Solution {
    fn count(&self) -> usize {
        self.records.len()
    }

    fn origin(&self, id: Id) -> Origin {
        let record = &self.records[id.index()];
        Origin { left: record.left, right: record.right, ..self.rules[record.rule as usize].origin }
    }

    fn pattern(&self, id: Id) -> Option<&Pattern> {
        self.patterns.get(&id)
    }
}

impl Solution {
    pub fn new(nodes: usize, rules: Vec<Rule>, lane: &mut Lane<'_>) -> Work<Solution> {
        let uses = || {
            (0..).zip(&rules).flat_map(|(id, rule)| {
                rule.origin.premises().map(move |(_, node)| (node.index(), id))
            })
        };
        let users: Lists<u32> = Lists::new(nodes, uses);
        let successors =
            Lists::new(nodes, || uses().map(|(node, rule)| (node, rules[rule as usize].to)));
        lane.tick(4 * rules.len())?;
        let components = Components::new(&successors, lane)?;
        drop(successors);
        let mut solution = Solution {
            rules,
            values: vec![None; nodes],
            latest: vec![Id::NONE; nodes],
            records: Vec::new(),
            patterns: FxHashMap::default(),
            cycles: Vec::new(),
        };
        for rule in 0..Id::new(solution.rules.len()).0 {
            if solution.rules[rule as usize].origin.premises().next().is_none() {
                solution.apply(rule);
            }
        }
        let (mut queue, mut queued, mut visits) =
            (VecDeque::new(), vec![true; nodes], vec![0; nodes]);
        for members in components.groups() {
            queue.extend(members);
            let mut improvements = 0;
            while let Some(node) = queue.pop_front() {
                queued[node as usize] = false;
                let rules = if solution.values[node as usize].is_some() {
                    users.get(node as usize)
                } else {
                    &[]
                };
                lane.tick(2 + 4 * rules.len())?;
                let mut improved: smallvec::SmallVec<[u32; 8]> =
                    rules.iter().filter_map(|&rule| solution.apply(rule)).collect();
                improvements += improved
                    .iter()
                    .filter(|&&to| components.of[to as usize] == components.of[node as usize])
                    .count();
                if improvements > members.len() {
                    improvements = 0;
                    lane.tick(4 * members.len())?;
                    lane.holds(solution.records.len() * size_of::<Record>());
                    improved.extend(solution.find_patterns(members, &components, &mut visits));
                }
                queue.extend(
                    improved
                        .into_iter()
                        .filter(|&to| !std::mem::replace(&mut queued[to as usize], true)),
                );
            }
        }
        Ok(solution)
    }

    /// Applies a rule, and returns its node if that was improved.
    #[inline]
    fn apply(&mut self, id: u32) -> Option<u32> {
        let Rule { to, origin, weight } = &self.rules[id as usize];
        let mut sum = weight.clone();
        for (_, node) in origin.premises() {
            sum = &sum + self.values[node.index()].as_ref()?;
        }
        if self.values[*to as usize].as_ref().is_some_and(|old| *old >= sum) {
            return None;
        }
        let record = |node: Id| node.some().map_or(Id::NONE, |node| self.latest[node.index()]);
        self.records.push(Record {
            rule: id,
            left: record(origin.left),
            right: record(origin.right),
        });
        self.latest[*to as usize] = Id::new(self.records.len() - 1);
        self.values[*to as usize] = Some(sum);
        Some(*to)
    }

    /// The rule of a node's latest record.
    fn chosen(&self, node: u32) -> u32 {
        self.records[self.latest[node as usize].index()].rule
    }

    /// Makes ω one node of each of some disjoint cycles among the latest records, and returns those.
    fn find_patterns(
        &mut self,
        members: &[u32],
        components: &Components,
        visits: &mut [u8],
    ) -> Vec<u32> {
        const ON_PATH: u8 = 1;
        const DONE: u8 = 2;
        let component = components.of[members[0] as usize];
        let is_finite = |values: &[Option<Value>], node: u32| {
            matches!(values[node as usize], Some(Value::Finite(_)))
        };
        members.iter().for_each(|&node| visits[node as usize] = 0);
        let mut raised = Vec::new();
        // Each node on the path, and how many of its two premises have been tried.
        let mut path: Vec<(u32, u8)> = Vec::new();
        for &root in members {
            if visits[root as usize] == 0 && is_finite(&self.values, root) {
                visits[root as usize] = ON_PATH;
                path.push((root, 0));
            }
            while let Some((node, tried)) = path.last_mut() {
                *tried += 1;
                if *tried > 2 {
                    visits[*node as usize] = DONE;
                    path.pop();
                    continue;
                }
                let side = |tried: u8| if tried == 1 { Side::Left } else { Side::Right };
                let premise =
                    self.rules[self.chosen(*node) as usize].origin.premise(side(*tried)).some();
                let inside = |next: &u32| {
                    components.of[*next as usize] == component && is_finite(&self.values, *next)
                };
                let Some(next) = premise.map(|id| id.0).filter(inside) else { continue };
                if visits[next as usize] == 0 {
                    visits[next as usize] = ON_PATH;
                    path.push((next, 0));
                } else if visits[next as usize] == ON_PATH {
                    let start = path.iter().rposition(|it| it.0 == next).unwrap_or(0);
                    let cycle: Vec<(u32, Side)> =
                        path[start..].iter().map(|&(node, tried)| (node, side(tried))).collect();
                    path.drain(..).for_each(|(node, _)| visits[node as usize] = DONE);
                    self.raise(&cycle);
                    raised.push(next);
                }
            }
        }
        raised
    }

    fn raise(&mut self, cycle: &[(u32, Side)]) {
        let hop = |&(node, hole): &(u32, Side)| Hop {
            origin: self.origin(self.latest[node as usize]),
            hole,
            then_loop: Id::NONE,
        };
        let node = cycle[0].0;
        let pattern =
            Pattern { hops: cycle.iter().map(hop).collect(), inner: self.latest[node as usize] };
        self.cycles.push(cycle.iter().map(|&(node, _)| self.chosen(node)).collect());
        let id = Id::new(self.records.len());
        self.records.push(Record { rule: self.chosen(node), left: Id::NONE, right: Id::NONE });
        self.patterns.insert(id, pattern);
        (self.latest[node as usize], self.values[node as usize]) = (id, Some(Value::Omega));
    }

    /// A growing pattern that the record `id` rests on.
    pub fn pattern_below(&self, id: Id) -> Option<&Pattern> {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut pending = vec![id];
        while let Some(id) = pending.pop() {
            if let Some(pattern) = self.pattern(id) {
                return Some(pattern);
            }
            pending.extend(
                self.origin(id)
                    .premises()
                    .map(|(_, premise)| premise)
                    .filter(|&it| seen.insert(it)),
            );
        }
        None
    }
}
