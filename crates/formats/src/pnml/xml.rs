//! An XML document as a flat tree that borrows from its text.
//!
//! Elements lie in document order, each knowing where its descendants end, so no walk recurses.
//! Namespace prefixes are dropped, and unless asked for so are the elements that only describe the
//! drawing. No entity is ever expanded or fetched, but for XML's own five and character references.

use std::borrow::Cow;
use std::ops::Range;

use pvas_source::{Diagnostic, Parsed, quote};
use quick_xml::Reader;
use quick_xml::escape::{EscapeError, unescape};
use quick_xml::events::Event;
use quick_xml::events::attributes::Attributes;

use crate::lexer::is_blank;
use crate::limits::MAX_XML_DEPTH;

struct Node<'a> {
    name: &'a str,
    text: Cow<'a, str>,
    attributes: Range<u32>,
    /// The bytes of the start tag.
    tag: Range<u32>,
    /// The index after the last descendant.
    end: u32,
}

pub(crate) struct Document<'a> {
    source: &'a str,
    nodes: Vec<Node<'a>>,
    attributes: Vec<(&'a str, Cow<'a, str>)>,
}

fn malformed(cause: impl std::fmt::Display, span: Range<usize>) -> Diagnostic {
    let cause: String = cause.to_string().chars().take(200).collect();
    Diagnostic::new(format!("the XML is malformed: {cause}"), span)
}

fn unescaped(raw: &str, span: Range<usize>) -> Parsed<Cow<'_, str>> {
    if raw.bytes().fold(true, |plain, byte| plain & (byte != b'&')) {
        return Ok(raw.into());
    }
    unescape(raw).map_err(|error| match error {
        EscapeError::UnrecognizedEntity(_, name) => {
            Diagnostic::new(format!("the entity {} is not expanded", quote(&name)), span)
                .help("write out its text: only XML's own five entities are read")
        }
        _ => malformed(error, span),
    })
}

fn local(name: &str) -> &str {
    name.bytes().rposition(|byte| byte == b':').map_or(name, |colon| &name[colon + 1..])
}

impl<'a> Document<'a> {
    pub fn parse(source: &'a str) -> Parsed<Document<'a>> {
        Document::read(source, false)
    }

    pub fn parse_with_graphics(source: &'a str) -> Parsed<Document<'a>> {
        Document::read(source, true)
    }

    fn read(source: &'a str, with_graphics: bool) -> Parsed<Document<'a>> {
        let mut document = Document { source, nodes: Vec::new(), attributes: Vec::new() };
        let mut reader = Reader::from_str(source);
        let mut open: Vec<usize> = Vec::new();
        // How many dropped elements are open.
        let mut hidden = 0;
        loop {
            let start = reader.buffer_position() as usize;
            let event = reader.read_event().map_err(|error| {
                let at = reader.error_position() as usize;
                malformed(error, at..at + 1)
            })?;
            let span = start..reader.buffer_position() as usize;
            match &event {
                Event::Start(tag) | Event::Empty(tag) => {
                    let opens = matches!(event, Event::Start(_));
                    if open.len() + hidden >= MAX_XML_DEPTH {
                        let message =
                            format!("elements may be nested at most {MAX_XML_DEPTH} deep");
                        return Err(Diagnostic::new(message, span));
                    }
                    let content = &source[start + 1..start + 1 + tag.len()];
                    let (name, attributes) = content.split_at(tag.name().as_ref().len());
                    let drawn = matches!(local(name), "graphics" | "arcpath") && !open.is_empty();
                    if hidden > 0 || drawn && !with_graphics {
                        hidden += usize::from(opens);
                        continue;
                    }
                    if open.is_empty() && !document.nodes.is_empty() {
                        return Err(malformed("there is a second root element", span));
                    }
                    open.extend(opens.then_some(document.nodes.len()));
                    document.push(local(name), attributes, span)?;
                }
                Event::End(_) if hidden > 0 => hidden -= 1,
                Event::End(_) => {
                    let index = open.pop().ok_or_else(|| malformed("nothing is open", span))?;
                    document.nodes[index].end = document.nodes.len() as u32;
                }
                Event::Text(_) | Event::CData(_) | Event::GeneralRef(_) if hidden == 0 => {
                    let raw = &source[span.clone()];
                    let text = match event {
                        Event::CData(_) => raw["<![CDATA[".len()..raw.len() - "]]>".len()].into(),
                        Event::GeneralRef(_) => unescaped(raw, span.clone())?,
                        _ => raw.into(),
                    };
                    match open.last() {
                        Some(&index) => document.append(index, text),
                        None if text.chars().all(is_blank) => {}
                        None => {
                            let at = start + raw.len() - raw.trim_start().len();
                            let message = "this is not XML: there is text outside any element";
                            return Err(Diagnostic::new(message, at..span.end));
                        }
                    }
                }
                Event::Eof => return document.finish(open.last().copied()),
                _ => {}
            }
        }
    }

    fn push(&mut self, name: &'a str, attributes: &'a str, span: Range<usize>) -> Parsed<()> {
        let first = self.attributes.len();
        // The parser's own check for repeated attributes is quadratic.
        for attribute in Attributes::new(attributes, 0).with_checks(false) {
            let attribute = attribute.map_err(|error| malformed(error, span.clone()))?;
            let key = within(attributes, attribute.key.as_ref());
            let value = within(attributes, &attribute.value).trim_matches(is_blank);
            self.attributes
                .push((key.trim_start_matches(is_blank), unescaped(value, span.clone())?));
        }
        let own = &mut self.attributes[first..];
        own.sort_unstable_by_key(|(key, _)| (key.len(), key.bytes().next(), *key));
        if let Some(pair) = own.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(malformed(format!("the attribute {} is repeated", quote(pair[0].0)), span));
        }
        self.nodes.push(Node {
            name,
            text: "".into(),
            attributes: first as u32..self.attributes.len() as u32,
            tag: span.start as u32..span.end as u32,
            end: self.nodes.len() as u32 + 1,
        });
        Ok(())
    }

    fn append(&mut self, index: usize, text: Cow<'a, str>) {
        let own = &mut self.nodes[index].text;
        if !own.is_empty() {
            own.to_mut().push_str(&text);
        } else if !text.bytes().fold(true, |blank, byte| blank & (byte <= b' ')) {
            *own = text;
        }
    }

    fn finish(self, unclosed: Option<usize>) -> Parsed<Document<'a>> {
        if let Some(index) = unclosed {
            let element = Element { document: &self, index };
            let message = format!("the file ends before {} is closed", quote(element.name()));
            return Err(element.error(message).help("was the file cut short?"));
        }
        if self.nodes.is_empty() {
            return Err(Diagnostic::unplaced("the XML has no elements"));
        }
        Ok(self)
    }

    pub fn root(&self) -> Element<'_> {
        Element { document: self, index: 0 }
    }
}

