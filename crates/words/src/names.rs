//! The counters, states, stack symbols and lines of a model, in the terms in which it was written.
//!
//! Names of counters and lines of the source come short and safe to print. Those of states, symbols
//! and rules come whole, since CSV keeps them so; whoever shows one clips it.

use std::cell::OnceCell;
use std::fmt::Display;

use pvas_certificate::Quantity;
use pvas_formats::{Kind, Model};
use pvas_model::{CounterId, Grammar, Int, Item, Origin, Production, StateId, SymbolId, System};
use pvas_program::SourceMap;
use rustc_hash::FxHashMap;

use crate::text::{brief, counted, list, plain};

/// The most parts of a rule, items of a production, or values, that are spelt out.
pub(crate) const MOST_PARTS: usize = 12;

/// A model, with the indices that naming its parts takes. Each is made when it is first needed.
pub struct Names<'a> {
    /// The model.
    pub model: &'a Model,
    /// Its system.
    pub system: &'a System,
    /// Its program, if it is one.
    pub program: Option<&'a SourceMap>,
    lines: OnceCell<Vec<&'a str>>,
    /// How many counters bear each label.
    bearers: OnceCell<FxHashMap<&'a str, usize>>,
    origins: OnceCell<Origins>,
}

/// Where the parts of a grammar's system come from.
struct Origins {
    rules: Vec<Option<Origin>>,
    /// The item that follows each state inside a production.
    dots: FxHashMap<StateId, Origin>,
    /// The call that pushes each symbol.
    calls: FxHashMap<SymbolId, Origin>,
}

impl<'a> Names<'a> {
    /// The names of `model`.
    pub fn new(model: &'a Model) -> Names<'a> {
        let (system, program) = (&model.system, model.program.as_ref());
        let (lines, bearers, origins) = Default::default();
        Names { model, system, program, lines, bearers, origins }
    }

    /// Whether the model was written as places and transitions.
    pub fn is_net(&self) -> bool {
        self.model.kind == Kind::Net
    }

    /// What the author calls a counter.
    pub fn counter_noun(&self) -> &'static str {
        if self.is_net() { "place" } else { "counter" }
    }

