//! Mixtures.

use std::ops::RangeInclusive;
use std::sync::Arc;

use rand::Rng;

use crate::parameter::normalise;
use crate::prelude::*;
use crate::special::{DoubleDouble, ExactTails, ln_sum, smaller_tail};
use crate::tabulated::{MonotoneTable, quantiles_from};
use crate::{Categorical, Description, Error, Tails, describe};

/// A finite mixture: it picks one of several distributions at random, and draws from that. This is
/// the composition method of Devroye (1986), *Non-Uniform Random Variate Generation*,
/// <https://doi.org/10.1007/978-1-4613-8643-8>.
///
/// For parts of different types, use [`AnyLaw`](crate::AnyLaw) or
/// [`AnyContinuous`](crate::AnyContinuous).
///
/// ```
/// # use mc_dist::{AnyLaw, Atom, Mixture, Normal, prelude::*};
/// let mixture = Mixture::new([(0.5, AnyLaw::new(Atom::new(1.0)?)), (0.5, AnyLaw::new(Normal::STANDARD))])?;
/// assert_eq!((mixture.mean(), mixture.variance(), mixture.quantile(0.7)), (Some(0.5), Some(0.75), 1.0));
/// # Ok::<(), mc_dist::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Mixture<D> {
    choice: Categorical,
    /// The components that have a positive weight.
    parts: Vec<D>,
    /// The weights of those components, as the user gave them.
    weights: Vec<f64>,
    /// The tables of the slice functions, for a continuous mixture.
    quantiles: Arc<MonotoneTable>,
    cdfs: Arc<MonotoneTable>,
}

impl<D: PartialEq> PartialEq for Mixture<D> {
    fn eq(&self, other: &Self) -> bool {
        self.choice == other.choice && self.parts == other.parts
    }
}

impl<D> Mixture<D> {
    /// Builds the distribution from pairs of a weight and a distribution. The weights need not sum
    /// to 1.
    ///
    /// # Errors
    ///
    /// As for [`Categorical::new`].
    pub fn new(parts: impl IntoIterator<Item = (f64, D)>) -> Result<Self, Error> {
        let (weights, parts): (Vec<_>, Vec<_>) = parts.into_iter().unzip();
        let shares = normalise(&weights)?.into_iter().zip(weights.into_iter().zip(parts));
        let (shares, (weights, parts)): (Vec<_>, _) = shares.filter(|part| part.0 > 0.0).unzip();
        let choice = Categorical::new(&shares)?;
        Ok(Self { choice, parts, weights, quantiles: Arc::default(), cdfs: Arc::default() })
    }

    fn weighted(&self) -> impl Iterator<Item = (f64, &D)> {
        self.choice.probabilities().iter().copied().zip(&self.parts)
    }

    /// The logarithm of a weighted mean over the components, given the logarithm of each one's
    /// value.
    fn ln_mean(&self, logarithm: impl Fn(&D) -> f64) -> f64 {
        ln_sum(self.weighted().map(|(weight, part)| libm::log(weight) + logarithm(part)))
    }
}

impl<T, D: Distribution<T>> Distribution<T> for Mixture<D> {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> T {
        self.parts[self.choice.sample(rng)].sample(rng)
    }
}

impl<T: Clone, D: Bulk<T>> Bulk<T> for Mixture<D> {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, draws: &mut [T]) {
        for draws in draws.chunks_mut(1 << 13) {
            let mut choices = vec![0; draws.len()];
            self.choice.fill(rng, &mut choices);
            let mut ends = vec![0; self.parts.len()];
            choices.iter().for_each(|&choice| ends[choice] += 1);
            // Each component makes all of its draws in one call, and they are then moved to the
            // positions that chose it.
            let (mut shares, mut start) = (draws.to_vec(), 0);
            for (part, end) in self.parts.iter().zip(&mut ends) {
                *end += start;
                part.fill(rng, &mut shares[start..*end]);
                start = *end;
            }
            for (draw, choice) in draws.iter_mut().zip(choices) {
                ends[choice] -= 1;
                std::mem::swap(draw, &mut shares[ends[choice]]);
            }
        }
    }
}

