//! The answers to queries, as values and as rows.

use pvas_certificate::{Argument, Fault, Ground, Proof, Quantity, Reply, Thesis, Upper, reply};
use pvas_formats::{Asked, Word, harmless};
use pvas_model::{
    Condition, Configuration, CounterId, Flaw, Int, Query, Value, Workflow, evaluate,
};

use crate::answer::Bound;
use crate::explain::Depth;
use crate::names::Names;
use crate::outcome::Outcome;
use crate::pump::Pumps;
use crate::statement::{Statement, Tone};
use crate::text::{clip, counted, list};

/// The most steps, and the most names in a list, that a row shows.
const SHOWN_STEPS: usize = 30;
pub(crate) const SHOWN_NAMES: usize = 12;

/// The answer to one query.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct QueryAnswer {
    /// The query's name in its file, or else its text.
    pub id: String,
    /// Whether it holds, if that is known. A `max` has a `bound` instead.
    pub holds: Option<bool>,
    /// For a `max`, what is known of the greatest value.
    pub bound: Option<Bound>,
    /// For `quasi-live` and `sound`, the transitions that can never fire; in a program, the lines
    /// that never run.
    pub dead: Vec<String>,
    /// For `quasi-live`, those of which that is not known.
    pub undecided: Vec<String>,
    /// Whether the answer shows that something is wrong with the model: an `EF` or `deadlock` that
    /// holds, another query that does not, or a sum without a bound.
    pub is_fault: bool,
    /// Whether nothing is left to find out.
    pub is_whole: bool,
    /// Why the query could not be asked, if it could not.
    pub error: Option<String>,
}

impl Outcome {
    /// The answer to each of the model's queries.
    pub fn query_answers(&self) -> Vec<QueryAnswer> {
        let names = self.names();
        self.queries().iter().map(|asked| self.query_answer(&names, asked).0).collect()
    }

    pub(crate) fn queries(&self) -> &[Asked] {
        if self.question == crate::Question::Query { &self.model.queries } else { &[] }
    }

    fn query_answer(&self, names: &Names, asked: &Asked) -> (QueryAnswer, Reply) {
        let query = asked.query.as_ref().ok();
        let reply = query.map(|query| reply(query, &self.known)).unwrap_or_default();
        let each = match query {
            Some(Query::Each(each) | Query::Sound(Ok(Workflow { transitions: each, .. }))) => {
                &each[..]
            }
            _ => &[],
        };
        let name = |&at: &usize| match &*each[at] {
            Condition::Fireable(rules) if rules.len() == 1 => names.transition_name(rules[0]),
            other => names.condition(other, false).trim_start_matches("at ").into(),
        };
        let bound = match query {
            Some(Query::Max(sum, constant)) => {
                let first =
                    || evaluate(sum, &Configuration::initial(names.system).counters) + constant;
                let lower = reply.at_least.clone().unwrap_or_else(|| first().into());
                let upper = reply.at_most.clone().map_or(Upper::Unknown, Upper::AtMost);
                Some(Bound { lower, upper, formulas: [None, None] })
            }
            _ => None,
        };
        let answer = QueryAnswer {
            id: asked.id.clone(),
            holds: reply.holds,
            bound,
            dead: reply.never.iter().map(name).collect(),
            undecided: reply
                .open
                .iter()
                .filter(|_| !reply.is_whole && matches!(query, Some(Query::Each(_))))
                .map(name)
                .collect(),
            is_fault: reply.holds == Some(matches!(query, Some(Query::Possibly(_))))
                || reply.at_least == Some(Value::Omega),
            is_whole: reply.is_whole,
            error: asked.query.as_ref().err().map(|error| match error.file() {
                "--ask" => {
                    error.message().to_owned()
                        + &error.help().map_or(String::new(), |it| format!("; {it}"))
                }
                _ => error.to_string(),
            }),
        };
        (answer, reply)
    }

