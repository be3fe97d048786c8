//! The answers on record in an `expected.tsv`, and how an answer of `pvas` compares with them.
//!
//! Columns are found by their headings. In a cell, `-` means that no answer is on record, and a
//! trailing `?` marks a true answer for which `unknown` is tolerated. A row may instead have its
//! own `command`, and an `answer` such as `x=3 height=unbounded` or `coverable=no`.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use clap::ValueEnum;
use serde_json::Value as Json;

const VALUES: &str = "greatest values";
const HEIGHT: &str = "greatest height";
const ANSWER: &str = "answer";
const VERDICTS: [&str; 3] = ["counters", "stack", "coverable"];
const ANY_PLACE: &str = "greatest value in any place";

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Question {
    Check,
    Bounds,
    Cover,
}

impl Question {
    pub fn name(self) -> &'static str {
        match self {
            Question::Check => "check",
            Question::Bounds => "bounds",
            Question::Cover => "cover",
        }
    }
}

/// How an answer compares with the record. Of several, the greatest stands.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Grade {
    Solved,
    Unknown,
    /// The file was refused, and no answer is on record for it.
    Refused,
    Wrong(String),
}

/// One line of the table.
pub struct Row(Vec<(String, String)>);

/// A natural number or `unbounded`, ordered by size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Size<'a> {
    Digits(usize, &'a str),
    Unbounded,
}

impl<'a> Size<'a> {
    fn of(text: &'a str) -> Size<'a> {
        if text == "unbounded" { Size::Unbounded } else { Size::Digits(text.len(), text) }
    }

    /// The ends of a bound of `pvas`. What it does not limit may be unbounded.
    fn ends(bound: &'a Json) -> [Size<'a>; 2] {
        let end = |key, default| Size::of(bound[key].as_str().unwrap_or(default));
        [end("at_least", "0"), end("at_most", "unbounded")]
    }
}

/// The rows of the table in `folder`.
pub fn read(folder: &Path) -> Result<Vec<Row>> {
    let path = folder.join("expected.tsv");
    let text =
        fs::read_to_string(&path).with_context(|| format!("cannot read {}", path.display()))?;
    parse(&text).with_context(|| format!("{} has no column `file`", path.display()))
}

fn parse(text: &str) -> Option<Vec<Row>> {
    let cells = |line: &str| line.split('\t').map(|it| it.trim().to_owned()).collect::<Vec<_>>();
    let mut lines = text.trim_start_matches('\u{feff}').lines().filter(|it| !it.trim().is_empty());
    let headings = lines.next().map(cells).filter(|it| it.contains(&"file".into()))?;
    Some(lines.map(|line| Row(headings.iter().cloned().zip(cells(line)).collect())).collect())
}

impl Row {
    fn cell(&self, heading: &str) -> Option<&str> {
        self.0.iter().find(|(own, _)| own == heading).map(|(_, cell)| cell.as_str())
    }

    pub fn file(&self) -> &str {
        self.cell("file").unwrap_or_default()
    }

    /// The row's own question, with its flags.
    pub fn command(&self) -> Option<(Question, Vec<&str>)> {
        let mut words = self.cell("command")?.split_whitespace();
        Some((Question::from_str(words.next()?, false).ok()?, words.collect()))
    }

    /// The parts of the row's `answer`: each a verdict, the height or a counter, with its value.
    fn parts(&self) -> impl Iterator<Item = (&str, &str)> {
        self.cell(ANSWER).unwrap_or("").split_whitespace().filter_map(|it| it.rsplit_once('='))
    }

    /// The greatest value of each counter that has one on record. `counters` lists their names.
    pub fn values(
        &self,
        counters: impl FnOnce() -> Result<Vec<String>>,
    ) -> Result<Vec<(String, &str)>> {
        Ok(match self.answer(VALUES) {
            Some(values) => counters()?.into_iter().zip(values.split(',')).collect(),
            None => {
                let own = self.parts().filter(|it| it.0 != "height" && !VERDICTS.contains(&it.0));
                own.map(|(name, value)| (name.into(), value)).collect()
            }
        })
    }

