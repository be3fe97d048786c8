//! Programs in the language of the first release keep their systems, which certificates rely on.

use std::fmt::Write;

use pvas_model::{System, Update};
use pvas_program::compile_shrunk;

use crate::dice::Dice;
use crate::{compiled, numbers, random};

/// Everything that a certificate can refer to, without the names.
fn numbering(system: &System) -> String {
    let mut text = format!("{} {}", system.states.len(), system.start.0);
    for rule in &system.rules {
        let symbols: Vec<u32> = rule.push.iter().map(|it| it.0).collect();
        let (from, to, pop) = (rule.from.0, rule.to.0, rule.pop.map(|it| it.0));
        write!(text, "\n{from} {to} {} {pop:?} {symbols:?}", rule.line).unwrap();
        for Update { counter, need, limit, reset, effect, .. } in &rule.updates {
            write!(text, " {} {need} {limit:?} {reset} {effect}", counter.0).unwrap();
        }
    }
    system.targets.iter().for_each(|it| write!(text, " {}", it.state.unwrap().0).unwrap());
    text
}

/// FNV-1a over the systems of some programs, merged and split, plain and shrunk.
fn fingerprint(count: u64, width: u64, make: impl Fn(Dice) -> String) -> u64 {
    let mut hash = 0xcbf2_9ce4_8422_2325_u64;
    for text in (0..count).map(Dice::seeded).map(make) {
        let plain = compiled(&text);
        for (system, _) in
            [crate::explore::split(plain.clone()), plain, compile_shrunk(&text, width).unwrap()]
        {
            for byte in numbering(&system).bytes() {
                hash = (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
            }
        }
    }
    hash
}

/// The numbers come from the compiler of the first release. If one differs, mend the compiler.
#[test]
fn random_programs_keep_their_numbering() {
    let found = [
        fingerprint(300, 2, random::released),
        fingerprint(30, 4, |dice| numbers::passing(dice).0),
    ];
    assert_eq!(found, [4_480_757_768_620_043_672, 11_615_626_377_469_972_634]);
}

#[rustfmt::skip]
const NEW_WORDS: [&str; 22] = [
    "for", "do", "switch", "case", "default", "enum", "typedef", "static", "min", "max", "MIN",
    "thread", "spawn", "fork", "go", "async", "goto", "struct", "double", "unsigned", "NULL",
    "pthread_create",
];

#[test]
fn the_words_that_came_later_are_still_names() {
    for frame in [
        "counter @ = 2; proc main() { @ -= 1; @++; --@; @ = 3; if * @ += 1; assert @ < 4; }",
        "@: 0..3; proc main() { while @ < 2 @++; @ *= 2; @ := @ / 2; if @ > 0 { @--; } }",
        "@ in 0..3 = 1; proc main() { @ in 0..1; @ = *; assert @ == 0; }",
        "bool b; proc main() { @: bool = *; if @ b = true; if @ { b = !@; } assert @ -> b; }",
        "const @ = 1; @..3 n; 0..@ m; proc f(@..2 k) -> 0..@ { return k; } proc main() { @..4 j; m = f(j); }",
        "var @, b: bool; proc f(@: bool) { assert @; } proc main() { let c = @; f(c); }",
        "counter x; proc @ { x += 1; } proc main() { @(); call @(); post @(); assume pending(@) > 0; }",
        "counter x; proc @(0..3 a, 0..3 b) -> 0..3 { x += 1; return a + b; }
         proc main() { @(1, (2)); if * @(0, 0); assert 6 / @(@(0, 1), 1) > 2 && * && x > 0; }",
        "int @(int a, int b) { return a - b; } void main() { int n = @(1, 2); assert n < 0; }",
    ] {
        let expected = numbering(&compiled(&frame.replace('@', "name")).0);
        for word in NEW_WORDS {
            assert_eq!(
                numbering(&compiled(&frame.replace('@', word)).0),
                expected,
                "{word}: {frame}"
            );
        }
    }
}
