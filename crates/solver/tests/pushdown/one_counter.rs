//! The exponential-time procedure against the exact table.

use pvas_certificate::{Claim, Part};
use pvas_families::Random;
use pvas_formats::Format;
use pvas_model::{Int, System};
use pvas_solver::Question;

use crate::shrinking::for_all;
use crate::{call, is_bounded, parse, solve};

const PROCEDURE: Option<&str> = Some("doubling cap");
const TABLE: Option<&str> = Some("exact table");

fn systems(count: u64) -> impl Iterator<Item = (u64, System)> {
    let random = Random { counters: Some(1), ..Random::default() };
    (0..count).map(move |seed| (seed, random.system(seed))).filter(|(_, system)| system.has_stack())
}

fn scaled(mut system: System) -> System {
    let factor: Int = "100000000000000000000".parse().unwrap();
    let updates = system.rules.iter_mut().flat_map(|rule| &mut rule.updates);
    let numbers = updates.flat_map(|update| [&mut update.need, &mut update.effect]);
    numbers
        .chain([&mut system.counters[0].initial])
        .for_each(|number| *number = &*number * &factor);
    system
}

fn has_push(system: &System) -> bool {
    pvas_model::Machine::new(system).unwrap().has_stack()
}

#[test]
fn the_procedure_and_the_exact_table_agree_also_when_scaled() {
    let mut verdicts = [0; 2];
    for_all(systems(1500).map(|it| it.1), |system| {
        if !has_push(system) {
            return;
        }
        for part in [Part::Counters, Part::System] {
            let truth = is_bounded(system, part, TABLE).unwrap();
            assert_eq!(is_bounded(system, part, PROCEDURE), Some(truth));
            assert_eq!(is_bounded(&scaled(system.clone()), part, PROCEDURE), Some(truth), "scaled");
            verdicts[usize::from(truth)] += 1;
        }
    });
    assert!(verdicts.iter().all(|&count| count > 400), "{verdicts:?}");
}

/// The system's text from a new start, with `extra` rules that lead to its old one, `START`.
fn extended(system: &System, initial: &Int, extra: &str) -> System {
    let text = pvas_formats::write(system, Format::Pvas).unwrap();
    let rules = text.lines().filter(|line| line.contains("->")).collect::<Vec<_>>().join("\n");
    let stack: Vec<&str> = system.stack.iter().map(|id| &*system.symbols[id.index()]).collect();
    let pushes =
        if stack.is_empty() { String::new() } else { format!(": push {}", stack.join(" ")) };
    let start = &system.states[system.start.index()];
    parse(&format!(
        "counters x = {initial}\nstart first\nSTART -> {start} {pushes}\n{extra}\n{rules}"
    ))
}

#[test]
fn a_huge_bounded_part_before_or_beside_a_pump_hides_nothing() {
    for (seed, system) in systems(250) {
        let initial = system.counters[0].initial.clone();
        let truth = is_bounded(&system, Part::Counters, TABLE);
        let beside = extended(
            &system,
            &initial,
            &format!("first -> START\nfirst -> rich : x += 5\n{}", call("x", "rich", "idle")),
        );
        assert_eq!(is_bounded(&beside, Part::Counters, PROCEDURE), truth, "seed {seed}, beside");
        // These systems' constants are small, so past a few dozen no initial value opens anything new.
        let before = extended(&system, &5.into(), &call("x", "first", "START"));
        let rich = extended(&system, &60.into(), "first -> START");
        let mut request = pvas_solver::Request::new(Question::Check(vec![Part::Counters]));
        (request.strategy, request.limits.work) = (TABLE, Some(1 << 18));
        let truth = crate::answer(&rich, request).known.is_bounded(Part::Counters);
        let verdict = is_bounded(&before, Part::Counters, PROCEDURE).unwrap();
        assert!(truth.is_none_or(|truth| truth == verdict), "seed {seed}, before");
    }
}

#[test]
fn a_huge_bounded_part_inside_a_pump_hides_nothing() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..60 {
        // Each round down takes a and gives b; each round up takes c and gives d.
        let [a, b, c, d] = [(); 4].map(|()| rng.u32(0..4));
        let frame = format!(
            "counters x = 5\nstart down\ndown -> paid : x -= {a}\npaid -> down : x += {b}, push R\n\
             up -> back : pop R, x -= {c}\nback -> up : x += {d}\n"
        );
        let truth = b > a || (b == a && d > c);
        assert_eq!(
            is_bounded(&parse(&format!("{frame}down -> up")), Part::Counters, TABLE),
            Some(!truth)
        );
        let huge = parse(&(frame + &call("x", "down", "up")));
        assert_eq!(is_bounded(&huge, Part::Counters, PROCEDURE), Some(!truth), "{a} {b} {c} {d}");
        assert_eq!(is_bounded(&huge, Part::System, PROCEDURE), Some(b < a));
    }
}

#[test]
fn a_pump_that_every_cap_hides_is_unfolded() {
    let model = |rules: &str| {
        parse(&format!("counters x = 5\nstart first\n{}{rules}", call("x", "first", "a")))
    };
    let level = model("a -> b : x += 500\nb -> a : x -= 499");
    assert_eq!(is_bounded(&level, Part::Counters, PROCEDURE), Some(false));
    assert_eq!(is_bounded(&level, Part::Stack, None), Some(true));
    let ascending = model("a -> a : push R\na -> b\nb -> c : pop R, x += 500\nc -> b : x -= 499");
    assert_eq!(is_bounded(&ascending, Part::Counters, PROCEDURE), Some(false));
}

#[test]
fn a_small_table_does_not_hide_that_the_initial_value_is_free() {
    let system = pvas_families::generate("double", &["1"], 0).unwrap();
    let claims = solve(&system, Question::Check(vec![Part::System]), None).certificate.claims;
    assert!(claims.contains(&Claim::BoundedFromAnyValue(Part::System)));
}

#[test]
fn says_when_every_initial_value_is_bounded() {
    let claims = |rules: &str| {
        let system =
            parse(&format!("counters x = 5\nstart first\n{}{rules}", call("x", "first", "done")));
        solve(&system, Question::Check(vec![Part::Counters]), None).certificate.claims
    };
    assert_eq!(
        claims(""),
        [Claim::Bounded(Part::Counters), Claim::BoundedFromAnyValue(Part::Counters)]
    );
    assert_eq!(
        claims("first -> open : x -= 6\nopen -> open : x += 1"),
        [Claim::Bounded(Part::Counters)]
    );
}
