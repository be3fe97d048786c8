//! A table in JSON: its contexts are lists of facts, and a fact is `[state, [[counter, value], …]]`.

use pvas_model::{CounterId, StateId, Value};
use serde::ser::SerializeStruct;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::{Call, FactId, Table, TableBuilder};

/// Serialises the items of an iterator without collecting them.
struct Stream<F>(F);

impl<F: Fn() -> I, I: Iterator<Item: Serialize>> Serialize for Stream<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0())
    }
}

impl Serialize for Table {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let fact = move |id| (self.state(id), Stream(move || self.values(id)));
        let context = move |id| Stream(move || self.facts(id).map(fact));
        let has_floors = self.floors().next().is_some();
        let mut fields = serializer.serialize_struct("Table", 4 + usize::from(has_floors))?;
        fields.serialize_field("exact", &self.exact)?;
        fields.serialize_field("retired", &self.retired)?;
        fields.serialize_field("contexts", &Stream(|| self.contexts().map(context)))?;
        fields.serialize_field("calls", &self.calls)?;
        if has_floors {
            fields.serialize_field("floors", &Stream(|| self.floors()))?;
        }
        fields.end()
    }
}

#[derive(Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[cfg_attr(feature = "schema", schemars(inline))]
pub(super) struct Written {
    exact: Vec<CounterId>,
    retired: Vec<(StateId, u32)>,
    contexts: Vec<Box<[WrittenFact]>>,
    calls: Vec<Call>,
    #[serde(default)]
    floors: Vec<(FactId, CounterId, u32)>,
}

type WrittenFact = (StateId, Box<[(CounterId, Value)]>);

impl<'de> Deserialize<'de> for Table {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Table, D::Error> {
        let Written { exact, retired, contexts, calls, floors } =
            Written::deserialize(deserializer)?;
        let mut builder = TableBuilder::default();
        for facts in contexts {
            builder.context();
            for (state, values) in facts {
                builder.fact(state, values);
            }
        }
        let mut table =
            Table { exact, retired, calls, ..builder.finish().map_err(de::Error::custom)? };
        for (fact, counter, floor) in floors {
            table.set_floor(fact, counter, floor).map_err(de::Error::custom)?;
        }
        Ok(table)
    }
}
