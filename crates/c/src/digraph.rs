//! Searches in directed graphs whose nodes are numbers. None of them recurses.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

/// The strongly connected components. Each comes after all that it leads to.
pub(crate) fn components(successors: &[Vec<usize>]) -> Vec<Vec<usize>> {
    const UNSEEN: usize = 0;
    const DONE: usize = usize::MAX;
    let mut low = vec![UNSEEN; successors.len()];
    let (mut all, mut open, mut path) = (Vec::new(), Vec::new(), Vec::new());
    for root in 0..successors.len() {
        let mut next = Some(root);
        loop {
            if let Some(node) = next.filter(|&it| low[it] == UNSEEN) {
                open.push(node);
                low[node] = open.len();
                path.push((node, open.len(), 0));
            }
            let Some((node, position, done)) = path.last_mut() else { break };
            next = successors[*node].get(*done).copied();
            match next {
                Some(next) if low[next] == UNSEEN => {}
                Some(next) => (low[*node], *done) = (low[*node].min(low[next]), *done + 1),
                None => {
                    if low[*node] == *position {
                        let mut members = open.split_off(*position - 1);
                        members.iter().for_each(|&it| low[it] = DONE);
                        members.sort_unstable();
                        all.push(members);
                    }
                    path.pop();
                }
            }
        }
    }
    all
}

/// For each of `count` nodes, the position of its component.
pub(crate) fn membership(components: &[Vec<usize>], count: usize) -> Vec<usize> {
    let mut of = vec![0; count];
    for (position, members) in components.iter().enumerate() {
        members.iter().for_each(|&member| of[member] = position);
    }
    of
}

/// The roots and what they lead to, nearest first, and at most `most` besides the roots.
pub(crate) fn reach<I: IntoIterator<Item = usize>>(
    roots: impl IntoIterator<Item = usize>,
    most: usize,
    mut successors: impl FnMut(usize) -> I,
) -> Vec<usize> {
    let mut seen = FxHashSet::default();
    let mut found: Vec<usize> = roots.into_iter().filter(|&it| seen.insert(it)).collect();
    let (most, mut done) = (most.saturating_add(found.len()), 0);
    while done < found.len() && found.len() < most {
        found.extend(successors(found[done]).into_iter().filter(|&it| seen.insert(it)));
        done += 1;
    }
    found.truncate(most);
    found
}

/// The labels along a shortest cycle through `start`.
pub(crate) fn shortest_cycle<L: Copy, I: IntoIterator<Item = (usize, L)>>(
    start: usize,
    edges: impl Fn(usize) -> I,
) -> Option<Vec<L>> {
    let (mut before, mut queue) = (FxHashMap::default(), VecDeque::from([start]));
    while !before.contains_key(&start) {
        let node = queue.pop_front()?;
        for (next, label) in edges(node) {
            before.entry(next).or_insert_with(|| {
                queue.push_back(next);
                (node, label)
            });
        }
    }
    let earlier = |step: &(usize, L)| (step.0 != start).then(|| before[&step.0]);
    let mut labels: Vec<L> =
        std::iter::successors(Some(before[&start]), earlier).map(|it| it.1).collect();
    labels.reverse();
    Some(labels)
}
