//! The centre, the scale matrix and the tails of one cluster of weighted points.
//!
//! The correlations are shrunk towards 0 by an inverse Wishart prior, whose strength maximises the
//! marginal likelihood (empirical Bayes, as in Haff 1980,
//! <https://doi.org/10.1214/aos/1176345010>). The same likelihood compares clusterings. Since a
//! population's shape changes slowly, the points may first be whitened by an earlier fit. That
//! pools the information of many levels.

use std::f64::consts::{PI, TAU};

use nalgebra::DMatrix;

use super::component::Component;
use super::factor::{EMPTY_ROW, Factor, LANES, load};

/// The strengths of the prior that are tried, as numbers of imaginary uncorrelated points.
const STRENGTHS: [f64; 11] =
    [3_000.0, 800.0, 200.0, 50.0, 10.0, 1.0, 0.03, 1e-3, 1e-6, 1e-9, 1e-12];
/// Standard deviations are kept within these, so that their squares are normal numbers.
const STD_DEVS: [f64; 2] = [1e-150, 1e150];

/// Distinct points, each with the number of its copies.
pub(in crate::particles) struct WeightedPoints {
    pub(super) dimension: usize,
    coordinates: Vec<f64>,
    /// They are scaled so that they add up to the effective number of points.
    pub(super) weights: Vec<f64>,
    /// The points' scores, if the distribution is cut off below a score. Otherwise it is empty.
    pub(super) scores: Vec<f64>,
}

/// A normal distribution that is fitted to some of the points.
pub(super) struct Fit {
    pub members: Vec<usize>,
    pub weight: f64,
    pub mean: Vec<f64>,
    pub std_devs: Vec<f64>,
    /// The Cholesky factor of the shrunk correlations, with the strength of their prior.
    correlations: Option<(DMatrix<f64>, f64)>,
    /// The Cholesky factor by which the points were whitened, if they were. The standard deviations
    /// and the correlations are then those of the whitened points.
    whitening: Option<DMatrix<f64>>,
    pub ln_likelihood: f64,
}

impl WeightedPoints {
    /// Merges the points that equal their neighbours, as resampling leaves them.
    pub fn new(all: &[f64], dimension: usize) -> Self {
        Self::with_scores(all, dimension, &[])
    }

    pub fn with_scores(all: &[f64], dimension: usize, all_scores: &[f64]) -> Self {
        let (mut coordinates, mut weights, mut scores) =
            (Vec::new(), Vec::<f64>::new(), Vec::new());
        for (i, point) in all.chunks_exact(dimension).enumerate() {
            match weights.last_mut().filter(|_| coordinates.ends_with(point)) {
                Some(weight) => *weight += 1.0,
                None => {
                    coordinates.extend_from_slice(point);
                    weights.push(1.0);
                    scores.extend(all_scores.get(i));
                }
            }
        }
        let unit = weights.iter().sum::<f64>() / super::dot(&weights, &weights);
        weights.iter_mut().for_each(|weight| *weight *= unit);
        Self { dimension, coordinates, weights, scores }
    }

    pub fn count(&self) -> usize {
        self.weights.len()
    }

    pub(super) fn get(&self, index: usize) -> &[f64] {
        &self.coordinates[index * self.dimension..][..self.dimension]
    }
}

impl Fit {
    pub fn new(points: &WeightedPoints, members: Vec<usize>, max_dense: usize) -> Self {
        let dimension = points.dimension;
        let weight: f64 = members.iter().map(|&i| points.weights[i]).sum();
        let (mut mean, mut std_devs) = (vec![0.0; dimension], vec![0.0; dimension]);
        for &i in &members {
            let share = points.weights[i] / weight;
            mean.iter_mut().zip(points.get(i)).for_each(|(mean, x)| *mean += share * x);
        }
        for &i in &members {
            let (share, each) = (points.weights[i] / weight, points.get(i).iter().zip(&mean));
            std_devs
                .iter_mut()
                .zip(each)
                .for_each(|(sum, (x, m))| *sum += share * (x - m) * (x - m));
        }
        for (std_dev, mean) in std_devs.iter_mut().zip(&mean) {
            *std_dev =
                std_dev.sqrt().max(f64::EPSILON * mean.abs()).clamp(STD_DEVS[0], STD_DEVS[1]);
        }
        let ln_volume: f64 = std_devs.iter().map(|&std_dev| libm::log(std_dev)).sum();
        let ln_likelihood = -0.5 * weight * dimension as f64 * (1.0 + libm::log(TAU));
        let mut fit = Self {
            members,
            weight,
            mean,
            std_devs,
            correlations: None,
            whitening: None,
            ln_likelihood,
        };
        if (2..=max_dense).contains(&dimension) && fit.members.len() > 4 + dimension / 2 {
            fit.estimate_correlations(points);
        }
        fit.ln_likelihood -= weight * ln_volume;
        fit
    }

    /// Whether the correlations are well above their noise.
    pub fn is_correlated(&self) -> bool {
        self.whitening.is_some()
            || self.correlations.as_ref().is_some_and(|(_, strength)| *strength < self.weight)
    }

    /// Fits the members again after whitening them by this Cholesky factor, if that does better.
    /// The factor has seen some of them, so it would also seem to do better where it is only noise.
    pub fn shrink_towards(&mut self, earlier: &DMatrix<f64>, points: &WeightedPoints) {
        if !self.is_correlated() {
            return;
        }
        let (dimension, count) = (points.dimension, self.members.len());
        let mut whitened = DMatrix::from_fn(dimension, count, |j, k| {
            points.get(self.members[k])[j] - self.mean[j]
        });
        if !earlier.solve_lower_triangular_mut(&mut whitened) {
            return;
        }
        let weights = self.members.iter().map(|&i| points.weights[i]).collect();
        let whitened = WeightedPoints {
            dimension,
            coordinates: whitened.data.into(),
            weights,
            scores: Vec::new(),
        };
        let fit = Self::new(&whitened, (0..count).collect(), dimension);
        let ln_volume: f64 = earlier.diagonal().iter().map(|&pivot| libm::log(pivot)).sum();
        if fit.ln_likelihood - self.weight * ln_volume > self.ln_likelihood {
            (self.std_devs, self.correlations) = (fit.std_devs, fit.correlations);
            self.whitening = Some(earlier.clone());
        }
    }

