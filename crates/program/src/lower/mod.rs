//! Checks names and types, and builds the control-flow graph.
//!
//! Code is emitted in the order in which it runs. `here` is always a label that leads nowhere yet:
//! emitting an action fills it in and opens the next one.

mod condition;
mod declaration;
mod expression;
mod scope;
mod settings;
mod statement;

use pvas_model::Int;
use pvas_source::Parsed;
use rustc_hash::FxHashMap;

use crate::graph::{
    Action, Checked, Expr, Failure, LocalId, NodeId, ProcId, Program, Type, Variable,
};
use crate::syntax::{File, Span};
use scope::Scopes;
use settings::Settings;

/// `settings` replace the values with which the source declares these names.
pub fn lower<'a>(text: &'a str, file: &File<'a>, settings: &'a [(String, Int)]) -> Parsed<Program> {
    let mut lowerer =
        Lowerer { text, settings: Settings::new(file, settings), ..Lowerer::default() };
    lowerer.file(file)?;
    lowerer.settings.finish()?;
    Ok(without_labels(lowerer.program))
}

#[derive(Default)]
struct Lowerer<'a> {
    text: &'a str,
    program: Program,
    scopes: Scopes<'a>,
    settings: Settings<'a>,
    procedures: FxHashMap<&'a str, ProcId>,
    /// The procedure that is being lowered, and its `Exit` node.
    current: ProcId,
    exit: NodeId,
    here: NodeId,
    /// Where `continue` and `break` lead, for each loop around `here`.
    loops: Vec<(NodeId, NodeId)>,
    /// The nodes at the closing braces of the procedures.
    braces: Vec<NodeId>,
}

impl Lowerer<'_> {
    /// A node that nothing leads to yet.
    fn node(&mut self, action: Action, span: Span) -> NodeId {
        self.program.add(action, self.current, span)
    }

    /// Says that a statement starts with the next action.
    fn start(&mut self, span: Span) {
        self.program.nodes[self.here.index()].starts = Some(span.line);
    }

    fn label(&mut self) -> NodeId {
        self.node(Action::Label, Span::default())
    }

    /// Puts `action` here and leads it to `next`. The caller moves `here`.
    fn fill(&mut self, action: Action, span: Span, next: NodeId) {
        let node = &mut self.program.nodes[self.here.index()];
        (node.action, node.span, node.next) = (action, span, Some(next));
    }

    fn emit(&mut self, action: Action, span: Span) {
        let next = self.label();
        self.fill(action, span, next);
        self.here = next;
    }

    /// Leads from here to `target` without a step, and goes on at the label `resume`.
    fn join(&mut self, target: NodeId, resume: NodeId) {
        self.fill(Action::Label, Span::default(), target);
        self.here = resume;
    }

    /// Takes a step to `target`. What follows is unreachable.
    fn jump(&mut self, target: NodeId, span: Span) {
        self.fill(Action::Skip, span, target);
        self.here = self.label();
    }

    fn failure(&mut self, message: String, span: Span) -> NodeId {
        self.node(Action::Fail(Failure { line: span.line, message }), span)
    }

    /// Goes on if `condition` holds, and fails otherwise.
    fn require(&mut self, condition: Expr, message: String, span: Span) {
        let otherwise = Some(self.failure(message, span));
        self.emit(Action::Branch { condition, otherwise }, span);
    }

    /// `value` with the check that it fits `ty`; `what` names its destination.
    fn checked(&mut self, value: Expr, ty: Type, what: &str, span: Span) -> Checked {
        let failure = matches!(ty, Type::Range(..))
            .then(|| self.failure(format!("{what} leaves its range {ty}"), span));
        Checked { value, ty, failure }
    }

    fn local(&mut self, name: &str, ty: Type) -> LocalId {
        self.program.locals.push(Variable { name: name.into(), ty });
        LocalId::new(self.program.locals.len() - 1)
    }

    /// The source of `span` on one line, cut short if it is long.
    fn quote(&self, span: Span) -> String {
        const LONGEST: usize = 100;
        let words = self.text[span.start..span.end].split_whitespace();
        let mut characters = words.flat_map(|word| " ".chars().chain(word.chars())).skip(1);
        let shown = characters.by_ref().take(LONGEST);
        let shown: String = shown.map(|c| if c.is_control() { '\u{fffd}' } else { c }).collect();
        format!("`{shown}{}`", if characters.next().is_some() { "..." } else { "" })
    }
}

/// Leads every edge past the labels. Each loop has a `Branch`, so labels form no cycle.
fn without_labels(mut program: Program) -> Program {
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
