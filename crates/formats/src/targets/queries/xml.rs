//! The Model Checking Contest's `property` elements, and TAPAAL's `query` elements.

use std::collections::BTreeMap;

use pvas_model::{Condition, CounterId, Int, Sum};
use pvas_source::{Diagnostic, Parsed, quote};

use super::super::scope::Scope;
use super::text::{self, compare, unsupported};
use super::{Asked, Reader, Word, Written, deadlock};
use crate::lexer::natural;
use crate::pnml::xml::{Document, Element};
use crate::relation::Relation;

/// A weighted sum of counters, and a constant.
#[derive(Default)]
struct Total(BTreeMap<CounterId, Int>, Int);

impl Total {
    fn finish(self) -> (Sum, Int) {
        (self.0.into_iter().filter(|term| !term.1.is_zero()).collect(), self.1)
    }
}

fn children<const N: usize>(element: Element<'_>) -> Parsed<[Element<'_>; N]> {
    let all: Vec<Element<'_>> = element.children().collect();
    let message =
        |all: Vec<_>| format!("{} has {} parts, but needs {N}", quote(element.name()), all.len());
    all.try_into().map_err(|all| element.error(message(all)))
}

fn refused(element: Element<'_>) -> Diagnostic {
    unsupported(element.name(), |message| element.error(message))
}

/// The name in a `place` or a `transition`.
fn name(element: Element<'_>, kind: &str) -> Parsed<String> {
    match (element.attribute("component"), element.attribute("id")) {
        _ if element.name() != kind => {
            Err(element.error(format!("expected `{kind}`, found {}", quote(element.name()))))
        }
        (Some(component), Some(id)) => Ok(format!("{component}.{id}")),
        (None, Some(id)) if element.text().is_empty() => Ok(id.into()),
        _ => Ok(element.text().into()),
    }
}

/// Adds a number times `factor`. It recurses no deeper than XML may nest.
fn add(scope: &Scope<'_>, element: Element<'_>, factor: &Int, total: &mut Total) -> Parsed<()> {
    match element.name() {
        "integer-constant" => {
            let (sign, digits) =
                element.text().strip_prefix('-').map_or((1, element.text()), |it| (-1, it));
            if digits.is_empty() || !digits.bytes().all(|it| it.is_ascii_digit()) {
                return Err(element.error(format!("{} is no whole number", quote(element.text()))));
            }
            total.1 += &(natural(digits, element.span())? * Int::from(sign) * factor);
        }
        "place" => {
            *total
                .0
                .entry(scope.counter(&name(element, "place")?, element.span())?)
                .or_default() += factor;
        }
        "tokens-count" | "place-bound" | "integer-sum" | "integer-difference" => {
            if element.children().next().is_none() {
                return Err(element.error(format!("this {} is empty", quote(element.name()))));
            }
            for (position, part) in element.children().enumerate() {
                if part.name() == "place-bound" {
                    return Err(refused(part));
                }
                let is_taken = position > 0 && element.name() == "integer-difference";
                add(scope, part, &if is_taken { -factor } else { factor.clone() }, total)?;
            }
        }
        "integer-product" => {
            let (numbers, others): (Vec<_>, Vec<_>) =
                element.children().partition(|it| it.name() == "integer-constant");
            let mut factor = factor.clone();
            for number in numbers {
                let mut product = Total::default();
                add(scope, number, &factor, &mut product)?;
                factor = product.1;
                if factor.bits() > 64 {
                    return Err(number.error("a factor must be below 2^64"));
                }
            }
            match others[..] {
                [] => total.1 += &factor,
                [other] if other.name() != "place-bound" => add(scope, other, &factor, total)?,
                _ => return Err(element.error("a product of places is not supported")),
            }
        }
        _ => return Err(refused(element)),
    }
    Ok(())
}

