//! Integer programs and refutations against the whole points of a small box.

use proptest::prelude::*;
use pvas_certificate::Linear;
use pvas_model::Int;

use super::{Optimum, Unproved, maximize, prove, upper_bound};

fn form() -> impl Strategy<Value = Linear> {
    (prop::array::uniform3(-4..=4), -6..=12).prop_map(|(factors, constant): ([i32; 3], i32)| {
        Linear::new(factors.map(Int::from).into_iter().enumerate().collect(), constant.into())
    })
}

/// Some constraints, and that no variable is above 5.
fn boxed() -> impl Strategy<Value = Vec<Linear>> {
    let walls = || (0..3).map(|at| (Linear::variable(at) - &Int::from(6)).negation());
    prop::collection::vec(form(), 0..5)
        .prop_map(move |own| own.into_iter().chain(walls()).collect())
}

fn value(form: &Linear, point: i32) -> Int {
    form.evaluate(|at| (point / [1, 6, 36][at] % 6).into())
}

fn solutions(constraints: &[Linear]) -> impl Iterator<Item = i32> {
    (0..216).filter(|&point| constraints.iter().all(|it| !value(it, point).is_negative()))
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn the_optimum_is_that_of_plain_search(constraints in boxed(), objective in form()) {
        let meter = &mut |_| Ok(());
        let best = solutions(&constraints).map(|point| value(&objective, point)).max();
        let found = match maximize(&constraints, &objective, None, meter).unwrap() {
            Optimum::At(point) => Some(objective.evaluate(|at| point.at(at))),
            _ => None,
        };
        prop_assert_eq!(&found, &best);
        let most = upper_bound(&constraints, &objective, &Int::from(-1000), meter).unwrap();
        prop_assert!(most.is_some() && most >= best);
    }

    #[test]
    fn an_implication_is_proved_just_if_it_holds(
        mut premises in boxed(),
        goals in prop::collection::vec(prop::collection::vec(form(), 1..3), 0..4),
    ) {
        let is_met = |point| goals.iter().any(|goal| solutions(goal).any(|it| it == point));
        let holds = solutions(&premises).all(is_met);
        match prove(&premises, &goals, &mut |_| Ok(())).unwrap() {
            Ok(refutation) => prop_assert!(holds && refutation.holds(&mut premises, &goals)),
            Err(unproved) => prop_assert!(!holds && matches!(unproved, Unproved::Against(_))),
        }
    }
}
