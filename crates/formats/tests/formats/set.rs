//! Other initial values than the file's own.

use pvas_families::plain;
use pvas_formats::{Format, Model, ReadError, ReadOptions, read};
use pvas_model::Int;

use crate::{lines, model, samples};

fn with(name: &str, text: &str, values: &[(&str, i64)]) -> Result<Model, ReadError> {
    let mut options = ReadOptions::default();
    options.set = values.iter().map(|&(name, value)| (name.into(), value.into())).collect();
    read(text.as_bytes(), name, &options)
}

#[test]
fn every_format_takes_a_value_and_keeps_the_rest() {
    for (name, text) in samples() {
        let mut expected = with(&name, &text, &[]).unwrap().system;
        let counter = &mut expected.counters[0];
        (counter.initial, counter.open) = (9.into(), false);
        let model = with(&name, &text, &[(&counter.name, 9)]).unwrap();
        assert_eq!(model.system, expected, "{name}");
        assert!(model.grammar.is_none_or(|it| it.counters == expected.counters), "{name}");
    }
    let text = "const n = 2; counter x = n + 1; proc main() { }";
    let program = with("a.prog", text, &[("n", 5)]).unwrap();
    assert_eq!(program.system.counters[0].initial, 6.into());
    assert_eq!(program.set, [("n".into(), 5.into())]);
}

#[test]
fn a_place_goes_by_its_name_and_keeps_its_capacity() {
    let text = "<net><place id='p' name='free' capacity='3'/><place id='q' name='twin'/>\
                <place id='r' name='twin'/></net>";
    let net = with("a.pnml", text, &[("p", 1), ("free", 2)]).unwrap();
    assert_eq!(lines(&net)[..1], ["counters p = 2  # free"]);
    assert_eq!(net.system.counters[3].initial, Int::ONE);
    assert_eq!(net.set, [("p".into(), 2.into())]);
    assert!(net.notes.is_empty());
    assert_eq!(net.counter("free").unwrap().index(), 0);
    for (value, words) in [
        (("fre", 1), "cannot set `fre`: unknown place `fre`; did you mean `free`?"),
        (("room in p", 1), "unknown place"),
        (("twin", 1), "use an id, such as `q` or `r`"),
        (("p", -1), "cannot start below 0"),
        (("p", 4), "its capacity is 3"),
    ] {
        let error = with("a.pnml", text, &[value]).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn a_range_reaches_just_what_its_values_reach() {
    let rules = [
        "a >= 1 -> a' = a - 1, c' = c + 1;",
        "a = 0, b >= 1 -> b' = b - 1, c' = c + 2;",
        "b >= 1, c >= 1 -> a' = 0, b' = b - 1;",
        "a in [1, 1], b = 2 -> b' = 0, c' = c + 5;",
        "a >= 2, b >= 2 -> a' = a - 2, b' = b + 1;",
    ];
    for chosen in 0..32 {
        let rules: String = (0..5).filter(|it| chosen >> it & 1 == 1).map(|it| rules[it]).collect();
        let text = format!("vars a b c rules {rules} init a in [1, 3], b <= 2, c = 0");
        let mut greatest = vec![Int::ZERO; 3];
        for (a, b) in (0..9).map(|it| (1 + it / 3, it % 3)) {
            let one = with("a.spec", &text, &[("a", a), ("b", b)]).unwrap();
            assert_eq!(one.system.counters.len(), 3);
            let found = plain::search(&one.system, 10_000).greatest;
            greatest = greatest.into_iter().zip(found).map(|(a, b)| a.max(b)).collect();
        }
        let all = plain::search(&model(Format::Spec, &text).system, 10_000);
        assert!(all.complete);
        assert_eq!(all.greatest[..3], greatest, "{text}");
    }
}
