//! Notes on good news about a program that may have a bad reason.
//!
//! Runs end where they fail or where a `-=` blocks, and that can hide a later failure or later
//! growth. Each note is the checked answer to a coverability question of its own, unless the
//! finite data alone keeps runs from an assertion. These questions get little work, so a note may
//! be missing, but none is false.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use pvas_certificate::{Item, Proof, Quantity};
use pvas_formats::harmless;
use pvas_model::{CounterId, Int, Rule, StateId, System, Target, Update};
use pvas_solver::Request;
use rustc_hash::FxHashSet;

use crate::{Answer, Part, Question, Verdict};

/// The work for one kind of note: this much, and so much more for each rule.
const WORK: [u64; 2] = [2_000_000, 80];
/// The work that setting up a question counts for, for each rule.
const SETUP: u64 = 20;
/// The time for one kind of note, should its work take longer than it ought to.
const TIME: Duration = Duration::from_secs(2);
/// The most notes of one kind.
const MOST: usize = 5;

/// Places by their line and their note, each with the states that stand for it.
type Places = BTreeMap<(u32, String), Vec<StateId>>;

impl Answer {
    /// Notes on what may lie behind "bounded" or "not coverable" for a program: an assertion that
    /// no run reaches, a `-=` that can block, or a failure that ends runs. Each begins with its
    /// line, and is safe to print. The search for them is short, so it may miss some, but those
    /// that it gives are proved. The wording may change.
    ///
    /// ```
    /// # use pvas::{Format, Model, Options};
    /// let text = "counter x;\nproc main() {\n  x -= 1;\n  assert false;\n}";
    /// let answer = Model::parse(text, Format::Prog)?.cover(&Options::new())?;
    /// assert_eq!(answer.coverable(), Some(false));
    /// assert_eq!(answer.doubts()[1], "line 4: no run reaches this assertion");
    /// # Ok::<(), pvas::Error>(())
    /// ```
    pub fn doubts(&self) -> Vec<String> {
        let system = self.model.system();
        let Some(map) = self.model.inner.program.as_ref() else { return Vec::new() };
        if !self.is_good_news(map.is_recursive()) {
            return Vec::new();
        }
        let targets = self.outcome.certificate.targets.iter();
        let excluded: FxHashSet<StateId> = targets
            .filter(|target| self.question() == Question::Cover && target.at_least.is_empty())
            .filter_map(|target| target.state)
            .collect();

        let (mut failures, mut assertions) = (Places::new(), Places::new());
        for state in (0..system.states.len()).map(StateId::new) {
            if let Some(failure) = map.failure(state).filter(|_| !excluded.contains(&state)) {
                let note =
                    format!("a run can fail here, and then goes no further: {}", failure.message);
                failures.entry((failure.line, note)).or_default().push(state);
            }
        }
        if failures.is_empty() && !excluded.is_empty() {
            let all = map.assertions();
            for (index, (line, states)) in all.iter().enumerate() {
                let first = all.partition_point(|other| other.0 < *line);
                let which = match all.get(first + 1) {
                    Some(next) if next.0 == *line => {
                        format!("assertion {} of this line", index - first + 1)
                    }
                    _ => "this assertion".into(),
                };
                assertions.insert((*line, format!("no run reaches {which}")), states.clone());
            }
        }
        let (probed, stops) = with_probes(system, &map.decrements(system));

        let kinds =
            [reached(&probed, stops), reached(system, failures), missed(system, assertions)];
        let mut notes: Vec<_> = kinds.into_iter().flatten().collect();
        notes.sort();
        notes.into_iter().map(|(line, note)| format!("line {line}: {}", harmless(&note))).collect()
    }

    /// Whether a target is excluded, or something is bounded that the program's text lets grow.
    fn is_good_news(&self, is_recursive: bool) -> bool {
        let updates = self.model.system().rules.iter().flat_map(|rule| &rule.updates);
        let raised = updates.filter(|it| !it.reset && it.effect.is_positive()).map(|it| it.counter);
        let raised: FxHashSet<CounterId> = raised.collect();
        let is_finite = |of| self.outcome.bound(of).verdict() == Verdict::Bounded;
        let grows = |part| match part {
            Part::Counters => !raised.is_empty(),
            Part::Stack => is_recursive,
            Part::System => is_recursive || !raised.is_empty(),
        };
        match self.question() {
            Question::Cover => self.coverable() == Some(false),
            Question::Bounds => {
                let height = is_recursive.then_some(Quantity::Height);
                raised.iter().copied().map(Quantity::Counter).chain(height).any(is_finite)
            }
            question => (question.parts(self.model.kind()).into_iter())
                .any(|part| self.verdict(part) == Verdict::Bounded && grows(part)),
        }
    }
}

