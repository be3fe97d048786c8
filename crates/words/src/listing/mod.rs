//! A run of a program as its source lines, with the values that they store.
//!
//! Every value is that of the run itself. What is left out is always marked by a gap.

mod fold;

use pvas_model::Int;
use pvas_program::{Effect, Line, Tracer};
use pvas_runs::{Walker, Witness};

use crate::names::Names;
use crate::text::{brief, clip, counted, list, plain, width};

/// A stretch of more steps than this passes the middle rounds of its loops without a look.
const FOLLOWED_STEPS: u32 = 2000;
/// After so many steps and lines together, only so many of the last steps are followed.
const EFFORTS: [(usize, u32); 2] = [(50_000, 60), (400_000, 1)];
/// The most levels of calls that indentation shows.
const MOST_INDENTS: u32 = 8;
/// The widest source line with which values are aligned, and the widest that is shown.
const ALIGNED_WIDTH: usize = 52;
const SOURCE_WIDTH: usize = 72;
const MOST_VALUES: usize = 8;

/// A row of a program's run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entry {
    /// The line that runs, or nothing for a gap.
    pub line: Option<u32>,
    /// The call depth; for a gap, that at its end.
    pub depth: Int,
    /// The step in which the row begins.
    pub step: Int,
    /// The line's code, or what the gap leaves out. It is safe to print.
    pub text: String,
    /// What happens, in order; for a gap, the last values of the counters and globals it changes.
    pub effects: Vec<Effect>,
}

impl Entry {
    /// A row for steps that are left out.
    pub fn gap(what: &str, depth: Int, step: Int, effects: Vec<Effect>) -> Entry {
        Entry { line: None, depth, step, text: format!("… {what}"), effects }
    }

    /// The text, indented by its call depth. A deep row says its depth instead.
    pub fn indented(&self) -> String {
        match self.depth.to_i64().filter(|depth| *depth <= MOST_INDENTS.into()) {
            Some(depth) => format!("{}{}", "  ".repeat(depth.unsigned_abs() as usize), self.text),
            None => {
                let mark = format!("(depth {})", brief(&self.depth));
                format!("{mark:0$} {1}", 2 * MOST_INDENTS as usize + 1, self.text)
            }
        }
    }

    /// The effects in words that are safe to print, such as `x = 2, returns true`.
    pub fn values(&self) -> String {
        let say = |effect: &Effect| match effect {
            Effect::Global(name, value) | Effect::Local(name, value) => {
                format!("{} = {}", plain(name), plain(value))
            }
            Effect::Result(value) => format!("returns {}", plain(value)),
            Effect::Task => "the task starts".into(),
            Effect::Next => "comes next".into(),
            Effect::Failure => "fails".into(),
        };
        match self.effects.split_last() {
            Some((last, others)) if others.len() > MOST_VALUES => {
                format!("{}, {}", list(others.iter().map(say), MOST_VALUES - 1), say(last))
            }
            _ => list(self.effects.iter().map(say), MOST_VALUES + 1),
        }
    }
}

/// The widths of the columns in which entries are written.
#[derive(Clone, Copy, Debug, Default)]
pub struct Columns {
    number: usize,
    source: usize,
}

impl Columns {
    /// Makes room for `entry`.
    pub fn fit(&mut self, entry: &Entry) {
        self.number = self.number.max(entry.line.map_or(0, |line| line.to_string().len()));
        let own = width(&entry.indented());
        if !entry.effects.is_empty() && own <= ALIGNED_WIDTH {
            self.source = self.source.max(own);
        }
    }

    /// `entry` as a line of text.
    pub fn row(&self, entry: &Entry) -> String {
        let number = entry.line.map_or(String::new(), |line| line.to_string());
        let source = entry.indented();
        let gap = " ".repeat(self.source.saturating_sub(width(&source)));
        let row = format!("{number:>0$} | {source}{gap}   {1}", self.number, entry.values());
        row.trim_end().into()
    }

    /// Columns in which all of `entries` are aligned.
    pub(crate) fn of<'a>(entries: impl IntoIterator<Item = &'a Entry>) -> Columns {
        let mut columns = Columns::default();
        entries.into_iter().for_each(|entry| columns.fit(entry));
        columns
    }
}

