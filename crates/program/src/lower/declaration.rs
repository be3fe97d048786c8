//! Globals, procedures and local declarations. Constants are read first and in order; the other
//! globals and the procedures may be used anywhere in the file.

use pvas_model::{Counter, CounterId, Int};
use pvas_source::Parsed;
use rustc_hash::FxHashSet;

use super::Lowerer;
use super::scope::Meaning;
use crate::budget::Excess;
use crate::expr::{Expr, Var};
use crate::graph::{Action, ProcId, Procedure, Type, Variable};
use crate::syntax::{self, Declaration, ExprKind, File, Name, Span};

impl<'a> Lowerer<'a> {
    pub(super) fn file(&mut self, file: &File<'a>) -> Parsed<()> {
        for declaration in file.declarations.iter().filter(|it| it.constant) {
            self.declare_constant(declaration)?;
        }
        let mut chosen = Vec::new();
        for declaration in file.declarations.iter().filter(|it| !it.constant) {
            match declaration.ty {
                Some(syntax::Type::Counter { open }) => self.declare_counter(declaration, open)?,
                _ => chosen.extend(self.declare_global(declaration)?),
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

    fn declare_constant(&mut self, declaration: &Declaration<'a>) -> Parsed<()> {
        let Declaration { name, ty, value, .. } = declaration;
        let missing = || name.span.error(format!("the constant `{}` has no value", name.text));
        let value = value.as_ref().ok_or_else(missing)?;
        let ty = ty.as_ref().map(|ty| self.finite_type(ty, *name)).transpose()?;
        let (value, ty) = self.constant(value, ty)?;
        let value = self.settings.value(*name, ty)?.unwrap_or(value);
        self.scopes.declare(*name, Meaning::Constant(value, ty))
    }

    fn declare_counter(&mut self, declaration: &Declaration<'a>, open: bool) -> Parsed<()> {
        let mut counter = Counter { open, ..Counter::new(declaration.name.text, Int::ZERO) };
        match &declaration.value {
            Some(syntax::Expr { kind: ExprKind::Choice, .. }) => counter.open = true,
            Some(value) => {
                counter.initial = self.constant(value, Some(Type::Int))?.0;
                if counter.initial.is_negative() {
                    return Err(value.span.error("a counter cannot start below zero"));
                }
            }
            None => {}
        }
        if let Some(initial) = self.settings.value(declaration.name, Type::Int)? {
            if initial.is_negative() {
                let message = format!("the counter `{}` cannot be set below zero", counter.name);
                return Err(declaration.name.span.error(message));
            }
            (counter.initial, counter.open) = (initial, false);
        }
        let id = CounterId::new(self.graph.program.counters.len());
        self.graph.program.counters.push(counter);
        self.scopes.declare(declaration.name, Meaning::Counter(id))
    }

    /// Returns the global if it starts with any value.
    fn declare_global(&mut self, declaration: &Declaration<'a>) -> Parsed<Option<(Var, Span)>> {
        let Declaration { name, value, .. } = declaration;
        let global = Var::Global(self.graph.program.globals.len());
        let (mut initial, ty, mut chosen) = match value {
            Some(value) if !matches!(value.kind, ExprKind::Choice) => {
                let ty = declaration.ty.as_ref().map(|ty| self.finite_type(ty, *name));
                let (initial, ty) = self.constant(value, ty.transpose()?)?;
                (initial.to_i64().ok_or_else(|| Excess::Value.at(value.span))?, ty, None)
            }
            _ => {
                let ty = self.written_type(declaration)?;
                (ty.default_value(), ty, value.as_ref().map(|value| (global, value.span)))
            }
        };
        if let Some(value) = self.settings.value(*name, ty)? {
            (initial, chosen) = (value.to_i64().ok_or_else(|| Excess::Value.at(name.span))?, None);
        }
        self.graph.program.chosen.extend(chosen.map(|_| self.graph.program.globals.len()));
        self.graph.program.globals.push(Variable::new(name.text, ty));
        self.graph.program.initial.push(initial);
        self.scopes.declare(*name, Meaning::Variable(global))?;
        Ok(chosen)
    }

    pub(super) fn declare_local(&mut self, declaration: &Declaration<'a>) -> Parsed<()> {
        if declaration.constant {
            return self.declare_constant(declaration);
        }
        let Declaration { name, ty, value, .. } = declaration;
        let (value, ty) = match (value, ty) {
            (Some(value), None) => self.inferred(value)?,
            _ => {
                let ty = self.written_type(declaration)?;
                let value = value.as_ref().map(|value| self.value(value, ty)).transpose()?;
                (value.unwrap_or(Expr::constant(ty.default_value())), ty)
            }
        };
        let local = Var::Local(self.graph.local(name.text, ty));
        self.assign(local, value, name.span);
        self.scopes.declare(*name, Meaning::Variable(local))
    }

    /// The type of a variable whose value does not show it.
    fn written_type(&mut self, Declaration { name, ty, value, .. }: &Declaration) -> Parsed<Type> {
        match (ty, value) {
            (Some(ty), _) => self.finite_type(ty, *name),
            (None, Some(_)) => Ok(Type::Bool),
            (None, None) => Err((name.span.error(format!("`{}` has no type", name.text)))
                .help(format!("write `bool {0};`, or a range as in `0..3 {0};`", name.text))),
        }
    }

    fn finite_type(&mut self, ty: &syntax::Type, owner: Name) -> Parsed<Type> {
        let (least, greatest) = match ty {
            syntax::Type::Bool => return Ok(Type::Bool),
            syntax::Type::Int => return Ok(Type::Int),
            syntax::Type::Range(bounds) => &**bounds,
            syntax::Type::Counter { .. } => {
                let help = "declare it outside the procedures, or use a range such as `0..3`";
                return Err(owner.span.error("a counter is always a global variable").help(help));
            }
        };
        let mut bound = |bound: &syntax::Expr| {
            self.constant(bound, Some(Type::Int))?
                .0
                .to_i64()
                .ok_or_else(|| Excess::Value.at(bound.span))
        };
        let (from, to) = (bound(least)?, bound(greatest)?);
        if from > to {
            return Err(least
                .span
                .to(greatest.span)
                .error(format!("the range {from}..{to} is empty")));
        }
        Ok(Type::Range(from, to))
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
