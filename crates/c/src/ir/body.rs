//! The body of one function: its parameters, its blocks and their operands.

use rustc_hash::FxHashMap;

use super::constants::{begins_value, literal};
use super::module::{Module, Numbered};
use super::tokens::{Cursor, Parsed, Token};
use super::types::{Kind, Type, is_type};
use super::*;

pub(super) struct Reader<'r, 'a> {
    pub module: &'r mut Module<'a>,
    pub program: &'r mut Program,
    pub id: FunctionId,
    pub function: Function,
    /// The instructions of the current block.
    pub out: Vec<Instruction>,
    pub line: Line,
    /// Each name's register, and whether it has been assigned.
    registers: FxHashMap<&'a str, (Register, bool)>,
    labels: FxHashMap<String, u32>,
    /// The scalar member that a register points to, with its size.
    pub fields: FxHashMap<Register, (Field, u64)>,
    /// What each `phi` adds to the end of a block.
    pub handed: Vec<(u32, Vec<Instruction>)>,
}

fn label_of(line: &Cursor<'_>) -> Option<String> {
    match (line.peek(), line.ahead(1)) {
        (Token::Word(name) | Token::Text(name), Token::Mark(b':')) => Some(name.into()),
        (Token::Number(number), Token::Mark(b':')) => Some(number.to_string()),
        _ => None,
    }
}

