//! A run as rows, one for each configuration. It can be played more than once, so no row is kept.

use fastrand::Rng;
use pvas_model::{Configuration, Int, RuleId, StateId, SymbolId, System};

use crate::{Phase, Walker, Witness};

/// The most symbols of the stack in one row.
const TOP_SYMBOLS: usize = 64;
/// The most by which a `>=` counter begins above its least value in a random run.
const MOST_EXTRA: u32 = 5;

/// Where the steps of a run come from.
pub enum Course<'a> {
    /// Each step is picked with equal chances among the rules that can fire. The same seed gives
    /// the same run.
    Random(&'a System, u64),
    /// The steps are those of a witness.
    Unrolled(Box<Witness<'a>>),
}

/// How a run came to a row.
#[derive(Clone, Debug)]
pub enum Move {
    /// It begins there.
    Start,
    /// This rule fired.
    Fired(RuleId),
    /// So many steps were passed by their summary, so the row is exact.
    Skipped(Int),
}

/// A configuration, and the move that led to it.
pub struct Row<'a> {
    /// The number of steps so far.
    pub position: Int,
    /// The move.
    pub by: Move,
    /// The part of a pump that the move belongs to.
    pub phase: Option<Phase>,
    /// The control state.
    pub state: StateId,
    /// The value of each counter.
    pub counters: &'a [Int],
    /// The height of the stack.
    pub height: Int,
    /// Its topmost symbols, with the top last.
    pub top: &'a [SymbolId],
}

/// How the rows of a run ended.
#[derive(Clone, Debug, Default)]
pub struct Ending {
    /// The number of steps, with those that were skipped.
    pub steps: Int,
    /// The number of steps of a witness that have no row.
    pub skipped: Int,
    /// Whether a random run came to where no rule can fire.
    pub is_stuck: bool,
    /// The step at which a random run first met a target.
    pub met: Option<u64>,
}

/// Takes a row, and says whether to go on.
pub type Sink<'a, E> = dyn FnMut(&Row) -> Result<bool, E> + 'a;

impl Course<'_> {
    /// Gives `sink` the first row, and those of at most `steps` steps. A random run ends there; a
    /// longer witness has one more row for each stretch that is skipped.
    pub fn play<E>(&self, steps: u64, sink: &mut Sink<E>) -> Result<Ending, E> {
        match self {
            Course::Random(system, seed) => random(system, Rng::with_seed(*seed), steps, sink),
            Course::Unrolled(witness) => unrolled(witness, steps, sink),
        }
    }
}

fn random<E>(system: &System, mut rng: Rng, steps: u64, sink: &mut Sink<E>) -> Result<Ending, E> {
    let mut leaving = vec![Vec::new(); system.states.len()];
    for (index, rule) in system.rules.iter().enumerate() {
        leaving[rule.from.index()].push(RuleId::new(index));
    }
    let mut now = Configuration::initial(system);
    for (value, _) in now.counters.iter_mut().zip(&system.counters).filter(|it| it.1.open) {
        *value += &Int::from(rng.u32(..=MOST_EXTRA));
    }
    let (mut position, mut by, mut met) = (0, Move::Start, None);
    loop {
        if met.is_none() && system.targets.iter().any(|target| now.meets(target)) {
            met = Some(position);
        }
        let row = Row {
            position: position.into(),
            by,
            phase: None,
            state: now.state,
            counters: &now.counters,
            height: now.stack.len().into(),
            top: &now.stack[now.stack.len().saturating_sub(TOP_SYMBOLS)..],
        };
        let mut enabled = leaving[now.state.index()].clone();
        enabled.retain(|rule| now.enables(&system.rules[rule.index()]));
        let is_stuck = enabled.is_empty();
        if !sink(&row)? || position == steps || is_stuck {
            return Ok(Ending { steps: row.position, skipped: Int::ZERO, is_stuck, met });
        }
        // Drawn as 64 bits, so that the run is the same on every platform.
        let rule = enabled[rng.u64(..enabled.len() as u64) as usize];
        let fired = now.fire(&system.rules[rule.index()]);
        debug_assert!(fired, "the rule is enabled");
        (position, by) = (position + 1, Move::Fired(rule));
    }
}

fn unrolled<E>(witness: &Witness, steps: u64, sink: &mut Sink<E>) -> Result<Ending, E> {
    let mut show = |walker: &Walker, by: Move| {
        let fired = matches!(by, Move::Fired(_));
        sink(&Row {
            position: walker.position().clone(),
            phase: witness.phase(&(walker.position() - Int::ONE)).filter(|_| fired),
            by,
            state: walker.state(),
            counters: walker.counters(),
            height: walker.height().clone(),
            top: &walker.top(TOP_SYMBOLS),
        })
    };
    let mut walker = witness.walk();
    let mut ending = Ending { steps: witness.length(), ..Ending::default() };
    let mut wanted = show(&walker, Move::Start)?;
    for stretch in witness.stretches(steps) {
        let (head, tail) =
            if stretch.is_whole() { (stretch.rows, 0) } else { stretch.ends(stretch.rows) };
        for (gap, rows) in [(Int::ZERO, head), (&stretch.length - Int::from(head + tail), tail)] {
            ending.skipped += &gap;
            if wanted && gap.is_positive() {
                walker.jump_to(&(walker.position() + &gap));
                wanted = show(&walker, Move::Skipped(gap))?;
            }
            for _ in 0..rows {
                let Some(rule) = wanted.then(|| walker.next()).flatten() else { break };
                wanted = show(&walker, Move::Fired(rule))?;
            }
        }
    }
    Ok(ending)
}
