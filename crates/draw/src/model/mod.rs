//! Pictures of models. Each kind becomes the same kind of graph, cut down to a number of nodes.

mod authored;
mod control;
mod grammar;
mod marks;
mod net;
mod program;
mod sketch;

use pvas_certificate::Certificate;
use pvas_formats::Model;
use pvas_runs::{Source, Witness};
use pvas_words::Names;

use crate::picture::{DEFAULT_NODES, Picture};
pub(crate) use control::capped;
pub(crate) use marks::Marks;
pub(crate) use net::arcs;

/// A picture of `model` in its own terms, with at most `nodes` nodes. If `certificate` has a run
/// of the model, that run and its pump are marked, and a large model is cut down to them.
///
/// Without a number it is [`DEFAULT_NODES`], but a net that its author laid out is shown whole.
pub fn draw_model(
    model: &Model,
    certificate: Option<&Certificate>,
    nodes: impl Into<Option<usize>>,
) -> Picture {
    let names = Names::new(model);
    let mut skipped = None;
    let witness = certificate.and_then(|certificate| {
        Source::all(certificate).into_iter().find_map(|run| {
            let witness =
                Witness::new(&model.system, run, &marked_rounds(run).into(), &certificate.targets);
            witness.map_err(|error| skipped = Some(error)).ok()
        })
    });
    let marks = witness.map(|witness| Marks::new(&names, &witness)).unwrap_or_default();
    let mut picture = draw_marked(&names, &marks, nodes.into());
    picture.notes.extend(skipped.map(|error| format!("A run is not marked, since {error}.")));
    picture
}

/// The rounds with which a run is marked. In a scheme, a loop may not run at all for a small goal.
pub(crate) fn marked_rounds(run: Source) -> usize {
    if matches!(run, Source::Schemes(_)) { 4 } else { 1 }
}

pub(crate) fn draw_marked(names: &Names, marks: &Marks, nodes: Option<usize>) -> Picture {
    let most = nodes.unwrap_or(DEFAULT_NODES).clamp(2, usize::MAX / 4);
    match (&names.model.program, &names.model.grammar) {
        (Some(map), _) => program::draw(names, map, marks, most),
        (_, Some(grammar)) => grammar::draw(names, grammar, marks, most),
        _ if names.is_net() => net::draw(names, marks, most, nodes.is_none()),
        _ => control::draw(names, marks, most),
    }
}
