//! From the user's files to LLVM IR and frame sizes.

mod clang;
mod database;
mod usage;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

pub(crate) use usage::{Listing, Usage};

use crate::Error;
use crate::ir::Source;
use clang::{Clang, Unit};

/// A C program, and what is asked about it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Request {
    /// The files of one program: `.c`, `.ll` or a `compile_commands.json`.
    pub files: Vec<PathBuf>,
    /// The entries. Without any, `main`, or else every function that is visible outside.
    pub entries: Vec<String>,
    /// Further flags for clang.
    pub flags: Vec<OsString>,
    /// The compiler, if it is not the `clang` on the path.
    pub clang: Option<PathBuf>,
    /// A folder with the `.su` files of the real build.
    pub frame_sizes: Option<PathBuf>,
    /// A file with the user's statements.
    pub assume: Option<PathBuf>,
}

impl Request {
    /// A request for these files.
    pub fn new(files: impl IntoIterator<Item = impl Into<PathBuf>>) -> Request {
        Request { files: files.into_iter().map(Into::into).collect(), ..Request::default() }
    }
}

#[derive(Default)]
pub(crate) struct Built {
    pub sources: Vec<Source>,
    pub usage: Usage,
    /// What the user must know of it, a sentence each.
    pub notes: Vec<String>,
}

/// A text file in UTF-8 or, with a byte-order mark, UTF-16. Its lines end in line feeds.
pub(crate) fn read_text(path: &Path) -> Result<String, Error> {
    let bytes = std::fs::read(path).map_err(|error| Error::reading(path, &error))?;
    let wide = |rest: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&rest.as_chunks().0.iter().map(|&it| unit(it)).collect::<Vec<_>>())
    };
    let text: String = match &bytes[..] {
        [0xff, 0xfe, rest @ ..] => wide(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => wide(rest, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => String::from_utf8_lossy(rest).into(),
    };
    Ok(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text })
}

fn units(request: &Request, notes: &mut Vec<String>) -> Result<Vec<Unit>, Error> {
    let mut units = Vec::new();
    for path in &request.files {
        let extension = path.extension().map(|it| it.to_string_lossy().to_lowercase());
        match extension.as_deref() {
            Some("json") => units.extend(database::read(path, notes)?),
            Some(kind @ ("c" | "i" | "ll")) => {
                std::fs::File::open(path).map_err(|error| Error::reading(path, &error))?;
                units.push(Unit { path: path.clone(), is_ir: kind == "ll", ..Unit::default() });
            }
            _ => {
                let expected = "expected a .c file, a .ll file or a compile_commands.json";
                return Err(Error::input(format!("{}: {expected}", path.display())));
            }
        }
    }
    if units.is_empty() { Err(Error::input("there is no C file to read")) } else { Ok(units) }
}

pub(crate) fn build(
    request: &Request,
    jobs: usize,
    stop: &(dyn Fn() -> bool + Sync),
) -> Result<Built, Error> {
    let mut built = Built::default();
    let units = units(request, &mut built.notes)?;
    if let Some(folder) = &request.frame_sizes {
        built.usage = Usage::read_folder(folder)?;
    }
    // Each unit gives two texts, each by a run of its own: its IR, and its frame sizes.
    let (clang, next) = (Clang { request, stop }, AtomicUsize::new(0));
    let work = || {
        let mut done = Vec::new();
        loop {
            let task = next.fetch_add(1, Relaxed);
            let Some(unit) = units.get(task / 2) else { return done };
            let text = match (task % 2, &request.frame_sizes) {
                (0, _) if unit.is_ir => read_text(&unit.path),
                (0, _) => clang.ir(unit),
                (_, None) => clang.stack_usage(unit),
                (_, Some(_)) => Ok(String::new()),
            };
            if text.is_err() && task % 2 == 0 {
                next.fetch_max(2 * units.len(), Relaxed);
            }
            done.push((task, text));
        }
    };
    let mut done: Vec<_> = std::thread::scope(|scope| {
        let others: Vec<_> = (1..jobs.min(2 * units.len())).map(|_| scope.spawn(work)).collect();
        let own = work();
        others
            .into_iter()
            .flat_map(|it| it.join().expect("a worker does not panic"))
            .chain(own)
            .collect()
    });
    done.sort_by_key(|it| it.0);
    for (task, text) in done {
        let (unit, name) = (&units[task / 2], units[task / 2].path.display().to_string());
        match (task % 2, text) {
            (0, text) => built.sources.push(Source { name, text: text?, compiled: !unit.is_ir }),
            (_, Ok(text)) => built.usage.add(&text, &name, Some(task / 2))?,
            // IR needs no clang, and has a depth in frames without it.
            (_, Err(Error::Input(_))) if unit.is_ir => {}
            (_, Err(error)) => return Err(error),
        }
    }
    Ok(built)
}
