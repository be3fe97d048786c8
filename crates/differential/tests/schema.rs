//! The published schema against the certificates that the solver writes.

use std::collections::BTreeSet;

use pvas_certificate::{Basis, Certificate, Claim, Proof};
use pvas_differential::Case;
use pvas_model::{CounterId, EdgeId, Target};
use serde_json::{Value as Json, json};

#[test]
fn the_schema_admits_every_rule_and_nothing_unknown() {
    let schema: Json =
        serde_json::from_str(include_str!("../../../docs/certificate.schema.json")).unwrap();
    let (mut schemas, mut compiler) = (boon::Schemas::new(), boon::Compiler::new());
    compiler.add_resource("urn:pvas:certificate", schema.clone()).unwrap();
    let id = compiler.compile("urn:pvas:certificate", &mut schemas).unwrap();

    let mut rules = BTreeSet::new();
    // Small random nets are settled before a backward search begins.
    let basis = Proof::Basis(Basis {
        elements: vec![Target::new(None, vec![(CounterId(0), 2.into())])],
        dead: vec![EdgeId(1)],
    });
    let backward =
        Certificate::new(vec![Claim::NotCoverable], Vec::new(), false, vec![basis.into()]);
    let solved = (0..1200).flat_map(|seed| Case::new(seed).certificates(1 << 15).unwrap());
    for certificate in solved.chain([backward]) {
        let mut written: Json = serde_json::from_str(&certificate.to_json()).unwrap();
        schemas.validate(&written, id).unwrap();
        for proof in written["proofs"].as_array().unwrap() {
            rules.extend(proof.as_object().unwrap().keys().cloned());
        }
        written["proofs"][0] = json!({"trust_me": {}});
        assert!(schemas.validate(&written, id).is_err());
    }
    let listed = schema["$defs"]["proof"]["oneOf"].as_array().unwrap().iter();
    assert_eq!(
        rules,
        listed.map(|rule| rule["required"][0].as_str().unwrap().to_owned()).collect()
    );
}
