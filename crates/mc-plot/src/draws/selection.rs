//! Which parameters and chains a picture shows.

use mc_mcmc::{Draws, OrbitEnd};
use ndarray::{ArrayView2, Axis};

use crate::error::{Error, all_finite, not_empty};
use crate::layout::{Span, number};

/// The parameters that a picture shows. A name or a list of names converts to it.
///
/// ```
/// use mc_plot::{Draws, Parameters, Plot, ndarray::Array3};
///
/// let array = Array3::from_shape_fn((2, 50, 3), |(a, b, c)| ((a + 7 * b * b + c) % 11) as f64);
/// let draws = Draws::from_array(array)?.with_names(["mu", "theta[0]", "theta[1]"])?;
/// assert_eq!(Plot::traces(&draws, Parameters::All)?, Plot::traces(&draws, ["mu", "theta"])?);
/// # Ok::<(), mc_plot::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Parameters {
    /// Every parameter. If there are too many for the picture, it chooses among them and says how.
    All,
    /// These, in this order. The name of a vector, such as `theta`, stands for all its elements:
    /// `theta[0]`, `theta[1]` and so on, or CmdStan's `theta.1`.
    Named(Vec<String>),
}

impl From<&str> for Parameters {
    fn from(name: &str) -> Self {
        Self::Named(vec![name.into()])
    }
}

impl<S: AsRef<str>> From<&[S]> for Parameters {
    fn from(names: &[S]) -> Self {
        Self::Named(names.iter().map(|name| name.as_ref().into()).collect())
    }
}

impl<S: AsRef<str>, const N: usize> From<[S; N]> for Parameters {
    fn from(names: [S; N]) -> Self {
        names.as_slice().into()
    }
}

impl<S: AsRef<str>> From<Vec<S>> for Parameters {
    fn from(names: Vec<S>) -> Self {
        names.as_slice().into()
    }
}

impl Parameters {
    /// The index of each parameter, once.
    pub(super) fn indices(&self, draws: &Draws) -> Result<Vec<usize>, Error> {
        let all = 0..draws.names().len();
        let Self::Named(names) = self else { return Ok(all.collect()) };
        not_empty("parameters", names.len())?;
        let (mut indices, mut is_taken) = (Vec::new(), vec![false; all.len()]);
        for name in names {
            let is_element = |&index: &usize| {
                let rest = draws.names()[index].strip_prefix(name.as_str()).unwrap_or_default();
                let is_digit_first = |index: &str| index.starts_with(|c: char| c.is_ascii_digit());
                rest.starts_with('[') || rest.strip_prefix('.').is_some_and(is_digit_first)
            };
            let found = match (draws.index_of(name), all.clone().filter(is_element)) {
                (Ok(index), _) => vec![index],
                (Err(unknown), elements) if elements.clone().next().is_none() => {
                    return Err(unknown.into());
                }
                (_, elements) => elements.collect(),
            };
            indices
                .extend(found.into_iter().filter(|&i| !std::mem::replace(&mut is_taken[i], true)));
        }
        Ok(indices)
    }
}

/// The draws of one parameter, by chain and draw.
pub fn column(draws: &Draws, parameter: usize) -> ArrayView2<'_, f64> {
    draws.view().index_axis_move(Axis(2), parameter)
}

pub fn is_divergent(draws: &Draws, chain: usize, draw: usize) -> bool {
    draws.orbit(chain, draw).is_some_and(|orbit| orbit.end() == OrbitEnd::Divergent)
}

/// The places of the `most` highest scores, in rising order. Of equal scores, the first are taken.
pub fn highest(scores: &[f64], most: usize) -> Vec<usize> {
    let mut places: Vec<_> = (0..scores.len()).collect();
    places.sort_by(|&a, &b| scores[b].total_cmp(&scores[a]));
    places.truncate(most);
    places.sort_unstable();
    places
}

