//! The PERT distribution.

use std::ops::RangeInclusive;

use mc_rng::Rule;
use rand::Rng;

use crate::bulk::map_in_place;
use crate::parameter::real;
use crate::prelude::*;
use crate::{Beta, Description, Error, Tails, describe};

/// The PERT distribution, for a quantity whose least, most likely and greatest values are judged.
/// It is the beta distribution on that range with that mode, and with the mean
/// `(low + 4 mode + high) / 6`. See Clark (1962), <https://doi.org/10.1287/opre.10.3.405>.
///
/// ```
/// # use mc_dist::{Pert, prelude::*};
/// let days = Pert::new(2.0, 3.0, 10.0)?;
/// assert_eq!(days.mean(), Some(4.0));
/// # Ok::<(), mc_dist::Error>(())
/// ```
#[doc(alias("PERT", "beta_pert"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pert {
    low: f64,
    mode: f64,
    high: f64,
    /// The distributions of the distance from each end, as a share of the range. The nearer end
    /// keeps the more digits.
    from_low: Beta,
    from_high: Beta,
}

impl Pert {
    /// # Errors
    ///
    /// Unless `low <= mode <= high` and `low < high`, all within ±1e300.
    pub fn new(low: f64, mode: f64, high: f64) -> Result<Self, Error> {
        Rule::Above(real("low", low)?).check("high", real("high", high)?)?;
        Rule::AtMost(high).check("mode", Rule::AtLeast(low).check("mode", mode)?)?;
        let [a, b] = [mode - low, high - mode].map(|side| 1.0 + 4.0 * (side / (high - low)));
        Ok(Self { low, mode, high, from_low: Beta::new(a, b)?, from_high: Beta::new(b, a)? })
    }

    fn width(&self) -> f64 {
        self.high - self.low
    }

    #[inline(always)]
    fn at_share(&self, share: f64) -> f64 {
        (self.low + self.width() * share).clamp(self.low, self.high)
    }

    fn is_nearer_high(&self, x: f64) -> bool {
        self.high - x < x - self.low
    }
}

impl Distribution<f64> for Pert {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        self.at_share(self.from_low.sample(rng))
    }
}

impl Bulk<f64> for Pert {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, draws: &mut [f64]) {
        self.from_low.fill(rng, draws);
        map_in_place(draws, |share| self.at_share(share));
    }
}

impl Continuous for Pert {
    fn ln_pdf(&self, x: f64) -> f64 {
        let of_share = match self.is_nearer_high(x) {
            _ if x < self.low || x > self.high => f64::NEG_INFINITY,
            true => self.from_high.ln_pdf((self.high - x) / self.width()),
            false => self.from_low.ln_pdf((x - self.low) / self.width()),
        };
        of_share - libm::log(self.width())
    }
}

impl Univariate for Pert {
    fn tails(&self, x: f64) -> Tails {
        if self.is_nearer_high(x) {
            self.from_high.tails((self.high - x) / self.width()).reflect()
        } else {
            self.from_low.tails((x - self.low) / self.width())
        }
    }

    fn support(&self) -> RangeInclusive<f64> {
        self.low..=self.high
    }

    fn solve_tails(&self, target: Tails) -> f64 {
        if target.lower() <= 0.5 {
            self.at_share(self.from_low.solve_tails(target))
        } else {
            (self.high - self.width() * self.from_high.solve_tails(target.reflect())).max(self.low)
        }
    }

    fn quantile_in_place(&self, values: &mut [f64]) {
        self.from_low.quantile_in_place(values);
        map_in_place(values, |share| self.at_share(share));
    }

    fn upper_quantile_in_place(&self, values: &mut [f64]) {
        self.from_low.upper_quantile_in_place(values);
        map_in_place(values, |share| self.at_share(share));
    }

    fn cdf_in_place(&self, values: &mut [f64]) {
        map_in_place(values, |x| (x - self.low) / self.width());
        self.from_low.cdf_in_place(values);
    }

    fn mean(&self) -> Option<f64> {
        Some((self.low + 4.0 * self.mode + self.high) / 6.0)
    }

    fn variance(&self) -> Option<f64> {
        self.from_low.variance().map(|variance| variance * self.width() * self.width())
    }

    fn is_continuous(&self) -> bool {
        true
    }

    fn describe_parameters(&self) -> Description {
        describe::named("Pert", [("low", self.low), ("mode", self.mode), ("high", self.high)])
    }
}
