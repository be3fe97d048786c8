//! The published schema is the one derived from the certificate's types, and admits what is
//! written. `PVAS_BLESS=1 cargo test -p pvas-differential --test schema` rewrites it.

use std::{env, fs};

use pvas_certificate::Certificate;
use pvas_differential::Case;
use serde_json::{Value as Json, json};

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");

fn derived() -> String {
    let schema = serde_json::to_string_pretty(&schemars::schema_for!(Certificate)).unwrap();
    // The descriptions are doc comments, whose links lead nowhere here.
    schema.replace("[`", "`").replace("`]", "`") + "\n"
}

#[test]
fn the_published_schema_is_up_to_date() {
    let path = format!("{ROOT}/docs/certificate.schema.json");
    if env::var_os("PVAS_BLESS").is_some() {
        fs::write(&path, derived()).unwrap();
    }
    assert!(fs::read_to_string(path).unwrap() == derived(), "rewrite it with PVAS_BLESS=1");
}

#[test]
fn the_schema_admits_what_is_written_and_nothing_unknown() {
    let (mut schemas, mut compiler) = (boon::Schemas::new(), boon::Compiler::new());
    let published = include_str!("../../../docs/certificate.schema.json");
    compiler.add_resource("urn:pvas:schema", serde_json::from_str(published).unwrap()).unwrap();
    let id = compiler.compile("urn:pvas:schema", &mut schemas).unwrap();

    let files = fs::read_dir(format!("{ROOT}/tests/stored")).unwrap().map(|it| it.unwrap().path());
    let stored = files.filter(|path| path.extension().is_some_and(|it| it == "json"));
    let stored = stored.map(|path| fs::read_to_string(path).unwrap());
    let solved = (0..300).flat_map(|seed| Case::new(seed).certificates(1 << 15).unwrap());
    for text in stored.chain(solved.map(|certificate| certificate.to_json())) {
        let written: Json = serde_json::from_str(&text).unwrap();
        schemas.validate(&written, id).unwrap();
        for (field, value) in [
            ("proofs", json!([{"trust_me": {}}])),
            ("claims", json!([{"at_most": ["height", "1.5"]}])),
            ("claims", json!([])),
            ("version", json!(0)),
            ("remark", json!("")),
        ] {
            let mut changed = written.clone();
            changed[field] = value;
            assert!(schemas.validate(&changed, id).is_err(), "{changed}");
        }
    }
}
