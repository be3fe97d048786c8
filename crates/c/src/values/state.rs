//! What is known at one point of a function, on some of the paths that lead there.

use super::value::{Base, Marks, Value, widened};
use crate::interval::{HUGE, Interval};
use crate::ir::{At, Line, Operand, Register, Relation};
use crate::pointers::PlaceId;

/// What the tests on a path say of the value that an input had on entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Guard {
    pub range: Interval,
    /// The tests that gave the lower and the upper end.
    pub lines: [Option<Line>; 2],
}

/// Some bytes at a fixed distance from a pointer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Key {
    pub base: Base,
    pub offset: i64,
    pub size: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Cell {
    pub key: Key,
    /// Has these bytes, among others.
    pub place: PlaceId,
    /// Whether it may hold the counter.
    pub counts: bool,
    pub value: Value,
}

/// A register or a cell that is not listed may hold anything.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct State {
    pub registers: Vec<(Register, Value)>,
    pub cells: Vec<Cell>,
    /// One for each input.
    pub guards: Vec<Guard>,
}

/// A value that is tested, and the register that it came from.
pub(super) type Tested = (Value, Option<Register>);

impl State {
    /// The value, with what the guards say of it.
    pub fn sharpened(&self, value: Value) -> Value {
        let implied = value.link.and_then(|link| link.image(self.guards[link.input].range));
        Value { range: implied.and_then(|it| it.meet(value.range)).unwrap_or(value.range), ..value }
    }

    pub fn get(&self, operand: Operand) -> Value {
        match operand {
            Operand::Register(register) => {
                let found = self.registers.binary_search_by_key(&register, |it| it.0);
                found.map_or(Value::ANY, |at| self.sharpened(self.registers[at].1))
            }
            Operand::Number(number) => Value::number(number),
            Operand::Variable(id) => Value { nonzero: false, ..Value::pointer(Base::Variable(id)) },
            // The address of a weak symbol may be null.
            Operand::Function(_) | Operand::Outside | Operand::Unknown => Value::ANY,
        }
    }

    pub fn set(&mut self, register: Option<Register>, value: Value) {
        let Some(register) = register else { return };
        match self.registers.binary_search_by_key(&register, |it| it.0) {
            Ok(at) if value == Value::ANY => drop(self.registers.remove(at)),
            Ok(at) => self.registers[at].1 = value,
            Err(_) if value == Value::ANY => {}
            Err(at) => self.registers.insert(at, (register, value)),
        }
    }

    pub fn cell(&self, key: Key) -> Option<&Cell> {
        self.cells.iter().find(|cell| cell.key == key)
    }

    pub fn put(&mut self, cell: Cell) {
        match self.cells.binary_search_by_key(&cell.key, |it| it.key) {
            Ok(at) => self.cells[at] = cell,
            Err(at) => self.cells.insert(at, cell),
        }
    }

    fn values(&mut self) -> impl Iterator<Item = &mut Value> {
        let registers = self.registers.iter_mut().map(|it| &mut it.1);
        registers.chain(self.cells.iter_mut().map(|cell| &mut cell.value))
    }

    /// Drops what speaks of the last run of an instruction, which is about to run again.
    pub fn forget(&mut self, at: At) {
        self.cells.retain(|cell| cell.key.base != Base::Seen(at));
        for value in self.values() {
            value.name.take_if(|name| *name == at);
            value.target.take_if(|target| target.0 == Base::Seen(at));
        }
    }

    /// Keeps only the runs in which a value is in `range`, and says whether there are any.
    pub fn assume(
        &mut self,
        (value, register): Tested,
        range: Interval,
        lines: [Option<Line>; 2],
    ) -> bool {
        let Some(range) = value.range.meet(range) else { return false };
        if value.nonzero && range == Interval::ZERO {
            return false;
        }
        if let Some(link) = value.link {
            let guard = &mut self.guards[link.input];
            let Some(left) = link.origin(range).and_then(|it| it.meet(guard.range)) else {
                return false;
            };
            for (end, moved) in
                [left.low > guard.range.low, left.high < guard.range.high].into_iter().enumerate()
            {
                if moved {
                    guard.lines[end] = lines[end].or(guard.lines[end]);
                }
            }
            guard.range = left;
        }
        // A view that has lost the link is worth less than what the registers hold.
        let sharper = Value { range, ..value };
        let replace = |old: &mut Value| {
            if old.link.is_none() || sharper.link.is_some() {
                *old = Value { target: old.target.or(sharper.target), ..sharper };
            }
        };
        self.values().filter(|it| it.name.is_some() && it.name == value.name).for_each(replace);
        if let Some(register) = register {
            let mut own = self.get(Operand::Register(register));
            replace(&mut own);
            self.set(Some(register), own);
        }
        true
    }

