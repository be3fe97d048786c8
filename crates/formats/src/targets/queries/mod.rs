//! Queries: given one by one, in a file, or stored in the model.
//!
//! A query that cannot be read or is not supported keeps its place in the list, with an error.

mod lines;
mod text;
mod xml;

use std::sync::Arc;

use pvas_model::{Condition, CounterId, Flaw, Int, Query, StateId, Sum, Workflow};
use pvas_program::Place;
use pvas_source::{Diagnostic, Parsed, quote};

use super::scope::Scope;
use crate::decode::decode;
use crate::{Asked, Format, Kind, Model, ReadError, Word};

const WORDS: [(&str, Word); 4] = [
    ("deadlock", Word::Deadlock),
    ("safe", Word::Safe),
    ("quasi-live", Word::QuasiLive),
    ("sound", Word::Sound),
];

/// A query as it is written.
enum Written {
    Word(Word),
    /// A condition, and whether the query holds if a run reaches it or if none does.
    Reach(Condition, bool),
    Max(Sum, Int),
}

/// Nothing can fire, though the model has not ended.
fn deadlock(model: &Model) -> Condition {
    let ends: Vec<StateId> = match &model.program {
        Some(map) => map.harmless_stops(),
        None => model.system.end.into_iter().collect(),
    };
    let has_not_ended = (!ends.is_empty()).then(|| Condition::At(ends).negated());
    Condition::join(true, [Condition::Stuck].into_iter().chain(has_not_ended))
}

fn workflow(model: &Model) -> Parsed<Result<Workflow, Flaw>> {
    if model.system.states.len() > 1 || model.system.has_stack() {
        return Err(Diagnostic::unplaced("`sound` is for nets, which have no states and no stack"));
    }
    let marking = model.final_marking.clone().map_err(Diagnostic::unplaced)?;
    match (model.unmarked_source(), Workflow::new(&model.system, marking.as_ref())) {
        (Some(source), _) => {
            let name = crate::spelled(&model.system.counters[source.index()].name);
            let help = format!("ask `sound` alone, or add {}", quote(&format!("--set {name}=1")));
            Err(Diagnostic::unplaced("this workflow net has no token to begin with").help(help))
        }
        (None, workflow) => Ok(workflow),
    }
}

fn resolve(model: &Model, written: Written) -> Parsed<Query> {
    let system = &model.system;
    let at_least =
        |id: CounterId, least: i32| Condition::AtLeast(vec![(id, Int::ONE)], least.into());
    let (goal, is_wanted) = match written {
        Written::Reach(goal, is_wanted) => (goal, is_wanted),
        Written::Max(sum, _) if sum.is_empty() => {
            return Err(Diagnostic::unplaced(format!("`max` needs a {}", model.kind.noun())));
        }
        Written::Max(sum, constant) => return Ok(Query::Max(sum, constant)),
        Written::Word(Word::Deadlock) => (deadlock(model), true),
        Written::Word(Word::Safe) => {
            let shown = (0..).map(CounterId).zip(&system.counters).filter(|it| !it.1.hidden);
            (Condition::join(false, shown.map(|(id, _)| at_least(id, 2))), false)
        }
        Written::Word(Word::Sound) => return workflow(model).map(Query::Sound),
        Written::Word(Word::QuasiLive) => {
            let Some(map) = &model.program else {
                let mut each = Condition::each_fireable(system);
                each.truncate(model.choice.map_or(usize::MAX, |it| it.1));
                return Ok(Query::Each(each));
            };
            let lines = map.places().into_iter().filter(|it| matches!(it.0, Place::Line(_)));
            return Ok(Query::Each(lines.map(|it| Arc::new(Condition::At(it.1))).collect()));
        }
    };
    let has_begun = model.choice.map(|(chosen, _)| at_least(chosen, 1));
    let goal = match Condition::join(true, [goal].into_iter().chain(has_begun)) {
        // Alone, these would count as reached by runs that only pass them, or that pump.
        atom @ (Condition::AtLeast(..) | Condition::Fireable(_)) => Condition::All(vec![atom]),
        goal => goal,
    };
    if !goal.fits(system) {
        return Err(Diagnostic::unplaced("`AND` and `OR` alternate too deeply in this query"));
    }
    Ok(if is_wanted { Query::Possibly(Arc::new(goal)) } else { Query::Never(Arc::new(goal)) })
}

