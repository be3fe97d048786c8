//! The model's own words for its counters, rules and targets: short, and safe for a terminal.

use std::cell::OnceCell;
use std::fmt::Display;

use pvas_certificate::Quantity;
use pvas_formats::harmless;
use pvas_model::{CounterId, EdgeId, Int, Rule, RuleId, StateId, System, Target, Update};
use pvas_program::SourceMap;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Kind, Model};

/// The most characters of one name or source line.
const LONGEST: usize = 100;
/// The most lines or transitions that a route lists.
const LONGEST_ROUTE: usize = 12;

/// `text` on one line, cut if it is long.
pub(super) fn plain(text: &str) -> String {
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{}…", harmless(&text[..end])),
        None => harmless(text).into(),
    }
}

/// `1 fact`, `2 facts`.
pub(super) fn counted(count: impl Display, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}

/// At most `most` of the items, and the number of the others.
pub(super) fn listed(
    items: impl IntoIterator<Item = impl Display>,
    separator: &str,
    most: usize,
) -> String {
    let mut items = items.into_iter();
    let first: Vec<String> = items.by_ref().take(most).map(|item| item.to_string()).collect();
    match items.count() {
        0 => first.join(separator),
        more => format!("{} and {more} more", first.join(separator)),
    }
}

pub(super) struct Names<'a> {
    pub system: &'a System,
    pub kind: Kind,
    pub program: Option<&'a SourceMap>,
    source: &'a str,
    source_lines: OnceCell<Vec<&'a str>>,
    /// How many counters bear each label.
    bearers: OnceCell<FxHashMap<&'a str, usize>>,
}

impl<'a> Names<'a> {
    pub fn new(model: &'a Model) -> Names<'a> {
        Names {
            system: model.system(),
            kind: model.kind(),
            program: model.inner.program.as_ref(),
            source: &model.inner.source,
            source_lines: OnceCell::new(),
            bearers: OnceCell::new(),
        }
    }

    /// A counter's name for people, followed by its id if another counter has the same.
    pub fn counter(&self, id: CounterId) -> String {
        let counter = &self.system.counters[id.index()];
        let bearers = self.bearers.get_or_init(|| {
            let mut bearers = FxHashMap::default();
            for counter in &self.system.counters {
                *bearers.entry(counter.shown()).or_default() += 1;
            }
            bearers
        });
        if bearers[counter.shown()] > 1 {
            format!("{} ({})", plain(counter.shown()), plain(&counter.name))
        } else {
            plain(counter.shown())
        }
    }

    pub fn is_shown(&self, id: CounterId) -> bool {
        !self.system.counters[id.index()].hidden
    }

    /// The counters that output shows.
    pub fn shown(&self) -> impl Iterator<Item = CounterId> {
        (0..self.system.counters.len()).map(CounterId::new).filter(|&id| self.is_shown(id))
    }

    /// What a counter is called in this kind of model.
    pub fn counter_noun(&self) -> &'static str {
        if self.kind == Kind::Net { "place" } else { "counter" }
    }

    pub fn quantity(&self, quantity: Quantity) -> String {
        match quantity {
            Quantity::Counter(id) => self.counter(id),
            Quantity::Height if self.program.is_some() => "call depth".into(),
            Quantity::Height => "stack height".into(),
        }
    }

    /// What the greatest value of a quantity stands for, where its name does not say.
    pub fn meaning(&self, quantity: Quantity) -> Option<String> {
        let Quantity::Counter(id) = quantity else { return None };
        self.program?.task(id).map(|task| format!("the longest queue of {}", plain(task)))
    }

    pub fn state(&self, id: StateId) -> String {
        plain(&self.system.states[id.index()])
    }

    /// `x = 1, y = 2`.
    pub fn values(&self, values: impl IntoIterator<Item = (CounterId, impl Display)>) -> String {
        let shown = values.into_iter().filter(|(id, _)| self.is_shown(*id));
        listed(shown.map(|(id, value)| format!("{} = {value}", self.counter(id))), ", ", 12)
    }

