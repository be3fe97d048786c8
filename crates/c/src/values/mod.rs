//! Follows the values of a slice through its functions: an abstract interpretation.
//!
//! A function's inputs are its parameters and the cells of memory that it is found to use. A
//! context is a function with an interval for each input. Within one, a value that may be the
//! counter is known relative to an input, so that "raised on entry and lowered on return" is seen
//! whatever the depth. The result says, for each call, what its tests require of the caller's
//! counter and what the callee's then is.
//!
//! Every call of a slice's function is accounted for: one from inside the slice by its context, and
//! any other by a root, whose inputs may be anything.

mod cells;
mod roots;
mod slice;
mod state;
mod step;
mod value;

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

pub(crate) use roots::explore;
use rustc_hash::{FxHashMap, FxHashSet};
pub(crate) use slice::{Slice, Surroundings};
pub(crate) use state::Guard;
use state::{Cases, Cell, Key, State};
pub(crate) use value::Link;
use value::{Base, Marks, Value, widened};

use crate::calls::{Calls, Memory};
use crate::interval::Interval;
use crate::ir::*;
use crate::pointers::PlaceId;

/// After so many contexts of a function, inputs outside the slice no longer tell them apart; after
/// so many, none does.
const MOST_CONTEXTS: [usize; 2] = [6, 96];
/// How deep the interpretation itself may recurse.
const MOST_NESTED: usize = 40;
/// In the states in which a function returns, the result.
const RESULT: Register = 0;

/// The work has used up its allowance.
pub(crate) struct Spent;

/// One way to make a call.
#[derive(Clone)]
pub(crate) struct Transfer {
    pub line: Line,
    pub callee: FunctionId,
    /// The callee's context, if the callee is in the slice.
    pub context: Option<usize>,
    /// One for each input of the caller.
    pub guards: Vec<Guard>,
    /// The callee's inputs that may be the counter, each with its value.
    pub counters: Vec<(usize, Interval, Option<Link>)>,
}

/// What a function does in one context.
#[derive(Clone, Default)]
pub(crate) struct Conduct {
    pub function: FunctionId,
    pub calls: Vec<Transfer>,
    /// The greatest count of each `alloca` that is reached.
    pub allocations: Vec<(At, i128)>,
}

pub(crate) struct Exploration {
    /// The calls from outside the slice.
    pub roots: Vec<Transfer>,
    pub contexts: Vec<Conduct>,
}

#[derive(Clone, Copy)]
struct Input {
    /// Where it is in memory, unless it is a parameter.
    cell: Option<(Key, PlaceId)>,
    shape: Shape,
    counts: bool,
    in_slice: bool,
}

struct Context {
    entry: Vec<Interval>,
    growths: usize,
    /// The context by which its group of recursive functions was entered.
    head: usize,
    returns: Cases,
    conduct: Conduct,
}

/// What the interpreter works on.
pub(crate) struct Setting<'a, 'p> {
    pub program: &'p Program,
    pub calls: &'p Calls,
    pub memory: &'a mut Memory<'p>,
    /// How many more instructions may be interpreted.
    pub allowance: usize,
    pub stop: &'a dyn Fn() -> bool,
}

struct Interpreter<'s, 'a, 'p> {
    setting: &'s mut Setting<'a, 'p>,
    slice: &'s Slice,
    inputs: FxHashMap<FunctionId, Vec<Input>>,
    live: FxHashMap<FunctionId, Rc<[Vec<Register>]>>,
    roles: FxHashMap<PlaceId, Option<bool>>,
    marks: Marks,
    resting: roots::Resting,
    /// Whether inputs or resting values have changed, so that this pass is void.
    outdated: bool,
    contexts: Vec<Context>,
    by_entry: FxHashMap<FunctionId, FxHashMap<Vec<Interval>, usize>>,
    /// For each head, the contexts of its group and those of them that must run again.
    groups: FxHashMap<usize, (Vec<usize>, BTreeSet<usize>)>,
    nested: usize,
}

/// The function being interpreted, and what the current state has been seen to do.
struct Frame<'p> {
    context: usize,
    id: FunctionId,
    function: &'p Function,
    seen: Conduct,
}

