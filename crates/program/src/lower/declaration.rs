//! Globals, procedures and local declarations. Constants and types are read first and in order; the other
//! globals and the procedures may be used anywhere in the file.

use pvas_model::{Counter, CounterId, Int};
use pvas_source::Parsed;
use rustc_hash::FxHashSet;

use super::Lowerer;
use super::scope::Meaning;
use crate::budget::Excess;
use crate::expr::{Expr, Var};
use crate::graph::{Action, ProcId, Procedure, Type, Variable};
use crate::syntax::{self, Declaration, ExprKind, File, Name, Role, Span};

/// What is written of one variable or constant, or of one element of an array.
#[derive(Clone, Copy)]
pub struct Single<'d, 'a> {
    name: Name<'d>,
    ty: Option<&'d syntax::Type<'a>>,
    value: Option<&'d syntax::Expr<'a>>,
    is_element: bool,
}

impl<'a> Lowerer<'a> {
    pub(super) fn file(&mut self, file: &File<'a>) -> Parsed<()> {
        let mut chosen = Vec::new();
        for is_variable in [false, true] {
            let all = file.declarations.iter();
            for declaration in all.filter(|it| (it.role == Role::Variable) == is_variable) {
                self.declare(declaration, |lowerer, single| match single.ty {
                    Some(&syntax::Type::Counter { open }) => lowerer.counter(single, open),
                    _ => lowerer.global(single, &mut chosen),
                })?;
            }
        }
        for procedure in &file.procedures {
            self.declare_procedure(procedure, file)?;
        }
        self.declare_queues(file);
        for (index, procedure) in file.procedures.iter().enumerate() {
            self.graph.current = ProcId::new(index);
            self.body(procedure)?;
        }

        self.graph.current = self.main(file)?;
        self.graph.program.idle =
            self.graph.node(Action::Idle, file.procedures[self.graph.current.index()].end);
        self.graph.here = self.graph.label();
        self.graph.program.start = self.graph.here;
        for (global, span) in chosen {
            self.graph.start(span);
            self.choose(global, span)?;
        }
        let entry = self.graph.program.procedure(self.graph.current).entry;
        self.graph.join(entry, entry);
        self.start_at_braces();
        Ok(())
    }

    /// Lets a procedure's closing brace stand for its line, unless a statement starts there.
    fn start_at_braces(&mut self) {
        let taken: FxHashSet<u32> =
            self.graph.program.nodes.iter().filter_map(|it| it.starts).collect();
        for brace in &self.braces {
            let node = &mut self.graph.program.nodes[brace.index()];
            node.starts = Some(node.span.line).filter(|line| !taken.contains(line));
        }
    }

    fn main(&self, file: &File) -> Parsed<ProcId> {
        let Some(&main) = self.procedures.get("main") else {
            let last = file.procedures.last().map_or(Span::default(), |it| it.name.span);
            let error = last.error("the program has no procedure `main`");
            return Err(error.help("a run starts in `proc main() { ... }`"));
        };
        match file.procedures[main.index()].parameters.first() {
            Some((name, _)) => Err(name.span.error("`main` takes no parameters").help(format!(
                "for an input, declare a local with any value, as in `bool {} = *;`",
                name.text
            ))),
            None => Ok(main),
        }
    }

    /// Declares a name. `variable` makes a variable, or one element of an array of them.
    pub(super) fn declare(
        &mut self,
        declaration: &Declaration<'a>,
        mut variable: impl FnMut(&mut Self, Single<'_, 'a>) -> Parsed<Meaning>,
    ) -> Parsed<()> {
        let Declaration { name, role, ty, .. } = declaration;
        if let (Role::Type, Some(ty)) = (role, ty) {
            let ty = Meaning::Type(self.finite_type(ty, *name)?);
            return if name.text.is_empty() { Ok(()) } else { self.scopes.declare(*name, ty) };
        }
        let (lengths, elements) = self.elements(declaration)?;
        let is_element = !lengths.is_empty();
        if is_element && ty.is_none() {
            let help = format!("write it as in `int {}[3];`", name.text);
            return Err(name.span.error(format!("`{}` has no type", name.text)).help(help));
        }
        let mut meanings = Vec::new();
        for (text, value) in &elements {
            let name = Name { text, span: name.span };
            let single = Single { name, ty: ty.as_ref(), value: *value, is_element };
            meanings.push(match role {
                Role::Constant => self.named_constant(single)?,
                _ => variable(self, single)?,
            });
        }
        let meaning = match is_element {
            true => Meaning::Array(lengths.into(), meanings.into()),
            false => meanings.remove(0),
        };
        self.scopes.declare(*name, meaning)
    }

    fn named_constant(
        &mut self,
        Single { name, ty, value, is_element }: Single<'_, 'a>,
    ) -> Parsed<Meaning> {
        let ty = ty.map(|ty| self.finite_type(ty, name)).transpose()?;
        let (value, ty) = match (value, ty) {
            (Some(value), _) => self.constant(value, ty)?,
            (None, Some(ty)) if is_element => (self.default_value(ty).into(), ty),
            _ => return Err(name.span.error(format!("the constant `{}` has no value", name.text))),
        };
        let value = self.settings.value(name, ty, &self.graph.program)?.unwrap_or(value);
        Ok(Meaning::Constant(value, ty))
    }

