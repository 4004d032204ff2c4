//! The generalised extreme value distribution.

use std::ops::RangeInclusive;

use rand::Rng;

use super::Reduction;
use crate::bulk::{fill_transformed, saturate};
use crate::continuous::{from_ln_hazard, ln_hazard, ln_pdf_outside};
use crate::prelude::*;
use crate::tabulated::{Parameters, Tabulated, slices_from_tables};
use crate::vector::exponential::exp;
use crate::vector::lanes::{finite_or, map_lanes};
use crate::vector::logarithm::ln;
use crate::{Description, Error, Exponential, Tails};

/// Euler's constant, and then the zeta function at 2, 3 and so on. The one of index `k - 1`, over
/// `k`, is the coefficient of `x^k` in `ln Γ(1 - x)`.
const ZETAS: [f64; 8] = [
    0.577_215_664_901_532_9,
    1.644_934_066_848_226_4,
    1.202_056_903_159_594_2,
    1.082_323_233_711_138_1,
    1.036_927_755_143_37,
    1.017_343_061_984_449_2,
    1.008_349_277_381_923,
    1.004_077_356_197_944_4,
];
/// Below this size of the shape, the moments come from that series.
const SMALL_SHAPE: f64 = 0.01;

/// The generalised extreme value distribution, which the maxima of long blocks approach. It has
/// `P(X <= x) = exp(-(1 + shape z)^(-1 / shape))` at `z = (x - location) / scale`.
///
/// A positive shape gives a heavy upper tail, 0 the [`Gumbel`](crate::Gumbel) distribution, and a
/// negative one an upper bound. **SciPy's `c` is the negative of the shape.** The convention here
/// is that of Coles (2001), <https://doi.org/10.1007/978-1-4471-3675-0>.
///
/// ```
/// # use mc_dist::{GeneralisedExtremeValue, prelude::*};
/// let yearly_flood = GeneralisedExtremeValue::new(3.87, 0.198, -0.05)?;
/// assert!((yearly_flood.upper_quantile(0.01) - 4.68).abs() < 0.01); // once in a century
/// # Ok::<(), mc_dist::Error>(())
/// ```
#[doc(alias("GEV", "genextreme", "GeneralizedExtremeValue", "Frechet"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GeneralisedExtremeValue(Reduction);

impl GeneralisedExtremeValue {
    /// # Errors
    ///
    /// If `location` is not within ±1e300, `scale` is not from 1e-300 to 1e300, or `shape` is not
    /// within ±10.
    pub fn new(location: f64, scale: f64, shape: f64) -> Result<Self, Error> {
        Reduction::new(location, scale, shape).map(Self)
    }

    /// The series of `ln Γ(1 - shape)` from its term of this power on, over the shape to that
    /// power. Each term has the given factor.
    fn series(self, first: usize, factor: impl Fn(usize) -> f64) -> f64 {
        let term = |k: usize| factor(k) * ZETAS[k - 1] / k as f64;
        (first..=ZETAS.len()).rev().fold(0.0, |rest, k| term(k) + self.0.shape * rest)
    }
}

/// `(exp(x) - 1) / x`.
fn growth(x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { libm::expm1(x) / x }
}

impl Distribution<f64> for GeneralisedExtremeValue {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        saturate(self.0.expand(-libm::log(Exponential::STANDARD.sample(rng))))
    }
}

impl Bulk<f64> for GeneralisedExtremeValue {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, draws: &mut [f64]) {
        fill_transformed(&Exponential::STANDARD, rng, draws, |draws| {
            map_lanes!(draws, |x| -ln(x));
            self.0.expand_in_place(draws);
        });
    }
}

impl Continuous for GeneralisedExtremeValue {
    fn ln_pdf(&self, x: f64) -> f64 {
        match self.0.reduce(x) {
            y if y.is_finite() => {
                -(1.0 + self.0.shape) * y - libm::exp(-y) - libm::log(self.0.scale)
            }
            _ => ln_pdf_outside(x),
        }
    }

    fn ln_pdf_in_place(&self, values: &mut [f64]) {
        let ln_scale = libm::log(self.0.scale);
        map_lanes!(values, |x| {
            let y = self.0.reduce_lanes(x);
            finite_or(x, y * -(1.0 + self.0.shape) - exp(-y) - ln_scale, |x| self.ln_pdf(x))
        });
    }
}

impl Univariate for GeneralisedExtremeValue {
    fn tails(&self, x: f64) -> Tails {
        from_ln_hazard(-self.0.reduce(x)).reflect()
    }

    fn support(&self) -> RangeInclusive<f64> {
        (if self.0.shape > 0.0 { self.0.bound() } else { f64::NEG_INFINITY })..=self.0.upper_end()
    }

    fn solve_tails(&self, target: Tails) -> f64 {
        self.0.expand(-ln_hazard(target.reflect()))
    }

    slices_from_tables!();

    /// The standardised mean is `(Γ(1 - shape) - 1) / shape`.
    fn mean(&self) -> Option<f64> {
        let Reduction { location, scale, shape } = self.0;
        let standardised = match self.series(1, |_| 1.0) {
            _ if shape >= 1.0 => f64::INFINITY,
            slope if shape.abs() < SMALL_SHAPE => slope * growth(slope * shape),
            _ => (libm::tgamma(1.0 - shape) - 1.0) / shape,
        };
        Some(location + scale * standardised)
    }

    /// The standardised variance is `(Γ(1 - 2 shape) - Γ(1 - shape)²) / shape²`.
    fn variance(&self) -> Option<f64> {
        let Reduction { scale, shape, .. } = self.0;
        let square = libm::tgamma(1.0 - shape) * libm::tgamma(1.0 - shape);
        let standardised = match self.series(2, |k| f64::from((1 << k) - 2)) {
            _ if shape >= 0.5 => f64::INFINITY,
            bend if shape.abs() < SMALL_SHAPE => square * bend * growth(bend * shape * shape),
            _ => (libm::tgamma(1.0 - 2.0 * shape) - square) / (shape * shape),
        };
        (shape < 1.0).then_some(standardised * scale * scale)
    }

    fn is_continuous(&self) -> bool {
        true
    }

    fn describe_parameters(&self) -> Description {
        self.0.describe("GeneralisedExtremeValue")
    }
}

impl Tabulated for GeneralisedExtremeValue {
    fn parameters(&self) -> Parameters {
        self.0.parameters()
    }

    fn at_origin(&self, scale: f64) -> Self {
        Self(Reduction { location: 0.0, scale, ..self.0 })
    }
}
