//! Confirms that the counter of a number never has to go below zero, where it would stop the run.
//!
//! Ranges see to that for a number that has them. For an `int`, take each procedure to start with
//! the counter at 0 or more, and follow the least value that its tests leave. Each call must then
//! have what it takes off.

use pvas_model::{Int, Update};

use super::family::Family;
use crate::expand::{Edge, Expansion, StackChange};
use crate::expr::{Expr, Var};
use crate::graph::{Action, Program, Type};

/// The most times that an origin is moved in one direction.
const MAX_MOVES: usize = 3;

/// Whether that holds for all families. One for which it does not gets another origin or the other
/// direction to try, or an obstacle.
pub fn holds(program: &Program, expansion: &Expansion, families: &mut [Family]) -> bool {
    let mut holds = true;
    for (index, family) in families.iter_mut().enumerate() {
        let Some((lack, edge)) = greatest_lack(program, expansion, index) else { continue };
        let node = program.node(expansion.points[edge.from.index()].node);
        let is_set = !node.action.loans().iter().any(|it| {
            it.counter == program.numbers[index].counter && reads_member(program, &it.amount, index)
        });
        if is_set && family.moves < MAX_MOVES {
            family.origin -= &(&family.direction * &lack);
            family.moves += 1;
        } else if family.direction.is_positive() {
            *family = Family::new(program, family.members.clone(), true);
        } else {
            family.refuse(program, node.span, "it may pass any bound, upwards and downwards");
        }
        holds = false;
    }
    holds
}

fn reads_member(program: &Program, expr: &Expr, family: usize) -> bool {
    let mut found = false;
    expr.each_variable(&mut |it: Var| found |= program.variable(it).number == Some(family));
    found
}

/// The step that may lack the most of the family's counter, and how much.
fn greatest_lack<'a>(
    program: &Program,
    Expansion { points, symbols, edges, .. }: &'a Expansion,
    family: usize,
) -> Option<(Int, &'a Edge)> {
    let counter = program.numbers[family].counter;
    let update = |edge: &'a Edge| edge.updates.iter().find(|it| it.counter == counter);
    // A call leads to its symbol, and that to the returns, with the counter as it was. If the
    // return does not restore it, the next use of the counter is a reset.
    let mut leaving: Vec<Vec<(usize, Option<&Update>)>> =
        vec![vec![]; points.len() + symbols.len()];
    let mut open = vec![(0, Int::ZERO)];
    for edge in edges {
        let (from, to) = (edge.from.index(), edge.to.index());
        match edge.stack {
            StackChange::None => leaving[from].push((to, update(edge))),
            StackChange::Pop(symbol) => leaving[points.len() + symbol.index()].push((to, None)),
            StackChange::Push(symbol) => {
                leaving[from].push((points.len() + symbol.index(), None));
                open.push((to, Int::ZERO));
            }
        }
    }
    let mut least: Vec<Option<Int>> = vec![None; leaving.len()];
    while let Some((at, value)) = open.pop() {
        if least[at].as_ref().is_none_or(|known| value < *known) {
            open.extend(leaving[at].iter().map(|(to, update)| match update {
                Some(update) if update.reset => (*to, update.effect.clone()),
                Some(update) => (*to, update.need.clone().max(value.clone())),
                None => (*to, value.clone()),
            }));
            least[at] = Some(value);
        }
    }
    let lack = |edge: &'a Edge| {
        let (update, from) = (update(edge)?, edge.from.index());
        let action = &program.node(points[from].node).action;
        let is_free = |variable: Var| {
            let variable = program.variable(variable);
            variable.number == Some(family) && variable.ty == Type::Int
        };
        let has = match action {
            _ if update.reset => &Int::ZERO,
            Action::Call { .. } if program.destinations(action).into_iter().any(is_free) => {
                least[from].as_ref()?
            }
            _ => return None,
        };
        Some((&update.need - has, edge)).filter(|(lack, _)| lack.is_positive())
    };
    edges.iter().filter_map(lack).max_by(|a, b| a.0.cmp(&b.0))
}
