use mc_dist::prelude::*;
use mc_dist::*;

use crate::{INF, assert_close, assert_follow, assert_refused, assert_samples, rng};

#[test]
fn quantile_function_gives_its_law() {
    let law = Inverse::from_quantile(|u| -2.0 * (-u).ln_1p()).unwrap();
    assert_samples(&law, &Exponential::with_scale(2.0).unwrap());
    assert_close(law.cdf(2.0), 1.0 - (-1_f64).exp(), 1e-15);
    assert_close(law.mean(), 2.0, 1e-9);
    assert_refused(Inverse::from_quantile(|u| -u.ln()), "never fall");
    assert_refused(Inverse::from_quantile(|u| (0.5 - u).sqrt().recip()), "got NaN at 0.50");
}

#[test]
fn worked_cdf_has_its_moments() {
    let law = Inverse::from_cdf(|x| (x + x * x + x * x * x) / 3.0, 0.0..=1.0).unwrap();
    assert_close(law.mean(), 23.0 / 36.0, 1e-10);
    assert_close(law.variance(), 451.0 / 6480.0, 1e-10);
}

#[test]
fn generalised_inverse_handles_jumps_and_flat_stretches() {
    let cdf = |x: f64| 0.125 + 0.375 * x.min(1.0) + 0.5 * f64::from(x >= 3.0);
    let law = Inverse::from_cdf(cdf, 0.0..=INF).unwrap();
    assert_eq!(
        [0.1, 0.125, 0.5_f64.next_up(), 0.99].map(|p| law.quantile(p)),
        [0.0, 0.0, 3.0, 3.0]
    );
    assert_close(law.quantile(0.5), 1.0, 1e-15);
    let parts = [
        (1.0, AnyLaw::new(Atom::new(0.0).unwrap())),
        (3.0, AnyLaw::new(Uniform::STANDARD)),
        (4.0, AnyLaw::new(Atom::new(3.0).unwrap())),
    ];
    assert_samples(&law, &Mixture::new(parts).unwrap());
    assert_close(law.mean(), 0.1875 + 1.5, 1e-9);
}

#[test]
fn cdf_on_the_whole_line_may_overflow_far_out() {
    let logistic =
        Inverse::from_cdf(|x| (x - 50.0).exp() / (1.0 + (x - 50.0).exp()), -INF..=INF).unwrap();
    assert_close(logistic.quantile(0.75), 50.0 + 3_f64.ln(), 1e-14);
    let cauchy = Inverse::from_cdf(|x| 0.5 + x.atan() / std::f64::consts::PI, -INF..=INF).unwrap();
    assert_samples(&cauchy, &Cauchy::new(0.0, 1.0).unwrap());
}

#[test]
fn what_is_not_a_cdf_is_refused() {
    assert_refused(Inverse::from_cdf(|x| x / 2.0, 0.0..=1.0), "reach 1, got 0.5 at 1.0");
    assert_refused(Inverse::from_cdf(|x| 2.0 * x, 0.0..=1.0), "lie in [0, 1]");
    assert_refused(
        Inverse::from_cdf(
            |x| x + 0.3 * (6.0 * std::f64::consts::PI * x).sin().powi(2) * (1.0 - x),
            0.0..=1.0,
        ),
        "never fall",
    );
    assert_refused(Inverse::from_cdf(|_| f64::NAN, -INF..=INF), "NaN");
    assert_refused(Inverse::from_cdf(|_| 1.0, -INF..=0.0), "start from 0");
    assert_refused(Inverse::from_cdf(|x| x, 1.0..=0.0), "1.0..=0.0");
}

#[test]
fn tables_follow_their_weights_and_skip_zeros() {
    let weights: Vec<f64> = (0..300).map(|i| f64::from(i % 7) * 0.98_f64.powi(i)).collect();
    let law = Categorical::new(&weights).unwrap();
    assert_samples(&Alias::new(&weights).unwrap(), &law);
    assert_samples(&GuideTable::new(&weights).unwrap(), &law);
    let (mut first, mut second, guide) = (rng(), rng(), GuideTable::new(&weights).unwrap());
    for _ in 0..10_000 {
        let index = guide.sample(&mut first);
        assert!(
            index % 7 != 0 && index as f64 == law.quantile(Uniform::STANDARD.sample(&mut second))
        );
    }
}

#[test]
fn bad_weights_are_named() {
    assert_refused(Categorical::new(&[INF]), "weights[0] must be finite and not negative, got inf");
    assert_refused(Alias::new(&[]), "weights must not be empty");
    assert_refused(
        GuideTable::new(&[0.0, 0.0]),
        "largest of the weights must be finite and positive, got 0",
    );
    assert_refused(Multinomial::new(3, &[1.0, f64::NAN]), "weights[1]");
    assert_refused(Mixture::new([(1.0, Normal::STANDARD), (-1.0, Normal::STANDARD)]), "weights[1]");
    for weight in [f64::MAX, 5e-324] {
        assert_eq!(Categorical::new(&[weight; 2]).unwrap().probabilities(), [0.5; 2]);
    }
}

#[test]
fn recurrence_gives_its_law() {
    let poisson = Recurrence::new((-30_f64).exp(), |k| 30.0 / (k + 1) as f64).unwrap();
    assert_samples(&poisson, &Poisson::new(30.0).unwrap());
    assert_close(poisson.variance(), 30.0, 1e-12);
    assert_eq!(
        Recurrence::new(0.125, |k| (3 - k) as f64 / (k + 1) as f64).unwrap().support(),
        0.0..=3.0
    );
    assert_refused(Recurrence::new(0.25, |_| 0.5), "got 0.5");
    assert_refused(Recurrence::new(0.25, |_| 1.0), "got 1.25");
    assert_refused(Recurrence::new(0.25, |_| f64::NAN), "got NaN at 0.0");
}

#[test]
fn every_normal_method_gives_the_normal_law() {
    use NormalMethod::*;
    let law = Normal::new(3.0, 2.0).unwrap();
    for method in [BoxMuller, Polar, Inversion, ExponentialRejection, Ziggurat] {
        assert_samples(&law.by(method), &law);
        // The two draws of a pair are independent, so their sums are normal too.
        let mut draws = [0.0; 2];
        let mut rng = rng();
        let mut sum = || {
            law.by(method).fill(&mut rng, &mut draws);
            draws[0] + draws[1]
        };
        assert_follow(&[(); 10_000].map(|()| sum()), &Normal::new(6.0, 8_f64.sqrt()).unwrap());
    }
}

#[test]
fn worked_probabilities_and_hard_cases() {
    assert_close(Geometric::trials(0.4).unwrap().sf(10.0), 0.0060466176, 1e-14);
    assert_close(Geometric::failures(0.4).unwrap().pmf(4), 0.05184, 1e-14);
    let mut rng = rng();
    let rare = Binomial::new(16_000_000, 3.1444753148558566e-10).unwrap();
    crate::assert_mean((0..1_000_000).map(|_| rare.sample(&mut rng) as f64), 0.00503116);
    assert_eq!(Binomial::new(1 << 31, 5e-324).unwrap().sample(&mut rng), 0);
    assert_refused(Poisson::new(1e306), "mean must be at most 1e15, got 1e306");
    assert_refused(Poisson::new(INF), "mean must be at most 1e15, got inf");
    assert_refused(Laplace::new(0.0, -1.0), "scale must be finite and positive, got -1");
    assert_refused(Normal::new(f64::NAN, 1.0), "mean must be finite, got NaN");
    assert_refused(Uniform::new(2.0, 1.0), "high must be above 2, got 1");
}
