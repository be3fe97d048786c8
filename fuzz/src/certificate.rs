//! The checker accepts no claim that plain search refutes.

use pvas_certificate::{Certificate, Claim, Quantity};
use pvas_families::plain;
use pvas_formats::{Format, read};
use pvas_model::{Int, System};

/// How many configurations plain search looks at.
const SEARCH_LIMIT: usize = 300;

/// Checks an input that holds a certificate on its first line, and a `.pvas` model after it.
pub fn certificate(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    let Some((json, model)) = text.split_once('\n') else { return };
    let Ok(certificate) = Certificate::from_json(json) else { return };
    let Ok(model) = read(model.as_bytes(), "model", &Format::Pvas.into()) else { return };
    if let Err(rejection) = certificate.verify(&model.system) {
        return assert!(!rejection.to_string().is_empty());
    }
    if certificate.final_values {
        return;
    }
    let system = System { targets: certificate.targets.clone(), ..model.system };
    let found = plain::search(&system, SEARCH_LIMIT);
    let greatest = |quantity: &Quantity| match quantity {
        Quantity::Counter(counter) => found.greatest[counter.index()].clone(),
        Quantity::Height => Int::from(found.height),
    };
    for claim in &certificate.claims {
        let refuted = match claim {
            Claim::AtMost(quantity, bound) => greatest(quantity) > *bound,
            Claim::AtLeast(quantity, value) => found.complete && *value > greatest(quantity).into(),
            Claim::Unbounded(_) => found.complete,
            Claim::Coverable => found.complete && !found.met.contains(&true),
            Claim::NotCoverable => found.met.contains(&true),
            _ => false,
        };
        assert!(!refuted, "accepted {claim:?}");
    }
}
