//! One query as text: this tool's own notation, LoLA's and TAPAAL's.

use pvas_model::{Condition, Int, Sum, opposite};
use pvas_source::{Diagnostic, Parsed, quote};

use super::super::atom::Atom;
use super::super::comparison::{self, Numbers};
use super::super::cursor::Cursor;
use super::super::formula::{is_temporal, keyword};
use super::super::scope::Scope;
use super::{WORDS, Written, deadlock};
use crate::limits::MAX_EXPANSION;
use crate::relation::Relation;

/// The deepest that parentheses, negations and implications may nest.
const MAX_NESTING: usize = 200;

/// The condition that `sum + constant` stands in this relation to 0.
pub(super) fn compare(sum: Sum, constant: Int, relation: Relation) -> Condition {
    let at_least = |sum: Sum, least: Int| match sum.is_empty() {
        true => Condition::constant(!least.is_positive()),
        false => Condition::AtLeast(sum, least),
    };
    let (at_most, at_least) =
        (at_least(opposite(&sum), constant.clone()), at_least(sum, -constant));
    match relation {
        Relation::AtLeast => at_least,
        Relation::AtMost => at_most,
        Relation::Below => at_least.negated(),
        Relation::Above => at_most.negated(),
        Relation::Equal => Condition::join(true, [at_least, at_most]),
        Relation::Unequal => Condition::join(true, [at_least, at_most]).negated(),
    }
}

pub(super) fn unsupported(what: &str, error: impl FnOnce(String) -> Diagnostic) -> Diagnostic {
    error(format!("{} is not supported here", quote(what)))
        .help("a query is one `EF` or `AG` before a condition without temporal operators")
}

/// Whether a text begins as only a query does.
pub(super) fn begins_query(text: &str) -> bool {
    let word = Cursor::new(text).word();
    word.len() > 1 && is_temporal(word) || ["max", "safe", "quasi", "sound"].contains(&word)
}

fn size(condition: &Condition) -> usize {
    match condition {
        Condition::AtLeast(sum, _) => 1 + sum.len(),
        Condition::At(states) => 1 + states.len(),
        Condition::Fireable(rules) => 1 + rules.len(),
        Condition::All(parts) | Condition::Any(parts) => 1 + parts.iter().map(size).sum::<usize>(),
        Condition::Not(part) => size(part),
        Condition::Stuck => 1,
    }
}

struct Parser<'a, 'm> {
    cursor: Cursor<'a>,
    scope: &'a Scope<'m>,
    numbers: Numbers,
    depth: usize,
    /// The parts that `<->` and `XOR` have copied.
    copied: usize,
    is_lola: bool,
}

impl Parser<'_, '_> {
    fn keyword(&mut self, words: &[&str]) -> bool {
        // `=>` and `<->` begin like comparisons, but show no counter's name.
        let mut after = self.cursor;
        if after.eat_word(words) && { after }.eat(&["=>", "<->", "<=>", "->"]) {
            self.cursor = after;
            return true;
        }
        keyword(&mut self.cursor, self.scope, words)
    }

    fn expect(&mut self, sign: &str) -> Parsed<()> {
        if self.cursor.eat(&[sign]) { Ok(()) } else { Err(self.cursor.expected(&quote(sign))) }
    }

    fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_NESTING {
            return Err(self.cursor.error(format!("a query may nest at most {MAX_NESTING} deep")));
        }
        self.depth += 1;
        inner(self).inspect(|_| self.depth -= 1)
    }

    fn not(&mut self) -> bool {
        self.cursor.eat(&["!", "¬", "~"]) || self.keyword(&["NOT", "not"])
    }

    /// Eats both words of a pair, such as `E F`.
    fn pair(&mut self, first: &[&str], second: &[&str]) -> bool {
        let mut after = self.cursor;
        let is_there = keyword(&mut after, self.scope, first) && after.eat_word(second);
        if is_there {
            self.cursor = after;
        }
        is_there
    }

    fn query(&mut self) -> Parsed<Written> {
        let first = self.cursor;
        if self.not() {
            return match self.nested(Self::query)? {
                Written::Reach(goal, is_wanted) => Ok(Written::Reach(goal, !is_wanted)),
                _ => Err(first.error("only a query with `EF` or `AG` can be negated")),
            };
        } else if self.cursor.eat(&["("]) {
            let inner = self.nested(Self::query)?;
            return self.expect(")").map(|()| inner);
        } else if self.cursor.eat_word(&["max", "MAX"]) {
            let (sum, constant) = comparison::sum(&mut self.cursor, self.scope)?;
            return Ok(Written::Max(sum, constant));
        }
        let is_word = |it: &&(&str, _)| {
            first.rest().strip_prefix(it.0).is_some_and(|rest| Cursor::new(rest).word().is_empty())
        };
        if let Some((text, word)) = WORDS.iter().find(is_word) {
            self.cursor.skip(text.len());
            return Ok(Written::Word(*word));
        }
        let binds_tightly = self.is_lola && first.word().len() <= 2;
        let (is_negated, is_wanted) = if self.cursor.eat_word(&["EF", "REACHABLE"])
            || self.pair(&["E", "EXPATH"], &["F", "EVENTUALLY"])
        {
            (false, true)
        } else if self.cursor.eat_word(&["AG", "INVARIANT"])
            || self.pair(&["A", "ALLPATH"], &["G", "ALWAYS"])
        {
            (true, false)
        } else if self.cursor.eat_word(&["IMPOSSIBLE"]) {
            (false, false)
        } else if is_temporal(first.word()) && !self.scope.has_counter(first.word()) {
            return Err(unsupported(first.word(), |message| first.error(message)));
        } else {
            let error =
                first.expected("`EF`, `AG`, `max`, `deadlock`, `safe`, `quasi-live` or `sound`");
            return Err(match &*first.word().to_lowercase() {
                "live" | "liveness" | "reversible" | "reversibility" => error.help(
                    "liveness and reversibility are not answered; `quasi-live` asks whether each \
                     transition can fire at least once",
                ),
                "bounded" | "boundedness" | "unbounded" => error.help("`pvas check` answers that"),
                _ => error.suggest(first.rest().trim(), WORDS.map(|it| it.0)),
            });
        };
        let goal = if binds_tightly { self.operand()? } else { self.equivalence()? };
        Ok(Written::Reach(if is_negated { goal.negated() } else { goal }, is_wanted))
    }

    fn equivalence(&mut self) -> Parsed<Condition> {
        let (mut left, depth) = (self.implication()?, self.depth);
        loop {
            let sign = self.cursor;
            let differs = self.cursor.eat_word(&["XOR", "xor"]);
            if !differs && !self.cursor.eat(&["<->", "<=>", "↔"]) {
                self.depth = depth;
                return Ok(left);
            }
            let right = self.nested(Self::implication)?;
            self.depth += 1;
            self.copied += size(&left) + size(&right);
            if self.copied > MAX_EXPANSION {
                return Err(
                    sign.error("the query is too large once its equivalences are written out")
                );
            }
            let right = if differs { right.negated() } else { right };
            let neither = Condition::join(false, [left.clone(), right.clone()]).negated();
            left = Condition::join(false, [Condition::join(true, [left, right]), neither]);
        }
    }

    fn implication(&mut self) -> Parsed<Condition> {
        let left = self.list(false)?;
        if !self.cursor.eat(&["->", "=>", "→"]) && !self.cursor.eat_word(&["implies"]) {
            return Ok(left);
        }
        Ok(Condition::join(false, [left.negated(), self.nested(Self::implication)?]))
    }

    /// Operands joined by "and", or else such lists joined by "or".
    fn list(&mut self, all: bool) -> Parsed<Condition> {
        let (words, signs): (&[&str], &[&str]) = match all {
            true => (&["AND", "and"], &[",", "&&", "&", "∧"]),
            false => (&["OR", "or"], &["||", "|", "∨"]),
        };
        let mut parts = Vec::new();
        while parts.is_empty() || self.cursor.eat_word(words) || self.cursor.eat(signs) {
            parts.push(if all { self.operand()? } else { self.list(true)? });
        }
        Ok(Condition::join(all, parts))
    }

    /// Whether the parenthesis here belongs to a sum, as in `(p + q) >= 1`.
    fn opens_sum(&self) -> bool {
        let (rest, mut depth, mut is_quoted) = (self.cursor.rest(), 0, false);
        for (at, letter) in rest.char_indices() {
            match letter {
                '"' => is_quoted = !is_quoted,
                _ if is_quoted => {}
                '<' | '>' | '=' => return false,
                '(' => depth += 1,
                ')' if depth > 1 => depth -= 1,
                ')' => return continues_sum(Cursor::new(&rest[at + 1..])),
                _ => {}
            }
        }
        false
    }

    fn fireable(&mut self) -> Parsed<Condition> {
        let mut rules = Vec::new();
        while rules.is_empty() || self.cursor.eat(&[","]) {
            let (name, span) =
                self.cursor.name("a transition", |it| self.scope.rules(it).is_some())?;
            rules.extend(self.scope.transition(&name, span)?);
        }
        self.expect(")").map(|()| Condition::Fireable(rules))
    }

    fn operand(&mut self) -> Parsed<Condition> {
        let (scope, first, word) = (self.scope, self.cursor, self.cursor.word());
        if self.not() {
            Ok(self.nested(Self::operand)?.negated())
        } else if first.rest().starts_with('(') && !self.opens_sum() {
            self.cursor.skip(1);
            let inner = self.nested(Self::equivalence)?;
            self.expect(")").map(|()| inner)
        } else if self.keyword(&["TRUE", "true", "FALSE", "false"]) {
            Ok(Condition::constant(word.eq_ignore_ascii_case("true")))
        } else if self.keyword(&["DEADLOCK", "deadlock"]) {
            Ok(deadlock(scope.model))
        } else if self.keyword(&["INITIAL"]) {
            let all = (0..).map(pvas_model::CounterId).zip(&scope.model.system.counters);
            if scope.model.kind != crate::Kind::Net
                || scope.model.choice.is_some()
                || all.clone().any(|it| it.1.open)
            {
                return Err(first.error("`INITIAL` is for nets with one initial marking"));
            }
            let marked: Sum =
                all.map(|(id, it)| (id, it.initial.clone())).filter(|it| !it.1.is_zero()).collect();
            Ok(Condition::marking(&scope.model.system, &marked, true))
        } else if self.keyword(&["FIREABLE", "fireable"]) {
            self.expect("(")?;
            self.fireable()
        } else if self.keyword(&["at"]) {
            let (name, span) = self.cursor.name("a state", |name| scope.has_state(name))?;
            let state = |atom| if let Atom::At(state) = atom { Some(state) } else { None };
            Ok(Condition::At(scope.at(&name, false, span)?.into_iter().filter_map(state).collect()))
        } else if let Some(rules) = self.bare_transition() {
            Ok(Condition::Fireable(rules))
        } else if is_temporal(word) && !scope.has_counter(word) && self.keyword(&[word]) {
            Err(unsupported(word, |message| first.error(message)))
        } else {
            let (sum, constant, relation) =
                comparison::whole(&mut self.cursor, scope, &mut self.numbers)?;
            let next = self.cursor;
            if !{ next }.eat(&["<->", "<=>", "=>", "#"]) && { next }.relation().is_some() {
                return Err(next
                    .error("comparisons cannot be chained")
                    .help("join two, as in `0 <= p AND p <= 1`"));
            }
            Ok(compare(sum, constant, relation))
        }
    }

    /// TAPAAL writes just a transition's name, for "it can fire".
    fn bare_transition(&mut self) -> Option<Vec<pvas_model::RuleId>> {
        let (scope, mut after) = (self.scope, self.cursor);
        let name = after.longest(|it| scope.has_counter(it) || scope.rules(it).is_some())?;
        after.skip(name.len());
        let rules =
            scope.rules(name).filter(|_| !scope.has_counter(name) && !continues_sum(after))?;
        self.cursor = after;
        Some(rules.to_vec())
    }
}

