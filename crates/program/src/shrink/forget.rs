//! Drops the variables that decide nothing.
//!
//! A variable decides something if a condition or a change of a counter reads it, or if its value
//! goes into one that does. Range checks are first written out as conditions, so a value that can
//! fail one is kept, and no later pass has to think of them.

use pvas_model::Int;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::build::Builder;
use crate::expr::{Expr, LocalId, Var};
use crate::graph::{Action, Checked, Node, Program, Type};
use crate::syntax::{Connective, Operator, Relation};

/// The program without them, and whether there were any.
pub fn forget(program: &Program) -> (Program, bool) {
    let program = Builder::rewrite(program, write_out_checks);
    let kept = deciding(&program);
    let mut has_forgotten = false;
    let mut smaller = Builder::rewrite(&program, |_, node| {
        let mut action = node.action.clone();
        for (variable, checked) in program.destinations(&action).iter().zip(action.checked_mut()) {
            if !kept.contains(variable) {
                (*checked, has_forgotten) = (Checked::free(Expr::constant(0)), true);
            }
        }
        if matches!(action, Action::Choose(variable) if !kept.contains(&variable)) {
            (action, has_forgotten) = (Action::Skip, true);
        }
        action
    });
    let globals = smaller.globals.iter_mut().zip((0..).map(Var::Global));
    let locals = smaller.locals.iter_mut().zip((0..).map(LocalId).map(Var::Local));
    for (variable, _) in globals.chain(locals).filter(|(_, id)| !kept.contains(id)) {
        (variable.name, variable.is_dropped) = (String::new(), true);
    }
    (smaller, has_forgotten)
}

fn write_out_checks(builder: &mut Builder, node: &Node) -> Action {
    let mut action = match node.action {
        Action::Branch { otherwise, .. } if otherwise == node.next => return Action::Skip,
        _ => node.action.clone(),
    };
    for checked in action.checked_mut() {
        let (Some(all), Some(failure)) = (checked.ty.values(), checked.failure) else { continue };
        let (least, greatest) = all.into_inner();
        let known = interval(&builder.program, &checked.value);
        let (value, mut sides) = (&checked.value, Vec::new());
        if known.as_ref().is_none_or(|[low, _]| *low < least.into()) {
            sides.push(Expr::compare(value.clone(), Relation::AT_LEAST, Expr::constant(least)));
        }
        if known.as_ref().is_none_or(|[_, high]| *high > greatest.into()) {
            sides.push(Expr::compare(Expr::constant(greatest), Relation::AT_LEAST, value.clone()));
        }
        if !sides.is_empty() {
            let condition = Expr::Chain(Connective::And, sides);
            let span = builder.program.node(failure).span;
            builder.emit(Action::Branch { condition, otherwise: Some(failure) }, span);
        }
        *checked = Checked::free(value.clone());
    }
    action
}

/// Bounds on an expression that follow from the ranges of its variables.
fn interval(program: &Program, expr: &Expr) -> Option<[Int; 2]> {
    match expr {
        Expr::Constant(value) => Some([value.clone(), value.clone()]),
        Expr::Variable(variable) => program
            .variable(*variable)
            .ty
            .values()
            .map(|all| [*all.start(), *all.end()].map(Int::from)),
        Expr::Binary(operator @ (Operator::Add | Operator::Subtract), sides) => {
            let ([a, b], [c, d]) = (interval(program, &sides[0])?, interval(program, &sides[1])?);
            Some(if *operator == Operator::Add { [a + c, b + d] } else { [a - d, b - c] })
        }
        _ => None,
    }
}

fn deciding(program: &Program) -> FxHashSet<Var> {
    let mut open = Vec::new();
    let mut sources: FxHashMap<Var, Vec<Var>> = FxHashMap::default();
    for Node { action, .. } in &program.nodes {
        let destinations = program.destinations(action);
        for (variable, checked) in destinations.iter().zip(action.checked()) {
            checked.value.each_variable(&mut |it| sources.entry(*variable).or_default().push(it));
        }
        match action {
            Action::Branch { condition: value, .. } | Action::Count { amount: value, .. } => {
                value.each_variable(&mut |variable| open.push(variable));
            }
            // The arguments of a task choose its queue. Those of an `int` would make endless ones.
            Action::Post { .. } => {
                open.extend(
                    destinations.iter().filter(|it| program.variable(**it).ty != Type::Int),
                );
            }
            Action::Call { callee, result: Some(result), .. } => {
                let returned = program.procedure(*callee).result.map(Var::Local);
                sources.entry(Var::Local(*result)).or_default().extend(returned);
            }
            _ => {}
        }
    }
    let mut kept = FxHashSet::default();
    while let Some(variable) = open.pop() {
        kept.insert(variable);
        open.extend(sources.remove(&variable).unwrap_or_default());
    }
    kept
}
