//! What the queries still ask for, and how runs are handed in.

use std::sync::Arc;

use pvas_certificate::{Argument, Descent, Knowledge, Proof, Run, Thesis, Visit, reply};
use pvas_model::{Condition, Int, Query, RuleId, Sum, Value, Workflow, evaluate};
use pvas_runs::Counts;
use rustc_hash::FxHashSet;

use crate::data::game::{Formula, Game, shorten};
use crate::race::{Lane, Question, Task, Work};

/// The most transitions at which a strategy aims in one round.
const BATCH: usize = 24;

pub(crate) type Goal = Arc<Condition>;

pub(crate) struct Agenda<'a> {
    queries: &'a [Query],
    /// The token game, if the machine has one.
    pub game: Option<Game>,
    /// For each workflow, weights that may show that it can always end, with what they need.
    descents: Vec<(Descent, Goal)>,
}

/// What is not known yet.
#[derive(Default)]
pub(super) struct Open<'a> {
    /// Conditions to reach or to rule out.
    pub goals: Vec<Goal>,
    /// Rules to fire or to rule out.
    pub rules: Vec<RuleId>,
    /// Sums, each with the greatest value that is reached and the least that is not passed.
    pub sums: Vec<(&'a Sum, Option<Int>, Option<Int>)>,
    /// Workflows that are not known to be able to end always.
    pub workflows: Vec<&'a Workflow>,
    /// Conditions that are worth ruling out, but not reaching.
    pub lemmas: Vec<Goal>,
}

impl Open<'_> {
    fn want(&mut self, goal: &Goal, known: &Knowledge) {
        match &**goal {
            _ if known.is_reachable(goal).is_some() => {}
            Condition::Fireable(rules) if rules.len() == 1 => self.rules.push(rules[0]),
            _ => self.goals.push(goal.clone()),
        }
    }

    /// Conditions for strategies that take one at a time: all goals, values that would narrow the
    /// range of a sum, and some of the rules, which differ from round to round.
    pub fn aims(&self, round: usize) -> Vec<Goal> {
        let mut aims = self.goals.clone();
        for (sum, lower, upper) in &self.sums {
            let Some(next) = lower.as_ref().map(|it| it + Int::ONE) else { continue };
            let far = match upper {
                Some(most) => vec![most.clone(), (&next + most).div_floor(&2.into())],
                None => vec![&next + (next.abs() + Int::ONE) * Int::from(7)],
            };
            let at_least = |least| Arc::new(Condition::AtLeast((*sum).clone(), least));
            aims.extend(far.into_iter().chain([next]).map(at_least));
        }
        let rules = self.rules.iter().cycle().skip(round * BATCH % self.rules.len().max(1));
        let rules = rules.take(BATCH.min(self.rules.len()));
        aims.extend(rules.map(|&rule| Arc::new(Condition::Fireable(vec![rule]))));
        let mut seen = FxHashSet::default();
        aims.retain(|aim| seen.insert(aim.clone()));
        aims
    }

    /// The rounds of [`aims`](Self::aims) in which every rule has its turn.
    pub fn batches(&self) -> usize {
        self.rules.len().div_ceil(BATCH).max(1)
    }
}

