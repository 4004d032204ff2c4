//! How far a group of particles has moved from where it began.

use super::Group;
use crate::particles::mixture::dot;

/// The highest particles of a group, down to this share, weigh about the same.
const TOP_SHARE: f64 = 0.05;

pub(super) struct Decorrelation {
    /// The centred ranks of the first scores.
    ranks: Vec<f64>,
    /// They add up to 1.
    weights: Vec<f64>,
}

impl Decorrelation {
    /// The particles with the highest scores are the ancestors of the later levels. So each halving
    /// of the share from the top gets the same weight.
    pub fn new(first_scores: &[f64]) -> Self {
        let ranks = centred_ranks(first_scores);
        let weight = |rank: &f64| (0.5 - rank / ranks.len() as f64 + TOP_SHARE).recip();
        let total: f64 = ranks.iter().map(weight).sum();
        Self { weights: ranks.iter().map(|rank| weight(rank) / total).collect(), ranks }
    }

    pub fn of_positions(&self, group: &Group<'_>) -> f64 {
        dot(&self.weights, &group.correlations)
    }

    /// Spearman's correlation of the first and the present scores. It is 0 if either are constant.
    pub fn of_scores(&self, group: &Group<'_>) -> f64 {
        let (a, b) = (&self.ranks, &centred_ranks(&group.particles.scores));
        dot(a, b) / (dot(a, a) * dot(b, b)).sqrt().max(f64::MIN_POSITIVE)
    }
}

/// The ranks less their mean. Ties share their mean rank.
fn centred_ranks(values: &[f64]) -> Vec<f64> {
    // Integers that are in the order of the values sort faster than pairs of a value and an index.
    let key = |(index, value): (usize, &f64)| {
        let bits = value.to_bits() ^ ((value.to_bits() as i64 >> 63) as u64 | 1 << 63);
        u128::from(bits) << 64 | index as u128
    };
    let mut order: Vec<u128> = values.iter().enumerate().map(key).collect();
    order.sort_unstable();
    let (mut ranks, mut below) = (vec![0.0; values.len()], 0);
    for ties in order.chunk_by(|a, b| a >> 64 == b >> 64) {
        let centred = below as f64 + 0.5 * (ties.len() as f64 - values.len() as f64);
        ties.iter().for_each(|&key| ranks[key as u64 as usize] = centred);
        below += ties.len();
    }
    ranks
}
