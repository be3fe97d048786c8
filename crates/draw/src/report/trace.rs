//! The data behind the plot: a witness as rows, for each number of rounds on the slider.
//!
//! The page does no arithmetic on the model. Every value is computed here and sent as a decimal
//! string, through a table in which each string stands once. `report.js` documents the fields.

use std::collections::BTreeMap;

use pvas_model::{CounterId, Int, RuleId};
use pvas_runs::Stretch;
use pvas_runs::{Walker, Witness};
use pvas_words::Names;
use pvas_words::text::clip;
use rustc_hash::FxHashMap;
use serde::Serialize;

/// The most rows of a trace, and of one whose numbers have thousands of digits.
const ROWS: u64 = 320;
const ROWS_OF_GIANTS: u64 = 48;
const GIANT_BITS: u64 = 2000;
/// Up to this many rows, a single step is wide enough to see.
const EVEN_ROWS: u64 = 60;
const STACK_SYMBOLS: usize = 8;
const TEXT_WIDTH: usize = 160;

#[derive(Default)]
pub(super) struct Strings {
    numbers: FxHashMap<String, usize>,
    /// Their length together.
    pub bytes: usize,
}

impl Strings {
    fn number(&mut self, text: String) -> usize {
        let next = self.numbers.len();
        *self.numbers.entry(text).or_insert_with_key(|text| {
            self.bytes += text.len();
            next
        })
    }

    pub fn into_list(self) -> Vec<String> {
        let mut all: Vec<(usize, String)> =
            self.numbers.into_iter().map(|it| (it.1, it.0)).collect();
        all.sort_unstable();
        all.into_iter().map(|(_, text)| text).collect()
    }
}

/// Its place from 0 to 1, the rule that led to it, and its strings: the step, the part, the state,
/// the stack, and the value of each series.
#[derive(Serialize)]
struct Row(f32, Option<u32>, Vec<usize>);

#[derive(Serialize)]
pub(super) struct Trace {
    rounds: String,
    rows: Vec<Row>,
    /// Whether every step has a row.
    whole: bool,
    /// Whether every step is as wide as every other.
    even: bool,
    /// The row at which the last pump begins.
    pump: usize,
    /// The value of each series after that pump's u, and after its v; without one, at the end.
    tops: [Vec<usize>; 2],
}

/// What is said of each rule that has a row: its text, and its lines.
pub(super) type RuleTexts = BTreeMap<u32, (String, Vec<u32>)>;

pub(super) struct Tracer<'a, 'm> {
    pub names: &'a Names<'m>,
    /// The counters that are followed. The height comes after them, if there is a stack.
    pub counters: &'a [CounterId],
    pub has_stack: bool,
    pub strings: &'a mut Strings,
    pub rules: RuleTexts,
}

/// `part / whole`, for numbers of any size.
fn ratio(part: &Int, whole: &Int) -> f64 {
    const SCALE: i32 = 100_000;
    (part * Int::from(SCALE)).div_floor(whole).to_f64() / f64::from(SCALE)
}

/// The steps of a stretch that get a row, counted from 1: all, or both ends and evenly many between.
fn samples(stretch: &Stretch) -> Vec<Int> {
    if stretch.is_whole() {
        return (1..=stretch.rows).map(Int::from).collect();
    }
    let (head, tail) = stretch.ends(stretch.rows / 3);
    let between = (stretch.rows - head - tail).max(1);
    let gap = &stretch.length - Int::from(head + tail);
    let spread = |at: u64| (&gap * Int::from(at)).div_floor(&between.into()) + Int::from(head);
    let last = (0..tail).rev().map(|back| &stretch.length - Int::from(back));
    (1..=head).map(Int::from).chain((1..=between).map(spread)).chain(last).collect()
}

impl Tracer<'_, '_> {
    fn values(&mut self, walker: &Walker) -> Vec<usize> {
        let values = self.counters.iter().map(|id| &walker.counters()[id.index()]);
        let values = values.chain(self.has_stack.then(|| walker.height()));
        values.map(|value| self.strings.number(value.to_string())).collect()
    }

    fn row(&mut self, witness: &Witness, walker: &Walker, x: f64, rule: Option<RuleId>) -> Row {
        let names = self.names;
        let phase = rule.and_then(|_| witness.phase(&(walker.position() - Int::ONE)));
        let part = phase.map_or(String::new(), |phase| phase.to_string());
        let state = if names.is_net() { String::new() } else { names.state(walker.state()) };
        let stack = names.stack(&walker.top(STACK_SYMBOLS), walker.height());
        let texts = [
            walker.position().to_string(),
            part,
            clip(&state, TEXT_WIDTH),
            clip(&stack, 3 * TEXT_WIDTH),
        ];
        let mut cells = texts.map(|text| self.strings.number(text)).to_vec();
        cells.append(&mut self.values(walker));
        if let Some(rule) = rule {
            let describe = || (clip(&names.rule(rule), TEXT_WIDTH), names.lines_of(rule));
            self.rules.entry(rule.0).or_insert_with(describe);
        }
        Row(x as f32, rule.map(|rule| rule.0), cells)
    }

    /// The rows of `witness`, for which so many rounds were asked. Each stretch is to scale within itself.
    pub fn trace(&mut self, witness: &Witness, asked: usize) -> Trace {
        let (end, length) = (witness.end().configuration.counters, witness.length());
        let numbers = end.iter().chain(witness.initial()).chain([&length]);
        let giant = numbers.map(Int::bits).any(|bits| bits > GIANT_BITS);
        let stretches = witness.stretches(if giant { ROWS_OF_GIANTS } else { ROWS });
        let whole = stretches.iter().all(Stretch::is_whole);
        // A stretch is as wide as it has rows, but beside long ones it must not shrink to nothing.
        let all_rows: u64 = stretches.iter().map(|stretch| stretch.rows).sum();
        let least = if all_rows > EVEN_ROWS { all_rows / 4 / stretches.len() as u64 } else { 1 };
        let width = |stretch: &Stretch| stretch.rows.max(least) as f64;
        let even = stretches.len() == 1 || whole && stretches.iter().all(|it| it.rows >= least);
        let total: f64 = stretches.iter().map(width).sum();
        let mut walker = witness.walk();
        let mut rows = vec![self.row(witness, &walker, 0.0, None)];
        let (mut left, mut pump) = (0.0, 0);
        let [start, middle, _, end] = match witness.pumps().last() {
            Some(pump) => pump.borders(),
            None => [Int::ZERO, length.clone(), Int::ZERO, length.clone()],
        };
        for stretch in &stretches {
            for step in samples(stretch) {
                walker.jump_to(&(&stretch.start + &step - Int::ONE));
                let rule = walker.next();
                let x = (left + width(stretch) * ratio(&step, &stretch.length)) / total;
                pump += usize::from(*walker.position() <= start);
                rows.push(self.row(witness, &walker, x, rule));
            }
            left += width(stretch);
        }
        let mut walker = witness.walk();
        let tops = [middle, end].map(|position| {
            walker.jump_to(&position);
            self.values(&walker)
        });
        Trace {
            pump,
            tops,
            rounds: witness
                .pumps()
                .last()
                .map_or(asked.to_string(), |pump| pump.rounds.to_string()),
            rows,
            whole,
            even,
        }
    }
}
