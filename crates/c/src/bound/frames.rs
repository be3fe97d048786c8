//! The bytes of each function's frame.
//!
//! A compiler that inlines merges frames and drops others, so a real stack is some of the frames of
//! a chain here, each no larger than its `.su` file says. What such a file leaves out is added.

use super::cycles::ALLOWANCES;
use crate::build::Listing;
use crate::calls::Calls;
use crate::digraph::reach;
use crate::interval::Interval;
use crate::ir::*;
use crate::statements::Statements;
use crate::values::{Setting, Surroundings, explore};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Size {
    Bytes(u64),
    /// No `.su` file has the function.
    Missing,
    /// The frame grows at this line, by an amount for which no bound was found.
    Growing(Line),
}

impl Size {
    pub fn bytes(self) -> Option<u64> {
        if let Size::Bytes(bytes) = self { Some(bytes) } else { None }
    }
}

fn is_x86(program: &Program) -> bool {
    ["x86", "i386", "i486", "i586", "i686", "amd64"].iter().any(|it| program.triple.starts_with(it))
}

/// The bytes that a function which calls nothing may use without moving the stack pointer.
fn red_zone(triple: &str) -> u64 {
    match triple.split('-').next().unwrap_or("") {
        "x86_64" | "amd64" if !triple.contains("windows") => 128,
        "arm64" | "aarch64" if triple.contains("apple") => 128,
        "powerpc64" | "powerpc64le" => 288,
        _ => 0,
    }
}

/// The return address, arguments that are pushed, and the room for aligning the frame.
fn unlisted(program: &Program, function: &Function, grows: bool) -> u64 {
    // Elsewhere a frame has room for its calls' arguments, unless that is much or the frame grows.
    let pushes = is_x86(program) || grows || function.pushed > 256;
    let is_pushed = is_x86(program)
        || ["avr", "msp430", "m68k"].iter().any(|it| program.triple.starts_with(it));
    let aligned = Some(function.alignment).filter(|&it| it > 2 * program.pointer_bytes);
    u64::from(is_pushed) * program.pointer_bytes.max(3)
        + u64::from(pushes) * function.pushed.min(1 << 60).next_multiple_of(16)
        + aligned.unwrap_or(0)
}

/// Each `alloca` that grows the frame, with the size of an element and their count.
fn allocations(function: &Function) -> impl Iterator<Item = (At, Line, u64, Operand)> {
    function.instructions().filter_map(|(at, instruction)| match instruction.op {
        Op::Alloca { size, count, dynamic: true } => Some((at, instruction.line, size, count)),
        _ => None,
    })
}

/// Whether an `alloca` can run again while its last bytes are still taken.
fn piles_up(function: &Function, at: At) -> bool {
    let has = |instructions: &[Instruction], wanted: bool| {
        instructions.iter().any(|it| matches!(it.op, Op::Stack { restore } if restore == wanted))
    };
    let (before, after) =
        function.blocks[at.block as usize].instructions.split_at(at.index as usize);
    // C gives up an array on every way out of its scope, which begins where the stack is noted.
    let last = before.iter().rposition(|it| matches!(it.op, Op::Stack { .. }));
    let is_scoped = last.is_some_and(|it| has(&before[it..], false));
    let onward = |block: usize| {
        let own =
            if block == at.block as usize { after } else { &function.blocks[block].instructions };
        let successors = function.blocks[block].exit.successors().into_iter().map(|it| it as usize);
        successors.filter(|_| !is_scoped || !has(own, true)).collect::<Vec<_>>()
    };
    let returns_twice = function.instructions().any(|it| matches!(it.1.op, Op::Twice));
    returns_twice
        || reach(onward(at.block as usize), usize::MAX, onward).contains(&(at.block as usize))
}

