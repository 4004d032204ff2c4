//! Histograms and exceedance curves.

use std::f64::consts::TAU;

use mc_plot::integrate::dist::{Exponential, Normal};
use mc_plot::integrate::{Importance, Propagated, Propagation};
use mc_plot::{Draws, Plot, Tour, Values, ndarray::Array3};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::picture::{BLUE, PALE, Picture};
use crate::{SEED, assert_near, assert_refused, normals};

fn normal_density(x: f64) -> f64 {
    (-0.5 * x * x).exp() / TAU.sqrt()
}

fn output(function: impl Fn(f64) -> f64 + Send + Sync, count: u64) -> Propagated {
    let run = Propagation::under(|x: &[f64]| function(x[0]), Exponential::STANDARD);
    run.evaluations(count).run(SEED).unwrap()
}

#[test]
fn million_values_give_the_normal_density_in_a_small_file() {
    let picture = Picture::of("histogram-million", &Plot::histogram(&normals(1_000_000)).unwrap());
    assert!(picture.bytes < 20_000, "{}", picture.bytes);
    // The standard error of the highest bar is 0.0014.
    let (frame, tolerance) = (picture.frame(), 0.006);
    for bar in frame.data("rect", PALE) {
        assert_near(bar[0][1], normal_density(0.5 * (bar[0][0] + bar[1][0])), tolerance);
    }
    for &[x, density] in &frame.data("polyline", BLUE)[0] {
        assert_near(density, normal_density(x), tolerance);
    }
}

#[test]
fn density_keeps_its_height_at_a_bound_and_at_separate_modes() {
    let even: Vec<_> = (0..10_000).map(|i| (f64::from(i) + 0.5) / 5_000.0).collect();
    let picture = Picture::of("histogram-uniform", &Plot::histogram(&even).unwrap());
    picture.frame().data("polyline", BLUE)[0]
        .iter()
        .for_each(|point| assert_near(point[1], 0.5, 0.005));

    let modes = normals(100_000).into_iter().zip([-8.0, 8.0].into_iter().cycle());
    let modes: Vec<_> = modes.map(|(z, mean)| z + mean).collect();
    let picture = Picture::of("histogram-modes", &Plot::histogram(&modes).unwrap());
    let peak =
        picture.frame().data("polyline", BLUE)[0].iter().fold(0.0, |top, point| point[1].max(top));
    assert_near(peak, 0.5 * normal_density(0.0), 0.02);
}

#[test]
fn whole_numbers_have_a_bar_each_as_high_as_their_share_of_the_weight() {
    for unit in [1.0, 3e307, 1e-310] {
        let weights = [unit, 0.0, 5.0 * unit, 2.0 * unit, 2.0 * unit];
        let plot = Plot::histogram(Values::weighted(&[1.0, 1e9, 2.0, 4.0, 1.0], &weights)).unwrap();
        let picture = Picture::of("histogram-whole", &plot);
        let bars = picture.frame().data("rect", PALE);
        assert_eq!(bars.len(), 3);
        for (bar, (value, share)) in bars.iter().zip([(1.0, 0.3), (2.0, 0.5), (4.0, 0.2)]) {
            assert_near(0.5 * (bar[0][0] + bar[1][0]), value, 0.01);
            assert_near(bar[0][1], share, 0.001);
        }
        assert!(picture.says("probability") && !picture.says("density"));
    }
}

#[test]
fn long_tail_and_atom_are_noted() {
    let mut values: Vec<_> = (0..995).map(|i| f64::from(i) / 995.0).collect();
    values.extend([1e6; 5]);
    let picture = Picture::of("histogram-outliers", &Plot::histogram(&values).unwrap());
    assert!(picture.says("0.5% of the probability lies beyond") && picture.says("0 to 1×10⁶"));

    values[..600].fill(0.0);
    let picture = Picture::of("histogram-atom", &Plot::histogram(&values).unwrap());
    assert!(picture.says("The value 0 has 60% of the probability") && !picture.says("density"));
}

#[test]
fn very_skewed_values_have_the_density_of_their_logarithm() {
    let values: Vec<_> = normals(200_000).iter().map(|z| 10_f64.powf(3.0 + z)).collect();
    let picture = Picture::of("histogram-log-normal", &Plot::histogram(&values).unwrap());
    assert!(picture.says("density per decade"));
    for &[x, density] in &picture.frame().data("polyline", BLUE)[0] {
        // The standard error at the peak is 0.003.
        assert_near(density, normal_density(x.log10() - 3.0), 0.012);
    }
}

