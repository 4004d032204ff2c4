use mc_mcmc::{
    Constrained, Constraint, Draws, Error, GradientCheck, Hmc, Mala, Metric, Nuts, OrbitEnd,
    Sampler, SummaryWarning, WithGradient,
};

use crate::{SEED, Smooth, assert_mean, assert_refused, smooth, smooth_normal};

const EFFECTS: [f64; 8] = [28.0, 8.0, -3.0, 7.0, -1.0, 1.0, 18.0, 12.0];
const ERRORS: [f64; 8] = [15.0, 10.0, 16.0, 11.0, 9.0, 11.0, 10.0, 18.0];

fn nuts(target: Smooth, start: &[f64]) -> Result<Draws, Error> {
    Sampler::new(target, Nuts::default()).start(start).run(SEED)
}

/// The prior of the mean `x[8]` and the spread `x[9]`.
fn school_prior(x: &[f64], gradient: &mut [f64]) -> f64 {
    gradient[8..].copy_from_slice(&[-x[8] / 25.0, -2.0 * x[9] / (25.0 + x[9] * x[9])]);
    -x[8] * x[8] / 50.0 - (x[9] * x[9] / 25.0).ln_1p()
}

fn schools(target: Smooth) -> Draws {
    assert!(GradientCheck::at(&target, &[0.7; 10]).unwrap().passed());
    let kernel = Constrained::new([Constraint::Real(9), Constraint::Positive(1)], Nuts::default());
    Sampler::new(target, kernel).start([1.0; 10]).run(SEED).unwrap()
}

#[track_caller]
fn assert_diverged(draws: &Draws) {
    let summary = draws.summary();
    let is_it = |warning: &_| matches!(warning, SummaryWarning::Divergences { .. });
    assert!(draws.divergences() > 0 && summary.warnings().iter().any(is_it), "{summary}");
    assert!(!draws.expectation(|x| x[0]).unwrap().warnings().is_empty());
}

#[test]
fn eight_schools_have_their_means() {
    let draws = schools(smooth(|x, gradient| {
        let mut ln_density = school_prior(x, gradient);
        for j in 0..8 {
            let misfit = (EFFECTS[j] - x[8] - x[9] * x[j]) / ERRORS[j];
            gradient[j] = misfit / ERRORS[j] * x[9] - x[j];
            gradient[8] += misfit / ERRORS[j];
            gradient[9] += misfit / ERRORS[j] * x[j];
            ln_density -= 0.5 * (misfit * misfit + x[j] * x[j]);
        }
        ln_density
    }));
    for (parameter, exact) in [(8, 4.396821), (9, 3.597705)] {
        let mean = draws.expectation(|x| x[parameter]).unwrap();
        assert!((mean.value() - exact).abs() < 4.0 * mean.std_error(), "{mean}");
    }
}

#[test]
fn centred_eight_schools_warn() {
    let draws = schools(smooth(|x, gradient| {
        let mut ln_density = school_prior(x, gradient);
        for j in 0..8 {
            let (misfit, z) = ((EFFECTS[j] - x[j]) / ERRORS[j], (x[j] - x[8]) / x[9]);
            gradient[j] = misfit / ERRORS[j] - z / x[9];
            gradient[8] += z / x[9];
            gradient[9] += (z * z - 1.0) / x[9];
            ln_density -= 0.5 * (misfit * misfit + z * z) + x[9].ln();
        }
        ln_density
    }));
    assert_diverged(&draws);
}

#[test]
fn funnel_warns() {
    let funnel = smooth(|x, gradient| {
        let precision = (-x[0]).exp();
        let squares = precision * x[1..].iter().map(|x| x * x).sum::<f64>();
        gradient.iter_mut().zip(x).for_each(|(slope, x)| *slope = -x * precision);
        gradient[0] = -x[0] / 9.0 - 4.5 + 0.5 * squares;
        -x[0] * x[0] / 18.0 - 4.5 * x[0] - 0.5 * squares
    });
    let draws = nuts(funnel, &[0.5; 10]).unwrap();
    assert!(!draws.summary().warnings().is_empty());
}

