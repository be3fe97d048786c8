//! A lower bound as a formula in the varied counters.
//!
//! The candidates are the minima of the upper bound, and the slope of a sample's optimum. Where the
//! schemes so far do not reach a candidate, the prover names a point. A sample for that point gives
//! one more scheme, with counts that are fitted to the optima around it; or it shows that the
//! candidate is too high, which is then lowered.

use pvas_certificate::{Aim, Formula, Linear, Quantity, Scheme, Schemes, Subject};
use pvas_model::{CounterId, Int};

use super::sample::Sample;
use super::sketch::Sketch;
use crate::exact::{Optimum, Point, Unproved, prove_schemes};
use crate::formulas::{is_at_most, simplified};
use crate::{Meter, Work};

/// The most schemes for one candidate, and the most times that it is lowered.
const SCHEMES: usize = 48;
const LOWERINGS: usize = 6;
/// The moduli that are tried. The last is a multiple of all.
const MODULI: [i32; 8] = [1, 2, 3, 4, 5, 6, 12, 60];

/// Values of the varied counters.
type Given = Vec<(CounterId, Int)>;
type Minimum = Vec<(Linear, Int)>;

/// Gives a run with much of the quantity in question, when some counters begin with these values.
pub type Sampler<'a> = dyn FnMut(&[(CounterId, Int)]) -> Work<Option<Sample>> + 'a;

struct Search<'a, 'b> {
    subject: &'a Subject<'a>,
    of: Quantity,
    proof: Schemes,
    sampler: &'a mut Sampler<'b>,
    meter: &'a mut Meter<'b>,
}

impl Search<'_, '_> {
    /// A sketch's best counts and the value that they give.
    fn solve(&mut self, sketch: &Sketch, given: &Given) -> Work<Option<(Point, Int)>> {
        let (optimum, objective) = sketch.best(self.of, &Int::ZERO, given, self.meter)?;
        let (Optimum::At(point) | Optimum::Endless(point, _)) = optimum else { return Ok(None) };
        let value = objective.evaluate(|at| point.at(at));
        Ok(Some((point, value)))
    }

    fn sketch(&mut self, given: &Given) -> Work<Option<(Sketch, Point, Int)>> {
        let Some(sample) = (self.sampler)(given)? else { return Ok(None) };
        let machine = self.subject.machine;
        for is_folded in [true, false] {
            if let Some(sketch) =
                Sketch::new(machine, &sample, is_folded, &self.proof.varied, self.meter)?
                && let Some((point, value)) = self.solve(&sketch, given)?
            {
                return Ok(Some((sketch, point, value)));
            }
        }
        Ok(None)
    }

    /// The optima on a path from `given` that raises one varied counter after the other by `step`.
    fn path(&mut self, sketch: &Sketch, given: &Given, step: &Int) -> Work<Vec<(Point, Int)>> {
        let mut path = Vec::from_iter(self.solve(sketch, given)?);
        let mut place = given.clone();
        for at in 0..given.len() {
            place[at].1 += step;
            let next = self.solve(sketch, &place)?;
            if next.is_none() {
                place[at].1 -= step;
            }
            path.extend(next.or_else(|| path.last().cloned()));
        }
        Ok(path)
    }

    /// Adds the scheme that is best at `given`. Returns the value that it reaches there.
    fn learn(&mut self, given: &Given) -> Work<Option<Int>> {
        let Some((sketch, point, value)) = self.sketch(given)? else { return Ok(None) };
        let (modulus, dimension) = (self.proof.modulus.clone(), self.subject.machine.dimension());
        let path = self.path(&sketch, given, &modulus)?;
        let scheme = sketch.filled(|unknown| {
            let mut count = Linear::from(point.at(unknown));
            for ((id, value), pair) in given.iter().zip(path.windows(2)) {
                let quotient =
                    Linear::variable(1 + dimension + id.index()) - &value.div_floor(&modulus);
                count = &count + &(&quotient * &(pair[1].0.at(unknown) - pair[0].0.at(unknown)));
            }
            count
        });
        let is_new = !self.proof.runs.contains(&scheme);
        if is_new && self.proof.reach(&scheme, self.subject).is_ok() {
            self.proof.runs.push(scheme);
        }
        Ok(Some(value))
    }

    /// Picks the modulus with which the optimum near `given` repeats, and returns its slope there.
    fn tangent(&mut self, given: &Given) -> Work<Option<Minimum>> {
        let Some((sketch, _, value)) = self.sketch(given)? else { return Ok(None) };
        let whole = Int::from(MODULI[MODULI.len() - 1]);
        let far: Given = given.iter().map(|(id, it)| (*id, it * &whole)).collect();
        let rises = |path: Vec<(Point, Int)>| {
            path.windows(2).map(|it| &it[1].1 - &it[0].1).collect::<Vec<_>>()
        };
        let long = rises(self.path(&sketch, &far, &whole)?);
        for modulus in MODULI.map(Int::from) {
            let short = rises(self.path(&sketch, &far, &modulus)?);
            if short.iter().zip(&long).all(|(short, long)| short * &whole == long * &modulus) {
                let terms = given.iter().zip(short).map(|(it, rise)| (it.0.index(), rise));
                let slope = Linear::new(terms.collect(), Int::ZERO);
                let offset = value * &modulus - slope.evaluate(|at| value_of(given, at));
                let common = self.proof.modulus.gcd(&modulus);
                self.proof.modulus = (&self.proof.modulus * &modulus).div_floor(&common);
                return Ok(Some(vec![(slope + &offset, modulus)]));
            }
        }
        Ok(None)
    }

