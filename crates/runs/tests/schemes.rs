//! Runs with parameters against their plain unrolling.

use fastrand::Rng;
use pvas_certificate::{Aim, Formula, Linear, Loop, Quantity, Round, Scheme, Schemes, Step};
use pvas_model::{
    Configuration, Counter, CounterId, EdgeId, Int, Rule, RuleId, SymbolId, System, Updates,
};
use pvas_runs::{Source, Witness, WitnessError};

const X: Quantity = Quantity::Counter(CounterId(0));
/// The variable for the number of the outermost round.
const OUTER: usize = 5;

/// Its rules add 1 to x, add 2 to y, reset y, push A, pop A and push B.
fn system() -> System {
    let rule = |updates: &mut Updates| Rule { updates: updates.finish(), ..Rule::default() };
    let push = |symbol| Rule { push: vec![SymbolId(symbol)].into(), ..Rule::default() };
    let rules = vec![
        rule(Updates::default().add(CounterId(0), 1.into())),
        rule(Updates::default().add(CounterId(1), 2.into())),
        rule(Updates::default().reset(CounterId(1))),
        push(0),
        Rule { pop: Some(SymbolId(0)), ..Rule::default() },
        push(1),
    ];
    let counters = ["x", "y"].map(|name| Counter::new(name, Int::ZERO)).into();
    let (states, symbols) = (vec!["q".into()], vec!["A".into(), "B".into()]);
    System { counters, states, symbols, rules, ..System::default() }
}

fn edge(id: u32) -> Step {
    Step::Edge(EdgeId(id))
}

fn nest(times: Linear, [down, body, up]: [Vec<Step>; 3]) -> Step {
    let round = |steps: Vec<Step>| {
        let count = |id| Int::from(steps.iter().filter(|step| **step == edge(id)).count());
        Round { shift: vec![(Quantity::Height, count(3) - count(4))], steps }
    };
    Step::Loop(Box::new(Loop { times, down: round(down), body, up: round(up) }))
}

fn repeat(times: Linear, steps: Vec<Step>) -> Step {
    nest(times, [steps, vec![], vec![]])
}

fn schemes(aim: Aim, runs: Vec<Vec<Step>>) -> Schemes {
    let runs = runs.into_iter().map(|steps| Scheme { initial: vec![], steps }).collect();
    Schemes { varied: vec![], modulus: Int::ONE, aim, runs, refutations: vec![] }
}

fn unroll<'a>(
    system: &'a System,
    schemes: &'a Schemes,
    rounds: i64,
) -> Result<Witness<'a>, WitnessError> {
    Witness::new(system, Source::Schemes(schemes), &rounds.into(), &[])
}

/// Steps inside `depth` rounds. If they must be `level`, they pop all that they push.
fn random_steps(rng: &mut Rng, depth: usize, room: usize, level: bool) -> Vec<Step> {
    let step = |_| {
        if room == 0 || rng.bool() {
            let id = [0, 1, 1, 2, 3, 5][rng.usize(..if level { 4 } else { 6 })];
            // A loop without a shift hides the gain, so that a later reset breaks no promise.
            return if id == 1 { repeat(Int::ONE.into(), vec![edge(1)]) } else { edge(id) };
        }
        let mut times = Linear::from(Int::from([0, 1, 5, 6][rng.usize(..4)]));
        if depth > 0 {
            let round = Linear::variable(OUTER + rng.usize(..depth));
            times = match rng.u8(..4) {
                0 => times,
                1 => &Linear::from(Int::from(6)) - &round,
                _ => round + &Int::from(rng.u32(..2)),
            };
        }
        let is_call = rng.bool();
        let mut lists = [depth + 1, depth, depth + 1]
            .map(|depth| random_steps(rng, depth, room - 1, level || is_call));
        if is_call {
            lists[0].push(edge(3));
            lists[2].insert(0, edge(4));
        }
        nest(times, lists)
    };
    let length = 1 + depth % 2 + usize::from(room > 1);
    (0..length).map(step).collect()
}

fn flatten(steps: &[Step], around: &[i64], rules: &mut Vec<RuleId>) {
    for step in steps {
        match step {
            Step::Edge(edge) => rules.push(RuleId(edge.0)),
            Step::Loop(it) => {
                let times = it.times.evaluate(|at| around[at - OUTER].into()).to_i64().unwrap();
                (0..times).for_each(|at| flatten(&it.down.steps, &[around, &[at]].concat(), rules));
                flatten(&it.body, around, rules);
                (0..times).for_each(|at| flatten(&it.up.steps, &[around, &[at]].concat(), rules));
            }
        }
    }
}

