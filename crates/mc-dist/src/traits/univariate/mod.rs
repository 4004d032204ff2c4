//! Distribution functions, quantiles and moments.

mod moments;

use std::ops::RangeInclusive;

use crate::Tails;
use crate::numerics::first_where;

/// A univariate distribution, with its CDF, quantiles and moments. It may be continuous, discrete
/// or mixed.
///
/// Only [`tails`](Self::tails) must be implemented. The other methods are computed numerically from
/// it, unless a distribution overrides them with formulas. Discrete distributions take and return
/// `f64` here too, so that every distribution composes with every other.
///
/// These functions return NaN for a NaN argument, and for a probability outside `[0, 1]`, as R and
/// SciPy do.
///
/// ```
/// use mc_dist::{Tails, prelude::*};
///
/// struct Logistic;
///
/// impl Univariate for Logistic {
///     fn tails(&self, x: f64) -> Tails {
///         let far = Tails::from_upper(1.0 / (1.0 + x.abs().exp()));
///         if x < 0.0 { far.reflect() } else { far }
///     }
/// }
///
/// assert!((Logistic.quantile(0.75) - 3_f64.ln()).abs() < 1e-14);
/// assert!((Logistic.variance().unwrap() - std::f64::consts::PI.powi(2) / 3.0).abs() < 1e-9);
/// ```
pub trait Univariate {
    /// The CDF `P(X <= x)` and the survival function `P(X > x)`, together.
    fn tails(&self, x: f64) -> Tails;

    /// The smallest closed interval that holds every draw.
    fn support(&self) -> RangeInclusive<f64> {
        f64::NEG_INFINITY..=f64::INFINITY
    }

    /// Whether it is known that no single value has a positive probability. The default, `false`,
    /// is always safe: it makes truncations and order statistics check each quantile against the
    /// steps of their CDF.
    fn is_continuous(&self) -> bool {
        false
    }

    /// The quantile function for implementers: the smallest `x` whose tails [reach](Tails::reaches)
    /// `target`. It is only called with both tails above 0. Callers should use
    /// [`quantile`](Self::quantile), [`upper_quantile`](Self::upper_quantile) or
    /// [`quantile_at`](Self::quantile_at).
    fn solve_tails(&self, target: Tails) -> f64 {
        first_where(self.support(), |x| self.tails(x).reaches(target))
    }

    /// The cumulative distribution function `P(X <= x)`.
    fn cdf(&self, x: f64) -> f64 {
        self.tails(x).lower()
    }

    /// The survival function `P(X > x)`, accurate where `1 - cdf(x)` is not.
    #[doc(alias = "ccdf")]
    fn sf(&self, x: f64) -> f64 {
        self.tails(x).upper()
    }

    /// The logarithm of [`cdf`](Self::cdf).
    #[doc(alias("logcdf", "lcdf"))]
    fn ln_cdf(&self, x: f64) -> f64 {
        self.tails(x).ln_lower()
    }

    /// The logarithm of [`sf`](Self::sf).
    #[doc(alias("logsf", "lccdf"))]
    fn ln_sf(&self, x: f64) -> f64 {
        self.tails(x).ln_upper()
    }

    /// The quantile function (inverse CDF): the smallest `x` with `cdf(x) >= p`. At 0 and 1 it
    /// gives the ends of the support.
    #[doc(alias("ppf", "inverse_cdf", "qnorm"))]
    fn quantile(&self, p: f64) -> f64 {
        if (0.0..=1.0).contains(&p) { self.quantile_at(Tails::from_lower(p)) } else { f64::NAN }
    }

    /// The inverse survival function: the smallest `x` with `sf(x) <= p`. It is `quantile(1 - p)`,
    /// but accurate for tiny `p` too.
    #[doc(alias = "isf")]
    fn upper_quantile(&self, p: f64) -> f64 {
        if (0.0..=1.0).contains(&p) { self.quantile_at(Tails::from_upper(p)) } else { f64::NAN }
    }

