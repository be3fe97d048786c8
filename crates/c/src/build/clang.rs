//! Runs clang, without a shell and with all its output in a temporary folder.

use std::ffi::OsString;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use super::{Request, read_text};
use crate::Error;

/// How many lines of clang's complaints are passed on.
const MOST_LINES: usize = 30;

/// One file to compile.
#[derive(Default)]
pub(super) struct Unit {
    pub path: PathBuf,
    pub is_ir: bool,
    /// The folder that the path and the flags start from, if it is not the current one.
    pub folder: Option<PathBuf>,
    pub flags: Vec<OsString>,
}

pub(super) struct Clang<'a> {
    pub request: &'a Request,
    pub stop: &'a (dyn Fn() -> bool + Sync),
}

impl Clang<'_> {
    /// The IR before any optimisation, which has every call that the source has.
    pub fn ir(&self, unit: &Unit) -> Result<String, Error> {
        let debug = ["-gline-tables-only", "-fdebug-compilation-dir=."];
        self.run(
            unit,
            &[&["-emit-llvm", "-Xclang", "-disable-llvm-passes"], &debug[..]].concat(),
            "out.s",
        )
    }

    /// The frame sizes, as a `.su` file has them.
    pub fn stack_usage(&self, unit: &Unit) -> Result<String, Error> {
        let text = if unit.is_ir { read_text(&unit.path)? } else { String::new() };
        let triple = text
            .lines()
            .find(|it| it.starts_with("target triple"))
            .and_then(|it| it.split('"').nth(1));
        let target = triple.map(|it| format!("--target={it}"));
        let flags: Vec<&str> = target.as_deref().into_iter().chain(["-fstack-usage"]).collect();
        self.run(unit, &flags, "out.su")
    }

    fn run(&self, unit: &Unit, own: &[&str], wanted: &str) -> Result<String, Error> {
        let clang = self.request.clang.as_deref().unwrap_or(Path::new("clang"));
        let failed = |error: std::io::Error| {
            Error::input(format!("cannot run {}: {error}", clang.display()))
        };
        let scratch = tempfile::tempdir().map_err(failed)?;
        let folder = std::path::absolute(scratch.path()).map_err(failed)?;
        let is_path = clang.components().count() > 1;
        let mut command = Command::new(if is_path {
            std::path::absolute(clang).map_err(failed)?
        } else {
            clang.into()
        });
        command.args(&unit.flags).args(&self.request.flags).args(own);
        command
            .args(["-S", "-w", "-fno-lto", "-fno-color-diagnostics", "-o"])
            .arg(folder.join("out.s"));
        // A name that begins with `-` or `@` would be taken for flags.
        let is_plain = !unit.path.to_string_lossy().starts_with(['-', '@']);
        command.args(["-x", if unit.is_ir { "ir" } else { "c" }]);
        command.arg(if is_plain { unit.path.clone() } else { Path::new(".").join(&unit.path) });
        unit.folder.iter().for_each(|it| _ = command.current_dir(it));
        let log = File::create(folder.join("log")).map_err(failed)?;
        let child = command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(log).spawn();
        let mut child = child.map_err(|error| {
            let advice = "install clang, name it with --clang, or give .ll files";
            Error::input(format!("{}; {advice}", failed(error)))
        })?;
        let status = loop {
            match child.try_wait().map_err(failed)? {
                Some(status) => break status,
                None if (self.stop)() => {
                    let _ = child.kill().and_then(|()| child.wait());
                    return Err(Error::Stopped);
                }
                None => std::thread::sleep(Duration::from_millis(2)),
            }
        };
        match status.success() {
            _ if (self.stop)() => Err(Error::Stopped),
            true if folder.join(wanted).exists() => read_text(&folder.join(wanted)),
            // A file without functions has no frames.
            true if folder.join("out.s").exists() => Ok(String::new()),
            _ => {
                let log = read_text(&folder.join("log"))?;
                let lines: String =
                    log.lines().take(MOST_LINES).flat_map(|it| ["\n", it]).collect();
                let (clang, file) = (clang.display(), unit.path.display());
                Err(Error::input(format!(
                    "{clang} cannot compile {file}{}{lines}",
                    if log.is_empty() { "" } else { ":" }
                )))
            }
        }
    }
}
