//! Targets from the command line and from LoLA formulas.

use pvas_formats::{Format, Model, parse_target, read_formula};
use pvas_model::{Int, StateId};

use crate::{lines, model, sample};

fn parsed(model: &Model, text: &str) -> String {
    let mut model = model.clone();
    model.system.targets =
        parse_target(&model, text).unwrap_or_else(|error| panic!("{text}: {error}"));
    let lines = lines(&model);
    lines.iter().filter_map(|line| line.strip_prefix("target ")).collect::<Vec<_>>().join(" | ")
}

fn system() -> Model {
    model(
        Format::Pvas,
        "counters x, y, at, \"a-b\", \"at home\", 7 = 0, EF, \"p[1]\", \"2-a\"\nstart s\ns -> open",
    )
}

#[test]
fn spellings() {
    for (text, meaning) in [
        ("at open, x >= 3", "at open, x >= 3"),
        ("x>=3,y>0", "x >= 3, y >= 1"),
        ("x ≥ 3 && at \"open\"", "at open, x >= 3"),
        ("at >= 1, EF >= 2", "at >= 1, EF >= 2"),
        (
            "a-b>=1, at home >= 2, p[1] >= 3, 2-a >= 4",
            "\"a-b\" >= 1, \"at home\" >= 2, \"p[1]\" >= 3, \"2-a\" >= 4",
        ),
        ("7 >= 2", "7 >= 2"),
        ("7 <= x", "x >= 7"),
        ("\"7\" + x >= 1", "x >= 1 | 7 >= 1"),
        ("7 * x >= 7 + 7", "x >= 2"),
        ("EF ((x >= 1 AND y >= 0) OR y != 0)", "x >= 1 | y >= 1"),
        ("FORMULA REACHABLE NOT (x < 2 OR y <= 2); { done }", "x >= 2, y >= 3"),
        ("(E F (x + y) >= 2)", "x >= 2 | y >= 2 | x >= 1, y >= 1"),
        ("EXPATH EVENTUALLY (3 <= (2 * x))", "x >= 2"),
        ("EF (x - 1 >= 1)", "x >= 2"),
        ("NOT at s", "at open"),
        ("TRUE", "true"),
        ("at s, at open", ""),
        ("x < 0", ""),
    ] {
        assert_eq!(parsed(&system(), text), meaning, "{text}");
    }
}

#[test]
fn refusals_say_why() {
    for (text, words) in [
        ("x = 3", "not upward closed"),
        ("x <= 3", "not upward closed"),
        ("x != 3", "not upward closed"),
        ("x >= y", "not upward closed"),
        ("EF NOT (x >= 1)", "not upward closed"),
        ("EF DEADLOCK", "not upward closed"),
        ("AG (x < 3)", "the form `EF (…)`"),
        ("EF (x >= 1) AND (y >= 1)", "must span the whole"),
        ("(EF x >= 1) AND y >= 1", "must span the whole"),
        ("x >= oo", "boundedness"),
        ("7 + x >= 1", "`7` could be a number or a counter"),
        ("2 * 7 >= 1", "`7` could be a number or a counter"),
        ("(7) + 1 >= 2", "`7` could be a number or a counter"),
        ("at opne", "did you mean `open`?"),
        ("open", "write `at open`"),
        ("z >= 1", "unknown counter `z`"),
        ("x", "expected a comparison"),
        ("x >= 1 y >= 1", "found `y`"),
        ("(x >= 1", "or `)`"),
        ("", "found the end"),
    ] {
        let error = parse_target(&system(), text).expect_err(text).to_string();
        assert!(error.contains(words), "{text}: {error}");
    }
}

#[test]
fn places_go_by_id_or_by_an_unambiguous_name() {
    let places = [("a", "b"), ("b", "twin"), ("c", "twin"), ("d", "free slots")];
    let places = places.map(|(id, name)| format!("<place id='{id}' name='{name}'/>")).concat();
    let net = model(Format::Pnml, &format!("<net>{places}</net>"));
    assert_eq!(parsed(&net, "b >= 1, free slots >= 2"), "b >= 1, d >= 2");
    assert_eq!(
        parse_target(&net, "twin >= 1").unwrap_err().help(),
        Some("use an id, such as `b` or `c`")
    );
    assert!(parse_target(&sample("pages.pnml"), "room in q >= 1").is_err());
}

#[test]
fn a_transition_is_fireable_when_its_inputs_are_covered() {
    assert_eq!(parsed(&sample("cycle.lola"), "EF FIREABLE(go)"), "wait >= 2, 7 >= 1");
    assert!(parse_target(&sample("timed.net"), "EF FIREABLE(go)").is_err());
}

#[test]
fn a_transition_goes_by_its_id_before_any_name() {
    let nodes = [("p", "a", "send"), ("q", "b", "a"), ("r", "c", "send")].map(|(place, id, name)| {
        format!("<place id='{place}'/><transition id='{id}' name='{name}'/><arc source='{place}' target='{id}'/>")
    });
    let net = model(Format::Pnml, &format!("<net>{}</net>", nodes.concat()));
    assert_eq!(parsed(&net, "FIREABLE(a)"), "p >= 1");
    assert_eq!(parsed(&net, "FIREABLE(b)"), "q >= 1");
    assert_eq!(parsed(&net, "FIREABLE(send)"), "p >= 1 | r >= 1");
}

