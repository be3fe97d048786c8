//! The Boolean structure of a target, and its atoms other than comparisons.

use std::ops::Range;

use pvas_model::{CounterId, Int, Rule, StateId, Target, Update};

use super::comparison;
use super::cursor::Cursor;
use super::scope::Scope;
use crate::boolean::{Alternatives, Budget, Formula, TooLarge, constant};
use crate::{Kind, Model};
use pvas_source::{Diagnostic, Parsed, quote};

#[derive(Clone)]
pub(super) enum Atom {
    /// A state, and in a program some of the points that were merged into it. A run passes all of
    /// them with the same counters, but is at only one of them at a time.
    At(StateId, Range<usize>),
    AtLeast(CounterId, Int),
}

pub(super) const WHOLE_STATE: Range<usize> = 0..usize::MAX;

fn is_temporal(word: &str) -> bool {
    let long = [
        "ALLPATH",
        "EXPATH",
        "ALWAYS",
        "EVENTUALLY",
        "NEXTSTATE",
        "REACHABLE",
        "INVARIANT",
        "IMPOSSIBLE",
    ];
    long.contains(&word)
        || !word.is_empty() && word.bytes().all(|letter| b"AEFGX".contains(&letter))
}

pub(super) fn parse(model: &Model, text: &str) -> Parsed<Vec<Target>> {
    let scope = Scope::new(model);
    let mut cursor = Cursor::new(text);
    let mut budget = Budget::new();
    let mut formula = Formula::new(&mut budget);
    let too_large = |error: TooLarge| error.at(0..text.len());
    let least_depth = quantifier(&mut cursor, &scope, &mut formula);
    loop {
        let value = operand(&mut cursor, &scope, &mut formula)?;
        formula.operand(value).map_err(too_large)?;
        while formula.is_nested() && cursor.eat(&[")"]) {
            formula.close().map_err(too_large)?;
        }
        let connective = cursor;
        if cursor.eat_word(&["OR", "or"]) || cursor.eat(&["||", "∨"]) {
            formula.or().map_err(too_large)?;
        } else if !cursor.eat_word(&["AND", "and"]) && !cursor.eat(&[",", "&&", "∧"]) {
            break;
        }
        if formula.depth() < least_depth {
            let error = connective.error("`EF` must span the whole formula");
            return Err(error.help("put the whole condition in parentheses: `EF (… AND …)`"));
        }
    }
    if formula.is_nested() {
        return Err(cursor.expected("`AND`, `OR` or `)`"));
    }
    cursor.eat(&[";"]);
    if !cursor.rest().is_empty() {
        return Err(cursor.expected("`,`, `AND`, `OR` or the end"));
    }
    let alternatives = formula.finish().map_err(too_large)?;
    let mut targets: Vec<Target> = alternatives.into_iter().filter_map(target).collect();
    targets.dedup();
    Ok(targets)
}

/// Eats one of these keywords, unless it starts a counter's name, as in `at home`.
fn keyword(cursor: &mut Cursor<'_>, scope: &Scope<'_>, words: &[&str]) -> bool {
    let word = cursor.word();
    words.contains(&word)
        && cursor.longest(|name| scope.has_counter(name)).is_none_or(|name| name == word)
        && cursor.eat_keyword(words)
}

/// Skips LoLA's "some run reaches", in any of its spellings and inside any parentheses. Returns
/// the least depth at which an `AND` is still inside it: `EF` binds tighter, `REACHABLE` not.
fn quantifier(
    cursor: &mut Cursor<'_>,
    scope: &Scope<'_>,
    formula: &mut Formula<'_, Atom>,
) -> usize {
    keyword(cursor, scope, &["FORMULA"]);
    while cursor.eat(&["("]) {
        formula.open();
    }
    if keyword(cursor, scope, &["REACHABLE"]) {
        return formula.depth();
    }
    let mut after = *cursor;
    if keyword(&mut after, scope, &["EF"])
        || keyword(&mut after, scope, &["E", "EXPATH"]) && after.eat_keyword(&["F", "EVENTUALLY"])
    {
        *cursor = after;
        return formula.depth() + 1;
    }
    0
}

