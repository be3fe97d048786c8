//! Random walks, each with habits of its own, which watch all open queries at once.
//!
//! Walks begin short, so that what is near is found by a short run.

use pvas_certificate::Literal;
use pvas_model::Int;

use super::agenda::{Agenda, Open};
use crate::data::game::{Formula, Walker};
use crate::race::{Lane, Work};

/// The most steps of one walk.
const LONGEST: usize = 1 << 20;

/// Which of some enabled transitions a walk prefers.
#[derive(Clone, Copy)]
enum Liking {
    /// By an order that is random, and the same throughout the walk.
    Ranked(u64),
    Newest,
    Oldest,
    Rarest,
}

/// What a walk steers for.
#[derive(Clone, Copy)]
enum Aim {
    Output(Literal),
    Sum(usize),
    Rule(u32),
}

struct Habits {
    liking: Liking,
    /// How many enabled transitions it draws, to choose among them.
    draws: usize,
    /// Of 256 steps, how many repeat the last one if they can, and how many are steered.
    repeats: u32,
    steered: u32,
    aim: Aim,
    taste: u64,
    by_breadth: bool,
}

struct Walks<'a> {
    agenda: &'a Agenda<'a>,
    walker: Walker<'a>,
    /// The outputs that are open.
    outputs: Vec<Literal>,
    /// For each sum its form, its record, and the step of this walk that set it.
    records: Vec<(usize, i64, Option<usize>)>,
    rules: Vec<u32>,
    is_wanted: Vec<bool>,
    firings: Vec<u32>,
}

