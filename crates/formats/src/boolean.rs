//! Multiplies a Boolean formula out into alternatives, each a conjunction of atoms.
//!
//! A parser reports the formula's tokens from left to right. Negation is pushed down as it is
//! met, so the parser supplies each atom already negated if [`Formula::is_negated`]. Open
//! parentheses wait on the heap, so any depth is safe; the smaller operand always moves into the
//! larger; and all copying is paid from a budget.

use std::mem;

use pvas_source::Diagnostic;

use crate::limits::MAX_EXPANSION;

/// A disjunction of conjunctions.
pub(crate) type Alternatives<A> = Vec<Vec<A>>;

pub(crate) fn constant<A>(truth: bool) -> Alternatives<A> {
    if truth { vec![Vec::new()] } else { Vec::new() }
}

/// What is left of [`MAX_EXPANSION`].
pub(crate) struct Budget(usize);

/// The budget has run out.
pub(crate) struct TooLarge;

impl TooLarge {
    pub fn at(self, span: std::ops::Range<usize>) -> Diagnostic {
        let message = format!("multiplied out, this grows by more than {MAX_EXPANSION} parts");
        Diagnostic::new(message, span)
    }
}

impl Budget {
    pub fn new() -> Budget {
        Budget(MAX_EXPANSION)
    }

    pub fn spend(&mut self, items: usize) -> Result<(), TooLarge> {
        self.0 = self.0.checked_sub(items).ok_or(TooLarge)?;
        Ok(())
    }
}

/// The part of a formula between one pair of parentheses.
struct Level<A> {
    negated: bool,
    /// The value of what stands before the last "or".
    earlier: Option<Alternatives<A>>,
    /// The value of what stands after it.
    latest: Option<Alternatives<A>>,
}

pub(crate) struct Formula<'b, A> {
    pub budget: &'b mut Budget,
    outer: Vec<Level<A>>,
    level: Level<A>,
    /// Whether an odd number of "not"s wait for their operand.
    flipped: bool,
}

impl<'b, A: Clone> Formula<'b, A> {
    pub fn new(budget: &'b mut Budget) -> Formula<'b, A> {
        let level = Level { negated: false, earlier: None, latest: None };
        Formula { budget, outer: Vec::new(), level, flipped: false }
    }

    /// Whether the next operand stands under an odd number of negations.
    pub fn is_negated(&self) -> bool {
        self.level.negated != self.flipped
    }

    /// How many parentheses are open.
    pub fn depth(&self) -> usize {
        self.outer.len()
    }

    pub fn is_nested(&self) -> bool {
        self.depth() > 0
    }

    pub fn not(&mut self) {
        self.flipped = !self.flipped;
    }

    pub fn open(&mut self) {
        let inner = Level { negated: self.is_negated(), earlier: None, latest: None };
        self.outer.push(mem::replace(&mut self.level, inner));
        self.flipped = false;
    }

    /// Takes back the last opening parenthesis, if nothing has come since.
    pub fn retract(&mut self) -> bool {
        let fresh = !self.flipped && self.level.earlier.is_none() && self.level.latest.is_none();
        let Some(outer) = self.outer.pop_if(|_| fresh) else { return false };
        self.flipped = outer.negated != self.level.negated;
        self.level = outer;
        true
    }

    /// An operand, joined by "and" to the one before it unless [`Formula::or`] came between.
    pub fn operand(&mut self, value: Alternatives<A>) -> Result<(), TooLarge> {
        self.flipped = false;
        let latest = self.level.latest.take();
        self.level.latest = Some(self.join(latest, value, !self.level.negated)?);
        Ok(())
    }

    pub fn or(&mut self) -> Result<(), TooLarge> {
        self.level.earlier = Some(self.finish()?);
        Ok(())
    }

    pub fn close(&mut self) -> Result<(), TooLarge> {
        let value = self.finish()?;
        if let Some(outer) = self.outer.pop() {
            self.level = outer;
        }
        self.operand(value)
    }

    /// The value of the innermost level, which must end in an operand.
    pub fn finish(&mut self) -> Result<Alternatives<A>, TooLarge> {
        let (earlier, latest) = (self.level.earlier.take(), self.level.latest.take());
        self.join(earlier, latest.unwrap_or_default(), self.level.negated)
    }

    fn join(
        &mut self,
        left: Option<Alternatives<A>>,
        mut right: Alternatives<A>,
        both: bool,
    ) -> Result<Alternatives<A>, TooLarge> {
        let Some(mut left) = left else { return Ok(right) };
        if !both {
            absorb(&mut left, &mut right);
            return Ok(left);
        }
        if let ([one], [other]) = (&mut left[..], &mut right[..]) {
            absorb(one, other);
            return Ok(left);
        }
        let mut product = Vec::new();
        for one in &left {
            for other in &right {
                self.budget.spend(1 + one.len() + other.len())?;
                product.push([&one[..], other].concat());
            }
        }
        Ok(product)
    }
}

fn absorb<T>(into: &mut Vec<T>, from: &mut Vec<T>) {
    if into.len() < from.len() {
        mem::swap(into, from);
    }
    into.append(from);
}
