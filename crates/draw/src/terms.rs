//! States, rules and stack symbols in the terms in which a model was written.
//!
//! The texts are raw: whoever shows one clips and escapes it.

use std::cmp::Ordering;

use pvas_formats::{Kind, Model};
use pvas_model::{
    CounterId, Grammar, Int, Item, Origin, Production, Rule, RuleId, StateId, SymbolId, System,
    Update,
};
use rustc_hash::FxHashMap;

use crate::text::{brief, list};

/// The most parts of a rule, or items of a production, that are spelt out.
const MOST_PARTS: usize = 12;

/// A model, with the indices that naming its parts takes.
pub(crate) struct Terms<'a> {
    pub model: &'a Model,
    pub system: &'a System,
    pub lines: Vec<&'a str>,
    /// For a grammar, where each rule comes from.
    pub origins: Vec<Option<Origin>>,
    /// For a grammar, the item that follows each state inside a production.
    dots: FxHashMap<StateId, Origin>,
    /// For a grammar, the call that pushes each symbol.
    calls: FxHashMap<SymbolId, Origin>,
}

impl<'a> Terms<'a> {
    pub fn new(model: &'a Model) -> Terms<'a> {
        let system = &model.system;
        let origins = model.grammar.as_ref().map_or(Vec::new(), |it| it.to_system_with_origins().1);
        let placed = || system.rules.iter().zip(&origins).filter_map(|(it, at)| Some((it, (*at)?)));
        let inner = placed().filter(|(rule, at)| at.position > 0 && rule.pop.is_none());
        let dots = inner.map(|(rule, at)| (rule.from, at)).collect();
        let calls = placed().filter_map(|(rule, at)| Some((rule.pop?, at))).collect();
        Terms { model, system, lines: model.source.lines().collect(), origins, dots, calls }
    }

    pub fn is_net(&self) -> bool {
        self.model.kind == Kind::Net && self.system.states.len() == 1
    }

    /// What the author calls a counter.
    pub fn counter_noun(&self) -> &'static str {
        if self.is_net() { "place" } else { "counter" }
    }

