//! A run with parameters as nodes, for one choice of the parameters.

use pvas_certificate::{Aim, Item, Linear, Node, NodeId, Rejection, Scheme, Schemes, Step, Trace};
use pvas_model::{CounterId, Int, Machine, Target, Value};

use super::outline::{Loops, Varying, parts};
use crate::counts::Finite;

/// The most items that the sum over one loop's rounds may look at. Loops whose counts each depend
/// on the round around them come to this at a depth of about nine.
const MOST_COST: usize = 1_000_000;

/// The first of `schemes` that reaches their aim from the model's own initial values, if one does.
/// If the aim is every value, it is `rounds`.
pub(super) fn choose(
    machine: &Machine,
    schemes: &Schemes,
    rounds: &Int,
    targets: &[Target],
) -> Result<Option<(Finite, Loops)>, Rejection> {
    let dimension = machine.dimension();
    let mut initial: Vec<Int> =
        machine.counters().map(|id| machine.least_initial(id).clone()).collect();
    if !schemes.modulus.is_positive() || schemes.varied.iter().any(|id| id.index() >= dimension) {
        return Err(Rejection::Malformed("its parameters are malformed"));
    }
    let (of, aim) = match &schemes.aim {
        Aim::AtLeast(of, formula) => {
            formula.at_least(&Linear::default(), 0, &schemes.varied)?;
            (Some(of), formula.evaluate(|id| initial[id.index()].clone()).max(Int::ZERO))
        }
        Aim::Unbounded(of) => (Some(of), rounds.clone()),
        Aim::Target(_) => (None, Int::ZERO),
    };
    let quotients = initial.iter().map(|value| value.div_floor(&schemes.modulus));
    let parameters: Vec<Int> =
        [aim.clone()].into_iter().chain(initial.clone()).chain(quotients).collect();
    let number = |form: &Linear| form.evaluate(|at| parameters[at].clone());
    for scheme @ Scheme { initial: open, .. } in &schemes.runs {
        let Trace { state, values, conditions, .. } =
            scheme.follow(machine, &schemes.varied, parameters.len())?;
        let last = |id: CounterId| Value::from(number(&values[id.index()]));
        let arrives = match of {
            Some(of) => values.get(of.position(dimension)).is_some_and(|it| number(it) >= aim),
            None => targets.is_empty() || targets.iter().any(|target| target.is_met(state, last)),
        };
        if !arrives || conditions.iter().any(|it| number(it).is_negative()) {
            continue;
        }
        for (id, value) in open.iter().filter(|(id, _)| !schemes.varied.contains(id)) {
            initial[id.index()] = number(value);
        }
        let variables = parameters.iter().cloned().map(Linear::from).collect();
        let is_pumped = matches!(schemes.aim, Aim::Unbounded(_));
        let mut builder = Builder { variables, is_pumped, ..Builder::default() };
        let items = builder.steps(&scheme.steps, true)?;
        builder.add(Node::Seq(items), false, 0);
        let Builder { nodes, pumps, varying, .. } = builder;
        return Ok(Some((Finite { nodes, pumps, initial }, varying)));
    }
    Ok(None)
}

#[derive(Default)]
struct Builder {
    /// What each variable of the scheme stands for here: a number, or the number of a round.
    variables: Vec<Linear>,
    depth: usize,
    is_pumped: bool,
    nodes: Vec<Node>,
    pumps: Vec<bool>,
    varying: Loops,
    /// For each node, the items that its outline looks at.
    costs: Vec<usize>,
}

impl Builder {
    fn add(&mut self, node: Node, is_pump: bool, cost: usize) -> NodeId {
        self.nodes.push(node);
        self.pumps.push(is_pump);
        self.costs.push(cost);
        NodeId::new(self.nodes.len() - 1)
    }

    /// The items of `steps`. The checker has bounded their depth.
    fn steps(&mut self, steps: &[Step], is_outermost: bool) -> Result<Vec<Item>, Rejection> {
        let mut items = Vec::new();
        for step in steps {
            let it = match step {
                Step::Loop(it) => it,
                Step::Edge(edge) => {
                    items.push(Item::Edge(*edge));
                    continue;
                }
            };
            let times = it.times.substitute(|at| self.variables[at].clone());
            if times == Linear::default() {
                items.extend(self.steps(&it.body, is_outermost)?);
                continue;
            }
            let depth = self.depth;
            let is_once = times == Int::ONE.into();
            self.variables.push(if is_once { Linear::default() } else { Linear::variable(depth) });
            self.depth += 1;
            let (down, up) = (self.steps(&it.down.steps, false)?, self.steps(&it.up.steps, false)?);
            self.depth -= 1;
            self.variables.pop();
            let lists = [down, self.steps(&it.body, false)?, up];

            let own = [vec![0; depth], vec![1]].concat();
            let degrees = [self.degree(&lists[0], &own), 0, self.degree(&lists[2], &own)];
            let cost = |(list, degree): (&Vec<Item>, usize)| {
                let each = list.iter().map(|item| match item {
                    Item::Node(node) => self.costs[node.index()],
                    Item::Edge(_) => 1,
                });
                (degree + 1) * each.sum::<usize>()
            };
            let cost: usize = lists.iter().zip(degrees).map(cost).sum();
            if degrees != [0; 3] && cost > MOST_COST {
                return Err(Rejection::TooLarge);
            }
            let is_pump = self.is_pumped
                && is_outermost
                && degrees == [0; 3]
                && it.times.coefficient(0).is_positive();
            let [down, body, up] = lists;
            let stated = if times.terms().is_empty() { times.constant.clone() } else { Int::ONE };
            let node = self.add(Node::Loop { down, body, up, times: stated.into() }, is_pump, 1);
            self.varying.insert(node, Varying { depth, times, is_open: false, degrees });
            if self.degree(&[Item::Node(node)], &vec![1; depth]) > 0 {
                self.varying.entry(node).and_modify(|it| it.is_open = true);
                self.costs[node.index()] = cost;
            }
            items.push(Item::Node(node));
        }
        Ok(items)
    }

    /// The degree of the length of `items`, given that of the number of each round around them.
    fn degree(&self, items: &[Item], around: &[usize]) -> usize {
        let degree = |item: &Item| {
            let Item::Node(node) = *item else { return 0 };
            let times = self.varying[&node].times.terms().iter();
            let own = times.map(|(round, _)| around[*round]).max().unwrap_or(0);
            let [down, body, up] = parts(&self.nodes[node.index()]);
            let inside = [around, &[own]].concat();
            let round = self.degree(down, &inside).max(self.degree(up, &inside));
            self.degree(body, around).max(own + round)
        };
        items.iter().map(degree).max().unwrap_or(0)
    }
}
