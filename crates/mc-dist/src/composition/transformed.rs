//! Monotone transformations.

use std::ops::RangeInclusive;

use rand::Rng;

use crate::bulk::{BLOCK, saturate};
use crate::continuous::ln_pdf_outside;
use crate::numerics::probability_grid;
use crate::prelude::*;
use crate::{Description, Error, Tails, describe};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Direction {
    Rising,
    Falling,
}

/// The distribution of `map(X)`, for a continuous `X` and a strictly increasing or decreasing map.
///
/// ```
/// # use mc_dist::{Exponential, Rayleigh, Transformed, prelude::*};
/// let root = Transformed::new(Exponential::STANDARD, |t| (2.0 * t).sqrt(), |r| r * r / 2.0, |r| r)?;
/// assert!((root.pdf(1.5) - Rayleigh::new(1.0)?.pdf(1.5)).abs() < 1e-15);
/// # Ok::<(), mc_dist::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Transformed<D, F, G, H> {
    inner: D,
    map: F,
    inverse: G,
    inverse_slope: H,
    direction: Direction,
    low: f64,
    high: f64,
}

impl<D: Univariate + Continuous, F: Fn(f64) -> f64, G: Fn(f64) -> f64, H: Fn(f64) -> f64>
    Transformed<D, F, G, H>
{
    /// Builds the distribution from the map, its inverse, and the derivative of the inverse, whose
    /// sign does not matter.
    ///
    /// # Errors
    ///
    /// If the map is not monotone, or the other two functions do not match it, at any of about a
    /// hundred quantiles.
    pub fn new(inner: D, map: F, inverse: G, inverse_slope: H) -> Result<Self, Error> {
        let not_monotone = |at, value| Error::Function {
            name: "the map",
            rule: "be strictly monotone",
            at,
            value,
        };
        let points: Vec<f64> =
            probability_grid(63, 30).map(|target| saturate(inner.quantile_at(target))).collect();
        let direction = if map(points[0]) < map(points[points.len() - 1]) {
            Direction::Rising
        } else {
            Direction::Falling
        };
        let sign = if direction == Direction::Rising { 1.0 } else { -1.0 };
        let spread = inner.quantile(0.75) - inner.quantile(0.25);
        for pair in points.windows(2) {
            let (x, y, next) = (pair[0], map(pair[0]), map(pair[1]));
            if !(sign * y <= sign * next
                && (y != next || map(points[0]) != map(points[points.len() - 1])))
            {
                let at = if y.is_nan() { x } else { pair[1] };
                return Err(not_monotone(at, map(at)));
            }
            // The inverse cannot be checked where the map is flat to within rounding. The
            // tolerances are choices: loose enough for rounding, and tight enough to catch a wrong
            // formula.
            let step = 1e-3 * (pair[1] - x);
            let (near, middle) = (map(x + step), map(x + 0.5 * step));
            if (near - y).abs() > 1e-9 * y.abs().max(1e-290)
                && step > 1e-9 * x.abs()
                && near.is_finite()
            {
                let (back, slope) = (inverse(y), inverse_slope(middle));
                if back.is_nan() || (back - x).abs() > 1e-6 * (x.abs() + spread) {
                    return Err(Error::Function {
                        name: "the inverse",
                        rule: "undo the map",
                        at: y,
                        value: back,
                    });
                }
                // A chord's slope lies between those at its ends and its middle, even beside a
                // pole.
                let (chord, slopes) =
                    (step / (near - y).abs(), [y, middle, near].map(|y| inverse_slope(y).abs()));
                if !(slopes.iter().any(|&slope| slope >= 0.99 * chord)
                    && slopes.iter().any(|&slope| slope <= 1.01 * chord))
                {
                    return Err(Error::Function {
                        name: "the slope",
                        rule: "be the derivative of the inverse",
                        at: middle,
                        value: slope,
                    });
                }
            }
        }
        // A formula may be NaN at an end of the support, and have a limit there.
        let image = |end: f64, far: Tails| {
            Some(map(end))
                .filter(|y| !y.is_nan())
                .unwrap_or_else(|| map(saturate(inner.quantile_at(far))))
        };
        let (start, end) = inner.support().into_inner();
        let (a, b) =
            (image(start, Tails::from_lower(1e-100)), image(end, Tails::from_upper(1e-100)));
        let (low, high) = if direction == Direction::Rising { (a, b) } else { (b, a) };
        let (low, high) = (low.max(f64::NEG_INFINITY), high.min(f64::INFINITY));
        if low >= high {
            return Err(not_monotone(end, b));
        }
        Ok(Self { inner, map, inverse, inverse_slope, direction, low, high })
    }

    fn orient(&self, tails: Tails) -> Tails {
        if self.direction == Direction::Rising { tails } else { tails.reflect() }
    }

    fn image(&self, x: f64) -> f64 {
        (self.map)(x).clamp(self.low, self.high)
    }
}