impl Names<'_> {
    /// The entries of some lines of a run. If those are more than `most`, their loops are folded.
    pub fn entries(&self, lines: impl IntoIterator<Item = Line>, most: usize) -> Vec<Entry> {
        let entries: Vec<Entry> = lines.into_iter().map(bare).collect();
        self.with_code(if entries.len() > most { fold::fold(entries) } else { entries })
    }

    fn with_code(&self, mut entries: Vec<Entry>) -> Vec<Entry> {
        for entry in &mut entries {
            if let Some(line) = entry.line {
                let code = self.statement(line);
                let code = &code[..code.floor_char_boundary(8 * SOURCE_WIDTH)];
                entry.text = clip(&code.replace('\t', " "), SOURCE_WIDTH);
            }
        }
        entries
    }

    /// The counters that differ between two moments of a program's run, with their later values.
    pub fn changes(&self, before: &[Int], after: &[Int]) -> Vec<Effect> {
        let is_own = |id: &_| self.program.is_some_and(|map| map.number(*id).is_none());
        let changed = self.counters().filter(is_own).map(|id| id.index());
        let effect = |at: usize| {
            Effect::Global(self.system.counters[at].name.clone(), after[at].to_string())
        };
        changed.filter(|&at| before[at] != after[at]).map(effect).collect()
    }

    /// The steps of `run` after the first `from`, up to `to`, folded and cut to about `most` rows.
    /// An end that is not given is the run's own, with what runs before the first step or comes
    /// after the last.
    pub(crate) fn listing(
        &self,
        run: &Witness<'_>,
        from: Option<&Int>,
        to: Option<&Int>,
        most: usize,
    ) -> Vec<Entry> {
        let Some(map) = self.program else { return Vec::new() };
        let (mut walker, mut tracer) = (run.walk(), Tracer::new(self.system, map));
        match from {
            Some(from) => walker.jump_to(from),
            None => tracer.start(walker.counters()),
        }
        let (is_last, length) = (to.is_none(), run.length());
        let to = to.unwrap_or(&length);
        let is_long = to - walker.position() > FOLLOWED_STEPS.into();
        let (mut entries, mut steps) = (Vec::new(), 0);
        while walker.position() < to
            && let Some(rule) = walker.next()
        {
            let rule = &self.system.rules[rule.index()];
            tracer.step(walker.position(), rule, walker.counters(), walker.height());
            steps += 1;
            let (left, effort) =
                (to - walker.position(), steps + entries.len() + tracer.lines.len());
            let last = EFFORTS.iter().rfind(|it| effort > it.0).map(|it| &left - Int::from(it.1));
            let middle = is_long.then(|| walker.middle()).flatten().filter(|it| it.0 < left);
            let Some((skipped, rounds)) =
                last.filter(Int::is_positive).map(|it| (it, None)).or(middle)
            else {
                continue;
            };
            let what = match rounds {
                None => format!("{} left out", counted(brief(&skipped), "step")),
                Some(rounds) => {
                    let begin = walker.position() - skipped.div_floor(&rounds);
                    let earlier = entries.iter().map(|it: &Entry| (&it.step, it.line));
                    let all =
                        earlier.chain(tracer.lines.iter().map(|it| (&it.step, Some(it.number))));
                    let round = all.rev().take_while(|it| *it.0 > begin);
                    let rows: Vec<Option<u32>> = round.map(|it| it.1).collect();
                    // An `x += *` repeats within its line, which shows where it ends.
                    if rows.is_empty() {
                        walker.jump_to(&(walker.position() + skipped));
                        continue;
                    }
                    let rounds = rounds * Int::from(fold::rounds_within(&rows));
                    fold::more_rounds(&rounds, rows.into_iter().flatten().collect())
                }
            };
            entries.extend(tracer.lines.drain(..).map(bare));
            tracer.interrupt();
            entries.push(self.skip(&mut walker, &skipped, &what));
        }
        if is_last {
            tracer.finish(walker.state());
        }
        entries.extend(tracer.lines.into_iter().map(bare));
        self.with_code(fold::cut(fold::fold(entries), most))
    }

    /// Moves `walker` on by so many steps, and returns the gap for them.
    fn skip(&self, walker: &mut Walker<'_>, steps: &Int, what: &str) -> Entry {
        let globals = |walker: &Walker| self.program.map(|map| map.globals(walker.state()));
        let (counters, old) = (walker.counters().to_vec(), globals(walker));
        let start = Walker::position(walker).clone();
        walker.jump_to(&(&start + steps));
        let mut effects = self.changes(&counters, walker.counters());
        let pairs = old.into_iter().flatten().zip(globals(walker).into_iter().flatten());
        let changed = pairs.filter(|(old, new)| old != new).map(|(_, new)| new);
        effects.extend(changed.map(|it| Effect::Global(it.name, it.value.to_string())));
        Entry::gap(what, walker.height().clone(), start + Int::ONE, effects)
    }
}

/// The entry of a line, as yet without its code.
fn bare(Line { number, depth, step, effects, .. }: Line) -> Entry {
    Entry { line: Some(number), depth, step, text: String::new(), effects }
}
