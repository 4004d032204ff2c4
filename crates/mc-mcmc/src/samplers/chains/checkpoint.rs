//! Chains that are saved, or sent to other ranks.

use std::borrow::Borrow;

use mc_integrate::long_run::{Closures, Fingerprint, Identity, Packed, Resumed};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Plan;
use super::jobs::Chains;
use super::saved::{SavedChain, SavedWalker};
use super::sink::{ChainFingerprint, SavedSink};
use super::support_probes::{DIRECTIONS, support_probes};
use super::walker::ChainState;
use crate::run::saving::{Resumption, SavedJobs, SavedRun, is_close, mismatch, must_not_shrink};
use crate::{
    Checkpoints, Description, Error, Kernel, Point, Position, Ranks, RunLength, Sampler, Target,
    UserError, Walker,
};

/// The revision of the seeded output of all kernels. Raise it when any of them changes.
const REVISION: u32 = 1;
/// The trial run that compares kernels ends after this many accepted moves, or after this many
/// steps.
const TRIAL_MOVES: usize = 8;
const TRIAL_STEPS: usize = 64;
/// Positions beyond the draws are kept by the ranks that hold one of this many first chains.
const PROBING_CHAINS: usize = 4;
/// The positions of this many chains go into a run's fingerprint, which bounds its memory.
const OBSERVED_CHAINS: usize = 256;

type StateOf<T, K> = ChainState<<K as Kernel<T>>::Position, <K as Kernel<T>>::State>;
type Owned<T, K> = <<K as Kernel<T>>::Position as ToOwned>::Owned;
type PackResult<T> = Result<T, mc_integrate::Error>;

/// The functions that pack a chain. They are stored when checkpoints or ranks are set, so that
/// `run` needs no serde bounds.
pub(super) struct Codec<T, K: Kernel<T>> {
    pack: fn(&StateOf<T, K>) -> PackResult<Packed>,
    unpack: fn(&Packed) -> PackResult<StateOf<T, K>>,
    pack_position: fn(&K::Position) -> PackResult<Packed>,
    unpack_position: fn(&Packed) -> PackResult<Owned<T, K>>,
}

impl<T, K: Kernel<T>> Codec<T, K> {
    pub fn fingerprint_of(&self, chain: usize) -> Option<ChainFingerprint<K::Position>> {
        (chain < OBSERVED_CHAINS)
            .then(|| ChainFingerprint { extremes: Box::default(), pack: self.pack_position })
    }
}

impl<T: Target<K::Position>, K: Kernel<T>> Sampler<T, K>
where
    K::State: Serialize + DeserializeOwned,
    <K::Position as ToOwned>::Owned: Serialize + DeserializeOwned,
{
    /// Saves the run as it goes, in warm-up too, and resumes it if it has been saved before. A
    /// checkpoint has the draws so far. Asked for more, the run goes on, with the bits of one that
    /// asked for them at the start.
    ///
    /// ```
    /// use mc_mcmc::{Checkpoints, RandomWalk, Sampler, Seed};
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("laplace.checkpoint");
    /// let sampler = Sampler::new(|x: &[f64]| -x[0].abs(), RandomWalk::default()).start([0.0]).draws(3_000);
    /// let whole = sampler.run(Seed::new(1))?;
    ///
    /// let sampler = sampler.checkpoints(Checkpoints::file(path)).draws(1_000);
    /// sampler.run(Seed::new(1))?;
    /// assert_eq!(sampler.draws(3_000).run(Seed::new(1))?, whole);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn checkpoints(mut self, checkpoints: Checkpoints) -> Self {
        self.options.checkpoints = Some(checkpoints);
        self.with_codec()
    }

    /// Shares the chains among these ranks. Each gets the draws of all.
    pub fn ranks(mut self, ranks: &Ranks) -> Self {
        self.options.ranks = Some(ranks.clone());
        self.with_codec()
    }

    /// Names whatever the target depends on, such as the version of a data file. A checkpoint or a
    /// rank with another label is refused.
    pub fn label(mut self, label: impl Into<String>) -> Self {
        self.options.label = Some(label.into());
        self
    }

    fn with_codec(self) -> Self {
        let codec = Codec::<T, K> {
            pack: |ChainState { point, state, rng, warmup_left }| {
                Packed::new(&SavedWalker {
                    point,
                    state,
                    rng: rng.clone(),
                    warmup_left: *warmup_left,
                })
            },
            unpack: |packed| {
                let SavedWalker { point, state, rng, warmup_left } = packed.unpack()?;
                Ok(ChainState { point, state, rng, warmup_left })
            },
            pack_position: |position| Packed::new(&position.to_owned()),
            unpack_position: Packed::unpack,
        };
        Self { codec: Some(codec), ..self }
    }
}

