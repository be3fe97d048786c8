//! No run of a generated program passes its bounds. `examples/execution.rs` tries many more.

mod compare;
mod generate;

use compare::{BUILDS, Tally, compare};

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "the harness relies on the GNU C library")]
fn no_run_passes_a_bound() {
    for compiler in ["clang", "gcc"] {
        if std::process::Command::new(compiler).arg("--version").output().is_err() {
            assert!(std::env::var_os("CI").is_none(), "{compiler} is not installed");
            use std::io::Write;
            return writeln!(std::io::stderr(), "skipped the runs of C programs: no {compiler}")
                .unwrap();
        }
    }
    let mut tally = Tally::default();
    for (batch, build) in (0..).zip(BUILDS) {
        compare(batch * 25..(batch + 1) * 25, build, &mut tally);
    }
    assert_eq!(tally.faults, [""; 0]);
    assert!(tally.with_bytes >= 20 && tally.exact >= 10, "{tally:?}");
}
