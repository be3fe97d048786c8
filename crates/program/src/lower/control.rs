//! Branches and loops.

use pvas_model::Int;
use pvas_source::Parsed;

use super::Lowerer;
use super::expression::Operand;
use crate::expr::Expr;
use crate::graph::{Action, NodeId, Type};
use crate::syntax::{self, Case, Connective, ExprKind, Loop, Operator, Relation, Span, Statement};

impl<'a> Lowerer<'a> {
    pub(super) fn conditional(
        &mut self,
        arms: &[(syntax::Expr, Vec<Statement<'a>>)],
        otherwise: &[Statement<'a>],
    ) -> Parsed<()> {
        let end = self.graph.label();
        for (index, (condition, body)) in arms.iter().enumerate() {
            if index > 0 {
                self.graph.start(condition.span);
            }
            let next_arm = self.graph.label();
            self.proceed_if(condition, Some(next_arm))?;
            self.block(body)?;
            self.graph.join(end, next_arm);
        }
        self.block(otherwise)?;
        self.graph.join(end, end);
        Ok(())
    }

    pub(super) fn repeat(&mut self, source: &Loop<'a>, span: Span) -> Parsed<()> {
        let Loop { first, condition, step, body, is_tested_last } = source;
        self.scopes.open();
        first.iter().try_for_each(|statement| self.statement(statement))?;
        self.graph.start(span);
        let (head, end) = (self.graph.here, self.graph.label());
        match is_tested_last {
            true => self.graph.emit(Action::Skip, span),
            false => self.proceed_if(condition, Some(end))?,
        }
        let again = self.graph.label();
        self.breaks.push(end);
        self.continues.push(again);
        self.block(body)?;
        self.breaks.pop();
        self.continues.pop();
        self.graph.join(again, again);
        step.iter().try_for_each(|statement| self.statement(statement))?;
        if *is_tested_last {
            self.graph.start(condition.span);
            self.proceed_if(condition, Some(end))?;
        }
        self.graph.join(head, end);
        self.scopes.close();
        Ok(())
    }

    /// All labels are tested before any case runs. Each case is a block, so that no jump passes
    /// the declaration of a variable that is in scope.
    pub(super) fn switch(
        &mut self,
        value: &syntax::Expr,
        cases: &[Case<'a>],
        span: Span,
    ) -> Parsed<()> {
        let mut operand = self.operand(value)?;
        if matches!(value.kind, ExprKind::Choice) {
            self.expect_type(&operand, Type::Int, value.span)?;
        }
        operand.finite = self.graph.determine(operand.finite, value.span);
        let entries: Vec<NodeId> = cases.iter().map(|_| self.graph.label()).collect();
        let (end, mut default, mut taken) = (self.graph.label(), None, Vec::new());
        for (case, &entry) in cases.iter().zip(&entries) {
            if case.labels.is_empty() {
                if default.replace(entry).is_some() {
                    return Err(case.span.error("this `switch` has a `default` already"));
                }
                continue;
            }
            let tests = case.labels.iter().map(|label| self.matches(&operand, label, &mut taken));
            let condition = Expr::Chain(Connective::Or, tests.collect::<Parsed<_>>()?);
            let next = self.graph.label();
            self.graph.fill(Action::Branch { condition, otherwise: Some(next) }, span, entry);
            self.graph.here = next;
        }
        taken.sort_by(|a, b| a.0.cmp(&b.0));
        if let Some(pair) = taken.windows(2).find(|pair| pair[1].0 <= pair[0].1) {
            let help = format!("the other is on line {}", pair[0].2.line);
            return Err(pair[1].2.error("this value has two cases").help(help));
        }
        self.graph.jump(default.unwrap_or(end), span);
        self.breaks.push(end);
        for (case, entry) in cases.iter().zip(entries) {
            self.graph.join(entry, entry);
            self.block(&case.body)?;
        }
        self.breaks.pop();
        self.graph.join(end, end);
        Ok(())
    }

    /// The test that `value` meets a label, whose least and greatest values go into `taken`.
    fn matches(
        &mut self,
        value: &Operand,
        (first, last): &(syntax::Expr, Option<syntax::Expr>),
        taken: &mut Vec<(Int, Int, Span)>,
    ) -> Parsed<Expr> {
        let last = last.as_ref().unwrap_or(first);
        let span = first.span.to(last.span);
        let least = self.constant(first, Some(value.ty))?.0;
        let greatest = self.constant(last, Some(value.ty))?.0;
        if least > greatest {
            return Err(span.error(format!("the range {least}..{greatest} is empty")));
        }
        let mut test = |relation, bound: &Int| {
            let bound = Operand::new(Expr::Constant(bound.clone()), value.ty);
            Ok(self.combine(Operator::Compare(relation), value.clone(), bound, span)?.finite)
        };
        let sides: Parsed<Vec<Expr>> =
            [test(Relation::AT_LEAST, &least), test(Relation::AT_LEAST.mirrored(), &greatest)]
                .into_iter()
                .collect();
        taken.push((least, greatest, span));
        Ok(Expr::Chain(Connective::And, sides?))
    }
}
