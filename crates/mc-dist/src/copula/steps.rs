//! The quantile function of a discrete marginal, as a table of its steps.

use super::Scores;
use super::joint::WithSteps;
use crate::bulk::map_in_place;
use crate::{Normal, Tails, Univariate};

/// A distribution with more values than this keeps its own quantile function.
const MAX_STEPS: usize = 4_096;
/// The table leaves out tails of this size, which is just beyond the normal score `MAX_SCORE`.
const LEFT_OUT: f64 = 1e-18;
const MAX_SCORE: f64 = 8.7;

#[derive(Clone)]
pub(super) struct Steps {
    values: Vec<f64>,
    /// The CDF at each value but the last.
    probabilities: Vec<f64>,
    /// The normal quantiles of those.
    normal_scores: Vec<f64>,
}

impl Steps {
    /// Returns `None` unless all the probability is on few enough values.
    pub fn find(marginal: &dyn Univariate) -> Option<Self> {
        if marginal.is_continuous() {
            return None;
        }
        let mut value = marginal.quantile(LEFT_OUT);
        let mut steps = Self { values: vec![], probabilities: vec![], normal_scores: vec![] };
        while steps.values.len() < MAX_STEPS && value.is_finite() {
            steps.values.push(value);
            let tails = marginal.tails(value);
            if tails.upper() < LEFT_OUT {
                return Some(steps);
            }
            steps.probabilities.push(tails.lower());
            steps.normal_scores.push(Normal::STANDARD.quantile_at(tails));
            let next = marginal.quantile_at(match tails.lower() < 0.5 {
                true => Tails::from_lower(tails.lower() * (1.0 + 1e-9)),
                false => Tails::from_upper(tails.upper() * (1.0 - 1e-9)),
            });
            // No probability may lie between the two values.
            let before = marginal.tails(next.next_down());
            if next <= value || (before.lower(), before.upper()) != (tails.lower(), tails.upper()) {
                return None;
            }
            value = next;
        }
        None
    }

    /// Whether the table holds the quantiles of all these scores.
    pub fn covers(&self, kind: Scores, scores: &[f64]) -> bool {
        let (least, most) = match kind {
            Scores::Uniform => (LEFT_OUT, 1.0),
            Scores::Normal => (-MAX_SCORE, MAX_SCORE),
        };
        mc_rng::vectorised(
            #[inline(always)]
            || scores.iter().fold(true, |all, &x| all & (x >= least) & (x <= most)),
        )
    }

    pub fn replace_by_quantiles(&self, kind: Scores, scores: &mut [f64]) {
        let ends = if kind == Scores::Uniform { &self.probabilities } else { &self.normal_scores };
        if let (&[end], &[low, high]) = (&ends[..], &self.values[..]) {
            return map_in_place(
                scores,
                #[inline(always)]
                move |x| if x > end { high } else { low },
            );
        }
        scores.iter_mut().for_each(|x| *x = self.values[ends.partition_point(|end| end < x)]);
    }
}

/// The quantile functions of marginals that each have two values, such as defaults. They work on
/// whole points, which then need not be transposed.
pub(super) struct Indicators {
    lows: Vec<f64>,
    highs: Vec<f64>,
    probabilities: Vec<f64>,
    normal_scores: Vec<f64>,
}

impl Indicators {
    /// Returns `None` unless every marginal is of that kind.
    pub fn find(marginals: &[WithSteps]) -> Option<Self> {
        let list = |entry: fn(&Steps) -> f64| {
            let each = marginals.iter().map(|(marginal, steps)| {
                let ends = <[f64; 2]>::from(marginal.support().into_inner());
                steps.as_ref().filter(|steps| steps.values == ends).map(entry)
            });
            each.collect::<Option<Vec<f64>>>()
        };
        Some(Self {
            lows: list(|steps| steps.values[0])?,
            highs: list(|steps| steps.values[1])?,
            probabilities: list(|steps| steps.probabilities[0])?,
            normal_scores: list(|steps| steps.normal_scores[0])?,
        })
    }

    pub fn replace_by_quantiles(&self, kind: Scores, points: &mut [f64]) {
        let ends = if kind == Scores::Uniform { &self.probabilities } else { &self.normal_scores };
        mc_rng::vectorised(
            #[inline(always)]
            || {
                for point in points.chunks_exact_mut(ends.len()) {
                    let values = self.lows.iter().zip(&self.highs);
                    for ((x, &end), (&low, &high)) in point.iter_mut().zip(ends).zip(values) {
                        *x = if *x > end { high } else { low };
                    }
                }
            },
        );
    }
}