impl<T: Target<K::Position>, K: Kernel<T>, S: SavedSink + Send> Chains<'_, T, K, S> {
    pub(super) fn codec(&self) -> &Codec<T, K> {
        self.sampler.codec.as_ref().expect("it is set with the checkpoints or the ranks")
    }

    /// The values of the averaged function at a position. There are none if the run keeps its
    /// draws.
    fn outputs(&self, position: &K::Position) -> Vec<f64> {
        self.output.averaged.map_or(Vec::new(), |function| function(position))
    }

    /// Runs the first steps of chain 0, and returns a few numbers from each. A checkpoint stores
    /// them, so that resuming with another gradient, or with another closure in the kernel, is
    /// noticed.
    fn first_steps(&self, plan: Plan, most: usize) -> Result<Vec<f64>, Error> {
        let (mut walker, mut numbers, mut moves) =
            (self.sampler.start_chain(plan, 0, self.seed)?, vec![], 0);
        // Each parameter has another weight, so that their order matters.
        let weighted = |point: &Point<K::Position>| -> f64 {
            let numbered = point.position().parameters().zip(1..);
            numbered.map(|(x, place)| x / f64::from(place).sqrt()).sum()
        };
        for _ in 0..most {
            let (before, step) = (weighted(walker.point()), walker.step_in_any_phase()?);
            numbers.extend([
                weighted(walker.point()),
                walker.point().ln_density(),
                step.acceptance(),
            ]);
            moves += usize::from(weighted(walker.point()) != before);
            if moves == TRIAL_MOVES {
                break;
            }
        }
        numbers.extend(self.outputs(walker.point().position()));
        Ok(numbers)
    }

    fn describe_sampler(&self) -> Description {
        let sampler = self.sampler;
        let mut all = Description::new("Sampler").with("disperse", sampler.radius);
        // One start for all chains is the same as that start for each.
        let is_one = sampler
            .starts
            .iter()
            .all(|start| start.borrow().parameters().eq(sampler.starts[0].borrow().parameters()));
        let starts = &sampler.starts[..if is_one { 1 } else { sampler.starts.len() }];
        all =
            all.with_numbers("starts", starts.iter().flat_map(|start| start.borrow().parameters()));
        let names = sampler.names.iter().flatten().enumerate();
        names.fold(all, |all, (i, name)| all.with(&format!("names[{i}]"), name))
    }
}

impl<T: Target<K::Position>, K: Kernel<T>, S: SavedSink + Send> Closures for Chains<'_, T, K, S> {
    fn values(&self, input: &Packed) -> Result<Vec<f64>, UserError> {
        let position = (self.codec().unpack_position)(input)?;
        let ln_density = self.sampler.target.ln_density(position.borrow())?;
        if !ln_density.is_finite() {
            // The averaged function need not be defined outside the support.
            return Ok(vec![ln_density]);
        }
        Ok([vec![ln_density], self.outputs(position.borrow())].concat())
    }

    fn name(&self, input: &Packed, index: usize) -> String {
        let position = (self.codec().unpack_position)(input);
        let position: Vec<f64> =
            position.iter().flat_map(|one| one.borrow().parameters()).collect();
        match index {
            0 => format!("the log density at {position:?}"),
            _ => format!("output {} of the averaged function at {position:?}", index - 1),
        }
    }

    /// A log density counts only through its exponential, so it has the same rounding near 0 as
    /// near 1.
    fn size_of_terms(&self, _: &Packed, index: usize) -> f64 {
        if index == 0 { 1.0 } else { 0.0 }
    }
}

