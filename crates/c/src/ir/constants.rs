//! Constants: as operands, and as the initial values of variables.

use super::module::Module;
use super::tokens::{Cursor, Parsed, Token};
use super::types::{Kind, Type, is_type};
use super::{Operand, Variable};

/// How many numbers of one variable's initial value are kept.
const KEPT_NUMBERS: usize = 256;

/// The words that are a whole constant.
pub(super) fn literal(word: &str) -> Option<Operand> {
    match word {
        "null" | "false" | "zeroinitializer" => Some(Operand::Number(0)),
        "true" => Some(Operand::Number(1)),
        "undef" | "poison" | "none" | "inf" | "nan" | "qnan" => Some(Operand::Unknown),
        _ => {
            let digits = word.strip_prefix(['f', 'u', 's']).unwrap_or(word);
            let is_float = digits.starts_with(|it: char| it.is_ascii_digit() || "+-".contains(it));
            is_float.then_some(Operand::Unknown)
        }
    }
}

/// Whether a value begins with this word, which is then no attribute.
pub(super) fn begins_value(word: &str) -> bool {
    const OPERATIONS: &str = "getelementptr bitcast addrspacecast inttoptr ptrtoint ptrtoaddr \
        trunc zext sext add sub mul shl lshr ashr and or xor udiv sdiv urem srem icmp fcmp select \
        blockaddress splat dso_local_equivalent no_cfi ptrauth extractelement insertelement \
        shufflevector sitofp uitofp c asm";
    literal(word).is_some() || OPERATIONS.split(' ').any(|it| it == word)
}

impl<'a> Module<'a> {
    pub(super) fn symbol(&self, name: &str) -> Parsed<Operand> {
        self.symbols.get(name).copied().ok_or_else(|| format!("@{name} is not declared"))
    }

    /// Passes over any constant, and returns the addresses that it may be made of.
    pub(super) fn addresses(&self, line: &mut Cursor<'a>) -> Parsed<Vec<Operand>> {
        let mut tokens = Vec::new();
        while let word @ Token::Word(text) = line.peek() {
            tokens.push(word);
            line.take();
            if text == "inrange" {
                line.skip();
            } else if literal(text).is_some() {
                return Ok(Vec::new());
            }
        }
        tokens.extend(line.skip());
        if tokens.is_empty() {
            return Err("expected a value".into());
        }
        let mut found = Vec::new();
        for (at, token) in tokens.iter().enumerate() {
            let is_label = at >= 2 && tokens[at - 2] == Token::Word("blockaddress");
            match token {
                Token::Global(name) if !is_label => found.push(self.symbol(name)?),
                Token::Word("inttoptr") => found.push(Operand::Outside),
                _ => {}
            }
        }
        Ok(found)
    }

    pub(super) fn variable(&mut self, text: &'a str, defined: bool) -> Parsed<Variable> {
        let mut line = Cursor::new(text)?;
        line.take();
        line.expect(b'=')?;
        let flags = line.flags(is_type);
        let whole = self.types.read(&mut line)?;
        let section = line.after(Token::Word("section"));
        let placed = section.is_some_and(|it| it != Token::Text("llvm.metadata"));
        let exported = !flags.contains(&"internal") && !flags.contains(&"private");
        let constant = flags.contains(&"constant");
        let size = defined.then_some(whole.size);
        let mut variable =
            Variable { defined, constant, exported, placed, size, ..Variable::default() };
        if defined {
            self.initial(&mut line, &whole, 0, &mut variable)?;
        }
        if flags.contains(&"externally_initialized") {
            variable.numbers.clear();
        }
        Ok(variable)
    }

    fn initial(
        &mut self,
        line: &mut Cursor<'a>,
        whole: &Type,
        offset: u64,
        variable: &mut Variable,
    ) -> Parsed<()> {
        let number = match line.peek() {
            Token::Number(number) => Some(Operand::Number(number)),
            Token::Word(word) => literal(word),
            _ => None,
        };
        if let Some(number) = number {
            line.take();
            if let Operand::Number(number) = number
                && variable.numbers.len() < KEPT_NUMBERS
            {
                variable.numbers.push((offset, whole.stored(), number));
            }
        } else if line.peek().nesting() > 0 {
            let packed = line.take() == Token::Mark(b'<') && line.mark(b'{');
            let mut index = 0;
            while line.peek().nesting() >= 0 {
                let part = self.types.read(line)?;
                let within = match &whole.kind {
                    Kind::Array(count, it) if index < *count => Some(index * it.size),
                    Kind::Struct { members, .. } => members.get(index as usize).map(|it| it.0),
                    _ => None,
                };
                let within = within.ok_or("a constant does not fit its type")?;
                self.initial(line, &part, offset + within, variable)?;
                line.mark(b',');
                index += 1;
            }
            line.take();
            if packed {
                line.expect(b'>')?;
            }
        } else {
            // Only a bare name is sure to be the start of its object.
            let is_start = matches!(line.peek(), Token::Global(_));
            let addresses = self.addresses(line)?.into_iter();
            variable.addresses.extend(addresses.map(|it| (offset, it, is_start)));
        }
        Ok(())
    }
}
