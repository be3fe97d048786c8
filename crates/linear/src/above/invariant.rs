//! A closed table of polyhedra, and what can be read off it.

use pvas_certificate::{Callee, Context, Fact, Formula, Linear, Polyhedra, Quantity, Subject};
use pvas_model::{CounterId, Int, Machine, StateId, Target};
use rustc_hash::FxHashSet;

use super::fixpoint::solve;
use super::graph::{Graph, Kind};
use super::setting::{Calls, Setting};
use super::space::Space;
use super::trim::{prove_polyhedra, trim};
use crate::convex::{Polyhedron, Side};
use crate::exact::{prove, upper_bound};
use crate::vector::{axis, primitive};
use crate::{Meter, Work};

/// The most minima in a formula. More are joined into one.
const MINIMA: usize = 4;

/// Polyhedra that hold every reachable configuration.
pub struct Invariant<'a> {
    space: Space<'a>,
    table: Polyhedra,
    /// The polyhedra of the contexts that are reached.
    shapes: Vec<(StateId, Polyhedron)>,
}

/// The entries of the procedures whose summaries let a counter grow from one value without bound.
fn wild(space: &Space<'_>, graph: &Graph, shapes: &[Vec<Polyhedron>]) -> FxHashSet<StateId> {
    let is_endless = |ray: &Vec<Int>| {
        ray[0].is_zero()
            && ray[space.height() + 1..].iter().all(Int::is_zero)
            && space.now().all(|at| ray[space.entry(at)].is_zero())
            && space.now().any(|at| ray[at].is_positive())
    };
    let exits = graph.nodes.iter().zip(shapes).filter(|(node, shapes)| {
        graph.contexts[node.context].kind == Kind::Summary
            && !space.machine.pops(node.state).is_empty()
            && shapes.iter().flat_map(|it| it.generators.halves()).any(|it| is_endless(&it))
    });
    exits.map(|(node, _)| graph.contexts[node.context].entry).collect()
}