    /// The answer on record under a heading.
    pub fn answer(&self, heading: &str) -> Option<&str> {
        let cell = self.cell(heading).filter(|cell| !matches!(*cell, "-" | ""));
        let part = || {
            let key = if heading == HEIGHT { "height" } else { heading };
            self.parts().find(|it| it.0 == key).map(|it| it.1)
        };
        cell.map(|cell| cell.trim_end_matches('?')).or_else(part)
    }

    /// Whether `unknown` is tolerated under a heading.
    pub fn tolerates(&self, heading: &str) -> bool {
        self.cell(heading).is_some_and(|cell| cell.ends_with('?'))
    }

    /// Whether the row has anything on record for the question.
    pub fn answers(&self, question: Question) -> bool {
        let headings: &[&str] = match question {
            Question::Check => &["counters", "stack"],
            Question::Bounds => &[VALUES, HEIGHT, ANY_PLACE, ANSWER],
            Question::Cover => &["coverable"],
        };
        headings.iter().any(|heading| self.answer(heading).is_some())
    }

    /// Grades one verdict, or its absence.
    pub fn grade_verdict(&self, heading: &str, verdict: Option<&str>) -> Grade {
        match (verdict.filter(|&it| it != "unknown"), self.answer(heading)) {
            (None, _) if self.tolerates(heading) => Grade::Solved,
            (None, _) => Grade::Unknown,
            (Some(found), Some(expected)) if found != expected => {
                Grade::Wrong(format!("{heading} is {expected}, not {found}"))
            }
            (Some(_), _) => Grade::Solved,
        }
    }

    /// Grades a line of `pvas --json`. Bounds are solved if they pin every figure on record.
    pub fn grade(&self, question: Question, json: &Json) -> Grade {
        if let Some(fault) = json["internal_error"].as_str() {
            return Grade::Wrong(fault.into());
        }
        match json["error"].as_str() {
            Some(error) if self.answers(question) => return Grade::Wrong(error.into()),
            Some(_) => return Grade::Refused,
            None if json.is_null() => return Grade::Wrong("it ended without an answer".into()),
            None => {}
        }
        let verdict = |heading| self.grade_verdict(heading, json[heading].as_str());
        match question {
            Question::Check if json.get("stack").is_none() => verdict("counters"),
            Question::Check => verdict("counters").max(verdict("stack")),
            Question::Cover => verdict("coverable"),
            Question::Bounds => self.grade_bounds(json),
        }
    }

    fn grade_bounds(&self, json: &Json) -> Grade {
        let grade = |what: &str, [least, most]: [Size<'_>; 2], expected: &str| {
            if !(least..=most).contains(&Size::of(expected)) {
                Grade::Wrong(format!("{what} is {expected}, outside {least:?} to {most:?}"))
            } else if least == most {
                Grade::Solved
            } else {
                Grade::Unknown
            }
        };
        let bounds: Vec<_> = json["bounds"].as_object().into_iter().flatten().collect();
        if bounds.is_empty() && json.get("reason").is_some() && self.answer(HEIGHT).is_none() {
            return Grade::Unknown;
        }
        let mut grades = Vec::new();
        if let Some(values) = self.answer(VALUES) {
            if values.split(',').count() != bounds.len() {
                grades.push(match json.get("reason") {
                    Some(_) if bounds.is_empty() => Grade::Unknown,
                    _ => Grade::Wrong(format!("it has {} counters", bounds.len())),
                });
            }
            let pairs = bounds.iter().zip(values.split(','));
            grades
                .extend(pairs.map(|((name, bound), value)| grade(name, Size::ends(bound), value)));
        }
        for (name, value) in self.parts().filter(|it| it.0 != "height") {
            grades.push(match json["bounds"].get(name) {
                Some(bound) => grade(name, Size::ends(bound), value),
                None if bounds.is_empty() && json.get("reason").is_some() => Grade::Unknown,
                None => Grade::Wrong(format!("it has no counter {name}")),
            });
        }
        if let Some(value) = self.answer(ANY_PLACE) {
            let greatest = |end: usize| bounds.iter().map(|(_, it)| Size::ends(it)[end]).max();
            let ends = [0, 1].map(|end| greatest(end).unwrap_or(Size::of("0")));
            grades.push(grade(ANY_PLACE, ends, value));
        }
        grades.extend(self.answer(HEIGHT).map(|it| grade(HEIGHT, Size::ends(&json["height"]), it)));
        grades.into_iter().max().unwrap_or(Grade::Unknown)
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn grade(table: &str, question: Question, json: Json) -> &'static str {
        match parse(table).unwrap()[0].grade(question, &json) {
            Grade::Solved => "solved",
            Grade::Unknown => "unknown",
            Grade::Refused => "refused",
            Grade::Wrong(_) => "wrong",
        }
    }

