//! The table of strategies: which of them race for which question, and with what share.

use std::sync::atomic::Ordering::Relaxed;

use pvas_certificate::Quantity;
use pvas_model::System;

use crate::data::petri::Net;
use crate::linear::{formulas, polyhedra, scaled_runs};
use crate::net::{forward, invariants, markings, walks};
use crate::pushdown::{Job, doubling_cap, exact_table, flow_equations, weighted_sum};
use crate::query::{self, Agenda};
use crate::race::{self, Lane, Outcome, Question, Request, Stop, Strategy, Task, Work};

/// A name, the shares for `check`, `bounds` and `cover`, when the row applies, and what it runs.
/// A share is the length of the strategy's turns; with 0 they stay shortest.
type Row<const N: usize = 3> =
    (&'static str, [u32; N], fn(&Plan<'_>) -> bool, fn(&Plan<'_>, &mut Lane<'_>) -> Work);

/// In place of a share: the row is not for this question.
const NO: u32 = u32::MAX;

/// Turns go round in this order. Of the rows with one name, the first that applies counts.
#[rustfmt::skip]
const TABLE: &[Row] = &[
    ("exact table with tests",  [2, 2, 2],   has_tests,      |_, lane| exact_table::run(&Job::real(lane), lane)),
    ("doubling cap with tests", [1, 1, 1],   has_tests,      |_, lane| doubling_cap::run(&Job::real(lane), lane)),

    ("invariants",              [4, 6, 2],   is_net,         |it, lane| invariants::run(it.net(), lane)),
    ("walks",                   [NO, 3, NO], is_net,         |it, lane| walks::run(it.net(), lane)),
    ("forward",                 [2, 2, 2],   is_net,         |it, lane| forward::run(it.net(), lane)),
    ("markings",                [2, 3, NO],  is_net,         |it, lane| markings::run(it.net(), lane)),
    ("walks",                   [1, NO, 1],  is_heavy_net,   |it, lane| walks::run(it.net(), lane)),
    // Only the table has numbers of any size, and only it keeps states apart from counters.
    ("exact table",             [8, 8, 8],   is_control_net, |_, lane| exact_table::run(&Job::relaxed(lane), lane)),
    ("exact table",             [0, 0, 0],   is_net,         |_, lane| exact_table::run(&Job::relaxed(lane), lane)),

    // One counter's boundedness is the doubling cap's; only the exact table can finish `bounds`.
    ("exact table",             [1, 12, 2],  has_one,        |_, lane| exact_table::run(&Job::relaxed(lane), lane)),
    ("exact table",             [2, 12, 2],  is_pushdown,    |_, lane| exact_table::run(&Job::relaxed(lane), lane)),
    ("doubling cap",            [3, 1, 1],   has_one,        |_, lane| doubling_cap::run(&Job::relaxed(lane), lane)),
    ("doubling cap",            [1, 1, 1],   is_pushdown,    |_, lane| doubling_cap::run(&Job::relaxed(lane), lane)),
    ("weighted sum",            [1, 1, NO],  has_several,    |_, lane| weighted_sum::run(&Job::relaxed(lane), lane)),
    ("flow equations",          [1, 1, 1],   wants_flow,     |_, lane| flow_equations::run(&Job::relaxed(lane), lane)),
    ("stack: exact table",      [1, NO, NO], asks_for_stack, |_, lane| Job::on_stack(exact_table::run, lane)),
    ("stack: doubling cap",     [1, NO, NO], asks_for_stack, |_, lane| Job::on_stack(doubling_cap::run, lane)),

    ("linear: polyhedra",       [8, 8, 8],   suits_linear,   |_, lane| polyhedra::run(lane)),
    ("linear: scaled runs",     [8, 8, 8],   suits_linear,   |_, lane| scaled_runs::run(lane)),
    ("linear: formulas",        [NO, 8, NO], varies,         |_, lane| formulas::run(lane)),
];

/// The rows for queries, with one share each.
#[rustfmt::skip]
const QUERIES: &[Row<1>] = &[
    ("observer",   [8], |it| !it.agenda().is_exact(),     |it, lane| query::observer::run(it.agenda(), analyse, lane)),
    ("observer",   [1], |_| true,                         |it, lane| query::observer::run(it.agenda(), analyse, lane)),
    ("walks",      [4], |it| it.agenda().is_exact(),      |it, lane| query::walks::run(it.agenda(), lane)),
    ("listing",    [3], is_finitely_begun,                |it, lane| query::listing::run(it.agenda(), lane)),
    ("best first", [2], |it| it.agenda().is_exact(),      |it, lane| query::best_first::run(it.agenda(), lane)),
    ("cases",      [6], |it| it.agenda().game.is_some(),  cases),
    ("dead edges", [1], is_net,                           |it, lane| invariants::bury(it.net(), lane)),
];

