//! What each instruction, call and branch makes of a state.

use super::state::Tested;
use super::*;

/// How many states may run through a block side by side.
const MOST_FORKS: usize = 24;
const MOST_MARKS: usize = 30;

/// The inputs that may be the counter, with their values.
pub(super) fn counters(inputs: &[Input], values: &[Value]) -> Vec<(usize, Interval, Option<Link>)> {
    let counting = inputs.iter().zip(values).enumerate().filter(|it| it.1.0.counts);
    counting.map(|(at, (_, value))| (at, value.range, value.link)).collect()
}

/// The operand's value, which has a name and a target from now on.
fn name(frame: &Frame<'_>, state: &mut State, operand: Operand, at: At) -> Value {
    let Some(register) = operand.register() else { return state.get(operand) };
    state.forget(at);
    let value = state.get(operand).named(at, frame.function.registers[register as usize]);
    state.set(Some(register), value);
    value
}

fn address(base: Value, steps: &[Step], state: &State) -> Value {
    let distance = steps.iter().try_fold(0i64, |sum, step| match *step {
        Step::Member(field) => sum.checked_add(field.offset.try_into().ok()?),
        Step::Element { index, size, .. } => {
            // An index may be narrower than a pointer; a small number means the same at any width.
            let known = state.get(index).range.single();
            let index = known.filter(|it| index.register().is_none() || (0..128).contains(it))?;
            sum.checked_add((index * i128::from(size)).try_into().ok()?)
        }
    });
    let moved = |((base, offset), by): ((Base, i64), i64)| Some((base, offset.checked_add(by)?));
    let nonzero = base.nonzero && distance.is_some_and(|it| it >= 0);
    Value { target: base.target.zip(distance).and_then(moved), nonzero, ..Value::ANY }
}

impl<'p> Interpreter<'_, '_, 'p> {
    /// Runs a block. Each state comes with the next block, or with none if it returns.
    pub(super) fn block(
        &mut self,
        frame: &mut Frame<'p>,
        block: u32,
        state: State,
    ) -> Result<Vec<(Option<u32>, State)>, Spent> {
        let Block { instructions, exit, line } = &frame.function.blocks[block as usize];
        let mut states = vec![state];
        for (index, instruction) in (0..).zip(instructions) {
            let mut next = Vec::with_capacity(states.len());
            for state in states {
                self.spend(&state)?;
                self.step(frame, At { block, index }, instruction, state, &mut next)?;
            }
            if next.len() > MOST_FORKS {
                let mut cases = Cases::default();
                next.drain(..).for_each(|state| _ = cases.add(state, None));
                next = cases.states;
            }
            states = next;
        }
        let mut onward = Vec::new();
        for state in states {
            self.spend(&state)?;
            match exit {
                Exit::Return(value) => onward.push((None, returned(state, *value))),
                Exit::Jump(blocks) => {
                    onward.extend(blocks.iter().map(|&it| (Some(it), state.clone())))
                }
                Exit::Switch { value, bits, cases, default } => {
                    if let Some(known) = state.get(*value).view(*bits, false).range.single() {
                        let case = cases.iter().find(|it| (it.0 - known) % (1 << *bits) == 0);
                        onward.push((Some(case.map_or(*default, |it| it.1)), state));
                        continue;
                    }
                    let mut others = vec![state.clone()];
                    for &(number, next) in cases {
                        let operands = (*value, Operand::Number(number));
                        let mut test = |state: &State, relation| {
                            self.test(state, relation, None, *bits, operands, *line)
                        };
                        onward.extend(
                            test(&state, Relation::Equal).into_iter().map(|it| (Some(next), it)),
                        );
                        if others.len() <= 4 {
                            others =
                                others.iter().flat_map(|it| test(it, Relation::Unequal)).collect();
                        }
                    }
                    onward.extend(others.into_iter().map(|it| (Some(*default), it)));
                }
            }
        }
        Ok(onward)
    }

