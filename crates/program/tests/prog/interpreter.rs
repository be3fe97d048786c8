//! A direct interpreter of the random programs, on sets of worlds. It shares nothing with the
//! compiler.

use std::collections::{BTreeMap, BTreeSet};

use super::random::{CAP, DEPTH, Expr, F, G, Kind, MAIN, PROCEDURES, Program, RANGE, Statement};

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
    /// The globals, then the locals.
    variables: [i64; 4],
    counters: [i64; 2],
    /// The posted procedures with their arguments, sorted.
    bag: Vec<(usize, Vec<i64>)>,
    depth: usize,
    procedure: usize,
}

impl World {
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
}

pub fn observe(program: &Program) -> Observed {
    let mut run = Interpreter { program, observed: Observed::default(), finished: BTreeMap::new() };
    let mut open = vec![(World { counters: [1, 0], ..World::default() }, MAIN, Vec::new())];
    let mut seen = BTreeSet::new();
    while let Some((world, callee, arguments)) = open.pop() {
        for (rest, _) in run.procedure(callee, &arguments, world) {
            run.observed.rests.insert((rest.variables[..2].to_vec(), rest.all_counters()));
            if seen.insert(rest.clone()) {
                for index in 0..rest.bag.len() {
                    let mut world = rest.clone();
                    let (callee, arguments) = world.bag.remove(index);
                    open.push((world, callee, arguments));
                }
            }
        }
    }
    run.observed
}

fn apply(sign: &str, left: i64, right: i64) -> Option<i64> {
    Some(match sign {
        "+" | "+=" => left + right,
        "-" | "-=" => left - right,
        "=" => right,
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
            let globals = world.variables[..2].to_vec();
            self.observed.failures.insert((line, world.depth, globals, world.all_counters()));
        }
        holds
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

    fn procedure(&mut self, callee: usize, arguments: &[i64], mut world: World) -> Values {
        world.variables[2..].copy_from_slice(if callee == F { arguments } else { &[0, 0] });
        world.procedure = callee;
        let key = (callee, world.clone());
        if !self.finished.contains_key(&key) && self.admit(&world) {
            let (body, last_line) = &self.program[callee];
            let mut results = Values::new();
            for (mut world, flow) in self.block(body, world) {
                self.observed.starts.insert((*last_line, world.all_counters()));
                world.variables[2..].fill(0);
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

    fn block(&mut self, statements: &[Statement], world: World) -> Flows {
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
            Kind::While(condition, body) => return self.repeat(condition, body, world, line),
            Kind::Post(callee, arguments) => {
                for (mut world, arguments) in self.arguments(arguments, world, line) {
                    world.bag.push((*callee, arguments));
                    world.bag.sort();
                    flows.extend(self.admit(&world).then_some((world, Flow::Next)));
                }
                return flows;
            }
            Kind::Assign(_, expr) | Kind::Count(_, _, expr) | Kind::If(expr, ..) => expr,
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
                Kind::Assign(variable, _) => {
                    let fits = self.check(RANGE.contains(&value), &world, line);
                    world.variables[*variable] = value;
                    fits
                }
                Kind::Count(counter, sign, _) => {
                    let fits = self.check(*sign != "=" || value >= 0, &world, line);
                    world.counters[*counter] =
                        apply(sign, world.counters[*counter], value).unwrap();
                    if fits && world.counters[*counter] < 0 && !matches!(expr, Expr::Choice(_)) {
                        self.observed.stops.insert(line);
                    }
                    fits && self.admit(&world)
                }
                Kind::Return(_) => self.check(RANGE.contains(&value), &world, line),
                Kind::Assume(_) => value != 0,
                Kind::Assert(_) => self.check(value != 0, &world, line),
                _ => true,
            };
            let flow = if let Kind::Return(_) = kind { Flow::Return(value) } else { Flow::Next };
            flows.extend(goes_on.then_some((world, flow)));
        }
        flows
    }

    fn repeat(&mut self, condition: &Expr, body: &[Statement], world: World, line: u32) -> Flows {
        let (mut open, mut seen, mut flows) = (vec![world], BTreeSet::new(), Flows::new());
        while let Some(world) = open.pop() {
            if !seen.insert(world.clone()) {
                continue;
            }
            self.observed.starts.insert((line, world.all_counters()));
            for (world, value) in self.evaluate(condition, world, line) {
                let after = if value == 0 {
                    Flows::from([(world, Flow::Break)])
                } else {
                    self.block(body, world)
                };
                for (world, flow) in after {
                    match flow {
                        Flow::Next | Flow::Continue => open.push(world),
                        Flow::Break => flows.extend([(world, Flow::Next)]),
                        Flow::Return(_) => flows.extend([(world, flow)]),
                    }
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
            Expr::Variable(variable) => {
                results.extend([(world.clone(), world.variables[*variable])])
            }
            Expr::Choice(range) => {
                results.extend(range.clone().map(|value| (world.clone(), value)))
            }
            Expr::Not(inner) => {
                results.extend(
                    self.evaluate(inner, world, line).into_iter().map(|it| (it.0, 1 - it.1)),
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
                    for (mut world, value) in self.procedure(*callee, &arguments, inner) {
                        world.variables[2..].copy_from_slice(&caller.variables[2..]);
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
