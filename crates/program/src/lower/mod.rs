//! Checks names and types, and builds the control-flow graph.

mod condition;
mod control;
mod declaration;
mod effects;
mod expression;
mod place;
mod scope;
mod settings;
mod statement;
mod types;

use pvas_model::Int;
use pvas_source::Parsed;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::build::Builder;
use crate::expr::Expr;
use crate::graph::{Action, Checked, Failure, NodeId, ProcId, Program, Type};
use crate::syntax::{Connective, File, Relation, Span};
use scope::Scopes;
use settings::Settings;

/// `settings` replace the values with which the source declares these names.
pub fn lower<'a>(text: &'a str, file: &File<'a>, settings: &'a [(String, Int)]) -> Parsed<Program> {
    let mut lowerer = Lowerer {
        text,
        settings: Settings::new(file, settings),
        defined: file.procedures.iter().map(|it| it.name.text).collect(),
        has_steps: file.has_steps,
        ..Lowerer::default()
    };
    lowerer.file(file)?;
    lowerer.settings.finish()?;
    Ok(lowerer.graph.finish())
}

#[derive(Default)]
struct Lowerer<'a> {
    text: &'a str,
    graph: Builder,
    scopes: Scopes<'a>,
    settings: Settings<'a>,
    procedures: FxHashMap<&'a str, ProcId>,
    /// The names of all procedures, even before they are declared.
    defined: FxHashSet<&'a str>,
    /// The type of each `enum` so far, by its place in the text.
    enumerations: FxHashMap<usize, Type>,
    /// Whether an expression can change a local.
    has_steps: bool,
    /// Whether the expression at hand must be a constant, so that its `?:` needs no branch.
    is_folding: bool,
    /// The `Exit` node of the procedure that is being lowered.
    exit: NodeId,
    /// Where `continue` leads, for each loop around `here`.
    continues: Vec<NodeId>,
    /// Where `break` leads, for each loop and `switch` around `here`.
    breaks: Vec<NodeId>,
    /// The nodes at the closing braces of the procedures.
    braces: Vec<NodeId>,
}

impl Lowerer<'_> {
    fn failure(&mut self, message: String, span: Span) -> NodeId {
        self.graph.node(Action::Fail(Failure { line: span.line, message }), span)
    }

    /// Goes on if `condition` holds, and fails otherwise.
    fn require(&mut self, condition: Expr, message: String, span: Span) {
        let otherwise = Some(self.failure(message, span));
        self.graph.emit(Action::Branch { condition, otherwise }, span);
    }

    /// `value` with the check that it fits `ty`; `what` names its destination.
    fn checked(&mut self, value: Expr, ty: Type, what: &str, span: Span) -> Checked {
        if matches!(ty, Type::Bool | Type::Int) {
            return Checked { value, ty, failure: None };
        }
        let message = format!("{what} leaves its range {}", self.graph.program.describe(ty));
        let failure = Some(self.failure(message, span));
        if let Some(values) = self.sparse_values(ty) {
            let equal = Relation::DIFFERENT.negated();
            let is = |member| Expr::compare(value.clone(), equal, Expr::constant(member));
            let condition = Expr::Chain(Connective::Or, values.into_iter().map(is).collect());
            self.graph.emit(Action::Branch { condition, otherwise: failure }, span);
        }
        Checked { value, ty, failure }
    }

    /// `span` without a pair of parentheses around all of it, as C's `assert(c)` has.
    fn without_parentheses(&self, span: Span) -> Span {
        let mut depth = 0;
        let close = self.text[span.start..span.end].find(|letter| {
            depth += i64::from(letter == '(') - i64::from(letter == ')');
            depth == 0
        });
        match close.filter(|close| *close > 0 && span.start + close + 1 == span.end) {
            Some(_) => Span { start: span.start + 1, end: span.end - 1, ..span },
            None => span,
        }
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
