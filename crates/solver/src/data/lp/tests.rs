//! The simplex on random sparse programs. Each answer carries its own proof, which is tested.

use fastrand::Rng;

use super::{Maximum, Program, Solution, with_lane};
use crate::data::lists::Lists;

const HEIGHT: usize = 60;
const SLACK: f64 = 1e-6;

/// Columns that take from two rows and give to two, a few of them more than they take.
fn columns(rng: &mut Rng) -> Lists<(u32, f64)> {
    let mut columns = Lists::default();
    for _ in 0..rng.usize(40..200) {
        let rows = rng.choose_multiple(0..HEIGHT as u32, 4);
        let mut entries =
            [1.0, f64::from(rng.u8(1..=2)), -1.0, if rng.u8(..8) == 0 { -2.0 } else { -1.0 }];
        rng.shuffle(&mut entries);
        columns.push(rows.into_iter().zip(entries));
    }
    columns
}

fn vector(rng: &mut Rng, least: i8) -> Vec<f64> {
    (0..HEIGHT).map(|_| if rng.u8(..4) == 0 { rng.i8(least..=3).into() } else { 0.0 }).collect()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn assert_dual_feasible(columns: &Lists<(u32, f64)>, y: &[f64]) {
    assert!(y.iter().all(|&entry| entry > -SLACK));
    for column in columns.iter() {
        assert!(column.iter().map(|&(row, it)| y[row as usize] * it).sum::<f64>() > -SLACK);
    }
}

/// `b - A x` for the program's solution, which must be feasible.
fn slacks(program: &Program, columns: &Lists<(u32, f64)>, right: &[f64]) -> Vec<f64> {
    let mut slacks = right.to_vec();
    for (column, times) in program.columns_in_use() {
        assert!(times > -SLACK);
        columns[column].iter().for_each(|&(row, it)| slacks[row as usize] -= it * times);
    }
    assert!(slacks.iter().all(|&slack| slack > -1e-4));
    slacks
}

#[test]
fn a_maximum_equals_its_dual() {
    let (mut rng, mut maxima) = (Rng::with_seed(2), 0);
    for _ in 0..20 {
        let (columns, right) = (columns(&mut rng), vector(&mut rng, 0));
        let mut program = Program::new(columns.clone(), right.clone());
        for _ in 0..5 {
            let weights = vector(&mut rng, 0);
            match with_lane(|lane| program.maximise(&weights, lane)) {
                Maximum::Dual(y) => {
                    assert_dual_feasible(&columns, &y);
                    assert!(y.iter().zip(&weights).all(|(y, weight)| y - weight > -SLACK));
                    let primal = dot(&weights, &slacks(&program, &columns, &right));
                    assert!((primal - dot(&y, &right)).abs() < 1e-3 * (1.0 + primal));
                    maxima += 1;
                }
                Maximum::Ray(rows) => assert!(rows.iter().any(|&row| weights[row] > 0.0)),
                Maximum::Failed => panic!("the simplex failed"),
            }
        }
    }
    assert!(maxima > 30, "{maxima}");
}

#[test]
fn a_program_is_solved_or_refuted() {
    let (mut rng, mut answers) = (Rng::with_seed(3), [0, 0]);
    for _ in 0..20 {
        let columns = columns(&mut rng);
        let mut program = Program::new(columns.clone(), vec![0.0; HEIGHT]);
        for _ in 0..10 {
            let right = vector(&mut rng, -1);
            match with_lane(|lane| program.solve(&right, usize::MAX, lane)) {
                Solution::Found => {
                    slacks(&program, &columns, &right);
                    answers[0] += 1;
                }
                Solution::Refuted(y) => {
                    assert_dual_feasible(&columns, &y);
                    assert!(dot(&y, &right) < 0.0);
                    answers[1] += 1;
                }
                Solution::Failed => panic!("the simplex failed"),
            }
        }
    }
    assert!(answers[0].min(answers[1]) > 20, "{answers:?}");
}
