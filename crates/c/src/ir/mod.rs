//! A C program as a few kinds of instructions, and the reader that makes it from LLVM IR.
//!
//! Registers may be assigned many times: a local variable whose address is never taken becomes
//! one, and so does a `phi`. A function that is only declared gets a body that does all that it is
//! taken to do, so the analyses know no special calls.

mod body;
mod calls;
mod constants;
mod library;
mod link;
mod module;
mod operations;
mod promote;
mod tokens;
mod types;

pub(crate) use link::{Source, link};

pub(crate) type FunctionId = usize;
pub(crate) type VariableId = usize;
pub(crate) type Register = u32;

/// The memory that the C library keeps for itself, such as `errno` and its streams.
pub(crate) const LIBRARY: VariableId = 0;
/// The functions that `exit` calls.
pub(crate) const EXIT_HANDLERS: VariableId = 1;
/// Any function outside the program that is called through a pointer.
pub(crate) const FOREIGN: FunctionId = 0;
/// Calls every function whose address has left the program.
pub(crate) const CALLBACKS: FunctionId = 1;
/// Stands for the bytes that a function may use beyond the stack pointer.
pub(crate) const RED_ZONE: FunctionId = 2;

/// A line of a file in [`Program::files`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Line {
    pub file: u32,
    /// Counted from 1; 0 in code that no file holds.
    pub number: u32,
}

#[derive(Default)]
pub(crate) struct Program {
    pub functions: Vec<Function>,
    pub variables: Vec<Variable>,
    pub files: Vec<String>,
    pub triple: String,
    pub pointer_bytes: u64,
    /// Inline assembly, and instructions that the reader does not know.
    pub opaque: Vec<(FunctionId, Line)>,
}

impl Program {
    pub fn place(&self, line: Line) -> String {
        format!("{}:{}", self.files[line.file as usize], line.number)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Origin {
    /// Defined in the source with this position.
    Source(usize),
    /// A function of the C library whose effects are known.
    Library,
    /// Only declared.
    #[default]
    Unknown,
}

#[derive(Clone, Default)]
pub(crate) struct Function {
    pub name: String,
    pub origin: Origin,
    pub exported: bool,
    pub weak: bool,
    pub line: Line,
    /// The parameters are the first registers.
    pub parameters: usize,
    /// The register that stands for all further arguments.
    pub rest: Option<Register>,
    pub result: Shape,
    pub registers: Vec<Shape>,
    /// Runs begin in the first.
    pub blocks: Vec<Block>,
    /// The most bytes of arguments that one of its calls may push.
    pub pushed: u64,
    /// The greatest alignment of a local variable.
    pub alignment: u64,
}

impl Function {
    pub fn is_own(&self) -> bool {
        matches!(self.origin, Origin::Source(_))
    }

    pub fn instructions(&self) -> impl Iterator<Item = (At, &Instruction)> {
        self.blocks.iter().enumerate().flat_map(|(block, it)| {
            let place = move |index: usize| At { block: block as u32, index: index as u32 };
            it.instructions.iter().enumerate().map(move |(index, it)| (place(index), it))
        })
    }

    pub fn size(&self) -> usize {
        self.blocks.iter().map(|block| block.instructions.len() + 1).sum()
    }

    pub fn add_register(&mut self, shape: Shape) -> Register {
        self.registers.push(shape);
        self.registers.len() as Register - 1
    }
}

/// Where an instruction is in its function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct At {
    pub block: u32,
    pub index: u32,
}

/// What matters of a value's type.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Shape {
    /// The width of a pointer or of an integer up to 64 bits; 0 for anything else.
    pub bits: u8,
    pub pointer: bool,
}

#[derive(Clone, Default)]
pub(crate) struct Variable {
    pub defined: bool,
    pub constant: bool,
    pub exported: bool,
    /// Whether it is in a section of the user's choice, where code may find it without its name.
    pub placed: bool,
    pub size: Option<u64>,
    /// The first few parts of the initial value: offset, size and number. Only 0 is ever wider
    /// than one integer.
    pub numbers: Vec<(u64, u64, i128)>,
    /// The addresses in the initial value: offset, target, and whether it is the target's start.
    pub addresses: Vec<(u64, Operand, bool)>,
}

#[derive(Clone, Default)]
pub(crate) struct Block {
    pub instructions: Vec<Instruction>,
    pub exit: Exit,
    pub line: Line,
}

#[derive(Clone, Debug)]
pub(crate) enum Exit {
    Return(Operand),
    /// Goes to the block of the value's case, or else to `default`.
    Switch {
        value: Operand,
        bits: u8,
        cases: Vec<(i128, u32)>,
        default: u32,
    },
    /// Goes to any of these blocks.
    Jump(Vec<u32>),
}

impl Default for Exit {
    fn default() -> Exit {
        Exit::Jump(Vec::new())
    }
}

