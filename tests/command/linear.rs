//! What is said and shown of polyhedra and of runs with parameters. The certificates are stored
//! ones, so that no test depends on which proof the solver finds.

use pvas::{Answer, Certificate, Int, Model, Options, Step};

use crate::shell::{Shell, in_repository};

fn answer(model: &str, question: &str) -> Answer {
    let path = in_repository("tests/stored").join(model);
    let certificate = Certificate::open(path.with_added_extension(format!("{question}.json")));
    let proved = Model::open(path).unwrap().verify(&certificate.unwrap(), &Options::new());
    proved.unwrap().to_answer()
}

#[track_caller]
fn assert_says(answer: &Answer, sentence: &str) {
    let rows = answer.explain().into_iter();
    let lines = Vec::from_iter(rows.flat_map(|row| [vec![row.why], row.details].concat()));
    assert!(lines.iter().any(|line| line == sentence), "{lines:#?}");
}

#[test]
fn polyhedra_are_told_by_their_sums_their_barriers_and_their_calls() {
    let slots = answer("slots.prog", "cover");
    assert_says(&slots, "no assertion can fail");
    assert_says(&slots, "a call of work does not raise held, and leaves free as it was");
    assert_says(&answer("slots.prog", "bounds"), "free + call depth <= 1000000001 at every call");
    assert_says(&slots, "held = 0 at main:15");
    let large = answer("large.pvas", "bounds");
    assert_says(&large, "the run from a push of g1 to its pop takes x to at most 2*x + 3");
    let double = answer("double.pvas", "vary");
    assert_says(&double, "2*x + 2 for every initial x");
    assert_says(&double, "x + 2*stack height <= 2*initial x + 2 throughout");
}

#[test]
fn a_scheme_without_a_bound_is_told_by_its_loops_and_can_be_played() {
    let loops =
        "n + 1 rounds of line 3, then n + 1 rounds of line 5, then 2*n + 1 rounds of line 7";
    assert_says(&answer("relay.pvas", "bounds"), &format!("z reaches any large n by {loops}"));

    let shell = Shell::new().with_copy("tests/stored");
    let show = |command| {
        let files = "stored/relay.pvas --certificate stored/relay.pvas.bounds.json";
        shell.expect(0, &format!("pvas {command} {files}"))
    };
    let csv = show("run --rounds 1000000000000 --steps 50 --csv").out;
    assert!(csv.ends_with(",last,0,1,2000000000001,0,\n"), "{csv}");
    show("draw --to dot").prints("Pump 3 of 3. Each round of u adds 1 to z");
    show("report").prints("<option>A pump for z</option>").prints(loops);
}

/// The number of rules that `steps` fire, where `i` is the number of the round around them.
fn length(steps: &[Step], i: &Int) -> Int {
    let factor = |word: &str| if word == "i" { i.clone() } else { word.parse().unwrap() };
    let product = |term: &str| term.split('*').map(factor).fold(Int::ONE, |all, it| all * it);
    let length = |step: &Step| match step {
        Step::Repeat { times, steps, round, .. } => {
            let times = times.finite().unwrap();
            let ends = if round.is_some() {
                [Int::ZERO, times - Int::ONE]
            } else {
                [i.clone(), i.clone()]
            };
            // The lengths of the rounds are an arithmetic series.
            (ends.iter().map(|i| length(steps, i)).sum::<Int>() * times).div_floor(&2.into())
        }
        Step::Vary { times, steps, .. } => {
            times.split(" + ").map(product).sum::<Int>() * length(steps, i)
        }
        _ => Int::ONE,
    };
    steps.iter().map(length).sum()
}

#[test]
fn a_witness_whose_inner_counts_change_lists_them_as_formulas() {
    let witness = answer("large.pvas", "cover").witness(1000).unwrap();
    assert_eq!(witness.last[0].1.to_string(), "2000000000003");
    assert!(!witness.is_cut && format!("{:?}", witness.steps).contains("Vary"));
    assert_eq!(Some(length(&witness.steps, &Int::ZERO)), witness.length);
}
