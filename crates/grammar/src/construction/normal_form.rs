//! Chomsky form over unit terminals.
//!
//! A terminal becomes its decrements and then its increments, one unit at a time, written in
//! binary with nonterminals that double. That word can be run just where the terminal can, and no
//! value inside it is above those at its ends. Empty and unit productions are padded with the
//! terminal 0, so nothing needs to be closed transitively and the result is linear in size.

use pvas_model::{Grammar, Int, Item, NonterminalId};
use rustc_hash::FxHashMap;

use super::draft::Draft;
use crate::GrammarError;

/// A grammar with the same values after whole words, and the same greatest values along the way,
/// in which every nonterminal derives a word and every production is `X -> Y Z` or `X -> a`. Each
/// terminal adds -1, 0 or 1 to one counter and leaves the others alone.
///
/// ```
/// # use pvas_grammar::{normal_form, to_grammar};
/// let normal = normal_form(&to_grammar(&pvas_families::double(5.into()))?)?;
/// assert!(normal.productions.iter().all(|production| production.body.len() <= 2));
/// # Ok::<(), pvas_grammar::GrammarError>(())
/// ```
pub fn normal_form(grammar: &Grammar) -> Result<Grammar, GrammarError> {
    let (draft, productions) = Draft::like(grammar)?;
    let mut normal =
        Normal { draft, terminals: FxHashMap::default(), powers: FxHashMap::default() };
    for production in productions {
        let (head, line) = (production.head, production.line);
        if let [Item::Terminal(vector)] = production.body.as_slice() {
            normal.define_terminal(head, vector, line)?;
            continue;
        }
        let word = production.body.iter().map(|item| match item {
            Item::Nonterminal(callee) => Ok(*callee),
            Item::Terminal(vector) => normal.terminal(vector),
        });
        let word = word.collect::<Result<Vec<_>, _>>()?;
        normal.define(head, &word, line)?;
    }
    Ok(normal.draft.finish())
}

struct Normal {
    draft: Draft,
    terminals: FxHashMap<Vec<Int>, NonterminalId>,
    /// For a counter and a sign, the nonterminals that add 1, 2, 4, … with that sign.
    powers: FxHashMap<(usize, i32), Vec<NonterminalId>>,
}

impl Normal {
    fn zero(&self) -> Vec<Int> {
        vec![Int::ZERO; self.draft.grammar.counters.len()]
    }

    /// Lets `head` derive `word`, two nonterminals at a time.
    fn define(
        &mut self,
        head: NonterminalId,
        word: &[NonterminalId],
        line: u32,
    ) -> Result<(), GrammarError> {
        let (last, before) = match word {
            [] => return self.define_terminal(head, &self.zero(), line),
            [_] => (self.terminal(&self.zero())?, word),
            [before @ .., last] => (*last, before),
        };
        let mut left = head;
        for (at, &first) in before.iter().enumerate() {
            let more = at + 1 < before.len();
            let rest = if more { self.draft.nonterminal_after(head, "") } else { last };
            self.draft.add(left, [first, rest].map(Item::Nonterminal).into(), line)?;
            left = rest;
        }
        Ok(())
    }

    fn define_terminal(
        &mut self,
        head: NonterminalId,
        vector: &[Int],
        line: u32,
    ) -> Result<(), GrammarError> {
        if vector.iter().map(Int::abs).sum::<Int>() <= Int::ONE {
            return self.draft.add(head, vec![Item::Terminal(vector.into())], line).map(drop);
        }
        let word = self.binary(vector)?;
        self.define(head, &word, line)
    }

    /// A nonterminal that does what the terminal `vector` does.
    fn terminal(&mut self, vector: &[Int]) -> Result<NonterminalId, GrammarError> {
        if let Some(&known) = self.terminals.get(vector) {
            return Ok(known);
        }
        let word = self.binary(vector)?;
        let id = match word[..] {
            [power] => power,
            _ => {
                let id = self.draft.nonterminal(if word.is_empty() { "zero" } else { "sum" });
                self.define(id, &word, 0)?;
                id
            }
        };
        self.terminals.insert(vector.into(), id);
        Ok(id)
    }

    /// The powers of two that add up to `vector`, the negative ones first.
    fn binary(&mut self, vector: &[Int]) -> Result<Vec<NonterminalId>, GrammarError> {
        let (two, mut word) = (Int::from(2), Vec::new());
        for sign in [-1, 1] {
            for (counter, amount) in vector.iter().enumerate() {
                let (mut rest, mut exponent) = (amount * Int::from(sign), 0);
                while rest.is_positive() {
                    let half = rest.div_floor(&two);
                    if &half + &half != rest {
                        word.push(self.power(counter, sign, exponent)?);
                    }
                    (rest, exponent) = (half, exponent + 1);
                }
            }
        }
        Ok(word)
    }

    fn power(
        &mut self,
        counter: usize,
        sign: i32,
        exponent: usize,
    ) -> Result<NonterminalId, GrammarError> {
        let mut powers = self.powers.remove(&(counter, sign)).unwrap_or_default();
        for next in powers.len()..=exponent {
            let name = &self.draft.grammar.counters[counter].name;
            let verb = if sign < 0 { "minus" } else { "plus" };
            let amount = if next < 20 { (1 << next).to_string() } else { format!("2pow{next}") };
            let id = self.draft.nonterminal(&format!("{name}_{verb}_{amount}"));
            let body = if let Some(&half) = powers.last() {
                vec![Item::Nonterminal(half); 2]
            } else {
                let mut unit = self.zero();
                unit[counter] = sign.into();
                vec![Item::Terminal(unit)]
            };
            self.draft.add(id, body, 0)?;
            powers.push(id);
        }
        Ok(self.powers.entry((counter, sign)).or_insert(powers)[exponent])
    }
}
