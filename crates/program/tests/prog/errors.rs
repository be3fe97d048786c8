//! Each error names its place and its cause.

use pvas_program::compile;

use crate::dice::{Dice, for_programs};

/// `expected` is a part of "the text at fault | the message | the help".
fn refused(text: &str, expected: &str) {
    let error = compile(text).map(drop).expect_err(text);
    let place = &text[error.span.clone().unwrap()];
    let found = format!("{place} | {} | {}", error.message, error.help.as_deref().unwrap_or(""));
    assert!(found.contains(expected), "expected: {expected}\nfound: {found}");
}

#[test]
fn in_statements() {
    for (statement, expected) in [
        ("jbos += 1;", "jbos | cannot find `jbos` in this scope | did you mean `jobs`?"),
        ("wrok();", "wrok | cannot find the procedure `wrok` | did you mean `work`?"),
        ("post wrok();", "did you mean `work`?"),
        ("assume pending(wrok) > 0;", "did you mean `work`?"),
        ("asert b;", "asert | expected a statement, found `asert` | did you mean `assert`?"),
        ("whlie (b) { }", "did you mean `while`?"),
        ("for n in 0..3 { }", "write it as in C: `for (int i = 0;"),
        ("jobs += 1\nb = true;", " | expected `;`, found `b` | add `;` here"),
        ("if jobs = 0 { }", "to compare, write `==`"),
        ("b = jobs;", "jobs | expected a `bool`, found a number"),
        ("if b @ b { }", "@ | unexpected character `@`"),
        ("if 0 < n < 3 { }", "comparisons cannot be chained"),
        ("if jobs < done { }", "jobs < done | two counters cannot be compared"),
        ("jobs += done;", "a counter can change only by a finite amount"),
        ("jobs *= 2;", "a counter can change only by a finite amount"),
        ("assume jobs % 2 == 0;", "this arithmetic needs finite data"),
        ("n = jobs;", "jobs | expected finite data, found a counter"),
        ("n = b;", "b | expected a number, found a `bool`"),
        ("n = n + *;", "`*` has no range to choose from here"),
        ("n = n / 0;", "division by zero"),
        ("int i = *;", "`*` cannot choose among all integers"),
        ("let i = 9223372036854775807; i += 1; n = i;", "too large for finite data"),
        ("counter c;", "c | a counter is always a global variable"),
        ("K = 2;", "cannot assign to the constant `K`"),
        ("b = work();", "work | `work` has no result"),
        ("b = work;", "`work` is a procedure"),
        ("work(1);", "`work` takes 0 arguments, not 1"),
        ("return 1;", "1 | `main` has no result"),
        ("break;", "break | `break` is outside a loop"),
        ("bool c; bool c;", "`c` is declared twice"),
        ("{ bool inner; } b = inner;", "cannot find `inner`"),
        ("let c;", "`c` has no type"),
        ("if b {", "{ | this `{` is never closed"),
        ("/* b", "/* | this comment is never closed"),
        ("0..1000000000 i = *; n = i % 5;", "too large to expand"),
        ("assume jobs + done > 5000;", "more than 4096 cases"),
    ] {
        let globals = "counter jobs, done; bool b; 0..3 n; const K = 1; proc work() { }";
        refused(&format!("{globals} proc main() {{ {statement} }}"), expected);
    }
}

