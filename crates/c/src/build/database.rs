//! Compilation databases.
//!
//! A database may come from anyone, and may be for GCC. So its compiler is never run, and of its
//! flags only those on a list reach clang: the ones that say how to read and compile the source.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::clang::Unit;
use super::read_text;
use crate::Error;

/// Flags with a value, which may be joined to them or follow.
const VALUED: &str = "-D -U -I -isystem -iquote -idirafter -isysroot -imacros -include --sysroot \
    -target --target";
/// Flags that are dropped together with the word after them.
const DROPPED_WITH_NEXT: &str = "-o -MF -MT -MQ -MJ -Xclang -Xassembler -Xlinker \
    -mllvm -include-pch --param -x -B -specs --config";
const STARTS: &str = "-std= -march= -mcpu= -mfpu= -mfloat-abi= -mabi= -mcmodel= -mmcu= \
    -fpack-struct -fstack-protector";
const WHOLE: &str = "-O -O0 -O1 -O2 -O3 -Os -Oz -Og -Ofast -ansi -nostdinc -pthread -undef -m16 \
    -m32 -m64 -marm -mthumb -mbig-endian -mlittle-endian -mno-red-zone -mno-unaligned-access \
    -msoft-float";
/// These may follow `-f` or `-fno-`.
const FEATURES: &str = "signed-char unsigned-char short-enums short-wchar wrapv strict-overflow \
    strict-aliasing common builtin freestanding gnu89-inline ms-extensions omit-frame-pointer \
    optimize-sibling-calls inline inline-functions stack-protector exceptions pic PIC pie PIE \
    delete-null-pointer-checks dollars-in-identifiers fast-math";
/// Extensions of x86, which follow `-m` or `-mno-` and define macros.
const EXTENSIONS: &str =
    "sse sse2 sse3 ssse3 sse4.1 sse4.2 avx avx2 aes pclmul bmi bmi2 fma popcnt";
/// Flags that begin so cannot change what the source means.
const IDLE: &str = "-W -w -g -c -M -l -L -pedantic -pipe -specs= --specs= -nostdlib -nostartfiles \
    -static -shared -fdiagnostics -fcolor -fmessage-length -fstack-usage -fvisibility \
    -fdata-sections -ffunction-sections -ffile-prefix-map -fdebug-prefix-map -flto";
/// Flags of Microsoft's compiler, after their `/` or `-`, and clang's for them.
const MICROSOFT: [(&str, &str); 7] = [
    ("D", "-D"),
    ("U", "-U"),
    ("I", "-I"),
    ("FI", "-include"),
    ("external:I", "-isystem"),
    ("std:", "-std="),
    ("J", "-funsigned-char"),
];

fn lists(list: &str, word: &str) -> bool {
    list.split(' ').any(|it| it == word)
}

/// Cuts a command into words as a shell would, but expands nothing.
fn words(command: &str) -> Vec<String> {
    let (mut all, mut word, mut quote) = (Vec::new(), None::<String>, None);
    let mut letters = command.chars().peekable();
    while let Some(letter) = letters.next() {
        let is_escaped =
            |it: &char| matches!(it, '"' | '\\') || quote.is_none() && !it.is_alphanumeric();
        match letter {
            '\\' if quote != Some('\'') => {
                word.get_or_insert_default().push(letters.next_if(is_escaped).unwrap_or('\\'))
            }
            _ if quote == Some(letter) => quote = None,
            '"' | '\'' if quote.is_none() => {
                (quote, _) = (Some(letter), word.get_or_insert_default())
            }
            _ if letter.is_whitespace() && quote.is_none() => all.extend(word.take()),
            _ => word.get_or_insert_default().push(letter),
        }
    }
    all.extend(word);
    all
}

