//! The families by name, with their arguments as words.

use pvas_model::{Int, NumberError, System};

use crate::{Random, Shape, ackermann, double, planted_subset_sum, program, subset_sum};

const MAX_LEVELS: usize = 100_000;
const MAX_WEIGHTS: usize = 100_000;
const MAX_PROCEDURES: usize = 1_000_000;
const MAX_COUNTERS: usize = 1_000;

/// A family of models.
#[derive(Clone, Copy, Debug)]
pub struct Family {
    /// The name by which [`generate`] knows it.
    pub name: &'static str,
    /// Its arguments, as in a usage line.
    pub arguments: &'static str,
    /// One line about its models.
    pub help: &'static str,
    make: fn(&[&str], u64) -> Result<Option<System>, FamilyError>,
}

/// Every family.
pub const FAMILIES: &[Family] = &[
    Family {
        name: "double",
        arguments: "N",
        help: "a recursive procedure that takes x from N to 2N + 2",
        make: make_double,
    },
    Family {
        name: "ackermann",
        arguments: "M N",
        help: "a bounded system in which x reaches the M-th Ackermann function at N",
        make: make_ackermann,
    },
    Family {
        name: "subset-sum",
        arguments: "[COUNT] [yes|no], or WEIGHT,WEIGHT,... GOAL",
        help: "x is unbounded just if some of the weights add up to the goal",
        make: make_subset_sum,
    },
    Family {
        name: "program",
        arguments: "N [leak]",
        help: "N procedures that borrow from x to recurse; bounded unless one leaks",
        make: make_program,
    },
    Family {
        name: "random",
        arguments: "[COUNTERS] [pushdown|procedures|words|net] [open] [targets] [zero-tests] [resets]",
        help: "a small system picked by the seed",
        make: make_random,
    },
];

/// Why no model was generated.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FamilyError {
    /// No family has this name.
    #[error("there is no family {0:?}; the families are {names}", names = names())]
    Unknown(String),
    /// The arguments do not fit the family.
    #[error("the arguments of `{family}` are {arguments}")]
    Usage {
        /// The family's name.
        family: &'static str,
        /// Its usage line.
        arguments: &'static str,
    },
    /// An argument is not a number.
    #[error("{0}: {1}")]
    Number(&'static str, NumberError),
    /// An argument is below 0.
    #[error("{0} may not be negative")]
    Negative(&'static str),
    /// An argument that sets the model's size is outside these limits.
    #[error("{0} must be between {1} and {2}")]
    Size(&'static str, usize, usize),
}

fn names() -> String {
    FAMILIES.iter().map(|family| family.name).collect::<Vec<_>>().join(", ")
}

/// The model of the family `name`. The same arguments and seed always give the same model.
pub fn generate(
    name: &str,
    arguments: &[impl AsRef<str>],
    seed: u64,
) -> Result<System, FamilyError> {
    let family = FAMILIES.iter().find(|family| family.name == name);
    let family = family.ok_or_else(|| FamilyError::Unknown(name.into()))?;
    let words: Vec<&str> = arguments.iter().map(AsRef::as_ref).collect();
    (family.make)(&words, seed)?
        .ok_or(FamilyError::Usage { family: family.name, arguments: family.arguments })
}

fn natural(what: &'static str, word: &str) -> Result<Int, FamilyError> {
    let number: Int = word.parse().map_err(|error| FamilyError::Number(what, error))?;
    if number.is_negative() { Err(FamilyError::Negative(what)) } else { Ok(number) }
}

fn size(what: &'static str, word: &str, least: usize, most: usize) -> Result<usize, FamilyError> {
    let number = natural(what, word)?.to_i64().and_then(|number| usize::try_from(number).ok());
    number.filter(|it| (least..=most).contains(it)).ok_or(FamilyError::Size(what, least, most))
}

fn is_numeric(word: &str) -> bool {
    !word.starts_with(char::is_alphabetic)
}

fn make_double(words: &[&str], _: u64) -> Result<Option<System>, FamilyError> {
    let [n] = words else { return Ok(None) };
    Ok(Some(double(natural("N", n)?)))
}

fn make_ackermann(words: &[&str], _: u64) -> Result<Option<System>, FamilyError> {
    let [m, n] = words else { return Ok(None) };
    Ok(Some(ackermann(size("M", m, 0, MAX_LEVELS)?, natural("N", n)?)))
}

fn make_subset_sum(words: &[&str], seed: u64) -> Result<Option<System>, FamilyError> {
    let (count, answer) = match *words {
        [] => ("10", "yes"),
        [answer @ ("yes" | "no")] => ("10", answer),
        [count] if !count.contains(',') => (count, "yes"),
        [count, answer @ ("yes" | "no")] => (count, answer),
        [weights, goal] if is_numeric(goal) => {
            let weights = weights.split(',').map(|weight| natural("WEIGHT", weight.trim()));
            let weights = weights.collect::<Result<Vec<_>, _>>()?;
            return Ok(Some(subset_sum(&weights, &natural("GOAL", goal)?)));
        }
        _ => return Ok(None),
    };
    Ok(Some(planted_subset_sum(size("COUNT", count, 1, MAX_WEIGHTS)?, answer == "yes", seed)))
}

fn make_program(words: &[&str], seed: u64) -> Result<Option<System>, FamilyError> {
    let ([n] | [n, "leak" | "--leak"]) = *words else { return Ok(None) };
    Ok(Some(program(size("N", n, 1, MAX_PROCEDURES)?, words.len() == 2, seed)))
}

fn make_random(words: &[&str], seed: u64) -> Result<Option<System>, FamilyError> {
    let mut random = Random::default();
    for &word in words {
        match (word, random.shape) {
            ("pushdown", None) => random.shape = Some(Shape::Pushdown),
            ("procedures", None) => random.shape = Some(Shape::Procedures),
            ("words", None) => random.shape = Some(Shape::Words),
            ("net", None) => random.shape = Some(Shape::Net),
            ("open", _) => random.open = true,
            ("targets", _) => random.targets = true,
            ("zero-tests", _) => random.zero_tests = true,
            ("resets", _) => random.resets = true,
            _ if is_numeric(word) && random.counters.is_none() => {
                random.counters = Some(size("COUNTERS", word, 0, MAX_COUNTERS)?);
            }
            _ => return Ok(None),
        }
    }
    Ok(Some(random.system(seed)))
}
