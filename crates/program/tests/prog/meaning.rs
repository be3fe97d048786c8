//! Particular programs: their values, their size, their tests from above and their source maps.

use pvas_model::{CounterId, Int, Update};

use crate::compiled;
use crate::explore::search;
use crate::interpreter::Observed;

fn observe(text: &str, cap: i64, depth: usize) -> Observed {
    crate::explore::observe(&compiled(text), cap, depth)
}

fn doubling(n: i64) -> String {
    format!(
        "counter x = {n};
         bool busy = false;
         proc double() {{
             if * && x > 0 {{ x -= 1; double(); }}
             x += 2;
         }}
         proc main() {{ double(); assert !busy; }}"
    )
}

#[test]
fn the_doubling_program_reaches_2n_plus_2_at_depth_n_plus_1() {
    for n in [0, 1, 5, 30] {
        let observed = observe(&doubling(n), 1000, 1000);
        assert_eq!(observed.moments.iter().map(|it| it.1[0]).max(), Some(2 * n + 2));
        assert_eq!(observed.moments.iter().map(|it| it.0).max(), Some(n as usize + 1));
        assert!(observed.failures.is_empty());
    }
}

/// Certificates name states and rules by number.
#[test]
fn the_numbering_is_frozen() {
    let (system, map) = compiled(&doubling(5));
    let rules: Vec<_> = (system.rules.iter())
        .map(|rule| format!("{}>{}{:?}", rule.from.0, rule.to.0, map.lines(rule)))
        .collect();
    assert_eq!(
        system.states.join(" "),
        "main:7 double:4 double:4#2 double:5 double:4#3 double:6 end failure:7"
    );
    assert_eq!(rules.join(" "), "0>1[7] 1>2[4] 1>3[4] 2>4[4] 3>5[5] 4>1[4] 5>6[7] 5>3[4]");
}

fn limits(statement: &str) -> usize {
    let text = format!(
        "counter x >= 0, y >= 0; proc f() -> bool {{ return *; }} proc main() {{ {statement} }}"
    );
    let (system, _) = compiled(&text);
    system.rules.iter().flat_map(|rule| &rule.updates).filter(|update| !update.is_plain()).count()
}

#[test]
fn a_test_from_above_appears_only_where_the_meaning_needs_it() {
    for plain in [
        "if * && x > 0 { x -= 1; } else { y += 1; }",
        "while x > 0 && y >= 2 && * { x -= 1; }",
        "if * || x == 0 { y += 1; }",
        "if !(* && x != 0) { y += 1; }",
        "if f() && x > 0 && * { y += 1; }",
        "if (x > 0 || y > 0) && * { y += 1; }",
        "bool b = * && x > 0; if b { y += 1; }",
        "assume x > 0; assume x + y >= 3; assume !(x < 2);",
        "assume x == 1 || x > 1;",
        "assume x == 0 && y > 0 || x > 0;",
        "if x >= 0 { y += 1; }",
        "if x > 0 { }",
        "x = x + 1; x = x - 2; x += *;",
    ] {
        assert_eq!(limits(plain), 0, "{plain}");
    }
    for single in
        ["assert x < 3;", "assume x == 0;", "if x > 0 { y += 1; }", "x = 0;", "assume x != 2;"]
    {
        assert_eq!(limits(single), 1, "{single}");
    }
}

#[test]
fn counters_come_in_order_and_have_any_size() {
    let (system, map) = compiled(
        "proc b(bool p, 0..3 n) { } proc a() { } counter y = 1_000_000_000_000_000_000_000, x >= 2;
         proc main() { post a(); post b(true, 2); y -= 1000000000000000000000 - 1; }",
    );
    let names: Vec<_> = system.counters.iter().map(|counter| counter.name.as_str()).collect();
    assert_eq!(names, ["y", "x", "pending(b)", "pending(a)", "pending(b(true, 2))"]);
    let tasks: Vec<_> = (0..5).map(|index| map.task(CounterId(index))).collect();
    assert_eq!(tasks, [None, None, Some("b"), Some("a"), Some("b(true, 2)")]);
    assert!(system.counters[1].open && !system.counters[0].open);
    let amount = &system.counters[0].initial - &Int::ONE;
    let take = [Update::plain(CounterId(0), amount.clone(), -amount)];
    assert!(system.rules.iter().any(|rule| rule.updates == take));
}

#[test]
fn a_free_amount_is_any_amount() {
    let ends = |statement: &str| -> Vec<i64> {
        let observed = observe(&format!("counter x = 2; proc main() {{ {statement} }}"), 4, 0);
        observed.rests.iter().map(|rest| rest.1[0]).collect()
    };
    assert_eq!(ends("x = *;"), [0, 1, 2, 3, 4]);
    assert_eq!(ends("x += *;"), [2, 3, 4]);
    assert_eq!(ends("x -= *;"), [0, 1, 2]);
}

