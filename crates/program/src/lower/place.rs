//! Variables and the elements of arrays: reading them, and assigning to them.
//!
//! Each element is a variable, counter or constant of its own. An index that is not constant
//! becomes a tree of branches, with the code for one element at each leaf.

use std::rc::Rc;

use pvas_model::{CounterId, Int};
use pvas_source::Parsed;

use super::Lowerer;
use super::effects::Effects;
use super::expression::{Operand, Pick, fold};
use super::scope::Meaning;
use crate::expr::{Expr, Var};
use crate::graph::{Action, Checked, Type};
use crate::syntax::{self, Connective, ExprKind, Name, Operator, Relation, Span};

/// One of `elements`, which are all of one kind and type. A plain variable is the only one.
#[derive(Clone, PartialEq)]
pub struct Place {
    pub elements: Rc<[Meaning]>,
    /// A determined value that has been checked to lie among the elements.
    pub index: Expr,
}

impl Place {
    fn new(elements: Rc<[Meaning]>, index: Expr) -> Place {
        let Expr::Constant(known) = &index else { return Place { elements, index } };
        // No run gets past the check of an index that is out of bounds.
        let known = known.to_i64().and_then(|it| elements.get(usize::try_from(it).ok()?));
        Place {
            elements: Rc::new([known.unwrap_or(&elements[0]).clone()]),
            index: Expr::constant(0),
        }
    }
}