    fn prove(&mut self, formula: Formula) -> Work<Result<Schemes, Unproved>> {
        let proof = Schemes { aim: Aim::AtLeast(self.of, formula), ..self.proof.clone() };
        prove_schemes(proof, self.subject, self.meter)
    }

    /// The candidate, as far lowered as it must be for schemes to reach it.
    fn attain(&mut self, mut minimum: Minimum, seeds: &[(Given, Int)]) -> Work<Option<Minimum>> {
        let lower = |minimum: &mut Minimum, given: &Given, value: &Int| {
            let height = |(form, divisor): &(Linear, Int)| {
                form.evaluate(|at| value_of(given, at)).div_floor(divisor)
            };
            let least =
                minimum.iter_mut().min_by_key(|it| height(it)).filter(|it| height(it) > *value);
            least.map(|(form, divisor)| {
                form.constant -= &(form.evaluate(|at| value_of(given, at))
                    - (value + Int::ONE) * &*divisor
                    + Int::ONE);
            })
        };
        seeds.iter().for_each(|(given, value)| _ = lower(&mut minimum, given, value));
        let (known, mut lowerings) = (self.proof.runs.len(), 0);
        for _ in 0..SCHEMES {
            let point = match self.prove(Formula(vec![minimum.clone()]))? {
                Ok(_) => return Ok(Some(minimum)),
                Err(Unproved::Against(point)) => point,
                Err(Unproved::GaveUp) => break,
            };
            let given: Given =
                self.proof.varied.iter().map(|&id| (id, point.at(1 + id.index()))).collect();
            let (before, value) = (self.proof.runs.len(), self.learn(&given)?);
            let is_lowered = lower(&mut minimum, &given, &value.unwrap_or(Int::from(-1))).is_some();
            lowerings += usize::from(is_lowered);
            if lowerings > LOWERINGS || !(is_lowered || self.proof.runs.len() > before) {
                break;
            }
        }
        self.proof.runs.truncate(known);
        Ok(None)
    }
}

fn value_of(given: &Given, counter: usize) -> Int {
    given.iter().find(|it| it.0.index() == counter).map_or(Int::ZERO, |it| it.1.clone())
}

/// The proof of a formula that some run reaches, whatever the `varied` counters begin with.
pub fn lower_formula<'b>(
    of: Quantity,
    varied: &[CounterId],
    upper: Option<&Formula>,
    subject: &Subject<'_>,
    sampler: &mut Sampler<'b>,
    meter: &mut Meter<'b>,
) -> Work<Option<Schemes>> {
    let divisors = upper.iter().flat_map(|it| it.0.iter().flatten()).map(|it| &it.1);
    let modulus = divisors.fold(Int::ONE, |all, it| (&all * it).div_floor(&all.gcd(it)));
    let empty = Scheme::default();
    let mut proof = Schemes {
        varied: varied.to_vec(),
        modulus: if modulus <= 12.into() { modulus } else { Int::ONE },
        aim: Aim::Unbounded(of),
        runs: Vec::new(),
        refutations: Vec::new(),
    };
    // What the empty run reaches.
    let mut candidates: Vec<Minimum> = upper.map_or(Vec::new(), |it| it.0.clone());
    if let Ok(mut reach) = proof.reach(&empty, subject) {
        let first = reach.pop().unwrap_or_default();
        let first =
            first.substitute(|at| at.checked_sub(1).map_or(Linear::default(), Linear::variable));
        candidates.push(vec![(first, Int::ONE)]);
        proof.runs.push(empty);
    }
    let mut search = Search { subject, of, proof, sampler, meter };
    // Seeds with each of the varied counters as the greatest.
    let seed = |first: usize| -> Given {
        let value = |at: usize| Int::from(if at == first { 24 } else { 7 + 3 * at });
        varied.iter().enumerate().map(|(at, &id)| (id, value(at))).collect()
    };
    let mut seeds = Vec::new();
    for first in 0..varied.len() {
        candidates.extend(search.tangent(&seed(first))?);
    }
    for first in 0..varied.len() {
        seeds.extend(search.learn(&seed(first))?.map(|value| (seed(first), value)));
    }
    let mut attained = Vec::new();
    for candidate in candidates {
        attained.extend(search.attain(candidate, &seeds)?);
    }
    if attained.is_empty() {
        return Ok(None);
    }
    let mut formula = simplified(Formula(attained), varied, search.meter)?;
    // Where the two sides meet, they should read the same.
    if let Some(upper) = upper
        && is_at_most(upper, &formula, varied, search.meter)?
    {
        formula = upper.clone();
    }
    let Ok(mut best) = search.prove(formula.clone())? else { return Ok(None) };
    // Without the schemes that others have made needless.
    for at in (0..search.proof.runs.len()).rev() {
        let run = search.proof.runs.remove(at);
        match search.prove(formula.clone())? {
            Ok(smaller) => best = smaller,
            Err(_) => search.proof.runs.insert(at, run),
        }
    }
    Ok(Some(best))
}
