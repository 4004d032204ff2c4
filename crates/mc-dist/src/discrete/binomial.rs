//! The binomial distribution.

use std::ops::RangeInclusive;

use mc_rng::Rule;
use rand::Rng;

use super::pmf_ratios::{MAX_MEAN_FOR_SEQUENTIAL, PmfRatios};
use super::{floor, search_quantile, step_tails};
use crate::bulk::{MAX_TRIALS, uniform};
use crate::parameter::count;
use crate::prelude::*;
use crate::special::{ExactTails, incomplete_beta, ln_beta_kernel};
use crate::vector::{exp_lane, ln_lane};
use crate::{Description, Error, Tails, describe};

/// The binomial distribution: the number of successes in `trials` independent trials, each with
/// probability `p`.
///
/// While fewer than 10 of the rarer outcome are expected, a single draw is by inversion. From there
/// on it is by the transformed rejection (BTRS) of Hörmann (1993), "The generation of binomial
/// random variates", <https://doi.org/10.1080/00949659308811496>. Its final test adds the squeezes
/// of Kachitvichyanukul and Schmeiser (1988), "Binomial random variate generation",
/// <https://doi.org/10.1145/42372.42381>. A long fill builds an alias table.
///
/// ```
/// # use mc_dist::{Binomial, prelude::*};
/// let heads = Binomial::new(20, 0.4)?;
/// assert!((heads.sf(8.0) - 0.404_401_275).abs() < 1e-9);
/// # Ok::<(), mc_dist::Error>(())
/// ```
#[doc(alias("rbinom", "dbinom"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Binomial {
    trials: f64,
    p: f64,
}

impl Binomial {
    /// # Errors
    ///
    /// If `trials` is above 1e15, or `p` is not in `[0, 1]`.
    #[inline]
    pub fn new(trials: u64, p: f64) -> Result<Self, Error> {
        Ok(Self { trials: count("trials", trials)?, p: Rule::Probability.check("p", p)? })
    }

    /// Builds the distribution from parameters that are known to be valid.
    pub(crate) fn unchecked(trials: f64, p: f64) -> Self {
        Self { trials, p }
    }

    pub(super) fn ln_mass(&self, k: f64) -> f64 {
        if !self.support().contains(&k) {
            f64::NEG_INFINITY
        } else if self.trials == 0.0 {
            0.0
        } else if k == 0.0 {
            self.trials * libm::log1p(-self.p)
        } else if k == self.trials {
            k * libm::log(self.p)
        } else {
            let others = self.trials - k;
            ln_beta_kernel(k, others, Tails::from_lower(self.p))
                + libm::log(self.trials / (k * others))
        }
    }

    /// A draw for `p <= 1/2`. Hörmann's constants hold from a mean of 10 on.
    #[inline]
    fn sample_rare<R: Rng + ?Sized>(&self, rng: &mut R) -> u64 {
        if self.trials * self.p < 10.0 {
            self.sequential_search(self.mass_at_zero(), rng)
        } else {
            self.transformed_rejection(rng)
        }
    }

    /// `(1 - p)^trials`. Repeated squaring is quicker than a logarithm, but loses a digit for each
    /// factor of ten in the trials. The limit of 1,024 trials is chosen to lose at most three.
    #[inline]
    fn mass_at_zero(&self) -> f64 {
        if self.trials > 1_024.0 {
            return exp_lane(self.trials * libm::log1p(-self.p));
        }
        let (mut mass, mut power, mut trials) = (1.0, 1.0 - self.p, self.trials as u32);
        while trials > 0 {
            mass *= if trials & 1 == 1 { power } else { 1.0 };
            (power, trials) = (power * power, trials >> 1);
        }
        mass
    }

