//! Means and quantiles of a weighted sample that consists of independent populations.

use mc_integrate::Tally;

use crate::{Error, Estimate, Rule, Warning};

/// The weights of particles, one population after another.
#[derive(Clone, Debug, Default, PartialEq)]
pub(in crate::particles) struct Replicated {
    /// They add up to 1.
    pub weights: Vec<f64>,
    /// The number of particles in each population.
    pub counts: Vec<usize>,
    /// They hold for every estimate.
    pub warnings: Vec<Warning>,
    pub evaluations: u64,
}

impl Replicated {
    /// Adds a population with this share of the whole weight.
    pub fn push(&mut self, share: f64, normalised: &[f64]) {
        self.weights.extend(normalised.iter().map(|weight| share * weight));
        self.counts.push(normalised.len());
    }

    /// Applies a function to the particles that have weight. The others get the value 0.
    pub fn values_of<T>(
        &self,
        particles: impl Iterator<Item = T>,
        mut function: impl FnMut(T) -> f64,
    ) -> Vec<f64> {
        let (mut values, mut weights) =
            (Vec::with_capacity(self.weights.len()), self.weights.iter());
        particles.for_each(|particle| {
            values.push(if weights.next().is_some_and(|&weight| weight > 0.0) {
                function(particle)
            } else {
                0.0
            });
        });
        values
    }

    /// The weighted mean of one value for each particle. Its error is the jackknife's, which leaves
    /// out one population at a time.
    pub fn mean(&self, values: &[f64]) -> Result<Estimate, Error> {
        Rule::Finite.check_each("the function's values", values)?;
        // An origin among the values makes the mean of a constant exact.
        let first = self.weights.iter().position(|&weight| weight > 0.0).unwrap_or(0);
        let origin = values.get(first).copied().unwrap_or(0.0);
        let mut terms: Vec<f64> = values.iter().map(|x| x - origin).collect();
        let offset = super::super::mixture::dot(&self.weights, &terms);
        terms
            .iter_mut()
            .zip(&self.weights)
            .for_each(|(term, weight)| *term = weight * (*term - offset));

        // The single terms show what a few populations cannot: a heavy tail, or too few hits.
        let mut tally = Tally::new(1);
        tally.add(&terms)?;
        let of_terms = tally.estimates()?[0].clone();

        let (count, mut first) = (self.counts.len() as f64, 0);
        let shift = |&length: &usize| {
            let own = first..first + length;
            first = own.end;
            let others = 1.0 - self.weights[own.clone()].iter().sum::<f64>();
            terms[own].iter().sum::<f64>() / others.max(0.01)
        };
        let shifts: Vec<f64> = self.counts.iter().map(shift).collect();
        let centre = shifts.iter().sum::<f64>() / count;
        let norm = shifts.iter().fold(0.0, |norm, shift| libm::hypot(norm, shift - centre));
        let estimate = Estimate::new(origin + offset, norm * (1.0 - count.recip()).sqrt())?
            .with_error_shape(count - 1.0, of_terms.skewness().clamp(-10.0, 10.0))?
            .with_evaluations(self.evaluations);
        let warnings = self.warnings.iter().chain(of_terms.warnings());
        Ok(warnings.copied().fold(estimate, Estimate::with_warning))
    }

    /// The least value with a share of at least `p` of the weight at or below it. Its intervals are
    /// the quantiles at the ends of that share's intervals, as in Woodruff (1952),
    /// <https://doi.org/10.1080/01621459.1952.10483443>.
    pub fn quantile(&self, values: &[f64], p: f64) -> Result<Estimate, Error> {
        Rule::Below(1.0).check("p", Rule::Positive.check("p", p)?)?;
        Rule::Finite.check_each("the function's values", values)?;
        let mut sorted: Vec<(f64, f64)> =
            values.iter().copied().zip(self.weights.iter().copied()).collect();
        sorted.retain(|&(_, weight)| weight > 0.0);
        sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut reached = 0.0;
        for (_, weight) in &mut sorted {
            reached += *weight;
            *weight = reached;
        }
        let quantile =
            |p: f64| sorted[sorted.partition_point(|one| one.1 < p).min(sorted.len() - 1)].0;
        let value = quantile(p);
        // Nothing is above the greatest value.
        let is_greatest = value == quantile(2.0);
        let is_below = |&x: &f64| f64::from(x < value || (x == value && !is_greatest));
        let share = self.mean(&values.iter().map(is_below).collect::<Vec<_>>())?;
        let std_error =
            0.5 * quantile(p + share.std_error()) - 0.5 * quantile(p - share.std_error());
        let estimate = Estimate::new(value, std_error)?.with_intervals(|confidence| {
            let reach = share.interval(confidence).end() - share.value();
            quantile(p - reach)..=quantile(p + reach)
        })?;
        let estimate = estimate.with_evaluations(self.evaluations);
        Ok(share.warnings().iter().copied().fold(estimate, Estimate::with_warning))
    }
}
