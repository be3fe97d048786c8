//! From boundedness to the boundedness of the counters alone, or of the stack alone.
//!
//! Every state may move to a sink that trades stack symbols and counter units one for one. Trading
//! keeps the sum of the height and the counters, and can move all of it to either side.

use pvas_model::{Counter, CounterId, Int, Rule, StateId, SymbolId, System, Updates};

use super::draft::Names;
use crate::GrammarError;

/// A system whose counters are bounded just if `system` is bounded, and whose stack is too.
///
/// It has the same counters, unless `system` shows none: then it gets one. It has no targets.
///
/// ```
/// # use pvas_grammar::boundedness_reduction;
/// let traded = boundedness_reduction(&pvas_families::double(5.into()))?;
/// let found = pvas_families::plain::search(&traded, 1000);
/// assert_eq!((found.greatest, found.height), (vec![12.into()], 12));
/// # Ok::<(), pvas_grammar::GrammarError>(())
/// ```
pub fn boundedness_reduction(system: &System) -> Result<System, GrammarError> {
    system.validate()?;
    let mut result = System { targets: Vec::new(), end: None, ..system.clone() };
    let gainer = system.counters.iter().position(|counter| !counter.hidden).unwrap_or_else(|| {
        let name = Names::beside(system.counters.iter().map(|it| &it.name)).fresh("height");
        result.counters.push(Counter::new(name, Int::ZERO));
        system.counters.len()
    });
    if result.symbols.is_empty() {
        result.symbols.push("unit".into());
    }
    let sink = StateId::new(system.states.len());
    result.states.push(Names::beside(&system.states).fresh("sink"));
    let enter = |state| Rule { from: StateId::new(state), to: sink, ..Rule::default() };
    let trade = |counter, amount: i32| Rule {
        updates: Updates::default().change(CounterId::new(counter), amount.into()).finish(),
        ..enter(sink.index())
    };
    let pop = |symbol| Rule { pop: Some(SymbolId::new(symbol)), ..trade(gainer, 1) };
    let push = |counter| Rule { push: vec![SymbolId(0)].into(), ..trade(counter, -1) };
    result.rules.extend((0..system.states.len()).map(enter));
    result.rules.extend((0..result.symbols.len()).map(pop));
    result.rules.extend((0..result.counters.len()).map(push));
    Ok(result)
}
