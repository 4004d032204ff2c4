//! Quantiles, shortfalls and probabilities, against closed forms and quadrature.

use mc_integrate::dist::prelude::*;
use mc_integrate::dist::{Bernoulli, Copula, Exponential, Independent, Normal, Uniform};
use mc_integrate::ndarray::Array2;
use mc_integrate::{
    Estimate, Halton, Importance, LatinHypercube, Lattice, Plain, Propagated, Propagation, Sobol,
    Stream, Warning,
};

use crate::{SEED, assert_covers, assert_refused};

/// A standard normal output, by each method.
fn normal_outputs() -> [Propagation<'static, Estimate>; 6] {
    let inputs = |mean| Independent::new([Normal::new(mean, 1.0 + mean).unwrap(); 2]).unwrap();
    let run = || Propagation::under(|z: &[f64]| 0.6 * z[0] + 0.8 * z[1], inputs(0.0));
    [
        run().method(Plain::default()),
        run().method(Sobol::default()),
        run().method(Lattice::default()),
        run().method(Halton::default()),
        run().method(LatinHypercube::default()),
        run().method(Importance::new(inputs(0.5))),
    ]
}

#[test]
fn every_method_gives_the_normal_distribution() {
    for run in normal_outputs() {
        let z = run.run(SEED).unwrap();
        assert_covers(&z.mean().unwrap(), 0.0);
        assert_covers(&z.std_dev().unwrap(), 1.0);
        assert_covers(&z.quantile(0.99).unwrap(), 2.326_348);
        assert_covers(&z.quantile(0.025).unwrap(), -1.959_964);
        assert_covers(&z.expected_shortfall(0.99).unwrap(), 2.665_214);
        assert_covers(&z.exceedance(2.0).unwrap(), 0.022_750_13);
        assert_covers(&z.cdf(-1.0).unwrap(), 0.158_655_25);
        assert_covers(&z.histogram(&[f64::NEG_INFINITY, -1.0, 1.0]).unwrap()[1], 0.682_689_49);
        assert!(z.quantile(0.99).unwrap().std_error() < 0.015);
    }
}

#[test]
fn quantile_and_shortfall_of_loans_sit_on_an_atom() {
    let copula =
        Copula::gaussian_with_factors(Array2::from_elem((100, 1), 0.2_f64.sqrt())).unwrap();
    let loans = copula.with_marginals([Bernoulli::new(0.01).unwrap(); 100]).unwrap();
    let run = || Propagation::under(|x: &[f64]| x.iter().sum::<f64>(), loans.clone());
    for defaults in [run(), run().method(Sobol::default())].map(|run| run.run(SEED).unwrap()) {
        // The CDF at 8 is just short of the level, so a run of this size cannot tell.
        assert_eq!(defaults.quantile(0.99).unwrap().interval(0.999), 8.0..=9.0);
        assert_eq!(defaults.quantile(0.3).unwrap().interval(0.999), 0.0..=0.0);
        assert!(defaults.quantile(0.3).unwrap().warnings().is_empty());
        assert_covers(&defaults.expected_shortfall(0.99).unwrap(), 11.797_65);
    }
}

#[test]
fn even_points_do_not_claim_an_exact_probability() {
    // Every replicate has exactly half of its points below 1/2, and nearly always below this too.
    let u = Propagation::under(|u: &[f64]| u[0], Uniform::STANDARD).method(Sobol::default());
    let u = u.run(SEED).unwrap();
    assert_covers(&u.cdf(0.500_001).unwrap(), 0.500_001);
    assert_covers(&u.quantile(0.5).unwrap(), 0.5);
    assert!(u.exceedance(2.0).unwrap().interval(0.95).contains(&2e-5));
}

#[test]
fn quantile_beyond_the_data_warns_unless_a_proposal_reaches_it() {
    let run = || Propagation::under(|z: &[f64]| z[0], Normal::STANDARD).evaluations(10_000);
    let (plain, level) = (run().run(SEED).unwrap(), 1.0 - 9.865_876e-10);
    for estimate in [plain.quantile(level), plain.expected_shortfall(level)].map(Result::unwrap) {
        assert!(estimate.warnings().contains(&Warning::FewBeyond { count: 0 }), "{estimate}");
    }
    assert!(plain.quantile(level).unwrap().interval(0.95).contains(&6.0));
    let shifted = run().method(Importance::new(Normal::new(6.0, 1.0).unwrap())).run(SEED).unwrap();
    assert_covers(&shifted.quantile(level).unwrap(), 6.0);
    assert_covers(&shifted.expected_shortfall(level).unwrap(), 6.158_483);
}

#[test]
fn function_is_not_called_where_a_proposal_leaves_the_support() {
    let root = Propagation::under(|x: &[f64]| x[0].sqrt(), Exponential::STANDARD);
    let root = root.method(Importance::new(mc_integrate::dist::Laplace::new(2.0, 3.0).unwrap()));
    assert_covers(&root.run(SEED).unwrap().quantile(0.1).unwrap(), (-0.9_f64.ln()).sqrt());
}