#[test]
fn importance_weights_give_the_far_tail() {
    let run = Propagation::under(|x: &[f64]| x[0], Normal::STANDARD).evaluations(100_000);
    let tail = run.method(Importance::new(Normal::new(3.0, 2.0).unwrap())).run(SEED).unwrap();
    let picture = Picture::of("histogram-importance", &Plot::histogram(&tail).unwrap());
    let curve = &picture.frame().data("polyline", BLUE)[0];
    curve.iter().for_each(|&[x, density]| assert_near(density, normal_density(x), 0.03));

    let picture = Picture::of("exceedance-importance", &Plot::exceedance(&tail).unwrap());
    let curve = &picture.frame().data("polyline", BLUE)[0];
    let far: Vec<_> = curve.iter().filter(|point| (3.0..8.0).contains(&point[0])).collect();
    assert!(far.len() > 50);
    for &[x, probability] in far {
        // At 8, the 620 values beyond give a relative error of about 0.06.
        assert_near((probability / (0.5 * libm::erfc(x / 2_f64.sqrt()))).ln(), 0.0, 0.25);
    }
}

#[test]
fn exceedance_of_an_exponential_is_a_straight_line_within_its_band() {
    let count = 1_000_000;
    let picture =
        Picture::of("exceedance-million", &Plot::exceedance(&output(|x| x, count)).unwrap());
    assert!(picture.bytes < 20_000, "{}", picture.bytes);
    let (frame, error) = (picture.frame(), |x: f64| (x.max(0.0).exp() / count as f64).sqrt());
    let curve = &frame.data("polyline", BLUE)[0];
    for &[x, probability] in &curve[1..] {
        // The errors are those of the logarithm. A tenth of a pixel is 0.005.
        assert_near(probability.ln(), -x, 4.0 * error(x) + 0.01);
    }
    assert_near(curve[curve.len() - 1][1], 10.0 / count as f64, 2e-7);
    // The exact 95% interval for 10 hits in very many trials is 4.795 to 18.39.
    let (band, end) = (&frame.data("polygon", PALE)[0], curve[curve.len() - 1][0]);
    let at_end: Vec<_> =
        band.iter().filter(|point| point[0] == end).map(|point| point[1] * 1e6).collect();
    assert_near(at_end.iter().copied().fold(0.0, f64::max), 18.39, 0.2);
    assert_near(at_end.iter().copied().fold(99.0, f64::min), 4.795, 0.3);
}

#[test]
fn exceedance_of_a_count_has_steps() {
    let plot = Plot::exceedance(&output(|x| x.floor().min(4.0), 100_000)).unwrap();
    let picture = Picture::of("exceedance-count", &plot);
    let curve = &picture.frame().data("polyline", BLUE)[0];
    assert!(curve.windows(2).all(|ends| ends[0][0] == ends[1][0] || ends[0][1] == ends[1][1]));
    // After the step at 2, three or more are left.
    let after = curve.iter().rfind(|point| (point[0] - 2.0).abs() < 0.01).unwrap();
    assert_near(after[1], (-3.0_f64).exp(), 0.003);
}

#[test]
fn awkward_outputs_are_drawn() {
    type Function = fn(f64) -> f64;
    let cases: [(&str, Function); 9] = [
        ("constant", |_| 2.5),
        ("zero", |_| 0.0),
        ("huge", |x| 1e308 * (3.0 * x).sin()),
        ("tiny", |x| 1e-315 * x),
        ("narrow", |x| 1e9 + 1e-3 * x),
        ("pareto", |x| (1.5 * x).exp()),
        ("cauchy", |x| (TAU * (-x).exp()).tan()),
        ("layer", |x| (x - 1.0).clamp(0.0, 2.5)),
        ("money", |x| (-2e6 * x).round()),
    ];
    for (name, function) in cases {
        let output = output(function, 20_000);
        let both = [Plot::histogram(&output).unwrap(), Plot::exceedance(&output).unwrap()];
        let picture = Picture::of(&format!("output-{name}"), &Plot::side_by_side(both).unwrap());
        let frames = picture.frames();
        assert!(!frames[0].shapes("rect", PALE).is_empty(), "{name}");
        assert!(frames[1].shapes("polyline", BLUE)[0].points.len() > 1, "{name}");
        assert!(
            frames.iter().all(|frame| (0..2).all(|axis| frame.ticks(axis).len() > 1)),
            "{name}"
        );
        assert_eq!(picture.says("value − 1×10⁹"), name == "narrow");
        assert_eq!(picture.says("values is 1000000000.0"), name == "narrow");
    }
}

