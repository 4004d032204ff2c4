//! Fits to data and to quantiles. The expected fits are from SciPy's densities, by Nelder and
//! Mead's method and a numerical Hessian.

use mc_dist::prelude::*;
use mc_dist::*;

use crate::{assert_close, assert_refused};

const DATA: [f64; 16] =
    [2.9, 1.4, 5.1, 0.8, 3.3, 2.2, 9.7, 1.9, 2.6, 4.0, 1.1, 6.4, 2.4, 3.0, 1.7, 14.2];

#[track_caller]
fn assert_fit<D>(fitted: Result<Fitted<D>, Error>, expected: &[[f64; 2]], ln_likelihood: f64) {
    let fitted = fitted.unwrap();
    assert_eq!(fitted.parameters().len(), expected.len());
    for (i, (found, &[value, std_error])) in fitted.parameters().iter().zip(expected).enumerate() {
        assert!((found.value() - value).abs() < 1e-3 * std_error, "{found}: {}", found.value());
        assert_close(found.std_error(), std_error, 2e-3);
        assert_close(fitted.covariance()[[i, i]].sqrt(), std_error, 2e-3);
    }
    assert!((fitted.ln_likelihood() - ln_likelihood).abs() < 1e-6, "{}", fitted.ln_likelihood());
}

#[test]
fn estimates_and_errors_match_scipy() {
    let x = &DATA;
    assert_fit(Normal::fit(x), &[[3.91875, 0.85915], [3.436608, 0.60751]], -42.4547748);
    assert_fit(LogNormal::fit(x), &[[1.072188, 0.18502], [0.7400885, 0.13083]], -35.0422534);
    assert_fit(Exponential::fit(x), &[[3.91875, 0.97969]], -37.8523636);
    assert_fit(Rayleigh::fit(x), &[[3.685571, 0.4607]], -40.5866147);
    assert_fit(Gamma::fit(x), &[[1.852345, 0.60518], [2.115562, 0.79293]], -36.3408352);
    assert_fit(Weibull::fit(x), &[[1.300374, 0.23418], [4.288446, 0.87651]], -36.9365944);
    assert_fit(
        Beta::fit(&x.map(|x| x / 20.0)),
        &[[1.31393, 0.41995], [5.050075, 1.8509]],
        10.3814438,
    );
    assert_fit(Cauchy::fit(x), &[[2.466198, 0.35789], [0.9763485, 0.33659]], -38.2275721);
    assert_fit(
        StudentT::fit(x),
        &[[1.243179, 0.62014], [2.492545, 0.38149], [1.078855, 0.43613]],
        -38.1272849,
    );
    assert_fit(Gumbel::fit(x), &[[2.573203, 0.50097], [1.936151, 0.42334]], -37.6905857);
    let extreme = [[2.151976, 0.40279], [1.380178, 0.38179], [0.48818, 0.27138]];
    assert_fit(GeneralisedExtremeValue::fit(x), &extreme, -34.8380611);
    assert_fit(
        GeneralisedPareto::fit_above(0.5, x),
        &[[3.398724, 1.2403], [0.0058596, 0.26584]],
        -35.6681552,
    );
    let counts = &x.map(f64::floor);
    assert_fit(Poisson::fit(counts), &[[3.5, 0.46771]], -44.7392269);
    assert_fit(Geometric::fit(counts), &[[0.2222222, 0.048995]], -38.1388463);
    assert_fit(
        NegativeBinomial::fit(counts),
        &[[1.874981, 0.99686], [0.3488349, 0.13125]],
        -37.3777402,
    );
    assert_fit(Binomial::fit_with_trials(20, counts), &[[0.175, 0.021241]], -50.0475432);
    assert_eq!(
        Exponential::fit(x).unwrap().to_string(),
        "Exponential of 16 values: scale = 3.92 ± 0.98, AIC 77.7"
    );
}

/// Fits 400 samples of 200 values. The limits on the misses are three standard errors from 5%.
#[track_caller]
fn assert_covered<D: Univariate>(
    truth: Result<D, Error>,
    fit: fn(&[f64]) -> Result<Fitted<D>, Error>,
    exact: &[f64],
) {
    let (truth, mut misses) = (Inverse::new(truth.unwrap()), vec![0; exact.len()]);
    for run in 0..400 {
        let mut data = [0.0; 200];
        truth.fill(&mut Seed::new(1).child(run).rng(), &mut data);
        let fitted = fit(&data).unwrap();
        for ((count, parameter), exact) in misses.iter_mut().zip(fitted.parameters()).zip(exact) {
            *count += u32::from(!parameter.interval(0.95).contains(exact));
        }
    }
    assert!(misses.iter().all(|count| (7..=33).contains(count)), "{misses:?}");
}

