//! The values that are shown along a run are those of a run of the interpreter.

use pvas_model::{Configuration, CounterId, Int, System};
use pvas_program::{Effect, Line, SourceMap, Tracer, compile_shrunk};

use crate::dice::{Dice, for_programs};
use crate::interpreter::{Event, plays};
use crate::tree::{CAP, DEPTH, MEMBERS};
use crate::{compiled, explore, random};

/// The lines of a random run within the interpreter's caps.
fn walk((system, map): &(System, SourceMap), mut dice: Dice) -> Vec<Line> {
    let (mut now, mut tracer) = (Configuration::initial(system), Tracer::new(system, map));
    tracer.start(&now.counters);
    let is_within =
        |(id, value): (u32, &Int)| *value <= CAP.into() || map.number(CounterId(id)).is_some();
    for step in 1..80 {
        let fired = system.rules.iter().filter(|rule| rule.from == now.state).filter_map(|rule| {
            let mut after = now.clone();
            let fits = after.fire(rule) && after.stack.len() <= DEPTH;
            (fits && (0..).zip(&after.counters).all(is_within)).then_some((rule, after))
        });
        let mut fired: Vec<_> = fired.collect();
        if fired.is_empty() {
            break;
        }
        let (rule, after) = fired.swap_remove(dice.roll(fired.len()));
        tracer.step(&step.into(), rule, &after.counters, &after.stack.len().into());
        now = after;
    }
    tracer.lines
}

/// The events of the lines, but for those that the interpreter lacks: the queues of tasks with
/// arguments, and the locals that a procedure's first line declares.
fn script(text: &str, lines: &[Line]) -> Vec<Event> {
    let number = |value: &str| {
        let names = MEMBERS.into_iter().chain([("false", 0), ("true", 1)]);
        value.parse().ok().or(names.into_iter().find(|it| it.0 == value).map(|it| it.1)).unwrap()
    };
    let mut events = Vec::new();
    for Line { number: line, depth, effects, .. } in lines {
        let source = text.lines().nth(*line as usize - 1).unwrap();
        let is_declared = |name: &str| {
            source.starts_with("proc") && (name.len() > 1 || !source.starts_with("proc f"))
        };
        for effect in effects {
            let (name, value) = match effect {
                Effect::Global(name, _) if name.starts_with("pending(f(") => continue,
                Effect::Local(name, _) if is_declared(name) => continue,
                Effect::Global(name, value) | Effect::Local(name, value) => {
                    (&**name, number(value))
                }
                Effect::Result(value) => ("return", number(value)),
                Effect::Task => ("task", 0),
                _ => ("failure", 0),
            };
            events.push((*line, depth.to_i64().unwrap() as usize, name.into(), value));
        }
    }
    events
}

#[test]
fn random_runs_show_what_the_interpreter_computes() {
    for_programs(500, random::program, |text, program| {
        let (plain, shrunk) = (compiled(text), compile_shrunk(text, 2).unwrap());
        let is_counted = shrunk.1.number(CounterId(4)).is_some();
        let (mut longest, mut is_told_apart) = (0, false);
        for (seed, form, has_holes) in [
            (1, explore::split(plain.clone()), false),
            (2, plain, false),
            (3, explore::split(shrunk.clone()), true),
            (4, shrunk, true),
        ] {
            let mut script = script(text, &walk(&form, Dice::seeded(seed + text.len() as u64)));
            assert!(plays(&program, &script, has_holes), "{seed}: {script:?}");
            longest = longest.max(script.len());
            if let Some(last) = script.last_mut().filter(|it| seed == 2 && it.2 != "failure") {
                last.3 ^= 1;
                is_told_apart = !plays(&program, &script, false);
            }
        }
        [longest > 10, is_counted && longest > 2, is_told_apart]
    });
}
