//! The regularised incomplete beta function.
//!
//! Its argument is a [`Tails`], so that `x`, `y = 1 - x` and their logarithms are all accurate.
//!
//! The power series, the continued fraction and the variable `lambda = a - (a + b) x` are from
//! DiDonato and Morris (1992), "Algorithm 708: significant digit computation of the incomplete beta
//! function ratios", <https://doi.org/10.1145/131766.131776>. Their other expansions are not used,
//! and the limits between the methods are our own.

use mc_rng::special::{deviance, ln_gamma_1p, normal_tails, stirling_remainder};

use super::{Constant, HALF_LN_TAU, remembered};
use crate::Tails;

/// From here on Stirling's series is good to the last digit.
const STIRLING_FROM: f64 = 10.0;
/// When both shapes are this large, an asymptotic expansion is used near the mean. Its error there
/// is of the order of 1e-12.
const LARGE_SHAPE: f64 = 1e8;
/// The limit on terms is many times what the slowest case needs, which is shapes just under
/// `LARGE_SHAPE`, at the mean.
const MAX_TERMS: u32 = 100_000;

/// `P(X <= x)` and `P(X > x)` for a beta variable with these shapes.
pub(crate) fn incomplete_beta(a: f64, b: f64, point: Tails) -> Tails {
    let (x, y) = (point.lower(), point.upper());
    let lambda = a * y - b * x;
    if x.is_nan()
        || (x == 0.0 && point.ln_lower().is_infinite())
        || (y == 0.0 && point.ln_upper().is_infinite())
    {
        point
    } else if a < 1.0 && x <= 0.5 && b * x < 2.0 {
        small_shape(a, b, point)
    } else if b < 1.0 && y <= 0.5 && a * y < 2.0 {
        small_shape(b, a, point.reflect()).reflect()
    } else if a.min(b) > LARGE_SHAPE && lambda.abs() < 2.0 * (a * b / (a + b)).sqrt() {
        near_normal(a, b, point, lambda)
    } else if lambda >= 0.0 {
        lower_fraction(a, b, point, lambda)
    } else {
        lower_fraction(b, a, point.reflect(), -lambda).reflect()
    }
}

/// `ln(xᵃ yᵇ / B(a, b))`. For large shapes it uses the saddle-point form of Loader (2000), "Fast
/// and accurate computation of binomial probabilities".
pub(crate) fn ln_beta_kernel(a: f64, b: f64, point: Tails) -> f64 {
    let (x, y) = (point.lower(), point.upper());
    if a.min(b) < STIRLING_FROM || x.min(y) < f64::MIN_POSITIVE {
        let (small, large) = (a.min(b), a.max(b));
        let [ln_beta, _] = remembered(Constant::LnBeta, [small, large], || {
            [ln_gamma_1p(small) - libm::log(small) - ln_rising(large, small), 0.0]
        });
        return a * point.ln_lower() + b * point.ln_upper() - ln_beta;
    }
    let remainders = stirling_remainder(a + b) - stirling_remainder(a) - stirling_remainder(b);
    0.5 * libm::log(a * b / (a + b)) - HALF_LN_TAU + remainders
        - deviances(a, b, point, a * y - b * x)
}

fn deviances(a: f64, b: f64, point: Tails, lambda: f64) -> f64 {
    deviance(a, (a + b) * point.lower(), lambda) + deviance(b, (a + b) * point.upper(), -lambda)
}

/// `ln Γ(start + length) - ln Γ(start)`. Every term is of the order of the length, however small
/// that is.
pub(crate) fn ln_rising(mut start: f64, length: f64) -> f64 {
    let mut sum = 0.0;
    while start < STIRLING_FROM {
        sum -= libm::log1p(length / start);
        start += 1.0;
    }
    // Stirling's remainder falls by the sum of c (sⁿ - eⁿ) over odd n, for the reciprocals s and e
    // of the ends.
    const SERIES: [f64; 6] =
        [1.0 / 12.0, -1.0 / 360.0, 1.0 / 1260.0, -1.0 / 1680.0, 1.0 / 1188.0, -691.0 / 360_360.0];
    let (s, e) = (start.recip(), (start + length).recip());
    let first = length * s * e;
    let (mut difference, mut power) = (first, e);
    for coefficient in SERIES {
        sum -= coefficient * difference;
        difference = difference * s * s + power * first * (s + e);
        power *= e * e;
    }
    let share = length / start;
    let growth =
        if share < 1e-17 { length * (1.0 - 0.5 * s) } else { (start - 0.5) * libm::log1p(share) };
    sum + length * libm::log(start + length) + (growth - length)
}

/// The lower tail for `a < 1`, by the power series. Each part of its logarithm is of the order of
/// `a`, so the upper tail stays accurate when the lower is nearly 1.
fn small_shape(a: f64, b: f64, point: Tails) -> Tails {
    let (x, mut term, mut sum) = (point.lower(), 1.0, 0.0);
    for n in (1..80).map(f64::from) {
        term *= (n - b) * x / n;
        sum += term / (a + n);
        if term.abs() < 1e-18 {
            break;
        }
    }
    Tails::from_ln_lower(
        a * point.ln_lower() + ln_rising(b, a) - ln_gamma_1p(a) + libm::log1p(a * sum),
    )
}

/// The lower tail, by the continued fraction BFRAC of DiDonato and Morris (1992). It is written in
/// terms of `lambda`, and so loses nothing when `x` is nearly 1. It is evaluated by the method of
/// Lentz (1976), *Applied Optics* 15, <https://doi.org/10.1364/AO.15.000668>.
fn lower_fraction(a: f64, b: f64, point: Tails, lambda: f64) -> Tails {
    let (x, y) = (point.lower(), point.upper());
    let mut value = a / (a + 1.0) * (lambda + 1.0);
    let (mut lentz_c, mut lentz_d) = (value, 0.0);
    for m in (1..MAX_TERMS).map(f64::from) {
        let below = a + (2.0 * m - 1.0);
        let shared = m * (b - m) * x / below;
        let numerator = shared * ((a + (m - 1.0)) / below) * (a + b + (m - 1.0)) * x;
        let denominator = m + shared + (a + m) / (below + 2.0) * (lambda + 1.0 + m * (1.0 + y));
        lentz_d = (denominator + numerator * lentz_d).recip();
        lentz_c = denominator + numerator / lentz_c;
        value *= lentz_c * lentz_d;
        if (lentz_c * lentz_d - 1.0).abs() <= f64::EPSILON {
            break;
        }
    }
    Tails::from_ln_lower(ln_beta_kernel(a, b, point) - libm::log(value))
}

/// The first term of the expansion about the normal distribution in Temme (1982), "The uniform
/// asymptotic expansion of a class of integrals related to cumulative distribution functions",
/// <https://doi.org/10.1137/0513017>. The next term is of the order of `shape^-1.5`.
fn near_normal(a: f64, b: f64, point: Tails, lambda: f64) -> Tails {
    let spread = (a * b / (a + b)).sqrt();
    let (u, z) =
        (-lambda / spread, (2.0 * deviances(a, b, point, lambda)).sqrt().copysign(-lambda));
    let correction =
        if u.abs() < 1e-4 { (a - b) / (a + b) / (3.0 * spread) } else { u.recip() - z.recip() };
    Tails::from_upper(normal_tails(z).upper() + correction * libm::exp(-0.5 * z * z - HALF_LN_TAU))
}