    /// `2*x + y`, for weights that are not all 0.
    pub fn sum<'w>(&self, weights: impl IntoIterator<Item = (CounterId, &'w Int)>) -> String {
        let term = |(id, weight): (CounterId, &Int)| match weight {
            _ if *weight == Int::ONE => self.counter(id),
            _ => format!("{weight}*{}", self.counter(id)),
        };
        let terms: Vec<_> = weights.into_iter().filter(|(_, y)| y.is_positive()).collect();
        if terms.len() <= 6 && terms.iter().all(|(id, _)| self.is_shown(*id)) {
            listed(terms.into_iter().map(term), " + ", 6)
        } else {
            let shown = terms.iter().filter(|(id, _)| self.is_shown(*id)).count();
            format!("a weighted sum of {}", counted(shown, self.counter_noun()))
        }
    }

    /// A target as a user would write it, or the failure that it stands for.
    pub fn target(&self, target: &Target) -> String {
        let state = target.state.filter(|_| self.kind != Kind::Net).map(|state| {
            match self.program.map(|map| (map.failure(state), map.frame(state))) {
                Some((Some(failure), _)) => {
                    format!("line {}: {}", failure.line, plain(&failure.message))
                }
                Some((None, Some(frame))) => {
                    format!("at {} (line {})", frame.procedure, frame.line)
                }
                _ => format!("at {}", self.state(state)),
            }
        });
        let bound = |(id, least): &(CounterId, Int)| format!("{} >= {least}", self.counter(*id));
        let parts: Vec<String> =
            state.into_iter().chain(target.at_least.iter().map(bound)).collect();
        if parts.is_empty() { "any configuration".into() } else { parts.join(", ") }
    }

    /// Whether the model is a program, and these targets are all the ways in which it can fail.
    pub fn are_the_failures(&self, targets: &[Target]) -> bool {
        let Some(map) = self.program else { return false };
        let states = (0..self.system.states.len()).map(StateId::new);
        let failures = states.filter(|&state| map.failure(state).is_some());
        let failures: FxHashSet<Target> =
            failures.map(|it| Target::new(Some(it), Vec::new())).collect();
        !failures.is_empty() && failures == targets.iter().cloned().collect()
    }

    /// `gets to done, x >= 3`.
    pub fn arrival(&self, target: &Target) -> String {
        if target.at_least.len() > 8 {
            return "reaches the target".into();
        }
        let target = self.target(target);
        format!("gets to {}", target.strip_prefix("at ").unwrap_or(&target))
    }

    /// The source lines that a rule stands for.
    pub fn lines_of(&self, rule: &Rule) -> Vec<u32> {
        let mut lines = self.program.map_or_else(|| vec![rule.line], |map| map.lines(rule));
        lines.retain(|&line| line > 0);
        lines
    }

    /// The lines of some rules, each once, in the order in which they are first met.
    pub fn lines(&self, rules: &[RuleId]) -> Vec<u32> {
        let mut seen = FxHashSet::default();
        let lines = rules.iter().flat_map(|id| self.lines_of(&self.system.rules[id.index()]));
        lines.filter(|&line| seen.insert(line)).collect()
    }

    /// A transition's name, if the model is a net and gives it one.
    fn transition(&self, rule: &Rule) -> Option<String> {
        rule.label.as_deref().filter(|_| self.kind == Kind::Net).map(plain)
    }

    /// `lines 7, 9` or `transition t1`, unless the rules have neither names nor lines.
    pub fn route(&self, rules: &[RuleId]) -> Option<String> {
        let transition = |id: &RuleId| self.transition(&self.system.rules[id.index()]);
        let (noun, items) = match rules.iter().map(transition).collect::<Option<Vec<_>>>() {
            Some(transitions) => ("transition", transitions),
            None => ("line", self.lines(rules).iter().map(u32::to_string).collect()),
        };
        let plural = if items.len() == 1 { "" } else { "s" };
        (!items.is_empty())
            .then(|| format!("{noun}{plural} {}", listed(items, ", ", LONGEST_ROUTE)))
    }

    /// The text of a source line, without its indentation.
    pub fn source_line(&self, line: u32) -> String {
        let lines = self.source_lines.get_or_init(|| self.source.lines().collect());
        let text = (line as usize).checked_sub(1).and_then(|index| lines.get(index));
        plain(&text.unwrap_or(&"").trim().replace('\t', " "))
    }

    /// The test from above or the reset that an edge has on a counter.
    pub fn test(&self, edge: EdgeId, counter: CounterId) -> String {
        let (id, name) = (RuleId(edge.0), self.counter(counter));
        let rule = self.system.rules.get(id.index());
        let update = rule.and_then(|rule| rule.updates.iter().find(|it| it.counter == counter));
        let what = match update.and_then(|update| update.limit.as_ref()) {
            Some(_) if self.kind == Kind::Net => format!("the inhibitor arc from {name}"),
            Some(limit) if limit.is_zero() => format!("the test {name} == 0"),
            Some(limit) => format!("the test {name} <= {limit}"),
            None => format!("the reset of {name}"),
        };
        match rule.map(|rule| (self.transition(rule), rule.line)) {
            Some((Some(transition), line)) => format!("{what} in {transition} (line {line})"),
            Some((None, line)) => format!("{what} on line {line}"),
            None => what,
        }
    }

    /// One step of a run.
    pub fn step(&self, rule: &Rule) -> String {
        if let Some(transition) = self.transition(rule) {
            return transition;
        }
        let mut parts: Vec<String> = rule.updates.iter().filter_map(|it| self.change(it)).collect();
        let nonterminal = |state: StateId| {
            let name = &self.system.states[state.index()];
            plain(name.rsplit_once('_').map_or(name, |(name, _)| name))
        };
        let what = match self.kind {
            Kind::Program => self.source_line(rule.line),
            Kind::Grammar if !rule.push.is_empty() => format!("begin {}", nonterminal(rule.to)),
            Kind::Grammar if rule.pop.is_some() => format!("end {}", nonterminal(rule.from)),
            Kind::Grammar | Kind::Net if parts.is_empty() => "no change".into(),
            Kind::Grammar | Kind::Net => listed(parts, ", ", 8),
            _ => {
                let symbol = |id: &pvas_model::SymbolId| plain(&self.system.symbols[id.index()]);
                parts.extend(rule.pop.iter().map(|id| format!("pop {}", symbol(id))));
                if !rule.push.is_empty() {
                    parts.push(format!("push {}", listed(rule.push.iter().map(symbol), " ", 8)));
                }
                let (from, to) = (self.state(rule.from), self.state(rule.to));
                let colon = if parts.is_empty() { "" } else { " : " };
                format!("{from} -> {to}{colon}{}", listed(parts, ", ", 8))
            }
        };
        if rule.line == 0 { what } else { format!("line {}: {what}", rule.line) }
    }

    fn change(&self, update: &Update) -> Option<String> {
        let sign = match &update.effect {
            _ if !self.is_shown(update.counter) => return None,
            _ if update.reset => "=",
            effect if effect.is_zero() => return None,
            effect if effect.is_negative() => "-=",
            _ => "+=",
        };
        Some(format!("{} {sign} {}", self.counter(update.counter), update.effect.abs()))
    }
}
