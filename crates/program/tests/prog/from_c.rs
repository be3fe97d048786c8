//! What people who know C write.

use pvas_model::Update;
use pvas_program::{compile, compile_with};

use crate::compiled;
use crate::explore::{observe, search};

/// The messages of the failures that runs reach, in order.
fn failures(text: &str) -> Vec<String> {
    let (system, map) = compiled(text);
    let (reached, _) = search((&system, &map), 20, 10, |_, _| {});
    let mut all: Vec<_> = reached.iter().filter_map(|at| map.failure(at.state)).collect();
    all.sort_by_key(|it| &it.message);
    all.dedup();
    all.into_iter().map(|it| it.message.clone()).collect()
}

/// The values with which `r` can end.
fn results(globals: &str, body: &str) -> Vec<i64> {
    let text = format!("int r; {globals}\nvoid main(void) {{ {body} }}");
    assert_eq!(failures(&text), [""; 0], "{body}");
    let mut all: Vec<i64> =
        observe(&compiled(&text), 20, 10).rests.iter().map(|it| it.0[0]).collect();
    all.dedup();
    all
}

#[test]
fn expressions_have_the_values_that_c_gives_them() {
    macro_rules! alike {
        ($($text:literal => $value:expr),* $(,)?) => {$(
            let value: i64 = $value;
            assert_eq!(results("int one = 1;", &format!("r = {};", $text)), [value], "{}", $text);
            let constant = format!("const one = 1, K = {};", $text);
            assert_eq!(results(&constant, "r = K;"), [value], "{}", $text);
        )*};
    }
    alike! {
        "one << 2 + 1" => 8,
        "one << 62" => 1 << 62,
        "(one << 100) >> 98" => 4,
        "-7 >> one" => -4,
        "-7 >> 1000000000000 * one" => -1,
        "one | 6 ^ 3 & 5" => 7,
        "~one & 0xFf" => 254,
        "0b101 + 10UL + 010 * one" => 25,
        "min(3, max(one, -2)) + MAX(one, 5)" => 6,
        "one << 1 > 1 ? 4 : 5" => 4,
        "!one || one & 2 ? 4 : one ? 5 : 6" => 5,
    }
}

#[test]
fn statements_do_what_they_do_in_c() {
    for (body, expected) in [
        ("for (int i = 0; i < 5; i++) { if (i == 1) continue; if (i == 4) break; r += i; }", 5),
        ("int i, j; for (i = 0, j = 9; i < j; ++i, j -= 2) r++;", 3),
        ("for (;;) if (++r == 4) break;", 4),
        (
            "for (int i = 0; i < 2; i++) r++; for (int i = 0; i < 2; i++) for (int i = 0; i < 2; i++) r++;",
            6,
        ),
        ("for (; r < 7; r++);", 7),
        ("do r++; while (0); do ++r; while (r < 3); do { r += 2; continue; } while (r < 6);", 7),
        ("int n = 3; while (n--) r += n; while (1) { if (!n) r = 0; break; }", 3),
        (
            "switch (2) { case 1: r += 1; case 2: case 3: r += 2; default: r += 4; case 5: r += 8; }",
            14,
        ),
        (
            "switch (9) { case 1: r = 1; break; default: r = 2; case 3: r += 3; break; case 4: r = 0; }",
            5,
        ),
        (
            "for (int i = 0; i < 3; i++) { switch i { case 0: continue; case 1: break; } r += 1; }",
            2,
        ),
        (
            "switch (r++) { } switch (r > 0) { case true: { int t = 4; r = t; } break; case false: r = 0; }",
            4,
        ),
        ("int a[4] = {1, 2}, top = 2; a[top++] = 7; r = a[--top] + a[1] + a[3] + top;", 11),
        (
            "int g[][3] = {{1, 2, 3}, {4}}; for (int i = 0; i < 6; i++) r = 10 * r + g[i / 3][i % 3];",
            123400,
        ),
        (
            "const int T[] = {5, 6}; bool local[2] = {0}; local[1] = 1; if (local[1]) r = T[r + 1];",
            6,
        ),
        ("enum { A, B = A + 5, C, } e = C; r = e;", 6),
        ("int i = 1; r = i + i++ * 10; r = 100 * r + i;", 1102),
    ] {
        assert_eq!(results("", body), [expected], "{body}");
    }
    let procedures = "static int odd(int); static int even(int n) { return n ? odd(n - 1) : 1; }
        int odd(int n) { return n ? even(n - 1) : 0; }";
    assert_eq!(results(procedures, "r = even(4);"), [1]);
    assert_eq!(results("0..1 a[2] = *;", "r = 2 * a[0] + a[1];"), [0, 1, 2, 3]);
    assert_eq!(
        results("counter x = 2;", "switch (x) { case 0: r = 1; break; case 2: r = 5; }"),
        [5]
    );
    let moved =
        "for (int i = 0; i < 2; i++) q[i] = q[i] + 2; while (q[r]) { q[r]--; r = 2 - r / 2; }";
    assert_eq!(results("counter q[3] = {0, 0, 0};", moved), [2]);
}

