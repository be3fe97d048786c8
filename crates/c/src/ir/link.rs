//! Makes one program of several modules, as a linker would.

use rustc_hash::FxHashMap;

use super::module::{Content, Item, Linkage, Module, file_number};
use super::tokens::unescaped;
use super::*;
use crate::Error;

/// LLVM IR as text.
pub(crate) struct Source {
    /// The file that the user knows it by.
    pub name: String,
    pub text: String,
    /// Whether clang made it from that file.
    pub compiled: bool,
}

impl Source {
    fn error(&self, (line, why): (usize, String)) -> Error {
        Error::input(match self.compiled {
            true => format!("{}: line {line} of the LLVM IR from clang: {why}", self.name),
            false => format!("{}: line {line}: {why}", self.name),
        })
    }
}

/// An item by its module and its position there.
type Claim = (usize, usize);

/// The firmest claim to each name that modules share.
fn claims(sources: &[Source], items: &[Vec<Item<'_>>]) -> Result<FxHashMap<String, Claim>, Error> {
    let mut claims = FxHashMap::<String, Claim>::default();
    for (module, own) in items.iter().enumerate() {
        for (at, item) in own.iter().enumerate().filter(|it| it.1.linkage != Linkage::Internal) {
            let held = claims.entry(unescaped(item.name)).or_insert((module, at));
            let firmness = items[held.0][held.1].linkage;
            if item.linkage > firmness {
                *held = (module, at);
            } else if item.linkage == Linkage::Strong && *held != (module, at) {
                let (name, first, second) =
                    (item.name, &sources[held.0].name, &sources[module].name);
                return Err(Error::input(format!(
                    "`{name}` is defined in both {first} and {second}; give the files of one program"
                )));
            }
        }
    }
    Ok(claims)
}

fn declare(program: &mut Program, item: &Item<'_>, module: usize) -> Option<Operand> {
    let name = unescaped(item.name);
    match item.content {
        Content::Alias(_) => None,
        Content::Variable => {
            program.variables.push(Variable::default());
            Some(Operand::Variable(program.variables.len() - 1))
        }
        Content::Function(_) => {
            let origin = match item.linkage {
                Linkage::Declared | Linkage::Borrowed if library::effects(&name).is_some() => {
                    Origin::Library
                }
                Linkage::Declared => Origin::Unknown,
                _ => Origin::Source(module),
            };
            let weak = item.linkage == Linkage::Weak;
            let exported = weak || item.linkage == Linkage::Strong;
            program.functions.push(Function {
                name,
                origin,
                exported,
                weak,
                ..Function::default()
            });
            Some(Operand::Function(program.functions.len() - 1))
        }
    }
}

pub(crate) fn link(sources: &[Source], stop: &dyn Fn() -> bool) -> Result<Program, Error> {
    let named = |name: &str, origin| Function { name: name.into(), origin, ..Function::default() };
    let mut program = Program { files: vec![String::new()], ..Program::default() };
    let names = ["(function from outside)", "(callback)", "(red zone)"];
    program.functions = names.map(|name| named(name, Origin::Unknown)).into();
    program.variables = vec![Variable { defined: true, ..Variable::default() }; 2];
    program.variables[LIBRARY].addresses.push((0, Operand::Variable(LIBRARY), false));
    let (mut modules, mut items) = (Vec::new(), Vec::new());
    for source in sources {
        let file = file_number(&mut program.files, &source.name);
        let (module, own) = Module::read(&source.text, file).map_err(|it| source.error(it))?;
        let machine = |triple: &str| triple.split('-').next().map(str::to_owned);
        if !modules.is_empty() && machine(module.triple) != machine(&program.triple) {
            let (name, this, that) = (&source.name, module.triple, &program.triple);
            return Err(Error::input(format!(
                "{name} is for {this}, the files before it for {that}"
            )));
        }
        (program.triple, program.pointer_bytes) =
            (module.triple.into(), module.types.pointer_bytes);
        modules.push(module);
        items.push(own);
    }
    let claims = claims(sources, &items)?;
    let standing = |(module, at): Claim| match &items[module][at] {
        item if item.linkage == Linkage::Internal => (module, at),
        item => claims[&unescaped(item.name)],
    };
    let all = || (0..items.len()).flat_map(|it| (0..items[it].len()).map(move |at| (it, at)));
    let mut declared = FxHashMap::default();
    for claim in all().filter(|&claim| standing(claim) == claim) {
        let operand = declare(&mut program, &items[claim.0][claim.1], claim.0);
        declared.extend(operand.map(|operand| (claim, operand)));
    }
    // Follows aliases, of which a chain is short unless it is a circle.
    let resolve = |mut claim: Claim| {
        for _ in 0..16 {
            claim = standing(claim);
            let Content::Alias(target) = items[claim.0][claim.1].content else { break };
            claim.1 = items[claim.0].iter().position(|it| it.name == target)?;
        }
        declared.get(&claim).copied()
    };
    for (module, at) in all() {
        let item = &items[module][at];
        let unresolved = || sources[module].error((item.head.0, "this alias leads nowhere".into()));
        let operand = resolve((module, at)).ok_or_else(unresolved)?;
        modules[module].symbols.insert(item.name, operand);
        if let (Operand::Function(id), Content::Alias(_)) = (operand, &item.content) {
            program.functions[id].exported |= item.linkage != Linkage::Internal;
        }
    }
    for name in ["memcpy", "memmove", "memset"] {
        let operand = claims.get(name).and_then(|&claim| resolve(claim)).unwrap_or_else(|| {
            program.functions.push(named(name, Origin::Library));
            Operand::Function(program.functions.len() - 1)
        });
        modules.iter_mut().for_each(|it| _ = it.symbols.entry(name).or_insert(operand));
    }
    for (module, at) in all() {
        let (item, source) = (&items[module][at], &sources[module]);
        match (declared.get(&(module, at)), &item.content) {
            _ if stop() => return Err(Error::Stopped),
            (Some(&Operand::Function(id)), Content::Function(lines)) => {
                let function = body::read(&mut modules[module], &mut program, id, item.head, lines);
                program.functions[id] = function.map_err(|it| source.error(it))?;
            }
            (Some(&Operand::Variable(id)), _) => {
                let variable = modules[module].variable(item.head.1, item.linkage >= Linkage::Weak);
                let variable = variable.map_err(|why| source.error((item.head.0, why)))?;
                if item.name == "llvm.global_dtors" {
                    let handlers = variable.addresses.iter().map(|it| (0, it.1, true));
                    program.variables[EXIT_HANDLERS].addresses.extend(handlers);
                }
                program.variables[id] = variable;
            }
            _ => {}
        }
    }
    for (id, function) in program.functions.iter_mut().enumerate().filter(|it| !it.1.is_own()) {
        library::give_body(function, id);
    }
    Ok(program)
}