    /// The states in which two values, both viewed in one type, are so related.
    pub fn test(&self, relation: Relation, left: Tested, right: Tested, line: Line) -> Vec<State> {
        let (a, b, lines) = (left.0.range, right.0.range, [Some(line); 2]);
        let within = |left: Tested, first: Interval, right: Tested, second: Interval| {
            let mut state = self.clone();
            (state.assume(left, first, lines) && state.assume(right, second, lines))
                .then_some(state)
        };
        let gap = i128::from(relation == Relation::Less);
        let found = match relation {
            Relation::Equal => within(left, b, right, a),
            Relation::Less | Relation::AtMost => within(
                left,
                Interval::new(-HUGE, b.high - gap),
                right,
                Interval::new(a.low + gap, HUGE),
            ),
            Relation::Unequal => {
                let (mut other, number) = match (a.single(), b.single()) {
                    (_, Some(number)) => (left, number),
                    (Some(number), _) => (right, number),
                    _ => return vec![self.clone()],
                };
                let range = other.0.range;
                if other.0.link.is_some() || range.low == number || range.high == number {
                    let sides = [(left, right), (right, left)].into_iter();
                    return sides
                        .flat_map(|(a, b)| self.test(Relation::Less, a, b, line))
                        .collect();
                }
                other.0.nonzero |= number == 0;
                within(other, range, (Value::ANY, None), Interval::ALL)
            }
        };
        found.into_iter().collect()
    }

    /// Whether the counter has changed by about as much in both states.
    fn counts_alike(&self, other: &State) -> bool {
        let class = |cell: &Cell| {
            let rough = |it: Interval| (it.low.clamp(-2, 2), it.high.clamp(-2, 2));
            cell.counts.then(|| (cell.key, cell.value.link.map(|it| (it.input, rough(it.offset)))))
        };
        self.cells.iter().filter_map(class).eq(other.cells.iter().filter_map(class))
    }

    fn covers(&self, other: &State) -> bool {
        self.guards.iter().zip(&other.guards).all(|(own, other)| own.range.contains(other.range))
            && self.join(other, None) == *self
    }

    /// What holds in both states. With `marks`, it widens.
    fn join(&self, other: &State, marks: Option<&Marks>) -> State {
        let join = |old: &Value, new: &Value, counts: bool| {
            let mut value = old.join(new);
            if marks.is_some() {
                value.widen(old, marks.filter(|_| counts || value.link.is_some()));
            }
            value
        };
        let register = |(register, old): &(Register, Value)| {
            let at = other.registers.binary_search_by_key(register, |it| it.0).ok()?;
            Some((*register, join(old, &other.registers[at].1, false)))
                .filter(|it| it.1 != Value::ANY)
        };
        // Either place has the cell's bytes, since the key stands for one address in both states.
        let cell = |old: &Cell| {
            Some(Cell { value: join(&old.value, &other.cell(old.key)?.value, old.counts), ..*old })
        };
        let guard = |(old, new): (&Guard, &Guard)| {
            let is_new = [new.range.low < old.range.low, new.range.high > old.range.high];
            let (lines, range) = (
                [0, 1].map(|end| if is_new[end] { new } else { old }.lines[end]),
                old.range.hull(new.range),
            );
            Guard {
                range: if marks.is_some() { widened(old.range, range, marks) } else { range },
                lines,
            }
        };
        State {
            registers: self.registers.iter().filter_map(register).collect(),
            cells: self.cells.iter().filter_map(cell).collect(),
            guards: self.guards.iter().zip(&other.guards).map(guard).collect(),
        }
    }
}

/// The states at one point. Paths are kept apart as far as they differ in what they did to the
/// counter or learnt of it, so that a result that says "too deep" stays tied to that fact.
#[derive(Clone, Default)]
pub(super) struct Cases {
    pub states: Vec<State>,
    /// How often each has grown.
    growths: Vec<u8>,
}

impl Cases {
    const MOST: usize = 10;
    const GROWTHS_BEFORE_WIDENING: u8 = 3;

    /// Takes a state in, and returns the position that has changed. With `marks`, it may widen.
    pub fn add(&mut self, state: State, marks: Option<&Marks>) -> Option<usize> {
        let ranges = |it: &State| it.guards.iter().map(|guard| guard.range).collect::<Vec<_>>();
        let (own, states) = (ranges(&state), &self.states);
        let alike = || (0..states.len()).filter(|&at| states[at].counts_alike(&state));
        let same =
            alike().find(|&at| states[at].guards.iter().map(|it| it.range).eq(own.iter().copied()));
        let at = match same {
            Some(at) => at,
            None if states.len() >= Cases::MOST => alike().next_back().unwrap_or(Cases::MOST - 1),
            None if alike().any(|at| states[at].covers(&state)) => return None,
            None => {
                self.states.push(state);
                self.growths.push(0);
                return Some(self.states.len() - 1);
            }
        };
        let widens = self.growths[at] >= Cases::GROWTHS_BEFORE_WIDENING;
        let joined = states[at].join(&state, marks.filter(|_| widens));
        (joined != states[at]).then(|| {
            self.growths[at] = self.growths[at].saturating_add(1);
            self.states[at] = joined;
            at
        })
    }
}
