//! One file of LLVM IR, cut into its top-level items.

use rustc_hash::FxHashMap;

use super::tokens::{Cursor, Parsed, Token, unescaped};
use super::types::Types;
use super::{Line, Operand};

/// A line with its number.
pub(super) type Numbered<'a> = (usize, &'a str);

/// How firmly an item claims its name. The firmest claim in the program stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Linkage {
    Declared,
    /// A copy for inlining, of something that is defined elsewhere.
    Borrowed,
    Weak,
    Strong,
    Internal,
}

pub(super) enum Content<'a> {
    Function(Vec<Numbered<'a>>),
    Variable,
    Alias(&'a str),
}

pub(super) struct Item<'a> {
    pub name: &'a str,
    pub linkage: Linkage,
    pub head: Numbered<'a>,
    pub content: Content<'a>,
}

pub(super) struct Module<'a> {
    pub types: Types<'a>,
    pub triple: &'a str,
    /// What each name stands for in the whole program.
    pub symbols: FxHashMap<&'a str, Operand>,
    /// The position of the IR's own name among the program's files.
    pub file: u32,
    metadata: FxHashMap<&'a str, &'a str>,
    /// The file of each scope that was looked up.
    scopes: FxHashMap<&'a str, Option<u32>>,
}

fn item<'a>(head: Numbered<'a>) -> Parsed<Item<'a>> {
    // An initial value can be long, and says nothing of the linkage.
    let start = head.1.find(" c\"").map_or(head.1, |end| &head.1[..end]);
    let line = Cursor::new(start)?;
    let global = |token: &Token<'a>| if let Token::Global(it) = token { Some(*it) } else { None };
    let name = line.rest().iter().find_map(global).ok_or("expected a name")?;
    let has = |words: &[&str]| words.iter().any(|it| line.rest().contains(&Token::Word(it)));
    let linkage = match () {
        _ if has(&["declare", "external", "extern_weak", "ifunc"]) => Linkage::Declared,
        _ if has(&["internal", "private", "appending"]) => Linkage::Internal,
        _ if has(&["available_externally"]) => Linkage::Borrowed,
        _ if has(&["weak", "weak_odr", "linkonce", "linkonce_odr", "common"]) => Linkage::Weak,
        _ => Linkage::Strong,
    };
    let content = match () {
        _ if has(&["define", "declare", "ifunc"]) => Content::Function(Vec::new()),
        _ if has(&["alias"]) => {
            Content::Alias(line.rest()[1..].iter().find_map(global).ok_or("expected a name")?)
        }
        _ => Content::Variable,
    };
    Ok(Item { name, linkage, head, content })
}

/// The position of a file's name among `files`, to which it is added if need be.
pub(super) fn file_number(files: &mut Vec<String>, name: &str) -> u32 {
    let known = files.iter().position(|it| it == name);
    known.unwrap_or_else(|| {
        files.push(name.into());
        files.len() - 1
    }) as u32
}

impl<'a> Module<'a> {
    /// Cuts `text` into items. An error comes with its line.
    pub fn read(text: &'a str, file: u32) -> Result<(Module<'a>, Vec<Item<'a>>), (usize, String)> {
        let mut module = Module {
            types: Types::new(),
            triple: "",
            symbols: FxHashMap::default(),
            file,
            metadata: FxHashMap::default(),
            scopes: FxHashMap::default(),
        };
        let mut items = Vec::new();
        let mut lines = (1..).zip(text.lines().map(str::trim));
        while let Some((number, line)) = lines.next() {
            let quoted = || line.split('"').nth(1).unwrap_or("");
            let (left, right) = line.split_once('=').unwrap_or((line, ""));
            let (left, right) = (left.trim_end(), right.trim_start());
            let word = line.split([' ', '\t']).next().unwrap_or("");
            if let Some(name) = left.strip_prefix('!') {
                module.metadata.insert(name, right);
            } else if let (Some(name), Some(body)) =
                (left.strip_prefix('%'), right.strip_prefix("type"))
            {
                module.types.definitions.insert(name.trim_matches('"'), body);
            } else if word == "target" && left.ends_with("datalayout") {
                module.types.set_layout(quoted());
            } else if word == "target" {
                module.triple = quoted();
            } else if line.starts_with('@') || matches!(word, "define" | "declare") {
                let mut item = item((number, line)).map_err(|why| (number, why))?;
                if word == "define" {
                    let mut body = Vec::new();
                    loop {
                        match lines.next() {
                            Some((_, line)) if line.starts_with('}') => break,
                            Some(line) => body.push(line),
                            None => return Err((number, "this function has no end".into())),
                        }
                    }
                    item.content = Content::Function(body);
                }
                items.push(item);
            } else if !(line.is_empty()
                || line.starts_with([';', '$', '^'])
                || matches!(word, "source_filename" | "attributes" | "module")
                || word.starts_with("uselistorder"))
            {
                return Err((number, "this is not LLVM IR as text".into()));
            }
        }
        Ok((module, items))
    }

    fn node(&self, reference: Option<Token<'_>>) -> Option<Cursor<'a>> {
        let Token::Metadata(name) = reference? else { return None };
        Cursor::new(self.metadata.get(name)?).ok()
    }

    /// The source line that the `!dbg` of `line` names.
    pub fn debug_line(&mut self, line: &Cursor<'a>, files: &mut Vec<String>) -> Option<Line> {
        let own = line.after(Token::Metadata("dbg"));
        let node = self.node(own)?;
        let Token::Number(number @ 1..) = node.field("line")? else { return None };
        let scope = if node.field("file").is_some() { own } else { node.field("scope") };
        let Token::Metadata(name) = scope? else { return None };
        if !self.scopes.contains_key(name) {
            let file = self.node(scope).and_then(|scope| self.node(scope.field("file")));
            let file = file.and_then(|file| match file.field("filename")? {
                Token::Text(name) => {
                    Some(file_number(files, unescaped(name).trim_start_matches("./")))
                }
                _ => None,
            });
            self.scopes.insert(name, file);
        }
        Some(Line { file: self.scopes[name]?, number: u32::try_from(number).ok()? })
    }
}
