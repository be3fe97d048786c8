//! Puts large numbers into a small system, so that what is known of the small one still says
//! something. No search can list the configurations of the large one.

use fastrand::Rng;
use pvas_certificate::{Claim, Quantity};
use pvas_model::{Int, System, Value};

/// How the numbers of a system were changed.
pub(crate) enum Change {
    /// All were multiplied by this. The runs are the same, so every claim carries over.
    Multiplied(Int),
    /// Each counter that is never reset begins so much higher, and its tests from above, some of
    /// its guards, and its targets moved with it. Every run is still one, so lower bounds carry over.
    Raised {
        by: Vec<Int>,
        /// Whether the targets moved further than that.
        is_harder: bool,
    },
}

impl Change {
    /// Changes `system`. A third of the changes stay within reach of the exact table.
    pub fn apply(system: &mut System, rng: &mut Rng) -> Change {
        // The rules of a grammar's system must stay those of the grammar.
        let is_grammar = system.end.is_some();
        let unit = match rng.u32(..6) {
            0 if !is_grammar => return Change::multiply(system, Int::from(10i128.pow(20) + 1)),
            1 | 2 => rng.i64(8..24),
            _ => 10i64.pow(12),
        };
        let amount = |rng: &mut Rng| Int::from(unit * rng.i64(1..=3) + rng.i64(0..6));
        let mut by: Vec<Int> = (0..system.counters.len())
            .map(|at| if at == 0 || rng.bool() { amount(rng) } else { Int::ZERO })
            .collect();
        for update in system.rules.iter().flat_map(|rule| &rule.updates).filter(|it| it.reset) {
            by[update.counter.index()] = Int::ZERO;
        }
        system.counters.iter_mut().zip(&by).for_each(|(counter, by)| counter.initial += by);
        for update in system.rules.iter_mut().flat_map(|rule| &mut rule.updates) {
            let by = &by[update.counter.index()];
            update.limit.iter_mut().for_each(|limit| *limit += by);
            if !is_grammar && rng.u32(..12) == 0 {
                update.need += by;
            }
        }
        let is_harder = rng.bool();
        for (counter, least) in system.targets.iter_mut().flat_map(|target| &mut target.at_least) {
            *least += &(&by[counter.index()] + if is_harder { amount(rng) } else { Int::ZERO });
        }
        Change::Raised { by, is_harder }
    }

    fn multiply(system: &mut System, factor: Int) -> Change {
        let updates = system.rules.iter_mut().flat_map(|rule| &mut rule.updates);
        let bounds = system.targets.iter_mut().flat_map(|target| &mut target.at_least);
        (updates.flat_map(|it| [&mut it.need, &mut it.effect].into_iter().chain(&mut it.limit)))
            .chain(system.counters.iter_mut().map(|counter| &mut counter.initial))
            .chain(bounds.map(|(_, least)| least))
            .for_each(|number| *number = &*number * &factor);
        Change::Multiplied(factor)
    }

    /// What a true claim about the small system says about the changed one.
    pub fn carry(&self, claim: Claim) -> Option<Claim> {
        use Quantity::Counter;
        Some(match (self, claim) {
            (_, Claim::BoundedFromAnyValue(_)) => return None,
            (Change::Multiplied(factor), claim) => match claim {
                Claim::AtMost(of @ Counter(_), most) => Claim::AtMost(of, most * factor),
                Claim::AtLeast(of @ Counter(_), Value::Finite(least)) => {
                    Claim::AtLeast(of, (least * factor).into())
                }
                claim => claim,
            },
            (Change::Raised { by, .. }, Claim::AtLeast(of @ Counter(id), least)) => {
                Claim::AtLeast(of, &least + &by[id.index()])
            }
            (_, claim @ (Claim::AtLeast(..) | Claim::Unbounded(_))) => claim,
            (Change::Raised { is_harder: false, .. }, Claim::Coverable) => Claim::Coverable,
            _ => return None,
        })
    }
}
