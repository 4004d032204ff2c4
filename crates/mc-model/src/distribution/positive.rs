//! Distributions of positive numbers.

use mc_dist::{Tails, Univariate};

use super::argument::{Domain, boxed};
use super::real::{Located, Standard, by_incomplete_function};
use super::{Distribution, Family, Support, Values};
use crate::Expr;
use crate::graph::{TailFamily, Unary};

/// The distribution whose logarithm is normal, with this mean and standard deviation.
#[doc(alias = "lognormal")]
pub fn log_normal(log_mean: impl Into<Expr>, log_std_dev: impl Into<Expr>) -> Distribution {
    LogNormal(Located::new(Standard::Normal, log_mean.into(), log_std_dev.into())).into()
}

struct LogNormal(Located);

impl Family for LogNormal {
    fn ln_density(&self, x: Expr) -> Expr {
        self.0.ln_density(x.ln()) - x.ln()
    }

    fn support(&self) -> Support {
        Support::positive()
    }

    fn ln_tails(&self, x: Expr) -> Option<[Expr; 2]> {
        self.0.ln_tails(x.ln())
    }

    fn given(&self, values: &Values<'_>) -> Option<Box<dyn Univariate>> {
        boxed(mc_dist::LogNormal::new(values.get(self.0.location), values.get(self.0.scale)))
    }
}

/// The exponential distribution with this rate, and so the mean `1 / rate`.
pub fn exponential(rate: impl Into<Expr>) -> Distribution {
    Exponential { rate: Domain::Positive.check("the rate", rate) }.into()
}

struct Exponential {
    rate: Expr,
}

/// The logarithms of both tails, from the cumulative hazard.
fn by_hazard(hazard: Expr) -> Option<[Expr; 2]> {
    Some([(-hazard).unary(Unary::Ln1mExp), -hazard])
}

impl Family for Exponential {
    fn ln_density(&self, x: Expr) -> Expr {
        self.rate.ln() - self.rate * x
    }

    fn support(&self) -> Support {
        Support::between(0.0, f64::INFINITY)
    }

    fn ln_tails(&self, x: Expr) -> Option<[Expr; 2]> {
        by_hazard(self.rate * x)
    }

    fn given(&self, values: &Values<'_>) -> Option<Box<dyn Univariate>> {
        boxed(mc_dist::Exponential::with_rate(values.get(self.rate)))
    }
}

/// The gamma distribution with this shape and **rate**, as in Stan and PyMC. Its mean is
/// `shape / rate`.
pub fn gamma(shape: impl Into<Expr>, rate: impl Into<Expr>) -> Distribution {
    Gamma {
        shape: Domain::Positive.check("the shape", shape),
        rate: Domain::Positive.check("the rate", rate),
    }
    .into()
}

struct Gamma {
    shape: Expr,
    rate: Expr,
}

impl Family for Gamma {
    fn ln_density(&self, x: Expr) -> Expr {
        (self.shape - 1.0) * x.ln() - self.rate * x
            + (self.shape * self.rate.ln() - self.shape.ln_gamma())
    }

    fn support(&self) -> Support {
        Support::positive()
    }

    fn ln_tails(&self, x: Expr) -> Option<[Expr; 2]> {
        Some(by_incomplete_function(TailFamily::Gamma, [self.rate * x, self.shape, 1.0.into()]))
    }

    fn given(&self, values: &Values<'_>) -> Option<Box<dyn Univariate>> {
        boxed(mc_dist::Gamma::with_rate(values.get(self.shape), values.get(self.rate)))
    }
}

/// The distribution of `scale / X`, where `X` is gamma with this shape and rate 1.
#[doc(alias = "inv_gamma")]
pub fn inverse_gamma(shape: impl Into<Expr>, scale: impl Into<Expr>) -> Distribution {
    let (shape, rate) =
        (Domain::Positive.check("the shape", shape), Domain::Positive.check("the scale", scale));
    InverseGamma(Gamma { shape, rate }).into()
}

/// The distribution of the reciprocal of a gamma variable.
struct InverseGamma<G>(G);

impl Family for InverseGamma<Gamma> {
    fn ln_density(&self, x: Expr) -> Expr {
        let Gamma { shape, rate: scale } = self.0;
        (shape * scale.ln() - shape.ln_gamma()) - (shape + 1.0) * x.ln() - scale * x.recip()
    }

    fn support(&self) -> Support {
        Support::positive()
    }

    fn ln_tails(&self, x: Expr) -> Option<[Expr; 2]> {
        self.0.ln_tails(x.recip()).map(|[lower, upper]| [upper, lower])
    }

    fn given(&self, values: &Values<'_>) -> Option<Box<dyn Univariate>> {
        Some(Box::new(InverseGamma(self.0.given(values)?)))
    }
}

impl Univariate for InverseGamma<Box<dyn Univariate>> {
    fn tails(&self, x: f64) -> Tails {
        self.0.tails(if x > 0.0 { x.recip() } else { f64::INFINITY }).reflect()
    }

    fn solve_tails(&self, target: Tails) -> f64 {
        self.0.quantile_at(target.reflect()).recip()
    }
}

/// The Weibull distribution, with survival function `exp(-(x / scale)^shape)`.
pub fn weibull(shape: impl Into<Expr>, scale: impl Into<Expr>) -> Distribution {
    Weibull {
        shape: Domain::Positive.check("the shape", shape),
        scale: Domain::Positive.check("the scale", scale),
    }
    .into()
}

struct Weibull {
    shape: Expr,
    scale: Expr,
}

impl Weibull {
    fn ln_cumulative_hazard(&self, x: Expr) -> Expr {
        self.shape * (x.ln() - self.scale.ln())
    }
}

impl Family for Weibull {
    fn ln_density(&self, x: Expr) -> Expr {
        self.ln_cumulative_hazard(x) - self.ln_cumulative_hazard(x).exp() - x.ln() + self.shape.ln()
    }

    fn support(&self) -> Support {
        Support::positive()
    }

    fn ln_tails(&self, x: Expr) -> Option<[Expr; 2]> {
        by_hazard(self.ln_cumulative_hazard(x).exp())
    }

    fn given(&self, values: &Values<'_>) -> Option<Box<dyn Univariate>> {
        boxed(mc_dist::Weibull::with_scale(values.get(self.shape), values.get(self.scale)))
    }
}
