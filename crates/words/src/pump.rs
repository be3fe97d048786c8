//! Why something is unbounded: the loops of a run that repeat as often as one likes.

use pvas_certificate::{Evaluator, Item, Node, NodeId, Part, Quantity, Run, Transfer};
use pvas_model::{CounterId, Int, Machine, RuleId, StackOp};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::listing::Columns;
use crate::names::Names;
use crate::outcome::{Outcome, flow_tree};
use crate::text::list;

/// The most rows of a program's run on the way to a pump, and in one half of its round.
const ROWS_BEFORE: usize = 12;
const ROWS_OF_A_ROUND: usize = 24;

/// A loop that repeats ω times.
struct Pump<'a> {
    run: &'a Run,
    node: NodeId,
    down: Vec<RuleId>,
    up: Vec<RuleId>,
    /// What each round of the first half leaves on the stack, if anything.
    calls: bool,
    /// Whether the stack grows on the way back, too.
    late_calls: bool,
    /// What a round adds to each counter that it makes unbounded, and where.
    gains: Vec<(CounterId, Int, Half)>,
    /// What a round takes from the counters that must be filled first.
    costs: Vec<(CounterId, Int)>,
}

/// The part of a round in which a counter gains.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Half {
    Down,
    Up,
    Both,
}

/// The pumps of an answer's runs.
pub(crate) struct Pumps<'a> {
    outcome: &'a Outcome,
    names: Names<'a>,
    machine: Machine,
    pumps: Vec<Pump<'a>>,
    /// For each unbounded quantity, the first pump that makes it so.
    first: FxHashMap<Quantity, usize>,
}

/// The rules and nodes under some items, each once, in the order in which a run first meets them.
fn visit(run: &Run, items: &[Item]) -> impl Iterator<Item = Item> {
    let mut pending: Vec<Item> = items.iter().rev().copied().collect();
    let mut seen = FxHashSet::default();
    std::iter::from_fn(move || {
        let item = std::iter::from_fn(|| pending.pop()).find(|&item| seen.insert(item))?;
        if let Item::Node(node) = item {
            pending.extend(run.nodes[node.index()].items().rev());
        }
        Some(item)
    })
}

fn root(run: &Run) -> Vec<Item> {
    run.nodes.len().checked_sub(1).map(|last| Item::Node(NodeId::new(last))).into_iter().collect()
}

fn rules(machine: &Machine, items: impl Iterator<Item = Item>) -> Vec<RuleId> {
    let rule = |item| match item {
        Item::Edge(edge) => machine.rule(edge),
        Item::Node(_) => None,
    };
    items.filter_map(rule).collect()
}

impl<'a> Pump<'a> {
    fn new(
        outcome: &Outcome,
        machine: &Machine,
        evaluator: &mut Evaluator<'_>,
        run: &'a Run,
        node: NodeId,
    ) -> Option<Pump<'a>> {
        let Node::Loop { down, up, times, .. } = &run.nodes[node.index()] else { return None };
        if !times.is_omega() {
            return None;
        }
        let mut halves: FxHashMap<CounterId, [Transfer; 2]> = FxHashMap::default();
        for (half, items) in [down, up].into_iter().enumerate() {
            for (counter, transfer) in evaluator.transfers(items).ok()? {
                halves.entry(counter).or_insert([Transfer::IDENTITY; 2])[half] = transfer;
            }
        }
        let (mut gains, mut costs) = (Vec::new(), Vec::new());
        for (counter, [down, up]) in halves {
            // A half that resets the counter, or holds a pump of its own, has no fixed effect.
            let effect = |half: &Transfer| match half.reset {
                None => half.effect.finite().cloned().unwrap_or_default(),
                Some(_) => Int::ZERO,
            };
            let (down, up) = (effect(&down), effect(&up));
            let total = &down + &up;
            if down.is_negative() || total.is_negative() && !down.is_positive() {
                costs.push((counter, -down.clone().min(total.clone())));
            }
            let gain = match () {
                () if up.is_zero() => (down, Half::Down),
                () if down.is_zero() => (up, Half::Up),
                () if total.is_positive() || outcome.certificate.final_values => {
                    (total, Half::Both)
                }
                () => (down, Half::Down),
            };
            let unbounded = outcome.known.lower(Quantity::Counter(counter)).is_omega();
            if gain.0.is_positive() && unbounded {
                gains.push((counter, gain.0, gain.1));
            }
        }
        gains.sort_by_key(|gain| gain.0);
        costs.sort();
        let rises = |items: &[Item]| {
            let rise = |&item: &Item| match item {
                Item::Node(node) => i64::from(!evaluator.summary(node).level),
                Item::Edge(edge) => match machine.edge(edge).op {
                    StackOp::Push(_) => 1,
                    StackOp::Pop(_) => -1,
                    StackOp::Keep => 0,
                },
            };
            items.iter().map(rise).sum::<i64>() > 0
        };
        Some(Pump {
            run,
            node,
            calls: rises(down),
            late_calls: rises(up),
            down: rules(machine, visit(run, down)),
            up: rules(machine, visit(run, up)),
            gains,
            costs,
        })
    }

    fn quantities(&self) -> impl Iterator<Item = Quantity> {
        let height = (self.calls || self.late_calls).then_some(Quantity::Height);
        self.gains.iter().map(|gain| Quantity::Counter(gain.0)).chain(height)
    }
}