impl<'a> Invariant<'a> {
    /// Finds polyhedra for all initial values of the `varied` counters. `None` if `setting` asks
    /// for symbols or unrolling, and the machine has no use for it.
    pub fn find(
        machine: &'a Machine,
        varied: &'a [CounterId],
        setting: &'a Setting,
        meter: &mut Meter<'_>,
    ) -> Work<Option<Invariant<'a>>> {
        let space = Space::new(machine, setting, varied);
        if setting.symbolic && !space.is_symbolic() {
            return Ok(None);
        }
        let mut graph = Graph::new(machine, setting.calls, &FxHashSet::default(), meter)?;
        let mut shapes = solve(&space, &graph, setting, meter)?;
        if let Calls::Unrolled(_) = setting.calls {
            let wild = wild(&space, &graph, &shapes);
            if wild.is_empty() {
                return Ok(None);
            }
            graph = Graph::new(machine, setting.calls, &wild, meter)?;
            shapes = solve(&space, &graph, setting, meter)?;
        }
        Ok(Some(Invariant::export(space, varied, &graph, shapes)))
    }

    fn export(
        space: Space<'a>,
        varied: &[CounterId],
        graph: &Graph,
        shapes: Vec<Vec<Polyhedron>>,
    ) -> Invariant<'a> {
        let mut facts = vec![Vec::new(); graph.contexts.len()];
        let mut reached = Vec::new();
        let is_summary = |context: usize| graph.contexts[context].kind == Kind::Summary;
        for (node, shape) in graph
            .nodes
            .iter()
            .zip(shapes)
            .flat_map(|(it, all)| all.into_iter().map(move |shape| (it, shape)))
        {
            let constraints = shape.constraints.halves().filter_map(|it| space.export(&it));
            facts[node.context].push(Fact(node.state, constraints.collect()));
            reached.extend((!is_summary(node.context)).then_some((node.state, shape)));
        }
        let mut order: Vec<usize> = (0..facts.len()).filter(|&it| !facts[it].is_empty()).collect();
        order.sort_by_key(|&context| is_summary(context));
        let mut numbers = vec![None; facts.len()];
        order.iter().enumerate().for_each(|(number, &context)| numbers[context] = Some(number));
        let renumbered = |&Callee { edge, context, summary }: &Callee| {
            Some(Callee { edge, context: numbers[context]?, summary: numbers[summary]? })
        };
        let context = |&context: &usize| {
            let mut facts = std::mem::take(&mut facts[context]);
            let mut calls: Vec<_> =
                graph.contexts[context].calls.iter().filter_map(renumbered).collect();
            facts.sort_by_key(|fact| fact.0);
            calls.sort_by_key(|call| call.edge);
            Context { facts, calls }
        };
        let table = Polyhedra {
            varied: varied.to_vec(),
            contexts: order.iter().map(context).collect(),
            reached: order.partition_point(|&context| !is_summary(context)),
            ..Polyhedra::default()
        };
        Invariant { space, table, shapes: reached }
    }

    fn facts(&self) -> impl Iterator<Item = &Fact> {
        self.table.contexts[..self.table.reached].iter().flat_map(|it| &it.facts)
    }

    /// A number that the quantity does not pass.
    pub fn bound(
        &self,
        of: Quantity,
        subject: &Subject<'_>,
        meter: &mut Meter<'_>,
    ) -> Work<Option<Int>> {
        if self.space.coordinate(of).is_none() {
            return Ok(None);
        }
        let value = Linear::variable(of.position(subject.machine.dimension()));
        let mut most = Int::ZERO;
        for fact in self.facts().filter(|it| of == Quantity::Height || subject.observes(it.0)) {
            let Some(own) = upper_bound(&fact.1, &value, &most, meter)? else { return Ok(None) };
            most = own;
        }
        Ok(Some(most))
    }

    /// Whether no run reaches the target.
    pub fn excludes(
        &self,
        target: &Target,
        subject: &Subject<'_>,
        meter: &mut Meter<'_>,
    ) -> Work<bool> {
        let met = target.at_least.iter().map(|(id, least)| Linear::variable(id.index()) - least);
        for fact in self.facts().filter(|it| subject.observes(it.0) && target.admits(it.0)) {
            let both: Vec<Linear> = fact.1.iter().cloned().chain(met.clone()).collect();
            if prove(&both, &[], meter)?.is_err() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// A formula in the varied counters that the quantity does not pass.
    pub fn formula(
        &self,
        of: Quantity,
        subject: &Subject<'_>,
        meter: &mut Meter<'_>,
    ) -> Work<Option<Formula>> {
        let (space, varied) = (&self.space, &self.table.varied);
        let Some(own) = space.coordinate(of) else { return Ok(None) };
        // Each polyhedron's shadow on the quantity and the symbols, with all that lies below it.
        let is_kept = |at: usize| at == 0 || at == own || at > space.height();
        let mut shadows = Vec::new();
        for (_, shape) in
            self.shapes.iter().filter(|it| of == Quantity::Height || subject.observes(it.0))
        {
            let mut generators = shape.generators.map(|generator| {
                let kept = |at: usize| if is_kept(at) { generator[at].clone() } else { Int::ZERO };
                primitive((0..space.length).map(kept).collect())
            });
            generators.rays.insert(0, axis(space.length, own, -1));
            let dropped = (0..space.length).filter(|&at| !is_kept(at));
            generators.flats.extend(dropped.map(|at| axis(space.length, at, 1)));
            shadows.push(Polyhedron::spanned(generators, meter)?);
        }
        let variable = of.position(subject.machine.dimension());
        let first = 2 * (subject.machine.dimension() + 1);
        let minimum = |shadow: &Polyhedron| {
            let borders = shadow.constraints.rays.iter().filter(|it| it[own].is_negative());
            let quotient = |border: Linear| {
                let initial = border.terms().iter().filter(|it| it.0 >= first);
                let terms = initial.map(|(at, factor)| (at - first, factor.clone())).collect();
                (Linear::new(terms, border.constant.clone()), -border.coefficient(variable))
            };
            borders.filter_map(|it| space.export(it)).map(quotient).collect::<Vec<_>>()
        };
        let mut formula = Formula(shadows.iter().map(minimum).collect());
        if formula.0.iter().any(Vec::is_empty) {
            return Ok(None);
        }
        formula = crate::formulas::simplified(formula, varied, meter)?;
        if formula.0.len() > MINIMA {
            let all = shadows.iter().flat_map(|it| it.generators.halves()).collect();
            formula = Formula(vec![minimum(&Polyhedron::spanned(Side::of_rays(all), meter)?)]);
        }
        Ok((!formula.0.iter().any(Vec::is_empty)).then_some(formula))
    }

    /// The proof of these bounds and excluded targets, unless a refutation is not found.
    pub fn proof(
        &self,
        bounds: Vec<(Quantity, Formula)>,
        excluded: Vec<usize>,
        subject: &Subject<'_>,
        meter: &mut Meter<'_>,
    ) -> Work<Option<Polyhedra>> {
        let table = Polyhedra { bounds, excluded, ..self.table.clone() };
        // Borders with large coefficients are mostly accidents of the hull, and explain nothing.
        let mut plain = table.clone();
        for fact in plain.contexts.iter_mut().flat_map(|it| &mut it.facts) {
            fact.1.retain(|it| it.terms().iter().all(|(_, factor)| factor.bits() <= 6));
        }
        let plain = if plain == table { None } else { prove_polyhedra(plain, subject, meter)? };
        let whole = if plain.is_some() { plain } else { prove_polyhedra(table, subject, meter)? };
        let Some(whole) = whole else { return Ok(None) };
        Ok(prove_polyhedra(trim(&whole, subject), subject, meter)?.or(Some(whole)))
    }
}
