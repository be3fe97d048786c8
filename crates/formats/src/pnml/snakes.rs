//! The Python objects that SNAKES saves for tokens and arcs, as far as they stand for a
//! place/transition net: every token is the black one, so a variable can only take that.

use pvas_model::Int;

use super::xml::Element;
use crate::lexer::natural;
use crate::net::Arc;

fn only_child(element: Element<'_>) -> Option<Element<'_>> {
    let mut children = element.children();
    children.next().filter(|_| children.next().is_none())
}

/// The number of black tokens in a marking's or an inscription's only object, and the type of arc
/// that the object makes, if it is no ordinary one.
pub(super) fn object(label: Element<'_>) -> Option<(Int, Option<Arc>)> {
    let object = only_child(label)?;
    match object.name() {
        "test" => Some((tokens(only_child(object)?)?, Some(Arc::Read))),
        "inhibitor" => {
            let condition = only_child(object.child("condition")?)?;
            let forbidden = tokens(only_child(object.child("annotation")?)?)?;
            (condition.text() == "True").then_some((forbidden, Some(Arc::Inhibitor)))
        }
        _ => Some((tokens(object)?, None)),
    }
}

fn tokens(object: Element<'_>) -> Option<Int> {
    let is_list = matches!(object.name(), "multiset" | "multiarc") && object.text().is_empty();
    if !is_list {
        return part(object);
    }
    object.children().try_fold(Int::ZERO, |sum, it| Some(sum + part(it)?))
}

fn part(object: Element<'_>) -> Option<Int> {
    match object.name() {
        "variable" => Some(Int::ONE),
        "value" => only_child(object)
            .filter(|token| token.name() == "token" && token.text().is_empty())
            .filter(|token| token.children().count() + token.attributes().count() == 0)
            .map(|_| Int::ONE),
        "item" => {
            let times = natural(object.child("multiplicity")?.text(), 0..0).ok()?;
            Some(part(object.child("value")?)? * times)
        }
        _ => None,
    }
}
