//! Sums of firings that are fractions just when a marking has the wrong remainders.
//!
//! The changes that whole numbers of firings can make form a lattice. In an echelon basis of it,
//! each coordinate of a marking is a sum of firings with whole weights. A split on a single firing
//! may go on for ever round a cycle; one on a coordinate cuts off a marking outside the lattice.

use std::collections::BTreeMap;

use crate::data::game::{Effect, Game};

/// The work that the basis may take: this much, and so much more for each arc.
const WORK: [usize; 2] = [1 << 16, 32];

type Vector = BTreeMap<u32, i64>;

/// Takes `base` from `vector` as often as its first entry allows, and returns how often.
fn reduce(vector: &mut Vector, base: &Vector, left: &mut usize) -> Option<i64> {
    *left = left.checked_sub(base.len())?;
    let (place, pivot) = base.first_key_value()?;
    let times = vector.get(place)?.checked_div(*pivot)?;
    for (&place, &weight) in base {
        let rest = vector.remove(&place).unwrap_or(0).checked_sub(weight.checked_mul(times)?)?;
        vector.extend((rest != 0).then_some((place, rest)));
    }
    Some(times)
}

fn coordinates(net: &Game, is_live: &[bool], left: &mut usize) -> Option<Vec<Vec<Effect>>> {
    let effects = || {
        let live = (0..net.edge_count).filter(|&edge| is_live[edge]);
        live.map(|edge| (edge, Vector::from_iter(net.effects[edge].iter().copied())))
    };
    let mut basis = BTreeMap::<u32, Vector>::new();
    for (_, mut vector) in effects() {
        while let Some(&place) = vector.keys().next() {
            let base = basis.entry(place).or_default();
            if !base.is_empty() {
                reduce(&mut vector, base, left)?;
            }
            if vector.contains_key(&place) {
                std::mem::swap(&mut vector, base);
            }
        }
    }
    // With a pivot of 1, a coordinate is whole if the places and the earlier ones are.
    let coarse = basis.iter().filter(|(place, base)| base[place].unsigned_abs() > 1);
    let mut forms: BTreeMap<u32, Vec<Effect>> = coarse.map(|it| (*it.0, Vec::new())).collect();
    let is_needed = !forms.is_empty();
    for (edge, mut vector) in effects().filter(|_| is_needed) {
        while let Some(&place) = vector.keys().next() {
            let times = reduce(&mut vector, basis.get(&place)?, left)?;
            if let Some(form) = forms.get_mut(&place) {
                form.push(((net.place_count() + edge) as u32, times));
            }
        }
    }
    Some(forms.into_values().collect())
}

/// The coordinates that whole places leave open, in the checker's variables, and the work that
/// they took. There are none if that would be too much, or if a number outgrows a word.
pub(super) fn remainders(net: &Game, is_live: &[bool]) -> (Vec<Vec<Effect>>, usize) {
    let most = WORK[0] + WORK[1] * net.effects.total();
    let mut left = most;
    (coordinates(net, is_live, &mut left).unwrap_or_default(), 4 * (most - left))
}
