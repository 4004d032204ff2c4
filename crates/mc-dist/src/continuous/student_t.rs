//! Student's t distribution.

use std::f64::consts::LN_2;

use mc_rng::Rule;
use rand::Rng;

use super::{StandardGamma, ln_pdf_outside, symmetric_tails, to_upper_half};
use crate::bulk::{Derived, fill_zipped, saturate};
use crate::continuous::normal::standard_quantile;
use crate::numerics::solve_positive;
use crate::parameter::{positive, real, shape};
use crate::prelude::*;
use crate::special::{Constant, incomplete_beta, ln_beta_kernel, ln_ratio, remembered};
use crate::tabulated::{Parameters, Tabulated, slices_from_tables};
use crate::vector::exp_lane;
use crate::vector::lanes::{Fused, finite_or, map_lanes};
use crate::vector::logarithm::ln_1p;
use crate::{Description, Error, Exponential, Normal, Tails, describe};

/// Student's t distribution with `ν` degrees of freedom, whose density is proportional to
/// `(1 + t² / ν)^(-(ν + 1) / 2)`.
///
/// It has a mean only for `ν > 1`, and a finite variance only for `ν > 2`. It is sampled as a
/// normal variable divided by the square root of a gamma variable: see Devroye (1986), *Non-Uniform
/// Random Variate Generation*, <https://doi.org/10.1007/978-1-4613-8643-8>.
///
/// ```
/// # use mc_dist::{StudentT, prelude::*};
/// let critical = StudentT::new(10.0)?.quantile(0.975);
/// assert!((critical - 2.228_138_851_986).abs() < 1e-11);
/// # Ok::<(), mc_dist::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StudentT {
    degrees: f64,
    location: f64,
    scale: f64,
    gamma: StandardGamma,
}

impl StudentT {
    /// # Errors
    ///
    /// If `degrees_of_freedom` is not from 2e-300 to 1e100.
    #[inline]
    pub fn new(degrees_of_freedom: f64) -> Result<Self, Error> {
        Self::with_location_scale(degrees_of_freedom, 0.0, 1.0)
    }

    /// The distribution of `location + scale * t`.
    ///
    /// # Errors
    ///
    /// As for [`new`](Self::new), or if `location` is not within ±1e300, or `scale` is not from
    /// 1e-300 to 1e300.
    #[inline]
    pub fn with_location_scale(
        degrees_of_freedom: f64,
        location: f64,
        scale: f64,
    ) -> Result<Self, Error> {
        let degrees = Rule::AtLeast(2e-300)
            .check("degrees_of_freedom", shape("degrees_of_freedom", degrees_of_freedom)?)?;
        Ok(Self {
            degrees,
            location: real("location", location)?,
            scale: positive("scale", scale)?,
            gamma: StandardGamma::at_least_one(0.5 * degrees),
        })
    }

    #[inline(always)]
    fn ratio(self, normal: f64, gamma: f64) -> f64 {
        normal * (0.5 * self.degrees / gamma).sqrt()
    }

    /// Completes a draw with fewer than two degrees of freedom, for which the gamma variable in
    /// `ratio` still lacks its factor `U^(2 / ν)`.
    #[inline(always)]
    fn heavy_draw(self, ratio: f64, exponential: f64) -> f64 {
        let root = saturate(exp_lane(exponential * (0.5 / self.degrees)));
        saturate(self.location + ratio * root * self.scale * root)
    }

    /// `t² / (ν + t²)` at this distance from the location. It is Beta(1/2, ν/2).
    fn beta_variable(&self, distance: f64) -> Tails {
        let t = distance / self.scale;
        match t * t / self.degrees {
            odds if !(odds.is_normal() && (t * t).is_normal()) => {
                let ln_odds = 2.0 * ln_ratio(distance, self.scale) - libm::log(self.degrees);
                let far =
                    Tails::from_ln_upper(-ln_odds.abs() - libm::log1p(libm::exp(-ln_odds.abs())));
                if ln_odds < 0.0 { far.reflect() } else { far }
            }
            odds if odds < 1.0 => Tails::from_lower(odds / (1.0 + odds)),
            odds => Tails::from_upper((1.0 + odds).recip()),
        }
    }

    /// The tails of the distance from the location, and the logarithm of the distance times its
    /// density.
    fn distance_tails(&self, distance: f64) -> (Tails, f64) {
        let (half, beta_variable) = (0.5 * self.degrees, self.beta_variable(distance));
        (incomplete_beta(0.5, half, beta_variable), ln_beta_kernel(0.5, half, beta_variable) + LN_2)
    }
}

