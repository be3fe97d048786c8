//! A run with several pumps, cut off after each of them.
//!
//! A verdict names the first pump that makes something grow. In the whole run, later pumps repeat
//! that one inside their own rounds and use up what it gained, so its growth could not be seen.

use pvas_certificate::{Item, Node, NodeId, Run};

/// The way from the root to a node: each node above it, with the position of the next in its items.
type Path = Vec<(NodeId, usize)>;

/// The run up to the end of `pump`, which lies at `path`.
fn cut(run: &Run, path: &Path, pump: NodeId) -> Run {
    let (mut cut, mut last) = (run.clone(), Item::Node(pump));
    for &(node, at) in path.iter().rev() {
        let mut items = match &run.nodes[node.index()] {
            Node::Seq(down) | Node::Loop { down, .. } if at < down.len() => down[..at].to_vec(),
            Node::Loop { down, body, times, .. } if at < down.len() + body.len() => {
                let rounds = cut.add(Node::repeat(down.clone(), times.clone()));
                [&[rounds], &body[..at - down.len()]].concat()
            }
            // A pop cannot be parted from its push, so the loop stays whole.
            _ => {
                last = Item::Node(node);
                continue;
            }
        };
        items.push(last);
        last = cut.add(Node::Seq(items));
    }
    cut.add(Node::Seq(vec![last]));
    without_unused(cut)
}

fn without_unused(mut run: Run) -> Run {
    let mut used = vec![false; run.nodes.len() - 1];
    used.push(true);
    for (at, node) in run.nodes.iter().enumerate().rev() {
        for item in node.items() {
            if let Item::Node(child) = item {
                used[child.index()] |= used[at];
            }
        }
    }
    let mut numbers = Vec::new();
    for (mut node, is_used) in std::mem::take(&mut run.nodes).into_iter().zip(used) {
        numbers.push(NodeId::new(run.nodes.len()));
        let parts = match &mut node {
            Node::Seq(items) => vec![items],
            Node::Loop { down, body, up, .. } => vec![down, body, up],
        };
        for item in parts.into_iter().flatten() {
            if let Item::Node(child) = item {
                *child = numbers[child.index()];
            }
        }
        run.nodes.extend(is_used.then_some(node));
    }
    run
}

/// For each loop of `run` that repeats for ever, in the order in which the run meets them, the run
/// up to its end.
pub(super) fn prefixes(run: &Run) -> impl Iterator<Item = Run> {
    let mut seen = vec![false; run.nodes.len()];
    let mut path = Path::new();
    // A node, the length of its parent's path, and the last step to it.
    let mut pending =
        Vec::from_iter(run.nodes.len().checked_sub(1).map(|at| (NodeId::new(at), 0, None)));
    std::iter::from_fn(move || {
        loop {
            let (id, depth, step) = pending.pop()?;
            if std::mem::replace(&mut seen[id.index()], true) {
                continue;
            }
            path.truncate(depth);
            path.extend(step);
            let (node, first) = (&run.nodes[id.index()], pending.len());
            for (at, item) in node.items().enumerate() {
                if let Item::Node(child) = item {
                    pending.push((child, path.len(), Some((id, at))));
                }
            }
            pending[first..].reverse();
            if matches!(node, Node::Loop { times, .. } if times.is_omega()) {
                return Some(cut(run, &path, id));
            }
        }
    })
}