impl Lowerer<'_> {
    /// Evaluates and checks the indices of a name or an element. With `is_held`, the place stays
    /// the same whatever is evaluated next.
    pub(super) fn place(&mut self, expr: &syntax::Expr, is_held: bool) -> Parsed<Place> {
        let ExprKind::Place(name, indices) = &expr.kind else {
            unreachable!("the parser saw to it")
        };
        let (lengths, elements) = match self.meaning(*name)? {
            Meaning::Array(lengths, elements) => (lengths, elements),
            single => (Rc::default(), Rc::from([single])),
        };
        if lengths.len() != indices.len() {
            return Err(wrong_indices(*name, lengths.len(), expr.span));
        }
        let mut flat = Expr::constant(0);
        for (index, &length) in indices.iter().zip(&*lengths) {
            if self.effects(index) == Effects::Any {
                flat = self.hold(flat, index.span);
            }
            let value = self.value(index, Type::Range(0, length - 1))?;
            if !self.is_within(index, length) {
                let sides = vec![
                    Expr::compare(value.clone(), Relation::AT_LEAST, Expr::constant(0)),
                    Expr::compare(Expr::constant(length - 1), Relation::AT_LEAST, value.clone()),
                ];
                let (what, last) = (self.quote(expr.span), length - 1);
                let message = format!("{what} is out of bounds: the index leaves 0..{last}");
                self.require(Expr::Chain(Connective::And, sides), message, expr.span);
            }
            flat = match fold(Operator::Multiply, flat, Expr::constant(length), expr.span)? {
                Expr::Constant(before) if before.is_zero() => value,
                before => fold(Operator::Add, before, value, expr.span)?,
            };
        }
        Ok(Place::new(elements, if is_held { self.hold(flat, expr.span) } else { flat }))
    }

    /// Emits `code` for each element of `place`, and leads a run to that of its index.
    fn each(
        &mut self,
        place: &Place,
        span: Span,
        code: &mut dyn FnMut(&mut Self, &Meaning) -> Parsed<()>,
    ) -> Parsed<()> {
        if let [only] = &*place.elements {
            return code(self, only);
        }
        let end = self.graph.label();
        let mut open = vec![(self.graph.here, 0..place.elements.len())];
        while let Some((label, range)) = open.pop() {
            self.graph.here = label;
            if range.len() == 1 {
                code(self, &place.elements[range.start])?;
                self.graph.join(end, end);
                continue;
            }
            let (middle, lower) = (range.start + range.len() / 2, self.graph.label());
            let bound = Expr::Constant(middle.into());
            let condition = Expr::compare(place.index.clone(), Relation::AT_LEAST, bound);
            self.graph.emit(Action::Branch { condition, otherwise: Some(lower) }, span);
            open.extend([(self.graph.here, middle..range.end), (lower, range.start..middle)]);
        }
        Ok(())
    }

    fn operand_of(&self, meaning: &Meaning) -> Operand {
        match meaning {
            Meaning::Constant(value, ty) => Operand::new(Expr::Constant(value.clone()), *ty),
            Meaning::Counter(counter) => Operand::counter(*counter),
            Meaning::Variable(it) => {
                Operand::new(Expr::Variable(*it), self.graph.program.variable(*it).ty)
            }
            Meaning::Array(..) | Meaning::Type(_) => unreachable!("no element is one"),
        }
    }

    pub(super) fn read(&mut self, place: &Place, span: Span) -> Parsed<Operand> {
        let first = self.operand_of(&place.elements[0]);
        if place.elements.len() == 1 {
            return Ok(first);
        } else if !first.is_finite() {
            let picks = vec![Pick { place: place.clone(), factor: Int::ONE }];
            return Ok(Operand { picks, counters: Vec::new(), ..first });
        }
        let temporary = Var::Local(self.graph.local("", first.ty));
        self.each(place, span, &mut |lowerer, element| {
            let value = Checked::free(lowerer.operand_of(element).finite);
            lowerer.graph.emit(Action::Assign(temporary, value), span);
            Ok(())
        })?;
        Ok(Operand::new(Expr::Variable(temporary), first.ty))
    }

    /// The place of an assignment, with its type unless it is a counter.
    fn target(&mut self, target: &syntax::Expr, is_held: bool) -> Parsed<(Place, Option<Type>)> {
        let place = self.place(target, is_held)?;
        match place.elements[0] {
            Meaning::Variable(it) => Ok((place, Some(self.graph.program.variable(it).ty))),
            Meaning::Counter(_) => Ok((place, None)),
            _ => {
                let what = self.quote(target.span);
                Err(target.span.error(format!("cannot assign to the constant {what}")))
            }
        }
    }

    pub(super) fn assignment(
        &mut self,
        target: &syntax::Expr,
        operator: Option<Operator>,
        value: &syntax::Expr,
    ) -> Parsed<()> {
        let (place, ty) = self.target(target, self.effects(value) == Effects::Any)?;
        let span = target.span.to(value.span);
        let operand = match (ty, operator, &value.kind) {
            (_, None, ExprKind::Choice)
            | (None, Some(Operator::Add | Operator::Subtract), ExprKind::Choice) => {
                return self.each(&place, span, &mut |lowerer, element| match *element {
                    Meaning::Variable(variable) => lowerer.choose(variable, span),
                    _ => {
                        lowerer.count_freely(element.counter(), operator, span);
                        Ok(())
                    }
                });
            }
            (_, None, _) => self.operand(value)?,
            (_, Some(operator), _) => {
                let old = self.read(&place, target.span)?;
                self.binary(operator, (old, target.span), value)?
            }
        };
        let Some(ty) = ty else { return self.count(&place, operand, target.span, span) };
        let value = self.finite(operand, ty, value.span)?;
        self.store(&place, &value, span)
    }

    /// `n++` or `n--` within an expression: the old value, or the new one if `is_prefix`.
    pub(super) fn step(
        &mut self,
        target: &syntax::Expr,
        operator: Operator,
        is_prefix: bool,
    ) -> Parsed<Operand> {
        let ((place, ty), span) = (self.target(target, false)?, target.span);
        if ty.is_none() {
            let help = "change it in a statement of its own";
            return Err(span.error("a counter cannot change within an expression").help(help));
        }
        let old = self.read(&place, span)?;
        let old = self.finite(old, Type::Int, span)?;
        let old = self.hold(old, span);
        let new = Expr::binary(old.clone(), operator, Expr::constant(1));
        self.store(&place, &new, span)?;
        Ok(Operand::new(if is_prefix { new } else { old }, Type::Int))
    }

    fn store(&mut self, place: &Place, value: &Expr, span: Span) -> Parsed<()> {
        self.each(place, span, &mut |lowerer, element| {
            let Meaning::Variable(variable) = element else { unreachable!("it has a type") };
            lowerer.assign(*variable, value.clone(), span);
            Ok(())
        })
    }

    pub(super) fn assign(&mut self, variable: Var, value: Expr, span: Span) {
        let declared = self.graph.program.variable(variable);
        let (what, ty) = (format!("`{}`", declared.name), declared.ty);
        let value = self.checked(value, ty, &what, span);
        self.graph.emit(Action::Assign(variable, value), span);
    }

    pub(super) fn choose(&mut self, variable: Var, span: Span) -> Parsed<()> {
        let ty = self.graph.program.variable(variable).ty;
        if ty == Type::Int {
            let help = "give the variable a range such as `0..3`";
            return Err(span.error("`*` cannot choose among all integers").help(help));
        }
        let Some(values) = self.sparse_values(ty) else {
            self.graph.emit(Action::Choose(variable), span);
            return Ok(());
        };
        let index = Var::Local(self.graph.local("", Type::Range(0, values.len() as i64 - 1)));
        self.graph.emit(Action::Choose(index), span);
        let elements = values.into_iter().map(|it| Meaning::Constant(it.into(), ty)).collect();
        let value = self.read(&Place::new(elements, Expr::Variable(index)), span)?.finite;
        self.graph.emit(Action::Assign(variable, Checked::free(value)), span);
        Ok(())
    }

    /// Gives a counter the value `new`: a finite value, or the counter itself plus one.
    fn count(&mut self, place: &Place, new: Operand, name: Span, span: Span) -> Parsed<()> {
        self.expect_type(&new, Type::Int, span)?;
        let (reset, own) = (new.is_finite(), self.read(place, span)?);
        if !reset && (&new.counters, &new.picks) != (&own.counters, &own.picks) {
            let help = "move the units one at a time, as in `while y > 0 { y -= 1; x += 1; }`";
            return Err(span.error("a counter can change only by a finite amount").help(help));
        }
        if reset && !matches!(&new.finite, Expr::Constant(value) if !value.is_negative()) {
            let condition =
                Expr::compare(new.finite.clone(), Relation::AT_LEAST, Expr::constant(0));
            self.require(
                condition,
                format!("the counter {} is set below zero", self.quote(name)),
                span,
            );
        }
        self.each(place, span, &mut |lowerer, element| {
            let (counter, amount) = (element.counter(), new.finite.clone());
            lowerer.graph.emit(Action::Count { counter, reset, amount }, span);
            Ok(())
        })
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

fn wrong_indices(Name { text, .. }: Name, wanted: usize, span: Span) -> pvas_source::Diagnostic {
    match wanted {
        0 => span.error(format!("`{text}` is not an array")),
        _ => (span.error(format!("expected one element of the array `{text}`"))).help(format!(
            "write `{text}{}`; an array is not copied or passed",
            "[i]".repeat(wanted)
        )),
    }
}
