//! Conditions, and values that need a branch.
//!
//! A condition is cut into several branches only around the parts that have effects. The rest
//! stays whole, so that a free choice in it can absorb the other side of a counter test. The check of
//! an index changes nothing, so a choice before it may as well be made again after it.

use pvas_source::Parsed;

use super::Lowerer;
use super::effects::Effects;
use super::expression::Operand;
use crate::expr::{Expr, Var};
use crate::graph::{Action, NodeId, Type};
use crate::syntax::{self, Connective, ExprKind, Operator, Relation, Span};

impl Lowerer<'_> {
    /// Goes on if `condition` holds; if not, goes to `otherwise` or stops.
    pub(super) fn proceed_if(
        &mut self,
        condition: &syntax::Expr,
        otherwise: Option<NodeId>,
    ) -> Parsed<()> {
        let next = self.graph.label();
        self.branch(condition, Some(next), otherwise)?;
        self.graph.here = next;
        Ok(())
    }

    /// Leaves `here` for `yes` or `no`, of which at least one is given.
    fn branch(
        &mut self,
        condition: &syntax::Expr,
        yes: Option<NodeId>,
        no: Option<NodeId>,
    ) -> Parsed<()> {
        match &condition.kind {
            ExprKind::Not(inner) => self.branch(inner, no, yes),
            ExprKind::Chain(connective, parts) => self.chain(*connective, parts, yes, no),
            _ => {
                let test = self.test(condition)?;
                self.fork(test, yes, no, condition.span);
                Ok(())
            }
        }
    }

    fn chain(
        &mut self,
        connective: Connective,
        parts: &[syntax::Expr],
        yes: Option<NodeId>,
        no: Option<NodeId>,
    ) -> Parsed<()> {
        let joins =
            |a: &_, b: &_| self.effects(a) < Effects::Any && self.effects(b) == Effects::None;
        let groups: Vec<_> = parts.chunk_by(joins).collect();
        let mut is_free = false;
        for (index, group) in groups.iter().enumerate() {
            let next = (index + 1 < groups.len()).then(|| self.graph.label());
            let (yes, no) = match connective {
                Connective::And => (next.or(yes), no),
                Connective::Or => (yes, next.or(no)),
            };
            is_free &= self.effects(&group[0]) == Effects::Bounds;
            if let ([single], false) = (group, is_free) {
                self.branch(single, yes, no)?;
            } else {
                let choice = is_free.then_some(Ok(Expr::Choice));
                let tests = group.iter().map(|part| self.test(part)).chain(choice);
                let tests = tests.collect::<Parsed<_>>()?;
                self.fork(Expr::Chain(connective, tests), yes, no, group[0].span);
            }
            is_free |= group.iter().any(|part| matches!(part.kind, ExprKind::Choice));
            self.graph.here = next.unwrap_or(self.graph.here);
        }
        Ok(())
    }

    fn fork(&mut self, test: Expr, yes: Option<NodeId>, no: Option<NodeId>, span: Span) {
        let (condition, next, otherwise) = match yes {
            Some(yes) => (test, yes, no),
            None => (Expr::Not(Box::new(test)), no.expect("a branch leads somewhere"), None),
        };
        self.graph.fill(Action::Branch { condition, otherwise }, span, next);
    }

    /// A Boolean expression, which may test counters and choose. A number is true unless it is 0.
    pub(super) fn test(&mut self, condition: &syntax::Expr) -> Parsed<Expr> {
        let operand = self.operand(condition)?;
        if operand.ty == Type::Bool {
            return Ok(operand.finite);
        }
        let zero = Operand::new(Expr::constant(0), Type::Int);
        let different = Operator::Compare(Relation::DIFFERENT);
        Ok(self.combine(different, operand, zero, condition.span)?.finite)
    }

    /// The truth of a condition whose parts have effects.
    pub(super) fn truth(&mut self, condition: &syntax::Expr) -> Parsed<Expr> {
        let otherwise = self.graph.label();
        self.proceed_if(condition, Some(otherwise))?;
        Ok(self.graph.record(otherwise, condition.span))
    }

    /// The present value of an expression, safe from the effects of what is evaluated next.
    pub(super) fn hold(&mut self, value: Expr, span: Span) -> Expr {
        match self.graph.determine(value, span) {
            value @ Expr::Constant(_) => value,
            Expr::Variable(it @ Var::Local(_))
                if !self.has_steps || self.graph.program.variable(it).name.is_empty() =>
            {
                Expr::Variable(it)
            }
            value => {
                let temporary = Var::Local(self.graph.local("", Type::Int));
                self.assign(temporary, value, span);
                Expr::Variable(temporary)
            }
        }
    }

    /// `condition ? first : second`.
    pub(super) fn select(
        &mut self,
        [condition, first, second]: &[syntax::Expr; 3],
    ) -> Parsed<(Expr, Type)> {
        if self.is_folding {
            let holds = !self.constant(condition, None)?.0.is_zero();
            return self.inferred(if holds { first } else { second });
        }
        let (otherwise, end) = (self.graph.label(), self.graph.label());
        self.proceed_if(condition, Some(otherwise))?;
        let (value, ty) = self.inferred(first)?;
        let temporary = Var::Local(self.graph.local("", ty));
        self.assign(temporary, value, first.span);
        self.graph.join(end, otherwise);
        let value = self.value(second, ty)?;
        self.assign(temporary, value, second.span);
        self.graph.join(end, end);
        Ok((Expr::Variable(temporary), ty))
    }
}
