//! The trees of the random programs, and the text of their expressions.
//!
//! Every program has the same variables and procedures. `f` takes `b` and `n` as its parameters.

use std::fmt::{self, Display};
use std::ops::RangeInclusive;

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
/// `a`, `b` and `w` are Booleans, `e` is an `enum`, and the others are numbers in `RANGE`.
pub const VARIABLES: [&str; 8] = ["a", "v[0]", "b", "n", "v[1]", "e", "w[0]", "w[1]"];
pub const GLOBALS: [usize; 4] = [0, 1, 4, 5];
pub const LOCALS: [usize; 4] = [2, 3, 6, 7];
pub const N: usize = 3;
pub const E: usize = 5;
pub const MEMBERS: [(&str, i64); 3] = [("P", -1), ("Q", 1), ("R", 2)];
/// An array, with the variables that are its elements.
pub type Array = (&'static str, [usize; 2]);
pub const V: Array = ("v", [1, 4]);
pub const W: Array = ("w", [6, 7]);
pub const COUNTERS: [&str; 4] = ["c[0]", "c[1]", "pending(f)", "pending(g)"];

pub enum Expr {
    Bool(bool),
    Number(i64),
    Variable(usize),
    Member(usize),
    Element(Array, Box<Expr>),
    /// `++` or `--` at a variable or an element, and whether it stands first.
    Step(Box<Expr>, &'static str, bool),
    Choice(Vec<i64>),
    Call(usize, Vec<Expr>),
    Not(Box<Expr>),
    Binary(&'static str, Box<[Expr; 2]>),
    Chain(&'static str, Vec<Expr>),
    Select(Box<[Expr; 3]>),
    /// A sum of counters against a number.
    Counters(Vec<usize>, &'static str, Box<Expr>),
    /// The counter with an index against a number.
    Picked(&'static str, Box<[Expr; 2]>),
}

pub enum Kind {
    Assign(Expr, &'static str, Expr),
    /// The first is the counter's index.
    Count(Expr, &'static str, Expr),
    If(Expr, Vec<Statement>, Vec<Statement>),
    Loop(Box<Loop>),
    /// Each case has its values; the default has none.
    Switch(Expr, Vec<(Vec<i64>, Vec<Statement>)>),
    Call(Expr),
    Post(usize, Vec<Expr>),
    Return(Option<Expr>),
    Assume(Expr),
    Assert(Expr),
    Break,
    Continue,
}

pub struct Loop {
    pub first: Vec<Statement>,
    /// The value of an `n` that a `for` declares, which hides the other.
    pub declared: Option<Expr>,
    pub condition: Expr,
    pub step: Vec<Statement>,
    pub body: Vec<Statement>,
    /// The line of the `while` of a `do`.
    pub tail: Option<u32>,
}

impl Loop {
    pub fn new(condition: Expr, body: Vec<Statement>) -> Loop {
        Loop { first: Vec::new(), declared: None, condition, step: Vec::new(), body, tail: None }
    }
}

pub struct Statement {
    pub line: u32,
    pub kind: Kind,
}

/// The body of each procedure, and the line of its closing brace.
pub type Program = Vec<(Vec<Statement>, u32)>;

pub fn list(items: &[Expr], separator: &str) -> String {
    items.iter().map(Expr::to_string).collect::<Vec<_>>().join(separator)
}

impl Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Expr::Bool(value) => write!(f, "{value}"),
            Expr::Number(value) => write!(f, "{value}"),
            Expr::Variable(variable) => f.write_str(VARIABLES[*variable]),
            Expr::Member(at) => f.write_str(MEMBERS[*at].0),
            Expr::Element((name, _), index) => write!(f, "{name}[{index}]"),
            Expr::Step(place, sign, true) => write!(f, "({sign}{place})"),
            Expr::Step(place, sign, false) => write!(f, "{place}{sign}"),
            Expr::Picked(relation, sides) => write!(f, "(c[{}] {relation} {})", sides[0], sides[1]),
            Expr::Binary(name @ ("min" | "max"), sides) => {
                write!(f, "{name}({})", list(&sides[..], ", "))
            }
            Expr::Binary("~", sides) => write!(f, "~{}", sides[1]),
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
