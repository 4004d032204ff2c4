//! The maps from unconstrained coordinates to parameters.
//!
//! They are those of [`mc_mcmc::Constraint`], written as expressions. So their bounds can depend on
//! other parameters, and the compiler can cancel a logarithm against their exponentials. Their
//! Jacobians keep their constants. Each is inverted by `mc-mcmc`.

use mc_mcmc::Unconstrained;

use crate::distribution::{Arrangement, Distribution, Kind, Values, require};
use crate::expression::wrong_size;
use crate::{Expr, Matrix, Mistake};

/// The set that a parameter lies in.
#[derive(Clone, Copy)]
pub(crate) enum Constraint {
    /// Each element lies between its bounds. An infinite bound is `None`.
    Interval { low: Option<Expr>, high: Option<Expr> },
    /// The elements increase, between two scalar bounds.
    Increasing { low: Option<Expr>, high: Option<Expr> },
    /// One or more simplexes of this size.
    Simplex { size: usize },
}

/// A parameter's values, and the logarithm of the Jacobian determinant as a scalar or in terms.
pub(super) struct Transformed {
    pub values: Expr,
    pub ln_jacobian: Expr,
}

impl Constraint {
    /// The constraint of `count` parameters with this prior. Returns `None` after a mistake.
    pub(super) fn of(prior: &Distribution, count: usize) -> Option<Self> {
        let support = prior.support();
        let refuse = |reason| {
            Expr::mistaken(Mistake::Unsupported(reason));
        };
        let finite = |bound: Expr| {
            let constants = bound.constants().unwrap_or_default();
            let is_infinite = !constants.is_empty() && constants.iter().all(|x| x.is_infinite());
            let checked = || {
                require("a bound", "finite, unless all are infinite", &constants, |_, x| {
                    x.is_finite()
                })
            };
            (!is_infinite).then(|| checked().unwrap_or(bound))
        };
        let (low, high) = (finite(support.low), finite(support.high));
        if prior.check_order(support.low, support.high).is_some() {
            return None;
        }
        match (support.kind, prior.arrangement) {
            (Kind::Integers, _) => refuse(
                "a parameter cannot be discrete; sum over its values with mixture or ln_sum_exp",
            ),
            (_, Arrangement::Simplex) if prior.has_family() || low.or(high).is_some() => {
                refuse("only a flat prior without bounds can be made a simplex; use dirichlet");
            }
            (_, Arrangement::Simplex) => return Some(Self::Simplex { size: count }),
            (Kind::Simplex(size), Arrangement::Independent) if count.is_multiple_of(size) => {
                return Some(Self::Simplex { size });
            }
            (Kind::Simplex(size), Arrangement::Independent) => {
                wrong_size(
                    "the number of parameters",
                    format_args!("a multiple of the dimension, {size}"),
                    count,
                );
            }
            (_, Arrangement::Independent) => return Some(Self::Interval { low, high }),
            _ if support.width() > 1 || support.low.len() + support.high.len() > 2 => {
                refuse("an ordered parameter needs a univariate prior with scalar bounds");
            }
            _ => return Some(Self::Increasing { low, high }),
        }
        None
    }

    /// The number of unconstrained coordinates of `count` parameters.
    pub(super) fn dimension(self, count: usize) -> usize {
        if let Self::Simplex { size } = self { count - count / size } else { count }
    }

    pub(super) fn apply(self, u: Expr) -> Transformed {
        match self {
            Self::Interval { low, high } => interval(u, low, high),
            Self::Increasing { low: Some(low), high: None } => {
                Transformed { values: shifted(low, u.exp().cumulative_sum()), ln_jacobian: u }
            }
            Self::Increasing { low, high } => {
                let steps = (u.len() > 1).then(|| u.slice(1..u.len()));
                let increasing = Expr::from_iter([u.at(0)].into_iter().chain(steps.map(Expr::exp)))
                    .cumulative_sum();
                // Below an upper bound alone, the map of `interval` decreases.
                let bounded = interval(
                    if low.is_none() && high.is_some() { -increasing } else { increasing },
                    low,
                    high,
                );
                Transformed {
                    ln_jacobian: bounded.ln_jacobian.sum() + steps.map_or(0.0.into(), Expr::sum),
                    ..bounded
                }
            }
            Self::Simplex { size } => {
                // The last logit makes the map to the centred log ratios an isometry, as in
                // `mc-mcmc`. The Jacobian is then √size times the product of the elements.
                let (rows, root) =
                    (Matrix::new(u, u.len() / (size - 1), size - 1), (size as f64).sqrt());
                let ln_simplex =
                    |row: Expr| Expr::from([row, row.sum() / -(root + 1.0)]).ln_softmax();
                let logarithms: Expr = (0..rows.nrows()).map(|i| ln_simplex(rows.row(i))).collect();
                Transformed {
                    values: logarithms.exp(),
                    ln_jacobian: logarithms.sum() + rows.nrows() as f64 * libm::log(root),
                }
            }
        }
    }

