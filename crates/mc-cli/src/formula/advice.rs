//! Messages that name the likely cause of a fault in a formula.

use super::Variables;
use crate::output::clipped;

pub fn missing_operand(rest: &str) -> String {
    match rest.chars().next() {
        None => "it ends too soon".to_owned(),
        Some('|') => "an absolute value is written `abs(x)`".to_owned(),
        Some('\\') => "it seems to be LaTeX; write `a/b`, `sqrt(x)` and `pi`".to_owned(),
        _ => format!("a number, a name or `(` should come at `{}`", clipped(rest, 20)),
    }
}

pub fn missing_operator(rest: &str) -> String {
    let is_differential = rest.len() == 2 && rest.starts_with('d');
    match rest.chars().next() {
        Some('!') => "a factorial is written `gamma(x + 1)`".to_owned(),
        Some('%') => {
            "there is no `%` here; write `x/100`, or `x - y*floor(x/y)` for a remainder".to_owned()
        }
        Some('=') => {
            "give only the right side of an equation; a test of equality is `==`".to_owned()
        }
        _ if rest.starts_with('?') || rest.starts_with("if ") => {
            "a choice is written `if(x > 0, a, b)`".to_owned()
        }
        _ if rest.starts_with(['&', '|'])
            || rest.starts_with("and ")
            || rest.starts_with("or ") =>
        {
            "join conditions as in `(a < x) * (x < b)` or `max(x < a, b < x)`".to_owned()
        }
        _ if is_differential => {
            format!("leave out `{rest}` if it is a differential, or put `*` before it")
        }
        _ => format!("an operator such as `*` should come before `{}`", clipped(rest, 20)),
    }
}

pub fn unknown_name(name: &str, Variables { names, kind, example }: Variables<'_>) -> String {
    let is_known = |part: &str| names.contains(&part) || part == "pi";
    let mut splits = name.char_indices().map(|(place, _)| name.split_at(place));
    if let Some(known) = names.iter().find(|known| known.to_lowercase() == name.to_lowercase()) {
        format!("`{name}` differs in case from the variable `{known}`")
    } else if let Some((first, second)) = splits.find(|(a, b)| is_known(a) && is_known(b)) {
        format!("`{name}` has no {kind}; a product is written `{first}*{second}`")
    } else if name == "E" {
        format!("`E` has no {kind}; Euler's number is `e`")
    } else if example.is_empty() {
        format!("`{name}` has no {kind}")
    } else {
        format!("`{name}` has no {kind}; give one as in `{name}{example}`")
    }
}
