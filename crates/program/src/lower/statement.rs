//! Statements, calls and assignments.

use pvas_model::{CounterId, Int};
use pvas_source::Parsed;

use super::Lowerer;
use super::expression::Operand;
use super::scope::Meaning;
use crate::expr::{Expr, LocalId, Var};
use crate::graph::{Action, Assertion, Checked, ProcId, Type};
use crate::syntax::{self, Call, ExprKind, Name, Operator, Relation, Span};
use crate::syntax::{Statement, StatementKind};

impl<'a> Lowerer<'a> {
    fn block(&mut self, statements: &[Statement<'a>]) -> Parsed<()> {
        self.scopes.open();
        statements.iter().try_for_each(|statement| self.statement(statement))?;
        self.scopes.close();
        Ok(())
    }

    pub(super) fn statement(&mut self, statement: &Statement<'a>) -> Parsed<()> {
        let span = statement.span;
        match &statement.kind {
            StatementKind::Block(_) => {}
            StatementKind::Declare(all) if all.iter().all(|it| it.constant) => {}
            _ => self.graph.start(span),
        }
        match &statement.kind {
            StatementKind::Block(body) => self.block(body),
            StatementKind::If(arms, otherwise) => self.conditional(arms, otherwise),
            StatementKind::While(condition, body) => self.repeat(condition, body),
            StatementKind::Declare(all) => all.iter().try_for_each(|it| self.declare_local(it)),
            StatementKind::Assign(name, operator, value) => {
                self.assignment(*name, *operator, value)
            }
            StatementKind::Call(call) => self.call(call, None),
            StatementKind::Post(call) => self.post(call, span),
            StatementKind::Return(value) => self.leave(value.as_ref(), span),
            StatementKind::Assume(condition) => self.proceed_if(condition, None),
            StatementKind::Assert(condition) => self.assertion(condition, span),
            StatementKind::Break | StatementKind::Continue => {
                let outside = || span.error(format!("{} is outside a loop", self.quote(span)));
                let &(head, end) = self.loops.last().ok_or_else(outside)?;
                self.graph.jump(
                    if matches!(statement.kind, StatementKind::Break) { end } else { head },
                    span,
                );
                Ok(())
            }
            StatementKind::Skip => {
                self.graph.emit(Action::Skip, span);
                Ok(())
            }
        }
    }

    fn conditional(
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

    fn repeat(&mut self, condition: &syntax::Expr, body: &[Statement<'a>]) -> Parsed<()> {
        let (head, end) = (self.graph.here, self.graph.label());
        self.proceed_if(condition, Some(end))?;
        self.loops.push((head, end));
        self.block(body)?;
        self.loops.pop();
        self.graph.join(head, end);
        Ok(())
    }

    fn assertion(&mut self, condition: &syntax::Expr, span: Span) -> Parsed<()> {
        let failure = self.failure(format!("assertion {} fails", self.quote(condition.span)), span);
        self.graph.program.assertions.push(Assertion { start: self.graph.here, failure });
        self.proceed_if(condition, Some(failure))
    }

    fn leave(&mut self, value: Option<&syntax::Expr>, span: Span) -> Parsed<()> {
        let procedure = self.graph.program.procedure(self.graph.current);
        let name = procedure.name.clone();
        match (value, procedure.result.map(Var::Local)) {
            (None, None) => {}
            (Some(value), Some(result)) => {
                let ty = self.graph.program.variable(result).ty;
                let value = self.value(value, ty)?;
                let value = self.checked(value, ty, &format!("the result of `{name}`"), span);
                self.graph.emit(Action::Assign(result, value), span);
            }
            (None, Some(_)) => return Err(span.error(format!("`{name}` must return a value"))),
            (Some(value), None) => {
                let help = format!("declare one, as in `proc {name}() -> bool`");
                return Err(value.span.error(format!("`{name}` has no result")).help(help));
            }
        }
        self.graph.jump(self.exit, span);
        Ok(())
    }

    pub(super) fn callee(&self, name: Name) -> Parsed<ProcId> {
        self.procedures.get(name.text).copied().ok_or_else(|| {
            let error = name.span.error(format!("cannot find the procedure `{}`", name.text));
            match name.text {
                "post" => error.help("a task is posted with `post f();`"),
                "pending" => {
                    error.help("`pending(f)` counts the posted tasks of the procedure `f`")
                }
                _ => error.suggest(
                    name.text,
                    self.procedures.keys().copied().chain(["assert", "assume"]),
                ),
            }
        })
    }

    pub(super) fn call(&mut self, call: &Call, result: Option<LocalId>) -> Parsed<()> {
        let callee = self.callee(call.name)?;
        let arguments = self.arguments(callee, call)?;
        self.graph
            .emit(Action::Call { callee, arguments, result, loans: Vec::new() }, call.name.span);
        Ok(())
    }

    fn post(&mut self, call: &Call, span: Span) -> Parsed<()> {
        let callee = self.callee(call.name)?;
        let arguments = self.arguments(callee, call)?;
        self.graph.emit(Action::Post { callee, arguments }, span);
        Ok(())
    }

    fn arguments(
        &mut self,
        callee: ProcId,
        Call { name, arguments }: &Call,
    ) -> Parsed<Vec<Checked>> {
        let parameters = self.graph.program.procedure(callee).parameters.clone();
        let (wanted, given) = (parameters.len(), arguments.len());
        if wanted != given {
            let plural = if wanted == 1 { "" } else { "s" };
            let message = format!("`{}` takes {wanted} argument{plural}, not {given}", name.text);
            return Err(name.span.error(message));
        }
        let last_effect = arguments.iter().rposition(|it| self.has_effects(it)).unwrap_or(0);
        let mut values = Vec::new();
        for (index, (argument, parameter)) in arguments.iter().zip(parameters).enumerate() {
            let parameter = self.graph.program.variable(Var::Local(parameter)).clone();
            let mut value = self.value(argument, parameter.ty)?;
            if index < last_effect {
                value = self.hold(value, argument.span);
            }
            let what = format!("the parameter `{}` of `{}`", parameter.name, name.text);
            values.push(self.checked(value, parameter.ty, &what, argument.span));
        }
        Ok(values)
    }

    fn assignment(
        &mut self,
        name: Name,
        operator: Option<Operator>,
        value: &syntax::Expr,
    ) -> Parsed<()> {
        let meaning = self.meaning(name)?;
        let span = name.span.to(value.span);
        let operand = match (&meaning, operator, &value.kind) {
            (Meaning::Constant(..), ..) => {
                return Err(name
                    .span
                    .error(format!("cannot assign to the constant `{}`", name.text)));
            }
            (Meaning::Variable(variable), None, ExprKind::Choice) => {
                return self.choose(*variable, span);
            }
            (Meaning::Variable(variable), None, _) => {
                let value = self.value(value, self.graph.program.variable(*variable).ty)?;
                self.assign(*variable, value, span);
                return Ok(());
            }
            (
                Meaning::Counter(counter),
                None | Some(Operator::Add | Operator::Subtract),
                ExprKind::Choice,
            ) => {
                self.count_freely(*counter, operator, span);
                return Ok(());
            }
            (_, None, _) => self.operand(value)?,
            (_, Some(operator), _) => {
                let old = syntax::Expr { kind: ExprKind::Name(name), span: name.span, height: 1 };
                self.binary(operator, &old, value)?
            }
        };
        match meaning {
            Meaning::Variable(variable) => {
                let value =
                    self.finite(operand, self.graph.program.variable(variable).ty, value.span)?;
                self.assign(variable, value, span);
                Ok(())
            }
            Meaning::Counter(counter) => self.count(counter, operand, name, span),
            Meaning::Constant(..) => unreachable!("refused above"),
        }
    }

    pub(super) fn assign(&mut self, variable: Var, value: Expr, span: Span) {
        let declared = self.graph.program.variable(variable);
        let (what, ty) = (format!("`{}`", declared.name), declared.ty);
        let value = self.checked(value, ty, &what, span);
        self.graph.emit(Action::Assign(variable, value), span);
    }

    pub(super) fn choose(&mut self, variable: Var, span: Span) -> Parsed<()> {
        if self.graph.program.variable(variable).ty == Type::Int {
            let help = "give the variable a range such as `0..3`";
            return Err(span.error("`*` cannot choose among all integers").help(help));
        }
        self.graph.emit(Action::Choose(variable), span);
        Ok(())
    }

    /// Gives a counter the value `new`: a finite value, or the counter itself plus one.
    fn count(&mut self, counter: CounterId, new: Operand, name: Name, span: Span) -> Parsed<()> {
        self.expect_type(&new, Type::Int, span)?;
        let reset = new.counters.is_empty();
        if !reset && new.counters != [(counter, Int::ONE)] {
            let help = "move the units one at a time, as in `while y > 0 { y -= 1; x += 1; }`";
            return Err(span.error("a counter can change only by a finite amount").help(help));
        }
        if reset && !matches!(&new.finite, Expr::Constant(value) if !value.is_negative()) {
            let condition =
                Expr::compare(new.finite.clone(), Relation::AT_LEAST, Expr::constant(0));
            self.require(condition, format!("the counter `{}` is set below zero", name.text), span);
        }
        self.graph.emit(Action::Count { counter, reset, amount: new.finite }, span);
        Ok(())
    }

    /// `x = *`, `x += *` and `x -= *`, as loops that move one unit at a time.
    fn count_freely(&mut self, counter: CounterId, operator: Option<Operator>, span: Span) {
        if operator.is_none() {
            self.graph
                .emit(Action::Count { counter, reset: true, amount: Expr::constant(0) }, span);
        }
        let amount = Expr::constant(if operator == Some(Operator::Subtract) { -1 } else { 1 });
        self.graph.spin(Expr::Choice, Action::Count { counter, reset: false, amount }, span);
    }
}
