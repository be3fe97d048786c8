//! Runs one program under a time limit, and measures it.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{env, thread};

use anyhow::{Context, Result};

/// What a program did.
pub struct Measured {
    /// Wall-clock seconds.
    pub seconds: f64,
    /// Seconds of processor time, in all threads.
    pub processor: f64,
    /// The peak of its resident memory, in bytes.
    pub memory: u64,
    /// The exit status, unless it was killed.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// The first program of this name on `PATH`.
pub fn find(name: &str) -> Option<PathBuf> {
    env::split_paths(&env::var_os("PATH")?).map(|it| it.join(name)).find(|it| it.is_file())
}

/// Runs `command`, and kills it with its children after `limit` seconds.
pub fn measure(command: &mut Command, limit: f64) -> Result<Measured> {
    let limit = Duration::try_from_secs_f64(limit)?;
    watched(command, move |id, ended| {
        if ended.recv_timeout(limit) == Err(RecvTimeoutError::Timeout) {
            system::signal_group(id, libc::SIGKILL);
        }
    })
}

/// Runs `command`, interrupts it after `limit` seconds of processor time, and kills it five
/// seconds later. Where the system does not tell that time, it takes the clock's.
pub fn measure_processor(command: &mut Command, limit: f64) -> Result<Measured> {
    watched(command, move |id, ended| {
        let began = Instant::now();
        let used = || {
            let stat = std::fs::read_to_string(format!("/proc/{id}/stat")).ok()?;
            let ticks = stat.rsplit_once(')')?.1.split_whitespace().skip(11).take(2);
            Some(ticks.map(|it| it.parse::<f64>().ok()).sum::<Option<f64>>()? / 100.0)
        };
        for (limit, signal) in [(limit, libc::SIGINT), (limit + 5.0, libc::SIGKILL)] {
            while used().unwrap_or_else(|| began.elapsed().as_secs_f64()) < limit {
                if ended.recv_timeout(Duration::from_millis(10)) != Err(RecvTimeoutError::Timeout) {
                    return;
                }
            }
            system::signal_group(id, signal);
        }
    })
}

/// Runs `command` while `watch` has its id, and a channel that closes when it has ended.
fn watched(
    command: &mut Command,
    watch: impl FnOnce(libc::pid_t, mpsc::Receiver<()>) + Send,
) -> Result<Measured> {
    let (stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
    command.stdin(Stdio::null()).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?);
    let began = Instant::now();
    #[allow(clippy::zombie_processes, reason = "`reap` waits for it")]
    let child = command.process_group(0).spawn();
    let id = child.with_context(|| format!("cannot run {command:?}"))?.id().cast_signed();
    let (ended, timer) = mpsc::channel::<()>();
    let seconds = thread::scope(|scope| {
        scope.spawn(move || watch(id, timer));
        let waited = system::await_end(id).map(|()| began.elapsed().as_secs_f64());
        drop(ended);
        waited
    })?;
    // Only now is the id given up, so the timer cannot have hit another process.
    let (status, usage) = system::reap(id)?;
    let time = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
    Ok(Measured {
        seconds,
        processor: time(usage.ru_utime) + time(usage.ru_stime),
        memory: u64::try_from(usage.ru_maxrss)? * unit,
        status: libc::WIFEXITED(status).then(|| libc::WEXITSTATUS(status)),
        stdout: text(stdout)?,
        stderr: text(stderr)?,
    })
}

fn text(mut file: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

#[allow(unsafe_code)]
mod system {
    use std::{io, mem};

    fn checked(result: libc::c_int) -> io::Result<()> {
        if result < 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
    }

    pub fn signal_group(id: libc::pid_t, signal: libc::c_int) {
        // SAFETY: the call takes plain numbers.
        unsafe { libc::killpg(id, signal) };
    }

    /// Waits for a child to end, but leaves it to be reaped.
    pub fn await_end(id: libc::pid_t) -> io::Result<()> {
        let flags = libc::WEXITED | libc::WNOWAIT;
        // SAFETY: all zeros are a valid `siginfo_t`, which is all that the call writes.
        checked(unsafe { libc::waitid(libc::P_PID, id.cast_unsigned(), &mut mem::zeroed(), flags) })
    }

    pub fn reap(id: libc::pid_t) -> io::Result<(libc::c_int, libc::rusage)> {
        // SAFETY: all zeros are a valid `rusage`, and both pointers are to live values.
        unsafe {
            let (mut status, mut usage) = (0, mem::zeroed());
            checked(libc::wait4(id, &mut status, 0, &mut usage)).map(|()| (status, usage))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_program_ends_by_itself_or_at_the_limit() {
        let shell =
            |script, limit| measure(Command::new("sh").args(["-c", script]), limit).unwrap();
        let ended = shell("echo out; echo err >&2; exit 3", 600.0);
        assert_eq!((ended.status, &*ended.stdout, &*ended.stderr), (Some(3), "out\n", "err\n"));
        assert!(ended.memory > 0);
        assert_eq!(shell("sleep 600", 0.05).status, None);
    }
}