#[test]
fn bad_values_and_weights_are_named() {
    let weighted = |weights: &[f64]| Plot::histogram(Values::weighted(&[1.0, 2.0], weights));
    assert_refused(Plot::histogram(&[]), "no values");
    assert_refused(Plot::histogram(&[1.0, f64::NAN]), "got NaN at index 1");
    assert_refused(weighted(&[1.0]), "weights must be 2, got 1");
    assert_refused(weighted(&[1.0, -3.0]), "got -3.0 at index 1");
    assert_refused(weighted(&[0.0, 0.0]), "greatest weight");
}

fn any_finite() -> impl Strategy<Value = f64> {
    use proptest::num::f64::{NEGATIVE, NORMAL, POSITIVE, SUBNORMAL, ZERO};
    let edges = prop::sample::select(vec![f64::MAX, f64::MIN, 5e-324, 1.0, 1e12, 0.1]);
    prop_oneof![POSITIVE | NEGATIVE | NORMAL | SUBNORMAL | ZERO, edges, -100.0..100.0]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 300,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_finite_values_have_bars_and_rising_ticks(
        centre in any_finite(),
        spread in any_finite(),
        last_digits in 0..64_i32,
        count in 1..40_usize,
        scale in 0.5..2.0,
    ) {
        let spread = if count % 2 == 0 { spread } else { centre * 0.5_f64.powi(last_digits) };
        let value = |z: &f64| (centre + spread * z).clamp(f64::MIN, f64::MAX);
        let values: Vec<_> = normals(count).iter().map(value).collect();
        let rows = values.iter().enumerate().map(|(time, &x)| (time as f64, [x; 3]));
        let both = [Plot::histogram(&values).unwrap(), Plot::band(rows, 0.5).unwrap()];
        let picture = Picture::read(&Plot::stack(both).unwrap().panel_scale(scale).unwrap());
        let frames = picture.frames();
        let is_seen = |ends: &[[f64; 2]]| ends[1][0] > ends[0][0] && ends[1][1] > ends[0][1] + 20.0;
        prop_assert!(frames[0].shapes("rect", PALE).iter().any(|bar| is_seen(&bar.points)));
        for ticks in [frames[0].ticks(0), frames[0].ticks(1), frames[1].ticks(1)] {
            prop_assert!(ticks.len() > 1 && ticks.windows(2).all(|pair| pair[0].1 < pair[1].1), "{ticks:?}");
        }
    }

    #[test]
    fn any_finite_values_fit_in_every_picture(values in prop::collection::vec(any_finite(), 1..8)) {
        let value = |index: usize| values[index % values.len()];
        let array = Array3::from_shape_fn((2, 6, 2), |(a, b, c)| value(a + b * b + c));
        let draws = Draws::from_array(array).unwrap();
        let cities = [0, 2, 4].map(|index| [value(index), value(index + 1)]);
        let output = output(|x| value((8.0 * x) as usize), 64);
        let plots = [
            Plot::histogram(&output).and_then(|plot| plot.points("p", [(value(0).abs().max(5e-324), value(1))])),
            Plot::exceedance(&output),
            Plot::traces(&draws, "x"),
            Plot::pairs(&draws, "x"),
            Plot::forest(&draws, "x"),
            Plot::predictive_check(&draws, "x", &cities[1]),
            Plot::predictive_intervals(&draws, "x", &cities[2]),
            Plot::bars(values.iter().map(|&value| ("bar", value))),
            Plot::tour(&cities, &Tour::new(&[0, 1, 2]).unwrap()),
        ];
        for plot in plots {
            prop_assert!(!Picture::read(&plot.unwrap()).frames().is_empty());
        }
    }
}
