//! Turns the local variables whose address is never taken into registers.

use rustc_hash::FxHashMap;

use super::{Function, Op, Operand, Register, Shape};

pub(super) fn promote(function: &mut Function) {
    drop_unused_copies(function);
    // Each candidate's size, and the one shape in which it is read and written.
    let mut locals = FxHashMap::<Register, (u64, Option<Shape>)>::default();
    for (_, instruction) in function.instructions() {
        if let Op::Alloca { size, count: Operand::Number(1), dynamic: false } = instruction.op {
            locals.extend(instruction.result.map(|local| (local, (size, None))));
        }
    }
    let shape = |register: Option<Register>| register.map(|it| function.registers[it as usize]);
    let mut note = |operand: Operand, access: Option<(u64, Option<Shape>)>| {
        let Some(local) = operand.register() else { return };
        let Some(known) = locals.get_mut(&local) else { return };
        match access {
            Some((size, shape))
                if size == known.0 && shape.zip(known.1).is_none_or(|(a, b)| a == b) =>
            {
                known.1 = known.1.or(shape);
            }
            _ => drop(locals.remove(&local)),
        }
    };
    for (_, instruction) in function.instructions() {
        match &instruction.op {
            Op::Load { from, volatile: false } => {
                note(from.address, Some((from.size, shape(instruction.result))));
            }
            Op::Store { to, value } => {
                note(to.address, Some((to.size, shape(value.register()))));
                note(*value, None);
            }
            op => op.operands().into_iter().for_each(|it| note(it, None)),
        }
    }
    function.blocks.iter().filter_map(|it| it.exit.operand()).for_each(|it| note(it, None));
    for (&local, (_, shape)) in &locals {
        function.registers[local as usize] = shape.unwrap_or_default();
    }
    let is_local = |register: Option<Register>| register.is_some_and(|it| locals.contains_key(&it));
    for block in &mut function.blocks {
        block.instructions.retain(|it| !is_local(it.result));
        for instruction in &mut block.instructions {
            match instruction.op {
                Op::Load { from, .. } if is_local(from.address.register()) => {
                    instruction.op = Op::Copy(from.address);
                }
                Op::Store { to, value } if is_local(to.address.register()) => {
                    (instruction.result, instruction.op) = (to.address.register(), Op::Copy(value));
                }
                _ => {}
            }
        }
    }
}

/// With typed pointers, the marks of a variable's lifetime leave casts of its address behind.
fn drop_unused_copies(function: &mut Function) {
    let mut used = vec![false; function.registers.len()];
    let exits = function.blocks.iter().filter_map(|block| block.exit.operand());
    let operands = function.instructions().flat_map(|it| it.1.op.operands()).chain(exits);
    operands.filter_map(Operand::register).for_each(|it| used[it as usize] = true);
    for block in &mut function.blocks {
        block.instructions.retain(|it| {
            !matches!(it.op, Op::Copy(_)) || it.result.is_some_and(|it| used[it as usize])
        });
    }
}