impl Distribution<f64> for StudentT {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        let ratio = self.ratio(Normal::STANDARD.sample(rng), self.gamma.sample(rng));
        if self.degrees >= 2.0 {
            saturate(self.location + self.scale * ratio)
        } else {
            self.heavy_draw(ratio, Exponential::STANDARD.sample(rng))
        }
    }
}

impl Bulk<f64> for StudentT {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, draws: &mut [f64]) {
        let this = *self;
        if self.degrees >= 2.0 {
            fill_zipped(
                &Normal::STANDARD,
                &self.gamma,
                rng,
                draws,
                #[inline(always)]
                move |z, g| saturate(this.location + this.scale * this.ratio(z, g)),
            );
        } else {
            let ratio = Derived(
                &Normal::STANDARD,
                &self.gamma,
                #[inline(always)]
                move |z, g| this.ratio(z, g),
            );
            fill_zipped(
                &ratio,
                &Exponential::STANDARD,
                rng,
                draws,
                #[inline(always)]
                move |ratio, e| this.heavy_draw(ratio, e),
            );
        }
    }
}

impl Continuous for StudentT {
    fn ln_pdf(&self, x: f64) -> f64 {
        if !x.is_finite() {
            return ln_pdf_outside(x);
        }
        let half = 0.5 * self.degrees;
        let [ln_beta, ln_root] = remembered(Constant::StudentT, [self.degrees, 0.0], || {
            // The density at 0 is 1 / (√ν B(1/2, ν/2)). The kernel gives B at a point where nothing
            // cancels.
            let point = Tails::from_lower((2.0 + self.degrees).recip());
            let ln_powers = 0.5 * point.ln_lower() + half * point.ln_upper();
            [ln_powers - ln_beta_kernel(0.5, half, point), 0.5 * libm::log(self.degrees)]
        });
        (half + 0.5) * self.beta_variable((x - self.location).abs()).ln_upper()
            - ln_beta
            - ln_root
            - libm::log(self.scale)
    }

    fn ln_pdf_in_place(&self, values: &mut [f64]) {
        let (peak, power) = (self.ln_pdf(self.location), -0.5 * (self.degrees + 1.0));
        let (per_scale, per_degree) = (self.scale.recip(), self.degrees.recip());
        map_lanes!(values, |x| {
            let t = (x - self.location) * per_scale;
            finite_or(x, ln_1p(t * per_degree * t).fma(power, peak), |x| self.ln_pdf(x))
        });
    }
}

impl Univariate for StudentT {
    fn tails(&self, x: f64) -> Tails {
        let offset = x - self.location;
        let beyond = incomplete_beta(0.5, 0.5 * self.degrees, self.beta_variable(offset.abs()));
        symmetric_tails(offset, Tails::from_ln_upper(beyond.ln_upper() - LN_2))
    }

    fn solve_tails(&self, target: Tails) -> f64 {
        let (sign, right) = to_upper_half(target);
        let beyond = match right.upper() {
            0.5 => return self.location,
            tail if tail > 1e-300 => Tails::from_upper(2.0 * tail),
            _ => Tails::from_ln_upper(right.ln_upper() + LN_2),
        };
        let guess = self.scale * standard_quantile(right);
        self.location
            + sign
                * solve_positive(beyond, guess, f64::INFINITY, |distance| {
                    self.distance_tails(distance)
                })
    }

    slices_from_tables!();

    fn mean(&self) -> Option<f64> {
        (self.degrees > 1.0).then_some(self.location)
    }

    fn variance(&self) -> Option<f64> {
        (self.degrees > 1.0).then(|| {
            if self.degrees > 2.0 {
                self.scale * self.scale * (self.degrees / (self.degrees - 2.0))
            } else {
                f64::INFINITY
            }
        })
    }

    fn is_continuous(&self) -> bool {
        true
    }

    fn describe_parameters(&self) -> Description {
        let Self { degrees, location, scale, .. } = *self;
        let values = [("degrees_of_freedom", degrees), ("location", location), ("scale", scale)];
        describe::named("StudentT", values)
    }
}

impl Tabulated for StudentT {
    fn parameters(&self) -> Parameters {
        Parameters { location: self.location, ..Parameters::shape_scale(self.degrees, self.scale) }
    }

    fn at_origin(&self, scale: f64) -> Self {
        Self { location: 0.0, scale, ..*self }
    }
}