    fn spend(&mut self, state: &State) -> Result<(), Spent> {
        let (before, cost) =
            (self.setting.allowance, 1 + (state.registers.len() + state.cells.len()) / 8);
        self.setting.allowance = before.checked_sub(cost).ok_or(Spent)?;
        if before >> 12 != self.setting.allowance >> 12 && (self.setting.stop)() {
            Err(Spent)
        } else {
            Ok(())
        }
    }

    /// The states in which the operands are so related. Equality needs no sign.
    fn test(
        &mut self,
        state: &State,
        relation: Relation,
        signed: Option<bool>,
        bits: u8,
        operands: (Operand, Operand),
        line: Line,
    ) -> Vec<State> {
        let views = |signed| -> [Tested; 2] {
            [operands.0, operands.1].map(|it| (state.get(it).view(bits, signed), it.register()))
        };
        let loss = |both: &[Tested; 2]| {
            let width = |it: &Tested| it.0.range.high - it.0.range.low;
            (
                both.iter().filter(|it| it.0.link.is_none()).count(),
                both.iter().map(width).sum::<i128>(),
            )
        };
        let [left, right] = match signed {
            Some(signed) => views(signed),
            None => std::cmp::min_by_key(views(bits > 1), views(false), loss),
        };
        for (own, other) in [(left.0, right.0), (right.0, left.0)] {
            if own.link.is_some() && other.link.is_none() && self.marks.len() < MOST_MARKS {
                let ends = [other.range.low, other.range.high]
                    .into_iter()
                    .filter(|it| it.abs() < (1 << 31) - 2 || other.range.single().is_some());
                self.marks.extend(ends.flat_map(|it| [it - 1, it, it + 1]));
            }
        }
        state.test(relation, left, right, line)
    }

