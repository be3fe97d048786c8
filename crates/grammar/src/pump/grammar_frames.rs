//! Runs of a grammar's system as trees of that grammar. A frame is a production with the subtrees
//! of its first few nonterminals. A production has no loop, so a blank frame is appended just once.

use pvas_model::{EdgeId, Grammar, Int, Item, NonterminalId, Origin, ProductionId};

use super::{Frames, Result};
use crate::Flaw;
use crate::tree::{Forest, Shallowest, TermId};

#[derive(Clone)]
pub(super) struct Frame {
    head: NonterminalId,
    /// Known from the first edge on. The frame of the empty stack has none.
    production: Option<ProductionId>,
    subtrees: Vec<TermId>,
}

pub(super) struct GrammarFrames<'a> {
    grammar: &'a Grammar,
    /// By edge: no rule of a grammar's system has two stack operations, so edges are rules.
    origins: &'a [Option<Origin>],
    shallowest: Shallowest<'a>,
    forest: Forest,
}

impl<'a> GrammarFrames<'a> {
    pub fn new(grammar: &'a Grammar, origins: &'a [Option<Origin>]) -> Self {
        let shallowest = Shallowest::new(grammar);
        GrammarFrames { grammar, origins, shallowest, forest: Forest::default() }
    }
}

impl Frames for GrammarFrames<'_> {
    type Frame = Frame;

    fn forest(&mut self) -> &mut Forest {
        &mut self.forest
    }

    fn open(&mut self, push: Option<EdgeId>) -> Result<Frame> {
        let origin = push.and_then(|push| self.origins[push.index()]);
        let item =
            origin.map(|at| &self.grammar.productions[at.production.index()].body[at.position]);
        let head =
            if let Some(Item::Nonterminal(callee)) = item { *callee } else { self.grammar.start };
        Ok(Frame { head, production: None, subtrees: Vec::new() })
    }

    fn step(&mut self, frame: &mut Frame, edge: EdgeId) -> Result<()> {
        frame.production = self.origins[edge.index()].map(|origin| origin.production);
        Ok(())
    }

    fn call(&mut self, frame: &mut Frame, [push, _]: [EdgeId; 2], callee: TermId) -> Result<()> {
        frame.subtrees.push(callee);
        self.step(frame, push)
    }

    fn close(&mut self, frame: Frame) -> Result<TermId> {
        self.complete(frame, None)
    }

    fn complete(&mut self, mut frame: Frame, inside: Option<(EdgeId, TermId)>) -> Result<TermId> {
        if let Some((push, callee)) = inside {
            frame.subtrees.push(callee);
            self.step(&mut frame, push)?;
        }
        let Some(production) = frame.production else {
            let root = frame.subtrees.pop();
            return root.map_or_else(|| self.shallowest.tree(&mut self.forest, frame.head), Ok);
        };
        let calls = self.grammar.productions[production.index()].calls();
        for callee in calls.skip(frame.subtrees.len()) {
            frame.subtrees.push(self.shallowest.tree(&mut self.forest, callee)?);
        }
        self.forest.apply(self.grammar, production, frame.subtrees)
    }

    fn blank(&mut self, frame: &Frame) -> Result<Frame> {
        Ok(Frame { subtrees: Vec::new(), ..*frame })
    }

    fn append(&mut self, frame: &mut Frame, blank: &Frame, times: &Int) -> Result<()> {
        crate::error::require(*times == Int::ONE, Flaw::NotAParseTree)?;
        frame.production = blank.production;
        frame.subtrees.extend(&blank.subtrees);
        Ok(())
    }

    fn term(_: &mut Frame) -> Option<&mut TermId> {
        None
    }

    fn finish(self) -> (Grammar, Forest) {
        (self.grammar.clone(), self.forest)
    }
}
