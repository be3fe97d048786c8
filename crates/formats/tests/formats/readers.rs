//! What the text formats mean, and what they refuse.

use pvas_families::plain;
use pvas_formats::{Format, Kind, NoteKind, write};

use crate::{assert_refused, lines, model, sample};

#[test]
fn pvas_has_every_action() {
    let pool = sample("pool.pvas");
    assert_eq!(
        lines(&pool),
        [
            r#"counters free = 3, "in use" = 0, clients >= 1, größe = 100000000000000000000"#,
            "start idle stack bottom A",
            r#"idle -> busy : free -= 1, "in use" += 1, push A B"#,
            "busy -> busy : clients >= 2, größe >= 5, größe += 3",
            r#"busy -> idle : pop B, free += 1, "in use" -= 1"#,
            r#"idle -> done : free <= 3, "in use" == 0, größe = 7"#,
            r#"done -> "a \"b\"" : free <= 3, größe >= 1"#,
            "target at done, free >= 3",
            "target größe >= 9",
        ]
    );
    assert_eq!(pool.system.rules.iter().map(|it| it.line).collect::<Vec<_>>(), [4, 5, 6, 7, 8]);
}

#[test]
fn pvas_takes_lines_in_any_order_and_keywords_as_names() {
    let text = "target at target, at >= 1\nstart -> target : push pop, pop += 1, pop push\n\
                counters -> 7\nstart start stack stack\ncounters pop = 0\ncounters at = 2";
    assert_eq!(
        lines(&model(Format::Pvas, text)),
        [
            "counters pop = 0, at = 2",
            "start start stack stack",
            "start -> target : pop push, pop += 1, push pop",
            "counters -> 7",
            "target at target, at >= 1",
        ]
    );
}

#[test]
fn pvas_takes_before_it_adds() {
    let both = model(Format::Pvas, "counters x = 0\nstart p\np -> p : x += 2, x -= 1");
    assert_eq!(lines(&both)[2], "p -> p : x >= 1, x += 1");
}

#[test]
fn pvas_refuses() {
    assert_refused(
        Format::Pvas,
        &[
            ("p -> q", "no `start` line"),
            ("start p\nstart q", "line 2: a second `start`"),
            ("strat p", "did you mean `start`?"),
            (
                "counters jobs = 0\nstart p\np -> p : job += 1",
                "line 3: unknown counter `job`; did you mean `jobs`?",
            ),
            ("start idle\ntarget at idel", "unknown state `idel`; did you mean `idle`?"),
            ("start p\np -> p : psuh A", "did you mean `push`?"),
            ("start p\np -> p : pop A B", "at most one symbol"),
            ("start p\np -> p : pop A, pop B", "at most one symbol"),
            ("counters x\nstart p\np -> p : push A x += 1", "expected `,`"),
            ("counters x\nstart p\np -> p : x = 1, x = 2", "assigned twice"),
            ("counters x\nstart p\np -> p : x != 2", "only with 0"),
            ("counters x = 1, x = 2", "declared twice"),
            ("counters x = -1", "from 0 up"),
            ("counters x = 1.5", "found `1.5`"),
            ("counters x = 1,000\nstart p", "expected `=`"),
            ("start \"p", "no closing quote"),
            ("start p\ntarget at p, at p", "at most one state"),
        ],
    );
}

#[test]
fn a_start_state_in_no_rule_gets_a_warning() {
    let notes = model(Format::Pvas, "start idel\nidle -> busy").notes;
    assert_eq!(notes[0].message, "the start state `idel` is in no rule; did you mean `idle`?");
}

#[test]
fn a_target_that_is_not_upward_closed_leaves_the_file_readable() {
    for (format, text) in [
        (Format::Pvas, "counters x\nstart p\ntarget x >= 1\ntarget x == 2"),
        (Format::Gvas, "counters x\nstart S\nS -> 1\ntarget x < 2"),
        (Format::Spec, "vars x rules init x = 1\ntarget\nx >= 1\nx = 2"),
    ] {
        let model = model(format, text);
        assert!(model.system.targets.is_empty());
        assert!(
            model.target_error.unwrap().to_string().starts_with("line 4: the target is not upward")
        );
    }
}

