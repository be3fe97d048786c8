//! `cover` against Z3 on the Horn clauses of seeded random systems.
//!
//! `PVAS_Z3_SYSTEMS` sets their number.

use std::env;
use std::time::Duration;

use pvas::{Format, Model, Options};

use crate::shell::{Shell, has_z3};

const EXTRAS: [&[&str]; 4] =
    [&["targets"], &["targets", "1"], &["targets", "open"], &["targets", "zero-tests", "resets"]];

#[test]
fn cover_agrees_with_z3() {
    if !has_z3() {
        return;
    }
    let count: usize = env::var("PVAS_Z3_SYSTEMS").map_or(100, |count| count.parse().unwrap());
    let options = Options::new().timeout(Duration::from_secs(1));
    let (shell, mut compared) = (Shell::new(), [0; 2]);
    for seed in 0..count {
        let text = pvas::generate("random", EXTRAS[seed % EXTRAS.len()], seed as u64).unwrap();
        let model = Model::parse(&text, Format::Pvas).unwrap();
        let answer = model.cover(&options).unwrap();
        assert_eq!(answer.internal_error(), None, "seed {seed}:\n{text}");
        let Some(coverable) = answer.coverable() else { continue };
        std::fs::write(shell.path("query.smt2"), model.convert(Format::Chc).unwrap().text).unwrap();
        let said = shell.command("z3 -T:2 query.smt2").output().unwrap().stdout;
        match String::from_utf8_lossy(&said).trim() {
            "timeout" | "unknown" => continue,
            said => {
                assert_eq!(said, if coverable { "unsat" } else { "sat" }, "seed {seed}:\n{text}")
            }
        }
        compared[usize::from(coverable)] += 1;
    }
    println!("{count} systems: both say no on {}, and yes on {}", compared[0], compared[1]);
    assert!(compared.iter().all(|&both| both >= count / 10), "{compared:?}");
}
