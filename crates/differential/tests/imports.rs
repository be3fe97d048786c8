//! No two folders of any crate's `src` import each other, however indirectly.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// The path of a module or an item, from its crate's root.
type Name = Vec<String>;

/// Each module below `folder`, with the paths that it imports.
fn read(folder: &Path, module: &[String], found: &mut BTreeMap<Name, Vec<Name>>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let stem = path.file_stem().unwrap().to_str().unwrap();
        let mut name = module.to_vec();
        name.extend((!["lib", "mod"].contains(&stem)).then(|| stem.to_owned()));
        if path.is_dir() {
            read(&path, &name, found);
        } else if path.extension().is_some_and(|it| it == "rs") {
            found.insert(name.clone(), imports(&fs::read_to_string(&path).unwrap(), &name));
        }
    }
}

/// The paths in the unindented `use` items of a module. Those of other crates name no module.
fn imports(text: &str, module: &[String]) -> Vec<Name> {
    let text = text.replace("\npub use ", "\nuse ").replace("\npub(crate) use ", "\nuse ");
    let mut found = Vec::new();
    for item in text.split("\nuse ").skip(1).filter_map(|rest| rest.split_inclusive(';').next()) {
        let mut groups = vec![module.to_vec()];
        for piece in item.split_inclusive(['{', '}', ',', ';']) {
            let (path, sign) = piece.split_at(piece.len() - 1);
            let mut name = groups.last().unwrap().clone();
            for segment in path.split_whitespace().take(1).flat_map(|it| it.split("::")) {
                match segment {
                    "crate" => name.clear(),
                    "super" => drop(name.pop()),
                    "self" | "" => {}
                    _ => name.push(segment.into()),
                }
            }
            if sign == "{" {
                groups.push(name)
            } else {
                found.push(name)
            }
            groups.truncate(groups.len() - usize::from(sign == "}"));
        }
    }
    found
}

/// The pairs of folders that import each other, perhaps by way of their neighbours.
fn circles(modules: &BTreeMap<Name, Vec<Name>>) -> Vec<String> {
    let mut edges = BTreeSet::new();
    for (from, to) in modules.iter().flat_map(|(from, all)| all.iter().map(move |to| (from, to))) {
        // What a parent passes on counts as an import of the child that has it.
        let passed = to.split_last().and_then(|(item, parent)| {
            let is_source = |it: &&Name| it.len() > to.len() && it.last() == Some(item);
            modules.get(parent)?.iter().find(is_source)
        });
        let to = passed.unwrap_or(to);
        let shared = from.iter().zip(to).take_while(|(a, b)| a == b).count();
        edges.extend(from.get(..=shared).zip(to.get(..=shared)));
    }
    let reached = |folder| {
        let (mut pending, mut seen) = (vec![folder], BTreeSet::new());
        while let Some(from) = pending.pop() {
            let next = edges.iter().filter(|edge| edge.0 == from).map(|edge| edge.1);
            pending.extend(next.filter(|to| seen.insert(*to)));
        }
        (folder, seen)
    };
    let folders = modules.keys().filter_map(|it| Some(it.split_last()?.1));
    let reach: BTreeMap<_, _> = folders.map(reached).collect();
    let pairs = reach.keys().flat_map(|a| reach.keys().map(move |b| (a, b)));
    let mutual = pairs.filter(|&(a, b)| a < b && reach[a].contains(b) && reach[b].contains(a));
    mutual.map(|(a, b)| format!("{} and {}", a.join("/"), b.join("/"))).collect()
}

#[test]
fn no_two_folders_import_each_other() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let crates = fs::read_dir(root.join("crates")).unwrap().map(|entry| entry.unwrap().path());
    let mut found = Vec::new();
    for source in crates.chain([root]).map(|folder| folder.join("src")) {
        let mut modules = BTreeMap::new();
        read(&source, &[], &mut modules);
        found.extend(circles(&modules).into_iter().map(|folder| source.join(folder)));
    }
    assert!(found.is_empty(), "these folders import each other: {found:#?}");
}

#[test]
fn a_circle_is_seen_through_the_root() {
    let module = |(name, text): (&str, &str)| {
        let name: Name = name.split_terminator('/').map(Into::into).collect();
        (name.clone(), imports(text, &name))
    };
    let files = [
        ("", "\npub use b::B;"),
        ("a/x", "\nuse crate::{B, c::C};"),
        ("b/y", "\nuse crate::a::X;"),
    ];
    assert_eq!(circles(&files.map(module).into()), ["a and b"]);
    assert!(circles(&files.into_iter().take(2).map(module).collect()).is_empty());
}
