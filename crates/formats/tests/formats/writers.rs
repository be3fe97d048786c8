//! What is written reads back with the same meaning, or is refused.

use pvas_families::{Random, Shape, plain, random_grammar};
use pvas_formats::{Format, WriteError, parse_target, write, write_grammar, write_notes};
use pvas_model::{Counter, Int, System};

use crate::{model, sample};

const AWKWARD: [&str; 16] = [
    "",
    "a b",
    "a_b",
    "a_b_2",
    "7",
    "eps",
    "push",
    "PLACE",
    "rules",
    "net",
    "a0",
    "t0",
    "\"\\u{41}\\",
    "</text>&",
    "x\n\x1b→",
    "/*{",
];

fn random(seed: u64, shape: Option<Shape>) -> System {
    let (zero_tests, resets) = (seed % 3 == 1, seed % 5 == 1);
    let mut system =
        Random { shape, targets: true, zero_tests, resets, ..Random::default() }.system(seed);
    let mut random = fastrand::Rng::with_seed(seed);
    let counters = system.counters.iter_mut().map(|counter| &mut counter.name);
    for name in counters.chain(&mut system.states).chain(&mut system.symbols) {
        *name = AWKWARD[random.usize(..AWKWARD.len())].into();
    }
    system
}

#[test]
fn pvas_round_trips() {
    for seed in 0..300 {
        let system = random(seed, None);
        let text = write(&system, Format::Pvas).unwrap();
        let again = model(Format::Pvas, &text).system;
        assert_eq!(write(&again, Format::Pvas).unwrap(), text);
        assert_eq!(plain::search(&again, 50), plain::search(&system, 50), "{text}");
    }
}

#[test]
fn gvas_round_trips() {
    for seed in 0..300 {
        let mut grammar = random_grammar(seed as usize % 4, seed);
        for (name, awkward) in grammar.nonterminals.iter_mut().zip(&AWKWARD[seed as usize % 8..]) {
            *name = (*awkward).into();
        }
        if grammar.productive()[grammar.start.index()] {
            let text = write_grammar(&grammar);
            let again = model(Format::Gvas, &text);
            assert_eq!(write(&again, Format::Gvas).unwrap(), text);
            assert_eq!(plain::search(&again.system, 50), plain::search(&grammar.to_system(), 50));
        }
    }
}

#[test]
fn nets_reach_what_their_systems_reach() {
    for seed in 0..300 {
        let mut system =
            random(seed, Some(if seed % 2 == 0 { Shape::Net } else { Shape::Pushdown }));
        system.stack.clear();
        system.rules.iter_mut().for_each(|rule| (rule.pop, rule.push) = Default::default());
        let before = plain::search(&system, 50);
        let is_plain = system.rules.iter().flat_map(|it| &it.updates).all(|it| it.is_plain());
        for format in [Format::Pnml, Format::Spec, Format::Lola] {
            let Ok(text) = write(&system, format) else {
                assert!(format == Format::Lola && !is_plain);
                continue;
            };
            let after = plain::search(&model(format, &text).system, 50);
            assert_eq!(after.configurations, before.configurations, "{text}");
            assert_eq!(after.greatest[..system.counters.len()], before.greatest, "{text}");
            assert!(format != Format::Spec || after.met == before.met, "{text}");
        }
    }
}

#[test]
fn a_legal_name_is_kept_and_others_avoid_it() {
    let mut system = model(Format::Pvas, "start p").system;
    system.counters =
        ["a b", "a_b", "a_b_2", "init", "1"].map(|it| Counter::new(it, Int::ONE)).into();
    assert!(write(&system, Format::Spec).unwrap().contains("a_b_3 a_b a_b_2 _init _1"));
}

