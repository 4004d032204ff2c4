//! What a distribution has to provide.

use mc_dist::prelude::*;
use mc_dist::{Stream, Uniform};

use crate::Expr;
use crate::graph::Evaluation;

/// A family of distributions, with its arguments. Implement it for a distribution of your own: it
/// then serves as a prior or a likelihood. Only the log density is required.
///
/// ```
/// use mc_model::{Family, Support, prelude::*};
///
/// struct Rayleigh {
///     scale: Expr,
/// }
///
/// impl Family for Rayleigh {
///     fn ln_density(&self, x: Expr) -> Expr {
///         x.ln() - 2.0 * self.scale.ln() - 0.5 * (x / self.scale).square()
///     }
///
///     fn support(&self) -> Support {
///         Support::positive()
///     }
/// }
///
/// Model::new(|m| {
///     let scale = m.parameter("scale", log_normal(0.0, 1.0));
///     m.observe("wind", &[2.1, 0.7, 1.4], Rayleigh { scale });
/// })?;
/// # Ok::<(), mc_model::Error>(())
/// ```
pub trait Family: Send + Sync + 'static {
    /// The logarithm of the density, or of the probability, of each value in `x`, with its
    /// constants. It is not their sum, as it is in Stan. It need be right only within the support.
    fn ln_density(&self, x: Expr) -> Expr;

    /// The possible values. The default is all real numbers.
    fn support(&self) -> Support {
        Support::real()
    }

    /// The logarithms of `P(X <= x)` and of `P(X > x)`. Truncation and censoring need them.
    fn ln_tails(&self, _x: Expr) -> Option<[Expr; 2]> {
        None
    }

    /// The distribution of one value, given those of the arguments. Predictive draws need this or
    /// [`draw`](Self::draw).
    fn given(&self, _values: &Values<'_>) -> Option<Box<dyn Univariate>> {
        None
    }

    /// Draws one value, which has several numbers if the distribution is multivariate. Returns
    /// `None` if it cannot. The default inverts the CDF of [`given`](Self::given).
    fn draw(&self, values: &Values<'_>, rng: &mut Stream, draw: &mut [f64]) -> Option<()> {
        *draw.first_mut()? = self.given(values)?.quantile(Uniform::STANDARD.sample(rng));
        Some(())
    }
}

/// The values that a distribution can have.
#[derive(Clone, Copy, Debug)]
pub struct Support {
    pub(crate) low: Expr,
    pub(crate) high: Expr,
    pub(crate) kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// Real numbers, the bounds included.
    Closed,
    /// Real numbers, without the bounds.
    Open,
    Integers,
    /// Points with this many real coordinates.
    Points(usize),
    /// Points with this many positive coordinates, whose sum is 1.
    Simplex(usize),
}

impl Support {
    /// All real numbers.
    pub fn real() -> Self {
        Self::between(f64::NEG_INFINITY, f64::INFINITY)
    }

    /// The real numbers above 0.
    pub fn positive() -> Self {
        Self { kind: Kind::Open, ..Self::between(0.0, f64::INFINITY) }
    }

    /// The real numbers from `low` to `high`, both included. Either may be infinite.
    pub fn between(low: impl Into<Expr>, high: impl Into<Expr>) -> Self {
        Self { low: low.into(), high: high.into(), kind: Kind::Closed }
    }

    /// The whole numbers from `low` to `high`, both included. Either may be infinite.
    pub fn integers(low: impl Into<Expr>, high: impl Into<Expr>) -> Self {
        Self { kind: Kind::Integers, ..Self::between(low, high) }
    }

    /// Points with this many real coordinates. The family then gets its points one after another,
    /// and returns one log density for each.
    pub fn points(dimension: usize) -> Self {
        Self { kind: Kind::Points(dimension.max(1)), ..Self::real() }
    }

    pub(crate) fn counts() -> Self {
        Self::integers(0.0, f64::INFINITY)
    }

    /// The numbers in one value.
    pub(crate) fn width(self) -> usize {
        if let Kind::Points(width) | Kind::Simplex(width) = self.kind { width } else { 1 }
    }
}

/// The values of a model's expressions in one draw, for one element of a variable.
pub struct Values<'a> {
    pub(crate) evaluation: &'a Evaluation<'a>,
    pub(crate) model: u32,
    /// The index of the element, or of the point of a multivariate distribution.
    pub(crate) index: usize,
}

impl Values<'_> {
    /// The value of a scalar, or this element's value of a vector. It is NaN unless the expression
    /// was made before the variable was declared.
    pub fn get(&self, expression: Expr) -> f64 {
        self.element(expression, self.index)
    }

    /// The value of an expression at an index. A shorter vector is repeated.
    pub(crate) fn element(&self, expression: Expr, index: usize) -> f64 {
        let of_node =
            || Some(self.evaluation.get(expression.node_in(self.model)?)[index % expression.len()]);
        expression.as_number().or_else(of_node).unwrap_or(f64::NAN)
    }

    /// Whether an expression depends on no parameter.
    pub(crate) fn is_constant(&self, expression: Expr) -> bool {
        expression.node_in(self.model).is_none_or(|id| self.evaluation.is_constant(id))
    }

    /// This point's values of an expression that has `width` of them for each point, or for all.
    pub fn row(&self, expression: Expr, width: usize) -> Vec<f64> {
        (0..width).map(|k| self.element(expression, self.index * width + k)).collect()
    }
}

impl std::fmt::Debug for Values<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Values").field("index", &self.index).finish_non_exhaustive()
    }
}
