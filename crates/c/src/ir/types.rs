//! The types of LLVM IR, with their sizes under a module's data layout.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Shape;
use super::tokens::{Cursor, MAX_NESTING, Parsed, Token};

/// No object is larger, so sums and products of sizes and offsets fit 128 bits.
const MAX_SIZE: u64 = 1 << 48;

#[derive(Clone, Default)]
pub(super) struct Type {
    /// The distance between two of these in an array.
    pub size: u64,
    pub alignment: u64,
    pub shape: Shape,
    pub kind: Kind,
}

#[derive(Clone, Default)]
pub(super) enum Kind {
    #[default]
    Scalar,
    Array(u64, Rc<Type>),
    Struct {
        members: Rc<[(u64, Type)]>,
        named: bool,
    },
}

impl Type {
    /// How many bytes a load or store touches.
    pub fn stored(&self) -> u64 {
        if self.shape.bits > 0 { u64::from(self.shape.bits).div_ceil(8) } else { self.size }
    }
}

pub(super) struct Types<'a> {
    pub pointer_bytes: u64,
    /// Alignments in bytes, by the letter and width of the data layout.
    alignments: FxHashMap<(char, u64), u64>,
    /// The text of each named type.
    pub definitions: FxHashMap<&'a str, &'a str>,
    known: FxHashMap<&'a str, Type>,
    depth: usize,
}

fn float_bits(word: &str) -> Option<u64> {
    Some(match word {
        "half" | "bfloat" => 16,
        "float" => 32,
        "double" | "x86_mmx" => 64,
        "x86_fp80" => 80,
        "fp128" | "ppc_fp128" => 128,
        _ => return None,
    })
}

fn integer_bits(word: &str) -> Option<u64> {
    word.strip_prefix(['i', 'b'])?.parse::<u32>().ok().filter(|&bits| bits > 0).map(u64::from)
}

pub(super) fn is_type(word: &str) -> bool {
    matches!(word, "ptr" | "void" | "label" | "metadata" | "token" | "opaque" | "x86_amx")
        || float_bits(word).or(integer_bits(word)).is_some()
}

fn checked(size: Option<u64>) -> Parsed<u64> {
    size.filter(|&size| size <= MAX_SIZE).ok_or_else(|| "a type is too large".into())
}