#[test]
fn gvas_drops_rules_that_derive_no_word() {
    let pairs = sample("pairs.gvas");
    assert_eq!(pairs.kind, Kind::Grammar);
    assert_eq!(
        pairs.notes[0].message,
        "2 rules derive no word and were dropped, the first on line 6"
    );
    assert_eq!(
        write(&pairs, Format::Gvas).unwrap(),
        "counters x = 5, y >= 0\nstart S\nS -> (1, -2) S Pair | eps\n\
         Pair -> (-1, 0) \"3\" (0, 1) | Pair Pair\n\"3\" -> (0, 0) | Barren\nBarren -> Barren\n\
         target x >= 7\n"
    );
    assert_refused(
        Format::Gvas,
        &[
            ("counters x\nstart S\nS -> 1 S", "line 2: the start symbol `S` derives no word"),
            ("counters x\nstart Sum\nSum -> 1 | Sun", "`Sun` has no rule; did you mean `Sum`?"),
            ("counters x, y\nstart S\nS -> 1", "each counter: 2, not 1"),
            ("counters x\nstart S\nS -> 1 |", "write `eps`"),
            ("counters x\nstart S\nS -> 1\ntarget at S", "no states"),
        ],
    );
}

#[test]
fn pco_has_its_top_on_the_left_and_splits_alternatives() {
    let stack = sample("stack.pco");
    assert_eq!(
        lines(&stack)[1..],
        [
            "start p stack main",
            "p -> p : pop main, a += 1, b += 1, push done work",
            "p -> p : pop work, a -= 1, b >= 1, push work",
            "p -> p : pop work, a <= 0, a -= 1, b += 1",
            "p -> p : pop work, a -= 1, b == 0, b += 1",
            "p -> q : pop done",
        ]
    );
    assert_eq!(plain::search(&stack.system, 100).height, 2);
    assert_eq!(stack.notes[0].message, "`final`, `reversals` and `constraint` were ignored");
    assert!(!stack.is_relaxed());
    let sets = model(Format::Pco, "pds { p a -- z --> p +(x x y) -(y); } inits { p a }");
    assert_eq!(lines(&sets)[2], "p -> p : pop a, x += 1");
    assert_refused(
        Format::Pco,
        &[
            ("pds { p a -- z --> p }", "expected `;`"),
            ("pds { p a -- z --> p [((x > 0)]; }", "or `)`"),
            ("pds { } inits { p a } finl { p }", "did you mean `final`?"),
        ],
    );
}

#[test]
fn spec_leaves_open_what_init_leaves_out() {
    assert_eq!(
        lines(&sample("mutex.spec")),
        [
            "counters idle >= 2, lock = 1, busy = 0, free >= 0",
            "idle -= 1, lock -= 1, busy += 1",
            "lock == 0, lock = 1, busy >= 1, busy <= 2, busy = 0",
            "net -> net",
            "target idle >= 1, busy >= 2",
            "target lock >= 2",
        ]
    );
    assert_refused(
        Format::Spec,
        &[
            (
                "vars x y rules true -> x' = x + y, y' = 0; init x = 1",
                "a transfer, here of `y` into `x`",
            ),
            ("vars x rules true -> x' = x + x; init x = 1", "a transfer"),
            ("vars x rules true -> x' = 1, x' = 2; init x = 1", "assigned twice"),
            ("vars x rules init x in [3, 1]", "no initial value of `x`"),
            ("vars x rules init x = 1, x = 2", "constrained twice"),
            ("vars x y rules init x = 1 y = 2", "found `y`"),
        ],
    );
}

