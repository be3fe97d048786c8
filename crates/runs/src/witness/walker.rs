//! A position in a witness, which moves by one rule or by any number of them.
//!
//! A move passes each node that fits in it by its summary, and whole rounds of a loop by one
//! multiplication, so its cost does not depend on its length. Between moves the walker is always
//! in a state of the system, never in the middle of a rule that pushes several symbols.

use pvas_certificate::{Item, NodeId};
use pvas_model::{Configuration, EdgeId, Int, RuleId, StateId, SymbolId};

use super::Witness;
use super::outline::{Outline, Outlines};
use super::stack::{KEPT_SYMBOLS, Stack};

/// A configuration whose stack may be too high to spell out.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Snapshot {
    /// The state, the counters, and the top part of the stack.
    pub configuration: Configuration,
    /// The height of the whole stack.
    pub height: Int,
}

#[derive(Clone, Debug)]
struct Frame {
    node: NodeId,
    /// The numbers of the rounds around the node.
    around: Vec<Int>,
    /// Which of the node's three parts is under way, how many rounds that has, the number of this
    /// one, and its next item.
    part: usize,
    times: Int,
    round: Int,
    next: usize,
}

impl Frame {
    /// The most rounds from here that fire at most `rules` rules.
    fn rounds_within(&self, rules: &Int, outlines: &Outlines) -> Int {
        let Frame { node, around, part, round, .. } = self;
        let left = &self.times - round;
        if outlines.degree(*node, *part) == 0 {
            let length = &outlines.round(*node, *part, round, around).length;
            return if length.is_zero() { left } else { rules.div_floor(length).min(left) };
        }
        let fits = |count: &Int| {
            let pieces = outlines.stretch(*node, *part, round, count, around);
            pieces.iter().map(|(outline, times)| &outline.length * times).sum::<Int>() <= *rules
        };
        if !fits(&Int::ONE) {
            return Int::ZERO;
        }
        let (mut few, mut many) = (Int::ONE, left + Int::ONE);
        while &many - &few > Int::ONE {
            let middle = (&few + &many).div_floor(&Int::from(2));
            if fits(&middle) { few = middle } else { many = middle }
        }
        few
    }
}

/// A position in a [`Witness`]. As an iterator it fires one rule after another.
#[derive(Clone)]
pub struct Walker<'a> {
    witness: &'a Witness<'a>,
    frames: Vec<Frame>,
    position: Int,
    state: StateId,
    counters: Vec<Int>,
    stack: Stack,
}