#[test]
fn an_enum_has_just_its_own_values_under_any_spelling() {
    for (declaration, ty) in [
        ("enum Level { LOW = 1, HIGH = 1 << 40 };", "enum Level"),
        ("enum Level { LOW = 1, HIGH = 1 << 40 }\n", "Level"),
        ("typedef enum { LOW = 1, HIGH = 1 << 40 } level_t;", "level_t"),
        ("typedef enum level { LOW = 1, HIGH = 1 << 40 } level;", "level"),
    ] {
        let globals = format!(
            "{declaration} {ty} level; {ty} same({ty} it) {{ return it; }}
             proc again(it: {ty}) -> {ty} {{ return same(it); }} proc last(): {ty} {{ return level; }}"
        );
        assert_eq!(results(&globals, "r = last();"), [1]);
        assert_eq!(results(&globals, &format!("{ty} any = *; r = again(any);")), [1, 1 << 40]);
        let outside = format!("{globals} proc main() {{ level++; }}");
        assert_eq!(failures(&outside), ["`level` leaves its range {LOW, HIGH}"]);
    }
}

#[test]
fn names_are_shown_and_elements_can_be_set() {
    let text = "enum Mode { OFF, ON, ALSO_ON = 1 } mode[2] = {ON}; counter q[2];
        proc job(Mode m) { } proc main() { post job(mode[1]); }";
    let (system, map) = compile_with(text, &[("q[1]".into(), 7.into())]).unwrap();
    let globals: Vec<String> = map.initial_globals().iter().map(ToString::to_string).collect();
    assert_eq!(globals, ["mode[0] = ON", "mode[1] = OFF"]);
    let names: Vec<_> =
        system.counters.iter().map(|it| format!("{}={}", it.name, it.initial)).collect();
    assert_eq!(names, ["q[0]=0", "q[1]=7", "pending(job)=0", "pending(job(OFF))=0"]);
}

#[test]
fn an_assertion_is_quoted_without_the_parentheses_of_c() {
    let text = "proc main() { bool b = *; if * assert(b); if * assert (b) && (b); assert b; }";
    assert_eq!(failures(text), ["assertion `(b) && (b)` fails", "assertion `b` fails"]);
}

#[test]
fn each_index_is_checked() {
    let of = |body| failures(&format!("int a[2], g[2][3]; proc main() {{ -1..3 i = *; {body} }}"));
    assert_eq!(of("a[i] = 1;"), ["`a[i]` is out of bounds: the index leaves 0..1"]);
    assert_eq!(of("i = g[0][3];"), ["`g[0][3]` is out of bounds: the index leaves 0..2"]);
    assert_eq!(of("if (i >= 0 && i < 2 && a[i] == 0) a[i] = i < 0 ? a[9] : 1;"), [""; 0]);
    assert_eq!(of("a[0] = 1 << i;"), ["`1 << i` shifts by a negative amount"]);
}

#[test]
fn a_choice_absorbs_the_other_branch_of_a_test_with_an_index() {
    for (condition, has_limit) in
        [("* && q[i] > 0", false), ("q[i] > 0 && *", false), ("q[i] > 0", true)]
    {
        let body = format!("for (int i = 0; i < 2; i++) if ({condition}) q[i]--;");
        let (system, _) = compiled(&format!("counter q[2]; proc main() {{ {body} }}"));
        let is_limit = |update: &Update| update.limit.is_some();
        assert_eq!(
            system.rules.iter().flat_map(|it| &it.updates).any(is_limit),
            has_limit,
            "{condition}"
        );
    }
}

#[test]
fn a_run_that_waits_for_a_chosen_element_is_stuck() {
    let (system, map) =
        crate::explore::split(compiled("counter q[2]; proc main() { assume q[*] > 0; }"));
    let waiting: Vec<_> = system.rules.iter().filter(|it| !it.updates.is_empty()).collect();
    assert!(
        waiting.len() == 2 && waiting.iter().all(|it| !map.harmless_stops().contains(&it.from))
    );
}

#[test]
fn what_c_reads_otherwise_gets_a_warning() {
    let warning = |text: &str| compile(text).unwrap().1.warning().map(String::from);
    let expected = "line 2: `#ifdef` is read as a comment, since there is no preprocessor";
    assert_eq!(
        warning("#include <assert.h>\n#ifdef A\nproc main() { }\n#endif").unwrap(),
        expected
    );
    assert_eq!(warning("# if only\n#iffy\n// #define\nproc main() { }"), None);
    let octal = warning("int a = 07, b = 0x10, c = 100;\nint d = 0644; proc main() { }");
    assert_eq!(octal.unwrap(), "line 2: `0644` is read as a decimal number");
}
