//! Asks the other questions' strategies, which know stacks, resets and numbers of any size.
//!
//! A condition becomes the target of the checker's observer. A sum without a bound is a matter for
//! `bounds`. Each such analysis gets a budget of work, and the budgets grow round by round.

use std::sync::Arc;

use pvas_certificate::{Argument, Certificate, Item, Node, Observer, Part, Proof, Run};
use pvas_model::{EdgeId, System};
use rustc_hash::FxHashSet;

use super::agenda::{Agenda, Goal};
use crate::race::{Lane, Outcome, Question, Request, Stop, Work};

/// The work that one analysis gets in the first round.
const FIRST_BUDGET: u64 = 1 << 17;

/// Runs an analysis. It is passed in, since the table of strategies lies above this module.
pub(crate) type Analyse = fn(&System, Request) -> Option<(Outcome, u64)>;

struct Asker {
    analyse: Analyse,
    budget: u64,
}

impl Asker {
    /// The certificate of an analysis, and whether more work could add to it.
    fn ask(
        &self,
        system: &System,
        question: Question,
        lane: &mut Lane<'_>,
    ) -> Work<(Option<Certificate>, bool)> {
        let mut request = Request::new(question);
        if request.question == Question::Cover {
            request.targets.clone_from(&system.targets);
        }
        request.limits = lane.task.watch.within(self.budget);
        let Some((outcome, work)) = (self.analyse)(system, request) else {
            return Ok((None, false));
        };
        // The others get their turns for the time that this took.
        let size: usize = system.rules.iter().map(|rule| 100 + 50 * rule.updates.len()).sum();
        (0..(work as usize + size + 20_000) >> 12).try_for_each(|_| lane.tick(1 << 12))?;
        Ok((Some(outcome.certificate), outcome.stop == Some(Stop::Time)))
    }

    /// Returns whether more work could settle the goal.
    fn observe(&self, agenda: &Agenda<'_>, goal: &Goal, lane: &mut Lane<'_>) -> Work<bool> {
        let model = lane.task.system;
        let Ok(system) = Observer::system(model, goal) else { return Ok(false) };
        let (certificate, is_cut) = self.ask(&system, Question::Cover, lane)?;
        let Some(Certificate { claims, proofs, .. }) =
            certificate.filter(|it| !it.claims.is_empty())
        else {
            return Ok(is_cut);
        };
        let is_reached = claims.contains(&pvas_certificate::Claim::Coverable);
        for proof in proofs.iter().filter(|_| is_reached) {
            if let Proof::Run(run) = &**proof {
                agenda
                    .report(own_run(run, model, &system, lane.task.machine.edge_count()), lane)?;
            }
        }
        if lane.known().is_reachable(goal).is_none() {
            let observer = Observer { goal: goal.clone(), is_reached, proofs };
            lane.attempt(Proof::Query(Argument::Observer(observer)))?;
        }
        Ok(false)
    }

    /// Hands in what is found about the model's own counters. Returns whether there may be more.
    fn bound(&self, question: Question, lane: &mut Lane<'_>) -> Work<bool> {
        let (certificate, is_cut) = self.ask(lane.task.system, question, lane)?;
        for proof in certificate.into_iter().flat_map(|it| it.proofs) {
            lane.attempt(Arc::unwrap_or_clone(proof))?;
        }
        Ok(is_cut)
    }
}

/// A run of the observer's system without the steps of its test. The model has `edges` edges.
fn own_run(run: &Run, model: &System, system: &System, edges: usize) -> Run {
    let (rules, added) = (model.rules.len(), system.rules.len() - model.rules.len());
    let bottom = (system.stack.len() > model.stack.len()).then(|| edges - model.stack.len());
    let edge = |at: usize| match at.checked_sub(added).filter(|&own| own >= rules) {
        _ if at < rules => Some(at),
        Some(own) if bottom.is_none_or(|bottom| own < bottom) => Some(own),
        Some(own) if Some(own) != bottom => Some(own - 1),
        _ => None,
    };
    let initial = run.initial.iter().filter(|it| it.0.index() < model.counters.len());
    let mut own = Run { initial: initial.cloned().collect(), nodes: Vec::new() };
    let mut names: Vec<Option<Item>> = Vec::new();
    for node in &run.nodes {
        let kept = |items: &[Item]| -> Vec<Item> {
            let rename = |item: &Item| match *item {
                Item::Edge(id) => edge(id.index()).map(|at| Item::Edge(EdgeId::new(at))),
                Item::Node(id) => names[id.index()],
            };
            items.iter().filter_map(rename).collect()
        };
        let node = match node {
            Node::Seq(items) => Node::Seq(kept(items)),
            Node::Loop { down, body, up, times } => match (kept(down), kept(body), kept(up)) {
                (down, body, _) if down.is_empty() => Node::Seq(body),
                (down, body, up) => Node::Loop { down, body, up, times: times.clone() },
            },
        };
        names.push((node != Node::Seq(Vec::new())).then(|| own.add(node)));
    }
    own
}

pub(crate) fn run(agenda: &Agenda<'_>, analyse: Analyse, lane: &mut Lane<'_>) -> Work {
    agenda.begin(lane)?;
    let system = lane.task.system;
    if agenda.is_exact() {
        // The token game is likely to do better, so it gets a start.
        (0..256 + system.rules.len()).try_for_each(|_| lane.tick(1 << 10))?;
    }
    let mut asker = Asker { analyse, budget: FIRST_BUDGET };
    let (mut hopeless, mut may_bound, mut may_grow) = (FxHashSet::default(), true, true);
    for round in 0.. {
        let (revision, open) = (lane.task.revision(), agenda.open(lane)?);
        let mut is_cut = false;
        if may_bound && open.sums.iter().any(|it| it.2.is_none() || !agenda.is_exact()) {
            may_bound = asker.bound(Question::Bounds { height: false }, lane)?;
            is_cut |= may_bound;
        }
        if may_grow && open.workflows.iter().any(|it| it.is_monotone) {
            may_grow = asker.bound(Question::Check(vec![Part::Counters]), lane)?;
            is_cut |= may_grow;
        }
        for aim in open.lemmas.iter().cloned().chain(open.aims(round)) {
            if lane.known().is_reachable(&aim).is_none() && !hopeless.contains(&aim) {
                match asker.observe(agenda, &aim, lane)? {
                    true => is_cut = true,
                    false => _ = hopeless.insert(aim),
                }
            }
        }
        agenda.conclude(lane)?;
        let is_untried =
            |&rule: &_| !hopeless.contains(&pvas_model::Condition::Fireable(vec![rule]));
        if !is_cut && lane.task.revision() == revision && !open.rules.iter().any(is_untried) {
            break;
        } else if is_cut && round % open.batches() == 0 {
            asker.budget = asker.budget.saturating_mul(3);
        }
    }
    Ok(())
}
