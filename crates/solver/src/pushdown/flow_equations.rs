//! Upper bounds and unreachable targets from the flow equations of the system's grammar.
//!
//! The equations are solved through their dual, one column at a time. For given weights, max-plus
//! equations give the greatest weighted sum in each state when counters may go negative. If that is
//! too much, the run or the growing pattern behind it becomes a constraint on the next weights.

use pvas_certificate::{Flow, Link, Proof, Quantity, Run, Upper};
use pvas_model::{Int, Machine, StateId, Target, Value};

use super::Job;
use crate::data::derivation::{Id, NO_EDGE, Origin, Piece, assemble};
use crate::data::one_counter::weights::{ROUNDS, effects, first_constraints, first_feasible, unit};
use crate::data::one_counter::{Abstraction, Rule, Solution, effect};
use crate::race::{Lane, Work};

/// The strategy. It ends once it has tried each target and each counter.
pub(crate) fn run(job: &Job<'_>, lane: &mut Lane<'_>) -> Work {
    let machine = job.machine;
    let nothing = vec![Int::ZERO; machine.dimension()];
    let search = Search { job, abstraction: &*Abstraction::uncapped(lane)? };
    for (position, target) in job.task.targets().iter().enumerate() {
        if !lane.known().is_excluded(position) {
            search.refine(Some(target), &nothing, lane)?;
        }
    }
    for counter in machine.counters().filter(|&counter| job.concerns(Quantity::Counter(counter))) {
        let known = lane.known();
        let is_open = *known.upper(Quantity::Counter(counter)) >= Upper::Finite
            && !known.is_exact(Quantity::Counter(counter));
        drop(known);
        if is_open {
            search.refine(None, &unit(machine, counter), lane)?;
        }
    }
    Ok(())
}

struct Search<'a> {
    job: &'a Job<'a>,
    abstraction: &'a Abstraction,
}

impl Search<'_> {
    /// Searches for weights, from `least` up, that refute `target`, or with none bound every state.
    fn refine(&self, target: Option<&Target>, least: &[Int], lane: &mut Lane<'_>) -> Work {
        let machine = self.job.machine;
        let mut wanted = vec![Int::ZERO; machine.dimension()];
        target
            .iter()
            .flat_map(|it| &it.at_least)
            .for_each(|(counter, least)| wanted[counter.index()] = least.clone());
        let matters = |state: StateId| {
            self.job.observes(state) && target.is_none_or(|target| target.admits(state))
        };
        let mut constraints = first_constraints(machine);
        let mut weights = least.to_vec();
        for _ in 0..ROUNDS + 2 * machine.dimension() {
            let solution = self.solve(&machine.weighted(&weights), lane)?;
            let table = &self.abstraction.export.table;
            let entry = |context: pvas_certificate::ContextId| table.fact_count() + context.index();
            let value = |node: usize| solution.values[node].clone().unwrap_or(Value::ZERO);
            let facts = table
                .contexts()
                .flat_map(|context| table.facts(context).map(move |fact| (entry(context), fact)));
            let facts = facts
                .filter(|(_, fact)| matters(table.state(*fact)))
                .map(|(entry, fact)| [entry, fact.index()]);
            let worst = facts.map(|nodes| (&value(nodes[0]) + &value(nodes[1]), nodes)).max();
            let too_much = target.map_or(Value::Omega, |_| {
                weights.iter().zip(&wanted).map(|(y, t)| y * t).sum::<Int>().into()
            });
            let Some((most, nodes)) = worst.filter(|(most, _)| *most >= too_much) else {
                let entries = table.contexts().map(|context| value(entry(context))).collect();
                let displacements = (0..table.fact_count()).map(value).collect();
                return lane
                    .submit(Proof::Flow(Flow {
                        weights,
                        table: table.clone(),
                        entries,
                        displacements,
                    }))
                    .map(drop);
            };
            let records = nodes.map(|node| solution.latest[node]);
            let cure = match records.iter().find_map(|&record| solution.pattern_below(record)) {
                Some(pattern) => {
                    (effect_of(machine, &solution, &pattern.sides().concat(), lane)?, Int::ZERO)
                }
                None if most.is_omega() => return Ok(()),
                None => {
                    let gains = effect_of(machine, &solution, &records.map(Piece::Run), lane)?;
                    let excess = machine.counters().map(|id| {
                        machine.least_initial(id) + &gains[id.index()] - &wanted[id.index()]
                    });
                    (excess.collect(), -Int::ONE)
                }
            };
            let Some(next) = first_feasible(&mut constraints, vec![cure], least, lane)? else {
                break;
            };
            weights = next;
        }
        Ok(())
    }

    /// The displacement of each fact, and then the greatest sum at the entry of each context.
    fn solve(&self, summed: &Machine, lane: &mut Lane<'_>) -> Work<Solution> {
        let table = &self.abstraction.export.table;
        let entry = |context: usize| Id::new(table.fact_count() + context);
        let mut rules = self.abstraction.displacement_rules(summed);
        rules.push(Rule {
            to: entry(0).0,
            origin: Origin::ENTRY,
            weight: summed.greatest_initial(pvas_model::CounterId(0)),
        });
        for link in &self.abstraction.links {
            if let Link::Call { caller, site, push, callee, .. } = *link {
                let origin = Origin::call(entry(caller.index()), NO_EDGE, Id(site.0), push);
                rules.push(Rule {
                    to: entry(callee.index()).0,
                    origin,
                    weight: effect(summed, push).into(),
                });
            }
        }
        lane.tick(4 * summed.edge_count())?;
        Solution::new(table.fact_count() + table.context_count(), rules, lane)
    }
}

/// The sum of the effects of `pieces`, which need not form a run.
fn effect_of(
    machine: &Machine,
    solution: &Solution,
    pieces: &[Piece],
    lane: &mut Lane<'_>,
) -> Work<Vec<Int>> {
    let mut run = Run::default();
    let [items] = assemble(solution, [pieces], &Value::ONE, &mut run, lane)?;
    let mut total = vec![Int::ZERO; machine.dimension()];
    lane.tick(50 + 10 * (run.size() + items.len()))?;
    let mut evaluator = pvas_certificate::Evaluator::of(machine, &run.nodes)
        .map_err(|_too_large| crate::race::Halt)?;
    for item in items {
        let transfers = evaluator.transfers(&[item]).map_err(|_| crate::race::Halt)?;
        total
            .iter_mut()
            .zip(effects(machine.dimension(), transfers))
            .for_each(|(sum, effect)| *sum += &effect);
    }
    Ok(total)
}
