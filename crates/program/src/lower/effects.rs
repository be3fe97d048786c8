//! What can be told of an expression before it is evaluated.

use pvas_model::Int;

use super::Lowerer;
use super::scope::Meaning;
use crate::syntax::{Call, Expr, ExprKind, Name, Operator};

/// What evaluating an expression may do, from the least to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effects {
    None,
    /// It may fail at an index, and does nothing else.
    Bounds,
    /// It may call a procedure, assign, or fail in arithmetic.
    Any,
}

impl Lowerer<'_> {
    pub(super) fn effects(&self, expr: &Expr) -> Effects {
        let own = match &expr.kind {
            ExprKind::Call(call) if self.queue_name(call).is_some() => return Effects::None,
            ExprKind::Call(call) if self.built_in(call).is_none() => return Effects::Any,
            ExprKind::Step { .. } => return Effects::Any,
            ExprKind::Binary(operator, sides)
                if operator.can_fail() && !self.is_constant(&sides[1]) =>
            {
                return Effects::Any;
            }
            ExprKind::Place(name, indices) => match self.scopes.get(name.text) {
                Some(Meaning::Array(lengths, _))
                    if !indices
                        .iter()
                        .zip(&**lengths)
                        .all(|(it, end)| self.is_within(it, *end)) =>
                {
                    Effects::Bounds
                }
                _ => Effects::None,
            },
            _ => Effects::None,
        };
        expr.kind.children().iter().map(|child| self.effects(child)).fold(own, Effects::max)
    }

    /// Whether an index plainly lies in an array of this length.
    pub(super) fn is_within(&self, index: &Expr, length: i64) -> bool {
        let fits = |value: &Int| !value.is_negative() && *value < length.into();
        match &index.kind {
            ExprKind::Choice => true,
            ExprKind::Number(value) => fits(value),
            ExprKind::Place(name, _) => match self.scopes.get(name.text) {
                Some(Meaning::Constant(value, _)) => fits(value),
                Some(Meaning::Variable(it)) => (self.graph.program.variable(*it).ty.values())
                    .is_some_and(|all| *all.start() >= 0 && *all.end() < length),
                _ => false,
            },
            _ => false,
        }
    }

    /// An unknown name counts as a constant, so that it is reported as unknown.
    pub(super) fn is_constant(&self, expr: &Expr) -> bool {
        let own = match &expr.kind {
            ExprKind::Choice | ExprKind::Step { .. } => false,
            ExprKind::Select(_) => self.is_folding,
            ExprKind::Call(call) => self.built_in(call).is_some(),
            ExprKind::Place(name, _) => {
                matches!(self.scopes.get(name.text), None | Some(Meaning::Constant(..)))
            }
            _ => true,
        };
        own && expr.kind.children().iter().all(|child| self.is_constant(child))
    }

    /// The `f` of `pending(f)`, unless the program has a procedure `pending` of its own.
    pub(super) fn queue_name<'b>(&self, call: &Call<'b>) -> Option<Name<'b>> {
        call.queue_name().filter(|_| !self.defined.contains("pending"))
    }

    /// The operator of `min` or `max`, unless the program has a procedure of that name.
    pub(super) fn built_in(&self, call: &Call) -> Option<Operator> {
        match call.name.text {
            name if self.defined.contains(name) => None,
            "min" | "MIN" => Some(Operator::Min),
            "max" | "MAX" => Some(Operator::Max),
            _ => None,
        }
    }
}