#[test]
fn lola_adds_up_and_does_not_enforce_safe() {
    let cycle = sample("cycle.lola");
    assert_eq!(
        lines(&cycle),
        [
            r#"counters wait = 3, café = 0, 7 = 1, "a.b[1]" = 0"#,
            r#"wait -= 2, café += 1, 7 -= 1, "a.b[1]" += 3  # go"#,
            "café -= 1  # back",
        ]
    );
    assert_eq!([cycle.system.rules[0].line, cycle.system.rules[1].line], [4, 7]);
    assert!(cycle.notes.iter().all(|note| note.kind == NoteKind::Ignored));
    assert_refused(
        Format::Lola,
        &[
            ("PLACE wait; MARKING wiat;", "unknown place `wiat`; did you mean `wait`?"),
            ("PLACE p, p; MARKING;", "declared twice"),
            ("SORT s = [1, 2]; PLACE p: s;", "coloured"),
            ("PLACE p; /* MARKING;", "not closed"),
            ("PLACE p; MARKING p; TRANSITION t CONSUME p;", "expected `PRODUCE`"),
        ],
    );
}

#[test]
fn a_comment_in_braces_ends_where_lola_ends_it() {
    for (marking, tokens, warns) in [
        ("p: 1 { one }, q: 5 { five }\n;", "p = 1, q = 0", true),
        ("p { a } b }\n, q;", "p = 1, q = 1", true),
        ("p { a { b }\n, q; { c } /* d */ { e }", "p = 1, q = 1", false),
        ("p /* { */, q /* } { } */;", "p = 1, q = 1", false),
        // LoLA refuses these two.
        ("{ one } p, q; { five }", "p = 1, q = 1", false),
        ("p { a { b }\n c }, q;", "p = 1, q = 1", false),
    ] {
        let net = model(Format::Lola, &format!("PLACE p, q;\nMARKING {marking}"));
        assert_eq!(lines(&net), [format!("counters {tokens}")], "{marking}");
        assert_eq!(net.notes.iter().any(|it| it.message.contains("line 2")), warns, "{marking}");
    }
}

#[test]
fn names_that_look_the_same_are_one_unless_declared_apart() {
    let spell = |text: &str| text.replace('A', "re\u{e7}u").replace('B', "rec\u{327}u");
    for (format, text) in [
        (Format::Pvas, "counters A = 1\nstart A\nB -> A : B -= 1"),
        (Format::Spec, "vars B rules true -> A' = B - 1; init A = 1"),
        (Format::Net, "pl A (1) tr t B ->"),
    ] {
        let system = model(format, &spell(text)).system;
        assert_eq!([system.counters.len(), system.states.len()], [1, 1], "{text}");
        assert_eq!(plain::search(&system, 9).configurations, 2, "{text}");
    }
    let apart = model(Format::Pvas, &spell("counters A, B\nstart p\np -> p : B += 1")).system;
    assert_eq!(apart.rules[0].updates[0].counter.index(), 1);
}

#[test]
fn tina_sums_its_declarations() {
    let timed = sample("timed.net");
    assert_eq!(
        lines(&timed),
        [
            r#"counters wait = 3, "a {b}" = 0, stop = 0, café = 1"#,
            r#"wait -= 2, "a {b}" >= 1, stop <= 1999, café += 1  # go"#,
            "café >= 2, café -= 1  # back",
        ]
    );
    assert!(timed.is_relaxed());
    assert_eq!(model(Format::Net, "pl cafe\u{301} (1)").system.counters[0].name, "cafe\u{301}");
    assert!(!model(Format::Net, "tr t [0,w[ p -> p pl p (1)").is_relaxed());
    assert_refused(
        Format::Net,
        &[
            ("tr t p q", "expected `->`"),
            ("tr t -> p?1", "only an arc from a place"),
            ("pl {p", "no closing brace"),
            ("pl p (x)", "found `x`"),
        ],
    );
}

#[test]
fn a_program_in_the_style_of_c_is_known_and_told_of_its_directives() {
    let text = b"#include <assert.h>\nvoid main(void) { }\n";
    let program = pvas_formats::read(text, "-", &Default::default()).unwrap();
    assert_eq!(program.format, Format::Prog);
    assert!(program.notes[0].message.starts_with("line 1: `#include` is read as a comment"));
}
