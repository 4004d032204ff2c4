use mc_rng::{
    Seed, anderson_darling, chi_square, kolmogorov_smirnov, kolmogorov_smirnov_two_sample,
    lag_correlation,
};
use rand::RngExt;

use crate::assert_refused;

fn midpoints(n: u32, transform: impl Fn(f64) -> f64) -> Vec<f64> {
    (0..n).map(|i| transform((f64::from(i) + 0.5) / f64::from(n))).collect()
}

#[test]
fn chi_square_matches_the_worked_example() {
    let result = chi_square(&[6, 8, 6, 6, 16, 4, 3, 5, 5, 5], &[0.1; 10]).unwrap();
    assert!((result.p_value() - 0.029_796_3).abs() < 1e-7);
}

#[test]
fn chi_square_pools_thin_cells() {
    let result = chi_square(&[45, 41, 6, 5, 3], &[0.5, 0.42, 0.04, 0.03, 0.01]).unwrap();
    let statistic = 25.0 / 50.0 + 1.0 / 42.0 + 36.0 / 8.0;
    assert!((result.statistic() - statistic).abs() < 1e-12);
    assert!((result.p_value() - f64::exp(-statistic / 2.0)).abs() < 1e-12);
}

#[test]
fn count_in_an_impossible_cell_is_never_pooled_away() {
    assert_eq!(chi_square(&[50, 1, 49], &[0.5, 0.0, 0.5]).unwrap().p_value(), 0.0);
}

/// From `scipy.stats.kstwo`, which is itself approximate above 140 points.
#[test]
fn kolmogorov_smirnov_matches_scipy() {
    for (n, distance, expected) in [
        (2, 0.6, 0.32),
        (3, 0.3, 0.8862222222222222),
        (5, 0.45, 0.19399375),
        (10, 0.2, 0.74871904),
        (10, 0.9, 2e-10),
        (40, 0.25, 0.01089552086854928),
        (140, 0.06, 0.6719092248862638),
        (141, 0.3, 9.46134771413843e-12),
        (1_000, 0.02, 0.8108971656895577),
        (2_000, 0.05, 8.74309579589503e-05),
        (2_001, 0.02, 0.39500474317492096),
        (10_000, 0.01, 0.2682191277029192),
        (100_000, 0.006, 0.0014871489301131564),
    ] {
        let sample = midpoints(n, |u| u.max(distance));
        let result = kolmogorov_smirnov(&sample, |x| x).unwrap();
        assert!((result.statistic() - distance).abs() < 1e-12);
        let tolerance = if n <= 141 { 1e-9 * expected } else { f64::min(2e-5, 1e-3 * expected) };
        assert!((result.p_value() - expected).abs() < tolerance, "{n}: {}", result.p_value());
    }
}

/// From `scipy.stats.ks_2samp(method="exact")`.
#[test]
fn two_sample_test_matches_scipy() {
    for (m, n, shift, distance, expected) in [
        (5, 7, 0.31, 0.45714285714285713, 0.43434343434343425),
        (30, 30, 0.21, 0.23333333333333334, 0.39294501397971776),
        (100, 37, 0.153, 0.17135135135135135, 0.3573260642200637),
        (1_000, 1_500, 0.0501, 0.050666666666666665, 0.0896955088484219),
        (400, 400, 0.5001, 0.5025, 2.7342503001287616e-46),
    ] {
        let (first, second) = (midpoints(m, |u| u), midpoints(n, |u| u + shift));
        let result = kolmogorov_smirnov_two_sample(&first, &second).unwrap();
        assert!((result.statistic() - distance).abs() < 1e-12);
        assert!((result.p_value() / expected - 1.0).abs() < 1e-9, "{m}, {n}: {result}");
    }
}

#[test]
fn identical_samples_with_ties_do_not_differ() {
    let result = kolmogorov_smirnov_two_sample(&[1.0, 1.0, 2.0], &[1.0, 2.0, 1.0]).unwrap();
    assert_eq!(result.statistic(), 0.0);
    assert!((result.p_value() - 1.0).abs() < 1e-12);
}

/// The p-values are from four million samples in NumPy.
#[test]
fn anderson_darling_matches_simulation() {
    for (n, power, statistic, expected) in [
        (5, 2.0, 1.3040440644756686, 0.23022),
        (5, 3.0, 3.3819472110164472, 0.01903),
        (8, 1.2, 0.20493798195239243, 0.98992),
        (10, 2.0, 2.3748830855920513, 0.05881),
        (50, 1.4, 2.4896750246434394, 0.05039),
    ] {
        let result = anderson_darling(&midpoints(n, |u| u.powf(power)), |x| x).unwrap();
        assert!((result.statistic() - statistic).abs() < 1e-12);
        assert!((result.p_value() - expected).abs() < 1e-3, "{n}: {result}");
    }
}

#[test]
fn p_values_are_uniform_under_the_hypothesis() {
    let mut rng = Seed::new(1).rng();
    let tests: [fn(&[f64]) -> _; 3] = [
        |sample| kolmogorov_smirnov(sample, |x| x),
        |sample| anderson_darling(sample, |x| x),
        |sample| lag_correlation(sample, 3),
    ];
    for test in tests {
        let mut p_value = || test(&[(); 100].map(|()| rng.random())).unwrap().p_value();
        let p_values: Vec<f64> = (0..3_000).map(|_| p_value()).collect();
        assert!(kolmogorov_smirnov(&p_values, |x| x).unwrap().p_value() > 1e-3);
    }
}

#[test]
fn lag_correlation_does_not_depend_on_scale() {
    let correlation = |scale: f64| lag_correlation(&[1.0, 2.0, 3.0, 4.0].map(|x| scale * x), 1);
    for scale in [1.0, 1e-300, 4e307] {
        assert!((correlation(scale).unwrap().statistic() - 0.25).abs() < 1e-14, "{scale}");
    }
}

#[test]
fn bad_samples_are_named() {
    assert_refused(chi_square(&[5, 5], &[0.5, 0.4]), "0.9");
    assert_refused(chi_square(&[5, 5], &[0.5, f64::NAN]), "[1]");
    assert_refused(chi_square(&[5, 5], &[1.0]), "2 counts but 1");
    assert_refused(chi_square(&[1, 2], &[0.5, 0.5]), "3 observations");
    assert_refused(kolmogorov_smirnov(&[], |x| x), "got 0");
    assert_refused(kolmogorov_smirnov(&[0.1, f64::NAN], |x| x), "[1]");
    assert_refused(anderson_darling(&[0.1, 2.0], |x| x), "2.0");
    assert_refused(anderson_darling(&[0.1, 0.2], |x| 1.0 - x), "0.8");
    assert_refused(lag_correlation(&[3.0; 9], 1), "3.0");
    assert_refused(lag_correlation(&[1.0, 2.0, 3.0], 7), "got 7");
}
