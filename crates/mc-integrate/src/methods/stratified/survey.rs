//! A pilot run that is kept whole, to learn from.

use std::num::NonZeroU64;

use mc_rng::{Block, Blocks};

use super::cover::weigh;
use super::{Strata, Warp};
use crate::exponent::{normalise, shifted};
use crate::sums::{dot, sum};
use crate::{Budget, Error, Problem, Seed};

/// The most numbers that a survey holds.
const MAX_NUMBERS: u64 = 1 << 22;

/// The same number of points from each cell, in the order of the cells.
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Survey {
    each: usize,
    /// Each coordinate before the warp, in 256ths.
    pub places: Vec<u8>,
    pub jacobians: Vec<f64>,
    /// For each output, its values times the Jacobians, scaled to a greatest size near 1.
    pub values: Vec<Vec<f64>>,
    exponents: Vec<i64>,
}

impl Survey {
    /// The most points that fit in memory, up to `wanted`.
    pub fn size(problem: &Problem<'_>, wanted: u64) -> u64 {
        wanted.min(MAX_NUMBERS / (problem.dimension() / 8 + 3 + problem.outputs()) as u64)
    }

    fn empty(each: usize, outputs: usize) -> Self {
        Self {
            each,
            places: vec![],
            jacobians: vec![],
            values: vec![vec![]; outputs],
            exponents: vec![],
        }
    }

    /// `None` if the run was cancelled.
    pub fn of(
        problem: &Problem<'_>,
        budget: &mut Budget<'_>,
        seed: Seed,
        strata: &Strata,
        each: u64,
        warp: &impl Warp,
    ) -> Result<Option<Self>, Error> {
        let (strata, outputs) = (strata.unsliced(), problem.outputs());
        let work = |block: Block| {
            let counts = vec![each as u32; block.items().count()];
            let (mut part, mut values) = (Self::empty(0, outputs), Vec::new());
            strata.draw(
                block.items().start,
                &counts,
                &mut block.rng(seed),
                |points, jacobians| {
                    part.places.extend(points.iter().map(|u| (u * 256.0) as i32 as u8));
                    jacobians.fill(1.0);
                    warp.apply(points, jacobians);
                    values.resize(jacobians.len() * outputs, 0.0);
                    problem.evaluate_on_cube(points, &mut values)?;
                    weigh(&mut values, jacobians)?;
                    part.jacobians.extend(&*jacobians);
                    let rows = values.chunks(jacobians.len());
                    part.values.iter_mut().zip(rows).for_each(|(own, row)| own.extend(row));
                    Ok(())
                },
            )?;
            Ok(part)
        };
        let points = (strata.cells() * each / 16).clamp(128, 1 << 13);
        let blocks = Blocks::of(NonZeroU64::new(points / each).unwrap_or(NonZeroU64::MIN));
        let mut survey = Self::empty(each as usize, outputs);
        let ending =
            budget.in_blocks((blocks, strata.cells()), &mut survey, work, |survey, _, part| {
                survey.places.extend(&part.places);
                survey.jacobians.extend(&part.jacobians);
                survey.values.iter_mut().zip(&part.values).for_each(|(own, row)| own.extend(row));
                Ok(part.jacobians.len() as u64)
            })?;
        survey.exponents = survey.values.iter_mut().map(|row| normalise(row)).collect();
        Ok(ending.is_continue().then_some(survey))
    }

    pub fn points_in_each_cell(&self) -> usize {
        self.each
    }

    /// For points along a line: the root of each output's step between a point's neighbours, times its
    /// Jacobian. The error is least where that is the same everywhere.
    pub fn root_slopes(&self) -> Vec<Vec<f64>> {
        let last = self.jacobians.len() - 1;
        let slopes = |values: &Vec<f64>| {
            let at = |i: usize| values[i] / self.jacobians[i];
            let step = |i: usize| (at((i + 1).min(last)) - at(i.saturating_sub(1))).abs();
            (0..=last).map(|i| (step(i) * self.jacobians[i]).sqrt()).collect()
        };
        self.values.iter().map(slopes).collect()
    }

    /// The standard deviation in each cell, up to a factor. Each output has an equal say.
    pub fn spreads(&self) -> Vec<f64> {
        let mut totals = vec![0.0; self.jacobians.len() / self.each];
        for values in &self.values {
            let variances = values.chunks(self.each).map(|cell| {
                let (sum, squares) = cell
                    .iter()
                    .map(|x| x - cell[0])
                    .fold((0.0, 0.0), |(sum, squares), x| (sum + x, squares + x * x));
                f64::max(squares - sum * sum / self.each as f64, 0.0)
            });
            let variances: Vec<f64> = variances.collect();
            let scale = sum(&variances, |x| x).max(f64::MIN_POSITIVE).recip();
            totals
                .iter_mut()
                .zip(variances)
                .for_each(|(total, variance)| *total += variance * scale);
        }
        totals.iter_mut().for_each(|total| *total = total.sqrt());
        totals
    }

    /// The standard deviation of each output under plain sampling.
    pub fn plain(&self) -> Vec<f64> {
        let (count, total) = (self.jacobians.len() as f64, sum(&self.jacobians, |x| x));
        let spread = |(values, &exponent): (&Vec<f64>, &i64)| {
            let root_of_squares = |centre: f64| {
                let deviation =
                    |(value, jacobian): (&f64, &f64)| (value - centre * jacobian) / jacobian.sqrt();
                let mut deviations: Vec<f64> =
                    values.iter().zip(&self.jacobians).map(deviation).collect();
                deviations.retain(|x| x.is_finite());
                let exponent = normalise(&mut deviations);
                shifted(dot(&deviations, &deviations).sqrt(), exponent)
            };
            // Around a peak the Jacobians are too uneven to centre by, and there is no need to.
            let (mean, root) = (sum(values, |x| x) / count, root_of_squares(0.0) / count.sqrt());
            let spread = if root > 2.0 * mean.abs() {
                (root - mean).sqrt() * (root + mean).sqrt()
            } else {
                root_of_squares(mean * count / total) / total.sqrt()
            };
            shifted(spread, exponent)
        };
        self.values.iter().zip(&self.exponents).map(spread).collect()
    }
}
