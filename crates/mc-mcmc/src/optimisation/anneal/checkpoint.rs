//! Restarts that are saved, or sent to other ranks.

use mc_dist::format_1::with_its_kernels;
use mc_integrate::long_run::{Closures, Fingerprint, Identity, Packed, Resumed};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::jobs::{RestartJob, Restarts};
use super::restart::{Restart, Stage, Stages};
use crate::run::Jobs;
use crate::run::saving::{Resumption, SavedJobs, SavedRun, is_close, mismatch};
use crate::{
    Annealer, AnnealingStage, Checkpoints, Description, Error, Landscape, Ranks, Seed, UserError,
};

/// The revision of the seeded output of annealing and of all landscapes. Raise it when any of them
/// changes.
const REVISION: u32 = 1;
/// The latest revision whose moves are those of format version 1. Revision 1 changed only the
/// default temperatures.
const LAST_WITH_FIRST_MOVES: u32 = 1;
/// The numbers of moves whose energies are compared: from the start, and proposed from the latest
/// state. Together they are the 64 evaluations that a comparison may always cost.
const FIRST_MOVES: u64 = 48;
const LATEST_MOVES: u64 = 16;

type PackResult<T> = Result<T, mc_integrate::Error>;

/// A state as an input of the fingerprint.
#[derive(Serialize, Deserialize)]
struct SavedInput {
    role: Role,
    restart: usize,
    state: Packed,
    /// The size of the energies that the restart has passed through.
    energy_size: f64,
}

/// What is compared of a state, in the order of the checks.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Role {
    /// The energy of the latest state, and the changes of some moves from it.
    Proposals,
    BestEnergy,
    LatestEnergy,
}

/// The functions that pack states and moves. They are stored when checkpoints or ranks are set, so
/// that `run` needs no serde bounds.
pub(super) struct Codec<L: Landscape> {
    pack: fn(&Restart<L>) -> PackResult<Packed>,
    unpack: fn(&Packed) -> PackResult<Restart<L>>,
    pack_state: fn(&L::State) -> PackResult<Packed>,
    unpack_state: fn(&Packed) -> PackResult<L::State>,
}

impl<L: Landscape> Annealer<L>
where
    L::State: Serialize + DeserializeOwned,
    L::Move: Serialize + DeserializeOwned,
{
    /// Saves the run as it goes, and resumes it if it has been saved before. It cannot be given
    /// more moves afterwards, since their number sets the temperature of each.
    pub fn checkpoints(mut self, checkpoints: Checkpoints) -> Self {
        self.options.checkpoints = Some(checkpoints);
        self.with_codec()
    }

    /// Shares the restarts among these ranks. A progress callback sees only those of its own.
    pub fn ranks(mut self, ranks: &Ranks) -> Self {
        self.options.ranks = Some(ranks.clone());
        self.with_codec()
    }

    /// Names whatever the landscape depends on, such as the version of a data file. A checkpoint or
    /// a rank with another label is refused.
    pub fn label(mut self, label: impl Into<String>) -> Self {
        self.options.label = Some(label.into());
        self
    }

    fn with_codec(self) -> Self {
        let codec = Codec {
            pack: Packed::new,
            unpack: Packed::unpack,
            pack_state: Packed::new,
            unpack_state: Packed::unpack,
        };
        Self { codec: Some(codec), ..self }
    }
}

impl<L: Landscape> Restarts<'_, L> {
    fn codec(&self) -> &Codec<L> {
        self.annealer.codec.as_ref().expect("it is set with the checkpoints or the ranks")
    }

    /// The state's energy, and the changes of some moves that are proposed from it but not made.
    fn proposals(&self, mut state: L::State) -> Vec<f64> {
        let (landscape, mut rng) = (&self.annealer.landscape, Seed::new(0).rng());
        let energy = landscape.recompute_energy(&state);
        let change =
            |_| landscape.propose(&mut state, f64::MAX, &mut rng).map_or(f64::NAN, |one| one.1);
        std::iter::once(energy).chain((0..LATEST_MOVES).map(change)).collect()
    }

    /// Runs restart 0 again, and returns its status after each of these numbers of moves.
    fn first_moves(&self, moves: impl Iterator<Item = u64>) -> Result<Vec<AnnealingStage>, Error> {
        let mut restart = self.annealer.start_restart(self.seed.child(0))?;
        let status = |until| {
            restart.advance(&self.annealer.landscape, self.stages, until)?;
            Ok(restart.status(self.stages))
        };
        moves.map(status).collect()
    }

    fn temperatures(&self) -> impl Iterator<Item = f64> {
        self.stages.0.iter().map(|stage| stage.temperature)
    }
}

impl<L: Landscape> Closures for Restarts<'_, L> {
    fn values(&self, input: &Packed) -> Result<Vec<f64>, UserError> {
        let SavedInput { role, state, .. } = input.unpack()?;
        let state = (self.codec().unpack_state)(&state)?;
        Ok(match role {
            Role::Proposals => self.proposals(state),
            Role::BestEnergy | Role::LatestEnergy => {
                vec![self.annealer.landscape.recompute_energy(&state)]
            }
        })
    }

    fn name(&self, input: &Packed, index: usize) -> String {
        let what = if index == 0 { "the energy of" } else { "the change in energy of a move from" };
        match input.unpack() {
            Ok(SavedInput { role: Role::BestEnergy, restart, .. }) => {
                format!("{what} the best state of restart {restart}")
            }
            Ok(SavedInput { restart, .. }) => {
                format!("{what} the latest state of restart {restart}")
            }
            Err(_) => format!("{what} a saved state"),
        }
    }

    fn size_of_terms(&self, input: &Packed, _: usize) -> f64 {
        input.unpack().map_or(0.0, |SavedInput { energy_size, .. }| energy_size)
    }
}

