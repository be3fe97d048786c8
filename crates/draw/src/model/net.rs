//! A net as places and transitions. The places come first in the sketch.

use pvas_model::{CounterId, Int, RuleId, Update};
use pvas_runs::Stage;
use pvas_words::Names;
use pvas_words::text::{brief, clip, counted};

use super::authored::arrange;
use super::marks::Marks;
use super::sketch::{Link, Sketch, cut_note};
use crate::markup::shorten;
use crate::picture::graph::{Form, Mark, Stroke};
use crate::picture::{Arrangement, HINT_WIDTH, NAME_WIDTH, Picture};

/// The most nodes of a net whose layout is used, unless more are asked for.
const DRAWN_NODES: usize = 1000;

/// The arcs that an update stands for: whether each leads to the place, its stroke and its weight.
pub(crate) fn arcs(update: &Update) -> impl Iterator<Item = (bool, Stroke, Int)> {
    let taken = update.need.clone();
    let given = if update.reset { update.effect.clone() } else { &taken + &update.effect };
    let tested = taken == given && !update.reset;
    let ordinary = match tested {
        true => vec![(false, Stroke::Both, taken)],
        false => vec![(false, Stroke::Arrow, taken), (true, Stroke::Arrow, given)],
    };
    let inhibitor = update.limit.as_ref().map(|most| (false, Stroke::Inhibitor, most + Int::ONE));
    let reset = update.reset.then_some((false, Stroke::Reset, Int::ONE));
    ordinary.into_iter().filter(|(_, _, weight)| weight.is_positive()).chain(inhibitor).chain(reset)
}

/// With `whole_if_drawn`, a net that its author laid out may have more than `most` nodes.
pub(super) fn draw(names: &Names, marks: &Marks, most: usize, whole_if_drawn: bool) -> Picture {
    let system = names.system;
    let places: Vec<CounterId> = names.counters().collect();
    let node_of = |counter: &CounterId| places.binary_search(counter).ok();
    let mut links = Vec::new();
    for (index, rule) in system.rules.iter().enumerate() {
        let (transition, id) = (places.len() + index, RuleId::new(index));
        for update in &rule.updates {
            let Some(place) = node_of(&update.counter) else { continue };
            links.extend(arcs(update).map(|(out, stroke, _)| {
                let (from, to) = if out { (transition, place) } else { (place, transition) };
                Link { from, to, stroke, rule: id }
            }));
        }
    }
    let mut seeds: Vec<usize> = marks.growing.iter().filter_map(node_of).take(4).collect();
    let is_marked = |&at: &usize| !system.counters[places[at].index()].greatest_initial().is_zero();
    let first: Vec<usize> = (0..places.len()).filter(is_marked).take(2).collect();
    seeds.extend(Sketch::marked_nodes(&links, marks, &first));
    let nodes = places.len() + system.rules.len();
    let drawing = (nodes <= most.max(DRAWN_NODES)).then(|| names.model.drawing()).flatten();
    let most = if drawing.is_some() && whole_if_drawn { 2 * DRAWN_NODES } else { most };
    let mut sketch = Sketch { nodes, links, seeds };
    let is_free = nodes > most && marks.pumped().is_none();
    let most = if is_free { sketch.seed_transitions(places.len(), most, marks) } else { most };
    let cut = sketch.cut(most, marks, false);

    let mut graph = cut.graph;
    for (node, &origin) in graph.nodes.iter_mut().zip(&cut.origins) {
        if let Some(&counter) = places.get(origin) {
            let place = &system.counters[counter.index()];
            node.form = Form::Place { counter, tokens: place.initial.clone(), open: place.open };
            node.lines = vec![shorten(place.shown(), NAME_WIDTH)];
            node.hint = clip(place.shown(), HINT_WIDTH);
            if marks.growing.contains(&counter) {
                (node.mark, node.tag) = (Mark::of(Stage::Down), "ω".into());
            }
        } else {
            let rule = RuleId::new(origin - places.len());
            let name = names.rule(rule);
            (node.form, node.mark, node.rules) = (Form::Transition, marks.of(rule), vec![rule]);
            (node.lines, node.hint) = (vec![shorten(&name, NAME_WIDTH)], clip(&name, HINT_WIDTH));
            node.tag = node.mark.letters();
        }
    }
    for edge in &mut graph.edges {
        let (from, to) = (cut.origins[edge.from], cut.origins[edge.to]);
        let updates = &system.rules[edge.rules[0].index()].updates;
        let own = updates.iter().filter(|update| update.counter == places[from.min(to)]);
        let arc = own.flat_map(arcs).find(|arc| (arc.0, arc.1) == (to < from, edge.stroke));
        edge.lines.extend(arc.filter(|arc| arc.2 != Int::ONE).map(|arc| brief(&arc.2)));
    }

    let shown_places = cut.origins.iter().filter(|&&node| node < places.len()).count();
    let shown = format!(
        "{shown_places} of {} and {} of {}",
        counted(places.len(), "place"),
        cut.origins.len() - shown_places,
        counted(system.rules.len(), "transition")
    );
    let (mut arrangement, mut missing, mut repeats) = (Arrangement::Net, 0, false);
    if let Some((drawn, plan)) = drawing.and_then(|drawing| arrange(&graph, drawing)) {
        missing = plan.spots.iter().filter(|spot| spot.1.is_none()).count();
        repeats = drawn.nodes.len() > graph.nodes.len();
        (graph, arrangement) = (drawn, Arrangement::Drawn(plan));
    }
    let has = |stroke| graph.edges.iter().any(|edge| edge.stroke == stroke);
    let grows = graph.nodes.iter().any(|node| node.tag == "ω");
    let notes = [
        (grows, "ω marks a place that the pump fills.".into()),
        (has(Stroke::Inhibitor), "An arc that ends in a ring inhibits its transition.".into()),
        (has(Stroke::Reset), "A dashed arc with two heads empties its place.".into()),
        (places.len() < system.counters.len(), "Capacities are not drawn.".into()),
        (
            graph.nodes.iter().any(|it| it.tag == "xor"),
            "xor: one input and one output at a time.".into(),
        ),
        (repeats, "A node that several pages share is drawn on each of them.".into()),
        (missing > 0, format!("The file has no usable position for {}.", counted(missing, "node"))),
        (!cut.whole, cut_note(&shown, marks.focus("the first tokens"))),
    ];
    let notes = notes.into_iter().filter_map(|(wanted, note)| wanted.then_some(note));
    marks.picture("The net, with its initial marking", graph, arrangement, notes)
}