#[test]
fn in_what_comes_from_c() {
    for (statement, expected) in [
        ("for (int i = 0; i < 3; i++) { } n = i;", "cannot find `i`"),
        ("for (n = 0; n < 3) { }", ") | expected `;`"),
        ("do { } until (b);", "until | expected `while`"),
        ("switch (n) { n = 1; }", "n | expected `case` or `default`"),
        ("switch (n) { case 1: case 0 ... 2: }", "this value has two cases"),
        ("switch (n) { default: default: }", "has a `default` already"),
        ("switch (n) { case n: }", "n | expected a constant"),
        ("switch (*) { case 0: }", "`*` has no range"),
        ("switch (n) { case 0: continue; }", "`continue` is outside a loop"),
        ("switch (n) { case 0: int t = 1; case 1: n = t; }", "cannot find `t`"),
        ("switch (n) { case 0: { case 1: } }", "a `case` stands directly"),
        ("enum E { };", "at least one name"),
        ("enum E { A, A };", "`A` is declared twice"),
        ("enum E { A = 1, B = 3 }; const E k = 2;", "2 is outside the range {A, B}"),
        ("enum E { A }; A = 1;", "cannot assign to the constant `A`"),
        ("enum E e;", "E | cannot find the type `E`"),
        ("int v[0];", "an array has 1 to 256 elements"),
        ("int v[16][17];", "an array has 1 to 256 elements"),
        ("int v[n];", "n | expected a constant"),
        ("int v[];", "needs a length"),
        ("let v[] = {1};", "`v` has no type"),
        ("int v[2] = {1, 2, 3};", "3 | `v` has only 2 elements"),
        ("int v[2] = 1;", "1 | expected the elements of `v`"),
        ("int v = {1};", "expected one value, found a list"),
        ("n = a;", "a | expected one element of the array `a`"),
        ("n[0] = 1;", "`n` is not an array"),
        ("n = a[jobs];", "expected finite data, found a counter"),
        ("assume q[n] < q[0];", "two counters cannot be compared"),
        ("q[n] = q[n - 1] + 1;", "a counter can change only by a finite amount"),
        ("n = jobs++;", "a counter cannot change within an expression"),
        ("n = min(jobs, 1);", "this arithmetic needs finite data"),
        ("n = max(1);", "`max` takes 2 arguments, not 1"),
        ("n = 1 << -1;", "shift by a negative amount"),
        ("n = 1 << 100000000000;", "too large for finite data"),
        ("n = 0xg;", "0xg | "),
        ("if (n & 1 == 0) { }", "a test of bits is written `(n & 4) == 0`"),
        ("spawn work();", "spawn | programs have no threads | `post f();`"),
        ("go work();", "go | programs have no threads"),
        ("thread { work(); }", "thread | programs have no threads"),
        ("async work();", "async | programs have no threads"),
        ("await work();", "await | programs have no threads"),
        ("std::thread t(work);", "programs have no threads"),
        ("spawn(work);", "spawn | programs have no threads"),
        ("if (fork() == 0) { }", "fork | programs have no threads"),
        ("int *p; pthread_create(&t, NULL, work, p);", "pthread_create | programs have no threads"),
        ("int *p = &n;", "* | programs have no pointers"),
        ("*p = 1;", "* | programs have no pointers"),
        ("n = *p;", "* | programs have no pointers"),
        ("work(&n);", "& | programs have no pointers"),
        ("p->next = 1;", "-> | programs have no pointers"),
        ("b = n == NULL;", "NULL | programs have no pointers"),
        ("struct point p;", "struct | programs have no structs"),
        ("n = p.x;", ". | programs have no structs"),
        ("goto done;", "goto | programs have no `goto`"),
        ("float x = 1;", "float | programs have no floating-point"),
        ("n = 1.5;", ". | programs have no floating-point"),
        ("uint8_t x;", "uint8_t | programs have no machine types"),
        ("for (unsigned i = 0; i < 3; i++) { }", "unsigned | programs have no machine types"),
        ("n = (int) b;", "int | programs have no casts"),
        ("enum E { A }; n = E::A;", "E | the names of an `enum` stand alone"),
        ("enum E { A }; n = E.A;", "E | the names of an `enum` stand alone"),
        ("int[3] v;", "an array is written `int a[3]`"),
        ("n = n = 0;", "write a statement of its own"),
        ("static int calls;", "a local cannot be `static`"),
        ("n = sizeof(a);", "programs have no `sizeof`"),
        ("printf(\"%d\", n);", "printf | programs have no input, output or library"),
        ("n = 'a';", "' | programs have no strings"),
        ("int go; go = go + ;", "; | expected an expression"),
    ] {
        let globals = "counter jobs, q[2]; bool b; 0..3 n, a[2]; proc work() { }";
        refused(&format!("{globals} proc main() {{ {statement} }}"), expected);
    }
    for (text, expected) in [
        ("struct point { int x; };", "struct | programs have no structs"),
        ("typedef struct { int x; } point;", "struct | programs have no structs"),
        ("async fn work() { }", "async | programs have no threads"),
        ("void *work(void *arg) { }", "* | programs have no pointers"),
        ("void f(int *p) { }", "* | programs have no pointers"),
        ("int main(int argc, char **argv) { }", "* | programs have no pointers"),
        ("void f(void) b { }", "b | expected `{`"),
        ("void f(int a[]) { }", "a | an array cannot be a parameter"),
        ("double half(int n) { }", "double | programs have no floating-point"),
        ("#define N 4\nint a[N];", "the `#define` on line 1 is a comment: write `const N"),
        ("#include \"lock.h\"\nproc main() { lock(); }", "the `#include` on line 1 is a comment"),
    ] {
        refused(text, expected);
    }
}

