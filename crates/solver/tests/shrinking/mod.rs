//! Properties of seeded systems, whose failures are shrunk.

use std::cell::RefCell;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use pvas_model::System;

/// Asserts `property` of each system. One that fails is shown with as few rules as still fail.
pub fn for_all(systems: impl IntoIterator<Item = System>, property: impl FnMut(&System)) {
    let property = RefCell::new(property);
    for system in systems {
        let kept = vec![prop::bool::weighted(1.0); system.rules.len()];
        let parts = kept.prop_map(|kept| {
            let rules = system.rules.iter().zip(kept).filter(|it| it.1).map(|it| it.0.clone());
            System { rules: rules.collect(), ..system.clone() }
        });
        let config = Config {
            cases: 1,
            max_shrink_iters: 200,
            failure_persistence: None,
            rng_seed: RngSeed::Fixed(0),
            ..Config::default()
        };
        let result = TestRunner::new(config).run(&parts, |part| {
            property.borrow_mut()(&part);
            Ok(())
        });
        result.unwrap_or_else(|failure| panic!("{failure}"));
    }
}