/// The size of the terms of an energy, which sets how much rounding a comparison allows.
///
/// An energy near 0 is often what is left of terms as large as the first energies. Those may
/// instead be huge penalties that have since gone, so beyond 1 they count only as far as their
/// rounding is far below every temperature.
fn energy_size(trace: &[AnnealingStage]) -> f64 {
    /// Rounding is 1e-10 of a size, so that of this many temperatures is a thousandth of one.
    const TEMPERATURES: f64 = 1e7;
    let mut sizes: Vec<_> = trace.iter().map(|stage| stage.energy().abs()).collect();
    sizes.sort_by(f64::total_cmp);
    let Some(&greatest) = sizes.last() else { return 0.0 };
    let temperatures = trace.iter().map(AnnealingStage::temperature);
    let coldest = temperatures.filter(|&one| one > 0.0).fold(f64::INFINITY, f64::min);
    greatest.min((TEMPERATURES * coldest).max(1.0)).max(sizes[(sizes.len() - 1) / 2])
}

impl<L: Landscape> SavedJobs for Restarts<'_, L> {
    fn identity(&self) -> Result<Identity, Error> {
        let Annealer { landscape, hot, cold, start, .. } = self.annealer;
        let start = if start.is_some() { "given" } else { "the landscape's" };
        let annealer =
            Description::new("Annealer").with("hot", hot).with("cold", cold).with("start", start);
        let moves = self.first_moves(0..=FIRST_MOVES.min(self.steps()))?;
        Ok(Identity::new("annealing", self.seed)
            .with_revision(REVISION)
            .with("number of restarts", self.count())
            .with("number of moves", self.steps())
            .with("size of a state", landscape.size())
            .with_description("landscape", &landscape.describe_settings())
            .with_description("annealer", &annealer)
            .with_trial(
                "the landscape, its start or the first temperature",
                moves.iter().map(AnnealingStage::energy),
            )
            .with_trial("the schedule of temperatures", self.temperatures()))
    }

    fn closures(&self) -> Option<&dyn Closures> {
        Some(self)
    }

    fn adapt(&self, resumed: &Resumed, saved: &mut SavedRun) -> Result<Resumption, Error> {
        // Another revision may propose other moves from the same state.
        if resumed.revision() != REVISION {
            saved.fingerprint = Fingerprint::default();
        }
        Ok(Resumption::Exact)
    }

    fn check_version_1(
        &self,
        index: usize,
        job: &Self::Job,
        done: u64,
        resumed: &Resumed,
    ) -> Result<(), Error> {
        if index > 0 || resumed.revision().max(REVISION) > LAST_WITH_FIRST_MOVES {
            return Ok(());
        }
        // The trace begins with the status of the restart after its first stage, which is a
        // thousandth of the run.
        let (restart, until) = (&job.restart, done.min(self.stages.of_move(0).end));
        let trace = &restart.trace;
        // Temperatures that the landscape chooses may have changed since, so they are not compared,
        // and the first stage is made again at the temperature that it had.
        let are_given = self.annealer.hot.is_some() && self.annealer.cold.is_some();
        let then = match trace.first() {
            Some(&first) => first,
            None if self.annealer.hot.is_some() => restart.status(self.stages),
            None => return Ok(()),
        };
        let energy = with_its_kernels(|| {
            let mut again = self.annealer.start_restart(self.seed.child(0))?;
            let stages = Stages(vec![Stage { temperature: then.temperature(), end: until }]);
            again.advance(&self.annealer.landscape, &stages, until)?;
            Ok::<_, Error>(again.energy)
        });
        let is_same = is_close(then.energy(), energy?)
            && trace.iter().zip(self.temperatures()).all(|(then, now)| {
                !are_given || is_close(then.temperature() / now, 1.0) || then.temperature() == now
            });
        is_same
            .then_some(())
            .ok_or_else(|| mismatch("the landscape, the start or a temperature has changed"))
    }

    fn observe(
        &self,
        jobs: &[Option<Self::Job>],
        fingerprint: &mut Fingerprint,
        done: u64,
    ) -> Result<(), Error> {
        for (index, job) in jobs.iter().enumerate() {
            let Some(RestartJob { restart, .. }) = job else { continue };
            let energy_size = energy_size(&restart.trace);
            let mut keep = |role: Role, state: &L::State, cost: u64| {
                let state = (self.codec().pack_state)(state)?;
                let input = Packed::new(&SavedInput { role, restart: index, state, energy_size })?;
                let part = role as u64 * self.count() as u64 + index as u64;
                fingerprint.observe_latest_of(part, done, input, cost);
                Ok::<_, Error>(())
            };
            keep(Role::BestEnergy, &restart.best.state(&self.annealer.landscape), 1)?;
            match index {
                0 => keep(Role::Proposals, &restart.state, LATEST_MOVES)?,
                _ => keep(Role::LatestEnergy, &restart.state, 1)?,
            }
        }
        Ok(())
    }

    fn pack(&self, job: &Self::Job, _: u64) -> Result<Packed, Error> {
        Ok((self.codec().pack)(&job.restart)?)
    }

    fn unpack(&mut self, _: usize, packed: &Packed) -> Result<Self::Job, Error> {
        Ok(self.job((self.codec().unpack)(packed)?))
    }
}
