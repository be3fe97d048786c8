//! Errors for the parts of C, and of other languages, that programs lack.
//!
//! None of these words is reserved. They are looked for only once a program has been refused, to
//! say why in the author's terms.

use pvas_source::{Diagnostic, quote};
use rustc_hash::FxHashSet;

use crate::lexer::{Directive, Kind, Token};
use crate::syntax::Span;

/// What is lacking, and what to write.
type Lack = (&'static str, &'static str);

const THREADS: Lack = (
    "programs have no threads",
    "`post f();` queues a task; tasks run one at a time and in any order, after `main` returns",
);
const POINTERS: Lack =
    ("programs have no pointers", "use a global, or an index into a global array");
const STRUCTS: Lack =
    ("programs have no structs", "give each field a variable or an array of its own");
const FLOATS: Lack =
    ("programs have no floating-point numbers", "count in a smaller unit, with whole numbers");
const STRINGS: Lack = (
    "programs have no strings or characters",
    "name the cases with an `enum`; a comment starts with `//`",
);
const CASTS: Lack = ("programs have no casts", "leave it out; `c ? 1 : 0` and `n != 0` convert");
const MACHINE_TYPES: Lack = (
    "programs have no machine types, and no number wraps around",
    "write `int`, a range such as `0..255`, or `counter` for a number without a limit",
);

/// The words after which a name is being declared.
const DECLARING: [&str; 13] = [
    "proc",
    "procedure",
    "fn",
    "func",
    "function",
    "def",
    "void",
    "bool",
    "int",
    "counter",
    "var",
    "let",
    "const",
];

fn is_thread_library(word: &str) -> bool {
    ["pthread_", "thrd_", "mtx_"].iter().any(|prefix| word.starts_with(prefix))
}

fn lack(word: &str) -> Option<Lack> {
    let width =
        word.trim_start_matches('u').strip_prefix("int").and_then(|it| it.strip_suffix("_t"));
    Some(match word {
        "thread" | "Thread" | "spawn" | "fork" | "go" | "async" | "await" | "parallel"
        | "cobegin" | "process" | "proctype" | "CreateThread" | "xTaskCreate" => THREADS,
        _ if is_thread_library(word) => THREADS,
        "struct" | "union" | "class" => STRUCTS,
        "float" | "double" => FLOATS,
        "NULL" | "nullptr" => POINTERS,
        "malloc" | "calloc" | "realloc" | "free" | "new" => {
            ("programs have no heap", "count the objects with a `counter`")
        }
        "goto" => ("programs have no `goto`", "use `break`, `continue` or `return`"),
        "unsigned" | "signed" | "char" | "short" | "long" | "size_t" => MACHINE_TYPES,
        _ if width.is_some() => MACHINE_TYPES,
        "sizeof" => ("programs have no `sizeof`", "give the length a name, as in `const N = 4;`"),
        "static" => ("a local cannot be `static`", "declare it outside the procedure"),
        "printf" | "fprintf" | "puts" | "scanf" | "getchar" | "rand" => (
            "programs have no input, output or library",
            "leave output out, and write `*` for an input that can be anything",
        ),
        _ => return None,
    })
}

fn error((message, help): Lack, span: Span) -> Diagnostic {
    span.error(message).help(help)
}

/// The error for a name that nothing declares, if it belongs to something that programs lack.
pub fn unknown(name: &str, span: Span) -> Option<Diagnostic> {
    lack(name).map(|lack| error(lack, span))
}

