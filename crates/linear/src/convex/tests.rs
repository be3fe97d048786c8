//! Double description against the whole points of a small box.

use proptest::prelude::*;
use pvas_model::Int;

use super::{Polyhedron, Side};
use crate::vector::Vector;

fn vectors(rows: &[[i32; 4]]) -> Vec<Vector> {
    rows.iter().map(|row| row.map(Int::from).to_vec()).collect()
}

fn points() -> impl Iterator<Item = Vector> {
    (0..343).map(|at| [1, at % 7 - 3, at / 7 % 7 - 3, at / 49 - 3].map(Int::from).to_vec())
}

fn sides() -> impl Strategy<Value = Side> {
    let rows = |most| prop::collection::vec(prop::array::uniform4(-3..=3), 0..most);
    (rows(2), rows(7))
        .prop_map(|(flats, rays)| Side { flats: vectors(&flats), rays: vectors(&rays) })
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn both_sides_and_rounding_keep_the_whole_points(side in sides()) {
        let meter = &mut |_| Ok(());
        let made = Polyhedron::new(4, side.clone(), meter).unwrap();
        let again = made.as_ref().map(|it| Polyhedron::spanned(it.generators.clone(), meter).unwrap());
        let rounded = made.clone().and_then(|it| it.rounded(meter).unwrap());
        for point in points() {
            for shape in [&made, &again, &rounded] {
                let holds = shape.as_ref().is_some_and(|it| it.constraints.admits(&point));
                prop_assert_eq!(holds, side.admits(&point));
            }
        }
        if let Some((made, again)) = made.zip(again) {
            prop_assert_eq!(made.constraints.rays.len(), again.constraints.rays.len());
        }
    }

    #[test]
    fn a_hull_holds_both_parts_and_has_no_generator_of_its_own(a in sides(), b in sides()) {
        let meter = &mut |_| Ok(());
        let parts = [a, b].map(|it| Polyhedron::new(4, it, meter).unwrap());
        if let [Some(a), Some(b)] = parts {
            let hull = a.clone().join(b.generators.clone(), meter).unwrap();
            prop_assert!(hull.contains(&a.generators) && hull.contains(&b.generators));
            let again = Polyhedron::new(4, hull.constraints.clone(), meter).unwrap().unwrap();
            let is_of_a_part = |it: &Vector| a.constraints.admits(it) || b.constraints.admits(it);
            prop_assert!(!again.generators.flats.is_empty() || again.generators.rays.iter().all(is_of_a_part));
        }
    }
}
