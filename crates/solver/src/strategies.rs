//! The table of strategies: which of them race for which question, and with what share.

use pvas_certificate::Quantity;

use crate::data::petri::Net;
use crate::linear::{formulas, polyhedra, scaled_runs};
use crate::net::{forward, invariants, markings, walks};
use crate::pushdown::{Job, doubling_cap, exact_table, flow_equations, weighted_sum};
use crate::race::{Lane, Question, Strategy, Task, Work};

/// A name, the shares for `check`, `bounds` and `cover`, when the row applies, and what it runs.
/// A share is the length of the strategy's turns; with 0 they stay shortest.
type Row = (&'static str, [u32; 3], fn(&Plan<'_>) -> bool, fn(&Plan<'_>, &mut Lane<'_>) -> Work);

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
}

impl<'a> Plan<'a> {
    pub fn new(task: &'a Task<'a>) -> Plan<'a> {
        let is_net = !task.machine.has_stack() && task.observed().is_none();
        Plan { task, net: is_net.then(|| Net::new(task.plain(), task.targets())).flatten() }
    }

    fn net(&self) -> &Net {
        self.net.as_ref().expect("the row applies only to nets")
    }

    /// The strategies whose rows apply.
    pub fn strategies(&self) -> impl Iterator<Item = Strategy<'_>> {
        let column = match self.task.question() {
            Question::Check(_) => 0,
            Question::Bounds { .. } => 1,
            Question::Cover => 2,
        };
        let mut names = rustc_hash::FxHashSet::default();
        let counts = move |(name, shares, applies, _): &&Row| {
            shares[column] != NO && applies(self) && names.insert(*name)
        };
        TABLE.iter().filter(counts).map(move |&(name, shares, _, run)| {
            Strategy::new(name, shares[column], move |lane| run(self, lane))
        })
    }
}
