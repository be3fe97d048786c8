//! PNML against the real readers and writers of pm4py and SNAKES, on seeded random nets.
//!
//! `PVAS_PYTHON` names a Python that has them; without it, `python3` is tried.

use std::env;
use std::io::Write;

use serde_json::Value as Json;

use crate::shell::Shell;

const NETS: usize = 60;

/// A folder with `peers.py`, and the command for it. Without the library a test is skipped and
/// says so, except in CI.
fn peer(library: &str) -> Option<(Shell, String)> {
    let python = env::var("PVAS_PYTHON").unwrap_or_else(|_| "python3".into());
    let shell = Shell::new().with("peers.py", include_str!("peers.py"));
    if shell.run(&format!("'{python}' -c 'import {library}'")).status == 0 {
        return Some((shell, format!("'{python}' peers.py")));
    }
    assert!(env::var("CI").as_deref() != Ok("true"), "CI needs {library} in {python}");
    // The test harness would swallow `eprintln!`.
    let skipped = format!("skipped: {python} has no {library}\n");
    std::io::stderr().write_all(skipped.as_bytes()).unwrap();
    None
}

/// Asserts that `pvas bounds` on each of `models` gives the greatest values that the peer found
/// in `peer_line`, wherever that could list all markings.
fn assert_agreement(shell: &Shell, peer_line: &str, models: &[String]) {
    let theirs = shell.expect(0, peer_line).lines();
    assert_eq!(theirs.len(), models.len());
    let listed: Vec<(&String, &Json)> =
        models.iter().zip(&theirs).filter(|it| !it.1.is_null()).collect();
    assert!(listed.len() >= NETS / 4, "{}", listed.len());
    for (model, greatest) in listed {
        let ours = shell.expect(0, &format!("pvas bounds --json {model}")).json();
        for (place, bound) in ours["bounds"].as_object().unwrap() {
            let text = shell.read(model);
            assert_eq!(bound["at_most"], greatest[place].to_string(), "{place} in\n{text}");
        }
    }
}

/// A net whose rules draw on `actions`, in which `$` stands for a counter.
fn random_net(seed: usize, actions: &[&str]) -> String {
    let mut random = fastrand::Rng::with_seed(seed as u64);
    let [x, y, z] = [(); 3].map(|()| random.u8(..4));
    let mut text = format!("counters x = {x}, y = {y}, z = {z}\nstart p\n");
    for _ in 0..3 {
        let mut counters = ["x", "y", "z"];
        random.shuffle(&mut counters);
        let mut action = |counter| actions[random.usize(..actions.len())].replace('$', counter);
        let (second, third) = (action(counters[1]), action(counters[2]));
        text += &format!("p -> p : {} -= 1, {second}, {third}\n", counters[0]);
    }
    text
}

fn reads_what_is_written(library: &str, actions: &[&str]) {
    let Some((mut shell, peers)) = peer(library) else { return };
    let models: Vec<String> = (0..NETS).map(|seed| format!("{seed:02}.pvas")).collect();
    for (seed, name) in models.iter().enumerate() {
        shell = shell.with(name, random_net(seed, actions));
        shell.expect(0, &format!("pvas convert {name} --to pnml -o {name}.pnml"));
    }
    assert_agreement(&shell, &format!("{peers} {library} *.pnml"), &models);
}

#[test]
fn pm4py_reads_weights_inhibitors_and_resets() {
    let actions =
        ["$ += 1", "$ += 2", "$ -= 2", "$ >= 2", "$ == 0", "$ == 0, $ += 1", "$ = 0", "$ = 2"];
    reads_what_is_written("pm4py", &actions);
}

#[test]
fn snakes_reads_weights() {
    reads_what_is_written("snakes", &["$ += 1", "$ += 2", "$ -= 2", "$ >= 1", "$ -= 1, $ += 2"]);
}

#[test]
fn what_snakes_saves_is_read_as_snakes_plays_it() {
    let Some((shell, peers)) = peer("snakes") else { return };
    let models: Vec<String> = (0..NETS).map(|seed| format!("{seed}.pnml")).collect();
    assert_agreement(&shell, &format!("{peers} save {}", models.join(" ")), &models);
}