impl<'a> Types<'a> {
    pub fn new() -> Types<'a> {
        let alignments = [(('i', 8), 1), (('i', 16), 2), (('i', 32), 4), (('i', 64), 4)];
        Types {
            pointer_bytes: 8,
            alignments: alignments.into_iter().collect(),
            definitions: FxHashMap::default(),
            known: FxHashMap::default(),
            depth: 0,
        }
    }

    pub fn set_layout(&mut self, layout: &str) {
        for part in layout.split('-') {
            let Some((name, rest)) = part.split_once(':') else { continue };
            let mut numbers = rest.split(':').map_while(|it| it.parse::<u16>().ok());
            let mut bytes = || numbers.next().map(|bits| u64::from(bits / 8).max(1));
            let (Some(first), Some(letter)) = (bytes(), name.chars().next()) else { continue };
            if matches!(name, "p" | "p0") {
                self.pointer_bytes = first.min(8);
                self.alignments.insert(('p', 0), bytes().unwrap_or(first));
            } else if let Some(Ok(bits)) = name.strip_prefix(['i', 'f', 'v']).map(str::parse) {
                self.alignments.insert((letter, bits), first);
            }
        }
    }

    pub fn pointer(&self) -> Type {
        let size = self.pointer_bytes;
        let alignment = self.alignments.get(&('p', 0)).copied().unwrap_or(size);
        let shape = Shape { bits: 8 * size as u8, pointer: true };
        Type { size, alignment, shape, kind: Kind::Scalar }
    }

    fn scalar(&self, letter: char, bits: u64) -> Type {
        let (bytes, natural) = (bits.div_ceil(8), bits.div_ceil(8).next_power_of_two());
        let listed = |bits| self.alignments.get(&(letter, bits)).copied();
        let alignment = match letter {
            'i' => listed(8 * natural).or(listed(128)).or(listed(64)),
            _ => listed(bits),
        };
        let alignment = alignment.unwrap_or(natural);
        let bits = if letter == 'i' && bits <= 64 { bits as u8 } else { 0 };
        let shape = Shape { bits, pointer: false };
        Type { size: bytes.next_multiple_of(alignment), alignment, shape, kind: Kind::Scalar }
    }

    /// Reads a type. Of a function's type it gives the result.
    pub fn read(&mut self, line: &mut Cursor<'a>) -> Parsed<Type> {
        let mut found = match line.take() {
            Token::Word("ptr") => self.pointer(),
            Token::Word(word) if is_type(word) => match (integer_bits(word), float_bits(word)) {
                (Some(bits), _) => self.scalar('i', bits),
                (_, Some(bits)) => self.scalar('f', bits),
                _ => Type::default(),
            },
            // A struct may point to itself, so what a pointer points to is left unread.
            Token::Local(_) if line.peek() == Token::Mark(b'*') => Type::default(),
            Token::Local(name) => self.named(name)?,
            Token::Mark(b'{') => self.members(line, false)?,
            Token::Mark(b'<') if line.mark(b'{') => {
                let packed = self.members(line, true)?;
                line.expect(b'>').map(|()| packed)?
            }
            Token::Mark(open @ (b'[' | b'<')) => self.array(line, open == b'<')?,
            _ => return Err("expected a type".into()),
        };
        loop {
            if line.mark(b'*') {
                found = self.pointer();
            } else if line.eat(Token::Word("addrspace")) || line.peek() == Token::Mark(b'(') {
                line.skip();
            } else {
                return Ok(found);
            }
        }
    }

    fn named(&mut self, name: &'a str) -> Parsed<Type> {
        if let Some(known) = self.known.get(name) {
            return Ok(known.clone());
        }
        let text = self.definitions.get(name).ok_or(format!("the type %{name} is not defined"))?;
        let mut line = Cursor::new(text)?;
        // Only behind a pointer can a type meet itself, and there its size does not matter.
        self.known.insert(name, Type::default());
        let mut found = self.read(&mut line)?;
        if let Kind::Struct { named, .. } = &mut found.kind {
            *named = name.starts_with("struct.");
        }
        self.known.insert(name, found.clone());
        Ok(found)
    }

    fn inner(&mut self, line: &mut Cursor<'a>) -> Parsed<Type> {
        if self.depth >= MAX_NESTING {
            return Err(format!("types nest more than {MAX_NESTING} deep"));
        }
        self.depth += 1;
        let found = self.read(line);
        self.depth -= 1;
        found
    }

    fn array(&mut self, line: &mut Cursor<'a>, vector: bool) -> Parsed<Type> {
        line.flags(|_| false);
        let count = line.count()?;
        line.take();
        let element = self.inner(line)?;
        line.expect(if vector { b'>' } else { b']' })?;
        let size = checked(count.checked_mul(element.size))?;
        let whole =
            if vector { self.scalar('v', 8 * size) } else { Type { size, ..element.clone() } };
        Ok(Type { shape: Shape::default(), kind: Kind::Array(count, element.into()), ..whole })
    }

    fn members(&mut self, line: &mut Cursor<'a>, packed: bool) -> Parsed<Type> {
        let (mut members, mut size, mut alignment) = (Vec::new(), 0u64, 1);
        while !line.mark(b'}') {
            let member = self.inner(line)?;
            let own = if packed { 1 } else { member.alignment.max(1) };
            let offset = size.next_multiple_of(own);
            (size, alignment) = (checked(Some(offset + member.size))?, alignment.max(own));
            members.push((offset, member));
            line.mark(b',');
        }
        let kind = Kind::Struct { members: members.into(), named: false };
        Ok(Type {
            size: size.next_multiple_of(alignment),
            alignment,
            shape: Shape::default(),
            kind,
        })
    }
}