/// The command with each flag as clang's driver takes it, not wrapped for one of its stages.
fn unwrapped(command: &[String]) -> Vec<String> {
    let is_cl = |word: &String| {
        let name = word.rsplit(['/', '\\']).next().unwrap_or(word).to_lowercase();
        lists("cl clang-cl", name.trim_end_matches(".exe"))
    };
    let (is_microsoft, mut all) = (command.iter().take(2).any(is_cl), Vec::new());
    let mut rest = command.iter().map(String::as_str).peekable();
    while let Some(word) = rest.next() {
        let translated = |(own, clang): &(&str, &str)| {
            Some(format!("{clang}{}", word.strip_prefix(['/', '-'])?.strip_prefix(own)?))
        };
        let is_header =
            [rest.peek().copied(), all.last().map(String::as_str)].contains(&Some("-include"));
        if let Some(list) = word.strip_prefix("-Wp,") {
            all.extend(list.split(',').map(String::from));
        } else if word != "-Xpreprocessor" && !(word == "-Xclang" && is_header) {
            let own =
                MICROSOFT.iter().filter(|_| is_microsoft && !all.is_empty()).find_map(translated);
            all.push(own.unwrap_or_else(|| word.into()));
        }
    }
    all
}

/// The flags of a command that are passed on. Others that may matter are added to `dropped`.
fn flags(command: &[String], dropped: &mut BTreeSet<String>) -> Vec<String> {
    let command = unwrapped(command);
    // GCC takes what newer versions of clang refuse, such as a call without a declaration.
    let mut kept = vec!["-Wno-everything".to_owned()];
    let compilers = command.iter().take_while(|it| !it.starts_with('-')).take(2);
    let names = compilers.filter_map(|it| Path::new(it).file_name()?.to_str());
    let mut triples =
        names.filter_map(|name| Some(name.split_once("-gcc").or(name.split_once("-clang"))?.0));
    kept.extend(triples.find(|it| it.contains('-')).map(|it| format!("--target={it}")));
    let mut rest = command.iter().skip(1).map(String::as_str);
    while let Some(word) = rest.next() {
        let switch =
            |start: &str| word.strip_prefix(start).map(|it| it.strip_prefix("no-").unwrap_or(it));
        if lists(DROPPED_WITH_NEXT, word) {
            rest.next();
        } else if let Some(flag) = VALUED.split(' ').find(|it| word.starts_with(it)) {
            let value = if word == flag { rest.next().unwrap_or("") } else { &word[flag.len()..] };
            let value = if flag.starts_with("--") { value.trim_start_matches('=') } else { value };
            // Joined, a value can be neither a flag nor a file of flags.
            let start = match flag {
                "-target" | "--target" => "--target=",
                "--sysroot" => "--sysroot=",
                _ => flag,
            };
            if !value.is_empty() && !value.starts_with(['-', '@']) {
                kept.push(format!("{start}{value}"));
            }
        } else if lists(WHOLE, word)
            || STARTS.split(' ').any(|it| word.starts_with(it))
            || switch("-f").is_some_and(|it| lists(FEATURES, it))
            || switch("-m").is_some_and(|it| lists(EXTENSIONS, it))
        {
            kept.push(word.into());
        } else if word.starts_with('-') && !IDLE.split(' ').any(|it| word.starts_with(it)) {
            dropped.insert(word.into());
        }
    }
    kept
}

fn unit(entry: &Value, beside: &Path, dropped: &mut BTreeSet<String>) -> Result<Unit, String> {
    let text = |key: &str| entry[key].as_str().ok_or(format!("it has no \"{key}\""));
    let (folder, path) = (beside.join(text("directory")?), PathBuf::from(text("file")?));
    if !folder.is_dir() {
        return Err(format!("its folder {} does not exist", folder.display()));
    }
    let given: Vec<String> = match entry["arguments"].as_array() {
        Some(all) => all.iter().filter_map(Value::as_str).map(str::to_owned).collect(),
        None => words(text("command")?),
    };
    if given.is_empty() {
        return Err("its command is empty".into());
    }
    let mut command = Vec::new();
    for word in given {
        match word.strip_prefix('@').map(|it| folder.join(it)) {
            Some(file) => command.extend(words(&read_text(&file).map_err(|it| it.to_string())?)),
            None => command.push(word),
        }
    }
    let flags = flags(&command, dropped).into_iter().map(Into::into).collect();
    Ok(Unit { path, is_ir: false, folder: Some(folder), flags })
}

