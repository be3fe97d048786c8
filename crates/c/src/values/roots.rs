//! Where the interpretation begins, and what global variables hold at that time.
//!
//! An entry may be called again and again, so a variable does not begin with its initial value but
//! with its resting value: an interval that holds the initial value and all that the slice may
//! leave there. That is what its roots return with; or, if control can leave the slice by
//! `longjmp` or come back to it from outside, every value that it stores.

use super::*;
use crate::digraph::reach;

#[derive(Default)]
pub(super) struct Resting {
    values: BTreeMap<Key, (PlaceId, Interval)>,
    is_porous: bool,
}

/// Interprets a slice from all the calls that may lead to `members`.
pub(crate) fn explore(
    setting: &mut Setting<'_, '_>,
    slice: &Slice,
    members: &[FunctionId],
) -> Result<Exploration, Spent> {
    let (program, calls) = (setting.program, setting.calls);
    let is_inside = |it: &FunctionId| slice.scope.contains(it);
    let mut scope: Vec<FunctionId> = slice.scope.iter().copied().collect();
    scope.sort_unstable();
    let leaving =
        scope.iter().flat_map(|&it| &calls.callees[it]).copied().filter(|it| !is_inside(it));
    let is_porous =
        reach(leaving, usize::MAX, |it| calls.callees[it].iter().copied()).iter().any(|it| {
            let function = &program.functions[*it];
            is_inside(it) || function.origin == Origin::Unknown || function.name.contains("longjmp")
        });
    let is_porous =
        is_porous || scope.iter().any(|&it| program.functions[it].origin == Origin::Unknown);
    let above = |it: usize| calls.callers[it].iter().copied().filter(is_inside);
    let mut leading = reach(members.iter().copied(), usize::MAX, above);
    leading.retain(|it| {
        calls.entries.contains(it)
            || calls.callers[*it].iter().any(|it| calls.reached[*it] && !is_inside(it))
    });
    let mut interpreter = Interpreter {
        setting,
        slice,
        inputs: FxHashMap::default(),
        live: FxHashMap::default(),
        roles: FxHashMap::default(),
        marks: Marks::new(),
        resting: Resting { is_porous, ..Resting::default() },
        outdated: false,
        contexts: Vec::new(),
        by_entry: FxHashMap::default(),
        groups: FxHashMap::default(),
        nested: 0,
    };
    loop {
        let roots = leading.iter().map(|&it| interpreter.root(it)).collect::<Result<_, _>>()?;
        // Whatever else may run and change a resting value counts too, even if no entry leads to it.
        for &id in scope.iter().filter(|it| !leading.contains(it)) {
            let is_called = calls.entries.contains(&id)
                || program.functions[id].exported && !calls.has_main
                || calls.callers[id].iter().any(|it| !is_inside(it))
                || !calls.reached[id] && (calls.callers[id].is_empty() || calls.is_recursive(id));
            let Interpreter { resting, setting, .. } = &mut interpreter;
            if is_called
                && resting.values.values().any(|it| setting.memory.writers(it.0).through[id])
            {
                interpreter.root(id)?;
            }
        }
        let contexts = std::mem::take(&mut interpreter.contexts);
        if !std::mem::take(&mut interpreter.outdated) {
            return Ok(Exploration {
                roots,
                contexts: contexts.into_iter().map(|it| it.conduct).collect(),
            });
        }
        (interpreter.by_entry, interpreter.groups) = Default::default();
    }
}

impl Interpreter<'_, '_, '_> {
    fn root(&mut self, id: FunctionId) -> Result<Transfer, Spent> {
        let inputs = self.inputs(id).clone();
        let mut value = |input: &Input| {
            let resting = input.cell.and_then(|(key, place)| self.resting_value(key, place));
            self.as_input(input, resting.map_or(Value::ANY, Value::from))
        };
        let values: Vec<Value> = inputs.iter().map(&mut value).collect();
        let context = self.enter(None, id, values.iter().map(|it| it.range).collect())?;
        for (key, (place, _)) in self.resting.values.clone() {
            if !self.resting.is_porous && self.setting.memory.writers(place).on_return[id] {
                for state in self.contexts[context].returns.states.clone() {
                    self.rest(key, state.cell(key).map_or(Value::ANY, |it| it.value));
                }
            }
        }
        let line = self.setting.program.functions[id].line;
        let counters = step::counters(&inputs, &values);
        Ok(Transfer { line, callee: id, context: Some(context), guards: Vec::new(), counters })
    }

    fn resting_value(&mut self, key: Key, place: PlaceId) -> Option<Interval> {
        if let Some(known) = self.resting.values.get(&key) {
            return Some(known.1);
        }
        let initial = Interval::point(self.initial(key)?);
        let writers = self.setting.memory.writers(place);
        let is_known = writers.direct.iter().all(|it| self.slice.scope.contains(it));
        (is_known && !self.setting.memory.places.is_exposed(place)).then(|| {
            self.resting.values.insert(key, (place, initial));
            self.outdated = true;
            initial
        })
    }

    /// Lets a resting value take in `value`.
    fn rest(&mut self, key: Key, value: Value) {
        let Some((_, old)) = self.resting.values.get_mut(&key) else { return };
        let bits = 8 * key.size as u8;
        let new = value.view(bits, self.slice.signed).range;
        if !old.contains(new) && !old.contains(value.view(bits, !self.slice.signed).range) {
            *old = widened(*old, old.hull(new), Some(&self.marks));
            self.outdated = true;
        }
    }

    /// Notes what a write to `place` does to a resting value. It is of `value` to `written`, if
    /// the address is known.
    pub(super) fn note_write(
        &mut self,
        key: Key,
        place: PlaceId,
        written: Option<Key>,
        value: Value,
    ) {
        let is_beside = written.is_some_and(|it| it.base == key.base && !it.overlaps(key));
        if !is_beside && self.setting.memory.places.meet(place, self.resting.values[&key].0) {
            self.rest(key, if written == Some(key) { value } else { Value::ANY });
        }
    }
}

impl Resting {
    /// The cells of which every write must be noted.
    pub fn keys(&self) -> Vec<Key> {
        self.values.keys().copied().filter(|_| self.is_porous).collect()
    }
}
