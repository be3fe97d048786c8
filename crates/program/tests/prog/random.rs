//! Random programs, as trees for the interpreter and as text for the compiler.
//!
//! Every program has the same variables and procedures. Even variables are Booleans and odd ones
//! are numbers in `RANGE`: two globals, then two locals, which `f` takes as its parameters.

use std::fmt::{self, Display, Write};
use std::ops::RangeInclusive;

use super::dice::Dice;

pub const RANGE: RangeInclusive<i64> = -1..=2;
/// The interpreter stops a run where a counter would pass this, or the call depth `DEPTH`.
pub const CAP: i64 = 2;
pub const DEPTH: usize = 2;
pub const MAIN: usize = 0;
/// `f(bool, number) -> bool`.
pub const F: usize = 1;
/// `g() -> number`.
pub const G: usize = 2;
pub const PROCEDURES: [&str; 3] = ["main", "f", "g"];
const VARIABLES: [&str; 4] = ["a", "m", "b", "n"];
pub const COUNTERS: [&str; 4] = ["x", "y", "pending(f)", "pending(g)"];
const RELATIONS: [&str; 6] = ["==", "!=", "<", "<=", ">", ">="];

pub enum Expr {
    Bool(bool),
    Number(i64),
    Variable(usize),
    Choice(RangeInclusive<i64>),
    Call(usize, Vec<Expr>),
    Not(Box<Expr>),
    Binary(&'static str, Box<[Expr; 2]>),
    Chain(&'static str, Vec<Expr>),
    Select(Box<[Expr; 3]>),
    /// A sum of counters against a number.
    Counters(Vec<usize>, &'static str, Box<Expr>),
}

pub enum Kind {
    Assign(usize, Expr),
    Count(usize, &'static str, Expr),
    If(Expr, Vec<Statement>, Vec<Statement>),
    While(Expr, Vec<Statement>),
    Call(Expr),
    Post(usize, Vec<Expr>),
    Return(Option<Expr>),
    Assume(Expr),
    Assert(Expr),
    Break,
    Continue,
}

pub struct Statement {
    pub line: u32,
    pub kind: Kind,
}

/// The body of each procedure, and the line of its closing brace.
pub type Program = Vec<(Vec<Statement>, u32)>;

pub use program as released;
pub fn program(dice: Dice) -> (String, Program) {
    let mut writer = Writer { dice, text: String::new(), line: 0, procedure: MAIN };
    writer.write("counter x = 1, y; bool a; -1..2 m;");
    let headers = [
        "proc main() { bool b; -1..2 n; assume pending(f) + pending(g) >= 0 || a || m > 0;",
        "proc f(bool b, -1..2 n) -> bool {",
        "proc g() -> -1..2 { bool b; -1..2 n;",
    ];
    let mut program = Vec::new();
    for (procedure, header) in headers.into_iter().enumerate() {
        writer.procedure = procedure;
        writer.write(header);
        let mut body = writer.block(2, false);
        body.extend(writer.block(1, false));
        if writer.dice.roll(10) > 0 {
            body.push(writer.leave());
        }
        program.push((body, writer.write("}")));
    }
    (writer.text, program)
}

struct Writer {
    dice: Dice,
    text: String,
    line: u32,
    procedure: usize,
}

impl Writer {
    fn write(&mut self, line: impl Display) -> u32 {
        writeln!(self.text, "{line}").unwrap();
        self.line += 1;
        self.line
    }

    fn block(&mut self, depth: u32, in_loop: bool) -> Vec<Statement> {
        (0..self.dice.roll(depth as usize + 2)).map(|_| self.statement(depth, in_loop)).collect()
    }

    fn leave(&mut self) -> Statement {
        let value = (self.procedure != MAIN).then(|| self.value(self.procedure == F, 1));
        let line = self.write(format!("return {};", list(value.as_slice(), "")));
        Statement { line, kind: Kind::Return(value) }
    }

    fn statement(&mut self, depth: u32, in_loop: bool) -> Statement {
        let (text, kind) = match self.dice.roll(21) {
            0..4 if depth > 0 => {
                let condition = self.condition(2);
                let line = self.write(format!("if {condition} {{"));
                let then = self.block(depth - 1, in_loop);
                self.write("} else {");
                let kind = Kind::If(condition, then, self.block(depth - 1, in_loop));
                self.write("}");
                return Statement { line, kind };
            }
            4..6 if depth > 0 => {
                let condition = self.condition(2);
                let line = self.write(format!("while {condition} {{"));
                let kind = Kind::While(condition, self.block(depth - 1, true));
                self.write("}");
                return Statement { line, kind };
            }
            6 if depth == 0 => return self.leave(),
            7 if in_loop => ("break".into(), Kind::Break),
            8 if in_loop => ("continue".into(), Kind::Continue),
            9 | 10 => {
                let condition = Expr::Chain("||", vec![self.condition(2), self.condition(0)]);
                match self.dice.roll(3) {
                    0 => (format!("assume {condition}"), Kind::Assume(condition)),
                    _ => (format!("assert {condition}"), Kind::Assert(condition)),
                }
            }
            11 | 12 => {
                let callee = self.dice.roll(3);
                let call = Expr::Call(callee, self.arguments(callee, 1));
                (call.to_string(), Kind::Call(call))
            }
            13 => {
                let callee = self.dice.pick(&[F, G]);
                let arguments = self.arguments(callee, 0);
                (
                    format!("post {}({})", PROCEDURES[callee], list(&arguments, ", ")),
                    Kind::Post(callee, arguments),
                )
            }
            14..18 => {
                let variable = self.dice.roll(4);
                let value = self.value(variable.is_multiple_of(2), 2);
                (format!("{} = {value}", VARIABLES[variable]), Kind::Assign(variable, value))
            }
            _ => {
                let (counter, sign) =
                    (self.dice.roll(2), self.dice.pick(&["+=", "+=", "+=", "-=", "="]));
                let amount = match self.dice.roll(8) {
                    0..4 => Expr::Number(1),
                    4 => Expr::Choice(0..=CAP + 1),
                    _ => self.number(1),
                };
                (
                    format!("{} {sign} {amount}", COUNTERS[counter]),
                    Kind::Count(counter, sign, amount),
                )
            }
        };
        Statement { line: self.write(format!("{text};")), kind }
    }

    fn arguments(&mut self, callee: usize, depth: u32) -> Vec<Expr> {
        if callee == F {
            vec![self.value(true, depth), self.value(false, depth)]
        } else {
            Vec::new()
        }
    }

    fn value(&mut self, boolean: bool, depth: u32) -> Expr {
        match (boolean, self.dice.roll(6)) {
            (true, _) => self.condition(depth),
            (false, 0) => Expr::Choice(RANGE),
            (false, 1 | 2) => {
                let sides = [Expr::Variable(3), Expr::Number(1)];
                Expr::Binary(self.dice.pick(&["+", "-"]), Box::new(sides))
            }
            (false, _) => self.number(depth),
        }
    }

    fn condition(&mut self, depth: u32) -> Expr {
        let below = depth.saturating_sub(1);
        match self.dice.roll(if depth == 0 { 8 } else { 18 }) {
            0 => Expr::Bool(self.dice.pick(&[true, false])),
            1 | 2 => Expr::Choice(0..=1),
            3 | 4 => Expr::Variable(2 * self.dice.roll(2)),
            5..8 => {
                let sum =
                    (0..self.dice.pick(&[1, 1, 1, 2, 3])).map(|_| self.dice.roll(6) % 4).collect();
                Expr::Counters(sum, self.dice.pick(&RELATIONS), Box::new(self.number(below)))
            }
            8 => Expr::Not(Box::new(self.condition(below))),
            9 => Expr::Call(F, self.arguments(F, below)),
            10 => Expr::Binary(
                self.dice.pick(&RELATIONS),
                Box::new([self.number(below), self.number(below)]),
            ),
            11 => Expr::Binary(
                self.dice.pick(&RELATIONS[..2]),
                Box::new([self.condition(below), self.condition(below)]),
            ),
            _ => {
                let parts = (0..self.dice.pick(&[2, 3])).map(|_| self.condition(below)).collect();
                Expr::Chain(self.dice.pick(&["&&", "||"]), parts)
            }
        }
    }

    fn number(&mut self, depth: u32) -> Expr {
        let below = depth.saturating_sub(1);
        match self.dice.roll(if depth == 0 { 4 } else { 10 }) {
            0 | 1 => Expr::Number(self.dice.pick(&[0, 1, 2])),
            2 | 3 => Expr::Variable(1 + 2 * self.dice.roll(2)),
            4 => Expr::Call(G, Vec::new()),
            5 => Expr::Select(Box::new([
                self.condition(below),
                self.number(below),
                self.number(below),
            ])),
            6 => {
                let divisor = if self.dice.pick(&[true, false]) {
                    Expr::Number(2)
                } else {
                    Expr::Variable(1)
                };
                Expr::Binary(self.dice.pick(&["/", "%"]), Box::new([self.number(below), divisor]))
            }
            _ => Expr::Binary(
                self.dice.pick(&["+", "-", "*"]),
                Box::new([self.number(below), self.number(below)]),
            ),
        }
    }
}

fn list(items: &[Expr], separator: &str) -> String {
    items.iter().map(Expr::to_string).collect::<Vec<_>>().join(separator)
}

impl Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Expr::Bool(value) => write!(f, "{value}"),
            Expr::Number(value) => write!(f, "{value}"),
            Expr::Variable(variable) => f.write_str(VARIABLES[*variable]),
            Expr::Choice(_) => f.write_str("*"),
            Expr::Call(callee, arguments) => {
                write!(f, "{}({})", PROCEDURES[*callee], list(arguments, ", "))
            }
            Expr::Not(inner) => write!(f, "!{inner}"),
            Expr::Binary(sign, sides) => write!(f, "({} {sign} {})", sides[0], sides[1]),
            Expr::Chain(sign, parts) => write!(f, "({})", list(parts, &format!(" {sign} "))),
            Expr::Select(parts) => write!(f, "({} ? {} : {})", parts[0], parts[1], parts[2]),
            Expr::Counters(sum, relation, bound) => {
                let sum: Vec<_> = sum.iter().map(|counter| COUNTERS[*counter]).collect();
                write!(f, "({} {relation} {bound})", sum.join(" + "))
            }
        }
    }
}
