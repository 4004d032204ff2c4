//! A search for the modes of a posterior, by climbing from draws of the prior.
//!
//! Each climb starts at the best draw that no known mode accounts for. A mode accounts for the
//! draws whose density is no higher than its Laplace approximation. If a climb returns to it, its
//! tails are heavier than that, and it also accounts for the draws whose density rises towards it.
//! The latter is the hill-valley test of Ursem (1999), <https://doi.org/10.1109/CEC.1999.785470>.
//! The rest is our own.

use mc_rng::Blocks;

use super::{Climber, Evaluated, Mode, Modes};
use crate::particles::mixture::Component;
use crate::particles::population::{Level, Particles};
use crate::particles::problem::Problem;
use crate::{Error, Seed};

// These limits are choices, which keep the search to about a tenth of a run's evaluations.
const MAX_DIMENSION: usize = 64;
const DRAWS_PER_DIMENSION: usize = 2_048;
const MAX_CLIMBS: usize = 48;
/// The search ends after this many climbs that taught it nothing.
const MAX_FRUITLESS: usize = 3;
/// A mode is dropped if its mass is this far below the greatest, in logarithms.
const NEGLIGIBLE: f64 = 18.0;
/// The draws are made in this many parallel blocks.
const BLOCKS: u64 = 8;

impl Modes {
    /// Searches in proportion to the number of `particles` in all the populations.
    pub fn search(problem: Problem<'_>, particles: usize, seed: Seed) -> Result<Self, Error> {
        let dimension = problem.dimension();
        if dimension > MAX_DIMENSION {
            return Ok(Self::default());
        }
        let each = particles.min(DRAWS_PER_DIMENSION * dimension) / BLOCKS as usize;
        let blocks = Blocks::SINGLE
            .map(BLOCKS, |block| Particles::from_prior(problem, each, &mut block.rng(seed)));
        let mut draws = Vec::new();
        for block in blocks {
            let block = block?;
            draws.extend((0..each).map(|i| Evaluated::of_particle(&block, i)));
        }
        let widths: Vec<f64> = (0..dimension).map(|axis| width(&draws, axis)).collect();
        let prior_precisions = widths.iter().map(|width| (width * width).recip()).collect();
        let mut found = Self { modes: Vec::new(), prior_precisions, evaluations: 0 };
        let mut climber = Climber { problem, evaluations: draws.len() as u64 };
        draws.retain(|draw| draw.score.is_finite());
        draws.sort_by(|a, b| a.ln_density().total_cmp(&b.ln_density()));

        let (shape, mut rng) = (Component::with_std_devs(widths), seed.child(BLOCKS).rng());
        let (budget, mut fruitless) = ((particles * (2 + dimension)) as u64, 0);
        let mut heavy_tailed = Vec::new();
        for _ in 0..MAX_CLIMBS {
            let may_go_on = fruitless < MAX_FRUITLESS && climber.evaluations < budget;
            let Some(start) = draws.pop().filter(|_| may_go_on) else { break };
            // Short first steps keep the climb in its own basin.
            let top = climber.ascend(start, &shape, 0.02, &mut rng)?;
            let mode = match found.index_of(&top) {
                Some(_) => None,
                None => climber.approximate(top.clone(), &found.prior_precisions)?,
            };
            match (found.index_of(mode.as_ref().map_or(&top, |mode| &mode.peak)), mode) {
                (None, Some(mode)) => {
                    draws.retain(|draw| !mode.accounts_for(draw, &found.prior_precisions));
                    found.modes.push(mode);
                }
                (Some(index), _) if !heavy_tailed.contains(&index) => {
                    draws = climber.drop_rising(draws, &found.modes[index].peak)?;
                    heavy_tailed.push(index);
                }
                _ => fruitless += 1,
            }
        }
        found.evaluations = climber.evaluations;
        Ok(found.without_negligible())
    }

    /// The known mode that a climb has ended at. A far higher peak within a mode is another one.
    fn index_of(&self, top: &Evaluated) -> Option<usize> {
        self.modes.iter().position(|mode| {
            mode.squared_distance(&top.position) < 4.0 + top.position.len() as f64
                && top.ln_density() < mode.peak.ln_density() + 2.0
        })
    }

    fn without_negligible(mut self) -> Self {
        let ln_mass =
            |mode| self.at_level(mode, Level::POSTERIOR).map_or(f64::NEG_INFINITY, |at| at.1);
        let ln_masses: Vec<f64> = self.modes.iter().map(ln_mass).collect();
        let least = ln_masses.iter().copied().fold(f64::NEG_INFINITY, f64::max) - NEGLIGIBLE;
        let mut each = ln_masses.iter();
        self.modes.retain(|_| each.next().is_some_and(|&ln_mass| ln_mass > least));
        self
    }
}

impl Mode {
    fn squared_distance(&self, position: &[f64]) -> f64 {
        let gaps: Vec<f64> = position.iter().zip(&self.peak.position).map(|(x, c)| x - c).collect();
        let columns = self.precision.as_slice().chunks_exact(gaps.len()).zip(&gaps);
        columns.map(|(column, gap)| gap * crate::particles::mixture::dot(column, &gaps)).sum()
    }

    /// Whether the log likelihood at a draw is no higher than the approximation, with a margin.
    fn accounts_for(&self, draw: &Evaluated, prior_precisions: &[f64]) -> bool {
        let each = draw.position.iter().zip(&self.peak.position).zip(prior_precisions);
        let of_prior: f64 = each.map(|((x, c), precision)| precision * (x - c) * (x - c)).sum();
        let fall = 0.5 * (self.squared_distance(&draw.position) - of_prior);
        // The likelihood's own slope at the peak balances the prior's.
        let slack = 1.0 + (self.peak.ln_prior - draw.ln_prior).abs();
        draw.score <= self.peak.score - 0.95 * fall + slack
    }
}

impl Climber<'_> {
    /// Drops the draws whose density rises on a short step towards a peak.
    fn drop_rising(
        &mut self,
        draws: Vec<Evaluated>,
        peak: &Evaluated,
    ) -> Result<Vec<Evaluated>, Error> {
        let mut kept = Vec::new();
        for draw in draws {
            let each = draw.position.iter().zip(&peak.position);
            let nearer = self.evaluate(each.map(|(x, to)| x + 0.02 * (to - x)).collect())?;
            kept.extend((nearer.ln_density() < draw.ln_density()).then_some(draw));
        }
        Ok(kept)
    }
}

/// The standard deviation of the normal distribution with a coordinate's interquartile range.
fn width(draws: &[Evaluated], axis: usize) -> f64 {
    let mut values: Vec<f64> = draws.iter().map(|draw| draw.position[axis]).collect();
    let mut quartile = |quarters: usize| {
        *values.select_nth_unstable_by(quarters * draws.len() / 4, f64::total_cmp).1
    };
    ((quartile(3) - quartile(1)) / 1.349).clamp(1e-150, 1e150)
}
