//! `pvas verify`.

use serde_json::json;

use crate::shell::Shell;

fn shell() -> Shell {
    let shell = Shell::new();
    shell.expect(0, "cp examples/double.pvas a.pvas && pvas bounds a.pvas --certificate c.json");
    shell
}

#[test]
fn a_valid_certificate_has_its_claims_printed() {
    let shell = shell();
    shell.expect(0, "pvas verify a.pvas c.json").prints("valid").prints("x never exceeds 12");
    let line = shell.expect(0, "pvas verify --json a.pvas - < c.json").json();
    let claims = [
        "x reaches 12",
        "x never exceeds 12",
        "stack height reaches 5",
        "stack height never exceeds 5",
    ];
    assert_eq!(line, json!({ "model": "a.pvas", "certificate": "valid", "claims": claims }));
    shell.expect(0, "pvas verify --format pvas - c.json < a.pvas");
}

#[test]
fn the_claims_name_their_target_and_say_if_it_is_not_the_files() {
    let shell = shell();
    shell.expect(0, "pvas cover a.pvas --target 'at s8, x >= 13' --certificate c.json");
    let ran = shell.expect(0, "pvas verify a.pvas c.json");
    ran.prints("not coverable: at s8, x >= 13").prints("not the file's");
    shell.expect(0, "echo 'target at s8, x >= 13' >> a.pvas");
    assert!(!shell.expect(0, "pvas verify a.pvas c.json").out.contains("not the file's"));
}

#[test]
fn a_damaged_certificate_or_another_model_is_rejected() {
    let shell = shell();
    let good = shell.read("c.json");
    let damaged = [
        (good.replace(r#""12""#, r#""11""#), "its"),
        (good.replace(r#""version":1"#, r#""version":99"#), "version 99"),
        (good.replace(r#""table""#, r#""magic""#), "magic"),
        ("{}".into(), "not a certificate"),
        ("[".repeat(100_000) + &"]".repeat(100_000), "not a certificate"),
    ];
    for (text, reason) in damaged {
        std::fs::write(shell.path("d.json"), text).unwrap();
        shell.expect(1, "pvas verify a.pvas d.json").prints("rejected").prints(reason);
    }
    let line = shell.expect(1, "pvas generate double 6 | pvas verify --json - c.json").json();
    assert_eq!(line["certificate"], "rejected");
    shell.expect(1, "pvas verify examples/queue.pvas c.json");
    shell.expect(1, "pvas draw examples/queue.pvas --certificate c.json").complains("rejected");
}

#[test]
fn a_missing_file_or_one_that_is_not_json_is_bad_input() {
    let shell = shell().with("empty", "").with("binary", [0xff, 0x00, 0xc3]);
    shell.expect(0, "head -c 50 c.json > cut");
    for file in ["a.pvas", "empty", "binary", "cut"] {
        shell.expect(2, &format!("pvas verify a.pvas {file}")).complains("not JSON");
    }
    shell.expect(2, "pvas verify a.pvas absent --json").prints(r#""error":"absent: cannot read"#);
    shell.expect(2, "pvas verify - -").complains("only once");
    let huge = std::fs::File::create(shell.path("huge")).unwrap();
    huge.set_len(pvas::Certificate::MAX_BYTES as u64 + 1).unwrap();
    shell.expect(2, "pvas verify a.pvas huge").complains("at most 2 GiB");
}

#[test]
fn a_certificate_may_be_saved_again_by_an_editor() {
    let shell = shell();
    let value: serde_json::Value = serde_json::from_str(&shell.read("c.json")).unwrap();
    let plain = format!("{value:#}").replace('\n', "\r\n");
    let marked = format!("\u{feff}{plain}");
    let wide =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let (little, big) = (u16::to_le_bytes, u16::to_be_bytes);
    for bytes in
        [wide(&marked, little), wide(&marked, big), wide(&plain, little), marked.into_bytes()]
    {
        std::fs::write(shell.path("saved.json"), bytes).unwrap();
        shell.expect(0, "pvas verify a.pvas saved.json");
    }
}

#[test]
fn one_job_gives_the_same_certificate_every_time() {
    let shell = Shell::new();
    shell.expect(1, "pvas check examples/*.* --jobs 1 --certificate first");
    shell.expect(1, "pvas check examples/*.* --jobs 1 --certificate second");
    shell.expect(0, "diff -r first second");
}
