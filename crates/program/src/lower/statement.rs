//! Statements and calls.

use pvas_source::Parsed;

use super::Lowerer;
use super::effects::Effects;
use crate::expr::{LocalId, Var};
use crate::foreign;
use crate::graph::{Action, Assertion, Checked, ProcId};
use crate::syntax::{self, Call, Name, Role, Span, Statement, StatementKind};

impl<'a> Lowerer<'a> {
    pub(super) fn block(&mut self, statements: &[Statement<'a>]) -> Parsed<()> {
        self.scopes.open();
        statements.iter().try_for_each(|statement| self.statement(statement))?;
        self.scopes.close();
        Ok(())
    }

    pub(super) fn statement(&mut self, statement: &Statement<'a>) -> Parsed<()> {
        let span = statement.span;
        match &statement.kind {
            StatementKind::Block(_) => {}
            StatementKind::Declare(all) if all.iter().all(|it| it.role != Role::Variable) => {}
            _ => self.graph.start(span),
        }
        match &statement.kind {
            StatementKind::Block(body) => self.block(body),
            StatementKind::If(arms, otherwise) => self.conditional(arms, otherwise),
            StatementKind::Loop(source) => self.repeat(source, span),
            StatementKind::Switch(value, cases) => self.switch(value, cases, span),
            StatementKind::Declare(all) => {
                all.iter().try_for_each(|it| self.declare(it, Self::local))
            }
            StatementKind::Assign(target, operator, value) => {
                self.assignment(target, *operator, value)
            }
            StatementKind::Call(call) => self.call(call, None),
            StatementKind::Post(call) => self.post(call, span),
            StatementKind::Return(value) => self.leave(value.as_ref(), span),
            StatementKind::Assume(condition) => self.proceed_if(condition, None),
            StatementKind::Assert(condition) => self.assertion(condition, span),
            StatementKind::Break | StatementKind::Continue => {
                let outside = || span.error(format!("{} is outside a loop", self.quote(span)));
                let is_break = matches!(statement.kind, StatementKind::Break);
                let targets = if is_break { &self.breaks } else { &self.continues };
                self.graph.jump(*targets.last().ok_or_else(outside)?, span);
                Ok(())
            }
            StatementKind::Skip => {
                self.graph.emit(Action::Skip, span);
                Ok(())
            }
        }
    }

    fn assertion(&mut self, condition: &syntax::Expr, span: Span) -> Parsed<()> {
        let shown = self.quote(self.without_parentheses(condition.span));
        let failure = self.failure(format!("assertion {shown} fails"), span);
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
                _ => foreign::unknown(name.text, name.span).unwrap_or_else(|| {
                    let known = self.procedures.keys().copied();
                    error.suggest(name.text, known.chain(["assert", "assume"]))
                }),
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
        let last_effect =
            arguments.iter().rposition(|it| self.effects(it) == Effects::Any).unwrap_or(0);
        let mut values = Vec::new();
        for (index, (argument, parameter)) in arguments.iter().zip(parameters).enumerate() {
            let parameter = self.graph.program.variable(Var::Local(parameter)).clone();
            let mut value = self.value(argument, parameter.ty)?;
            if index < last_effect {
                value = self.hold(value, argument.span);
            }
            let what = format!("the parameter `{}` of `{}`", parameter.name, name.text);
            values.push((value, parameter.ty, what, argument.span));
        }
        let checked =
            values.into_iter().map(|(value, ty, what, at)| self.checked(value, ty, &what, at));
        Ok(checked.collect())
    }
}