/// The C files of a database, each once.
pub(super) fn read(path: &Path, notes: &mut Vec<String>) -> Result<Vec<Unit>, Error> {
    let fault = |why: String| Error::input(format!("{}: {why}", path.display()));
    let entries: Vec<Value> = serde_json::from_str(&read_text(path)?)
        .map_err(|error| fault(format!("not a compilation database: {error}")))?;
    let beside = path.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let (mut units, mut seen) = (Vec::<Unit>::new(), BTreeMap::new());
    let [mut others, mut repeated, mut dropped] = [const { BTreeSet::new() }; 3];
    for (number, entry) in (1..).zip(&entries) {
        let mut own = BTreeSet::new();
        let unit =
            unit(entry, beside, &mut own).map_err(|why| fault(format!("entry {number}: {why}")))?;
        let whole = unit.folder.as_deref().unwrap_or(beside).join(&unit.path);
        let (whole, name) =
            (whole.canonicalize().unwrap_or(whole), unit.path.display().to_string());
        if whole.extension().is_none_or(|it| it != "c") {
            others.insert(name);
        } else if let Some(&first) = seen.get(&whole) {
            let first: &Unit = &units[first];
            repeated.extend((first.flags != unit.flags).then_some(name));
        } else {
            seen.insert(whole, units.len());
            dropped.extend(own);
            units.push(unit);
        }
    }
    for (start, items) in [
        ("these files are not C, and count as outside the program", others),
        ("of the different commands for each of these files, the first is the one meant", repeated),
        ("these flags are not passed to clang, and do not change what the source means", dropped),
    ] {
        if !items.is_empty() {
            notes.push(format!("{start}: {}", Vec::from_iter(items).join(", ")));
        }
    }
    Ok(units)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn passed(command: &str) -> String {
        flags(&words(command), &mut BTreeSet::new())[1..].join(" ")
    }

    #[test]
    fn flags_that_say_how_to_read_the_source_are_kept() {
        let command =
            r#"ccache /opt/arm-none-eabi-gcc -mcpu=cortex-m4 -Os -I inc -DA="\"b c\"" -c a.c"#;
        assert_eq!(
            passed(command),
            r#"--target=arm-none-eabi -mcpu=cortex-m4 -Os -Iinc -DA="b c""#
        );
    }

    #[test]
    fn macros_and_headers_are_found_in_every_wrapping() {
        let command = "cc -Wp,-DA=1,-U,B -Xpreprocessor -DC -Xclang -include -Xclang d.h";
        assert_eq!(passed(command), "-DA=1 -UB -DC -included.h");
        let command = r"C:\VC\CL.exe /nologo /DA=1 /I inc -DB /FIc.h /std:c11 /J /c a.c";
        assert_eq!(passed(command), "-DA=1 -Iinc -DB -includec.h -std=c11 -funsigned-char");
        assert_eq!(passed("cc /Users/a.c"), "");
    }

    #[test]
    fn a_flag_that_may_matter_is_not_dropped_in_silence() {
        let mut dropped = BTreeSet::new();
        flags(&words("armcc --define=A -Wall -g3 -MD -o a.o -c a.c"), &mut dropped);
        assert_eq!(Vec::from_iter(dropped), ["--define=A"]);
    }

    #[test]
    fn flags_that_load_or_write_are_dropped() {
        let command = "cc -fplugin=p.so -Xclang -load -Xclang -Dp.so -fpass-plugin=p.so -o -Dx -MD \
            -MF a.d -Wp,-MD,a.d -save-temps -mllvm -O2 -B bin -I @more -include-pch a.pch @flags \
            --config a.cfg -ftime-trace -fprofile-arcs -fmodules -specs=a --serialize-diagnostics a";
        assert_eq!(passed(command), "");
    }
}
