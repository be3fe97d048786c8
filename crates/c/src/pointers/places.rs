//! The memory that an access may touch, and whether two accesses may meet.

use rustc_hash::FxHashMap;

use super::Pointers;
use super::solver::Address;
use super::spots::{ENDLESS, Region};
use crate::ir::{Access, Field, FunctionId, LIBRARY, Op, Operand};

pub(crate) type PlaceId = usize;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Place {
    /// In order.
    regions: Vec<Region>,
    /// Whether the pointer may come from outside.
    outside: bool,
    /// Whether a pointer from outside may point here.
    exposed: bool,
    size: u64,
    field: Option<Field>,
}

pub(crate) struct Places<'p> {
    pointers: &'p Pointers<'p>,
    all: Vec<Place>,
    ids: FxHashMap<Place, PlaceId>,
    known: FxHashMap<(FunctionId, Operand, u64, u64, Option<Field>), PlaceId>,
    meetings: FxHashMap<(PlaceId, PlaceId), bool>,
}

impl<'p> Places<'p> {
    pub fn new(pointers: &'p Pointers<'p>) -> Places<'p> {
        let (all, ids, known, meetings) = Default::default();
        Places { pointers, all, ids, known, meetings }
    }

    pub fn of(&mut self, function: FunctionId, access: Access) -> PlaceId {
        self.beyond(function, access, 0)
    }

    /// The place of an access that begins `offset` bytes after its address.
    pub fn beyond(&mut self, function: FunctionId, access: Access, offset: u64) -> PlaceId {
        let Access { address, size, field } = access;
        *self.known.entry((function, address, offset, size, field)).or_insert_with(|| {
            let pointers = self.pointers;
            let node = address.register().map(|it| pointers.first[function] + 1 + it);
            let members = node.into_iter().flat_map(|node| pointers.solver.members(node));
            let mut place = Place { size, field, ..Place::default() };
            for member in members.chain(pointers.constant(address)) {
                place.outside |= member == Address::Outside;
                let Address::Data(spot) = member else { continue };
                let object = &pointers.solver.objects[spot.object as usize];
                if !object.constant {
                    let region = spot.region(offset, size);
                    place.exposed |= object.escaped.iter().any(|it| it.overlaps(&region));
                    place.regions.push(region);
                }
            }
            place.exposed |= place.outside;
            place.regions.sort_unstable();
            place.regions.dedup();
            *self.ids.entry(place).or_insert_with_key(|place| {
                self.all.push(place.clone());
                self.all.len() - 1
            })
        })
    }

    /// The pointer through which an instruction writes, and the place.
    pub fn written(&mut self, function: FunctionId, op: &Op) -> Option<(Operand, PlaceId)> {
        let (address, length) = match *op {
            Op::Store { to, .. } => return Some((to.address, self.of(function, to))),
            Op::Fill { to, length, .. } | Op::Move { to, length, .. } => (to, length),
            Op::Escape(_) => (Operand::Outside, Operand::Unknown),
            _ => return None,
        };
        let size = length.length().map_or(ENDLESS, |it| it.min(ENDLESS));
        Some((address, self.of(function, Access { address, size, field: None })))
    }

    /// Whether some byte may be in both places.
    pub fn meet(&mut self, first: PlaceId, second: PlaceId) -> bool {
        let (a, b) = (&self.all[first], &self.all[second]);
        let apart =
            |(x, y): (Field, Field)| x.offset + a.size <= y.offset || y.offset + b.size <= x.offset;
        let meets = |region: &Region| {
            let from = b.regions.partition_point(|it| it.object < region.object);
            let same = b.regions[from..].iter().take_while(|it| it.object == region.object);
            same.into_iter().any(|it| it.overlaps(region))
        };
        (a.outside && b.exposed || b.outside && a.exposed)
            && !a.field.zip(b.field).is_some_and(apart)
            || if a.regions.len() < 8 {
                a.regions.iter().any(meets)
            } else {
                *self.meetings.entry((first, second)).or_insert_with(|| a.regions.iter().any(meets))
            }
    }

    /// Whether two accesses look like those of one variable. This only guides the search.
    pub fn are_alike(&mut self, first: PlaceId, second: PlaceId) -> bool {
        let (a, b) = (&self.all[first], &self.all[second]);
        let is_vague = |it: &Place| it.field.is_none() && it.outside;
        first == second
            || a.size == b.size
                && (a.field == b.field
                    || a.field.and(b.field).is_none() && !is_vague(a) && !is_vague(b))
                && self.meet(first, second)
    }

    /// Whether the C library may change the place in ways that no instruction shows.
    pub fn is_the_librarys(&self, place: PlaceId) -> bool {
        self.all[place].regions.first().is_some_and(|it| it.object == LIBRARY as u32)
    }

    pub fn is_in_a_variable(&self, place: PlaceId) -> bool {
        let variables = self.pointers.program.variables.len();
        self.all[place].regions.first().is_some_and(|it| (it.object as usize) < variables)
    }

    /// Whether code outside the program may write the place.
    pub fn is_exposed(&self, place: PlaceId) -> bool {
        self.all[place].exposed
    }

    /// The size of the place, and how far from the start of a struct it is likely to be.
    pub fn outline(&self, place: PlaceId) -> impl Iterator<Item = (u64, u64)> {
        let place = &self.all[place];
        let offsets = place.regions.iter().take(2).map(|it| it.first);
        offsets.chain(place.field.map(|it| it.offset)).map(|offset| (offset, place.size))
    }
}