#[test]
fn edge_is_reported_as_divergence() {
    let half = smooth(|x, gradient| {
        gradient[0] = -x[0];
        if x[0] > 0.0 { -0.5 * x[0] * x[0] } else { f64::NEG_INFINITY }
    });
    assert_diverged(&nuts(half, &[1.0]).unwrap());
}

/// Neighbours have correlation 0.999 around 1,000 standard deviations, and the scales span 1e12.
fn stiff() -> Smooth {
    smooth(|x, gradient| {
        let scale = |i: usize| 10_f64.powi(3 * i as i32 - 6);
        let z = |i: usize| x[i] / scale(i) - 1e3;
        gradient.fill(0.0);
        gradient[0] = -z(0) / scale(0);
        (1..5).fold(-0.5 * z(0) * z(0), |ln_density, i| {
            let rest = z(i) - 0.999 * z(i - 1);
            let pull = rest / (1.0 - 0.999 * 0.999);
            gradient[i] -= pull / scale(i);
            gradient[i - 1] += 0.999 * pull / scale(i - 1);
            ln_density - 0.5 * pull * rest
        })
    })
}

#[test]
fn scales_and_correlations_are_learnt_from_a_far_start() {
    let runs = [
        nuts(stiff(), &[1.0; 5]),
        Sampler::new(stiff(), Hmc::default()).start([1.0; 5]).run(SEED),
        Sampler::new(stiff(), Mala::default()).start([1.0; 5]).run(SEED),
    ];
    for draws in runs.map(Result::unwrap) {
        assert_mean(&draws, |x| x[0], 1e-3);
        assert_mean(&draws, |x| (x[4] / 1e6 - 1e3).powi(2), 1.0);
        assert!(draws.summary().warnings().is_empty(), "{}", draws.summary());
    }
}

#[test]
fn metric_is_dense_only_where_that_pays() {
    let chosen = |target| {
        let sampler = Sampler::new(target, Nuts::default()).start([1.0; 5]);
        let mut walker = sampler.walker(0, SEED).unwrap();
        walker.advance().unwrap();
        walker.state().metric()
    };
    assert_eq!((chosen(stiff()), chosen(smooth_normal())), (Metric::Dense, Metric::Diagonal));
}

#[test]
fn step_size_is_tuned_to_the_acceptance_asked_for() {
    for aim in [0.6, 0.8, 0.95] {
        let sampler = Sampler::new(smooth_normal(), Nuts::default().target_acceptance(aim));
        let draws = sampler.start([0.0; 50]).draws(500).run(SEED).unwrap();
        assert!(
            draws.acceptance_rates().iter().all(|rate| (rate - aim).abs() < 0.25 * (1.0 - aim))
        );
        // For a normal target it is 1 in many dimensions.
        assert!(draws.e_bfmi().unwrap().iter().all(|bfmi| (0.7..1.4).contains(bfmi)));
    }
}

/// Half a period is π, and a doubling may go twice as far. Without the checks across subtrees, some of
/// these orbits would run on for many periods.
#[test]
fn orbits_on_a_normal_end_within_a_period_or_two() {
    for steps in 3..40 {
        let size = std::f64::consts::TAU / f64::from(steps).max(6.0) * 1.001;
        let kernel = Nuts::default().metric(Metric::Identity).step_size(size);
        let sampler = Sampler::new(smooth_normal(), kernel).start([1.0; 100]).chains(1);
        let draws = sampler.warmup(0).draws(50).run(SEED).unwrap();
        for orbit in (0..50).map(|draw| draws.orbit(0, draw).unwrap()) {
            assert!(f64::from(orbit.leapfrogs()) * size < 14.0, "{orbit:?}");
        }
    }
}

