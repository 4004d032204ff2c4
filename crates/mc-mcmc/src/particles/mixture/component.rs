//! One multivariate t distribution of a mixture.

use std::f64::consts::PI;

use fearless_simd::dispatch;
use mc_dist::prelude::*;
use mc_dist::{ChiSquare, vector};
use mc_rng::SimdLevel;
use nalgebra::DMatrix;

use super::dot;
use super::factor::{Factor, Row, multiply_by_bands};
use crate::Stream;

#[derive(Clone)]
pub(in crate::particles) struct Component {
    centre: Vec<f64>,
    factor: Factor,
    bands: Vec<[f64; 8]>,
    freedom: f64,
    /// The log density at the centre.
    ln_peak: f64,
    /// A t variable is a normal one over the root of a chi-square variable. These are the
    /// distributions of that variable, alone and given a point.
    divisor: ChiSquare,
    divisor_given_point: ChiSquare,
}

impl Component {
    pub(super) fn new(centre: Vec<f64>, factor: Factor, freedom: f64) -> Self {
        let dimension = centre.len() as f64;
        let ln_peak = libm::lgamma(0.5 * (freedom + dimension))
            - libm::lgamma(0.5 * freedom)
            - 0.5 * dimension * libm::log(PI * freedom)
            - factor.diagonal.iter().map(|&pivot| libm::log(pivot)).sum::<f64>();
        let [divisor, divisor_given_point] = [freedom, freedom + dimension]
            .map(|freedom| ChiSquare::new(freedom).expect("it is finite and positive"));
        Self {
            centre,
            bands: factor.bands(),
            factor,
            freedom,
            ln_peak,
            divisor,
            divisor_given_point,
        }
    }

    /// A t distribution about 0, with so many degrees of freedom that it serves as a normal one.
    pub fn with_std_devs(std_devs: Vec<f64>) -> Self {
        Self::new(vec![0.0; std_devs.len()], Factor { diagonal: std_devs, below: Vec::new() }, 1e9)
    }

    /// A t distribution with slightly heavier tails than the normal one of this Cholesky factor.
    pub fn around(centre: &[f64], lower: &DMatrix<f64>) -> Self {
        Self::new(centre.to_vec(), Factor::of_matrix(lower), 8.0 + 4.0 * centre.len() as f64)
    }

    pub fn dimension(&self) -> usize {
        self.centre.len()
    }

    pub(super) fn freedom(&self) -> f64 {
        self.freedom
    }

    pub fn centre(&self) -> &[f64] {
        &self.centre
    }

    pub(super) fn squared_distances(&self, tile: &[Row], scratch: &mut [Row]) -> Row {
        self.factor.squared_distances(&self.centre, tile, scratch)
    }

    /// Replaces squared distances by the log density there, plus `ln_weight`.
    pub(super) fn ln_densities_in_place(&self, values: &mut [f64], ln_weight: f64) {
        let (inverse, power) =
            (self.freedom.recip(), 0.5 * (self.freedom + self.dimension() as f64));
        values.iter_mut().for_each(|square| *square *= inverse);
        vector::ln_1p(values);
        values.iter_mut().for_each(|value| *value = ln_weight + self.ln_peak - power * *value);
    }

    /// Draws the factor on the standard deviations of the normal variable behind a t variable.
    pub fn draw_spread(&self, rng: &mut Stream) -> f64 {
        (self.freedom / self.divisor.sample(rng)).sqrt()
    }

    /// Draws that factor, given a point at this squared distance.
    pub fn draw_spread_given(&self, squared_distance: f64, rng: &mut Stream) -> f64 {
        ((self.freedom + squared_distance) / self.divisor_given_point.sample(rng)).sqrt()
    }

    /// Multiplies a vector by the Cholesky factor and by `spread`.
    pub fn correlate(&self, vector: &mut [f64], spread: f64) {
        let factor = &self.factor;
        if !self.bands.is_empty() {
            return dispatch!(SimdLevel::token(), simd => multiply_by_bands(simd, &self.bands, vector, spread));
        } else if factor.below.is_empty() {
            return vector.iter_mut().zip(&factor.diagonal).for_each(|(x, s)| *x *= s * spread);
        }
        for index in (0..vector.len()).rev() {
            let value = vector[index] * spread;
            vector[index] = value * factor.diagonal[index];
            let rest = vector[index + 1..].iter_mut().zip(factor.column(index));
            rest.for_each(|(x, entry)| *x += entry * value);
        }
    }

    /// Multiplies a gradient by the transposed factor, which gives it in whitened coordinates.
    pub fn whiten_gradient(&self, gradient: &mut [f64]) {
        for index in 0..gradient.len() {
            let column = self.factor.column(index);
            gradient[index] = self.factor.diagonal[index] * gradient[index]
                + dot(column, &gradient[index + 1..][..column.len()]);
        }
    }

    /// The size of the cosine of the angle between two points, as seen from the centre in whitened
    /// coordinates. It is 1 for points that are equal, and near 0 for independent ones.
    pub fn likeness(&self, points: [&[f64]; 2]) -> f64 {
        let [a, b] = points.map(|point| {
            let mut rest: Vec<f64> = point.iter().zip(&self.centre).map(|(x, c)| x - c).collect();
            for index in 0..rest.len() {
                rest[index] /= self.factor.diagonal[index];
                let solved = rest[index];
                let later = rest[index + 1..].iter_mut().zip(self.factor.column(index));
                later.for_each(|(x, entry)| *x -= entry * solved);
            }
            rest
        });
        // In few dimensions the lengths matter too: on a line every cosine is 1 or -1.
        (2.0 * dot(&a, &b).abs() / (dot(&a, &a) + dot(&b, &b))).min(1.0)
    }
}
