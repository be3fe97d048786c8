//! Breadth-first search through every marking. It finds the shortest runs, and if it ends, it
//! answers every query.

use std::sync::Arc;

use pvas_certificate::{Argument, Listing, Proof, Table, TableBuilder, Thesis, Visit};
use pvas_model::{Condition, CounterId, Int, StateId, Workflow};
use rustc_hash::FxHashMap;

use super::agenda::{Agenda, Open};
use crate::data::game::{Formula, Tree};
use crate::data::lists::Lists;
use crate::race::{Halt, Lane, Work};

/// With more values than this in all markings together, the table would take gigabytes.
const MOST_CELLS: usize = 250_000_000;
/// The nodes between two looks at what is open.
const PERIOD: usize = 1 << 12;

struct Search<'a> {
    agenda: &'a Agenda<'a>,
    tree: Tree<'a>,
    /// For each transition, the first node that enables it.
    enabling: Vec<Option<usize>>,
    cells: usize,
}

impl Search<'_> {
    /// Expands the nodes from `first` on until there is other news, and hands in what they reach.
    /// Returns the next node.
    fn expand(&mut self, first: usize, lane: &mut Lane<'_>) -> Work<usize> {
        let (revision, open) = (lane.task.revision(), self.agenda.open(lane)?);
        let sums: Vec<_> = open.sums.iter().map(|it| it.0).collect();
        let formula = Formula::new(lane.task, open.goals.iter().map(|it| &**it), &sums);
        lane.tick(30 * formula.size())?;
        let (tree, mut outputs, mut enabled) =
            (&mut self.tree, formula.outputs.clone(), Vec::new());
        let (mut records, mut node) = (vec![(i64::MIN, 0); sums.len()], first);
        let is_due = |node: usize| {
            node.is_multiple_of(PERIOD)
                && (node >= 2 * first || lane.task.revision() > revision + 2)
        };
        while node < tree.len() && (node == first || !is_due(node)) {
            tree.go_to(node);
            let mut work = std::mem::take(&mut tree.work);
            let count = outputs.len();
            outputs.retain(|&output| !formula.holds(output, &tree.marking, &mut work));
            if outputs.len() < count {
                self.agenda.report_as_it_is(&tree.path(node), lane)?;
            }
            for (record, &form) in records.iter_mut().zip(&formula.sums) {
                let value = formula.value(form, &tree.marking);
                *record = if value > record.0 { (value, node) } else { *record };
                work += 1 + formula.forms[form].len() / 8;
            }
            tree.list(&mut enabled);
            for &transition in &enabled {
                self.enabling[transition as usize].get_or_insert(node);
                _ = tree.add(transition);
            }
            node += 1;
            if node % 64 == 0 {
                self.cells += 64 * (tree.marked().count() + 1);
                lane.holds(32 * tree.len());
                if self.cells / node * tree.len() > MOST_CELLS {
                    return Err(Halt);
                }
            }
            lane.tick(work + work / 2)?;
        }
        for (&(value, at), sum) in records.iter().zip(&open.sums) {
            if Some(Int::from(value)) > sum.1 {
                self.agenda.report_as_it_is(&tree.path(at), lane)?;
            }
        }
        for rule in open.rules {
            if let Some(at) = self.enabling[rule.index()].filter(|_| !lane.known().is_fired(rule)) {
                self.agenda.report_as_it_is(&[tree.path(at), vec![rule.0]].concat(), lane)?;
            }
        }
        Ok(node)
    }

    fn table(&mut self, lane: &mut Lane<'_>) -> Work<Table> {
        let (tree, machine) = (&mut self.tree, &lane.task.machine);
        let dimension = machine.dimension();
        let state = |tree: &Tree<'_>| tree.marked().last().map_or(0, |it| it - dimension);
        let mut order: Vec<(usize, usize)> = (0..tree.len()).map(|node| (0, node)).collect();
        for (own, node) in order.iter_mut().filter(|_| machine.state_count() > 1) {
            tree.go_to(*node);
            *own = state(tree);
            lane.tick(std::mem::take(&mut tree.work))?;
        }
        order.sort_unstable();
        let mut table = TableBuilder::default();
        table.context();
        for (state, node) in order {
            tree.go_to(node);
            let counters = tree.marked().take_while(|&place| place < dimension);
            let value = |at: usize| (CounterId::new(at), Int::from(tree.marking[at]).into());
            table.fact(StateId::new(state), counters.map(value));
            lane.tick(std::mem::take(&mut tree.work) + 5)?;
        }
        let mut table = table.finish().map_err(|_| Halt)?;
        table.exact = machine.counters().collect();
        Ok(table)
    }

    /// The first node from which the workflow cannot end, if there is one. Once all are known.
    fn endless(&mut self, workflow: &Workflow, lane: &mut Lane<'_>) -> Work<Option<usize>> {
        let (tree, formula) = (&mut self.tree, Formula::new(lane.task, [&*workflow.end], &[]));
        let (mut nodes, mut steps) = (FxHashMap::default(), Vec::new());
        let (mut pending, mut enabled) = (Vec::new(), Vec::new());
        for node in 0..tree.len() {
            tree.go_to(node);
            nodes.insert(tree.hash(), node);
            pending
                .extend(formula.holds(formula.outputs[0], &tree.marking, &mut 0).then_some(node));
            tree.list(&mut enabled);
            steps.extend(enabled.iter().filter_map(|&it| Some((tree.add(it).err()?, node))));
            lane.holds(64 * tree.len() + 24 * steps.len());
            lane.tick(std::mem::take(&mut tree.work) + 20)?;
        }
        let before = Lists::new(tree.len(), || steps.iter().map(|(to, from)| (nodes[to], *from)));
        let mut can_end = vec![false; tree.len()];
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut can_end[node], true) {
                pending.extend(&before[node]);
            }
        }
        Ok(can_end.iter().position(|can| !can))
    }

    /// What the whole list shows of all that is open.
    fn theses(&mut self, open: &Open<'_>, lane: &mut Lane<'_>) -> Work<Vec<Thesis>> {
        let above = |(sum, lower, _): &(&Vec<_>, Option<Int>, _)| {
            Some(Condition::AtLeast((*sum).clone(), lower.as_ref()? + Int::ONE))
        };
        let dead = (!open.rules.is_empty()).then(|| Condition::Fireable(open.rules.clone()));
        let more = open.sums.iter().filter_map(above).chain(dead).map(Arc::new);
        let mut theses: Vec<Thesis> =
            open.goals.iter().cloned().chain(more).map(Thesis::Unreachable).collect();
        for workflow in &open.workflows {
            let Some(node) = self.endless(workflow, lane)? else {
                theses.push(Thesis::WithinReach(workflow.end.clone()));
                continue;
            };
            let (tree, task) = (&mut self.tree, lane.task);
            tree.go_to(node);
            let counters = tree.marked().take_while(|&place| place < task.machine.dimension());
            let marking: Vec<_> =
                counters.map(|at| (CounterId::new(at), tree.marking[at].into())).collect();
            let there = Arc::new(Condition::marking(task.system, &marking, true));
            let run =
                self.agenda.game().run(&task.machine, &tree.path(node), &mut |it| lane.tick(it))?;
            lane.submit(Proof::Query(Argument::Visit(Visit { run, meets: vec![there.clone()] })))?;
            theses.push(Thesis::OutOfReach(there, workflow.end.clone()));
        }
        Ok(theses)
    }
}

pub(crate) fn run(agenda: &Agenda<'_>, lane: &mut Lane<'_>) -> Work {
    let net = agenda.game();
    let enabling = vec![None; net.transition_count()];
    let mut search = Search { agenda, tree: Tree::new(net, |_| true), enabling, cells: 0 };
    let mut next = 0;
    while next < search.tree.len() {
        next = search.expand(next, lane)?;
    }
    // From here on the work is sure to pay.
    lane.set_share(64);
    let open = agenda.open(lane)?;
    let listing = Listing { theses: search.theses(&open, lane)?, table: search.table(lane)? };
    drop(search);
    lane.attempt(Proof::Query(Argument::Listing(listing))).map(drop)
}
