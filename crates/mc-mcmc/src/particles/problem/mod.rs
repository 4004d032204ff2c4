//! What a population samples: a prior, and a likelihood or a score.

mod under;

use crate::{Description, Error, Stream, UserError};
pub(super) use under::{Coordinates, Under};

/// A prior and a likelihood, in the coordinates that particles move in.
///
/// [`Evidence::under`](crate::Evidence::under) makes one from a closure and a distribution.
/// Implement it to give gradients, or for a prior that is no distribution of `mc-dist`. Each method
/// but [`gradients`](Self::gradients) takes a batch of positions, one after another.
pub trait PriorAndLikelihood: Sync {
    /// The number of coordinates of a position.
    fn dimension(&self) -> usize;

    /// Overwrites the positions with independent draws from the prior.
    ///
    /// # Errors
    ///
    /// Any error ends the run, which returns it.
    fn draw_prior(&self, rng: &mut Stream, positions: &mut [f64]) -> Result<(), UserError>;

    /// Writes the log prior density of each position, with its constants. It is `-inf` outside the
    /// support.
    fn ln_priors(&self, positions: &[f64], values: &mut [f64]);

    /// Writes the log likelihood of each position, with its constants. All the positions are in the
    /// prior's support.
    ///
    /// # Errors
    ///
    /// Any error ends the run, which returns it.
    fn ln_likelihoods(&self, positions: &[f64], values: &mut [f64]) -> Result<(), UserError>;

    /// Whether [`gradients`](Self::gradients) is implemented. The moves then include Hamiltonian
    /// ones.
    fn has_gradients(&self) -> bool {
        false
    }

    /// Returns the log prior density and the log likelihood at one position, and overwrites their
    /// gradients. A value that is not finite ends the trajectory.
    fn gradients(
        &self,
        _position: &[f64],
        _prior: &mut [f64],
        _likelihood: &mut [f64],
    ) -> [f64; 2] {
        [f64::NAN; 2]
    }

    /// The names of the values that a result shows for each position: by default `x[0]`, `x[1]` and
    /// so on.
    fn names(&self) -> Vec<String> {
        (0..self.dimension()).map(|i| format!("x[{i}]")).collect()
    }

    /// The values with those names, for one position after another. By default they are the
    /// coordinates.
    ///
    /// # Errors
    ///
    /// Any error ends the run, which returns it.
    fn parameters(&self, positions: &[f64]) -> Result<Vec<f64>, UserError> {
        Ok(positions.to_vec())
    }

    /// The name and the settings by which checkpoints and ranks tell it from another.
    fn describe_settings(&self) -> Description {
        Description::default()
    }
}

/// What the function of a problem stands for. Its value is called the score in either case, as in
/// splitting. It is not the gradient that statisticians call so.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    LnLikelihood,
    /// The event lies where the user's function is high.
    Score,
    /// The event lies where the user's function is low, so the score is its negative.
    NegatedScore,
}

#[derive(Clone, Copy)]
pub(super) struct Problem<'a> {
    pub model: &'a dyn PriorAndLikelihood,
    pub role: Role,
    pub coordinates: Coordinates,
    /// The indices of the coordinates that are uniform from 0 to 1.
    pub uniform: &'a [usize],
}

impl Role {
    pub fn name(self) -> &'static str {
        if self == Self::LnLikelihood { "log likelihood" } else { "score" }
    }

    /// Converts a value of the user's function to a score, or back.
    pub fn signed(self, value: f64) -> f64 {
        if self == Self::NegatedScore { -value } else { value }
    }
}

impl Problem<'_> {
    pub fn dimension(&self) -> usize {
        self.model.dimension()
    }

    /// Writes the score of each position. None is NaN, and no log likelihood is `+inf`.
    pub fn score(&self, positions: &[f64], scores: &mut [f64]) -> Result<(), Error> {
        if let Err(source) = self.model.ln_likelihoods(positions, scores) {
            return Err(self.locate_failure(positions, source));
        }
        let forbidden = if self.role == Role::LnLikelihood { f64::INFINITY } else { f64::NAN };
        if let Some(i) = scores.iter().position(|&score| score.is_nan() || score == forbidden) {
            let point = self.point(&positions[i * self.dimension()..][..self.dimension()]);
            return Err(Error::FunctionValue { name: self.role.name(), point, value: scores[i] });
        }
        scores.iter_mut().for_each(|score| *score = self.role.signed(*score));
        Ok(())
    }

    /// A position as the user's function sees it, for a message.
    pub fn point(&self, position: &[f64]) -> Vec<f64> {
        self.model.parameters(position).unwrap_or_else(|_| position.to_vec())
    }

    /// Evaluates a batch that has failed one position at a time, to name the first that fails.
    #[cold]
    fn locate_failure(&self, positions: &[f64], source: UserError) -> Error {
        let mut each = positions.chunks_exact(self.dimension());
        let failure =
            each.find(|position| self.model.ln_likelihoods(position, &mut [0.0]).is_err());
        let point = self.point(failure.unwrap_or(&positions[..self.dimension()]));
        Error::Function { name: self.role.name(), point, source }
    }
}
