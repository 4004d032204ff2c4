//! First-order and total Sobol indices.
//!
//! The estimators are those that Saltelli and others (2010) found best,
//! <https://doi.org/10.1016/j.cpc.2009.09.018>: their own for the first order, and Jansen's for the
//! total. Both rest on the change that exchanging a group makes, so a small index has a small
//! error. Here the outputs are centred first, so that a large mean adds no error either.

use super::Grouped;
use crate::propagation::sample::{Layout, Part, Sample};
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

        let square = |k: usize| 0.5 * (first[k] * first[k] + second[k] * second[k]);
        let (total_cost, squares) = (layout.points * cost, mean(layout, square)?);
        // A ratio's error is that of the mean of its numerator less the ratio times its
        // denominator.
        let index = |term: &dyn Fn(usize) -> f64| {
            let ratio =
                (0..first.len()).map(term).sum::<f64>() / first.len() as f64 / squares.value();
            let residual = mean(layout, |k| (term(k) - ratio * square(k)) / squares.value())?;
            Ok::<_, Error>(residual.plus(ratio).with_evaluations(total_cost))
        };
        let (mut first_order, mut total) = (Vec::new(), Vec::new());
        for mixed in mixed {
            if mixed == first {
                let zero = Estimate::new(0.0, 0.0)?.with_evaluations(total_cost);
                [&mut first_order, &mut total].into_iter().for_each(|list| list.push(zero.clone()));
                continue;
            }
            first_order.push(index(&|k| second[k] * (mixed[k] - first[k]))?);
            total.push(index(&|k| 0.5 * (mixed[k] - first[k]) * (mixed[k] - first[k]))?);
        }
        let variance = squares.scaled(1.0, 2 * unit).with_evaluations(total_cost);
        Ok(SobolIndices { first_order, total, variance })
    }

    /// Returns the values at the first points, those with each group exchanged, and those at the
    /// second points.
    fn evaluate(&self, layout: Layout, seed: Seed) -> Result<Vec<Vec<f64>>, Error> {
        let (dimension, rows) = (self.problem.dimension(), self.groups.len() + 2);
        let (set, batch) = (SobolPoints::new(2 * dimension)?, batch_length(2 * dimension));
        let samples = Sample::collect(layout, rows, &|block| {
            let (set, length) =
                (set.scrambled(seed.child(block.index())), block.items().end - block.items().start);
            let count = batch.min(length as usize);
            let (mut pairs, mut values) =
                (vec![0.0; 2 * dimension * count], vec![0.0; rows * count]);
            let mut part = Part::new(rows, length);
            for first in (0..length).step_by(count) {
                // Neighbouring axes serve the two copies of an input, so the first inputs get the
                // best.
                set.fill(first, &mut pairs)?;
                let mut points =
                    [0, 1].map(|copy| pairs[copy..].iter().step_by(2).copied().collect());
                let (exchanges, last) = values.split_at_mut((rows - 1) * count);
                self.evaluate_exchanges(&mut points, exchanges)?;
                self.problem.evaluate(&points[1], last)?;
                part.extend(&values);
            }
            Ok(part)
        })?;
        Ok(samples.into_iter().map(|sample| sample.values).collect())
    }
}

fn mean(layout: Layout, term: impl Fn(usize) -> f64) -> Result<Estimate, Error> {
    layout.mean(&mut |first, terms| (first..).zip(terms).for_each(|(k, slot)| *slot = term(k)))
}

/// Subtracts the mean of the first and the last row from all rows, and scales them by a power of 2
/// so that their squares fit in `f64`. Returns the exponent of the new unit.
fn standardise(rows: &mut [Vec<f64>]) -> Result<i64, Error> {
    let independent = || rows[0].iter().chain(&rows[rows.len() - 1]);
    let (origin, count) = (rows[0][0], independent().count() as f64);
    let reach = independent().fold(0.0, |most: f64, x| most.max((x - origin).abs()));
    if reach == 0.0 {
        return Err(Error::ConstantOutput { value: origin });
    }
    let exponent = libm::ilogb(reach).clamp(-1_000, 1_000);
    let factor = libm::scalbn(1.0, -exponent);
    let centre = independent().map(|x| (x - origin) * factor).sum::<f64>() / count;
    rows.iter_mut().flatten().for_each(|x| *x = (*x - origin) * factor - centre);
    Ok(exponent.into())
}
