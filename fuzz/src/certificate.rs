//! The checker accepts no claim that plain search refutes.

#[path = "../../crates/differential/src/oracle.rs"]
mod oracle;

use pvas_certificate::Certificate;
use pvas_formats::{Format, read};

/// Checks an input that holds a certificate on its first line, and a `.pvas` model after it.
pub fn certificate(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    let Some((json, model)) = text.split_once('\n') else { return };
    let Ok(certificate) = Certificate::from_json(json) else { return };
    let Ok(model) = read(model.as_bytes(), "model", &Format::Pvas.into()) else { return };
    if let Err(rejection) = certificate.verify(&model.system) {
        return assert!(!rejection.to_string().is_empty());
    }
    let truth = oracle::searched(&model.system, &certificate.targets, certificate.final_values);
    for claim in &certificate.claims {
        assert!(!truth.iter().any(|known| oracle::contradict(claim, known)), "accepted {claim:?}");
        assert!(
            !oracle::refutes_formula(&model.system, certificate.final_values, claim),
            "accepted {claim:?}"
        );
    }
}
