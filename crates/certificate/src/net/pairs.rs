//! The pairs rule: which places can hold a token, and which two tokens can be there at once.
//!
//! A configuration *fits* if each of its tokens lies on a marked place, and each two of its tokens
//! on a listed pair of places, which may be one place twice. Let a fitting configuration enable an
//! edge. Then the edge's needs fit, and each token beyond them lies on a place that is paired with
//! every needed place: call those places *beside* the edge. After the step, all tokens lie beside
//! the edge or are put there by it. Two of them that were not both there before include one on a
//! place that the edge raises, and the rule checks that all such pairs are listed. So every
//! reachable configuration fits if the initial ones do.

use std::sync::Arc;

use pvas_model::{CounterId, EdgeId, Int, Machine, StateId};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::{Demand, Lemma, arcs, excluded, initial, place_count, places};
use crate::rejection::{across, require};
use crate::subject::poll;
use crate::{Finding, Knowledge, Quantity, Rejection, Subject, Upper};

/// A set of positions: position `i` is bit `i % 64` of word `i / 64`. In JSON it is a string with
/// sixteen hexadecimal digits for each word.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[cfg_attr(feature = "schema", schemars(with = "String", extend("pattern" = "^([0-9a-fA-F]{16})*$")))]
pub struct Bits(pub Vec<u64>);

impl Bits {
    /// The empty set, with room for so many positions.
    pub fn new(positions: usize) -> Bits {
        Bits(vec![0; positions.div_ceil(64)])
    }

    /// Whether the set holds this position.
    #[inline]
    pub fn has(&self, position: usize) -> bool {
        self.0[position / 64] >> (position % 64) & 1 == 1
    }

    /// Adds or removes a position.
    #[inline]
    pub fn set(&mut self, position: usize, present: bool) {
        let word = &mut self.0[position / 64];
        *word = *word & !(1 << (position % 64)) | u64::from(present) << (position % 64);
    }

    /// Keeps only the positions that `other` has too.
    #[inline]
    pub fn intersect(&mut self, other: &Bits) {
        self.0.iter_mut().zip(&other.0).for_each(|(own, theirs)| *own &= theirs);
    }

    /// The positions, in order.
    pub fn positions(&self) -> impl Iterator<Item = usize> {
        self.0.iter().enumerate().flat_map(|(at, &word)| {
            let rest = |word: u64| (word != 0).then_some(word);
            std::iter::successors(rest(word), move |word| rest(word & (word - 1)))
                .map(move |word| 64 * at + word.trailing_zeros() as usize)
        })
    }

    /// Whether the set holds all of `other`.
    #[inline]
    pub fn includes(&self, other: &Bits) -> bool {
        self.0.iter().zip(&other.0).all(|(own, theirs)| theirs & !own == 0)
    }
}

impl Serialize for Bits {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let digits =
            std::fmt::from_fn(|out| self.0.iter().try_for_each(|it| write!(out, "{it:016x}")));
        serializer.collect_str(&digits)
    }
}

impl<'de> Deserialize<'de> for Bits {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Bits, D::Error> {
        let word = |digits: &[u8]| {
            let shift =
                |word: u64, &it: &u8| Some(word << 4 | u64::from(char::from(it).to_digit(16)?));
            digits.iter().try_fold(0, shift).filter(|_| digits.len() == 16)
        };
        let words = String::deserialize(deserializer)?.as_bytes().chunks(16).map(word).collect();
        Option::map(words, Bits)
            .ok_or_else(|| de::Error::custom("expected sixteen hexadecimal digits for each word"))
    }
}

/// The tokens that can be there at once. Of places that it does not name, it says nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Pairs {
    /// The counters that have the first positions, in order.
    pub counters: Vec<CounterId>,
    /// The states that have the other positions, in order.
    pub states: Vec<StateId>,
    /// The positions that can hold a token.
    pub marked: Bits,
    /// For each position, those that can hold another token while it holds one.
    pub together: Arc<Vec<Bits>>,
}

/// Well-formed [`Pairs`], by place.
#[derive(Debug)]
pub(super) struct Relation {
    positions: Vec<Option<u32>>,
    marked: Bits,
    together: Arc<Vec<Bits>>,
}

impl Relation {
    fn position(&self, place: usize) -> Option<usize> {
        self.positions[place].map(|position| position as usize)
    }

