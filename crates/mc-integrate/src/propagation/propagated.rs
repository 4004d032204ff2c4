//! The result of a propagation.

use std::borrow::Cow;
use std::sync::OnceLock;

use mc_rng::Rule;

use super::quantile::Sorted;
use super::sample::Sample;
use super::tallied::Tallied;
use super::terms::{Term, TermTally};
use crate::error::same_size;
use crate::{Answer, Error, Estimate, Estimates};

/// The distribution of one output of a [`Propagation`](crate::Propagation). Each question gets an
/// [`Estimate`], with its own error and warnings.
///
/// A run with [`levels`](crate::Propagation::levels) or
/// [`thresholds`](crate::Propagation::thresholds) keeps no values. Asking it about another level or
/// threshold, or for an [`expectation`](Self::expectation), is an error.
#[derive(Clone)]
pub struct Propagated(Kept);

#[derive(Clone)]
enum Kept {
    /// They are sorted when a quantile is first asked for.
    Values(Sample, OnceLock<Sorted>),
    Tallies(Tallied),
}

/// What a [`Propagation`](crate::Propagation) returns for a function with this [`Answer`].
pub trait PropagatedAnswer: Answer {
    /// [`Propagated`], or a list of them.
    type Propagated;

    /// Converts the results of all outputs.
    ///
    /// # Errors
    ///
    /// If their number does not fit.
    fn from_outputs(outputs: Vec<Propagated>) -> Result<Self::Propagated, Error>;
}

impl PropagatedAnswer for Estimate {
    type Propagated = Propagated;

    fn from_outputs(mut outputs: Vec<Propagated>) -> Result<Propagated, Error> {
        same_size("the number of outputs", 1, outputs.len())?;
        Ok(outputs.swap_remove(0))
    }
}

impl PropagatedAnswer for Estimates {
    type Propagated = Vec<Propagated>;

    fn from_outputs(outputs: Vec<Propagated>) -> Result<Vec<Propagated>, Error> {
        Ok(outputs)
    }
}

pub(super) fn check_level(p: f64) -> Result<f64, Error> {
    Ok(Rule::Below(1.0).check("the level", Rule::Positive.check("the level", p)?)?)
}

impl Propagated {
    pub(super) fn of_sample(sample: Sample) -> Self {
        Self(Kept::Values(sample, OnceLock::new()))
    }

    pub(super) fn of_tallies(tallies: Tallied) -> Self {
        Self(Kept::Tallies(tallies))
    }

    fn sample(&self) -> Option<&Sample> {
        match &self.0 {
            Kept::Values(sample, _) => Some(sample),
            Kept::Tallies(_) => None,
        }
    }

