//! One-counter families whose answers are known from their construction.

use fastrand::Rng;
use pvas_model::{Int, System};

use crate::builder::Builder;
use crate::builder::Stack::{Keep, Pop, Push};

/// The recursive doubling program of Leroux, Sutre and Totzke. From `x = n` it reaches `2n + 2`,
/// and a height of `n`.
pub fn double(n: Int) -> System {
    let mut system = Builder::new(n, "s2", &[]);
    system.rule("s2", "s3", 0, Keep);
    system.rule("s3", "s5", -1, Keep);
    system.rule("s5", "s2", 0, Push("A"));
    system.rule("s3", "s7", 0, Keep);
    system.rule("s6", "s7", 0, Keep);
    system.rule("s7", "s8", 2, Keep);
    system.rule("s8", "s6", 0, Pop("A"));
    system.finish()
}

/// The bounded system whose greatest value is the `m`-th Ackermann function at `n`.
pub fn ackermann(m: usize, n: Int) -> System {
    let mut system = Builder::new(n, "bot", &[&format!("g{m}")]);
    system.rule("bot", "a0", 0, Pop("g0"));
    system.rule("a0", "bot", 1, Keep);
    for level in 1..=m {
        let (state, lower) = (format!("a{level}"), format!("g{}", level - 1));
        system.rule("bot", &state, 0, Pop(&format!("g{level}")));
        system.rule(&state, &state, -1, Push(&lower));
        system.rule(&state, "bot", 1, Push(&lower));
    }
    system.finish()
}

/// A system whose counter is unbounded just if some of the natural `weights` add up to `goal`.
///
/// The stack records a subset. The way down tests that its sum is at least the goal; the way up
/// subtracts it twice, and so tests that it is at most the goal.
pub fn subset_sum(weights: &[Int], goal: &Int) -> System {
    let mut system = Builder::new(Int::ZERO, "d0", &[]);
    for (at, weight) in weights.iter().enumerate() {
        let [down, deeper, up, returned] =
            [("d", at), ("d", at + 1), ("u", at + 1), ("u", at)].map(|(s, n)| format!("{s}{n}"));
        let (taken, skipped) = (format!("in{at}"), format!("out{at}"));
        system.rule(&down, &deeper, weight.clone(), Push(&taken));
        system.rule(&down, &deeper, 0, Push(&skipped));
        system.rule(&up, &returned, -(weight + weight), Pop(&taken));
        system.rule(&up, &returned, 0, Pop(&skipped));
    }
    let twice: Int = weights.iter().map(|weight| weight + weight).sum();
    system.rule(&format!("d{}", weights.len()), "mid", -goal, Keep);
    system.rule("mid", &format!("u{}", weights.len()), &twice + goal, Keep);
    system.rule("u0", "open", goal - &twice, Keep);
    system.rule("open", "open", 1, Keep);
    system.finish()
}

/// [`subset_sum`] for `count` even weights below 2·10⁹. The goal is the sum of about half of
/// them if it is to be `solvable`, and one more, which is odd, if not.
pub fn planted_subset_sum(count: usize, solvable: bool, seed: u64) -> System {
    let mut rng = Rng::with_seed(seed);
    let mut weights: Vec<Int> =
        (0..count).map(|_| (2 * rng.u64(1..1_000_000_000)).into()).collect();
    let sum: Int = weights[..count.div_ceil(2)].iter().cloned().sum();
    for at in 1..count {
        weights.swap(at, below(&mut rng, at + 1));
    }
    subset_sum(&weights, &if solvable { sum } else { sum + Int::ONE })
}

/// A program with `x = procedures` and seven rules for each procedure. The procedures form a
/// binary tree of free calls, and each may also borrow from `x` to call two random others. It is
/// bounded, unless the last procedure has a `leak`: a loop that gains one unit.
pub fn program(procedures: usize, leak: bool, seed: u64) -> System {
    let mut rng = Rng::with_seed(seed);
    let mut system = Builder::new(procedures.into(), "p0", &[]);
    let call =
        |system: &mut Builder, from: &str, to: &str, callee: usize, site: &str, loan: i32| {
            system.rule(from, &format!("p{callee}"), -loan, Push(site));
            system.rule(&format!("r{callee}"), to, loan, Pop(site));
        };
    for own in 0..procedures {
        let [entry, middle, exit, a, b] = ["p", "m", "r", "A", "B"].map(|s| format!("{s}{own}"));
        system.rule(&entry, &exit, 0, Keep);
        call(&mut system, &entry, &middle, below(&mut rng, procedures), &a, 1);
        call(&mut system, &middle, &exit, below(&mut rng, procedures), &b, 2);
        for child in (2 * own + 1..procedures).take(2) {
            call(&mut system, &entry, &exit, child, &format!("C{child}"), 0);
        }
        if leak && own + 1 == procedures {
            system.rule(&exit, &entry, 1, Keep);
        }
    }
    system.finish()
}

/// A number below `limit` that, unlike `Rng::usize`, does not depend on the machine's word size.
pub(crate) fn below(rng: &mut Rng, limit: usize) -> usize {
    rng.u64(..limit as u64) as usize
}