    /// What the author calls a rule.
    pub fn rule_noun(&self) -> &'static str {
        if self.is_net() { "transition" } else { "rule" }
    }

    /// What kind of model it is, and how large.
    pub fn measure(&self) -> String {
        let counters = counted(self.counters().count(), self.counter_noun());
        let rules = counted(self.system.rules.len(), self.rule_noun());
        let (kind, parts) = match &self.model.grammar {
            Some(grammar) => ("grammar", counted(grammar.productions.len(), "production")),
            None if self.is_net() => return format!("A net with {counters} and {rules}"),
            None if self.program.is_some() => ("program", counted(self.source().len(), "line")),
            None => ("system", format!("{}, {rules}", counted(self.system.states.len(), "state"))),
        };
        format!("A {kind} with {parts} and {counters}")
    }

    /// Whether the author declared this counter.
    pub fn is_shown(&self, id: CounterId) -> bool {
        !self.system.counters[id.index()].hidden
    }

    /// The counters that the author declared.
    pub fn counters(&self) -> impl Iterator<Item = CounterId> {
        (0..self.system.counters.len()).map(CounterId::new).filter(|&id| self.is_shown(id))
    }

    /// Whether another counter has the same name for people.
    pub(crate) fn has_namesake(&self, id: CounterId) -> bool {
        let bearers = self.bearers.get_or_init(|| {
            let mut bearers = FxHashMap::default();
            for counter in &self.system.counters {
                *bearers.entry(counter.shown()).or_default() += 1;
            }
            bearers
        });
        bearers[self.system.counters[id.index()].shown()] > 1
    }

    /// A counter's name for people, followed by its id if another counter has the same.
    pub fn counter(&self, id: CounterId) -> String {
        let counter = &self.system.counters[id.index()];
        match self.has_namesake(id) {
            true => format!("{} ({})", plain(counter.shown()), plain(&counter.name)),
            false => plain(counter.shown()),
        }
    }

    /// The name of a counter, or of the stack's height.
    pub fn quantity(&self, quantity: Quantity) -> String {
        match quantity {
            Quantity::Counter(id) => self.counter(id),
            Quantity::Height if self.program.is_some() => "call depth".into(),
            Quantity::Height => "stack height".into(),
        }
    }

    /// `x = 1, y = 2`.
    pub fn values(&self, values: impl IntoIterator<Item = (CounterId, impl Display)>) -> String {
        let shown = values.into_iter().filter(|(id, _)| self.is_shown(*id));
        list(shown.map(|(id, value)| format!("{} = {value}", self.counter(id))), MOST_PARTS)
    }

    /// The initial values, such as `x = 5` and `y >= 1`.
    pub fn initial_values(&self) -> impl Iterator<Item = String> {
        self.counters().map(|id| {
            let counter = &self.system.counters[id.index()];
            let relation = if counter.open { ">=" } else { "=" };
            format!("{} {relation} {}", self.counter(id), brief(&counter.initial))
        })
    }

    /// The lines of the source, whole.
    pub fn source(&self) -> &[&'a str] {
        self.lines.get_or_init(|| self.model.source.lines().collect())
    }

    fn line(&self, line: u32) -> &'a str {
        (line as usize).checked_sub(1).and_then(|index| self.source().get(index)).unwrap_or(&"")
    }

    /// A line of the source, without its indentation.
    pub(crate) fn source_line(&self, line: u32) -> String {
        plain(&self.line(line).trim().replace('\t', " "))
    }

    /// A line of a program, whole but for its indentation and its comment.
    pub fn statement(&self, line: u32) -> &'a str {
        self.line(line).split("//").next().unwrap_or_default().trim()
    }

    fn grammar_origins(&self) -> &Origins {
        self.origins.get_or_init(|| {
            let grammar = self.model.grammar.as_ref();
            let rules = grammar.map_or(Vec::new(), |it| it.to_system_with_origins().1);
            let placed =
                || self.system.rules.iter().zip(&rules).filter_map(|(it, at)| Some((it, (*at)?)));
            let inner = placed().filter(|(rule, at)| at.position > 0 && rule.pop.is_none());
            let dots = inner.map(|(rule, at)| (rule.from, at)).collect();
            let calls = placed().filter_map(|(rule, at)| Some((rule.pop?, at))).collect();
            Origins { rules, dots, calls }
        })
    }

    /// For a grammar, where each rule comes from.
    pub fn origins(&self) -> &[Option<Origin>] {
        &self.grammar_origins().rules
    }

    /// A state's name; in a program its line and data, and in a grammar its dotted production.
    pub fn state(&self, id: StateId) -> String {
        let name = &self.system.states[id.index()];
        if let Some(map) = self.program {
            if let Some(failure) = map.failure(id) {
                return format!("line {}: {}", failure.line, failure.message);
            }
            let locals = map.frame(id).into_iter().flat_map(|frame| frame.locals);
            let data = list(locals.chain(map.globals(id)), MOST_PARTS);
            let place = name.split('#').next().unwrap_or(name);
            return if data.is_empty() { place.into() } else { format!("{place} ({data})") };
        }
        let Some(grammar) = &self.model.grammar else { return name.clone() };
        match (self.grammar_origins().dots.get(&id), id.index().checked_sub(2)) {
            (Some(at), _) => {
                production(grammar, &grammar.productions[at.production.index()], Some(at.position))
            }
            (None, Some(at)) if at % 2 == 0 => format!("• {}", grammar.nonterminals[at / 2]),
            (None, Some(at)) => format!("{} •", grammar.nonterminals[at / 2]),
            (None, None) => name.clone(),
        }
    }

    /// A state for a sentence, which may be one of the elementary form.
    pub(crate) fn place(&self, id: StateId) -> String {
        if id.index() < self.system.states.len() { plain(&self.state(id)) } else { "a push".into() }
    }

    /// A stack symbol; in a program the waiting caller, and in a grammar the nonterminal.
    pub(crate) fn symbol(&self, id: SymbolId) -> String {
        if let Some(frame) = self.program.map(|map| map.caller(id)) {
            return format!("{}:{}", frame.procedure, frame.line);
        }
        let Some(grammar) = &self.model.grammar else {
            return self.system.symbols[id.index()].clone();
        };
        match self.grammar_origins().calls.get(&id) {
            Some(at) => {
                item(grammar, &grammar.productions[at.production.index()].body[at.position])
            }
            None => grammar.nonterminals[grammar.start.index()].clone(),
        }
    }

    /// The top of a stack of this height, with the top last, and `…` for what is left out.
    pub fn stack(&self, top: &[SymbolId], height: &Int) -> String {
        let hidden = (*height > top.len().into()).then(|| "…".to_string());
        Vec::from_iter(hidden.into_iter().chain(top.iter().map(|&id| self.symbol(id)))).join(" ")
    }
}

pub(crate) fn item(grammar: &Grammar, item: &Item) -> String {
    match item {
        Item::Nonterminal(id) => grammar.nonterminals[id.index()].clone(),
        Item::Terminal(vector) if vector.len() == 1 => brief(&vector[0]),
        Item::Terminal(vector) => format!("({})", list(vector.iter().map(brief), MOST_PARTS)),
    }
}

/// A production, with a dot before the item at `dot`.
pub fn production(grammar: &Grammar, production: &Production, dot: Option<usize>) -> String {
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
