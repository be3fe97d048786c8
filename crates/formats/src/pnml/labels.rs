//! The values of labels, wherever a tool puts them: in `<text>`, in `<value>`, directly in the
//! element or in an attribute; as a number, as PIPE's `Default,3`, or as a TAPAAL constant.

use pvas_model::Int;
use pvas_source::{Diagnostic, Parsed, quote};

use super::snakes;
use super::xml::Element;
use crate::lexer::{is_blank, natural};
use crate::names::Map;

pub(super) const MARKING: &[&str] = &["initialMarking", "initialmarking", "marking", "tokens"];
pub(super) const CAPACITY: &[&str] = &["capacity"];
pub(super) const WEIGHT: &[&str] = &["inscription", "weight", "multiplicity"];

/// Whether an element or an attribute of this name only describes or draws what it belongs to.
#[rustfmt::skip]
pub(super) fn is_for_people(name: &str) -> bool {
    const PARTS: &[&str] = &[
        "angle", "comment", "descri", "dimension", "display", "document", "font", "graphic",
        "height", "layout", "offset", "orientation", "position", "rotation", "style", "visible",
        "width", "xmlns",
    ];
    const WHOLE: &[&str] = &[
        "arcpoint", "fill", "label", "labels", "line", "note", "notes", "point", "points", "size",
        "spline", "x", "y",
    ];
    let name = name.to_ascii_lowercase();
    WHOLE.contains(&&*name) || PARTS.iter().any(|part| name.contains(part))
}

/// The value of a label element; empty if it has none.
pub(super) fn value(label: Element<'_>) -> &str {
    let inner = label.children().filter(|child| matches!(child.name(), "text" | "value"));
    let places = inner.map(Element::text).chain(label.attribute("value")).chain([label.text()]);
    places.into_iter().find(|text| !text.is_empty()).unwrap_or_default()
}

/// The name for people of a net, a place or a transition.
pub(super) fn name(node: Element<'_>) -> Option<&str> {
    node.child("name").map(value).or_else(|| node.attribute("name")).filter(|it| !it.is_empty())
}

/// Whether an inscription is one of TAPAAL's time intervals, such as `[0,inf)`, and no weight.
pub(super) fn is_interval(text: &str) -> bool {
    let closed = text.split(':').next().is_some_and(|it| it.ends_with([']', ')']));
    text.starts_with(['[', '(']) && closed && text.contains(',')
}

pub(super) fn coloured(element: Element<'_>, sign: &str) -> Diagnostic {
    element
        .error(format!("this is a coloured net: {sign}"))
        .help("unfold it into a place/transition net first")
}

/// An element in the label of a number that says more than its `text`, as a list of tokens does.
fn unread_part<'a>(label: Element<'a>, text: &str) -> Option<Element<'a>> {
    label.children().find_map(|part| match part.name() {
        "text" | "value" => part.children().find(|it| !is_for_people(it.name())),
        "toolspecific" => None,
        name if is_for_people(name) => None,
        name => {
            let is_empty = part.subtree().count() + part.attributes().count() == 1;
            (text.is_empty() || !is_empty || !part.text().is_empty() || name == "token")
                .then_some(part)
        }
    })
}

fn settle(found: &mut Option<Int>, number: Int, at: Element<'_>, what: &str) -> Parsed<()> {
    match found.replace(number.clone()) {
        Some(other) if other != number => {
            Err(at.error(format!("{what} is given twice, with different values")))
        }
        _ => Ok(()),
    }
}

pub(super) struct Labels<'a> {
    constants: Map<&'a str, Int>,
    /// The one colour of PIPE's tokens that has been met with a count above 0.
    colour: Option<&'a str>,
}

impl<'a> Labels<'a> {
    pub fn new(root: Element<'a>) -> Labels<'a> {
        let constants =
            (root.children().filter(|child| child.name() == "constant")).filter_map(|constant| {
                let number: Int = constant.attribute("value")?.parse().ok()?;
                constant.attribute("name").zip(Some(number).filter(|it| !it.is_negative()))
            });
        Labels { constants: constants.collect(), colour: None }
    }

    /// The number in `node`'s child or attribute with one of these names. If there are several,
    /// they must agree. `what` names the number in errors.
    pub fn number(&mut self, node: Element<'a>, names: &[&str], what: &str) -> Parsed<Option<Int>> {
        let mut found = None;
        for label in node.children().filter(|child| names.contains(&child.name())) {
            let text = value(label);
            if let Some(other) = unread_part(label, text) {
                let Some((count, _)) = snakes::object(label) else {
                    return Err(coloured(other, &format!("{what} has a {}", quote(other.name()))));
                };
                settle(&mut found, count, label, what)?;
                continue;
            }
            // Other tools write a tuple of colours in parentheses, so this needs TAPAAL's `inf`.
            let timed = is_interval(text) && (text.starts_with('[') || text.contains("inf"));
            if !(timed && label.name() == "inscription") {
                let parts = label.children().filter(|it| matches!(it.name(), "text" | "value"));
                for text in [text].into_iter().chain(parts.skip(1).map(Element::text)) {
                    self.agree(&mut found, text, label, what)?;
                }
            }
        }
        for (&name, text) in names.iter().filter_map(|name| Some((name, node.attribute(name)?))) {
            // TAPAAL's `inscription` is a time interval, or a filler beside the real weight.
            let has_weight = found.is_some() || node.attribute("weight").is_some();
            if name != "inscription" || !has_weight && !is_interval(text) {
                self.agree(&mut found, text, node, what)?;
            }
        }
        Ok(found)
    }

    fn agree(
        &mut self,
        found: &mut Option<Int>,
        text: &'a str,
        at: Element<'a>,
        what: &str,
    ) -> Parsed<()> {
        if text.is_empty() {
            return Ok(());
        }
        settle(found, self.parse(text, at, what)?, at, what)
    }

    fn parse(&mut self, text: &'a str, at: Element<'a>, what: &str) -> Parsed<Int> {
        if !text.contains(',') || text.starts_with(|it: char| it.is_ascii_digit()) {
            return self.count(text, at, what);
        }
        let mut total = Int::ZERO;
        let mut fields = text.split(',').map(|field| field.trim_matches(is_blank));
        while let Some(colour) = fields.next() {
            let count = match fields.next() {
                Some(count) => self.count(count, at, what)?,
                None if colour.is_empty() => break,
                None => return self.count(text, at, what),
            };
            if let Some(other) = count.is_positive().then(|| *self.colour.get_or_insert(colour))
                && other != colour
            {
                let sign = format!("it has tokens {} and {}", quote(other), quote(colour));
                return Err(coloured(at, &sign));
            }
            total += &count;
        }
        Ok(total)
    }

    fn count(&self, text: &str, at: Element<'a>, what: &str) -> Parsed<Int> {
        let named = !text.starts_with(|it: char| it.is_ascii_digit());
        if named && let Some(number) = self.constants.get(text) {
            return Ok(number.clone());
        }
        let digits = text.strip_suffix(".0").unwrap_or(text);
        natural(digits, at.span()).map_err(|error| {
            if text.contains("#(") || text.contains("cap(") {
                return at.error(format!("{what} {} depends on the marking", quote(text)));
            }
            Diagnostic { message: format!("in {what}: {}", error.message), ..error }
        })
    }
}
