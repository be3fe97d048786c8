//! Shell completions and the manual page, both made from the flags' definitions.

use std::io;

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use super::arguments::{Arguments, STATUSES};
use super::console::Console;
use super::failure::{Failure, print};
use super::status::Status;

pub fn completions(console: &Console, shell: Shell) -> Result<Status, Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "pvas", &mut script);
    Ok(print(console, script, Status::Good))
}

pub fn page(console: &Console) -> Result<Status, Failure> {
    let page = roff().map_err(|error| Failure::writing("the manual page", &error))?;
    Ok(print(console, page, Status::Good))
}

/// One page, with a section for each command.
fn roff() -> io::Result<String> {
    type Section = fn(&Man, &mut dyn io::Write) -> io::Result<()>;
    let render = |man: &Man, section: Section| {
        let mut text = Vec::new();
        section(man, &mut text).map(|()| String::from_utf8_lossy(&text).into_owned())
    };
    let mut root = Arguments::command().disable_help_subcommand(true);
    root.build();
    let man = Man::new(root.clone());
    let mut page = String::new();
    for section in [Man::render_title, Man::render_name_section, Man::render_synopsis_section] {
        page += &render(&man, section)?;
    }
    for command in root.get_subcommands() {
        page += &format!(".SH \"PVAS {}\"\n", command.get_name().to_uppercase());
        let man = Man::new(command.clone());
        let mut sections: Vec<Section> = vec![
            Man::render_synopsis_section,
            Man::render_description_section,
            Man::render_options_section,
        ];
        sections.extend(command.get_after_help().map(|_| Man::render_extra_section as Section));
        for section in sections {
            for line in render(&man, section)?.lines() {
                page += if line.starts_with(".SH") { ".PP" } else { line };
                page += "\n";
            }
        }
    }
    Ok(page + ".SH \"EXIT STATUS\"\n" + STATUSES.trim_start_matches("Exit status: ") + "\n")
}