impl<'p> Interpreter<'_, '_, 'p> {
    fn inputs(&mut self, id: FunctionId) -> &mut Vec<Input> {
        let (function, slice) = (&self.setting.program.functions[id], self.slice);
        let parameter = |(register, &shape): (Register, &Shape)| {
            let counts = shape.bits > 0 && slice.counter.registers.contains(&(id, register));
            Input {
                cell: None,
                shape,
                counts,
                in_slice: counts || slice.support.registers.contains(&(id, register)),
            }
        };
        let parameters =
            || (0..).zip(&function.registers[..function.parameters]).map(parameter).collect();
        self.inputs.entry(id).or_insert_with(parameters)
    }

    /// The value as an input takes it: a number of the input's type.
    fn as_input(&self, input: &Input, value: Value) -> Value {
        match input.shape {
            Shape { bits: 0, .. } => Value::ANY,
            Shape { bits, pointer } if input.counts => {
                value.view(bits, self.slice.signed && bits > 1 && !pointer)
            }
            Shape { bits, pointer } => {
                let [signed, unsigned] = [true, false].map(|signed| value.view(bits, signed));
                let width = |it: &Value| it.range.high - it.range.low;
                if pointer || width(&unsigned) < width(&signed) { unsigned } else { signed }
            }
        }
    }

    /// The context for a call from `caller`. Unless that is recursive, its returns are final.
    fn enter(
        &mut self,
        caller: Option<usize>,
        id: FunctionId,
        mut entry: Vec<Interval>,
    ) -> Result<usize, Spent> {
        let group = |it: FunctionId| self.setting.calls.group[it];
        if let Some(caller) =
            caller.filter(|&it| group(self.contexts[it].conduct.function) == group(id))
        {
            return Ok(self.reenter(caller, id, entry));
        }
        let count = self.by_entry.entry(id).or_default().len();
        if !self.by_entry[&id].contains_key(&entry) {
            for (range, input) in entry.iter_mut().zip(self.inputs(id).clone()) {
                if count >= MOST_CONTEXTS[usize::from(input.in_slice)] {
                    *range = self.as_input(&input, Value::ANY).range;
                }
            }
        }
        if let Some(&known) = self.by_entry[&id].get(&entry) {
            return Ok(known);
        }
        if self.nested >= MOST_NESTED {
            return Err(Spent);
        }
        let head = self.contexts.len();
        self.by_entry.entry(id).or_default().insert(entry.clone(), head);
        self.add_context(head, id, entry);
        self.nested += 1;
        while let Some(context) = self.groups.get_mut(&head).and_then(|it| it.1.pop_last()) {
            if self.run(context)? {
                let (calls, contexts) = (self.setting.calls, &self.contexts);
                let callers = &calls.callers[contexts[context].conduct.function];
                let (members, stale) = self.groups.entry(head).or_default();
                stale.extend(
                    members.iter().filter(|&&it| callers.contains(&contexts[it].conduct.function)),
                );
            }
        }
        self.nested -= 1;
        Ok(head)
    }

    fn add_context(&mut self, head: usize, function: FunctionId, entry: Vec<Interval>) -> usize {
        let (context, conduct) = (self.contexts.len(), Conduct { function, ..Conduct::default() });
        self.contexts.push(Context { entry, growths: 0, head, returns: Cases::default(), conduct });
        let (members, stale) = self.groups.entry(head).or_default();
        members.push(context);
        stale.insert(context);
        context
    }

    /// Within one entry to a group, each function has one context, which grows as it must.
    fn reenter(&mut self, caller: usize, id: FunctionId, entry: Vec<Interval>) -> usize {
        let head = self.contexts[caller].head;
        let known =
            self.groups[&head].0.iter().find(|&&it| self.contexts[it].conduct.function == id);
        let Some(&known) = known else { return self.add_context(head, id, entry) };
        let (inputs, old) = (self.inputs(id).clone(), &self.contexts[known]);
        // Every cycle has a call to a context that is no younger than its caller.
        let widens = known <= caller && old.growths >= 1;
        let grow = |((&old, new), input): ((&Interval, Interval), Input)| {
            let wide = widened(old, old.hull(new), Some(&self.marks).filter(|_| input.in_slice));
            let all = self.as_input(&input, Value::ANY).range.hull(old.hull(new));
            if widens {
                wide.meet(all).filter(|_| input.counts).unwrap_or(wide)
            } else {
                old.hull(new)
            }
        };
        let grown: Vec<Interval> = old.entry.iter().zip(entry).zip(inputs).map(grow).collect();
        if grown != old.entry {
            self.contexts[known].entry = grown;
            self.contexts[known].growths += 1;
            self.groups.entry(head).or_default().1.insert(known);
        }
        known
    }