    /// `threshold` is the number that an error names, if the term was not tallied.
    fn tally_of(&self, term: Term, threshold: f64) -> Result<Cow<'_, TermTally>, Error> {
        match &self.0 {
            Kept::Values(sample, _) => sample.tally_of(term).map(Cow::Owned),
            Kept::Tallies(tallies) => (tallies.tally_of(term).map(Cow::Borrowed))
                .ok_or(Error::NotNamedBeforeRun { list: "thresholds", value: threshold }),
        }
    }

    /// The output at each point, in an order that all outputs of a run share. There are none after
    /// a run in bounded memory.
    pub fn values(&self) -> &[f64] {
        self.sample().map_or(&[], |sample| &sample.values)
    }

    /// The weight of each point, under importance sampling. Their mean is about 1.
    pub fn weights(&self) -> Option<&[f64]> {
        self.sample()?.weights.as_deref()
    }

    /// The mean.
    ///
    /// # Errors
    ///
    /// If a weighted value is too large for `f64`.
    pub fn mean(&self) -> Result<Estimate, Error> {
        self.tally_of(Term::Value, 0.0)?.mean()
    }

    /// The mean of a function of the output, such as the part of a loss that a layer of insurance
    /// pays.
    ///
    /// # Errors
    ///
    /// If the function is not finite at a value.
    pub fn expectation(&self, function: impl Fn(f64) -> f64) -> Result<Estimate, Error> {
        let sample = self.sample().ok_or(Error::ValuesNotKept)?;
        let tally =
            sample.tally(|tally, values, weights| tally.add_function(&function, values, weights));
        tally.and_then(|tally| tally.mean()).map_err(|error| {
            let mut each = self.values().iter().map(|&x| (x, function(x)));
            let culprit = each.find(|(_, value)| !value.is_finite());
            culprit.map_or(error, |(x, value)| Error::IntegrandNotFinite { point: vec![x], value })
        })
    }

    /// The variance.
    ///
    /// # Errors
    ///
    /// If a squared deviation is too large for `f64`.
    pub fn variance(&self) -> Result<Estimate, Error> {
        let mean = self.mean()?;
        let of_mean = mean.std_error() * mean.std_error();
        let centre = match &self.0 {
            Kept::Values(..) => mean.value(),
            Kept::Tallies(tallies) => tallies.centre,
        };
        let (squares, offset) = (
            self.tally_of(Term::SquaredDistanceFrom(centre), centre)?.mean()?,
            mean.value() - centre,
        );
        // Deviations from the sample's own mean lack that mean's variance. Its square is also a
        // second-order error, which is all that a fair coin has.
        let variance = squares.plus(of_mean - offset * offset);
        Ok(variance.with_added_error(2_f64.sqrt() * of_mean))
    }

    /// The standard deviation.
    ///
    /// # Errors
    ///
    /// As for [`variance`](Self::variance).
    pub fn std_dev(&self) -> Result<Estimate, Error> {
        self.variance()?.map(|variance| variance.max(0.0).sqrt())
    }

    /// The least value whose CDF is at least `p`. For a loss, that is the value at risk.
    ///
    /// Its intervals end at values of the sample. If the output is discrete, they may hold one
    /// value alone, and the standard error is then 0. It warns if fewer than ten values lie beyond
    /// it.
    ///
    /// # Errors
    ///
    /// If `p` is not strictly between 0 and 1, or no point has weight.
    #[doc(alias("VaR", "percentile"))]
    pub fn quantile(&self, p: f64) -> Result<Estimate, Error> {
        check_level(p)?;
        match &self.0 {
            Kept::Values(sample, sorted) => {
                sorted.get_or_init(|| Sorted::new(sample)).estimate(sample, p)
            }
            Kept::Tallies(tallies) => tallies.quantile(p),
        }
    }

    /// The mean of the quantile function from `p` to 1: the mean of the greatest values, which make
    /// up the share `1 - p`. An atom at the quantile counts in part.
    ///
    /// It is the quantile plus the mean excess over it, divided by `1 - p`. That sum is least at
    /// the true quantile, by Rockafellar and Uryasev (2002),
    /// <https://doi.org/10.1016/S0378-4266(02)00271-6>, so the quantile's own error hardly matters.
    ///
    /// # Errors
    ///
    /// As for [`quantile`](Self::quantile).
    #[doc(alias("CVaR", "TVaR", "conditional_value_at_risk", "tail_value_at_risk"))]
    pub fn expected_shortfall(&self, p: f64) -> Result<Estimate, Error> {
        check_level(p)?;
        let (threshold, few) = match &self.0 {
            Kept::Values(sample, sorted) => sorted.get_or_init(|| Sorted::new(sample)).value(p)?,
            Kept::Tallies(tallies) => return tallies.expected_shortfall(p),
        };
        let excess =
            self.tally_of(Term::Excess { threshold, factor: (1.0 - p).recip() }, threshold)?;
        Ok(excess.mean()?.plus(threshold).with_warnings(few))
    }

    /// The probability of a value above `x`.
    ///
    /// # Errors
    ///
    /// If `x` is NaN.
    #[doc(alias("sf", "probability_above"))]
    pub fn exceedance(&self, x: f64) -> Result<Estimate, Error> {
        Rule::Number.check("x", x)?;
        self.tally_of(Term::above(x), x)?.probability()
    }

    /// The probability of a value of at most `x`.
    ///
    /// # Errors
    ///
    /// If `x` is NaN.
    pub fn cdf(&self, x: f64) -> Result<Estimate, Error> {
        Rule::Number.check("x", x)?;
        self.tally_of(Term::at_most(x), x)?.probability()
    }

    /// The probability of each bin between these edges. A bin includes its lower edge, and not its
    /// upper one. The outer edges may be infinite. After a run in bounded memory, they must be
    /// neighbouring thresholds.
    ///
    /// # Errors
    ///
    /// If there are fewer than two edges, or they do not rise.
    pub fn histogram(&self, edges: &[f64]) -> Result<Vec<Estimate>, Error> {
        Rule::AtLeast(2.0).check("the number of edges", edges.len() as f64)?;
        let bin = |(index, ends): (usize, &[f64])| match *ends {
            [low, high] if low < high => self.tally_of(Term::bin(low, high), high)?.probability(),
            _ => Err(Error::Range { index, low: ends[0], high: ends[1] }),
        };
        edges.windows(2).enumerate().map(bin).collect()
    }
}

impl PartialEq for Propagated {
    fn eq(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Kept::Values(own, _), Kept::Values(other, _)) => own == other,
            (Kept::Tallies(own), Kept::Tallies(other)) => own == other,
            _ => false,
        }
    }
}

impl std::fmt::Debug for Propagated {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Propagated").field("values", &self.values().len()).finish_non_exhaustive()
    }
}
