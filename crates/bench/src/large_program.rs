//! A large `.prog` source for benchmarks.

use std::fmt::Write;

/// The lines of one handler.
const HANDLER_LINES: usize = 20;

/// A bounded program of about `lines` lines in which no assertion fails.
///
/// It is a tree of handlers with locals, parameters and results. Each borrows a slot around its
/// calls, may retry itself while it holds one, and may ask for a flush.
pub fn source(lines: usize) -> String {
    let handlers = lines.div_ceil(HANDLER_LINES).max(1);
    let mut text = String::from(
        "counter slots = 4, busy = 0;
bool dirty = false;
proc flush() { dirty = false; }
proc main() { while * { handler0(0); } assert busy == 0; }
",
    );
    for index in 0..handlers {
        let [left, right] = [1, 2].map(|offset| match 2 * index + offset {
            child if child < handlers => format!("handler{child}(mode)"),
            _ => "*".into(),
        });
        let written = write!(
            text,
            "proc handler{index}(0..2 mode) -> bool {{
    bool ok = {left};
    0..2 tries = 0;
    while !ok && tries < 2 {{
        tries += 1;
        ok = {right};
    }}
    if * && slots > 0 {{
        slots -= 1;
        busy += 1;
        ok = handler{index}((mode + 1) % 3);
        busy -= 1;
        slots += 1;
    }}
    if ok && !dirty {{
        dirty = true;
        post flush();
    }}
    return ok;
}}
"
        );
        written.expect("a string takes any text");
    }
    text
}