fn condition(scope: &Scope<'_>, element: Element<'_>) -> Parsed<Condition> {
    let relation = match element.name() {
        "true" | "false" => return Ok(Condition::constant(element.name() == "true")),
        "deadlock" => return Ok(deadlock(scope.model)),
        "negation" => return Ok(condition(scope, children::<1>(element)?[0])?.negated()),
        "conjunction" | "disjunction" => {
            let mut parts = Vec::new();
            for part in element.children() {
                parts.push(condition(scope, part)?);
            }
            return Ok(Condition::join(element.name() == "conjunction", parts));
        }
        "is-fireable" => {
            let rules = |it| scope.transition(&name(it, "transition")?, it.span());
            return Ok(Condition::Fireable(
                element.children().map(rules).collect::<Parsed<Vec<_>>>()?.concat(),
            ));
        }
        "integer-le" => Relation::AtMost,
        "integer-lt" => Relation::Below,
        "integer-ge" => Relation::AtLeast,
        "integer-gt" => Relation::Above,
        "integer-eq" => Relation::Equal,
        "integer-ne" => Relation::Unequal,
        _ => return Err(refused(element)),
    };
    comparison(scope, element, relation)
}

fn comparison(scope: &Scope<'_>, element: Element<'_>, relation: Relation) -> Parsed<Condition> {
    let mut total = Total::default();
    for (side, factor) in children::<2>(element)?.into_iter().zip([1, -1]) {
        if side.name() == "place-bound" {
            return Err(refused(side));
        }
        add(scope, side, &factor.into(), &mut total)?;
    }
    let (sum, constant) = total.finish();
    Ok(compare(sum, constant, relation))
}

/// The query that is the one part of `parent`.
fn formula(scope: &Scope<'_>, parent: Element<'_>) -> Parsed<Written> {
    let [element] = children(parent)?;
    match element.name() {
        "place-bound" => {
            let mut total = Total::default();
            add(scope, element, &Int::ONE, &mut total)?;
            Ok(Written::Max(total.finish().0, Int::ZERO))
        }
        "negation" => match formula(scope, element)? {
            Written::Reach(goal, is_wanted) => Ok(Written::Reach(goal, !is_wanted)),
            _ => Err(refused(element)),
        },
        "exists-path" | "all-paths" => {
            let [path] = children(element)?;
            let goal = || condition(scope, children::<1>(path)?[0]);
            match (element.name(), path.name()) {
                ("exists-path", "finally") => Ok(Written::Reach(goal()?, true)),
                ("all-paths", "globally") => Ok(Written::Reach(goal()?.negated(), false)),
                (paths, time) => Err(unsupported(&format!("{paths} {time}"), |it| path.error(it))),
            }
        }
        "deadlock" if parent.name() == "formula" => Ok(Written::Word(Word::Deadlock)),
        _ => Err(refused(element)),
    }
}

pub(super) fn read(reader: &mut Reader<'_>) -> Parsed<Vec<Asked>> {
    let document = Document::parse(reader.source)?;
    let root = document.root();
    let nets = root.children().filter(|it| it.name() == "net");
    reader.scope.components =
        nets.filter_map(|net| net.attribute("id")).map(String::from).collect();
    let is_query = |it: &Element<'_>| match it.name() {
        "property" => root.name() == "property-set",
        name => name == "query" && it.attribute("active") != Some("false"),
    };
    let asked = |(element, position): (Element<'_>, usize)| {
        let id = element.child("id").map(Element::text).or(element.attribute("name"));
        let id = id.filter(|it| !it.is_empty()).or(element.attribute("query"));
        let written = match (element.child("formula"), element.attribute("query")) {
            (Some(parent), _) => formula(&reader.scope, parent),
            (None, Some(text)) => text::parse(&reader.scope, text, 0, false)
                .map_err(|error| Diagnostic { span: Some(element.span()), ..error }),
            (None, None) => Err(element.error("this query has no `formula`")),
        };
        reader.asked(&id.map_or_else(|| format!("query {position}"), String::from), written)
    };
    Ok(root.children().filter(is_query).zip(1..).map(asked).collect())
}
