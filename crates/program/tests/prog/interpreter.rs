//! A direct interpreter of the random programs, on sets of worlds. It shares nothing with the
//! compiler.

use std::collections::{BTreeMap, BTreeSet};

use super::tree::{
    CAP, COUNTERS, DEPTH, E, Expr, F, G, GLOBALS, Kind, LOCALS, Loop, MAIN, MEMBERS,
};
use super::tree::{N, PROCEDURES, Program, RANGE, Statement, VARIABLES};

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

fn apply(sign: &str, left: i64, right: i64) -> Option<i64> {
    let is_comparison = matches!(sign, "==" | "!=" | "<=" | ">=");
    Some(match if is_comparison { sign } else { sign.trim_end_matches('=') } {
        "+" | "++" => left + right,
        "-" | "--" => left - right,
        "" => right,
        "<<" => left << u32::try_from(right).ok()?,
        ">>" => left >> u32::try_from(right).ok()?,
        "&" => left & right,
        "|" => left | right,
        "^" => left ^ right,
        "~" => !right,
        "min" => left.min(right),
        "max" => left.max(right),
        "*" => left * right,
        "/" => left.checked_div(right)?,
        "%" => left.checked_rem(right)?,
        "==" => (left == right).into(),
        "!=" => (left != right).into(),
        "<" => (left < right).into(),
        "<=" => (left <= right).into(),
        ">" => (left > right).into(),
        _ => (left >= right).into(),
    })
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

    fn index(&mut self, index: &Expr, world: World, line: u32) -> Vec<(World, usize)> {
        let mut all = self.evaluate(index, world, line);
        all.retain(|(world, index)| self.check((0..2).contains(index), world, line));
        all.into_iter().map(|(world, index)| (world, index as usize)).collect()
    }

    /// The variable that a name or an element stands for.
    fn place(&mut self, place: &Expr, world: World, line: u32) -> Vec<(World, usize)> {
        match place {
            Expr::Element((_, elements), index) => self
                .index(index, world, line)
                .into_iter()
                .map(|it| (it.0, elements[it.1]))
                .collect(),
            Expr::Variable(variable) => vec![(world, *variable)],
            _ => unreachable!(),
        }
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

    /// The values of `all`, from left to right.
    fn each(&mut self, all: &[Expr], world: World, line: u32) -> Vec<(World, Vec<i64>)> {
        let mut results = vec![(world, Vec::new())];
        for expr in all {
            for (world, values) in std::mem::take(&mut results) {
                let next = self.evaluate(expr, world, line).into_iter();
                results
                    .extend(next.map(|(world, value)| (world, [&values[..], &[value]].concat())));
            }
        }
        results
    }

    fn arguments(&mut self, all: &[Expr], world: World, line: u32) -> Vec<(World, Vec<i64>)> {
        let mut results = self.each(all, world, line);
        results.retain(|(world, values)| {
            self.check(values.iter().all(|it| RANGE.contains(it)), world, line)
        });
        results
    }

    fn evaluate(&mut self, expr: &Expr, world: World, line: u32) -> Values {
        let mut results = Values::new();
        match expr {
            Expr::Bool(value) => results.extend([(world, i64::from(*value))]),
            Expr::Number(value) => results.extend([(world, *value)]),
            Expr::Member(at) => results.extend([(world, MEMBERS[*at].1)]),
            Expr::Variable(_) | Expr::Element(..) => {
                for (world, variable) in self.place(expr, world, line) {
                    results.insert((world.clone(), world.variables[variable]));
                }
            }
            Expr::Step(place, sign, is_prefix) => {
                for (mut world, variable) in self.place(place, world, line) {
                    let old = world.variables[variable];
                    if self.store(&mut world, line, variable, apply(sign, old, 1)) {
                        let value = if *is_prefix { world.variables[variable] } else { old };
                        results.insert((world, value));
                    }
                }
            }
            Expr::Picked(relation, sides) => {
                for (world, index) in self.index(&sides[0], world, line) {
                    for (world, bound) in self.evaluate(&sides[1], world, line) {
                        let value = apply(relation, world.counters[index], bound).unwrap();
                        results.insert((world, value));
                    }
                }
            }
            Expr::Choice(all) => results.extend(all.iter().map(|value| (world.clone(), *value))),
            Expr::Not(inner) => {
                results.extend(
                    self.evaluate(inner, world, line)
                        .into_iter()
                        .map(|it| (it.0, i64::from(it.1 == 0))),
                );
            }
            Expr::Binary(sign, sides) => {
                for (world, sides) in self.each(&sides[..], world, line) {
                    let value = apply(sign, sides[0], sides[1]);
                    self.check(value.is_some(), &world, line);
                    results.extend(value.map(|value| (world, value)));
                }
            }
            Expr::Counters(sum, relation, bound) => {
                for (world, bound) in self.evaluate(bound, world, line) {
                    let sum = sum.iter().map(|counter| world.all_counters()[*counter]).sum();
                    results.insert((world, apply(relation, sum, bound).unwrap()));
                }
            }
            Expr::Chain(sign, parts) => {
                let undecided = i64::from(*sign == "&&");
                results.insert((world, undecided));
                for part in parts {
                    let open: Vec<_> = results.extract_if(.., |it| it.1 == undecided).collect();
                    open.into_iter().for_each(|it| results.extend(self.evaluate(part, it.0, line)));
                }
            }
            Expr::Select(parts) => {
                for (world, value) in self.evaluate(&parts[0], world, line) {
                    results.extend(self.evaluate(
                        &parts[if value != 0 { 1 } else { 2 }],
                        world,
                        line,
                    ));
                }
            }
            Expr::Call(callee, arguments) => {
                for (caller, arguments) in self.arguments(arguments, world, line) {
                    let inner = World { depth: caller.depth + 1, ..caller.clone() };
                    for (world, value) in self.procedure(*callee, &arguments, inner) {
                        let mut world = world.with_locals(LOCALS.map(|at| caller.variables[at]));
                        (world.depth, world.procedure) = (caller.depth, caller.procedure);
                        self.admit(&world);
                        results.insert((world, value));
                    }
                }
            }
        }
        results
    }
}
