//! The depth of one cycle: tries each guess at its counter, within an allowance of work.

use pvas_model::Int;

use super::certify::{Measure, certify};
use super::graph::Graph;
use super::potential::Ordered;
use super::unfold::{Unfolded, unfold};
use crate::digraph::shortest_cycle;
use crate::ir::{FunctionId, Line, Program};
use crate::report::{Call, Cycle, Verdict};
use crate::values::{Exploration, Setting, Surroundings, explore};

const MOST_GUESSES: usize = 8;
/// How many guesses are tried after one has given a bound, since another may give a lower one.
const FURTHER_GUESSES: usize = 1;
/// Instructions that may be interpreted: for one guess, and for all of a cycle.
pub(super) const ALLOWANCES: [usize; 2] = [600_000, 1_500_000];
/// The most instructions of a cycle that is tried as a whole.
const LARGEST: usize = 60_000;

/// A call: who makes it, of whom, and where.
type Round = Vec<(FunctionId, FunctionId, Line)>;

pub(crate) struct Solved {
    pub members: Vec<FunctionId>,
    pub cycle: Cycle,
    /// The frames, if they are bounded.
    pub unfolded: Option<Unfolded>,
}

enum Finding {
    Bounded(Unfolded),
    Escapes(Round),
    Spent,
}

fn frames(program: &Program, ordered: &Ordered<'_>) -> Measure {
    let weight = |function: FunctionId| Int::from(u32::from(program.functions[function].is_own()));
    Measure::new(
        "frames",
        ordered.graph.nodes.iter().map(|it| weight(it.function)).collect(),
        ordered,
    )
}

/// The graphs for the first few choices of a counter among a context's inputs.
fn graphs(exploration: &Exploration, members: &[FunctionId]) -> impl Iterator<Item = Unfolded> {
    let calls = exploration.contexts.iter().flat_map(|it| &it.calls).chain(&exploration.roots);
    let choices = calls.filter(|it| members.contains(&it.callee)).map(|it| it.counters.len()).max();
    (0..choices.unwrap_or(0).clamp(1, 4))
        .filter_map(move |choice| unfold(exploration, members, choice))
}

fn has_guard(graph: &Graph) -> bool {
    graph.edges.iter().any(|edge| edge.from != 0 && edge.guards != [None; 2])
}

fn search(setting: &mut Setting<'_, '_>, members: &[FunctionId]) -> Finding {
    let program = setting.program;
    if members.iter().map(|&it| program.functions[it].size()).sum::<usize>() > LARGEST {
        return Finding::Spent;
    }
    let surroundings = Surroundings::new(program, setting.calls, setting.memory, members);
    let guesses = surroundings.guesses(setting.memory);
    let (mut left, mut last, mut with_callers) = (ALLOWANCES[1], MOST_GUESSES, true);
    let (mut best, mut escape) = (None::<(Int, Unfolded)>, None::<(bool, Round)>);
    let mut next = 0;
    while next < guesses.len().clamp(1, last) && left > 0 && !(setting.stop)() {
        let slice = surroundings.slice(guesses.get(next), &[], with_callers, setting.memory);
        let given = left.min(ALLOWANCES[0]);
        setting.allowance = given;
        let exploration = explore(setting, &slice, members);
        left -= given - setting.allowance;
        // The callers only say where the counter begins, and may be most of the work.
        if exploration.is_err() && std::mem::take(&mut with_callers) {
            continue;
        }
        next += 1;
        for unfolded in exploration.iter().flat_map(|it| graphs(it, members)) {
            let graph = &unfolded.graph;
            match Ordered::new(graph).map(|ordered| frames(program, &ordered).most) {
                Ok(most) if best.as_ref().is_none_or(|it| most < it.0) => {
                    (best, last) = (Some((most, unfolded)), last.min(next + FURTHER_GUESSES));
                }
                Err(round) if escape.as_ref().is_none_or(|it| !it.0 && has_guard(graph)) => {
                    let function = |node: usize| graph.nodes[node].function;
                    let calls =
                        round.iter().map(|it| (function(it.from), function(it.to), it.line));
                    escape = Some((has_guard(graph), calls.collect()));
                }
                _ => {}
            }
        }
    }
    match (best, escape) {
        (Some((_, unfolded)), _) => Finding::Bounded(unfolded),
        (None, Some((_, round))) if !(setting.stop)() => Finding::Escapes(round),
        _ => Finding::Spent,
    }
}

