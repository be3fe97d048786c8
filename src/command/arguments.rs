//! The commands and their flags. The doc comments here are the text of `--help`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, ColorChoice, Parser, Subcommand, ValueEnum, ValueHint};
use pvas::{Conversion, Format, Model, Part, ReadOptions};

use super::show;
use super::units::{seconds, size};

pub const STATUSES: &str = "Exit status: 0 bounded, not coverable or valid; 1 unbounded, \
    coverable or rejected; 2 bad input or usage; 3 unknown.";

/// Verifies pushdown vector addition systems, Petri nets, grammars and recursive programs
#[derive(Parser)]
#[command(name = "pvas", version, after_help = STATUSES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// When to use colour
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", display_order = 99)]
    pub color: ColorChoice,
}

#[derive(Subcommand)]
pub enum Command {
    /// Decide whether the counters, the stack and the whole system are bounded
    Check {
        /// Ask about one part only
        #[arg(long, value_name = "PART")]
        only: Option<Only>,
        #[command(flatten)]
        files: Files,
    },
    /// Find the greatest value of each counter, and the greatest stack height
    Bounds {
        #[command(flatten)]
        files: Files,
    },
    /// Decide whether a run can reach the target
    Cover {
        #[command(flatten)]
        targets: Targets,
        #[command(flatten)]
        files: Files,
    },
    /// Check a certificate against a model, and print its claims
    Verify(Verify),
    /// Write a model in another format, or apply a construction to it
    Convert(Convert),
    /// Write a model of a known family
    #[command(after_help = families())]
    Generate(Generate),
    /// Show one run step by step: a random one, or a witness
    Run(show::Run),
    /// Draw the model or a flow tree, as SVG or DOT
    Draw(show::Draw),
    /// Write one HTML page with the verdicts, the bounds and their witnesses
    Report(show::Subject),
    /// Print a completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page, in roff
    Man,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Only {
    Counters,
    Stack,
    System,
}

impl From<Only> for Part {
    fn from(only: Only) -> Part {
        match only {
            Only::Counters => Part::Counters,
            Only::Stack => Part::Stack,
            Only::System => Part::System,
        }
    }
}

#[derive(Args, Clone)]
pub struct Files {
    /// The models; - is standard input
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub paths: Vec<PathBuf>,
    /// Print one line of JSON for each file
    #[arg(long)]
    pub json: bool,
    /// Write the certificate to this file; with several models, into this folder
    #[arg(long, value_name = "OUT")]
    pub certificate: Option<PathBuf>,
    #[command(flatten)]
    pub search: Search,
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub limits: Limits,
    /// Marks the process that a batch starts for one of its files
    #[arg(long, hide = true)]
    pub in_batch: bool,
}

#[derive(Args, Clone, Copy)]
pub struct Search {
    /// For a grammar, ask only about the values after whole words
    #[arg(long)]
    pub final_values: bool,
    /// How many threads work at once [default: the cores available]
    #[arg(long, short, value_name = "N", env = "PVAS_JOBS", hide_env_values = true)]
    pub jobs: Option<NonZeroUsize>,
}

#[derive(Args, Clone)]
pub struct Input {
    /// The model's format: pvas, gvas, prog, pco, pnml, spec, lola or net [default: by the
    /// extension, or else the content]
    #[arg(long, value_name = "NAME")]
    pub format: Option<Format>,
    /// In a PNML file with several nets, the id, name or position of the one to read
    #[arg(long, value_name = "NET")]
    pub net: Option<String>,
}

impl Input {
    /// Reads the model at `path`.
    pub fn read(&self, path: &Path) -> Result<Model, pvas::Error> {
        let mut options = ReadOptions::default();
        (options.format, options.net) = (self.format, self.net.clone());
        if is_dash(path) {
            Model::read(std::io::stdin().lock(), "<stdin>", &options)
        } else {
            Model::open_with(path, &options)
        }
    }
}

/// Whether a path stands for standard input or output.
pub fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

#[derive(Args, Clone, Copy)]
pub struct Limits {
    /// The time for each file; 0 for no limit
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    #[arg(allow_negative_numbers = true)]
    pub timeout: Duration,
    /// The memory for each file, such as 500M or 4G; 0 for no limit [default: half of what there
    /// is, at most 8G]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub memory: Option<u64>,
}

#[derive(Args, Clone, Default)]
pub struct Targets {
    /// A target in place of the file's own: 'at open, x >= 3' or 'EF (…)'; repeat it for "or"
    #[arg(long, value_name = "TARGET")]
    pub target: Vec<String>,
    /// A file with the target, such as a LoLA formula [default: NAME.formula beside NAME.lola]
    #[arg(long, value_name = "FILE", conflicts_with = "target")]
    pub formula: Option<PathBuf>,
}

impl Targets {
    /// The model with the targets of the flags. With the path `beside`, a LoLA net gets the
    /// formula next to that file if the flags give none.
    pub fn apply(&self, model: Model, beside: Option<&Path>) -> Result<Model, pvas::Error> {
        if !self.target.is_empty() {
            return model.with_targets(&self.target);
        }
        let net = beside.filter(|path| model.format() == Format::Lola && !is_dash(path));
        let neighbour = || {
            let candidates = ["formula", "FORMULA"].map(|it| Some(net?.with_extension(it)));
            candidates.into_iter().flatten().find(|path| path.is_file())
        };
        match self.formula.clone().or_else(neighbour) {
            Some(path) => model.with_target_file(path),
            None => Ok(model),
        }
    }

    /// The files that are read for the model at `path`, which no output may replace.
    pub fn inputs<'a>(&'a self, path: &'a Path) -> Vec<&'a Path> {
        [path].into_iter().chain(self.formula.as_deref()).collect()
    }

    /// Whether the flags give a target.
    pub fn is_given(&self) -> bool {
        !self.target.is_empty() || self.formula.is_some()
    }
}

#[derive(Args)]
pub struct Output {
    /// Write to this file instead of standard output
    #[arg(short, long = "output", value_name = "FILE", default_value = "-")]
    #[arg(hide_default_value = true)]
    pub out: PathBuf,
}

#[derive(Args)]
pub struct Verify {
    /// The model; - is standard input
    pub file: PathBuf,
    /// The certificate; - is standard input
    pub certificate: PathBuf,
    /// Print one line of JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub limits: Limits,
    /// Accepted so that the flags of an analysis can be reused; a certificate states its setting
    #[arg(long, hide = true)]
    pub final_values: bool,
}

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

fn families() -> String {
    let entry = |pvas::Family { name, arguments, help, .. }| {
        format!("\n  {name} {arguments}\n      {help}")
    };
    format!("Families:{}", pvas::families().map(entry).collect::<String>())
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn the_flags_are_consistent() {
        Arguments::command().debug_assert();
    }
}
