//! A direct interpreter of the random programs, on sets of worlds. It shares nothing with the
//! compiler.

mod expression;

use std::collections::{BTreeMap, BTreeSet};

use super::tree::{
    CAP, COUNTERS, DEPTH, E, Expr, F, G, GLOBALS, Kind, LOCALS, Loop, MAIN, MEMBERS,
};
use super::tree::{N, PROCEDURES, Program, RANGE, Statement, VARIABLES};
use expression::apply;

/// A line, a call depth, and a name with its new value. The names `return`, `task` and `failure`
/// stand for a result, the start of a task and a failure.
pub type Event = (u32, usize, String, i64);

/// All that can be seen of the runs of a program. The counters leave out those of tasks with
/// arguments.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Observed {
    /// Call depth and counters at any moment.
    pub moments: BTreeSet<(usize, Vec<i64>)>,
    /// Line, call depth, globals and counters of each failure.
    pub failures: BTreeSet<(u32, usize, Vec<i64>, Vec<i64>)>,
    /// Globals and counters between tasks.
    pub rests: BTreeSet<(Vec<i64>, Vec<i64>)>,
    /// The line and the counters whenever a statement starts or a procedure ends, but not on the
    /// first line of a procedure.
    pub starts: BTreeSet<(u32, Vec<i64>)>,
    /// The procedure that is running and the counters, at any moment.
    pub running: BTreeSet<(String, Vec<i64>)>,
    /// The lines on which a run stops because a counter is too low.
    pub stops: BTreeSet<u32>,
    /// Whether a run was stopped at a cap.
    pub is_cut: bool,
}

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct World {
    variables: [i64; 8],
    counters: [i64; 2],
    /// The posted procedures with their arguments, sorted.
    bag: Vec<(usize, Vec<i64>)>,
    depth: usize,
    procedure: usize,
    /// How many events of the script have happened.
    played: usize,
}

impl World {
    fn globals(&self) -> Vec<i64> {
        GLOBALS.map(|at| self.variables[at]).into()
    }

    fn with_locals(mut self, values: [i64; 4]) -> World {
        LOCALS.into_iter().zip(values).for_each(|(at, value)| self.variables[at] = value);
        self
    }

    fn all_counters(&self) -> Vec<i64> {
        let pending = |callee| self.bag.iter().filter(|task| task.0 == callee).count() as i64;
        vec![self.counters[0], self.counters[1], pending(F), pending(G)]
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Flow {
    Next,
    Break,
    Continue,
    Return(i64),
}

type Values = BTreeSet<(World, i64)>;
type Flows = BTreeSet<(World, Flow)>;

struct Interpreter<'a> {
    program: &'a Program,
    observed: Observed,
    finished: BTreeMap<(usize, World), Values>,
    /// If given, only the runs with these events go on.
    script: Option<&'a [Event]>,
    /// Whether the script may lack events of finite data.
    has_holes: bool,
    is_played: bool,
}

pub fn observe(program: &Program) -> Observed {
    interpret(program, None, false).observed
}

/// Whether some run begins with just these events.
pub fn plays(program: &Program, script: &[Event], has_holes: bool) -> bool {
    script.is_empty() || interpret(program, Some(script), has_holes).is_played
}

fn interpret<'a>(
    program: &'a Program,
    script: Option<&'a [Event]>,
    has_holes: bool,
) -> Interpreter<'a> {
    let (observed, finished) = Default::default();
    let mut run = Interpreter { program, observed, finished, script, has_holes, is_played: false };
    let mut first = World { counters: [1, 0], ..World::default() };
    first.variables[E] = 1;
    let mut open = vec![(first, MAIN, Vec::new())];
    let mut seen = BTreeSet::new();
    while let Some((world, callee, arguments)) = open.pop() {
        for (rest, _) in run.procedure(callee, &arguments, world) {
            run.observed.rests.insert((rest.globals(), rest.all_counters()));
            if seen.insert(rest.clone()) {
                for index in 0..rest.bag.len() {
                    let mut world = rest.clone();
                    let (callee, arguments) = world.bag.remove(index);
                    open.push((world, callee, arguments));
                }
            }
        }
    }
    run
}

