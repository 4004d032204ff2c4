//! First-order and total Sobol indices.
//!
//! The estimators are those that Saltelli and others (2010) found best,
//! <https://doi.org/10.1016/j.cpc.2009.09.018>: their own for the first order, and Jansen's for the
//! total. Both rest on the change that exchanging a group makes, so a small index has a small
//! error. Here the outputs are centred first, so that a large mean adds no error either.

use super::Grouped;
use crate::numerics::sums::sum;
use crate::propagation::sample::{Layout, Sample};
use crate::run::batch_length;
use crate::{Error, Estimate, PointSet, Rule, Seed, SobolPoints};

/// The result of [`Sensitivity::run`](crate::Sensitivity::run). The lists have an entry for each
/// input, or for each group.
#[derive(Clone, Debug, PartialEq)]
pub struct SobolIndices {
    first_order: Vec<Estimate>,
    total: Vec<Estimate>,
    variance: Estimate,
}

impl SobolIndices {
    /// The share of the variance that each input causes alone: what knowing it would remove, on
    /// average. The estimate of an index near 0 may be negative.
    #[doc(alias("S1", "main_effect"))]
    pub fn first_order(&self) -> &[Estimate] {
        &self.first_order
    }

    /// The share that each causes alone or with others: what would be left if all the others were
    /// known. It is exactly 0 for an input that never changed the output.
    #[doc(alias = "ST")]
    pub fn total(&self) -> &[Estimate] {
        &self.total
    }

    /// The variance of the output.
    pub fn variance(&self) -> &Estimate {
        &self.variance
    }
}

impl std::fmt::Display for SobolIndices {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "variance {}", self.variance)?;
        let mut each = self.first_order.iter().zip(&self.total).enumerate();
        each.try_for_each(|(i, (first, total))| {
            write!(f, "\n{i}: first order {first}, total {total}")
        })
    }
}

impl Grouped<'_> {
    pub(super) fn sobol_indices(
        &self,
        evaluations: u64,
        seed: Seed,
    ) -> Result<SobolIndices, Error> {
        let cost = self.groups.len() as u64 + 2;
        Rule::AtLeast(2.0 * cost as f64).check("evaluations", evaluations as f64)?;
        let length = crate::propagation::length_of_net(evaluations / cost);
        let layout = Layout::new(evaluations / cost, Some(length))?;
        let mut rows = self.evaluate(layout, seed)?;
        let unit = standardise(&mut rows)?;
        let [first, mixed @ .., second] = &rows[..] else { unreachable!("there are two points") };

        let squares = Vec::from_iter(first.iter().zip(second).map(|(a, b)| 0.5 * (a * a + b * b)));
        let (total_cost, variance) = (layout.points * cost, layout.mean(&squares)?);
        // A ratio's error is that of the mean of its numerator less the ratio times its
        // denominator.
        let index = |terms: &mut [f64]| {
            let per_variance = variance.value().recip();
            let ratio = sum(terms, |term| term) / terms.len() as f64 * per_variance;
            let each = terms.iter_mut().zip(&squares);
            each.for_each(|(term, square)| *term = (*term - ratio * square) * per_variance);
            Ok::<_, Error>(layout.mean(terms)?.plus(ratio).with_evaluations(total_cost))
        };
        let mut terms = vec![0.0; first.len()];
        let (mut first_order, mut total) = (Vec::new(), Vec::new());
        for mixed in mixed {
            if mixed == first {
                let zero = Estimate::new(0.0, 0.0)?.with_evaluations(total_cost);
                [&mut first_order, &mut total].into_iter().for_each(|list| list.push(zero.clone()));
                continue;
            }
            let changes = || mixed.iter().zip(first).map(|(mixed, first)| mixed - first);
            terms.iter_mut().zip(changes().zip(second)).for_each(|(term, (x, b))| *term = b * x);
            first_order.push(index(&mut terms)?);
            terms.iter_mut().zip(changes()).for_each(|(term, x)| *term = 0.5 * x * x);
            total.push(index(&mut terms)?);
        }
        let variance = variance.scaled(1.0, 2 * unit).with_evaluations(total_cost);
        let judge = |estimate: Estimate| estimate.with_warnings(self.unseen_group());
        let [first_order, total] =
            [first_order, total].map(|list| list.into_iter().map(judge).collect());
        Ok(SobolIndices { first_order, total, variance: judge(variance) })
    }

    /// Returns the values at the first points, those with each group exchanged, and those at the
    /// second points.
    fn evaluate(&self, layout: Layout, seed: Seed) -> Result<Vec<Vec<f64>>, Error> {
        let (dimension, rows) = (self.problem.dimension(), self.groups.len() + 2);
        let (set, batch) = (SobolPoints::new(2 * dimension)?, batch_length(2 * dimension));
        let samples = Sample::collect(layout, rows, &|block, sink| {
            let (set, length) =
                (set.scrambled(seed.child(block.index())), block.items().end - block.items().start);
            let count = batch.min(length as usize);
            let (mut pairs, mut values) =
                (vec![0.0; 2 * dimension * count], vec![0.0; rows * count]);
            for first in (0..length).step_by(count) {
                // Neighbouring axes serve the two copies of an input, so the first inputs get the
                // best.
                set.fill(first, &mut pairs)?;
                let axes = pairs.as_chunks::<2>().0;
                let mut points = [0, 1].map(|copy| axes.iter().map(|pair| pair[copy]).collect());
                let (exchanges, last) = values.split_at_mut((rows - 1) * count);
                self.evaluate_exchanges(&mut points, exchanges)?;
                self.problem.evaluate(&points[1], last)?;
                sink.add(&values, None)?;
            }
            Ok(())
        })?;
        Ok(samples.into_iter().map(|sample| sample.values).collect())
    }
}

/// Subtracts the mean of the first and the last row from all rows, and scales them by a power of 2
/// so that their squares fit in `f64`. Returns the exponent of the new unit.
fn standardise(rows: &mut [Vec<f64>]) -> Result<i64, Error> {
    let (independent, origin) = ([&rows[0], &rows[rows.len() - 1]], rows[0][0]);
    // The mean distance is within the number of values of the greatest, which is near enough.
    let per_value = 0.5 / rows[0].len() as f64;
    let mean = |term: &dyn Fn(&[f64]) -> f64| term(independent[0]) + term(independent[1]);
    let reach = mean(&|row| sum(row, |x| (x - origin).abs() * per_value));
    if reach == 0.0 {
        return Err(Error::ConstantOutput { value: origin });
    }
    let exponent = libm::ilogb(reach).clamp(-1_000, 1_000);
    let factor = libm::scalbn(1.0, -exponent);
    let centre = mean(&|row| sum(row, |x| (x - origin) * factor)) * per_value;
    for row in rows {
        row.iter_mut().for_each(|x| *x = (*x - origin) * factor - centre);
    }
    Ok(exponent.into())
}
