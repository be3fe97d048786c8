//! The run behind "coverable", with its loops still folded.

use pvas_certificate::{Aim, Item, Node, NodeId};
use pvas_model::{CounterId, Int, Machine, Target, Value};
use pvas_runs::Source;
use rustc_hash::FxHashSet;

use crate::failure::Failure;
use crate::formula::form;
use crate::listing::{Columns, Entry};
use crate::names::Names;
use crate::outcome::Outcome;
use crate::text::counted;

/// The deepest that repetitions nest in a [`Witness`]; a deeper run is cut there.
const MAX_NESTING: usize = 24;
/// The rows that the listing of a program may have for each step that is asked for.
const ROWS_OF_A_STEP: usize = 2;

/// A run that reaches a target.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Witness {
    /// The initial value that the run picks for each `>=` counter, by the counter's unique name.
    pub initial: Vec<(String, Value)>,
    /// The steps, or the first of them.
    pub steps: Vec<Step>,
    /// Whether the run goes on after the last of the steps.
    pub is_cut: bool,
    /// The number of steps with every repetition unrolled, if counts for all of them were found.
    pub length: Option<Int>,
    /// Each counter's last value, by its unique name; empty where `length` is unknown.
    pub last: Vec<(String, Value)>,
    /// For a program, what fails at the end.
    pub failure: Option<Failure>,
    /// For a program, the source lines that run, with their values.
    pub(crate) listing: Vec<Entry>,
    /// Sentences on where the run begins and ends.
    pub(crate) headline: Vec<String>,
}

/// A part of a [`Witness`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// One rule fires.
    #[non_exhaustive]
    Fire {
        /// The rule's position among the model's rules or transitions, counted from 0.
        rule: usize,
        /// Its line in the source, if it has one; in a program, each line that it passes.
        lines: Vec<u32>,
        /// The step in the model's names, safe to print.
        text: String,
    },
    /// Some steps repeat.
    #[non_exhaustive]
    Repeat {
        /// How often; ω stands for any count that is large enough.
        times: Value,
        /// One round.
        steps: Vec<Step>,
        /// The name of the round's number, counted from 0, if a count among the steps uses it.
        round: Option<String>,
    },
    /// Some steps repeat, as often as the rounds around them say.
    #[non_exhaustive]
    Vary {
        /// How often, as a formula over the numbers of those rounds, such as `2*i + 1`.
        times: String,
        /// One round.
        steps: Vec<Step>,
        /// As in [`Repeat`](Step::Repeat).
        round: Option<String>,
    },
}

impl Witness {
    /// For a program, the source lines that run, with their values. Loops are folded.
    #[doc(hidden)]
    pub fn listing(&self) -> &[Entry] {
        &self.listing
    }

    /// The run in text.
    pub(crate) fn lines(&self) -> Vec<String> {
        let mut lines = self.headline.clone();
        if let Some(last) =
            lines.last_mut().filter(|_| self.failure.is_some() && !self.steps.is_empty())
        {
            last.push(':');
        }
        if !self.listing.is_empty() {
            let columns = Columns::of(&self.listing);
            lines.extend(self.listing.iter().map(|entry| format!("  {}", columns.row(entry))));
            return lines;
        }
        list(&self.steps, "  ", &mut lines);
        if self.is_cut {
            lines.push("  … (the run goes on; `pvas run` unrolls its certificate)".into());
        }
        lines
    }
}

fn list(steps: &[Step], indent: &str, lines: &mut Vec<String>) {
    for step in steps {
        let (times, steps, round) = match step {
            Step::Fire { text, .. } => {
                lines.push(format!("{indent}{text}"));
                continue;
            }
            Step::Repeat { times, steps, round } => (
                times.finite().map_or("often enough".into(), |n| format!("{n} times")),
                steps,
                round,
            ),
            Step::Vary { times, steps, round } => (format!("{times} times"), steps, round),
        };
        if let [Step::Fire { text, .. }] = &steps[..] {
            lines.push(format!("{indent}{text}  ({times})"));
            continue;
        }
        let round = round.as_ref().map_or(String::new(), |name| format!(", for {name} = 0, 1, …"));
        lines.push(format!("{indent}repeat {times}{round}:"));
        list(steps, &format!("{indent}  "), lines);
    }
}

/// Lists the steps of a run until there is no room for more.
struct Lister<'a, 'm> {
    nodes: &'a [Node],
    real: Option<&'a pvas_runs::Witness<'a>>,
    machine: &'a Machine,
    names: &'a Names<'m>,
    room: usize,
    is_cut: bool,
    /// The depths of the rounds whose numbers a count has used.
    used: FxHashSet<usize>,
}

enum Task<'a> {
    Item(Item),
    Repeat(NodeId, &'a [Item], &'a Value),
}

/// The name of the number of a round within so many others.
fn round_name(depth: usize) -> String {
    ["i", "j", "k"].get(depth).map_or_else(|| format!("i{}", depth + 1), |&name| name.into())
}

