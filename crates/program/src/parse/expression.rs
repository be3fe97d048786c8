//! Expressions, by precedence climbing. `*` is a free choice where an operand is due, and a
//! product where an operator is.

use pvas_model::{Int, MAX_DIGITS, NumberError};
use pvas_source::Parsed;

use super::{Parser, RESERVED, too_deep};
use crate::budget::MAX_NESTING;
use crate::lexer::Kind;
use crate::syntax::{Connective, Expr, ExprKind, Name, Operator, Relation, Span};

/// How tightly an operator binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Select,
    Implies,
    Or,
    And,
    BitOr,
    BitXor,
    BitAnd,
    Compare,
    Shift,
    Sum,
    Product,
    Prefix,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Infix {
    Select,
    Implies,
    Chain(Connective),
    Binary(Operator),
}

/// The operator that `text` is, its own level and the level of its right operand.
fn infix(text: &str) -> Option<(Infix, Level, Level)> {
    let compare = |less, equal, greater| {
        let operator = Operator::Compare(Relation { less, equal, greater });
        (Infix::Binary(operator), Level::Compare, Level::Shift)
    };
    Some(match text {
        "?" => (Infix::Select, Level::Select, Level::Select),
        "->" | "=>" => (Infix::Implies, Level::Implies, Level::Implies),
        "||" | "or" => (Infix::Chain(Connective::Or), Level::Or, Level::And),
        "&&" | "and" => (Infix::Chain(Connective::And), Level::And, Level::BitOr),
        "|" => (Infix::Binary(Operator::BitOr), Level::BitOr, Level::BitXor),
        "^" => (Infix::Binary(Operator::BitXor), Level::BitXor, Level::BitAnd),
        "&" => (Infix::Binary(Operator::BitAnd), Level::BitAnd, Level::Compare),
        "<<" => (Infix::Binary(Operator::ShiftLeft), Level::Shift, Level::Sum),
        ">>" => (Infix::Binary(Operator::ShiftRight), Level::Shift, Level::Sum),
        "==" => compare(false, true, false),
        "!=" => compare(true, false, true),
        "<" => compare(true, false, false),
        "<=" => compare(true, true, false),
        ">" => compare(false, false, true),
        ">=" => compare(false, true, true),
        "+" => (Infix::Binary(Operator::Add), Level::Sum, Level::Product),
        "-" => (Infix::Binary(Operator::Subtract), Level::Sum, Level::Product),
        "*" => (Infix::Binary(Operator::Multiply), Level::Product, Level::Prefix),
        "/" => (Infix::Binary(Operator::Divide), Level::Product, Level::Prefix),
        "%" => (Infix::Binary(Operator::Remainder), Level::Product, Level::Prefix),
        _ => return None,
    })
}

/// The operator that `text` is, if it can stand before the `=` of an assignment.
pub(super) fn arithmetic(text: &str) -> Option<Operator> {
    match infix(text)?.0 {
        Infix::Binary(operator) if !matches!(operator, Operator::Compare(_)) => Some(operator),
        _ => None,
    }
}

/// A decimal number, or C's `0xff` or `0b101`. A suffix such as `UL` means nothing.
fn number(text: &str) -> Result<Int, NumberError> {
    let text = text.trim_end_matches(['u', 'U', 'l', 'L']).replace('_', "");
    let radix = match text.get(..2) {
        Some("0x" | "0X") => 16,
        Some("0b" | "0B") => 2,
        _ => return text.parse(),
    };
    let digits: Option<Vec<u32>> = text[2..].chars().map(|it| it.to_digit(radix)).collect();
    let add = |sum: Int, digit: &u32| sum * Int::from(radix) + Int::from(*digit);
    match digits.filter(|digits| !digits.is_empty()) {
        Some(digits) if digits.len() > MAX_DIGITS / 2 => Err(NumberError::TooLong),
        Some(digits) => Ok(digits.iter().fold(Int::ZERO, add)),
        None => text.parse(),
    }
}