#[test]
fn intervals_hold_at_any_scale_and_shape() {
    assert_covered(Laplace::new(1e9, 2.0), Laplace::fit, &[1e9, 2.0]);
    assert_covered(Uniform::new(-1.0, 3.0), Uniform::fit, &[-1.0, 3.0]);
    assert_covered(Pareto::new(1e-50, 0.7), Pareto::fit, &[1e-50, 0.7]);
    assert_covered(Gamma::with_scale(0.05, 1e100), Gamma::fit, &[0.05, 1e100]);
    assert_covered(Gamma::with_scale(1e6, 1e-9), Gamma::fit, &[1e6, 1e-9]);
    assert_covered(Weibull::with_scale(2e3, 7.0), Weibull::fit, &[2e3, 7.0]);
    assert_covered(Beta::new(0.4, 5e4), Beta::fit, &[0.4, 5e4]);
    assert_covered(Cauchy::new(-1e6, 0.1), Cauchy::fit, &[-1e6, 0.1]);
    assert_covered(StudentT::with_location_scale(2.0, 5.0, 1e-3), StudentT::fit, &[2.0, 5.0, 1e-3]);
    assert_covered(NegativeBinomial::failures(0.5, 0.01), NegativeBinomial::fit, &[0.5, 0.01]);
    for shape in [-0.25, 0.1, 1.5] {
        let exact = [1e4, 30.0, shape];
        assert_covered(
            GeneralisedExtremeValue::new(1e4, 30.0, shape),
            GeneralisedExtremeValue::fit,
            &exact,
        );
    }
    for shape in [0.1, 1.5] {
        let fit = |data: &[f64]| GeneralisedPareto::fit_above(1e4, data);
        assert_covered(GeneralisedPareto::new(1e4, 30.0, shape), fit, &[30.0, shape]);
    }
}

#[test]
fn test_of_fit_allows_for_the_fitting() {
    // The p-values are those of SciPy's `goodness_of_fit`. Ours have errors of 0.008 and 0.012.
    let log_normal = LogNormal::fit(&DATA).unwrap().goodness_of_fit(Seed::new(1)).unwrap();
    assert!((log_normal.p_value() - 0.927).abs() < 0.033, "{log_normal:?}");
    let exponential = Exponential::fit(&DATA).unwrap().goodness_of_fit(Seed::new(1)).unwrap();
    assert_close(exponential.statistic(), 0.812_845_684_612, 1e-10);
    assert!((exponential.p_value() - 0.192).abs() < 0.05, "{exponential:?}");
    // The counts have a variance of three times their mean.
    let counts = DATA.map(f64::floor);
    assert!(Poisson::fit(&counts).unwrap().goodness_of_fit(Seed::new(1)).unwrap().p_value() < 0.01);
    assert!(
        NegativeBinomial::fit(&counts).unwrap().goodness_of_fit(Seed::new(1)).unwrap().p_value()
            > 0.05
    );
}

#[test]
fn bad_data_are_refused() {
    assert_refused(Gamma::fit(&[1.0, 2.0, -3.0]), "data[2] must be finite and positive, got -3");
    assert_refused(Normal::fit(&[1.0, f64::NAN, 2.0]), "data[1] must be finite, got NaN");
    assert_refused(Normal::fit(&[1.0, 2.0]), "the number of data must be at least 3");
    assert_refused(Weibull::fit(&[2.5; 9]), "all equal 2.5");
    assert_refused(Poisson::fit(&[1.0, 2.5]), "data[1] must be a whole number, got 2.5");
    assert_refused(Poisson::fit(&[0.0; 9]), "with mean at 0");
    assert_refused(Binomial::fit_with_trials(3, &[1.0, 4.0]), "at most 3");
    assert_refused(GeneralisedPareto::fit_above(1.0, &DATA), "data[3] must be at least 1");
    let even: Vec<f64> = (1..=30).map(f64::from).collect();
    assert_refused(StudentT::fit(&even), "with degrees_of_freedom at");
    assert_refused(GeneralisedPareto::fit_above(0.0, &even), "no clear maximum");
    assert_refused(NegativeBinomial::fit(&[3.0, 4.0, 3.0, 5.0, 4.0]), "no clear maximum");
    assert_refused(Cauchy::fit(&[1.0, 1.0, 1.0, 1.0, 2.0]), "with scale at");
}

#[test]
fn two_quantiles_fix_a_distribution() {
    for pairs in
        [[(0.05, 0.1), (0.95, 0.5)], [(0.999, 0.9), (0.5, 1e-6)], [(0.1, 0.5), (0.9, 0.5001)]]
    {
        let found: [&dyn Univariate; 9] = [
            &Normal::from_quantiles(pairs).unwrap(),
            &Laplace::from_quantiles(pairs).unwrap(),
            &Cauchy::from_quantiles(pairs).unwrap(),
            &Gumbel::from_quantiles(pairs).unwrap(),
            &Uniform::from_quantiles(pairs).unwrap(),
            &LogNormal::from_quantiles(pairs).unwrap(),
            &Weibull::from_quantiles(pairs).unwrap(),
            &Pareto::from_quantiles(pairs).unwrap(),
            &Gamma::from_quantiles(pairs).unwrap(),
        ];
        for one in found.into_iter().chain([&Beta::from_quantiles(pairs).unwrap() as _]) {
            pairs.iter().for_each(|&(p, x)| assert_close(one.cdf(x), p, 1e-8));
        }
    }
    // The exponential distribution has these quartiles.
    assert_close(
        Gamma::from_quantiles([(0.5, 2_f64.ln()), (0.75, 4_f64.ln())]).unwrap().variance(),
        1.0,
        1e-9,
    );
    assert_refused(Normal::from_quantiles([(0.1, 2.0), (0.9, 1.0)]), "must be above 2");
    assert_refused(
        Normal::from_quantiles([(5.0, 1.0), (95.0, 2.0)]),
        "a probability must be below 1",
    );
    assert_refused(LogNormal::from_quantiles([(0.1, 0.0), (0.9, 1.0)]), "positive, got 0");
    assert_refused(Gamma::from_quantiles([(0.5, 1e-200), (0.5001, 1e200)]), "found no Gamma");
}
