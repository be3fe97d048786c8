//! The compiler of `.prog`, judged by what its systems do.

mod errors;
mod explore;
mod interpreter;
mod meaning;
mod random;
mod spellings;
mod targets;

use pvas_model::System;
use pvas_program::{SourceMap, compile};

fn compiled(text: &str) -> (System, SourceMap) {
    let (system, map) = compile(text).unwrap_or_else(|error| panic!("{error:?} in\n{text}"));
    system.validate().unwrap();
    (system, map)
}

#[test]
fn random_programs_do_what_the_interpreter_does() {
    let programs =
        std::env::var("PVAS_RANDOM_PROGRAMS").map_or(1000, |count| count.parse().unwrap());
    let (mut failing, mut deep, mut ending) = (0, 0, 0);
    for seed in 0..programs {
        let (program, text) = random::program(seed);
        let expected = interpreter::observe(&program);
        let found = explore::observe(&text, interpreter::CAP, interpreter::DEPTH);
        assert_eq!(found, expected, "seed {seed}:\n{text}");
        failing += u64::from(!expected.failures.is_empty());
        deep += u64::from(expected.moments.iter().any(|(depth, _)| *depth > 1));
        ending += u64::from(expected.rests.len() > 1);
    }
    assert!(failing.min(deep).min(ending) > programs / 20, "{failing} {deep} {ending}");
}