/// A better error for a parser that is stuck at `position`, if its statement gives a reason.
pub fn cause(tokens: &[Token], position: usize) -> Option<Diagnostic> {
    let token = |index: usize| tokens[index.min(tokens.len() - 1)];
    let pairs = tokens.windows(2).filter(|pair| DECLARING.contains(&pair[0].text));
    let declared: FxHashSet<&str> =
        pairs.map(|it| it[1].text).filter(|it| lack(it).is_some()).collect();
    let is_foreign = |word: &str| lack(word).is_some() && !declared.contains(word);
    let tags = tokens.windows(2).filter(|pair| pair[0].text == "enum");
    let tags: FxHashSet<&str> = tags.map(|pair| pair[1].text).collect();
    // Threads in C come with pointers, which are not what stands in the way.
    if let Some(it) = tokens.iter().find(|it| is_thread_library(it.text) && is_foreign(it.text)) {
        return Some(error(THREADS, it.span));
    }
    let ends = |it: &Token| matches!(it.text, ";" | "{" | "}");
    let first = tokens[..position.saturating_sub(1)].iter().rposition(ends).map_or(0, |it| it + 1);
    // The parser stops within the `::` of `std::thread`.
    let last = position + usize::from(token(position).text == ":");
    (first..=last).find_map(|index| {
        let (before, own, next) = (token(index.saturating_sub(1)), token(index), token(index + 1));
        let is_keyword =
            next.kind == Kind::Word || matches!(next.text, "{" | "(" | "*" | ":" | ".");
        let is_first = index == 0 || ends(&before);
        let lack = match own.text {
            "int" | "bool" | "void" | "char" if next.text == "*" => {
                return Some(error(POINTERS, next.span));
            }
            "int" | "bool" | "void"
                if before.text == "("
                    && next.text == ")"
                    && token(index.saturating_sub(2)).kind != Kind::Word =>
            {
                CASTS
            }
            tag if matches!(next.text, "." | ":")
                && tags.contains(tag)
                && index + 1 == position =>
            {
                let error = own.span.error("the names of an `enum` stand alone");
                return Some(error.help(format!("leave out `{tag}`")));
            }
            word if is_keyword && is_foreign(word) => lack(word)?,
            "*" if is_first && next.kind == Kind::Word => POINTERS,
            "*" if next.kind == Kind::Word && position == index + 1 && before.text == "=" => {
                POINTERS
            }
            "&" if matches!(before.text, "(" | "," | "=") => POINTERS,
            "->" if index == first + 1 && before.kind == Kind::Word => POINTERS,
            _ if own.kind != Kind::Stray => return None,
            "." if before.kind == Kind::Number || next.kind == Kind::Number => FLOATS,
            "." if next.kind == Kind::Word => STRUCTS,
            "\"" | "'" => STRINGS,
            stray => {
                let message = format!("unexpected character `{}`", stray.escape_debug());
                return Some(own.span.error(message));
            }
        };
        Some(error(lack, own.span))
    })
}

/// `error` with the advice that a line for C's preprocessor is a comment, if that explains it.
pub fn with_directives(error: Diagnostic, text: &str, directives: &[Directive]) -> Diagnostic {
    let name = error.span.clone().and_then(|span| text.get(span));
    let defines = |it: &&Directive| it.word == "define" && Some(it.subject) == name;
    if !error.message.starts_with("cannot find") {
        error
    } else if let Some(Directive { line, subject, .. }) = directives.iter().find(defines) {
        error.help(format!(
            "there is no preprocessor, so the `#define` on line {line} is a comment: \
             write `const {subject} = ...;`, or a procedure"
        ))
    } else if let Some(it) =
        directives.iter().find(|it| it.word == "include" && error.help.is_none())
    {
        let line = it.line;
        error.help(format!("a program is one file, so the `#include` on line {line} is a comment"))
    } else {
        error
    }
}

/// What is read otherwise than in C, and cannot be refused since released programs may have it.
pub fn warning(tokens: &[Token], directives: &[Directive]) -> Option<String> {
    let changes_code = |it: &&Directive| it.word.starts_with("if");
    let directive = directives.iter().find(changes_code).or(directives.first());
    let directive = directive.map(|Directive { line, word, .. }| {
        format!("line {line}: `#{word}` is read as a comment, since there is no preprocessor")
    });
    let is_octal = |it: &&Token| {
        let digits = it.text.trim_start_matches('0').bytes().take_while(u8::is_ascii_digit);
        it.kind == Kind::Number && it.text.starts_with('0') && digits.count() > 1
    };
    let octal = tokens.iter().find(is_octal).map(|Token { text, span, .. }| {
        format!("line {}: {} is read as a decimal number", span.line, quote(text))
    });
    directive.into_iter().chain(octal).reduce(|first, second| format!("{first}; {second}"))
}