    /// Whether no fitting configuration meets the demands.
    pub fn refutes(&self, demands: &[Demand]) -> bool {
        demands.iter().enumerate().any(|(at, (place, least))| {
            let Some(own) = self.position(*place) else { return false };
            let mut others = demands[..at].iter().filter_map(|(place, _)| self.position(*place));
            !self.marked.has(own)
                || (*least > Int::ONE && !self.together[own].has(own))
                || others.any(|other| !self.together[own].has(other))
        })
    }

    /// Whether a token on `own` is paired with those on `others`, and with a second if `twice`.
    fn admits(&self, own: usize, twice: bool, others: &mut Bits) -> bool {
        others.set(own, twice);
        let paired = self.marked.has(own) && self.together[own].includes(others);
        others.set(own, true);
        paired
    }

    /// Checks one edge, and returns whether a fitting configuration can enable it.
    fn check_edge(&self, machine: &Machine, edge: EdgeId) -> Result<bool, Rejection> {
        let named: Vec<_> =
            arcs(machine, edge).filter_map(|arc| Some((self.position(arc.place)?, arc))).collect();
        let needed = || named.iter().filter(|(_, arc)| arc.need.is_positive());
        let needs: Vec<Demand> = needed().map(|(_, arc)| (arc.place, arc.need.clone())).collect();
        if self.refutes(&needs) {
            return Ok(false);
        }
        let mut beside = self.marked.clone();
        needed().for_each(|(own, _)| beside.intersect(&self.together[*own]));
        let mut after = beside.clone();
        for (own, _) in named.iter().filter(|(_, arc)| (&arc.need + &arc.effect).is_positive()) {
            after.set(*own, true);
        }
        for (own, arc) in named.iter().filter(|(_, arc)| arc.effect.is_positive()) {
            let twice = beside.has(*own) || &arc.need + &arc.effect > Int::ONE;
            across(edge, "pairs", self.admits(*own, twice, &mut after))?;
        }
        Ok(true)
    }
}

impl Pairs {
    /// The relation, if it is well formed and the initial configurations fit it.
    fn relation(&self, subject: &Subject<'_>) -> Result<Relation, Rejection> {
        let machine = subject.machine;
        let places = places(machine, self.counters.iter().copied(), self.states.iter().copied())?;
        let count = places.len();
        let mut rows = self.together.iter().chain([&self.marked]);
        require(
            self.together.len() == count && rows.all(|row| row.0.len() == count.div_ceil(64)),
            "a table of pairs has the wrong size",
        )?;
        for (own, row) in self.together.iter().enumerate() {
            poll(subject.interrupt, own)?;
            let mirrored = |other: usize| self.together.get(other).is_some_and(|row| row.has(own));
            require(row.positions().all(mirrored), "a pair is listed one way only")?;
        }
        let mut relation = Relation {
            positions: vec![None; place_count(machine)],
            marked: self.marked.clone(),
            together: self.together.clone(),
        };
        let mut first = Bits::new(count);
        for (position, &place) in (0..).zip(&places) {
            relation.positions[place] = Some(position);
            first.set(position as usize, !initial(machine, place).is_zero());
        }
        let fits = places.iter().enumerate().all(|(own, &place)| {
            let value = initial(machine, place);
            value.is_zero() || relation.admits(own, value.at_least(&2.into()), &mut first)
        });
        if fits { Ok(relation) } else { Err(Rejection::NotInitial) }
    }

    pub(crate) fn check(
        &self,
        subject: &Subject<'_>,
        known: &Knowledge,
    ) -> Result<Finding, Rejection> {
        let relation = self.relation(subject)?;
        let mut dead = Vec::new();
        for (step, edge) in known.lemmas.live(subject.machine).enumerate() {
            poll(subject.interrupt, step)?;
            if !relation.check_edge(subject.machine, edge)? {
                dead.push(edge);
            }
        }
        let safe =
            self.counters.iter().enumerate().filter(|&(own, _)| !self.together[own].has(own));
        let bound = |(own, &counter): (usize, &CounterId)| {
            (Quantity::Counter(counter), Upper::AtMost(i32::from(self.marked.has(own)).into()))
        };
        Ok(Finding {
            upper: safe.map(bound).collect(),
            excluded: excluded(subject, |demands| relation.refutes(demands))?,
            lemma: Lemma { dead, sum: None, relation: Some(Arc::new(relation)) },
            ..Finding::default()
        })
    }
}
