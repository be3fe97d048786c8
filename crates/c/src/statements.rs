//! The user's statements about a program: the file of `--assume`.

use rustc_hash::FxHashMap;

use crate::Error;
use crate::ir::*;
use crate::pointers::Stated;

const FORMS: [(&str, &str); 5] = [
    ("depth", "depth FUNCTION FRAMES"),
    ("bytes", "bytes FUNCTION BYTES"),
    ("targets", "targets FILE:LINE FUNCTION…, or targets CALLER FUNCTION…"),
    ("noreturn", "noreturn FUNCTION…"),
    ("nocallback", "nocallback FUNCTION…"),
];

#[derive(Default)]
pub(crate) struct Statements {
    /// The most frames of the cycle that a function is in.
    pub depths: FxHashMap<FunctionId, u64>,
    /// The bytes of a frame; for a function outside the program, with all that it calls there.
    pub bytes: FxHashMap<FunctionId, u64>,
    pub targets: Stated,
    /// Each statement with its place.
    pub lines: Vec<String>,
}

/// Whether a name fits a pattern, in which a `*` at the end stands for any text.
fn fits(name: &str, pattern: &str) -> bool {
    pattern.strip_suffix('*').map_or(name == pattern, |start| name.starts_with(start))
}

/// The functions that fit a pattern, of which there must be one.
pub(crate) fn named(program: &Program, pattern: &str) -> Result<Vec<FunctionId>, String> {
    let all = program.functions.iter().enumerate().filter(|it| it.0 == FOREIGN || it.0 > RED_ZONE);
    let found: Vec<_> = all.clone().filter(|it| fits(&it.1.name, pattern)).map(|it| it.0).collect();
    if found.is_empty() {
        let near = pvas_source::nearest(pattern, all.map(|it| it.1.name.as_str()));
        let hint = near.map_or(String::new(), |it| format!("; did you mean `{it}`?"));
        return Err(format!("the program has no function `{pattern}`{hint}"));
    }
    Ok(found)
}

fn all_named(program: &Program, patterns: &[&str]) -> Result<Vec<FunctionId>, String> {
    let found: Result<Vec<_>, _> = patterns.iter().map(|it| named(program, it)).collect();
    Ok(found?.concat())
}

/// The calls through a pointer on a line, or in a function.
fn indirect_calls(program: &Program, place: &str) -> Result<Vec<(FunctionId, At)>, String> {
    let callers = if place.contains(':') { Vec::new() } else { named(program, place)? };
    let is_there = |line: Line| {
        let own = program.place(line);
        own.strip_suffix(place).is_some_and(|rest| rest.is_empty() || rest.ends_with(['/', '\\']))
    };
    let mut found = Vec::new();
    for (id, function) in program.functions.iter().enumerate().filter(|it| it.1.is_own()) {
        for (at, instruction) in function.instructions() {
            if matches!(instruction.op, Op::Call { callee: Operand::Register(_), .. })
                && (callers.contains(&id) || is_there(instruction.line))
            {
                found.push((id, at));
            }
        }
    }
    if found.is_empty() {
        Err(format!("`{place}` has no call through a pointer"))
    } else {
        Ok(found)
    }
}

/// A number such as `512`, `0x200` or `4K`.
fn number(text: &str) -> Result<u64, String> {
    let value = match (text.strip_prefix("0x"), text.strip_suffix(['K', 'k'])) {
        (Some(digits), _) => u64::from_str_radix(digits, 16).ok(),
        (_, Some(digits)) => digits.parse::<u64>().ok().and_then(|it| it.checked_mul(1024)),
        _ => text.parse().ok(),
    };
    value.ok_or_else(|| format!("`{text}` is not a whole number"))
}

impl Statements {
    /// Reads the file `name`. What it says of functions outside the program changes their bodies.
    pub fn read(text: &str, name: &str, program: &mut Program) -> Result<Statements, Error> {
        let (mut statements, mut numbers) = (Statements::default(), FxHashMap::default());
        for (number, line) in (1..).zip(text.lines()) {
            let words = line
                .split('#')
                .next()
                .unwrap_or("")
                .split(|it: char| it.is_whitespace() || it == ',');
            let words: Vec<&str> = words.filter(|it| !it.is_empty()).collect();
            if !words.is_empty() {
                let fault = |why| Error::input(format!("{name}: line {number}: {why}"));
                statements.add(&words, program).map_err(fault)?;
                if let [word @ ("depth" | "bytes"), function, value] = words[..]
                    && let Some((line, other)) = numbers.insert((word, function), (number, value))
                    && other != value
                {
                    return Err(fault(format!("line {line} has stated {other} for `{function}`")));
                }
                statements.lines.push(format!("{} ({name}:{number})", words.join(" ")));
            }
        }
        Ok(statements)
    }

    fn add(&mut self, words: &[&str], program: &mut Program) -> Result<(), String> {
        match *words {
            ["depth", name, frames] => {
                let frames =
                    Some(number(frames)?).filter(|&it| it > 0).ok_or("a depth is at least 1")?;
                self.depths.extend(named(program, name)?.into_iter().map(|it| (it, frames)));
            }
            ["bytes", name, bytes] => {
                let (bytes, mut found) = (number(bytes)?, named(program, name)?);
                // A pattern must not replace what the compiler says of the program's own frames.
                found.retain(|&it| !name.ends_with('*') || !program.functions[it].is_own());
                self.bytes.extend(found.into_iter().map(|it| (it, bytes)));
            }
            ["targets", place, ref names @ ..] if !names.is_empty() => {
                let targets =
                    if names == ["none"] { Vec::new() } else { all_named(program, names)? };
                for call in indirect_calls(program, place)? {
                    self.targets.entry(call).or_default().extend(&targets);
                }
            }
            [word @ ("noreturn" | "nocallback"), ref names @ ..] if !names.is_empty() => {
                let is_own = |it: &&&str| {
                    program.functions.iter().any(|own| own.is_own() && own.name == **it)
                };
                if let Some(name) = names.iter().find(is_own) {
                    return Err(format!(
                        "`{name}` is defined in the program, where its code says what it does"
                    ));
                }
                for id in all_named(program, names)? {
                    let function = &mut program.functions[id];
                    if function.is_own() {
                        continue;
                    }
                    for block in &mut function.blocks {
                        if word == "nocallback" {
                            block.instructions.retain(|it| !matches!(it.op, Op::Call { .. }));
                        } else if matches!(block.exit, Exit::Return(_)) {
                            block.exit = Exit::default();
                        }
                    }
                }
            }
            _ => {
                return Err(match FORMS.iter().find(|form| form.0 == words[0]) {
                    Some((_, form)) => format!("expected {form}"),
                    None => {
                        format!("`{}` is not one of {}", words[0], FORMS.map(|it| it.0).join(", "))
                    }
                });
            }
        }
        Ok(())
    }
}
