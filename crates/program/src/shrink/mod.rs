//! Makes a program that is too large to expand into an equal one with less finite data.
//!
//! Variables that decide nothing are dropped (`forget`). Then numbers that move from call to call,
//! or are chosen from a wide range, are found (`family`) and put into counters (`count`). The new
//! program has the same runs, with the same failures, stack heights and values of its own counters.
//!
//! This is tried only after the plain expansion has failed, so it changes no other program.

mod count;
mod family;
mod floor;
mod forget;
mod name;

use pvas_source::{Diagnostic, Parsed};

use crate::expand::{self, Expansion};
use crate::graph::Program;
use crate::liveness;
use family::Family;

/// The attempts, in their order: a number is put into a counter if it has more values than this.
const WIDTHS: [Option<u64>; 3] = [Some(64), Some(2), None];

/// The smaller program and its expansion. `error` is why the plain expansion failed.
pub fn expand(program: &Program, mut error: Diagnostic) -> Parsed<(Program, Expansion)> {
    let (mut program, has_forgotten) = forget::forget(program);
    liveness::annotate(&mut program)?;
    // Without a change, the expansion would only fail again.
    let mut tried = if has_forgotten { Vec::new() } else { vec![Vec::new()] };
    let mut obstacle = None;
    for width in WIDTHS {
        let families = width.map_or(Vec::new(), |width| family::find(&program, width));
        let mut obstacles = Vec::new();
        if let Some(done) = attempt(&program, families, &mut tried, &mut obstacles) {
            return Ok(done);
        }
        obstacle.get_or_insert(obstacles.into_iter().next());
    }
    if let (Some(help), Some(obstacle)) = (&mut error.help, obstacle.flatten()) {
        *help = format!("{help}; {obstacle}");
    }
    Err(error)
}

/// The one attempt for `width`, whether or not the program needs it.
pub fn force(program: &Program, width: u64) -> Option<(Program, Expansion)> {
    let mut program = forget::forget(program).0;
    liveness::annotate(&mut program).ok()?;
    attempt(&program, family::find(&program, width), &mut Vec::new(), &mut Vec::new())
}

/// Expands with as many of the families in counters as can be, unless just those were `tried`.
fn attempt(
    program: &Program,
    mut families: Vec<Family>,
    tried: &mut Vec<Vec<Family>>,
    obstacles: &mut Vec<String>,
) -> Option<(Program, Expansion)> {
    loop {
        let mut counted = count::count(program, &mut families);
        if families.iter().all(|family| family.obstacle.is_none()) {
            if tried.contains(&families) {
                return None;
            }
            tried.push(families.clone());
            liveness::annotate(&mut counted).ok()?;
            let expansion = expand::expand(&counted).ok()?;
            if floor::holds(&counted, &expansion, &mut families) {
                return Some((counted, expansion));
            }
        }
        let refused = families.extract_if(.., |family| family.obstacle.is_some());
        obstacles.extend(refused.filter_map(|family| family.obstacle));
    }
}
