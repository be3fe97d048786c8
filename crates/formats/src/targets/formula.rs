//! The Boolean structure of a target, and its atoms other than comparisons.

use pvas_model::{Rule, Target, Update};
use pvas_source::{Diagnostic, Parsed, quote};

use super::atom::{Atom, target};
use super::comparison::{self, Numbers};
use super::cursor::Cursor;
use super::scope::Scope;
use crate::boolean::{Alternatives, Budget, Formula, TooLarge, constant};
use crate::{Model, Note};

const USE_QUERY: &str = "use `pvas query --ask 'EF …'`";

pub(super) fn is_temporal(word: &str) -> bool {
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

/// The targets, and warnings for a user who expects what LoLA makes of the text.
pub(super) fn parse(model: &Model, text: &str) -> Parsed<(Vec<Target>, Vec<Note>)> {
    let scope = Scope::new(model);
    let mut cursor = Cursor::new(text);
    let mut budget = Budget::new();
    let mut formula = Formula::new(&mut budget);
    let too_large = |error: TooLarge| error.at(0..text.len());
    let least_depth = quantifier(&mut cursor, &scope, &mut formula);
    let mut numbers = Numbers::new(model);
    loop {
        let value = operand(&mut cursor, &scope, &mut formula, &mut numbers)?;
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
        if formula.depth() < least_depth.unwrap_or(0) {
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
    let bare = least_depth.is_none().then(|| {
        "the formula has no temporal operator and is read as `EF (…)`, \
         while LoLA asks it of the initial marking alone"
            .into()
    });
    let numbered = numbers.as_name.map(|name| {
        format!("{} is read as the place of that name, while LoLA takes a number", quote(&name))
    });
    Ok((targets, bare.into_iter().chain(numbered).map(|it: String| Note::warning(it)).collect()))
}

/// Eats one of these keywords, unless it starts a counter's name, as in `at home`.
pub(super) fn keyword(cursor: &mut Cursor<'_>, scope: &Scope<'_>, words: &[&str]) -> bool {
    let word = cursor.word();
    words.contains(&word)
        && cursor.longest(|name| scope.has_counter(name)).is_none_or(|name| name == word)
        && cursor.eat_keyword(words)
}

/// Skips LoLA's "some run reaches", in any of its spellings and inside any parentheses. Returns
/// the least depth at which an `AND` is still inside it, if it is there: `EF` binds tighter,
/// `REACHABLE` not.
fn quantifier(
    cursor: &mut Cursor<'_>,
    scope: &Scope<'_>,
    formula: &mut Formula<'_, Atom>,
) -> Option<usize> {
    keyword(cursor, scope, &["FORMULA"]);
    while cursor.eat(&["("]) {
        formula.open();
    }
    if keyword(cursor, scope, &["REACHABLE"]) {
        return Some(formula.depth());
    }
    let mut after = *cursor;
    if keyword(&mut after, scope, &["EF"])
        || keyword(&mut after, scope, &["E", "EXPATH"]) && after.eat_keyword(&["F", "EVENTUALLY"])
    {
        *cursor = after;
        return Some(formula.depth() + 1);
    }
    None
}

fn operand(
    cursor: &mut Cursor<'_>,
    scope: &Scope<'_>,
    formula: &mut Formula<'_, Atom>,
    numbers: &mut Numbers,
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
        states(cursor, scope, negated)?
    } else if keyword(cursor, scope, &["FIREABLE"]) {
        fireable(cursor, scope, negated)?
    } else if keyword(cursor, scope, &["DEADLOCK", "INITIAL"]) {
        return Err(first
            .error(format!("`{word}` is not upward closed, so it cannot be in a target"))
            .help(USE_QUERY));
    } else if is_temporal(word) && !scope.has_counter(word) && keyword(cursor, scope, &[word]) {
        return Err(first
            .error(format!("{} is not supported here: a target has the form `EF (…)`", quote(word)))
            .help("`AG φ` holds just when `EF NOT φ` is not coverable; `pvas query` takes `AG`"));
    } else {
        return comparison::read(cursor, scope, formula, numbers);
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
    let rules = scope.transition(&name, span.clone())?;
    let rules: Vec<&Rule> = rules.iter().map(|id| &system.rules[id.index()]).collect();
    let from_above = |update: &Update| {
        update.limit.is_some()
            || system.counters[update.counter.index()].hidden && update.need.is_positive()
    };
    if negated || rules.iter().flat_map(|rule| &rule.updates).any(from_above) {
        let message = "the target is not upward closed: more tokens can make this false";
        return Err(Diagnostic::new(message, span).help(USE_QUERY));
    }
    if !cursor.eat(&[")"]) {
        return Err(cursor.expected("`)`"));
    }
    let needs = |rule: &&Rule| {
        rule.updates.iter().map(|it| Atom::AtLeast(it.counter, it.need.clone())).collect()
    };
    Ok(rules.iter().map(needs).collect())
}
