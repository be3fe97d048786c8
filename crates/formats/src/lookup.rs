//! Finds what a user means by a name. An id comes before any name for people, and an exact
//! spelling before one that only looks the same.

use std::borrow::Cow;

use pvas_model::{Counter, CounterId};
use pvas_source::{Diagnostic, Parsed, quote};

use crate::names::{Map, composed};

pub(crate) struct Lookup<'m, T> {
    exact: Map<Cow<'m, str>, Vec<T>>,
    /// The keys that are not ASCII, in their composed form.
    alike: Map<Cow<'m, str>, Vec<T>>,
}

impl<'m, T: Copy> Lookup<'m, T> {
    /// Each item comes after its id and its name.
    pub fn new(items: impl Iterator<Item = (&'m str, &'m str, T)> + Clone) -> Self {
        let index = |key: fn(&'m str) -> Option<Cow<'m, str>>| {
            let [mut ids, mut names] = [(); 2].map(|()| Map::<_, Vec<T>>::default());
            for (id, name, item) in items.clone() {
                key(id).into_iter().for_each(|it| ids.entry(it).or_default().push(item));
                key(name).into_iter().for_each(|it| names.entry(it).or_default().push(item));
            }
            names.extend(ids);
            names
        };
        Lookup { exact: index(|it| Some(it.into())), alike: index(|it| Some(composed(it)?.into())) }
    }

    /// The items that go by this id or name.
    pub fn get(&self, name: &str) -> Option<&[T]> {
        let found = self.exact.get(name).or_else(|| self.alike.get(composed(name)?.as_str()));
        found.map(Vec::as_slice)
    }
}

impl<'m> Lookup<'m, CounterId> {
    /// The counters that a user can see.
    pub fn counters(all: &'m [Counter]) -> Self {
        let visible = all.iter().enumerate().filter(|(_, counter)| !counter.hidden);
        Lookup::new(
            visible.map(|(index, it)| (it.name.as_str(), it.shown(), CounterId::new(index))),
        )
    }

    /// The one counter among `all` that goes by `name`. The error has no place yet.
    pub fn only(&self, name: &str, noun: &str, all: &[Counter]) -> Parsed<CounterId> {
        match self.get(name) {
            Some(&[counter]) => Ok(counter),
            Some(several) => {
                let ids: Vec<_> =
                    several.iter().take(5).map(|id| quote(&all[id.index()].name)).collect();
                let message = format!("{} {noun}s have the name {}", several.len(), quote(name));
                Err(Diagnostic::unplaced(message)
                    .help(format!("use an id, such as {}", ids.join(" or "))))
            }
            None => {
                let visible = all.iter().filter(|counter| !counter.hidden);
                Err(Diagnostic::unplaced(format!("unknown {noun} {}", quote(name)))
                    .suggest(name, visible.flat_map(|it| [it.name.as_str(), it.shown()])))
            }
        }
    }
}
