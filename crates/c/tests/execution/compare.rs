//! Compiles generated programs, runs them, and holds what they use against their bounds.

use std::ops::Range;
use std::process::Command;

use pvas_c::{Request, Verdict, analyse};

use super::generate::{PRELUDE, program};

/// The compilers and flags of the real builds, taken in turns.
pub const BUILDS: [(&str, &str); 4] =
    [("clang", "-O0"), ("clang", "-O2"), ("gcc", "-O0"), ("gcc", "-O2")];

#[derive(Debug, Default)]
pub struct Tally {
    pub programs: usize,
    /// Those with a bound in frames, with one in bytes, and whose frames a run has reached.
    pub bounded: usize,
    pub with_bytes: usize,
    pub exact: usize,
    /// What should never be: a run past its bound, or a bound that the checker refuses.
    pub faults: Vec<String>,
}

fn run(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(
        output.status.success(),
        "{command:?}: {}: {}",
        output.status,
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8_lossy(&output.stdout).into()
}

/// Tries the programs of some seeds as one file, under one real build.
pub fn compare(seeds: Range<u64>, (compiler, level): (&str, &str), tally: &mut Tally) {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    let text: String = seeds.clone().map(program).collect();
    std::fs::write(folder.join("programs.c"), format!("{PRELUDE}{text}")).unwrap();
    std::fs::write(folder.join("harness.c"), include_str!("harness.c")).unwrap();
    let entries: String = seeds.clone().map(|seed| format!("ENTRY(run{seed})")).collect();
    let flags = [level, "-w", "-fno-strict-aliasing", "-U_FORTIFY_SOURCE"];
    let build = ["-finstrument-functions", "-fstack-usage", "-c", "programs.c"];
    run(Command::new(compiler).current_dir(folder).args(flags).args(build));
    let link = ["-w", &format!("-DENTRIES={entries}"), "harness.c", "programs.o", "-o", "programs"];
    run(Command::new(compiler).current_dir(folder).args(link));
    let measured = run(&mut Command::new(folder.join("programs")));

    let mut request = Request::new([folder.join("programs.c")]);
    (request.frame_sizes, request.flags) = (Some(folder.into()), flags.map(Into::into).into());
    request.entries = seeds.map(|seed| format!("run{seed}")).collect();
    let report = analyse(&request, 1, &|| false).unwrap();
    assert_eq!(measured.lines().count(), report.entries.len());
    let reasons = report.cycles.iter().filter_map(|it| Some((&it.functions, it.reason.as_ref()?)));
    let unproved = reasons.filter(|it| !it.1.contains("too many paths"));
    tally.faults.extend(unproved.map(|(functions, reason)| format!("{functions:?}: {reason}")));
    for (entry, line) in report.entries.iter().zip(measured.lines()) {
        let numbers: Vec<_> = line.split(' ').map(|it| it.parse().ok()).collect();
        tally.programs += 1;
        tally.bounded += usize::from(entry.frames.is_some());
        tally.with_bytes += usize::from(entry.bytes.is_some());
        tally.exact += usize::from(entry.frames == numbers[0]);
        let is_passed = [&entry.frames, &entry.bytes]
            .iter()
            .zip(&numbers)
            .any(|(bound, used)| bound.is_some() && *bound < used);
        let is_unproved = entry.verdict == Verdict::Unknown
            && entry.reason.as_ref().is_some_and(|it| !it.contains("cycle"));
        if is_passed || is_unproved {
            let (name, frames, bytes, reason) =
                (&entry.name, &entry.frames, &entry.bytes, &entry.reason);
            tally.faults.push(format!(
                "{name} under {compiler} {level}: ran {line}; {frames:?} {bytes:?} {reason:?}"
            ));
        }
    }
}
