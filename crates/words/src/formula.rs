//! Linear forms and formulas as text: `2*x + 2`, `min(x, (y + 1) / 2)`.

use pvas_certificate::{Formula, Linear};
use pvas_model::Int;

/// Gives each variable its name.
pub(crate) type Name<'a> = &'a dyn Fn(usize) -> String;

/// A form, with what is added before what is taken.
pub(crate) fn form(form: &Linear, name: Name) -> String {
    let product = |(variable, factor): &(usize, Int)| match factor.abs() {
        size if size == Int::ONE => (factor.is_negative(), name(*variable)),
        size => (factor.is_negative(), format!("{size}*{}", name(*variable))),
    };
    let mut parts: Vec<(bool, String)> = form.terms().iter().map(product).collect();
    if parts.is_empty() || !form.constant.is_zero() {
        parts.push((form.constant.is_negative(), form.constant.abs().to_string()));
    }
    parts.sort_by_key(|(is_taken, _)| *is_taken);
    let signed = |(at, (is_taken, text)): (usize, (bool, String))| match (at, is_taken) {
        (0, false) => text,
        (0, true) => format!("0 - {text}"),
        (_, false) => format!(" + {text}"),
        (_, true) => format!(" - {text}"),
    };
    parts.into_iter().enumerate().map(signed).collect()
}

/// `sum sign limit`, with each term on the side where it is added. The sum has no constant.
pub(crate) fn relation(sum: &Linear, sign: &str, limit: &Int, name: Name) -> String {
    let added = sum.terms().iter().filter(|(_, factor)| factor.is_positive());
    let left = Linear::new(added.cloned().collect(), Int::ZERO);
    format!("{} {sign} {}", form(&left, name), form(&((&left - sum) + limit), name))
}

/// A form over a positive number, rounded down.
pub(crate) fn quotient(above: &Linear, divisor: &Int, name: Name) -> String {
    match form(above, name) {
        text if *divisor == Int::ONE => text,
        _ if above.terms().is_empty() => above.constant.div_floor(divisor).to_string(),
        text if text.contains(' ') => format!("({text}) / {divisor}"),
        text => format!("{text} / {divisor}"),
    }
}

/// A formula, in which `/` rounds down.
pub(crate) fn formula(Formula(minima): &Formula, name: Name) -> String {
    let call = |function: &str, arguments: Vec<String>| match &arguments[..] {
        [only] => only.clone(),
        _ => format!("{function}({})", arguments.join(", ")),
    };
    let quotient = |(above, divisor): &(Linear, Int)| quotient(above, divisor, name);
    call("max", minima.iter().map(|it| call("min", it.iter().map(quotient).collect())).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn over(x: i32, y: i32, constant: i32, divisor: i32) -> (Linear, Int) {
        (Linear::new(vec![(0, x.into()), (1, y.into())], constant.into()), divisor.into())
    }

    #[test]
    fn formulas_need_no_sign_of_their_own_and_no_rule_of_precedence() {
        for (minima, text) in [
            (vec![vec![over(2, 0, 2, 1)]], "2*x + 2"),
            (vec![vec![over(-1, 3, 5, 1)]], "3*y + 5 - x"),
            (vec![vec![over(-1, 0, -1, 2)]], "(0 - x - 1) / 2"),
            (vec![vec![over(3, 0, 0, 2), over(0, 0, 7, 2)]], "min(3*x / 2, 3)"),
            (vec![vec![over(0, 0, 0, 1)], vec![over(1, -1, 0, 1)]], "max(0, x - y)"),
        ] {
            assert_eq!(formula(&Formula(minima), &|at| ["x", "y"][at].into()), text);
        }
    }
}