impl<'a> Pumps<'a> {
    pub fn new(outcome: &'a Outcome) -> Pumps<'a> {
        let machine = outcome.machine();
        let (mut pumps, mut first) = (Vec::new(), FxHashMap::default());
        let endless = |node: &Node| matches!(node, Node::Loop { times, .. } if times.is_omega());
        for run in outcome.runs().filter(|run| run.nodes.iter().any(endless)) {
            let Ok(mut evaluator) = Evaluator::of(&machine, &run.nodes) else { continue };
            for item in visit(run, &root(run)) {
                let Item::Node(node) = item else { continue };
                if let Some(pump) = Pump::new(outcome, &machine, &mut evaluator, run, node) {
                    for quantity in pump.quantities() {
                        first.entry(quantity).or_insert(pumps.len());
                    }
                    pumps.push(pump);
                }
            }
        }
        Pumps { outcome, names: outcome.names(), machine, pumps, first }
    }

    /// One line on why a quantity is unbounded.
    pub fn cause(&self, quantity: Quantity) -> Option<String> {
        let pump = self.first.get(&quantity).map(|&index| &self.pumps[index]);
        let cause = match quantity {
            Quantity::Height => pump.map(|pump| self.recursion(pump)),
            Quantity::Counter(id) if self.starts_anywhere(id) => {
                Some(format!("{} may start at any value", self.names.counter(id)))
            }
            Quantity::Counter(id) => pump.and_then(|pump| self.growth(pump, |other| other == id)),
        };
        cause.or_else(|| self.outcome.scheme(&self.names, &self.machine, quantity))
    }

    /// Why a part is unbounded: the cause, how a run gets there, and what pays for it.
    pub fn explain(&self, part: Part) -> Vec<String> {
        let counters = self.names.counters().filter(|_| part != Part::Stack);
        let height = (part != Part::Counters).then_some(Quantity::Height);
        let quantities: Vec<Quantity> = counters.map(Quantity::Counter).chain(height).collect();
        let pumped = quantities.iter().filter_map(|of| Some((*self.first.get(of)?, *of)));
        let Some((index, quantity)) = pumped.min() else {
            return quantities.iter().find_map(|&of| self.cause(of)).into_iter().collect();
        };
        let pump = &self.pumps[index];
        let mut lines = Vec::new();
        if quantity == Quantity::Height {
            lines.push(self.recursion(pump));
        } else {
            lines.extend(self.growth(pump, |id| self.names.is_shown(id)));
            if pump.gains[0].2 == Half::Up {
                lines.push(format!("each return ends a call through {}", self.route(&pump.down)));
            }
        }
        let costs = pump.costs.iter().filter(|(id, _)| self.names.is_shown(*id));
        lines.extend(costs.take(3).map(|(id, cost)| self.fuel(pump, *id, cost)));
        if let Some(listing) = self.listing(pump, quantity) {
            return [lines, listing].concat();
        }
        let start = root(pump.run);
        let before = visit(pump.run, &start).take_while(|&item| item != Item::Node(pump.node));
        let mut lead = rules(&self.machine, before);
        // A run often makes a round or two before the pump proper.
        let repeated: FxHashSet<&RuleId> = pump.down.iter().collect();
        while lead.pop_if(|rule| repeated.contains(rule)).is_some() {}
        let lead = self.names.route(&lead);
        lines.extend(lead.map(|lead| format!("a run gets there through {lead}")));
        if self.names.model.grammar.is_some() {
            let tree = flow_tree(self.names.model, &self.outcome.certificate);
            lines.extend(tree.ok().map(|tree| tree.to_string()));
        }
        lines
    }

    fn starts_anywhere(&self, id: CounterId) -> bool {
        self.names.system.counters[id.index()].open && !self.outcome.certificate.final_values
    }

    fn route(&self, rules: &[RuleId]) -> String {
        self.names.route(rules).unwrap_or_else(|| "unnamed rules".into())
    }

    /// What the wanted counters gain, as far as they gain in the same half as the first.
    fn growth(&self, pump: &Pump<'_>, wanted: impl Fn(CounterId) -> bool) -> Option<String> {
        let mut gains = pump.gains.iter().filter(|gain| wanted(gain.0));
        let (first, amount, half) = gains.next()?;
        let others = gains.filter(|gain| gain.2 == *half);
        let others =
            others.map(|(id, amount, _)| format!("{} by {amount}", self.names.counter(*id)));
        let first = format!("{} grows by {amount}", self.names.counter(*first));
        let (down, up) = (|| self.route(&pump.down), || self.route(&pump.up));
        let place = match half {
            Half::Down if pump.calls => format!("call through {}", down()),
            Half::Down => format!("round of {}", down()),
            Half::Up => format!("return through {}", up()),
            Half::Both => format!("call through {} with its return through {}", down(), up()),
        };
        Some(format!("{} on each {place}", list([first].into_iter().chain(others), 3)))
    }

    fn recursion(&self, pump: &Pump<'_>) -> String {
        let route = self.route(if pump.calls { &pump.down } else { &pump.up });
        let price =
            if pump.costs.is_empty() { "at no cost" } else { "as often as they are paid for" };
        format!("the calls through {route} can repeat {price}")
    }

    /// Where the counter that a pump drains gets its value.
    fn fuel(&self, pump: &Pump<'_>, id: CounterId, cost: &Int) -> String {
        let earlier = self.pumps.iter().take_while(|other| !std::ptr::eq(*other, pump));
        let mut fillers = earlier.filter(|other| std::ptr::eq(other.run, pump.run));
        let filler = fillers.find_map(|other| {
            let (.., half) = other.gains.iter().find(|gain| gain.0 == id)?;
            Some(self.route(if *half == Half::Down { &other.down } else { &other.up }))
        });
        let source = match filler {
            Some(route) => format!("an earlier loop through {route} fills"),
            None if self.names.system.counters[id.index()].open => "may start at any value".into(),
            None => "is filled beforehand".into(),
        };
        format!("each round takes {cost} from {}, which {source}", self.names.counter(id))
    }

    /// For a program, the source lines that lead to the pump, and those of its first round.
    fn listing(&self, pump: &Pump<'_>, quantity: Quantity) -> Option<Vec<String>> {
        let names = &self.names;
        names.program?;
        let run = pvas_runs::Witness::new(names.system, pump.run, &Int::ONE, &[]).ok()?;
        // To find counts, shared nodes may have been copied, and then the pump has another number.
        let is_kept = |(own, new): (&Node, &Node)| own.items().eq(new.items());
        let found =
            run.first(pump.node).filter(|_| pump.run.nodes.iter().zip(run.nodes()).all(is_kept))?;
        let ([start, _, back, _], [down, _, up]) = (found.borders(), &found.lengths);
        let round =
            |from, length| names.listing(&run, Some(from), Some(&(from + length)), ROWS_OF_A_ROUND);
        let mut parts = vec![
            ("a run gets there:", names.listing(&run, None, Some(&start), ROWS_BEFORE)),
            ("then this can repeat:", round(&start, down)),
        ];
        if quantity != Quantity::Height || !pump.calls {
            let title =
                if down.is_zero() { "later this can repeat:" } else { "and later this, as often:" };
            parts.push((title, round(&back, up)));
        }
        parts.retain(|part| !part.1.is_empty());
        let columns = Columns::of(parts.iter().flat_map(|part| &part.1));
        let mut lines = Vec::new();
        for (title, entries) in &parts {
            lines.push(
                if lines.is_empty() { title.trim_start_matches("then ") } else { title }.into(),
            );
            lines.extend(entries.iter().map(|entry| format!("  {}", columns.row(entry))));
        }
        Some(lines)
    }
}
