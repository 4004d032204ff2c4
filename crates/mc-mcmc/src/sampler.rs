//! Running chains.

use std::borrow::Borrow;
use std::fmt;

use mc_rng::{Blocks, Rule};
use ndarray::Array3;

use crate::draws::Tally;
use crate::error::same_size;
use crate::{Draws, Error, Kernel, Point, Position, Seed, Stream, Target};

/// Runs chains of a [`Kernel`] on a [`Target`], in parallel.
///
/// ```
/// use mc_mcmc::{RandomWalk, Sampler, Seed};
///
/// let gamma = |x: &[f64]| if x[0] > 0.0 { 2.0 * x[0].ln() - x[0] } else { f64::NEG_INFINITY };
/// let sampler = Sampler::new(gamma, RandomWalk::default()).starts([[0.1], [1.0], [10.0]]);
/// let summary = sampler.names(["wait"]).run(Seed::new(1))?.summary();
/// assert!(summary.warnings().is_empty(), "{summary}");
/// # Ok::<(), mc_mcmc::Error>(())
/// ```
#[must_use]
pub struct Sampler<T, K: Kernel<T>> {
    target: T,
    kernel: K,
    starts: Vec<<K::Position as ToOwned>::Owned>,
    names: Option<Vec<String>>,
    chains: Option<usize>,
    warmup: usize,
    draws: usize,
}

impl<T: Target<K::Position>, K: Kernel<T>> Sampler<T, K> {
    /// A sampler that still needs a [`start`](Self::start).
    pub fn new(target: T, kernel: K) -> Self {
        Self {
            target,
            kernel,
            starts: Vec::new(),
            names: None,
            chains: None,
            warmup: 2_000,
            draws: 5_000,
        }
    }

    /// Starts every chain here.
    pub fn start(self, position: impl Borrow<K::Position>) -> Self {
        self.starts([position])
    }

    /// Starts each chain at a place of its own. Starts far apart let R-hat see a second mode.
    pub fn starts(self, positions: impl IntoIterator<Item = impl Borrow<K::Position>>) -> Self {
        let starts = positions.into_iter().map(|position| position.borrow().to_owned()).collect();
        Self { starts, ..self }
    }

    /// Names the parameters, for the summary.
    pub fn names(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { names: Some(names.into_iter().map(Into::into).collect()), ..self }
    }

    /// The number of chains. If left out it is that of the starts, or 4 for a single start.
    pub fn chains(self, chains: usize) -> Self {
        Self { chains: Some(chains), ..self }
    }

    /// The steps that each chain spends on tuning and on leaving its start: 2,000 if left out. They
    /// are not kept.
    pub fn warmup(self, warmup: usize) -> Self {
        Self { warmup, ..self }
    }

    /// The draws to keep from each chain: 5,000 if left out.
    pub fn draws(self, draws: usize) -> Self {
        Self { draws, ..self }
    }

    /// Runs the chains. Chain `i` uses `seed.child(i)`, so its draws depend neither on the number of
    /// threads nor on the other chains.
    ///
    /// # Errors
    ///
    /// Before the first step, if a setting is wrong or the log density is not finite at a start.
    /// Later, if the target fails, is `+inf`, or seems improper.
    pub fn run(&self, seed: Seed) -> Result<Draws, Error> {
        let (chains, draws) = (self.chain_count()?, self.draws);
        Rule::AtLeast(1.0).check("draws", draws as f64)?;
        let parameters = self.starts[0].borrow().parameters().count();
        let starts = self.starts.iter().map(|start| {
            same_size(
                "the number of parameters in each start",
                parameters,
                start.borrow().parameters().count(),
            )?;
            Point::new(&self.target, start.borrow())
        });
        let starts: Vec<_> = starts.collect::<Result<_, _>>()?;
        if let Some(names) = &self.names {
            same_size("the number of names", parameters, names.len())?;
        }

        let too_large = || Error::TooLarge { chains, draws, parameters };
        let total = chains
            .checked_mul(draws)
            .and_then(|all| all.checked_mul(parameters))
            .ok_or_else(too_large)?;
        Vec::<f64>::new().try_reserve_exact(total).map_err(|_| too_large())?;
        let mut values = vec![0.0; total];
        let mut records: Vec<_> =
            values.chunks_mut(draws * parameters).zip(starts.iter().cycle()).collect();
        let tallies = Blocks::SINGLE.map_mut(&mut records, |block, records| {
            let (record, start) = &mut records[0];
            self.run_chain(start.clone(), record.chunks_mut(parameters), &mut block.rng(seed))
        });
        let tallies = tallies.into_iter().collect::<Result<_, _>>()?;
        let array =
            Array3::from_shape_vec((chains, draws, parameters), values).map_err(|_| too_large())?;
        let draws = Draws::from_array(array)?.with_tallies(tallies);
        match &self.names {
            Some(names) => draws.with_names(names),
            None => Ok(draws),
        }
    }

    fn chain_count(&self) -> Result<usize, Error> {
        match (self.starts.len(), self.chains) {
            (0, _) => Err(Error::NoStart),
            (1, None) => Ok(4),
            (1, Some(chains)) => {
                Ok(Rule::AtLeast(1.0).check("chains", chains as f64).map(|_| chains)?)
            }
            (starts, chains) => {
                same_size("the number of starts", chains.unwrap_or(starts), starts).map(|()| starts)
            }
        }
    }

    fn run_chain<'a>(
        &self,
        mut point: Point<K::Position>,
        rows: impl Iterator<Item = &'a mut [f64]>,
        rng: &mut Stream,
    ) -> Result<Tally, Error> {
        let Self { target, kernel, .. } = self;
        let mut state = kernel.init(target, &point, self.warmup)?;
        for _ in 0..self.warmup {
            let step = kernel.step(target, &mut point, &mut state, rng)?;
            kernel.adapt(&point, step, &mut state)?;
        }
        let mut tally = Tally::default();
        for row in rows {
            tally.add(kernel.step(target, &mut point, &mut state, rng)?);
            row.iter_mut()
                .zip(point.position().parameters())
                .for_each(|(slot, value)| *slot = value);
        }
        Ok(tally)
    }
}

impl<T, K: Kernel<T> + fmt::Debug> fmt::Debug for Sampler<T, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sampler")
            .field("kernel", &self.kernel)
            .field("warmup", &self.warmup)
            .field("draws", &self.draws)
            .finish_non_exhaustive()
    }
}
