//! What plain search establishes, and which claims cannot hold together. The fuzzer uses it too.

use pvas_certificate::{Claim, Part, Quantity};
use pvas_families::plain;
use pvas_model::{CounterId, Int, System, Target};

/// The most configurations that the search visits.
const CONFIGURATIONS: usize = 400;

/// The claims that a breadth-first search of `system` shows to be true. With `final_values`, only
/// the configurations at its end count.
pub fn searched(system: &System, targets: &[Target], final_values: bool) -> Vec<Claim> {
    // A counter stays at -1 if no configuration counts.
    let (mut greatest, mut height, mut met) = (vec![-Int::ONE; system.counters.len()], 0, false);
    let complete = plain::visit(system, CONFIGURATIONS, |seen| {
        height = seen.stack.len().max(height);
        if !final_values || system.end == Some(seen.state) {
            for (most, value) in greatest.iter_mut().zip(&seen.counters) {
                *most = value.max(most).clone();
            }
            met |= targets.iter().any(|target| seen.meets(target));
        }
    });
    let mut claims = Vec::from_iter(met.then_some(Claim::Coverable));
    claims.extend((complete && !met).then_some(Claim::NotCoverable));
    claims.extend(complete.then_some(Claim::Bounded(Part::System)));
    claims.extend(greatest.is_empty().then_some(Claim::Bounded(Part::Counters)));
    let counters = (0..).map(|at| Quantity::Counter(CounterId(at))).zip(greatest);
    for (of, most) in counters.chain([(Quantity::Height, height.into())]) {
        claims.extend(complete.then(|| Claim::AtMost(of, most.clone())));
        claims.extend((!most.is_negative()).then(|| Claim::AtLeast(of, most.into())));
    }
    claims
}

/// Whether `claim` has a formula that plain search refutes from some small initial values.
pub fn refutes_formula(system: &System, final_values: bool, claim: &Claim) -> bool {
    let (Claim::AtMostFormula(of, varied, formula) | Claim::AtLeastFormula(of, varied, formula)) =
        claim
    else {
        return false;
    };
    [[0, 0], [1, 4], [2, 1], [3, 3], [7, 0]].into_iter().any(|values| {
        let mut system = system.clone();
        for (id, value) in varied.iter().zip(values.into_iter().cycle()) {
            let counter = &mut system.counters[id.index()];
            (counter.initial, counter.open) = (value.into(), false);
        }
        let value = formula.evaluate(|id| system.counters[id.index()].initial.clone());
        let instance = match claim {
            Claim::AtMostFormula(..) => Claim::AtMost(*of, value),
            _ if value.is_negative() => return false,
            _ => Claim::AtLeast(*of, value.into()),
        };
        searched(&system, &[], final_values).iter().any(|known| contradict(&instance, known))
    })
}

/// Whether two claims cannot both hold.
pub fn contradict(a: &Claim, b: &Claim) -> bool {
    [(a, b), (b, a)].into_iter().any(|pair| match pair {
        (Claim::Bounded(a), Claim::Unbounded(b)) => a == b || *a == Part::System,
        (Claim::Bounded(part), Claim::AtLeast(of, least)) => {
            let own = if *of == Quantity::Height { Part::Stack } else { Part::Counters };
            least.is_omega() && [own, Part::System].contains(part)
        }
        (Claim::Finite(a), Claim::AtLeast(b, least)) => a == b && least.is_omega(),
        (Claim::AtMost(a, most), Claim::AtLeast(b, least)) => {
            a == b && *least > most.clone().into()
        }
        (Claim::Coverable, Claim::NotCoverable) => true,
        _ => false,
    })
}
