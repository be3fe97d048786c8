//! The strategies for queries on random formulas and random small systems, against plain search.

mod workflows;

use std::sync::Arc;

use fastrand::Rng;
use pvas_certificate::{Certificate, Reply, reply};
use pvas_families::{Random, plain};
use pvas_model::{
    Condition, Configuration, Counter, CounterId, Int, Query, Rule, RuleId, StateId, Sum, System,
    Updates, Value, evaluate,
};
use pvas_solver::{Analysis, Question, Request};

/// The replies, once their certificate has passed the checker again, through JSON.
fn ask(
    system: &System,
    queries: &[Query],
    strategy: Option<&'static str>,
    work: u64,
) -> Vec<Reply> {
    let mut request = Request::new(Question::Query(queries.to_vec()));
    (request.strategy, request.limits.work) = (strategy, Some(work));
    let outcome = Analysis::new(system, request).unwrap().run();
    assert_eq!(outcome.fault, None, "{system:?}");
    if !outcome.certificate.claims.is_empty() {
        let certificate = Certificate::from_json(&outcome.certificate.to_json()).unwrap();
        assert_eq!(certificate.verify(system), Ok(()), "{system:?} {queries:?}");
    }
    queries.iter().map(|query| reply(query, &outcome.known)).collect()
}

fn sum(rng: &mut Rng, system: &System) -> Sum {
    let count = system.counters.len();
    let term = |at| {
        (rng.usize(..count) < 2)
            .then(|| (CounterId::new(at), rng.choice([-2, -1, 1, 1, 1, 3]).unwrap().into()))
    };
    (0..count).filter_map(term).collect()
}

fn condition(rng: &mut Rng, system: &System, depth: u32) -> Condition {
    match rng.u32(if depth == 0 { 0..6 } else { 4..12 }) {
        0 => Condition::At(vec![StateId::new(rng.usize(..system.states.len()))]),
        1 if !system.rules.is_empty() => {
            Condition::Fireable(vec![RuleId::new(rng.usize(..system.rules.len()))])
        }
        1..5 => Condition::AtLeast(sum(rng, system), rng.i32(-3..5).into()),
        5 => Condition::Stuck,
        6 | 7 => Condition::Not(Box::new(condition(rng, system, depth - 1))),
        kind => {
            let parts = (0..rng.u32(2..4)).map(|_| condition(rng, system, depth - 1)).collect();
            if kind == 8 { Condition::Any(parts) } else { Condition::All(parts) }
        }
    }
}

/// A net whose transitions mostly keep the number of tokens, with some tests of both kinds.
fn net(rng: &mut Rng) -> System {
    let (places, states) = (rng.usize(2..7), rng.choice([1, 1, 3]).unwrap());
    let counter = |at| Counter::new(format!("p{at}"), rng.choice([0, 0, 1, 1, 2]).unwrap().into());
    let counters = (0..places).map(counter).collect();
    let count = rng.usize(1..9);
    let rule = |_| {
        let mut parts = Updates::default();
        for _ in 0..rng.u32(1..3) {
            let weight = Int::from(rng.choice([1, 1, 1, 2]).unwrap());
            let [from, to] = [(); 2].map(|()| CounterId::new(rng.usize(..places)));
            match rng.u32(..12) {
                0 => parts.at_most(from, weight - Int::ONE).take(to, Int::ONE),
                1 => parts.take(from, weight).add(to, Int::ONE),
                _ => parts.take(from, weight.clone()).add(to, weight),
            };
        }
        let [from, to] = [(); 2].map(|()| StateId::new(rng.usize(..states)));
        Rule { from, to, updates: parts.finish(), ..Rule::default() }
    };
    let rules = (0..count).map(rule).collect();
    System {
        counters,
        rules,
        states: (0..states).map(|at| format!("s{at}")).collect(),
        ..System::default()
    }
}

