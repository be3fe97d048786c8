//! Replays the pattern of a sample, with each loop repeated as often as it can be.
//!
//! That finds the runs in which an inner loop has another count in each round of an outer one. If
//! those counts rise or fall evenly, the replay leaps to the last such round; else it goes on
//! round by round, up to a limit.

use pvas_certificate::{Aim, Linear, Loop, Proof, Round, Scheme, Step, Subject};
use pvas_model::{Int, Machine};
use pvas_runs::Counts;

use super::sample::{Goal, Sample};
use super::sketch::{alone, as_run, unbounded};
use super::steps::{advance, looped, recounted, shifted, tested};
use crate::vector::cost;
use crate::{Meter, Work};

/// The most rounds of one loop that are played one by one.
const ROUNDS: usize = 5000;
/// The most rounds by which a loop stops short, to leave something for what follows it.
const SPARE: i32 = 3;

/// Rounds of one loop that are alike, and their number; `None` for no end.
type Stretch = (Round, Option<Int>);

struct Player<'a, 'm, 'n> {
    machine: &'a Machine,
    tested: Vec<bool>,
    /// The variable that numbers the rounds of an outermost loop.
    index: usize,
    /// The position of the quantity that is wanted, if any.
    wanted: Option<usize>,
    /// The count of a loop that has no end.
    plenty: Int,
    /// Whether the run has come to a loop that raises what is wanted for ever. It ends there.
    is_endless: bool,
    meter: &'m mut Meter<'n>,
}

fn is_flat(round: &Round) -> bool {
    round.steps.iter().all(|it| matches!(it, Step::Edge(_)))
}

/// The counts of the loops in `steps`, if none stands in a round of another.
fn counts<'a>(steps: &'a mut [Step], found: &mut Vec<&'a mut Linear>) -> bool {
    steps.iter_mut().all(|step| {
        let Step::Loop(it) = step else { return true };
        let Loop { times, down, body, up } = &mut **it;
        found.push(times);
        is_flat(down) && is_flat(up) && counts(body, found)
    })
}

/// The steps with all counts taken out, and those counts.
fn apart(steps: &[Step]) -> Option<(Vec<Step>, Vec<Int>)> {
    let (mut shape, mut found) = (steps.to_vec(), Vec::new());
    let numbers = counts(&mut shape, &mut found)
        .then(|| found.into_iter().map(|it| std::mem::take(it).constant).collect())?;
    Some((shape, numbers))
}

fn less(a: &[Int], b: &[Int]) -> Vec<Int> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

