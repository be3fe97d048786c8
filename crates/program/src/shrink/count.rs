//! Puts the number of each family into a counter.
//!
//! In the running procedure, a member's value is the family's number plus what the member stores.
//! So a linear expression keeps its text and gains a multiple of the number, and a comparison
//! becomes a test of the counter. A call that passes a member on adds the difference to the
//! counter, and its return takes it off again.
//!
//! A member may also be *set* to a value that does not come from the family. If only calls do
//! that, and only where the family's procedures are not under way, the counter is 0 there, and
//! these calls too add and take off. Otherwise setting resets the counter. That loses the old
//! number, so no member may be read after a reset or after a call that can lead to one.

use pvas_model::{Counter, CounterId, Int};

use super::family::{Family, factors};
use super::name::name;
use crate::build::Builder;
use crate::expr::{Expr, LocalId, Sum, Var, add};
use crate::graph::{Action, Checked, Loan, Node, Number, ProcId, Program, Type};
use crate::syntax::{Connective, Operator, Relation, Span};

/// The most values of a variable outside the family into which a member can be copied.
const MAX_COPIED: u64 = 256;

/// The program with these families in counters. It is of no use if one of them gets an obstacle.
pub fn count(program: &Program, families: &mut [Family]) -> Program {
    let mut program = program.clone();
    for (index, family) in families.iter().enumerate() {
        family.members.iter().for_each(|it| program.locals[it.index()].number = Some(index));
        let (name, meaning) = name(&program, family);
        let (origin, direction) = (family.origin.clone(), family.direction.clone());
        let counter = CounterId::new(program.counters.len());
        program.numbers.push(Number { counter, origin, direction, meaning });
        program.counters.push(Counter::new(name, Int::ZERO));
    }
    let mut pass =
        Pass { program: &program, families, resetting: Vec::new(), span: Span::default() };
    pass.resetting = (0..program.numbers.len()).map(|family| pass.resetting(family)).collect();
    Builder::rewrite(&program, |builder, node| pass.action(builder, node))
}

struct Pass<'a> {
    program: &'a Program,
    families: &'a mut [Family],
    /// For each family that resets its counter, whether a call of each procedure can.
    resetting: Vec<Option<Vec<bool>>>,
    span: Span,
}

