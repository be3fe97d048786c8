//! Types and arithmetic. Operands are evaluated from left to right, and counters are read last.
//!
//! A number is kept as a sum of counters plus a finite part, so that `x = x + 1` and `x + 1 > n`
//! need no cases of their own.

use pvas_model::{CounterId, Int};
use pvas_source::Parsed;

use super::Lowerer;
use super::scope::Meaning;
use crate::expr::{Expr, Sum, Var, add, apply};
use crate::graph::Type;
use crate::syntax::{self, Call, ExprKind, Name, Operator, Relation, Span};

/// The value `counters + finite`. A Boolean has no `counters`.
pub struct Operand {
    pub counters: Sum,
    pub finite: Expr,
    /// `Bool` or `Int`.
    ty: Type,
}

impl Operand {
    fn new(finite: Expr, ty: Type) -> Operand {
        Operand { counters: Vec::new(), finite, ty: if ty == Type::Bool { ty } else { Type::Int } }
    }

    fn counter(counter: CounterId) -> Operand {
        Operand { counters: vec![(counter, Int::ONE)], finite: Expr::constant(0), ty: Type::Int }
    }
}

impl Lowerer<'_> {
    pub(super) fn meaning(&self, Name { text, span }: Name) -> Parsed<Meaning> {
        self.scopes.get(text).cloned().ok_or_else(|| {
            let error = span.error(format!("cannot find `{text}` in this scope"));
            if self.procedures.contains_key(text) {
                error.help(format!("`{text}` is a procedure: call it with `{text}()`"))
            } else {
                error.suggest(text, self.scopes.names().chain(["true", "false"]))
            }
        })
    }

    /// Whether evaluating `expr` may call a procedure or fail.
    pub(super) fn has_effects(&self, expr: &syntax::Expr) -> bool {
        match &expr.kind {
            ExprKind::Call(call) => self.queue_name(call).is_none(),
            ExprKind::Binary(Operator::Divide | Operator::Remainder, sides)
                if !self.is_constant(&sides[1]) =>
            {
                true
            }
            kind => kind.children().iter().any(|child| self.has_effects(child)),
        }
    }

    /// An unknown name counts as a constant, so that it is reported as unknown.
    fn is_constant(&self, expr: &syntax::Expr) -> bool {
        match &expr.kind {
            ExprKind::Choice | ExprKind::Call(_) | ExprKind::Select(_) => false,
            ExprKind::Name(name) => {
                matches!(self.scopes.get(name.text), None | Some(Meaning::Constant(..)))
            }
            kind => kind.children().iter().all(|child| self.is_constant(child)),
        }
    }

    /// The value of a constant expression, and its type, which is `ty` if that is given.
    pub(super) fn constant(
        &mut self,
        expr: &syntax::Expr,
        ty: Option<Type>,
    ) -> Parsed<(Int, Type)> {
        if !self.is_constant(expr) {
            let help =
                "only numbers, `true`, `false` and names declared with `const` can stand here";
            return Err(expr.span.error("expected a constant").help(help));
        }
        let operand = self.operand(expr)?;
        let ty = ty.unwrap_or(operand.ty);
        self.expect_type(&operand, ty, expr.span)?;
        let value = operand.finite.evaluate(&|_| unreachable!("a constant reads no variable"));
        let value = value.map_err(|excess| excess.at(expr.span))?;
        if ty != Type::Int && ty.admit(&value).is_none() {
            return Err(expr.span.error(format!("{value} is outside the range {ty}")));
        }
        Ok((value, ty))
    }

    /// A determined value for a variable of type `ty`. Its range is not checked yet.
    pub(super) fn value(&mut self, expr: &syntax::Expr, ty: Type) -> Parsed<Expr> {
        if let ExprKind::Choice = expr.kind {
            let temporary = Var::Local(self.graph.local("", ty));
            self.choose(temporary, expr.span)?;
            return Ok(Expr::Variable(temporary));
        }
        let operand = self.operand(expr)?;
        self.finite(operand, ty, expr.span)
    }

    /// A determined value with the type that it has by itself.
    pub(super) fn inferred(&mut self, expr: &syntax::Expr) -> Parsed<(Expr, Type)> {
        let operand = self.operand(expr)?;
        let ty = operand.ty;
        Ok((self.finite(operand, ty, expr.span)?, ty))
    }

    pub(super) fn finite(&mut self, operand: Operand, ty: Type, span: Span) -> Parsed<Expr> {
        self.expect_type(&operand, ty, span)?;
        if !operand.counters.is_empty() {
            let help = "a counter can be compared with finite data, but not copied into it";
            return Err(span.error("expected finite data, found a counter").help(help));
        }
        Ok(self.graph.determine(operand.finite, span))
    }

    pub(super) fn expect_type(&self, operand: &Operand, ty: Type, span: Span) -> Parsed<()> {
        match (ty == Type::Bool, operand.ty == Type::Bool) {
            (true, false) => Err((span.error("expected a `bool`, found a number"))
                .help("compare it, as in `n > 0`, or write `true` or `false`")),
            (false, true) if matches!(operand.finite, Expr::Choice) => Err((span
                .error("`*` has no range to choose from here"))
            .help("choose the number first, as in `0..3 n = *;`")),
            (false, true) => Err(span.error("expected a number, found a `bool`")),
            _ => Ok(()),
        }
    }

    pub(super) fn operand(&mut self, expr: &syntax::Expr) -> Parsed<Operand> {
        let test = match &expr.kind {
            ExprKind::Number(value) => {
                return Ok(Operand::new(Expr::Constant(value.clone()), Type::Int));
            }
            ExprKind::Name(name) => return self.named(*name),
            ExprKind::Call(call) => return self.result(call),
            ExprKind::Binary(operator, sides) => {
                return self.binary(*operator, &sides[0], &sides[1]);
            }
            ExprKind::Select(parts) => {
                return self.select(parts).map(|(value, ty)| Operand::new(value, ty));
            }
            ExprKind::Bool(value) => Expr::constant(*value),
            ExprKind::Choice => Expr::Choice,
            ExprKind::Not(inner) => Expr::Not(Box::new(self.test(inner)?)),
            ExprKind::Chain(..) if self.has_effects(expr) => self.truth(expr)?,
            ExprKind::Chain(connective, parts) => {
                let tests = parts.iter().map(|part| self.test(part));
                Expr::Chain(*connective, tests.collect::<Parsed<_>>()?)
            }
        };
        Ok(Operand::new(test, Type::Bool))
    }

    fn named(&self, name: Name) -> Parsed<Operand> {
        Ok(match self.meaning(name)? {
            Meaning::Constant(value, ty) => Operand::new(Expr::Constant(value), ty),
            Meaning::Counter(counter) => Operand::counter(counter),
            Meaning::Variable(it) => {
                Operand::new(Expr::Variable(it), self.graph.program.variable(it).ty)
            }
        })
    }

    /// The `f` of `pending(f)`, unless the program has a procedure `pending` of its own.
    fn queue_name<'b>(&self, call: &Call<'b>) -> Option<Name<'b>> {
        call.queue_name().filter(|_| !self.procedures.contains_key("pending"))
    }

    fn result(&mut self, call: &Call) -> Parsed<Operand> {
        if let Some(name) = self.queue_name(call) {
            let queue = self.graph.program.procedure(self.callee(name)?).queue;
            return Ok(Operand::counter(queue.expect("`pending` gives a procedure its queue")));
        }
        let Name { text, span } = call.name;
        let Some(result) = self.graph.program.procedure(self.callee(call.name)?).result else {
            let help = format!("declare one, as in `proc {text}() -> bool`");
            return Err(span.error(format!("`{text}` has no result")).help(help));
        };
        let ty = self.graph.program.variable(Var::Local(result)).ty;
        let temporary = self.graph.local("", ty);
        self.call(call, Some(temporary))?;
        Ok(Operand::new(Expr::Variable(Var::Local(temporary)), ty))
    }

    pub(super) fn binary(
        &mut self,
        operator: Operator,
        first: &syntax::Expr,
        second: &syntax::Expr,
    ) -> Parsed<Operand> {
        let mut left = self.operand(first)?;
        let equality = matches!(operator, Operator::Compare(it) if it.less == it.greater);
        let ty = if equality { left.ty } else { Type::Int };
        self.expect_type(&left, ty, first.span)?;
        left.finite = match self.has_effects(second) {
            true => self.hold(left.finite, first.span),
            false => self.graph.determine(left.finite, first.span),
        };
        let mut right = self.operand(second)?;
        self.expect_type(&right, ty, second.span)?;
        right.finite = self.graph.determine(right.finite, second.span);
        self.combine(operator, left, right, first.span.to(second.span))
    }

    fn combine(
        &mut self,
        operator: Operator,
        left: Operand,
        right: Operand,
        span: Span,
    ) -> Parsed<Operand> {
        let finite = left.counters.is_empty() && right.counters.is_empty();
        let counters = match (operator, &left.finite, &right.finite) {
            (Operator::Compare(relation), ..) => return compare(relation, left, right, span),
            (Operator::Add, ..) => add(left.counters, &Int::ONE, &right.counters),
            (Operator::Subtract, ..) => add(left.counters, &-Int::ONE, &right.counters),
            (Operator::Multiply, Expr::Constant(factor), _) if left.counters.is_empty() => {
                add(Vec::new(), factor, &right.counters)
            }
            (Operator::Multiply, _, Expr::Constant(factor)) if right.counters.is_empty() => {
                add(Vec::new(), factor, &left.counters)
            }
            _ if !finite => {
                let help = "a counter can be added to, subtracted from and compared";
                return Err(span
                    .error("this arithmetic needs finite data, not a counter")
                    .help(help));
            }
            (Operator::Multiply, ..) => Vec::new(),
            (_, _, Expr::Constant(divisor)) if divisor.is_zero() => {
                return Err(span.error("division by zero"));
            }
            (_, _, Expr::Constant(_)) => Vec::new(),
            (_, _, divisor) => {
                let nonzero =
                    Expr::compare(divisor.clone(), Relation::DIFFERENT, Expr::constant(0));
                self.require(nonzero, format!("{} divides by zero", self.quote(span)), span);
                Vec::new()
            }
        };
        Ok(Operand {
            counters,
            finite: fold(operator, left.finite, right.finite, span)?,
            ty: Type::Int,
        })
    }
}

fn fold(operator: Operator, left: Expr, right: Expr, span: Span) -> Parsed<Expr> {
    match (&left, &right) {
        (Expr::Constant(left), Expr::Constant(right)) => {
            apply(operator, left, right).map(Expr::Constant).map_err(|excess| excess.at(span))
        }
        _ => Ok(Expr::binary(left, operator, right)),
    }
}

fn compare(relation: Relation, left: Operand, right: Operand, span: Span) -> Parsed<Operand> {
    let sum = add(left.counters.clone(), &-Int::ONE, &right.counters);
    let test = if sum.is_empty() {
        fold(Operator::Compare(relation), left.finite, right.finite, span)?
    } else if sum.iter().all(|(_, factor)| factor.is_positive()) {
        let bound = fold(Operator::Subtract, right.finite, left.finite, span)?;
        Expr::Counters(sum, relation, Box::new(bound))
    } else if sum.iter().all(|(_, factor)| factor.is_negative()) {
        return compare(relation.mirrored(), right, left, span);
    } else {
        let help = "compare a counter with a constant or with finite data, \
                    or keep the difference in a counter of its own";
        return Err(span.error("two counters cannot be compared with each other").help(help));
    };
    Ok(Operand::new(test, Type::Bool))
}
