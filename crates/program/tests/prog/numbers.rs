//! Programs that are too large to expand as they stand: numbers that are dropped or counted.

use std::collections::BTreeSet;

use pvas_model::{CounterId, System};
use pvas_program::{Frame, SourceMap, compile, compile_shrunk};

use crate::compiled;
use crate::dice::{Dice, for_programs};
use crate::explore::{observe, search, split};

fn counted((system, map): &(System, SourceMap)) -> Vec<&str> {
    let all = (0..).map(CounterId).zip(&system.counters);
    all.filter(|(id, _)| map.number(*id).is_some()).map(|(_, it)| it.name.as_str()).collect()
}

/// Three procedures that pass on `p` and `q`. The fuel keeps the plain expansion finite.
pub fn passing(mut dice: Dice) -> (String, ()) {
    let types = ["0..4", "int", "-2..3", "1..5", "0..6"];
    let mut text = String::from("counter x; 0..2 m; int sum; bool seen;\n");
    let shared = [dice.pick(&types), dice.pick(&types)];
    for name in ["f", "g", "h"] {
        let [p, q] = shared.map(|ty| if dice.roll(4) < 3 { ty } else { dice.pick(&types) });
        text += &format!(
            "proc {name}({p} p, {q} q, 0..3 fuel) -> bool {{\nif fuel == 0 {{ return *; }}\n"
        );
        for _ in 0..=dice.roll(4) {
            text += &format!("if {} {{\n{}\n}}\n", condition(&mut dice), statement(&mut dice));
        }
        text += &format!("return {};\n}}\n", condition(&mut dice));
    }
    let mut first = || dice.pick(&["1", "2", "3", "m + 1", "0", "k", "k + 1"]);
    let calls = [("f", first(), first()), ("g", first(), first())];
    let [one, two] = calls.map(|(name, p, q)| format!("{name}({p}, {q}, 3);"));
    let (choice, second) = (dice.pick(&["2", "*"]), dice.pick(&["if *", "", "post", "while *"]));
    let second = if second.ends_with('*') {
        format!("{second} {{ {two} }}")
    } else {
        format!("{second} {two}")
    };
    (
        text + &format!(
            "proc main() {{\n0..4 k = {choice};\n{one}\n{second}\nassume m < 2 || seen;\n}}"
        ),
        (),
    )
}

fn condition(dice: &mut Dice) -> String {
    let number = dice.pick(&["p", "q", "p + m", "2 * q", "3 - p", "p + q", "x + p", "p", "q"]);
    let relation = dice.pick(&["<", ">", "==", "!=", "<=", ">="]);
    let test = format!("{number} {relation} {}", dice.pick(&["2", "0", "1", "3", "-1", "m", "4"]));
    match dice.roll(6) {
        0..2 => "*".into(),
        2 => format!("* && {test}"),
        3 => format!("({test}) == seen"),
        _ => test,
    }
}

fn statement(dice: &mut Dice) -> String {
    let [p, q] = ["p", "q"].map(|own| match dice.roll(24) {
        0..22 => format!("{own}{}", dice.pick(&[" + 1", " - 1", "", " + 2", " - m"])),
        _ => dice.pick(&["1", "2", "p", "q", "2 * p"]).into(),
    });
    let callee = dice.pick(&["f", "g", "h"]);
    match dice.roll(20) {
        0..7 => format!("{callee}({p}, {q}, fuel - 1);"),
        7 | 8 => format!("return {callee}({p}, {q}, fuel - 1);"),
        9 | 10 => format!("let next = {p}; seen = {callee}(next, {q}, fuel - 1);"),
        11 => format!("f({p}, {q}, g(p, q, fuel - 1) ? fuel - 1 : 0);"),
        12 => format!("{callee}(* ? {p} : p, {q}, fuel - 1);"),
        13 => format!("p = {p};"),
        14 => format!("m = {q};"),
        15 => "sum = p * q;".into(),
        16 => format!("assert {};", condition(dice)),
        17 => format!("seen = {};", condition(dice)),
        _ => "x += 1;".into(),
    }
}

/// Each failure with its message and the calls that are under way.
fn failures((system, map): &(System, SourceMap)) -> Vec<(String, Vec<Frame>)> {
    let mut found = Vec::new();
    search((system, map), 1, 9, |at, rule| {
        found.extend(map.failure(rule.to).map(|it| (it.message.clone(), map.call_stack(at))));
    });
    found
}

