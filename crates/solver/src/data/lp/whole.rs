//! Guesses the whole numbers that a floating-point vector stands for. The caller must test them.

/// Entries below this are taken for rounding errors.
const NOISE: f64 = 1e-9;
/// Up to here, floating point tells whole numbers apart with room to spare.
const LARGEST: f64 = 1e15;

/// The least denominator that a continued fraction offers for `number`.
fn denominator(number: f64) -> Option<f64> {
    let (mut before, mut current, mut rest) = (0.0, 1.0, number);
    while current < 1e7 {
        let scaled = number * current;
        if (scaled - scaled.round()).abs() < (1e-6 + 1e-11 * scaled).min(0.01) {
            return Some(current);
        }
        rest = rest.fract().recip();
        (before, current) = (current, rest.floor() * current + before);
    }
    None
}

/// The positive entries of a small whole multiple of `vector`, each with its position.
pub(crate) fn whole_multiple(vector: &[f64]) -> Option<Vec<(usize, i64)>> {
    let positive = || vector.iter().copied().enumerate().filter(|&(_, entry)| entry > NOISE);
    let mut scale = positive().map(|(_, entry)| entry).reduce(f64::min)?.recip();
    for (_, entry) in positive() {
        scale *= denominator(entry * scale)?;
    }
    let whole = |(at, entry): (usize, f64)| {
        (entry * scale < LARGEST).then(|| (at, (entry * scale).round() as i64))
    };
    positive().map(whole).collect()
}

#[cfg(test)]
mod tests {
    use super::whole_multiple;

    #[test]
    fn clears_denominators_and_noise() {
        let vector = [2.0 / 3.0 + 1e-12, 1e-13, 5.0 / 7.0, -1e-12, 4.0];
        assert_eq!(whole_multiple(&vector), Some(vec![(0, 14), (2, 15), (4, 84)]));
    }

    #[test]
    fn gives_up_on_nothing_and_on_too_much() {
        assert_eq!(whole_multiple(&[0.0]), None);
        assert_eq!(whole_multiple(&[1.0, 1e30]), None);
        assert_eq!(whole_multiple(&[1.0, f64::INFINITY]), None);
    }
}
