//! `pvas convert` and `pvas generate`.

use std::path::PathBuf;

use clap::Args;
use pvas::{Conversion, Format};

use super::console::{Console, shown};
use super::destination::Destination;
use super::failure::Failure;
use super::flags::{Input, Limits, Output, Targets};
use super::job::Job;
use super::protected::Protected;
use super::status::Status;

#[derive(Args)]
pub struct Convert {
    /// The model; - is standard input
    pub file: PathBuf,
    /// pvas, gvas, pnml, spec, lola or chc; or normal-form, prefix-closure, counter-reduction or
    /// stack-reduction [default: by the extension of -o]
    #[arg(long, value_name = "FORMAT", required_unless_present = "out")]
    pub to: Option<Conversion>,
    #[command(flatten)]
    pub output: Output,
    #[command(flatten)]
    pub targets: Targets,
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
pub struct Generate {
    /// The family
    pub family: String,
    /// Its arguments
    #[arg(value_name = "ARGS", allow_negative_numbers = true)]
    pub arguments: Vec<String>,
    /// Picks among the models of a random family
    #[arg(long, value_name = "N", default_value = "0")]
    pub seed: u64,
    /// For `program`: let one procedure leak, so that the counter is unbounded
    #[arg(long)]
    pub leak: bool,
    #[command(flatten)]
    pub output: Output,
}

pub fn convert(console: &Console, arguments: Convert) -> Result<Status, Failure> {
    let Convert { file, to, output, targets, input, limits } = arguments;
    let to = to.or(Format::from_path(&output.out).map(Conversion::To)).ok_or_else(|| {
        Failure::Message(format!("{} has no format's extension; give --to", shown(&output.out)))
    })?;
    let protected =
        Protected { inputs: targets.inputs(&file), format: Some(to.format()), force: output.force };
    let destination = Destination::open(&output.out, &protected)?;
    let (text, notes) = Job::new(&file, limits).run("converting", move || {
        let beside = matches!(to, Conversion::To(Format::Chc | Format::Spec));
        let model = input.read(&file).and_then(|it| targets.apply(it, beside.then_some(&file)));
        let model = Box::leak(Box::new(model.map_err(Failure::of(&file))?));
        let converted = model.convert(to).map_err(Failure::of(&file))?;
        let notes = model.notes().iter().map(ToString::to_string).chain(converted.notes);
        Ok((converted.text, notes.collect::<Vec<_>>()))
    })?;
    for note in notes {
        console.tell(&format!("note: {note}"));
    }
    destination.write(|out| out.write_all(text.as_bytes()))?;
    Ok(Status::Good)
}

/// The families limit their own sizes, so this needs no [`Job`].
pub fn generate(arguments: Generate) -> Result<Status, Failure> {
    let Generate { family, mut arguments, seed, leak, output } = arguments;
    let protected = Protected { inputs: vec![], format: Some(Format::Pvas), force: output.force };
    let destination = Destination::open(&output.out, &protected)?;
    arguments.extend(leak.then(|| "leak".into()));
    let text = pvas::generate(&family, &arguments, seed);
    let text = text.map_err(|error| Failure::Message(error.to_string()))?;
    destination.write(|out| out.write_all(text.as_bytes()))?;
    Ok(Status::Good)
}