impl Pass<'_> {
    /// The family of a variable. The temporaries of this pass have none.
    fn family(&self, variable: Var) -> Option<usize> {
        let Var::Local(local) = variable else { return None };
        self.program.locals.get(local.index())?.number
    }

    fn refuse(&mut self, family: usize, why: &str) {
        self.families[family].refuse(self.program, self.span, why);
    }

    /// How often `expr` has the number of each family.
    fn weights(&self, expr: &Expr, other: &mut impl FnMut(Var)) -> Vec<(usize, Int)> {
        let terms = factors(expr, other).into_iter();
        let terms = terms.filter_map(|(variable, factor)| Some((self.family(variable)?, factor)));
        terms.fold(Vec::new(), |sum, term| add(sum, &Int::ONE, &[term]))
    }

    /// The [`weights`](Self::weights) of an expression that must be linear in the members.
    fn linear(&mut self, expr: &Expr) -> Vec<(usize, Int)> {
        let mut others = Vec::new();
        let weights = self.weights(expr, &mut |variable| others.extend(self.family(variable)));
        others
            .into_iter()
            .for_each(|it| self.refuse(it, "it is used in more than sums and comparisons"));
        weights
    }

    /// Whether the value that `node` gives this variable, if it is a local, is never read.
    fn is_lost(&self, node: &Node, variable: Var) -> bool {
        let live = node.next.map_or(&[][..], |next| &self.program.node(next).live);
        matches!(variable, Var::Local(local) if live.binary_search(&local).is_err())
    }

    fn sets(&self, node: &Node, family: usize) -> bool {
        let mut stores =
            self.program.destinations(&node.action).into_iter().zip(node.action.checked());
        let is_member = |variable| self.family(variable) == Some(family);
        match node.action {
            Action::Assign(it, _) | Action::Choose(it) if self.is_lost(node, it) => false,
            Action::Choose(variable) => is_member(variable),
            _ => stores
                .any(|(to, it)| is_member(to) && self.weights(&it.value, &mut drop).is_empty()),
        }
    }

    fn resetting(&self, family: usize) -> Option<Vec<bool>> {
        let Program { procedures, nodes, .. } = self.program;
        let (mut callees, mut callers) =
            (vec![vec![]; procedures.len()], vec![vec![]; procedures.len()]);
        for node in nodes {
            if let Action::Call { callee, .. } = node.action {
                callees[node.procedure.index()].push(callee);
                callers[callee.index()].push(node.procedure);
            }
        }
        let is_member = |local: &LocalId| self.family(Var::Local(*local)) == Some(family);
        let own =
            (0..).map(ProcId).zip(procedures).filter(|it| it.1.parameters.iter().any(is_member));
        let inside = closure(&callees, own.map(|it| it.0).collect());
        let mut setters: Vec<&Node> = nodes.iter().filter(|node| self.sets(node, family)).collect();
        let finds_zero = |node: &&Node| {
            matches!(node.action, Action::Call { .. }) && !inside[node.procedure.index()]
        };
        if setters.iter().all(finds_zero) {
            return None;
        }
        // A task sets its parameter when it starts, and then no procedure is under way.
        setters.retain(|node| !matches!(node.action, Action::Post { .. }));
        Some(closure(&callers, setters.iter().map(|node| node.procedure).collect()))
    }

    fn action(&mut self, builder: &mut Builder, node: &Node) -> Action {
        self.span = node.span;
        self.check_resets(node);
        let mut action = node.action.clone();
        let destinations = self.program.destinations(&action);
        match &mut action {
            Action::Assign(it, _) | Action::Choose(it) if self.is_lost(node, *it) => {
                return Action::Skip;
            }
            Action::Branch { condition, .. } => *condition = self.test(builder, condition),
            Action::Count { amount, .. } => *amount = self.finite(builder, amount, Type::Int),
            &mut Action::Choose(variable) if let Some(family) = self.family(variable) => {
                self.choose(builder, family, self.program.variable(variable).ty);
                return Action::Assign(variable, Checked::free(Expr::constant(0)));
            }
            Action::Assign(variable, Checked { value, .. })
                if let Some(family) = self.family(*variable) =>
            {
                if self.program.procedure(node.procedure).result.map(Var::Local) == Some(*variable)
                {
                    self.refuse(family, "it is returned");
                }
                if !self.follows(value, family) {
                    builder.emit(self.set(family, value.clone()), node.span);
                    *value = Expr::constant(0);
                }
            }
            Action::Call { callee, arguments, loans, .. } => {
                for (to, Checked { value, .. }) in destinations.into_iter().zip(arguments) {
                    let Some(family) = self.family(to) else {
                        *value = self.finite(builder, value, self.program.variable(to).ty);
                        continue;
                    };
                    let loan =
                        self.loan(family, *callee, std::mem::replace(value, Expr::constant(0)));
                    if loans.iter().any(|other| other.counter == loan.counter) {
                        self.refuse(family, "it goes into two parameters");
                    }
                    loans.push(loan);
                }
            }
            _ => {
                let mut passed = Vec::new();
                for (to, Checked { value, .. }) in
                    destinations.into_iter().zip(action.checked_mut())
                {
                    *value = self.finite(builder, value, self.program.variable(to).ty);
                    match self.family(to) {
                        Some(family) if passed.contains(&family) => {
                            self.refuse(family, "it goes into two parameters");
                        }
                        family => passed.extend(family),
                    }
                }
            }
        }
        action
    }

    /// Refuses the families whose number may be lost at `node` and read after it.
    fn check_resets(&mut self, node: &Node) {
        let live = node.next.map_or(&[][..], |next| &self.program.node(next).live);
        for &local in live.iter().filter(|it| node.action.written() != Some(**it)) {
            let Some(family) = self.family(Var::Local(local)) else { continue };
            let resets =
                self.resetting[family].as_ref().is_some_and(|resetting| match node.action {
                    Action::Post { .. } => false,
                    Action::Call { callee, .. } if resetting[callee.index()] => true,
                    _ => self.sets(node, family),
                });
            if resets {
                self.refuse(family, "it can start anew while its old value is still needed");
            }
        }
    }

    /// Whether `value` is the family's number plus finite data, and not finite data alone.
    fn follows(&mut self, value: &Expr, family: usize) -> bool {
        let weights = self.linear(value);
        if weights != [(family, Int::ONE)] {
            for (other, _) in &weights {
                self.refuse(*other, "it changes by more than finite data");
            }
        }
        !weights.is_empty()
    }

    /// What the family's counter moves by if its number goes from `from` to `to`.
    fn distance(&self, family: usize, from: &Int, to: Expr) -> Expr {
        let direction = Expr::Constant(self.program.numbers[family].direction.clone());
        let difference = Expr::binary(to, Operator::Subtract, Expr::Constant(from.clone()));
        Expr::binary(direction, Operator::Multiply, difference)
    }

    fn set(&self, family: usize, value: Expr) -> Action {
        let Number { counter, origin, .. } = &self.program.numbers[family];
        Action::Count {
            counter: *counter,
            reset: true,
            amount: self.distance(family, origin, value),
        }
    }

    fn loan(&mut self, family: usize, callee: ProcId, value: Expr) -> Loan {
        let Number { counter, origin, .. } = &self.program.numbers[family];
        let follows = self.follows(&value, family);
        let resetting = self.resetting[family].as_ref();
        Loan {
            counter: *counter,
            reset: !follows && resetting.is_some(),
            amount: self.distance(family, if follows { &Int::ZERO } else { origin }, value),
            repaid: resetting.is_none_or(|resetting| !resetting[callee.index()]),
        }
    }

    /// Gives the family's number any value of `ty`, by counting from one end towards the other.
    fn choose(&self, builder: &mut Builder, family: usize, ty: Type) {
        let Number { counter, origin, direction, .. } = &self.program.numbers[family];
        let (least, greatest) = ty.values().expect("it has a range").into_inner();
        let (first, last) =
            if direction.is_positive() { (least, greatest) } else { (greatest, least) };
        builder.emit(self.set(family, Expr::constant(first)), self.span);
        let end = Box::new(self.distance(family, origin, Expr::constant(last)));
        let below = Expr::Counters(vec![(*counter, Int::ONE)], Relation::AT_LEAST.negated(), end);
        let step = Action::Count { counter: *counter, reset: false, amount: Expr::constant(1) };
        builder.spin(Expr::Chain(Connective::And, vec![Expr::Choice, below]), step, self.span);
    }

    /// `expr` as finite data for a variable of type `ty`. If it has a member, the run guesses its
    /// value and goes on only with the right one.
    fn finite(&mut self, builder: &mut Builder, expr: &Expr, ty: Type) -> Expr {
        let value = self.test(builder, expr);
        let value = builder.determine(value, self.span);
        let weights = self.linear(&value);
        let Some(&(family, _)) = weights.first() else { return value };
        if ty.is_wider(MAX_COPIED) {
            self.refuse(family, "its value is copied");
        }
        let guess = builder.local("", ty);
        builder.program.guesses.push(guess);
        let guess = Var::Local(guess);
        builder.emit(Action::Choose(guess), self.span);
        let difference = Expr::binary(value, Operator::Subtract, Expr::Variable(guess));
        let condition =
            self.compare(Sum::new(), weights, difference, Relation::DIFFERENT.negated());
        builder.emit(Action::Branch { condition, otherwise: None }, self.span);
        Expr::Variable(guess)
    }

    /// `expr` with a test of counters for each comparison that has a member.
    fn test(&mut self, builder: &mut Builder, expr: &Expr) -> Expr {
        let (counters, relation, left, right) = match expr {
            Expr::Not(inner) => return Expr::Not(Box::new(self.test(builder, inner))),
            Expr::Chain(connective, parts) => {
                return Expr::Chain(
                    *connective,
                    parts.iter().map(|it| self.test(builder, it)).collect(),
                );
            }
            Expr::Binary(Operator::Compare(relation), sides) => {
                let [left, right] = sides.each_ref().map(|side| {
                    let side = self.test(builder, side);
                    builder.determine(side, self.span)
                });
                (Sum::new(), *relation, left, right)
            }
            Expr::Counters(sum, relation, bound) => {
                (sum.clone(), *relation, Expr::constant(0), (**bound).clone())
            }
            _ => return expr.clone(),
        };
        let difference = Expr::binary(left, Operator::Subtract, right);
        let weights = self.linear(&difference);
        self.compare(counters, weights, difference, relation)
    }

    /// Compares with 0 the sum of `counters`, of the numbers under `weights`, and of `rest`.
    fn compare(
        &mut self,
        mut counters: Sum,
        weights: Vec<(usize, Int)>,
        mut rest: Expr,
        relation: Relation,
    ) -> Expr {
        for (family, weight) in &weights {
            let Number { counter, origin, direction, .. } = &self.program.numbers[*family];
            counters = add(counters, weight, &[(*counter, direction.clone())]);
            rest = Expr::binary(rest, Operator::Add, Expr::Constant(weight * origin));
        }
        if counters.is_empty() {
            return Expr::compare(rest, relation, Expr::constant(0));
        }
        if counters.iter().all(|(_, factor)| factor.is_negative()) {
            let counters = add(Sum::new(), &-Int::ONE, &counters);
            return Expr::Counters(counters, relation.mirrored(), Box::new(rest));
        }
        if counters.iter().any(|(_, factor)| factor.is_negative()) {
            let width = |family: &usize| {
                let types = self.families[*family]
                    .members
                    .iter()
                    .map(|it| self.program.locals[it.index()].ty);
                types
                    .map(|ty| ty.values().map_or(u64::MAX, |all| all.start().abs_diff(*all.end())))
                    .max()
            };
            let narrowest =
                weights.iter().map(|it| it.0).min_by_key(width).expect("it has a member");
            self.refuse(narrowest, "it is compared with another counter");
        }
        let bound = Expr::binary(Expr::constant(0), Operator::Subtract, rest);
        Expr::Counters(counters, relation, Box::new(bound))
    }
}

/// Whether each procedure is in `open` or can be reached from there.
fn closure(next: &[Vec<ProcId>], mut open: Vec<ProcId>) -> Vec<bool> {
    let mut reached = vec![false; next.len()];
    while let Some(procedure) = open.pop() {
        if !std::mem::replace(&mut reached[procedure.index()], true) {
            open.extend(&next[procedure.index()]);
        }
    }
    reached
}