/// The system with a further state beside each of these rules, for the runs in which it blocks.
fn with_probes(system: &System, decrements: &[&Rule]) -> (System, Places) {
    let (mut probed, mut places) = (system.clone(), Places::new());
    for rule in decrements {
        let Update { counter, need, .. } = &rule.updates[0];
        let name = &system.counters[counter.index()].name;
        let note = format!("a run can stop here without failing, since {name} would go below zero");
        let probe = places.entry((rule.line, note)).or_insert_with(|| {
            probed.states.push(String::new());
            vec![StateId::new(probed.states.len() - 1)]
        });
        let limit = Some(need - &Int::ONE);
        let updates = vec![Update { limit, ..Update::plain(*counter, Int::ZERO, Int::ZERO) }];
        probed.rules.push(Rule { from: rule.from, to: probe[0], updates, ..Rule::default() });
    }
    (probed, places)
}

/// Some of the places that a run reaches.
fn reached(system: &System, mut places: Places) -> Vec<(u32, String)> {
    let (mut search, mut found) = (Search::new(system), Vec::new());
    while found.len() < MOST
        && let Some(Found::Run { end, .. }) = search.ask(places.values().flatten())
    {
        found.extend(places.extract_if(.., |_, states| states.contains(&end)).map(|it| it.0));
    }
    found
}

/// Some of the places that no run reaches.
fn missed(system: &System, places: Places) -> Vec<(u32, String)> {
    let mut search = Search::new(system);
    let (mut found, open): (Places, Places) = places.into_iter().partition(|it| it.1.is_empty());
    let mut groups = vec![open];
    while let Some(mut group) = groups.pop() {
        match search.ask(group.values().flatten()) {
            Some(Found::Nothing) => found.append(&mut group),
            Some(Found::Run { passed, .. }) => {
                group.retain(|_, states| !states.iter().any(|state| passed.contains(state)));
                groups.push(group);
            }
            // One place that is hard to decide need not hide the others.
            None if group.len() > 1 && search.work > 0 => {
                let middle = group.keys().nth(group.len() / 2).cloned().unwrap_or_default();
                groups.extend([group.split_off(&middle), group]);
            }
            None => {}
        }
    }
    found.into_keys().take(MOST).collect()
}

/// Questions about one system that share their work and their time.
struct Search<'a> {
    system: &'a System,
    work: u64,
    began: Instant,
}

enum Found {
    Nothing,
    Run { end: StateId, passed: FxHashSet<StateId> },
}

impl Search<'_> {
    fn new(system: &System) -> Search<'_> {
        let work = WORK[0] + WORK[1] * system.rules.len() as u64;
        Search { system, work, began: Instant::now() }
    }

    /// Whether a run gets to one of these states, if half of the remaining work tells.
    fn ask<'s>(&mut self, states: impl Iterator<Item = &'s StateId>) -> Option<Found> {
        let mut request = Request::new(pvas_solver::Question::Cover);
        request.targets = states.map(|state| Target::new(Some(*state), Vec::new())).collect();
        let time = TIME.checked_sub(self.began.elapsed());
        self.work =
            time.map_or(0, |_| self.work.saturating_sub(SETUP * self.system.rules.len() as u64));
        if request.targets.is_empty() || self.work == 0 {
            return None;
        }
        (request.limits.work, request.limits.time) = (Some(self.work / 2), time);
        let analysis = pvas_solver::Analysis::new(self.system, request).ok()?;
        let pvas_solver::Outcome { known, certificate, .. } = analysis.run();
        self.work = self.work.saturating_sub(analysis.progress().work);
        if !known.is_coverable()? {
            return Some(Found::Nothing);
        }
        let end = certificate.targets[known.covered()?].state?;
        let mut passed = FxHashSet::from_iter([end]);
        for proof in &certificate.proofs {
            let Proof::Run(run) = &**proof else { continue };
            for item in run.nodes.iter().flat_map(|node| node.items()) {
                if let Item::Edge(edge) = item {
                    passed.insert(analysis.machine().edge(edge).from);
                }
            }
        }
        Some(Found::Run { end, passed })
    }
}
