use mc_mcmc::rand::RngExt;
use mc_mcmc::{
    Constrained, Constraint, Gibbs, Metropolis, Nuts, OnBlock, RandomWalk, Sampler, Tempering,
};

use crate::compose::{two_modes, two_modes_conditional};
use crate::{SEED, Smooth, assert_mean, assert_refused, smooth, standard_normal};

/// A quarter of the mass is around 20 with standard deviation 0.5, and the rest around 50 with 2.
fn mixture() -> Smooth {
    smooth(|x, gradient| {
        let [(near, near_slope), (far, far_slope)] = [(0.25_f64, 20.0, 0.5), (0.75, 50.0, 2.0)]
            .map(|(weight, mean, std_dev)| {
                let z = (x[0] - mean) / std_dev;
                ((weight / std_dev).ln() - 0.5 * z * z, -z / std_dev)
            });
        let ln_density = near.max(far) + (-(near - far).abs()).exp().ln_1p();
        gradient[0] = (near - ln_density).exp() * near_slope + (far - ln_density).exp() * far_slope;
        ln_density
    })
}

#[test]
fn modes_get_their_weights_under_any_kernel() {
    let positive = Constrained::new([Constraint::Positive(1)], RandomWalk::default());
    let runs = [
        Sampler::new(mixture(), Tempering::new(RandomWalk::default())).start([20.0]).run(SEED),
        Sampler::new(mixture(), Tempering::new(Nuts::default())).start([20.0]).run(SEED),
        Sampler::new(mixture(), Tempering::new(positive)).start([20.0]).run(SEED),
    ];
    for draws in runs.map(Result::unwrap) {
        assert_mean(&draws, |x| f64::from(x[0] < 30.0), 0.25);
        assert_mean(&draws, |x| if x[0] < 30.0 { (x[0] - 20.0).powi(2) } else { 0.0 }, 0.0625);
    }
}

#[test]
fn conditionals_of_the_cold_target_serve_when_hot() {
    let kernel = Tempering::new(Gibbs::new(2, two_modes_conditional)).ladder([1.0, 0.7, 0.5]);
    let draws = Sampler::new(two_modes, kernel).start([0.0; 2]).draws(50_000).run(SEED).unwrap();
    assert_mean(&draws, |x| x[0] * x[1], 1.859965726 * 1.859965726 - 2.327892369);
}

#[test]
fn discrete_modes_are_crossed() {
    let target = |&k: &i64| -5.0 * (k.abs() - 10).abs() as f64 + f64::from(k > 0);
    let step = Metropolis::symmetric(|k: &mut i64, rng| *k += rng.random_range(-3..=3));
    let sampler = Sampler::new(target, Tempering::new(step).hottest(0.03)).start(10);
    let draws = sampler.draws(20_000).run(SEED).unwrap();
    assert_mean(&draws, |k| f64::from(k[0] < 0.0), 1.0 / (1.0 + 1_f64.exp()));
}

#[test]
fn ladder_is_tuned_to_swap_about_a_third_of_the_time() {
    let kernel = Tempering::new(RandomWalk::default());
    let sampler = Sampler::new(standard_normal, kernel).start([0.0; 4]).warmup(6_000);
    let mut walker = sampler.walker(0, SEED).unwrap();
    (0..10_000).for_each(|_| walker.advance().map(drop).unwrap());
    let rates = walker.state().swap_rates();
    assert!(rates.len() == 8 && rates.iter().all(|rate| (0.2..0.5).contains(rate)), "{rates:?}");
}

#[test]
fn heavy_tails_do_not_break_the_hot_rungs() {
    let cauchy = |x: &[f64]| -(x[0] * x[0]).ln_1p();
    let sampler = Sampler::new(cauchy, Tempering::new(RandomWalk::default())).start([0.0]);
    assert_mean(&sampler.run(SEED).unwrap(), |x| f64::from(x[0].abs() < 1.0), 0.5);
}

#[test]
fn bad_ladders_are_named() {
    let usual = || Tempering::new(RandomWalk::default());
    let run = |kernel| Sampler::new(standard_normal, kernel).start([0.0]).run(SEED);
    assert_refused(run(usual().rungs(1)), "rungs must be at least 2, got 1");
    assert_refused(run(usual().hottest(1.5)), "got 1.5");
    assert_refused(run(usual().ladder([])), "got 0");
    for ladder in [[0.9, 0.5], [1.0, 1.0], [1.0, 0.0], [1.0, f64::NAN]] {
        assert_refused(run(usual().ladder(ladder)), &format!("{ladder:?}"));
    }
    let sampler = Sampler::new(standard_normal, OnBlock::new([0], usual()));
    assert_refused(sampler.start([0.0; 2]).run(SEED), "cannot run on a block");
}
