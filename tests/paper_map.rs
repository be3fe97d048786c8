//! Every file, item and test that docs/internals/paper.md names exists.

use std::fs;
use std::path::Path;

/// The text and the target of each link in `cell`.
fn links(cell: &str) -> impl Iterator<Item = (&str, &str)> {
    cell.split('[').skip(1).filter_map(|rest| {
        let (text, rest) = rest.split_once("](")?;
        Some((text, rest.split_once(')')?.0))
    })
}

/// Whether `source` has `name` as a whole word right after `opening`.
fn declares(source: &str, opening: &str, name: &str) -> bool {
    let words: Vec<_> = source.split(|c: char| !c.is_alphanumeric() && c != '_').collect();
    let wanted: Vec<_> = opening.split(' ').chain([name]).collect();
    let words: Vec<_> = words.into_iter().filter(|word| !word.is_empty()).collect();
    words.windows(wanted.len()).any(|window| window == wanted)
}

#[test]
fn the_map_of_the_paper_names_only_what_exists() {
    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/internals");
    let page = fs::read_to_string(docs.join("paper.md")).unwrap();
    let mut tests = 0;
    for (column, cell) in page.lines().flat_map(|line| line.split('|').enumerate()) {
        for (text, target) in links(cell) {
            let path = docs.join(target);
            assert!(path.exists(), "there is no {target}");
            let Some(name) = text.strip_prefix('`').and_then(|it| it.strip_suffix('`')) else {
                continue;
            };
            let is_test = column == 3;
            let openings: &[_] = if is_test { &["test fn"] } else { &["fn", "struct", "enum"] };
            let source = fs::read_to_string(path).unwrap();
            let found = openings.iter().any(|opening| declares(&source, opening, name));
            assert!(found, "{target} does not declare {name}");
            tests += usize::from(is_test);
        }
    }
    assert!(tests > 20, "the page names only {tests} tests");
}
