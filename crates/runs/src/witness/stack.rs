//! A stack whose height may be astronomical: repeated words, and stretches that are not spelt out.

use std::sync::Arc;

use pvas_model::{Int, StackOp, SymbolId};

/// How many of the symbols that a node leaves on the stack are remembered.
pub(super) const KEPT_SYMBOLS: usize = 64;

/// What a piece of a run leaves on the stack.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Growth {
    /// The change in height.
    pub height: Int,
    /// The topmost of the new symbols, with the top last.
    pub top: Arc<[SymbolId]>,
}

/// `length` symbols that go round `word`. They are not known if `word` is empty.
#[derive(Clone, Debug)]
struct Segment {
    word: Arc<[SymbolId]>,
    length: Int,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Stack {
    segments: Vec<Segment>,
    height: Int,
}

impl Stack {
    pub fn height(&self) -> &Int {
        &self.height
    }

    pub fn apply(&mut self, op: StackOp) {
        match op {
            StackOp::Keep => {}
            StackOp::Push(symbol) => self.push(symbol),
            StackOp::Pop(_) => self.pop(Int::ONE),
        }
    }

    fn push(&mut self, symbol: SymbolId) {
        match self.segments.last_mut() {
            Some(last) if *last.word == [symbol] => {
                last.length += &Int::ONE;
                self.height += &Int::ONE;
            }
            _ => self.extend(Arc::new([symbol]), Int::ONE),
        }
    }

    fn extend(&mut self, word: Arc<[SymbolId]>, length: Int) {
        if length.is_positive() {
            self.height += &length;
            self.segments.push(Segment { word, length });
        }
    }

    fn pop(&mut self, mut count: Int) {
        self.height -= &count;
        while let Some(last) = self.segments.last_mut() {
            if last.length > count {
                last.length -= &count;
                return;
            }
            count -= &last.length;
            self.segments.pop();
        }
    }

    /// Applies `growth` so many times.
    pub fn grow(&mut self, growth: &Growth, times: &Int) {
        let (total, known) = (&growth.height * times, Int::from(growth.top.len()));
        if total.is_negative() {
            self.pop(-total);
        } else if known == growth.height {
            self.extend(growth.top.clone(), total);
        } else {
            self.extend(Arc::default(), total - &known);
            self.extend(growth.top.clone(), known);
        }
    }

    /// As many of the topmost symbols as are known, up to `most`, with the top last.
    pub fn top(&self, most: usize) -> Vec<SymbolId> {
        let mut top = Vec::new();
        for Segment { word, length } in self.segments.iter().rev() {
            if word.is_empty() || top.len() == most {
                break;
            }
            let small = |number: &Int| number.to_i64().and_then(|it| usize::try_from(it).ok());
            let period = Int::from(word.len());
            let partial = small(&(length - length.div_floor(&period) * period)).unwrap_or(0);
            let downwards = word[..partial].iter().rev().chain(word.iter().rev().cycle());
            top.extend(downwards.take(small(length).unwrap_or(usize::MAX).min(most - top.len())));
        }
        top.reverse();
        top
    }

    /// The stack as the growth of an empty one, with at most `most` symbols spelt out.
    pub fn growth(&self, most: usize) -> Growth {
        let top = match self.segments.last() {
            // Deep chains of calls share one copy.
            Some(last) if last.word.len() == most && last.length == most.into() => {
                last.word.clone()
            }
            None => Arc::default(),
            Some(_) => self.top(most).into(),
        };
        Growth { height: self.height.clone(), top }
    }
}