impl<D: Continuous> Continuous for Mixture<D> {
    fn ln_pdf(&self, x: f64) -> f64 {
        self.ln_mean(|part| part.ln_pdf(x))
    }
}

impl<D: Discrete<Value: Copy>> Discrete for Mixture<D> {
    type Value = D::Value;

    fn ln_pmf(&self, k: D::Value) -> f64 {
        self.ln_mean(|part| part.ln_pmf(k))
    }
}

impl<D: Univariate> Mixture<D> {
    /// The tails in extended precision, or `None` if one underflows.
    fn exact_tails(&self, x: f64) -> Option<Tails> {
        // A power of two brings the weights into range without rounding them.
        let exponent = libm::ilogb(self.weights.iter().copied().fold(0.0, f64::max));
        let (mut below, mut above) = (DoubleDouble::ZERO, DoubleDouble::ZERO);
        for (&weight, part) in self.weights.iter().zip(&self.parts) {
            let (weight, tails) =
                (libm::scalbn(weight, -exponent).into(), ExactTails::nearest(part.tails(x)));
            (below, above) = (below + tails.lower * weight, above + tails.upper * weight);
        }
        ExactTails::in_ratio(below, above).tails_if_in_range()
    }
}

impl<D: Univariate> Univariate for Mixture<D> {
    fn tails(&self, x: f64) -> Tails {
        if !self.is_continuous()
            && let Some(tails) = self.exact_tails(x)
        {
            return tails;
        }
        let (lower, upper) = self.weighted().fold((0.0, 0.0), |(lower, upper), (weight, part)| {
            let tails = part.tails(x);
            (lower + weight * tails.lower(), upper + weight * tails.upper())
        });
        match f64::min(lower, upper) {
            tail if tail < 1e-290 => smaller_tail(
                self.ln_mean(|part| part.ln_cdf(x)),
                self.ln_mean(|part| part.ln_sf(x)),
            ),
            _ if lower <= upper => Tails::from_lower(lower),
            _ => Tails::from_upper(upper),
        }
    }

    fn support(&self) -> RangeInclusive<f64> {
        let ends = self.parts.iter().map(|part| part.support().into_inner());
        let (low, high) = ends.fold((f64::INFINITY, f64::NEG_INFINITY), |all, own| {
            (all.0.min(own.0), all.1.max(own.1))
        });
        low..=high
    }

    fn quantile_in_place(&self, values: &mut [f64]) {
        if self.is_continuous() {
            quantiles_from(&self.quantiles, self, values);
        } else {
            values.iter_mut().for_each(|p| *p = self.quantile(*p));
        }
    }

    fn cdf_in_place(&self, values: &mut [f64]) {
        if self.is_continuous() {
            self.cdfs.apply(values, &|x| self.cdf(x));
        } else {
            values.iter_mut().for_each(|x| *x = self.cdf(*x));
        }
    }

    fn mean(&self) -> Option<f64> {
        self.weighted()
            .map(|(weight, part)| Some(weight * part.mean()?))
            .sum::<Option<f64>>()
            .filter(|mean| !mean.is_nan())
    }

    fn variance(&self) -> Option<f64> {
        let mean = self.mean().filter(|mean| mean.is_finite())?;
        let term = |(weight, part): (f64, &D)| {
            let offset = part.mean()? - mean;
            Some(weight * (part.variance()? + offset * offset))
        };
        self.weighted().map(term).sum()
    }

    fn is_continuous(&self) -> bool {
        self.parts.iter().all(D::is_continuous)
    }

    fn describe_parameters(&self) -> Description {
        let whole =
            Description::new("Mixture").with_numbers("weights", describe::list(&self.weights));
        describe::with_parts(whole, "parts", self.parts.iter().map(D::describe_parameters))
    }
}
