//! Grows polyhedra at every node until each step, push and return lands in one.

use pvas_model::{EdgeId, Int, StackOp};

use super::graph::{Component, Graph, Kind, Source};
use super::setting::Setting;
use super::space::{Action, Space};
use crate::convex::{Growth, Polyhedron, Side, Walls};
use crate::vector::{Vector, axis, cost, primitive};
use crate::{Meter, Work};

/// The rounds in which a component's polyhedra are shrunk again to what comes to them.
const SHRINKS: usize = 3;

/// One of the polyhedra at a node.
#[derive(Clone)]
struct Case {
    /// The branches that its runs use, as a hashed set.
    branches: u64,
    shape: Polyhedron,
    changed: usize,
    growth: Growth,
    /// Whether another case of the node holds this one.
    is_hidden: bool,
}

pub(super) struct Fixpoint<'a> {
    space: &'a Space<'a>,
    graph: &'a Graph,
    setting: &'a Setting,
    actions: Vec<Action>,
    /// For each edge its bit among the branches, or 0 if there is no choice.
    branches: Vec<u64>,
    /// For summaries, joint contexts and the others: the walls, and the open directions.
    borders: [(Walls, Vec<Vector>); 3],
    cases: Vec<Vec<Case>>,
    visited: Vec<usize>,
    clock: usize,
}

/// The polyhedra at each node.
pub(super) fn solve(
    space: &Space<'_>,
    graph: &Graph,
    setting: &Setting,
    meter: &mut Meter<'_>,
) -> Work<Vec<Vec<Polyhedron>>> {
    let machine = space.machine;
    meter(20 * machine.edge_count() + 100 * graph.nodes.len())?;
    let edges = || (0..machine.edge_count()).map(EdgeId::new);
    let actions: Vec<Action> = edges().map(|edge| space.action(edge)).collect();
    let mut bit = 1u64;
    let branch = |edge: EdgeId| {
        let from = machine.edge(edge).from;
        let choices = match machine.edge(edge).op {
            StackOp::Pop(symbol) => machine.pops_of(from, symbol),
            _ => machine.moves(from),
        };
        bit = bit.rotate_left((choices.len() > 1).into());
        if choices.len() > 1 { bit } else { 0 }
    };
    let borders = [(true, false), (true, true), (false, true)].map(|(entry, height)| {
        (space.walls(&actions, entry, height, setting), space.closure(!entry && !setting.two_sided))
    });
    let mut fixpoint = Fixpoint {
        branches: edges().map(branch).collect(),
        cases: vec![Vec::new(); graph.nodes.len()],
        visited: vec![0; graph.nodes.len()],
        clock: 0,
        space,
        graph,
        setting,
        actions,
        borders,
    };
    for component in graph.components() {
        fixpoint.settle(&component, meter)?;
    }
    let shown = |cases: Vec<Case>| cases.into_iter().filter(|it| !it.is_hidden).map(|it| it.shape);
    Ok(fixpoint.cases.into_iter().map(|cases| shown(cases).collect()).collect())
}