impl<'a> Parser<'a> {
    pub(super) fn expression(&mut self) -> Parsed<Expr<'a>> {
        let expr = self.binding(Level::Select)?;
        if self.at("=") {
            let error = self.peek(0).span.error("an assignment cannot stand in an expression");
            return Err(
                error.help("to compare, write `==`; to assign, write a statement of its own")
            );
        }
        Ok(expr)
    }

    /// Arithmetic without a comparison, as in the bounds of a range.
    pub(super) fn sum(&mut self) -> Parsed<Expr<'a>> {
        self.binding(Level::Shift)
    }

    /// The expression from `first` to the token that was read last.
    pub(super) fn node(&self, kind: ExprKind<'a>, first: Span) -> Parsed<Expr<'a>> {
        let height = 1 + kind.children().iter().map(|child| child.height).max().unwrap_or(0);
        if height > MAX_NESTING {
            return Err(too_deep(self.previous()));
        }
        Ok(Expr { kind, span: first.to(self.previous()), height })
    }

    /// An expression whose operators bind at least as tightly as `least`.
    fn binding(&mut self, least: Level) -> Parsed<Expr<'a>> {
        self.nested(|parser| {
            let first = parser.peek(0).span;
            let mut left = parser.operand()?;
            while let Some((operator, level, right)) = infix(parser.peek(0).text)
                && level >= least
            {
                parser.advance();
                let kind = parser.combine(left, operator, right)?;
                left = parser.node(kind, first)?;
                if level == Level::Compare
                    && infix(parser.peek(0).text).is_some_and(|it| it.1 == level)
                {
                    let error = parser.peek(0).span.error("comparisons cannot be chained");
                    return Err(error.help("join them with `&&`, as in `0 < n && n < 3`"));
                }
            }
            Ok(left)
        })
    }

    fn combine(&mut self, left: Expr<'a>, operator: Infix, level: Level) -> Parsed<ExprKind<'a>> {
        let right = self.binding(level)?;
        Ok(match operator {
            Infix::Binary(operator) => ExprKind::Binary(operator, Box::new([left, right])),
            Infix::Select => {
                self.expect(":")?;
                ExprKind::Select(Box::new([left, right, self.binding(level)?]))
            }
            Infix::Implies => {
                let span = left.span;
                let unless = Expr { span, ..self.node(ExprKind::Not(Box::new(left)), span)? };
                ExprKind::Chain(Connective::Or, vec![unless, right])
            }
            Infix::Chain(connective) => {
                let mut parts = vec![left, right];
                while infix(self.peek(0).text).is_some_and(|it| it.0 == operator) {
                    self.advance();
                    parts.push(self.binding(level)?);
                }
                ExprKind::Chain(connective, parts)
            }
        })
    }

    fn operand(&mut self) -> Parsed<Expr<'a>> {
        let (first, next) = (self.peek(0), self.peek(1));
        let kind = if self.eat("(") {
            let inner = self.expression()?;
            self.expect(")")?;
            return Ok(Expr { span: first.span.to(self.previous()), ..inner });
        } else if self.eat("!") {
            ExprKind::Not(Box::new(self.binding(Level::Prefix)?))
        } else if (next.kind == Kind::Word || next.text == "(") && self.eat("not") {
            ExprKind::Not(Box::new(self.binding(Level::Compare)?))
        } else if self.eat_any(&["-", "+"]) {
            let operator = if first.text == "-" { Operator::Subtract } else { Operator::Add };
            let zero = self.node(ExprKind::Number(Int::ZERO), first.span)?;
            ExprKind::Binary(operator, Box::new([zero, self.binding(Level::Prefix)?]))
        } else if self.eat("~") {
            let ones = self.node(ExprKind::Number(-Int::ONE), first.span)?;
            ExprKind::Binary(Operator::Subtract, Box::new([ones, self.binding(Level::Prefix)?]))
        } else if self.eat_any(&["++", "--"]) {
            let name = self.name()?;
            let place = self.place(name)?;
            self.step(place, first.text, true)
        } else {
            self.atom()?
        };
        self.node(kind, first.span)
    }

    fn atom(&mut self) -> Parsed<ExprKind<'a>> {
        let token = self.peek(0);
        if self.eat("*") {
            Ok(ExprKind::Choice)
        } else if self.eat_any(&["true", "false"]) {
            Ok(ExprKind::Bool(token.text == "true"))
        } else if token.kind == Kind::Number {
            let number = number(self.advance().text);
            number.map(ExprKind::Number).map_err(|error| token.span.error(error.to_string()))
        } else if token.kind != Kind::Word || RESERVED.contains(&token.text) {
            Err(self.expected("an expression"))
        } else if self.peek(1).text == "(" {
            let call = self.call()?;
            self.queued.extend(call.queue_name().map(|name| name.text));
            Ok(ExprKind::Call(call))
        } else {
            let name = self.name()?;
            let (place, sign) = (self.place(name)?, self.peek(0).text);
            Ok(if self.eat_any(&["++", "--"]) { self.step(place, sign, false) } else { place.kind })
        }
    }

    /// The name that was just read, with the indices that follow it.
    pub(super) fn place(&mut self, name: Name<'a>) -> Parsed<Expr<'a>> {
        let mut indices = Vec::new();
        while self.eat("[") {
            indices.push(self.expression()?);
            self.expect("]")?;
        }
        self.node(ExprKind::Place(name, indices), name.span)
    }

    fn step(&mut self, place: Expr<'a>, sign: &str, is_prefix: bool) -> ExprKind<'a> {
        self.has_steps = true;
        let operator = if sign == "++" { Operator::Add } else { Operator::Subtract };
        ExprKind::Step { place: Box::new(place), operator, is_prefix }
    }
}
