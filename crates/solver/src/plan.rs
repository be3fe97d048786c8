//! Which strategies race for which question.

use pvas_certificate::Quantity;
use pvas_model::Machine;

use crate::drivers::{Job, Retired, caps, exact};
use crate::one_counter::{flow, weighted};
use crate::race::{Lane, Strategy, Work};
use crate::{Analysis, Question, net};

type Driver = fn(&Job<'_>, &mut Lane<'_>) -> Work;

/// The strategies for an analysis, the most promising first.
pub(crate) fn strategies<'a>(analysis: &'a Analysis<'a>) -> Vec<Strategy<'a>> {
    let (real, plain) = (analysis.machine(), analysis.plain());
    let question = &analysis.request.question;
    let on = |machine: &'a Machine, name: &'static str, share: u32, driver: Driver| {
        Strategy::new(name, share, move |lane| driver(&Job::new(analysis, machine), lane))
    };
    let mut all = Vec::new();
    if !real.is_plain() {
        all.extend([
            on(real, "exact table with tests", 2, exact),
            on(real, "doubling cap with tests", 1, caps),
        ]);
    }
    let is_net = !plain.has_stack() && analysis.observed().is_none();
    if is_net && let Some(own) = net::strategies(analysis) {
        all.extend(own);
        // Only the table has numbers of any size, and only it keeps states apart from counters.
        let is_mostly_control = plain.state_count() > 8 * plain.dimension().max(8);
        all.push(on(plain, "exact table", if is_mostly_control { 8 } else { 0 }, exact));
        return all;
    }

    // Only the exact table can finish `bounds` on a bounded system; one counter's boundedness is
    // the doubling cap's.
    let shares = match question {
        Question::Bounds { .. } => [12, 1],
        Question::Check(_) if plain.dimension() == 1 => [1, 3],
        _ => [2, 1],
    };
    all.extend([
        on(plain, "exact table", shares[0], exact),
        on(plain, "doubling cap", shares[1], caps),
    ]);
    if plain.dimension() > 1 && *question != Question::Cover {
        all.push(on(plain, "weighted sum", 1, weighted));
    }
    if plain.dimension() > 0
        && (!matches!(question, Question::Check(_)) || analysis.observed().is_some())
    {
        all.push(on(plain, "flow equations", 1, flow));
    }
    if matches!(question, Question::Check(_))
        && question.concerns(Quantity::Height)
        && plain.has_stack()
    {
        all.extend([
            on_retired(analysis, "stack: exact table", exact),
            on_retired(analysis, "stack: doubling cap", caps),
        ]);
    }
    all
}

/// A strategy for the stack alone, on the machine without its retired states.
fn on_retired<'a>(analysis: &'a Analysis<'a>, name: &'static str, driver: Driver) -> Strategy<'a> {
    Strategy::new(name, 1, move |lane| match Retired::new(analysis.plain(), lane)? {
        Some(Retired { machine, states }) => {
            driver(&Job { analysis, machine: &machine, retired: &states }, lane)
        }
        None => Ok(()),
    })
}
