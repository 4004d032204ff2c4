//! A random choice among kernels.

use mc_dist::AliasTable;

use crate::error::same_size;
use crate::{Description, Error, Kernel, Kernels, Phase, Point, RunLength, Sequence, Step, Stream};

/// A mixture of kernels: each step runs one of them, chosen at random. Warm-up runs them all in
/// turn, so that a rare one is adapted too.
///
/// See Tierney (1994), <https://doi.org/10.1214/aos/1176325750>, for mixtures and cycles of
/// kernels.
///
/// ```
/// use mc_mcmc::{Choice, Metropolis, RandomWalk, Sampler, Seed};
///
/// let two_modes = |x: &[f64]| -0.5 * (x[0].abs() - 20.0).powi(2);
/// let mirror = Metropolis::symmetric(|x: &mut [f64], _| x[0] = -x[0]);
/// let kernel = Choice::new((RandomWalk::fixed(2.4)?, mirror), [9.0, 1.0])?;
/// let draws = Sampler::new(two_modes, kernel).start([20.0]).run(Seed::new(1))?;
/// assert!(draws.expectation(|x| x[0])?.interval(0.999).contains(&0.0));
/// # Ok::<(), mc_mcmc::Error>(())
/// ```
#[derive(Clone, Debug)]
#[doc(alias = "mixture")]
pub struct Choice<K> {
    all: Sequence<K>,
    weights: Vec<f64>,
    table: AliasTable,
}

impl<K> Choice<K> {
    /// Mixes a tuple or a `Vec` of kernels, each chosen in proportion to its weight.
    ///
    /// # Errors
    ///
    /// If a weight is negative or not finite, or none is positive.
    pub fn new(kernels: K, weights: impl AsRef<[f64]>) -> Result<Self, Error> {
        let weights = weights.as_ref();
        Ok(Self {
            all: Sequence::new(kernels),
            weights: weights.to_vec(),
            table: AliasTable::new(weights)?,
        })
    }
}

impl<T, K: Kernels<T>> Kernel<T> for Choice<K> {
    type Position = K::Position;
    type State = K::States;

    fn init(
        &self,
        target: &T,
        start: &Point<K::Position>,
        warmup: usize,
    ) -> Result<K::States, Error> {
        same_size("the number of weights", self.all.0.count(), self.weights.len())?;
        self.all.init(target, start, warmup)
    }

    fn step(
        &self,
        target: &T,
        point: &mut Point<K::Position>,
        states: &mut K::States,
        phase: Phase,
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        if phase == Phase::Warmup {
            return self.all.step(target, point, states, phase, rng);
        }
        let index =
            self.table.index(rand::Rng::next_u64(rng)).min(self.all.0.count().saturating_sub(1));
        self.all.0.step_one(index, target, point, states, phase, rng)
    }

    fn run_length(&self, parameters: usize) -> RunLength {
        let each = self.all.run_length(parameters);
        each.resized(each.warmup(), each.draws().saturating_mul(self.weights.len().min(10)))
    }

    fn disperse(&self, position: &mut K::Position, radius: f64, rng: &mut Stream) {
        self.all.disperse(position, radius, rng);
    }

    fn describe_settings(&self) -> Description {
        self.all.describe_kernels(
            Description::new("Choice").with_numbers("weights", self.weights.iter().copied()),
        )
    }
}
