//! Each family has the answers that its construction promises.

use pvas_families::plain::{Found, search, visit};
use pvas_families::{Random, generate, random_grammar};
use pvas_model::{CounterId, Int, System, Target};

fn model(command: &str, seed: u64) -> System {
    let words: Vec<_> = command.split(' ').collect();
    let system = generate(words[0], &words[1..], seed).unwrap();
    assert_eq!(system.validate(), Ok(()));
    system
}

fn explored(command: &str, seed: u64) -> Found {
    search(&model(command, seed), 5000)
}

#[test]
fn double_reaches_twice_its_input_and_two() {
    for n in [0, 1, 5, 20] {
        let found = explored(&format!("double {n}"), 0);
        assert_eq!((found.complete, found.height), (true, n));
        assert_eq!(found.greatest, [Int::from(2 * n + 2)]);
    }
}

#[test]
fn ackermann_reaches_the_ackermann_function() {
    for (arguments, value) in [("0 4", 5), ("1 3", 5), ("2 3", 9), ("3 1", 13)] {
        let found = explored(&format!("ackermann {arguments}"), 0);
        assert_eq!((found.complete, found.greatest), (true, vec![value.into()]));
    }
}

#[test]
fn subset_sum_is_unbounded_just_if_it_has_a_solution() {
    for goal in 0..40 {
        let solvable = [0, 3, 5, 7, 8, 10, 12, 15].contains(&goal);
        assert_eq!(explored(&format!("subset-sum 3,5,7 {goal}"), 0).complete, !solvable);
    }
    for seed in 0..5 {
        assert!(explored("subset-sum 6 no", seed).complete);
        assert!(!explored("subset-sum 6 yes", seed).complete);
    }
}

#[test]
fn a_program_gains_only_through_its_leak() {
    assert_eq!(model("program 1000", 0).rules.len(), 6998);
    let found = explored("program 3", 1);
    assert_eq!((found.complete, found.greatest), (true, vec![3.into()]));
    assert!(explored("program 3 leak", 1).greatest[0] > 3.into());
}

#[test]
fn random_models_are_well_formed_and_fixed_by_their_seed() {
    for seed in 0..300 {
        for command in ["random", "random 0 targets", "random 7 open targets zero-tests resets"] {
            assert_eq!(model(command, seed), model(command, seed));
        }
        assert!(!model("random net", seed).has_stack());
        assert!(random_grammar(2, seed).is_well_formed());
    }
}

#[test]
fn all_four_kinds_of_growth_are_common() {
    let mut kinds = [0; 4];
    for seed in 0..200 {
        let system = Random::default().system(seed);
        let (near, far) = (search(&system, 150), search(&system, 1500));
        let (counters, stack) = (near.greatest != far.greatest, near.height != far.height);
        kinds[2 * usize::from(counters) + usize::from(stack)] += 1;
    }
    assert!(kinds.iter().all(|&count| count >= 20), "{kinds:?}");
}

#[test]
fn the_search_reports_its_limit_targets_and_open_counters() {
    let mut system = model("double 1", 0);
    let at_least = |least: i32| Target::new(None, vec![(CounterId(0), least.into())]);
    system.targets = vec![at_least(4), at_least(5)];
    let all = search(&system, 100);
    assert_eq!(all.met, [true, false]);
    assert!(visit(&system, all.configurations, |_| ()));
    assert!(!visit(&system, all.configurations - 1, |_| ()));
    system.counters[0].open = true;
    let open = search(&system, 100);
    assert_eq!((open.complete, open.met), (false, vec![true, true]));
}

#[test]
fn bad_arguments_are_named() {
    for (name, arguments, message) in [
        ("triple", &["1"][..], "there is no family \"triple\"; the families are double, "),
        ("double", &[], "the arguments of `double` are N"),
        ("double", &["-1"], "N may not be negative"),
        ("double", &["five"], "N: expected a whole number"),
        ("ackermann", &["99999999999999999999", "1"], "M must be between 0 and 100000"),
        ("program", &["0"], "N must be between 1 and 1000000"),
        ("program", &["5", "leek"], "the arguments of `program` are N [leak]"),
        ("subset-sum", &["1,,2", "3"], "WEIGHT: expected a whole number"),
        ("subset-sum", &["1,2"], "the arguments of `subset-sum` are"),
        ("random", &["net", "words"], "the arguments of `random` are"),
    ] {
        let error = generate(name, arguments, 0).unwrap_err().to_string();
        assert!(error.starts_with(message), "{error}");
    }
}