    /// Why no run reaches a condition, or why all can.
    fn argument_for(&self, thesis: &Thesis) -> Option<String> {
        let is_net = self.names().is_net();
        self.certificate.proofs.iter().find_map(|proof| {
            let Proof::Query(argument) = &**proof else { return None };
            match (argument, thesis) {
                (Argument::Cases(cases), Thesis::Unreachable(goal)) if cases.goal == *goal => {
                    let count = |is_meant: fn(&Ground) -> bool| {
                        cases.clauses.iter().filter(|it| is_meant(&it.1)).count()
                    };
                    let sums = count(|it| matches!(it, Ground::Equation(..)));
                    let sets = count(|it| matches!(it, Ground::Trap(..) | Ground::Siphon(..)));
                    Some(match (sums, sets) {
                        (0, 0) if count(|it| *it == Ground::Known) == 0 => {
                            "by its own logic".into()
                        }
                        (0, 0) => {
                            "by the bounds, and the tokens that are never there together".into()
                        }
                        (1, 0) => "by the state equation".into(),
                        (_, 0) => format!("by the state equation, in {sums} cases"),
                        (_, 1) => "by the state equation, with a trap or siphon".into(),
                        _ => format!("by the state equation, with {sets} traps and siphons"),
                    })
                }
                (Argument::Listing(listing), _) if listing.theses.contains(thesis) => {
                    let noun = if is_net { "marking" } else { "configuration" };
                    Some(format!(
                        "by the full list of {}",
                        counted(listing.table.fact_count(), noun)
                    ))
                }
                (Argument::Observer(observer), Thesis::Unreachable(goal))
                    if observer.goal == *goal =>
                {
                    Some(format!("since {}", crate::ground::INVARIANT))
                }
                (Argument::Descent(descent), Thesis::WithinReach(goal))
                    if descent.goal == *goal =>
                {
                    Some("since some transition can always bring the end nearer".into())
                }
                _ => None,
            }
        })
    }

    fn why(
        &self,
        names: &Names,
        asked: &Asked,
        (answer, reply): &(QueryAnswer, Reply),
        depth: Depth,
    ) -> Vec<String> {
        let Ok(query) = &asked.query else { return Vec::from_iter(answer.error.clone()) };
        let (mut lines, is_deep) = (Vec::new(), depth != Depth::Verdicts);
        let noun = if names.program.is_some() { "line" } else { names.rule_noun() };
        let verb = if names.program.is_some() { "run" } else { "fire" };
        if is_deep
            && !matches!(query, Query::Max(..))
            && let Some(run) = self.run_behind(asked, reply, SHOWN_STEPS)
        {
            lines = if depth == Depth::Steps { run.lines() } else { run.headline };
        }
        let because = |start: &str, thesis: Thesis| match self.argument_for(&thesis) {
            Some(argument) => format!("{start}, {argument}"),
            None => start.into(),
        };
        let growth = |id: CounterId| {
            let cause = is_deep.then(|| Pumps::new(self).cause(Quantity::Counter(id))).flatten();
            cause.unwrap_or_else(|| format!("{} grows without bound", names.counter(id)))
        };
        match (query, answer.holds) {
            (Query::Possibly(goal), Some(false)) | (Query::Never(goal), Some(true)) => {
                let start = match (asked.word, query) {
                    (Some(Word::Deadlock), _) => "no run gets stuck".into(),
                    (Some(_), _) => format!("no {} passes 1", names.counter_noun()),
                    (None, Query::Possibly(_)) => "no run gets there".into(),
                    (None, _) => "no run breaks it".into(),
                };
                lines.push(because(&start, Thesis::Unreachable(goal.clone())));
            }
            (Query::Max(sum, _), _) if answer.is_fault => {
                let mut counters = sum.iter().map(|term| term.0);
                lines.extend(
                    counters
                        .find(|&id| self.known.lower(Quantity::Counter(id)).is_omega())
                        .map(growth),
                );
            }
            (Query::Each(_), Some(true)) => lines.push(format!("every {noun} can {verb}")),
            (Query::Sound(Ok(workflow)), Some(true)) => {
                lines.push(because(
                    "it can always finish",
                    Thesis::WithinReach(workflow.end.clone()),
                ));
                lines.push("it leaves no token behind, and every transition can fire".into());
            }
            (Query::Sound(Err(flaw)), Some(false)) => lines.push(names.flaw(flaw)),
            _ => {}
        }
        let grows =
            |fault: &Fault| if let Fault::Grows(id) = fault { Some(growth(*id)) } else { None };
        lines.extend(reply.faults.iter().filter_map(grows));
        for (all, what) in [(&answer.dead, "can never"), (&answer.undecided, "may or may not")] {
            let (count, which) = (counted(all.len(), noun), list(all, SHOWN_NAMES));
            lines.extend((!all.is_empty()).then(|| format!("{count} {what} {verb}: {which}")));
        }
        lines.extend(self.why_unknown().filter(|_| !answer.is_whole));
        lines
    }

