//! A run as a table for a terminal.
//!
//! A few counters get a column each. Of many, only those that change do; and if those are many
//! too, one column lists the values that each step changes.

use std::io::{self, Write};

use pvas_model::{CounterId, Int};
use pvas_runs::{Course, Move, Row};
use pvas_words::Names;
use pvas_words::text::{clip, counted, list, width};

use super::{PREVIEW_ROWS, line, part};

/// The most counters with columns of their own.
const MOST_COLUMNS: usize = 8;
/// The most values that one cell lists.
const MOST_LISTED: usize = 6;
const NAME_WIDTH: usize = 32;
const TEXT_WIDTH: usize = 48;

#[derive(Clone, Copy, PartialEq)]
enum Column {
    Step,
    Part,
    Line,
    Action,
    State,
    Counter(CounterId),
    Changes,
    Height,
    Stack,
}

impl Column {
    fn title(self, names: &Names) -> String {
        match self {
            Column::Counter(id) => return clip(&names.counter(id), NAME_WIDTH),
            Column::Step => "step",
            Column::Part => "part",
            Column::Line => "line",
            Column::Action if names.is_net() => "transition",
            Column::Action => "action",
            Column::State => "state",
            Column::Changes => "new values",
            Column::Height => "height",
            Column::Stack => "stack",
        }
        .into()
    }

    fn is_number(self) -> bool {
        matches!(self, Column::Step | Column::Line | Column::Counter(_) | Column::Height)
    }

    /// The cell of `row`, which follows a row with the values `before`.
    fn cell(self, names: &Names, row: &Row, before: &[Int]) -> String {
        match self {
            Column::Step => row.position.to_string(),
            Column::Part => part(row),
            Column::Line => line(names, row),
            Column::Action if matches!(row.by, Move::Skipped(_)) => names.action(&row.by),
            Column::Action => clip(&names.action(&row.by), TEXT_WIDTH),
            Column::State => clip(&names.state(row.state), TEXT_WIDTH),
            Column::Counter(id) => row.counters[id.index()].to_string(),
            Column::Changes => {
                let value = |id: CounterId| &row.counters[id.index()];
                let changed = names.counters().filter(|&id| *value(id) != before[id.index()]);
                let say = |id| format!("{} = {}", clip(&names.counter(id), NAME_WIDTH), value(id));
                list(changed.map(say), MOST_LISTED)
            }
            Column::Height => row.height.to_string(),
            Column::Stack => {
                let top = |kept: usize| names.stack(&row.top[row.top.len() - kept..], &row.height);
                let fitting = (2..=row.top.len()).take_while(|&n| width(&top(n)) <= NAME_WIDTH);
                clip(&top(fitting.last().unwrap_or(row.top.len().min(1))), TEXT_WIDTH)
            }
        }
    }
}

/// The counters that change in the run, or `None` if it is too long to tell.
fn changing(names: &Names, run: &Course, steps: u64) -> io::Result<Option<Vec<CounterId>>> {
    let (mut first, mut rows) = (Vec::new(), 0);
    let mut changes = vec![false; names.system.counters.len()];
    run.play::<io::Error>(steps, &mut |row| {
        if rows == 0 {
            first = row.counters.to_vec();
        }
        for (changes, (now, first)) in changes.iter_mut().zip(row.counters.iter().zip(&first)) {
            *changes |= now != first;
        }
        rows += 1;
        Ok(rows < PREVIEW_ROWS)
    })?;
    Ok((rows < PREVIEW_ROWS).then(|| names.counters().filter(|id| changes[id.index()]).collect()))
}

/// The columns, and a remark on the counters that have none.
fn columns(names: &Names, run: &Course, steps: u64) -> io::Result<(Vec<Column>, Option<String>)> {
    let mut columns = vec![Column::Step];
    let has_pump = matches!(run, Course::Unrolled(witness) if !witness.pumps().is_empty());
    columns.extend(has_pump.then_some(Column::Part));
    let lined = !names.is_net() && names.system.rules.iter().any(|rule| rule.line > 0);
    columns.extend(lined.then_some(Column::Line));
    columns.push(Column::Action);
    columns.extend((!names.is_net()).then_some(Column::State));
    let (all, noun) = (names.counters().count(), names.counter_noun());
    let few = if all <= MOST_COLUMNS {
        Some(names.counters().collect())
    } else {
        changing(names, run, steps)?.filter(|some| some.len() <= MOST_COLUMNS)
    };
    let remark = match &few {
        Some(few) if few.len() == all => None,
        Some(few) => {
            Some(format!("Left out: {} that no row changes.", counted(all - few.len(), noun)))
        }
        None => Some(format!(
            "Of {}, the first row lists those above 0. The CSV form has every value.",
            counted(all, noun)
        )),
    };
    columns.extend(
        few.map_or(vec![Column::Changes], |few| few.into_iter().map(Column::Counter).collect()),
    );
    columns
        .extend([Column::Height, Column::Stack].into_iter().filter(|_| names.system.has_stack()));
    Ok((columns, remark))
}

pub(super) fn write(
    names: &Names,
    run: &Course,
    steps: u64,
    out: &mut dyn Write,
) -> io::Result<()> {
    let (columns, remark) = columns(names, run, steps)?;
    let play = |take: &mut dyn FnMut(Vec<String>) -> io::Result<bool>| {
        let mut before = vec![Int::ZERO; names.system.counters.len()];
        take(columns.iter().map(|column| column.title(names)).collect())?;
        run.play::<io::Error>(steps, &mut |row| {
            let cells = columns.iter().map(|column| column.cell(names, row, &before)).collect();
            before.clone_from_slice(row.counters);
            take(cells)
        })
    };
    let (mut widths, mut rows) = (vec![0; columns.len()], 0);
    play(&mut |cells| {
        widths.iter_mut().zip(&cells).for_each(|(most, cell)| *most = width(cell).max(*most));
        rows += 1;
        Ok(rows < PREVIEW_ROWS)
    })?;
    let ending = play(&mut |cells| {
        let pad = |((column, most), cell): ((&Column, &usize), String)| {
            let gap = " ".repeat(most.saturating_sub(width(&cell)));
            if column.is_number() { gap + &cell } else { cell + &gap }
        };
        let cells: Vec<String> = columns.iter().zip(&widths).zip(cells).map(pad).collect();
        writeln!(out, "{}", cells.join("  ").trim_end())?;
        Ok(true)
    })?;
    writeln!(out)?;
    names
        .ending(run, &ending)
        .iter()
        .chain(&remark)
        .try_for_each(|remark| writeln!(out, "{remark}"))
}
