//! A scratch folder in which shell lines run with the `pvas` under test.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs, io::Write};

use serde_json::Value as Json;
use tempfile::TempDir;

/// A path in the repository.
pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The entries of a folder, in order.
pub fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()).collect();
    paths.sort();
    paths
}

/// Whether Z3 is there. Without it a test is skipped and says so, except in CI.
pub fn has_z3() -> bool {
    let found = Command::new("z3").arg("--version").output().is_ok_and(|it| it.status.success());
    assert!(found || env::var("CI").as_deref() != Ok("true"), "CI needs z3 on PATH");
    if !found {
        // The test harness would swallow `eprintln!`.
        std::io::stderr().write_all(b"skipped: z3 is not on PATH\n").unwrap();
    }
    found
}

pub struct Shell(TempDir);

/// What a line did.
#[derive(Debug)]
pub struct Ran {
    pub line: String,
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Shell {
    /// A folder with a copy of `examples/`.
    pub fn new() -> Shell {
        Shell(tempfile::tempdir().unwrap()).with_copy("examples")
    }

    /// The folder with a copy of one of the repository's.
    pub fn with_copy(self, folder: &str) -> Shell {
        let mut copy = Command::new("cp");
        assert!(
            copy.arg("-R")
                .arg(in_repository(folder))
                .arg(self.0.path())
                .status()
                .unwrap()
                .success()
        );
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// The folder with one more file.
    pub fn with(self, name: &str, content: impl AsRef<[u8]>) -> Shell {
        fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// A shell for `line`. With one job, the proofs and so the explanations never vary.
    pub fn command(&self, line: &str) -> Command {
        let own = Path::new(env!("CARGO_BIN_EXE_pvas")).parent().unwrap().to_owned();
        let others = env::var_os("PATH").unwrap_or_default();
        let path = env::join_paths([own].into_iter().chain(env::split_paths(&others))).unwrap();
        let mut command = Command::new("sh");
        command.args(["-c", line]).current_dir(self.0.path()).stdin(Stdio::null());
        command.env("PATH", path).env("PVAS_JOBS", "1").env("COLUMNS", "100");
        command
    }

    pub fn run(&self, line: &str) -> Ran {
        let output = self.command(line).output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let (out, err) = (text(&output.stdout), text(&output.stderr));
        assert!(!err.contains("panicked") && !out.contains("internal"), "{line}\n{out}{err}");
        Ran { line: line.into(), status: output.status.code().unwrap_or(-1), out, err }
    }

    /// Runs a line that must end with this status.
    #[track_caller]
    pub fn expect(&self, status: i32, line: &str) -> Ran {
        let ran = self.run(line);
        assert_eq!(ran.status, status, "{line}\n{}{}", ran.out, ran.err);
        ran
    }
}

impl Ran {
    /// Each line of the output, as JSON.
    pub fn lines(&self) -> Vec<Json> {
        self.out.lines().map(|line| serde_json::from_str(line).expect(line)).collect()
    }

    /// The one line of the output, as JSON.
    #[track_caller]
    pub fn json(&self) -> Json {
        let mut lines = self.lines();
        assert_eq!(lines.len(), 1, "{self:#?}");
        lines.remove(0)
    }

    #[track_caller]
    pub fn prints(&self, text: &str) -> &Ran {
        assert!(self.out.contains(text), "`{}` lacks {text:?}:\n{}", self.line, self.out);
        self
    }

    #[track_caller]
    pub fn complains(&self, text: &str) -> &Ran {
        assert!(self.err.contains(text), "`{}` lacks {text:?}:\n{}", self.line, self.err);
        self
    }
}