impl<D, F, G, H> Distribution<f64> for Transformed<D, F, G, H>
where
    D: Univariate + Continuous + Distribution<f64>,
    F: Fn(f64) -> f64,
    G: Fn(f64) -> f64,
    H: Fn(f64) -> f64,
{
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        saturate(self.image(self.inner.sample(rng)))
    }
}

impl<D, F, G, H> Bulk<f64> for Transformed<D, F, G, H>
where
    D: Univariate + Continuous + Bulk<f64>,
    F: Fn(f64) -> f64,
    G: Fn(f64) -> f64,
    H: Fn(f64) -> f64,
{
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, draws: &mut [f64]) {
        self.inner.fill(rng, draws);
        draws.iter_mut().for_each(|draw| *draw = saturate(self.image(*draw)));
    }
}

impl<D, F, G, H> Continuous for Transformed<D, F, G, H>
where
    D: Univariate + Continuous,
    F: Fn(f64) -> f64,
    G: Fn(f64) -> f64,
    H: Fn(f64) -> f64,
{
    fn ln_pdf(&self, y: f64) -> f64 {
        if !(self.low < y && y < self.high) {
            return ln_pdf_outside(y);
        }
        // Far out, one factor can underflow while the other overflows.
        (self.inner.ln_pdf((self.inverse)(y)) + libm::log((self.inverse_slope)(y).abs()))
            .max(f64::NEG_INFINITY)
    }
}

impl<D, F, G, H> Univariate for Transformed<D, F, G, H>
where
    D: Univariate + Continuous,
    F: Fn(f64) -> f64,
    G: Fn(f64) -> f64,
    H: Fn(f64) -> f64,
{
    fn tails(&self, y: f64) -> Tails {
        if y <= self.low || y >= self.high {
            Tails::from_lower(f64::from(y >= self.high))
        } else {
            self.orient(self.inner.tails((self.inverse)(y)))
        }
    }

    fn support(&self) -> RangeInclusive<f64> {
        self.low..=self.high
    }

    fn solve_tails(&self, target: Tails) -> f64 {
        self.image(self.inner.solve_tails(self.orient(target)))
    }

    fn quantile_in_place(&self, values: &mut [f64]) {
        for values in values.chunks_mut(BLOCK) {
            let mut probabilities = [0.0; BLOCK];
            probabilities[..values.len()].copy_from_slice(values);
            match self.direction {
                Direction::Rising => self.inner.quantile_in_place(values),
                Direction::Falling => self.inner.upper_quantile_in_place(values),
            }
            // The map need not be defined at the ends of the support.
            for (x, p) in values.iter_mut().zip(probabilities) {
                *x = if p > 0.0 && p < 1.0 { self.image(*x) } else { self.quantile(p) };
            }
        }
    }

    fn is_continuous(&self) -> bool {
        true
    }

    fn describe_parameters(&self) -> Description {
        let whole =
            Description::new("Transformed").with_part("law", self.inner.describe_parameters());
        describe::with_closure(whole, "map")
    }
}

debug_by_name!(Transformed<D, F, G, H> { inner, direction } where D: std::fmt::Debug);
