//! One question for several files.
//!
//! Each file gets a process of its own, one after another. So the limits apply to each file afresh,
//! and whatever ends one process, the other files keep their results and their order.

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{env, fs, thread};

use clap::parser::ValueSource;
use clap::{ArgMatches, ColorChoice};
use pvas::{Question, Reason};

use super::analyse::Task;
use super::console::{Console, shown};
use super::destination::names_a_folder;
use super::failure::Failure;
use super::flags::{Files, Targets, is_dash};
use super::platform;
use super::status::Status;

/// The time between two looks at Ctrl-C.
const PERIOD: Duration = Duration::from_millis(25);

/// How the process for a file is started.
pub struct Child<'a> {
    /// The program and its first arguments; empty for the current executable.
    pub launcher: &'a [OsString],
    /// The arguments that all files share.
    pub arguments: Vec<OsString>,
}

impl Child<'_> {
    fn command(&self) -> io::Result<Command> {
        let program = self.launcher.first().map_or_else(env::current_exe, |it| Ok(it.into()))?;
        let mut command = Command::new(program);
        command.args(self.launcher.iter().skip(1)).args(&self.arguments);
        Ok(command)
    }
}

/// Asks the question of each file.
pub fn run<'a>(
    console: &Console,
    common: impl FnOnce() -> Child<'a>,
    question: Question,
    mut flags: Files,
    targets: Targets,
) -> Result<Status, Failure> {
    let paths = std::mem::take(&mut flags.paths);
    if paths.iter().filter(|path| is_dash(path)).count() > 1 {
        return Err(Failure::Message("standard input can be read only once".into()));
    }
    if flags.in_batch {
        platform::end_with_parent();
    }
    let outs = certificate_paths(&paths, flags.certificate.as_deref())?;
    let task = Task { console, question, flags, targets };
    if let [path] = &paths[..] {
        return Ok(task.run(path, outs[0].as_deref()));
    }
    let (common, mut worst) = (common(), Status::Good);
    for (index, (path, out)) in paths.iter().zip(outs).enumerate() {
        let (text, status) = result(&task, &common, path, out.as_deref());
        worst = worst.max(status);
        if let Err(error) = console.print(text) {
            let rest = if index + 1 < paths.len() { Status::Unknown } else { Status::Good };
            return Ok(Failure::printing(error).show(console).max(worst).max(rest));
        }
    }
    Ok(worst)
}

/// Where each model's certificate goes. In a folder it is the model's file name with `.json`
/// added, and with a number if an earlier model has that name.
fn certificate_paths(
    models: &[PathBuf],
    out: Option<&Path>,
) -> Result<Vec<Option<PathBuf>>, Failure> {
    let is_folder = |out: &&Path| models.len() > 1 || out.is_dir() || names_a_folder(out);
    let Some(folder) = out.filter(is_folder) else {
        return Ok(vec![out.map(Path::to_owned); models.len()]);
    };
    if is_dash(folder) || folder.metadata().is_ok_and(|found| !found.is_dir()) {
        let folder = shown(folder);
        let message = format!("with several models --certificate needs a folder, not {folder}");
        return Err(Failure::Message(message));
    }
    fs::create_dir_all(folder).map_err(|error| Failure::writing(&shown(folder), &error))?;
    let mut taken = HashSet::new();
    let place = |model: &PathBuf| {
        let name = model.file_name().filter(|_| !is_dash(model));
        let name = name.map_or("stdin".into(), |name| name.to_string_lossy());
        let numbered = (2..).map(|number| format!("{name}.{number}.json"));
        let mut names = [format!("{name}.json")].into_iter().chain(numbered);
        names.find(|name| taken.insert(name.to_lowercase())).map(|name| folder.join(name))
    };
    Ok(models.iter().map(place).collect())
}

/// The output and the status for one file.
fn result(
    task: &Task<'_>,
    common: &Child<'_>,
    path: &Path,
    out: Option<&Path>,
) -> (Vec<u8>, Status) {
    let unknown = |reason, why| (task.unknown(path, reason, why).into_bytes(), Status::Unknown);
    let interrupted = || {
        let reason = platform::interrupted().load(Relaxed).then_some(Reason::Interrupted)?;
        Some(unknown(reason, reason.to_string()))
    };
    if let Some(skipped) = interrupted() {
        return skipped;
    }
    let own = out.map(|out| flag("certificate", out.as_os_str())).into_iter();
    let why = match child(common, own.chain(["--".into(), path.into()])) {
        Ok((text, exit)) => match exit.code().and_then(Status::from_code) {
            // A launcher that fails has a status too, but prints no verdict.
            Some(status) if status == Status::Error || !text.is_empty() => return (text, status),
            _ => format!("undecided: its process ended with {exit}"),
        },
        Err(error) => format!("undecided: its process could not run: {error}"),
    };
    interrupted().unwrap_or_else(|| unknown(Reason::Undecided, why))
}

/// Runs a child, passing Ctrl-C on to it, and collects its standard output.
fn child(
    common: &Child<'_>,
    own: impl Iterator<Item = OsString>,
) -> io::Result<(Vec<u8>, ExitStatus)> {
    let (mut reader, writer) = io::pipe()?;
    let (sender, receiver) = mpsc::channel();
    thread::Builder::new().spawn(move || {
        let mut text = Vec::new();
        let _ = sender.send(reader.read_to_end(&mut text).map(|_| text));
    })?;
    let mut child = common.command()?.args(own).stdout(Stdio::from(writer)).spawn()?;
    let text = loop {
        match receiver.recv_timeout(PERIOD) {
            Ok(text) => break text,
            Err(RecvTimeoutError::Disconnected) => break Err(io::ErrorKind::UnexpectedEof.into()),
            Err(RecvTimeoutError::Timeout) if platform::interrupted().load(Relaxed) => {
                platform::interrupt(&mut child);
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
    };
    let exit = child.wait()?;
    Ok((text?, exit))
}

fn flag(name: &str, value: &OsStr) -> OsString {
    [OsStr::new("--"), name.as_ref(), "=".as_ref(), value].into_iter().collect()
}

/// The arguments that a child shares with its batch: the command, and the flags that were given.
pub fn common(console: &Console, root: &clap::Command, given: &ArgMatches) -> Vec<OsString> {
    let (name, given) = given.subcommand().expect("a command is required");
    // The child writes to a pipe, and cannot tell whether its output ends on a terminal.
    let color = match console.choice() {
        ColorChoice::Auto if console.colors(&io::stdout()) && console.colors(&io::stderr()) => {
            ColorChoice::Always
        }
        choice => choice,
    };
    let mut common = vec![name.into(), "--in-batch".into(), format!("--color={color}").into()];
    for argument in root.find_subcommand(name).into_iter().flat_map(|it| it.get_arguments()) {
        let id = argument.get_id().as_str();
        match argument.get_long() {
            None | Some("certificate" | "color" | "in-batch" | "help") => {}
            Some(_) if given.value_source(id) != Some(ValueSource::CommandLine) => {}
            Some(long) if argument.get_action().takes_values() => {
                common.extend(given.get_raw(id).into_iter().flatten().map(|it| flag(long, it)));
            }
            Some(long) => common.push(format!("--{long}").into()),
        }
    }
    common
}
