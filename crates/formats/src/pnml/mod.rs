//! PNML, in the standard's form and as editors really save it.
//!
//! `xml` parses the text into a tree, `select` picks the net, `nodes` and `arcs` gather its parts,
//! and `labels` reads the numbers in their many spellings. Whatever would change the runs is
//! either read, or refused, or, if it can only remove runs, reported by `extensions`.

mod arcs;
mod extensions;
mod labels;
mod nodes;
mod select;
mod xml;

use crate::diagnostic::Parsed;
use crate::model::Draft;
use crate::net;

pub(crate) fn read(text: &str, wanted: Option<&str>) -> Parsed<Draft> {
    let document = xml::Document::parse(text)?;
    let selection = select::select(document.root(), wanted)?;
    let mut labels = labels::Labels::new(document.root());
    let mut notes = extensions::survey(document.root(), &selection.nets)?;
    notes.extend(selection.note);
    let mut nodes = nodes::Nodes::gather(document.root(), &selection.nets, &mut labels)?;
    let rules = arcs::connect(&nodes, &mut labels)?;
    notes.append(&mut nodes.notes);
    let mut system = net::system(nodes.places, rules);
    net::impose_capacities(&mut system, &nodes.capacities);
    Ok(Draft { notes, ..Draft::from(system) })
}