/// In a cycle that is too much to search, a short round that nothing on it limits.
fn short_escape(setting: &mut Setting<'_, '_>, members: &[FunctionId]) -> Option<Round> {
    let calls = setting.calls;
    let edges = |from: usize| calls.inner(from).map(move |(to, _)| (to, from));
    let mut starts = members.to_vec();
    starts.sort_by_key(|it| {
        (!calls.callees[*it].contains(it), setting.program.functions[*it].size())
    });
    let rounds = starts.into_iter().filter_map(|start| shortest_cycle(start, edges));
    rounds.take(4).filter(|round| round.len() < members.len()).find_map(|round| {
        match search(setting, &round) {
            Finding::Escapes(round) => Some(round),
            _ => None,
        }
    })
}

/// The round from its first line on, and once only if it goes round with several values.
fn path(program: &Program, mut round: Round) -> Vec<Call> {
    let period = (1..round.len())
        .find(|&it| round.len().is_multiple_of(it) && round[it..] == round[..round.len() - it]);
    round.truncate(period.unwrap_or(round.len()));
    let first = (0..round.len()).min_by_key(|&it| (round[it].2.number == 0, round[it].2));
    round.rotate_left(first.unwrap_or(0));
    let name = |function: FunctionId| program.functions[function].name.clone();
    let call = |(caller, callee, line): (_, _, Line)| Call {
        caller: name(caller),
        callee: name(callee),
        place: (line.number > 0).then(|| program.place(line)),
    };
    round.into_iter().map(call).collect()
}

/// Bounds a cycle. Where that fails, a depth that the user has `stated` stands.
pub(crate) fn solve(
    setting: &mut Setting<'_, '_>,
    members: &[FunctionId],
    stated: Option<u64>,
) -> Solved {
    let program = setting.program;
    let own = members.iter().map(|&it| &program.functions[it]).filter(|it| it.is_own());
    let mut functions: Vec<String> = own.map(|it| it.name.clone()).collect();
    functions.sort();
    let (at_most, guard, reason, evidence) = (None, None, None, None);
    let mut cycle = Cycle {
        functions,
        verdict: Verdict::Unknown,
        at_most,
        guard,
        path: Vec::new(),
        reason,
        evidence,
    };
    let mut finding = search(setting, members);
    if matches!(finding, Finding::Spent) && stated.is_none() {
        finding = short_escape(setting, members).map_or(finding, Finding::Escapes);
    }
    let mut unfolded = None;
    match finding {
        Finding::Bounded(found) => {
            let ordered = Ordered::new(&found.graph).ok().expect("the search has ordered it");
            let measure = [frames(program, &ordered)];
            match certify(program, &ordered, &measure, setting.stop) {
                Ok(evidence) => {
                    cycle.guard = ordered.guard(&measure[0].ceilings).map(|it| program.place(it));
                    (cycle.at_most, cycle.evidence) =
                        (Some(measure[0].most.clone()), Some(evidence));
                    (cycle.verdict, unfolded) = (Verdict::Bounded, Some(found));
                }
                Err(why) => cycle.reason = Some(why),
            }
        }
        Finding::Escapes(round) => {
            (cycle.verdict, cycle.path) = (Verdict::NoBoundFound, path(program, round))
        }
        Finding::Spent if (setting.stop)() => {
            cycle.reason = Some(crate::Error::Stopped.to_string())
        }
        Finding::Spent => cycle.reason = Some("the cycle has too many paths to follow".into()),
    }
    // A statement also stands where it says more than the proof.
    if let Some(depth) =
        stated.map(Int::from).filter(|it| cycle.at_most.as_ref().is_none_or(|most| it < most))
    {
        let (guard, reason, evidence, path) = (None, None, None, Vec::new());
        cycle = Cycle {
            verdict: Verdict::Assumed,
            at_most: Some(depth),
            guard,
            reason,
            evidence,
            path,
            ..cycle
        };
        unfolded = None;
    }
    Solved { members: members.to_vec(), cycle, unfolded }
}
