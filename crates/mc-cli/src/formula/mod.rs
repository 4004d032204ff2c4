//! Formulas, parsed with the usual mathematical precedence and evaluated by `exmex`.
//!
//! In `exmex`, a sign binds tighter than a power, and powers associate to the left. So the text is
//! first rewritten with explicit brackets. That pass also checks the syntax, so that errors can
//! name the place.

use anyhow::{Context, Result, anyhow, bail, ensure};
use exmex::{BinOp, Express, FlatEx, MakeOperators, Operator};

/// This limit and the next are choices, far above a typed formula, that bound the parser's work.
const MAX_LENGTH: usize = 20_000;
const MAX_NESTING: usize = 200;

type Unary = (&'static str, fn(f64) -> f64);
type Binary = (&'static str, fn(f64, f64) -> f64);

/// The functions of one argument. They come from `libm`, which gives the same bits on every
/// platform.
const UNARY: [Unary; 26] = [
    ("sqrt", libm::sqrt),
    ("cbrt", libm::cbrt),
    ("exp", libm::exp),
    ("ln", libm::log),
    ("log", libm::log),
    ("log2", libm::log2),
    ("log10", libm::log10),
    ("sin", libm::sin),
    ("cos", libm::cos),
    ("tan", libm::tan),
    ("asin", libm::asin),
    ("acos", libm::acos),
    ("atan", libm::atan),
    ("sinh", libm::sinh),
    ("cosh", libm::cosh),
    ("tanh", libm::tanh),
    ("asinh", libm::asinh),
    ("acosh", libm::acosh),
    ("atanh", libm::atanh),
    ("abs", f64::abs),
    ("floor", f64::floor),
    ("ceil", f64::ceil),
    ("erf", libm::erf),
    ("erfc", libm::erfc),
    ("gamma", libm::tgamma),
    ("sign", |x| if x == 0.0 { x } else { x.signum() }),
];
const BINARY: [Binary; 3] = [
    ("min", |x, y| unless_nan(x, y, x.min(y))),
    ("max", |x, y| unless_nan(x, y, x.max(y))),
    ("atan2", libm::atan2),
];
/// The infix operators with their priorities. `<=` must come before `<`, as the first match is
/// taken.
const INFIX: [(Binary, i64); 9] = [
    (("<=", |x, y| unless_nan(x, y, f64::from(x <= y))), 0),
    ((">=", |x, y| unless_nan(x, y, f64::from(x >= y))), 0),
    (("<", |x, y| unless_nan(x, y, f64::from(x < y))), 0),
    ((">", |x, y| unless_nan(x, y, f64::from(x > y))), 0),
    (("+", |x, y| x + y), 1),
    (("-", |x, y| x - y), 1),
    (("*", |x, y| x * y), 2),
    (("/", |x, y| x / y), 2),
    (("^", |x, y| if y == 2.0 { x * x } else { libm::pow(x, y) }), 3),
];

fn unless_nan(x: f64, y: f64, value: f64) -> f64 {
    if x.is_nan() || y.is_nan() { f64::NAN } else { value }
}

#[derive(Clone, Debug)]
struct Operators;

impl MakeOperators<f64> for Operators {
    fn make<'a>() -> Vec<Operator<'a, f64>> {
        let binary = |((name, apply), prio): (Binary, i64)| {
            Operator::make_bin(name, BinOp { apply, prio, is_commutative: false })
        };
        let unary = UNARY.into_iter().chain([("neg", (|x| -x) as fn(f64) -> f64)]);
        let binaries = INFIX.into_iter().chain(BINARY.map(|function| (function, 0))).map(binary);
        binaries.chain(unary.map(|(name, apply)| Operator::make_unary(name, apply))).collect()
    }
}

pub struct Formula {
    expression: FlatEx<f64, Operators>,
    /// For each variable that the expression uses, its index in a point.
    used: Vec<usize>,
}

impl Formula {
    pub fn new(text: &str, variables: &[&str]) -> Result<Self> {
        let length = text.len();
        ensure!(length <= MAX_LENGTH, "a formula may have {MAX_LENGTH} characters, got {length}");
        let plain = text.replace("**", "^").replace('−', "-").replace(['×', '·'], "*");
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
        Ok(Self { expression, used })
    }

    /// Evaluates the formula at a point. A variable beyond the point's length is NaN.
    pub fn at(&self, point: &[f64]) -> f64 {
        let (mut few, mut many) = ([0.0; 16], Vec::new());
        let values = few.get_mut(..self.used.len()).unwrap_or_else(|| {
            many.resize(self.used.len(), 0.0);
            &mut many
        });
        for (value, &i) in values.iter_mut().zip(&self.used) {
            *value = point.get(i).copied().unwrap_or(f64::NAN);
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

/// The parser's state within one pair of the user's brackets.
#[derive(Default)]
struct Level {
    /// The number of brackets that signs and powers have opened. They close at the next operator of
    /// lower priority.
    implied: usize,
    /// The function of two arguments that still awaits its comma.
    awaits: Option<&'static str>,
    has_comparison: bool,
}

/// Rewrites a formula with explicit brackets.
#[derive(Default)]
struct Bracketer {
    out: String,
    level: Level,
    outer: Vec<Level>,
}

impl Bracketer {
    fn run(mut self, text: &str, variables: &[&str]) -> Result<String> {
        let mut rest = text.trim();
        loop {
            rest = self.operand(rest, variables)?.trim_start();
            while let Some(after) = rest.strip_prefix(')') {
                if let Some(function) = self.level.awaits {
                    bail!("`{function}` takes two arguments");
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
            rest = self.operator(rest)?.trim_start();
        }
    }

    /// Reads any signs, function names and opening brackets, and then one number or name. Returns
    /// the rest of the text.
    fn operand<'a>(&mut self, mut rest: &'a str, variables: &[&str]) -> Result<&'a str> {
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
                let value = number.parse().ok().filter(|value: &f64| value.is_finite());
                self.out +=
                    &value.with_context(|| format!("`{number}` is no finite number"))?.to_string();
                return Ok(after);
            }
            let (name, after) = rest.split_at(rest.find(|c| !is_in_name(c)).unwrap_or(rest.len()));
            let awaits = BINARY.iter().map(|function| function.0).find(|&known| known == name);
            let is_function = awaits.is_some() || UNARY.iter().any(|function| function.0 == name);
            if let Some(inside) =
                after.trim_start().strip_prefix('(').filter(|_| is_function || name.is_empty())
            {
                self.out += &format!("{}((", if awaits.is_some() { "" } else { name });
                self.outer
                    .push(std::mem::replace(&mut self.level, Level { awaits, ..Level::default() }));
                rest = inside.trim_start();
                continue;
            }
            self.out += &match (variables.iter().position(|&known| known == name), name) {
                (Some(index), _) => format!("{{v{index}}}"),
                (_, "pi" | "π") => std::f64::consts::PI.to_string(),
                (_, "e") => std::f64::consts::E.to_string(),
                (_, "") if rest.is_empty() => bail!("it ends too soon"),
                (_, "") => bail!(
                    "a number, a name or `(` should come at `{}`",
                    crate::output::clipped(rest, 20)
                ),
                _ if is_function => bail!("`{name}` needs brackets, as in `{name}(x)`"),
                _ if after.trim_start().starts_with('(') => bail!("there is no function `{name}`"),
                _ => bail!("`{name}` has no range; give one as in `{name}=0..1`"),
            };
            return Ok(after);
        }
    }

    fn operator<'a>(&mut self, rest: &'a str) -> Result<&'a str> {
        if let Some(after) = rest.strip_prefix(',') {
            let function = self
                .level
                .awaits
                .take()
                .context("a comma is out of place; decimals take a point")?;
            self.close_implied();
            self.level.has_comparison = false;
            self.out += &format!(") {function} (");
            return Ok(after);
        }
        let found = INFIX.iter().find(|((symbol, _), _)| rest.starts_with(symbol));
        let ((symbol, _), priority) = found.with_context(|| {
            format!(
                "an operator such as `*` should come before `{}`",
                crate::output::clipped(rest, 20)
            )
        })?;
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

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn value(text: &str) -> Result<f64> {
        Ok(Formula::new(text, &["x", "y", "exp1"])?.at(&[3.0, 2.0, 7.0]))
    }

    #[test]
    fn formulas_are_read_as_on_paper() {
        #[rustfmt::skip]
        let cases = [
            ("-x^2", -9.0), ("1/2", 0.5), ("2^3^2", 512.0), ("2^-y*x", 0.75), ("(-x)^2", 9.0), ("x--y", 5.0),
            ("12/x/y", 2.0), ("12/x*y", 8.0), ("x-y+1-x", -1.0), ("x-1-1", 1.0), ("x/2/3*4", 2.0), ("-2^2", -4.0),
            ("-sqrt(x+1)^3", -8.0), ("x**2", 9.0), ("1e-1*2.5E1+.5", 3.0), ("min(x,y+5)^2", 9.0),
            ("max(-x^2,min(1,y))*2", 2.0), ("(x+y<6)*(y>=2)", 1.0), ("exp1+ln(e)", 8.0), ("cos(pi)", -1.0),
            ("log10(100)+atan2(0,1)", 2.0), ("abs(1-x*y)", 5.0), ("-(x-y*5)", 7.0), ("sqrt(4*y+1)*2", 6.0),
        ];
        for (text, exact) in cases {
            assert_eq!(value(text).unwrap(), exact, "{text}");
        }
        assert!(value("max(sqrt(-x),1)").unwrap().is_nan());
    }

    #[test]
    fn faults_are_named() {
        let nested = |depth| format!("{}x{}", "abs(".repeat(depth), ")".repeat(depth));
        assert_eq!(value(&nested(MAX_NESTING)).unwrap(), 3.0);
        assert_eq!(value(&["x"; 5_000].join("+")).unwrap(), 15_000.0);
        #[rustfmt::skip]
        let cases = [
            ("2x", "before `x`"), ("z", "`z` has no range"), ("f(x)", "no function `f`"), ("sin x", "brackets"),
            ("(x", "not closed"), ("x)", "closes nothing"), ("x+", "too soon"), ("min(x)", "two"), ("0,5", "comma"),
            ("1<x<2", "chain"), ("1e999", "`1e999`"), (&nested(201), "nest"), (&"-".repeat(9_999), "nest"),
        ];
        for (text, naming) in cases {
            let message = format!("{:#}", value(text).unwrap_err());
            assert!(message.contains(naming), "{message}");
        }
    }

    /// Random formulas with as few brackets as possible, each with its outermost priority and its
    /// value.
    fn terms() -> impl Strategy<Value = (String, i64, f64)> {
        let leaves = [("x", 3.0), ("y", 2.0), ("5", 5.0), ("0.5", 0.5)]
            .map(|(text, value)| (text.to_owned(), 9, value));
        prop::sample::select(leaves.to_vec()).prop_recursive(5, 30, 2, |inner| {
            (inner.clone(), inner, 4..12_usize).prop_map(|(left, right, pick)| {
                let within = |term: &(String, i64, f64), least| {
                    if term.1 < least { format!("({})", term.0) } else { term.0.clone() }
                };
                match (pick, INFIX.get(pick)) {
                    (8, Some(((_, power), _))) => (
                        format!("{}^{}", within(&left, 9), within(&right, 3)),
                        3,
                        power(left.2, right.2),
                    ),
                    (_, Some(&((symbol, apply), level))) => (
                        format!("{}{symbol}{}", within(&left, level), within(&right, level + 1)),
                        level,
                        apply(left.2, right.2),
                    ),
                    (9, _) => (format!("-{}", within(&left, 3)), 3, -left.2),
                    (10, _) => (format!("atan({})", left.0), 9, libm::atan(left.2)),
                    _ => {
                        (format!("atan2({},{})", left.0, right.0), 9, libm::atan2(left.2, right.2))
                    }
                }
            })
        })
    }

    proptest! {
        #![proptest_config(crate::read::tests::seeded(1_000))]

        #[test]
        fn random_trees_keep_their_value((text, _, exact) in terms()) {
            let found = value(&text).unwrap();
            prop_assert!(found == exact || (found.is_nan() && exact.is_nan()), "{text}: {found}, not {exact}");
        }

        #[test]
        fn any_text_is_read_or_refused_in_our_words(text in "(x|1|e|\\.|min|sin|[-+*/^(),<= é]){0,9}") {
            prop_assert!(value(&text).err().is_none_or(|error| error.to_string().starts_with("in the formula")));
        }
    }
}