/// The state equation, after the invariants that sharpen it.
fn cases(plan: &Plan<'_>, lane: &mut Lane<'_>) -> Work {
    plan.net.iter().try_for_each(|net| invariants::run(net, lane))?;
    query::cases::run(plan.agenda(), lane)
}

/// A whole analysis, with the work that it took.
fn analyse(system: &System, request: Request) -> Option<(Outcome, u64)> {
    let task = Task::new(system, request).ok()?;
    race(&task);
    Some((task.outcome(), task.progress().work))
}

/// Races the strategies until the task is answered, a limit is reached, or all have ended.
pub(crate) fn race<'a>(task: &'a Task<'a>) {
    if !task.is_answered() {
        let is_wanted = |name| task.request.strategy.is_none_or(|only| only == name);
        race::run(task, Plan::new(task).strategies().filter(|it| is_wanted(it.name)).collect());
    }
    task.watch.stop(if task.starved.load(Relaxed) { Stop::Memory } else { Stop::Exhausted });
}

fn is_finitely_begun(plan: &Plan<'_>) -> bool {
    plan.agenda().game.as_ref().is_some_and(|game| game.is_exact && game.sources.is_empty())
}

fn has_tests(plan: &Plan<'_>) -> bool {
    !plan.task.machine.is_plain()
}

fn is_net(plan: &Plan<'_>) -> bool {
    plan.net.is_some()
}

/// With smaller numbers, the searches find a pump or a target as soon as walks, and by a shorter run.
fn is_heavy_net(plan: &Plan<'_>) -> bool {
    is_net(plan) && plan.net().greatest_constant() > 16
}

fn is_control_net(plan: &Plan<'_>) -> bool {
    is_net(plan) && plan.task.machine.state_count() > 8 * plan.task.machine.dimension().max(8)
}

fn is_pushdown(plan: &Plan<'_>) -> bool {
    !is_net(plan)
}

fn has_one(plan: &Plan<'_>) -> bool {
    is_pushdown(plan) && plan.task.machine.dimension() == 1
}

fn has_several(plan: &Plan<'_>) -> bool {
    is_pushdown(plan) && plan.task.machine.dimension() > 1
}

fn wants_flow(plan: &Plan<'_>) -> bool {
    let is_check = matches!(plan.task.question(), Question::Check(_));
    (has_one(plan) || has_several(plan)) && (!is_check || plan.task.observed().is_some())
}

fn asks_for_stack(plan: &Plan<'_>) -> bool {
    plan.task.question().concerns(Quantity::Height) && plan.task.machine.has_stack()
}

/// Polyhedra see a few counters at a time, which is of no use in a large net.
fn suits_linear(plan: &Plan<'_>) -> bool {
    is_pushdown(plan) || plan.task.machine.dimension() <= 32
}

fn varies(plan: &Plan<'_>) -> bool {
    !plan.task.request.vary.is_empty()
}

/// What the rows look at.
pub(crate) struct Plan<'a> {
    task: &'a Task<'a>,
    /// The relaxed machine as a net, if it has no stack and its numbers fit machine words.
    net: Option<Net>,
    agenda: Option<Agenda<'a>>,
}

impl<'a> Plan<'a> {
    pub fn new(task: &'a Task<'a>) -> Plan<'a> {
        let is_net = !task.machine.has_stack() && task.observed().is_none();
        Plan {
            task,
            agenda: Agenda::new(task),
            net: is_net.then(|| Net::new(task.plain(), task.targets())).flatten(),
        }
    }

    fn agenda(&self) -> &Agenda<'a> {
        self.agenda.as_ref().expect("the row applies only to queries")
    }

    fn net(&self) -> &Net {
        self.net.as_ref().expect("the row applies only to nets")
    }

    /// The strategies whose rows apply.
    pub fn strategies(&self) -> impl Iterator<Item = Strategy<'_>> {
        match self.task.question() {
            Question::Check(_) => self.applying(TABLE, 0),
            Question::Bounds { .. } => self.applying(TABLE, 1),
            Question::Cover => self.applying(TABLE, 2),
            Question::Query(_) => self.applying(QUERIES, 0),
        }
        .into_iter()
    }

    fn applying<const N: usize>(&self, rows: &[Row<N>], column: usize) -> Vec<Strategy<'_>> {
        let mut names = rustc_hash::FxHashSet::default();
        let counts = |(name, shares, applies, _): &&Row<N>| {
            shares[column] != NO && applies(self) && names.insert(*name)
        };
        let strategy = |&(name, shares, _, run): &Row<N>| {
            Strategy::new(name, shares[column], move |lane| run(self, lane))
        };
        rows.iter().filter(counts).map(strategy).collect()
    }
}
