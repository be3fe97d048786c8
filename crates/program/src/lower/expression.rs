//! Types and arithmetic. Operands are evaluated from left to right, and counters are read last.
//!
//! A number is kept as a sum of counters plus a finite part, so that `x = x + 1` and `x + 1 > n`
//! need no cases of their own.

use pvas_model::{CounterId, Int};
use pvas_source::Parsed;

use super::Lowerer;
use super::effects::Effects;
use super::place::Place;
use super::scope::Meaning;
use crate::budget::{Excess, MAX_CASES};
use crate::expr::{Expr, Sum, Var, add, apply};
use crate::foreign;
use crate::graph::Type;
use crate::syntax::{self, Call, Connective, ExprKind, Name, Operator, Relation, Span};

/// The value `counters + picks + finite`. A Boolean has only the last.
#[derive(Clone)]
pub struct Operand {
    pub counters: Sum,
    pub picks: Vec<Pick>,
    pub finite: Expr,
    /// `Bool` or `Int`.
    pub ty: Type,
}

/// A multiple of the counter that an index picks from an array.
#[derive(Clone, PartialEq)]
pub struct Pick {
    pub place: Place,
    pub factor: Int,
}

impl Operand {
    pub fn new(finite: Expr, ty: Type) -> Operand {
        let ty = if ty == Type::Bool { ty } else { Type::Int };
        Operand { counters: Vec::new(), picks: Vec::new(), finite, ty }
    }

    pub fn counter(counter: CounterId) -> Operand {
        Operand {
            counters: vec![(counter, Int::ONE)],
            ..Operand::new(Expr::constant(0), Type::Int)
        }
    }

    pub fn is_finite(&self) -> bool {
        self.counters.is_empty() && self.picks.is_empty()
    }

    /// Adds a multiple of the counters and picks of `other`.
    fn add(&mut self, times: &Int, other: &Operand) {
        self.counters = add(std::mem::take(&mut self.counters), times, &other.counters);
        let scaled = |pick: &Pick| Pick { factor: times * &pick.factor, ..pick.clone() };
        self.picks.extend(other.picks.iter().map(scaled));
    }
}