/// Turns what is read from one text into queries.
struct Reader<'a> {
    scope: Scope<'a>,
    file: &'a str,
    source: &'a str,
}

impl Reader<'_> {
    fn asked(&self, id: &str, written: Parsed<Written>) -> Asked {
        let word = if let Ok(Written::Word(word)) = written { Some(word) } else { None };
        let query = written.and_then(|written| resolve(self.scope.model, written));
        let query = query.map_err(|error| ReadError::new(error, self.file, self.source));
        Asked { id: id.into(), word, query }
    }
}

/// One query in `model`'s names. A program must be split: see
/// [`SourceMap::fit`](pvas_program::SourceMap::fit).
///
/// ```
/// # use pvas_formats::{parse_query, read};
/// let model = read(b"counters x, y\nstart p\np -> q", "a.pvas", &Default::default()).unwrap();
/// assert!(parse_query(&model, "AG (at q -> x + y = 0)").query.is_ok());
/// assert!(parse_query(&model, "AF at q").query.unwrap_err().message().contains("not supported"));
/// ```
pub fn parse_query(model: &Model, text: &str) -> Asked {
    let reader = Reader { scope: Scope::new(model), file: "--ask", source: text };
    reader.asked(text.trim(), text::parse(&reader.scope, text, 0, false))
}

/// The queries of a file: one a line, the Model Checking Contest's XML, or LoLA's formulas.
pub fn read_queries(model: &Model, bytes: &[u8], file: &str) -> Result<Vec<Asked>, ReadError> {
    let source = &decode(bytes).map_err(|error| ReadError::new(error, file, ""))?;
    let mut reader = Reader { scope: Scope::new(model), file, source };
    let all = match source.trim_start().starts_with('<') {
        true => xml::read(&mut reader),
        false => Ok(lines::read(&reader)),
    };
    let all = all.and_then(|all| match all.is_empty() {
        true => Err(Diagnostic::unplaced(format!("{} has no query", quote(file)))),
        false => Ok(all),
    });
    all.map_err(|error| ReadError::new(error, file, source))
}

/// The queries that the model's file stores, or else the usual ones.
pub fn own_queries(model: &Model, file: &str) -> Vec<Asked> {
    let mut reader = Reader { scope: Scope::new(model), file, source: &model.source };
    let may_store = model.format == Format::Pnml && model.source.contains("<query");
    let stored = may_store.then(|| xml::read(&mut reader).ok()).flatten();
    stored.filter(|all| !all.is_empty()).unwrap_or_else(|| {
        let is_workflow = model.kind == Kind::Net
            && (model.final_marking != Ok(None) || Workflow::sink(&model.system).is_ok());
        let words = WORDS.into_iter().filter(|it| it.1 != Word::Sound || is_workflow);
        words.map(|(id, word)| reader.asked(id, Ok(Written::Word(word)))).collect()
    })
}

impl Model {
    /// The source of a net that has no tokens, and is a workflow net in every other way.
    pub fn unmarked_source(&self) -> Option<CounterId> {
        let mut shown = self.system.counters.iter().filter(|counter| !counter.hidden);
        let is_empty = self.kind == Kind::Net && shown.all(|it| it.initial.is_zero() && !it.open);
        match is_empty.then(|| Workflow::sink(&self.system))? {
            Err(Flaw::Start(source)) => Some(source),
            _ => None,
        }
    }
}