    fn first_state(&mut self, context: usize) -> State {
        let inputs = self.inputs(self.contexts[context].conduct.function).clone();
        let mut state = State::default();
        for (at, (input, &range)) in inputs.iter().zip(&self.contexts[context].entry).enumerate() {
            let (link, counts) = (input.counts.then(|| Link::same(at)), input.counts);
            let target = input.shape.pointer.then_some((Base::Input(at), 0));
            let value = Value { link, target, ..range.into() };
            state.guards.push(Guard { range, lines: [None; 2] });
            match input.cell {
                Some((key, place)) => state.put(Cell { key, place, counts, value }),
                None => state.set(Some(at as Register), value),
            }
        }
        state
    }

    /// Interprets a function in one context. Returns whether it can return in new ways.
    fn run(&mut self, context: usize) -> Result<bool, Spent> {
        let id = self.contexts[context].conduct.function;
        let (function, first) = (&self.setting.program.functions[id], self.first_state(context));
        let live = Rc::clone(self.live.entry(id).or_insert_with(|| live(function).into()));
        let is_recursive = self.setting.calls.is_recursive(id);
        let mut frame = Frame { context, id, function, seen: Conduct::default() };
        let mut cases = vec![Cases::default(); function.blocks.len()];
        let (mut open, mut seen) = (BTreeSet::from([(0, 0)]), BTreeMap::new());
        cases[0].add(first.clone(), None);
        while let Some((block, case)) = open.pop_first() {
            let mut returns = Vec::new();
            for (next, mut state) in
                self.block(&mut frame, block, cases[block as usize].states[case].clone())?
            {
                let Some(next) = next else {
                    returns.push(state);
                    continue;
                };
                state.registers.retain(|it| live[next as usize].binary_search(&it.0).is_ok());
                let marks = Some(&self.marks).filter(|_| next <= block);
                open.extend(cases[next as usize].add(state, marks).map(|case| (next, case)));
            }
            seen.insert((block, case), (std::mem::take(&mut frame.seen), returns));
        }
        let (own, mut changed) = (&mut self.contexts[context], false);
        own.conduct = Conduct { function: id, ..Conduct::default() };
        for (seen, returns) in seen.into_values() {
            own.conduct.calls.extend(seen.calls);
            own.conduct.allocations.extend(seen.allocations);
            for mut state in returns {
                if is_recursive {
                    // What a deep call learns of the counter would split the returns without end.
                    state
                        .guards
                        .iter_mut()
                        .for_each(|it| *it = Guard { range: Interval::ALL, lines: [None; 2] });
                }
                changed |=
                    own.returns.add(state, Some(&self.marks).filter(|_| is_recursive)).is_some();
            }
        }
        Ok(changed)
    }
}

/// For each block, the registers that may be read before they are assigned, in order.
fn live(function: &Function) -> Vec<Vec<Register>> {
    let mut before = vec![Vec::new(); function.blocks.len()];
    let mut assigned = FxHashSet::default();
    let mut open = Vec::new();
    for (at, block) in function.blocks.iter().enumerate() {
        block.exit.successors().into_iter().for_each(|next| before[next as usize].push(at));
        let steps = block.instructions.iter().map(|it| (it.op.operands(), it.result));
        for (operands, result) in steps.chain([(Vec::from_iter(block.exit.operand()), None)]) {
            let read = operands.into_iter().filter_map(Operand::register).map(|it| (at, it));
            open.extend(read.filter(|it| !assigned.contains(it)));
            assigned.extend(result.map(|it| (at, it)));
        }
    }
    let mut live = vec![BTreeSet::new(); function.blocks.len()];
    while let Some((block, register)) = open.pop() {
        if live[block].insert(register) {
            let earlier = before[block].iter().map(|&it| (it, register));
            open.extend(earlier.filter(|it| !assigned.contains(it)));
        }
    }
    live.into_iter().map(Vec::from_iter).collect()
}
