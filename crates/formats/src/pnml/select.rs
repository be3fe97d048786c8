//! Which of a file's nets to read. TAPAAL's nets are components of one model, so they are read
//! together; any others are separate models, among which the user picks.

use pvas_source::{Diagnostic, Parsed, quote};

use unicode_normalization::UnicodeNormalization;

use super::labels::name;
use super::xml::Element;
use crate::model::Note;

/// How many nets an error lists.
const SHOWN: usize = 10;

pub(super) struct Selection<'a> {
    pub nets: Vec<Element<'a>>,
    pub note: Option<Note>,
}

/// `fault` tells why a net cannot be read, so that the user hears of it before picking.
pub(super) fn select<'a>(
    root: Element<'a>,
    wanted: Option<&str>,
    fault: impl Fn(Element<'a>) -> Option<Diagnostic>,
) -> Parsed<Selection<'a>> {
    let mut nets: Vec<Element<'a>> = match root.name() {
        "pnml" if root.child("net").is_some() => nets_in(root).collect(),
        // A module beside a net counts only through an instance, which is refused.
        "pnml" => root.children().filter(|it| it.name() == "module").flat_map(nets_in).collect(),
        "module" => nets_in(root).collect(),
        "net" => vec![root],
        other => return Err(foreign(root, other)),
    };
    if nets.is_empty() {
        return Err(root.error("this PNML file has no `net` element"));
    }
    let shares = root.children().any(|child| child.name().starts_with("shared-"));
    let components = shares || nets.iter().all(|net| net.attribute("active").is_some());
    if let Some(wanted) = wanted {
        let net = find(&nets, wanted)?;
        let note = (shares && nets.len() > 1).then(|| {
            Note::warning(
                "one component was read without those that share its places or transitions",
            )
        });
        return Ok(Selection { nets: vec![net], note });
    }
    let all = nets.len();
    if all > 1 && !components {
        let faulty =
            nets.iter().take(SHOWN).zip(1..).find_map(|(&net, nth)| Some((nth, fault(net)?)));
        let error = match faulty {
            Some((nth, error)) => {
                let message =
                    format!("the file has {all} nets, and in number {nth}: {}", error.message);
                Diagnostic { message, ..error }
            }
            None => nets[1].error(format!("the file has {all} nets")),
        };
        return Err(error.help(choices(&nets)));
    }
    let active = |net: &Element<'_>| net.attribute("active") != Some("false");
    if nets.iter().any(active) {
        nets.retain(active);
    } else if all > 1 {
        return Err(root.error("none of the file's nets is active").help(choices(&nets)));
    }
    let note = (nets.len() < all).then(|| Note::ignored("inactive components were ignored"));
    Ok(Selection { nets, note })
}

fn nets_in(parent: Element<'_>) -> impl Iterator<Item = Element<'_>> {
    parent.children().filter(|child| child.name() == "net")
}

fn find<'a>(nets: &[Element<'a>], wanted: &str) -> Parsed<Element<'a>> {
    let is_wanted = |key: &str| key.nfc().eq(wanted.nfc());
    let having = |key: fn(Element<'a>) -> Option<&'a str>| -> Vec<Element<'a>> {
        nets.iter().copied().filter(|&net| key(net).is_some_and(is_wanted)).collect()
    };
    let mut found = having(|net| net.attribute("id"));
    if found.is_empty() {
        found = having(name);
    }
    let by_position = || nets.get(wanted.parse::<usize>().ok()?.checked_sub(1)?).copied();
    match found[..] {
        [net] => Ok(net),
        [] => by_position().ok_or_else(|| {
            Diagnostic::unplaced(format!("the file has no net {}", quote(wanted)))
                .help(choices(nets))
        }),
        [_, second, ..] => Err(second
            .error(format!("several nets are called {}", quote(wanted)))
            .help("pick one by its position, as in --net 2")),
    }
}

fn choices(nets: &[Element<'_>]) -> String {
    let describe = |(index, &net): (usize, &Element<'_>)| {
        let id = net.attribute("id").map_or_else(|| (index + 1).to_string(), quote);
        match name(net).filter(|&name| Some(name) != net.attribute("id")) {
            Some(name) => format!("{id} (named {})", quote(name)),
            None => id,
        }
    };
    let list: Vec<String> = nets.iter().enumerate().take(SHOWN).map(describe).collect();
    format!(
        "pick one with --net: {}{}",
        list.join(", "),
        if nets.len() > SHOWN { ", …" } else { "" }
    )
}

fn foreign(root: Element<'_>, name: &str) -> Diagnostic {
    let what = match name {
        "log" => "an event log",
        "property-set" => "a list of properties",
        "html" => "a web page",
        "svg" => "a picture",
        _ => {
            return root
                .error(format!("this XML is not a net: its root is {}, not `pnml`", quote(name)));
        }
    };
    root.error(format!("this XML is {what}, not a PNML net: its root is {}", quote(name)))
}
