//! Runs of a system as trees of its grammar. A frame is a tree of `entry_to_state`, and each step
//! or call puts one node on top of it.

use std::collections::hash_map::Entry;

use pvas_model::{EdgeId, Grammar, Int, Machine, ProductionId, StateId, System};
use rustc_hash::FxHashMap;

use super::{Frames, Result};
use crate::construction::{Derivation, SystemGrammar};
use crate::tree::{Forest, TermId};

#[derive(Clone, Copy)]
pub(super) struct Frame {
    entry: StateId,
    state: StateId,
    tree: TermId,
}

pub(super) struct SystemFrames<'a> {
    machine: &'a Machine,
    grammar: SystemGrammar<'a>,
    productions: FxHashMap<Derivation, ProductionId>,
    forest: Forest,
}

impl<'a> SystemFrames<'a> {
    pub fn new(system: &'a System, machine: &'a Machine) -> Self {
        let (grammar, productions) = (SystemGrammar::new(system, machine), FxHashMap::default());
        SystemFrames { machine, grammar, productions, forest: Forest::default() }
    }

    fn node(&mut self, derivation: Derivation, subtrees: &[TermId]) -> Result<TermId> {
        let production = match self.productions.entry(derivation) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(free) => *free.insert(self.grammar.add(derivation)?),
        };
        self.forest.apply(self.grammar.grammar(), production, subtrees.iter().copied())
    }
}

impl Frames for SystemFrames<'_> {
    type Frame = Frame;

    fn forest(&mut self) -> &mut Forest {
        &mut self.forest
    }

    fn open(&mut self, push: Option<EdgeId>) -> Result<Frame> {
        let entry = push.map_or(self.machine.start(), |push| self.machine.edge(push).to);
        Ok(Frame { entry, state: entry, tree: self.node(Derivation::Empty(entry), &[])? })
    }

    fn step(&mut self, frame: &mut Frame, edge: EdgeId) -> Result<()> {
        frame.tree = self.node(Derivation::Step(frame.entry, edge), &[frame.tree])?;
        frame.state = self.machine.edge(edge).to;
        Ok(())
    }

    fn call(&mut self, frame: &mut Frame, [push, pop]: [EdgeId; 2], callee: TermId) -> Result<()> {
        frame.tree = self.node(Derivation::Call(frame.entry, push, pop), &[frame.tree, callee])?;
        frame.state = self.machine.edge(pop).to;
        Ok(())
    }

    fn close(&mut self, frame: Frame) -> Result<TermId> {
        Ok(frame.tree)
    }

    fn complete(&mut self, frame: Frame, inside: Option<(EdgeId, TermId)>) -> Result<TermId> {
        let Frame { entry, state, tree } = frame;
        match inside {
            None => self.node(Derivation::Stop(entry, state), &[tree]),
            Some((push, callee)) => self.node(Derivation::Descend(entry, push), &[tree, callee]),
        }
    }

    fn blank(&mut self, frame: &Frame) -> Result<Frame> {
        Ok(Frame { tree: self.forest.hole_for(frame.tree)?, ..*frame })
    }

    fn append(&mut self, frame: &mut Frame, blank: &Frame, times: &Int) -> Result<()> {
        *frame = Frame { tree: self.forest.plug(blank.tree, times, frame.tree)?, ..*blank };
        Ok(())
    }

    fn term(frame: &mut Frame) -> Option<&mut TermId> {
        Some(&mut frame.tree)
    }

    fn finish(self) -> (Grammar, Forest) {
        (self.grammar.into_grammar(), self.forest)
    }
}
