//! Multilevel estimates, against the limits of their discretisations.

use mc_integrate::dist::prelude::*;
use mc_integrate::dist::{BrownianMotion, Normal, Scheme, Sde, SdeSolver};
use mc_integrate::{Multilevel, Stop, Stream, Warning};

use crate::{SEED, assert_close, assert_covers, assert_refused};

/// A share at the rate 0.05, with the volatility 0.2.
struct Share;

impl Sde<1, 1> for Share {
    fn drift(&self, _: f64, [x]: [f64; 1]) -> [f64; 1] {
        [0.05 * x]
    }

    fn diffusion(&self, _: f64, [x]: [f64; 1]) -> [[f64; 1]; 1] {
        [[0.2 * x]]
    }
}

fn share(times: &[f64]) -> SdeSolver<Share, 1, 1> {
    SdeSolver::new(Share, [100.0], BrownianMotion::at(times.to_vec()).unwrap()).unwrap()
}

/// A standard normal value with a bias of `step^order`.
fn biased(order: f64) -> Multilevel<'static> {
    Multilevel::new(move |level, rng: &mut Stream| {
        let z: f64 = Normal::STANDARD.sample(rng);
        [0.0, 1.0]
            .map(|coarser| z + (order * (coarser - f64::from(level))).exp2() * (1.0 + 0.1 * z))
    })
}

#[test]
fn call_reaches_the_price_of_black_and_scholes_at_a_cost_of_one_over_the_squared_tolerance() {
    let cost = |tolerance| {
        let call = Multilevel::under_sde(
            |_, path| (-0.05_f64).exp() * (path[path.len() - 1][0] - 100.0).max(0.0),
            share(&[1.0]).scheme(Scheme::Milstein),
        );
        let (price, levels) = call.abs_tol(tolerance).run_with_levels(SEED).unwrap();
        assert_covers(&price, 10.450_583_572);
        assert!(price.std_error() <= tolerance && price.stop() == Some(Stop::Tolerance));
        levels.cost()
    };
    assert_close(cost(0.02) / cost(0.08), 16.0, 0.5);
}

#[test]
fn function_sees_the_solvers_own_times_at_every_level() {
    let at_first_date = Multilevel::under_sde(
        |times, path| {
            let first = times.len() / 2 - 1;
            assert_eq!([times[first], times[times.len() - 1]], [0.3, 1.0]);
            path[first][0]
        },
        share(&[0.3, 1.0]),
    );
    assert_covers(&at_first_date.abs_tol(0.1).run(SEED).unwrap(), 100.0 * 0.015_f64.exp());
}

#[test]
fn error_includes_the_bias() {
    for order in [0.5, 1.0] {
        let (limit, levels) = biased(order).abs_tol(0.02).run_with_levels(SEED).unwrap();
        assert_covers(&limit, 0.0);
        let exact = (-order * (levels.corrections().len() - 1) as f64).exp2();
        assert!((exact..2.0 * exact).contains(&levels.bias()), "{} for {exact}", levels.bias());
    }
    let (limit, levels) = biased(2.0).weak_order(2.0).abs_tol(0.02).run_with_levels(SEED).unwrap();
    assert_close(levels.bias(), 0.25_f64.powi(levels.corrections().len() as i32 - 1), 0.05);
    assert!(limit.std_error() > levels.bias());
}

#[test]
fn limits_end_a_run_with_a_warning_and_a_true_error() {
    // The tolerance would take 1e8 samples of level 0 alone, which a bias that stays makes useless.
    for (run, most) in [(biased(1.0).max_level(3), 1e7), (biased(1.0).max_cost(1e5), 1e5)] {
        let (limit, levels) = run.abs_tol(1e-4).run_with_levels(SEED).unwrap();
        assert_eq!(limit.warnings(), [Warning::ToleranceMissed]);
        assert!(limit.interval(0.999).contains(&0.0) && levels.cost() <= most, "{limit}");
    }
    assert_eq!(
        biased(0.0).max_level(2).abs_tol(0.1).run(SEED).unwrap().stop(),
        Some(Stop::Tolerance)
    );
}

#[test]
fn swapped_values_are_noticed() {
    let swapped = Multilevel::new(|level, rng: &mut Stream| {
        let z: f64 = Normal::STANDARD.sample(rng);
        [2.0, 1.0].map(|step| z + step / f64::from(1 << level))
    });
    let warnings = swapped.abs_tol(0.02).run(SEED).unwrap().warnings().to_vec();
    assert_eq!(warnings, [Warning::InconsistentLevels { level: 1 }]);
}

#[test]
fn bad_input_is_named() {
    assert_refused(biased(1.0).run(SEED), "set `abs_tol` or `rel_tol`");
    assert_refused(
        biased(1.0).abs_tol(-1.0).run(SEED),
        "abs_tol must be finite and positive, got -1",
    );
    assert_refused(biased(1.0).abs_tol(0.1).cost_ratio(0.5).run(SEED), "cost_ratio");
    let broken = Multilevel::new(|level, _: &mut Stream| [1.0, (1.5 - f64::from(level)).sqrt()]);
    assert_refused(
        broken.abs_tol(0.1).run(SEED),
        "at level 2, a simulation must give finite values, got NaN",
    );
    assert_refused(
        Multilevel::new(|_, _: &mut Stream| [1.0; 3]).abs_tol(0.1).run(SEED),
        "must be 2, got 3",
    );
}

#[test]
fn rare_payoff_is_found_at_every_level() {
    // One path in fifty ends above 150, by the normal distribution of the logarithm.
    let digital = Multilevel::under_sde(|_, path| path[path.len() - 1][0] > 150.0, share(&[1.0]));
    let chance = digital.abs_tol(0.003).run(SEED).unwrap();
    assert_covers(&chance, Normal::new(0.03, 0.2).unwrap().sf(1.5_f64.ln()));
}
