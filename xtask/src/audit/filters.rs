//! Families for particle filters, against the Kalman filter.

use anyhow::Result;
use mc_dist::rand::RngExt;
use mc_mcmc::{ParticleFilter, ParticleMarginal, StateSpace};
use xtask::particle_jobs::LinearGaussian;

use super::Family;
use super::Kind::{Hard, WellBehaved};
use super::case::{Case, Outcome, outcome};

pub const FAMILIES: &[Family] = &[
    Family { name: "filters", kind: WellBehaved, run: ordinary },
    Family { name: "particle-marginal", kind: WellBehaved, run: marginal },
    Family { name: "filters-with-outliers", kind: Hard, run: outliers },
    Family { name: "filters-with-breaks", kind: Hard, run: breaks },
    Family { name: "filters-that-never-forget", kind: Hard, run: nearly_constant },
];

fn system(case: &mut Case) -> LinearGaussian {
    let (persistence, noise) =
        (case.uniform("persistence", -0.5..=0.98), case.log_uniform("noise", 0.5..=3.0));
    LinearGaussian { drift: 0.0, persistence, step: 1.0, noise }
}

/// Simulates a series, with some observations missing.
fn series(case: &mut Case, system: LinearGaussian, longest: usize) -> Vec<Option<f64>> {
    let (length, mut rng) = (case.count("length", 5..=longest), case.seed.child(u64::MAX).rng());
    let missing = case.pick("share missing", &[0.0, 0.2]);
    let all = system.simulate(length, &mut rng).into_iter().enumerate();
    all.map(|(time, y)| (time == 0 || !rng.random_bool(missing)).then_some(y)).collect()
}

fn ordinary(case: &mut Case) -> Result<Option<Outcome>> {
    let system = system(case);
    let observations = series(case, system, 400);
    match case.pick("filter", &["bootstrap", "guided"]) {
        "bootstrap" => solve(case, system.model(), system, &observations),
        _ => solve(case, system.guided_model(), system, &observations),
    }
}

fn outliers(case: &mut Case) -> Result<Option<Outcome>> {
    let system = system(case);
    let mut observations = series(case, system, 50);
    let time = observations.len() - case.count("steps from the end", 1..=5);
    observations[time] = Some(case.uniform("outlier", 3.0..=8.0) * system.noise.hypot(1.5));
    solve(case, system.model(), system, &observations)
}

/// A slow random walk, whose observations all shift at one time.
fn breaks(case: &mut Case) -> Result<Option<Outcome>> {
    let step = case.log_uniform("step", 0.05..=0.5);
    let system = LinearGaussian { drift: 0.0, persistence: 1.0, step, noise: 1.0 };
    let mut observations = series(case, system, 100);
    let first = observations.len().saturating_sub(case.count("steps from the end", 2..=40));
    let shift = case.uniform("shift", 1.0..=6.0);
    observations[first..].iter_mut().flatten().for_each(|y| *y += shift);
    solve(case, system.model(), system, &observations)
}

/// The state hardly moves, so resampling leaves ever fewer distinct particles.
fn nearly_constant(case: &mut Case) -> Result<Option<Outcome>> {
    let (step, noise) =
        (case.log_uniform("step", 1e-6..=1e-2), case.log_uniform("noise", 0.03..=1.0));
    let system = LinearGaussian { drift: 0.0, persistence: 1.0, step, noise };
    let observations = series(case, system, 400);
    solve(case, system.model(), system, &observations)
}

fn solve(
    case: &mut Case,
    model: impl StateSpace<State = f64, Observation = f64>,
    system: LinearGaussian,
    observations: &[Option<f64>],
) -> Result<Option<Outcome>> {
    let filter = ParticleFilter::new(model).particles(case.count("particles", 700..=2_000));
    let (exact, length) = (system.kalman(observations), observations.len());
    let estimate = case.pick("estimate", &["ln likelihood", "mean", "quantile", "smoothed mean"]);
    if estimate == "smoothed mean" {
        let smoothed = filter.smooth(observations, case.seed)?;
        return outcome(smoothed.expectation(length / 3, |&x| x)?, exact.smoothed[length / 3][0]);
    }
    let (mut filter, [mean, variance]) = (filter.start(case.seed)?, exact.filtered[length - 1]);
    observations.iter().try_for_each(|observation| filter.observe(observation))?;
    match estimate {
        "ln likelihood" => outcome(filter.ln_likelihood()?, exact.ln_likelihood),
        "mean" => outcome(filter.expectation(|&x| x)?, mean),
        _ => outcome(filter.quantile(|&x| x, 0.1)?, mean - 1.281_551_565_544_6 * variance.sqrt()),
    }
}

/// The drift is unknown, with a standard normal prior. Its log posterior is a parabola, which three
/// Kalman filters fix.
fn marginal(case: &mut Case) -> Result<Option<Outcome>> {
    let system = system(case);
    let observations = series(case, system, 15);
    let ln_posterior = |drift: f64| {
        LinearGaussian { drift, ..system }.kalman(&observations).ln_likelihood - 0.5 * drift * drift
    };
    let [below, at, above] = [-1.0, 0.0, 1.0].map(ln_posterior);
    let model = |x: &[f64]| LinearGaussian { drift: x[0], ..system }.model();
    let posterior = ParticleMarginal::new(|x: &[f64]| -0.5 * x[0] * x[0], model, &observations);
    let draws = posterior.sampler([0.0])?.warmup(500).draws(2_000).run(case.seed)?;
    outcome(draws.expectation(|x| x[0])?, 0.5 * (above - below) / (2.0 * at - above - below))
}
