//! What the proofs so far have established, and which claims that entails.

use pvas_model::{CounterId, Int, RuleId, Value};

use crate::net::{Lemma, Lemmas};
use crate::record::Record;
use crate::{Claim, Part, Quantity, Subject, Thesis};

/// A proved upper bound. A lesser one says more.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Upper {
    /// No run passes this number.
    AtMost(Int),
    /// There is a bound, but its size is not known.
    Finite,
    /// Nothing is proved.
    Unknown,
}

/// What one proof establishes.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Finding {
    /// Values that are reached; ω stands for values without bound.
    pub lower: Vec<(Quantity, Value)>,
    /// Upper bounds.
    pub upper: Vec<(Quantity, Upper)>,
    /// Quantities that are bounded from each single initial value of the counters.
    pub from_any_value: Vec<Quantity>,
    /// The position of a target that is reached.
    pub covered: Option<usize>,
    /// The positions of targets that no run reaches.
    pub excluded: Vec<usize>,
    /// Claims that bound a quantity by a formula.
    pub formulas: Vec<Claim>,
    /// Claims in answer to queries.
    pub theses: Vec<Thesis>,
    /// Rules that a run fires.
    pub fired: Vec<RuleId>,
    pub(crate) lemma: Lemma,
}

#[derive(Clone, Debug)]
struct Bounds {
    lower: Value,
    upper: Upper,
    from_any_value: bool,
}

/// All that is established about a subject.
#[derive(Clone, Debug)]
pub struct Knowledge {
    /// The counters, then the height.
    bounds: Vec<Bounds>,
    /// Whether the initial values count as reached. With final values, nothing need be.
    pub(crate) observed_initially: bool,
    covered: Option<usize>,
    excluded: Vec<bool>,
    formulas: Vec<Claim>,
    pub(crate) lemmas: Lemmas,
    pub(crate) record: Record,
}

impl Knowledge {
    /// What needs no proof: initial values are reached, and what no edge raises stays below them.
    pub fn new(subject: &Subject<'_>) -> Knowledge {
        let machine = subject.machine;
        let mut raised = vec![false; machine.dimension()];
        for update in machine.edges().flat_map(|(id, _)| machine.updates(id)) {
            raised[update.counter.index()] |= update.greatest_effect().is_positive();
        }
        let bounds = |initial: Value, raised: bool, observed: bool| Bounds {
            upper: initial
                .finite()
                .filter(|_| !raised)
                .cloned()
                .map_or(Upper::Unknown, Upper::AtMost),
            lower: if observed { initial } else { Value::ZERO },
            from_any_value: !raised,
        };
        let observed = subject.observed.is_none();
        let counter =
            |id: CounterId| bounds(machine.greatest_initial(id), raised[id.index()], observed);
        let height = bounds(Int::from(subject.initial_height).into(), machine.has_stack(), true);
        Knowledge {
            bounds: machine.counters().map(counter).chain([height]).collect(),
            observed_initially: observed,
            covered: None,
            excluded: vec![false; subject.targets.len()],
            formulas: Vec::new(),
            lemmas: Lemmas::default(),
            record: Record::default(),
        }
    }

    pub(crate) fn position(&self, quantity: Quantity) -> usize {
        quantity.position(self.bounds.len() - 1)
    }

    pub(crate) fn has(&self, quantity: Quantity) -> bool {
        quantity.fits(self.bounds.len() - 1)
    }

    fn part(&self, part: Part) -> &[Bounds] {
        let (counters, height) = self.bounds.split_at(self.bounds.len() - 1);
        match part {
            Part::Counters => counters,
            Part::Stack => height,
            Part::System => &self.bounds,
        }
    }

    /// The counters, then the height.
    pub fn quantities(&self) -> impl Iterator<Item = Quantity> + use<> {
        let counters = (0..self.bounds.len() - 1).map(CounterId::new);
        counters.map(Quantity::Counter).chain([Quantity::Height])
    }

    /// The greatest value that is known to be reached, or 0 if no final value is known.
    pub fn lower(&self, quantity: Quantity) -> &Value {
        &self.bounds[self.position(quantity)].lower
    }

    /// The least proved bound.
    pub fn upper(&self, quantity: Quantity) -> &Upper {
        &self.bounds[self.position(quantity)].upper
    }

    /// Whether the quantity is bounded from each single initial value of the counters.
    pub fn from_any_value(&self, quantity: Quantity) -> bool {
        self.bounds[self.position(quantity)].from_any_value
    }

    /// Whether the quantity's supremum is known.
    pub fn is_exact(&self, quantity: Quantity) -> bool {
        match (self.lower(quantity), self.upper(quantity)) {
            (Value::Omega, _) => true,
            (Value::Finite(lower), Upper::AtMost(upper)) => lower == upper,
            _ => false,
        }
    }

    /// Whether a part is bounded, if that is known.
    pub fn is_bounded(&self, part: Part) -> Option<bool> {
        let bounds = self.part(part);
        if bounds.iter().any(|it| it.lower.is_omega()) {
            Some(false)
        } else {
            bounds.iter().all(|it| it.upper <= Upper::Finite).then_some(true)
        }
    }

    /// The position of a target that is reached.
    pub fn covered(&self) -> Option<usize> {
        self.covered
    }

    /// Whether the target at this position is out of reach.
    pub fn is_excluded(&self, target: usize) -> bool {
        self.excluded[target]
    }

    /// Whether some target can be reached, if that is known.
    pub fn is_coverable(&self) -> Option<bool> {
        if self.covered.is_some() {
            Some(true)
        } else {
            self.excluded.iter().all(|&excluded| excluded).then_some(false)
        }
    }

    /// Adds what a proof has established.
    pub fn absorb(&mut self, finding: Finding) {
        for (quantity, value) in finding.lower {
            let at = self.position(quantity);
            self.bounds[at].lower = value.max(self.bounds[at].lower.clone());
        }
        for (quantity, upper) in finding.upper {
            let at = self.position(quantity);
            self.bounds[at].upper = upper.min(self.bounds[at].upper.clone());
        }
        for quantity in finding.from_any_value {
            let at = self.position(quantity);
            self.bounds[at].from_any_value = true;
        }
        self.formulas.extend(finding.formulas);
        self.lemmas.absorb(finding.lemma);
        self.absorb_theses(finding.theses, finding.fired);
        self.covered = self.covered.or(finding.covered);
        for target in finding.excluded {
            self.excluded[target] = true;
        }
    }

    /// Whether `claim` follows.
    pub fn entails(&self, claim: &Claim) -> bool {
        match claim {
            Claim::Bounded(part) => self.is_bounded(*part) == Some(true),
            Claim::Unbounded(part) => self.is_bounded(*part) == Some(false),
            Claim::BoundedFromAnyValue(part) => self.part(*part).iter().all(|it| it.from_any_value),
            Claim::Finite(of) => self.has(*of) && *self.upper(*of) <= Upper::Finite,
            Claim::AtMost(of, most) => {
                self.has(*of) && *self.upper(*of) <= Upper::AtMost(most.clone())
            }
            Claim::AtLeast(of, least) => {
                let is_reached = || self.observed_initially || !self.lower(*of).is_zero();
                self.has(*of) && self.lower(*of) >= least && is_reached()
            }
            Claim::Coverable => self.is_coverable() == Some(true),
            Claim::NotCoverable => self.is_coverable() == Some(false),
            Claim::AtMostFormula(..) | Claim::AtLeastFormula(..) => self.formulas.contains(claim),
            Claim::Query(thesis) => self.shows(thesis),
        }
    }
}