impl Player<'_, '_, '_> {
    fn skip(&self, values: &mut [Int], round: &Round, times: &Int) {
        for (of, by) in &round.shift {
            values[of.position(self.machine.dimension())] += &(by * times);
        }
    }

    /// By how much each condition holds in round `number` of a loop that begins with `values`.
    fn slacks(&self, round: &Round, values: &[Int], number: &Int, slacks: &mut Vec<Int>) {
        let mut now = values.to_vec();
        self.skip(&mut now, round, number);
        let mut promised = now.clone();
        self.skip(&mut promised, round, &Int::ONE);
        self.follow(&round.steps, &mut now, number, slacks);
        for (at, over) in less(&now, &promised).into_iter().enumerate() {
            slacks.extend(self.tested[at].then(|| -&over).into_iter().chain([over]));
        }
    }

    fn follow(&self, steps: &[Step], now: &mut [Int], number: &Int, slacks: &mut Vec<Int>) {
        for step in steps {
            let it = match step {
                Step::Edge(edge) => {
                    advance(self.machine, *edge, now, slacks);
                    continue;
                }
                Step::Loop(it) => it,
            };
            let times = it.times.evaluate(|_| number.clone());
            slacks.push(&times - Int::ONE);
            for (part, then) in [(&it.down, &it.body[..]), (&it.up, &[])] {
                for number in [Int::ZERO, &times - Int::ONE] {
                    self.slacks(part, now, &number, slacks);
                }
                self.skip(now, part, &times);
                self.follow(then, now, number, slacks);
            }
        }
    }

    /// How often `round` can be repeated from `values`. Every slack is linear in the round.
    fn most(&self, round: &Round, values: &[Int]) -> Option<Int> {
        let [first, second] = [Int::ZERO, Int::ONE].map(|number| {
            let mut slacks = Vec::new();
            self.slacks(round, values, &number, &mut slacks);
            slacks
        });
        let rounds = |(first, second): (&Int, &Int)| match first - second {
            _ if first.is_negative() => Some(Int::ZERO),
            fall => fall.is_positive().then(|| first.div_floor(&fall) + Int::ONE),
        };
        first.iter().zip(&second).filter_map(rounds).min()
    }

    /// The round that goes on as the last three did, which began with the values given.
    fn trend(&self, played: &[(Vec<Step>, Vec<Int>)], now: &[Int]) -> Option<Round> {
        let [.., a, b, c] = played else { return None };
        let [(first, a_counts), (second, b_counts), (mut shape, last)] =
            [apart(&a.0)?, apart(&b.0)?, apart(&c.0)?];
        let steps = less(&last, &b_counts);
        if first != shape || second != shape || steps != less(&b_counts, &a_counts) {
            return None;
        }
        let mut found = Vec::new();
        counts(&mut shape, &mut found);
        for ((count, last), step) in found.into_iter().zip(&last).zip(&steps) {
            *count = &Linear::variable(self.index) * step + &(last + step);
        }
        Some(shifted(shape, less(now, &c.1)))
    }

    /// Plays `pattern` round after round: `limit` times, or as often as it can be.
    fn repeat(
        &mut self,
        pattern: &Round,
        now: &mut Vec<Int>,
        mut limit: Option<Int>,
        may_leap: bool,
    ) -> Work<Vec<Stretch>> {
        let (mut stretches, mut played) = (Vec::new(), Vec::new());
        while limit.as_ref().is_none_or(Int::is_positive) && stretches.len() < ROUNDS {
            (self.meter)(20 * cost(now) * (1 + pattern.steps.len()))?;
            let trend = match is_flat(pattern) {
                true => Some(pattern.clone()),
                false => self.trend(&played, now).filter(|_| may_leap),
            };
            let leap =
                trend.map(|it| (self.most(&it, now).into_iter().chain(limit.clone()).min(), it));
            let (round, times) = match leap {
                Some((None, round)) => {
                    stretches.push((round, None));
                    break;
                }
                Some((Some(times), round)) if times.is_positive() => {
                    self.skip(now, &round, &times);
                    played.clear();
                    (round, times)
                }
                _ => {
                    let before = now.clone();
                    let Some(steps) = self.play(&pattern.steps, now, false)? else {
                        *now = before;
                        break;
                    };
                    let round = shifted(steps.clone(), less(now, &before));
                    played.push((steps, before));
                    (round, Int::ONE)
                }
            };
            limit = limit.map(|it| it - &times);
            stretches.push((round, Some(times)));
        }
        Ok(stretches)
    }

    /// An endless loop with the value to reach as its count, and then its next round up to a place
    /// where what is wanted grows from round to round, if there is one.
    fn pump(&self, round: &Round, now: &[Int]) -> Option<Vec<Step>> {
        let wanted = self.wanted?;
        let value = |length: usize, number: Int| {
            let mut values = now.to_vec();
            self.skip(&mut values, round, &number);
            self.follow(&round.steps[..length], &mut values, &number, &mut Vec::new());
            values.swap_remove(wanted)
        };
        let length =
            (0..round.steps.len()).find(|&it| value(it, Int::ONE) > value(it, Int::ZERO))?;
        let rest = recounted(&round.steps[..length], &|it| it.substitute(|_| Linear::variable(0)));
        let pump = looped(Linear::variable(0), round.clone(), Vec::new(), Round::default());
        Some([pump].into_iter().chain(rest).collect())
    }

    /// Plays a loop with at most `limit` rounds. Returns its steps, if it ends, and its rounds.
    fn play_loop(
        &mut self,
        it: &Loop,
        now: &mut Vec<Int>,
        limit: Option<Int>,
        is_outermost: bool,
    ) -> Work<(Option<Vec<Step>>, Int)> {
        // Rounds are paired off, so only one of the two parts may leap with changing counts.
        let may_leap = is_outermost && (is_flat(&it.down) || is_flat(&it.up));
        let mut down = self.repeat(&it.down, now, limit, may_leap)?;
        if let Some((round, times @ None)) = down.last_mut() {
            if let Some(pump) = self.pump(round, now).filter(|_| is_outermost) {
                self.is_endless = true;
                let lead = down[..down.len() - 1].iter().flat_map(|(round, times)| {
                    paired(round, times.clone().unwrap_or_default(), Vec::new(), &Round::default())
                });
                return Ok((Some(lead.chain(pump).collect()), Int::ZERO));
            }
            self.skip(now, round, &self.plenty);
            *times = Some(self.plenty.clone());
        }
        let total =
            |stretches: &[Stretch]| stretches.iter().filter_map(|it| it.1.clone()).sum::<Int>();
        let rounds = total(&down);
        let Some(mut steps) = self.play(&it.body, now, false)? else { return Ok((None, rounds)) };
        let up = self.repeat(&it.up, now, Some(rounds.clone()), may_leap)?;
        if total(&up) != rounds {
            return Ok((None, total(&up) + Int::ONE));
        }
        if rounds.is_zero() && is_flat(&it.down) && is_flat(&it.up) {
            steps = vec![looped(Int::ZERO.into(), it.down.clone(), steps, it.up.clone())];
        }
        for (round, times) in up {
            let mut left = times.unwrap_or_default();
            while let (true, Some((inner, Some(have)))) = (left.is_positive(), down.last_mut()) {
                let times = left.clone().min(have.clone());
                (left, *have) = (left - &times, &*have - &times);
                steps = paired(inner, times, steps, &round);
                down.pop_if(|it| it.1.as_ref().is_some_and(Int::is_zero));
            }
        }
        Ok((Some(steps), rounds))
    }

    /// Plays a pattern, and returns the steps that it took, unless it gets stuck.
    fn play(
        &mut self,
        pattern: &[Step],
        now: &mut Vec<Int>,
        is_outermost: bool,
    ) -> Work<Option<Vec<Step>>> {
        let mut steps = Vec::new();
        for (at, step) in pattern.iter().enumerate() {
            let Step::Loop(it) = step else {
                if !self.fires(&pattern[at..=at], now) {
                    return Ok(None);
                }
                steps.push(step.clone());
                continue;
            };
            let (before, mut limit, mut taken) = (now.clone(), None, None);
            for _ in 0..=SPARE {
                let (played, rounds) = self.play_loop(it, now, limit, is_outermost)?;
                taken = played.filter(|_| {
                    self.is_endless || self.fires(&pattern[at + 1..], &mut now.clone())
                });
                if taken.is_some() || rounds.is_zero() {
                    break;
                }
                (*now, limit) = (before.clone(), Some(rounds - Int::ONE));
            }
            let Some(taken) = taken else { return Ok(None) };
            steps.extend(taken);
            if self.is_endless {
                break;
            }
        }
        Ok(Some(steps))
    }

    /// Fires the edges before the first loop. Returns whether all are enabled.
    fn fires(&self, pattern: &[Step], now: &mut [Int]) -> bool {
        let mut slacks = Vec::new();
        let edges = pattern.iter().take_while(|it| matches!(it, Step::Edge(_))).count();
        self.follow(&pattern[..edges], now, &Int::ZERO, &mut slacks);
        !slacks.iter().any(Int::is_negative)
    }
}

