use mc_mcmc::{Draws, Summary, SummaryWarning, Undefined};
use ndarray::Array3;

/// An AR(1) series on MINSTD's uniforms, which Python can repeat exactly. Chain `c` is moved by `c` shifts.
fn series(chains: usize, draws: usize, coefficient: f64, shift: f64) -> Array3<f64> {
    let (mut minstd, mut x) = (mc_rng::Mcg::minstd_rand(1).unwrap(), 0.0);
    Array3::from_shape_fn((chains, draws, 1), |(chain, draw, _)| {
        x = if draw == 0 { 0.0 } else { coefficient * x } + minstd.next_uniform() - 0.5;
        x + shift * chain as f64
    })
}

fn summary(array: Array3<f64>) -> Summary {
    Draws::from_array(array).unwrap().summary()
}

/// The MCSE, bulk and tail ESS, and R-hat.
fn figures(array: Array3<f64>) -> [f64; 4] {
    let summary = summary(array);
    let row = &summary.parameters()[0];
    [row.mcse_mean(), row.ess_bulk().map(|e| e.get()), row.ess_tail().map(|e| e.get()), row.r_hat()]
        .map(Result::unwrap)
}

#[test]
fn diagnostics_match_arviz() {
    for (array, expected) in [
        (
            series(4, 1_000, 0.5, 0.0),
            [0.008954555295600495, 1315.147751478053, 2123.7168164645814, 1.0041929933734737],
        ),
        (
            series(2, 501, -0.9, 0.0),
            [0.012179445256832198, 3000.0, 278.19646418011735, 1.0114331194479422],
        ),
        (
            series(4, 4_000, 0.998, 0.0),
            [1.175760828771778, 14.88079103498821, 22.78998749506781, 1.2260502822708024],
        ),
        (
            series(3, 7, 0.3, 0.2),
            [0.09289100384184006, 22.594905091859506, 18.0, 1.5803188615734245],
        ),
        (
            series(2, 300, 0.0, 10.0),
            [3.4860868131109877, 3.011697443872835, 283.8640400045346, 1.8294311511593495],
        ),
    ] {
        let got = figures(array);
        assert!(
            got.iter().zip(expected).all(|(got, expected)| (got / expected - 1.0).abs() < 1e-9),
            "{got:?}"
        );
    }
}

#[test]
fn diagnostics_do_not_depend_on_scale() {
    let expected = figures(series(4, 999, 0.5, 0.0));
    for scale in [2_f64.powi(-70), 2_f64.powi(-900), 2_f64.powi(900)] {
        let mut got = figures(series(4, 999, 0.5, 0.0) * scale);
        got[0] /= scale;
        assert_eq!(got, expected);
    }
}

#[test]
fn chains_apart_get_a_warning() {
    let summary = summary(series(2, 1_000, 0.0, 10.0));
    assert!(matches!(summary.warnings(), [SummaryWarning::NotMixed { r_hat, .. }] if *r_hat > 1.5));
    assert!(summary.to_string().contains("Warning: the chains disagree on x[0]"));
}

#[test]
fn capped_size_is_flagged() {
    let summary = summary(series(4, 1_000, -0.9, 0.0));
    assert!(summary.parameters()[0].ess_bulk().unwrap().is_capped());
    assert!(summary.to_string().contains("* capped"));
}

#[test]
fn undefined_diagnostics_say_why() {
    let reason = |array| {
        let summary = summary(array);
        assert!(summary.to_string().contains("x[0] has no diagnostics"));
        summary.parameters()[0].r_hat().unwrap_err()
    };
    assert_eq!(reason(series(2, 3, 0.0, 0.0)), Undefined::TooFew { chains: 2, draws: 3 });
    assert_eq!(reason(Array3::ones((2, 50, 1))), Undefined::Constant { value: 1.0 });
    let mut damaged = series(2, 50, 0.0, 0.0);
    damaged[[1, 7, 0]] = f64::NAN;
    assert_eq!(reason(damaged).to_string(), "draw 7 of chain 1 is NaN");
}

#[test]
fn spread_matches_the_hand_calculation_in_any_layout() {
    let array =
        Array3::from_shape_fn((2, 5, 1), |(parameter, draw, _)| (draw * (parameter + 1)) as f64);
    let draws = Draws::from_array(array.reversed_axes()).unwrap();
    let row = draws.summary().parameters()[1].clone();
    assert_eq!((row.mean(), row.std_dev()), (Ok(4.0), Ok(10_f64.sqrt())));
    assert!(
        row.quantiles().unwrap().iter().zip([0.4, 4.0, 7.6]).all(|(a, b)| (a - b).abs() < 1e-14)
    );
    assert_eq!(draws.expectation(|x| x[1]).unwrap().value(), 4.0);
}
