//! The final marking, as ProM and pm4py write it.

use pvas_model::{CounterId, Int, Sum};
use pvas_source::quote;

use super::labels::value;
use super::xml::Element;

/// The marking in which the net is to end, if the file has one. Those tools write an empty one
/// where there is none. The error matters only to whoever asks for soundness.
pub(super) fn final_marking(
    root: Element<'_>,
    nets: &[Element<'_>],
    place: impl Fn(&str) -> Option<CounterId>,
) -> Result<Option<Sum>, String> {
    let is_named = |it: &Element<'_>, name: &str| it.name().eq_ignore_ascii_case(name);
    let term = |id: Option<&str>, tokens: Element<'_>| {
        let id = id.unwrap_or_default();
        let count = value(tokens).parse::<Int>().ok().filter(|it| !it.is_negative());
        let count =
            count.ok_or_else(|| format!("the final marking of {} is no number", quote(id)))?;
        Ok((
            place(id).ok_or_else(|| {
                format!("the final marking names {}, which is no place", quote(id))
            })?,
            count,
        ))
    };
    // It may stand beside the net, if that is the only one.
    let outer = || {
        root.children().filter(|it| it.name() == "module").chain([root]).flat_map(Element::children)
    };
    let is_alone = outer().filter(|it| it.name() == "net").count() <= 1;
    let (mut markings, mut in_places) = (Vec::new(), Vec::new());
    for element in nets.iter().flat_map(|net| net.subtree()).chain(outer().filter(|_| is_alone)) {
        if is_named(&element, "finalmarkings") {
            for marking in element.children() {
                let terms = marking.children().map(|it| term(it.attribute("idref"), it));
                markings.push(terms.collect::<Result<Sum, String>>()?);
            }
        } else if element.name() == "place" {
            let own = element.children().find(|it| is_named(it, "finalmarking"));
            in_places.extend(own.map(|it| term(element.attribute("id"), it)).transpose()?);
        }
    }
    markings.push(in_places);
    for marking in &mut markings {
        marking.retain(|term| !term.1.is_zero());
        marking.sort();
        if !marking.is_sorted_by(|a, b| a.0 < b.0) {
            return Err("the final marking names a place twice".into());
        }
    }
    markings.retain(|marking| !marking.is_empty());
    markings.dedup();
    match markings.len() {
        0 | 1 => Ok(markings.pop()),
        many => Err(format!("the file has {many} final markings, but `sound` takes one")),
    }
}
