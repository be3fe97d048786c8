//! A run as comma-separated values (RFC 4180, with line feeds).

use std::io::{self, Write};

use pvas_formats::harmless;
use pvas_runs::Course;
use pvas_words::Names;

use super::{line, part};

/// The signs with which a formula can begin, and their full-width forms.
const FORMULA_SIGNS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];

/// A cell that is text to a spreadsheet, whatever it says.
fn text(raw: &str) -> String {
    let guard = if raw.trim_start().starts_with(FORMULA_SIGNS) { "'" } else { "" };
    let cell = format!("{guard}{}", harmless(raw));
    // Where the decimal sign is a comma, spreadsheets split at semicolons.
    if cell.contains([',', ';', '"']) { format!("\"{}\"", cell.replace('"', "\"\"")) } else { cell }
}

pub(super) fn write(
    names: &Names,
    run: &Course,
    steps: u64,
    out: &mut dyn Write,
) -> io::Result<()> {
    write!(out, "step,part,line,action,state")?;
    for counter in names.counters() {
        write!(out, ",{}", text(&names.system.counters[counter.index()].name))?;
    }
    writeln!(out, ",height,stack")?;
    run.play::<io::Error>(steps, &mut |row| {
        let (action, state) = (text(&names.action(&row.by)), text(&names.state(row.state)));
        write!(out, "{},{},{},{action},{state}", row.position, part(row), line(names, row))?;
        for counter in names.counters() {
            write!(out, ",{}", row.counters[counter.index()])?;
        }
        writeln!(out, ",{},{}", row.height, text(&names.stack(row.top, &row.height)))?;
        Ok(true)
    })?;
    Ok(())
}