    /// The quantile at a probability in any form, such as a logarithm past the range of `f64`.
    fn quantile_at(&self, target: Tails) -> f64 {
        let (low, high) = self.support().into_inner();
        match target.lower() {
            p if p.is_nan() => p,
            0.0 if target.ln_lower() == f64::NEG_INFINITY => low,
            1.0 if target.ln_upper() == f64::NEG_INFINITY => high,
            _ => self.solve_tails(target),
        }
    }

    /// Replaces each probability by its [`quantile`](Self::quantile).
    ///
    /// The named continuous distributions, and mixtures of continuous ones, do that in a few
    /// nanoseconds a value, from a table of polynomials. Each piece of the table is fitted when it
    /// is first needed, at the cost of ten scalar quantiles. So with new parameters for every few
    /// values, `quantile` is faster.
    ///
    /// In both tails, a result is then within a relative 1e-13 of the scalar quantile of a
    /// probability whose smaller tail is within a relative 1e-13 of the given one. Distances are
    /// measured from the distribution's location. A greater probability never gives a smaller
    /// result, not even by rounding, unless it is below 1e-307, or the result is within 1e-280 of
    /// that location.
    ///
    /// ```
    /// # use mc_dist::{Gamma, prelude::*};
    /// let mut values = [0.5, 0.99];
    /// Gamma::with_scale(1.0, 2.0)?.quantile_in_place(&mut values);
    /// assert!((values[0] - 4_f64.ln()).abs() + (values[1] - 1e4_f64.ln()).abs() < 1e-13);
    /// # Ok::<(), mc_dist::Error>(())
    /// ```
    fn quantile_in_place(&self, values: &mut [f64]) {
        values.iter_mut().for_each(|p| *p = self.quantile(*p));
    }

    /// Replaces each probability by its [`upper_quantile`](Self::upper_quantile), as
    /// [`quantile_in_place`](Self::quantile_in_place) does.
    fn upper_quantile_in_place(&self, values: &mut [f64]) {
        values.iter_mut().for_each(|p| *p = self.upper_quantile(*p));
    }

    /// Replaces each `z` by the quantile of the standard normal probability `Φ(z)`. Both tails keep
    /// their precision, although `Φ(z)` itself rounds to 1 from 8.3 on.
    fn quantile_of_normal_in_place(&self, values: &mut [f64]) {
        // Up to here, rounding changes `1 - Φ(z)` by less than 1e-13 of itself.
        const FAR: f64 = 3.0;
        let (places, mut upper): (Vec<usize>, Vec<f64>) =
            values.iter().enumerate().filter(|(_, z)| **z > FAR).map(|(i, z)| (i, -z)).unzip();
        crate::Normal::STANDARD.cdf_in_place(values);
        self.quantile_in_place(values);
        if !places.is_empty() {
            crate::Normal::STANDARD.cdf_in_place(&mut upper);
            self.upper_quantile_in_place(&mut upper);
            places.into_iter().zip(upper).for_each(|(place, x)| values[place] = x);
        }
    }

    /// Replaces each value by its [`cdf`](Self::cdf). Those distributions that have a table for
    /// [`quantile_in_place`](Self::quantile_in_place) are as fast here, with a relative error of
    /// 1e-12 in the result or in the argument.
    fn cdf_in_place(&self, values: &mut [f64]) {
        values.iter_mut().for_each(|x| *x = self.cdf(*x));
    }

    /// The mean, which may be infinite. `None` if there is none, or if the distribution has no
    /// formula and quadrature does not settle to five digits. It aims for ten.
    fn mean(&self) -> Option<f64> {
        moments::mean(self)
    }

    /// The variance, which may be infinite. `None` as for [`mean`](Self::mean), and if a continuous
    /// distribution without a formula has a standard deviation under 100 times the spacing of `f64`
    /// at its mean.
    fn variance(&self) -> Option<f64> {
        moments::variance(self)
    }

    /// The distribution's name and parameters, by which checkpoints and MPI ranks tell it from
    /// another.
    fn describe_parameters(&self) -> crate::Description {
        crate::Description::default()
    }
}