#[test]
fn steps_and_jumps_agree_with_plain_unrolling() {
    let (system, mut long) = (system(), 0);
    for seed in 0..600 {
        let mut rng = Rng::with_seed(seed);
        let schemes = schemes(Aim::Target(0), vec![random_steps(&mut rng, 0, 3, false)]);
        let witness = match unroll(&system, &schemes, 1) {
            Err(WitnessError::NoScheme) => continue,
            witness => witness.unwrap(),
        };
        let mut rules = Vec::new();
        flatten(&schemes.runs[0].steps, &[], &mut rules);
        assert_eq!(witness.length(), rules.len().into(), "seed {seed}");
        assert!(witness.walk().take(300).eq(rules.iter().copied().take(300)), "seed {seed}");
        long += usize::from(rules.len() > 100);
        let (mut plain, mut jumper) = (Configuration::initial(&system), witness.walk());
        for (done, rule) in (1..).zip(&rules) {
            assert!(plain.fire(&system.rules[rule.index()]), "seed {seed}");
            if done == rules.len() || rng.usize(..rules.len()) < 5 {
                jumper.jump_to(&done.into());
                assert_eq!(jumper.counters(), plain.counters, "seed {seed}");
                assert_eq!(*jumper.height(), plain.stack.len().into(), "seed {seed}");
                assert!(plain.stack.ends_with(&jumper.top(64)), "seed {seed}");
                assert_eq!(jumper.clone().next(), rules.get(done).copied(), "seed {seed}");
            }
        }
    }
    assert!(long > 100, "only {long} long runs");
}

#[test]
fn rounds_that_each_have_another_count_are_summed() {
    let (system, n) = (system(), Int::from(10i128.pow(30)));
    let inner = nest(Linear::variable(OUTER), [vec![edge(3)], vec![], vec![edge(4), edge(0)]]);
    let schemes = schemes(Aim::Target(0), vec![vec![repeat(n.clone().into(), vec![inner])]]);
    let witness = unroll(&system, &schemes, 1).unwrap();
    let triangle = |n: &Int| (n * (n - Int::ONE)).div_floor(&2.into());
    assert_eq!(witness.length(), triangle(&n) * Int::from(3));
    assert_eq!(witness.end().configuration.counters, [triangle(&n), Int::ZERO]);
    // The deepest point of round k.
    let k = Int::from(10i128.pow(29));
    let deepest = witness.at(&(triangle(&k) * Int::from(3) + &k));
    assert_eq!(deepest.configuration.counters[0], triangle(&k));
    assert_eq!((deepest.height, deepest.configuration.stack.len()), (k, 64));
}

/// A loop of `times` rounds that each add 1 to x.
fn count(times: Linear) -> Step {
    let down = Round { steps: vec![edge(0)], shift: vec![(X, Int::ONE)] };
    Step::Loop(Box::new(Loop { times, down, ..Loop::default() }))
}

#[test]
fn a_scheme_for_every_value_is_a_pump() {
    let steps = vec![edge(1), count(Linear::variable(0))];
    let (system, schemes) = (system(), schemes(Aim::Unbounded(X), vec![steps]));
    let witness = unroll(&system, &schemes, 7).unwrap();
    assert_eq!(witness.end().configuration.counters, [7.into(), 2.into()]);
    assert_eq!(witness.pumps()[0].gains, [(CounterId(0), Int::ONE)]);
    assert_eq!(witness.phase(&3.into()).unwrap().to_string(), "u 3");
}

#[test]
fn a_formula_is_unrolled_by_the_scheme_that_fits_the_initial_value() {
    let (mut system, x) = (system(), Linear::variable(1));
    let twice = Formula(vec![vec![(&Linear::variable(0) * &Int::from(2), Int::ONE)]]);
    let runs = vec![vec![count(Int::from(4).into())], vec![edge(1), count(x)]];
    let schemes = Schemes { varied: vec![CounterId(0)], ..schemes(Aim::AtLeast(X, twice), runs) };
    for (initial, end) in [(3, [7, 0]), (9, [18, 2])] {
        system.counters[0].initial = initial.into();
        assert_eq!(
            unroll(&system, &schemes, 1).unwrap().end().configuration.counters,
            end.map(Int::from)
        );
    }
}

#[test]
fn a_nest_that_is_too_deep_to_sum_is_refused() {
    let wrap = |inner, depth| repeat(Linear::variable(OUTER + depth), vec![inner]);
    let nest = |depth: usize| {
        let steps = vec![(0..depth).rev().fold(edge(0), wrap)];
        schemes(Aim::Target(0), vec![vec![repeat(Int::from(100).into(), steps)]])
    };
    // There are C(100, 5) ways to pick five falling numbers.
    assert_eq!(unroll(&system(), &nest(4), 1).unwrap().length(), 75_287_520.into());
    assert!(matches!(unroll(&system(), &nest(15), 1), Err(WitnessError::Rejected(_))));
}
