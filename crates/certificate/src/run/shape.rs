//! What a list of items does to the control state and the stack.
//!
//! Pushes and pops are matched symbol by symbol within one node. An earlier node counts only as
//! level or as leaving calls open, so no stack word longer than a node is ever compared.

use pvas_model::{StackOp, StateId, SymbolId};

use crate::Rejection;

/// The ends of a path, and its unmatched stack operations.
#[derive(Debug, Default)]
pub(crate) struct Shape {
    /// The first and the last state, unless the path is empty.
    pub ends: Option<(StateId, StateId)>,
    /// What is popped from below the first height, in order.
    popped: Vec<SymbolId>,
    /// What is left on the stack. `None` stands for the open calls of an earlier node.
    pushed: Vec<Option<SymbolId>>,
}

impl Shape {
    /// Extends the path by a piece from `from` to `to`.
    pub fn go(&mut self, from: StateId, to: StateId) -> Result<(), Rejection> {
        let (first, last) = self.ends.unwrap_or((from, from));
        self.ends = Some((first, to));
        if last == from { Ok(()) } else { Err(Rejection::Disconnected) }
    }

    pub fn apply(&mut self, op: StackOp) -> Result<(), Rejection> {
        match op {
            StackOp::Keep => {}
            StackOp::Push(symbol) => self.pushed.push(Some(symbol)),
            StackOp::Pop(symbol) => match self.pushed.pop() {
                None => self.popped.push(symbol),
                Some(top) if top == Some(symbol) => {}
                Some(_) => return Err(Rejection::Unmatched),
            },
        }
        Ok(())
    }

    /// Notes an earlier node that leaves calls open.
    pub fn seal(&mut self) {
        self.pushed.push(None);
    }

    /// Whether the path ends at its first height; an error if it goes below.
    pub fn is_level(&self) -> Result<bool, Rejection> {
        if self.popped.is_empty() { Ok(self.pushed.is_empty()) } else { Err(Rejection::Unmatched) }
    }

    /// The shape of `down` n times, `body`, and `up` n times, as far as it is the same for all n.
    pub fn of_loop([down, body, up]: [&Shape; 3]) -> Result<Shape, Rejection> {
        let mut whole = Shape::default();
        for part in [down, down, body, up, up] {
            if let Some((from, to)) = part.ends {
                whole.go(from, to)?;
            }
        }
        let (level_down, level_body) = (down.is_level()?, body.is_level()?);
        if up.popped.is_empty() {
            if !(level_down && level_body && up.is_level()?) {
                whole.seal();
            }
        } else {
            let mirrored =
                up.popped.iter().rev().copied().map(Some).eq(down.pushed.iter().copied());
            if !(mirrored && level_body && up.pushed.is_empty()) {
                return Err(Rejection::Unmatched);
            }
        }
        Ok(whole)
    }
}
