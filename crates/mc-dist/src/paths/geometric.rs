//! Geometric Brownian motion.

use mc_rng::Rule;
use mc_rng::fearless_simd::prelude::*;
use ndarray::Array1;
use rand::Rng;

use crate::bulk::LANES;
use crate::error::same_size;
use crate::parameter::{positive, real};
use crate::prelude::*;
use crate::vector::lanes::{Fused, Vector, dispatch_fused};
use crate::{BrownianMotion, Description, Error, describe, vector};

/// Paths are made and transformed in blocks of about this many coordinates, which stay in the
/// cache.
const BLOCK: usize = 2_048;
/// A block has at least this many paths, as the blocks of the Brownian motion do.
const LEAST_PATHS: usize = 32;

/// Geometric Brownian motion, `start exp((drift - volatility² / 2) t + volatility W(t))`: the
/// prices of shares in the model of Black and Scholes. It is exact at every time, and is made by
/// [`BrownianMotion::geometric`].
///
/// ```
/// # use mc_dist::{BrownianMotion, prelude::*};
/// let share = BrownianMotion::even(1.0, 12)?.geometric([100.0], [0.05], [0.3])?;
/// let monthly_prices = share.sample(&mut Seed::new(1).rng());
/// assert_eq!(monthly_prices.len(), 12);
/// # Ok::<(), mc_dist::Error>(())
/// ```
#[doc(alias("GBM", "BlackScholes"))]
#[derive(Clone, PartialEq)]
pub struct GeometricBrownianMotion {
    motion: BrownianMotion,
    starts: Vec<f64>,
    drifts: Vec<f64>,
    volatilities: Vec<f64>,
    /// The logarithm of a coordinate is `intercept + slope * W`. They are repeated for eight paths,
    /// so that they fill whole vectors.
    intercepts: Vec<f64>,
    slopes: Vec<f64>,
}

impl BrownianMotion {
    /// The geometric Brownian motion that this motion drives, with a start, a drift and a
    /// volatility for each component. The mean of a component at time `t` is `start exp(drift t)`,
    /// so the drift for a risk-neutral price is the interest rate less the dividend yield.
    ///
    /// # Errors
    ///
    /// If a list does not have one entry for each component, a start or a volatility is not from
    /// 1e-300 to 1e300, or a drift or the mean of a logarithm is not within ±1e300.
    pub fn geometric(
        self,
        starts: impl IntoIterator<Item = f64>,
        drifts: impl IntoIterator<Item = f64>,
        volatilities: impl IntoIterator<Item = f64>,
    ) -> Result<GeometricBrownianMotion, Error> {
        let [starts, drifts, volatilities]: [Vec<f64>; 3] =
            [Vec::from_iter(starts), Vec::from_iter(drifts), Vec::from_iter(volatilities)];
        same_size("the number of starts", self.components(), starts.len())?;
        same_size("the number of drifts", self.components(), drifts.len())?;
        same_size("the number of volatilities", self.components(), volatilities.len())?;
        Rule::Positive.check_each("starts", &starts)?;
        Rule::Finite.check_each("drifts", &drifts)?;
        Rule::Positive.check_each("volatilities", &volatilities)?;
        let mut intercepts = Vec::with_capacity(self.dimension());
        for time in self.times() {
            for ((&start, &drift), &volatility) in starts.iter().zip(&drifts).zip(&volatilities) {
                let growth =
                    real("drift", drift)? - 0.5 * positive("volatility", volatility)? * volatility;
                let mean = libm::log(positive("start", start)?) + growth * time;
                intercepts.push(real("the mean of the logarithm", mean)?);
            }
        }
        let (intercepts, slopes) =
            (intercepts.repeat(LANES), volatilities.repeat(self.times().len() * LANES));
        Ok(GeometricBrownianMotion {
            motion: self,
            starts,
            drifts,
            volatilities,
            intercepts,
            slopes,
        })
    }
}

