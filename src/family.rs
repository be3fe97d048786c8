//! Models of known families.

use crate::{Error, Format};

/// A family of models that [`generate`] knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Family {
    /// The name that selects it.
    pub name: &'static str,
    /// Its arguments, as a usage line shows them.
    pub arguments: &'static str,
    /// One line about its models.
    pub help: &'static str,
}

/// Every family.
pub fn families() -> impl Iterator<Item = Family> {
    let all = pvas_families::FAMILIES.iter();
    all.map(|it| Family { name: it.name, arguments: it.arguments, help: it.help })
}

/// A model of a known family, as `.pvas` text. The same arguments and seed give the same model.
///
/// ```
/// # use pvas::{Format, Model, Options};
/// let model = Model::parse(&pvas::generate("double", &["5"], 0)?, Format::Pvas)?;
/// assert_eq!(model.bounds(&Options::new())?.bound("x").unwrap().to_string(), "12");
/// # Ok::<(), pvas::Error>(())
/// ```
pub fn generate(family: &str, arguments: &[impl AsRef<str>], seed: u64) -> Result<String, Error> {
    let system = pvas_families::generate(family, arguments, seed).map_err(Error::request)?;
    pvas_formats::write(&system, Format::Pvas).map_err(Error::request)
}
