//! Guesses which variable may count a cycle's depth, and which code bears on it.
//!
//! A wrong guess costs a bound but never gives a wrong one: a function outside the slice is taken
//! to do anything that its pointers allow, and a variable outside it to hold anything.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::calls::{Calls, Memory};
use crate::digraph::reach;
use crate::ir::*;
use crate::pointers::PlaceId;

const MOST_CALLERS: usize = 24;
const MOST_HELPERS: usize = 300;
/// The most instructions of a function that is followed though it is not in the cycle.
const LARGEST: usize = 4000;
/// The most functions of another cycle whose members are followed.
const LARGEST_GROUP: usize = 16;
/// A helper so small is followed for the sake of its result alone.
const SMALL: usize = 120;
const MOST_TRACED: usize = 1500;
const MOST_PLACES: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Source {
    Register(FunctionId, Register),
    Place(PlaceId),
}

/// The values that flow into some others.
#[derive(Clone, Default)]
pub(super) struct Flow {
    pub registers: FxHashSet<(FunctionId, Register)>,
    pub places: Vec<PlaceId>,
    /// The pointers and second operands that were met on the way.
    needs: Vec<Source>,
    /// Whether the cycle or a helper raises, lowers and sets one of them by a constant.
    changes: [bool; 3],
    /// Whether one of them changes by a variable amount, as a position does.
    is_uneven: bool,
}

#[derive(Default)]
pub(crate) struct Slice {
    pub(super) scope: FxHashSet<FunctionId>,
    pub(super) counter: Flow,
    pub(super) support: Flow,
    pub(super) signed: bool,
}

impl Slice {
    pub(super) fn follows(&self, function: FunctionId, register: Register) -> bool {
        [&self.counter, &self.support].iter().any(|it| it.registers.contains(&(function, register)))
    }
}

/// A guess at the counter.
pub(crate) struct Guess {
    flow: Flow,
    signed: bool,
}

struct Test {
    function: FunctionId,
    /// Where the tested value comes from, and whether it is taken as signed on its way.
    sources: Vec<(Source, Option<bool>)>,
    other: Operand,
    ordered: Option<bool>,
}

/// Some functions, with their nearest callers and the helpers of both.
pub(crate) struct Surroundings<'p> {
    program: &'p Program,
    calls: &'p Calls,
    members: &'p [FunctionId],
    callers: Vec<FunctionId>,
    /// The members, and what they call through at most two other helpers.
    near: FxHashSet<FunctionId>,
    all: BTreeSet<FunctionId>,
    definitions: FxHashMap<(FunctionId, Register), Vec<(At, &'p Op)>>,
    stores: Vec<(FunctionId, PlaceId, Operand, Operand)>,
    tests: Vec<Test>,
}

fn source(function: FunctionId, operand: Operand) -> Option<Source> {
    operand.register().map(|register| Source::Register(function, register))
}

