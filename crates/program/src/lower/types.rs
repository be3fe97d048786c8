//! Written types, enumerations, and the elements of arrays with their initial values.

use pvas_model::Int;
use pvas_source::Parsed;

use super::Lowerer;
use super::scope::Meaning;
use crate::budget::{Excess, MAX_ELEMENTS};
use crate::graph::{Enumeration, Type};
use crate::syntax::{self, Declaration, Expr, ExprKind, Name};

/// The name of an element, such as `a[1][2]`, and its initial value if one is written.
pub type Element<'e, 'a> = (String, Option<&'e Expr<'a>>);

impl<'a> Lowerer<'a> {
    pub(super) fn finite_type(&mut self, ty: &syntax::Type<'a>, owner: Name) -> Parsed<Type> {
        let (least, greatest) = match ty {
            syntax::Type::Bool => return Ok(Type::Bool),
            syntax::Type::Int => return Ok(Type::Int),
            syntax::Type::Enum(source) => return self.enumeration(source),
            syntax::Type::Named(Name { text, span }) => {
                let unknown = || span.error(format!("cannot find the type `{text}`"));
                return self.scopes.ty(text).ok_or_else(unknown);
            }
            syntax::Type::Range(bounds) => &**bounds,
            syntax::Type::Counter { .. } => {
                let help = "declare it outside the procedures, or use a range such as `0..3`";
                return Err(owner.span.error("a counter is always a global variable").help(help));
            }
        };
        let (from, to) = (self.small_constant(least)?, self.small_constant(greatest)?);
        if from > to {
            let span = least.span.to(greatest.span);
            return Err(span.error(format!("the range {from}..{to} is empty")));
        }
        Ok(Type::Range(from, to))
    }

    fn small_constant(&mut self, expr: &Expr) -> Parsed<i64> {
        self.constant(expr, Some(Type::Int))?.0.to_i64().ok_or_else(|| Excess::Value.at(expr.span))
    }

    /// The type of an `enum`. Its names are declared when it is first met.
    fn enumeration(&mut self, source: &syntax::Enumeration<'a>) -> Parsed<Type> {
        if let Some(known) = self.enumerations.get(&source.span.start) {
            return Ok(*known);
        }
        let (mut members, mut next) = (Vec::new(), Some(0));
        for (name, value) in &source.members {
            let value = match value {
                Some(value) => self.small_constant(value)?,
                None => next.ok_or_else(|| Excess::Value.at(name.span))?,
            };
            self.scopes.declare(*name, Meaning::Constant(value.into(), Type::Int))?;
            members.push((value, name.text.into()));
            next = value.checked_add(1);
        }
        members.sort_by_key(|member| member.0);
        members.dedup_by_key(|member| member.0);
        let (Some(&(least, _)), Some(&(greatest, _))) = (members.first(), members.last()) else {
            return Err(source.span.error("an `enum` needs at least one name"));
        };
        let ty = Type::Enum { least, greatest, index: self.graph.program.enumerations.len() };
        self.graph.program.enumerations.push(Enumeration { members });
        self.enumerations.insert(source.span.start, ty);
        source.tag.map_or(Ok(()), |tag| self.scopes.declare(tag, Meaning::Type(ty)))?;
        Ok(ty)
    }

    /// The values of an `enum` that lacks some between its least and its greatest.
    pub(super) fn sparse_values(&self, ty: Type) -> Option<Vec<i64>> {
        let members = self.graph.program.members(ty)?;
        ty.is_wider(members.len() as u64).then(|| members.iter().map(|it| it.0).collect())
    }

    /// The value of a variable that is declared without one: 0, or else the least.
    pub(super) fn default_value(&self, ty: Type) -> i64 {
        let lacks_zero = !self.graph.program.admits(ty, &Int::ZERO);
        ty.values().filter(|_| lacks_zero).map_or(0, |all| *all.start())
    }

    /// The lengths of an array and its elements, row by row. Anything else is its own one element.
    pub(super) fn elements<'e>(
        &mut self,
        Declaration { name, lengths: written, value, .. }: &'e Declaration<'a>,
    ) -> Parsed<(Vec<i64>, Vec<Element<'e, 'a>>)> {
        let mut elements: Vec<Element> = vec![(name.text.into(), value.as_ref())];
        let mut lengths = Vec::new();
        for length in written {
            let length = match (length, value.as_ref().map(|it| &it.kind)) {
                (Some(length), _) => self.small_constant(length)?,
                (None, Some(ExprKind::List(items))) if lengths.is_empty() => items.len() as i64,
                _ => {
                    return Err(name
                        .span
                        .error(format!("the array `{}` needs a length", name.text)));
                }
            };
            if !(1..=MAX_ELEMENTS / elements.len() as i64).contains(&length) {
                let error = name.span.error(format!("an array has 1 to {MAX_ELEMENTS} elements"));
                return Err(
                    error.help("each is a variable of its own; count many with a `counter`")
                );
            }
            let rows = elements.iter().map(|row| items(row, length as usize));
            elements = rows.collect::<Parsed<Vec<_>>>()?.concat();
            lengths.push(length);
        }
        Ok((lengths, elements))
    }
}

/// The parts of an array or of a row. A `*` is for all of them, and so is a 0 in place of a row.
fn items<'e, 'a>((name, value): &Element<'e, 'a>, length: usize) -> Parsed<Vec<Element<'e, 'a>>> {
    let (given, rest) = match value.map(|it| (it, &it.kind)) {
        None => (&[][..], None),
        Some((_, ExprKind::Number(zero))) if zero.is_zero() => (&[][..], *value),
        Some((_, ExprKind::Choice)) => (&[][..], *value),
        Some((_, ExprKind::List(items))) if items.len() <= length => (&items[..], None),
        Some((_, ExprKind::List(items))) => {
            return Err(items[length].span.error(format!("`{name}` has only {length} elements")));
        }
        Some((other, _)) => {
            let error = other.span.error(format!("expected the elements of `{name}`"));
            return Err(error.help("write them in braces, as in `{1, 2}`, or `*` for any values"));
        }
    };
    Ok((0..length).map(|at| (format!("{name}[{at}]"), given.get(at).or(rest))).collect())
}
