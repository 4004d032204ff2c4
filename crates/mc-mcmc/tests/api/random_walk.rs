use mc_mcmc::dist::{Cauchy, prelude::*};
use mc_mcmc::{Draws, Error, RandomWalk, Sampler};

use crate::{SEED, assert_acceptance, assert_mean, standard_normal};

/// The smallest effective size over what an ideal random walk gets, `0.3 / d` a draw.
fn efficiency(draws: &Draws) -> f64 {
    let (chains, length, dimension) = draws.view().dim();
    let summary = draws.summary();
    let sizes = summary.parameters().iter().map(|row| row.ess_bulk().unwrap().get());
    sizes.fold(f64::INFINITY, f64::min) / (0.3 * (chains * length) as f64 / dimension as f64)
}

#[test]
fn fixed_steps_on_a_cauchy_target_have_the_exact_acceptance() {
    for (std_dev, exact) in [(0.2, 0.949536), (2.0, 0.627532), (20.0, 0.170970)] {
        let sampler =
            Sampler::new(|x: &[f64]| -(x[0] * x[0]).ln_1p(), RandomWalk::fixed(std_dev).unwrap());
        // Exact starts, since short steps take very long to fill the tails.
        let mut rng = SEED.child(1 << 20).rng();
        let starts = (0..2_000).map(|_| [Cauchy::new(0.0, 1.0).unwrap().sample(&mut rng)]);
        assert_acceptance(&sampler.starts(starts).warmup(0).draws(500).run(SEED).unwrap(), exact);
    }
}

#[test]
fn bounded_target_has_its_moments() {
    let gamma = |x: &[f64]| if x[0] > 0.0 { 2.0 * x[0].ln() - x[0] } else { f64::NEG_INFINITY };
    let draws =
        Sampler::new(gamma, RandomWalk::default()).start([1e-6]).draws(50_000).run(SEED).unwrap();
    assert_mean(&draws, |x| x[0], 3.0);
    assert_mean(&draws, |x| x[0] * x[0], 12.0);
}

#[test]
fn scales_far_apart_are_learnt() {
    let scales = [1e-30, 1e-6, 1.0, 1e9, 1e30];
    let target = |x: &[f64]| {
        -0.5 * x.iter().zip(scales).map(|(x, scale)| (x / scale - 5.0).powi(2)).sum::<f64>()
    };
    let draws = Sampler::new(target, RandomWalk::default())
        .start([0.0; 5])
        .draws(20_000)
        .run(SEED)
        .unwrap();
    for (i, scale) in scales.into_iter().enumerate() {
        assert_mean(&draws, |x| (x[i] / scale - 5.0).powi(2), 1.0);
    }
    assert!(efficiency(&draws) > 0.6, "{}", efficiency(&draws));
}

#[test]
fn strong_correlation_is_learnt_from_a_far_start() {
    let ridge = |x: &[f64]| standard_normal(&[x[0] + x[1], 1e3 * (x[0] - x[1]), x[2] - x[0]]);
    let sampler = Sampler::new(ridge, RandomWalk::default()).start([100.0, -50.0, 7.0]);
    let draws = sampler.draws(20_000).run(SEED).unwrap();
    assert_mean(&draws, |x| x[0] * x[1], 0.25 - 0.25e-6);
    assert!(efficiency(&draws) > 0.6, "{}", efficiency(&draws));
}

#[test]
fn short_warmup_does_not_collapse_a_wide_target() {
    for dimension in [10, 50, 250] {
        let sampler =
            Sampler::new(standard_normal, RandomWalk::default()).start(vec![0.5; dimension]);
        let draws = sampler.chains(2).draws(20_000).run(SEED).unwrap();
        let distances = draws.view().into_outer_iter().map(|chain| {
            let steps = chain.axis_windows(ndarray::Axis(0), 2).into_iter();
            steps
                .map(|pair| (&pair.row(1) - &pair.row(0)).mapv(|x| x * x))
                .reduce(|a, b| a + b)
                .unwrap()
        });
        // An ideal walk moves each parameter by a mean square of 1.3 / d.
        let least = distances.flatten().fold(f64::INFINITY, f64::min) / 20_000.0 * dimension as f64;
        assert!(least > 0.25 * 1.3, "{dimension}: {least}");
    }
}

#[test]
fn improper_target_ends_in_an_error() {
    let flat = Sampler::new(|x: &[f64]| standard_normal(&x[..1]), RandomWalk::default());
    let result = flat.start([0.0, 0.0]).run(SEED);
    assert!(matches!(result, Err(Error::Improper { parameter: 1, .. })), "{result:?}");
}

#[test]
fn any_length_of_warmup_runs() {
    for warmup in (0..70).chain([199, 1_001]) {
        let sampler = Sampler::new(standard_normal, RandomWalk::default()).start([0.0; 2]);
        let draws = sampler.warmup(warmup).chains(1).draws(2_000).run(SEED).unwrap();
        assert!(draws.acceptance_rates()[0] > 0.01, "{warmup}");
    }
}
