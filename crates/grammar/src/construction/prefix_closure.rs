//! The grammar of all prefixes.
//!
//! A prefix of a word of `X` is empty, or it is whole words of the first few items of a production
//! and then a prefix of the next item. The converse needs the remaining items to derive some word,
//! so the productions that derive none are dropped first.

use pvas_model::{Grammar, Item, NonterminalId};

use super::draft::Draft;
use crate::GrammarError;

/// The most items that the prefixes of one production repeat. Past them a new nonterminal takes
/// over, which keeps the result linear in size.
const CHUNK: usize = 6;

/// A grammar whose words are the prefixes of those of `grammar`. Its values after whole words are
/// therefore the values that `grammar` takes along the way.
///
/// ```
/// # use pvas_grammar::{prefix_closure, to_grammar};
/// let grammar = to_grammar(&pvas_families::double(5.into()))?;
/// let closed = prefix_closure(&grammar)?;
/// assert_eq!(closed.nonterminals[closed.start.index()], "from_s2_prefix");
/// # Ok::<(), pvas_grammar::GrammarError>(())
/// ```
pub fn prefix_closure(grammar: &Grammar) -> Result<Grammar, GrammarError> {
    let (mut draft, productions) = Draft::like(grammar)?;
    let mut prefixes = Vec::new();
    for whole in (0..draft.grammar.nonterminals.len()).map(NonterminalId::new) {
        let prefix = draft.nonterminal_after(whole, "_prefix");
        draft.add(prefix, Vec::new(), 0)?;
        prefixes.push(prefix);
    }
    draft.grammar.start = prefixes[draft.grammar.start.index()];
    for production in productions {
        let mut head = prefixes[production.head.index()];
        let mut before = Vec::new();
        for item in &production.body {
            if before.len() == CHUNK {
                let rest = draft.nonterminal_after(production.head, "_rest");
                before.push(Item::Nonterminal(rest));
                draft.add(head, std::mem::take(&mut before), production.line)?;
                head = rest;
            }
            let last = match item {
                Item::Nonterminal(callee) => Item::Nonterminal(prefixes[callee.index()]),
                terminal => terminal.clone(),
            };
            draft.add(head, before.iter().cloned().chain([last]).collect(), production.line)?;
            before.push(item.clone());
        }
        draft.add(production.head, production.body, production.line)?;
    }
    Ok(draft.finish())
}
