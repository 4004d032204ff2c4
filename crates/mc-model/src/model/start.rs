//! Finding points to start from.

use mc_mcmc::rand::RngExt;
use mc_mcmc::{Seed, Stream};

use super::statement::Labels;
use super::{Model, transform::Constraint};
use crate::Error;
use crate::distribution::Values;
use crate::graph::Evaluation;

/// Each unconstrained coordinate is uniform within one of these distances of 0. The first is
/// Stan's, and the others are for a model that has no density there.
const RADII: [f64; 6] = [2.0, 0.5, 0.01, 5.0, 10.0, 30.0];
const ATTEMPTS_AT_EACH: usize = 40;

/// The starting values that the user has given, by the parameters' names.
pub(crate) type GivenStarts = Vec<(String, Vec<f64>)>;

impl Model {
    /// The unconstrained position at which the parameters have these values. A parameter that is
    /// left out has its coordinates at 0.
    ///
    /// # Errors
    ///
    /// If there is no such parameter, or its values have the wrong length or are outside its
    /// support.
    #[doc(alias("unconstrain", "param_unconstrain"))]
    pub fn position_of(&self, values: &[(&str, &[f64])]) -> Result<Vec<f64>, Error> {
        let given =
            values.iter().map(|&(name, values)| (name.to_owned(), values.to_vec())).collect();
        let mut position = vec![0.0; self.dimension()];
        self.set_given(&given, &mut position).map(|()| position)
    }

    /// Overwrites the coordinates of the given parameters. They are taken in order, since the
    /// bounds of one may depend on those before it.
    fn set_given(&self, given: &GivenStarts, position: &mut [f64]) -> Result<(), Error> {
        let refuse = |name: &str, reason: String| Error::Start { name: name.to_owned(), reason };
        let parameters = &self.statement().parameters;
        if let Some((name, _)) =
            given.iter().find(|(name, _)| parameters.iter().all(|own| own.name != *name))
        {
            return Err(refuse(name, "the model has no such parameter".into()));
        }
        let mut evaluation = None;
        for parameter in parameters {
            let Some((name, values)) = given.iter().rfind(|(name, _)| *name == parameter.name)
            else {
                continue;
            };
            let is_factor = |own: &super::statement::Variable| {
                own.name == *name && matches!(own.labels, Labels::Factor { .. })
            };
            let length = self.graph().len(parameter.values);
            if self.statement().reported.iter().any(is_factor) {
                return Err(refuse(name, "a correlation factor takes no start".into()));
            }
            let values = match values[..] {
                [value] if matches!(parameter.constraint, Constraint::Interval { .. }) => {
                    vec![value; length]
                }
                _ if values.len() == length => values.clone(),
                _ => {
                    return Err(refuse(
                        name,
                        format!("it must have {length} values, got {}", values.len()),
                    ));
                }
            };
            let evaluation = evaluation.get_or_insert_with(|| Evaluation::new(self.graph()));
            evaluation.restart();
            evaluation.run_until(parameter.values.index(), position);
            let bounds = Values { evaluation, model: self.0.number, index: 0 };
            let free = parameter
                .constraint
                .invert(&values, &bounds)
                .map_err(|error| refuse(name, error.to_string()))?;
            position[parameter.coordinates.clone()].copy_from_slice(&free);
        }
        Ok(())
    }

    /// Returns a start for each of so many chains. It does not depend on the number of the others.
    pub(crate) fn starts(
        &self,
        given: &GivenStarts,
        count: usize,
        seed: Seed,
    ) -> Result<Vec<Vec<f64>>, Error> {
        // The chains themselves use the first children of the seed.
        (0..count as u64)
            .map(|chain| self.start(given, &mut seed.child(u64::MAX).child(chain).rng()))
            .collect()
    }

    fn start(&self, given: &GivenStarts, rng: &mut Stream) -> Result<Vec<f64>, Error> {
        let (mut position, mut gradient) =
            (vec![0.0; self.dimension()], vec![0.0; self.dimension()]);
        let mut first_failure = None;
        for radius in RADII.into_iter().flat_map(|radius| [radius; ATTEMPTS_AT_EACH]) {
            position.fill_with(|| rng.random_range(-radius..radius));
            // A given value may be out of bounds only because of the random ones.
            let outcome = self.set_given(given, &mut position);
            if outcome.is_ok()
                && self.density().value_and_gradient(&position, &mut gradient).is_finite()
                && gradient.iter().all(|slope| slope.is_finite())
            {
                return Ok(position);
            }
            first_failure.get_or_insert_with(|| {
                outcome.err().unwrap_or_else(|| self.no_start(&position, &gradient))
            });
        }
        Err(first_failure.expect("there was an attempt"))
    }

    /// Describes the first term, or else the first derivative, that is not finite at a position.
    fn no_start(&self, position: &[f64], gradient: &[f64]) -> Error {
        let (mut evaluation, statement) = (Evaluation::new(self.graph()), self.statement());
        evaluation.run(position);
        let fault = |id, describe: &dyn Fn(String) -> String, name: &str| {
            let terms = evaluation.get(id);
            let index = terms.iter().position(|term| !term.is_finite())?;
            Some((describe(Labels::of_length(terms.len()).name(name, index)), terms[index]))
        };
        let mut priors = statement.parameters.iter();
        let found = priors
            .find_map(|own| {
                fault(
                    own.ln_jacobian,
                    &|name| format!("the log width between the bounds of `{name}`"),
                    &own.name,
                )
                .or_else(|| {
                    fault(own.ln_prior, &|name| format!("the log prior of `{name}`"), &own.name)
                })
            })
            .or_else(|| {
                let mut observations = statement.observations.iter();
                observations.find_map(|own| {
                    fault(
                        own.ln_likelihood,
                        &|name| format!("the log likelihood of `{name}`"),
                        &own.name,
                    )
                })
            })
            .or_else(|| {
                let mut terms = (1..).zip(&statement.extra_terms);
                terms.find_map(|(call, &id)| {
                    fault(
                        id,
                        &|name| format!("the {name} of call {call} of add_ln_density"),
                        "term",
                    )
                })
            })
            .or_else(|| {
                let index = gradient.iter().position(|slope| !slope.is_finite())?;
                Some((
                    format!("the derivative in `{}`", statement.coordinate_name(index)),
                    gradient[index],
                ))
            });
        let (what, value) = found
            .unwrap_or_else(|| ("the sum of the terms".into(), self.density().value(position)));
        Error::NoStart { attempts: RADII.len() * ATTEMPTS_AT_EACH, what, value }
    }
}
