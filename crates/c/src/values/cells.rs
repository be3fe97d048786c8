//! Loads and stores.
//!
//! Two accesses at fixed distances from one pointer are the same or apart. Any others may meet
//! unless the analysis of pointers says that they cannot.

use super::*;

/// How many cells may be inputs of one function: others, and those that may be the counter.
const MOST_CELLS: [usize; 2] = [10, 6];

impl Key {
    pub fn at(address: Value, offset: i64, size: u64) -> Option<Key> {
        let (base, own) = address.target?;
        Some(Key { base, offset: own.checked_add(offset)?, size })
    }

    pub fn overlaps(self, other: Key) -> bool {
        let span = |it: Key| (i128::from(it.offset), i128::from(it.offset) + i128::from(it.size));
        span(self).0 < span(other).1 && span(other).0 < span(self).1
    }
}

/// Whether two different bases are sure to be in different objects.
fn are_apart(a: Base, b: Base) -> bool {
    let is_seen = |it: Base| matches!(it, Base::Seen(_));
    matches!((a, b), (Base::Frame(_), other) | (other, Base::Frame(_)) if !is_seen(other))
}

impl Interpreter<'_, '_, '_> {
    /// If the slice follows a place, whether it may hold the counter.
    pub(super) fn role(&mut self, place: PlaceId) -> Option<bool> {
        let places = &mut self.setting.memory.places;
        *self.roles.entry(place).or_insert_with(|| {
            let is_followed = !places.is_the_librarys(place);
            let mut has =
                |flow: &slice::Flow| flow.places.iter().any(|&it| places.are_alike(it, place));
            let counts = has(&self.slice.counter);
            (is_followed && (counts || has(&self.slice.support))).then_some(counts)
        })
    }

    /// The number that a cell of a variable begins with.
    pub(super) fn initial(&self, key: Key) -> Option<i128> {
        let (Base::Variable(id), Ok(offset)) = (key.base, u64::try_from(key.offset)) else {
            return None;
        };
        let holds = |&&(start, size, number): &&(u64, u64, i128)| match number {
            0 => start <= offset && offset + key.size <= start + size,
            _ => start == offset && size == key.size,
        };
        self.setting.program.variables[id].numbers.iter().find(holds).map(|it| it.2)
    }

    /// Makes a cell an input of the function, if it was there on entry.
    fn demand(&mut self, id: FunctionId, key: Key, place: PlaceId, shape: Shape, counts: bool) {
        let inputs = self.inputs(id);
        let behind = |base: &Base| match base {
            Base::Input(at) => inputs[*at].cell.map(|it| it.0.base),
            _ => None,
        };
        let is_near = std::iter::successors(Some(key.base), behind).count() <= 3;
        let alike = inputs.iter().filter(|it| it.cell.is_some() && it.counts == counts).count();
        if matches!(key.base, Base::Input(_) | Base::Variable(_))
            && is_near
            && alike < MOST_CELLS[usize::from(counts)]
            && inputs.iter().all(|input| input.cell.is_none_or(|it| it.0 != key))
        {
            inputs.push(Input { cell: Some((key, place)), shape, counts, in_slice: true });
            self.outdated = true;
        }
    }

    /// The content of a cell. With a `role`, the cell is followed from here on.
    pub(super) fn read(
        &mut self,
        id: FunctionId,
        state: &mut State,
        key: Key,
        place: PlaceId,
        shape: Shape,
        role: Option<bool>,
    ) -> Value {
        if let Some(cell) = state.cell(key) {
            return state.sharpened(cell.value);
        }
        if matches!(key.base, Base::Variable(it) if self.setting.program.variables[it].constant) {
            return self.initial(key).map_or(Value::ANY, Value::number);
        }
        if let Some(counts) = role {
            self.demand(id, key, place, shape, counts);
            state.put(Cell { key, place, counts, value: Value::ANY });
        }
        Value::ANY
    }

    /// Forgets the cells that a write to `place` may change. `key` is where it is, if that is known.
    pub(super) fn clobber(&mut self, state: &mut State, key: Option<Key>, place: PlaceId) {
        state.cells.retain(|cell| match key {
            Some(key) if key.base == cell.key.base => !key.overlaps(cell.key),
            Some(key) if are_apart(key.base, cell.key.base) => true,
            _ => !self.setting.memory.places.meet(place, cell.place),
        });
    }

    pub(super) fn load(
        &mut self,
        frame: &Frame<'_>,
        state: &mut State,
        at: At,
        from: Access,
        shape: Shape,
    ) -> Value {
        let place = self.setting.memory.places.of(frame.id, from);
        let key = Key::at(state.get(from.address), 0, from.size);
        let Some(key) = key.filter(|_| u64::from(shape.bits) == 8 * from.size) else {
            return Value::ANY;
        };
        let role = self.role(place);
        let value = self.read(frame.id, state, key, place, shape, role).named(at, shape);
        if let Some(&cell) = state.cell(key) {
            state.put(Cell { place, value, counts: role.unwrap_or(cell.counts), key });
        }
        value
    }

    pub(super) fn store(
        &mut self,
        frame: &Frame<'_>,
        state: &mut State,
        to: Access,
        value: Operand,
    ) {
        let place = self.setting.memory.places.of(frame.id, to);
        let whole =
            Shape { bits: if to.size <= 8 { 8 * to.size as u8 } else { 0 }, pointer: false };
        let shape = value.register().map_or(whole, |it| frame.function.registers[it as usize]);
        let is_whole = shape.bits > 0 && shape.bits == whole.bits;
        let value = if is_whole { state.get(value) } else { Value::ANY };
        let key = Key::at(state.get(to.address), 0, to.size);
        self.resting.keys().into_iter().for_each(|it| self.note_write(it, place, key, value));
        self.clobber(state, key, place);
        if let (Some(key), Some(counts), true) = (key, self.role(place), is_whole) {
            state.put(Cell { key, place, counts, value });
        }
    }

    /// Where the cells of the slice are likely to be in a struct of `length` bytes.
    fn outlines(&self, length: u64) -> Vec<(u64, u64, bool)> {
        let flows = [(&self.slice.support, false), (&self.slice.counter, true)];
        let places = flows
            .into_iter()
            .flat_map(|(flow, counts)| flow.places.iter().map(move |&it| (it, counts)));
        let outlines = places.flat_map(|(place, counts)| {
            self.setting
                .memory
                .places
                .outline(place)
                .map(move |(offset, size)| (offset, size, counts))
        });
        outlines.filter(|it| (1..=8).contains(&it.1) && it.0 + it.1 <= length).collect()
    }

    /// Carries out an instruction that may write many bytes.
    pub(super) fn write_many(
        &mut self,
        frame: &Frame<'_>,
        state: &mut State,
        op: &Op,
        result: Option<Register>,
    ) {
        let (to, from, length) = match *op {
            Op::Allocate { zeroed: true } => {
                (result.map_or(Operand::Unknown, Operand::Register), None, Some(u32::MAX.into()))
            }
            Op::Fill { to, value: Operand::Number(0), length } => (to, None, length.length()),
            Op::Move { to, from, length } => (to, Some(from), length.length()),
            _ => (Operand::Unknown, None, None),
        };
        let mut cells = Vec::new();
        for (offset, size, counts) in self.outlines(length.unwrap_or(0)) {
            let [to, from] = [Some(to), from].map(|address| {
                let access = Access { address: address?, size, field: None };
                let key = Key::at(state.get(access.address), offset as i64, size);
                Some((key, self.setting.memory.places.beyond(frame.id, access, offset)))
            });
            let shape = Shape {
                bits: 8 * size as u8,
                pointer: !counts && size == self.setting.program.pointer_bytes,
            };
            let value = match from {
                None => Value::number(0),
                Some((Some(key), place)) => {
                    self.read(frame.id, state, key, place, shape, Some(counts))
                }
                Some((None, _)) => continue,
            };
            if let Some((Some(key), place)) = to {
                cells.push(Cell { key, place, counts, value });
            }
        }
        if let Some((address, place)) = self.setting.memory.places.written(frame.id, op) {
            let key = length.and_then(|length| Key::at(state.get(address), 0, length));
            for resting in self.resting.keys() {
                let set = cells.iter().find(|cell| cell.key == resting);
                let (key, value) = set
                    .map_or((key.filter(|&it| it != resting), Value::ANY), |it| {
                        (Some(it.key), it.value)
                    });
                self.note_write(resting, place, key, value);
            }
            self.clobber(state, key, place);
        }
        cells.into_iter().for_each(|cell| state.put(cell));
    }
}