    /// Returns the unconstrained coordinates of some values, or why they have none.
    pub(crate) fn invert(self, x: &[f64], values: &Values<'_>) -> Result<Vec<f64>, mc_mcmc::Error> {
        use mc_mcmc::Constraint::{Bounded, Ordered, PositiveOrdered, Simplex};
        let position = |constraints: &[_], x: &[f64]| {
            Unconstrained::new(&|_: &[f64]| 0.0, constraints)?.position(x)
        };
        let intervals = |low: Option<Expr>, high: Option<Expr>| {
            let bound = |bound: Option<Expr>, i, infinite| {
                bound.map_or(infinite, |bound| values.element(bound, i))
            };
            let interval = |i| Bounded {
                low: bound(low, i, f64::NEG_INFINITY),
                high: bound(high, i, f64::INFINITY),
                count: 1,
            };
            position(&Vec::from_iter((0..x.len()).map(interval)), x)
        };
        match self {
            Self::Interval { low, high } => intervals(low, high),
            Self::Increasing { low: Some(low), high: None } => position(
                &[PositiveOrdered(x.len())],
                &Vec::from_iter(x.iter().map(|x| x - values.get(low))),
            ),
            Self::Increasing { low, high } => {
                let sign = if low.is_none() && high.is_some() { -1.0 } else { 1.0 };
                position(
                    &[Ordered(x.len())],
                    &Vec::from_iter(intervals(low, high)?.iter().map(|v| sign * v)),
                )
            }
            Self::Simplex { size } => position(&vec![Simplex(size); x.len() / size], x),
        }
    }
}

/// `low + x`. Leaving out a bound of 0 lets the graph see that the result is positive.
fn shifted(low: Expr, x: Expr) -> Expr {
    if low.as_number() == Some(0.0) { x } else { low + x }
}

fn interval(u: Expr, low: Option<Expr>, high: Option<Expr>) -> Transformed {
    match (low, high) {
        (None, None) => Transformed { values: u, ln_jacobian: 0.0.into() },
        (Some(low), None) => Transformed { values: shifted(low, u.exp()), ln_jacobian: u },
        (None, Some(high)) => Transformed { values: high - u.exp(), ln_jacobian: u },
        (Some(low), Some(high)) => {
            let width = high - low;
            let stretched =
                if width.as_number() == Some(1.0) { u.logistic() } else { width * u.logistic() };
            Transformed {
                values: shifted(low, stretched),
                ln_jacobian: width.ln() - u.ln_1p_exp() - (-u).ln_1p_exp(),
            }
        }
    }
}

/// Builds the Cholesky factor of a correlation matrix from its canonical partial correlations, row
/// by row. Each is given as the share of the way from -1 to 1. See section 2.4 of Lewandowski,
/// Kurowicka and Joe (2009), <https://doi.org/10.1016/j.jmva.2009.04.008>.
pub(super) fn correlation_factor(shares: Expr, size: usize) -> Matrix {
    let (correlations, remainders) = (2.0 * shares - 1.0, 2.0 * (shares * (1.0 - shares)).sqrt());
    let mut entries = Vec::new();
    for row in 0..size {
        // The length that the rest of the row has to have.
        let mut rest = Expr::from(1.0);
        for place in (0..row).map(|column| row * (row - 1) / 2 + column) {
            entries.push(rest * correlations.at(place));
            rest *= remainders.at(place);
        }
        entries.push(rest);
        entries.resize((row + 1) * size, 0.0.into());
    }
    Matrix::new(entries.into_iter().collect(), size, size)
}
