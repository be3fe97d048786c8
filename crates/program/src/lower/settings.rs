//! Values from outside that replace those in the source.
//!
//! A setting names a global: a constant, a counter or a variable. If no global has its name, it
//! is for each local constant of that name.

use pvas_model::Int;
use pvas_source::{Diagnostic, Parsed, quote};
use rustc_hash::FxHashMap;

use crate::graph::{Program, Type};
use crate::syntax::{File, Name, Role};

#[derive(Default)]
pub struct Settings<'a> {
    all: &'a [(String, Int)],
    /// Where each global is declared.
    globals: FxHashMap<&'a str, usize>,
    /// The names that could be set.
    offered: Vec<String>,
}

impl<'a> Settings<'a> {
    pub fn new(file: &File<'a>, all: &'a [(String, Int)]) -> Settings<'a> {
        let globals = file
            .declarations
            .iter()
            .filter(|it| it.role != Role::Type)
            .map(|it| (it.name.text, it.name.span.start));
        Settings { all, globals: globals.collect(), offered: Vec::new() }
    }

    /// The last value that is given for this declaration. A Boolean is 0 or 1.
    pub fn value(&mut self, name: Name, ty: Type, program: &Program) -> Parsed<Option<Int>> {
        if self.globals.get(name.text).is_some_and(|start| *start != name.span.start) {
            return Ok(None);
        }
        self.offered.push(name.text.into());
        match self.all.iter().rfind(|(other, _)| other == name.text) {
            Some((_, value)) if !program.admits(ty, value) => {
                let help = match ty {
                    Type::Bool => "it is a `bool`: 0 is false and 1 is true".into(),
                    Type::Enum { .. } => {
                        format!("give the number of one of {}", program.describe(ty))
                    }
                    _ => format!("its range is {ty}"),
                };
                Err(name.span.error(format!("`{}` cannot be set to {value}", name.text)).help(help))
            }
            setting => Ok(setting.map(|(_, value)| value.clone())),
        }
    }

    /// Refuses a setting that no declaration took.
    pub fn finish(&self) -> Parsed<()> {
        let Some((name, _)) = self.all.iter().find(|(name, _)| !self.offered.contains(name)) else {
            return Ok(());
        };
        let message =
            format!("the program has no constant, counter or global {} to set", quote(name));
        Err(Diagnostic::unplaced(message).suggest(name, self.offered.iter().map(String::as_str)))
    }
}
