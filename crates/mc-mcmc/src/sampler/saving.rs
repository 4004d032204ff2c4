//! Chains that are saved, or sent to other ranks.

use std::borrow::Borrow;

use mc_integrate::long_run::{Identity, Packed};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::Plan;
use super::rounds::{Chains, Sink};
use super::walker::Footing;
use crate::{Checkpoints, Error, Kernel, Position, Ranks, Sampler, Seed, Target, Walker};

/// The steps that show whether the target and the kernel are those of a checkpoint.
const FIRST_STEPS: usize = 8;

type Of<T, K> = Footing<<K as Kernel<T>>::Position, <K as Kernel<T>>::State>;

/// Remembers that a kernel's state has serde's traits, so that running need not ask for them.
pub(super) struct Codec<T, K: Kernel<T>> {
    pack: fn(&Of<T, K>) -> Result<Packed, mc_integrate::Error>,
    unpack: fn(&Packed) -> Result<Of<T, K>, mc_integrate::Error>,
}

#[derive(Serialize, Deserialize)]
struct Saved {
    walker: Packed,
    sink: Packed,
}

impl Saved {
    /// Not generic, so that the decoder is not compiled again in each user's crate.
    #[inline(never)]
    fn unpack(packed: &Packed) -> Result<Self, mc_integrate::Error> {
        packed.unpack()
    }
}

impl<T: Target<K::Position>, K: Kernel<T>> Sampler<T, K>
where
    K::State: Serialize + DeserializeOwned,
    <K::Position as ToOwned>::Owned: Serialize + DeserializeOwned,
{
    /// Saves the run as it goes, in warm-up too, and resumes it if it has been saved before. A checkpoint has
    /// the draws so far.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    /// use mc_mcmc::{Checkpoints, RandomWalk, Sampler, Seed};
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("laplace.checkpoint");
    /// let sampler = Sampler::new(|x: &[f64]| -x[0].abs(), RandomWalk::default()).start([0.0]);
    /// let whole = sampler.run(Seed::new(1))?;
    ///
    /// let sampler = sampler.checkpoints(Checkpoints::file(path));
    /// assert!(sampler.run_with_progress(Seed::new(1), |_| ControlFlow::Break(())).is_err());
    /// assert_eq!(sampler.run(Seed::new(1))?.view(), whole.view());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn checkpoints(mut self, checkpoints: Checkpoints) -> Self {
        self.venue.checkpoints = Some(checkpoints);
        self.with_codec()
    }

    /// Shares the chains among these ranks. Each gets the draws of all.
    pub fn ranks(mut self, ranks: &Ranks) -> Self {
        self.venue.ranks = Some(ranks.clone());
        self.with_codec()
    }

    fn with_codec(self) -> Self {
        Self { codec: Some(Codec { pack: Packed::new, unpack: Packed::unpack }), ..self }
    }
}

impl Plan {
    pub(super) fn identity(self, kind: &str, seed: Seed) -> Identity {
        Identity::new(kind, seed)
            .with("number of chains", self.chains)
            .with("number of parameters", self.parameters)
            .with("warm-up", self.length.warmup())
            .with("number of draws", self.length.draws())
            .with("thinning", self.thin)
    }
}

impl<T: Target<K::Position>, K: Kernel<T>, S: Sink> Chains<'_, '_, T, K, S> {
    fn codec(&self) -> &Codec<T, K> {
        self.sampler.codec.as_ref().expect("it is set with the venue")
    }

    pub(super) fn first_steps(&self) -> Result<(&'static str, Packed), Error> {
        let mut walker = self.sampler.launch(self.plan, 0, self.seed)?;
        walker.warm_up(FIRST_STEPS)?;
        for _ in self.plan.length.warmup() as u64..self.plan.steps().min(FIRST_STEPS as u64) {
            walker.step()?;
        }
        let starts = self.sampler.starts.iter().flat_map(|start| start.borrow().parameters());
        let numbers: Vec<_> =
            starts.chain((self.purpose.read)(walker.point().position())).collect();
        let sample = Packed::new(&((self.codec().pack)(&walker.footing)?, numbers))?;
        Ok(("the target, the kernel, a start or what is averaged", sample))
    }

    pub(super) fn pack_chain(&self, chain: usize, done: u64) -> Result<Packed, Error> {
        let walker = self.walkers[chain].as_ref().expect("a rank packs the chains that it holds");
        let sink = self.purpose.sinks[chain].pack(self.plan, self.plan.progress(done).draws())?;
        Ok(Packed::new(&Saved { walker: (self.codec().pack)(&walker.footing)?, sink })?)
    }

    pub(super) fn unpack_chain(&mut self, chain: usize, packed: &Packed) -> Result<(), Error> {
        let (Saved { walker, sink }, Sampler { target, kernel, .. }) =
            (Saved::unpack(packed)?, self.sampler);
        let footing = (self.codec().unpack)(&walker)?;
        self.walkers[chain] = Some(Walker::new(target, kernel, footing, self.plan.thin));
        self.purpose.sinks[chain].unpack(&sink)
    }
}