    /// What the author calls a rule.
    pub fn rule_noun(&self) -> &'static str {
        if self.is_net() { "transition" } else { "rule" }
    }

    /// What the author calls the height of the stack.
    pub fn height_noun(&self) -> &'static str {
        if self.model.program.is_some() { "call depth" } else { "stack height" }
    }

    /// The counters that the author declared.
    pub fn counters(&self) -> impl Iterator<Item = CounterId> + use<'a> {
        let all = self.system.counters.iter().enumerate();
        all.filter(|(_, counter)| !counter.hidden).map(|(index, _)| CounterId::new(index))
    }

    pub fn counter(&self, id: CounterId) -> &'a str {
        self.system.counters[id.index()].shown()
    }

    /// The initial values, such as `x = 5, y >= 1`.
    pub fn initial_values(&self) -> impl Iterator<Item = String> {
        self.counters().map(|id| {
            let counter = &self.system.counters[id.index()];
            let relation = if counter.open { ">=" } else { "=" };
            format!("{} {relation} {}", counter.shown(), brief(&counter.initial))
        })
    }

    /// A line of a program, without its indentation and its comment.
    pub fn statement(&self, line: u32) -> &'a str {
        let text = (line as usize).checked_sub(1).and_then(|index| self.lines.get(index));
        text.and_then(|text| text.split("//").next()).unwrap_or_default().trim()
    }

    /// The lines of the source that a rule passes.
    pub fn lines_of(&self, id: RuleId) -> Vec<u32> {
        let rule = &self.system.rules[id.index()];
        let mut lines = self.model.program.as_ref().map_or(vec![rule.line], |map| map.lines(rule));
        lines.retain(|&line| line > 0);
        lines
    }

    pub fn state(&self, id: StateId) -> String {
        let name = &self.system.states[id.index()];
        if let Some(map) = &self.model.program {
            if let Some(failure) = map.failure(id) {
                return format!("line {}: {}", failure.line, failure.message);
            }
            let frame = map.frame(id);
            let locals = frame.iter().flat_map(|frame| frame.locals.iter().cloned());
            let data = list(locals.chain(map.globals(id)).map(|it| it.to_string()), MOST_PARTS);
            let place = name.split('#').next().unwrap_or(name);
            return if data.is_empty() { place.into() } else { format!("{place} ({data})") };
        }
        let Some(grammar) = &self.model.grammar else { return name.clone() };
        match (self.dots.get(&id), id.index().checked_sub(2)) {
            (Some(at), _) => {
                production(grammar, &grammar.productions[at.production.index()], Some(at.position))
            }
            (None, Some(at)) if at % 2 == 0 => format!("• {}", grammar.nonterminals[at / 2]),
            (None, Some(at)) => format!("{} •", grammar.nonterminals[at / 2]),
            (None, None) => name.clone(),
        }
    }

    pub fn symbol(&self, id: SymbolId) -> String {
        if let Some(map) = &self.model.program {
            let frame = map.caller(id);
            return format!("{}:{}", frame.procedure, frame.line);
        }
        let Some(grammar) = &self.model.grammar else {
            return self.system.symbols[id.index()].clone();
        };
        match self.calls.get(&id) {
            Some(at) => {
                item(grammar, &grammar.productions[at.production.index()].body[at.position])
            }
            None => grammar.nonterminals[grammar.start.index()].clone(),
        }
    }

    /// What firing a rule is: a transition's name, a statement, an item, or the rule's actions.
    pub fn rule(&self, id: RuleId) -> String {
        let rule = &self.system.rules[id.index()];
        if let Some(grammar) = &self.model.grammar {
            return match (rule.push.first(), rule.pop, self.origins[id.index()]) {
                (Some(symbol), ..) => format!("enter {}", self.symbol(*symbol)),
                (_, Some(symbol), _) => format!("leave {}", self.symbol(symbol)),
                (_, _, at) => at
                    .and_then(|at| grammar.productions[at.production.index()].body.get(at.position))
                    .map_or("ε".into(), |terminal| item(grammar, terminal)),
            };
        }
        if let Some(map) = &self.model.program {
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
            None => self.actions(rule),
        }
    }

    /// What a rule tests and does, as the `.pvas` format would say it.
    pub fn actions(&self, rule: &Rule) -> String {
        let name = |symbol: &SymbolId| self.system.symbols[symbol.index()].as_str();
        let pop = rule.pop.iter().map(|symbol| format!("pop {}", name(symbol)));
        let pushed: Vec<&str> = rule.push.iter().take(4 * MOST_PARTS).map(name).collect();
        let push = (!pushed.is_empty()).then(|| format!("push {}", pushed.join(" ")));
        let visible = |update: &&Update| !self.system.counters[update.counter.index()].hidden;
        let updates = rule.updates.iter().filter(visible).flat_map(|update| self.update(update));
        list(pop.chain(updates).chain(push), MOST_PARTS)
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

    /// The top of a stack of this height, with the top last, and `…` for what is left out.
    pub fn stack(&self, top: &[SymbolId], height: &Int) -> String {
        let hidden = (*height > top.len().into()).then(|| "…".to_string());
        hidden
            .into_iter()
            .chain(top.iter().map(|&id| self.symbol(id)))
            .collect::<Vec<_>>()
            .join(" ")
    }
}

fn item(grammar: &Grammar, item: &Item) -> String {
    match item {
        Item::Nonterminal(id) => grammar.nonterminals[id.index()].clone(),
        Item::Terminal(vector) if vector.len() == 1 => brief(&vector[0]),
        Item::Terminal(vector) => format!("({})", list(vector.iter().map(brief), MOST_PARTS)),
    }
}

/// A production, with a dot before the item at `dot`.
pub(crate) fn production(grammar: &Grammar, production: &Production, dot: Option<usize>) -> String {
    let first = dot.unwrap_or(0).saturating_sub(MOST_PARTS / 2);
    let mut words = vec![grammar.nonterminals[production.head.index()].clone(), "→".into()];
    words.extend((first > 0).then(|| "…".into()));
    for (position, letter) in production.body.iter().enumerate().skip(first).take(MOST_PARTS) {
        words.extend((dot == Some(position)).then(|| "•".into()));
        words.push(item(grammar, letter));
    }
    words.extend((production.body.len() > first + MOST_PARTS).then(|| "…".into()));
    words.extend(production.body.is_empty().then(|| "ε".into()));
    words.join(" ")
}
