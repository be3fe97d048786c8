//! Linear programs. Floating point may propose a solution, but only exact arithmetic accepts one.

mod bounded;
mod factors;
mod simplex;
mod small;
#[cfg(test)]
mod tests;
mod whole;

pub(crate) use bounded::{Bounded, Feasibility};
pub(crate) use simplex::{Maximum, Program, Solution};
pub(crate) use small::small_weights;
pub(crate) use whole::whole_multiple;

/// Runs `body` in a race of its own, without limits.
#[cfg(test)]
fn with_lane<T: Send>(
    body: impl FnOnce(&mut crate::race::Lane<'_>) -> crate::race::Work<T> + Send,
) -> T {
    use crate::race::{self, Question, Request, Task};
    let system = pvas_model::System { states: vec!["s".into()], ..Default::default() };
    let request = Request { targets: vec![Default::default()], ..Request::new(Question::Cover) };
    let task = Task::new(&system, request).unwrap();
    let mut result = None;
    let keep = |lane: &mut race::Lane<'_>| body(lane).map(|value| result = Some(value));
    race::run(&task, vec![race::Strategy::new("test", 1, keep)]);
    result.unwrap()
}
