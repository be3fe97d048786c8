//! Standard output and standard error.

use std::fmt::Write as _;
use std::io::{self, IsTerminal, Write};

use anstyle::{AnsiColor, Style};
use clap::ColorChoice;
use pvas::{Statement, Tone};
use pvas_words::text::width;

/// The widest topic or verdict that others are aligned with, unless most of them are wider.
const WIDEST: usize = 32;
const WIDEST_OF_MANY: usize = 100;

/// Where results and messages go.
pub struct Console {
    choice: ColorChoice,
}

impl Console {
    pub fn new(choice: ColorChoice) -> Console {
        Console { choice }
    }

    /// Whether text for this stream gets colour.
    pub fn colors(&self, stream: &impl IsTerminal) -> bool {
        match self.choice {
            ColorChoice::Always => true,
            ColorChoice::Never => false,
            ColorChoice::Auto => {
                stream.is_terminal()
                    && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
                    && std::env::var_os("NO_COLOR").is_none_or(|it| it.is_empty())
            }
        }
    }

    pub fn choice(&self) -> ColorChoice {
        self.choice
    }

    /// Writes a result.
    pub fn print(&self, text: impl AsRef<[u8]>) -> io::Result<()> {
        let mut out = io::stdout().lock();
        out.write_all(text.as_ref()).and_then(|()| out.flush())
    }

    /// Writes a line to standard error. If that fails, there is nobody left to tell.
    pub fn tell(&self, line: &str) {
        let _ = writeln!(io::stderr(), "{line}");
    }

    /// Tells of an error.
    pub fn complain(&self, message: &str) {
        let style = styled(self.colors(&io::stderr()), AnsiColor::BrightRed.on_default().bold());
        self.tell(&format!("{style}error{style:#}: {message}"));
    }

    /// A title, and its statements in aligned columns.
    pub fn table(&self, title: &str, rows: &[Statement]) -> String {
        let color = self.colors(&io::stdout());
        let widest = |least: usize, of: fn(&Statement) -> &str| {
            let widths = rows.iter().map(|row| width(of(row)));
            let wide = widths.clone().filter(|&width| width > WIDEST).count();
            let most = if 2 * wide > rows.len() { WIDEST_OF_MANY } else { WIDEST };
            widths.filter(|&width| width <= most).fold(least, usize::max)
        };
        let (topics, verdicts) = (widest(8, |row| &row.topic), widest(0, |row| &row.verdict));
        let bold = styled(color, Style::new().bold());
        let mut text = format!("{bold}{title}{bold:#}\n");
        for Statement { topic, verdict, tone, why, details, .. } in rows {
            let style = styled(color, style(*tone));
            let gap = if verdict.is_empty() { 0 } else { verdicts + 3 };
            // A topic that is too wide for its column gets a line of its own.
            let mut line = match topics.checked_sub(width(topic)) {
                Some(padding) => format!("  {topic}{:padding$}  ", ""),
                None => format!("  {topic}\n  {:topics$}  ", ""),
            };
            if !verdict.is_empty() {
                let padding = gap.saturating_sub(width(verdict)).max(3);
                let _ = write!(line, "{style}{verdict}{style:#}{:padding$}", "");
            }
            let _ = writeln!(text, "{}", (line + why).trim_end());
            for detail in details {
                let _ = writeln!(text, "{:indent$}{detail}", "", indent = topics + 4 + gap);
            }
        }
        text
    }
}

fn style(tone: Tone) -> Style {
    match tone {
        Tone::Safe => AnsiColor::Green.on_default().bold(),
        Tone::Unsafe => AnsiColor::Red.on_default().bold(),
        Tone::Unknown => AnsiColor::Yellow.on_default().bold(),
        _ => Style::new(),
    }
}

fn styled(color: bool, style: Style) -> Style {
    if color { style } else { Style::new() }
}

/// A path as it is shown to people.
pub fn shown(path: &std::path::Path) -> String {
    pvas_formats::harmless(&path.to_string_lossy()).into()
}