    /// Hörmann's algorithm BTRS. The constants, and the names `a`, `b`, `u` and `v`, are the
    /// paper's.
    fn transformed_rejection<R: Rng + ?Sized>(&self, rng: &mut R) -> u64 {
        let mean = self.trials * self.p;
        let std_dev = (mean * (1.0 - self.p)).sqrt();
        let b = 1.15 + 2.53 * std_dev;
        let a = 0.0248 * b + 0.01 * self.p - 0.0873;
        // Round only the offset from the mode, since a huge mean has few digits after the point.
        let mode = self.mode();
        let centre = mean - mode + 0.5;
        for _ in 0..MAX_TRIALS {
            let (u, v) = (uniform(rng) - 0.5, uniform(rng));
            let margin = 0.5 - u.abs();
            // Transform the uniform by the inverse CDF of the envelope.
            let k = mode + floor((2.0 * a / margin + b) * u + centre);
            // The squeeze: this rectangle lies wholly within the acceptance region.
            if margin >= 0.07 && (0.92 - v) * b >= 4.2 {
                return k as u64;
            }
            if k < 0.0 || k > self.trials {
                continue;
            }
            // A uniform height under the envelope, relative to the probability of the mode.
            let height = v * (2.83 + 5.1 / b) * std_dev / (a / (margin * margin) + b);
            if self.accepts(height, k, mode, std_dev * std_dev) {
                return k as u64;
            }
        }
        mode as u64
    }

    /// Whether `height <= P(k) / P(mode)`.
    fn accepts(&self, height: f64, k: f64, mode: f64, variance: f64) -> bool {
        let distance = (k - mode).abs();
        // Near the mode a product of ratios is cheap. The limit is a choice.
        if distance <= 16.0 {
            let (numerator, denominator) = self.ratio_to_mode(k, mode);
            return height * denominator <= numerator;
        }
        // Kachitvichyanukul and Schmeiser's (1988) bound on the error of the normal approximation.
        let excess = ln_lane(height) + 0.5 * distance * distance / variance;
        let slack = distance / variance
            * ((distance * (distance / 3.0 + 0.625) + 1.0 / 6.0) / variance + 0.5);
        if excess.abs() > slack && distance < 0.5 * variance - 1.0 {
            excess < 0.0
        } else {
            ln_lane(height) <= self.ln_mass(k) - self.ln_mass(mode)
        }
    }
}

impl Distribution<u64> for Binomial {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> u64 {
        if self.p <= 0.5 {
            self.sample_rare(rng)
        } else {
            self.trials as u64 - Self { p: 1.0 - self.p, ..*self }.sample_rare(rng)
        }
    }
}

impl Bulk<u64> for Binomial {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, draws: &mut [u64]) {
        self.fill_by_table(rng, draws);
    }
}

impl Discrete for Binomial {
    type Value = u64;

    fn ln_pmf(&self, k: u64) -> f64 {
        self.ln_mass(k as f64)
    }
}

impl Univariate for Binomial {
    fn tails(&self, x: f64) -> Tails {
        step_tails(self.support(), x, |k| {
            let (a, b) = (k + 1.0, self.trials - k);
            let exact = ExactTails::of_trials(self.p, a, b);
            exact.unwrap_or_else(|| incomplete_beta(a, b, Tails::from_lower(self.p))).reflect()
        })
    }

    fn support(&self) -> RangeInclusive<f64> {
        self.trials * self.p.floor()..=self.trials * self.p.ceil()
    }

    fn solve_tails(&self, target: Tails) -> f64 {
        let is_small = self.p <= 0.5 && self.trials * self.p <= MAX_MEAN_FOR_SEQUENTIAL;
        let at_zero = is_small.then(|| libm::exp(self.ln_mass(0.0)));
        let found = at_zero.and_then(|at_zero| self.sequential_quantile(at_zero, target.lower()));
        found.unwrap_or_else(|| search_quantile(self, target))
    }

    fn mean(&self) -> Option<f64> {
        Some(self.trials * self.p)
    }

    fn variance(&self) -> Option<f64> {
        Some(self.trials * self.p * (1.0 - self.p))
    }

    fn describe_parameters(&self) -> Description {
        describe::named("Binomial", [("trials", self.trials), ("p", self.p)])
    }
}

impl PmfRatios for Binomial {
    #[inline]
    fn mode(&self) -> f64 {
        floor((self.trials + 1.0) * self.p).min(self.trials)
    }

    #[inline]
    fn ratio(&self, k: f64) -> (f64, f64) {
        ((self.trials - k) * self.p, (k + 1.0) * (1.0 - self.p))
    }
}