    fn step(
        &mut self,
        frame: &mut Frame<'p>,
        at: At,
        instruction: &Instruction,
        mut state: State,
        next: &mut Vec<State>,
    ) -> Result<(), Spent> {
        let Instruction { result, ref op, line } = *instruction;
        let shape = result.map_or(Shape::default(), |it| frame.function.registers[it as usize]);
        let mut give = |mut state: State, value: Value| {
            state.set(result, if shape.bits > 0 { value } else { Value::ANY });
            next.push(state);
        };
        let value = match *op {
            Op::Copy(value) => name(frame, &mut state, value, at),
            Op::Resize { value, bits, signed } => {
                let grows = shape.bits > bits;
                let Value { range, link, nonzero, .. } =
                    if grows { state.get(value).view(bits, signed) } else { state.get(value) };
                Value { link, nonzero: nonzero && grows, ..range.into() }
            }
            Op::Arithmetic { operator, left, right, exact } => {
                let value =
                    Value::compute(operator, state.get(left), state.get(right), shape.bits, exact);
                // To follow an index or a tally would take many rounds of each loop.
                let is_tally = operator == Operator::Add && value.link.is_none();
                let is_wanted = result.is_some_and(|it| self.slice.follows(frame.id, it));
                if is_tally && !is_wanted { Value::ANY } else { value }
            }
            Op::Compare { relation, signed, bits, left, right } => {
                let (opposite, signed) = match relation {
                    Relation::Equal => (Relation::Unequal, None),
                    Relation::Unequal => (Relation::Equal, None),
                    Relation::Less => (Relation::AtMost, Some(signed)),
                    Relation::AtMost => (Relation::Less, Some(signed)),
                };
                for (truth, relation, operands) in
                    [(1, relation, (left, right)), (0, opposite, (right, left))]
                {
                    let states = self.test(&state, relation, signed, bits, operands, line);
                    states.into_iter().for_each(|state| give(state, Value::number(truth)));
                }
                return Ok(());
            }
            Op::Select { condition, yes, no } => {
                for (truth, chosen) in [(1, yes), (0, no)] {
                    for state in self.test(
                        &state,
                        Relation::Equal,
                        None,
                        1,
                        (condition, Operand::Number(truth)),
                        line,
                    ) {
                        let value = state.get(chosen);
                        give(state, value);
                    }
                }
                return Ok(());
            }
            Op::Address { base, ref steps } => {
                address(name(frame, &mut state, base, at), steps, &state)
            }
            Op::Load { from, volatile: false } => {
                state.forget(at);
                self.load(frame, &mut state, at, from, shape)
            }
            Op::Store { to, value } => {
                name(frame, &mut state, value, at);
                self.store(frame, &mut state, to, value);
                Value::ANY
            }
            Op::Alloca { dynamic: false, .. } => Value::pointer(Base::Frame(at)),
            Op::Alloca { count, .. } => {
                let bits =
                    count.register().map_or(64, |it| frame.function.registers[it as usize].bits);
                let most =
                    state.get(count).view(if bits > 0 { bits } else { 64 }, false).range.high;
                frame.seen.allocations.push((at, most));
                Value::ANY
            }
            Op::Allocate { .. } => {
                state.forget(at);
                state.set(result, Value::ANY.named(at, shape));
                self.write_many(frame, &mut state, op, result);
                Value::ANY.named(at, shape)
            }
            Op::Fill { .. } | Op::Move { .. } | Op::Escape(_) => {
                self.write_many(frame, &mut state, op, None);
                Value::ANY
            }
            Op::Twice => {
                give(state.clone(), Value::number(0));
                state.cells.clear();
                state.registers.retain(|it| is_set_once(frame.function, it.0));
                Value { nonzero: true, ..Value::ANY }
            }
            Op::Call { ref arguments, .. } => {
                let targets = self.setting.calls.targets(frame.id, at);
                if targets.is_empty() {
                    give(state.clone(), Value::ANY);
                }
                state.forget(at);
                for &callee in targets {
                    let outcomes =
                        self.call(frame, (at, line), callee, arguments, state.clone())?;
                    let fits = self.setting.program.functions[callee].result.bits == shape.bits;
                    outcomes.into_iter().for_each(|(state, value)| {
                        give(state, if fits { value } else { Value::ANY })
                    });
                }
                return Ok(());
            }
            Op::Mix { .. } | Op::Load { .. } | Op::Stack { .. } => Value::ANY,
        };
        give(state, value);
        Ok(())
    }

    /// The value of each input of a callee.
    fn pass(
        &mut self,
        frame: &Frame<'_>,
        callee: FunctionId,
        arguments: &[(Operand, Shape)],
        state: &mut State,
    ) -> (Vec<Input>, Vec<Value>) {
        let (inputs, mut values) = (self.inputs(callee).clone(), Vec::new());
        for (at, input) in inputs.iter().enumerate() {
            let value = match (input.cell, arguments.get(at)) {
                (Some((key, place)), _) => outer_key(key, &values, None)
                    .map_or(Value::ANY, |key| {
                        self.read(frame.id, state, key, place, input.shape, Some(input.counts))
                    }),
                (None, Some(&(operand, shape))) if shape.bits == input.shape.bits => {
                    state.get(operand)
                }
                (None, _) => Value::ANY,
            };
            values.push(self.as_input(input, value));
        }
        (inputs, values)
    }

    /// The states after a call, each with the result.
    fn call(
        &mut self,
        frame: &mut Frame<'p>,
        (at, line): (At, Line),
        callee: FunctionId,
        arguments: &[(Operand, Shape)],
        mut state: State,
    ) -> Result<Vec<(State, Value)>, Spent> {
        self.spend(&state)?;
        let (mut context, mut inputs, mut values) = (None, Vec::new(), Vec::new());
        if self.slice.scope.contains(&callee) {
            let entry = self
                .pass(frame, callee, arguments, &mut state)
                .1
                .iter()
                .map(|it| it.range)
                .collect();
            context = Some(self.enter(Some(frame.context), callee, entry)?);
            // The callee may have found further inputs, which the caller must then find too.
            (inputs, values) = self.pass(frame, callee, arguments, &mut state);
        }
        let (guards, counters) = (state.guards.clone(), counters(&inputs, &values));
        frame.seen.calls.push(Transfer { line, callee, context, guards, counters });
        state.cells.retain(|cell| !self.setting.memory.writers(cell.place).on_return[callee]);
        Ok(match context {
            _ if !self.setting.calls.returns[callee] => Vec::new(),
            None => vec![(state, Value::ANY)],
            Some(context) => {
                let returns = self.contexts[context].returns.states.iter();
                returns.filter_map(|inner| resumed(state.clone(), inner, &values, at)).collect()
            }
        })
    }
}