    pub(crate) fn query_rows(&self, depth: Depth) -> Vec<Statement> {
        let names = self.names();
        let row = |asked: &Asked| {
            let found = self.query_answer(&names, asked);
            let (verdict, tone) = match &found.0 {
                QueryAnswer { error: Some(_), .. } => ("error".into(), Tone::Unknown),
                QueryAnswer { bound, holds, is_fault, is_whole, .. } => (
                    bound
                        .as_ref()
                        .map(Bound::to_string)
                        .or(holds.map(|it| it.to_string()))
                        .unwrap_or("unknown".into()),
                    if *is_fault {
                        Tone::Unsafe
                    } else if *is_whole {
                        Tone::Safe
                    } else {
                        Tone::Unknown
                    },
                ),
            };
            Statement::new(clip(&harmless(&asked.id), 100), verdict, tone)
                .because(self.why(&names, asked, &found, depth))
        };
        let relaxed = "the answers are about the net without what was ignored";
        let relaxed = self.model.is_relaxed().then(|| Statement::remark("note", relaxed));
        self.queries().iter().map(row).chain(relaxed).collect()
    }
}

impl Names<'_> {
    fn flaw(&self, flaw: &Flaw) -> String {
        let places = |ids: &[CounterId]| list(ids.iter().map(|&id| self.counter(id)), SHOWN_NAMES);
        let why = match flaw {
            Flaw::Sources(ids) if ids.is_empty() => {
                "it has no source, since an arc leads to every place".into()
            }
            Flaw::Sinks(ids) if ids.is_empty() => {
                "it has no sink, since an arc leaves every place".into()
            }
            Flaw::Sources(ids) => format!("it has {} sources: {}", ids.len(), places(ids)),
            Flaw::Sinks(ids) => format!("it has {} sinks: {}", ids.len(), places(ids)),
            Flaw::Astray(ids, rules) => {
                let rules = rules.iter().map(|&id| self.transition_name(id));
                let all = list(
                    ids.iter().map(|&id| self.counter(id)).chain(rules).collect::<Vec<_>>(),
                    SHOWN_NAMES,
                );
                format!("no path from the source to the sink passes {all}")
            }
            Flaw::Start(source) => {
                format!("it must begin with just {}", self.values([(*source, Int::ONE)]))
            }
        };
        format!("this is no workflow net: {why}")
    }

    /// The queries that the theses of a certificate answer.
    pub fn queries_of(&self, certificate: &pvas_certificate::Certificate) -> Vec<Asked> {
        let mut all = Vec::new();
        for claim in &certificate.claims {
            let (query, word, id) = match claim {
                pvas_certificate::Claim::Query(
                    Thesis::Reachable(goal) | Thesis::Unreachable(goal),
                ) => (
                    Query::Possibly(goal.clone()),
                    None,
                    format!("EF {}", self.condition(goal, false)),
                ),
                pvas_certificate::Claim::Query(_) => {
                    match pvas_formats::parse_query(self.model, "sound").query {
                        Ok(query) => (query, Some(Word::Sound), "sound".into()),
                        Err(_) => continue,
                    }
                }
                _ => continue,
            };
            all.push(Asked { id, word, query: Ok(query) });
        }
        all
    }
}
