//! Nested sampling.

use crate::particles::modes::Climber;
use crate::particles::population::StepContext;
use crate::particles::run::{Algorithm, End, PopulationRun};
use crate::{Description, Error, Rule};

/// A removed particle is forgotten once its weight is this far below the total, in logarithms.
const NEGLIGIBLE: f64 = 25.0;

/// Nested sampling: each step removes the half of the particles with the lower likelihood, and
/// replaces them by copies of the others, moved under the prior above that threshold.
///
/// It passes through phase transitions, which tempering cannot, and treats plateaus exactly.
///
/// The method is that of Skilling (2006), <https://doi.org/10.1214/06-BA127>, with the unbiased
/// weights of Salomone, South, Johansen, Drovandi and Kroese (2025), "Unbiased and consistent
/// nested sampling via sequential Monte Carlo", <https://arxiv.org/abs/1805.03924>. One departure
/// is that a population climbs to the peak of the likelihood before it ends, and goes on if that is
/// high enough to matter.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
#[doc(alias("nested_sampling", "dynesty", "multinest", "polychord"))]
pub struct Nested {
    remaining_share: f64,
}

impl Default for Nested {
    fn default() -> Self {
        Self { remaining_share: 1.0 }
    }
}

impl Nested {
    /// A population ends when its prior mass times the peak of the likelihood is at most this share
    /// of the evidence: 1 if left out. The last particles count in full, so a smaller share removes
    /// no bias. It gives more draws near the peak, and more time to find a hidden one.
    #[doc(alias = "dlogz")]
    pub fn remaining_share(self, share: f64) -> Self {
        Self { remaining_share: share }
    }

    pub(super) fn checked(&self) -> Result<&Self, Error> {
        Rule::AtMost(1.0).check(
            "remaining_share",
            Rule::Positive.check("remaining_share", self.remaining_share)?,
        )?;
        Ok(self)
    }

    /// Whether the present particles may stand for all that is left, if the likelihood has this
    /// peak: whether the remaining prior mass times the peak is at most `remaining_share` of the
    /// evidence, with their own part of it.
    fn may_end(&self, run: &PopulationRun, peak: f64) -> bool {
        let (scores, ln_mass) = (&run.population.particles.scores, run.population.ln_mass);
        let mut ratios: Vec<f64> = scores.iter().map(|score| score - peak).collect();
        mc_dist::vector::exp(&mut ratios);
        let left = ratios.iter().sum::<f64>() / ratios.len() as f64;
        self.remaining_share * (libm::exp(run.ln_total - ln_mass - peak) + left) >= 1.0
    }
}

impl Algorithm for Nested {
    fn step(&self, context: StepContext<'_>, run: &mut PopulationRun) -> Result<(), Error> {
        let (highest, floor) =
            (run.population.particles.highest_score(), run.population.median_score());
        // A plateau may hide a higher region, which `split` looks for.
        if !run.population.has_plateau_at(floor) && self.may_end(run, highest) {
            let peak = match run.peak.filter(|&peak| peak >= highest) {
                Some(peak) => peak,
                None => {
                    let climbed = Climber::from_best(context, &mut run.population)?.score;
                    *run.peak.insert(climbed.max(highest).max(context.modes.highest_score()))
                }
            };
            if self.may_end(run, peak) {
                let last = run.population.particles.clone();
                run.keep(&last, run.population.ln_mass - libm::log(last.count() as f64), 1.0);
                run.end = Some(End::Complete);
                return Ok(());
            }
        }
        let split = run.population.split(context, floor)?;
        let share_of_each = (1.0 - split.share_above) / split.at_or_below.count() as f64;
        run.keep(&split.at_or_below, run.population.ln_mass + libm::log(share_of_each), 1.0);
        forget_negligible(run);
        if split.above.count() == 0 {
            run.end = Some(End::Complete);
            return Ok(());
        }
        run.population.raise_floor(context, floor, &split)
    }

    fn describe(&self) -> Description {
        Description::new("Nested").with("remaining_share", self.remaining_share)
    }
}

/// Drops the first particles that were removed, once those that no longer matter are the majority.
fn forget_negligible(run: &mut PopulationRun) {
    let count = run.ln_weights.iter().take_while(|&&x| x < run.ln_total - NEGLIGIBLE).count();
    if 2 * count > run.ln_weights.len() {
        run.ln_weights.drain(..count);
        run.positions.drain(..count * run.population.particles.dimension);
    }
}