impl<'a> Walks<'a> {
    fn new(agenda: &'a Agenda<'a>, open: &Open<'_>, seed: u64, lane: &Lane<'_>) -> Walks<'a> {
        let sums: Vec<_> = open.sums.iter().map(|it| it.0).collect();
        let formula = Formula::new(lane.task, open.goals.iter().map(|it| &**it), &sums);
        let record = |lower: &Option<Int>| {
            lower.as_ref().map_or(i64::MIN, |it| it.to_i64().unwrap_or(i64::MAX))
        };
        let records =
            formula.sums.iter().zip(&open.sums).map(|(&form, it)| (form, record(&it.1), None));
        let mut is_wanted = vec![false; agenda.game().transition_count()];
        open.rules.iter().for_each(|rule| is_wanted[rule.index()] = true);
        Walks {
            agenda,
            outputs: formula.outputs.clone(),
            records: records.collect(),
            rules: open.rules.iter().map(|rule| rule.0).collect(),
            firings: vec![0; is_wanted.len()],
            is_wanted,
            walker: Walker::new(agenda.game(), formula, seed),
        }
    }

    fn aim(&mut self) -> Option<Aim> {
        self.rules.retain(|&rule| self.is_wanted[rule as usize]);
        let outputs = self.outputs.iter().map(|&it| Aim::Output(it));
        let sums = self.records.iter().map(|it| Aim::Sum(it.0));
        let rule = self.walker.rng.choice(&self.rules).map(|&it| Aim::Rule(it));
        self.walker.rng.choice(outputs.chain(sums).chain(rule).collect::<Vec<_>>())
    }

    fn habits(&mut self) -> Option<Habits> {
        let (aim, rng) = (self.aim()?, &mut self.walker.rng);
        let ranked = Liking::Ranked(rng.u64(..) | 1);
        Some(Habits {
            liking: rng.choice([
                ranked,
                ranked,
                ranked,
                Liking::Newest,
                Liking::Oldest,
                Liking::Rarest,
            ])?,
            draws: rng.choice([1, 2, 3, 6, 16, 48])?,
            repeats: rng.choice([0, 0, 128, 250, 256])?,
            steered: rng.choice([0, 0, 0, 32, 200, 256])?,
            aim,
            taste: rng.u64(..),
            by_breadth: rng.bool(),
        })
    }

    fn choose(&mut self, habits: &Habits) -> Option<u32> {
        let walker = &mut self.walker;
        let dice = walker.rng.u32(..);
        if (dice >> 8) % 256 < habits.steered {
            let steered = match habits.aim {
                Aim::Output(output) if walker.holds(output) => None,
                Aim::Output(output) => walker
                    .wanted(output, habits.taste)
                    .and_then(|wanted| walker.toward(wanted, habits.by_breadth)),
                Aim::Sum(form) => walker.toward((form, 1), habits.by_breadth),
                Aim::Rule(rule) => walker.toward_transition(rule, habits.by_breadth),
            };
            if steered.is_some() {
                return steered;
            }
        }
        let last = walker.path.last().copied().filter(|_| dice % 256 < habits.repeats);
        // A transition that stays enabled for ever must not use up the walk.
        let is_tired = |it: u32| {
            walker.path.len().is_multiple_of(4096) || self.agenda.game().shifts[it as usize] == 0
        };
        if let Some(last) = last.filter(|&it| walker.is_enabled(it) && !is_tired(it)) {
            return Some(last);
        }
        let count = walker.enabled().len() as u32;
        let draws = habits.draws.min(2 * count as usize);
        walker.work += draws / 2;
        let draw = |_| {
            let at = walker.rng.u32(..count);
            let transition = walker.enabled()[at as usize];
            let key = match habits.liking {
                _ if self.is_wanted[transition as usize] => 0,
                Liking::Ranked(order) => {
                    let mixed = u64::from(transition + 1).wrapping_mul(order);
                    (mixed ^ (mixed >> 32)).wrapping_mul(order)
                }
                Liking::Newest => (!walker.enabled_at[transition as usize]).into(),
                Liking::Oldest => walker.enabled_at[transition as usize].into(),
                Liking::Rarest => self.firings[transition as usize].into(),
            };
            (key, transition)
        };
        (0..draws).map(draw).min_by_key(|it| it.0).map(|it| it.1)
    }

    /// One walk. Returns whether anything was left to aim at.
    fn walk(&mut self, length: usize, lane: &mut Lane<'_>) -> Work<bool> {
        let Some(mut habits) = self.habits() else { return Ok(false) };
        // Some walks change their habits on the way.
        let period =
            self.walker.rng.choice([LONGEST, LONGEST, length / 2 + 1, length / 8 + 8]).unwrap_or(1);
        let (mut last_new, mut met) = (0, Vec::new());
        self.walker.restart();
        for step in 1..=length {
            let Some(transition) = self.choose(&habits) else { break };
            let walker = &mut self.walker;
            walker.fire(transition);
            self.firings[transition as usize] = self.firings[transition as usize].saturating_add(1);
            if std::mem::take(&mut self.is_wanted[transition as usize]) {
                last_new = step;
            }
            for (form, record, at) in &mut self.records {
                if walker.value(*form) > *record {
                    (*record, *at) = (walker.value(*form), Some(step));
                }
            }
            if self.outputs.iter().any(|&output| walker.holds(output)) {
                met.extend(
                    self.outputs.extract_if(.., |it| walker.holds(*it)).map(|it| (it, step)),
                );
            }
            lane.tick(std::mem::take(&mut walker.work) + self.outputs.len() / 8)?;
            let is_there = matches!(habits.aim, Aim::Rule(rule) if rule == transition);
            if step % period == 0 || is_there {
                let Some(next) = self.habits() else { break };
                habits = next;
            }
        }
        let Walker { formula, path, .. } = &self.walker;
        for (output, step) in met {
            let is_goal = |marking: &[i64], work: &mut usize| formula.holds(output, marking, work);
            self.agenda.report_path(path[..step].to_vec(), is_goal, lane)?;
        }
        for (form, record, at) in &mut self.records {
            if let Some(step) = at.take() {
                let is_goal =
                    |marking: &[i64], _: &mut usize| formula.value(*form, marking) >= *record;
                self.agenda.report_path(path[..step].to_vec(), is_goal, lane)?;
            }
        }
        if last_new > 0 {
            self.agenda.report_as_it_is(&path[..last_new], lane)?;
        }
        lane.tick(20 + self.rules.len() / 8).map(|()| true)
    }
}

pub(crate) fn run(agenda: &Agenda<'_>, lane: &mut Lane<'_>) -> Work {
    let (began, mut count) = (lane.spent(), 0u64);
    loop {
        let (revision, open) = (lane.task.revision(), agenda.open(lane)?);
        let mut walks = Walks::new(agenda, &open, count, lane);
        // The formula is built anew when there is news, but only once it has earned its cost.
        let until = lane.spent() + 8 * walks.walker.work as u64;
        while lane.task.revision() == revision || lane.spent() < until {
            count += 1;
            // Each length up to a limit that grows gets about the same time.
            let most = ((lane.spent() - began) / 500).clamp(64, LONGEST as u64) as usize;
            let length = most.min(256 << count.trailing_zeros().min(12));
            if !walks.walk(length, lane)? {
                if lane.task.revision() == revision {
                    return Ok(());
                }
                break;
            }
        }
    }
}
