//! A program as it was written. Trees are at most `MAX_NESTING` deep.

use pvas_model::Int;
use pvas_source::Diagnostic;

/// Some bytes of the source, and the line on which they start.
#[derive(Clone, Copy, Debug, Default)]
pub struct Span {
    pub start: usize,
    pub end: usize,
    pub line: u32,
}

impl Span {
    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }

    pub fn error(self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(message, self.start..self.end)
    }
}

#[derive(Clone, Copy)]
pub struct Name<'a> {
    pub text: &'a str,
    pub span: Span,
}

#[derive(Default)]
pub struct File<'a> {
    pub declarations: Vec<Declaration<'a>>,
    pub procedures: Vec<Procedure<'a>>,
    /// Every `f` of a `post f()` or a `pending(f)`.
    pub queued: Vec<&'a str>,
    /// Whether an expression has a `++` or a `--`, so that it can change a local.
    pub has_steps: bool,
}

pub struct Procedure<'a> {
    pub name: Name<'a>,
    pub parameters: Vec<(Name<'a>, Type<'a>)>,
    pub result: Option<Type<'a>>,
    pub body: Vec<Statement<'a>>,
    /// The closing brace.
    pub end: Span,
}

#[derive(Clone)]
pub enum Type<'a> {
    Bool,
    Int,
    /// Shared by the variables of one declaration.
    Range(std::rc::Rc<(Expr<'a>, Expr<'a>)>),
    Enum(std::rc::Rc<Enumeration<'a>>),
    /// The tag of an `enum`, or the name of a `typedef`.
    Named(Name<'a>),
    /// `open` is for `counter n >= 1`.
    Counter {
        open: bool,
    },
}

pub struct Enumeration<'a> {
    pub tag: Option<Name<'a>>,
    pub members: Vec<(Name<'a>, Option<Expr<'a>>)>,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Variable,
    Constant,
    /// A name for the type. It is empty where an `enum` declares just its own names.
    Type,
}

pub struct Declaration<'a> {
    pub name: Name<'a>,
    pub role: Role,
    pub ty: Option<Type<'a>>,
    /// What stands in each pair of an array's brackets.
    pub lengths: Vec<Option<Expr<'a>>>,
    pub value: Option<Expr<'a>>,
}

pub struct Statement<'a> {
    pub kind: StatementKind<'a>,
    /// The statement without the blocks in it.
    pub span: Span,
}

pub enum StatementKind<'a> {
    Declare(Vec<Declaration<'a>>),
    /// `place = value`, or with an operator `place += value`.
    Assign(Expr<'a>, Option<Operator>, Expr<'a>),
    /// The arms of `if` and each `else if`, and the last `else`.
    If(Vec<(Expr<'a>, Vec<Statement<'a>>)>, Vec<Statement<'a>>),
    Loop(Box<Loop<'a>>),
    Switch(Expr<'a>, Vec<Case<'a>>),
    Block(Vec<Statement<'a>>),
    Call(Call<'a>),
    Post(Call<'a>),
    Return(Option<Expr<'a>>),
    Assume(Expr<'a>),
    Assert(Expr<'a>),
    Break,
    Continue,
    Skip,
}

/// `for (first; condition; step) body`, of which the other loops are special cases.
pub struct Loop<'a> {
    pub first: Vec<Statement<'a>>,
    pub condition: Expr<'a>,
    pub step: Vec<Statement<'a>>,
    pub body: Vec<Statement<'a>>,
    /// Whether it is a `do`.
    pub is_tested_last: bool,
}

pub struct Case<'a> {
    /// Single values, and ranges with their last. The `default` has none.
    pub labels: Vec<(Expr<'a>, Option<Expr<'a>>)>,
    pub body: Vec<Statement<'a>>,
    pub span: Span,
}

pub struct Call<'a> {
    pub name: Name<'a>,
    pub arguments: Vec<Expr<'a>>,
}

impl<'a> Call<'a> {
    /// The `f` of `pending(f)`.
    pub fn queue_name(&self) -> Option<Name<'a>> {
        match (self.name.text, &self.arguments[..]) {
            ("pending", [Expr { kind: ExprKind::Place(name, indices), .. }])
                if indices.is_empty() =>
            {
                Some(*name)
            }
            _ => None,
        }
    }
}

pub struct Expr<'a> {
    pub kind: ExprKind<'a>,
    pub span: Span,
    /// The height of the tree.
    pub height: usize,
}

pub enum ExprKind<'a> {
    Number(Int),
    Bool(bool),
    Choice,
    /// A name, with the indices of an element if it is an array's.
    Place(Name<'a>, Vec<Expr<'a>>),
    /// `++` or `--` at a place.
    Step {
        place: Box<Expr<'a>>,
        operator: Operator,
        is_prefix: bool,
    },
    /// The initial values of an array.
    List(Vec<Expr<'a>>),
    Call(Call<'a>),
    Not(Box<Expr<'a>>),
    Binary(Operator, Box<[Expr<'a>; 2]>),
    Chain(Connective, Vec<Expr<'a>>),
    /// `condition ? then : otherwise`.
    Select(Box<[Expr<'a>; 3]>),
}

impl<'a> ExprKind<'a> {
    pub fn children(&self) -> &[Expr<'a>] {
        match self {
            ExprKind::Number(_) | ExprKind::Bool(_) | ExprKind::Choice => &[],
            ExprKind::Call(call) => &call.arguments,
            ExprKind::Not(inner) | ExprKind::Step { place: inner, .. } => {
                std::slice::from_ref(inner)
            }
            ExprKind::Binary(_, sides) => &sides[..],
            ExprKind::Chain(_, parts) | ExprKind::Place(_, parts) | ExprKind::List(parts) => parts,
            ExprKind::Select(parts) => &parts[..],
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Connective {
    And,
    Or,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    ShiftLeft,
    ShiftRight,
    BitAnd,
    BitOr,
    BitXor,
    Min,
    Max,
    Compare(Relation),
}

impl Operator {
    /// Whether some right operands make a run fail.
    pub fn can_fail(self) -> bool {
        use Operator::{Divide, Remainder, ShiftLeft, ShiftRight};
        matches!(self, Divide | Remainder | ShiftLeft | ShiftRight)
    }
}

/// A comparison, as the orderings of its two sides for which it holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Relation {
    pub less: bool,
    pub equal: bool,
    pub greater: bool,
}

impl Relation {
    pub const AT_LEAST: Relation = Relation { less: false, equal: true, greater: true };
    pub const DIFFERENT: Relation = Relation { less: true, equal: false, greater: true };

    pub fn negated(self) -> Relation {
        Relation { less: !self.less, equal: !self.equal, greater: !self.greater }
    }

    /// The relation with its sides swapped.
    pub fn mirrored(self) -> Relation {
        Relation { less: self.greater, greater: self.less, ..self }
    }
}