impl<'a> Lister<'a, '_> {
    /// The steps of `items`, which lie in `depth` rounds, of which `nesting` are listed as such.
    fn steps(&mut self, items: &'a [Item], depth: usize, nesting: usize) -> Vec<Step> {
        let tasks =
            |items: &'a [Item], depth| items.iter().rev().map(move |&it| (Task::Item(it), depth));
        let mut pending: Vec<_> = tasks(items, depth).collect();
        let mut steps = Vec::new();
        while let Some((task, depth)) = pending.pop().filter(|_| !self.is_cut) {
            match task {
                Task::Item(Item::Edge(edge)) => {
                    let Some(id) = self.machine.rule(edge).filter(|_| self.spend()) else {
                        continue;
                    };
                    let lines = self.names.lines_of(id);
                    steps.push(Step::Fire { rule: id.index(), lines, text: self.names.step(id) });
                }
                Task::Item(Item::Node(node)) => match &self.nodes[node.index()] {
                    Node::Seq(items) => pending.extend(tasks(items, depth)),
                    Node::Loop { down, body, up, times } => {
                        pending.push((Task::Repeat(node, up, times), depth));
                        pending.extend(tasks(body, depth));
                        pending.push((Task::Repeat(node, down, times), depth));
                    }
                },
                Task::Repeat(_, [], _) => {}
                Task::Repeat(node, items, times) => match self.real.and_then(|it| it.varying(node))
                {
                    None if *times == Value::ONE => pending.extend(tasks(items, depth + 1)),
                    _ if nesting == MAX_NESTING => self.is_cut = true,
                    varying => {
                        let inner = self.steps(items, depth + 1, nesting + 1);
                        let round = self.used.remove(&depth).then(|| round_name(depth));
                        self.used.extend(varying.iter().flat_map(|it| it.terms()).map(|it| it.0));
                        steps.extend((!inner.is_empty()).then(|| match varying {
                            Some(times) => {
                                Step::Vary { times: form(times, &round_name), steps: inner, round }
                            }
                            None => Step::Repeat { times: times.clone(), steps: inner, round },
                        }));
                    }
                },
            }
        }
        steps
    }

    fn spend(&mut self) -> bool {
        self.is_cut = self.room == 0;
        self.room = self.room.saturating_sub(1);
        !self.is_cut
    }
}

/// What is said of the end of a run.
pub(crate) struct Arrival<'a> {
    /// What the run does, such as "reaches the target".
    pub text: String,
    /// Of many counters, only these are worth a line.
    pub is_notable: &'a dyn Fn(CounterId, &Value) -> bool,
}

impl Outcome {
    /// The run behind a "coverable", cut after `most` steps. A repeated step counts once.
    pub fn witness(&self, most: usize) -> Option<Witness> {
        let covered = self.known.covered()?;
        let target = &self.certificate.targets[covered];
        let mut sources = self.certificate.proofs.iter().filter_map(|proof| Source::of(proof));
        let scheme =
            sources.find(|it| matches!(it, Source::Schemes(it) if it.aim == Aim::Target(covered)));
        let source = scheme.or(self.runs().next().map(Source::Run))?;
        let text = self.names().arrival(&self.certificate.targets, Some(target));
        let is_notable = &|id, _: &Value| target.at_least.iter().any(|bound| bound.0 == id);
        self.witness_of(source, std::slice::from_ref(target), &Arrival { text, is_notable }, most)
    }

    pub(crate) fn witness_of(
        &self,
        source: Source<'_>,
        targets: &[Target],
        arrival: &Arrival<'_>,
        most: usize,
    ) -> Option<Witness> {
        let (machine, names) = (&self.machine(), &self.names());
        let run = if let Source::Run(run) = source { Some(run) } else { None };
        let real = pvas_runs::Witness::new(names.system, source, &Int::ONE, targets).ok();
        let end = real.as_ref().map(pvas_runs::Witness::end);
        let finite = |values: &[Int]| values.iter().cloned().map(Value::Finite).collect::<Vec<_>>();
        let first = real.as_ref().map(|real| finite(real.initial()));
        let first = first.or_else(|| run?.initial_values(machine).ok())?;
        let open = names.counters().filter(|id| names.system.counters[id.index()].open);
        let initial: Vec<_> = open.map(|id| (id, first[id.index()].clone())).collect();
        let last = end.as_ref().map(|end| finite(&end.configuration.counters));
        let last: Vec<_> = (0..).map(CounterId).zip(last.unwrap_or_default()).collect();
        let length = real.as_ref().map(pvas_runs::Witness::length);
        let failure = (|| Failure::of(names.program?, real.as_ref()?, end.as_ref()?))();

        let notable = last.iter().filter(|(id, it)| {
            last.len() <= 6 || failure.is_some() || (arrival.is_notable)(*id, it)
        });
        let values = names.values(notable.cloned());
        let a_run =
            length.as_ref().map_or("a run".into(), |n| format!("a run of {}", counted(n, "step")));
        let mut headline = match &failure {
            Some(failure) => {
                [failure.lines(names, values), vec![format!("after {a_run}")]].concat()
            }
            None => {
                let ending = (!values.is_empty()).then(|| format!("it ends with {values}"));
                [format!("{a_run} {}", arrival.text)].into_iter().chain(ending).collect()
            }
        };
        if !initial.is_empty() {
            headline.insert(1, format!("it starts with {}", names.values(initial.clone())));
        }

        let nodes = real.as_ref().map(pvas_runs::Witness::nodes).or(run.map(|it| &it.nodes[..]))?;
        let root = nodes.len().checked_sub(1).map(|last| Item::Node(NodeId::new(last)));
        let (real, used) = (real.as_ref(), FxHashSet::default());
        let mut lister = Lister { nodes, real, machine, names, room: most, is_cut: false, used };
        let steps = lister.steps(root.as_slice(), 0, 0);
        let keyed = |values: Vec<(CounterId, Value)>| {
            let shown = values.into_iter().filter(|(id, _)| names.is_shown(*id));
            shown.map(|(id, it)| (names.system.counters[id.index()].name.clone(), it)).collect()
        };
        let (initial, last, is_cut) = (keyed(initial), keyed(last), lister.is_cut);
        let rows = most.saturating_mul(ROWS_OF_A_STEP);
        let listing = real.map_or(Vec::new(), |it| names.listing(it, None, None, rows));
        Some(Witness { initial, steps, is_cut, length, last, failure, listing, headline })
    }
}
