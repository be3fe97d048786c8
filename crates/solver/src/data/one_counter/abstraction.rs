//! The ω-facts of a widened one-counter table as a weighted graph: displacements, then ranks.

use pvas_certificate::{self as certificate, FactId, Link, Proof, Ranking};
use pvas_model::{CounterId, EdgeId, Int, Machine, StateId, Value};

use super::cycles::{self, Arc, Cycle};
use super::maxplus::{Rule, Solution};
use super::suspect::{Kind, Suspect};
use crate::data::derivation::{Id, Origin, Piece};
use crate::data::table::{Export, Policy, Table};
use crate::race::{Halt, Lane, Work};

/// A closed, widened table of a one-counter machine, and the links that touch its ω-facts.
pub(crate) struct Abstraction {
    pub export: Export,
    /// For each context, whether it is entered with ω; and the state in which it is entered.
    large: Vec<bool>,
    entered: Vec<StateId>,
    omega: Vec<bool>,
    pub links: Vec<Link>,
}

/// What the graph of an [`Abstraction`] shows.
pub(crate) struct Examined {
    pub displacements: Solution,
    /// The ranks among descending and ascending edges, if no cycle raises the counter.
    ranks: Option<[Vec<certificate::Rank>; 2]>,
    /// Whether the stack is bounded too.
    pub stack: bool,
    pub suspects: Vec<Suspect>,
}

impl Examined {
    pub fn is_bounded(&self) -> bool {
        self.ranks.is_some()
    }
}

pub(crate) fn effect(machine: &Machine, edge: EdgeId) -> Int {
    machine.updates(edge).first().map_or(Int::ZERO, |update| update.effect.clone())
}

impl Abstraction {
    /// The abstraction of the relaxed machine's table in which every value is ω. It is the same
    /// for all weights, so the strategies share it.
    pub fn uncapped(lane: &mut Lane<'_>) -> Work<std::sync::Arc<Abstraction>> {
        let machine = lane.task.plain();
        lane.shared(|lane| {
            let control = machine.weighted(&vec![Int::ZERO; machine.dimension()]);
            let mut table = Table::new(&control, Policy::Widen(None), None, &[]);
            table.close(lane)?;
            Abstraction::new(&control, &table, lane)
        })
    }

    /// The abstraction of `table`, which is closed for `machine`.
    pub fn new(machine: &Machine, table: &Table<'_>, lane: &mut Lane<'_>) -> Work<Abstraction> {
        let export = table.export(lane)?;
        let is_omega = |fact: Id| table.value(fact, CounterId(0)).is_omega();
        let entries = || export.contexts.iter().map(|&context| table.entry(context));
        let omega: Vec<bool> = export.facts.iter().map(|&fact| is_omega(fact)).collect();
        let mut links = Vec::new();
        let walked = export.table.walk(machine, &|| false, |link| {
            let sources = match link {
                Link::Start { fact }
                | Link::Step { from: fact, .. }
                | Link::Call { site: fact, .. } => [fact; 2],
                Link::Return { site, exit, .. } => [site, exit],
            };
            let enters = matches!(link, Link::Call { entry, .. } if omega[entry.index()]);
            if enters || sources.iter().any(|fact| omega[fact.index()]) {
                links.push(link);
            }
            lane.tick(8).map_err(|Halt| certificate::Rejection::Interrupted)
        });
        walked.map_err(|_| Halt)?;
        let large = entries().map(is_omega).collect();
        let entered = entries().map(|entry| table.store.fact(entry).state).collect();
        Ok(Abstraction { export, large, entered, omega, links })
    }

    /// The equations of the displacements in large contexts, with one node for each fact.
    pub fn displacement_rules(&self, machine: &Machine) -> Vec<Rule> {
        let table = &self.export.table;
        let mut displaced = vec![false; table.fact_count()];
        let large = table.contexts().filter(|context| self.large[context.index()]);
        large
            .flat_map(|context| table.facts(context))
            .for_each(|fact| displaced[fact.index()] = true);
        let mut entered = vec![false; table.fact_count()];
        let rule = |link: &Link| {
            let (to, origin, weight) = match *link {
                Link::Start { fact } | Link::Call { entry: fact, .. } => (!std::mem::replace(
                    &mut entered[fact.index()],
                    true,
                ))
                .then_some((fact, Origin::ENTRY, Int::ZERO))?,
                Link::Step { from, edge, to } => {
                    (to, Origin::step(Id(from.0), edge), effect(machine, edge))
                }
                Link::Return { site, push, exit, pop, to, .. } => (
                    to,
                    Origin::call(Id(site.0), push, Id(exit.0), pop),
                    effect(machine, push) + effect(machine, pop),
                ),
            };
            displaced[to.index()].then(|| Rule { to: to.0, origin, weight: weight.into() })
        };
        self.links.iter().filter_map(rule).collect()
    }

