//! Random programs, as trees for the interpreter and as text for the compiler.

use std::fmt::{Display, Write};

use super::dice::Dice;
use super::tree::{CAP, Expr, F, G, Kind, Loop, MAIN, PROCEDURES, Program, RANGE, Statement, list};

pub const RELATIONS: [&str; 6] = ["==", "!=", "<", "<=", ">", ">="];

pub fn program(dice: Dice) -> (String, Program) {
    let globals = "counter c[2] = {1}; bool a; -1..2 v[2]; enum { P = -1, Q = 1, R } e = Q;";
    let headers = [
        "proc main() { bool b, w[2]; -1..2 n; \
         assume pending(f) + pending(g) >= 0 || a || v[0] + v[1] > e;",
        "proc f(bool b, -1..2 n) -> bool { bool w[2];",
        "proc g() -> -1..2 { bool b, w[] = {false, 0}; -1..2 n;",
    ];
    write(dice, true, globals, headers)
}

/// A program in the language of the first release. The same dice must give the same text for ever.
pub fn released(dice: Dice) -> String {
    let headers = [
        "proc main() { bool b; -1..2 n; assume pending(f) + pending(g) >= 0 || a || m > 0;",
        "proc f(bool b, -1..2 n) -> bool {",
        "proc g() -> -1..2 { bool b; -1..2 n;",
    ];
    let (text, _) = write(dice, false, "counter x = 1, y; bool a; -1..2 m;", headers);
    text.replace("c[0]", "x").replace("c[1]", "y").replace("v[0]", "m")
}

fn write(dice: Dice, has_c: bool, globals: &str, headers: [&str; 3]) -> (String, Program) {
    let mut writer = Writer { dice, has_c, text: String::new(), line: 0, procedure: MAIN };
    writer.write(globals);
    let mut program = Vec::new();
    for (procedure, header) in headers.into_iter().enumerate() {
        writer.procedure = procedure;
        writer.write(header);
        let mut body = writer.block(2, Within::Neither);
        body.extend(writer.block(1, Within::Neither));
        if writer.dice.roll(10) > 0 {
            body.push(writer.leave());
        }
        program.push((body, writer.write("}")));
    }
    (writer.text, program)
}

/// What `break` and `continue` can leave.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Within {
    Neither,
    Switch,
    Loop,
}

pub struct Writer {
    pub dice: Dice,
    /// Whether the constructs of `c_like` occur.
    has_c: bool,
    text: String,
    pub line: u32,
    procedure: usize,
}

impl Writer {
    pub fn write(&mut self, line: impl Display) -> u32 {
        writeln!(self.text, "{line}").unwrap();
        self.line += 1;
        self.line
    }

    pub fn block(&mut self, depth: u32, within: Within) -> Vec<Statement> {
        (0..self.dice.roll(depth as usize + 2)).map(|_| self.statement(depth, within)).collect()
    }

    fn turns_to_c(&mut self, odds: usize) -> bool {
        self.has_c && self.dice.roll(odds) == odds - 1
    }

    fn leave(&mut self) -> Statement {
        let value = (self.procedure != MAIN).then(|| self.value(self.procedure == F, 1));
        let line = self.write(format!("return {};", list(value.as_slice(), "")));
        Statement { line, kind: Kind::Return(value) }
    }

    fn statement(&mut self, depth: u32, within: Within) -> Statement {
        if self.turns_to_c(3) {
            return self.c_statement(depth, within);
        }
        let (text, kind) = match self.dice.roll(21) {
            0..4 if depth > 0 => {
                let condition = self.condition(2);
                let line = self.write(format!("if {condition} {{"));
                let then = self.block(depth - 1, within);
                self.write("} else {");
                let kind = Kind::If(condition, then, self.block(depth - 1, within));
                self.write("}");
                return Statement { line, kind };
            }
            4..6 if depth > 0 => {
                let condition = self.condition(2);
                let line = self.write(format!("while {condition} {{"));
                let kind =
                    Kind::Loop(Loop::new(condition, self.block(depth - 1, Within::Loop)).into());
                self.write("}");
                return Statement { line, kind };
            }
            6 if depth == 0 => return self.leave(),
            7 if within != Within::Neither => ("break".into(), Kind::Break),
            8 if within == Within::Loop => ("continue".into(), Kind::Continue),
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
                let place = Expr::Variable(variable);
                (format!("{place} = {value}"), Kind::Assign(place, "=", value))
            }
            _ => {
                let (counter, sign) =
                    (self.dice.roll(2), self.dice.pick(&["+=", "+=", "+=", "-=", "="]));
                let amount = match self.dice.roll(8) {
                    0..4 => Expr::Number(1),
                    4 => Expr::Choice((0..=CAP + 1).collect()),
                    _ => self.number(1),
                };
                (
                    format!("c[{counter}] {sign} {amount}"),
                    Kind::Count(Expr::Number(counter as i64), sign, amount),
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

    pub fn value(&mut self, boolean: bool, depth: u32) -> Expr {
        match (boolean, self.dice.roll(6)) {
            (true, _) => self.condition(depth),
            (false, 0) => Expr::Choice(RANGE.collect()),
            (false, 1 | 2) => {
                let sides = [Expr::Variable(3), Expr::Number(1)];
                Expr::Binary(self.dice.pick(&["+", "-"]), Box::new(sides))
            }
            (false, _) => self.number(depth),
        }
    }

    pub fn condition(&mut self, depth: u32) -> Expr {
        let below = depth.saturating_sub(1);
        if self.turns_to_c(5) {
            return self.c_condition(depth);
        }
        match self.dice.roll(if depth == 0 { 8 } else { 18 }) {
            0 => Expr::Bool(self.dice.pick(&[true, false])),
            1 | 2 => Expr::Choice(vec![0, 1]),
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

    pub fn number(&mut self, depth: u32) -> Expr {
        let below = depth.saturating_sub(1);
        if self.turns_to_c(4) {
            return self.c_number(depth);
        }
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
