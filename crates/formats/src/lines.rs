//! The lines that `.pvas` and `.gvas` have in common: `counters`, `start` and `target`.

use std::borrow::Cow;
use std::ops::Range;

use pvas_model::{CounterId, Int};
use pvas_source::{Diagnostic, Parsed};

use crate::lexer::{Dialect, Lexer, Token, is_blank};
use crate::names::Counters;
use crate::relation::{Relation, not_upward_closed};

/// What a line can be.
pub(crate) const ANY_LINE: &str = "a rule, `counters`, `start` or `target`";

/// Moves past empty lines, and tells whether another line follows.
pub(crate) fn next_line(lexer: &mut Lexer<'_>) -> bool {
    while lexer.eat(Token::Newline) {}
    lexer.token != Token::End
}

/// A line that is no rule, and has yet to be read.
pub(crate) enum Keyword {
    Start,
    Target,
}

/// Reads the keyword of a line that is no rule. A `counters` line is skipped whole, since
/// [`read_counters`] has read it.
pub(crate) fn keyword(lexer: &mut Lexer<'_>, has_start: bool) -> Parsed<Option<Keyword>> {
    let first = *lexer;
    lexer.name(ANY_LINE)?;
    match first.text() {
        "counters" => {
            while !lexer.at_line_end() {
                lexer.advance();
            }
            Ok(None)
        }
        "start" if has_start => Err(first.error("a second `start` line")),
        "start" => Ok(Some(Keyword::Start)),
        "target" => Ok(Some(Keyword::Target)),
        word => Err(lexer.expected("`->`").suggest(word, ["counters", "start", "target"])),
    }
}

pub(crate) fn no_start(example: &str) -> Diagnostic {
    Diagnostic::unplaced("there is no `start` line")
        .help(format!("add one, as in `start {example}`"))
}

pub(crate) fn end_of_line(lexer: &mut Lexer<'_>, what: &str) -> Parsed<()> {
    if lexer.token == Token::End { Ok(()) } else { lexer.expect(Token::Newline, what) }
}

/// Reads every `counters` line ahead of the rest, since a rule may come before its counters.
pub(crate) fn read_counters(text: &str) -> Parsed<Counters<'_>> {
    let mut counters = Counters::new("counter");
    for (at, _) in text.match_indices("counters") {
        if text[..at].chars().rev().take_while(|&it| it != '\n').any(|it| !is_blank(it)) {
            continue;
        }
        let mut lexer = Lexer::starting_at(text, at, Dialect::Lines);
        if !lexer.eat_keyword("counters") || lexer.token == Token::Arrow {
            continue;
        }
        while !lexer.at_line_end() {
            declaration(&mut lexer, &mut counters)?;
            if !lexer.at_line_end() {
                lexer.expect(Token::Comma, "`,` or the end of the line")?;
            }
        }
    }
    Ok(counters)
}

fn declaration<'a>(lexer: &mut Lexer<'a>, counters: &mut Counters<'a>) -> Parsed<()> {
    // The `000` of `x = 1,000` must not pass for a second counter.
    let (span, needs_value) = (lexer.span(), lexer.is_number());
    let counter = counters.declare(lexer.name("a counter")?, span)?;
    if !needs_value && (lexer.at_line_end() || lexer.token == Token::Comma) {
        return Ok(());
    }
    counter.open = lexer.eat(Token::Compare(Relation::AtLeast));
    if !counter.open {
        lexer.expect(Token::Assign, "`=` or `>=`")?;
    }
    counter.initial = lexer.natural()?;
    Ok(())
}

/// A `target` line, whose state has yet to be looked up.
#[derive(Default)]
pub(crate) struct Goal<'a> {
    pub state: Option<(Cow<'a, str>, Range<usize>)>,
    pub bounds: Vec<(CounterId, Int)>,
    /// Why the line, though well formed, is no target.
    pub error: Option<Diagnostic>,
}

impl<'a> Goal<'a> {
    /// Reads the rest of a line that began with `target`.
    pub fn read(lexer: &mut Lexer<'a>, counters: &Counters<'_>) -> Parsed<Goal<'a>> {
        let mut goal = Goal::default();
        loop {
            let compares = matches!(lexer.peek(), Token::Compare(_) | Token::Assign);
            if !compares && lexer.eat_keyword("at") {
                if goal.state.is_some() {
                    return Err(lexer
                        .error("a target has at most one state")
                        .help("write a `target` line for each state: several lines mean \"or\""));
                }
                let span = lexer.span();
                goal.state = Some((lexer.name("a state")?, span));
            } else if compares {
                goal.comparison(lexer, counters)?;
            } else if !lexer.eat_keyword("true") {
                return Err(lexer.expected("`at STATE` or `COUNTER >= NUMBER`"));
            }
            if !lexer.eat(Token::Comma) {
                end_of_line(lexer, "`,` or the end of the line")?;
                return Ok(goal);
            }
        }
    }

    fn comparison(&mut self, lexer: &mut Lexer<'_>, counters: &Counters<'_>) -> Parsed<()> {
        let start = lexer.span().start;
        let counter = counters.read(lexer)?;
        let relation = if let Token::Compare(it) = lexer.token { it } else { Relation::Equal };
        lexer.advance();
        let span = start..lexer.span().end;
        let (interval, _) = relation.intervals(lexer.natural()?);
        if interval.most.is_some() {
            self.error.get_or_insert_with(|| not_upward_closed(span));
        }
        self.bounds.push((counter, interval.least));
        Ok(())
    }
}