#[test]
fn counted_numbers_do_what_expanded_ones_do() {
    for_programs(300, passing, |text, ()| {
        let (plain, shrunk) = (split(compiled(text)), split(compile_shrunk(text, 4).unwrap()));
        let [expected, found] = [&plain, &shrunk].map(|compiled| {
            let mut observed = observe(compiled, 1, 9);
            // The first two of the globals are `m` and `sum`, and only `m` decides something.
            let own = |globals: Vec<i64>| vec![globals[0], globals[globals.len() - 1]];
            observed.rests = observed.rests.into_iter().map(|it| (own(it.0), it.1)).collect();
            let failures = observed.failures.into_iter().map(|it| (it.0, it.1, own(it.2), it.3));
            observed.failures = failures.collect();
            observed
        });
        assert_eq!(found, expected);

        // A value that is shown with a failure is one that the plain program has there.
        let [expected, found] = [&plain, &shrunk].map(failures);
        let messages =
            |all: &[(String, _)]| all.iter().map(|it| it.0.clone()).collect::<BTreeSet<_>>();
        assert_eq!(messages(&found), messages(&expected));
        let fits = |(own, plain): (&Frame, &Frame)| {
            own.line == plain.line && own.locals.iter().all(|it| plain.locals.contains(it))
        };
        for (message, frames) in found.iter().take(20) {
            let mut alike =
                expected.iter().filter(|it| it.0 == *message && it.1.len() == frames.len());
            assert!(alike.any(|it| frames.iter().zip(&it.1).all(fits)), "{message}: {frames:?}");
        }

        let names = counted(&shrunk);
        let mut updates = shrunk.0.rules.iter().flat_map(|rule| &rule.updates);
        let is_mirrored = names.iter().any(|name| name.contains('-'));
        [!names.is_empty(), names.len() > 1, updates.any(|it| it.reset), is_mirrored]
    });
}

#[test]
fn a_number_with_too_many_values_becomes_a_counter() {
    for (procedures, main, names) in [
        ("proc f(0..N d) { if d < N { while * { f(d + 1); } } }", "f(0);", "d"),
        ("proc f(0..N d) { if * { f(d + 1); } }", "f(0);", "d"),
        ("proc f(int d) { if d > 0 { f(d - 1); f(d - 1); } }", "f(N); f(3);", "d"),
        ("proc f(int d) { if d != 1 { f(d - 2); } }", "f(N);", "1000000000-d"),
        ("proc f(int d) { if d != 5 { f(d + 2); } }", "let a = -4; f(a);", "d+4"),
        ("proc f(-5..N d) { d += 1; f(d); }", "f(0);", "f.d+5"),
        ("proc f(0..N a) { g(a + 1); } proc g(0..N b) { f(b + 2); }", "f(0);", "f.a/g.b"),
        ("proc f(0..N a, int b) { if b > 0 { f(a + 1, b - 1); } }", "f(0, N);", "a b"),
        ("proc f(int d) { int e; while d < N { e = d + 1; f(e); } }", "f(0);", "d"),
        ("proc f(int d, int most) { if d < most { f(d + 1, most); } }", "f(0, N);", "d"),
        ("proc f(0..N d) { if d > 0 { f(d - 1); } }", "0..N d = *; f(d); f(d);", "d"),
        ("proc f(0..N d) { if d > 0 { f(d - 1); } else { f(N); } }", "post f(N);", "d"),
        ("proc f(int d) { if * { f(d + 1); } }", "f(0);", ""),
        ("proc f() -> int { if * { return 1 + f(); } return 0; }", "f();", ""),
        ("int calls; proc f(int n) { calls += n; post f(n + 1); }", "f(1);", ""),
        ("", "let i = 1; bool even; while * { i *= 3; even = i % 2 == 0; }", ""),
    ] {
        let text = format!("const N = 1000000000; {procedures} proc main() {{ {main} }}");
        let compiled = compiled(&text);
        assert_eq!(counted(&compiled).join(" "), names, "{text}");
        assert!(compiled.0.states.len() < 20, "{text}");
    }
}

/// Each of these looks endless for its first thousands of states.
#[test]
fn a_number_that_fits_stays_finite_data() {
    for body in [
        "if d < 3000 { f(d + 1); }",
        "if d != -6000 { f(d - 2); }",
        "f((d + 1) % 3000);",
        "if d * d < 9000000 { f(d + 1); }",
        "if small(d) { f(next(d)); }",
        "g = d; f(d + 1);",
        "while small(g) { bump(); d += 1; }",
        "while d < 4500000 { d += g; bump(); }",
        "if g < 3000 { bump(); post f(0); }",
        "bool more = d < 3000; if more { post f(d + 1); }",
    ] {
        let (system, map) = compiled(&format!(
            "bool unread; 0..3000 g; proc bump() {{ g += 1; }} proc next(int n) -> int {{ return n + 1; }}
             proc small(int n) -> bool {{ return 2 * n < 6000; }}
             proc f(int d) {{ {body} }} proc main() {{ f(0); }}"
        ));
        assert_eq!(map.globals(system.start).len(), 2, "{body}");
        assert!(system.states.len() > 3000 && counted(&(system, map)).is_empty(), "{body}");
    }
}

#[test]
fn the_error_says_why_no_counter_will_do() {
    for (body, why) in [
        ("while * { d += 1; } assert d != 7; f(d);", "it changes in a loop"),
        ("x += d; f(d + 1);", "its value is copied"),
        ("if x < d { skip; } f(d + 1);", "it is compared with another counter"),
        ("f(d + 1); assume d % 2 == 0;", "it is used in more than sums and comparisons"),
        ("if * { f(d + 1); } else { f(0); } assert d != 7;", "it can start anew while"),
        ("if * { f(d + 1); } else { f(d - 1); } assert d != 7;", "it may pass any bound"),
    ] {
        let text = format!("counter x;\nproc f(int d) {{ {body} }}\nproc main() {{ f(0); }}");
        let error = compile(&text).map(drop).expect_err(body);
        assert_eq!(error.message, "the program is too large to expand");
        let expected = format!("`d` cannot become a counter by itself, since on line 2 {why}");
        assert!(error.help.as_ref().unwrap().contains(&expected), "{error:?}");
    }
}
