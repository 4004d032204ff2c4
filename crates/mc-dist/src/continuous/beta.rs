//! The beta distribution.

use std::ops::RangeInclusive;

use rand::Rng;

use super::{StandardGamma, ln_pdf_at_edge, ln_pdf_outside};
use crate::bulk::{Derived, fill_zipped};
use crate::continuous::normal::standard_quantile;
use crate::numerics::solve_positive;
use crate::parameter::shape;
use crate::prelude::*;
use crate::special::{incomplete_beta, ln_beta_kernel};
use crate::tabulated::{Parameters, Tabulated, slices_from_tables};
use crate::vector::exp_lane;
use crate::vector::lanes::{Fused, finite_or, map_lanes};
use crate::vector::logarithm::ln_ratio_or_nan;
use crate::{Description, Error, Exponential, Tails, describe};

/// The beta distribution, with density `x^(a - 1) (1 - x)^(b - 1) / B(a, b)` on `[0, 1]`.
///
/// It is sampled as `X / (X + Y)` for two gamma variables: see Devroye (1986), *Non-Uniform Random
/// Variate Generation*, <https://doi.org/10.1007/978-1-4613-8643-8>. With a shape well below 1,
/// some draws round to 0 or 1.
///
/// ```
/// # use mc_dist::{Beta, prelude::*};
/// let rate = Beta::new(5.0, 1.0)?;
/// assert!((rate.cdf(0.5) - 1.0 / 32.0).abs() < 1e-15);
/// # Ok::<(), mc_dist::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Beta {
    a: f64,
    b: f64,
    gammas: [StandardGamma; 2],
}

impl Beta {
    /// # Errors
    ///
    /// If `a` or `b` is not from 1e-300 to 1e100.
    #[inline]
    pub fn new(a: f64, b: f64) -> Result<Self, Error> {
        let (a, b) = (shape("a", a)?, shape("b", b)?);
        Ok(Self { a, b, gammas: [StandardGamma::at_least_one(a), StandardGamma::at_least_one(b)] })
    }

    /// The quantile `x` together with `1 - x`, so that both keep their digits.
    pub(crate) fn quantile_tails(&self, target: Tails) -> Tails {
        let below_half = |a: f64, b: f64, target: Tails| {
            let guess = a / (a + b)
                * libm::exp(standard_quantile(target) * (b / (a + 1.0) / (a + b)).sqrt());
            Tails::from_lower(solve_positive(target, guess.min(0.499), 0.5, |x| {
                tails_and_ln_slope(a, b, x)
            }))
        };
        let half = self.tails(0.5);
        let reached = if target.lower() <= 0.5 {
            half.ln_lower() >= target.ln_lower()
        } else {
            half.ln_upper() <= target.ln_upper()
        };
        if reached {
            below_half(self.a, self.b, target)
        } else {
            below_half(self.b, self.a, target.reflect()).reflect()
        }
    }
}

impl Distribution<f64> for Beta {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        let (x, y) = (self.gammas[0].sample(rng), self.gammas[1].sample(rng));
        if self.a.min(self.b) >= 1.0 {
            return x / (x + y);
        }
        let mut ln_reduction =
            |shape: f64| if shape < 1.0 { -Exponential::STANDARD.sample(rng) / shape } else { 0.0 };
        from_odds(y / x, -ln_reduction(self.a) + ln_reduction(self.b))
    }
}

impl Bulk<f64> for Beta {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, draws: &mut [f64]) {
        let [first, second] = &self.gammas;
        if self.a.min(self.b) >= 1.0 {
            return fill_zipped(
                first,
                second,
                rng,
                draws,
                #[inline(always)]
                |x, y| x / (x + y),
            );
        }
        let [p, q] = [self.a, self.b].map(|shape| if shape < 1.0 { shape.recip() } else { 0.0 });
        let odds = Derived(
            first,
            second,
            #[inline(always)]
            |x: f64, y: f64| y / x,
        );
        let power = Derived(
            &Exponential::STANDARD,
            &Exponential::STANDARD,
            #[inline(always)]
            move |e: f64, f: f64| p * e - q * f,
        );
        fill_zipped(&odds, &power, rng, draws, from_odds);
    }
}

impl Continuous for Beta {
    fn ln_pdf(&self, x: f64) -> f64 {
        match x {
            0.0 => ln_pdf_at_edge(self.a, libm::log(self.b)),
            1.0 => ln_pdf_at_edge(self.b, libm::log(self.a)),
            0.0..1.0 => {
                let point = Tails::from_lower(x);
                ln_beta_kernel(self.a, self.b, point) - point.ln_lower() - point.ln_upper()
            }
            _ => ln_pdf_outside(x),
        }
    }

    fn ln_pdf_in_place(&self, values: &mut [f64]) {
        // The density is taken relative to that at a typical point, so that large terms do not
        // cancel.
        let reference = (self.a + 1.0) / (self.a + self.b + 2.0);
        let constant = self.ln_pdf(reference);
        map_lanes!(values, |x| {
            let ln_x = ln_ratio_or_nan(x, x - reference, reference);
            let ln_rest = ln_ratio_or_nan(-x + 1.0, -x + reference, 1.0 - reference);
            let result = ln_x.fma(self.a - 1.0, ln_rest * (self.b - 1.0)) + constant;
            finite_or(x, result, |x| self.ln_pdf(x))
        });
    }
}

impl Univariate for Beta {
    fn tails(&self, x: f64) -> Tails {
        incomplete_beta(self.a, self.b, Tails::from_lower(x))
    }

    fn support(&self) -> RangeInclusive<f64> {
        0.0..=1.0
    }

    fn solve_tails(&self, target: Tails) -> f64 {
        self.quantile_tails(target).lower()
    }

    slices_from_tables!();

    fn mean(&self) -> Option<f64> {
        Some(self.a / (self.a + self.b))
    }

    fn variance(&self) -> Option<f64> {
        let total = self.a + self.b;
        Some(self.a / total * (self.b / total) / (total + 1.0))
    }

    fn is_continuous(&self) -> bool {
        true
    }

    fn describe_parameters(&self) -> Description {
        describe::named("Beta", [("a", self.a), ("b", self.b)])
    }
}

impl Tabulated for Beta {
    fn parameters(&self) -> Parameters {
        Parameters::shapes([self.a, self.b, 0.0])
    }

    fn at_origin(&self, _: f64) -> Self {
        *self
    }
}

/// The tails of a beta variable at `x`, and the logarithm of `x` times its density there.
pub(super) fn tails_and_ln_slope(a: f64, b: f64, x: f64) -> (Tails, f64) {
    let point = Tails::from_lower(x);
    (incomplete_beta(a, b, point), ln_beta_kernel(a, b, point) - point.ln_upper())
}

/// `1 / (1 + odds exp(power))`. Gamma variables of small shapes could both underflow, so the
/// logarithms of their factors `U^(1 / shape)` are first combined in `power`.
#[inline(always)]
fn from_odds(odds: f64, power: f64) -> f64 {
    let against = odds * exp_lane(power);
    if against < 1.0 { 1.0 - against / (1.0 + against) } else { (1.0 + against).recip() }
}