fn continues_sum(mut after: Cursor<'_>) -> bool {
    !{ after }.eat(&["<->", "<=>", "=>"])
        && (after.eat(&["+", "*"]) || after.eat_minus() || after.relation().is_some())
}

/// The query from `start` to the end of `text`. In LoLA, `EF` and `AG` bind tighter than `AND`.
pub(super) fn parse(scope: &Scope<'_>, text: &str, start: usize, is_lola: bool) -> Parsed<Written> {
    let mut cursor = Cursor::new(text);
    cursor.at = start;
    cursor.skip(0);
    let numbers = Numbers::new(scope.model);
    let mut parser = Parser { cursor, scope, numbers, depth: 0, copied: 0, is_lola };
    parser.keyword(&["FORMULA"]);
    let written = parser.query()?;
    parser.cursor.eat(&[";"]);
    match parser.cursor.word() {
        _ if parser.cursor.rest().is_empty() => Ok(written),
        "AND" | "OR" => Err(parser
            .cursor
            .error("`EF` or `AG` must span the whole formula")
            .help("put the whole condition in parentheses: `EF (… AND …)`")),
        word @ ("U" | "UNTIL" | "R" | "RELEASE") => {
            Err(unsupported(word, |it| parser.cursor.error(it)))
        }
        _ => Err(parser.cursor.expected("`AND`, `OR` or the end")),
    }
}
