//! The flags that several commands share. The doc comments on fields are the text of `--help`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, ValueHint};
use pvas::{Format, Int, Model, ReadOptions};

use super::units::{seconds, setting, size};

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
    /// Let the certificate replace a model, or a file that is read
    #[arg(long)]
    pub force: bool,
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

#[derive(Args, Clone)]
pub struct Search {
    /// For a grammar, ask only about the values after whole words
    #[arg(long)]
    pub final_values: bool,
    /// How many threads work at once [default: the cores available]
    #[arg(long, short, value_name = "N", env = "PVAS_JOBS", hide_env_values = true)]
    pub jobs: Option<NonZeroUsize>,
    /// Only `bounds` has a flag for these.
    #[arg(skip)]
    pub vary: Vec<String>,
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
    /// Another initial value for a counter or place, or another value for a program's constant;
    /// repeat it for more
    #[arg(long, value_name = "NAME=VALUE", value_parser = setting)]
    pub set: Vec<(String, Int)>,
}

impl Input {
    /// Reads the model at `path`.
    pub fn read(&self, path: &Path) -> Result<Model, pvas::Error> {
        let mut options = ReadOptions::default();
        (options.format, options.net, options.set) =
            (self.format, self.net.clone(), self.set.clone());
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
    /// Only `query` and `report` have flags for these.
    #[arg(skip)]
    pub queries: Queries,
}

#[derive(Args, Clone, Default)]
pub struct Queries {
    /// A query, such as 'AG p + q = 1' or deadlock; repeat it for more
    #[arg(long, value_name = "QUERY")]
    pub ask: Vec<String>,
    /// A file of queries: one a line, the Model Checking Contest's XML, or LoLA's formulas
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub queries: Vec<PathBuf>,
}

impl Queries {
    /// The model with the queries of the flags, or else with its own.
    pub fn apply(&self, model: Model) -> Result<Model, pvas::Error> {
        let model = model.with_queries(&self.ask)?;
        self.queries.iter().try_fold(model, Model::with_query_file)?.with_own_queries()
    }

    /// Whether the flags give a query.
    pub fn is_given(&self) -> bool {
        !self.ask.is_empty() || !self.queries.is_empty()
    }
}

impl Targets {
    /// The model with the targets of the flags. With the path `beside`, a LoLA net gets the
    /// formula next to that file if the flags give none.
    pub fn apply(&self, model: Model, beside: Option<&Path>) -> Result<Model, pvas::Error> {
        if !self.target.is_empty() {
            return model.with_targets(&self.target);
        }
        let net = beside.filter(|_| model.format() == Format::Lola);
        let neighbour = || formulas_beside(net?).find(|path| path.is_file());
        match self.formula.clone().or_else(neighbour) {
            Some(path) => model.with_target_file(path),
            None => Ok(model),
        }
    }

    /// The files that may be read for the model at `path`.
    pub fn inputs(&self, path: &Path) -> Vec<PathBuf> {
        let model = if is_dash(path) { Path::new("/dev/stdin") } else { path };
        [model.into()]
            .into_iter()
            .chain(self.formula.clone())
            .chain(self.queries.queries.clone())
            .chain(formulas_beside(path))
            .collect()
    }

    /// Whether the flags give a target.
    pub fn is_given(&self) -> bool {
        !self.target.is_empty() || self.formula.is_some()
    }
}

/// Where the formula of the LoLA net at `path` may lie.
fn formulas_beside(path: &Path) -> impl Iterator<Item = PathBuf> {
    ["formula", "FORMULA"].into_iter().filter(|_| !is_dash(path)).map(|it| path.with_extension(it))
}

#[derive(Args)]
pub struct Output {
    /// Write to this file instead of standard output
    #[arg(short, long = "output", value_name = "FILE", default_value = "-")]
    #[arg(hide_default_value = true)]
    pub out: PathBuf,
    /// Let the output replace a model, or a file that is read
    #[arg(long)]
    pub force: bool,
}