impl GeometricBrownianMotion {
    /// The blocks of whole paths in a slice.
    fn blocks<'a>(&self, coordinates: &'a mut [f64]) -> impl Iterator<Item = &'a mut [f64]> {
        let dimension = self.dimension();
        let length = coordinates.len() / dimension * dimension;
        let paths = (BLOCK / dimension).next_multiple_of(LANES).max(LEAST_PATHS);
        coordinates[..length].chunks_mut(paths * dimension)
    }

    /// Turns Brownian paths into prices.
    fn exponentiate(&self, paths: &mut [f64]) {
        let (intercepts, slopes) = (self.intercepts.as_chunks().0, self.slopes.as_chunks().0);
        for paths in paths.chunks_mut(self.slopes.len()) {
            let (whole, rest) = paths.as_chunks_mut::<LANES>();
            let (count, mut padded) = (whole.len(), [[0.0; LANES]]);
            prices(whole, slopes, intercepts);
            if !rest.is_empty() {
                padded[0][..rest.len()].copy_from_slice(rest);
                prices(&mut padded, &slopes[count..], &intercepts[count..]);
                rest.copy_from_slice(&padded[0][..rest.len()]);
            }
        }
    }
}

fn prices(values: &mut [[f64; LANES]], slopes: &[[f64; LANES]], intercepts: &[[f64; LANES]]) {
    dispatch_fused!(simd => for ((values, slopes), intercepts) in values.iter_mut().zip(slopes).zip(intercepts) {
        let logarithms = Vector::load_array_ref(simd, values)
            .fma(Vector::load_array_ref(simd, slopes), Vector::load_array_ref(simd, intercepts));
        let prices = vector::exponential::exp(logarithms);
        prices.simd_gt(f64::MAX).select(Vector::splat(simd, f64::MAX), prices).store_array(values);
    });
}

impl Multivariate for GeometricBrownianMotion {
    fn dimension(&self) -> usize {
        self.motion.dimension()
    }

    fn fill_points<R: Rng + ?Sized>(&self, rng: &mut R, coordinates: &mut [f64]) {
        for paths in self.blocks(coordinates) {
            self.motion.fill_points(rng, paths);
            self.exponentiate(paths);
        }
    }

    fn map_cube(&self, coordinates: &mut [f64]) -> Result<(), Error> {
        for paths in self.blocks(coordinates) {
            self.motion.map_cube(paths)?;
            self.exponentiate(paths);
        }
        Ok(())
    }

    fn map_normals(&self, coordinates: &mut [f64]) -> Result<(), Error> {
        for paths in self.blocks(coordinates) {
            self.motion.map_normals(paths)?;
            self.exponentiate(paths);
        }
        Ok(())
    }

    fn describe_distribution(&self) -> Description {
        Description::new("GeometricBrownianMotion")
            .with_numbers("starts", describe::list(&self.starts))
            .with_numbers("drifts", describe::list(&self.drifts))
            .with_numbers("volatilities", describe::list(&self.volatilities))
            .with_part("motion", self.motion.describe_distribution())
    }
}

impl Density<[f64]> for GeometricBrownianMotion {
    fn ln_density(&self, prices: &[f64]) -> f64 {
        if prices.len() != self.dimension()
            || prices.iter().any(|&x| x <= 0.0 || x == f64::INFINITY)
        {
            return f64::NEG_INFINITY;
        }
        let mut path = prices.to_vec();
        vector::ln(&mut path);
        let ln_volatilities: f64 = self.volatilities.iter().map(|&x| libm::log(x)).sum();
        let ln_jacobian =
            path.iter().sum::<f64>() + self.motion.times().len() as f64 * ln_volatilities;
        for ((x, intercept), slope) in path.iter_mut().zip(&self.intercepts).zip(&self.slopes) {
            *x = (*x - intercept) / slope;
        }
        self.motion.ln_density(&path) - ln_jacobian
    }
}

crate::multivariate::sample_as_array!(GeometricBrownianMotion);

debug_by_name!(GeometricBrownianMotion { motion, starts, drifts, volatilities });
