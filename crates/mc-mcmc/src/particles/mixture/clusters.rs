//! Separating points into modes, or into the pieces of a curved ridge.
//!
//! The points are cut in two again and again, as in Boley (1998), "Principal direction divisive
//! partitioning", <https://doi.org/10.1023/A:1009740529316>. A cut is kept if the clusters that it
//! leads to have a greater penalised likelihood.

use super::dot;
use super::estimation::{Fit, WeightedPoints};

/// Fewer points than this make no cluster.
const MIN_MEMBERS: usize = 3;
/// There are at most 2 to this power clusters, which bounds the cost of a density.
const MAX_DEPTH: u32 = 8;

/// Returns the fit to all the points, and those to their clusters if there are several. Stray
/// points belong to none.
pub(super) fn find(points: &WeightedPoints, max_dense: usize) -> (Fit, Vec<Fit>) {
    let whole = Fit::new(points, (0..points.count()).collect(), max_dense);
    let search = Search { points, max_dense, whole: &whole };
    let clusters = search.divide(&whole, search.patience(), MAX_DEPTH);
    (whole, clusters.map_or(Vec::new(), |division| division.clusters))
}

struct Search<'a> {
    points: &'a WeightedPoints,
    max_dense: usize,
    whole: &'a Fit,
}

#[derive(Default)]
struct Division {
    clusters: Vec<Fit>,
    merit: f64,
}

impl Search<'_> {
    /// The number of cuts in a row that may gain nothing. On a grid of modes, only the last cuts
    /// do, but many dimensions make fits costly.
    fn patience(&self) -> u32 {
        match self.points.dimension {
            ..=3 => 3,
            4..=10 => 1,
            _ => 0,
        }
    }

    /// A cluster's log likelihood, less Occam factors for its centre and its standard deviations.
    fn merit(&self, fit: &Fit) -> f64 {
        if fit.members.len() < MIN_MEMBERS {
            return f64::NEG_INFINITY;
        }
        let ratios = self.whole.std_devs.iter().zip(&fit.std_devs).map(|(all, own)| all / own);
        let narrowing: f64 = ratios.map(|ratio| libm::log(ratio.max(1.0))).sum();
        let penalty =
            2.0 * narrowing + self.points.dimension as f64 * libm::log(fit.weight.max(3.0));
        fit.ln_likelihood + fit.weight * libm::log(fit.weight / self.whole.weight) - penalty
    }

    /// The merit of leaving some points to the component for all of them.
    fn merit_of_strays(&self, fit: &Fit) -> f64 {
        let mean = self.whole.ln_likelihood / self.whole.weight;
        fit.weight * (mean + libm::log(super::MIN_WEIGHT_OF_WHOLE))
    }

    /// Returns the best division of a cluster that is found, if it is better than the cluster.
    fn divide(&self, parent: &Fit, patience: u32, depth: u32) -> Option<Division> {
        if depth == 0 || parent.members.len() <= MIN_MEMBERS {
            return None;
        }
        let halves =
            self.cut(parent)?.map(|members| Fit::new(self.points, members, self.max_dense));
        let merits = [0, 1].map(|i| self.merit(&halves[i]).max(self.merit_of_strays(&halves[i])));
        let has_gained = merits[0] + merits[1] > self.merit(parent);
        let patience = if has_gained { self.patience() } else { patience.checked_sub(1)? };
        let mut division = Division::default();
        for (half, merit) in halves.into_iter().zip(merits) {
            match self.divide(&half, patience, depth - 1).filter(|finer| finer.merit > merit) {
                Some(finer) => {
                    division.clusters.extend(finer.clusters);
                    division.merit += finer.merit;
                }
                None => {
                    let is_cluster = merit > self.merit_of_strays(&half);
                    division.clusters.extend(is_cluster.then_some(half));
                    division.merit += merit;
                }
            }
        }
        Some(division).filter(|division| division.merit > self.merit(parent))
    }

    /// Cuts across the principal direction, or across the coordinate that looks most bimodal.
    fn cut(&self, fit: &Fit) -> Option<[Vec<usize>; 2]> {
        let (direction, axis) = (self.principal_direction(fit), self.most_bimodal_axis(fit));
        let along_direction = self.best_cut(fit, |point| dot(point, &direction));
        let along_axis = self.best_cut(fit, |point| point[axis]);
        let (_, mut lower, count) = [along_direction, along_axis]
            .into_iter()
            .flatten()
            .max_by(|a, b| a.0.total_cmp(&b.0))?;
        let upper = lower.split_off(count);
        Some([lower, upper])
    }

    /// A few steps of the power method give it well enough.
    fn principal_direction(&self, fit: &Fit) -> Vec<f64> {
        let mut direction = fit.std_devs.clone();
        for _ in 0..4 {
            let length = dot(&direction, &direction).sqrt();
            direction.iter_mut().for_each(|x| *x /= length);
            let (mut image, offset) = (vec![0.0; direction.len()], dot(&fit.mean, &direction));
            for &i in &fit.members {
                let point = self.points.get(i);
                let height = self.points.weights[i] * (dot(point, &direction) - offset);
                let each = image.iter_mut().zip(point).zip(&fit.mean);
                each.for_each(|((sum, x), mean)| *sum += height * (x - mean));
            }
            direction = image;
        }
        direction
    }

    /// The kurtosis less the squared skewness is least, at 1, for a distribution on two values.
    fn most_bimodal_axis(&self, fit: &Fit) -> usize {
        let mut sums = vec![[0.0; 2]; self.points.dimension];
        for &i in &fit.members {
            let share = self.points.weights[i] / fit.weight;
            let each = self.points.get(i).iter().zip(&fit.mean).zip(&fit.std_devs);
            for ([cubes, fourths], ((x, mean), std_dev)) in sums.iter_mut().zip(each) {
                let z = (x - mean) / std_dev;
                *cubes += share * z * z * z;
                *fourths += share * z * z * z * z;
            }
        }
        let indices = sums.iter().map(|[skewness, kurtosis]| kurtosis - skewness * skewness);
        indices.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(axis, _)| axis)
    }

    /// Finds the cut that explains the greatest share of a key's variance (Otsu's method). Returns
    /// that share, the members in the key's order, and the number below the cut.
    fn best_cut(&self, fit: &Fit, key: impl Fn(&[f64]) -> f64) -> Option<(f64, Vec<usize>, usize)> {
        let centre = key(&fit.mean);
        let mut keyed: Vec<_> =
            fit.members.iter().map(|&i| (key(self.points.get(i)) - centre, i)).collect();
        keyed.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let total: f64 = keyed.iter().map(|&(x, i)| self.points.weights[i] * x * x).sum();
        let (mut weight, mut sum, mut best) = (0.0, 0.0, (0.0, 0));
        for (count, &(x, i)) in (1..keyed.len()).zip(&keyed) {
            weight += self.points.weights[i];
            sum += self.points.weights[i] * x;
            let explained = sum * sum * fit.weight / (weight * (fit.weight - weight)) / total;
            if explained > best.0 {
                best = (explained, count);
            }
        }
        (best.1 > 0).then(|| (best.0, keyed.into_iter().map(|(_, i)| i).collect(), best.1))
    }
}