/// Joins the lines that continue an instruction.
fn statements<'a>(lines: &[Numbered<'a>]) -> Result<Vec<(usize, Cursor<'a>)>, (usize, String)> {
    let (mut all, mut open) = (Vec::<(usize, Cursor<'a>)>::new(), 0);
    for &(number, text) in lines {
        let line = Cursor::new(text).map_err(|why| (number, why))?;
        let continues = open > 0
            || label_of(&line).is_none()
                && matches!(line.peek(), Token::Word("to" | "cleanup" | "catch" | "filter"));
        open += line.rest().iter().map(|it| it.nesting()).sum::<isize>();
        match all.last_mut() {
            Some(last) if continues => last.1.append(line),
            // Records of debug information begin with `#`.
            _ if matches!(line.peek(), Token::End | Token::Mark(b'#')) => {}
            _ => all.push((number, line)),
        }
    }
    Ok(all)
}

/// Reads the function `id`. An error comes with its line.
pub(super) fn read<'a>(
    module: &mut Module<'a>,
    program: &mut Program,
    id: FunctionId,
    head: Numbered<'a>,
    body: &[Numbered<'a>],
) -> Result<Function, (usize, String)> {
    let mut reader = Reader {
        function: program.functions[id].clone(),
        module,
        program,
        id,
        out: Vec::new(),
        line: Line::default(),
        registers: FxHashMap::default(),
        labels: FxHashMap::default(),
        fields: FxHashMap::default(),
        handed: Vec::new(),
    };
    reader.head(head).map_err(|why| (head.0, why))?;
    if !reader.function.is_own() {
        return Ok(reader.function);
    }
    let statements = statements(body)?;
    // An entry block without a label has the number after the unnamed parameters.
    if statements.first().is_none_or(|first| label_of(&first.1).is_none()) {
        let unnamed = reader.registers.keys().filter(|name| name.parse::<u32>().is_ok()).count();
        reader.labels.insert(unnamed.to_string(), 0);
    }
    for label in statements.iter().filter_map(|it| label_of(&it.1)) {
        reader.labels.insert(label, reader.labels.len() as u32);
    }
    for (number, mut line) in statements {
        match label_of(&line) {
            Some(label) if reader.labels[&label] as usize == reader.function.blocks.len() => Ok(()),
            Some(_) => Err("the block before this label has no end".into()),
            None => {
                reader.locate(&line, number);
                reader.instruction(&mut line)
            }
        }
        .map_err(|why| (number, why))?;
    }
    reader.finish().map_err(|why| (head.0, why))
}

impl<'a> Reader<'_, 'a> {
    fn locate(&mut self, line: &Cursor<'a>, number: usize) {
        let own = Line { file: self.module.file, number: number as u32 };
        let found = self.module.debug_line(line, &mut self.program.files);
        self.line = found.unwrap_or(match self.line {
            last if last.number > 0 && last.file != own.file => last,
            _ => own,
        });
    }

    fn head(&mut self, (number, text): Numbered<'a>) -> Parsed<()> {
        let mut line = Cursor::new(text)?;
        self.locate(&line, number);
        self.function.line = self.line;
        if matches!(line.peek(), Token::Global(_)) {
            // The loader chooses the code of an `ifunc`, and its type is not spelled as others are.
            self.function.rest = Some(self.function.add_register(Shape::default()));
            return Ok(());
        }
        line.take();
        while matches!(line.peek(), Token::Metadata(_)) {
            line.take();
        }
        line.flags(is_type);
        self.function.result = self.module.types.read(&mut line)?.shape;
        line.take();
        line.expect(b'(')?;
        let mut copies = Vec::new();
        while !line.mark(b')') {
            if line.eat(Token::Word("...")) {
                self.function.rest = Some(self.function.add_register(Shape::default()));
                continue;
            }
            let shape = self.module.types.read(&mut line)?.shape;
            let copied = self.attributes(&mut line)?;
            let register = self.function.add_register(shape);
            self.function.parameters += 1;
            if let Token::Local(name) = line.peek() {
                line.take();
                self.registers.insert(name, (register, true));
                copies.extend(copied.map(|size| (name, register, size)));
            }
            line.mark(b',');
        }
        for (name, register, size) in copies {
            let copy = self.pointer(Op::Alloca { size, count: Operand::Number(1), dynamic: false });
            let (from, length) = (Operand::Register(register), Operand::Number(size.into()));
            self.emit(None, Op::Move { to: copy, from, length });
            self.registers.extend(copy.register().map(|copy| (name, (copy, true))));
        }
        Ok(())
    }

    /// Passes over the attributes of an argument. Returns its size if it is passed as a copy.
    pub fn attributes(&mut self, line: &mut Cursor<'a>) -> Parsed<Option<u64>> {
        let mut copied = None;
        loop {
            line.flags(|word| word == "byval" || begins_value(word));
            if line.eat(Token::Word("byval")) {
                line.expect(b'(')?;
                copied = Some(self.module.types.read(line)?.size);
                line.expect(b')')?;
            } else if matches!(line.peek(), Token::Text(_) | Token::Mark(b'=')) {
                line.take();
            } else {
                return Ok(copied);
            }
        }
    }

    fn finish(mut self) -> Parsed<Function> {
        if self.function.blocks.len() != self.labels.len() || !self.out.is_empty() {
            return Err("the last block of this function has no end".into());
        }
        if let Some(name) = self.registers.iter().filter(|it| !it.1.1).map(|it| it.0).min() {
            return Err(format!("this function uses %{name} but never assigns it"));
        }
        for (block, instructions) in self.handed {
            self.function.blocks[block as usize].instructions.extend(instructions);
        }
        promote::promote(&mut self.function);
        Ok(self.function)
    }

    pub fn emit(&mut self, result: Option<Register>, op: Op) {
        self.out.push(Instruction { result, op, line: self.line });
    }

    pub fn temporary(&mut self, shape: Shape, op: Op) -> Operand {
        let register = self.function.add_register(shape);
        self.emit(Some(register), op);
        Operand::Register(register)
    }

    pub fn pointer(&mut self, op: Op) -> Operand {
        self.temporary(self.module.types.pointer().shape, op)
    }

    fn register(&mut self, name: &'a str) -> &mut (Register, bool) {
        let function = &mut self.function;
        self.registers
            .entry(name)
            .or_insert_with(|| (function.add_register(Shape::default()), false))
    }

    pub fn value(&mut self, line: &mut Cursor<'a>, of: &Type) -> Parsed<Operand> {
        let simple = match line.peek() {
            Token::Local(name) => Some(Operand::Register(self.register(name).0)),
            Token::Global(name) => Some(self.module.symbol(name)?),
            Token::Number(number) if number.unsigned_abs() >> 64 == 0 => {
                Some(Operand::Number(number))
            }
            Token::Word(word) => literal(word),
            _ => None,
        };
        if let Some(simple) = simple {
            line.take();
            return Ok(simple);
        }
        let op = match line.peek() {
            Token::Word(word @ ("getelementptr" | "bitcast" | "addrspacecast")) => {
                while line.peek() != Token::Mark(b'(') && line.peek() != Token::End {
                    if line.take() == Token::Word("inrange") {
                        line.skip();
                    }
                }
                line.expect(b'(')?;
                if word != "getelementptr" {
                    let (value, _) = self.typed(line)?;
                    line.take();
                    self.module.types.read(line)?;
                    return line.expect(b')').map(|()| value);
                }
                let (op, _) = self.address(line)?;
                line.expect(b')').map(|()| op)?
            }
            _ => Op::Mix { parts: self.module.addresses(line)?, moved: true },
        };
        Ok(self.temporary(of.shape, op))
    }

    pub fn typed(&mut self, line: &mut Cursor<'a>) -> Parsed<(Operand, Type)> {
        line.flags(is_type);
        let of = self.module.types.read(line)?;
        Ok((self.value(line, &of)?, of))
    }

    pub fn next_typed(&mut self, line: &mut Cursor<'a>) -> Parsed<(Operand, Type)> {
        line.expect(b',')?;
        self.typed(line)
    }

    /// The operands of a `getelementptr`, and the scalar member that it leads to.
    pub fn address(&mut self, line: &mut Cursor<'a>) -> Parsed<(Op, Option<(Field, u64)>)> {
        line.flags(is_type);
        let mut within = self.module.types.read(line)?;
        let (base, _) = self.next_typed(line)?;
        let (mut steps, mut field) = (Vec::new(), None);
        while line.peek() == Token::Mark(b',') && !matches!(line.ahead(1), Token::Metadata(_)) {
            let (index, _) = self.next_typed(line)?;
            field = None;
            match within.kind.clone() {
                _ if steps.is_empty() => {
                    steps.push(Step::Element { index, size: within.size, count: None });
                }
                Kind::Array(count, element) => {
                    steps.push(Step::Element { index, size: element.size, count: Some(count) });
                    within = (*element).clone();
                }
                Kind::Struct { members, named } => {
                    let member = index.length().and_then(|at| members.get(at as usize));
                    let (offset, member) = member.ok_or("the struct has no such member")?;
                    let own = Field { offset: *offset, struct_size: within.size };
                    steps.push(Step::Member(own));
                    field = (named && member.shape.bits > 0).then_some((own, member.size));
                    within = member.clone();
                }
                Kind::Scalar => return Err("an index goes into a type without parts".into()),
            }
        }
        Ok((Op::Address { base, steps }, field))
    }

    pub fn access(&self, address: Operand, of: &Type) -> Access {
        let field = address.register().and_then(|it| self.fields.get(&it));
        let field = field.filter(|it| it.1 == of.size).map(|it| it.0);
        Access { address, size: of.stored(), field }
    }

    pub fn block(&self, name: Token<'_>) -> Parsed<u32> {
        let Token::Local(name) = name else { return Err("expected a label".into()) };
        self.labels.get(name).copied().ok_or_else(|| format!("there is no label %{name}"))
    }

    /// Every label in the rest of the line.
    fn labels(&self, line: &Cursor<'a>) -> Parsed<Vec<u32>> {
        let pairs = line.rest().windows(2).filter(|pair| pair[0] == Token::Word("label"));
        pairs.map(|pair| self.block(pair[1])).collect()
    }

    fn end(&mut self, exit: Exit) {
        let instructions = std::mem::take(&mut self.out);
        self.function.blocks.push(Block { instructions, exit, line: self.line });
    }

    /// Every value that the rest of the line names.
    pub fn mentioned(&mut self, line: &Cursor<'a>) -> Parsed<Vec<Operand>> {
        let mut found = Vec::new();
        for token in line.rest() {
            match *token {
                Token::Local(name) if !self.module.types.definitions.contains_key(name) => {
                    found.push(Operand::Register(self.register(name).0));
                }
                Token::Global(name) => found.push(self.module.symbol(name)?),
                _ => {}
            }
        }
        Ok(found)
    }

    fn instruction(&mut self, line: &mut Cursor<'a>) -> Parsed<()> {
        let mut result = None;
        if let Token::Local(name) = line.peek() {
            line.take();
            line.expect(b'=')?;
            let entry = self.register(name);
            entry.1 = true;
            result = Some(entry.0);
        }
        line.flags(|word| !matches!(word, "tail" | "musttail" | "notail"));
        let Token::Word(word) = line.take() else { return Err("expected an instruction".into()) };
        if let Some(exit) = self.exit(word, line)? {
            self.end(exit);
        } else if matches!(word, "call" | "invoke" | "callbr") {
            self.call(line, result)?;
            if word != "call" {
                self.end(Exit::Jump(self.labels(line)?));
            }
        } else {
            let (op, shape) = self.operation(word, line, result)?;
            if let Some(result) = result {
                self.function.registers[result as usize] = shape;
            }
            self.emit(result, op);
        }
        Ok(())
    }

    fn exit(&mut self, word: &str, line: &mut Cursor<'a>) -> Parsed<Option<Exit>> {
        Ok(Some(match word {
            "ret" if line.peek() == Token::Word("void") && line.ahead(1) != Token::Mark(b'(') => {
                Exit::Return(Operand::Unknown)
            }
            "ret" => Exit::Return(self.typed(line)?.0),
            "br" | "switch" if line.peek() != Token::Word("label") => {
                let (value, of) = self.typed(line)?;
                let labels = self.labels(line)?;
                let (&default, others) = labels.split_first().ok_or("expected a label")?;
                let number = |it: &[Token<'_>]| match it {
                    [Token::Number(number), _, Token::Word("label")] => Some(*number),
                    [Token::Word("true"), _, Token::Word("label")] => Some(1),
                    [Token::Word("false"), _, Token::Word("label")] => Some(0),
                    _ => None,
                };
                let numbers: Vec<i128> = match word {
                    "br" => vec![0],
                    _ => line.rest().windows(3).filter_map(number).collect(),
                };
                let fits = numbers.iter().all(|it| it.unsigned_abs() >> 64 == 0);
                if of.shape.bits == 0 || !fits || numbers.len() != others.len() {
                    return Ok(Some(Exit::Jump(labels)));
                }
                let cases = numbers.into_iter().zip(others.iter().copied()).collect();
                Exit::Switch { value, bits: of.shape.bits, cases, default }
            }
            "br" | "indirectbr" | "unreachable" | "resume" => Exit::Jump(self.labels(line)?),
            _ => return Ok(None),
        }))
    }
}