impl Lowerer<'_> {
    pub(super) fn meaning(&self, Name { text, span }: Name) -> Parsed<Meaning> {
        self.scopes.get(text).cloned().ok_or_else(|| {
            let error = span.error(format!("cannot find `{text}` in this scope"));
            if self.procedures.contains_key(text) {
                error.help(format!("`{text}` is a procedure: call it with `{text}()`"))
            } else if let Some(error) = foreign::unknown(text, span).filter(|_| text == "NULL") {
                error
            } else {
                error.suggest(text, self.scopes.names().chain(["true", "false"]))
            }
        })
    }

    /// The value of a constant expression, and its type, which is `ty` if that is given.
    pub(super) fn constant(
        &mut self,
        expr: &syntax::Expr,
        ty: Option<Type>,
    ) -> Parsed<(Int, Type)> {
        let was_folding = std::mem::replace(&mut self.is_folding, true);
        if !self.is_constant(expr) {
            let help = "only numbers, `true`, `false` and the names of a `const` or an `enum` \
                        can stand here";
            return Err(expr.span.error("expected a constant").help(help));
        }
        let operand = self.operand(expr)?;
        self.is_folding = was_folding;
        let ty = ty.unwrap_or(operand.ty);
        self.expect_type(&operand, ty, expr.span)?;
        let value = operand.finite.evaluate(&|_| unreachable!("a constant reads no variable"));
        let value = value.map_err(|excess| excess.at(expr.span))?;
        if !self.graph.program.admits(ty, &value) {
            let range = self.graph.program.describe(ty);
            return Err(expr.span.error(format!("{value} is outside the range {range}")));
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
        if !operand.is_finite() {
            let help = "a counter can be compared with finite data, but not copied into it";
            return Err(span.error("expected finite data, found a counter").help(help));
        }
        Ok(self.graph.determine(operand.finite, span))
    }

    pub(super) fn expect_type(&self, operand: &Operand, ty: Type, span: Span) -> Parsed<()> {
        match (ty == Type::Bool, operand.ty == Type::Bool) {
            (true, false)
                if operand.is_finite() && [0, 1].map(Expr::constant).contains(&operand.finite) =>
            {
                Ok(())
            }
            (true, false) => Err((span.error("expected a `bool`, found a number"))
                .help("compare it, as in `n > 0`, or write `true` or `false`")),
            (false, true) if matches!(operand.finite, Expr::Choice) => Err((span
                .error("`*` has no range to choose from here"))
            .help("choose the number first, as in `0..3 n = *;`")),
            (false, true) => Err((span.error("expected a number, found a `bool`"))
                .help("`c ? 1 : 0` makes a number; a test of bits is written `(n & 4) == 0`")),
            _ => Ok(()),
        }
    }

    pub(super) fn operand(&mut self, expr: &syntax::Expr) -> Parsed<Operand> {
        let test = match &expr.kind {
            ExprKind::Number(value) => {
                return Ok(Operand::new(Expr::Constant(value.clone()), Type::Int));
            }
            ExprKind::Place(..) => {
                let place = self.place(expr, false)?;
                return self.read(&place, expr.span);
            }
            ExprKind::Step { place, operator, is_prefix } => {
                return self.step(place, *operator, *is_prefix);
            }
            ExprKind::List(_) => return Err(expr.span.error("expected one value, found a list")),
            ExprKind::Call(call) => return self.result(call),
            ExprKind::Binary(operator, sides) => {
                let left = self.operand(&sides[0])?;
                return self.binary(*operator, (left, sides[0].span), &sides[1]);
            }
            ExprKind::Select(parts) => {
                return self.select(parts).map(|(value, ty)| Operand::new(value, ty));
            }
            ExprKind::Bool(value) => Expr::constant(*value),
            ExprKind::Choice => Expr::Choice,
            ExprKind::Not(inner) => Expr::Not(Box::new(self.test(inner)?)),
            ExprKind::Chain(..) if self.effects(expr) > Effects::None => self.truth(expr)?,
            ExprKind::Chain(connective, parts) => {
                let tests = parts.iter().map(|part| self.test(part));
                Expr::Chain(*connective, tests.collect::<Parsed<_>>()?)
            }
        };
        Ok(Operand::new(test, Type::Bool))
    }

    fn result(&mut self, call: &Call) -> Parsed<Operand> {
        if let Some(name) = self.queue_name(call) {
            let queue = self.graph.program.procedure(self.callee(name)?).queue;
            return Ok(Operand::counter(queue.expect("`pending` gives a procedure its queue")));
        }
        let Name { text, span } = call.name;
        if let Some(operator) = self.built_in(call) {
            let [first, second] = &call.arguments[..] else {
                let given = call.arguments.len();
                return Err(span.error(format!("`{text}` takes 2 arguments, not {given}")));
            };
            let left = self.operand(first)?;
            return self.binary(operator, (left, first.span), second);
        }
        let Some(result) = self.graph.program.procedure(self.callee(call.name)?).result else {
            let help = format!("declare one, as in `proc {text}() -> bool`");
            return Err(span.error(format!("`{text}` has no result")).help(help));
        };
        let ty = self.graph.program.variable(Var::Local(result)).ty;
        let temporary = self.graph.local("", ty);
        self.call(call, Some(temporary))?;
        Ok(Operand::new(Expr::Variable(Var::Local(temporary)), ty))
    }

    /// The operation on a value that has been evaluated, and on `second`.
    pub(super) fn binary(
        &mut self,
        operator: Operator,
        (mut left, first): (Operand, Span),
        second: &syntax::Expr,
    ) -> Parsed<Operand> {
        let ty = match operator {
            Operator::Compare(relation) if relation.less == relation.greater => left.ty,
            Operator::BitAnd | Operator::BitOr | Operator::BitXor => left.ty,
            _ => Type::Int,
        };
        self.expect_type(&left, ty, first)?;
        left.finite = self.graph.determine(left.finite, first);
        if self.effects(second) == Effects::Any {
            left.finite = self.hold(left.finite, first);
            for pick in &mut left.picks {
                pick.place.index = self.hold(pick.place.index.clone(), first);
            }
        }
        let mut right = self.operand(second)?;
        self.expect_type(&right, ty, second.span)?;
        right.finite = self.graph.determine(right.finite, second.span);
        self.combine(operator, left, right, first.to(second.span))
    }

    pub(super) fn combine(
        &mut self,
        operator: Operator,
        left: Operand,
        right: Operand,
        span: Span,
    ) -> Parsed<Operand> {
        let mut sum = Operand::new(Expr::constant(0), Type::Int);
        match (operator, &left.finite, &right.finite) {
            (Operator::Compare(relation), ..) => return compare(relation, left, right, span),
            (Operator::BitXor, ..) if left.ty == Type::Bool => {
                return compare(Relation::DIFFERENT, left, right, span);
            }
            _ if left.ty == Type::Bool => {
                let both =
                    if operator == Operator::BitAnd { Connective::And } else { Connective::Or };
                let value = Expr::Chain(both, vec![left.finite, right.finite]);
                return Ok(Operand::new(value, Type::Bool));
            }
            (Operator::Add | Operator::Subtract, ..) => {
                sum.add(&Int::ONE, &left);
                sum.add(&if operator == Operator::Add { Int::ONE } else { -Int::ONE }, &right);
            }
            (Operator::Multiply, Expr::Constant(factor), _) if left.is_finite() => {
                sum.add(factor, &right);
            }
            (Operator::Multiply, _, Expr::Constant(factor)) if right.is_finite() => {
                sum.add(factor, &left);
            }
            _ if !left.is_finite() || !right.is_finite() => {
                let help = "a counter can be added to, subtracted from and compared";
                return Err(span
                    .error("this arithmetic needs finite data, not a counter")
                    .help(help));
            }
            (_, _, second) if operator.can_fail() => self.guard(operator, second, span)?,
            _ => {}
        }
        Ok(Operand { finite: fold(operator, left.finite, right.finite, span)?, ..sum })
    }

    /// Fails at a divisor of zero, or at a shift by a negative amount.
    fn guard(&mut self, operator: Operator, second: &Expr, span: Span) -> Parsed<()> {
        let (relation, noun, verb) = match operator {
            Operator::Divide | Operator::Remainder => {
                (Relation::DIFFERENT, "division by zero", "divides by zero")
            }
            _ => (Relation::AT_LEAST, "shift by a negative amount", "shifts by a negative amount"),
        };
        match fold(Operator::Compare(relation), second.clone(), Expr::constant(0), span)? {
            Expr::Constant(holds) if holds.is_zero() => return Err(span.error(noun)),
            Expr::Constant(_) => {}
            condition => self.require(condition, format!("{} {verb}", self.quote(span)), span),
        }
        Ok(())
    }
}

