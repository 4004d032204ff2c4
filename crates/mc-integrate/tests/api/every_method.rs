//! What holds whichever method is chosen.

use std::f64::consts::{FRAC_PI_2, PI};
use std::sync::atomic::{AtomicU64, Ordering};

use mc_integrate::dist::{
    Dirichlet, Exponential, Independent, MultivariateNormal, Normal, UniformBox,
};
use mc_integrate::ndarray::array;
use mc_integrate::{Error, Integral, Method, Midpoint, Seed, Sobol, Warning};
use proptest::prelude::*;

use crate::genz::Genz;
use crate::{SEED, assert_close, assert_covers, assert_refused, methods};

const INF: f64 = f64::INFINITY;

/// With 32 replicates, a right answer is outside this interval once in 20,000 runs.
#[track_caller]
fn assert_holds(name: &str, estimate: &mc_integrate::Estimate, exact: f64) {
    assert!(estimate.interval(0.999_95).contains(&exact), "{name}: {estimate}, not {exact:e}");
}

#[test]
fn worked_integrals() {
    type Case = (fn(&[f64]) -> f64, &'static [(f64, f64)], f64);
    let cases: [Case; 7] = [
        (
            |x| ((FRAC_PI_2 * x[0]).cos() / (1.0 + 2.0 * (FRAC_PI_2 * x[0]).cos())).acos(),
            &[(0.0, 1.0)],
            5.0 * PI / 12.0,
        ),
        (|x| (-0.5 * x[0] * x[0]).exp(), &[(0.0, 1.0)], 0.855624391892),
        (|x| ((20.0 * x[0]).cos() + (50.0 * x[0]).sin()).powi(2), &[(0.0, 1.0)], 1.04527565815),
        (|x| (x[0] + x[0] * x[0]).exp(), &[(-2.0, 2.0)], 93.162753292442),
        (|x| (x[0] * x[1]).sqrt().cos(), &[(0.0, 5.0), (0.0, 4.0)], -4.11692288362),
        (
            |x| (-x[1] * x[1]).exp() * (x[0] * x[1]).sqrt().cos(),
            &[(0.0, 1.0), (0.0, INF)],
            0.767210919528,
        ),
        (|x| (x[0] - x[1] * x[1]).exp(), &[(-INF, 0.0), (-INF, INF)], 1.772453850905516),
    ];
    for (function, sides, exact) in cases {
        for (name, method) in methods() {
            let integral = Integral::new(function, sides.iter().map(|&(low, high)| low..=high));
            let estimate = integral.method(method).run(SEED).unwrap();
            assert_holds(name, &estimate, exact);
            assert!(estimate.warnings().is_empty(), "{name}: {estimate}");
        }
    }
}

#[test]
fn genz_families() {
    for problem in Genz::all() {
        for (name, method) in methods() {
            let estimate = problem.integral().method(method).evaluations(30_000).run(SEED).unwrap();
            assert_holds(&format!("{name} on {problem:?}"), &estimate, problem.exact());
        }
    }
}

#[test]
fn expectations_under_distributions() {
    let pair = MultivariateNormal::new(array![1.0, 2.0], array![[1.0, 0.9], [0.9, 4.0]]).unwrap();
    let plot = UniformBox::new([1.0..=3.0]).unwrap();
    let joint = Independent::of(Exponential::STANDARD).and(pair).and(Normal::STANDARD).and(plot);
    for (name, method) in methods() {
        let moments = |x: &[f64]| [x[0].sqrt(), x[1] * x[2], x[3].abs().sqrt(), x[4] * x[4]];
        let estimates = Integral::under(moments, joint.clone()).method(method).run(SEED).unwrap();
        for (estimate, exact) in
            estimates.iter().zip([0.886226925453, 2.9, 0.822178958662, 13.0 / 3.0])
        {
            assert_holds(name, estimate, exact);
        }
    }
}

#[test]
fn distribution_without_a_map_from_the_cube_can_only_be_sampled() {
    let share = Integral::under(|x: &[f64]| x[0], Dirichlet::new(&[1.0, 2.0, 5.0]).unwrap());
    assert_covers(&share.run(SEED).unwrap(), 0.125);
    assert_refused(
        share.method(Sobol::default()).run(SEED),
        "Dirichlet has no map from the unit cube",
    );
}

#[test]
fn hundreds_of_dimensions() {
    for (name, method) in methods() {
        let product = |x: &[f64]| x.iter().map(|x| 0.9 + 0.2 * x).product::<f64>();
        let integral =
            Integral::new(product, vec![0.0..=1.0; 300]).method(method).evaluations(10_000);
        let estimate = integral.run(SEED).unwrap();
        assert_holds(name, &estimate, 1.0);
        // Plain sampling has the variance (1 + 1/300)^300 - 1, and antithetic pairs can double
        // that.
        assert!(estimate.std_error() < (2.0 * 1.72e-4_f64).sqrt(), "{name}: {estimate}");
    }
}

#[test]
fn scale_and_offset_change_nothing_else() {
    for dimension in [1, 3] {
        for (name, method) in methods() {
            let outputs = |x: &[f64]| {
                let y = x[0] * x[0];
                [y, 1e60 * y, 1e-200 * y, 1e300 * y, 1.0]
            };
            let estimates = Integral::new(outputs, vec![0.0..=1.0; dimension])
                .method(method)
                .run(SEED)
                .unwrap();
            assert_holds(name, &estimates[0], 1.0 / 3.0);
            for (estimate, scale) in estimates.iter().zip([1.0, 1e60, 1e-200, 1e300]) {
                assert_close(estimate.value() / scale, estimates[0].value(), 1e-12);
                assert_close(estimate.std_error() / scale, estimates[0].std_error(), 1e-6);
                assert_close(estimate.gain().unwrap(), estimates[0].gain().unwrap(), 1e-5);
            }
            assert_holds(name, &estimates[4], 1.0);
        }
        for (name, method) in methods() {
            let shifted = Integral::new(|x: &[f64]| 1e9 + x[0] * x[0], vec![0.0..=1.0; dimension]);
            let estimate = shifted.method(method).run(SEED).unwrap();
            assert_holds(name, &estimate, 1e9 + 1.0 / 3.0);
            assert!(estimate.std_error() < 1e-3, "{name}: {estimate}");
        }
    }
}

#[test]
fn zero_everywhere_warns_and_nan_names_its_point() {
    for (name, method) in methods() {
        let zero = Integral::new(|_: &[f64]| 0.0, [0.0..=1.0, 0.0..=1.0])
            .method(method)
            .run(SEED)
            .unwrap();
        assert_eq!((zero.value(), zero.warnings()), (0.0, &[Warning::NoVariation][..]), "{name}");
    }
    for (name, method) in methods() {
        let result =
            Integral::new(|x: &[f64]| (6.9 - x[0]).sqrt(), [5.0..=7.0]).method(method).run(SEED);
        assert!(
            matches!(&result, Err(Error::IntegrandNotFinite { point, .. }) if point[0] > 6.9),
            "{name}"
        );
    }
}

#[test]
fn handful_of_hits_warns() {
    // The methods that adapt may find the corner, and then hit it often.
    for (name, method) in
        methods().into_iter().filter(|(name, _)| !["Neyman", "Vegas"].contains(name))
    {
        let corner = |x: &[f64]| if x.iter().all(|&x| x < 0.185) { 1.0 + x[0] } else { 0.0 };
        // Four hits are expected.
        let estimate = Integral::new(corner, vec![0.0..=1.0; 6]).method(method).run(SEED).unwrap();
        assert!(!estimate.warnings().is_empty(), "{name}: {estimate}");
    }
}

#[test]
fn infinite_variance_warns_from_either_side_and_under_an_offset() {
    for sign in [1.0, -1.0] {
        for (name, method) in methods() {
            let spike =
                Integral::new(|x: &[f64]| 1e3 + sign * (1.0 - x[0]).powf(-0.7), [0.0..=1.0]);
            let estimate = spike.method(method).run(SEED).unwrap();
            let is_tail = |warning: &Warning| {
                matches!(warning, Warning::HeavyTail { .. } | Warning::Skewed { .. })
            };
            assert!(estimate.warnings().iter().any(is_tail), "{name}: {estimate}");
        }
    }
}

/// Cells that were the same in every replicate would miss the sliver together, and cover about a
/// fifth of the time.
#[test]
fn jump_just_past_the_wall_of_a_cell_is_covered() {
    for dimension in [1, 2] {
        for (name, method) in methods() {
            let step = |x: &[f64]| f64::from(x[0] < 0.500_02) + 0.01 * x[x.len() - 1];
            let integral =
                Integral::new(step, vec![0.0..=1.0; dimension]).method(method).evaluations(8_192);
            let covers = |&seed: &u64| {
                let estimate = integral.run(Seed::new(seed)).unwrap();
                // Antithetic pairs cancel all but the sliver, and must warn when they miss it.
                let is_excused = name == "antithetic" && !estimate.warnings().is_empty();
                estimate.interval(0.95).contains(&0.505_02) || is_excused
            };
            // Four standard errors of a count of 100.
            assert!((0..100).filter(covers).count() >= 86, "{name} in {dimension}");
        }
    }
}

#[test]
fn midpoint_grid_has_the_textbook_error() {
    // With 100 cells on a side the rule is 1/(12 · 100²) too low for x², and with 50 four times
    // that.
    let square =
        Integral::new(|x: &[f64]| x[1] * x[1], [0.0..=1.0, 0.0..=1.0]).method(Midpoint::default());
    let estimate = square.clone().evaluations(12_600).run(SEED).unwrap();
    assert_close(1.0 / 3.0 - estimate.value(), 1.0 / 120_000.0, 1e-9);
    assert_close(estimate.std_error(), 3.0 / 120_000.0, 1e-9);
    assert_eq!((estimate.evaluations(), estimate.warnings()), (12_500, &[Warning::NotRandom][..]));
    assert!((square.abs_tol(1e-6).run(SEED).unwrap().value() - 1.0 / 3.0).abs() < 1e-6);
    let wide = Integral::new(|x: &[f64]| x[0], vec![0.0..=1.0; 20]).method(Midpoint::default());
    assert_refused(wide.run(SEED), "at least 1048577, got 100000");
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 600,
        rng_seed: prop::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_budget_is_kept_counted_and_mostly_used(
        which in 0..methods().len(),
        dimension in 1..7_usize,
        evaluations in prop_oneof![4..40_u64, 40..3_000_u64, 3_000..150_000_u64],
        tolerance in prop::option::of(Just(1e-13)),
    ) {
        let calls = AtomicU64::new(0);
        let function = |x: &[f64]| {
            calls.fetch_add(1, Ordering::Relaxed);
            assert!(x.iter().all(|&x| 0.0 < x && x < 1.0), "{x:?}");
            x[0].sqrt()
        };
        let (name, method): (_, Box<dyn Method + Sync>) = methods().into_iter().nth(which).unwrap();
        let mut integral = Integral::new(function, vec![0.0..=1.0; dimension]).method(method).evaluations(evaluations);
        if let Some(tolerance) = tolerance {
            integral = integral.rel_tol(tolerance);
        }
        let estimate = integral.run(SEED).unwrap();
        prop_assert_eq!(estimate.evaluations(), calls.load(Ordering::Relaxed), "{}", name);
        prop_assert!((evaluations * 3 / 4..=evaluations).contains(&estimate.evaluations()), "{}: {}", name, estimate.evaluations());
        prop_assert!(estimate.interval(1.0 - 1e-7).contains(&(2.0 / 3.0)), "{}: {}", name, estimate);
    }
}
