//! The lines of `--json`. Fields may be added, but none ever changes its meaning.

use std::path::Path;

use pvas::grammar::{Displacement, Node};
use pvas::{
    Answer, Bound, Call, Model, NoteKind, Proved, QueryAnswer, Question, Reason, Step, Value,
    Verdict, Witness,
};
use pvas_source::is_harmful;
use pvas_words::part_name;
use serde_json::{Map, Value as Json, json};

/// The most steps of a run that are listed.
const MOST_STEPS: usize = 10_000;
/// The most nodes of one tree that are written.
const MOST_NODES: usize = 40;
/// The most nonterminals whose trees are written.
const MOST_TREES: usize = 20;

/// One line about the model at `path`, with these fields after its name.
pub fn line(path: &Path, fields: Json) -> String {
    let mut object = Map::from_iter([("model".into(), path.to_string_lossy().into())]);
    if let Json::Object(fields) = fields {
        object.extend(fields);
    }
    let text = serde_json::to_string(&object).expect("the keys are strings");
    if text.bytes().all(|byte| byte < 0x7f) {
        return text + "\n";
    }
    // JSON allows these control characters in strings, but a terminal would obey them.
    let escaped = |letter: char| match is_harmful(letter) {
        true => format!("\\u{:04x}", u32::from(letter)),
        false => letter.into(),
    };
    text.chars().map(escaped).chain(["\n".into()]).collect()
}

fn number(value: &Value) -> Json {
    value.finite().map_or("unbounded".into(), |number| number.to_string().into())
}

fn bound(bound: &Bound) -> Json {
    let at_least = number(bound.at_least());
    let mut fields =
        json!({ "at_least": at_least, "at_most": bound.at_most().map(ToString::to_string) });
    match bound.verdict() {
        Verdict::Unbounded => fields["at_most"] = "unbounded".into(),
        Verdict::Bounded if bound.at_most().is_none() => fields["finite"] = true.into(),
        _ => {}
    }
    let formulas = [
        ("at_least_formula", bound.at_least_formula()),
        ("at_most_formula", bound.at_most_formula()),
    ];
    for (key, formula) in formulas {
        formula.inspect(|formula| fields[key] = (*formula).into());
    }
    fields
}

fn query(own: &QueryAnswer, answer: &Answer) -> Json {
    let mut fields = json!({ "id": own.id });
    match (&own.error, own.bound.as_ref().map(bound)) {
        (Some(error), _) => return json!({ "id": own.id, "error": error }),
        (None, Some(Json::Object(bound))) => {
            bound.into_iter().for_each(|(key, it)| fields[key] = it)
        }
        _ => fields["answer"] = own.holds.map_or("unknown".into(), |it| it.to_string()).into(),
    }
    for (key, names) in [("dead", &own.dead), ("undecided", &own.undecided)] {
        if !names.is_empty() {
            fields[key] = names.clone().into();
        }
    }
    if let Some(why) = answer.why_unknown().filter(|_| !own.is_whole) {
        fields["reason"] = why.into();
    }
    fields
}

/// The fields of an answer that take no work to find.
pub fn answer(answer: &Answer) -> Json {
    let mut fields = json!({});
    match answer.question() {
        Question::Bounds => {
            fields["bounds"] = answer.bounds().map(|(name, it)| (name, bound(&it))).collect();
            if let Some(height) = answer.height() {
                fields["height"] = bound(&height);
            }
        }
        Question::Cover => {
            let word = answer.coverable().map_or("unknown", |yes| if yes { "yes" } else { "no" });
            fields["coverable"] = word.into();
        }
        Question::Query => {
            fields["queries"] = answer.queries().iter().map(|it| query(it, answer)).collect();
        }
        question => {
            let mut parts = question.parts(answer.model().kind());
            for &part in &parts {
                fields[part_name(part)] = answer.verdict(part).to_string().into();
            }
            parts.retain(|&part| answer.is_bounded_from_any_value(part));
            if !parts.is_empty() {
                fields["for_every_initial_value"] = parts.into_iter().map(part_name).collect();
            }
        }
    }
    if let (Some(reason), Some(why)) = (answer.reason(), answer.why_unknown()) {
        add_reason(&mut fields, reason, why);
    }
    if let Some(fault) = answer.internal_error() {
        fields["internal_error"] = fault.into();
    }
    add_notes(&mut fields, answer.model());
    fields
}

/// All fields of an answer.
pub fn whole(answer: &Answer) -> Json {
    let mut fields = self::answer(answer);
    add_witness(&mut fields, answer);
    add_displacements(&mut fields, answer);
    add_doubts(&mut fields, answer);
    fields
}

/// The fields of a valid certificate.
pub fn proved(proved: &Proved) -> Json {
    let mut fields = json!({ "certificate": "valid", "claims": proved.claims() });
    add_notes(&mut fields, proved.model());
    if proved.has_other_targets() {
        fields["other_targets"] = true.into();
    }
    fields
}