impl<'p> Surroundings<'p> {
    pub fn new(
        program: &'p Program,
        calls: &'p Calls,
        memory: &mut Memory<'_>,
        members: &'p [FunctionId],
    ) -> Surroundings<'p> {
        let fits = |it: &FunctionId| {
            let (function, group) = (&program.functions[*it], &calls.groups[calls.group[*it]]);
            function.is_own() && function.size() <= LARGEST && group.len() <= LARGEST_GROUP
        };
        let above = |it: usize| {
            calls.callers[it].iter().copied().filter(|&it| calls.reached[it]).filter(fits)
        };
        let below = |it: usize| calls.callees[it].iter().copied().filter(fits);
        let callers = reach(members.iter().copied(), MOST_CALLERS, above);
        let mut near: FxHashSet<FunctionId> = members.iter().copied().collect();
        for _ in 0..3 {
            if near.len() < MOST_HELPERS {
                near.extend(near.iter().flat_map(|&it| below(it)).collect::<Vec<_>>());
            }
        }
        let all =
            reach(callers.clone(), MOST_HELPERS, below).into_iter().chain(near.clone()).collect();
        let (definitions, stores, tests) = Default::default();
        let mut this = Surroundings {
            program,
            calls,
            members,
            callers,
            near,
            all,
            definitions,
            stores,
            tests,
        };
        for id in this.all.clone() {
            this.index(id, memory);
        }
        this
    }

    fn index(&mut self, id: FunctionId, memory: &mut Memory<'_>) {
        let (function, mut tests) = (&self.program.functions[id], Vec::new());
        for (at, Instruction { result, op, .. }) in function.instructions() {
            result.inspect(|&it| self.definitions.entry((id, it)).or_default().push((at, op)));
            match *op {
                Op::Store { to, value } => {
                    self.stores.push((id, memory.places.of(id, to), to.address, value))
                }
                Op::Compare { relation, signed, left, right, .. } => {
                    let ordered =
                        matches!(relation, Relation::Less | Relation::AtMost).then_some(signed);
                    tests.extend([(left, right, ordered), (right, left, ordered)]);
                }
                Op::Select { condition, .. } => tests.push((condition, Operand::Number(0), None)),
                _ => {}
            }
        }
        for block in &function.blocks {
            if let Exit::Switch { value, .. } = block.exit {
                tests.push((value, Operand::Number(0), None));
            }
        }
        for (tested, other, ordered) in tests {
            let sources = self.sources(id, tested, ordered, memory);
            self.tests.push(Test { function: id, sources, other, ordered });
        }
    }

    fn defined(&self, function: FunctionId, register: Register) -> &[(At, &'p Op)] {
        self.definitions.get(&(function, register)).map_or(&[], Vec::as_slice)
    }

    /// The parameters, places and results of calls that a value is computed from in its function.
    fn sources(
        &self,
        id: FunctionId,
        tested: Operand,
        signed: Option<bool>,
        memory: &mut Memory<'_>,
    ) -> Vec<(Source, Option<bool>)> {
        let (mut found, mut seen, mut open) = (Vec::new(), Vec::new(), vec![(tested, signed)]);
        while let Some((operand, signed)) = open.pop().filter(|_| seen.len() < 24) {
            let Some(register) = operand.register().filter(|it| !seen.contains(it)) else {
                continue;
            };
            seen.push(register);
            if (register as usize) < self.program.functions[id].parameters {
                found.push((Source::Register(id, register), signed));
            }
            for (_, op) in self.defined(id, register) {
                match **op {
                    Op::Copy(value) => open.push((value, signed)),
                    Op::Select { yes, no, .. } => open.extend([(yes, signed), (no, signed)]),
                    Op::Resize { value, signed, .. } => open.push((value, Some(signed))),
                    Op::Arithmetic { left, exact, .. } => open.push((left, signed.or(Some(exact)))),
                    Op::Load { from, volatile: false } => {
                        found.push((Source::Place(memory.places.of(id, from)), signed))
                    }
                    Op::Call { .. } => found.push((Source::Register(id, register), signed)),
                    _ => {}
                }
            }
        }
        found
    }

    /// Follows values back through instructions, calls and memory; with `all`, pointers too.
    fn trace(&self, seeds: Vec<Source>, all: bool, memory: &mut Memory<'_>) -> Flow {
        let (mut flow, mut open) = (Flow::default(), VecDeque::from(seeds));
        while let Some(next) = open.pop_front().filter(|_| flow.registers.len() < MOST_TRACED) {
            let (mut from, mut needs) = (Vec::new(), Vec::new());
            match next {
                Source::Place(place) => {
                    if flow.places.len() >= MOST_PLACES
                        || flow.places.iter().any(|&it| memory.places.are_alike(it, place))
                    {
                        continue;
                    }
                    flow.places.push(place);
                    for &(id, written, address, value) in &self.stores {
                        if memory.places.are_alike(place, written) {
                            from.push((id, value));
                            needs.extend(source(id, address));
                        }
                    }
                }
                Source::Register(id, register) if flow.registers.insert((id, register)) => {
                    from = self.passed(id, register);
                    for &(at, op) in self.defined(id, register) {
                        match *op {
                            Op::Copy(value) | Op::Resize { value, .. } => from.push((id, value)),
                            Op::Select { yes, no, .. } => from.extend([(id, yes), (id, no)]),
                            Op::Address { base, .. } if all => from.push((id, base)),
                            Op::Arithmetic { operator, left, right, .. } => {
                                let is_swapped = left.register().is_none();
                                let (value, by) =
                                    if is_swapped { (right, left) } else { (left, right) };
                                let lowers =
                                    operator != Operator::Add || matches!(by, Operand::Number(..0));
                                flow.changes[usize::from(lowers)] |= self.near.contains(&id);
                                from.push((id, value));
                                flow.is_uneven |= by.register().is_some();
                                needs.extend(source(id, by));
                            }
                            Op::Load { from, volatile: false } => {
                                open.push_back(Source::Place(memory.places.of(id, from)));
                                needs.extend(source(id, from.address));
                            }
                            Op::Call { .. } => from.extend(self.returned(id, at)),
                            _ => {}
                        }
                    }
                }
                Source::Register(..) => {}
            }
            let is_set = |it: &(FunctionId, Operand)| {
                matches!(it.1, Operand::Number(_)) && self.near.contains(&it.0)
            };
            flow.changes[2] |= from.iter().any(is_set);
            open.extend(from.into_iter().filter_map(|(id, operand)| source(id, operand)));
            if all { open.extend(needs) } else { flow.needs.extend(needs) }
        }
        flow
    }

    /// What the calls of a function pass for a parameter.
    fn passed(&self, id: FunctionId, register: Register) -> Vec<(FunctionId, Operand)> {
        let mut passed = Vec::new();
        let is_parameter = (register as usize) < self.program.functions[id].parameters;
        for &caller in
            self.calls.callers[id].iter().filter(|it| is_parameter && self.all.contains(it))
        {
            for site in self.calls.sites[caller].iter().filter(|it| it.targets.contains(&id)) {
                let block = &self.program.functions[caller].blocks[site.at.block as usize];
                if let Op::Call { arguments, .. } = &block.instructions[site.at.index as usize].op {
                    passed.extend(arguments.get(register as usize).map(|it| (caller, it.0)));
                }
            }
        }
        passed
    }

    /// What a call may return.
    fn returned(&self, caller: FunctionId, at: At) -> impl Iterator<Item = (FunctionId, Operand)> {
        let known = self.calls.targets(caller, at).iter().filter(|it| self.all.contains(it));
        known.flat_map(|&id| {
            self.program.functions[id].blocks.iter().filter_map(move |block| match block.exit {
                Exit::Return(value) => Some((id, value)),
                _ => None,
            })
        })
    }

    /// What the members test and also change, the likeliest counter first.
    pub fn guesses(&self, memory: &mut Memory<'_>) -> Vec<Guess> {
        // How much a source's best test looks like a limit.
        let mut tested = std::collections::BTreeMap::<Source, (u32, bool, Option<bool>)>::new();
        for test in self.tests.iter().filter(|it| self.near.contains(&it.function)) {
            let merit = match (test.other, test.ordered) {
                (Operand::Number(limit), Some(_)) if limit.abs() > 1 => 3,
                (Operand::Number(_), _) => 1,
                _ => 2,
            };
            let merit = merit + u32::from(self.members.contains(&test.function));
            for &(source, signed) in &test.sources {
                let best = tested.entry(source).or_default();
                *best = (*best).max((merit, signed.is_some(), signed));
            }
        }
        let mut guesses = Vec::new();
        for (source, (merit, _, signed)) in tested {
            let flow = self.trace(vec![source], false, memory);
            let is_carried = |it: &&(FunctionId, Register)| {
                (it.1 as usize) < self.program.functions[it.0].parameters
                    && self.members.contains(&it.0)
            };
            let carried: BTreeSet<_> = flow.registers.iter().filter(is_carried).copied().collect();
            let [raised, lowered, set] = flow.changes;
            let is_passed = !carried.is_empty();
            if (raised || lowered || set)
                && (is_passed || matches!(source, Source::Place(_)) || flow.places.len() == 1)
            {
                let is_counter = if is_passed { raised || lowered } else { raised && lowered };
                let merit = merit
                    + 3 * u32::from(raised || lowered)
                    + 2 * u32::from(is_counter)
                    + 3 * u32::from(is_counter && !flow.is_uneven);
                let key = (carried, flow.places.clone());
                let signed = signed.unwrap_or_else(|| self.is_signed(&flow));
                guesses.push((
                    4 * merit + 3 - flow.places.len().min(3) as u32,
                    key,
                    Guess { flow, signed },
                ));
            }
        }
        guesses.sort_by_key(|it| std::cmp::Reverse(it.0));
        let mut seen = BTreeSet::new();
        guesses
            .into_iter()
            .filter_map(|(_, key, guess)| seen.insert(key).then_some(guess))
            .collect()
    }

    fn is_signed(&self, flow: &Flow) -> bool {
        let mut ops = flow.registers.iter().flat_map(|&(id, register)| self.defined(id, register));
        ops.any(|(_, op)| match **op {
            Op::Arithmetic {
                operator: Operator::Divide { signed } | Operator::ShiftRight { signed },
                ..
            } => signed,
            Op::Arithmetic { exact, .. } => exact,
            _ => false,
        })
    }

    /// The slice for a guess, which also follows the `wanted` operands of the first member. With
    /// `callers`, it begins at those.
    pub fn slice(
        &self,
        guess: Option<&Guess>,
        wanted: &[Operand],
        callers: bool,
        memory: &mut Memory<'_>,
    ) -> Slice {
        let counter = guess.map(|it| it.flow.clone()).unwrap_or_default();
        let mut seeds: Vec<Source> =
            wanted.iter().filter_map(|&it| source(self.members[0], it)).collect();
        let mut needed: Vec<FunctionId> = counter.registers.iter().map(|it| it.0).collect();
        for test in &self.tests {
            let counts = |(source, _): &(Source, _)| match *source {
                Source::Register(id, register) => counter.registers.contains(&(id, register)),
                Source::Place(place) => {
                    counter.places.iter().any(|&it| memory.places.are_alike(it, place))
                }
            };
            if test.sources.iter().any(counts) {
                seeds.extend(source(test.function, test.other));
                needed.push(test.function);
            }
        }
        seeds.extend(&counter.needs);
        let support = self.trace(seeds, true, memory);
        needed.extend(support.registers.iter().map(|it| it.0));
        let mut elsewhere = Vec::new();
        for &place in counter.places.iter().chain(&support.places) {
            let writers = &memory.writers(place).direct;
            needed.extend(writers.iter().filter(|it| self.all.contains(it)));
            if writers.len() <= MOST_CALLERS && memory.places.is_in_a_variable(place) {
                elsewhere.extend(writers);
            }
        }
        let is_small = |it: &&FunctionId| {
            let function = &self.program.functions[**it];
            function.is_own() && function.result.bits > 0 && function.size() <= SMALL
        };
        needed.extend(self.members.iter().flat_map(|&it| &self.calls.callees[it]).filter(is_small));
        let tops = if callers { &self.callers[..] } else { self.members };
        let below =
            |it: usize| self.calls.callees[it].iter().copied().filter(|it| self.all.contains(it));
        let allowed: FxHashSet<_> =
            reach(tops.iter().copied(), usize::MAX, below).into_iter().collect();
        needed.retain(|it| allowed.contains(it));
        let above =
            |it: usize| self.calls.callers[it].iter().copied().filter(|it| allowed.contains(it));
        let scope = reach(needed, usize::MAX, above).into_iter().chain(tops.iter().copied());
        let signed = guess.is_some_and(|it| it.signed);
        Slice { scope: scope.chain(elsewhere).collect(), counter, support, signed }
    }
}
