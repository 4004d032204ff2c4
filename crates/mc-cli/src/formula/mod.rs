//! Formulas, parsed with the usual mathematical precedence and evaluated by `exmex`.
//!
//! In `exmex`, a sign binds tighter than a power, and powers associate to the left. So the text is
//! first rewritten with explicit brackets. That pass also checks the syntax, so that errors can
//! name the place.

mod advice;
mod brackets;
mod operators;
#[cfg(test)]
mod tests;

use anyhow::{Context, Result, anyhow, ensure};
use exmex::{Express, FlatEx};

use brackets::Bracketer;
use operators::Operators;

/// A choice, far above a typed formula, that bounds the parser's work.
const MAX_LENGTH: usize = 20_000;
/// Other spellings, from programming languages and from print.
#[rustfmt::skip]
const SPELLINGS: [(&str, &str); 22] = [
    ("**", "^"), (".^", "^"), ("−", "-"), ("–", "-"), ("×", "*"), ("·", "*"), ("⋅", "*"), ("÷", "/"),
    ("²", "^2"), ("³", "^3"), ("√", "sqrt "), ("≤", "<="), ("≥", ">="), ("<>", "!="), ("[", "("), ("]", ")"),
    ("{", "("), ("}", ")"), ("numpy.", ""), ("np.", ""), ("math.", ""), ("Math.", ""),
];

/// The syntax, for a command's help.
pub const HELP: &str = "\
Operators: + - * / ^, and < <= > >= == != which give 0 or 1. Constants: pi, e.
Functions: sqrt cbrt exp ln log log2 log10 sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh
           abs sign floor ceil erf erfc gamma min max atan2 pow hypot if.
log(x) is ln(x), and log(x, 10) has the base 10.";

/// The names that a formula may use.
#[derive(Clone, Copy)]
pub struct Variables<'a> {
    pub names: &'a [&'a str],
    /// What a name needs, such as a range, and how that is written after it.
    pub kind: &'a str,
    pub example: &'a str,
}

pub struct Formula {
    expression: FlatEx<f64, Operators>,
    /// For each variable that the expression uses, its index in a point.
    used: Vec<usize>,
    /// The values of the variables that follow those of a point.
    last: Vec<f64>,
}

impl Formula {
    pub fn new(text: &str, variables: Variables<'_>) -> Result<Self> {
        let length = text.len();
        ensure!(length <= MAX_LENGTH, "a formula may have {MAX_LENGTH} characters, got {length}");
        // A spreadsheet's formula begins with `=`.
        if text.trim_start().starts_with('=')
            && (text.contains('-') && text.contains('^') || text.to_lowercase().contains("atan2"))
        {
            crate::output::note(
                "unlike in a spreadsheet, `-x^2` is `-(x^2)`, and `atan2` takes y before x",
            );
        }
        let bare = text.trim_start().trim_start_matches('=').to_owned();
        let plain = SPELLINGS.iter().fold(bare, |text, (other, usual)| text.replace(other, usual));
        let bracketed = Bracketer::default().run(&plain, variables);
        let bracketed = bracketed
            .with_context(|| format!("in the formula `{}`", crate::output::clipped(text, 60)))?;
        let expression = FlatEx::parse(&bracketed)
            .map_err(|error| anyhow!("cannot read the formula: {error}"))?;
        let used = expression
            .var_names()
            .iter()
            .map(|name| name[1..].parse())
            .collect::<Result<_, _>>()?;
        Ok(Self { expression, used, last: Vec::new() })
    }

    /// Fixes the values of the last variables, which a point then leaves out.
    pub fn with_last(self, values: &[f64]) -> Self {
        Self { last: values.to_vec(), ..self }
    }

    pub fn uses(&self, variable: usize) -> bool {
        self.used.contains(&variable)
    }

    /// Evaluates a number, or a formula without variables.
    pub fn constant(text: &str) -> Result<f64> {
        let none = Variables { names: &[], kind: "value", example: "" };
        let number = text.replace('∞', "inf").trim().parse();
        number.or_else(|_| Ok(Self::new(text, none)?.at(&[])))
    }

    /// Evaluates the formula at a point. A variable that has no value is NaN.
    pub fn at(&self, point: &[f64]) -> f64 {
        let (mut few, mut many) = ([0.0; 16], Vec::new());
        let values = few.get_mut(..self.used.len()).unwrap_or_else(|| {
            many.resize(self.used.len(), 0.0);
            &mut many
        });
        for (value, &i) in values.iter_mut().zip(&self.used) {
            *value = point
                .get(i)
                .or_else(|| self.last.get(i - point.len()))
                .copied()
                .unwrap_or(f64::NAN);
        }
        self.expression.eval(values).unwrap_or(f64::NAN)
    }
}

pub fn is_name(text: &str) -> bool {
    text.starts_with(|c: char| c.is_alphabetic() || c == '_') && text.chars().all(is_in_name)
}

fn is_in_name(c: char) -> bool {
    c.is_alphabetic() || c.is_ascii_digit() || c == '_'
}
