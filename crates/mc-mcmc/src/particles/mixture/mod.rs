//! A mixture of multivariate t distributions that is fitted to particles, as a proposal for others.

mod clusters;
mod component;
mod estimation;
mod factor;
mod leading;

use mc_dist::prelude::*;
use mc_dist::{Normal, Uniform, vector};
use nalgebra::DMatrix;

use crate::Stream;
pub(super) use component::Component;
pub(super) use estimation::WeightedPoints;
use factor::{EMPTY_ROW, LANES};

/// A mixture of several clusters gives at least this weight to a component for all the points. It
/// serves the particles of a mode that has no cluster.
const MIN_WEIGHT_OF_WHOLE: f64 = 0.1;
const MAX_ADDED_WEIGHT: f64 = 0.25;

pub(super) struct Mixture {
    /// The first is fitted to all the points, and the others to clusters or to their leading tails.
    components: Vec<Component>,
    weights: Vec<f64>,
    /// The Cholesky factor of the covariance of the largest cluster, if it is clearly correlated.
    pub shape: Option<DMatrix<f64>>,
}

/// A mixture's density at some points. The lists for components hold all points for the first, then
/// for the second, and so on.
pub(super) struct Densities {
    pub ln_totals: Vec<f64>,
    /// The squared Mahalanobis distances from the components.
    squared_distances: Vec<f64>,
    /// The components' terms of the density, each point's in a unit of its own.
    terms: Vec<f64>,
    totals: Vec<f64>,
}

impl Mixture {
    /// Covariances are diagonal in more than `max_dense` dimensions. They are shrunk towards the
    /// [`shape`](Self::shape) of an earlier mixture, where that explains the points better.
    pub fn fit(points: &WeightedPoints, max_dense: usize, earlier: Option<&DMatrix<f64>>) -> Self {
        let (mut whole, mut clusters) = clusters::find(points, max_dense);
        if let Some(earlier) = earlier {
            [&mut whole]
                .into_iter()
                .chain(&mut clusters)
                .for_each(|fit| fit.shrink_towards(earlier, points));
        }
        let largest =
            clusters.iter().max_by(|a, b| a.weight.total_cmp(&b.weight)).unwrap_or(&whole);
        let shape = largest.is_correlated().then(|| largest.factor(1.0).to_matrix());
        let covered: f64 = clusters.iter().map(|cluster| cluster.weight / whole.weight).sum();
        let rest = (1.0 - covered).max(MIN_WEIGHT_OF_WHOLE);
        let shares =
            [rest].into_iter().chain(clusters.iter().map(|cluster| cluster.weight / whole.weight));
        let mut mixture = Self { components: Vec::new(), weights: Vec::new(), shape };
        for (fit, share) in [&whole].into_iter().chain(&clusters).zip(shares) {
            let (component, weight) = (fit.component(points), share / (rest + covered));
            let may_lead = !points.scores.is_empty() && points.dimension <= max_dense;
            let leading = may_lead.then(|| leading::ahead_of(&component, fit, points)).flatten();
            mixture.components.push(component);
            mixture
                .weights
                .push(weight * (1.0 - leading.as_ref().map_or(0.0, |leading| leading.1)));
            if let Some((component, share)) = leading {
                mixture.components.push(component);
                mixture.weights.push(weight * share);
            }
        }
        mixture
    }

    /// Adds components, each with its weight, but leaves most of the weight to the fitted ones.
    pub fn with(mut self, added: &[(Component, f64)]) -> Self {
        let wanted: f64 = added.iter().map(|(_, weight)| weight).sum();
        let granted = wanted.min(MAX_ADDED_WEIGHT);
        self.weights.iter_mut().for_each(|weight| *weight *= 1.0 - granted);
        self.weights.extend(added.iter().map(|(_, weight)| weight * granted / wanted));
        self.components.extend(added.iter().map(|(component, _)| component.clone()));
        self
    }

    /// The component that is fitted to all the points.
    pub fn whole(&self) -> &Component {
        &self.components[0]
    }

