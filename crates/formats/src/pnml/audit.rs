//! Accounts for every element and attribute of a net. Each is read by another module, or is known
//! to play no part in the runs, or is reported here: by an error if its name says that it holds
//! tokens, nodes or an arc's weight, and otherwise by a warning.
//!
//! PNML gives `toolspecific` no say in what a net means, so nothing in one is an error, and only
//! what sounds like tokens or like an arc's type gets a warning.

use pvas_source::{Diagnostic, Parsed, quote};

use super::arc_type::{Claim, claims, is_arc, is_flag, is_type_label};
use super::labels::{CAPACITY, MARKING, WEIGHT, is_for_people, value};
use super::xml::Element;
use crate::lexer::newlines;
use crate::model::Note;

/// How many names a warning lists.
const SHOWN: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Owner {
    Page,
    Place,
    Reference,
    Transition,
    Arc,
}

/// What `extensions` looks at, wherever it stands.
#[rustfmt::skip]
const SURVEYED: &[&str] = &[
    "condition", "delay", "firingTime", "guard", "hlinitialMarking", "hlinscription", "interval",
    "invariant", "priority", "processingTime", "readVariable", "receive", "synchronize", "tagged",
    "time", "timeInterval", "timed", "urgent", "writeVariable",
];

impl Owner {
    /// Whether a label or an attribute of this name is read, or can change no marking.
    #[rustfmt::skip]
    fn knows(self, name: &str) -> bool {
        let own = match self {
            Owner::Page => matches!(name,
                "declaration" | "definition" | "finalmarkings" | "finalMarkings" | "instance"
                | "stategroup" | "tokenclass" | "tokencolors" | "variables"),
            Owner::Place => MARKING.contains(&name) || CAPACITY.contains(&name)
                || matches!(name, "finalMarking" | "finalmarking"),
            Owner::Reference => name == "ref",
            Owner::Transition => matches!(name,
                "distribution" | "firingMode" | "infiniteServer" | "invisible" | "placeHolder"
                | "player" | "rate" | "send" | "silent" | "value" | "weight"),
            Owner::Arc => matches!(name, "source" | "target" | "transition" | "transportID")
                || WEIGHT.contains(&name) || is_type_label(name),
        };
        own || matches!(name, "id" | "name") || SURVEYED.contains(&name) || is_for_people(name)
    }
}

/// Whether a name says that it holds tokens, or tells which or how many an arc moves.
fn speaks_of_tokens(name: &str) -> bool {
    let name = name.to_ascii_lowercase().replace("colour", "color");
    let one = name.strip_suffix('s').unwrap_or(&name);
    let endings = ["token", "marking", "inscription", "binding", "multiset", "colorset"];
    name.ends_with("colors")
        || endings.iter().any(|it| one.ends_with(it))
        || ["weight", "multiplicit", "capacit"].iter().any(|it| name.contains(it))
}

/// Whether an element says nothing, or only "none". An empty `<token/>` is a token.
fn is_void(element: Element<'_>) -> bool {
    let only_text = element.children().all(|it| it.name() == "text");
    let bare = element.attributes().all(|(key, _)| key == "value" || key.starts_with("xmlns"));
    only_text && bare && matches!(value(element), "" | "0" | "false") && element.name() != "token"
}

/// Whether a `<token>` of the net is PIPE's name for a colour, and puts nothing anywhere.
fn declares_colour(token: Element<'_>) -> bool {
    let mut keys = token.attributes().map(|(key, _)| key);
    token.subtree().all(|it| it.text().is_empty())
        && keys.all(|key| matches!(key, "id" | "enabled" | "red" | "green" | "blue"))
}

fn is_node(element: Element<'_>) -> bool {
    let name = element.name().to_ascii_lowercase();
    let has_ends = element.attribute("source").and(element.attribute("target")).is_some();
    has_ends || ["place", "transition"].iter().any(|it| name.ends_with(it))
}

fn not_understood(at: Element<'_>, name: &str, what: &str) -> Diagnostic {
    at.error(format!("{} is not understood, and it may {what}", quote(name)))
}

/// The first use of each name that was passed over.
#[derive(Default)]
struct Audit<'a> {
    passed: Vec<(&'a str, Element<'a>)>,
    /// The first arc that takes its type from a tool's own element.
    typed_by_tool: Option<Element<'a>>,
}