impl Interpreter<'_> {
    /// Records a failure unless `holds`.
    fn check(&mut self, holds: bool, world: &World, line: u32) -> bool {
        if !holds {
            self.show(&mut world.clone(), line, "failure", 0);
            let globals = world.globals();
            self.observed.failures.insert((line, world.depth, globals, world.all_counters()));
        }
        holds
    }

    /// Whether the script lets the run go on after this event.
    fn show(&mut self, world: &mut World, line: u32, name: &str, value: i64) -> bool {
        let Some(script) = self.script else { return true };
        let is_next = script.get(world.played) == Some(&(line, world.depth, name.into(), value));
        world.played += usize::from(is_next);
        self.is_played |= world.played == script.len();
        is_next || self.has_holes && (name == "return" || VARIABLES.contains(&name))
    }

    /// The line of a procedure's name.
    fn header(&self, callee: usize) -> u32 {
        callee.checked_sub(1).map_or(1, |before| self.program[before].1) + 1
    }

    /// Assigns to a variable, and says whether the run goes on.
    fn store(&mut self, world: &mut World, line: u32, variable: usize, value: Option<i64>) -> bool {
        let is_member = |value| variable != E || MEMBERS.iter().any(|it| it.1 == value);
        let value = value.filter(|it| RANGE.contains(it) && is_member(*it));
        self.check(value.is_some(), world, line);
        value.is_some_and(|value| {
            world.variables[variable] = value;
            self.show(world, line, VARIABLES[variable], value)
        })
    }

    /// Records the moment if it is within the caps.
    fn admit(&mut self, world: &World) -> bool {
        let counters = world.all_counters();
        let within = world.depth <= DEPTH && counters.iter().all(|value| (0..=CAP).contains(value));
        self.observed.is_cut |= !within && counters.iter().all(|value| *value >= 0);
        if within {
            self.observed.running.insert((PROCEDURES[world.procedure].into(), counters.clone()));
            self.observed.moments.insert((world.depth, counters));
        }
        within
    }

    fn procedure(&mut self, callee: usize, arguments: &[i64], world: World) -> Values {
        let (mut world, line) = (world.with_locals([0; 4]), self.header(callee));
        world.procedure = callee;
        let mut given = LOCALS.into_iter().zip(arguments);
        let is_task = world.depth == 0 && callee != MAIN;
        let pending = world.all_counters()[callee + 1];
        if is_task && !self.show(&mut world, line, "task", 0)
            || !given.all(|(at, value)| self.store(&mut world, line, at, Some(*value)))
            || is_task && !self.show(&mut world, line, COUNTERS[callee + 1], pending)
        {
            return Values::new();
        }
        let key = (callee, world.clone());
        if !self.finished.contains_key(&key) && self.admit(&world) {
            let (body, last_line) = &self.program[callee];
            let mut results = Values::new();
            for (world, flow) in self.block(body, world) {
                self.observed.starts.insert((*last_line, world.all_counters()));
                let world = world.with_locals([0; 4]);
                if let Flow::Return(value) = flow {
                    results.insert((world, value));
                } else if self.check(callee == MAIN, &world, *last_line) {
                    results.insert((world, 0));
                }
            }
            self.finished.insert(key.clone(), results);
        }
        self.finished.get(&key).cloned().unwrap_or_default()
    }

    fn block<'s>(
        &mut self,
        statements: impl IntoIterator<Item = &'s Statement>,
        world: World,
    ) -> Flows {
        let mut flows = Flows::from([(world, Flow::Next)]);
        for statement in statements {
            for (world, flow) in std::mem::take(&mut flows) {
                match flow {
                    Flow::Next => flows.extend(self.statement(statement, world)),
                    _ => flows.extend([(world, flow)]),
                }
            }
        }
        flows
    }

    fn statement(&mut self, Statement { line, kind }: &Statement, world: World) -> Flows {
        let line = *line;
        self.observed.starts.insert((line, world.all_counters()));
        let mut flows = Flows::new();
        let expr = match kind {
            Kind::Break => return Flows::from([(world, Flow::Break)]),
            Kind::Continue => return Flows::from([(world, Flow::Continue)]),
            Kind::Return(None) => return Flows::from([(world, Flow::Return(0))]),
            Kind::Loop(source) => return self.enter_loop(source, world, line),
            Kind::Assign(place, sign, value) => {
                return self.assign(place, sign, value, world, line);
            }
            Kind::Count(index, sign, amount) => {
                return self.count(index, sign, amount, world, line);
            }
            Kind::Post(callee, arguments) => {
                for (mut world, arguments) in self.arguments(arguments, world, line) {
                    world.bag.push((*callee, arguments));
                    world.bag.sort();
                    let (name, pending) = (COUNTERS[callee + 1], world.all_counters()[callee + 1]);
                    let goes_on = self.admit(&world) && self.show(&mut world, line, name, pending);
                    flows.extend(goes_on.then_some((world, Flow::Next)));
                }
                return flows;
            }
            Kind::Switch(expr, _) | Kind::If(expr, ..) => expr,
            Kind::Call(expr)
            | Kind::Return(Some(expr))
            | Kind::Assume(expr)
            | Kind::Assert(expr) => expr,
        };
        for (mut world, value) in self.evaluate(expr, world, line) {
            let goes_on = match kind {
                Kind::If(_, then, otherwise) => {
                    flows.extend(self.block(if value != 0 { then } else { otherwise }, world));
                    continue;
                }
                Kind::Switch(_, cases) => {
                    let own = cases.iter().position(|case| case.0.contains(&value));
                    let first = own.or(cases.iter().position(|case| case.0.is_empty()));
                    let rest = cases[first.unwrap_or(cases.len())..].iter().flat_map(|it| &it.1);
                    let ended = |flow| if flow == Flow::Break { Flow::Next } else { flow };
                    flows.extend(self.block(rest, world).into_iter().map(|it| (it.0, ended(it.1))));
                    continue;
                }
                Kind::Return(_) => {
                    self.check(RANGE.contains(&value), &world, line)
                        && self.show(&mut world, line, "return", value)
                }
                Kind::Assume(_) => value != 0,
                Kind::Assert(_) => self.check(value != 0, &world, line),
                _ => true,
            };
            let flow = if let Kind::Return(_) = kind { Flow::Return(value) } else { Flow::Next };
            flows.extend(goes_on.then_some((world, flow)));
        }
        flows
    }

    fn assign(&mut self, place: &Expr, sign: &str, value: &Expr, world: World, line: u32) -> Flows {
        let mut flows = Flows::new();
        for (world, variable) in self.place(place, world, line) {
            let old = world.variables[variable];
            for (mut world, value) in self.evaluate(value, world, line) {
                let goes_on = self.store(&mut world, line, variable, apply(sign, old, value));
                flows.extend(goes_on.then_some((world, Flow::Next)));
            }
        }
        flows
    }

    fn count(&mut self, index: &Expr, sign: &str, amount: &Expr, world: World, line: u32) -> Flows {
        let mut flows = Flows::new();
        for (world, counter) in self.index(index, world, line) {
            for (mut world, value) in self.evaluate(amount, world, line) {
                let fits = self.check(sign != "=" || value >= 0, &world, line);
                let new = apply(sign, world.counters[counter], value).unwrap();
                world.counters[counter] = new;
                if fits && new < 0 && !matches!(amount, Expr::Choice(_)) {
                    self.observed.stops.insert(line);
                }
                let is_silent = sign != "=" && value == 0;
                let goes_on = fits
                    && self.admit(&world)
                    && (is_silent || self.show(&mut world, line, COUNTERS[counter], new));
                flows.extend(goes_on.then_some((world, Flow::Next)));
            }
        }
        flows
    }

    fn enter_loop(&mut self, source: &Loop, world: World, line: u32) -> Flows {
        let Some(value) = &source.declared else {
            let starts = self.block(&source.first, world);
            return starts.into_iter().flat_map(|it| self.repeat(source, it.0, line)).collect();
        };
        let mut flows = Flows::new();
        for (mut world, value) in self.evaluate(value, world, line) {
            let hidden = world.variables[N];
            if self.store(&mut world, line, N, Some(value)) {
                for (mut world, flow) in self.repeat(source, world, line) {
                    world.variables[N] = hidden;
                    flows.insert((world, flow));
                }
            }
        }
        flows
    }

    fn repeat(&mut self, source: &Loop, world: World, line: u32) -> Flows {
        // Each world comes with whether the condition is tested next.
        let mut open = vec![(world, source.tail.is_none())];
        let (mut seen, mut flows) = (BTreeSet::new(), Flows::new());
        while let Some((world, is_tested)) = open.pop() {
            if !seen.insert((world.clone(), is_tested)) {
                continue;
            }
            if is_tested {
                let line = source.tail.unwrap_or(line);
                self.observed.starts.insert((line, world.all_counters()));
                for (world, value) in self.evaluate(&source.condition, world, line) {
                    match value {
                        0 => flows.extend([(world, Flow::Next)]),
                        _ => open.push((world, false)),
                    }
                }
                continue;
            }
            self.observed.starts.extend(source.tail.map(|_| (line, world.all_counters())));
            for (world, flow) in self.block(&source.body, world) {
                match flow {
                    Flow::Next | Flow::Continue => {
                        open.extend(
                            self.block(&source.step, world).into_iter().map(|it| (it.0, true)),
                        );
                    }
                    Flow::Break => flows.extend([(world, Flow::Next)]),
                    Flow::Return(_) => flows.extend([(world, flow)]),
                }
            }
        }
        flows
    }
}
