//! A checked program as a control-flow graph.
//!
//! Names are resolved, a Boolean is 0 or 1, and expressions have no effects: calls and checks of
//! divisors are nodes of their own. Only the condition of a `Branch` may test counters or choose.

use pvas_model::{Counter, CounterId, Int, index_type};

pub use crate::data::{Datum, Enumeration, Type};
use crate::expr::{Expr, LocalId, Var};
use crate::syntax::Span;

index_type! {
    /// A node of the graph.
    pub NodeId
}
index_type! {
    /// A procedure.
    pub ProcId
}

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub counters: Vec<Counter>,
    pub globals: Vec<Variable>,
    /// The value of each global at `start`.
    pub initial: Vec<i64>,
    /// The globals that then get any value, in increasing order.
    pub chosen: Vec<usize>,
    pub locals: Vec<Variable>,
    pub procedures: Vec<Procedure>,
    pub nodes: Vec<Node>,
    pub start: NodeId,
    /// Where `main` and the tasks return to.
    pub idle: NodeId,
    pub assertions: Vec<Assertion>,
    /// The last of `counters` hold these.
    pub numbers: Vec<Number>,
    pub enumerations: Vec<Enumeration>,
    /// The temporaries whose choice is a guess, which the next node checks.
    pub guesses: Vec<LocalId>,
    /// What the author should be told, although the program compiles.
    pub warning: Option<String>,
}

/// The first node of an `assert`, and its `Fail` node.
#[derive(Clone, Copy, Debug)]
pub struct Assertion {
    pub start: NodeId,
    pub failure: NodeId,
}

#[derive(Clone, Debug)]
pub struct Variable {
    /// Empty for a temporary, and for a variable whose value is not kept.
    pub name: String,
    pub ty: Type,
    /// If set, the variable stores only its distance from this one of the program's `numbers`.
    pub number: Option<usize>,
    /// Whether it decides nothing, so that what it stores is not its value.
    pub is_dropped: bool,
}

impl Variable {
    pub fn new(name: &str, ty: Type) -> Variable {
        Variable { name: name.into(), ty, number: None, is_dropped: false }
    }
}

/// A number that is kept in a counter: it is `origin + direction * counter`.
#[derive(Clone, Debug)]
pub struct Number {
    pub counter: CounterId,
    pub origin: Int,
    /// 1 or -1.
    pub direction: Int,
    /// The variables that it stands for, in words.
    pub meaning: String,
}

/// A place at which a program can fail.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Failure {
    /// The line of the statement.
    pub line: u32,
    /// What goes wrong, such as "assertion `x <= 5` fails".
    pub message: String,
}

#[derive(Clone, Debug)]
pub struct Procedure {
    pub name: String,
    /// The line of its name.
    pub line: u32,
    /// In increasing order.
    pub parameters: Vec<LocalId>,
    /// The local that `return` assigns.
    pub result: Option<LocalId>,
    pub entry: NodeId,
    /// The counter `pending(name)`.
    pub queue: Option<CounterId>,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub action: Action,
    /// The node after this one: for a `Branch`, when its condition holds.
    pub next: Option<NodeId>,
    pub procedure: ProcId,
    pub span: Span,
    /// The line of the statement that starts here, if one does.
    pub starts: Option<u32>,
    /// Whether this heads the loop of an `x += *`, to which runs come back within the statement.
    pub spins: bool,
    /// The locals whose values may still be read, in increasing order.
    pub live: Vec<LocalId>,
}

#[derive(Clone, Debug)]
pub enum Action {
    /// Stands for `next` while the graph is built; no edge of the finished graph leads to one.
    Label,
    Skip,
    Assign(Var, Checked),
    Choose(Var),
    /// Without `otherwise`, a run in which the condition is false stops.
    Branch {
        condition: Expr,
        otherwise: Option<NodeId>,
    },
    /// Adds an amount of either sign, after setting the counter to 0 if `reset`.
    Count {
        counter: CounterId,
        reset: bool,
        amount: Expr,
    },
    Call {
        callee: ProcId,
        arguments: Vec<Checked>,
        result: Option<LocalId>,
        loans: Vec<Loan>,
    },
    Post {
        callee: ProcId,
        arguments: Vec<Checked>,
    },
    /// Leaves the procedure, with the value of its result.
    Exit,
    Idle,
    Fail(Failure),
}

