//! Frame sizes, from the `.su` files that `-fstack-usage` writes.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use super::read_text;
use crate::Error;
use crate::ir::{Function, Origin, Program};

/// The frame of one function in one `.su` file.
#[derive(Clone, Default)]
struct Row {
    /// The last part of the source's path.
    file: String,
    /// The module, where we have compiled it ourselves.
    module: Option<usize>,
    bytes: u64,
    dynamic: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Listing {
    /// If `dynamic`, the frame grows by an amount that the compiler does not know.
    Frame {
        bytes: u64,
        dynamic: bool,
    },
    /// No other file can call the function, and its own file lists only others.
    Inlined,
    Missing,
}

#[derive(Default)]
pub(crate) struct Usage {
    rows: FxHashMap<String, Vec<Row>>,
}

fn last_part(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

impl Usage {
    /// Reads every `.su` file in a folder and below it, or one such file.
    pub fn read_folder(folder: &Path) -> Result<Usage, Error> {
        let (mut usage, mut open) = (Usage::default(), vec![folder.to_owned()]);
        if let Some(file) = open.pop_if(|it| it.is_file()) {
            usage.add(&read_text(&file)?, &file.display().to_string(), None)?;
        }
        while let Some(folder) = open.pop() {
            let fault = |error| {
                Error::input(format!("{}: cannot read the folder: {error}", folder.display()))
            };
            for entry in std::fs::read_dir(&folder).map_err(fault)? {
                let entry = entry.map_err(fault)?;
                let path = entry.path();
                if entry.file_type().map_err(fault)?.is_dir() {
                    open.push(path);
                } else if path.extension().is_some_and(|it| it.eq_ignore_ascii_case("su")) {
                    usage.add(&read_text(&path)?, &path.display().to_string(), None)?;
                }
            }
        }
        if usage.rows.is_empty() {
            return Err(Error::input(format!(
                "{}: no frame sizes are there; build with -fstack-usage",
                folder.display()
            )));
        }
        Ok(usage)
    }

    /// Adds the rows of the file `name`.
    pub fn add(&mut self, text: &str, name: &str, module: Option<usize>) -> Result<(), Error> {
        let mut own = FxHashMap::<&str, Row>::default();
        for (number, line) in (1..).zip(text.lines()) {
            let row = || {
                let (rest, kind) = line.trim_end().rsplit_once(char::is_whitespace)?;
                let (place, bytes) = rest.trim_end().rsplit_once(char::is_whitespace)?;
                let (place, function) = place.trim_end().rsplit_once(':')?;
                let is_known = matches!(kind, "static" | "dynamic" | "dynamic,bounded");
                Some((place, function, bytes.parse::<u32>().ok()?, kind == "dynamic"))
                    .filter(|_| is_known)
            };
            let Some((place, function, bytes, dynamic)) = row() else {
                if line.trim().is_empty() {
                    continue;
                }
                let expected = "expected FILE:LINE:FUNCTION, its bytes, and static or dynamic";
                return Err(Error::input(format!("{name}: line {number}: {expected}")));
            };
            // The parts and copies that a compiler makes, such as `f.part.0`, may call each other.
            let row = own.entry(function.split('.').next().unwrap_or(function)).or_default();
            let file = last_part(place).split(':').next().unwrap_or("").into();
            *row = Row {
                file,
                module,
                bytes: row.bytes + u64::from(bytes),
                dynamic: row.dynamic || dynamic,
            };
        }
        own.into_iter()
            .for_each(|(function, row)| self.rows.entry(function.into()).or_default().push(row));
        Ok(())
    }

    /// The greatest frame that may be this function's.
    fn row(&self, program: &Program, function: &Function) -> Option<Row> {
        let Origin::Source(module) = function.origin else { return None };
        let rows = self.rows.get(function.name.split('.').next()?)?;
        let rows = || rows.iter().filter(|row| row.module.is_none_or(|it| it == module));
        let is_here =
            |row: &&Row| row.file == last_part(&program.files[function.line.file as usize]);
        let largest = |a: Row, b: Row| Row {
            bytes: a.bytes.max(b.bytes),
            dynamic: a.dynamic || b.dynamic,
            ..a
        };
        rows().filter(is_here).cloned().reduce(largest).or(rows().cloned().reduce(largest))
    }

    /// What is listed for each function.
    pub fn listings(&self, program: &Program) -> Vec<Listing> {
        let rows: Vec<_> = program.functions.iter().map(|it| self.row(program, it)).collect();
        // A static function may share its name with one of another file.
        let is_sure = |function: &Function, row: &Row| function.exported || row.module.is_some();
        let listed = program
            .functions
            .iter()
            .zip(&rows)
            .filter(|it| it.1.iter().any(|row| is_sure(it.0, row)));
        let modules: FxHashSet<Origin> = listed.map(|it| it.0.origin).collect();
        let listing = |(function, row): (&Function, Option<Row>)| match row {
            Some(Row { bytes, dynamic, .. }) => Listing::Frame { bytes, dynamic },
            None if function.exported || !modules.contains(&function.origin) => Listing::Missing,
            None => Listing::Inlined,
        };
        program.functions.iter().zip(rows).map(listing).collect()
    }
}
