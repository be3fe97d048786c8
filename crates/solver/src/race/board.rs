//! The checked proofs of one analysis, and the claims that they support.
//!
//! Nothing enters without passing the checker. A proof that later ones have bettered in every
//! respect is dropped, unless a proof that builds on earlier knowledge came in between.

use std::collections::BTreeMap;
use std::sync::Arc;

use pvas_certificate::{
    Argument, Claim, Finding, Knowledge, Part, Proof, Quantity, Thesis, Upper, reply,
};
use pvas_model::{Condition, RuleId, Sum};
use rustc_hash::FxHashMap;

use super::request::{Question, is_in};

/// One piece of knowledge that a proof may be the best source of.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Topic {
    Lower(Quantity),
    Upper(Quantity),
    FromAnyValue(Quantity),
    Covered,
    Excluded(usize),
    /// A formula from below or, with `true`, from above. A later one replaces an earlier one.
    Formula(Quantity, bool),
    /// The same of the greatest value of a sum.
    Sum(Sum, bool),
    Thesis(Thesis),
    Fired(RuleId),
}

fn thesis_topic(thesis: &Thesis) -> Topic {
    match (thesis, thesis.conditions().first().map(|it| &***it)) {
        (Thesis::Reachable(_), Some(Condition::AtLeast(sum, _))) => Topic::Sum(sum.clone(), false),
        (Thesis::Unreachable(_), Some(Condition::AtLeast(sum, _))) => Topic::Sum(sum.clone(), true),
        _ => Topic::Thesis(thesis.clone()),
    }
}

fn formula_topic(claim: &Claim) -> Option<Topic> {
    match claim {
        Claim::AtLeastFormula(of, ..) => Some(Topic::Formula(*of, false)),
        Claim::AtMostFormula(of, ..) => Some(Topic::Formula(*of, true)),
        _ => None,
    }
}

struct Entry {
    proof: Arc<Proof>,
    /// The number of topics for which this is the best proof.
    topics: usize,
    /// Whether a later proof may rely on this one.
    pinned: bool,
}

pub(crate) struct Board {
    pub known: Arc<Knowledge>,
    /// By the order of their arrival.
    entries: BTreeMap<usize, Entry>,
    arrivals: usize,
    /// The entries before this one have been pinned.
    pinned_up_to: usize,
    sources: FxHashMap<Topic, usize>,
    formulas: Vec<Claim>,
    targets: usize,
}

impl Board {
    pub fn new(known: Knowledge, targets: usize) -> Board {
        Board {
            known: Arc::new(known),
            entries: BTreeMap::new(),
            arrivals: 0,
            pinned_up_to: 0,
            sources: FxHashMap::default(),
            formulas: Vec::new(),
            targets,
        }
    }

    /// Keeps every proof so far that a proof which builds on earlier ones could use.
    pub fn pin(&mut self) {
        for (_, entry) in self.entries.range_mut(self.pinned_up_to..) {
            entry.pinned =
                !matches!(*entry.proof, Proof::Run(_) | Proof::Schemes(_) | Proof::Query(_));
        }
        self.pinned_up_to = self.arrivals;
    }

    /// Records a checked proof. Returns whether it bettered what was known.
    pub fn record(&mut self, proof: Proof, mut finding: Finding) -> bool {
        finding.theses.retain(|thesis| !self.known.shows(thesis));
        let topics = self.bettered(&finding);
        let (id, news) = (self.arrivals, !topics.is_empty());
        self.arrivals += 1;
        for claim in &finding.formulas {
            self.formulas.retain(|old| formula_topic(old) != formula_topic(claim));
            self.formulas.push(claim.clone());
        }
        if news || proof.is_lemma() {
            let entry =
                Entry { pinned: proof.is_lemma(), proof: Arc::new(proof), topics: topics.len() };
            self.entries.insert(id, entry);
            Arc::make_mut(&mut self.known).absorb(finding);
        }
        for topic in topics {
            if let Some(old) = self.sources.insert(topic, id)
                && let Some(entry) = self.entries.get_mut(&old)
            {
                entry.topics -= 1;
                if entry.topics == 0 && !entry.pinned {
                    self.entries.remove(&old);
                }
            }
        }
        news
    }

    fn bettered(&self, finding: &Finding) -> Vec<Topic> {
        let known = &self.known;
        let lower = finding.lower.iter().filter(|(of, value)| value > known.lower(*of));
        let upper = finding.upper.iter().filter(|(of, upper)| upper < known.upper(*of));
        let any = finding.from_any_value.iter().filter(|&&of| !known.from_any_value(of));
        let excluded = finding.excluded.iter().filter(|&&target| !known.is_excluded(target));
        (lower.map(|(of, _)| Topic::Lower(*of)))
            .chain(upper.map(|(of, _)| Topic::Upper(*of)))
            .chain(any.map(|&of| Topic::FromAnyValue(of)))
            .chain(excluded.map(|&target| Topic::Excluded(target)))
            .chain(finding.theses.iter().map(thesis_topic))
            .chain(
                finding.fired.iter().filter(|&&it| !known.is_fired(it)).map(|&it| Topic::Fired(it)),
            )
            .chain(finding.formulas.iter().filter_map(formula_topic))
            .chain(finding.covered.filter(|_| known.covered().is_none()).map(|_| Topic::Covered))
            .collect()
    }