/// Holds the replies against plain search, and returns how many are whole and how many there are.
fn compare(system: &System, rng: &mut Rng, strategy: Option<&'static str>) -> [usize; 2] {
    let mut seen: Vec<Configuration> = Vec::new();
    let is_complete = plain::visit(system, 2000, |it| seen.push(it.clone()))
        && system.counters.iter().all(|it| !it.open);
    let mut queries: Vec<Query> =
        (0..5).map(|_| Query::Possibly(Arc::new(condition(rng, system, 3)))).collect();
    queries.push(Query::Never(Arc::new(Condition::Stuck)));
    queries.push(Query::Max(sum(rng, system), Int::ZERO));
    queries.push(Query::Each(Condition::each_fireable(system)));
    let replies = ask(system, &queries, strategy, if is_complete { 20_000_000 } else { 1_000_000 });
    let agrees = |goal: &Condition, is_reached: Option<bool>| {
        let is_seen = seen.iter().any(|at| goal.holds(system, at));
        is_reached.is_none_or(|it| it == is_seen || (it && !is_complete))
    };
    for (query, reply) in queries.iter().zip(&replies) {
        let is_right = match query {
            Query::Possibly(goal) => agrees(goal, reply.holds),
            Query::Never(goal) => agrees(goal, reply.holds.map(|it| !it)),
            Query::Max(sum, _) => {
                let most = seen.iter().map(|at| evaluate(sum, &at.counters)).max().unwrap();
                reply.at_most.as_ref().is_none_or(|it| *it >= most)
                    && (!is_complete || reply.at_least <= Some(Value::Finite(most)))
            }
            Query::Each(goals) => goals.iter().enumerate().all(|(at, goal)| {
                agrees(goal, (!reply.open.contains(&at)).then(|| !reply.never.contains(&at)))
            }),
            Query::Sound(_) => unreachable!(),
        };
        assert!(is_right, "{strategy:?} gives {reply:?} for {query:?} on {system:?}");
    }
    let counted = replies.iter().filter(|_| is_complete);
    [counted.clone().filter(|it| it.is_whole).count(), counted.count()]
}

/// The share of whole replies, in per cent, on the systems that plain search can finish.
fn share(seeds: u64, strategy: Option<&'static str>, system: impl Fn(&mut Rng) -> System) -> usize {
    let each = (0..seeds)
        .map(Rng::with_seed)
        .map(|mut rng| compare(&system(&mut rng), &mut rng, strategy));
    let [whole, all] = each.fold([0; 2], |sum, it| [sum[0] + it[0], sum[1] + it[1]]);
    100 * whole / all
}

#[test]
fn the_race_settles_every_query_on_finite_nets() {
    assert_eq!(share(150, None, net), 100);
}

#[test]
fn the_list_of_markings_and_the_observer_each_settle_them_alone() {
    assert_eq!(share(150, Some("listing"), net), 100);
    assert_eq!(share(100, Some("observer"), net), 100);
}

#[test]
fn the_state_equation_settles_most_alone() {
    let share = share(400, Some("cases"), net);
    assert!(share >= 85, "{share}");
}

#[test]
fn systems_with_a_stack_resets_or_many_initial_values_agree_too() {
    let system = |rng: &mut Rng| {
        let [open, zero_tests, resets] = [(); 3].map(|()| rng.u32(..4) == 0);
        let random = Random {
            counters: Some(rng.usize(1..4)),
            open,
            zero_tests,
            resets,
            ..Random::default()
        };
        random.system(rng.u64(..))
    };
    let share = share(120, None, system);
    assert!(share >= 90, "{share}");
}

#[test]
fn the_state_equation_sees_remainders() {
    // Tokens go round a ring in threes, so no pile of 3n + 1 is ever empty.
    let pile = CounterId::new;
    let mut system = net(&mut Rng::with_seed(0));
    system.counters = (0..4).map(|at| Counter::new(format!("p{at}"), 3001.into())).collect();
    let pass = |at| {
        let updates = Updates::default()
            .take(pile(at), 3.into())
            .change(pile((at + 1) % 4), 3.into())
            .finish();
        Rule { from: system.start, to: system.start, updates, ..Rule::default() }
    };
    system.rules = (0..4).map(pass).collect();
    let holds = |least: i32| {
        Query::Possibly(Arc::new(Condition::AtLeast(vec![(pile(0), Int::ONE)], least.into())))
    };
    let replies = ask(&system, &[holds(12_001), holds(12_002)], Some("cases"), 1 << 22);
    assert_eq!([replies[0].holds, replies[1].holds], [Some(true), Some(false)]);
}

#[test]
fn an_edge_that_would_pump_is_buried() {
    // b gets a second token only if a has 3 while b has one, and there are just 3 in all.
    let [a, b, c] = [0, 1, 2].map(CounterId::new);
    let mut system = net(&mut Rng::with_seed(0));
    system.counters =
        [("a", 3), ("b", 0), ("c", 0)].map(|it| Counter::new(it.0, it.1.into())).into();
    let updates = [
        Updates::default().take(a, 3.into()).add(b, Int::ONE).add(c, 2.into()).finish(),
        Updates::default().take(b, Int::ONE).add(a, Int::ONE).finish(),
        Updates::default().take(c, Int::ONE).add(a, Int::ONE).finish(),
        Updates::default().take(b, 2.into()).add(b, 3.into()).finish(),
    ];
    let rule = |updates| Rule { from: system.start, to: system.start, updates, ..Rule::default() };
    system.rules = updates.map(rule).into();
    let pumps = Query::Possibly(Arc::new(Condition::Fireable(vec![RuleId::new(3)])));
    assert_eq!(ask(&system, &[pumps], Some("dead edges"), 1 << 22)[0].holds, Some(false));
}

#[test]
fn burying_edges_alone_settles_some_and_none_wrongly() {
    assert!(share(150, Some("dead edges"), net) > 0);
}
