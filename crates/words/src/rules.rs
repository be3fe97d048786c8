//! The rules of a model, in the terms in which it was written.

use std::cmp::Ordering;

use pvas_model::{CounterId, EdgeId, Int, Rule, RuleId, SymbolId, Update};
use rustc_hash::FxHashSet;

use crate::names::{MOST_PARTS, Names, item};
use crate::text::{brief, list, listed, plain};

impl Names<'_> {
    /// The lines of the source that a rule passes.
    pub fn lines_of(&self, id: RuleId) -> Vec<u32> {
        let rule = &self.system.rules[id.index()];
        let mut lines = self.program.map_or_else(|| vec![rule.line], |map| map.lines(rule));
        lines.retain(|&line| line > 0);
        lines
    }

    /// The lines of some rules, each once, in the order in which they are first met.
    pub(crate) fn lines(&self, rules: &[RuleId]) -> Vec<u32> {
        let mut seen = FxHashSet::default();
        rules.iter().flat_map(|&id| self.lines_of(id)).filter(|&line| seen.insert(line)).collect()
    }

    /// A transition's name, if the model is a net and gives it one.
    fn transition(&self, rule: &Rule) -> Option<String> {
        rule.label.as_deref().filter(|_| self.is_net()).map(plain)
    }

    /// `lines 7, 9` or `transition t1`, unless the rules have neither names nor lines.
    pub(crate) fn route(&self, rules: &[RuleId]) -> Option<String> {
        let transition = |id: &RuleId| self.transition(&self.system.rules[id.index()]);
        let (noun, items) = match rules.iter().map(transition).collect::<Option<Vec<_>>>() {
            Some(transitions) => ("transition", transitions),
            None => {
                let mut lines = self.lines(rules);
                // A program's closing braces say nothing, unless they are all there is.
                let has_code = |line: &u32| self.program.is_none() || self.statement(*line) != "}";
                if lines.iter().any(has_code) {
                    lines.retain(has_code);
                }
                ("line", lines.iter().map(u32::to_string).collect())
            }
        };
        let plural = if items.len() == 1 { "" } else { "s" };
        (!items.is_empty()).then(|| format!("{noun}{plural} {}", list(items, MOST_PARTS)))
    }

    /// The test from above or the reset that an edge has on a counter.
    pub(crate) fn test(&self, edge: EdgeId, counter: CounterId) -> String {
        let (rule, name) = (self.system.rules.get(edge.index()), self.counter(counter));
        let update = rule.and_then(|rule| rule.updates.iter().find(|it| it.counter == counter));
        let what = match update.and_then(|update| update.limit.as_ref()) {
            Some(_) if self.is_net() => format!("the inhibitor arc from {name}"),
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

    /// A rule as a step that stands alone, with its line.
    pub(crate) fn step(&self, id: RuleId) -> String {
        let rule = &self.system.rules[id.index()];
        if let Some(transition) = self.transition(rule) {
            return transition;
        }
        let is_grammar = self.model.grammar.is_some();
        let what = if self.program.is_some() {
            self.source_line(rule.line)
        } else if is_grammar && (rule.pop.is_some() || !rule.push.is_empty()) {
            plain(&self.rule(id))
        } else if is_grammar || self.is_net() {
            Some(self.actions(rule, plain))
                .filter(|it| !it.is_empty())
                .unwrap_or("no change".into())
        } else {
            let [from, to] = [rule.from, rule.to].map(|state| plain(&self.state(state)));
            let actions = self.actions(rule, plain);
            format!("{from} -> {to}{}{actions}", if actions.is_empty() { "" } else { " : " })
        };
        if rule.line == 0 { what } else { format!("line {}: {what}", rule.line) }
    }

    /// What firing a rule is: a transition's name, a statement, an item, or the rule's actions.
    pub fn rule(&self, id: RuleId) -> String {
        let rule = &self.system.rules[id.index()];
        if let Some(grammar) = &self.model.grammar {
            return match (rule.push.first(), rule.pop, self.origins()[id.index()]) {
                (Some(symbol), ..) => format!("begin {}", self.symbol(*symbol)),
                (_, Some(symbol), _) => format!("end {}", self.symbol(symbol)),
                (_, _, at) => at
                    .and_then(|at| grammar.productions[at.production.index()].body.get(at.position))
                    .map_or("ε".into(), |terminal| item(grammar, terminal)),
            };
        }
        if let Some(map) = self.program {
            return match (rule.pop, map.frame(rule.from), map.frame(rule.to)) {
                (None, None, Some(task)) => format!("start the task {}", task.procedure),
                (pop, Some(frame), next)
                    if pop.is_some() || next.is_none() && map.failure(rule.to).is_none() =>
                {
                    format!("return from {}", frame.procedure)
                }
                _ => self.statement(rule.line).into(),
            };
        }
        match &rule.label {
            Some(label) => label.to_string(),
            None if self.is_net() => format!("t{}", id.index() + 1),
            None => self.actions(rule, str::to_owned),
        }
    }

    /// What a rule tests and does, as the `.pvas` format would say it.
    fn actions(&self, rule: &Rule, show: fn(&str) -> String) -> String {
        let name = |symbol: &SymbolId| show(&self.system.symbols[symbol.index()]);
        let pop = rule.pop.iter().map(|symbol| format!("pop {}", name(symbol)));
        let pushed = listed(rule.push.iter().map(name), " ", MOST_PARTS);
        let push = (!rule.push.is_empty()).then(|| format!("push {pushed}"));
        let updates = rule.updates.iter().filter(|update| self.is_shown(update.counter));
        list(pop.chain(updates.flat_map(|update| self.update(update))).chain(push), MOST_PARTS)
    }

    fn update(&self, update: &Update) -> Vec<String> {
        let say = |what: &str, number: &Int| {
            format!("{} {what} {}", self.counter(update.counter), brief(number))
        };
        let taken = if update.reset { Int::ZERO } else { (-&update.effect).max(Int::ZERO) };
        let mut parts = Vec::new();
        match &update.limit {
            Some(limit) if *limit == update.need => parts.push(say("==", limit)),
            limit => {
                parts.extend((update.need > taken).then(|| say(">=", &update.need)));
                parts.extend(limit.iter().map(|limit| say("<=", limit)));
            }
        }
        match update.effect.cmp(&Int::ZERO) {
            _ if update.reset => parts.push(say("=", &update.effect)),
            Ordering::Less => parts.push(say("-=", &taken)),
            Ordering::Greater => parts.push(say("+=", &update.effect)),
            Ordering::Equal => {}
        }
        parts
    }
}
