//! The run behind the answer to a query.

use std::sync::Arc;

use pvas_certificate::{Argument, Fault, Proof, Reply, Run, reply};
use pvas_formats::{Asked, Word, parse_query};
use pvas_model::{Condition, CounterId, Int, Query, Value};

use crate::conditions::mentioned;
use crate::outcome::Outcome;
use crate::queries::SHOWN_NAMES;
use crate::witness::{Arrival, Witness};

/// Where the run behind an answer ends.
struct Goal {
    condition: Arc<Condition>,
    /// What the run does, in words.
    text: String,
    /// Whether all counters matter there, and not just those of the condition.
    is_whole: bool,
}

impl Outcome {
    /// The run behind the answer to the query at this position, cut after `most` steps.
    pub fn query_witness(&self, position: usize, most: usize) -> Option<Witness> {
        let asked = self.queries().get(position)?;
        self.run_behind(asked, &reply(asked.query.as_ref().ok()?, &self.known), most)
    }

    /// The proof whose run [`query_witness`](Self::query_witness) lists.
    pub fn query_proof(&self, position: usize) -> Option<&Arc<Proof>> {
        let asked = self.queries().get(position)?;
        let goal = self.goal(asked, &reply(asked.query.as_ref().ok()?, &self.known))?;
        self.visit(&goal.condition).map(|(proof, _)| proof)
    }

    fn goal(&self, asked: &Asked, reply: &Reply) -> Option<Goal> {
        let (condition, text, is_whole) = match (asked.query.as_ref().ok()?, asked.word) {
            (Query::Possibly(goal), Some(_)) => (goal.clone(), "leads to a deadlock".into(), true),
            (Query::Possibly(goal), None) => (goal.clone(), "gets there".into(), false),
            (Query::Never(goal), Some(_)) => {
                (goal.clone(), format!("takes a {} above 1", self.names().counter_noun()), false)
            }
            (Query::Never(goal), None) => (goal.clone(), "breaks it".into(), false),
            (Query::Max(sum, constant), _) => {
                let least = reply.at_least.as_ref()?.finite()?;
                (
                    Arc::new(Condition::AtLeast(sum.clone(), least - constant)),
                    format!("reaches {least}"),
                    false,
                )
            }
            (Query::Sound(Ok(workflow)), _) => match reply.faults.first()? {
                Fault::Overfull => {
                    (workflow.overfull.clone(), "finishes, but leaves tokens behind".into(), true)
                }
                Fault::Stuck => (workflow.stuck.clone(), "gets stuck before the end".into(), true),
                Fault::Endless(from) => (from.clone(), "can go on, but never finish".into(), true),
                Fault::Grows(_) => return None,
            },
            _ => return None,
        };
        Some(Goal { condition, text, is_whole })
    }

    /// The smallest run that meets `goal`, with its proof.
    fn visit(&self, goal: &Arc<Condition>) -> Option<(&Arc<Proof>, &Run)> {
        let visits = self.certificate.proofs.iter().filter_map(|proof| match &**proof {
            Proof::Query(Argument::Visit(visit)) if visit.meets.contains(goal) => {
                Some((proof, &visit.run))
            }
            _ => None,
        });
        visits.min_by_key(|(_, run)| run.size())
    }

    /// Whether the model is a workflow net, and `run` ends in its final marking.
    fn finishes(&self, run: &Run) -> bool {
        let system = &self.model.system;
        let query = self.names().is_net().then(|| parse_query(&self.model, "sound").query);
        let Some(Ok(Query::Sound(Ok(workflow)))) = query else { return false };
        let run = pvas_runs::Witness::new(system, run, &Int::ONE, &[]);
        run.is_ok_and(|run| workflow.end.holds(system, &run.end().configuration))
    }

    pub(crate) fn run_behind(&self, asked: &Asked, reply: &Reply, most: usize) -> Option<Witness> {
        let Goal { condition: goal, mut text, is_whole } = self.goal(asked, reply)?;
        let (_, run) = self.visit(&goal)?;
        if asked.word == Some(Word::Deadlock) && self.finishes(run) {
            text += ": this is the final marking; `sound` asks for any other deadlock";
        }
        let mut named = Vec::new();
        mentioned(&goal, &mut named);
        named.sort_unstable();
        named.dedup();
        let least = if asked.word == Some(Word::Safe) { 2 } else { 1 };
        let is_notable = |id: CounterId, value: &Value| match named.binary_search(&id) {
            Ok(_) if !is_whole && asked.word.is_none() && named.len() <= SHOWN_NAMES => true,
            found => {
                (is_whole || found.is_ok() || named.is_empty()) && value.at_least(&least.into())
            }
        };
        self.witness_of(
            pvas_runs::Source::Run(run),
            &[],
            &Arrival { text, is_notable: &is_notable },
            most,
        )
    }
}