    /// Looks for gaining cycles, with the effects that edges have in `machine`.
    pub fn examine(&self, machine: &Machine, lane: &mut Lane<'_>) -> Work<Examined> {
        let facts = self.omega.len();
        let displacements = Solution::new(facts, self.displacement_rules(machine), lane)?;
        let mut suspects = Vec::new();
        let (arcs, links) = self.arcs(machine, &displacements, false);
        let descending = cycles::rank(facts, &arcs, lane)?;
        for (cycles, kind) in descending.cycles.iter().zip([Kind::Descending, Kind::Stack]) {
            suspects.extend(
                cycles.iter().map(|cycle| self.suspect(kind, cycle, &arcs, &links, &displacements)),
            );
        }
        let (arcs, links) = self.arcs(machine, &displacements, true);
        let ascending = cycles::rank(facts, &arcs, lane)?;
        // A cycle of returns whose pushes gain is a descending cycle too.
        let cycles = ascending.cycles[1].iter();
        suspects.extend(
            cycles.map(|cycle| self.suspect(Kind::Ascending, cycle, &arcs, &links, &displacements)),
        );

        let bounded = suspects.iter().all(|suspect| suspect.kind == Kind::Stack);
        let stack = suspects.is_empty()
            && self.export.table.depth(|context| !self.large[context.index()]).is_some();
        let ranks = bounded.then_some([descending.ranks, ascending.ranks]);
        Ok(Examined { displacements, ranks, stack, suspects })
    }

    /// The descending or the ascending graph. Each arc comes with its link, and with whether it
    /// changes the context.
    fn arcs(
        &self,
        machine: &Machine,
        displacements: &Solution,
        ascending: bool,
    ) -> (Vec<Arc>, Vec<(&Link, bool)>) {
        let displacement =
            |fact: FactId| displacements.values[fact.index()].as_ref().unwrap_or(&Value::ZERO);
        let level =
            |effect: Value| if ascending { [Value::ZERO, effect] } else { [effect, Value::ZERO] };
        let (mut arcs, mut links) =
            (Vec::with_capacity(self.links.len()), Vec::with_capacity(self.links.len()));
        for link in &self.links {
            let mut add = |from: FactId, to: FactId, weights: [Value; 2], crosses: bool| {
                if self.omega[from.index()] {
                    arcs.push(Arc { from: from.0, to: to.0, weights });
                    links.push((link, crosses));
                }
            };
            match *link {
                Link::Step { from, edge, to } => {
                    add(from, to, level(effect(machine, edge).into()), false)
                }
                Link::Call { site, push, entry, .. } if !ascending => {
                    add(site, entry, [effect(machine, push).into(), Value::ONE], true)
                }
                Link::Return { caller, site, push, exit, pop, to } => {
                    let (push, pop) = (effect(machine, push), effect(machine, pop));
                    add(site, to, level(displacement(exit) + &(&push + &pop)), false);
                    if ascending {
                        let left = if self.large[caller.index()] {
                            displacement(site) + &push
                        } else {
                            Value::ZERO
                        };
                        add(exit, to, [left, pop.into()], true);
                    }
                }
                Link::Start { .. } | Link::Call { .. } => {}
            }
        }
        (arcs, links)
    }

    fn suspect(
        &self,
        kind: Kind,
        cycle: &Cycle,
        arcs: &[Arc],
        links: &[(&Link, bool)],
        displacements: &Solution,
    ) -> Suspect {
        let best = |fact: FactId| Piece::Run(displacements.latest[fact.index()]);
        let state = self.export.table.state(FactId(arcs[cycle[0]].from));
        let mut suspect = Suspect {
            kind,
            state,
            entry: None,
            finite: false,
            pushes: Vec::new(),
            cycle: Vec::new(),
        };
        for &at in cycle {
            match (*links[at].0, links[at].1) {
                (Link::Step { edge, .. } | Link::Call { push: edge, .. }, _) => {
                    suspect.cycle.push(Piece::Edge(edge))
                }
                (Link::Return { push, exit, pop, .. }, false) => {
                    suspect.cycle.extend([Piece::Edge(push), best(exit), Piece::Edge(pop)])
                }
                (Link::Return { caller, site, push, pop, .. }, true) => {
                    suspect.finite = !self.large[caller.index()];
                    suspect.entry = Some(self.entered[caller.index()]);
                    let before = if suspect.finite {
                        Piece::Run(self.export.facts[site.index()])
                    } else {
                        best(site)
                    };
                    suspect.pushes.extend([Piece::Edge(push), before]);
                    suspect.cycle.push(Piece::Edge(pop));
                }
                (Link::Start { .. }, _) => {}
            }
        }
        suspect.pushes.reverse();
        suspect
    }

    /// The proof of what `examined` shows, if it shows that the sum under `weights` is bounded.
    pub fn proof(
        &self,
        examined: &mut Examined,
        weights: Vec<Int>,
        retired: &[(StateId, u32)],
    ) -> Option<Proof> {
        let [mut descending, ascending] = examined.ranks.take()?;
        if !examined.stack {
            // The second level counts pushes, which only the claim about the stack needs.
            descending.iter_mut().for_each(|rank| (rank.2, rank.3) = (0, Int::ZERO));
        }
        let mut table = self.export.table.clone();
        table.retired = retired.to_vec();
        Some(Proof::Ranking(Ranking {
            weights,
            large: table.contexts().filter(|context| self.large[context.index()]).collect(),
            table,
            displacements: examined
                .displacements
                .values
                .iter()
                .map(|it| it.clone().unwrap_or(Value::ZERO))
                .collect(),
            descending,
            ascending,
            stack: examined.stack,
        }))
    }
}
