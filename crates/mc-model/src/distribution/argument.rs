//! Checking the arguments of distributions, and the values that they are given.

use mc_dist::Univariate;

use crate::graph::{Range, Unary};
use crate::{Expr, Mistake};

/// What an argument must be.
#[derive(Clone, Copy)]
pub(super) enum Domain {
    Finite,
    Positive,
    NonNegative,
    Probability,
    Count,
}

impl Domain {
    /// A constant that breaks the rule is a mistake. An expression that may break it becomes NaN
    /// where it does, so that the sampler rejects the point and reports it.
    pub fn check(self, what: &str, argument: impl Into<Expr>) -> Expr {
        let argument = argument.into();
        let (rule, holds): (_, fn(f64) -> bool) = match self {
            Self::Finite => ("finite", f64::is_finite),
            Self::Positive => ("finite and positive", |x| x > 0.0 && x.is_finite()),
            Self::NonNegative => ("finite and at least 0", |x| x >= 0.0 && x.is_finite()),
            Self::Probability => ("from 0 to 1", |x| (0.0..=1.0).contains(&x)),
            Self::Count => ("a whole number from 0 on", |x| x >= 0.0 && x.fract() == 0.0),
        };
        match (argument.constants(), self) {
            (Some(values), _) => require(what, rule, &values, |_, x| holds(x)).unwrap_or(argument),
            (None, Self::Finite) => argument,
            (None, Self::Count) => {
                Expr::mistaken(Mistake::Unsupported("a count cannot depend on a parameter"))
            }
            (None, Self::Probability) if argument.range() < Range::Probability => {
                argument.unary(Unary::CheckProbability)
            }
            (None, _) if argument.range() < Range::NonNegative => {
                argument.unary(Unary::CheckNonNegative)
            }
            (None, _) => argument,
        }
    }
}

/// Records a mistake for the first value that breaks the rule, and then returns an invalid
/// expression.
pub(crate) fn require(
    what: &str,
    rule: &str,
    values: &[f64],
    holds: impl Fn(usize, f64) -> bool,
) -> Option<Expr> {
    let (index, &value) = values.iter().enumerate().find(|&(index, &x)| !holds(index, x))?;
    let index = (values.len() > 1).then_some(index);
    Some(Expr::mistaken(Mistake::Value { what: what.into(), index, rule: rule.into(), value }))
}

/// `weight * ln(x)`, which is 0 where a constant weight is 0, even if `x` is too.
pub(super) fn times_ln(weight: Expr, x: Expr) -> Expr {
    times_ln_by(weight, x, Expr::ln)
}

/// `weight * ln(1 - p)`, likewise.
pub(super) fn times_ln_complement(weight: Expr, p: Expr) -> Expr {
    times_ln_by(weight, -p, Expr::ln_1p)
}

fn times_ln_by(weight: Expr, x: Expr, logarithm: fn(Expr) -> Expr) -> Expr {
    let zeros =
        weight.constants().unwrap_or_default().into_iter().map(|weight| f64::from(weight == 0.0));
    let zeros: Vec<f64> = zeros.collect();
    // A scalar that depends on parameters is 0 only where the other terms make the density 0
    // anyway. Its one logarithm then serves the whole vector.
    let is_shared = x.len() < weight.len() && x.constants().is_none() && zeros.contains(&0.0);
    if !zeros.contains(&1.0) || is_shared {
        weight * logarithm(x)
    } else {
        weight * logarithm(x + Expr::of_values(zeros))
    }
}

pub(super) fn boxed(
    built: Result<impl Univariate + 'static, mc_dist::Error>,
) -> Option<Box<dyn Univariate>> {
    Some(Box::new(built.ok()?))
}