impl<T: Target<K::Position>, K: Kernel<T>, S: SavedSink + Send> SavedJobs for Chains<'_, T, K, S> {
    fn identity(&self) -> Result<Identity, Error> {
        let (plan, kernel) = (self.plan, self.sampler.kernel.describe_settings());
        let mut steps = self.first_steps(plan, TRIAL_STEPS)?;
        if !kernel.is_complete() && plan.length.warmup() > 0 {
            // A kernel may act otherwise once it is tuned. One that cannot do without warm-up has
            // nothing to add.
            let untuned = Plan { length: RunLength::new(0, 1), ..plan };
            steps.extend(self.first_steps(untuned, TRIAL_MOVES).unwrap_or_default());
        }
        Ok(Identity::new(S::KIND, self.seed)
            .with_revision(REVISION)
            .with("number of chains", plan.chains)
            .with("number of parameters", plan.parameters)
            .with("warm-up", plan.length.warmup())
            .with("thinning", plan.thin)
            .with_length("number of draws", plan.length.draws())
            .with_description("kernel", &kernel)
            .with_description("sampler", &self.describe_sampler())
            .with_trial(S::CLOSURES, steps))
    }

    fn closures(&self) -> Option<&dyn Closures> {
        Some(self)
    }

    fn adapt(&self, _: &Resumed, saved: &mut SavedRun) -> Result<Resumption, Error> {
        let draws = saved.done.saturating_sub(self.plan.length.warmup() as u64);
        must_not_shrink("draws in each chain", draws, self.plan.length.draws() as u64)?;
        Ok(Resumption::Exact)
    }

    fn check_version_1(&self, _: usize, job: &Self::Job, _: u64, _: &Resumed) -> Result<(), Error> {
        let point = job.walker.point();
        let input = (self.codec().pack_position)(point.position())?;
        let values = self.values(&input).map_err(mismatch)?;
        let changed = match is_close(point.ln_density(), values[0]) {
            true => job.sink.first_changed_output(&values[1..])?.map(|output| output + 1),
            false => Some(0),
        };
        changed.map_or(Ok(()), |index| {
            Err(mismatch(format_args!("{} has changed", self.name(&input, index))))
        })
    }

    fn observe(
        &self,
        jobs: &[Option<Self::Job>],
        fingerprint: &mut Fingerprint,
        done: u64,
    ) -> Result<(), Error> {
        let observed = jobs.iter().flatten().flat_map(|job| &job.fingerprint);
        observed.for_each(|chain| fingerprint.merge(&chain.extremes));
        if let Some(job) = &jobs[0] {
            let position = (self.codec().pack_position)(job.walker.point().position())?;
            fingerprint.observe_latest(done, position, 1);
        }
        if let Some(chain) = jobs.iter().take(PROBING_CHAINS).position(Option::is_some) {
            let Codec { pack_position, unpack_position, .. } = self.codec();
            let draws: Vec<_> =
                fingerprint.extremes().map(unpack_position).collect::<PackResult<_>>()?;
            let parts = 1 + (chain * DIRECTIONS) as u64..;
            for (part, position) in parts.zip(support_probes(&self.sampler.kernel, &draws)) {
                fingerprint.observe_latest_of(part, done, pack_position(position.borrow())?, 1);
            }
        }
        Ok(())
    }

    fn pack(&self, job: &Self::Job, done: u64) -> Result<Packed, Error> {
        let sink = job.sink.pack(self.plan, self.plan.progress(done).draws())?;
        Ok(Packed::new(&SavedChain { walker: (self.codec().pack)(&job.walker.chain)?, sink })?)
    }

    fn unpack(&mut self, chain: usize, packed: &Packed) -> Result<Self::Job, Error> {
        let (saved, Sampler { target, kernel, .. }) = (SavedChain::unpack(packed)?, self.sampler);
        let state = (self.codec().unpack)(&saved.walker)?;
        let mut job = self.job(chain, Walker::new(target, kernel, state, self.plan.thin));
        job.sink.unpack(&saved.sink).map(|()| job)
    }
}
