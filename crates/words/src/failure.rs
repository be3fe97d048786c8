//! Where the run behind "coverable" ends: its last values, and for a program, what fails there.

use pvas_model::Int;
use pvas_program::{Binding, Frame, SourceMap};
use pvas_runs::Snapshot;

use crate::names::Names;
use crate::text::{list, plain};

/// The most frames of a call stack that text shows.
const SHOWN_FRAMES: usize = 8;

/// An assertion that fails, or a value that leaves its range.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Failure {
    /// The line of the statement.
    pub line: u32,
    /// What goes wrong.
    pub message: String,
    /// The calls under way with the innermost first, or the innermost 65 of them.
    pub calls: Vec<Call>,
    /// The call depth, with `main` at 0.
    pub depth: Int,
    /// The name and value of each finite global.
    pub globals: Vec<(String, String)>,
}

/// A procedure that has started and not returned.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Call {
    /// The procedure's name.
    pub procedure: String,
    /// The line that it has come to.
    pub line: u32,
    /// The name and value of each parameter and local that may still be read.
    pub locals: Vec<(String, String)>,
}

fn pairs(bindings: Vec<Binding>) -> Vec<(String, String)> {
    bindings.into_iter().map(|binding| (binding.name, binding.value.to_string())).collect()
}

fn equations(pairs: &[(String, String)]) -> String {
    list(pairs.iter().map(|(name, value)| format!("{name} = {value}")), 12)
}

impl Failure {
    /// The failure that a run of a program ends in, if it does.
    pub(crate) fn of(
        map: &SourceMap,
        run: &pvas_runs::Witness<'_>,
        end: &Snapshot,
    ) -> Option<Self> {
        let failure = map.failure(end.configuration.state)?;
        // The failure's own state holds no data; the one before it is at the same statement.
        let before = run.at(&(run.length() - Int::ONE).max(Int::ZERO));
        let call =
            |Frame { procedure, line, locals, .. }| Call { procedure, line, locals: pairs(locals) };
        Some(Failure {
            line: failure.line,
            message: failure.message.clone(),
            calls: map.call_stack(&before.configuration).into_iter().map(call).collect(),
            depth: before.height,
            globals: pairs(map.globals(before.configuration.state)),
        })
    }

    /// The failure with its values and its call stack. `counters` is the counters' part of the
    /// values.
    pub(crate) fn lines(&self, names: &Names<'_>, counters: String) -> Vec<String> {
        let message = plain(&self.message);
        let mut lines = vec![format!("line {}: {message}", self.line)];
        let mut values = vec![counters, equations(&self.globals)];
        values.retain(|part| !part.is_empty());
        lines.extend((!values.is_empty()).then(|| format!("with {}", values.join(", "))));
        for (depth, call) in self.calls.iter().take(SHOWN_FRAMES).enumerate() {
            let place = if depth == 0 { "in" } else { "called from" };
            let locals = Some(equations(&call.locals)).filter(|locals| !locals.is_empty());
            let locals = locals.map_or_else(String::new, |locals| format!(" ({locals})"));
            let source = names.source_line(call.line);
            lines.push(format!("{place} {}{locals}, line {}: {source}", call.procedure, call.line));
        }
        let hidden = &self.depth + &Int::ONE - Int::from(SHOWN_FRAMES);
        lines.extend(hidden.is_positive().then(|| format!("called from {hidden} more")));
        lines
    }
}
