//! `pvas stack`.

use std::io::Write;
use std::process::Command;

use serde_json::json;

use crate::shell::{Shell, in_repository};

const FIXED: &str = "pvas stack examples/c/list-fixed.ll";
const SIZES: &str = "--frame-sizes examples/c/build";

/// Whether clang is there. Without it a test is skipped and says so, except in CI.
fn has_clang() -> bool {
    let found = Command::new("clang").arg("--version").output().is_ok();
    assert!(found || std::env::var("CI").as_deref() != Ok("true"), "CI needs clang on PATH");
    if !found {
        std::io::stderr().write_all(b"skipped: clang is not on PATH\n").unwrap();
    }
    found
}

#[test]
fn stored_ir_needs_no_clang() {
    let shell = Shell::new();
    let found = shell.expect(0, &format!("{FIXED} --clang absent --json")).json();
    assert_eq!(found["entries"][0]["frames"], json!({ "at_most": "67" }));
    assert_eq!(found["entries"][0]["bytes"], json!({ "at_most": null }));
    assert_eq!(found["cycles"][0]["guard"], "examples/c/list-fixed.c:14");
    shell.expect(1, &format!("{FIXED} --clang absent --max-bytes 1M")).prints("bytes not known");
    let found = shell.expect(1, "pvas stack examples/c/list.ll --clang absent --json").json();
    assert_eq!(found["cycles"][0]["path"], json!(["examples/c/list.c:31"]));
}

#[test]
fn budgets_are_exact_and_certificates_verify() {
    let shell = Shell::new();
    // 16 bytes for the entry, and 24 for each of 33 frames of `item`, into which `list` is inlined.
    shell.expect(0, &format!("{FIXED} {SIZES} --max-bytes 808 --max-frames 67 --certificate out"));
    shell.expect(1, &format!("{FIXED} {SIZES} --max-bytes 807")).prints("over budget");
    shell.expect(1, &format!("{FIXED} {SIZES} --max-frames 66"));
    let entry = "pvas verify out/entry-count_items.pvas out/entry-count_items.json";
    shell.expect(0, entry).prints("bytes never exceeds 808");
    shell.expect(0, "pvas verify out/cycle-item.pvas out/cycle-item.json").prints("66");
    shell.expect(0, &format!("{FIXED} {SIZES} --report '<b>.html'"));
    assert!(shell.read("<b>.html").contains("the cycle of item"));
}

#[test]
fn a_cycle_that_the_frame_sizes_lack_has_no_bytes() {
    let shell = Shell::new().with("old.su", "list-fixed.c:34:count_items\t16\tstatic\n");
    let found = shell.expect(1, &format!("{FIXED} --frame-sizes old.su --max-bytes 1M --json"));
    assert_eq!(found.json()["entries"][0]["bytes"], json!({ "at_most": null }));
}

#[test]
fn files_are_read_as_people_save_them() {
    let ir = std::fs::read_to_string(in_repository("examples/c/list-fixed.ll")).unwrap();
    let shell = Shell::new()
        .with("mac.ll", ir.replace('\n', "\r"))
        .with("sizes", "bytes count_items 1K\rbytes item 0x10\r\nbytes list 0")
        .with("twice", "depth item 100\ndepth item 5");
    shell.expect(0, "pvas stack mac.ll --clang absent --assume sizes").prints("and 1552 bytes");
    shell.expect(2, "pvas stack mac.ll --assume twice").complains("line 2: line 1 has stated 100");
}

#[test]
fn bad_input_is_named() {
    let shell = Shell::new()
        .with("cut.ll", "define void @f() {\n  br label %gone\n}\n")
        .with("typo.assume", "# depths\ndepth itme 3\n")
        .with("a.json", "{}");
    shell.expect(2, "pvas stack cut.ll").complains("cut.ll: line 2: there is no label %gone");
    shell.expect(2, "pvas stack a.json").complains("not a compilation database");
    shell.expect(2, "pvas stack examples/c/list.c --clang absent").complains("install clang");
    shell.expect(2, &format!("{FIXED} --assume typo.assume")).complains("typo.assume: line 2");
    shell.expect(2, &format!("{FIXED} --entry nobody")).complains("no function `nobody`");
    shell.expect(2, &format!("{FIXED} --frame-sizes .. --report examples/c/list-fixed.ll"));
    shell.expect(2, &format!("{FIXED} examples/c/list.ll")).complains("is defined in both");
}

#[test]
fn each_case_has_its_measured_frames() {
    if !has_clang() {
        return;
    }
    let (shell, folder) = (Shell::new(), in_repository("tests/c"));
    for row in std::fs::read_to_string(folder.join("expected.tsv")).unwrap().lines().skip(1) {
        let [file, _, frames, bytes, _] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        let line = format!("pvas stack '{}' --json", folder.join(file).display());
        let entry = &shell.expect((bytes != "bounded").into(), &line).json()["entries"][0];
        assert_eq!(entry["frames"]["at_most"].as_str().unwrap_or("unbounded"), frames, "{file}");
        assert_eq!(entry["bytes"]["at_most"].is_string(), bytes == "bounded", "{file}");
    }
}

#[test]
fn a_database_for_gcc_is_one_program_and_writes_nothing() {
    if !has_clang() {
        return;
    }
    let entry = |file: &str| {
        let command =
            format!("gcc -DMOST=5 -fplugin=x.so -MD -MF {file}.d -fconserve-stack -c {file}");
        json!({ "directory": ".", "file": file, "command": command })
    };
    let shell = Shell::new()
        .with("a.c", "void b(int); void a(int d) { if (d < MOST) b(d); } int main() { a(0); }")
        .with("b.c", "void a(int); void b(int d) { a(d + 1); }")
        .with("bad.c", "int f( {")
        .with("compile_commands.json", json!([entry("a.c"), entry("b.c")]).to_string());
    shell.expect(0, "pvas stack compile_commands.json").prints("at most 12 frames");
    assert!(!shell.path("a.c.d").exists());
    let again = json!({ "directory": ".", "file": "a.c", "command": "cc -DMOST=9 a.c" });
    let shell = shell.with("twice.json", json!([entry("a.c"), again]).to_string());
    shell.expect(0, "pvas stack twice.json b.c").prints("the first is the one meant: a.c");
    shell.expect(2, "pvas stack bad.c").complains("bad.c:1:");
}

#[test]
fn code_outside_may_call_back_until_the_user_says_otherwise() {
    if !has_clang() {
        return;
    }
    let source = "void on(void (*)(void)), poll_all(void);
        static void tick(void) { poll_all(); }
        int main(void) { on(tick); poll_all(); }";
    let shell =
        Shell::new().with("a.c", source).with("a.assume", "nocallback poll_all\nbytes on 9000");
    shell.expect(1, "pvas stack a.c").prints("tick calls poll_all");
    shell.expect(0, "pvas stack a.c --assume a.assume --max-frames 2").prints("main > on > tick");
    shell.expect(1, "pvas stack a.c --assume a.assume --max-bytes 9000");
}
