//! The other tools: how each is asked, and how its answer is read.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};
use clap::ValueEnum;

use crate::expected::Question;
use crate::process::{Measured, find, measure};
use crate::workshop::Workshop;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Tool {
    Pvas,
    Lola,
    MistBackward,
    MistEec,
}

impl Tool {
    pub fn name(self) -> &'static str {
        match self {
            Tool::Pvas => "pvas",
            Tool::Lola => "lola",
            Tool::MistBackward => "mist-backward",
            Tool::MistEec => "mist-eec",
        }
    }

    /// Whether the tool is there, and answers this question.
    pub fn takes(self, question: Question) -> bool {
        match self {
            Tool::Pvas => true,
            Tool::Lola => question != Question::Bounds && find("lola").is_some(),
            Tool::MistBackward | Tool::MistEec => {
                question == Question::Cover && find("mist").is_some()
            }
        }
    }
}

/// Asks a peer about a model, which is first put into its format. Returns nothing if that format
/// cannot express the model; otherwise the measurement, and the verdict in the words of `pvas`.
pub fn ask(
    workshop: &Workshop,
    peer: Tool,
    question: Question,
    model: &Path,
    limit: f64,
) -> Result<Option<(Measured, Option<&'static str>)>> {
    let convert = |format: &str| {
        let mut command = workshop.pvas(["convert", "--to", format]);
        let formula = model.with_extension("formula");
        if question == Question::Cover && formula.is_file() {
            command.arg("--formula").arg(formula);
        }
        workshop.make(command.arg(model), &format!("converted.{format}")).ok()
    };
    let (mut command, words);
    if peer == Tool::Lola {
        let Some(net) = convert("lola") else { return Ok(None) };
        let Some(formula) = formula(&fs::read_to_string(&net)?, question) else { return Ok(None) };
        // The formula of a large net is too long for an argument.
        let file = workshop.file("question.formula");
        fs::write(&file, formula).context("cannot write LoLA's formula")?;
        // Without --nolog, LoLA sends a record of each run to its authors.
        command = Command::new("lola");
        command.arg("--nolog").arg(net).args(["--search=cover", "--encoder=full"]);
        command.arg(format!("--formula={}", file.display()));
        let [yes, no] =
            if question == Question::Cover { ["yes", "no"] } else { ["bounded", "unbounded"] };
        words = [("result: yes", yes), ("result: no", no)];
    } else {
        let original = model.extension().is_some_and(|it| it == "spec").then(|| model.to_owned());
        let Some(net) = original.or_else(|| convert("spec")) else { return Ok(None) };
        command = Command::new("mist");
        command.arg(if peer == Tool::MistEec { "--eec" } else { "--backward" }).arg(net);
        words = [("concludes unsafe", "yes"), ("concludes safe", "no")];
    }
    let measured = measure(&mut command, limit)?;
    let says = |text: &str| measured.stdout.contains(text) || measured.stderr.contains(text);
    let verdict = words.into_iter().find(|(text, _)| measured.status.is_some() && says(text));
    Ok(Some((measured, verdict.map(|(_, verdict)| verdict))))
}

/// LoLA's formula for a question about a net, as `pvas convert` writes one.
fn formula(net: &str, question: Question) -> Option<String> {
    if question == Question::Cover {
        return Some(net.strip_prefix('{')?.split_once('}')?.0.trim().into());
    }
    let places = net.split_once("PLACE\n")?.1.split_once(';')?.0.split(',');
    let finite: Vec<String> = places.map(|place| format!("{} < oo", place.trim())).collect();
    Some(format!("AG ({})", finite.join(" AND ")))
}

#[test]
fn formulas_come_from_the_converted_net() {
    let net = "{ EF ((b >= 2)) }\n\nPLACE\n  a, b,\n  c;\n\nMARKING a: 1;\n";
    assert_eq!(formula(net, Question::Cover).unwrap(), "EF ((b >= 2))");
    assert_eq!(formula(net, Question::Check).unwrap(), "AG (a < oo AND b < oo AND c < oo)");
    assert_eq!(formula("PLACE\n  a;", Question::Cover), None);
}
