//! The functions and the operators of formulas.

use exmex::{BinOp, MakeOperators, Operator};

/// A NaN that no calculation gives, for the branch of an `if` that is not taken.
const NOT_CHOSEN: u64 = 0x7ff8_0000_0000_0001;

type Unary = (&'static str, fn(f64) -> f64);
type Binary = (&'static str, fn(f64, f64) -> f64);

/// The functions of one argument. They come from `libm`, which gives the same bits on every
/// platform.
pub const UNARY: [Unary; 26] = [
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
/// `if(c, a, b)` is written as `c when a otherwise b`, and `log(x, b)` as `x base b`.
const BINARY: [Binary; 8] = [
    ("min", |x, y| unless_nan(x, y, x.min(y))),
    ("max", |x, y| unless_nan(x, y, x.max(y))),
    ("atan2", libm::atan2),
    ("pow", libm::pow),
    ("hypot", libm::hypot),
    ("base", |x, base| libm::log2(x) / libm::log2(base)),
    ("when", |condition, x| {
        if condition == 0.0 { f64::from_bits(NOT_CHOSEN) } else { unless_nan(condition, x, x) }
    }),
    ("otherwise", |x, y| if x.to_bits() == NOT_CHOSEN { y } else { x }),
];
/// The infix operators with their priorities. `<=` must come before `<`, as the first match is
/// taken.
pub const INFIX: [(Binary, i64); 11] = [
    (("<=", |x, y| unless_nan(x, y, f64::from(x <= y))), 0),
    ((">=", |x, y| unless_nan(x, y, f64::from(x >= y))), 0),
    (("<", |x, y| unless_nan(x, y, f64::from(x < y))), 0),
    ((">", |x, y| unless_nan(x, y, f64::from(x > y))), 0),
    (("+", |x, y| x + y), 1),
    (("-", |x, y| x - y), 1),
    (("*", |x, y| x * y), 2),
    (("/", |x, y| x / y), 2),
    (("^", |x, y| if y == 2.0 { x * x } else { libm::pow(x, y) }), 3),
    (("==", |x, y| unless_nan(x, y, f64::from(x == y))), 0),
    (("!=", |x, y| unless_nan(x, y, f64::from(x != y))), 0),
];

fn unless_nan(x: f64, y: f64, value: f64) -> f64 {
    if x.is_nan() || y.is_nan() { f64::NAN } else { value }
}

#[derive(Clone, Debug)]
pub struct Operators;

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

/// A function as it is called, with its arguments in brackets.
#[derive(Clone, Copy)]
pub struct Function {
    pub name: &'static str,
    /// The least and the most arguments.
    pub arguments: [usize; 2],
}

impl Function {
    /// Takes a name in any case, or one that Python, R or a spreadsheet has for the function.
    pub fn named(name: &str) -> Option<Self> {
        let lower = name.to_lowercase();
        let name = match &*lower {
            "power" => "pow",
            "ifelse" | "where" => "if",
            "minimum" | "pmin" | "fmin" => "min",
            "maximum" | "pmax" | "fmax" => "max",
            "fabs" => "abs",
            "ceiling" => "ceil",
            "sgn" => "sign",
            arc if arc.starts_with("arc") => &format!("a{}", &arc[3..]),
            other => other,
        };
        let several = [
            ("log", [1, 2]),
            ("min", [2, usize::MAX]),
            ("max", [2, usize::MAX]),
            ("atan2", [2, 2]),
            ("pow", [2, 2]),
            ("hypot", [2, 2]),
            ("if", [3, 3]),
        ];
        let mut all = several.into_iter().chain(UNARY.map(|(name, _)| (name, [1, 1])));
        all.find(|(known, _)| *known == name).map(|(name, arguments)| Self { name, arguments })
    }

    /// The operator that stands for the comma after this many arguments.
    pub fn operator_after(self, arguments: usize) -> &'static str {
        match (self.name, arguments) {
            ("log", _) => "base",
            ("if", 1) => "when",
            ("if", _) => "otherwise",
            (name, _) => name,
        }
    }

    pub fn usage(self) -> String {
        let count = match self.arguments {
            [1, 1] => "one argument",
            [1, _] => "one argument, or a second for its base",
            [2, 2] => "two arguments",
            [2, _] => "two arguments or more",
            _ => "three arguments: a condition, and the values if it holds and if not",
        };
        format!("`{}` takes {count}", self.name)
    }
}
