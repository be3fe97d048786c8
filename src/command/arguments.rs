//! The commands. The doc comments here are the text of `--help`.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ColorChoice, Parser, Subcommand};
use pvas::Part;
use pvas_words::part_name;

use super::flags::{Files, Queries, Targets};
use super::produce::{Convert, Generate};
use super::show;
use super::stack::{self, Stack};
use super::verify::Verify;

pub const STATUSES: &str = "Exit status: 0 bounded, not coverable or valid; 1 unbounded, \
    coverable or rejected; 2 bad input or usage; 3 unknown.";

const QUERIES: &str = "Queries:
  EF CONDITION   Does some reachable configuration meet it?
  AG CONDITION   Do all?
  max SUM        The greatest value of a sum, such as p + 2*q
  deadlock       Can a run get stuck?
  safe           Does no counter ever pass 1?
  quasi-live     Can every transition fire in some run?
  sound          Is this a sound workflow net?

A condition joins comparisons of sums, `at STATE`, `fireable(T)` and `deadlock` with and, or, not.
Without a flag, the queries are the model's own, or else the last four.

Exit status: 1 if an EF or deadlock is true, another query is false, or a sum has no bound.";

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
        #[arg(long, value_name = "PART", value_parser = part())]
        only: Option<Part>,
        #[command(flatten)]
        files: Files,
    },
    /// Find the greatest value of each counter, and the greatest stack height
    Bounds {
        /// Also find formulas that hold for every initial value of this counter; repeat it for more
        #[arg(long, value_name = "COUNTER")]
        vary: Vec<String>,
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
    /// Answer queries: deadlock, soundness, invariants, reachability, greatest sums
    #[command(after_help = QUERIES)]
    Query {
        #[command(flatten)]
        queries: Queries,
        #[command(flatten)]
        files: Files,
    },
    /// Bound the stack of a C program
    #[command(after_help = stack::STATUSES)]
    Stack(Stack),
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
    Report(show::Report),
    /// Print a completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page, in roff
    Man,
}

fn part() -> impl TypedValueParser<Value = Part> {
    const PARTS: [Part; 3] = [Part::Counters, Part::Stack, Part::System];
    let find = |name: String| PARTS.into_iter().find(|&it| part_name(it) == name).ok_or("no part");
    PossibleValuesParser::new(PARTS.map(part_name)).try_map(find)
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
