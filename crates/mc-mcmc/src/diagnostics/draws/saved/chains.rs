//! The saved forms of draws, and of the sampler's statistics for each chain.

use std::borrow::Cow;

use mc_rng::saved_as;
use ndarray::Array3;
use serde::{Deserialize, Serialize};

use crate::diagnostics::draws::sample_stats::EnergySums;
use crate::diagnostics::draws::{ChainTotals, SampleStats};
use crate::error::same_size;
use crate::kernels::interface::saved::SavedStepCounts;
use crate::saved::{at_least, at_most, long_count, number, numbers};
use crate::{Draws, Error, Orbit, OrbitEnd, Rule, Stop, Warning};

#[derive(Serialize, Deserialize)]
#[serde(rename = "Draws", deny_unknown_fields)]
struct SavedDraws<'a> {
    chains: usize,
    /// The number of draws in each chain.
    draws: usize,
    names: Cow<'a, [String]>,
    /// The values by chain, then draw, then parameter.
    #[serde(with = "numbers")]
    values: Cow<'a, [f64]>,
    /// The statistics of each chain. Draws from an array have none, and no `stop` either.
    sample_stats: Cow<'a, [SampleStats]>,
    stop: Option<Stop>,
    warnings: Cow<'a, [Warning]>,
    /// The number of walkers of an ensemble.
    #[serde(default)]
    walkers: Option<usize>,
}

impl<'a> SavedDraws<'a> {
    fn of(Draws { array, names, stats, stop, walkers, run_warnings, .. }: &'a Draws) -> Self {
        let (chains, draws, _) = array.dim();
        Self {
            chains,
            draws,
            names: names.into(),
            values: array.as_slice().expect("the layout is standard").into(),
            sample_stats: stats.into(),
            stop: *stop,
            warnings: run_warnings.into(),
            walkers: Some(*walkers).filter(|&walkers| walkers > 1),
        }
    }

    fn restore(self) -> Result<Draws, Error> {
        let chains = at_least("chains", 1, self.chains)?;
        let draws = at_least("draws", 1, self.draws)?;
        let parameters = at_least("the number of names", 1, self.names.len())?;
        let count = chains.saturating_mul(draws).saturating_mul(parameters);
        same_size("the number of values", count, self.values.len())?;
        let chains_with_stats = self.stop.map_or(0, |_| chains);
        same_size("the length of sample_stats", chains_with_stats, self.sample_stats.len())?;
        for stats in self.sample_stats.iter() {
            same_size("the number of ln_densities", draws, stats.ln_densities.len())?;
        }
        let array = Array3::from_shape_vec((chains, draws, parameters), self.values.into_owned())
            .expect("the sizes agree");
        Ok(Draws {
            names: self.names.into_owned(),
            stats: self.sample_stats.into_owned(),
            stop: self.stop,
            walkers: at_least("walkers", 1, self.walkers.unwrap_or(1))?,
            run_warnings: self.warnings.into_owned(),
            ..Draws::from_array(array)?
        })
    }
}

saved_as!(Draws, SavedDraws<'_>);

#[derive(Serialize, Deserialize)]
struct SavedSampleStats<'a> {
    #[serde(alias = "tally")]
    totals: ChainTotals,
    #[serde(with = "numbers")]
    ln_densities: Cow<'a, [f64]>,
    /// The trajectory of each draw, up to the last that came from a gradient kernel.
    #[serde(alias = "orbits")]
    trajectories: Vec<Option<SavedTrajectory>>,
}

impl<'a> SavedSampleStats<'a> {
    fn of(SampleStats { totals, ln_densities, orbits }: &'a SampleStats) -> Self {
        let trajectories = orbits.iter().map(|orbit| orbit.map(SavedTrajectory::of)).collect();
        Self { totals: *totals, ln_densities: ln_densities.into(), trajectories }
    }

    fn restore(self) -> Result<SampleStats, Error> {
        let draws = usize::try_from(self.totals.draws).unwrap_or(usize::MAX);
        same_size("the number of ln_densities", draws, self.ln_densities.len())?;
        at_most("the number of trajectories", draws, self.trajectories.len())?;
        let orbits = self
            .trajectories
            .into_iter()
            .map(|saved| saved.map(SavedTrajectory::restore).transpose());
        Ok(SampleStats {
            totals: self.totals,
            ln_densities: self.ln_densities.into_owned(),
            orbits: orbits.collect::<Result<_, _>>()?,
        })
    }
}

saved_as!(SampleStats, SavedSampleStats<'_>);

/// An [`Orbit`], whose own saved form cannot hold a NaN or an infinity in JSON.
#[derive(Serialize, Deserialize)]
struct SavedTrajectory {
    #[serde(with = "number")]
    energy: f64,
    #[serde(with = "number")]
    step_size: f64,
    acceptance: f64,
    leapfrogs: u32,
    end: OrbitEnd,
}

impl SavedTrajectory {
    fn of(orbit: Orbit) -> Self {
        Self {
            energy: orbit.energy(),
            step_size: orbit.step_size(),
            acceptance: orbit.acceptance(),
            leapfrogs: orbit.leapfrogs(),
            end: orbit.end(),
        }
    }

    fn restore(self) -> Result<Orbit, Error> {
        let acceptance = Rule::Probability.check("acceptance", self.acceptance)?;
        Ok(Orbit::new(self.energy, self.step_size, self.leapfrogs)
            .with_acceptance(acceptance)
            .with_end(self.end))
    }
}

/// The totals over one chain's steps after warm-up.
#[derive(Serialize, Deserialize)]
struct SavedTotals {
    steps: SavedStepCounts,
    draws: u64,
    #[serde(alias = "truncated")]
    max_depth_hits: u64,
    #[serde(with = "SavedEnergySums")]
    energies: EnergySums,
    #[serde(default)]
    draws_near_edge: u64,
}

/// Sums for the E-BFMI, about the first energy.
#[derive(Serialize, Deserialize)]
#[serde(remote = "EnergySums")]
struct SavedEnergySums {
    count: f64,
    #[serde(with = "number")]
    first: f64,
    #[serde(with = "number")]
    last: f64,
    #[serde(with = "number")]
    sum: f64,
    #[serde(with = "number", alias = "squares")]
    sum_of_squares: f64,
    #[serde(with = "number", alias = "jumps")]
    sum_of_squared_jumps: f64,
}

impl SavedTotals {
    fn of(totals: &ChainTotals) -> Self {
        Self {
            steps: SavedStepCounts::of(&totals.steps),
            draws: totals.draws,
            max_depth_hits: totals.max_depth_hits,
            draws_near_edge: totals.near_edge,
            energies: totals.energies,
        }
    }

    fn restore(self) -> Result<ChainTotals, Error> {
        let draws = long_count("the number of draws", self.draws)?;
        Rule::AtMost(draws as f64).check("max_depth_hits", self.max_depth_hits as f64)?;
        Rule::AtMost(draws as f64).check("draws_near_edge", self.draws_near_edge as f64)?;
        Rule::NonNegative.check("the count of energies", self.energies.count)?;
        Ok(ChainTotals {
            steps: self.steps.restore()?,
            draws,
            max_depth_hits: self.max_depth_hits,
            near_edge: self.draws_near_edge,
            energies: self.energies,
        })
    }
}

saved_as!(ChainTotals, SavedTotals);
