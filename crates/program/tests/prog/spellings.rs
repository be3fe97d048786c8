//! Each other spelling compiles to the same system as the normal one.

use crate::compiled;

/// Puts each spelling in place of the `@` in `frame`.
fn alike(frame: &str, spellings: &[&str]) {
    let normal = compiled(&frame.replace('@', spellings[0])).0;
    for spelling in &spellings[1..] {
        assert_eq!(compiled(&frame.replace('@', spelling)).0, normal, "{spelling}");
    }
}

#[test]
fn counters() {
    let main = "@ proc main() { x += 1; }";
    alike(
        main,
        &[
            "counter x = 0; counter y >= 0;",
            "counters x, y = *;",
            "var x: counter, y: counter ≥ 0;",
        ],
    );
}

#[test]
fn ranges() {
    let spellings = [
        "-1..3 n = 0;",
        "-1..3 n;",
        "int n: -1..3 = 0;",
        "var n: -1..3 = 0;",
        "let mut n: -1..=3 := 0;",
        "int[-1..3] n;",
        "int[-1, 3] n;",
        "int(-1..3) n;",
        "int<-1..3> n;",
        "int -1..3 n;",
        "[−1..3] n;",
        "range -1..3 n;",
        "n: -1..3;",
        "var n in -1..3;",
        "var n: int[-1..3];",
        "var -1..3 n;",
        "const L = -1, H = 4; L..H-1 n = L + 1;",
    ];
    alike("@ proc main() { n += 1; n = *; assert n < 3; }", &spellings);
    alike("proc main() { @ n += 1; n = *; assert n < 3; }", &spellings);
}

#[test]
fn booleans() {
    let spellings = [
        "bool a = false; bool b = false;",
        "bool a, b;",
        "var a, b: bool;",
        "let a = false, b = !true;",
        "a: boolean, bool b;",
    ];
    alike("@ proc main() { assert a || b; }", &spellings);
    alike("proc main() { @ assert a || b; }", &spellings);
}

#[test]
fn procedures() {
    alike(
        "@ { return b && n > 0; } proc main() { assert f(*, *); }",
        &[
            "proc f(bool b, 0..1 n) -> bool",
            "proc f(b: bool, n: 0..1,): bool",
            "fn f(b: bool, int n: 0..1) → bool",
            "bool f(bool b, int[0..1] n)",
            "proc bool f(bool b, int 0..1 n)",
            "procedure f(bool b, 0..1 n) returns bool",
        ],
    );
    alike(
        "@ { return 1; } proc main() { assert f() > 0; }",
        &["proc f() -> 0..1", "0..1 f()", "proc f(): int[0..1]"],
    );
    alike("@ { }", &["proc main()", "void main()", "proc main", "proc main() -> void"]);
}

#[test]
fn statements() {
    let frame = "counter x; 0..3 n; bool a = *, b = *; proc f() { } proc main() { @ }";
    alike(
        frame,
        &["x += 1; n -= 1;", "x++; --n;", "x = x + 1; n = n − 1;", "x := 1 + x;; n −= 1; /* ; */"],
    );
    alike(frame, &["if a { f(); } else if b { x += 1; }", "if (a) call f(); else { if (b) x++; }"]);
    alike(frame, &["while true { x += 1; }", "loop { x += 1; }", "while (true) x++;"]);
    alike(
        frame,
        &[
            "assert !a || * && x >= 2 && n != 1;",
            "assert(¬a ∨ ⋆ ∧ x ≥ 2 ∧ n ≠ 1);",
            "assert a → (* and 2 ≤ x and not n == 1);",
            "assert a => * && x > 1 && n != 1;",
        ],
    );
}

#[test]
fn most_keywords_can_be_names() {
    let (system, _) = compiled(
        "counter pending = 1, post, counter; bool skip, var; 0..1 int;
         proc loop() { pending -= 1; post += 1; counter++; skip = var; int = 1; skip; }
         proc range() { } proc call() { }
         proc main() { loop(); range(); call(); post loop(); assume pending(loop) + pending > 0; }",
    );
    let names: Vec<_> = system.counters.iter().map(|counter| counter.name.as_str()).collect();
    assert_eq!(names, ["pending", "post", "counter", "pending(loop)"]);
}