/// The most bytes that `alloca` and arrays of variable length add to a frame.
fn growth(setting: &mut Setting<'_, '_>, id: FunctionId) -> Result<u64, Line> {
    let (function, members) = (&setting.program.functions[id], [id]);
    let wanted: Vec<Operand> = allocations(function).map(|it| it.3).collect();
    if wanted.is_empty() {
        return Ok(0);
    }
    let surroundings = Surroundings::new(setting.program, setting.calls, setting.memory, &members);
    let slice = surroundings.slice(None, &wanted, true, setting.memory);
    setting.allowance = ALLOWANCES[0];
    let exploration = explore(setting, &slice, &members).ok();
    allocations(function).try_fold(0, |sum: u64, (at, line, size, _)| {
        let contexts =
            exploration.as_ref().ok_or(line)?.contexts.iter().filter(|it| it.function == id);
        let count =
            contexts.flat_map(|it| &it.allocations).filter(|it| it.0 == at).map(|it| it.1).max();
        let counts = Interval::new(0, count.unwrap_or(0));
        let bytes =
            u64::try_from(counts.times(size.max(1).into()).high).ok().filter(|&it| it < 1 << 31);
        let bytes = bytes.filter(|_| !counts.is_open() && !piles_up(function, at)).ok_or(line)?;
        Ok(sum + bytes.next_multiple_of(16) + function.alignment.max(16))
    })
}

/// Whether a function that is taken to be inlined calls itself, by way of such functions only, and
/// has work left after that. No loop can stand for this, so the `.su` file is of another source.
pub(crate) fn needs_frames(
    program: &Program,
    calls: &Calls,
    listings: &[Listing],
    id: FunctionId,
) -> bool {
    let function = &program.functions[id];
    let is_work = |it: &Instruction| matches!(it.op, Op::Call { .. } | Op::Store { .. });
    let next =
        |block: usize| function.blocks[block].exit.successors().into_iter().map(|it| it as usize);
    let is_last = |at: At| {
        let rest = &function.blocks[at.block as usize].instructions[at.index as usize + 1..];
        let later = reach(next(at.block as usize), usize::MAX, next);
        !rest
            .iter()
            .chain(later.iter().flat_map(|&it| &function.blocks[it].instructions))
            .any(is_work)
    };
    let is_inlined = |it: &FunctionId| listings[*it] == Listing::Inlined;
    let early = calls.sites[id].iter().filter(|it| !is_last(it.at)).flat_map(|it| &it.targets);
    let onward = |it: FunctionId| calls.callees[it].iter().copied().filter(is_inlined);
    calls.is_recursive(id)
        && reach(early.copied().filter(is_inlined), usize::MAX, onward).contains(&id)
}

/// The size of each function that an entry leads to.
pub(crate) fn sizes(
    setting: &mut Setting<'_, '_>,
    listings: &[Listing],
    statements: &Statements,
) -> Vec<Size> {
    let (program, calls) = (setting.program, setting.calls);
    let grows = |id: &FunctionId| allocations(&program.functions[*id]).next().is_some();
    let size = |(id, function): (FunctionId, &Function)| {
        let (bytes, dynamic) = match (statements.bytes.get(&id), listings[id]) {
            (Some(&stated), _) => return Size::Bytes(stated),
            _ if id == RED_ZONE => return Size::Bytes(red_zone(&program.triple)),
            _ if !function.is_own() || !calls.reached[id] => return Size::Bytes(0),
            (_, Listing::Frame { bytes, dynamic }) => (Some(bytes), dynamic),
            (_, Listing::Inlined) => (Some(0), false),
            (_, Listing::Missing) => (None, false),
        };
        // A frame also grows by the `alloca` of a function that was inlined, which counts there.
        if dynamic
            && !reach([id], usize::MAX, |it| calls.callees[it].iter().copied()).iter().any(grows)
        {
            return Size::Growing(function.line);
        }
        match (growth(setting, id), bytes) {
            (Err(line), _) => Size::Growing(line),
            (_, None) => Size::Missing,
            (Ok(growth), Some(bytes)) => {
                Size::Bytes(bytes + growth + unlisted(program, function, growth > 0))
            }
        }
    };
    program.functions.iter().enumerate().map(size).collect()
}