#[test]
fn a_failure_comes_with_its_call_stack() {
    let (system, map) = compiled(
        "bool armed;
         proc down(0..3 n, bool unused) {
             if n > 1 { down(n - 1, false); n += 0; }
             assert !armed || n > 1;
         }
         proc main() { armed = true; down(3, true); }",
    );
    let mut stacks = Vec::new();
    search((&system, &map), 0, 9, |at, rule| {
        if let Some(failure) = map.failure(rule.to) {
            let frames: Vec<_> = map.call_stack(at).iter().map(|frame| frame.to_string()).collect();
            stacks.push(format!(
                "{}; {}; {}",
                failure.message,
                frames.join(" < "),
                map.globals(at.state)[0]
            ));
        }
    });
    let expected = "assertion `!armed || n > 1` fails; down, line 4: n = 1 < down, line 3: n = 2 \
                    < down, line 3: n = 3 < main, line 6; armed = true";
    assert_eq!(stacks, [expected]);
}

#[test]
fn each_place_has_one_target_and_there_is_always_one() {
    let lines = |text: &str| -> Vec<u32> {
        let (system, map) = compiled(text);
        system.targets.iter().map(|it| map.failure(it.state.unwrap()).unwrap().line).collect()
    };
    assert_eq!(
        lines("0..3 n = *;\nproc main() {\nassert n > 1;\nn += 5;\nassert false;\n}"),
        [3, 4, 5]
    );
    assert_eq!(lines("proc main() { }").len(), 1);
    assert!(observe("proc main() { }", 0, 0).failures.is_empty());
}

fn flags(each: impl Fn(usize) -> String) -> String {
    (0..40).map(each).collect()
}

#[test]
fn only_the_combinations_that_occur_are_expanded() {
    let globals = flags(|i| format!("bool b{i};"));
    let steps = flags(|i| format!("if b{i} {{ b{i} = false; rest(); b{} = true; }}", (i + 1) % 40));
    let (system, _) = compiled(&format!(
        "{globals} proc rest() {{ }} proc main() {{ b0 = true; while * {{ {steps} }} }}"
    ));
    assert!(system.states.len() < 400, "{}", system.states.len());
}

#[test]
fn returns_meet_only_their_own_callers() {
    let globals = flags(|i| format!("bool b{i};"));
    let steps = flags(|i| format!("b{i} = true; rest(); b{i} = !b{i};"));
    let (system, _) =
        compiled(&format!("{globals} proc rest() {{ }} proc main() {{ while * {{ {steps} }} }}"));
    assert_eq!(system.rules.iter().filter(|rule| rule.pop.is_some()).count(), 40);
}

#[test]
fn tasks_that_run_in_turn_are_not_expanded_in_every_order() {
    let stages = flags(|i| {
        format!("bool b{i}; proc t{i}() {{ b{i} = !b{i}; x += 1; post t{}(); }}", (i + 1) % 40)
    });
    let text = format!("counter x; {stages} proc main() {{ post t0(); }}");
    assert!(compiled(&text).0.states.len() < 400);
    assert_eq!(observe(&text, 100, 0).rests.len(), 101);

    let twice = text.replace(
        "proc main() {",
        "proc u() { x += 100; } proc main() { post u(); post u(); post u();",
    );
    let ends = observe(&twice, 300, 0).rests;
    assert!(ends.iter().any(|(globals, counters)| !globals.contains(&1) && counters[0] == 300));
}

#[test]
fn dead_locals_are_forgotten() {
    let steps = flags(|i| format!("bool b{i} = *; if b{i} {{ x += 1; }}"));
    let (system, _) = compiled(&format!("counter x; proc main() {{ {steps} }}"));
    assert!(system.states.len() < 200, "{}", system.states.len());
}

#[test]
fn settings_replace_constants_and_initial_values() {
    let text = "const N = 2, M = N + 1; const LOUD = false; counter x = M, y >= 1; 0..N n = *;
         proc main() { const N = 1; const STEP = 1; x += STEP * N; if LOUD { x += n; } }";
    let with = |settings: &[(&str, i64)]| {
        let settings: Vec<_> = settings.iter().map(|it| (it.0.into(), it.1.into())).collect();
        pvas_program::compile_with(text, &settings).map_err(|error| error.message)
    };
    let ends = |settings: &[(&str, i64)]| -> Vec<i64> {
        let rests = crate::explore::observe(&with(settings).unwrap(), 99, 0).rests.into_iter();
        Vec::from_iter(rests.map(|rest| rest.1[0]).collect::<std::collections::BTreeSet<_>>())
    };
    assert_eq!(ends(&[]), [4]);
    assert_eq!(ends(&[("N", 9), ("N", 3), ("LOUD", 1)]), [5, 6, 7, 8]);
    assert_eq!(ends(&[("x", 10), ("STEP", 20), ("LOUD", 1), ("n", 2)]), [32]);
    assert!(!with(&[("y", 0)]).unwrap().0.counters[1].open);
    for (setting, message) in [
        (("K", 1), "the program has no constant, counter or global `K` to set"),
        (("x", -1), "the counter `x` cannot be set below zero"),
        (("LOUD", 2), "`LOUD` cannot be set to 2"),
        (("n", 3), "`n` cannot be set to 3"),
        (("N", -1), "the range 0..-1 is empty"),
    ] {
        assert_eq!(with(&[setting]).map(drop), Err(message.into()));
    }
}
