//! The tokens of one line of LLVM IR, and a cursor over them.

/// Why a line cannot be read.
pub(super) type Parsed<T> = Result<T, String>;

/// How deep brackets may nest. The readers of types and constants recurse that far.
pub(super) const MAX_NESTING: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token<'a> {
    Word(&'a str),
    Local(&'a str),
    Global(&'a str),
    /// What follows `!`.
    Metadata(&'a str),
    Number(i128),
    Text(&'a str),
    Mark(u8),
    End,
}

pub(super) struct Cursor<'a> {
    tokens: Vec<Token<'a>>,
    at: usize,
}

fn is_in_name(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || b"_.$-+".contains(byte) || !byte.is_ascii()
}

/// The name or quoted text at the start of `text`, and what follows it.
fn name(text: &str) -> Parsed<(&str, &str)> {
    match text.strip_prefix('"') {
        Some(quoted) => quoted.split_once('"').ok_or_else(|| "a quote is not closed".into()),
        None => Ok(text.split_at(text.bytes().take_while(is_in_name).count())),
    }
}

/// Undoes the escapes `\5C` and `\\` of a name or text.
pub(super) fn unescaped(text: &str) -> String {
    let (mut bytes, mut rest) = (Vec::new(), text);
    while let Some((before, after)) = rest.split_once('\\') {
        let code = after.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok());
        bytes.extend(before.bytes().chain([code.unwrap_or(b'\\')]));
        rest = if code.is_some() { &after[2..] } else { after.strip_prefix('\\').unwrap_or(after) };
    }
    bytes.extend(rest.bytes());
    // A leading 1 marks a name that the source gave in assembly.
    String::from_utf8_lossy(bytes.strip_prefix(&[1]).unwrap_or(&bytes)).into()
}

impl<'a> Cursor<'a> {
    pub fn new(line: &'a str) -> Parsed<Cursor<'a>> {
        let (mut tokens, mut rest, mut depth) = (Vec::with_capacity(24), line, 0usize);
        loop {
            rest = rest.trim_ascii_start();
            let Some(first) = rest.bytes().next().filter(|&byte| byte != b';') else {
                return Ok(Cursor { tokens, at: 0 });
            };
            let (token, after) = match first {
                b'%' => name(&rest[1..]).map(|(it, after)| (Token::Local(it), after))?,
                b'@' => name(&rest[1..]).map(|(it, after)| (Token::Global(it), after))?,
                b'!' => name(&rest[1..]).map(|(it, after)| (Token::Metadata(it), after))?,
                b'"' => name(rest).map(|(it, after)| (Token::Text(it), after))?,
                _ if is_in_name(&first) => {
                    let (word, after) = name(rest)?;
                    (word.parse().map_or(Token::Word(word), Token::Number), after)
                }
                _ => (Token::Mark(first), &rest[1..]),
            };
            depth = depth.saturating_add_signed(token.nesting());
            if depth > MAX_NESTING {
                return Err(format!("brackets nest more than {MAX_NESTING} deep"));
            }
            tokens.push(token);
            rest = after;
        }
    }

    pub fn append(&mut self, more: Cursor<'a>) {
        self.tokens.extend(more.tokens);
    }

    pub fn ahead(&self, by: usize) -> Token<'a> {
        self.tokens.get(self.at + by).copied().unwrap_or(Token::End)
    }

    pub fn peek(&self) -> Token<'a> {
        self.ahead(0)
    }

    pub fn take(&mut self) -> Token<'a> {
        let token = self.peek();
        self.at = (self.at + 1).min(self.tokens.len());
        token
    }

    /// The tokens that are not yet taken.
    pub fn rest(&self) -> &[Token<'a>] {
        &self.tokens[self.at..]
    }

    pub fn eat(&mut self, token: Token<'_>) -> bool {
        let found = self.peek() == token;
        self.at += usize::from(found);
        found
    }

    pub fn mark(&mut self, mark: u8) -> bool {
        self.eat(Token::Mark(mark))
    }

    pub fn expect(&mut self, mark: u8) -> Parsed<()> {
        if self.mark(mark) { Ok(()) } else { Err(format!("expected `{}`", mark as char)) }
    }

    pub fn count(&mut self) -> Parsed<u64> {
        match self.take() {
            Token::Number(number) => u64::try_from(number).ok(),
            _ => None,
        }
        .ok_or_else(|| "expected a count".into())
    }

    /// Takes one token, or a whole group in brackets, and returns what it took.
    pub fn skip(&mut self) -> &[Token<'a>] {
        let start = self.at;
        let mut depth = self.take().nesting();
        while depth > 0 && self.peek() != Token::End {
            depth += self.take().nesting();
        }
        &self.tokens[start..self.at]
    }

    /// Passes over words, with their arguments, until one that `is_wanted`. Returns those passed.
    pub fn flags(&mut self, is_wanted: impl Fn(&str) -> bool) -> Vec<&'a str> {
        let mut flags = Vec::new();
        while let Token::Word(word) = self.peek()
            && !is_wanted(word)
        {
            flags.push(word);
            self.take();
            if self.peek() == Token::Mark(b'(') || matches!(word, "align" | "cc") {
                self.skip();
            }
        }
        flags
    }

    /// The token after the last `key`.
    pub fn after(&self, key: Token<'_>) -> Option<Token<'a>> {
        self.tokens.windows(2).rfind(|pair| pair[0] == key).map(|pair| pair[1])
    }

    /// The value of `key: value` in metadata.
    pub fn field(&self, key: &str) -> Option<Token<'a>> {
        let is_key = |it: &&[Token<'_>]| it[0] == Token::Word(key) && it[1] == Token::Mark(b':');
        self.tokens.windows(3).find(is_key).map(|it| it[2])
    }
}

impl Token<'_> {
    /// By how much the token changes the number of open brackets.
    pub fn nesting(self) -> isize {
        match self {
            Token::Mark(b'(' | b'[' | b'{' | b'<') => 1,
            Token::Mark(b')' | b']' | b'}' | b'>') => -1,
            _ => 0,
        }
    }
}
