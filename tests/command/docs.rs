//! Every `console` block of the README and of `docs/` runs, and prints what it shows, and every
//! link between files leads somewhere. The table of flags has just those of `--help`.
//!
//! A line that begins with `$ ` goes to `sh`; the lines after it are its standard output and
//! error, where `...` stands for any lines. The blocks of one page share a scratch folder. With
//! `PVAS_BLESS=1`, an output that differs is written into the page instead.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{env, fs};

use crate::shell::{Shell, entries, has_z3, in_repository};

/// The Markdown files at the top of the repository, and at any depth under `docs/`.
fn pages() -> Vec<PathBuf> {
    let (mut pages, mut folders) = (entries(&in_repository("")), vec![in_repository("docs")]);
    while let Some(folder) = folders.pop() {
        for path in entries(&folder) {
            if path.is_dir() { &mut folders } else { &mut pages }.push(path);
        }
    }
    pages.retain(|path| path.extension().is_some_and(|it| it == "md"));
    pages
}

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
    let (counts, complaints): (Vec<_>, Vec<_>) = pages().iter().map(|page| run_page(page)).unzip();
    assert!(complaints.concat().is_empty(), "{}", complaints.concat().join("\n"));
    assert!(counts.iter().sum::<usize>() >= 10);
}

#[test]
fn dots_stand_for_any_lines_and_nothing_else_does() {
    assert!(matches(&["a", "...", "d"], &["a", "b", "c", "d"]) && matches(&["a", "..."], &["a"]));
    assert!(!matches(&["a", "...", "c"], &["a", "b"]) && !matches(&["a"], &["a", "b"]));
}

/// The lines of a page that stand outside its blocks of code.
fn prose(page: &str) -> impl Iterator<Item = &str> {
    let mut in_block = false;
    page.lines().filter(move |line| {
        let is_fence = line.trim_start().starts_with("```");
        in_block ^= is_fence;
        !in_block && !is_fence
    })
}

/// The anchors that GitHub gives to the headings of a page.
fn anchors(page: &str) -> Vec<String> {
    let mut anchors = Vec::new();
    for heading in prose(page).filter(|line| line.starts_with('#')) {
        let mut name = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        name.retain(|c| c.is_alphanumeric() || c == '-' || c == '_');
        let numbered = (1..).map(|number| format!("{name}-{number}"));
        let free = [name.clone()].into_iter().chain(numbered).find(|it| !anchors.contains(it));
        anchors.extend(free);
    }
    anchors
}

/// Where a page's links and images point, unless that is another site.
fn links(page: &str) -> Vec<&str> {
    let outside_code = prose(page).flat_map(|line| line.split('`').step_by(2));
    let targets = outside_code.flat_map(|text| text.split("](").skip(1));
    targets.filter_map(|rest| rest.split(')').next()).filter(|it| !it.contains("://")).collect()
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let (mut count, mut broken) = (0, Vec::new());
    for page in pages() {
        for link in links(&fs::read_to_string(&page).unwrap()) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let path = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_anchor = |text: String| anchors(&text).iter().any(|it| it == anchor);
            if !path.exists()
                || !(anchor.is_empty() || fs::read_to_string(path).is_ok_and(has_anchor))
            {
                broken.push(format!("{page:?}: {link}"));
            }
            count += 1;
        }
    }
    assert!(broken.is_empty(), "{}", broken.join("\n"));
    assert!(count >= 100);
}

#[test]
fn code_holds_no_link_and_no_heading() {
    let page = "# `pvas run`: how?\n[`a`](a.md#b), `f[0](x)` and ![c](c.svg), [d](https://d)\n\
                ```\n# [e](e.md)\n```\n## Again\n## Again\n";
    assert_eq!(links(page), ["a.md#b", "c.svg"]);
    assert_eq!(anchors(page), ["pvas-run-how", "again", "again-1"]);
}

/// The words of a text that are flags.
fn flags(text: &str) -> impl Iterator<Item = &str> {
    text.split([' ', ',', '`']).filter(|word| word.starts_with('-'))
}

/// The first column of a section of `--help`.
fn listed<'a>(help: &'a str, heading: &'a str) -> impl Iterator<Item = &'a str> {
    let section = help.lines().skip_while(move |line| *line != heading).skip(1);
    let rows = section.take_while(|line| !line.is_empty()).filter(|it| !it.starts_with("       "));
    rows.filter_map(|row| row.trim_start().split("  ").next())
}

#[test]
fn the_table_of_flags_has_just_those_of_each_command() {
    let shell = Shell::new();
    let help = shell.expect(0, "pvas -h").out;
    let commands: Vec<&str> = listed(&help, "Commands:").filter(|it| *it != "help").collect();
    let (mut offered, mut documented) = (BTreeSet::new(), BTreeSet::new());
    for command in &commands {
        let help = shell.expect(0, &format!("pvas {command} -h")).out;
        offered
            .extend(listed(&help, "Options:").flat_map(flags).map(|it| format!("{command} {it}")));
    }
    let page = fs::read_to_string(in_repository("docs/commands.md")).unwrap();
    for row in page.lines().filter(|line| line.starts_with("| `-")) {
        let cells: Vec<&str> = row.split('|').map(str::trim).collect();
        let takers = cells[2].split(", ").flat_map(|name| match name {
            "all" => commands.clone(),
            "analyses" => vec!["check", "bounds", "cover", "query"],
            "views" => vec!["run", "draw", "report"],
            _ => vec![name],
        });
        for command in takers {
            documented.extend(flags(cells[1]).map(|it| format!("{command} {it}")));
        }
    }
    let differing: Vec<_> = offered.symmetric_difference(&documented).collect();
    assert!(differing.is_empty(), "only in --help, or only in the table: {differing:?}");
    assert!(offered.contains("bounds --vary") && offered.contains("draw -o"));
}
