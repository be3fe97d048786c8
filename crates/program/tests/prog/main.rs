//! The compiler of `.prog`, judged by what its systems do.

mod c_like;
mod dice;
mod errors;
mod explore;
mod from_c;
mod interpreter;
mod meaning;
mod numbers;
mod random;
mod released;
mod spellings;
mod targets;
mod traces;
mod tree;

use interpreter::Observed;
use pvas_model::{CounterId, System};
use pvas_program::{SourceMap, compile, compile_shrunk};

fn compiled(text: &str) -> (System, SourceMap) {
    let (system, map) = compile(text).unwrap_or_else(|error| panic!("{error:?} in\n{text}"));
    system.validate().unwrap();
    (system, map)
}

/// Compares a compiled program with the interpreter, as it is and split.
fn agrees(text: &str, compiled: (System, SourceMap), expected: &Observed) {
    let observe = |compiled: &_| explore::observe(compiled, tree::CAP, tree::DEPTH);
    let (merged, (mut system, mut map)) = (observe(&compiled), explore::split(compiled.clone()));
    let mut split = observe(&(system.clone(), map.clone()));
    let lines: Vec<&str> = text.lines().collect();
    split.starts.retain(|(line, _)| !lines[*line as usize - 1].starts_with("proc"));
    assert_eq!(&split, expected);
    assert_eq!(&Observed { starts: split.starts, running: split.running, ..merged }, expected);
    map.fit(&mut system, &[]);
    assert_eq!(system, compiled.0);
}

#[test]
fn random_programs_do_what_the_interpreter_does() {
    dice::for_programs(1000, random::program, |text, program| {
        let expected = interpreter::observe(&program);
        agrees(text, compiled(text), &expected);
        let shrunk = compile_shrunk(text, 2).unwrap();
        let has_counted = shrunk.1.number(CounterId(4)).is_some();
        agrees(text, shrunk, &expected);
        let is_deep = expected.moments.iter().any(|(depth, _)| *depth > 1);
        let Observed { failures, rests, stops, .. } = expected;
        [!failures.is_empty(), is_deep, rests.len() > 1, !stops.is_empty(), has_counted]
    });
}
