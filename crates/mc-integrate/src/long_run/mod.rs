//! What a loop of your own needs to take [`Checkpoints`] and [`Ranks`], as Monte's do.

pub(crate) mod checkpoint;
pub(crate) mod checkpoints;
mod identity;
#[cfg(feature = "mpi")]
mod mpi;
mod packed;
pub(crate) mod ranks;
mod team;

use std::fmt;
use std::time::Instant;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{Checkpoint, Checkpoints, Error, Ranks};
pub use identity::Identity;
pub use packed::Packed;
pub use ranks::Network;
use team::Team;

/// One attempt at a run, with the checkpoints and the ranks that it was given.
///
/// Every rank must make the same calls in the same order, until one of them fails.
///
/// ```
/// use mc_integrate::long_run::{Identity, LongRun};
/// use mc_integrate::{Checkpoints, Error, Seed, rand::RngExt};
///
/// fn count_sixes(run: &mut LongRun, throws: u64, seed: Seed) -> Result<u64, Error> {
///     let identity = Identity::new("dice", seed).with("number of throws", throws);
///     let (mut done, mut sixes, mut rng) = run.open(identity)?.unwrap_or((0, 0, seed.rng()));
///     while done < throws {
///         sixes += u64::from(rng.random_range(1..=6) == 6);
///         done += 1;
///         if done == throws || run.is_due() {
///             run.save(&(done, sixes, &rng))?;
///         }
///     }
///     Ok(sixes)
/// }
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("dice.checkpoint");
/// let mut run = LongRun::new(Some(&Checkpoints::file(&path)), None)?;
/// let sixes = count_sixes(&mut run, 6_000, Seed::new(1));
/// assert!(run.finish(sixes)?.abs_diff(1_000) < 120);
/// assert!(path.exists());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct LongRun {
    checkpoints: Option<Checkpoints>,
    team: Option<Team>,
    identity: Identity,
    saved: Option<Instant>,
}

impl LongRun {
    /// Takes the ranks for itself. If it is dropped before [`finish`](Self::finish), the run fails on them all.
    ///
    /// # Errors
    ///
    /// If another run has the ranks.
    pub fn new(checkpoints: Option<&Checkpoints>, ranks: Option<&Ranks>) -> Result<Self, Error> {
        Ok(Self {
            checkpoints: checkpoints.cloned(),
            team: ranks.map(Team::new).transpose()?,
            identity: Identity::unknown(),
            saved: None,
        })
    }

    /// This process's number among the ranks, from 0.
    pub fn rank(&self) -> usize {
        self.team.as_ref().map_or(0, |team| team.ranks().rank())
    }

    /// The number of ranks.
    pub fn ranks(&self) -> usize {
        self.team.as_ref().map_or(1, |team| team.ranks().count())
    }

    /// Whether this rank keeps checkpoints. Only rank 0 does.
    pub fn is_saving(&self) -> bool {
        self.checkpoints.is_some() && self.rank() == 0
    }

    /// Says which run this is, and gives every rank the state to resume from, if there is one.
    ///
    /// # Errors
    ///
    /// If the checkpoint cannot be read or is of another run, or the ranks have different settings.
    pub fn open<T: DeserializeOwned>(&mut self, identity: Identity) -> Result<Option<T>, Error> {
        self.identity = identity;
        let mut state = None;
        if let Some(checkpoints) = self.checkpoints.as_ref().filter(|_| self.is_saving()) {
            state = checkpoints.latest()?.map(|saved| saved.state(&self.identity)).transpose()?;
        }
        if self.team.is_some() {
            let mut all = self.gather(&(self.identity.clone(), state))?;
            for (rank, (identity, _)) in all.iter().enumerate() {
                if let Some(reason) = identity.other_setting(&all[0].0, "rank 0's") {
                    return Err(Error::RanksDisagree { rank, reason });
                }
            }
            state = all.swap_remove(0).1;
        }
        state.as_ref().map(Packed::unpack).transpose()
    }

    /// Whether it is time for this rank to [`save`](Self::save). It is at first, so that a place which cannot
    /// be written is found out early.
    pub fn is_due(&self) -> bool {
        let is_late = |checkpoints: &Checkpoints| {
            self.saved.is_none_or(|at| at.elapsed() >= checkpoints.every)
        };
        self.is_saving() && self.checkpoints.as_ref().is_some_and(is_late)
    }

    /// Saves a checkpoint, if this rank [keeps them](Self::is_saving).
    ///
    /// # Errors
    ///
    /// If the state cannot be serialised or stored.
    pub fn save(&mut self, state: &impl Serialize) -> Result<(), Error> {
        if let Some(checkpoints) = self.checkpoints.as_ref().filter(|_| self.is_saving()) {
            checkpoints.save(Checkpoint::new(&self.identity, Packed::new(state)?)?)?;
            self.saved = Some(Instant::now());
        }
        Ok(())
    }

    /// Gives every rank the value of each, in order.
    ///
    /// # Errors
    ///
    /// If another rank has failed, or has gone on to something else.
    pub fn gather<T: Serialize + DeserializeOwned>(&mut self, own: &T) -> Result<Vec<T>, Error> {
        let own = Packed::new(own)?;
        let all = match &mut self.team {
            Some(team) => team.gather(&own)?,
            None => vec![own],
        };
        let unpack = |(rank, packed): (usize, Packed)| {
            packed.decode().map_err(|error| Error::RanksDisagree {
                rank,
                reason: format!("its message cannot be read ({error})"),
            })
        };
        all.into_iter().enumerate().map(unpack).collect()
    }

    /// Passes on this rank's outcome, once all the ranks have told each other whether they failed.
    ///
    /// # Errors
    ///
    /// That of the outcome, or else if another rank has failed.
    pub fn finish<T, E: From<Error> + fmt::Display>(self, outcome: Result<T, E>) -> Result<T, E> {
        match (self.team, &outcome) {
            (Some(team), Ok(_)) => team.succeed()?,
            (Some(mut team), Err(error)) => team.fail(&error.to_string()),
            (None, _) => {}
        }
        outcome
    }
}
