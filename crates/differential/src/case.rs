//! Random systems with questions.

use pvas_certificate::{Certificate, Claim, Part};
use pvas_families::{Random, random_grammar};
use pvas_formats::Format;
use pvas_model::{CounterId, Grammar, System, Target};
use pvas_solver::{Analysis, Outcome, Question, Request};

use crate::numbers::Change;
use crate::oracle::{refutes_formula, searched};

/// The work for the small system behind a large one.
const SMALL: u64 = 1 << 18;

/// A random system with a question.
pub struct Case {
    /// The kind of system and question, by which results are tallied.
    pub kind: (&'static str, &'static str),
    /// The system.
    pub system: System,
    /// The question.
    pub request: Request,
    /// The true claims that follow from the same system with small numbers.
    pub carried: Vec<Claim>,
    grammar: Option<Grammar>,
}

impl Case {
    /// The case that `seed` picks.
    pub fn new(seed: u64) -> Case {
        let (name, question) = match seed % 4 {
            0 | 1 => ("check", Question::Check(vec![Part::Counters, Part::Stack])),
            2 => ("bounds", Question::Bounds { height: true }),
            _ => ("cover", Question::Cover),
        };
        let mut request = Request::new(question);
        let plain = Random { targets: true, ..Random::default() };
        let mut grammar = None;
        let (family, system) = match seed / 4 % 10 {
            0 => (
                "zero tests and resets",
                Random { zero_tests: true, resets: seed.is_multiple_of(3), ..plain }.system(seed),
            ),
            1 => ("`>=` counters", Random { open: true, ..plain }.system(seed)),
            2 => {
                request.final_values = true;
                request.question = match request.question {
                    Question::Check(_) => Question::Check(vec![Part::Counters]),
                    Question::Bounds { .. } => Question::Bounds { height: false },
                    other => other,
                };
                let counters = 1 + usize::from(seed.is_multiple_of(3));
                let mut system = grammar.insert(random_grammar(counters, seed)).to_system();
                system.targets = vec![Target::new(None, vec![(CounterId(0), (seed % 13).into())])];
                ("grammars, final values", system)
            }
            _ => {
                let system = plain.system(seed);
                (
                    if system.counters.len() > 1 {
                        "several counters"
                    } else {
                        "at most one counter"
                    },
                    system,
                )
            }
        };
        request.targets = system.targets.clone();
        Case { kind: (family, name), system, request, carried: Vec::new(), grammar }
    }

    /// The same case with large numbers mixed in.
    pub fn large(seed: u64) -> Case {
        let mut case = Case::new(seed);
        let mut small = case.searched();
        small.extend(case.solve(None, SMALL).into_iter().flat_map(|it| it.certificate.claims));
        let change = Change::apply(&mut case.system, &mut fastrand::Rng::with_seed(seed));
        case.request.targets = case.system.targets.clone();
        case.carried = small.into_iter().filter_map(|claim| change.carry(claim)).collect();
        case
    }

    /// The case, where `bounds` also asks for formulas in one or two of the initial values.
    pub fn varying(mut self) -> Case {
        if matches!(self.request.question, Question::Bounds { .. }) {
            let count = self.system.counters.len().min(1 + self.system.rules.len() % 2);
            self.request.vary = (0..count).map(CounterId::new).collect();
        }
        self
    }

    /// Whether `claim` has a formula that plain search refutes.
    pub fn refutes_formula(&self, claim: &Claim) -> bool {
        refutes_formula(&self.system, self.request.final_values, claim)
    }

    /// Runs one strategy, or all, within `work`. Fails unless the certificate verifies after a trip
    /// through JSON.
    pub fn solve(&self, strategy: Option<&'static str>, work: u64) -> Result<Outcome, String> {
        let mut request = self.request.clone();
        (request.strategy, request.limits.work) = (strategy, Some(work));
        let outcome =
            Analysis::new(&self.system, request).map_err(|error| error.to_string())?.run();
        if let Some(fault) = &outcome.fault {
            return Err(format!("the checker rejected a proof: {fault}"));
        }
        if !outcome.certificate.claims.is_empty() {
            let read = Certificate::from_json(&outcome.certificate.to_json())
                .map_err(|error| error.to_string())?;
            read.verify(&self.system)
                .map_err(|error| format!("the stored certificate is rejected: {error}"))?;
        }
        Ok(outcome)
    }

    /// The strategies that have work to do.
    pub fn strategies(&self) -> Vec<&'static str> {
        let analysis = Analysis::new(&self.system, self.request.clone()).ok();
        analysis.filter(|it| !it.is_answered()).map_or(Vec::new(), |it| it.strategies())
    }

    /// The certificates with a proof that single strategies give within `work`.
    pub fn certificates(&self, work: u64) -> Result<Vec<Certificate>, String> {
        let solve = |name| Ok(self.solve(Some(name), work)?.certificate);
        let all: Result<Vec<_>, String> = self.strategies().into_iter().map(solve).collect();
        Ok(all?.into_iter().filter(|certificate| !certificate.proofs.is_empty()).collect())
    }

    /// The claims that plain search shows to be true.
    pub fn searched(&self) -> Vec<Claim> {
        searched(&self.system, &self.request.targets, self.request.final_values)
    }

    /// The extension and the text of a file with the model, under a comment with its question.
    pub fn file(&self) -> (&'static str, String) {
        let System { counters, targets, .. } = self.system.clone();
        let (extension, flag, text) = match self.grammar.clone() {
            Some(grammar) => {
                let text = pvas_formats::write_grammar(&Grammar { counters, targets, ..grammar });
                ("gvas", " --final-values", text)
            }
            None => {
                let text = pvas_formats::write(&self.system, Format::Pvas);
                ("pvas", "", text.expect("a random system can be written"))
            }
        };
        let name = |id: &CounterId| format!(" --vary {}", self.system.counters[id.index()].name);
        let vary: String = self.request.vary.iter().map(name).collect();
        (extension, format!("# pvas {}{flag}{vary}\n{text}", self.kind.1))
    }
}
