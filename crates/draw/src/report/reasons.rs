//! Why nothing more can happen: each proof of an upper bound, in a sentence and a table.

use std::mem::discriminant;
use std::sync::Arc;

use pvas_certificate::{Basis, FactId, Flow, Pairs, Proof, Ranking, Siphon, Table, Weights};
use pvas_model::{CounterId, Int, StateId, Target, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Findings;
use crate::terms::Terms;
use crate::text::{Markup, clip, counted, list, put, value};

/// The most proofs of one kind, formulas, rows, columns and terms that are shown.
const MOST_ALIKE: usize = 2;
const MOST_FORMULAS: usize = 10;
const MOST_ROWS: usize = 60;
const MOST_COLUMNS: usize = 10;
const MOST_TERMS: usize = 16;
const NAME_WIDTH: usize = 48;

struct Reasons<'a> {
    terms: &'a Terms<'a>,
    /// The state in which the system's elementary form begins.
    start: StateId,
    out: String,
}

impl Reasons<'_> {
    fn counter(&self, id: CounterId) -> String {
        clip(self.terms.counter(id), NAME_WIDTH)
    }

    /// A state's name, or in a program its line, with the number by which it is sorted.
    fn place(&self, state: StateId) -> (u32, String) {
        match self.terms.model.program.as_ref().and_then(|map| map.frame(state)) {
            Some(frame) => (frame.line, format!("{}, line {}", frame.procedure, frame.line)),
            None => (u32::MAX, self.terms.state(state)),
        }
    }

    fn at(&self, state: StateId) -> String {
        let known = state.index() < self.terms.system.states.len();
        let name = known.then(|| clip(&self.terms.state(state), NAME_WIDTH));
        format!("[at {}]", name.as_deref().unwrap_or("a push"))
    }

    fn say(&mut self, heading: &str, sentence: &str) {
        put!(self.out, "<h3>{heading}</h3>\n<p>{}</p>\n", Markup(sentence));
    }

    fn formulas(&mut self, formulas: Vec<String>, total: usize) {
        self.out.push_str("<ul class=\"formulas\">\n");
        formulas.iter().for_each(|it| put!(self.out, "<li><code>{}</code></li>\n", Markup(it)));
        self.out.push_str("</ul>\n");
        self.left_out(total - formulas.len(), "more");
    }

    fn left_out(&mut self, count: usize, what: &str) {
        if count > 0 {
            put!(self.out, "<p class=\"note\">The certificates have {count} {what}.</p>\n");
        }
    }

    /// The weighted sum of all counters, as text.
    fn sum_of(&self, weights: &[Int]) -> String {
        let used = weights.iter().enumerate().filter(|(_, weight)| weight.is_positive());
        sum(used.map(|(at, weight)| (self.counter(CounterId::new(at)), weight)))
    }

    /// Writes the greatest value of each column for each place. `cells` has a row for each state.
    fn by_state(&mut self, titles: &[String], cells: Vec<Option<Vec<Value>>>) {
        let (mut rows, mut numbers) = (Vec::<(String, Vec<Value>)>::new(), FxHashMap::default());
        let reached =
            cells.into_iter().enumerate().filter_map(|(at, it)| Some((StateId::new(at), it?)));
        let mut placed: Vec<_> = reached.map(|(state, cells)| (self.place(state), cells)).collect();
        placed.sort_by_key(|((line, _), _)| *line);
        for ((_, place), cells) in placed {
            let at = *numbers.entry(place.clone()).or_insert(rows.len());
            match rows.get_mut(at) {
                Some(row) => row.1.iter_mut().zip(cells).for_each(|(old, new)| raise(old, new)),
                None => rows.push((place, cells)),
            }
        }
        self.out.push_str("<div class=\"wide\" tabindex=\"0\"><table><thead><tr><td></td>");
        titles.iter().for_each(|title| put!(self.out, "<th>{}</th>", Markup(title)));
        self.out.push_str("</tr></thead>\n");
        for (place, cells) in rows.iter().take(MOST_ROWS) {
            let place = if self.terms.is_net() { "at most" } else { place };
            put!(self.out, "<tr><th>{}</th>", Markup(&clip(place, NAME_WIDTH)));
            cells.iter().for_each(|cell| put!(self.out, "<td>{}</td>", value(cell)));
            self.out.push_str("</tr>\n");
        }
        self.out.push_str("</table></div>\n");
        self.left_out(rows.len().saturating_sub(MOST_ROWS), "more rows");
    }

    fn table(&mut self, table: &Table) {
        let facts =
            counted(table.fact_count(), if self.terms.is_net() { "marking" } else { "fact" });
        let mut sentence =
            format!("Every step from a table of {facts} stays at or below one of them");
        sentence.push_str(if table.retired.is_empty() {
            ", so every run does."
        } else {
            ", until a state is reached after which the stack can rise only so far."
        });
        let depth = table.depth(|_| true).filter(|_| self.terms.system.has_stack());
        if depth.is_some() {
            put!(
                sentence,
                " Its calls form no cycle, which bounds the {}.",
                self.terms.height_noun()
            );
        }
        let columns: Vec<CounterId> = self.terms.counters().take(MOST_COLUMNS).collect();
        if !table.retired.is_empty() || columns.is_empty() {
            return self.say("A closed table", &sentence);
        }
        let mut cells = vec![None; self.terms.system.states.len()];
        for fact in (0..table.fact_count()).map(FactId::new) {
            let Some(row) = cells.get_mut(table.state(fact).index()) else { continue };
            let row = row.get_or_insert_with(|| vec![Value::ZERO; columns.len()]);
            row.iter_mut().zip(&columns).for_each(|(most, &id)| raise(most, table.value(fact, id)));
        }
        if cells.iter().flatten().flatten().any(Value::is_omega) {
            sentence.push_str(" It sets no bound where it has ω.");
        }
        let heading = if self.terms.is_net() {
            "The greatest values"
        } else {
            "The greatest values, state by state"
        };
        self.say(heading, &sentence);
        self.by_state(&columns.iter().map(|&id| self.counter(id)).collect::<Vec<_>>(), cells);
        let more = self.terms.counters().count() - columns.len();
        self.left_out(more, &format!("more {}s", self.terms.counter_noun()));
    }

    fn ranking(&mut self, ranking: &Ranking) {
        let facts = counted(ranking.table.fact_count(), "fact");
        // A table that leaves states out speaks of the height alone.
        let weighs =
            ranking.table.retired.is_empty() && ranking.weights.iter().any(Int::is_positive);
        let sum = weighs.then(|| {
            format!(
                "For {} to pass every bound from a given start, some cycle of steps, calls or returns \
                 would have to raise it each time round. Ranks on {facts} show that none does.",
                self.sum_of(&ranking.weights)
            )
        });
        let stack = ranking.stack.then(|| {
            let height = self.terms.height_noun();
            format!("Every cycle of calls costs something, so from a given start the {height} is bounded.")
        });
        let sentences: Vec<String> = sum.into_iter().chain(stack).collect();
        if !sentences.is_empty() {
            self.say("No cycle gains", &sentences.join(" "));
        }
    }

    fn flow(&mut self, flow: &Flow) {
        let sum = self.sum_of(&flow.weights);
        let sentence =
            format!("The effects of the steps alone keep {sum} at or below these values.");
        self.say("Bounds from the effects", &sentence);
        let mut cells = vec![None; self.terms.system.states.len()];
        for (context, entry) in flow.table.contexts().zip(&flow.entries) {
            for fact in flow.table.facts(context) {
                let Some(row) = cells.get_mut(flow.table.state(fact).index()) else { continue };
                let most = entry + &flow.displacements[fact.index()];
                raise(&mut row.get_or_insert_with(|| vec![Value::ZERO])[0], most);
            }
        }
        self.by_state(&[clip(&sum, NAME_WIDTH)], cells);
    }

    fn weights(&mut self, all: &[&Weights]) {
        let system = self.terms.system;
        let formula = |weights: &&Weights| {
            let tokens =
                weights.counters.iter().map(|(id, y)| y * &system.counters[id.index()].initial);
            let start = weights.states.iter().filter(|it| it.0 == self.start);
            let bound: Int = tokens.chain(start.map(|it| it.1.clone())).sum();
            let counters = weights.counters.iter().map(|(id, y)| (self.counter(*id), y));
            let states = weights.states.iter().map(|(id, y)| (self.at(*id), y));
            format!("{} ≤ {bound}", sum(counters.chain(states)))
        };
        let formulas = all.iter().take(MOST_FORMULAS).map(formula).collect();
        let mut sentence = format!(
            "No {} that can fire raises these sums, so they never pass their initial values.",
            self.terms.rule_noun()
        );
        if all.iter().take(MOST_FORMULAS).any(|weights| !weights.states.is_empty()) {
            sentence.push_str(" [at q] is 1 in state q, and 0 elsewhere.");
        }
        self.say("Weights", &sentence);
        self.formulas(formulas, all.len());
    }

    fn siphon(&mut self, siphon: &Siphon) {
        let counters = siphon.counters.iter().map(|&id| self.counter(id));
        let states = siphon.states.iter().filter(|_| !self.terms.is_net());
        let names = list(counters.chain(states.map(|&id| self.at(id))), MOST_TERMS);
        if names.is_empty() {
            return;
        }
        let sentence = format!(
            "Each {} that adds to one of these first needs more of one than there is at the start, \
             so none ever rises: {names}.",
            self.terms.rule_noun()
        );
        self.say("What never rises", &sentence);
    }

    fn pairs(&mut self, pairs: &Pairs) {
        let mut sentence = format!(
            "The certificate lists the pairs of tokens that can be there together, and no step makes \
             another pair. So a {} that needs another pair never fires.",
            self.terms.rule_noun()
        );
        let rows = pairs.counters.iter().zip(pairs.together.iter()).enumerate();
        let single = rows.filter(|(position, (_, row))| !row.has(*position));
        let names = list(single.map(|(_, (&id, _))| self.counter(id)), MOST_TERMS);
        if !names.is_empty() {
            put!(sentence, " No pair lies within one of these, so none passes 1: {names}.");
        }
        self.say("Tokens that can be there at once", &sentence);
    }

    fn basis(&mut self, basis: &Basis) {
        let formula = |element: &Target| {
            let bounds = element.at_least.iter();
            let bounds = bounds.map(|(id, least)| format!("{} ≥ {least}", self.counter(*id)));
            list(element.state.map(|state| self.at(state)).into_iter().chain(bounds), MOST_TERMS)
        };
        let formulas = basis.elements.iter().take(MOST_FORMULAS).map(formula).collect();
        self.say(
            "What no run reaches",
            "None of these holds at the start, and no step that can fire is the first to make one hold.",
        );
        self.formulas(formulas, basis.elements.len());
    }
}

