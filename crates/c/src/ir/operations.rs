//! The instructions that neither jump nor call.
//!
//! An instruction that is not known here is taken to hand its operands to the outside. One that
//! names a label or a function is an error, since it might jump or call.

use super::body::Reader;
use super::tokens::{Cursor, Parsed, Token};
use super::types::is_type;
use super::*;

/// Instructions that only compute a value from their operands.
const PURE: &str = "fadd fsub fmul fdiv frem fneg fcmp fptoui fptosi uitofp sitofp fpext fptrunc \
    extractvalue insertvalue extractelement insertelement shufflevector freeze fence";

impl<'a> Reader<'_, 'a> {
    pub fn operation(
        &mut self,
        word: &str,
        line: &mut Cursor<'a>,
        result: Option<Register>,
    ) -> Parsed<(Op, Shape)> {
        let pointer = self.module.types.pointer().shape;
        let flags = line.flags(is_type);
        if let Some(operator) = operator(word) {
            let (left, of) = self.typed(line)?;
            line.expect(b',')?;
            let (right, exact) = (self.value(line, &of)?, flags.contains(&"nsw"));
            let op = match of.shape.bits {
                0 => Op::Mix { parts: vec![left, right], moved: true },
                // As choices, these keep what each condition says of the counter.
                1 if word == "and" => {
                    Op::Select { condition: left, yes: right, no: Operand::Number(0) }
                }
                1 if word == "or" => {
                    Op::Select { condition: left, yes: Operand::Number(1), no: right }
                }
                _ => Op::Arithmetic { operator, left, right, exact },
            };
            return Ok((op, of.shape));
        }
        Ok(match word {
            "alloca" => {
                let of = self.module.types.read(line)?;
                let counted = matches!(line.ahead(1), Token::Word(word) if is_type(word));
                let count = if counted { self.next_typed(line)?.0 } else { Operand::Number(1) };
                if let Some(Token::Number(bytes @ 0..=0xffff_ffff)) =
                    line.after(Token::Word("align"))
                {
                    self.function.alignment = self.function.alignment.max(bytes as u64);
                }
                let dynamic = count.length().is_none() || !self.function.blocks.is_empty();
                (Op::Alloca { size: of.size, count, dynamic }, pointer)
            }
            "load" => {
                let of = self.module.types.read(line)?;
                let (address, _) = self.next_typed(line)?;
                let volatile = flags.contains(&"volatile");
                (Op::Load { from: self.access(address, &of), volatile }, of.shape)
            }
            "store" => {
                let ((value, of), (address, _)) = (self.typed(line)?, self.next_typed(line)?);
                (Op::Store { to: self.access(address, &of), value }, Shape::default())
            }
            "atomicrmw" | "cmpxchg" => {
                let ((address, _), (first, of)) = (self.typed(line)?, self.next_typed(line)?);
                let (access, mut parts) = (self.access(address, &of), vec![first]);
                parts.push(self.temporary(of.shape, Op::Load { from: access, volatile: true }));
                if word == "cmpxchg" {
                    parts.push(self.next_typed(line)?.0);
                }
                let value = self.temporary(of.shape, Op::Mix { parts, moved: true });
                self.emit(None, Op::Store { to: access, value });
                (Op::Mix { parts: vec![value], moved: false }, Shape::default())
            }
            "getelementptr" => {
                let (op, field) = self.address(line)?;
                self.fields.extend(result.zip(field));
                (op, pointer)
            }
            "icmp" => self.comparison(flags.last().ok_or("expected a predicate")?, line)?,
            "select" => {
                let (condition, kind) = self.typed(line)?;
                let ((yes, of), (no, _)) = (self.next_typed(line)?, self.next_typed(line)?);
                match kind.shape.bits {
                    1 => (Op::Select { condition, yes, no }, of.shape),
                    _ => (Op::Mix { parts: vec![yes, no], moved: false }, of.shape),
                }
            }
            "phi" => self.phi(line)?,
            "trunc" | "zext" | "sext" | "bitcast" | "addrspacecast" | "ptrtoint" | "ptrtoaddr"
            | "inttoptr" => {
                let (value, from) = self.typed(line)?;
                line.take();
                let (from, to) = (from.shape, self.module.types.read(line)?.shape);
                let op = match word {
                    "inttoptr" => Op::Mix { parts: vec![value, Operand::Outside], moved: false },
                    _ if from == to => Op::Copy(value),
                    "trunc" | "zext" | "sext" if from.bits > 0 && to.bits > 0 => {
                        Op::Resize { value, bits: from.bits, signed: word == "sext" }
                    }
                    _ => Op::Mix { parts: vec![value], moved: false },
                };
                (op, to)
            }
            _ if PURE.split(' ').any(|it| it == word) => {
                (Op::Mix { parts: self.mentioned(line)?, moved: false }, Shape::default())
            }
            _ => {
                let parts = self.mentioned(line)?;
                let calls = parts.iter().any(|it| matches!(it, Operand::Function(_)));
                if calls || line.rest().contains(&Token::Word("label")) {
                    return Err(format!("the instruction `{word}` is not known, and may jump"));
                }
                if word != "va_arg" && word != "landingpad" {
                    self.program.opaque.push((self.id, self.line));
                }
                self.emit(None, Op::Escape(parts));
                (Op::Copy(Operand::Outside), Shape::default())
            }
        })
    }

    fn comparison(&mut self, predicate: &str, line: &mut Cursor<'a>) -> Parsed<(Op, Shape)> {
        let (left, of) = self.typed(line)?;
        line.expect(b',')?;
        let right = self.value(line, &of)?;
        let (relation, left, right) = match predicate {
            "eq" => (Relation::Equal, left, right),
            "ne" => (Relation::Unequal, left, right),
            "slt" | "ult" => (Relation::Less, left, right),
            "sle" | "ule" => (Relation::AtMost, left, right),
            "sgt" | "ugt" => (Relation::Less, right, left),
            "sge" | "uge" => (Relation::AtMost, right, left),
            _ => return Err(format!("`{predicate}` is no predicate")),
        };
        let (signed, truth) = (predicate.starts_with('s'), Shape { bits: 1, pointer: false });
        Ok(match of.shape.bits {
            0 => (Op::Copy(Operand::Unknown), Shape::default()),
            bits => (Op::Compare { relation, signed, bits, left, right }, truth),
        })
    }

    /// Each block before assigns a register of its own, so that all `phi`s read old values.
    fn phi(&mut self, line: &mut Cursor<'a>) -> Parsed<(Op, Shape)> {
        let of = self.module.types.read(line)?;
        let (own, handed) = (std::mem::take(&mut self.out), self.function.add_register(of.shape));
        while line.mark(b'[') {
            let value = self.value(line, &of)?;
            self.emit(Some(handed), Op::Copy(value));
            line.expect(b',')?;
            let block = self.block(line.take())?;
            self.handed.push((block, std::mem::take(&mut self.out)));
            line.expect(b']')?;
            line.mark(b',');
        }
        self.out = own;
        Ok((Op::Copy(Operand::Register(handed)), of.shape))
    }
}

fn operator(word: &str) -> Option<Operator> {
    let signed = word.starts_with(['s', 'a']);
    Some(match word {
        "add" => Operator::Add,
        "sub" => Operator::Subtract,
        "mul" => Operator::Multiply,
        "shl" => Operator::ShiftLeft,
        "sdiv" | "udiv" => Operator::Divide { signed },
        "srem" | "urem" => Operator::Remainder { signed },
        "ashr" | "lshr" => Operator::ShiftRight { signed },
        "and" => Operator::And,
        "or" => Operator::Or,
        "xor" => Operator::Xor,
        _ => return None,
    })
}