/// Adds the run behind a "yes", or to each query its run and its reasons.
pub fn add_witness(fields: &mut Json, answer: &Answer) {
    answer.witness(MOST_STEPS).inspect(|witness| add_run(fields, witness));
    let Some(Json::Array(queries)) = fields.get_mut("queries") else { return };
    for ((position, own), row) in queries.iter_mut().enumerate().zip(answer.explain()) {
        if !row.why.is_empty() && own.get("error").is_none() {
            own["why"] = row.why.into();
        }
        if let Some(mut witness) = answer.query_witness(position, MOST_STEPS) {
            witness.last.retain(|(_, value)| !value.is_zero());
            add_run(own, &witness);
        }
    }
}

fn add_run(fields: &mut Json, witness: &Witness) {
    if !witness.initial.is_empty() {
        fields["initial"] = witness.initial.iter().map(|(name, it)| (name, number(it))).collect();
    }
    fields["run"] = steps(&witness.steps);
    if witness.is_cut {
        fields["run_is_cut"] = true.into();
    }
    if let Some(length) = &witness.length {
        fields["length"] = length.to_string().into();
        fields["final"] = witness.last.iter().map(|(name, it)| (name, number(it))).collect();
    }
    if let Some(failure) = &witness.failure {
        let values = |pairs: &[(String, String)]| pairs.iter().cloned().collect::<Json>();
        let call = |call: &Call| {
            let line = call.line.to_string();
            json!({ "procedure": call.procedure, "line": line, "locals": values(&call.locals) })
        };
        fields["failure"] = json!({
            "line": failure.line.to_string(),
            "message": failure.message,
            "globals": values(&failure.globals),
            "depth": failure.depth.to_string(),
            "calls": failure.calls.iter().map(call).collect::<Json>(),
        });
    }
}

/// Adds a grammar's displacements, each with its elementary tree.
pub fn add_displacements(fields: &mut Json, answer: &Answer) {
    let Some(displacements) = answer.displacements() else { return };
    let entry = |(index, of): (usize, Displacement<'_>)| {
        let mut entry = json!({ "displacement": of.value().map(number) });
        let trees = [("tree", of.elementary_tree()), ("pattern", of.growing_pattern())];
        for (key, root) in trees.into_iter().filter(|_| index < MOST_TREES) {
            if let Some(root) = root {
                entry[key] = tree(&root, &mut { MOST_NODES });
            }
        }
        (of.nonterminal().to_owned(), entry)
    };
    fields["displacements"] = displacements.iter().enumerate().map(entry).collect();
}

/// A leaf is its symbol; any other node is a list of its symbol and its subtrees. A `null` stands
/// for the subtrees for which there is no room, which also limits the depth.
fn tree(node: &Node<'_>, room: &mut usize) -> Json {
    *room -= 1;
    if node.is_leaf() {
        return node.symbol().to_string().into();
    }
    let mut list = vec![node.symbol().to_string().into()];
    for child in node.children() {
        if *room == 0 {
            list.push(Json::Null);
            break;
        }
        list.push(tree(&child, room));
    }
    list.into()
}

fn steps(list: &[Step]) -> Json {
    let repeat = |key: &str, times: Json, inner: &[Step], round: &Option<String>| {
        let mut fields = json!({ key: times, "steps": steps(inner) });
        round.iter().for_each(|name| fields["round"] = name.as_str().into());
        fields
    };
    let step = |step: &Step| match step {
        Step::Fire { rule, lines, text, .. } => {
            let lines: Json = lines.iter().map(u32::to_string).collect();
            json!({ "rule": rule.to_string(), "lines": lines, "step": text })
        }
        Step::Repeat { times, steps, round, .. } => repeat("repeat", number(times), steps, round),
        Step::Vary { times, steps, round, .. } => {
            repeat("repeat_formula", times.as_str().into(), steps, round)
        }
        _ => Json::Null,
    };
    list.iter().map(step).collect()
}

/// Adds the notes on good news about a program, after the model's own.
pub fn add_doubts(fields: &mut Json, answer: &Answer) {
    let own = answer.model().notes().iter().map(|note| note.message.clone());
    let notes: Vec<String> = own.chain(answer.doubts()).collect();
    if !notes.is_empty() {
        fields["notes"] = notes.into();
    }
}

pub fn add_reason(fields: &mut Json, reason: Reason, why: String) {
    fields["reason"] = why.into();
    fields["stopped"] = reason.name().into();
}

pub fn add_notes(fields: &mut Json, model: &Model) {
    if !model.settings().is_empty() {
        fields["set"] = model.settings().iter().map(|(name, it)| (name, it.to_string())).collect();
    }
    if !model.notes().is_empty() {
        fields["notes"] = model.notes().iter().map(|note| note.message.as_str()).collect();
    }
    if model.notes().iter().any(|note| note.kind == NoteKind::Relaxed) {
        fields["relaxed"] = true.into();
    }
}
