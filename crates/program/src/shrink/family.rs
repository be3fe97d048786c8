//! Finds the locals that are to share a counter.
//!
//! A value *flows* into a local if it is assigned or passed to it, perhaps with something added. A
//! family begins with a wide parameter that flows back into itself with something added, or with a
//! wide local that is chosen freely. It takes in every wide local that these flow into.

use pvas_model::Int;
use rustc_hash::FxHashSet;

use crate::budget::{Budget, MAX_WORK};
use crate::expr::{Expr, LocalId, Var, add};
use crate::graph::{Action, NodeId, Program, Type};
use crate::syntax::{Operator, Span};

/// Locals that differ from one number by finite data. That number is
/// `origin + direction * counter`.
#[derive(Clone, PartialEq)]
pub struct Family {
    /// In increasing order.
    pub members: Vec<LocalId>,
    pub origin: Int,
    pub direction: Int,
    /// How often the origin was moved to make room.
    pub moves: usize,
    /// Why no counter can hold the number, if that has come out.
    pub obstacle: Option<String>,
}

impl Family {
    /// The family with an origin that is at or below its ranges, or with `mirrored` above them.
    pub fn new(program: &Program, members: Vec<LocalId>, mirrored: bool) -> Family {
        let ranges = members.iter().filter_map(|it| program.locals[it.index()].ty.values());
        let ends = ranges.flat_map(|all| [*all.start(), *all.end()]);
        let origin = Int::from(ends.fold(0, if mirrored { i64::max } else { i64::min }));
        let direction = if mirrored { -Int::ONE } else { Int::ONE };
        Family { members, origin, direction, moves: 0, obstacle: None }
    }

    /// Notes the first reason against a counter.
    pub fn refuse(&mut self, program: &Program, span: Span, why: &str) {
        let mut names = self.members.iter().map(|it| &program.locals[it.index()].name);
        let name =
            names.find(|it| !it.is_empty()).map_or("a number".into(), |it| format!("`{it}`"));
        let line = span.line;
        self.obstacle.get_or_insert(format!(
            "{name} cannot become a counter by itself, since on line {line} {why}"
        ));
    }

    /// Refuses the family if a loop changes one of its variables, which then may drift from the
    /// family's number by any distance.
    fn refuse_loops(&mut self, program: &Program) {
        let is_member = |local: &LocalId| self.members.binary_search(local).is_ok();
        let is_temporary = |local: &LocalId| program.locals[local.index()].name.is_empty();
        let parameters = program.procedures.iter().flat_map(|it| &it.parameters);
        let mut has_value: FxHashSet<LocalId> = parameters.copied().collect();
        let mut changes = program.nodes.iter().zip((0..).map(NodeId)).filter(|(node, _)| {
            let Some(own) = node.action.written().filter(is_member) else { return false };
            // The old value is read here, or was put into a temporary just before.
            let is_old = |it: &LocalId| *it == own || is_member(it) && is_temporary(it);
            !is_temporary(&own) && !has_value.insert(own) && node.live.iter().any(is_old)
        });
        if let Some((node, _)) = changes.find(|(_, id)| is_in_loop(program, *id)) {
            self.refuse(program, node.span, "it changes in a loop");
        }
    }
}

fn is_in_loop(program: &Program, node: NodeId) -> bool {
    let (mut open, mut seen) = (vec![node], FxHashSet::default());
    while let Some(at) = open.pop() {
        open.extend(program.node(at).successors().filter(|next| seen.insert(*next)));
    }
    seen.contains(&node)
}

/// The factor of each variable in the linear part of a number. Those in the rest go to `other`.
pub fn factors(expr: &Expr, other: &mut impl FnMut(Var)) -> Vec<(Var, Int)> {
    match expr {
        Expr::Variable(variable) => return vec![(*variable, Int::ONE)],
        Expr::Binary(operator, sides) => match (operator, &**sides) {
            (Operator::Add | Operator::Subtract, [left, right]) => {
                let sign = if *operator == Operator::Add { Int::ONE } else { -Int::ONE };
                return add(factors(left, other), &sign, &factors(right, other));
            }
            (
                Operator::Multiply,
                [Expr::Constant(factor), rest] | [rest, Expr::Constant(factor)],
            ) => {
                return add(Vec::new(), factor, &factors(rest, other));
            }
            _ => {}
        },
        _ => {}
    }
    expr.each_variable(other);
    Vec::new()
}

/// The families of the locals with more than `width` values, in the order of their first members.
pub fn find(program: &Program, width: u64) -> Vec<Family> {
    let wide = |variable: Var| match (variable, program.variable(variable).ty) {
        (Var::Local(local), ty) if ty != Type::Bool && ty.is_wider(width) => Some(local),
        _ => None,
    };
    // Where each local flows, and whether something is added on the way.
    let mut flows = vec![Vec::new(); program.locals.len()];
    let mut seeds = Vec::new();
    for node in &program.nodes {
        if let Action::Choose(variable) = node.action {
            seeds.extend(wide(variable));
        }
        for (to, checked) in program.destinations(&node.action).iter().zip(node.action.checked()) {
            let is_moved = !matches!(checked.value, Expr::Variable(_));
            for (from, factor) in factors(&checked.value, &mut drop) {
                if let (Some(from), Some(to), true) = (wide(from), wide(*to), factor == Int::ONE) {
                    flows[from.index()].push((to, is_moved));
                }
            }
        }
    }

    let mut budget = Budget::new(MAX_WORK / 16);
    let mut reach = |from: LocalId| {
        let (mut open, mut seen) = (vec![(from, false)], FxHashSet::default());
        while let Some((local, moved)) = open.pop() {
            if seen.insert((local, moved)) && budget.spend(flows[local.index()].len()).is_ok() {
                open.extend(flows[local.index()].iter().map(|&(to, adds)| (to, moved || adds)));
            }
        }
        seen
    };
    let parameters = program.procedures.iter().flat_map(|it| &it.parameters);
    let mut groups: Vec<FxHashSet<LocalId>> = Vec::new();
    for (&first, is_seed) in
        seeds.iter().map(|it| (it, true)).chain(parameters.map(|it| (it, false)))
    {
        if groups.iter().any(|group| group.contains(&first)) {
            continue;
        }
        let reached = reach(first);
        if is_seed || reached.contains(&(first, true)) {
            let mut group: FxHashSet<LocalId> = reached.into_iter().map(|it| it.0).collect();
            let met: Vec<_> = groups.extract_if(.., |other| !other.is_disjoint(&group)).collect();
            group.extend(met.into_iter().flatten());
            groups.push(group);
        }
    }
    let mut groups: Vec<Vec<LocalId>> = groups.into_iter().map(Vec::from_iter).collect();
    groups.iter_mut().for_each(|members| members.sort());
    groups.sort();
    let mut families = Vec::from_iter(groups.into_iter().map(|it| Family::new(program, it, false)));
    families.iter_mut().for_each(|family| family.refuse_loops(program));
    families
}