/// The part of `text` that the parser handed back as bytes.
fn within<'a>(text: &'a str, part: &[u8]) -> &'a str {
    let start = part.as_ptr().addr().wrapping_sub(text.as_ptr().addr());
    text.get(start..).and_then(|rest| rest.get(..part.len())).unwrap_or_default()
}

#[derive(Clone, Copy)]
pub(crate) struct Element<'a> {
    document: &'a Document<'a>,
    index: usize,
}

impl<'a> Element<'a> {
    fn node(self) -> &'a Node<'a> {
        &self.document.nodes[self.index]
    }

    pub fn name(self) -> &'a str {
        self.node().name
    }

    /// The text directly inside, trimmed.
    pub fn text(self) -> &'a str {
        self.node().text.trim_matches(is_blank)
    }

    #[inline]
    pub fn attributes(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        let Range { start, end } = self.node().attributes;
        let own = &self.document.attributes[start as usize..end as usize];
        own.iter().map(|(key, value)| (*key, value.as_ref()))
    }

    #[inline]
    pub fn attribute(self, name: &str) -> Option<&'a str> {
        self.attributes().find(|(key, _)| *key == name).map(|(_, value)| value)
    }

    pub fn required(self, name: &str) -> Parsed<&'a str> {
        let missing = || self.error(format!("this {} has no `{name}`", quote(self.name())));
        self.attribute(name).ok_or_else(missing)
    }

    pub fn children(self) -> impl Iterator<Item = Element<'a>> {
        let end = self.node().end as usize;
        let at = move |index: usize| (index < end).then_some(Element { index, ..self });
        std::iter::successors(at(self.index + 1), move |child| at(child.node().end as usize))
    }

    pub fn child(self, name: &str) -> Option<Element<'a>> {
        self.children().find(|child| child.name() == name)
    }

    pub fn descendants(self) -> impl Iterator<Item = Element<'a>> {
        self.subtree().skip(1)
    }

    /// The element and its descendants.
    pub fn subtree(self) -> impl Iterator<Item = Element<'a>> {
        (self.index..self.node().end as usize).map(move |index| Element { index, ..self })
    }

    /// The whole text of the document.
    pub fn source(self) -> &'a str {
        self.document.source
    }

    /// The bytes of the start tag.
    pub fn span(self) -> Range<usize> {
        self.node().tag.start as usize..self.node().tag.end as usize
    }

    pub fn error(self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(message, self.span())
    }
}