#[test]
fn simulation_may_have_several_outputs() {
    let trial = |rng: &mut Stream| {
        let wait = Exponential::STANDARD.sample(rng);
        vec![wait, f64::from(wait > 2_f64.ln())]
    };
    let outputs = Propagation::new(trial).run(SEED).unwrap();
    assert_covers(&outputs[0].expected_shortfall(0.9).unwrap(), 1.0 + 10_f64.ln());
    assert_covers(
        &outputs[0].expectation(|x| (x - 1.0).clamp(0.0, 2.0)).unwrap(),
        (-1_f64).exp() - (-3_f64).exp(),
    );
    assert_covers(&outputs[1].variance().unwrap(), 0.25);
    assert!(
        outputs[0]
            .values()
            .iter()
            .zip(outputs[1].values())
            .all(|(&x, &y)| (x > 2_f64.ln()) == (y == 1.0))
    );
}

#[test]
fn bad_input_is_refused() {
    let run = || Propagation::under(|z: &[f64]| z[0], Normal::STANDARD).evaluations(1_000);
    let z = run().run(SEED).unwrap();
    assert_refused(z.quantile(99.0), "the level must be below 1, got 99");
    assert_refused(z.expected_shortfall(f64::NAN), "got NaN");
    assert_refused(z.cdf(f64::NAN), "got NaN");
    assert_refused(z.histogram(&[0.0, 2.0, 1.0]), "got 2.0..=1.0");
    assert_refused(z.expectation(f64::ln), "got NaN at [-");
    assert_refused(run().evaluations(1).run(SEED), "evaluations must be at least 2");
    assert_refused(run().evaluations(u64::MAX).run(SEED), "do not fit in memory");
    assert_refused(run().method(Importance::new(Exponential::STANDARD)).run(SEED), "-inf at [-");
    assert_refused(
        Propagation::under(|z: &[f64]| z[0].ln(), Normal::STANDARD).run(SEED),
        "NaN at [-",
    );
    assert_refused(Propagation::new(|_: &mut Stream| f64::NAN).run(SEED), "NaN in trial 0");
    assert_refused(
        Propagation::new(|_: &mut Stream| 1.0).method(Sobol::default()).run(SEED),
        "takes no method",
    );
}

#[test]
fn bounded_memory_gives_the_answers_of_the_kept_values() {
    for (kept, bounded) in normal_outputs().into_iter().zip(normal_outputs()) {
        let bounded = bounded.levels([0.025, 0.99]).thresholds([1.0, -1.0]).evaluations(1 << 18);
        let [kept, bounded] =
            [kept.evaluations(1 << 18), bounded].map(|run| run.run(SEED).unwrap());
        let ask = |z: &Propagated| {
            let bin = z.histogram(&[-1.0, 1.0]).map(|bins| bins[0].clone());
            let tails = [z.quantile(0.025), z.quantile(0.99), z.expected_shortfall(0.99)];
            tails
                .into_iter()
                .chain([z.mean(), z.variance(), z.exceedance(1.0), z.cdf(-1.0), bin])
                .map(Result::unwrap)
        };
        let exact =
            [-1.959_964, 2.326_348, 2.665_214, 0.0, 1.0, 0.158_655_25, 0.158_655_25, 0.682_689_49];
        for ((kept, bounded), exact) in ask(&kept).zip(ask(&bounded)).zip(exact) {
            assert_covers(&bounded, exact);
            // A lattice gives the mean exactly, so there the two differ by the order of their sums.
            assert!(
                (kept.value() - bounded.value()).abs() < 0.1 * kept.std_error() + 1e-15,
                "{kept}, {bounded}"
            );
            assert!(bounded.std_error() < 2.0 * kept.std_error(), "{kept}, {bounded}");
        }
        assert!(bounded.values().is_empty());
        assert_refused(bounded.quantile(0.9), "no tally for 0.9; add it to its `levels`");
        assert_refused(bounded.exceedance(3.0), "no tally for 3.0; add it to its `thresholds`");
        assert_refused(bounded.expectation(|x| x), "keeps no values");
    }
}

#[test]
fn bounded_memory_finds_atoms_and_warns_beyond_the_data() {
    let counts = Propagation::under(|x: &[f64]| x[0].floor(), Exponential::STANDARD);
    let found = counts.levels([0.5, 0.99, 1.0 - 1e-9]).evaluations(3_000_000).run(SEED).unwrap();
    assert_eq!(found.quantile(0.5).unwrap().interval(0.999), 0.0..=0.0);
    assert_eq!(found.quantile(0.99).unwrap().interval(0.999), 4.0..=4.0);
    assert_covers(
        &found.expected_shortfall(0.99).unwrap(),
        4.0 + 100.0 * (-4_f64).exp() / 1_f64.exp_m1(),
    );
    assert!(matches!(found.quantile(1.0 - 1e-9).unwrap().warnings(), [Warning::FewBeyond { .. }]));
    let uniform = Propagation::under(|x: &[f64]| x[0], Uniform::STANDARD);
    assert_refused(uniform.levels([99.0]).run(SEED), "got 99");
}
