//! What each pointer may point to, and so what each call may call and each store may change.
//!
//! The analysis ignores the order of instructions and takes in the whole program, so a pointer
//! that one entry sets is known to all others.

mod places;
mod solver;
mod spots;

use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use places::{PlaceId, Places};
use solver::{Address, ESCAPE, Event, Node, OUTSIDE, Solver, Use};
use spots::{ENDLESS, Spot};

use crate::Error;
use crate::ir::*;

/// A copy of at most so many bytes keeps its members apart.
const LONGEST_COPY: u64 = 512;

/// The user's word on what a call through a pointer may call.
pub(crate) type Stated = FxHashMap<(FunctionId, At), Vec<FunctionId>>;

pub(crate) struct Pointers<'p> {
    program: &'p Program,
    solver: Solver<'p>,
    /// Each function's node for its result. The nodes of its registers follow.
    first: Vec<Node>,
    constants: FxHashMap<Operand, Node>,
    targets: FxHashMap<(FunctionId, At), Vec<FunctionId>>,
    /// The calls whose pointer may come from outside.
    open: FxHashSet<(FunctionId, At)>,
    escaped: Vec<FunctionId>,
}

impl<'p> Pointers<'p> {
    /// Code outside may call the `public` functions. In a `library` it may set visible pointers.
    pub fn solve(
        program: &'p Program,
        public: &[FunctionId],
        library: bool,
        stated: &Stated,
        stop: &dyn Fn() -> bool,
    ) -> Result<Pointers<'p>, Error> {
        let mut solver = Solver::new();
        let first =
            program.functions.iter().map(|it| solver.nodes(1 + it.registers.len())).collect();
        let (constants, targets, open) = Default::default();
        let mut this =
            Pointers { program, solver, first, constants, targets, open, escaped: vec![] };
        this.lay_out_variables(library);
        public.iter().for_each(|&function| this.publish(function));
        for (id, function) in program.functions.iter().enumerate() {
            let mut cast = FxHashSet::default();
            for (at, instruction) in function.instructions() {
                match (stated.get(&(id, at)), &instruction.op) {
                    (Some(targets), _) => targets.iter().for_each(|&it| this.connect(id, at, it)),
                    // The distance between two pointers is no address.
                    (_, Op::Arithmetic { operator: Operator::Subtract, left, right, .. })
                        if cast.contains(left) && cast.contains(right) => {}
                    _ => this.constrain(id, at, instruction),
                }
                let is_pointer = |it: Register| function.registers[it as usize].pointer;
                if matches!(&instruction.op, Op::Mix { parts, .. }
                    if matches!(parts[..], [Operand::Register(it)] if is_pointer(it)))
                {
                    cast.extend(instruction.result.map(Operand::Register));
                }
            }
            for block in &function.blocks {
                if let Exit::Return(value) = block.exit {
                    this.attach(id, value, Use::Flow(this.first[id]));
                }
            }
        }
        for round in 0u64.. {
            match this.solver.events.pop() {
                _ if round % 4096 == 0 && stop() => return Err(Error::Stopped),
                Some(event) => this.handle(event),
                None if this.solver.advance() => {}
                None => break,
            }
        }
        Ok(this)
    }

    fn lay_out_variables(&mut self, library: bool) {
        for variable in &self.program.variables {
            self.solver.object(
                variable.size.filter(|&it| it > 0).unwrap_or(ENDLESS),
                variable.constant && variable.defined,
            );
        }
        for (id, variable) in self.program.variables.iter().enumerate() {
            for &(offset, target, is_start) in &variable.addresses {
                let region = Spot::at(id as u32, offset).region(0, self.program.pointer_bytes);
                let slot = self.solver.slot(region, true);
                self.attach(0, target, if is_start { Use::Flow(slot) } else { Use::Blur(slot) });
            }
            if !variable.defined || variable.placed {
                self.attach(0, Operand::Variable(id), Use::Flow(ESCAPE));
            } else if library && variable.exported && !variable.constant {
                let slot = self.solver.slot(Spot::anywhere(id as u32).within_reach(), true);
                self.solver.add(slot, OUTSIDE);
            }
        }
    }

    /// Lets code outside call a function.
    fn publish(&mut self, id: FunctionId) {
        let function = &self.program.functions[id];
        for register in (0..function.parameters as Register).chain(function.rest) {
            if self.can_hold_address(function.registers[register as usize].bits) {
                self.solver.add(self.first[id] + 1 + register, OUTSIDE);
            }
        }
        self.solver.add_use(self.first[id], Use::Flow(ESCAPE));
    }

    fn can_hold_address(&self, bits: u8) -> bool {
        bits == 0 || u64::from(bits) >= 8 * self.program.pointer_bytes
    }

    /// The one address of an operand that is no register, unless it is of no consequence.
    fn constant(&self, operand: Operand) -> Option<Address> {
        match operand {
            Operand::Function(id) => Some(Address::Function(id)),
            Operand::Variable(id) => {
                let it = &self.program.variables[id];
                let is_inert = it.constant && it.defined && it.addresses.is_empty();
                (!is_inert).then(|| Address::Data(Spot::at(id as u32, 0)))
            }
            Operand::Outside => Some(Address::Outside),
            _ => None,
        }
    }

    fn node(&mut self, function: FunctionId, operand: Operand) -> Option<Node> {
        if let Operand::Register(register) = operand {
            return Some(self.first[function] + 1 + register);
        }
        let (address, solver) = (self.constant(operand)?, &mut self.solver);
        Some(*self.constants.entry(operand).or_insert_with(|| {
            let (node, id) = (solver.nodes(1), solver.id(address));
            solver.add(node, id);
            node
        }))
    }

    fn attach(&mut self, function: FunctionId, operand: Operand, what: Use<'p>) {
        if let Some(node) = self.node(function, operand) {
            self.solver.add_use(node, what);
        }
    }

    fn store(&mut self, function: FunctionId, to: Operand, value: Operand, size: u64) {
        if let Some(value) = self.node(function, value) {
            self.attach(function, to, Use::Store { value, offset: 0, size });
        }
    }

    fn constrain(&mut self, id: FunctionId, at: At, instruction: &'p Instruction) {
        let extent = |length: Operand| length.length().map_or(ENDLESS, |it| it.min(ENDLESS));
        match &instruction.op {
            Op::Store { to, value } => self.store(id, to.address, *value, to.size),
            Op::Fill { to, value, length } => self.store(id, *to, *value, extent(*length)),
            Op::Move { to, from, length } => {
                let length = extent(*length);
                let size = if length <= LONGEST_COPY { self.program.pointer_bytes } else { length };
                for offset in (0..length.div_ceil(size)).map(|it| it * size) {
                    let (value, size) = (self.solver.nodes(1), size.min(length - offset));
                    self.attach(id, *from, Use::Load { into: value, offset, size });
                    self.attach(id, *to, Use::Store { value, offset, size });
                }
            }
            Op::Call { callee: Operand::Function(callee), .. } => self.connect(id, at, *callee),
            Op::Call { callee, .. } => self.attach(id, *callee, Use::Call(id, at)),
            Op::Escape(parts) => {
                parts.iter().for_each(|&it| self.attach(id, it, Use::Flow(ESCAPE)))
            }
            op => instruction.result.into_iter().for_each(|it| self.constrain_result(id, it, op)),
        }
    }

    fn constrain_result(&mut self, id: FunctionId, result: Register, op: &'p Op) {
        let to = self.first[id] + 1 + result;
        let is_wide =
            self.can_hold_address(self.program.functions[id].registers[result as usize].bits);
        let what = match *op {
            Op::Copy(_) | Op::Select { .. } | Op::Mix { moved: false, .. } => Use::Flow(to),
            Op::Resize { bits, .. } if is_wide && self.can_hold_address(bits) => Use::Flow(to),
            Op::Arithmetic { .. } | Op::Mix { .. } if is_wide => Use::Blur(to),
            Op::Address { base, ref steps } => return self.attach(id, base, Use::Steps(to, steps)),
            Op::Load { from, .. } => Use::Load { into: to, offset: 0, size: from.size },
            Op::Alloca { .. } | Op::Allocate { .. } => {
                let size = match *op {
                    Op::Alloca { size, count: Operand::Number(1), .. } => size,
                    _ => ENDLESS,
                };
                let object = self.solver.object(size, false);
                let id = self.solver.id(Address::Data(Spot::at(object, 0)));
                return self.solver.add(to, id);
            }
            _ => return,
        };
        op.operands().into_iter().for_each(|it| self.attach(id, it, what));
    }

    fn call(
        &self,
        function: FunctionId,
        at: At,
    ) -> (Option<Register>, &'p [(Operand, Shape)], bool) {
        let blocks = &self.program.functions[function].blocks;
        match &blocks[at.block as usize].instructions[at.index as usize] {
            Instruction { result, op: Op::Call { arguments, typed, .. }, .. } => {
                (*result, arguments, *typed)
            }
            _ => unreachable!("only calls have targets"),
        }
    }

    fn handle(&mut self, event: Event) {
        match event {
            Event::Escaped(function) => {
                self.publish(function);
                self.escaped.push(function);
            }
            Event::Called(caller, at, Address::Function(callee)) => {
                let (_, arguments, typed) = self.call(caller, at);
                if !typed || self.program.functions[callee].parameters <= arguments.len() {
                    self.connect(caller, at, callee);
                }
            }
            Event::Called(caller, at, Address::Outside) => {
                self.open.insert((caller, at));
                if caller != CALLBACKS {
                    self.connect(caller, at, FOREIGN);
                }
            }
            Event::Called(_, _, Address::Data(_)) => {}
        }
    }

    fn connect(&mut self, caller: FunctionId, at: At, callee: FunctionId) {
        self.targets.entry((caller, at)).or_default().push(callee);
        let ((result, arguments, _), function) =
            (self.call(caller, at), &self.program.functions[callee]);
        for (position, argument) in arguments.iter().enumerate() {
            let named = (position < function.parameters).then_some(position as Register);
            if let Some(register) = named.or(function.rest) {
                self.attach(caller, argument.0, Use::Flow(self.first[callee] + 1 + register));
            }
        }
        if let Some(result) = result {
            self.solver.add_use(self.first[callee], Use::Flow(self.first[caller] + 1 + result));
        }
    }

    /// The functions that a call may call.
    pub fn targets(&self, caller: FunctionId, at: At) -> Vec<FunctionId> {
        let mut targets = self.targets.get(&(caller, at)).cloned().unwrap_or_default();
        if self.open.contains(&(caller, at)) {
            let (_, arguments, typed) = self.call(caller, at);
            let fits = |function: &Function| {
                let shapes = function.registers[..function.parameters].iter();
                function.parameters <= arguments.len()
                    && shapes.zip(arguments).all(|(own, given)| own.bits == given.1.bits)
            };
            // `FOREIGN` stands for those that are not the program's own.
            targets.extend(self.escaped.iter().filter(|&&it| {
                let function = &self.program.functions[it];
                function.is_own() && (!typed || fits(function))
            }));
        }
        targets.sort_unstable();
        targets.dedup();
        targets
    }
}
