//! Adds code to a control-flow graph, in the order in which it runs.
//!
//! `here` is always a label that leads nowhere yet: emitting an action fills it in and opens the
//! next one.

use crate::expr::{Expr, LocalId, Var};
use crate::graph::{Action, Checked, Node, NodeId, ProcId, Program, Type, Variable};
use crate::syntax::Span;

#[derive(Default)]
pub struct Builder {
    pub program: Program,
    /// The procedure that new nodes belong to.
    pub current: ProcId,
    pub here: NodeId,
}

impl Builder {
    /// A node that nothing leads to yet.
    pub fn node(&mut self, action: Action, span: Span) -> NodeId {
        self.program.add(action, self.current, span)
    }

    pub fn label(&mut self) -> NodeId {
        self.node(Action::Label, Span::default())
    }

    pub fn local(&mut self, name: &str, ty: Type) -> LocalId {
        self.program.locals.push(Variable::new(name, ty));
        LocalId::new(self.program.locals.len() - 1)
    }

    /// Says that a statement starts with the next action.
    pub fn start(&mut self, span: Span) {
        self.program.nodes[self.here.index()].starts = Some(span.line);
    }

    /// Puts `action` here and leads it to `next`. The caller moves `here`.
    pub fn fill(&mut self, action: Action, span: Span, next: NodeId) {
        let node = &mut self.program.nodes[self.here.index()];
        (node.action, node.span, node.next) = (action, span, Some(next));
    }

    pub fn emit(&mut self, action: Action, span: Span) {
        let next = self.label();
        self.fill(action, span, next);
        self.here = next;
    }

    /// Leads from here to `target` without a step, and goes on at the label `resume`.
    pub fn join(&mut self, target: NodeId, resume: NodeId) {
        self.fill(Action::Label, Span::default(), target);
        self.here = resume;
    }

    /// Takes a step to `target`. What follows is unreachable.
    pub fn jump(&mut self, target: NodeId, span: Span) {
        self.fill(Action::Skip, span, target);
        self.here = self.label();
    }

    /// Does `step` any number of times, each time if `condition` holds.
    pub fn spin(&mut self, condition: Expr, step: Action, span: Span) {
        let (head, end) = (self.here, self.label());
        self.program.nodes[head.index()].spins = true;
        self.emit(Action::Branch { condition, otherwise: Some(end) }, span);
        self.emit(step, span);
        self.join(head, end);
    }

    /// An equal expression that neither tests counters nor chooses.
    pub fn determine(&mut self, value: Expr, span: Span) -> Expr {
        if value.is_determined() {
            return value;
        }
        let otherwise = self.label();
        self.emit(Action::Branch { condition: value, otherwise: Some(otherwise) }, span);
        self.record(otherwise, span)
    }

    /// Joins `here` and `otherwise`, with a temporary that says whether the run came by `here`.
    pub fn record(&mut self, otherwise: NodeId, span: Span) -> Expr {
        let (temporary, end) = (Var::Local(self.local("", Type::Bool)), self.label());
        for (value, resume) in [(true, otherwise), (false, end)] {
            self.emit(Action::Assign(temporary, Checked::free(Expr::constant(value))), span);
            self.join(end, resume);
        }
        Expr::Variable(temporary)
    }

    /// Leads every edge past the labels. Each loop has a `Branch`, so labels form no cycle.
    pub fn finish(self) -> Program {
        let mut program = self.program;
        let mut leads_to: Vec<NodeId> = (program.nodes.iter().enumerate())
            .map(|(index, node)| match (&node.action, node.next) {
                (Action::Label, Some(next)) => next,
                _ => NodeId::new(index),
            })
            .collect();
        let mut resolve = |id: &mut NodeId| {
            while leads_to[id.index()] != *id {
                leads_to[id.index()] = leads_to[leads_to[id.index()].index()];
                *id = leads_to[id.index()];
            }
        };
        for node in &mut program.nodes {
            node.next.iter_mut().for_each(&mut resolve);
            if let Action::Branch { otherwise: Some(otherwise), .. } = &mut node.action {
                resolve(otherwise);
            }
        }
        program.procedures.iter_mut().for_each(|procedure| resolve(&mut procedure.entry));
        resolve(&mut program.start);
        program
    }

    /// The program with each action that leads somewhere replaced by what `edit` returns for its
    /// node. Code that `edit` emits runs before that, and takes the node's place.
    pub fn rewrite(
        program: &Program,
        mut edit: impl FnMut(&mut Builder, &Node) -> Action,
    ) -> Program {
        let mut builder = Builder { program: program.clone(), ..Builder::default() };
        for (index, node) in program.nodes.iter().enumerate() {
            if let Some(next) = node.next.filter(|_| !matches!(node.action, Action::Label)) {
                (builder.current, builder.here) = (node.procedure, NodeId::new(index));
                let action = edit(&mut builder, node);
                builder.fill(action, node.span, next);
            }
        }
        builder.finish()
    }
}
