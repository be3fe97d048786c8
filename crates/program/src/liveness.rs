//! Finds the locals that may still be read at each node, so that states can forget the others.
//!
//! A local is live at a node if some path from there reads it before writing it. Each local is
//! traced backwards from its reads, so the work is proportional to the answer.

use pvas_source::Diagnostic;

use crate::budget::{Budget, MAX_WORK};
use crate::expr::{LocalId, Var};
use crate::graph::{Action, NodeId, Program};

pub fn annotate(program: &mut Program) -> Result<(), Diagnostic> {
    program.nodes.iter_mut().for_each(|node| node.live.clear());
    let mut predecessors = vec![Vec::new(); program.nodes.len()];
    let mut readers = vec![Vec::new(); program.locals.len()];
    for (index, node) in program.nodes.iter().enumerate() {
        let id = NodeId::new(index);
        let mut read = |variable| {
            if let Var::Local(local) = variable {
                readers[local.index()].push(id);
            }
        };
        match node.action {
            Action::Label => continue,
            Action::Exit => {
                program
                    .procedure(node.procedure)
                    .result
                    .map(Var::Local)
                    .into_iter()
                    .for_each(&mut read);
            }
            _ => {}
        }
        node.action.expressions().for_each(|expr| expr.each_variable(&mut read));
        for successor in node.successors() {
            predecessors[successor.index()].push(id);
        }
    }

    let mut budget = Budget::new(MAX_WORK);
    for (index, mut open) in readers.into_iter().enumerate() {
        let local = LocalId::new(index);
        while let Some(id) = open.pop() {
            let node = &mut program.nodes[id.index()];
            if node.live.last() == Some(&local) {
                continue;
            }
            node.live.push(local);
            let before = &predecessors[id.index()];
            budget.spend(4 + before.len()).map_err(|excess| excess.at(node.span))?;
            open.extend(
                before.iter().filter(|id| program.node(**id).action.written() != Some(local)),
            );
        }
    }
    Ok(())
}