impl<'a> Walker<'a> {
    pub(crate) fn new(witness: &'a Witness<'a>) -> Walker<'a> {
        let mut walker = Walker {
            witness,
            frames: Vec::new(),
            position: Int::ZERO,
            state: witness.outlines.machine.start(),
            counters: witness.initial.clone(),
            stack: Stack::default(),
        };
        if let Some(root) = witness.outlines.root() {
            walker.enter(root, Vec::new());
        }
        walker.advance(Int::ZERO, true);
        walker
    }

    /// The number of rules fired so far.
    pub fn position(&self) -> &Int {
        &self.position
    }

    /// The control state.
    pub fn state(&self) -> StateId {
        self.state
    }

    /// The value of each counter.
    pub fn counters(&self) -> &[Int] {
        &self.counters
    }

    /// The height of the stack.
    pub fn height(&self) -> &Int {
        self.stack.height()
    }

    /// Up to `most` of the topmost symbols, with the top last. After a jump, only the topmost 64
    /// may be known, and fewer past rounds that each leave another word.
    pub fn top(&self, most: usize) -> Vec<SymbolId> {
        self.stack.top(most)
    }

    /// The configuration, with up to 64 symbols of its stack.
    pub fn snapshot(&self) -> Snapshot {
        let (counters, stack) = (self.counters.clone(), self.top(KEPT_SYMBOLS));
        let configuration = Configuration { state: self.state, counters, stack };
        Snapshot { configuration, height: self.height().clone() }
    }

    /// Moves forward until `position` rules have fired, or the run ends.
    pub fn jump_to(&mut self, position: &Int) {
        if *position > self.position {
            self.advance(position - &self.position, true);
        }
    }

    /// The middle of the outermost loop whose first round is over: the steps that lead from here to
    /// its last rounds, and how many rounds those are, if all rounds are alike.
    pub fn middle(&self) -> Option<(Int, Option<Int>)> {
        let outlines = &self.witness.outlines;
        self.frames.iter().enumerate().find_map(|(index, frame)| {
            let Frame { node, around, part, times, round, next } = frame;
            // A round is counted as soon as its last item begins.
            let is_late = *next == 0 && index + 1 < self.frames.len();
            let count = times - round - Int::ONE;
            if *round <= usize::from(is_late).into() || count <= Int::ONE {
                return None;
            }
            let pieces = outlines.stretch(*node, *part, round, &count, around);
            let steps: Int = pieces.iter().map(|(outline, times)| &outline.length * times).sum();
            let rounds = (outlines.degree(*node, *part) == 0).then_some(count);
            steps.is_positive().then_some((steps, rounds))
        })
    }

    fn enter(&mut self, node: NodeId, around: Vec<Int>) {
        let times = self.witness.outlines.times(node, 0, &around);
        self.frames.push(Frame { node, around, part: 0, times, round: Int::ZERO, next: 0 });
    }

    /// Fires `left` rules, and returns the last that was not passed by a summary.
    fn advance(&mut self, mut left: Int, by_summaries: bool) -> Option<RuleId> {
        let (witness, outlines) = (self.witness, &self.witness.outlines);
        let in_a_rule = |state: StateId| state.index() >= witness.system.states.len();
        let goal = &self.position + &left;
        let mut fired = None;
        while left.is_positive() || in_a_rule(self.state) {
            let Some(frame) = self.frames.last_mut() else {
                if !in_a_rule(self.state) {
                    break;
                }
                self.fire(witness.outlines.machine.moves(self.state)[0]);
                continue;
            };
            let (node, part) = (frame.node, frame.part);
            if frame.round == frame.times {
                if part == 2 {
                    self.frames.pop();
                } else {
                    frame.times = outlines.times(node, part + 1, &frame.around);
                    (frame.part, frame.round) = (part + 1, Int::ZERO);
                }
                continue;
            }
            if frame.next == 0 && part != 1 {
                // Even a single step passes the rounds in which no rule fires.
                let count =
                    frame.rounds_within(if by_summaries { &left } else { &Int::ZERO }, outlines);
                if count.is_positive() {
                    let pieces = outlines.stretch(node, part, &frame.round, &count, &frame.around);
                    frame.round += &count;
                    pieces.iter().for_each(|(outline, times)| self.pass(outline, times, &mut left));
                    continue;
                }
            }
            let (items, round) = (outlines.items(node, part), frame.round.clone());
            let item = items[frame.next];
            frame.next += 1;
            if frame.next == items.len() {
                frame.next = 0;
                frame.round += &Int::ONE;
            }
            match item {
                Item::Edge(edge) => {
                    self.fire(edge);
                    if let Some(rule) = outlines.machine.rule(edge) {
                        fired = Some(rule);
                        left -= &Int::ONE;
                    }
                }
                Item::Node(child) => {
                    let around = outlines.inside(node, part, &round, &frame.around);
                    let whole = by_summaries.then(|| outlines.whole(child, &around));
                    match whole.filter(|whole| whole.length <= left) {
                        Some(whole) => self.pass(&whole, &Int::ONE, &mut left),
                        None => self.enter(child, around),
                    }
                }
            }
        }
        self.position = goal - left;
        fired
    }

    fn fire(&mut self, id: EdgeId) {
        let edge = self.witness.outlines.machine.edge(id);
        for update in self.witness.outlines.machine.updates(id) {
            let value = &mut self.counters[update.counter.index()];
            *value = if update.reset { update.effect.clone() } else { &*value + &update.effect };
        }
        self.stack.apply(edge.op);
        self.state = edge.to;
    }

    fn pass(&mut self, outline: &Outline, times: &Int, left: &mut Int) {
        *left -= &(&outline.length * times);
        self.state = outline.to.unwrap_or(self.state);
        for (counter, change) in &outline.counters {
            change.apply(&mut self.counters[counter.index()], times);
        }
        self.stack.grow(&outline.growth, times);
    }
}

impl Iterator for Walker<'_> {
    type Item = RuleId;

    fn next(&mut self) -> Option<RuleId> {
        self.advance(Int::ONE, false)
    }
}
