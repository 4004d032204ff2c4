//! Drawing a model's variables from their distributions.

use mc_mcmc::{Draws, Seed, Stream};
use mc_rng::Rule;
use ndarray::Array3;

use super::Model;
use super::statement::{Labels, Parameter};
use crate::Error;
use crate::distribution::{Arrangement, Distribution, MAX_ATTEMPTS, Values};
use crate::error::check_memory;
use crate::graph::Evaluation;

impl Model {
    /// Draws the parameters from their priors, and then new observations. The result has the
    /// parameters, the kept values and the observations, by name, as one chain of independent
    /// draws.
    ///
    /// # Errors
    ///
    /// If a prior is flat without bounds, or a distribution cannot be drawn from.
    #[doc(alias("sample_prior_predictive", "simulate"))]
    pub fn prior_predictive(&self, count: usize, seed: Seed) -> Result<Draws, Error> {
        Rule::AtLeast(1.0).check("the number of draws", count as f64)?;
        let names = [self.names(), self.observation_names()].concat();
        check_memory(count as f64 * names.len() as f64, "the predictive draws")?;
        let (mut evaluation, origin) = (Evaluation::new(self.graph()), vec![0.0; self.dimension()]);
        let mut rows = Vec::with_capacity(count * names.len());
        for index in 0..count as u64 {
            let mut rng = seed.child(index).rng();
            evaluation.restart();
            // Each parameter's draw takes the place of what its coordinates would have made it.
            for parameter in &self.statement().parameters {
                evaluation.run_until(parameter.values.index(), &origin);
                let draw = self.draw_parameter(parameter, &evaluation, &mut rng)?;
                evaluation.set(parameter.values, &draw);
            }
            evaluation.run_until(self.graph().size(), &origin);
            self.statement()
                .reported
                .iter()
                .for_each(|variable| rows.extend(evaluation.get(variable.values)));
            rows.extend(self.draw_observations(&evaluation, &mut rng)?);
        }
        let array =
            Array3::from_shape_vec((1, count, names.len()), rows).expect("each row has every name");
        Ok(Draws::from_array(array)?.with_names(names)?)
    }

    pub(crate) fn observation_names(&self) -> Vec<String> {
        let observations = self.statement().observations.iter();
        observations
            .flat_map(|own| Labels::of_length(own.length).names(&own.name, own.length))
            .collect()
    }

    pub(crate) fn draw_observations(
        &self,
        evaluation: &Evaluation<'_>,
        rng: &mut Stream,
    ) -> Result<Vec<f64>, Error> {
        let mut all = Vec::new();
        for own in &self.statement().observations {
            all.extend(self.draw(
                &own.name,
                &own.distribution,
                [own.length, own.width],
                evaluation,
                rng,
            )?);
        }
        Ok(all)
    }

    pub(crate) fn draw_parameter(
        &self,
        parameter: &Parameter,
        evaluation: &Evaluation<'_>,
        rng: &mut Stream,
    ) -> Result<Vec<f64>, Error> {
        let (Parameter { name, prior, width, .. }, length) =
            (parameter, self.graph().len(parameter.values));
        let mut draw = || self.draw(name, prior, [length, *width], evaluation, rng);
        match prior.arrangement {
            Arrangement::Independent => draw(),
            Arrangement::Simplex => {
                let (uniform, mut point) =
                    (mc_dist::Dirichlet::new(&vec![1.0; length]), vec![0.0; length]);
                mc_dist::Multivariate::fill_points(
                    &uniform.expect("its shapes are 1"),
                    rng,
                    &mut point,
                );
                Ok(point)
            }
            Arrangement::Increasing if parameter.is_exchangeable => draw().map(|mut values| {
                values.sort_by(f64::total_cmp);
                values
            }),
            Arrangement::Increasing => (0..MAX_ATTEMPTS)
                .map(|_| draw())
                .find(|values| values.as_ref().map_or(true, |values| values.is_sorted()))
                .unwrap_or_else(|| Err(Error::CannotDraw { name: name.clone() })),
        }
    }

    /// Draws `length` values, in points of `width`.
    fn draw(
        &self,
        name: &str,
        distribution: &Distribution,
        [length, width]: [usize; 2],
        evaluation: &Evaluation<'_>,
        rng: &mut Stream,
    ) -> Result<Vec<f64>, Error> {
        let mut all = vec![0.0; length];
        for (index, point) in all.chunks_mut(width).enumerate() {
            let drawn =
                distribution.draw(&Values { evaluation, model: self.0.number, index }, rng, point);
            drawn.ok_or_else(|| Error::CannotDraw {
                name: Labels::of_length(length).name(name, index * width),
            })?;
        }
        Ok(all)
    }
}