/// Whether a register keeps its value from the first block on.
fn is_set_once(function: &Function, register: Register) -> bool {
    let mut sets = function.instructions().filter(|it| it.1.result == Some(register));
    let before =
        sets.next().is_none_or(|it| it.0.block == 0 && register as usize >= function.parameters);
    before && sets.next().is_none()
}

/// What a caller can use of the state in which a function returns.
fn returned(mut state: State, result: Operand) -> State {
    let result = state.get(result);
    state.registers.clear();
    state.set(Some(RESULT), Value { name: None, ..result });
    let is_seen = |base: Base| match base {
        Base::Input(_) | Base::Variable(_) => true,
        Base::Frame(_) => false,
        Base::Seen(_) => result.target.is_some_and(|it| it.0 == base),
    };
    let cells = state.cells.iter().filter(|cell| is_seen(cell.key.base));
    let plain =
        |cell: &Cell| Cell { value: Value { name: None, ..state.sharpened(cell.value) }, ..*cell };
    state.cells = cells.map(plain).collect();
    state
}

/// A callee's base as its caller knows it. `new` pairs that of the result with its name outside.
fn outer_base(base: Base, passed: &[Value], new: Option<(Base, Base)>) -> Option<(Base, i64)> {
    match base {
        Base::Variable(_) => Some((base, 0)),
        Base::Input(at) => passed.get(at)?.target,
        Base::Seen(_) => new.filter(|it| it.0 == base).map(|it| (it.1, 0)),
        Base::Frame(_) => None,
    }
}

fn outer_key(key: Key, passed: &[Value], new: Option<(Base, Base)>) -> Option<Key> {
    let (base, offset) = outer_base(key.base, passed, new)?;
    Some(Key { base, offset: offset.checked_add(key.offset)?, ..key })
}

/// The caller's state and the result, if the callee returns in the state `inner`.
fn resumed(mut state: State, inner: &State, passed: &[Value], at: At) -> Option<(State, Value)> {
    for (guard, &value) in inner.guards.iter().zip(passed) {
        // Without a test there is only the context's interval, which may read the bits otherwise.
        if guard.lines != [None; 2]
            && !guard.range.contains(value.range)
            && !state.assume((value, None), guard.range, guard.lines)
        {
            return None;
        }
    }
    let result = inner.get(Operand::Register(RESULT));
    let new = result.target.map(|it| (it.0, Base::Seen(at)));
    let outer = |value: Value| {
        let (mut range, mut link) = (value.range, None);
        if let Some((own, given)) = value.link.and_then(|it| Some((it, passed.get(it.input)?))) {
            range = own.image(given.range)?.meet(range)?;
            link = given.link.and_then(|it| it.then(own));
        }
        let target = value.target.and_then(|(base, offset)| {
            let (base, own) = outer_base(base, passed, new)?;
            Some((base, own.checked_add(offset)?))
        });
        Some(Value { range, link, target, ..value })
    };
    for cell in &inner.cells {
        // A cell that is still there has not been written.
        if let Some(key) = outer_key(cell.key, passed, new).filter(|&key| state.cell(key).is_none())
        {
            state.put(Cell { key, value: outer(cell.value)?, ..*cell });
        }
    }
    Some((state, outer(result)?))
}