    pub fn densities(&self, points: &[f64]) -> Densities {
        let dimension = self.whole().dimension();
        let count = points.len() / dimension;
        let mut squared_distances = vec![0.0; self.components.len() * count];
        let mut rows = vec![EMPTY_ROW; 2 * dimension];
        let (tile, scratch) = rows.split_at_mut(dimension);
        for (first, points) in (0..).step_by(LANES).zip(points.chunks(LANES * dimension)) {
            let length = factor::load(points, tile);
            for (component, all) in self.components.iter().zip(squared_distances.chunks_mut(count))
            {
                let squares = component.squared_distances(tile, scratch);
                all[first..first + length].copy_from_slice(&squares.as_flattened()[..length]);
            }
        }
        let mut terms = squared_distances.clone();
        for ((component, weight), terms) in
            self.components.iter().zip(&self.weights).zip(terms.chunks_mut(count.max(1)))
        {
            component.ln_densities_in_place(terms, libm::log(*weight));
        }
        if self.components.len() == 1 {
            return Densities {
                ln_totals: terms,
                squared_distances,
                terms: vec![],
                totals: vec![],
            };
        }
        let (ln_totals, totals) = exponentiate_and_sum(&mut terms, count);
        Densities { ln_totals, squared_distances, terms, totals }
    }

    /// Draws one of the components, with its probability of having produced a point. Returns it
    /// with the point's squared distance from it.
    pub fn source_of(
        &self,
        point: usize,
        densities: &Densities,
        rng: &mut Stream,
    ) -> (&Component, f64) {
        let count = densities.ln_totals.len();
        let index = match densities.totals.get(point) {
            Some(&total) => choose(densities.terms[point..].iter().step_by(count), total, rng),
            None => 0,
        };
        (&self.components[index], densities.squared_distances[index * count + point])
    }

    /// Overwrites the points with independent draws.
    pub fn draw(&self, rng: &mut Stream, points: &mut [f64]) {
        Normal::STANDARD.fill(rng, points);
        for point in points.chunks_exact_mut(self.whole().dimension()) {
            let component = &self.components[choose(self.weights.iter(), 1.0, rng)];
            component.correlate(point, component.draw_spread(rng));
            point.iter_mut().zip(component.centre()).for_each(|(x, centre)| *x += centre);
        }
    }
}

/// Replaces rows of logarithms by their exponentials, relative to the greatest of each column.
/// Returns the logarithm of each column's true sum, and its relative sum.
fn exponentiate_and_sum(terms: &mut [f64], count: usize) -> (Vec<f64>, Vec<f64>) {
    let (mut greatest, mut totals) = (vec![f64::MIN; count], vec![0.0; count]);
    for row in terms.chunks(count.max(1)) {
        greatest.iter_mut().zip(row).for_each(|(top, &x)| *top = if x > *top { x } else { *top });
    }
    for row in terms.chunks_mut(count.max(1)) {
        row.iter_mut().zip(&greatest).for_each(|(term, top)| *term -= top);
        vector::exp(row);
        totals.iter_mut().zip(row).for_each(|(total, term)| *total += *term);
    }
    let mut ln_totals = totals.clone();
    vector::ln(&mut ln_totals);
    ln_totals.iter_mut().zip(&greatest).for_each(|(total, top)| *total += top);
    (ln_totals, totals)
}

/// Draws an index in proportion to weights with this sum.
fn choose<'a>(
    weights: impl ExactSizeIterator<Item = &'a f64>,
    total: f64,
    rng: &mut Stream,
) -> usize {
    let last = weights.len() - 1;
    if last == 0 {
        return 0;
    }
    let mut left = total * Uniform::STANDARD.sample(rng);
    let is_passed = |weight: &f64| {
        left -= weight;
        usize::from(left > 0.0)
    };
    weights.take(last).map(is_passed).sum()
}

/// A dot product in eight partial sums, which gives the same bits at every SIMD level.
#[inline(always)]
pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((whole_a, rest_a), (whole_b, rest_b)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let rest = rest_a.iter().zip(rest_b).fold(0.0, |sum, (x, y)| sum + x * y);
    if whole_a.is_empty() {
        return rest;
    }
    let mut sums = [0.0; 8];
    for (x, y) in whole_a.iter().zip(whole_b) {
        (0..8).for_each(|lane| sums[lane] += x[lane] * y[lane]);
    }
    rest + sums.iter().sum::<f64>()
}
