//! The check of a formula's syntax, which rewrites it with explicit brackets.

use anyhow::{Context, Result, bail, ensure};

use super::operators::{Function, INFIX};
use super::{Variables, advice, is_in_name};

/// A choice, far above a typed formula, that bounds the parser's work.
pub const MAX_NESTING: usize = 200;

/// The parser's state within one pair of the user's brackets.
#[derive(Default)]
struct Level {
    /// The number of brackets that signs and powers have opened. They close at the next operator of
    /// lower priority.
    implied: usize,
    /// The function that they belong to.
    function: Option<Function>,
    /// Where they open in the output.
    start: usize,
    commas: usize,
    has_comparison: bool,
}

/// Rewrites a formula with explicit brackets.
#[derive(Default)]
pub struct Bracketer {
    out: String,
    level: Level,
    outer: Vec<Level>,
}

impl Bracketer {
    pub fn run(mut self, text: &str, variables: Variables<'_>) -> Result<String> {
        let text = text.trim();
        let mut rest = text;
        loop {
            rest = self.operand(rest, variables)?.trim_start();
            while let Some(after) = rest.strip_prefix(')') {
                match self.level.function {
                    Some(function) if self.level.commas + 1 < function.arguments[0] => {
                        bail!(function.usage())
                    }
                    Some(function) if self.level.commas == 0 => {
                        self.out.insert_str(self.level.start, function.name)
                    }
                    _ => {}
                }
                self.close_implied();
                self.level = self.outer.pop().context("a `)` closes nothing")?;
                self.out += "))";
                rest = after.trim_start();
            }
            if rest.is_empty() {
                ensure!(self.outer.is_empty(), "a `(` is not closed");
                self.close_implied();
                return Ok(self.out);
            }
            rest = self.operator(&text[..text.len() - rest.len()], rest)?.trim_start();
        }
    }