impl Fixpoint<'_> {
    fn settle(&mut self, Component { nodes, heads }: &Component, meter: &mut Meter<'_>) -> Work {
        let mut rounds = 0;
        loop {
            let mut grew = false;
            for &node in nodes {
                grew |= self.grow(node, heads.contains(&node), meter)?;
            }
            if !grew || heads.is_empty() {
                break;
            }
            rounds += 1;
        }
        for _ in 0..if rounds > 2 { SHRINKS } else { 0 } {
            let mut shrank = false;
            for &node in nodes {
                shrank |= self.shrink(node, meter)?;
            }
            if !shrank {
                break;
            }
        }
        Ok(())
    }

    fn kind(&self, node: usize) -> Kind {
        self.graph.contexts[self.graph.nodes[node].context].kind
    }

    fn borders(&self, node: usize) -> &(Walls, Vec<Vector>) {
        &self.borders[match self.kind(node) {
            Kind::Summary => 0,
            Kind::Joint(_) => 1,
            Kind::Root | Kind::Reached => 2,
        }]
    }

    fn shown(&self, node: usize) -> impl Iterator<Item = &Case> {
        self.cases[node].iter().filter(|it| !it.is_hidden)
    }

    /// What comes to a node from cases that have changed at or after the time `since`.
    fn arrivals(&self, node: usize, since: usize, meter: &mut Meter<'_>) -> Work<Vec<(u64, Side)>> {
        let mut found = Vec::new();
        for source in &self.graph.nodes[node].sources {
            meter(5)?;
            let own = source.parts().fold(0, |all, (_, edge)| all | self.branches[edge.index()]);
            match *source {
                Source::Seed if since == 0 => {
                    let is_root = self.kind(node) == Kind::Root;
                    let seed = if is_root { self.space.initial() } else { self.space.any_entry() };
                    let seed = Polyhedron::new(self.space.length, seed, meter)?;
                    found.extend(seed.map(|it| (0, it.generators)));
                }
                Source::Seed => {}
                Source::Step(from, edge) | Source::Push(from, edge) => {
                    for case in self.shown(from).filter(|it| it.changed >= since) {
                        let mut image = self.step(&case.shape, edge, meter)?;
                        if let Source::Push(..) = source {
                            image = image.map(|it| self.enter(&it, self.kind(node)));
                        }
                        found.extend(image.map(|it| (case.branches | own, it)));
                    }
                }
                Source::Return([(caller, push), (exit, pop)]) => {
                    for before in self.shown(caller) {
                        for within in
                            self.shown(exit).filter(|it| it.changed.max(before.changed) >= since)
                        {
                            let image =
                                self.call(&before.shape, push, &within.shape, pop, meter)?;
                            let branches = before.branches | within.branches | own;
                            found.extend(image.map(|it| (branches, it)));
                        }
                    }
                }
            }
        }
        for (_, image) in &mut found {
            // Directions first: the hull is then built with the fewest borders on the way.
            image.rays.splice(..0, self.borders(node).1.iter().cloned());
        }
        Ok(found)
    }

    fn step(&self, shape: &Polyhedron, edge: EdgeId, meter: &mut Meter<'_>) -> Work<Option<Side>> {
        let action = &self.actions[edge.index()];
        meter(4 * cost(&shape.generators.rays[0]) * shape.generators.rays.len())?;
        let image = |shape: &Polyhedron| shape.generators.map(|it| primitive(action.apply(it)));
        if action.guards.iter().all(|guard| shape.generators.admits(guard)) {
            return Ok(Some(image(shape)));
        }
        let enabled = shape.clone().meet(Side::of_rays(action.guards.clone()), meter)?;
        Ok(enabled.as_ref().map(image))
    }

    /// What the callee sees of values that have just been pushed on.
    fn enter(&self, pushed: &Side, kind: Kind) -> Side {
        let (space, is_joint) = (self.space, matches!(kind, Kind::Joint(_)));
        let mut entered = pushed.map(|generator| {
            let mut image = generator.to_vec();
            image[space.height()] += &generator[0];
            for at in space.now() {
                image[space.entry(at)] = if is_joint { generator[at].clone() } else { Int::ZERO };
            }
            primitive(image)
        });
        let forgotten = space.now().filter(|_| !is_joint);
        entered.flats.extend(forgotten.map(|at| axis(space.length, space.entry(at), 1)));
        entered
    }

    /// What a whole call makes of `before`. The counters before the pop get new coordinates, at
    /// the end, and then take the place of the caller's.
    fn call(
        &self,
        before: &Polyhedron,
        push: EdgeId,
        within: &Polyhedron,
        pop: EdgeId,
        meter: &mut Meter<'_>,
    ) -> Work<Option<Side>> {
        let (space, length, count) = (self.space, self.space.length, self.space.counters.len());
        let (push, pop) = (&self.actions[push.index()], &self.actions[pop.index()]);
        let entered: Vec<Vector> = space.now().map(|at| push.form(at, length)).collect();
        let padded = |form: &[Int]| [form, &vec![Int::ZERO; count]].concat();
        let seen_by_caller = |constraint: &[Int]| {
            let mut form = padded(constraint);
            form[0] += &constraint[space.height()];
            for at in space.now() {
                form.swap(at, length + at - 1);
                form[space.entry(at)] = Int::ZERO;
            }
            for (at, value) in space.now().zip(&entered) {
                let weight = &constraint[space.entry(at)];
                let terms = value.iter().enumerate().filter(|it| !it.1.is_zero());
                terms.for_each(|(at, factor)| form[at] += &(weight * factor));
            }
            form
        };
        let mut extra = within.constraints.map(seen_by_caller);
        extra.rays.extend(pop.guards.iter().map(|it| seen_by_caller(it)));
        extra.rays.splice(..0, push.guards.iter().map(|it| padded(it)));
        meter(6 * length * (extra.rays.len() + before.generators.rays.len()))?;
        let returned = |generator: &[Int]| {
            let mut image = generator[..length].to_vec();
            image[space.now()].clone_from_slice(&generator[length..]);
            primitive(pop.apply(&image))
        };
        Ok(before.widened_by(count).meet(extra, meter)?.map(|it| it.generators.map(returned)))
    }

    /// The case of `node` that holds `image`, if possible one with these branches.
    fn holder(&self, node: usize, branches: u64, image: &Side) -> Option<usize> {
        let cases = self.cases[node].iter().enumerate().filter(|(_, it)| !it.is_hidden);
        let (own, others): (Vec<_>, Vec<_>) = cases.partition(|(_, it)| it.branches == branches);
        own.into_iter().chain(others).find(|(_, it)| it.shape.contains(image)).map(|it| it.0)
    }

    /// Takes in what has come to a node since its last visit. Returns whether it grew.
    fn grow(&mut self, node: usize, is_head: bool, meter: &mut Meter<'_>) -> Work<bool> {
        let arrivals = self.arrivals(node, self.visited[node], meter)?;
        self.clock += 1;
        self.visited[node] = self.clock;
        let mut before: Vec<(usize, Polyhedron)> = Vec::new();
        for (branches, image) in arrivals {
            meter(self.space.length * image.rays.len() * (1 + self.cases[node].len()))?;
            if self.holder(node, branches, &image).is_some() {
                continue;
            }
            let Some(shape) = Polyhedron::spanned(image, meter)?.rounded(meter)? else { continue };
            if self.holder(node, branches, &shape.generators).is_some() {
                continue;
            }
            let cases = &mut self.cases[node];
            let apart = |at: &usize| (cases[*at].branches ^ branches).count_ones();
            let nearest = (0..cases.len()).min_by_key(apart);
            let Some(at) = nearest.filter(|at| apart(at) == 0 || cases.len() >= self.setting.cases)
            else {
                let growth = Growth::default();
                cases.push(Case { branches, shape, changed: self.clock, growth, is_hidden: false });
                continue;
            };
            let case = &mut cases[at];
            let old = std::mem::replace(&mut case.shape, shape);
            if is_head && case.changed < self.clock {
                before.push((at, old.clone()));
            }
            if !case.shape.contains(&old.generators) {
                case.shape = old.join(case.shape.generators.clone(), meter)?;
            }
            (case.changed, case.is_hidden) = (self.clock, false);
        }
        for (at, old) in before {
            let Case { mut growth, shape, .. } = self.cases[node][at].clone();
            let (walls, closure) = self.borders(node);
            let shape = growth.advance(&old, shape, walls, closure, meter)?;
            (self.cases[node][at].shape, self.cases[node][at].growth) = (shape, growth);
        }
        Ok(self.hide(node))
    }

    /// Hides the cases that a changed one holds. Returns whether any has changed.
    fn hide(&mut self, node: usize) -> bool {
        let cases = &mut self.cases[node];
        let changed: Vec<usize> =
            (0..cases.len()).filter(|&at| cases[at].changed == self.clock).collect();
        for &at in &changed {
            for other in (0..cases.len()).filter(|&other| other != at) {
                if !cases[at].is_hidden && cases[at].shape.contains(&cases[other].shape.generators)
                {
                    cases[other].is_hidden = true;
                }
            }
        }
        !changed.is_empty()
    }

    /// Cuts each case down to the hull of what lands in it. Returns whether any shrank.
    fn shrink(&mut self, node: usize, meter: &mut Meter<'_>) -> Work<bool> {
        let mut hulls: Vec<Option<Polyhedron>> = vec![None; self.cases[node].len()];
        for (branches, image) in self.arrivals(node, 0, meter)? {
            let Some(shape) = Polyhedron::spanned(image, meter)?.rounded(meter)? else { continue };
            // Rounding is not monotone, so a smaller source may land elsewhere.
            let Some(at) = self.holder(node, branches, &shape.generators) else { return Ok(false) };
            hulls[at] = Some(match hulls[at].take() {
                Some(hull) => hull.join(shape.generators, meter)?,
                None => shape,
            });
        }
        let mut shrank = false;
        for (case, hull) in self.cases[node].iter_mut().zip(hulls).filter(|it| !it.0.is_hidden) {
            shrank |= hull.as_ref().is_none_or(|it| !it.contains(&case.shape.generators));
            match hull {
                Some(hull) => case.shape = hull,
                None => case.is_hidden = true,
            }
        }
        Ok(shrank)
    }
}
