//! Which rules a witness fires, and in which of its parts.

use pvas_model::{CounterId, RuleId};
use pvas_runs::{Stage, Witness};
use pvas_words::Names;
use rustc_hash::FxHashMap;

use crate::picture::graph::{Graph, Mark};
use crate::picture::{Arrangement, Picture};

/// The most pumps that are described.
const MOST_GAINS: usize = 3;

#[derive(Clone, Debug, Default)]
pub(crate) struct Marks {
    /// Each rule's mark, and its place in the order of importance.
    rules: FxHashMap<RuleId, (Mark, u32)>,
    /// The number of rules in pumps; they come first in that order.
    pumped: u32,
    /// The counters that pumps raise, those of the last first.
    pub growing: Vec<CounterId>,
    /// The meaning of each mark that occurs.
    pub legend: Vec<(Stage, String)>,
    /// What the last few pumps do.
    pub gains: Vec<String>,
}

impl Marks {
    pub fn new(names: &Names, witness: &Witness) -> Marks {
        let mut marks = Marks::default();
        let pumps = witness.pumps();
        for stage in [Stage::Down, Stage::Up, Stage::Between] {
            marks.mark(stage, witness.rules_in(stage));
        }
        marks.pumped = RuleId::new(marks.rules.len()).0;
        let mut others = witness.rules();
        others.retain(|rule| !marks.rules.contains_key(rule));
        // What lies nearest to the pump, or to the end of the run, matters most.
        others.reverse();
        marks.mark(Stage::Before, others);
        for (stage, meaning) in &mut marks.legend {
            *meaning = match stage {
                Stage::Down => "u: repeats n times",
                Stage::Between => "w: runs once after u",
                Stage::Up => "v: then repeats n times too",
                _ if !pumps.is_empty() => "the rest of the run",
                _ => "the run",
            }
            .into();
        }
        marks.legend.sort_by_key(|(stage, _)| (*stage == Stage::Before, *stage));
        let gains = pumps.iter().rev().flat_map(|pump| &pump.gains);
        marks.growing = gains.filter(|(_, gain)| gain.is_positive()).map(|it| it.0).collect();
        let last = &pumps[pumps.len().saturating_sub(MOST_GAINS)..];
        marks.gains = last.iter().map(|pump| names.round(pump)).collect();
        if pumps.len() > 1 {
            let numbers = pumps.len() - last.len() + 1..;
            for (gain, number) in marks.gains.iter_mut().zip(numbers) {
                *gain = format!("Pump {number} of {}. {gain}", pumps.len());
            }
        }
        marks
    }

    /// The picture of a graph with these marks.
    pub fn picture(
        &self,
        title: &'static str,
        graph: Graph,
        arrangement: Arrangement,
        notes: impl IntoIterator<Item = String>,
    ) -> Picture {
        let notes = self.gains.iter().cloned().chain(notes).collect();
        Picture { title, graph, arrangement, legend: self.legend.clone(), notes }
    }

    fn mark(&mut self, stage: Stage, rules: Vec<RuleId>) {
        self.legend.extend((!rules.is_empty()).then(|| (stage, String::new())));
        for rule in rules {
            let rank = RuleId::new(self.rules.len()).0;
            self.rules.entry(rule).or_insert((Mark::default(), rank)).0.add(Mark::of(stage));
        }
    }

    pub fn of(&self, rule: RuleId) -> Mark {
        self.rules.get(&rule).map(|(mark, _)| *mark).unwrap_or_default()
    }

    /// The number of rules in pumps, if there are any.
    pub fn pumped(&self) -> Option<u32> {
        (self.pumped > 0).then_some(self.pumped)
    }

    /// A marked rule's place in the order of importance.
    pub fn rank(&self, rule: RuleId) -> Option<u32> {
        self.rules.get(&rule).map(|(_, rank)| *rank)
    }

    /// The marked rules, the most important first.
    pub fn rules(&self) -> Vec<RuleId> {
        let mut rules: Vec<RuleId> = self.rules.keys().copied().collect();
        rules.sort_by_key(|&rule| self.rank(rule));
        rules
    }

    /// What a picture that is cut down is centred on, unless that is `otherwise`.
    pub fn focus(&self, otherwise: &'static str) -> &'static str {
        match (self.pumped(), self.rules.is_empty()) {
            (Some(_), _) => "the pump",
            (None, false) => "the end of the run",
            (None, true) => otherwise,
        }
    }
}
