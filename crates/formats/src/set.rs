//! Other initial values than the file's own.

use pvas_model::Int;
use pvas_source::{Diagnostic, Parsed, quote};

use crate::Kind;
use crate::lookup::Lookup;
use crate::model::Draft;

/// Gives each named counter its one initial value, and records that under the counter's id.
pub(crate) fn apply(draft: &mut Draft, kind: Kind, values: &[(String, Int)]) -> Parsed<()> {
    if values.is_empty() || kind == Kind::Program {
        // A program's compiler has taken them, since its constants shape the system.
        values.iter().for_each(|(name, value)| record(draft, name, value));
        return Ok(());
    }
    let noun = kind.noun();
    let declared = draft.system.counters.clone();
    let lookup = Lookup::counters(&declared);
    for (name, value) in values {
        let refusal = |cause: &str| format!("cannot set {}: {cause}", quote(name));
        let id = lookup
            .only(name, noun, &declared)
            .map_err(|error| Diagnostic { message: refusal(&error.message), ..error })?;
        if value.is_negative() {
            return Err(Diagnostic::unplaced(refusal(&format!("a {noun} cannot start below 0"))));
        }
        if let Some(Some(capacity)) = draft.bounds.capacities.get(id.index())
            && capacity < value
        {
            return Err(Diagnostic::unplaced(refusal(&format!("its capacity is {capacity}"))));
        }
        let in_grammar = draft.grammar.as_mut().map(|grammar| &mut grammar.counters);
        for counters in in_grammar.into_iter().chain([&mut draft.system.counters]) {
            let counter = &mut counters[id.index()];
            (counter.initial, counter.open) = (value.clone(), false);
        }
        draft.bounds.ranges.retain(|range| range.place != id);
        record(draft, &declared[id.index()].name, value);
    }
    Ok(())
}

fn record(draft: &mut Draft, name: &str, value: &Int) {
    draft.set.retain(|(earlier, _)| earlier != name);
    draft.set.push((name.into(), value.clone()));
}