#[test]
fn in_declarations() {
    for (text, expected) in [
        ("", "the program has no procedure `main`"),
        ("proc main(bool b) { }", "b | `main` takes no parameters"),
        ("proc f() { }\nproc f() { }", "defined twice | the other definition is on line 1"),
        ("conter x;", "did you mean `counter`?"),
        ("counter x; x += 1;", "statements belong in `proc main() { ... }`"),
        ("counter x = -1;", "-1 | a counter cannot start below zero"),
        ("counter x = 12ab;", "12ab | "),
        ("counter x, y = x;", "x | expected a constant"),
        ("0..3 n = 4;", "4 | 4 is outside the range 0..3"),
        ("3..0 n;", "3..0 | the range 3..0 is empty"),
        ("bool while;", "found the keyword `while`"),
        ("proc f(n) { }", "n | the parameter `n` has no type"),
        ("proc f(n: u8) { }", "u8 | expected a type"),
        ("proc f() -> bool { return; }", "`f` must return a value"),
    ] {
        refused(text, expected);
    }
}

#[test]
fn nesting_has_a_limit_and_chains_have_none() {
    let nested = |(open, core, close): (&str, &str, &str), depth| {
        format!("{}{core}{}", open.repeat(depth), close.repeat(depth))
    };
    let program = |body: &str| {
        format!("bool b; 0..1 n; proc f(bool c) -> bool {{ return c; }} proc main() {{ {body} }}")
    };
    let expressions = [
        ("(", "b", ")"),
        ("!", "b", ""),
        ("f(", "b", ")"),
        ("b ? b : ", "b", ""),
        ("b -> ", "b", ""),
        ("n + ", "n > 0", ""),
        ("n | ", "n ? b : b", ""),
    ];
    for shape in expressions {
        compile(&program(&format!("b = {};", nested(shape, 95)))).unwrap();
        refused(&program(&format!("b = {};", nested(shape, 5000))), "more than 100 levels");
    }
    for shape in [
        ("{", "", "}"),
        ("if b ", "b = b;", ""),
        ("while b {", "", "}"),
        ("for (;b;) ", "b = b;", ""),
        ("do ", "b = b;", " while (b);"),
        ("switch (n) { case 0: ", "", "}"),
    ] {
        compile(&program(&nested(shape, 95))).unwrap();
        refused(&program(&nested(shape, 5000)), "more than 100 levels");
    }
    compile(&program(&nested(("if b { } else ", "{ }", ""), 5000))).unwrap();
    compile(&program(&format!("b = {};", nested(("b || ", "b", ""), 5000)))).unwrap();
}

#[test]
fn damaged_programs_are_refused_or_compiled() {
    let damaged = |mut dice: Dice| {
        let [from, to] = [(); 2].map(|()| dice.roll(256));
        let text = crate::random::program(dice).0;
        let mut words: Vec<&str> = text.split_inclusive([' ', '(', ')', ';']).collect();
        let [from, to] = [from, to].map(|it| it * words.len() / 256);
        words[to] = words[from];
        (words.concat(), ())
    };
    for_programs(1500, damaged, |text, ()| match compile(text) {
        Ok((system, _)) => [system.validate().map(|()| true).unwrap(), false],
        Err(error) => [false, text.get(error.span.unwrap()).map(|_| true).unwrap()],
    });
}
