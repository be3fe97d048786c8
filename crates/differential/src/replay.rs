//! Follows stretches of a certificate's runs by the plain meaning of the rules.

use pvas_certificate::{Aim, Certificate, Quantity, Schemes};
use pvas_model::{Int, System};
use pvas_runs::{Source, Witness, WitnessError};

/// The value to which a quantity without a bound is taken.
const ROUNDS: u32 = 5;
/// The number of stretches in a run, and of steps in each.
const STRETCHES: u32 = 3;
const STEPS: usize = 6;

/// Whether the run is for a formula that is negative at the model's own initial values.
fn promises_nothing(system: &System, source: Source<'_>) -> bool {
    let Source::Schemes(Schemes { aim: Aim::AtLeast(_, least), .. }) = source else { return false };
    least.evaluate(|id| system.counters[id.index()].initial.clone()).is_negative()
}

/// Fails if a step does not fire as the walker says, or a scheme falls short of its aim.
pub fn replay(system: &System, certificate: &Certificate) -> Result<(), String> {
    for source in Source::all(certificate) {
        let witness = match Witness::new(system, source, &ROUNDS.into(), &certificate.targets) {
            Err(WitnessError::NoCounts) => continue,
            Err(WitnessError::NoScheme) if promises_nothing(system, source) => continue,
            witness => witness.map_err(|error| error.to_string())?,
        };
        let mut walker = witness.walk();
        for stretch in 0..STRETCHES {
            walker.jump_to(&(witness.length() * Int::from(stretch)).div_floor(&STRETCHES.into()));
            for _ in 0..STEPS {
                let mut plain = walker.snapshot().configuration;
                let Some(rule) = walker.next() else { break };
                if !plain.fire(&system.rules[rule.index()]) || plain.counters != walker.counters() {
                    return Err(format!("step {} of a run does not fire", walker.position()));
                }
            }
        }
        let Source::Schemes(schemes) = source else { continue };
        let end = witness.end();
        let value = |of: &Quantity| match of {
            Quantity::Counter(id) => &end.configuration.counters[id.index()],
            Quantity::Height => &end.height,
        };
        let arrives = match &schemes.aim {
            Aim::AtLeast(of, least) => {
                *value(of) >= least.evaluate(|id| witness.initial()[id.index()].clone())
            }
            Aim::Unbounded(of) => *value(of) >= ROUNDS.into(),
            Aim::Target(at) => end.configuration.meets(&certificate.targets[*at]),
        };
        if !arrives {
            return Err(format!("a scheme does not reach {:?}", schemes.aim));
        }
    }
    Ok(())
}
