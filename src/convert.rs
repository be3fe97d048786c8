//! Models as text: in other formats, or through the paper's constructions.

use std::str::FromStr;

use pvas_grammar::{boundedness_reduction, normal_form, prefix_closure};

use crate::{Error, Format, Model};

/// What [`Model::convert`] can make of a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Conversion {
    /// The same model in a format. A system becomes `.gvas` as a prefix-closed grammar.
    To(Format),
    /// A grammar in Chomsky form with terminals −1, 0 and 1, and productive symbols only.
    NormalForm,
    /// A grammar for the prefixes of the words.
    PrefixClosure,
    /// A system whose counters are bounded just if the whole model is.
    CounterReduction,
    /// A system whose stack is bounded just if the whole model is.
    StackReduction,
}

impl Conversion {
    /// Every conversion.
    pub fn all() -> impl Iterator<Item = Conversion> {
        use Conversion::*;
        let formats = Format::ALL.iter().filter(|format| format.can_write());
        let constructions = [NormalForm, PrefixClosure, CounterReduction, StackReduction];
        formats.copied().map(To).chain(constructions)
    }

    /// The format of the result.
    pub fn format(self) -> Format {
        match self {
            Conversion::To(format) => format,
            Conversion::NormalForm | Conversion::PrefixClosure => Format::Gvas,
            Conversion::CounterReduction | Conversion::StackReduction => Format::Pvas,
        }
    }

    /// The name that selects the conversion on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Conversion::To(format) => format.name(),
            Conversion::NormalForm => "normal-form",
            Conversion::PrefixClosure => "prefix-closure",
            Conversion::CounterReduction => "counter-reduction",
            Conversion::StackReduction => "stack-reduction",
        }
    }
}

impl FromStr for Conversion {
    type Err = Error;

    fn from_str(name: &str) -> Result<Conversion, Error> {
        let named = Conversion::all().find(|it| it.name().eq_ignore_ascii_case(name));
        let format = Format::from_name(name).filter(|format| format.can_write());
        named.or(format.map(Conversion::To)).ok_or_else(|| {
            let names: Vec<_> = Conversion::all().map(Conversion::name).collect();
            Error::request(format_args!("pvas can write {}", names.join(", ")))
        })
    }
}

impl From<Format> for Conversion {
    fn from(format: Format) -> Conversion {
        Conversion::To(format)
    }
}

/// The result of a conversion.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Converted {
    /// The new model.
    pub text: String,
    /// The format of the text.
    pub format: Format,
    /// What the text leaves out, in sentences for people.
    pub notes: Vec<String>,
}

impl Model {
    /// The model in another format, or the result of a construction on it. It fails if the result
    /// cannot express the model.
    ///
    /// ```
    /// # use pvas::{Format, Model};
    /// let net = Model::parse("counters x = 2\nstart p\np -> p : x -= 1", Format::Pvas)?;
    /// assert!(net.convert(Format::Pnml)?.text.contains("<transition"));
    /// # Ok::<(), pvas::Error>(())
    /// ```
    pub fn convert(&self, conversion: impl Into<Conversion>) -> Result<Converted, Error> {
        let (model, conversion) = (&*self.inner, conversion.into());
        let made = match conversion {
            Conversion::To(Format::Gvas) if model.grammar.is_none() => {
                self.grammar().map(Into::into)
            }
            Conversion::To(format) => {
                if format == Format::Chc {
                    self.targets()?;
                }
                return written(model, format);
            }
            Conversion::NormalForm => {
                self.grammar().and_then(|it| normal_form(&it)).map(Into::into)
            }
            Conversion::PrefixClosure => {
                self.grammar().and_then(|it| prefix_closure(&it)).map(Into::into)
            }
            Conversion::CounterReduction | Conversion::StackReduction => {
                boundedness_reduction(&model.system).map(Into::into)
            }
        };
        let made: pvas_formats::Model = made.map_err(Error::request)?;
        let mut converted = written(&made, conversion.format())?;
        if made.system.targets.is_empty() && !model.system.targets.is_empty() {
            converted.notes.push("the target was left out, since it does not carry over".into());
        }
        Ok(converted)
    }
}

fn written(model: &pvas_formats::Model, format: Format) -> Result<Converted, Error> {
    let text = pvas_formats::write(model, format).map_err(Error::request)?;
    let notes = pvas_formats::write_notes(model, format).into_iter().map(|note| note.message);
    Ok(Converted { text, format, notes: notes.collect() })
}
