//! Displacements and certificates as short lines that are safe to print on a terminal.

use std::fmt;

use pvas_model::{Grammar, Int, NonterminalId, Value};

use crate::{Displacements, FlowCertificate, Node, Part};

/// The most characters of a name or a number, and about the most of a tree.
const WORD_WIDTH: usize = 32;
const TREE_WIDTH: usize = 56;

/// `text`, cut short, with escapes for what a terminal would not just print.
fn shown(text: &str) -> String {
    let mut shown = String::new();
    for letter in text.chars().take(WORD_WIDTH) {
        match letter {
            '\'' | '"' | '\\' => shown.push(letter),
            _ => shown.extend(letter.escape_debug()),
        }
    }
    if text.chars().nth(WORD_WIDTH).is_some() {
        shown.push('…');
    }
    shown
}

fn number(value: &Int) -> String {
    let text = value.to_string();
    let digits = text.trim_start_matches('-').len();
    if text.len() > WORD_WIDTH { format!("{}… ({digits} digits)", &text[..8]) } else { text }
}

/// A tree as a term, such as `X1(1 X0(1))`. What lies past the width becomes `…`.
fn term(root: Node<'_>, grammar: &Grammar) -> String {
    let mut text = String::new();
    let mut levels = vec![vec![root].into_iter()];
    while let Some(level) = levels.last_mut() {
        let Some(node) = level.next() else {
            levels.pop();
            text.extend((!levels.is_empty()).then_some(')'));
            continue;
        };
        text.extend((!text.is_empty() && !text.ends_with('(')).then_some(' '));
        if text.chars().count() > TREE_WIDTH {
            return text + "…";
        }
        text += &shown(&node.label(grammar));
        if node.production().is_some() {
            text.push('(');
            levels.push(node.children().into_iter());
        }
    }
    text
}

impl Displacements<'_> {
    /// One aligned line for each of the first `rows` nonterminals: its name, its displacement, and
    /// its elementary tree or growing pattern. A last line counts those that are left out.
    pub fn table(&self, rows: usize) -> Vec<String> {
        let count = self.grammar.nonterminals.len();
        let cells: Vec<_> =
            (0..count.min(rows)).map(|at| self.row(NonterminalId::new(at))).collect();
        let width = |at: usize| cells.iter().map(|row| row[at].chars().count()).max().unwrap_or(0);
        let (names, values) = (width(0), width(1));
        let lines = cells
            .iter()
            .map(|[name, value, why]| format!("{name:names$}  {value:>values$}  {why}"));
        lines.chain((count > rows).then(|| format!("and {} more", count - rows))).collect()
    }

    fn row(&self, nonterminal: NonterminalId) -> [String; 3] {
        let value = match self.of(nonterminal) {
            None => "-∞".into(),
            Some(Value::Omega) => "+∞".into(),
            Some(Value::Finite(value)) => number(value),
        };
        let why = match (self.growing_pattern(nonterminal), self.elementary_tree(nonterminal)) {
            (Some(pattern), _) => {
                let gain = number(&pattern.word().sum);
                format!("gains {gain} on each round of {}", term(pattern, self.grammar))
            }
            (None, Some(tree)) => term(tree, self.grammar),
            (None, None) => "derives no word".into(),
        };
        [shown(&self.grammar.nonterminals[nonterminal.index()]), value, why]
    }
}

/// One line with the symbol of s and t, and the values that grow between them.
impl fmt::Display for FlowCertificate {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (s, t) = (self.s(), self.t());
        let value = |value: Option<&Int>| value.map_or("-∞".into(), number);
        let name = shown(&s.label(self.grammar()));
        let [u, v] = [Part::U, Part::V].map(|part| number(&self.word(part).sum));
        write!(out, "{name} derives u {name} v, where u adds {u} and v adds {v}: ")?;
        if s.input() < t.input() {
            write!(
                out,
                "the input grows from {} at s to {} at t",
                value(s.input()),
                value(t.input())
            )
        } else {
            let (inner, outer) = (value(t.output()), value(s.output()));
            write!(out, "the output grows from {inner} at t to {outer} at s")
        }
    }
}
