//! Screening by elementary effects.
//!
//! The method is that of Morris (1991), <https://doi.org/10.1080/00401706.1991.10484804>, in the
//! radial design of Campolongo, Saltelli and Cariboni (2011),
//! <https://doi.org/10.1016/j.cpc.2010.12.039>. Here every step changes an input's probability by a
//! half, from a random start. So no effect is divided by a short step.

use std::num::NonZeroU64;

use mc_dist::{Bulk, Uniform};

use super::Grouped;
use crate::points::BELOW_ONE;
use crate::propagation::sample::{Layout, Sample};
use crate::{Error, Estimate, Rule, Seed};

/// The result of [`Sensitivity::screen`](crate::Sensitivity::screen). The lists have an entry for
/// each input, or for each group. An effect is the change of the output for each unit of an input's
/// probability. With fewer than 100 repetitions, the estimates warn that their errors are rough.
#[derive(Clone, Debug, PartialEq)]
pub struct ElementaryEffects {
    mean_size: Vec<Estimate>,
    mean: Vec<Estimate>,
    std_dev: Vec<f64>,
}

impl ElementaryEffects {
    /// The mean size of each input's effects, by which to rank them.
    #[doc(alias = "mu_star")]
    pub fn mean_size(&self) -> &[Estimate] {
        &self.mean_size
    }

    /// The mean effect, whose sign is that of the input's influence. For a group, the sign is that
    /// of the steps of its first input.
    #[doc(alias = "mu")]
    pub fn mean(&self) -> &[Estimate] {
        &self.mean
    }

    /// The standard deviation of the effects. It is large for an input that interacts with others,
    /// or in whose probability the output is far from linear.
    #[doc(alias = "sigma")]
    pub fn std_dev(&self) -> &[f64] {
        &self.std_dev
    }
}

impl Grouped<'_> {
    pub(super) fn elementary_effects(
        &self,
        repetitions: u64,
        seed: Seed,
    ) -> Result<ElementaryEffects, Error> {
        Rule::AtLeast(2.0).check("repetitions", repetitions as f64)?;
        // Each repetition is a block, since the function is costly.
        let (count, layout) = (
            self.groups.len(),
            Layout { points: repetitions, replicate_length: Some(NonZeroU64::MIN) },
        );
        let samples = Sample::collect(layout, count, &|block, sink| {
            let mut start = vec![0.0; self.problem.dimension()];
            Uniform::STANDARD.fill(&mut block.rng(seed), &mut start);
            let step = |u: f64| if u < 0.5 { 0.5 } else { -0.5 };
            let end = start.iter().map(|&u| (u + step(u)).clamp(f64::EPSILON, BELOW_ONE)).collect();
            let mut values = vec![0.0; count + 1];
            self.evaluate_exchanges(&mut [start.clone(), end], &mut values)?;
            let effect =
                |(group, value): (&Vec<usize>, &f64)| (value - values[0]) / step(start[group[0]]);
            sink.add(&Vec::from_iter(self.groups.iter().zip(&values[1..]).map(effect)), None)
        })?;
        let mut effects = ElementaryEffects { mean_size: vec![], mean: vec![], std_dev: vec![] };
        let evaluations = repetitions * (count as u64 + 1);
        for sample in samples {
            let independent = Layout::new(repetitions, None)?;
            let mean = independent.mean(&sample.values)?.with_evaluations(evaluations);
            let size = independent.mean(&Vec::from_iter(sample.values.iter().map(|x| x.abs())))?;
            effects
                .mean_size
                .push(size.with_evaluations(evaluations).with_warnings(self.unseen_group()));
            effects.std_dev.push(mean.std_error() * (repetitions as f64).sqrt());
            effects.mean.push(mean);
        }
        Ok(effects)
    }
}
