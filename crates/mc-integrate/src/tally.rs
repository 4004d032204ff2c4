//! Running means and covariances of independent values.

use libm::scalbn;
use mc_rng::Rule;
use ndarray::Array2;

use crate::error::same_size;
use crate::sums::{extremes, first_not_finite, sum, sum_pairs};
use crate::{Error, Estimate, Estimates, Warning};

/// Below this many values, the standard error is itself uncertain by more than 7%.
const ENOUGH_VALUES: u64 = 100;
/// The share of the variance that one value may carry before the others hardly count.
const DOMINANT_SHARE: f64 = 0.2;
/// The squares of values within `2^±SAFE` can be summed as they are.
const SAFE: i32 = 200;

/// Turns independent values into [`Estimates`] of their means, in constant memory.
///
/// It is as accurate for values near 1e-200, 1e200 or `1e9 + x` as for those near 1.
///
/// ```
/// let mut tally = mc_integrate::Tally::new(1);
/// tally.add(&[1.0, 2.0, 3.0, 6.0])?;
/// assert_eq!(tally.estimates()?[0].value(), 3.0);
/// # Ok::<(), mc_integrate::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Tally {
    count: u64,
    outputs: Vec<Output>,
    /// The sums of products of deviations: the lower triangle, row by row.
    products: Vec<f64>,
}

/// What is known of one output, in units of `2^exponent`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Output {
    exponent: i32,
    /// The mean is `origin + offset`, so that a large common part costs no digits.
    origin: f64,
    offset: f64,
    least: f64,
    greatest: f64,
}

impl Output {
    fn is_zero(self) -> bool {
        self.least == 0.0 && self.greatest == 0.0
    }

    fn in_units(self, exponent: i32) -> Self {
        let [origin, offset, least, greatest] =
            [self.origin, self.offset, self.least, self.greatest]
                .map(|x| scalbn(x, self.exponent - exponent));
        Self { exponent, origin, offset, least, greatest }
    }
}

fn pairs(outputs: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..outputs).flat_map(|i| (0..=i).map(move |j| (i, j)))
}

impl Tally {
    /// An empty tally of trials that each give this many values.
    pub fn new(outputs: usize) -> Self {
        Self {
            count: 0,
            outputs: vec![Output::default(); outputs],
            products: vec![0.0; pairs(outputs).count()],
        }
    }

    /// The number of trials so far.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// Adds a batch of trials: the first output of each, then the second of each, and so on.
    ///
    /// # Errors
    ///
    /// If a value is not finite, or the last trial is incomplete. Nothing is added then.
    pub fn add(&mut self, values: &[f64]) -> Result<(), Error> {
        let count = values.len().checked_div(self.outputs.len()).unwrap_or(0);
        same_size("the number of values", count * self.outputs.len(), values.len())?;
        if first_not_finite(values).is_some() {
            Rule::Finite.check_each("values", values)?;
        }
        if count == 0 {
            return Ok(());
        }
        let (outputs, rows): (Vec<_>, Vec<_>) = values.chunks(count).map(summarise).unzip();
        let products = pairs(outputs.len()).map(|(i, j)| {
            let (a, b) = (outputs[i], outputs[j]);
            sum_pairs(&rows[i], &rows[j], |x, y| {
                (x - a.origin - a.offset) * (y - b.origin - b.offset)
            })
        });
        self.merge(&Self { count: count as u64, products: products.collect(), outputs })
    }

    /// Adds all the trials of another tally.
    ///
    /// # Errors
    ///
    /// If it has another number of outputs.
    pub fn merge(&mut self, other: &Self) -> Result<(), Error> {
        same_size("the number of outputs", self.outputs.len(), other.outputs.len())?;
        if self.count == 0 || other.count == 0 {
            if self.count == 0 {
                self.clone_from(other);
            }
            return Ok(());
        }
        let share = other.count as f64 / (self.count as f64 + other.count as f64);
        let mut changes = Vec::with_capacity(self.outputs.len());
        for (own, added) in self.outputs.iter_mut().zip(&other.outputs) {
            let exponent = match (own.is_zero(), added.is_zero()) {
                (true, _) => added.exponent,
                (_, true) => own.exponent,
                _ => own.exponent.max(added.exponent),
            };
            let (a, b) = (own.in_units(exponent), added.in_units(exponent));
            let gap = (b.origin - a.origin) + (b.offset - a.offset);
            changes.push((gap, own.exponent - exponent, added.exponent - exponent));
            let (least, greatest) = (a.least.min(b.least), a.greatest.max(b.greatest));
            *own = Output { offset: a.offset + share * gap, least, greatest, ..a };
        }
        for ((own, &added), (i, j)) in
            self.products.iter_mut().zip(&other.products).zip(pairs(changes.len()))
        {
            let ((gap_i, own_i, added_i), (gap_j, own_j, added_j)) = (changes[i], changes[j]);
            *own = scalbn(*own, own_i + own_j)
                + scalbn(added, added_i + added_j)
                + gap_i * gap_j * share * self.count as f64;
        }
        self.count = self.count.saturating_add(other.count);
        Ok(())
    }

    /// The mean of each output, with its standard error and warnings.
    ///
    /// # Errors
    ///
    /// If there are fewer than two trials.
    pub fn estimates(&self) -> Result<Estimates, Error> {
        let count = Rule::AtLeast(2.0).check("the number of trials", self.count as f64)?;
        let product = |i: usize, j: usize| self.products[i.max(j) * (i.max(j) + 1) / 2 + i.min(j)];
        let parts = self.outputs.iter().enumerate().map(|(i, output)| {
            let (mean, squares) = (output.origin + output.offset, product(i, i));
            let std_error = (squares / count / (count - 1.0)).sqrt();
            let mut estimate = Estimate::new(mean, std_error)?.with_evaluations(self.count);
            let reach = (output.greatest - mean).max(mean - output.least);
            if output.least == output.greatest {
                estimate = estimate.with_warning(Warning::NoVariation);
            } else if self.count < ENOUGH_VALUES {
                estimate =
                    estimate.with_warning(Warning::FewEvaluations { evaluations: self.count });
            } else if reach * reach > DOMINANT_SHARE * squares {
                estimate = estimate.with_warning(Warning::DominantValue {
                    share: (reach * reach / squares).min(1.0),
                });
            }
            estimate.scaled(1.0, output.exponent)
        });
        let correlation =
            Array2::from_shape_fn([self.outputs.len(); 2], |(i, j)| match product(i, j) {
                _ if i == j => 1.0,
                0.0 => 0.0,
                product_ij => {
                    (product_ij / product(i, i).sqrt() / product(j, j).sqrt()).clamp(-1.0, 1.0)
                }
            });
        Estimates::new(parts.collect::<Result<_, _>>()?, correlation)
    }
}

/// One output's summary over a batch, and its values in the summary's units.
fn summarise(values: &[f64]) -> (Output, std::borrow::Cow<'_, [f64]>) {
    let (least, greatest) = extremes(values);
    let magnitude = libm::frexp(greatest.max(-least)).1;
    let exponent = if magnitude.abs() <= SAFE { 0 } else { magnitude };
    let mut values = std::borrow::Cow::from(values);
    if exponent != 0 {
        values.to_mut().iter_mut().for_each(|x| *x = scalbn(*x, -exponent));
    }
    let origin = values[0];
    let offset = sum(&values, |x| x - origin) / values.len() as f64;
    let (least, greatest) = (scalbn(least, -exponent), scalbn(greatest, -exponent));
    (Output { exponent, origin, offset, least, greatest }, values)
}
