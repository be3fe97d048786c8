//! Certificates, as a release wrote them, must verify for ever.
//! `tests/stored/README.md` says how to add one.

use std::collections::BTreeSet;
use std::fs;

use serde_json::Value as Json;

use crate::shell::{Shell, entries, in_repository};

#[test]
fn stored_certificates_verify_and_use_every_rule_and_format() {
    let shell = Shell::new();
    let (mut rules, mut formats, mut versions) =
        (BTreeSet::new(), BTreeSet::new(), BTreeSet::new());
    for path in entries(&in_repository("tests/stored")) {
        if path.extension().is_none_or(|it| it != "json") {
            continue;
        }
        let model = path.with_extension("").with_extension("");
        let mut verify = shell.command(r#"pvas verify "$0" "$1""#);
        let output = verify.arg(&model).arg(&path).output().unwrap();
        assert!(output.status.success(), "{path:?}: {output:?}");

        let certificate: Json = serde_json::from_slice(&fs::read(&path).unwrap()).unwrap();
        versions.insert(certificate["version"].as_u64().unwrap());
        let proofs = certificate["proofs"].as_array().unwrap().iter();
        rules.extend(proofs.flat_map(|proof| [rule(proof), rule(&proof["query"])]).flatten());
        formats.insert(pvas::Format::from_path(model).unwrap().name());
    }
    assert_eq!(versions, BTreeSet::from([1, 2]));
    let readable = pvas::Format::ALL.iter().filter(|format| format.can_read());
    assert_eq!(formats, readable.map(|format| format.name()).collect());

    // The reader lists the rules that it knows when it meets another.
    let known = [r#"{"?":0}"#, r#"{"query":"?"}"#].into_iter().flat_map(|proof| {
        let text = format!(r#"{{"version":2,"proofs":[{proof}]}}"#);
        let message = pvas::Certificate::from_json(&text).unwrap_err().to_string();
        Vec::from_iter(message.split('`').skip(3).step_by(2).map(String::from))
    });
    assert_eq!(rules, known.collect());
}

/// The name of a rule is its one key, or all that it holds.
fn rule(proof: &Json) -> Option<String> {
    proof.as_str().map(String::from).or_else(|| proof.as_object()?.keys().next().cloned())
}
