//! `pvas convert` and `pvas generate`.

use pvas::{Conversion, Format};

use super::Status;
use super::arguments::{Convert, Generate};
use super::console::{Console, shown};
use super::destination::Destination;
use super::failure::Failure;
use super::job::Job;

pub fn convert(console: &Console, arguments: Convert) -> Result<Status, Failure> {
    let Convert { file, to, output, targets, input, limits } = arguments;
    let to = to.or(Format::from_path(&output.out).map(Conversion::To)).ok_or_else(|| {
        Failure::Message(format!("{} has no format's extension; give --to", shown(&output.out)))
    })?;
    let destination = Destination::open(&output.out, &targets.inputs(&file))?;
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
    let destination = Destination::open(&output.out, &[])?;
    arguments.extend(leak.then(|| "leak".into()));
    let text = pvas::generate(&family, &arguments, seed);
    let text = text.map_err(|error| Failure::Message(error.to_string()))?;
    destination.write(|out| out.write_all(text.as_bytes()))?;
    Ok(Status::Good)
}