pub(super) fn audit(root: Element<'_>, nets: &[Element<'_>]) -> Parsed<Vec<Note>> {
    let is_stray = |it: &Element<'_>| matches!(it.name(), "place" | "transition" | "arc" | "page");
    if let Some(stray) = root.children().find(is_stray).filter(|_| root.name() != "net") {
        return Err(stray.error(format!("this {} stands outside any net", quote(stray.name()))));
    }
    let mut audit = Audit::default();
    nets.iter().try_for_each(|&net| audit.net(net))?;
    let line = |at: Element<'_>| 1 + newlines(&at.source()[..at.span().start]);
    let shown = audit.passed.iter().take(SHOWN);
    let list: Vec<_> =
        shown.map(|(name, at)| format!("{} (line {})", quote(name), line(*at))).collect();
    let more = if audit.passed.len() > SHOWN { ", …" } else { "" };
    let passed = (!list.is_empty()).then(|| {
        format!(
            "not understood, and taken to hold no tokens and to change no arc: {}{more}",
            list.join(", ")
        )
    });
    let typed = audit.typed_by_tool.map(|at| {
        format!("an arc's type was taken from a tool's own element, first on line {}", line(at))
    });
    Ok(passed.into_iter().chain(typed).map(Note::warning).collect())
}

impl<'a> Audit<'a> {
    fn pass(&mut self, name: &'a str, at: Element<'a>) {
        if self.passed.len() <= SHOWN && self.passed.iter().all(|it| it.0 != name) {
            self.passed.push((name, at));
        }
    }

    fn net(&mut self, net: Element<'a>) -> Parsed<()> {
        let mut open = vec![net.children()];
        while let Some(page) = open.last_mut() {
            let Some(child) = page.next() else {
                open.pop();
                continue;
            };
            match child.name() {
                "place" => self.node(child, Owner::Place)?,
                "transition" => self.node(child, Owner::Transition)?,
                "referencePlace" | "referenceTransition" => self.node(child, Owner::Reference)?,
                "page" | "net" | "places" | "transitions" | "arcs" => open.push(child.children()),
                "toolspecific" => self.tool(child),
                "token" if declares_colour(child) => {}
                _ if is_arc(child) => self.node(child, Owner::Arc)?,
                name if Owner::Page.knows(name) => {}
                name if speaks_of_tokens(name) || !child.subtree().any(is_node) => {
                    self.unknown(name, child, is_void(child), Owner::Page)?;
                }
                name => {
                    return Err(not_understood(child, name, "hold places, transitions or arcs")
                        .help("export the net as place/transition PNML"));
                }
            }
        }
        Ok(())
    }

    fn node(&mut self, node: Element<'a>, owner: Owner) -> Parsed<()> {
        for (key, text) in node.attributes() {
            if !owner.knows(key) && (owner != Owner::Arc || !matches!(key, "inhibitor" | "reset")) {
                self.unknown(key, node, matches!(text, "" | "0" | "false"), owner)?;
            }
        }
        for label in node.children() {
            match label.name() {
                "toolspecific" if owner == Owner::Transition => {}
                "toolspecific" => self.tool(label),
                name if owner.knows(name) || owner == Owner::Arc && is_flag(name) => {}
                name if name.to_ascii_lowercase().ends_with("type") => self.kind(label, owner)?,
                name => self.unknown(name, label, is_void(label), owner)?,
            }
        }
        for (at, claim) in (owner == Owner::Arc).then(|| claims(node)).into_iter().flatten() {
            match claim {
                Claim::Own(_) => {}
                Claim::OfTool(_) => _ = self.typed_by_tool.get_or_insert(at),
                Claim::Unclear if node.children().all(|it| it.span() != at.span()) => {
                    self.pass(at.name(), at);
                }
                Claim::Unclear if at.name() == "toolspecific" => self.pass(at.name(), at),
                Claim::Unclear => return Err(not_understood(at, at.name(), "change the arc")),
            }
        }
        Ok(())
    }

    fn tool(&mut self, own: Element<'a>) {
        for part in own.descendants().filter(|it| !it.name().starts_with("final")) {
            if speaks_of_tokens(part.name()) && !is_void(part) {
                self.pass(part.name(), part);
            }
        }
    }

    /// A label that sorts places or transitions into kinds.
    fn kind(&mut self, label: Element<'a>, owner: Owner) -> Parsed<()> {
        let (name, kind) = (label.name(), value(label).to_ascii_lowercase());
        let is_read = name == "type"
            && matches!((owner, &*kind), (Owner::Place, "store") | (Owner::Transition, "xor"));
        let plain = ["", "and", "channel", "discrete", "dot", "normal", "regular", "standard"];
        if matches!(&*kind, "or" | "xor" | "continuous" | "fluid") && !is_read {
            let message =
                format!("nodes whose {} is {} are not supported", quote(name), quote(&kind));
            return Err(label.error(message));
        }
        if !is_read && !plain.contains(&&*kind) {
            self.pass(name, label);
        }
        Ok(())
    }

    fn unknown(&mut self, name: &'a str, at: Element<'a>, void: bool, owner: Owner) -> Parsed<()> {
        match (speaks_of_tokens(name), owner) {
            (true, _) if void => {}
            (true, Owner::Page | Owner::Place | Owner::Arc) => {
                return Err(not_understood(at, name, "hold or move tokens").help(
                    "unfold a coloured net into a place/transition net first; a plain net has its \
                     numbers in `initialMarking` and `inscription`",
                ));
            }
            _ => self.pass(name, at),
        }
        Ok(())
    }
}
