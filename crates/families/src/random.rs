//! Small random systems with a good mix of verdicts.
//!
//! Rules drawn blindly make nearly every system either dead or unbounded in every way. So a system
//! may follow two disciplines. A *thrifty* one gives each state and symbol a worth, and no rule
//! raises the sum of the counters and the worths: its counters are bounded. A *layered* one pushes
//! only on the way to later states: its stack is bounded. A few rules break the discipline, which
//! puts many systems close to the border.

use fastrand::Rng;
use pvas_model::{Counter, CounterId, Rule, StateId, SymbolId, System, Target, Updates};

use crate::classic::below;

/// The control structure of a random system.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shape {
    /// Any graph, with at most one push or pop on each rule.
    Pushdown,
    /// Procedures with alternatives, whose calls and returns match.
    Procedures,
    /// An initial stack, and rules that replace the top by a word.
    Words,
    /// One state and no stack.
    Net,
}

/// What a random system may have. The default has none of the extras.
///
/// ```
/// # use pvas_families::Random;
/// let system = Random { counters: Some(1), targets: true, ..Random::default() }.system(7);
/// assert_eq!(system.counters.len(), 1);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Random {
    /// The number of counters, or else 0 to 3 by the seed.
    pub counters: Option<usize>,
    /// The shape, or else any by the seed.
    pub shape: Option<Shape>,
    /// Whether some counters start at any value from a least one.
    pub open: bool,
    /// Whether there are one or two targets.
    pub targets: bool,
    /// Whether some rules test a counter from above.
    pub zero_tests: bool,
    /// Whether some rules reset a counter.
    pub resets: bool,
}

pub(crate) fn counter_name(index: usize) -> String {
    ["x", "y", "z"].get(index).map_or_else(|| format!("x{index}"), |&name| name.into())
}

impl Random {
    /// The system that `seed` picks.
    pub fn system(&self, seed: u64) -> System {
        use Shape::{Net, Procedures, Pushdown, Words};
        let mut rng = Rng::with_seed(seed);
        let counters = self.counters.unwrap_or([0, 1, 1, 1, 1, 2, 2, 2, 3, 3][below(&mut rng, 10)]);
        let shapes = [Pushdown, Pushdown, Procedures, Procedures, Procedures, Words, Words, Net];
        let shape = self.shape.unwrap_or(shapes[below(&mut rng, shapes.len())]);
        let (thrifty, layered) = (rng.u32(..3) == 0, rng.u32(..4) == 0);
        let mut draft = Draft { options: *self, rng, system: System::default(), layered };
        for index in 0..counters {
            let counter = Counter::new(counter_name(index), draft.rng.i32(0..=6).into());
            let open = self.open && draft.one_in(3);
            draft.system.counters.push(Counter { open, ..counter });
        }
        match shape {
            Pushdown => draft.graph(1),
            Words => draft.graph(3),
            Procedures => draft.procedures(),
            Net => draft.net(),
        }
        draft.add_updates(thrifty);
        if self.targets {
            draft.add_targets();
        }
        draft.system
    }
}

struct Draft {
    options: Random,
    rng: Rng,
    system: System,
    layered: bool,
}

impl Draft {
    fn one_in(&mut self, cases: u32) -> bool {
        self.rng.u32(..cases) == 0
    }

    fn below(&mut self, limit: usize) -> usize {
        below(&mut self.rng, limit)
    }

    fn state(&mut self, prefix: &str, number: usize) -> StateId {
        self.system.states.push(format!("{prefix}{number}"));
        StateId::new(self.system.states.len() - 1)
    }

    fn word(&mut self, length: usize) -> Vec<SymbolId> {
        (0..length).map(|_| SymbolId::new(self.below(self.system.symbols.len()))).collect()
    }

    fn net(&mut self) {
        self.state("q", 0);
        let rules = 1 + self.below(self.system.counters.len() + 3);
        self.system.rules.resize(rules, Rule::default());
    }

    /// Any graph in which every state can be reached, with up to `longest` pushes on a rule.
    fn graph(&mut self, longest: usize) {
        let states = 2 + self.below(4);
        self.system.states = (0..states).map(|number| format!("q{number}")).collect();
        self.system.symbols = ["A", "B", "C"][..=self.below(3)].iter().map(|&s| s.into()).collect();
        let height = self.below(longest + 1) * usize::from(longest > 1);
        self.system.stack = self.word(height);
        for number in 1..states + 2 + self.below(2 * states) {
            let (from, to) = if number < states {
                (self.below(number), number)
            } else {
                (self.below(states), self.below(states))
            };
            let mut pops = from > 0 && self.one_in(3);
            let mut pushes = self.below(longest + 1) * usize::from(longest > 1 || !pops);
            if self.layered && !self.one_in(12) {
                // The height never exceeds the initial one plus the state's number.
                pops |= to < from;
                pushes = pushes.min((to + usize::from(pops)).saturating_sub(from));
            }
            let pop = self.word(usize::from(pops)).pop();
            let push = self.word(pushes).into();
            let (from, to) = (StateId::new(from), StateId::new(to));
            self.system.rules.push(Rule { from, to, pop, push, ..Rule::default() });
        }
    }

