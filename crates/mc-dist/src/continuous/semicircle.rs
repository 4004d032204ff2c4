//! The semicircle distribution.

use std::f64::consts::FRAC_2_PI;
use std::ops::RangeInclusive;

use rand::Rng;

use super::beta::tails_and_ln_slope;
use super::{ln_pdf_outside, symmetric_tails, to_upper_half};
use crate::bulk::{fill_zipped, map_in_place, uniform};
use crate::numerics::solve_positive;
use crate::parameter::{positive, real};
use crate::prelude::*;
use crate::special::{incomplete_beta, ln_beta_kernel};
use crate::tabulated::{Parameters, Tabulated, slices_from_tables};
use crate::vector::sin_cos_turns;
use crate::{Description, Error, Tails, Uniform, describe};

/// Wigner's semicircle distribution, with density `2 √(1 - z²) / (π radius)` at
/// `z = (x - centre) / radius`.
///
/// It is sampled as one coordinate of a uniform point in a disc.
///
/// ```
/// # use mc_dist::{Semicircle, prelude::*};
/// let eigenvalue = Semicircle::new(0.0, 2.0)?;
/// assert_eq!(eigenvalue.variance(), Some(1.0));
/// # Ok::<(), mc_dist::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Semicircle {
    centre: f64,
    radius: f64,
}

impl Semicircle {
    /// # Errors
    ///
    /// If `centre` is not within ±1e300, or `radius` is not from 1e-300 to 1e300.
    #[inline]
    pub fn new(centre: f64, radius: f64) -> Result<Self, Error> {
        Ok(Self { centre: real("centre", centre)?, radius: positive("radius", radius)? })
    }

    #[inline(always)]
    fn draw(self, area: f64, turns: f64) -> f64 {
        self.centre + self.radius * (area.sqrt() * sin_cos_turns(turns).1)
    }

    /// The distance to the nearer end, in diameters. Measured from one end, it is Beta(1.5, 1.5).
    #[inline(always)]
    fn depth(self, x: f64) -> f64 {
        // Subtract the smaller of the two terms last, so that rounding does not lose it.
        let sign = 1.0_f64.copysign(x - self.centre);
        let gap = if x.abs() < self.centre.abs().min(self.radius) {
            (self.radius + sign * self.centre) - sign * x
        } else {
            self.radius - (x - self.centre).abs()
        };
        0.5 * gap / self.radius
    }
}

impl Distribution<f64> for Semicircle {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        self.draw(uniform(rng), uniform(rng))
    }
}

impl Bulk<f64> for Semicircle {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, draws: &mut [f64]) {
        let this = *self;
        fill_zipped(
            &Uniform::STANDARD,
            &Uniform::STANDARD,
            rng,
            draws,
            #[inline(always)]
            move |u, v| this.draw(u, v),
        );
    }
}

impl Continuous for Semicircle {
    fn ln_pdf(&self, x: f64) -> f64 {
        match self.depth(x) {
            depth if depth > 0.0 => {
                libm::log(2.0 * FRAC_2_PI / self.radius) + 0.5 * libm::log(depth * (1.0 - depth))
            }
            _ => ln_pdf_outside(x),
        }
    }

    fn ln_pdf_in_place(&self, values: &mut [f64]) {
        let (this, constant) = (*self, libm::log(2.0 * FRAC_2_PI / self.radius));
        map_in_place(
            values,
            #[inline(always)]
            move |x| {
                let depth = this.depth(x).clamp(0.0, 1.0);
                depth * (1.0 - depth)
            },
        );
        crate::vector::ln(values);
        map_in_place(
            values,
            #[inline(always)]
            move |ln| constant + 0.5 * ln,
        );
    }
}

impl Univariate for Semicircle {
    fn tails(&self, x: f64) -> Tails {
        let right = incomplete_beta(1.5, 1.5, Tails::from_upper(self.depth(x)));
        symmetric_tails(x - self.centre, right)
    }

    fn support(&self) -> RangeInclusive<f64> {
        self.centre - self.radius..=self.centre + self.radius
    }

    fn solve_tails(&self, target: Tails) -> f64 {
        let (sign, right) = to_upper_half(target);
        if right.upper() <= 0.25 {
            let depth =
                solve_positive(right.reflect(), 0.25, 0.5, |x| tails_and_ln_slope(1.5, 1.5, x));
            return (self.centre + sign * self.radius) - sign * 2.0 * depth * self.radius;
        }
        // Near the centre, z² is Beta(0.5, 1.5).
        let inside = Tails::from_lower(1.0 - 2.0 * right.upper());
        if inside.lower() == 0.0 {
            return self.centre;
        }
        let z = solve_positive(inside, inside.lower(), 1.0, |z| {
            let square = Tails::from_lower(z * z);
            let ln_slope = ln_beta_kernel(0.5, 1.5, square) + libm::log(2.0 / (1.0 - z * z));
            (incomplete_beta(0.5, 1.5, square), ln_slope)
        });
        self.centre + self.radius * sign * z
    }

    slices_from_tables!();

    fn mean(&self) -> Option<f64> {
        Some(self.centre)
    }

    fn variance(&self) -> Option<f64> {
        Some(0.25 * self.radius * self.radius)
    }

    fn is_continuous(&self) -> bool {
        true
    }

    fn describe_parameters(&self) -> Description {
        describe::named("Semicircle", [("centre", self.centre), ("radius", self.radius)])
    }
}

impl Tabulated for Semicircle {
    fn parameters(&self) -> Parameters {
        Parameters::shapes([self.centre, self.radius, 0.0])
    }

    fn at_origin(&self, _: f64) -> Self {
        *self
    }
}
