//! A reader gives a valid system that survives each writer, or an error that is safe to print.

use std::collections::HashSet;
use std::sync::LazyLock;

use pvas_formats::{
    Format, Model, ReadError, ReadOptions, read, read_formula, read_queries, write, write_notes,
};
use pvas_model::{MAX_DIGITS, Query, System};

/// Larger systems are not written, so that the fuzzer spends its time on the readers.
const MAX_WRITTEN_RULES: usize = 200;

/// Reads `bytes` in `format`.
pub fn reader(bytes: &[u8], format: Format) {
    // One length in eight tries the format that the content suggests.
    let options = if bytes.len() % 8 == 7 { ReadOptions::default() } else { format.into() };
    let model = match read(bytes, "input", &options) {
        Ok(model) => model,
        Err(error) => return check_error(&error),
    };
    let system = &model.system;
    system.validate().unwrap();
    let names: HashSet<_> = system.counters.iter().map(|counter| &counter.name).collect();
    assert_eq!(names.len(), system.counters.len());
    let lines = model.source.split('\n').count();
    assert!(system.rules.iter().all(|rule| rule.line as usize <= lines));
    assert!(model.notes.iter().all(|note| !note.message.contains(char::is_control)));
    model.target_error.iter().for_each(check_error);
    // Sums of the longest numbers may be too long to read back.
    if system.rules.len() <= MAX_WRITTEN_RULES && bytes.len() < MAX_DIGITS {
        Format::ALL.iter().for_each(|&format| round_trip(&model, format));
    }
}

fn check_error(error: &ReadError) {
    assert!(!error.to_string().contains(char::is_control));
    assert!(!error.render(false).contains(|letter: char| letter.is_control() && letter != '\n'));
}

fn round_trip(model: &Model, format: Format) {
    write_notes(model, format);
    let Ok(text) = write(model, format) else { return };
    if !format.can_read() {
        return;
    }
    let again = read(text.as_bytes(), "output", &format.into());
    let again = again.unwrap_or_else(|error| panic!("{}\n{text}", error.render(false)));
    let (before, after) = (&model.system, &again.system);
    assert!(after.counters.len() >= before.counters.len());
    assert!(before.counters.iter().zip(&after.counters).all(|(a, b)| a.initial == b.initial));
    if format == Format::Gvas {
        assert_eq!(before.rules.len(), after.rules.len());
    } else if format == Format::Pvas || is_plain_net(before) {
        assert!(after.rules.len() >= before.rules.len());
        assert!(before.rules.iter().zip(&after.rules).all(|(a, b)| a.updates == b.updates));
    }
}

/// Whether the writers of nets have nothing to encode.
fn is_plain_net(system: &System) -> bool {
    let mut limits = system.rules.iter().flat_map(|rule| &rule.updates).flat_map(|it| &it.limit);
    system.states.len() == 1 && !system.counters.is_empty() && limits.all(|it| !it.is_negative())
}

static MODELS: LazyLock<[Model; 3]> = LazyLock::new(|| {
    [
        "counters x, y, \"a b\", \"a-b\", 7 = 0\nstart open\nopen -> work",
        "tr t x y?-1 -> {a-b} 7\ntr u x*2 ->",
        "counter x = 1; proc f() { x += 1; } proc work() { post f(); } proc main() { work(); }",
    ]
    .map(|text| read(text.as_bytes(), "model", &ReadOptions::default()).unwrap())
});

/// Reads `bytes` as a target and as queries of a system, of a net and of a program.
pub fn targets(bytes: &[u8]) {
    for model in &*MODELS {
        let states =
            model.program.as_ref().map_or(model.system.states.len(), |map| map.all_states().len());
        let counters = model.system.counters.len();
        match read_formula(model, bytes, "input") {
            Ok((targets, _)) => assert!(targets.iter().all(|target| target.fits(states, counters))),
            Err(error) => check_error(&error),
        }
        let asked = read_queries(model, bytes, "input").inspect_err(check_error);
        for query in asked.into_iter().flatten().map(|asked| asked.query) {
            match query {
                // In a program they speak of the system in which each line has states of its own.
                Ok(Query::Possibly(it) | Query::Never(it)) if model.program.is_none() => {
                    assert!(it.fits(&model.system));
                }
                Ok(_) => {}
                Err(error) => check_error(&error),
            }
        }
    }
}