/// A value on its way into a variable.
#[derive(Clone, Debug)]
pub struct Checked {
    pub value: Expr,
    pub ty: Type,
    /// Where a value outside a range leads.
    pub failure: Option<NodeId>,
}

impl Checked {
    /// A value that needs no check.
    pub fn free(value: Expr) -> Checked {
        Checked { value, ty: Type::Int, failure: None }
    }
}

/// What a call adds to a counter, after setting it to 0 if `reset`.
#[derive(Clone, Debug)]
pub struct Loan {
    pub counter: CounterId,
    pub reset: bool,
    pub amount: Expr,
    /// Whether the return takes the amount off again.
    pub repaid: bool,
}

impl Node {
    /// The nodes of the procedure that can come next, but for failures of range checks.
    pub fn successors(&self) -> impl Iterator<Item = NodeId> {
        let otherwise =
            if let Action::Branch { otherwise, .. } = self.action { otherwise } else { None };
        self.next.into_iter().chain(otherwise)
    }
}

impl Action {
    /// The values that the action stores or passes on.
    pub fn checked(&self) -> &[Checked] {
        match self {
            Action::Assign(_, value) => std::slice::from_ref(value),
            Action::Call { arguments, .. } | Action::Post { arguments, .. } => arguments,
            _ => &[],
        }
    }

    pub fn checked_mut(&mut self) -> &mut [Checked] {
        match self {
            Action::Assign(_, value) => std::slice::from_mut(value),
            Action::Call { arguments, .. } | Action::Post { arguments, .. } => arguments,
            _ => &mut [],
        }
    }

    pub fn loans(&self) -> &[Loan] {
        if let Action::Call { loans, .. } = self { loans } else { &[] }
    }

    /// The expressions that the action evaluates.
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        let unchecked = match self {
            Action::Branch { condition: value, .. } | Action::Count { amount: value, .. } => {
                Some(value)
            }
            _ => None,
        };
        let checked = self.checked().iter().map(|checked| &checked.value);
        unchecked.into_iter().chain(checked).chain(self.loans().iter().map(|loan| &loan.amount))
    }

    /// The local that the action overwrites.
    pub fn written(&self) -> Option<LocalId> {
        match self {
            Action::Assign(Var::Local(local), _) | Action::Choose(Var::Local(local)) => {
                Some(*local)
            }
            Action::Call { result, .. } => *result,
            _ => None,
        }
    }
}

impl Program {
    /// Adds a node that leads nowhere yet.
    pub fn add(&mut self, action: Action, procedure: ProcId, span: Span) -> NodeId {
        let live = Vec::new();
        let node = Node { action, next: None, procedure, span, starts: None, spins: false, live };
        self.nodes.push(node);
        NodeId::new(self.nodes.len() - 1)
    }

    pub fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }

    pub fn procedure(&self, id: ProcId) -> &Procedure {
        &self.procedures[id.index()]
    }

    /// The variable that each of the action's [`checked`](Action::checked) values goes into.
    pub fn destinations(&self, action: &Action) -> Vec<Var> {
        match action {
            Action::Assign(variable, _) => vec![*variable],
            Action::Call { callee, .. } | Action::Post { callee, .. } => {
                self.procedure(*callee).parameters.iter().copied().map(Var::Local).collect()
            }
            _ => Vec::new(),
        }
    }

    pub fn variable(&self, variable: Var) -> &Variable {
        match variable {
            Var::Global(index) => &self.globals[index],
            Var::Local(local) => &self.locals[local.index()],
        }
    }
}