    /// What can be claimed in answer to `question`.
    pub fn claims(&self, question: &Question) -> Vec<Claim> {
        let known = &self.known;
        let mut claims = match question {
            Question::Check(parts) => {
                let all = |&part: &Part| {
                    [Claim::Bounded(part), Claim::Unbounded(part), Claim::BoundedFromAnyValue(part)]
                };
                parts.iter().flat_map(all).collect()
            }
            Question::Bounds { .. } => {
                let both = |of: Quantity| match known.upper(of) {
                    Upper::AtMost(most) => [
                        Claim::AtLeast(of, known.lower(of).clone()),
                        Claim::AtMost(of, most.clone()),
                    ],
                    _ => [Claim::AtLeast(of, known.lower(of).clone()), Claim::Finite(of)],
                };
                let asked = known.quantities().filter(|&of| question.concerns(of));
                asked.flat_map(both).chain(self.formulas.iter().cloned()).collect()
            }
            Question::Cover => vec![Claim::Coverable, Claim::NotCoverable],
            Question::Query(queries) => {
                return queries.iter().flat_map(|query| reply(query, known).claims).collect();
            }
        };
        claims.retain(|claim| match claim {
            Claim::BoundedFromAnyValue(part) => {
                known.entails(claim)
                    && known.entails(&Claim::Bounded(*part))
                    && !self.proofs_of(claim).is_empty()
            }
            _ => known.entails(claim),
        });
        claims
    }

    fn proofs_of(&self, claim: &Claim) -> Vec<usize> {
        let members = |part: Part| self.known.quantities().filter(move |&of| is_in(of, part));
        let topics: Vec<Topic> = match claim {
            Claim::Bounded(part) => members(*part).map(Topic::Upper).collect(),
            Claim::BoundedFromAnyValue(part) => members(*part).map(Topic::FromAnyValue).collect(),
            Claim::Unbounded(part) => {
                let witnessed = members(*part).filter(|&of| self.known.lower(of).is_omega());
                witnessed
                    .map(Topic::Lower)
                    .min_by_key(|topic| self.sources.get(topic))
                    .into_iter()
                    .collect()
            }
            Claim::Finite(of) | Claim::AtMost(of, _) => vec![Topic::Upper(*of)],
            Claim::AtLeast(of, _) => vec![Topic::Lower(*of)],
            Claim::AtMostFormula(..) | Claim::AtLeastFormula(..) => {
                formula_topic(claim).into_iter().collect()
            }
            Claim::Coverable => vec![Topic::Covered],
            _ => (0..self.targets).map(Topic::Excluded).collect(),
        };
        topics.iter().filter_map(|topic| self.sources.get(topic).copied()).collect()
    }

    /// The proofs behind claims about queries: all that are still the best at something, but for
    /// invariants if nothing is said from above.
    pub fn proofs_of_replies(&self, claims: &[Claim]) -> Vec<Arc<Proof>> {
        let is_from_below =
            |it: &Claim| matches!(it, Claim::Query(Thesis::Reachable(_)) | Claim::AtLeast(..));
        let is_from_above = !claims.iter().all(is_from_below);
        let is_run = |proof: &Proof| match proof {
            Proof::Query(Argument::Observer(observer)) => observer.is_reached,
            _ => matches!(
                proof,
                Proof::Run(_) | Proof::Schemes(_) | Proof::Query(Argument::Visit(_))
            ),
        };
        let all = self.entries.values().map(|entry| &entry.proof);
        all.filter(|proof| is_from_above || is_run(proof)).cloned().collect()
    }

    /// The proofs that `claims` need, in the order in which they were checked.
    pub fn proofs(&self, claims: &[Claim]) -> Vec<Arc<Proof>> {
        let mut needed: Vec<usize> =
            claims.iter().flat_map(|claim| self.proofs_of(claim)).collect();
        needed.sort_unstable();
        let last_builder = needed.iter().rfind(|id| self.entries[id].proof.builds_on_earlier());
        let wanted = |id: &usize, entry: &Entry| {
            needed.binary_search(id).is_ok() || (entry.pinned && Some(id) < last_builder)
        };
        self.entries
            .iter()
            .filter(|(id, entry)| wanted(id, entry))
            .map(|(_, entry)| entry.proof.clone())
            .collect()
    }
}
