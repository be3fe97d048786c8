//! A position in a witness, which moves by one rule or by any number of them.
//!
//! A move passes each node that fits in it by its summary, and whole rounds of a loop by one
//! multiplication, so its cost does not depend on its length. Between moves the walker is always
//! in a state of the system, never in the middle of a rule that pushes several symbols.

use pvas_certificate::{Item, NodeId, Transfer};
use pvas_model::{Configuration, CounterId, EdgeId, Int, RuleId, StackOp, StateId, SymbolId};

use super::stack::Stack;
use super::{KEPT_SYMBOLS, Witness, parts};
use crate::counts::number;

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
    /// Which of the node's three parts is under way, how many rounds of it are left (this one
    /// included), and its next item.
    part: usize,
    rounds: Int,
    next: usize,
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
            state: witness.machine.start(),
            counters: witness.initial.clone(),
            stack: Stack::default(),
        };
        if let Some(root) = witness.root() {
            walker.enter(root);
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
    /// are sure to be known.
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

    fn enter(&mut self, node: NodeId) {
        let rounds = parts(&self.witness.nodes[node.index()]).1.clone();
        self.frames.push(Frame { node, part: 0, rounds, next: 0 });
    }

    /// Fires `left` rules, and returns the last that was not passed by a summary.
    fn advance(&mut self, mut left: Int, by_summaries: bool) -> Option<RuleId> {
        let witness = self.witness;
        let in_a_rule = |state: StateId| state.index() >= witness.system.states.len();
        let goal = &self.position + &left;
        let mut fired = None;
        while left.is_positive() || in_a_rule(self.state) {
            let Some(frame) = self.frames.last_mut() else {
                if !in_a_rule(self.state) {
                    break;
                }
                self.fire(witness.machine.moves(self.state)[0]);
                continue;
            };
            let (lists, times) = parts(&witness.nodes[frame.node.index()]);
            let items = lists[frame.part];
            if items.is_empty() || frame.rounds.is_zero() {
                frame.part += 1;
                frame.rounds = if frame.part == 1 { Int::ONE } else { times.clone() };
                if frame.part == lists.len() {
                    self.frames.pop();
                }
                continue;
            }
            if by_summaries && frame.next == 0 && frame.part != 1 {
                let round = &witness.rounds[&frame.node][frame.part / 2];
                let count = left.div_floor(&round.length).min(frame.rounds.clone());
                if count.is_positive() {
                    frame.rounds -= &count;
                    left -= &(&count * &round.length);
                    self.apply(&round.counters, &count);
                    self.stack.grow(&round.growth, &count);
                    continue;
                }
            }
            let item = items[frame.next];
            frame.next += 1;
            if frame.next == items.len() {
                frame.next = 0;
                frame.rounds -= &Int::ONE;
            }
            match item {
                Item::Edge(edge) => {
                    self.fire(edge);
                    if let Some(rule) = witness.machine.rule(edge) {
                        fired = Some(rule);
                        left -= &Int::ONE;
                    }
                }
                Item::Node(node) => {
                    let outline = &witness.outlines[node.index()];
                    if by_summaries && outline.length <= left {
                        left -= &outline.length;
                        self.state = outline.to;
                        self.apply(&outline.counters, &Int::ONE);
                        self.stack.grow(&outline.growth, &Int::ONE);
                    } else {
                        self.enter(node);
                    }
                }
            }
        }
        self.position = goal - left;
        fired
    }

    fn fire(&mut self, id: EdgeId) {
        let edge = self.witness.machine.edge(id);
        for update in self.witness.machine.updates(id) {
            let value = &mut self.counters[update.counter.index()];
            *value = if update.reset { update.effect.clone() } else { &*value + &update.effect };
        }
        match edge.op {
            StackOp::Keep => {}
            StackOp::Push(symbol) => self.stack.push(symbol),
            StackOp::Pop(_) => self.stack.pop(Int::ONE),
        }
        self.state = edge.to;
    }

    fn apply(&mut self, transfers: &[(CounterId, Transfer)], times: &Int) {
        for (counter, transfer) in transfers {
            let (value, effect) = (&mut self.counters[counter.index()], number(&transfer.effect));
            *value =
                if transfer.reset.is_some() { effect.clone() } else { &*value + effect * times };
        }
    }
}

impl Iterator for Walker<'_> {
    type Item = RuleId;

    fn next(&mut self) -> Option<RuleId> {
        self.advance(Int::ONE, false)
    }
}
