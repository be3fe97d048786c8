//! PNML, in the standard's form and as editors really save it.
//!
//! `xml` parses the text into a tree, `select` picks the net, `nodes` and `arcs` gather its parts,
//! and `labels` and `arc_type` read their many spellings. `extensions` reports what can only remove
//! runs, and `audit` whatever no other module knows. `graphics` reads the drawing, on demand.

mod arc_type;
mod arcs;
mod audit;
mod ending;
mod extensions;
mod graphics;
mod labels;
mod nodes;
mod select;
mod snakes;
mod write;
pub(crate) mod xml;

use crate::model::Draft;
use crate::net;
pub(crate) use graphics::drawing;
use labels::Labels;
use nodes::Nodes;
use pvas_source::Parsed;
use select::Selection;
pub(crate) use write::write;
use xml::{Document, Element};

pub(crate) fn read(text: &str, wanted: Option<&str>) -> Parsed<Draft> {
    let document = Document::parse(text)?;
    let root = document.root();
    let Selection { nets, note } = select::select(root, wanted, |net| build(root, &[net]).err())?;
    let mut draft = build(root, &nets)?;
    draft.notes.extend(note);
    Ok(draft)
}

fn build<'a>(root: Element<'a>, nets: &[Element<'a>]) -> Parsed<Draft> {
    let mut labels = Labels::new(root);
    let mut notes = extensions::survey(root, nets)?;
    notes.append(&mut audit::audit(root, nets)?);
    let mut nodes = Nodes::gather(root, nets, &mut labels)?;
    let (rules, rule_ids) = arcs::connect(&nodes, &mut labels)?;
    notes.append(&mut nodes.notes);
    let final_marking = ending::final_marking(root, nets, |id| nodes.components[0].place(id));
    let bounds = net::Bounds { capacities: nodes.capacities, ranges: Vec::new() };
    Ok(Draft {
        notes,
        bounds,
        final_marking: final_marking.transpose(),
        rule_ids,
        ..Draft::from(net::system(nodes.places, rules))
    })
}