    /// Keeps the shrunk correlations that explain the standardised points best, if any do better
    /// than none.
    fn estimate_correlations(&mut self, points: &WeightedPoints) {
        let (scatter, count, dimension) =
            (self.scatter(points), self.weight, points.dimension as f64);
        let mut previous = f64::NEG_INFINITY;
        for strength in STRENGTHS {
            let mut matrix = scatter.clone();
            (0..points.dimension).for_each(|i| matrix[(i, i)] += strength);
            let Some(factor) = matrix.cholesky().map(|cholesky| cholesky.unpack()) else { break };
            let freedom = dimension + 1.0 + strength;
            let of_coordinate = |i: usize| {
                let half = 0.5 * (freedom - i as f64);
                libm::lgamma(half + 0.5 * count)
                    - libm::lgamma(half)
                    - (freedom + count) * libm::log(factor[(i, i)])
            };
            let ln_likelihood = (0..points.dimension).map(of_coordinate).sum::<f64>()
                + 0.5 * dimension * (freedom * libm::log(strength) - count * libm::log(PI));
            if ln_likelihood > self.ln_likelihood {
                self.ln_likelihood = ln_likelihood;
                self.correlations = Some((factor / (count + strength).sqrt(), strength));
            } else if ln_likelihood < previous && strength <= 1.0 {
                break;
            }
            previous = ln_likelihood;
        }
    }

    /// The lower triangle of the sum of the standardised points' outer products.
    fn scatter(&self, points: &WeightedPoints) -> DMatrix<f64> {
        let dimension = points.dimension;
        let count = self.members.len();
        let roots: Vec<f64> = self.members.iter().map(|&i| points.weights[i].sqrt()).collect();
        let mut rows = Vec::with_capacity(dimension * count);
        for (j, (mean, std_dev)) in self.mean.iter().zip(&self.std_devs).enumerate() {
            let (inverse, each) = (std_dev.recip(), self.members.iter().zip(&roots));
            rows.extend(each.map(|(&i, root)| root * inverse * (points.get(i)[j] - mean)));
        }
        let row = |j: usize| &rows[j * count..][..count];
        DMatrix::from_fn(dimension, dimension, |i, j| {
            if i >= j { super::dot(row(i), row(j)) } else { 0.0 }
        })
    }

    /// The Cholesky factor of the covariance, times `scale`.
    pub fn factor(&self, scale: f64) -> Factor {
        let std_devs: Vec<f64> = self.std_devs.iter().map(|std_dev| scale * std_dev).collect();
        if self.correlations.is_none() && self.whitening.is_none() {
            return Factor { diagonal: std_devs, below: Vec::new() };
        }
        let own = DMatrix::from_fn(std_devs.len(), std_devs.len(), |i, j| {
            std_devs[i]
                * self.correlations.as_ref().map_or(f64::from(i == j), |(lower, _)| lower[(i, j)])
        });
        Factor::of_matrix(&match &self.whitening {
            // If any crate turns on its feature `std`, nalgebra chooses a product by the CPU.
            Some(earlier) => DMatrix::from_fn(own.nrows(), own.ncols(), |i, j| {
                (j..=i).map(|k| earlier[(i, k)] * own[(k, j)]).sum()
            }),
            None => own,
        })
    }

    /// The t distribution whose squared distances have the mean and the variance of the members'.
    /// Each member's distance is taken as if it had been left out of the fit, since the
    /// distribution is for other points.
    pub fn component(&self, points: &WeightedPoints) -> Component {
        let (factor, dimension) = (self.factor(1.0), points.dimension as f64);
        let mut rows = vec![EMPTY_ROW; 2 * points.dimension];
        let (tile, scratch) = rows.split_at_mut(points.dimension);
        let (mut mean, mut mean_square, mut batch) = (0.0, 0.0, Vec::new());
        for members in self.members.chunks(LANES) {
            batch.clear();
            members.iter().for_each(|&i| batch.extend_from_slice(points.get(i)));
            load(&batch, tile);
            let squares = factor.squared_distances(&self.mean, tile, scratch);
            for (&i, square) in members.iter().zip(squares.as_flattened()) {
                let weight = points.weights[i];
                // A point's leverage on the matrix follows from the Sherman-Morrison formula.
                let leverage = match &self.correlations {
                    Some((_, strength)) => weight * square / (self.weight + strength),
                    None => 2.0 * weight / self.weight,
                };
                let kept = (1.0 - leverage) * (1.0 - weight / self.weight);
                let left_out = square / kept.max(0.1) / dimension;
                mean += weight / self.weight * left_out;
                mean_square += weight / self.weight * left_out * left_out;
            }
        }
        // Under a t distribution, the squared distance over the dimension has an F distribution.
        let excess = mean_square / (mean * mean) - 1.0 - 2.0 / dimension;
        let freedom = 4.0 + (2.0 + 4.0 / dimension) / excess.max(1e-9);
        let freedom = freedom.min(16.0 + 8.0 * dimension).min(2.0 + self.weight.max(2.0));
        let scale = (mean.clamp(0.1, 100.0) * (freedom - 2.0) / freedom).sqrt();
        Component::new(self.mean.clone(), self.factor(scale), freedom)
    }
}
