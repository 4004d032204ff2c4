//! Distributions, as priors and as likelihoods.

mod argument;
mod bounded;
mod categories;
mod censored;
mod counts;
mod family;
mod mixture;
mod multivariate;
mod positive;
mod real;
mod support;
mod truncation;

use std::sync::Arc;

use crate::{Expr, Mistake};
pub(crate) use argument::require;
pub use bounded::{beta, uniform};
pub use categories::{categorical, categorical_logit, ordered_logistic};
pub use counts::{
    bernoulli, bernoulli_logit, binomial, binomial_logit, negative_binomial, poisson, poisson_log,
};
pub(crate) use family::Kind;
pub use family::{Family, Support, Values};
pub use mixture::{exactly, mixture};
pub use multivariate::{Lkj, dirichlet, lkj, multivariate_normal, multivariate_normal_cholesky};
pub use positive::{exponential, gamma, inverse_gamma, log_normal, weibull};
pub use real::{cauchy, laplace, logistic, normal, student_t};
pub(crate) use truncation::MAX_ATTEMPTS;

/// A distribution whose arguments are expressions: a [`Family`], perhaps truncated or censored.
///
/// The functions of the [prelude](crate::prelude) make them. An argument may be a vector, with a
/// value for each element of the variable.
#[derive(Clone)]
#[must_use]
pub struct Distribution {
    /// `None` if the density is flat.
    family: Option<Arc<dyn Family>>,
    /// The bounds of a truncation.
    low: Option<Expr>,
    high: Option<Expr>,
    pub(crate) arrangement: Arrangement,
}

/// What ties the elements of a vector together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Arrangement {
    Independent,
    Increasing,
    Simplex,
}

impl<F: Family> From<F> for Distribution {
    fn from(family: F) -> Self {
        Self { family: Some(Arc::new(family)), ..flat() }
    }
}

/// The density 1, on all real numbers or on the range that it is given. It is not normalised.
#[doc(alias = "improper")]
pub fn flat() -> Distribution {
    Distribution { family: None, low: None, high: None, arrangement: Arrangement::Independent }
}

impl Distribution {
    /// Truncates the distribution to values from `low` on, and normalises it again. As a prior,
    /// this bounds the parameter. The bound may depend on other parameters.
    #[doc(alias("lower", "truncate", "half"))]
    pub fn above(self, low: impl Into<Expr>) -> Self {
        let low = low.into();
        let changes_nothing = low
            .as_number()
            .zip(self.family_support().low.as_number())
            .is_some_and(|(new, own)| new <= own);
        if changes_nothing {
            self
        } else {
            Self { low: Some(self.low.map_or(low, |old| old.max(low))), ..self }
        }
    }

    /// Truncates the distribution to values up to `high`, as [`above`](Self::above) does.
    #[doc(alias = "upper")]
    pub fn below(self, high: impl Into<Expr>) -> Self {
        let high = high.into();
        let changes_nothing = high
            .as_number()
            .zip(self.family_support().high.as_number())
            .is_some_and(|(new, own)| new >= own);
        if changes_nothing {
            self
        } else {
            Self { high: Some(self.high.map_or(high, |old| old.min(high))), ..self }
        }
    }

    /// Truncates the distribution on both sides.
    pub fn between(self, low: impl Into<Expr>, high: impl Into<Expr>) -> Self {
        self.above(low).below(high)
    }

    /// Makes a vector of parameters increase. The prior is multiplied by `n!`, which normalises it
    /// if all `n` elements have the same arguments. If they do not, its constant is wrong, and the
    /// posterior is right as long as those arguments are data.
    #[doc(alias("positive_ordered", "sorted"))]
    pub fn ordered(self) -> Self {
        self.arranged(Arrangement::Increasing)
    }

    /// Makes a [`flat`] vector of parameters positive with sum 1. For another prior, use
    /// [`dirichlet`].
    pub fn simplex(self) -> Self {
        self.arranged(Arrangement::Simplex)
    }

    fn arranged(self, arrangement: Arrangement) -> Self {
        if ![Arrangement::Independent, arrangement].contains(&self.arrangement) {
            Expr::mistaken(Mistake::Unsupported(
                "a simplex cannot be ordered; divide a positive ordered vector by its sum",
            ));
        }
        Self { arrangement, ..self }
    }

    /// The logarithm of the density, or of the probability, of each value. It is `-inf` outside the
    /// support. A multivariate distribution takes its points one after another, gives one result
    /// for each, and does not check that they are on a simplex.
    #[doc(alias("lpdf", "lpmf", "logp", "log_prob"))]
    pub fn ln_density(&self, x: impl Into<Expr>) -> Expr {
        let x = x.into();
        let (own, truncated) = (self.family_support(), self.support());
        let ln_density = |x| truncated.or_impossible(x, |x| self.ln_density_within(x));
        if own.kind == truncated.kind { ln_density(x) } else { own.or_impossible(x, ln_density) }
    }

    /// The logarithm of `P(X <= x)`.
    #[doc(alias("lcdf", "logcdf"))]
    pub fn ln_cdf(&self, x: impl Into<Expr>) -> Expr {
        self.ln_tails(x.into()).map_or_else(truncation::no_tails, |tails| tails[0])
    }

    /// The logarithm of `P(X > x)`.
    #[doc(alias("lccdf", "logsf"))]
    pub fn ln_sf(&self, x: impl Into<Expr>) -> Expr {
        self.ln_tails(x.into()).map_or_else(truncation::no_tails, |tails| tails[1])
    }

    /// The log density of values that are known to be within the support.
    pub(crate) fn ln_density_within(&self, x: Expr) -> Expr {
        let Some(family) = &self.family else { return Expr::from(0.0).broadcast(x.len()) };
        let density = family.ln_density(x);
        if density.len() < x.len() / family.support().width() && !density.is_invalid() {
            let reason = "a family must return the log density of each value, not their sum; for points, use Support::points";
            return Expr::mistaken(Mistake::Unsupported(reason));
        }
        match self.low.or(self.high) {
            Some(_) => {
                density - self.ln_mass(self.low, self.high).unwrap_or_else(truncation::no_tails)
            }
            None => density,
        }
    }

    fn family_support(&self) -> Support {
        self.family.as_ref().map_or_else(Support::real, |family| family.support())
    }

    pub(crate) fn support(&self) -> Support {
        let own = self.family_support();
        let tighter = |own: Expr, bound: Option<Expr>, choose: fn(Expr, Expr) -> Expr| match (
            own.as_number(),
            bound,
        ) {
            (Some(f64::INFINITY | f64::NEG_INFINITY), Some(bound)) => bound,
            (_, bound) => bound.map_or(own, |bound| choose(own, bound)),
        };
        // A truncation includes its bounds, even if the family does not include its own.
        let is_closed = own.kind == Kind::Open && self.low.or(self.high).is_some();
        Support {
            low: tighter(own.low, self.low, Expr::max),
            high: tighter(own.high, self.high, Expr::min),
            kind: if is_closed { Kind::Closed } else { own.kind },
        }
    }

    pub(crate) fn has_family(&self) -> bool {
        self.family.is_some()
    }

    /// Whether its integral is finite.
    pub(crate) fn is_proper(&self) -> bool {
        self.family.is_some()
            || self.low.and(self.high).is_some()
            || self.arrangement == Arrangement::Simplex
    }
}

debug_by_name!(Distribution { low, high, arrangement });
