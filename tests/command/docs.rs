//! Every `console` block of the README and of `docs/` runs, and prints what it shows.
//!
//! A line that begins with `$ ` goes to `sh`; the lines after it are its standard output and
//! error, where `...` stands for any lines. The blocks of one page share a scratch folder. With
//! `PVAS_BLESS=1`, an output that differs is written into the page instead.

use std::path::Path;
use std::{env, fs};

use crate::shell::{Shell, entries, has_z3, in_repository};

fn matches(shown: &[&str], printed: &[&str]) -> bool {
    match shown.split_first() {
        None => printed.is_empty(),
        Some((line, rest)) if line.trim() == "..." => {
            (0..=printed.len()).any(|skipped| matches(rest, &printed[skipped..]))
        }
        Some((line, rest)) => {
            printed.first().is_some_and(|it| it.trim_end() == line.trim_end())
                && matches(rest, &printed[1..])
        }
    }
}

/// Runs a page's commands. Returns their number, and a complaint for each that differs.
fn run_page(path: &Path) -> (usize, Vec<String>) {
    let (shell, page) = (Shell::new().with_copy("docs"), fs::read_to_string(path).unwrap());
    let (mut lines, mut renewed) = (page.lines().peekable(), String::new());
    let (mut in_block, mut status, mut count, mut complaints) = (false, 0, 0, Vec::new());
    while let Some(line) = lines.next() {
        renewed += &format!("{line}\n");
        if line.trim_start().starts_with("```") {
            in_block = line.trim() == "```console";
            continue;
        } else if !in_block {
            continue;
        }
        let command =
            line.strip_prefix("$ ").unwrap_or_else(|| panic!("{path:?}: no command: {line}"));
        assert!(!command.starts_with("cargo"), "{path:?}: `{command}` belongs in an `sh` block");
        let is_output = |line: &&str| !line.starts_with("$ ") && !line.starts_with("```");
        let shown: Vec<&str> = std::iter::from_fn(|| lines.next_if(is_output)).collect();
        let mut kept = shown.clone();
        let needs_z3 = command.split_whitespace().any(|word| word == "z3");
        let ran = (!needs_z3 || has_z3())
            .then(|| shell.run(&format!("exec 2>&1; (exit {status}); {command}")));
        if let Some(ran) = &ran {
            (status, count) = (ran.status, count + 1);
            let printed: Vec<&str> = ran.out.trim_end().lines().collect();
            let end = shown.iter().rposition(|line| !line.is_empty()).map_or(0, |last| last + 1);
            if !matches(&shown[..end], &printed) {
                let shown = shown.join("\n");
                complaints.push(format!(
                    "{path:?}: {line}\n-- shown:\n{shown}\n-- printed:\n{}",
                    ran.out
                ));
                kept = printed;
            }
        }
        renewed.extend(kept.iter().map(|line| format!("{line}\n")));
    }
    if env::var_os("PVAS_BLESS").is_some() && !complaints.is_empty() {
        fs::write(path, renewed).unwrap();
        complaints.clear();
    }
    (count, complaints)
}

#[test]
fn every_command_prints_what_its_page_shows() {
    let mut pages = entries(&in_repository("docs"));
    pages.extend(entries(&in_repository("")));
    pages.retain(|path| path.extension().is_some_and(|it| it == "md"));
    let (counts, complaints): (Vec<_>, Vec<_>) = pages.iter().map(|page| run_page(page)).unzip();
    assert!(complaints.concat().is_empty(), "{}", complaints.concat().join("\n"));
    assert!(counts.iter().sum::<usize>() >= 10);
}

#[test]
fn dots_stand_for_any_lines_and_nothing_else_does() {
    assert!(matches(&["a", "...", "d"], &["a", "b", "c", "d"]) && matches(&["a", "..."], &["a"]));
    assert!(!matches(&["a", "...", "c"], &["a", "b"]) && !matches(&["a"], &["a", "b"]));
}
