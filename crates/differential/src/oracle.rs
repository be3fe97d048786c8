//! What plain search says about a claim.

use pvas_certificate::{Claim, Part, Quantity};
use pvas_families::plain;
use pvas_model::{Int, System, Target, Value};

/// The most configurations that the search visits.
const CONFIGURATIONS: usize = 400;

/// The result of a breadth-first search of a system's configurations.
pub struct Oracle {
    complete: bool,
    greatest: Vec<Int>,
    height: usize,
    met: bool,
    /// Whether any configuration counts at all.
    observed: bool,
}

impl Oracle {
    /// Searches `system`. With `final_values`, only configurations at its end count.
    pub fn new(system: &System, targets: &[Target], final_values: bool) -> Oracle {
        let mut found = Oracle {
            complete: false,
            greatest: vec![Int::ZERO; system.counters.len()],
            height: 0,
            met: false,
            observed: false,
        };
        let complete = plain::visit(system, CONFIGURATIONS, |seen| {
            found.height = found.height.max(seen.stack.len());
            if !final_values || system.end == Some(seen.state) {
                found
                    .greatest
                    .iter_mut()
                    .zip(&seen.counters)
                    .for_each(|(most, value)| *most = value.max(most).clone());
                found.observed = true;
                found.met |= targets.iter().any(|target| seen.meets(target));
            }
        });
        Oracle { complete, ..found }
    }

    fn greatest(&self, quantity: Quantity) -> Value {
        match quantity {
            Quantity::Counter(counter) => self.greatest[counter.index()].clone().into(),
            Quantity::Height => Int::from(self.height).into(),
        }
    }

    /// Whether the search shows `claim` to be false.
    pub fn refutes(&self, claim: &Claim) -> bool {
        match claim {
            Claim::Unbounded(part) => {
                self.complete || (*part == Part::Counters && self.greatest.is_empty())
            }
            Claim::AtMost(of, most) => self.greatest(*of) > most.clone().into(),
            Claim::AtLeast(of, least) => {
                self.complete && (!self.observed || self.greatest(*of) < *least)
            }
            Claim::Coverable => self.complete && !self.met,
            Claim::NotCoverable => self.met,
            _ => false,
        }
    }
}
