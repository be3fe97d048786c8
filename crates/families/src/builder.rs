//! Builds a one-counter system by name. States and symbols are numbered as they first occur.

use pvas_model::{Counter, CounterId, Int, Rule, StateId, SymbolId, System, Updates};
use rustc_hash::FxHashMap;

/// What a rule does to the stack.
pub(crate) enum Stack<'a> {
    Keep,
    Push(&'a str),
    Pop(&'a str),
}

pub(crate) struct Builder {
    system: System,
    states: Names,
    symbols: Names,
}

#[derive(Default)]
struct Names(FxHashMap<String, usize>);

impl Names {
    fn index(&mut self, name: &str) -> usize {
        let next = self.0.len();
        self.0.get(name).copied().unwrap_or_else(|| *self.0.entry(name.into()).or_insert(next))
    }

    fn into_list(self) -> Vec<String> {
        let mut list = vec![String::new(); self.0.len()];
        for (name, index) in self.0 {
            list[index] = name;
        }
        list
    }
}

impl Builder {
    /// A system without rules, whose counter is called `x`.
    pub(crate) fn new(initial: Int, start: &str, stack: &[&str]) -> Builder {
        let (mut states, mut symbols) = (Names::default(), Names::default());
        let system = System {
            counters: vec![Counter::new("x", initial)],
            start: StateId::new(states.index(start)),
            stack: stack.iter().map(|name| SymbolId::new(symbols.index(name))).collect(),
            ..System::default()
        };
        Builder { system, states, symbols }
    }

    pub(crate) fn rule(&mut self, from: &str, to: &str, change: impl Into<Int>, stack: Stack) {
        let mut rule = Rule {
            from: StateId::new(self.states.index(from)),
            to: StateId::new(self.states.index(to)),
            updates: Updates::default().change(CounterId(0), change.into()).finish(),
            ..Rule::default()
        };
        match stack {
            Stack::Keep => {}
            Stack::Push(name) => rule.push.push(SymbolId::new(self.symbols.index(name))),
            Stack::Pop(name) => rule.pop = Some(SymbolId::new(self.symbols.index(name))),
        }
        self.system.rules.push(rule);
    }

    pub(crate) fn finish(self) -> System {
        System { states: self.states.into_list(), symbols: self.symbols.into_list(), ..self.system }
    }
}
