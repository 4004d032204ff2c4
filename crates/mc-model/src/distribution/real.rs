//! Distributions on all real numbers. Each has a location and a scale.

use std::f64::consts::{LN_2, PI, TAU};

use mc_dist::{Tails, Univariate};

use super::argument::{Domain, boxed};
use super::{Distribution, Family, Values};
use crate::Expr;
use crate::graph::{Binary, Block, TailFamily, Unary};

/// The normal distribution with this mean and standard deviation.
#[doc(alias = "gaussian")]
pub fn normal(mean: impl Into<Expr>, std_dev: impl Into<Expr>) -> Distribution {
    located(Standard::Normal, mean.into(), std_dev.into())
}

/// Student's t distribution.
pub fn student_t(
    degrees_of_freedom: impl Into<Expr>,
    location: impl Into<Expr>,
    scale: impl Into<Expr>,
) -> Distribution {
    let degrees = Domain::Positive.check("the degrees of freedom", degrees_of_freedom);
    located(Standard::StudentT(degrees), location.into(), scale.into())
}

/// The Cauchy distribution.
pub fn cauchy(location: impl Into<Expr>, scale: impl Into<Expr>) -> Distribution {
    located(Standard::Cauchy, location.into(), scale.into())
}

/// The Laplace distribution, with density `exp(-|x - location| / scale) / (2 scale)`.
#[doc(alias = "double_exponential")]
pub fn laplace(location: impl Into<Expr>, scale: impl Into<Expr>) -> Distribution {
    located(Standard::Laplace, location.into(), scale.into())
}

/// The logistic distribution, with CDF `1 / (1 + exp(-(x - location) / scale))`.
pub fn logistic(location: impl Into<Expr>, scale: impl Into<Expr>) -> Distribution {
    located(Standard::Logistic, location.into(), scale.into())
}

#[derive(Clone, Copy)]
pub(super) enum Standard {
    Normal,
    StudentT(Expr),
    Cauchy,
    Laplace,
    Logistic,
}

pub(super) struct Located {
    standard: Standard,
    pub location: Expr,
    pub scale: Expr,
}

fn located(standard: Standard, location: Expr, scale: Expr) -> Distribution {
    Located::new(standard, location, scale).into()
}

impl Located {
    pub fn new(standard: Standard, location: Expr, scale: Expr) -> Self {
        let (location, scale) = (
            Domain::Finite.check("the location", location),
            Domain::Positive.check("the scale", scale),
        );
        Self { standard, location, scale }
    }
}

impl Family for Located {
    fn ln_density(&self, x: Expr) -> Expr {
        let z = (x - self.location) / self.scale;
        let (kernel, constant) = match self.standard {
            Standard::Normal => (-0.5 * z.square(), Expr::from(0.5 * libm::log(TAU))),
            Standard::StudentT(degrees) => (
                -0.5 * (degrees + 1.0) * (z.square() / degrees).ln_1p(),
                0.5 * libm::log(TAU) - (0.5 * degrees).binary(Binary::LnRisingRatio, 0.5),
            ),
            Standard::Cauchy => (-z.square().ln_1p(), libm::log(PI).into()),
            Standard::Laplace => (-z.abs(), LN_2.into()),
            Standard::Logistic => (-z.abs() - 2.0 * (-z.abs()).ln_1p_exp(), 0.0.into()),
        };
        kernel - (self.scale.ln() + constant)
    }

    fn ln_tails(&self, x: Expr) -> Option<[Expr; 2]> {
        // At the location itself the tails do not depend on the scale, as for a half-normal prior.
        let distance = x - self.location;
        if distance.as_number() == Some(0.0) {
            return Some([Expr::from(-LN_2); 2]);
        }
        let z = distance / self.scale;
        let ln_cdf: fn(Expr) -> Expr = match self.standard {
            Standard::StudentT(degrees) => {
                return Some(by_incomplete_function(
                    TailFamily::StudentT,
                    [z, degrees, 1.0.into()],
                ));
            }
            Standard::Normal => |z| z.unary(Unary::LnNormalCdf),
            Standard::Cauchy => {
                |z| (-1.0 - z).select((-z).recip().atan() / PI, 0.5 + z.atan() / PI).ln()
            }
            Standard::Laplace => |z| z.select((-0.5 * (-z).exp()).ln_1p(), z - LN_2),
            Standard::Logistic => |z| -(-z).ln_1p_exp(),
        };
        Some([ln_cdf(z), ln_cdf(-z)])
    }

    fn given(&self, values: &Values<'_>) -> Option<Box<dyn Univariate>> {
        let (location, scale) = (values.get(self.location), values.get(self.scale));
        match self.standard {
            Standard::Normal => boxed(mc_dist::Normal::new(location, scale)),
            Standard::StudentT(degrees) => {
                boxed(mc_dist::StudentT::with_location_scale(values.get(degrees), location, scale))
            }
            Standard::Cauchy => boxed(mc_dist::Cauchy::new(location, scale)),
            Standard::Laplace => boxed(mc_dist::Laplace::new(location, scale)),
            Standard::Logistic => boxed(Ok(Logistic { location, scale })),
        }
    }
}

/// The logarithms of both tails, at a point and two shapes.
pub(super) fn by_incomplete_function(family: TailFamily, arguments: [Expr; 3]) -> [Expr; 2] {
    // Their sum has their common length, or records that they have none.
    let count = arguments.into_iter().sum::<Expr>().len();
    let varying = arguments.map(|argument| argument.constants().is_none());
    let inputs = Expr::from(arguments.map(|argument| argument.broadcast(count)));
    let tails = inputs.block(Block::Tails { family, count, varying });
    [tails.slice(0..count), tails.slice(count..2 * count)]
}

struct Logistic {
    location: f64,
    scale: f64,
}

impl Univariate for Logistic {
    fn tails(&self, x: f64) -> Tails {
        let z = (x - self.location) / self.scale;
        let far = Tails::from_ln_upper(-Unary::Softplus.apply(z.abs()).0);
        if z < 0.0 { far.reflect() } else { far }
    }

    fn solve_tails(&self, target: Tails) -> f64 {
        self.location + self.scale * (target.ln_lower() - target.ln_upper())
    }
}