pub fn fold(operator: Operator, left: Expr, right: Expr, span: Span) -> Parsed<Expr> {
    match (&left, &right) {
        (Expr::Constant(left), Expr::Constant(right)) => {
            apply(operator, left, right).map(Expr::Constant).map_err(|excess| excess.at(span))
        }
        _ => Ok(Expr::binary(left, operator, right)),
    }
}

/// A comparison with a pick is that with the first counter if the index is 0, and so on.
fn compare(relation: Relation, mut left: Operand, right: Operand, span: Span) -> Parsed<Operand> {
    let lengths = left.picks.iter().chain(&right.picks).map(|pick| pick.place.elements.len());
    if lengths.fold(1, usize::saturating_mul) > MAX_CASES {
        return Err(Excess::Cases.at(span));
    }
    if let Some(Pick { place, factor }) = left.picks.pop() {
        let case = |(position, element): (usize, &Meaning)| {
            let mut left = left.clone();
            left.add(&factor, &Operand::counter(element.counter()));
            let (equal, position) =
                (Relation::DIFFERENT.negated(), Expr::Constant(position.into()));
            let test = compare(relation, left, right.clone(), span)?.finite;
            Ok(Expr::Chain(
                Connective::And,
                vec![Expr::compare(place.index.clone(), equal, position), test],
            ))
        };
        let cases = place.elements.iter().enumerate().map(case).collect::<Parsed<_>>()?;
        return Ok(Operand::new(Expr::Chain(Connective::Or, cases), Type::Bool));
    } else if !right.picks.is_empty() {
        return compare(relation.mirrored(), right, left, span);
    }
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