impl Exit {
    pub fn successors(&self) -> Vec<u32> {
        match self {
            Exit::Return(_) => Vec::new(),
            Exit::Switch { cases, default, .. } => {
                cases.iter().map(|case| case.1).chain([*default]).collect()
            }
            Exit::Jump(blocks) => blocks.clone(),
        }
    }

    pub fn operand(&self) -> Option<Operand> {
        match self {
            Exit::Return(value) | Exit::Switch { value, .. } => Some(*value),
            Exit::Jump(_) => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operand {
    Register(Register),
    Number(i128),
    Function(FunctionId),
    Variable(VariableId),
    /// Any value that code outside the program can have.
    Outside,
    /// Any value that is no address.
    Unknown,
}

#[derive(Clone, Debug)]
pub(crate) struct Instruction {
    pub result: Option<Register>,
    pub op: Op,
    pub line: Line,
}

#[derive(Clone, Debug)]
pub(crate) enum Op {
    Copy(Operand),
    /// Changes the width, from `bits`.
    Resize {
        value: Operand,
        bits: u8,
        signed: bool,
    },
    /// With `exact`, a signed overflow is undefined.
    Arithmetic {
        operator: Operator,
        left: Operand,
        right: Operand,
        exact: bool,
    },
    Compare {
        relation: Relation,
        signed: bool,
        bits: u8,
        left: Operand,
        right: Operand,
    },
    Select {
        condition: Operand,
        yes: Operand,
        no: Operand,
    },
    /// Any value, holding any address of the operands; with `moved`, anywhere in their objects.
    Mix {
        parts: Vec<Operand>,
        moved: bool,
    },
    Address {
        base: Operand,
        steps: Vec<Step>,
    },
    Load {
        from: Access,
        volatile: bool,
    },
    Store {
        to: Access,
        value: Operand,
    },
    /// Writes up to `length` bytes. If both operands are numbers, it writes just so many of `value`.
    Fill {
        to: Operand,
        value: Operand,
        length: Operand,
    },
    Move {
        to: Operand,
        from: Operand,
        length: Operand,
    },
    /// Takes `count` times `size` bytes of the stack; unless `dynamic`, they are part of the frame.
    Alloca {
        size: u64,
        count: Operand,
        dynamic: bool,
    },
    Allocate {
        zeroed: bool,
    },
    /// Notes the stack pointer, or with `restore` goes back to one.
    Stack {
        restore: bool,
    },
    /// With `typed`, only a function that fits the arguments can be the callee.
    Call {
        callee: Operand,
        arguments: Vec<(Operand, Shape)>,
        typed: bool,
    },
    /// Hands addresses to code outside the program, which may write all that it knows of.
    Escape(Vec<Operand>),
    /// Gives 0, and may later give anything again, as `setjmp` does.
    Twice,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Access {
    pub address: Operand,
    pub size: u64,
    pub field: Option<Field>,
}

/// A scalar member of a struct, in the innermost struct that holds it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Field {
    pub offset: u64,
    pub struct_size: u64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Step {
    Member(Field),
    /// Moves by `index` times `size`: inside an array of `count` elements, or from a pointer.
    Element {
        index: Operand,
        size: u64,
        count: Option<u64>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    ShiftLeft,
    Divide { signed: bool },
    Remainder { signed: bool },
    ShiftRight { signed: bool },
    And,
    Or,
    Xor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    Equal,
    Unequal,
    Less,
    AtMost,
}

impl Op {
    /// Every value that the instruction reads.
    pub fn operands(&self) -> Vec<Operand> {
        match self {
            Op::Copy(value) | Op::Resize { value, .. } | Op::Alloca { count: value, .. } => {
                vec![*value]
            }
            Op::Arithmetic { left, right, .. } | Op::Compare { left, right, .. } => {
                vec![*left, *right]
            }
            Op::Select { condition, yes, no } => vec![*condition, *yes, *no],
            Op::Mix { parts, .. } | Op::Escape(parts) => parts.clone(),
            Op::Address { base, steps } => {
                let index = |step: &Step| match step {
                    Step::Element { index, .. } => Some(*index),
                    Step::Member(_) => None,
                };
                steps.iter().filter_map(index).chain([*base]).collect()
            }
            Op::Load { from, .. } => vec![from.address],
            Op::Store { to, value } => vec![to.address, *value],
            Op::Fill { to, value: from, length } | Op::Move { to, from, length } => {
                vec![*to, *from, *length]
            }
            Op::Call { callee, arguments, .. } => {
                arguments.iter().map(|it| it.0).chain([*callee]).collect()
            }
            Op::Allocate { .. } | Op::Stack { .. } | Op::Twice => Vec::new(),
        }
    }
}

impl Operand {
    pub fn register(self) -> Option<Register> {
        if let Operand::Register(register) = self { Some(register) } else { None }
    }

    /// The operand as a count of bytes, if it is a constant.
    pub fn length(self) -> Option<u64> {
        if let Operand::Number(number) = self { u64::try_from(number).ok() } else { None }
    }
}
