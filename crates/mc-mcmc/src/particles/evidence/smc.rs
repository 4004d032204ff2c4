//! Sequential Monte Carlo with adaptive tempering.

use mc_integrate::Weights;

use crate::particles::modes::Climber;
use crate::particles::population::{Level, Population, StepContext};
use crate::particles::run::{Algorithm, End, PopulationRun};
use crate::{Description, Error, Rule};

/// Sequential Monte Carlo: the particles pass through the prior times rising powers of the
/// likelihood. Each power is as high as leaves the weights a given effective sample size.
///
/// It needs fewer evaluations than [`Nested`](crate::Nested), and its draws have nearly equal
/// weights. It sees a narrow peak that only takes over close to the power 1 if the search for modes
/// has found it. It warns of one that its particles can reach by climbing.
///
/// The method is that of Del Moral, Doucet and Jasra (2006),
/// <https://doi.org/10.1111/j.1467-9868.2006.00553.x>, with the adaptive powers of Jasra, Stephens,
/// Doucet and Tsagaris (2011), <https://doi.org/10.1111/j.1467-9469.2010.00723.x>. Choosing a power
/// from the particles that it then weighs would bias the evidence, so here it is chosen from the
/// particles as they were before their last moves.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
#[doc(alias("tempering", "sample_smc", "annealed_importance_sampling", "tmcmc"))]
pub struct Smc {
    effective_share: f64,
}

impl Default for Smc {
    fn default() -> Self {
        Self { effective_share: 0.7 }
    }
}

impl Smc {
    /// The effective sample size of each step's weights, as a share of the particles, from 0.1 to
    /// 0.999: 0.7 if left out. A higher one takes more and smaller steps.
    pub fn effective_share(self, share: f64) -> Self {
        Self { effective_share: share }
    }

    pub(super) fn checked(&self) -> Result<&Self, Error> {
        crate::error::within(
            "effective_share",
            0.1,
            0.999,
            Rule::Finite.check("effective_share", self.effective_share)?,
        )?;
        Ok(self)
    }

    /// Finds the next power by bisection on the logarithm of its increment.
    fn next_power(&self, context: StepContext<'_>, run: &PopulationRun) -> f64 {
        let (Population { level, ln_mass, .. }, pilot_scores) =
            (&run.population, &run.pilot_scores);
        let power = level.power;
        let scores: Vec<f64> =
            pilot_scores.iter().copied().filter(|score| score.is_finite()).collect();
        let is_small_enough = |increment: f64| {
            let ln_weights: Vec<f64> = scores.iter().map(|score| increment * score).collect();
            Weights::from_ln(&ln_weights).is_ok_and(|weights| {
                let next =
                    (Level { power: power + increment, ..*level }, ln_mass + weights.ln_mean());
                weights.effective_size() >= self.effective_share * scores.len() as f64
                    && context.modes.can_keep_up([(*level, *ln_mass), next])
            })
        };
        if is_small_enough(1.0 - power) {
            return 1.0;
        }
        let (mut low, mut high) = ((1e-6 * power).max(f64::MIN_POSITIVE), 1.0 - power);
        while high > 1.01 * low {
            let middle = low.sqrt() * high.sqrt();
            *(if is_small_enough(middle) { &mut low } else { &mut high }) = middle;
        }
        (power + low).min(1.0)
    }
}

impl Algorithm for Smc {
    fn step(&self, context: StepContext<'_>, run: &mut PopulationRun) -> Result<(), Error> {
        let population = &mut run.population;
        if run.pilot_scores.is_empty() {
            if population.level == Level::PRIOR && population.has_plateau_at(f64::NEG_INFINITY) {
                let split = population.split(context, f64::NEG_INFINITY)?;
                if split.above.count() == 0 {
                    run.end = Some(End::Complete);
                    return Ok(());
                }
                return population.raise_floor(context, f64::NEG_INFINITY, &split);
            }
            run.pilot_scores = population.particles.scores.clone();
            return population.redraw(context);
        }
        let power = self.next_power(context, run);
        let population = &mut run.population;
        run.pilot_scores = population.raise_power(context, power)?;
        if power == 1.0 {
            run.end = Some(look_for_higher_peak(context, population)?);
            let (last, ln_mass) = (population.particles.clone(), population.ln_mass);
            run.keep(&last, ln_mass - libm::log(last.count() as f64), 0.0);
        }
        Ok(())
    }

    fn describe(&self) -> Description {
        Description::new("Smc").with("effective_share", self.effective_share)
    }
}

/// If a density in `d` dimensions is log-concave, its logarithm peaks at most `d` above its mean,
/// by Bobkov and Madiman (2011), <https://doi.org/10.1109/TIT.2011.2158475>. A far higher peak is a
/// sign of mass that was missed, unless it is too narrow to hold any, as the neck of a funnel is.
/// The margins are choices.
fn look_for_higher_peak(
    context: StepContext<'_>,
    population: &mut Population,
) -> Result<End, Error> {
    let peak = Climber::from_best(context, population)?;
    let particles = &population.particles;
    let gaps =
        particles.ln_priors.iter().zip(&particles.scores).map(|(a, b)| peak.ln_density() - a - b);
    let excess = gaps.sum::<f64>() / particles.count() as f64;
    if excess <= particles.dimension as f64 + 8.0 {
        return Ok(End::Complete);
    }
    let ln_mass =
        context.modes.ln_mass_around(peak, context.problem, &mut population.evaluations)?;
    let is_negligible = ln_mass.is_some_and(|ln_mass| ln_mass < population.ln_mass - 5.0);
    Ok(if is_negligible { End::Complete } else { End::BelowPeak { excess } })
}