/// How far the mean of each group of draws lies from the mean of all, in standard deviations.
/// `group_of` takes a chain and a draw.
pub fn departures(
    values: ArrayView2<'_, f64>,
    groups: usize,
    group_of: impl Fn(usize, usize) -> usize,
) -> Vec<f64> {
    let span = Span::of(values.iter().copied());
    let (mut sums, mut counts, mut squares) = (vec![0.0; groups], vec![0.0; groups], 0.0);
    for ((chain, draw), &value) in values.indexed_iter().filter(|entry| entry.1.is_finite()) {
        let (group, x) = (group_of(chain, draw), span.fraction(value));
        sums[group] += x;
        counts[group] += 1.0;
        squares += x * x;
    }
    let count: f64 = counts.iter().sum();
    let mean = sums.iter().sum::<f64>() / count;
    let std_dev = (squares / count - mean * mean).sqrt();
    let departure = |(sum, count): (&f64, &f64)| ((sum / count - mean) / std_dev).abs();
    sums.iter().zip(&counts).map(departure).map(|z| if z.is_finite() { z } else { 0.0 }).collect()
}

/// What a picture of the mixing of chains shows. Where it must choose, it takes the worst.
pub struct Shown {
    pub parameters: Vec<ShownParameter>,
    pub chains: Vec<usize>,
    pub notes: Vec<String>,
}

pub struct ShownParameter {
    pub index: usize,
    /// Its name and its R-hat.
    pub heading: String,
}

impl Shown {
    /// The most parameters, if none were named and if they were.
    const MAX_OF_ALL: usize = 8;
    const MAX_NAMED: usize = 40;

    pub fn new(draws: &Draws, parameters: &Parameters, most_chains: usize) -> Result<Self, Error> {
        let indices = parameters.indices(draws)?;
        let (summary, most) = match parameters {
            Parameters::All => (draws.summary(), Self::MAX_OF_ALL),
            Parameters::Named(_) => {
                let chosen = draws.map(|x| indices.iter().map(|&i| x[i]).collect::<Vec<_>>())?;
                (chosen.summary(), Self::MAX_NAMED)
            }
        };
        let r_hats: Vec<_> = summary.parameters().iter().map(|row| row.r_hat().ok()).collect();
        let scores: Vec<_> = r_hats.iter().map(|r_hat| r_hat.unwrap_or(0.0)).collect();
        let shown = |place: usize| {
            let (index, name) = (indices[place], &draws.names()[indices[place]]);
            let heading = match r_hats[place] {
                Some(r_hat) if r_hat < 100.0 => format!("{name}, R-hat {r_hat:.3}"),
                Some(_) => format!("{name}, R-hat over 100"),
                None => name.clone(),
            };
            ShownParameter { index, heading }
        };
        let parameters: Vec<_> = highest(&scores, most).into_iter().map(shown).collect();

        let mut scores = vec![0.0_f64; draws.view().dim().0];
        for parameter in &parameters {
            let each = departures(column(draws, parameter.index), scores.len(), |chain, _| chain);
            scores.iter_mut().zip(each).for_each(|(score, z)| *score = score.max(z));
        }
        let mut notes = Vec::new();
        if indices.len() > most {
            let all = number::count(indices.len());
            notes
                .push(format!("Of {all} parameters, the {most} with the highest R-hat are shown."));
        }
        if scores.len() > most_chains {
            let all = number::count(scores.len());
            notes.push(format!(
                "Of {all} chains, the {most_chains} whose means lie furthest from the common mean are shown."
            ));
        }
        Ok(Self { parameters, chains: highest(&scores, most_chains), notes })
    }
}

/// The draws of one parameter, if they are all finite.
pub fn finite_column(draws: &Draws, parameter: usize) -> Result<ArrayView2<'_, f64>, Error> {
    let values = column(draws, parameter);
    all_finite(&format!("each draw of `{}`", draws.names()[parameter]), values.iter().copied())?;
    Ok(values)
}
