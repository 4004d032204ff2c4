//! The saved form of weighted draws.

use std::borrow::Cow;

use mc_rng::saved_as;
use ndarray::Array2;
use serde::{Deserialize, Serialize};

use super::{Replicated, WeightedDraws};
use crate::error::{same_size, within};
use crate::saved::{at_least, numbers};
use crate::{Error, Rule, Warning};

#[derive(Serialize, Deserialize)]
#[serde(rename = "WeightedDraws", deny_unknown_fields)]
struct SavedDraws<'a> {
    names: Cow<'a, [String]>,
    /// The number of draws from each population.
    counts: Cow<'a, [usize]>,
    /// The values by draw, then parameter.
    #[serde(with = "numbers")]
    values: Cow<'a, [f64]>,
    weights: Cow<'a, [f64]>,
    evaluations: u64,
    warnings: Cow<'a, [Warning]>,
}

impl<'a> SavedDraws<'a> {
    fn of(WeightedDraws { points, names, sample }: &'a WeightedDraws) -> Self {
        Self {
            names: names.into(),
            counts: (&sample.counts).into(),
            values: points.as_slice().expect("the layout is standard").into(),
            weights: (&sample.weights).into(),
            evaluations: sample.evaluations,
            warnings: (&sample.warnings).into(),
        }
    }

    fn restore(self) -> Result<WeightedDraws, Error> {
        let parameters = at_least("the number of names", 1, self.names.len())?;
        at_least("the number of populations", 2, self.counts.len())?;
        let draws = self.counts.iter().fold(0, |sum: usize, &count| sum.saturating_add(count));
        same_size("the number of weights", draws, self.weights.len())?;
        same_size("the number of values", draws.saturating_mul(parameters), self.values.len())?;
        Rule::NonNegative.check_each("weights", &*self.weights)?;
        within("the sum of the weights", 1.0 - 1e-6, 1.0 + 1e-6, self.weights.iter().sum())?;
        let values = self.values.into_owned();
        Ok(WeightedDraws {
            points: Array2::from_shape_vec((draws, parameters), values).expect("the sizes agree"),
            names: self.names.into_owned(),
            sample: Replicated {
                weights: self.weights.into_owned(),
                counts: self.counts.into_owned(),
                warnings: self.warnings.into_owned(),
                evaluations: self.evaluations,
            },
        })
    }
}

saved_as!(WeightedDraws, SavedDraws<'_>);