    /// Reads any signs, function names and opening brackets, and then one number or name. Returns
    /// the rest of the text.
    fn operand<'a>(&mut self, mut rest: &'a str, variables: Variables<'_>) -> Result<&'a str> {
        loop {
            let nesting: usize =
                self.outer.iter().chain([&self.level]).map(|level| 1 + level.implied).sum();
            ensure!(
                nesting <= MAX_NESTING + 1,
                "brackets, signs and powers may nest {MAX_NESTING} deep"
            );
            if let Some(after) = rest.strip_prefix(['-', '+']) {
                self.imply(if rest.starts_with('-') { "neg(" } else { "(" });
                rest = after.trim_start();
                continue;
            } else if rest.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
                let (number, after) = rest.split_at(number_length(rest));
                // A percent sign that an operand follows is meant as a remainder.
                let percent = after.strip_prefix('%').filter(|rest| {
                    !rest.trim_start().starts_with(|c| is_in_name(c) || c == '(' || c == '.')
                });
                let (unit, after) = percent.map_or((1.0, after), |after| (100.0, after));
                let value =
                    number.parse().ok().filter(|value: &f64| value.is_finite()).map(|x| x / unit);
                self.out +=
                    &value.with_context(|| format!("`{number}` is no finite number"))?.to_string();
                return Ok(after);
            }
            let (name, after) = rest.split_at(rest.find(|c| !is_in_name(c)).unwrap_or(rest.len()));
            ensure!(
                name != "LOG" || !after.starts_with('(') || after.contains([',', ';']),
                "a spreadsheet's `LOG` has the base 10, and `log` here is natural; write `log10` or `ln`"
            );
            let function = Function::named(name);
            if let Some(inside) = after
                .trim_start()
                .strip_prefix('(')
                .filter(|_| function.is_some() || name.is_empty())
            {
                let level = Level { function, start: self.out.len(), ..Level::default() };
                self.outer.push(std::mem::replace(&mut self.level, level));
                self.out += "((";
                rest = inside.trim_start();
                continue;
            }
            // A constant in other letters must not hide a variable that is typed in the wrong case.
            let is_like_variable =
                variables.names.iter().any(|known| known.eq_ignore_ascii_case(name));
            let constant = if is_like_variable { name.to_owned() } else { name.to_lowercase() };
            let is_called = after.trim_start().starts_with('(');
            self.out += &match (variables.names.iter().position(|&known| known == name), &*constant)
            {
                (Some(index), _) => format!("{{v{index}}}"),
                (_, "pi" | "π") => std::f64::consts::PI.to_string(),
                _ if name == "e" => std::f64::consts::E.to_string(),
                (_, "") => bail!(advice::missing_operand(rest)),
                _ if function.is_some() && after.trim_start().starts_with('^') => {
                    bail!("a power follows the function's brackets, as in `{name}(x)^2`")
                }
                _ if function.is_some() => bail!("`{name}` needs brackets, as in `{name}(x)`"),
                _ if after.trim_start().starts_with('=')
                    && !after.trim_start().starts_with("==") =>
                {
                    bail!(
                        "leave out `{name} =`: give only the right side of an equation, and arguments without names"
                    )
                }
                _ if is_called => bail!("there is no function `{name}`; --help lists them"),
                _ => bail!(advice::unknown_name(name, variables)),
            };
            // A spreadsheet writes `PI()`.
            let after = after.strip_prefix("()").filter(|_| constant == "pi").unwrap_or(after);
            return Ok(after);
        }
    }

    /// `before` is the text that has been read.
    fn operator<'a>(&mut self, before: &str, rest: &'a str) -> Result<&'a str> {
        if let Some(after) = rest.strip_prefix([',', ';']) {
            let stem = before.trim_end_matches(|c: char| c.is_ascii_digit());
            let may_be_decimal = rest.starts_with(',')
                && stem.len() < before.len()
                && !stem.ends_with(|c| is_in_name(c) || c == '.')
                && after.starts_with(|c: char| c.is_ascii_digit());
            self.level.commas += 1;
            let function = match self.level.function {
                Some(function) if function.name == "log" && may_be_decimal => bail!(
                    "decimals take a point; if the comma comes before the base of `log`, put a space after it"
                ),
                Some(function) if self.level.commas < function.arguments[1] => function,
                _ if may_be_decimal => {
                    bail!("a comma is out of place; decimals take a point, and thousands no mark")
                }
                Some(function) => bail!(function.usage()),
                None => bail!("a comma stands outside the brackets of a function"),
            };
            self.close_implied();
            self.level.has_comparison = false;
            self.out += &format!(") {} (", function.operator_after(self.level.commas));
            return Ok(after);
        }
        let found = INFIX.iter().find(|((symbol, _), _)| rest.starts_with(symbol));
        let ((symbol, _), priority) = found.with_context(|| advice::missing_operator(rest))?;
        if *symbol == "^" {
            self.imply("^(");
        } else {
            let is_chained =
                *priority == 0 && std::mem::replace(&mut self.level.has_comparison, true);
            ensure!(!is_chained, "comparisons do not chain; write `(a < x) * (x < b)`");
            self.close_implied();
            self.out += symbol;
        }
        Ok(&rest[symbol.len()..])
    }

    fn imply(&mut self, opening: &str) {
        self.out += opening;
        self.level.implied += 1;
    }

    fn close_implied(&mut self) {
        self.out += &")".repeat(std::mem::take(&mut self.level.implied));
    }
}

fn number_length(text: &str) -> usize {
    let end_of =
        |text: &str, is_part: fn(char) -> bool| text.find(|c| !is_part(c)).unwrap_or(text.len());
    let mantissa = end_of(text, |c| c.is_ascii_digit() || c == '.');
    let exponent = text[mantissa..]
        .strip_prefix(['e', 'E'])
        .map(|rest| rest.strip_prefix(['+', '-']).unwrap_or(rest));
    match exponent.map(|rest| (rest, end_of(rest, |c| c.is_ascii_digit()))) {
        Some((rest, digits)) if digits > 0 => text.len() - rest.len() + digits,
        _ => mantissa,
    }
}
