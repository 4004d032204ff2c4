//! One step of a chain.

mod point;
mod position;
mod step;

use crate::{Error, Stream};
pub use point::Point;
pub use position::Position;
pub use step::{Step, Verdict};

/// A random move that leaves the target `T` invariant.
///
/// The kernel holds the settings, which all chains share. Each chain has a [`Point`], which is all
/// that one kernel hands to the next, and a `State` for tuning and scratch space.
///
/// ```
/// use mc_mcmc::{Error, Kernel, Point, Sampler, Seed, Step, Stream, Target, rand::RngExt};
///
/// /// Metropolis on the integers, one up or one down.
/// struct UpOrDown;
///
/// impl<T: Target<i64>> Kernel<T> for UpOrDown {
///     type Position = i64;
///     type State = Point<i64>; // the proposal
///
///     fn init(&self, _: &T, start: &Point<i64>, _warmup: usize) -> Result<Point<i64>, Error> {
///         Ok(start.clone())
///     }
///
///     fn step(&self, target: &T, point: &mut Point<i64>, proposal: &mut Point<i64>, rng: &mut Stream) -> Result<Step, Error> {
///         proposal.move_to(target, |k| *k = point.position() + if rng.random() { 1 } else { -1 })?;
///         Ok(point.accept_or_reject(proposal, 0.0, rng))
///     }
/// }
///
/// let geometric = |&k: &i64| if k < 0 { f64::NEG_INFINITY } else { k as f64 * 0.5_f64.ln() };
/// let draws = Sampler::new(geometric, UpOrDown).start(0).draws(50_000).run(Seed::new(1))?;
/// assert!(draws.expectation(|k| k[0])?.interval(0.999).contains(&1.0));
/// # Ok::<(), Error>(())
/// ```
pub trait Kernel<T>: Sync {
    /// What the chain moves on: `[f64]` for real vectors.
    type Position: Position + ?Sized;
    /// What one chain keeps between steps.
    type State: Send;

    /// The state of a chain that will [`adapt`](Self::adapt) after each of its first `warmup` steps.
    ///
    /// # Errors
    ///
    /// If the settings are wrong, or do not fit the start.
    fn init(
        &self,
        target: &T,
        start: &Point<Self::Position>,
        warmup: usize,
    ) -> Result<Self::State, Error>;

    /// Moves the point, or leaves it.
    ///
    /// # Errors
    ///
    /// If the target fails.
    fn step(
        &self,
        target: &T,
        point: &mut Point<Self::Position>,
        state: &mut Self::State,
        rng: &mut Stream,
    ) -> Result<Step, Error>;

    /// Learns from a step of the warm-up. It is never called later, so the draws come from a fixed kernel.
    ///
    /// # Errors
    ///
    /// If tuning shows that the target cannot be sampled.
    fn adapt(
        &self,
        _point: &Point<Self::Position>,
        _step: Step,
        _state: &mut Self::State,
    ) -> Result<(), Error> {
        Ok(())
    }
}
