use mc_mcmc::dist::{Normal, prelude::*};
use mc_mcmc::{
    Choice, Componentwise, Gibbs, Nuts, OnBlock, RandomWalk, Sampler, Scan, Sequence, Slice, Stream,
};

use crate::{SEED, assert_mean, assert_refused, smooth, standard_normal};

#[test]
fn gibbs_on_a_correlated_normal_has_the_squared_correlation_at_lag_one() {
    let gibbs = Gibbs::new(2, |i, x: &mut [f64], rng| {
        let mean = [1.0, 2.0][i] + 0.9 * (x[1 - i] - [1.0, 2.0][1 - i]);
        x[i] = mean + 0.19_f64.sqrt() * Normal::STANDARD.sample(rng);
    });
    let run = |scan| {
        let sampler = Sampler::new(|_: &[f64]| 0.0, gibbs.clone().scan(scan));
        sampler.start([0.0, 0.0]).draws(50_000).run(SEED).unwrap()
    };
    for draws in [run(Scan::Systematic), run(Scan::Random)] {
        assert_mean(&draws, |x| x[1], 2.0);
        assert_mean(&draws, |x| (x[0] - 1.0) * (x[1] - 2.0), 0.9);
    }
    // Bartlett's standard error for an AR(1) series.
    let error = ((1.0 - 0.81 * 0.81) / 200_000.0_f64).sqrt();
    let lag_one = run(Scan::Systematic).autocorrelation(0, 1).unwrap()[1];
    assert!((lag_one - 0.81).abs() < 4.0 * error, "{lag_one}");
}

pub(crate) fn two_modes(x: &[f64]) -> f64 {
    let (x, y) = (x[0], x[1]);
    -0.5 * (x * x * y * y + x * x + y * y - 8.0 * x - 8.0 * y)
}

pub(crate) fn two_modes_conditional(i: usize, x: &mut [f64], rng: &mut Stream) {
    let variance = 1.0 / (1.0 + x[1 - i] * x[1 - i]);
    x[i] = 4.0 * variance + variance.sqrt() * Normal::STANDARD.sample(rng);
}

#[test]
fn exact_and_slice_updates_mix_on_two_modes() {
    let kernel =
        Sequence::new((Gibbs::new(1, two_modes_conditional), OnBlock::new([1], Slice::default())));
    let draws = Sampler::new(two_modes, kernel).start([0.0; 2]).draws(100_000).run(SEED).unwrap();
    let mean = 1.859965726;
    assert_mean(&draws, |x| x[0], mean);
    assert_mean(&draws, |x| (x[1] - mean).powi(2), 2.775137734);
    assert_mean(&draws, |x| (x[0] - mean) * (x[1] - mean), -2.327892369);
}

#[test]
fn discrete_label_and_gradient_steps_share_a_position() {
    // The label is 1 with probability 0.3, and the other coordinate is normal around twice the label.
    let target = smooth(|x, gradient| {
        gradient[1] = 2.0 * x[0] - x[1];
        [0.7_f64, 0.3][x[0] as usize].ln() - 0.5 * gradient[1] * gradient[1]
    });
    let label = Gibbs::new(1, |_, x: &mut [f64], rng| {
        let odds = 3.0 / 7.0 * (2.0 * x[1] - 2.0).exp();
        x[0] = f64::from(rand::RngExt::random_bool(rng, odds / (1.0 + odds)));
    });
    let kernel = Sequence::new((label, OnBlock::new([1], Nuts::default())));
    let draws = Sampler::new(target, kernel).start([0.0; 2]).disperse(2.0).run(SEED).unwrap();
    assert_mean(&draws, |x| x[0], 0.3);
    assert_mean(&draws, |x| x[1] * x[1], 1.0 + 0.3 * 4.0);
}

#[test]
fn choice_follows_its_weights() {
    let set = |value| Gibbs::new(1, move |_, x: &mut [f64], _| x[0] = value);
    let kernel = Choice::new(vec![set(0.0), set(1.0), set(9.0)], [3.0, 1.0, 0.0]).unwrap();
    let draws = Sampler::new(standard_normal, kernel).start([0.0]).run(SEED).unwrap();
    assert_mean(&draws, |x| x[0], 0.25);
}

#[test]
fn coordinate_kernels_find_scales_far_apart() {
    let target = |x: &[f64]| standard_normal(&[x[0] * 1e9, x[1] * 1e-9]);
    for scan in [Scan::Systematic, Scan::Random] {
        let runs = [
            Sampler::new(target, Slice::default().scan(scan)).start([0.0; 2]).run(SEED),
            Sampler::new(target, Componentwise::default().scan(scan)).start([0.0; 2]).run(SEED),
        ];
        for draws in runs.map(Result::unwrap) {
            assert_mean(&draws, |x| x[0] * x[0], 1e-18);
            assert_mean(&draws, |x| x[1] * x[1], 1e18);
        }
    }
}

#[test]
fn slice_update_takes_about_five_evaluations() {
    let calls = std::sync::atomic::AtomicU32::new(0);
    let target = |x: &[f64]| {
        calls.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
        standard_normal(&[x[0] / 50.0])
    };
    Sampler::new(target, Slice::default()).start([0.0]).chains(1).draws(9_000).run(SEED).unwrap();
    let calls = calls.into_inner();
    assert!((45_000..55_000).contains(&calls), "{calls}");
}

#[test]
fn flat_targets_end_in_an_error() {
    let flat = |x: &[f64]| -x[0] * x[0];
    let naming = "in parameter 1";
    assert_refused(Sampler::new(flat, Slice::default()).start([0.0; 2]).run(SEED), naming);
    assert_refused(Sampler::new(flat, Componentwise::default()).start([0.0; 2]).run(SEED), naming);
    let kernel = OnBlock::new([1], RandomWalk::default());
    assert_refused(Sampler::new(flat, kernel).start([0.0; 2]).run(SEED), naming);
}

#[test]
fn bad_compositions_are_named() {
    let block = |coordinates: &[usize]| OnBlock::new(coordinates.to_vec(), Slice::default());
    let run = |blocks, weights: &[f64]| {
        Sampler::new(standard_normal, Choice::new(blocks, weights)?).start([0.0; 2]).run(SEED)
    };
    assert_refused(run(vec![block(&[2])], &[1.0]), "must be below 2, got 2");
    assert_refused(run(vec![block(&[1, 1])], &[1.0]), "coordinate 1 is listed twice");
    assert_refused(run(vec![block(&[])], &[1.0]), "got 0");
    assert_refused(run(vec![block(&[0])], &[1.0, 1.0]), "weights must be 1, got 2");
    assert_refused(run(vec![block(&[0])], &[-1.0]), "-1");
    let gibbs = |blocks| Gibbs::new(blocks, |_, x: &mut [f64], _| x[0] = f64::NAN);
    let run = |blocks| Sampler::new(|_: &[f64]| 0.0, gibbs(blocks)).start([0.0]).run(SEED);
    assert_refused(run(0), "the number of blocks");
    assert_refused(run(1), "led to [NaN]");
}
