use mc_integrate::dist::{Normal, prelude::*};
use mc_integrate::ndarray::{Array2, array};
use mc_integrate::{EffectiveSize, Estimate, Undefined, Warning};

use crate::{SEED, assert_covers};

/// Its integrated autocorrelation time is `(1 + φ) / (1 - φ)`.
fn autoregression(coefficient: f64, length: usize) -> Array2<f64> {
    let (mut rng, mut x) = (SEED.rng(), 0.0);
    Array2::from_shape_simple_fn((2, length), || {
        x = coefficient * x + Normal::STANDARD.sample(&mut rng);
        x
    })
}

#[test]
fn autocorrelation_time_matches_the_exact_one() {
    for (coefficient, time) in [(0.0, 1.0), (-0.5, 1.0 / 3.0), (0.9, 19.0), (0.995, 399.0)] {
        let chains = autoregression(coefficient, 500_000);
        let measured = EffectiveSize::of(chains.view()).unwrap().integrated_time();
        // Its relative error is about sqrt(20 τ / n).
        assert!(
            (measured / time - 1.0).abs() < 4.0 * (20.0 * f64::max(time, 2.0) / 1e6).sqrt(),
            "{measured}"
        );
        assert_covers(&Estimate::from_chains(chains.view()).unwrap(), 0.0);
    }
}

#[test]
fn error_scales_with_the_series() {
    let chains = autoregression(0.5, 1_000);
    let error =
        |scale: f64| Estimate::from_chains((&chains * scale).view()).unwrap().std_error() / scale;
    assert!(
        [1e-20, 1e-300, 1e300].iter().all(|&scale| (error(scale) / error(1.0) - 1.0).abs() < 1e-12)
    );
}

#[test]
fn short_series_warns() {
    let estimate = Estimate::from_chains(autoregression(0.99, 500).view()).unwrap();
    assert!(matches!(estimate.warnings(), [Warning::ShortSeries { .. }]));
}

#[test]
fn undefined_size_says_why() {
    let reason = |chains: Array2<f64>| EffectiveSize::of(chains.view()).unwrap_err();
    assert_eq!(reason(array![[1.0, 2.0, 3.0]]), Undefined::TooFew { chains: 1, draws: 3 });
    assert_eq!(reason(array![[2.0, 2.0, 2.0, 2.0]]), Undefined::Constant { value: 2.0 });
    assert_eq!(reason(array![[1.0, 2.0, f64::NAN, 2.0]]).to_string(), "draw 2 of chain 0 is NaN");
}