#[test]
fn a_lola_formula_can_name_every_node() {
    let net = model(Format::Net, "tr 3 7 {-1} AND -> oo {>=} 7a");
    let text = write(&net, Format::Lola).unwrap();
    assert!(
        text.contains("_7, _-1, _AND, _oo, _>=, 7a;") && text.contains("TRANSITION _3"),
        "{text}"
    );
}

#[test]
fn a_special_arc_is_marked_for_each_family_of_tools() {
    let net = model(Format::Pvas, "counters x, y\nstart p\np -> p : x <= 1, y = 0");
    let text = write(&net, Format::Pnml).unwrap();
    for kind in ["inhibitor", "reset"] {
        let marks = format!(r#"type="{kind}"><type value="{kind}"/><arctype><text>{kind}</text>"#);
        assert!(text.contains(&marks), "{text}");
    }
    assert!(model(Format::Pnml, &text).notes.iter().all(|it| it.message.contains("no tokens")));
    let notes =
        |format| write_notes(&net, format).into_iter().map(|it| it.message).collect::<String>();
    assert!(notes(Format::Pnml).contains("SNAKES") && notes(Format::Pnml).contains("pm4py"));
    assert!(notes(Format::Spec).contains("mist has no resets"));
}

#[test]
fn nothing_is_lost_in_silence() {
    let refusal = |name, format| write(&sample(name), format).unwrap_err().to_string();
    assert_eq!(refusal("pool.pvas", Format::Pnml), "pnml cannot express a stack");
    assert_eq!(
        refusal("timed.net", Format::Lola),
        "lola cannot express the test from above of `stop`"
    );
    assert_eq!(write(&sample("timed.net"), Format::Chc), Err(WriteError::NoTarget(Format::Chc)));
    assert_eq!(write(&sample("timed.net"), Format::Net), Err(WriteError::ReadOnly(Format::Net)));
    let open = model(Format::Spec, "vars x rules true -> x' = 0; init x >= 1");
    assert!(write(&open, Format::Pnml).unwrap_err().to_string().contains("many initial values"));

    let net = model(Format::Spec, "vars x y rules init x >= 1, y = 0 target x >= 2, y >= 1 y >= 5");
    assert!(write_notes(&net, Format::Pnml)[0].message.contains("target was left out"));
    assert!(write_notes(&net, Format::Spec).is_empty());
    let lola = write(&net, Format::Lola).unwrap();
    assert!(lola.contains("TRANSITION more_x\n  CONSUME;\n  PRODUCE x: 1;"));
    let formula = lola.lines().next().unwrap().trim_matches(['{', '}']);
    assert_eq!(parse_target(&net, formula).unwrap(), net.system.targets);
}

#[test]
fn horn_clauses_join_a_push_a_summary_and_a_pop() {
    let text = "counters x >= 1\nstart p\np -> e : x -= 1, push A\ne -> r : pop A, x == 0, x = 2\n\
                e -> never : pop B\ntarget at r, x >= 2";
    let expected = "\
; sat: no target is coverable. unsat: one is.
(set-logic HORN)
(declare-fun reach.p (Int) Bool)
(declare-fun reach.e (Int) Bool)
(declare-fun summary.e.e (Int Int) Bool)
(declare-fun reach.r (Int) Bool)
(assert (forall ((x.1 Int)) (=> (>= x.1 1) (reach.p x.1))))
(assert (forall ((x.1 Int)) (=> (and (reach.p x.1) (>= x.1 1)) (reach.e (- x.1 1)))))
(assert (forall ((x.1 Int)) (=> (>= x.1 0) (summary.e.e x.1 x.1))))
(assert (forall ((x.1 Int) (x.2 Int)) (=> (and (reach.p x.1) (>= x.1 1) (summary.e.e (- x.1 1) x.2) (<= x.2 0)) (reach.r 2))))
(assert (forall ((x.1 Int)) (=> (and (reach.r x.1) (>= x.1 2)) false)))
(check-sat)
";
    assert_eq!(write(&model(Format::Pvas, text), Format::Chc).unwrap(), expected);
}