impl<'a> Agenda<'a> {
    /// The agenda of a task that is about queries.
    pub fn new(task: &'a Task<'a>) -> Option<Agenda<'a>> {
        let Question::Query(queries) = task.question() else { return None };
        let descent = |query: &Query| {
            let Query::Sound(Ok(workflow)) = query else { return None };
            let descent = super::descent::propose(task.system, workflow);
            let standstill = Arc::new(descent.standstill(task.system));
            Some((descent, standstill))
        };
        let descents = queries.iter().filter_map(descent).collect();
        Some(Agenda { queries, game: Game::new(&task.machine), descents })
    }

    /// Whether runs of the token game are runs of the machine.
    pub fn is_exact(&self) -> bool {
        self.game.as_ref().is_some_and(|game| game.is_exact)
    }

    pub(super) fn game(&self) -> &Game {
        self.game.as_ref().expect("the row applies only with a token game")
    }

    pub(super) fn open(&self, lane: &mut Lane<'_>) -> Work<Open<'a>> {
        let (known, mut open, mut work) = (lane.known(), Open::default(), 0);
        for query in self.queries {
            match query {
                Query::Possibly(goal) | Query::Never(goal) => open.want(goal, &known),
                Query::Each(goals) => {
                    goals.iter().for_each(|goal| open.want(goal, &known));
                    work += 5 * goals.len();
                }
                _ if reply(query, &known).is_whole => {}
                Query::Max(sum, _) => {
                    let (lower, upper) = known.range(sum);
                    open.sums.push((sum, lower.as_ref().and_then(Value::finite).cloned(), upper));
                }
                Query::Sound(Ok(workflow)) => {
                    if !known.shows(&Thesis::WithinReach(workflow.end.clone())) {
                        open.want(&workflow.stuck, &known);
                        open.workflows.push(workflow);
                    }
                    let goals = [&workflow.overfull].into_iter().chain(&workflow.transitions);
                    goals.for_each(|goal| open.want(goal, &known));
                    work += 10 * workflow.transitions.len();
                }
                Query::Sound(Err(_)) => {}
            }
        }
        let lemmas = self.descents.iter().map(|it| &it.1).filter(|_| !open.workflows.is_empty());
        open.lemmas = lemmas.filter(|it| known.is_reachable(it).is_none()).cloned().collect();
        drop(known);
        lane.tick(work + 200 * self.queries.len()).map(|()| open)
    }

    /// Hands in what needs no search: the initial configuration, and a look at the arcs.
    pub fn begin(&self, lane: &mut Lane<'_>) -> Work {
        if self.queries.iter().any(|query| matches!(query, Query::Sound(Err(_)))) {
            lane.submit(Proof::Query(Argument::Shape))?;
        }
        let machine = &lane.task.machine;
        let pushes = machine.edge_count() - lane.task.system.stack.len()..machine.edge_count();
        let pushes: Vec<_> = pushes.map(pvas_model::EdgeId::new).collect();
        let run = pvas_runs::fold(machine, &pushes, Counts::Kept, &mut |work| lane.tick(work))?;
        self.report(run, lane).map(drop)
    }

    /// Hands in the descents whose standstill is ruled out.
    pub(super) fn conclude(&self, lane: &mut Lane<'_>) -> Work {
        for (descent, standstill) in &self.descents {
            if lane.known().is_reachable(standstill) == Some(false) {
                lane.submit(Proof::Query(Argument::Descent(descent.clone())))?;
            }
        }
        Ok(())
    }

    /// Hands in a run, which may well be wrong, with all that is open and holds at its end.
    /// Returns whether it was news.
    pub(super) fn report(&self, run: Run, lane: &mut Lane<'_>) -> Work<bool> {
        let task = lane.task;
        let Ok(end) = Visit::end(&run, &task.subject()) else { return Ok(false) };
        let open = self.open(lane)?;
        let rules = open.rules.iter().map(|&rule| Arc::new(Condition::Fireable(vec![rule])));
        let mut meets: Vec<Goal> = open.goals.into_iter().chain(open.lemmas).chain(rules).collect();
        meets.retain(|goal| goal.holds(task.system, &end));
        for (sum, lower, _) in open.sums {
            let value = Some(evaluate(sum, &end.counters)).filter(|it| Some(it) > lower.as_ref());
            meets.extend(value.map(|it| Arc::new(Condition::AtLeast(sum.clone(), it))));
        }
        let work = 30 * run.size() + 5 * task.machine.dimension();
        let news = lane.attempt(Proof::Query(Argument::Visit(Visit { run, meets })))?;
        lane.tick(work).map(|()| news)
    }

    /// Hands in a path of the token game, once it is cut down to what `is_goal` needs.
    pub(super) fn report_path(
        &self,
        path: Vec<u32>,
        is_goal: impl Fn(&[i64], &mut usize) -> bool,
        lane: &mut Lane<'_>,
    ) -> Work<bool> {
        let path = shorten(self.game(), path, is_goal, lane)?;
        self.report_as_it_is(&path, lane)
    }

    /// Hands in a path to the one condition of a formula. Of a sum it keeps the value.
    pub(super) fn report_aim(
        &self,
        path: Vec<u32>,
        formula: &Formula,
        lane: &mut Lane<'_>,
    ) -> Work<bool> {
        let mut end = self.game().initial.clone();
        path.iter().for_each(|&transition| self.game().shift(&mut end, transition, 1));
        let is_goal = |marking: &[i64], work: &mut usize| match formula.sums[..] {
            [form] => formula.value(form, marking) >= formula.value(form, &end),
            _ => formula.holds(formula.outputs[0], marking, work),
        };
        self.report_path(path, is_goal, lane)
    }

    pub(super) fn report_as_it_is(&self, path: &[u32], lane: &mut Lane<'_>) -> Work<bool> {
        let run = self.game().run(&lane.task.machine, path, &mut |work| lane.tick(work))?;
        self.report(run, lane)
    }
}

/// The formula of one aim, with its sum if it is just a comparison.
pub(super) fn formula(aim: &Condition, task: &Task<'_>) -> Formula {
    let sum = if let Condition::AtLeast(sum, _) = aim { Some(sum) } else { None };
    Formula::new(task, [aim], sum.as_slice())
}