fn raise(most: &mut Value, value: Value) {
    if value > *most {
        *most = value;
    }
}

fn sum<'a>(mut terms: impl Iterator<Item = (String, &'a Int)>) -> String {
    let term = |(name, weight): (String, &Int)| match *weight == Int::ONE {
        true => name,
        false => format!("{weight}·{name}"),
    };
    let mut shown: Vec<String> = terms.by_ref().take(MOST_TERMS).map(term).collect();
    let more = terms.count();
    shown.extend((more > 0).then(|| format!("({})", counted(more, "more term"))));
    if shown.is_empty() { "0".into() } else { shown.join(" + ") }
}

/// The proofs of upper bounds, each once: the weights, the others that are shown, and the number of
/// those that are not.
fn sort_proofs<'a>(findings: &Findings<'a>) -> (Vec<&'a Weights>, Vec<&'a Proof>, usize) {
    let (mut weights, mut shown, mut others) = (Vec::new(), Vec::<&Proof>::new(), 0);
    let mut seen = FxHashSet::default();
    let all = findings.certificates.iter().flat_map(|(_, certificate)| &certificate.proofs);
    for proof in all.map(Arc::as_ref) {
        let alike = shown.iter().filter(|it| discriminant(**it) == discriminant(proof)).count();
        match proof {
            Proof::Run(_) => {}
            Proof::Weights(own) => {
                weights.extend(seen.insert((&own.counters, &own.states)).then_some(own));
            }
            _ if shown.contains(&proof) => {}
            _ if alike < MOST_ALIKE => shown.push(proof),
            _ => others += 1,
        }
    }
    (weights, shown, others)
}

pub(super) fn write(out: &mut String, terms: &Terms, start: StateId, findings: &Findings) {
    let (weights, shown, mut others) = sort_proofs(findings);
    let mut reasons = Reasons { terms, start, out: String::new() };
    if !weights.is_empty() {
        reasons.weights(&weights);
    }
    let mut written = Vec::new();
    for proof in shown {
        let before = reasons.out.len();
        match proof {
            Proof::Table(table) => reasons.table(table),
            Proof::Ranking(ranking) => reasons.ranking(ranking),
            Proof::Flow(flow) => reasons.flow(flow),
            Proof::Siphon(siphon) => reasons.siphon(siphon),
            Proof::Basis(basis) => reasons.basis(basis),
            Proof::Pairs(pairs) => reasons.pairs(pairs),
            _ => others += 1,
        }
        // Two proofs may differ and still read the same.
        let text = reasons.out.split_off(before);
        if !written.contains(&text) {
            reasons.out.push_str(&text);
            written.push(text);
        }
    }
    reasons.left_out(others, "more proofs");
    if !reasons.out.is_empty() {
        put!(
            *out,
            "<section id=\"reasons\">\n<h2>Why the bounds hold</h2>\n{}</section>\n",
            reasons.out
        );
    }
}