    fn procedures(&mut self) {
        let count = 1 + self.below(3);
        let ends: Vec<_> = (0..count).map(|n| (self.state("p", n), self.state("r", n))).collect();
        for (own, &(entry, exit)) in ends.iter().enumerate() {
            for alternative in 0..2 + self.below(2) {
                let first = if self.layered || alternative == 0 { own + 1 } else { 0 };
                let mut from = entry;
                for remaining in (0..=self.below(4)).rev() {
                    let number = self.system.rules.len();
                    let to = if remaining == 0 { exit } else { self.state("t", number) };
                    let step = Rule { from, to, ..Rule::default() };
                    if first < count && self.rng.u32(..5) < 2 {
                        let callee = ends[first + self.below(count - first)];
                        self.call(step, callee);
                    } else {
                        self.system.rules.push(step);
                    }
                    from = to;
                }
            }
            if self.layered && self.one_in(2) {
                self.system.rules.push(Rule { from: exit, to: entry, ..Rule::default() });
            }
        }
    }

    fn call(&mut self, step: Rule, (entry, exit): (StateId, StateId)) {
        let symbol = SymbolId::new(self.system.symbols.len());
        self.system.symbols.push(format!("T{}", symbol.0));
        self.system.rules.push(Rule { to: entry, push: vec![symbol].into(), ..step.clone() });
        self.system.rules.push(Rule { from: exit, pop: Some(symbol), ..step });
    }

    fn add_updates(&mut self, thrifty: bool) {
        let counters = self.system.counters.len();
        if counters == 0 {
            return;
        }
        let dearest = i32::from(self.one_in(4));
        let most = if thrifty { 1 } else { self.rng.i32(2..=4) };
        let least = -self.rng.i32(1..=2);
        let states: Vec<_> = self.system.states.iter().map(|_| self.rng.i32(0..=2)).collect();
        let symbols: Vec<_> =
            self.system.symbols.iter().map(|_| self.rng.i32(0..=dearest)).collect();
        let worth = |state: StateId, word: &[SymbolId]| {
            states[state.index()] + word.iter().map(|symbol| symbols[symbol.index()]).sum::<i32>()
        };
        let mut rules = std::mem::take(&mut self.system.rules);
        for rule in &mut rules {
            let mut changes: Vec<_> = (0..self.below(counters.min(3) + 2))
                .map(|_| (self.below(counters), self.rng.i32(least..=most)))
                .collect();
            if thrifty {
                let freed = worth(rule.from, rule.pop.as_slice()) - worth(rule.to, &rule.push);
                let spent: i32 = changes.iter().map(|(_, amount)| amount).sum();
                let slip = i32::from(self.one_in(25)) - i32::from(self.one_in(8));
                changes.push((self.below(counters), freed - spent + slip));
            }
            rule.updates = self.parts(changes).finish();
        }
        self.system.rules = rules;
    }

    /// One net change for each counter, and now and then a guard, a test or a reset.
    fn parts(&mut self, mut changes: Vec<(usize, i32)>) -> Updates {
        let mut parts = Updates::default();
        changes.sort_unstable();
        for group in changes.chunk_by(|a, b| a.0 == b.0) {
            let amount: i32 = group.iter().map(|(_, amount)| amount).sum();
            parts.change(CounterId::new(group[0].0), amount.into());
        }
        let counter = CounterId::new(self.below(self.system.counters.len()));
        if self.one_in(8) {
            parts.at_least(counter, self.rng.i32(1..=4).into());
        } else if self.options.zero_tests && self.one_in(4) {
            parts.at_most(counter, self.rng.i32(-2..=3).max(0).into());
        }
        if self.options.resets && self.one_in(6) {
            parts.reset(CounterId::new(self.below(self.system.counters.len())));
        }
        parts
    }

    fn add_targets(&mut self) {
        let counters = self.system.counters.len();
        for _ in 0..=self.below(2) {
            let state = StateId::new(self.below(self.system.states.len()));
            let bounds = (0..counters.min(1 + self.below(2)))
                .map(|_| (CounterId::new(self.below(counters)), self.rng.i32(1..=9).into()))
                .collect();
            let state = (counters == 0 || !self.one_in(3)).then_some(state);
            self.system.targets.push(Target::new(state, bounds));
        }
    }
}