    fn counter(&mut self, Single { name, value, .. }: Single, open: bool) -> Parsed<Meaning> {
        let mut counter = Counter { open, ..Counter::new(name.text, Int::ZERO) };
        match value {
            Some(syntax::Expr { kind: ExprKind::Choice, .. }) => counter.open = true,
            Some(value) => {
                counter.initial = self.constant(value, Some(Type::Int))?.0;
                if counter.initial.is_negative() {
                    return Err(value.span.error("a counter cannot start below zero"));
                }
            }
            None => {}
        }
        if let Some(initial) = self.settings.value(name, Type::Int, &self.graph.program)? {
            if initial.is_negative() {
                let message = format!("the counter `{}` cannot be set below zero", counter.name);
                return Err(name.span.error(message));
            }
            (counter.initial, counter.open) = (initial, false);
        }
        self.graph.program.counters.push(counter);
        Ok(Meaning::Counter(CounterId::new(self.graph.program.counters.len() - 1)))
    }

    /// The global goes into `all_chosen` if it starts with any value.
    fn global(
        &mut self,
        single: Single<'_, 'a>,
        all_chosen: &mut Vec<(Var, Span)>,
    ) -> Parsed<Meaning> {
        let (name, index) = (single.name, self.graph.program.globals.len());
        let (mut initial, ty, mut chosen) = match single.value {
            Some(value) if !matches!(value.kind, ExprKind::Choice) => {
                let ty = single.ty.map(|ty| self.finite_type(ty, name));
                let (initial, ty) = self.constant(value, ty.transpose()?)?;
                (initial.to_i64().ok_or_else(|| Excess::Value.at(value.span))?, ty, None)
            }
            value => {
                let ty = self.written_type(single)?;
                (self.default_value(ty), ty, value.map(|value| (Var::Global(index), value.span)))
            }
        };
        if let Some(value) = self.settings.value(name, ty, &self.graph.program)? {
            (initial, chosen) = (value.to_i64().ok_or_else(|| Excess::Value.at(name.span))?, None);
        }
        all_chosen.extend(chosen);
        self.graph.program.chosen.extend(chosen.map(|_| index));
        self.graph.program.globals.push(Variable::new(name.text, ty));
        self.graph.program.initial.push(initial);
        Ok(Meaning::Variable(Var::Global(index)))
    }

    pub(super) fn local(&mut self, single: Single<'_, 'a>) -> Parsed<Meaning> {
        let (value, ty) = match (single.value, single.ty) {
            (Some(value), None) => self.inferred(value)?,
            (value, _) => {
                let ty = self.written_type(single)?;
                let value = value.map(|value| self.value(value, ty)).transpose()?;
                (value.unwrap_or(Expr::constant(self.default_value(ty))), ty)
            }
        };
        let local = Var::Local(self.graph.local(single.name.text, ty));
        self.assign(local, value, single.name.span);
        Ok(Meaning::Variable(local))
    }

    /// The type of a variable whose value does not show it.
    fn written_type(&mut self, Single { name, ty, value, .. }: Single<'_, 'a>) -> Parsed<Type> {
        match (ty, value) {
            (Some(ty), _) => self.finite_type(ty, name),
            (None, Some(_)) => Ok(Type::Bool),
            (None, None) => Err((name.span.error(format!("`{}` has no type", name.text)))
                .help(format!("write `bool {0};`, or a range as in `0..3 {0};`", name.text))),
        }
    }

    fn declare_procedure(&mut self, source: &syntax::Procedure<'a>, file: &File) -> Parsed<()> {
        let name = source.name;
        self.graph.current = ProcId::new(self.graph.program.procedures.len());
        if let Some(other) = self.procedures.insert(name.text, self.graph.current) {
            let line = file.procedures[other.index()].name.span.line;
            let error = name.span.error(format!("the procedure `{}` is defined twice", name.text));
            return Err(error.help(format!("the other definition is on line {line}")));
        }
        let mut parameters = Vec::new();
        for (parameter, ty) in &source.parameters {
            let ty = self.finite_type(ty, *parameter)?;
            parameters.push(self.graph.local(parameter.text, ty));
        }
        let result = source.result.as_ref().map(|ty| self.finite_type(ty, name)).transpose()?;
        let result = result.map(|ty| self.graph.local("", ty));
        let (name, entry) = (name.text.into(), self.graph.label());
        self.graph.program.procedures.push(Procedure {
            name,
            line: source.name.span.line,
            parameters,
            result,
            entry,
            queue: None,
        });
        Ok(())
    }

    /// Gives a counter to each procedure that a `post` or a `pending` names.
    fn declare_queues(&mut self, file: &File<'a>) {
        let queued: FxHashSet<&str> = file.queued.iter().copied().collect();
        for procedure in &mut self.graph.program.procedures {
            if queued.contains(procedure.name.as_str()) {
                procedure.queue = Some(CounterId::new(self.graph.program.counters.len()));
                let name = format!("pending({})", procedure.name);
                self.graph.program.counters.push(Counter::new(name, Int::ZERO));
            }
        }
    }

    fn body(&mut self, source: &syntax::Procedure<'a>) -> Parsed<()> {
        let procedure = self.graph.program.procedure(self.graph.current).clone();
        self.graph.here = procedure.entry;
        self.exit = self.graph.node(Action::Exit, source.end);
        self.braces.push(self.exit);
        self.scopes.open();
        for ((name, _), local) in source.parameters.iter().zip(procedure.parameters) {
            self.scopes.declare(*name, Meaning::Variable(Var::Local(local)))?;
        }
        source.body.iter().try_for_each(|statement| self.statement(statement))?;
        self.scopes.close();
        if procedure.result.is_some() {
            let message = format!("`{}` ends without returning a value", procedure.name);
            let failure = self.failure(message, source.end);
            self.braces.push(self.graph.here);
            self.graph.jump(failure, source.end);
        }
        self.graph.join(self.exit, self.exit);
        Ok(())
    }
}
