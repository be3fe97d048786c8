//! What a picture shows, before it has coordinates. Every text in it is already clipped.

use pvas_model::{CounterId, Int, RuleId};
use pvas_runs::Stage;

/// The parts of a witness in which something takes part.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Mark(u8);

impl Mark {
    /// The order in which the parts decide a colour.
    const STRONGEST_FIRST: [Stage; 5] =
        [Stage::Down, Stage::Up, Stage::Between, Stage::Before, Stage::After];

    pub fn of(stage: Stage) -> Mark {
        Mark(1 << stage as u8)
    }

    pub fn has(self, stage: Stage) -> bool {
        self.0 & Mark::of(stage).0 != 0
    }

    pub fn add(&mut self, other: Mark) {
        self.0 |= other.0;
    }

    pub fn strongest(self) -> Option<Stage> {
        Mark::STRONGEST_FIRST.into_iter().find(|&stage| self.has(stage))
    }

    /// The CSS class for the colour.
    pub fn class(self) -> &'static str {
        self.strongest().map_or("", Stage::letter)
    }

    /// The letters of the pump's parts, so that colour is never the only sign.
    pub fn letters(self) -> String {
        let own = [Stage::Down, Stage::Between, Stage::Up].into_iter().filter(|&it| self.has(it));
        own.map(Stage::letter).collect()
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Form {
    /// A state or a nonterminal.
    #[default]
    Round,
    /// A statement or a production.
    Square,
    /// A transition: like a square, but as tall as its arcs need.
    Transition,
    /// A transition as editors draw it: a small square, with its text beside it.
    Bar,
    /// Text without an outline.
    Bare,
    /// A place, with its initial tokens. Its text stands beside it.
    Place { counter: CounterId, tokens: Int, open: bool },
    /// A node of a flow tree, between its values. A folded one has a note on its subtree.
    Flow { input: String, output: String, folded: Option<String> },
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Node {
    pub form: Form,
    pub lines: Vec<String>,
    /// A short, bold text: before the lines of a square or a transition, and on the outline of others.
    pub tag: String,
    /// The longer text that a pointer shows.
    pub hint: String,
    pub mark: Mark,
    pub target: bool,
    /// Whether some of its edges are left out.
    pub cut: bool,
    /// The number of edges that end on it, for which it needs room.
    pub degree: usize,
    pub rules: Vec<RuleId>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Stroke {
    #[default]
    Arrow,
    /// An arc that takes tokens and puts as many back.
    Both,
    Inhibitor,
    Reset,
    Call,
    /// A program's return, which keeps its lines together but is not drawn.
    Return,
    /// A line without a head.
    Branch,
    /// A branch that stands for several levels.
    Gap,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Edge {
    pub from: usize,
    pub to: usize,
    pub stroke: Stroke,
    pub lines: Vec<String>,
    /// A short, bold text before the lines.
    pub tag: String,
    pub mark: Mark,
    pub rules: Vec<RuleId>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Graph {
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    /// The node at which reading begins.
    pub first: Option<usize>,
}
