//! The `pvas` under test, and a scratch folder for its files.

use std::env;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::Value as Json;
use tempfile::TempDir;

use crate::process::{Measured, find, measure};

/// The seconds that work may take for which no limit is asked.
pub const PATIENCE: f64 = 600.0;
/// The seconds after its own time limit at which `pvas` is killed.
const OVERRUN: f64 = 5.0;

pub struct Workshop {
    pvas: PathBuf,
    scratch: TempDir,
}

impl Workshop {
    pub fn new(pvas: Option<PathBuf>) -> Result<Workshop> {
        let built = || Some(env::current_exe().ok()?.parent()?.with_file_name("pvas"));
        let beside = || built().filter(|path| path.is_file());
        let pvas = pvas.or_else(beside).or_else(|| find("pvas"));
        let pvas = pvas.context("there is no pvas: run `cargo build --release`")?;
        Ok(Workshop { pvas, scratch: tempfile::tempdir()? })
    }

    /// A path in the scratch folder.
    pub fn file(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    /// `pvas` with these first arguments.
    pub fn pvas(&self, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Command {
        let mut command = Command::new(&self.pvas);
        command.args(arguments);
        command
    }

    /// Has `command` write the scratch file `name`.
    pub fn make(&self, command: &mut Command, name: &str) -> Result<PathBuf> {
        let path = self.file(name);
        let done = measure(command.arg("-o").arg(&path), PATIENCE)?;
        ensure!(done.status == Some(0), "{command:?} failed: {}", done.stderr.trim());
        Ok(path)
    }

    /// Generates a model, given as in `double 5`.
    pub fn generate(&self, model: &str) -> Result<PathBuf> {
        self.make(self.pvas(["generate"]).args(model.split(' ')), "generated.pvas")
    }

    /// Asks a question, given as a command with its flags. The JSON is null if there is none.
    pub fn ask(
        &self,
        question: &[impl AsRef<OsStr>],
        model: &Path,
        limit: f64,
    ) -> Result<(Measured, Json)> {
        let mut command = self.pvas(question);
        command.args(["--json", "--timeout", &limit.to_string()]).arg(model);
        let measured = measure(&mut command, limit + OVERRUN)?;
        let json = serde_json::from_str(&measured.stdout).unwrap_or_default();
        Ok((measured, json))
    }
}
