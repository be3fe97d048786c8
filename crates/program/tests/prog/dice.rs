//! Random choices from a list of bytes, which proptest shrinks. The choice 0 is the simplest.

use std::cell::RefCell;
use std::fmt;

use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};

#[derive(Clone)]
pub struct Dice(std::vec::IntoIter<u8>);

impl Dice {
    /// Dice that depend on no library.
    pub fn seeded(mut state: u64) -> Dice {
        let byte = |_| {
            state = state
                .wrapping_mul(6_364_136_223_846_793_005)
                .wrapping_add(1_442_695_040_888_963_407);
            (state >> 56) as u8
        };
        Dice((0..400).map(byte).collect::<Vec<_>>().into_iter())
    }

    /// A number below `count`.
    pub fn roll(&mut self, count: usize) -> usize {
        usize::from(self.0.next().unwrap_or(0)) * count / 256
    }

    pub fn pick<T: Copy>(&mut self, among: &[T]) -> T {
        among[self.roll(among.len())]
    }
}

/// A program's text, which is what a failed test shows, with what else its maker gave.
struct Sample<T>(String, T);

impl<T> fmt::Debug for Sample<T> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "\n{}", self.0)
    }
}

/// Tests so many programs, or as many as `PVAS_RANDOM_PROGRAMS` says. `test` tells which of some
/// features a program has, and each must occur in one program of 50 at least.
pub fn for_programs<T, const FEATURES: usize>(
    cases: u32,
    make: impl Fn(Dice) -> (String, T),
    test: impl Fn(&str, T) -> [bool; FEATURES],
) {
    let cases = std::env::var("PVAS_RANDOM_PROGRAMS").map_or(cases, |count| count.parse().unwrap());
    let samples = prop::collection::vec(any::<u8>(), 400).prop_map(|bytes| {
        let (text, rest) = make(Dice(bytes.into_iter()));
        Sample(text, rest)
    });
    let config = ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    };
    let counts = RefCell::new([0; FEATURES]);
    let result = TestRunner::new(config).run(&samples, |Sample(text, rest)| {
        let features = test(&text, rest).map(u32::from);
        counts.borrow_mut().iter_mut().zip(features).for_each(|(count, has)| *count += has);
        Ok(())
    });
    result.unwrap_or_else(|error| panic!("{error}"));
    assert!(counts.borrow().iter().all(|count| *count >= cases / 50), "{counts:?} of {cases}");
}