    #[test]
    fn verdicts_are_graded_against_the_record() {
        let table = "file\tcounters\tstack\na\tunbounded\tbounded?\n";
        let check = |counters, stack| {
            grade(table, Question::Check, json!({ "counters": counters, "stack": stack }))
        };
        assert_eq!(check("unbounded", "unknown"), "solved");
        assert_eq!(check("unknown", "bounded"), "unknown");
        assert_eq!(check("unbounded", "unbounded"), "wrong");
        assert_eq!(grade(table, Question::Check, json!({ "error": "no" })), "wrong");
        assert_eq!(grade(table, Question::Check, Json::Null), "wrong");
        assert_eq!(grade(table, Question::Cover, json!({ "error": "no" })), "refused");
    }

    #[test]
    fn a_row_may_have_its_own_command_and_answer() {
        let table = |command, answer| format!("file\tcommand\tanswer\na\t{command}\t{answer}");
        let exact = |value| json!({ "at_least": value, "at_most": value });
        let json = json!({ "bounds": { "x": exact("3"), "y": { "at_least": "1" } }, "height": exact("7") });
        let bounds = |answer| grade(&table("bounds", answer), Question::Bounds, json.clone());
        let answers = ["x=3 height=7", "x=3 y=5", "x=3 height=8", "x=4", "z=1"];
        assert_eq!(answers.map(bounds), ["solved", "unknown", "wrong", "wrong", "wrong"]);
        let check = table("check --final-values", "counters=bounded");
        assert_eq!(grade(&check, Question::Check, json!({ "counters": "unbounded" })), "wrong");
        assert!(
            parse(&check).unwrap()[0].command() == Some((Question::Check, vec!["--final-values"]))
        );
    }

    #[test]
    fn bounds_must_enclose_the_record_and_count_when_they_pin_it() {
        let bounds = |heading: &str, cell: &str, x: [Option<&str>; 2]| {
            let x = json!({ "at_least": x[0], "at_most": x[1] });
            let y = json!({ "at_least": "2", "at_most": "9" });
            let table = format!("file\t{heading}\na\t{cell}");
            grade(&table, Question::Bounds, json!({ "bounds": { "x": x, "y": y } }))
        };
        assert_eq!(bounds(ANY_PLACE, "10", [Some("10"), Some("10")]), "solved");
        assert_eq!(bounds(ANY_PLACE, "10", [Some("9"), None]), "unknown");
        assert_eq!(bounds(ANY_PLACE, "10", [Some("9"), Some("9")]), "wrong");
        assert_eq!(bounds(ANY_PLACE, "10", [Some("unbounded"); 2]), "wrong");
        assert_eq!(bounds(ANY_PLACE, "unbounded", [Some("3"), None]), "unknown");
        assert_eq!(bounds(VALUES, "10,5", [Some("10"); 2]), "unknown");
        assert_eq!(bounds(VALUES, "10,1", [Some("10"); 2]), "wrong");
        assert_eq!(bounds(VALUES, "10", [Some("10"); 2]), "wrong");
    }
}