#[test]
fn orbits_cut_short_are_reported() {
    let kernel = Nuts::default().metric(Metric::Identity).step_size(0.01).max_depth(3);
    let draws = Sampler::new(smooth_normal(), kernel).start([1.0; 9]).run(SEED).unwrap();
    let orbit = draws.orbit(0, 0).unwrap();
    assert_eq!((orbit.leapfrogs(), orbit.end()), (7, OrbitEnd::Truncated));
    let is_it = |warning: &_| matches!(warning, SummaryWarning::TruncatedOrbits { .. });
    assert!(draws.summary().warnings().iter().any(is_it));
}

#[test]
fn improper_targets_end_in_an_error_or_a_warning() {
    let targets: [crate::Function; 4] = [
        |x, gradient| (gradient.copy_from_slice(&[-x[0], 0.0]), -0.5 * x[0] * x[0]).1,
        |x, gradient| (gradient.fill(1.0), x[0] + x[1]).1,
        |x, gradient| (gradient.copy_from_slice(x), 0.5 * (x[0] * x[0] + x[1] * x[1])).1,
        |x, gradient| {
            gradient.copy_from_slice(&[x[1] - x[0], x[0] - x[1]]);
            -0.5 * (x[0] - x[1]).powi(2)
        },
    ];
    for (index, target) in targets.into_iter().enumerate() {
        let sampler = Sampler::new(smooth(target), Nuts::default()).start([0.5; 2]).draws(300);
        if let Ok(draws) = sampler.run(SEED) {
            assert!(!draws.summary().warnings().is_empty(), "{index}: {}", draws.summary());
        }
    }
}

#[test]
fn any_length_of_warmup_runs() {
    for warmup in 0..40 {
        let sampler = Sampler::new(smooth_normal(), Nuts::default().metric(Metric::Dense));
        let draws = sampler.start([0.0; 3]).warmup(warmup).draws(50).run(SEED).unwrap();
        assert!(draws.acceptance_rates().iter().sum::<f64>() > 1.0, "{warmup}");
    }
}

#[test]
fn gradient_check_finds_the_wrong_slope() {
    // Near the mode, where cancellation makes the density noisy.
    for k in 0..500 {
        let near =
            [1e-3, 1.0, 1e3, 1e6, 1e9].map(|x: f64| x * (1.0 + 1e-4 * (x * f64::from(k)).sin()));
        let check = GradientCheck::at(&stiff(), &near).unwrap();
        assert!(check.passed(), "{check}");
    }
    let wrong = smooth(|x, gradient| {
        gradient.copy_from_slice(&[x[0].cos(), 2.002 * x[1], f64::NAN]);
        x[0].sin() + x[1] * x[1] + x[2].ln()
    });
    assert_eq!(GradientCheck::at(&wrong, &[1.0, 2.0, 1e-7]).unwrap().mismatches(), [1, 2]);
    assert_refused(GradientCheck::at(&wrong, &[1.0, 2.0, -1.0]), "NaN");
}

#[test]
fn bad_settings_and_gradients_are_named() {
    let run = |kernel| Sampler::new(smooth_normal(), kernel).start([0.0]).run(SEED);
    let usual = Nuts::default();
    assert_refused(run(usual.target_acceptance(1.0)), "target_acceptance must be below 1, got 1");
    assert_refused(run(usual.target_acceptance(f64::NAN)), "got NaN");
    assert_refused(run(usual.step_size(-0.5)), "got -0.5");
    assert_refused(run(usual.max_depth(0)), "max_depth");
    assert_refused(run(usual.max_depth(31)), "got 31");
    let none = Hmc::default().leapfrogs(0);
    assert_refused(Sampler::new(smooth_normal(), none).start([0.0]).run(SEED), "leapfrogs");
    let nan = smooth(|_, gradient| (gradient.fill(f64::NAN), 0.0).1);
    assert_refused(nuts(nan, &[0.0]), "the gradient at the start[0]");

    let failing = WithGradient::new(|x: &[f64], gradient: &mut [f64]| {
        gradient[0] = -x[0];
        if x[0] < 2.0 { Ok(-0.5 * x[0] * x[0]) } else { Err("the solver gave up") }
    });
    assert_refused(Sampler::new(failing, usual).start([0.0]).run(SEED), "the solver gave up");
}