/// The loop of these parts. A single round with loops in it is written out, so that nests stay flat.
fn paired(down: &Round, times: Int, body: Vec<Step>, up: &Round) -> Vec<Step> {
    if times == Int::ONE && !(is_flat(down) && is_flat(up)) {
        let first = |round: &Round| recounted(&round.steps, &|it| it.constant.clone().into());
        return first(down).into_iter().chain(body).chain(first(up)).collect();
    }
    vec![looped(times.into(), down.clone(), body, up.clone())]
}

/// Whether a count depends on the number of a round.
fn varies(steps: &[Step]) -> bool {
    steps.iter().any(|step| match step {
        Step::Edge(_) => false,
        Step::Loop(it) => {
            !it.times.terms().is_empty()
                || [&it.down.steps, &it.body, &it.up.steps].iter().any(|it| varies(it))
        }
    })
}

/// A run that follows the sample's pattern as far as the real constants allow.
pub fn replay(
    sample: &Sample,
    goal: &Goal,
    subject: &Subject<'_>,
    meter: &mut Meter<'_>,
) -> Work<Option<Proof>> {
    let machine = subject.machine;
    let pattern = sample.folded(machine, Counts::Ignored, meter)?;
    let is_nest =
        |step: &Step| matches!(step, Step::Loop(it) if !is_flat(&it.down) || !is_flat(&it.up));
    if !pattern.iter().any(is_nest) {
        return Ok(None);
    }
    let (wanted, plenty) = match goal {
        Goal::Most(of, _) => (Some(of.position(machine.dimension())), None),
        Goal::Target(at) => {
            (None, subject.targets[*at].at_least.iter().map(|it| it.1.clone()).max())
        }
    };
    let mut player = Player {
        machine,
        tested: tested(machine),
        index: 1 + 2 * machine.dimension(),
        wanted: wanted.filter(|_| subject.observed.is_none()),
        plenty: plenty.unwrap_or_default().max(4.into()),
        is_endless: false,
        meter,
    };
    let initial = machine.counters().map(|id| machine.least_initial(id).clone());
    let mut now: Vec<Int> = initial.chain([Int::ZERO]).collect();
    let Some(steps) = player.play(&pattern, &mut now, true)? else { return Ok(None) };
    let scheme = Scheme { initial: Vec::new(), steps: recounted(&steps, &Linear::clone) };
    match goal {
        Goal::Most(of, _) if player.is_endless => unbounded(scheme, *of, subject, meter),
        Goal::Most(of, least) => match now.swap_remove(of.position(machine.dimension())) {
            value if value < *least => Ok(None),
            value if varies(&scheme.steps) => {
                alone(scheme, Aim::AtLeast(*of, value.into()), subject, meter)
            }
            _ => Ok(Some(as_run(&scheme))),
        },
        Goal::Target(at) if varies(&scheme.steps) => {
            alone(scheme, Aim::Target(*at), subject, meter)
        }
        Goal::Target(_) => Ok(Some(as_run(&scheme))),
    }
}