#[test]
fn a_name_is_found_composed_or_decomposed() {
    let forms = ["re\u{e7}u", "rec\u{327}u"];
    for (saved, typed) in [(forms[0], forms[1]), (forms[1], forms[0])] {
        let nodes = format!("<place id='p' name='{saved}'/><transition id='t' name='{saved}'/>");
        let net = model(Format::Pnml, &format!("<net>{nodes}</net>"));
        assert_eq!(parsed(&net, &format!("{typed} >= 2, FIREABLE({typed})")), "p >= 2");
        let system = model(Format::Pvas, &format!("start {saved}"));
        assert_eq!(parsed(&system, &format!("at {typed}")), format!("at {saved}"));
    }
}

#[test]
fn two_constants_compare() {
    let net = model(Format::Net, "tr t p -> q");
    assert_eq!(parsed(&net, "EF (1 <= 2 AND q >= 2)"), "q >= 2");
    assert_eq!(parsed(&net, "EF (3 = 4 OR NOT 2 >= 1 OR p > 0 AND 0 != 1)"), "p >= 1");
    assert_eq!(parsed(&system(), "1 <= 2, x >= 1"), "x >= 1");
    assert!(parse_target(&system(), "8 >= 1").unwrap_err().message().contains("unknown counter"));
}

#[test]
fn a_formula_file_warns_where_lola_differs() {
    let net = sample("cycle.lola");
    for (text, meaning, words) in [
        ("EF (wait > 0)", "wait >= 1", ""),
        ("FORMULA REACHABLE wait > 0;", "wait >= 1", ""),
        ("(wait > 0)", "wait >= 1", "a.formula: the formula has no temporal operator"),
        ("EF (7 >= 2)", "7 >= 2", "a.formula: `7` is read as the place"),
        ("EF (wait > 0 { a } AND café > 0 { b }\n)", "wait >= 1", "a.formula: as in LoLA"),
    ] {
        let (targets, notes) = read_formula(&net, text.as_bytes(), "a.formula").unwrap();
        assert_eq!(targets, parse_target(&net, meaning).unwrap(), "{text}");
        assert_eq!(notes.len(), usize::from(!words.is_empty()), "{text}");
        assert!(notes.iter().all(|note| note.message.starts_with(words)), "{notes:?}");
    }
}

#[test]
fn a_program_has_procedures_and_queues() {
    let program = model(Format::Prog, "proc f() { }\nproc main() { post f(); }");
    assert_eq!(parsed(&program, "pending(f) >= 1"), "\"pending(f)\" >= 1");
    let targets = parse_target(&program, "at main").unwrap();
    let map = program.program.unwrap();
    assert_eq!(map.frame(targets[0].state.unwrap()).unwrap().procedure, "main");
}

type Predicate = Box<dyn Fn(i64, i64) -> bool>;

/// A random formula over `x` and `y` that is upward closed, or else downward closed.
fn formula(random: &mut fastrand::Rng, depth: u32, upward: bool) -> (String, Predicate) {
    if depth == 0 {
        let (a, b, bound) = (random.i64(0..3), random.i64(0..3), random.i64(-1..6));
        let text = format!("{a}*x + {b}*y {} {bound}", if upward { ">=" } else { "<" });
        return (text, Box::new(move |x, y| (a * x + b * y >= bound) == upward));
    }
    let choice = random.u8(..3);
    let (left, one) = formula(random, depth - 1, upward != (choice == 0));
    let (right, other) = formula(random, depth - 1, upward);
    match choice {
        0 => (format!("NOT ({left})"), Box::new(move |x, y| !one(x, y))),
        1 => (format!("({left}) AND ({right})"), Box::new(move |x, y| one(x, y) && other(x, y))),
        _ => (format!("{left} OR {right}"), Box::new(move |x, y| one(x, y) || other(x, y))),
    }
}

#[test]
fn multiplying_out_keeps_the_meaning() {
    let system = system();
    for seed in 0..300 {
        let (text, holds) = formula(&mut fastrand::Rng::with_seed(seed), seed as u32 % 4, true);
        let targets = parse_target(&system, &text).unwrap();
        for (x, y) in (0..49).map(|it| (it / 7, it % 7)) {
            let met = targets
                .iter()
                .any(|it| it.is_met(StateId(0), |id| Int::from([x, y][id.index()]).into()));
            assert_eq!(met, holds(x, y), "{text} at {x}, {y}");
        }
    }
}

#[test]
fn near_misses_get_a_hint() {
    let net = model(Format::Pvas, "counters p = 0\nstart s");
    for (query, hint) in [
        ("live", "`quasi-live` asks"),
        ("bounded", "`pvas check`"),
        ("AG 0 <= p <= 1", "cannot be chained"),
    ] {
        let error = pvas_formats::parse_query(&net, query).query.unwrap_err().render(false);
        assert!(error.contains(hint), "{error}");
    }
    let queries = pvas_formats::read_queries(&net, b"deadlock # stuck?\nEF p # 1\n", "q").unwrap();
    assert!(queries.len() == 2 && queries.iter().all(|asked| asked.query.is_ok()));
    let error = pvas_formats::read(b"int main() {}", "a.c", &Default::default()).unwrap_err();
    assert!(error.render(false).contains("`pvas stack`"));
}