fn operand(
    cursor: &mut Cursor<'_>,
    scope: &Scope<'_>,
    formula: &mut Formula<'_, Atom>,
) -> Parsed<Alternatives<Atom>> {
    loop {
        if cursor.eat(&["("]) {
            formula.open();
        } else if cursor.eat(&["!", "¬"]) || keyword(cursor, scope, &["NOT", "not"]) {
            formula.not();
        } else {
            break;
        }
    }
    let (first, word, negated) = (*cursor, cursor.word(), formula.is_negated());
    let alternatives = if keyword(cursor, scope, &["TRUE", "true"]) {
        constant(!negated)
    } else if keyword(cursor, scope, &["FALSE", "false"]) {
        constant(negated)
    } else if keyword(cursor, scope, &["at"]) {
        // Finding a program's states at one place takes a pass over all of them.
        let pass = scope.model.program.as_ref().map_or(0, |_| scope.model.system.states.len() / 64);
        formula.budget.spend(pass).map_err(|error| error.at(first.at..cursor.end))?;
        states(cursor, scope, negated)?
    } else if keyword(cursor, scope, &["FIREABLE"]) {
        fireable(cursor, scope, negated)?
    } else if keyword(cursor, scope, &["DEADLOCK", "INITIAL"]) {
        return Err(
            first.error(format!("`{word}` is not upward closed, so it cannot be in a target"))
        );
    } else if is_temporal(word) && !scope.has_counter(word) && keyword(cursor, scope, &[word]) {
        return Err(first
            .error(format!("{} is not supported here: a target has the form `EF (…)`", quote(word)))
            .help("`AG φ` holds just when `EF NOT φ` is not coverable"));
    } else {
        return comparison::read(cursor, scope, formula);
    };
    let size = alternatives.iter().map(Vec::len).sum::<usize>() + alternatives.len();
    formula.budget.spend(size.saturating_sub(2)).map_err(|error| error.at(first.at..cursor.end))?;
    Ok(alternatives)
}

fn states(cursor: &mut Cursor<'_>, scope: &Scope<'_>, negated: bool) -> Parsed<Alternatives<Atom>> {
    let (name, span) = cursor.name("a state", |name| scope.has_state(name))?;
    Ok(scope.at(&name, negated, span)?.into_iter().map(|atom| vec![atom]).collect())
}

fn fireable(
    cursor: &mut Cursor<'_>,
    scope: &Scope<'_>,
    negated: bool,
) -> Parsed<Alternatives<Atom>> {
    if !cursor.eat(&["("]) {
        return Err(cursor.expected("`(`"));
    }
    let system = &scope.model.system;
    let (name, span) = cursor.name("a transition", |name| scope.rules(name).is_some())?;
    let Some(rules) = scope.rules(&name).filter(|_| scope.model.kind == Kind::Net) else {
        let known = system.rules.iter().filter_map(|rule| rule.label.as_deref());
        let error = Diagnostic::new(format!("unknown transition {}", quote(&name)), span);
        return Err(error.suggest(&name, known));
    };
    let from_above = |update: &Update| {
        update.limit.is_some()
            || system.counters[update.counter.index()].hidden && update.need.is_positive()
    };
    if negated || rules.iter().flat_map(|rule| &rule.updates).any(from_above) {
        let message = "the target is not upward closed: more tokens can make this false";
        return Err(Diagnostic::new(message, span));
    }
    if !cursor.eat(&[")"]) {
        return Err(cursor.expected("`)`"));
    }
    let needs = |rule: &&Rule| {
        rule.updates.iter().map(|it| Atom::AtLeast(it.counter, it.need.clone())).collect()
    };
    Ok(rules.iter().map(needs).collect())
}

/// The target that meets all the atoms, unless no run is at all their places at once.
fn target(atoms: Vec<Atom>) -> Option<Target> {
    let (mut state, mut points, mut bounds) = (None, WHOLE_STATE, Vec::new());
    for atom in atoms {
        match atom {
            Atom::At(own, _) if *state.get_or_insert(own) != own => return None,
            Atom::At(_, own) => points = points.start.max(own.start)..points.end.min(own.end),
            Atom::AtLeast(counter, least) => bounds.push((counter, least)),
        }
    }
    (!points.is_empty()).then(|| Target::new(state, bounds))
}
