//! Calls: of functions, of intrinsics and of inline assembly.

use super::body::Reader;
use super::library::{self, Effects};
use super::tokens::{Cursor, Parsed, Token};
use super::types::is_type;
use super::*;

/// Intrinsics that change no memory of the program, by the start of their names.
const HARMLESS: &str = "lifetime dbg assume experimental.noalias experimental.constrained \
    objectsize is. prefetch trap debugtrap ubsantrap donothing sideeffect invariant fake.use \
    va_end abs smax smin umax umin ct bswap bitreverse fsh sadd ssub smul uadd usub umul scmp \
    ucmp fabs fm fpto floor ceil trunc rint lrint llrint nearbyint round lround llround sqrt pow \
    sin cos tan asin acos atan exp log ldexp frexp modf copysign max min vector. ptrmask \
    returnaddress readcyclecounter get.rounding flt.rounds var.annotation";

impl<'a> Reader<'_, 'a> {
    pub fn call(&mut self, line: &mut Cursor<'a>, result: Option<Register>) -> Parsed<()> {
        line.flags(is_type);
        let shape = self.module.types.read(line)?.shape;
        if let Some(result) = result {
            self.function.registers[result as usize] = shape;
        }
        let intrinsic = match line.peek() {
            Token::Global(name) => name.strip_prefix("llvm."),
            _ => None,
        };
        let callee = if line.peek() == Token::Word("asm") || intrinsic.is_some() {
            while !matches!(line.peek(), Token::Mark(b'(') | Token::End) {
                line.take();
            }
            None
        } else {
            Some(self.value(line, &self.module.types.pointer())?)
        };
        let is_harmless = |name: &str| HARMLESS.split(' ').any(|start| name.starts_with(start));
        if intrinsic.is_some_and(is_harmless) && result.is_none() {
            return Ok(());
        }
        let arguments = self.arguments(line)?;
        let values: Vec<Operand> = arguments.iter().map(|it| it.0).collect();
        match (callee, intrinsic) {
            (Some(callee), _) => self.call_function(callee, arguments, result),
            (_, Some(name)) if is_harmless(name) => {
                self.emit(result, Op::Mix { parts: values, moved: true });
            }
            (_, name) => self.call_intrinsic(name.unwrap_or(""), values, result),
        }
        Ok(())
    }

    fn arguments(&mut self, line: &mut Cursor<'a>) -> Parsed<Vec<(Operand, Shape)>> {
        line.expect(b'(')?;
        let word = self.module.types.pointer_bytes;
        let mut in_registers = match self.module.triple {
            triple if !triple.starts_with("x86_64") => 0,
            triple if triple.contains("windows") => 4,
            _ => 6,
        };
        let (mut arguments, mut pushed) = (Vec::new(), 0u64);
        while !line.mark(b')') {
            if matches!(line.peek(), Token::Word("metadata" | "...")) {
                while !matches!(line.peek(), Token::Mark(b',' | b')') | Token::End) {
                    line.skip();
                }
            } else {
                let of = self.module.types.read(line)?;
                let copied = self.attributes(line)?;
                arguments.push((self.value(line, &of)?, of.shape));
                match copied {
                    None if of.size <= word && in_registers > 0 => in_registers -= 1,
                    _ => {
                        let size = copied.unwrap_or(of.size).next_multiple_of(word);
                        pushed = pushed.saturating_add(size);
                    }
                }
            }
            line.mark(b',');
        }
        self.function.pushed = self.function.pushed.max(pushed);
        Ok(arguments)
    }

    fn call_function(
        &mut self,
        mut callee: Operand,
        arguments: Vec<(Operand, Shape)>,
        result: Option<Register>,
    ) {
        if let Operand::Function(id) = callee
            && self.program.functions[id].origin == Origin::Library
            && let Some(effects) = library::effects(&self.program.functions[id].name)
        {
            if !effects.calls_back() {
                let values: Vec<Operand> = arguments.iter().map(|it| it.0).collect();
                return self.call_known(Some(callee), effects, &values, result);
            }
            // With a copy for each call, `qsort` calls only the function that this call passes.
            let name = self.program.functions[id].name.clone();
            let registers: Vec<Shape> = arguments.iter().map(|it| it.1).collect();
            let (origin, parameters) = (Origin::Library, registers.len());
            callee = Operand::Function(self.program.functions.len());
            let copy = Function { name, origin, parameters, registers, ..Function::default() };
            self.program.functions.push(copy);
        }
        self.emit(result, Op::Call { callee, arguments, typed: true });
    }

    /// The effects happen in place. The call stays for the sake of its frame, without arguments.
    fn call_known(
        &mut self,
        callee: Option<Operand>,
        effects: Effects,
        values: &[Operand],
        result: Option<Register>,
    ) {
        if let Some(callee) = callee {
            self.emit(None, Op::Call { callee, arguments: Vec::new(), typed: false });
        }
        let ops = effects.lower(&mut self.function, values, result);
        ops.into_iter().for_each(|(result, op)| self.emit(result, op));
    }

    fn call_intrinsic(&mut self, name: &str, values: Vec<Operand>, result: Option<Register>) {
        let first = values.first().copied().unwrap_or(Operand::Unknown);
        let length = Operand::Unknown;
        match name.split('.').next().unwrap_or("") {
            plain @ ("memcpy" | "memmove" | "memset") => {
                // The compiler may make a call of it, also of the program's own version.
                let callee = self.module.symbols.get(plain).copied();
                let callee = callee.filter(|&it| it != Operand::Function(self.id));
                let effects = library::effects(plain).expect("the table lists them");
                self.call_known(callee, effects, &values, None);
            }
            "expect" | "threadlocal" | "ssa" | "launder" | "strip" | "annotation" | "ptr" => {
                self.emit(result, Op::Copy(first));
            }
            word @ ("stacksave" | "stackrestore") => {
                self.emit(result, Op::Stack { restore: word == "stackrestore" });
            }
            "va_start" => {
                let area = self.pointer(Op::Allocate { zeroed: false });
                let rest = self.function.rest.map_or(Operand::Unknown, Operand::Register);
                self.emit(None, Op::Fill { to: area, value: rest, length });
                let value = self.pointer(Op::Mix { parts: vec![area], moved: true });
                self.emit(None, Op::Fill { to: first, value, length });
            }
            "va_copy" => {
                let from = values.get(1).copied().unwrap_or(Operand::Unknown);
                self.emit(None, Op::Move { to: first, from, length });
            }
            _ if name == "eh.sjlj.setjmp" => self.emit(result, Op::Twice),
            _ => {
                if name.is_empty() {
                    self.program.opaque.push((self.id, self.line));
                }
                self.emit(None, Op::Escape(values.clone()));
                for callee in values.into_iter().filter(|it| matches!(it, Operand::Function(_))) {
                    self.emit(None, Op::Call { callee, arguments: Vec::new(), typed: false });
                }
                self.emit(result, Op::Copy(Operand::Outside));
            }
        }
    }
}
