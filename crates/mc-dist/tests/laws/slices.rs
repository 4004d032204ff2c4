//! The quantiles, CDFs and log densities of whole slices.

use mc_dist::Seed;
use mc_dist::rand::RngExt;
use mc_rng::SimdLevel;

use crate::named::Named;
use crate::{build, cases, reference};

fn mapped(values: &[f64], function: impl Fn(&mut [f64])) -> Vec<f64> {
    let mut values = values.to_vec();
    function(&mut values);
    values
}

fn bits(values: Vec<f64>) -> Vec<u64> {
    values.into_iter().map(|x| if x.is_nan() { f64::NAN } else { x }.to_bits()).collect()
}

/// Probabilities from the centre to the far ends of both tails.
fn probabilities(count: usize) -> Vec<f64> {
    let mut rng = Seed::new(1).rng();
    let shapes: [fn(f64) -> f64; 4] =
        [|u| u, |u| (-30.0 * u).exp(), |u| (-690.0 * u).exp(), |u| 1.0 - (-36.0 * u).exp()];
    (0..count).map(|i| shapes[i % 4](rng.random())).collect()
}

fn continuous_cases() -> impl Iterator<Item = (String, Named)> {
    cases().filter(|(_, case)| !case.is_discrete)
}

#[test]
fn slices_match_mpmath() {
    for (name, parameters, [x, ln_density, ln_cdf, ln_sf]) in reference() {
        let case = build(name, parameters);
        // As for single values, a few roundings of x are allowed for.
        let condition = (x.abs().ln() + ln_density - ln_cdf.min(ln_sf)).exp();
        let allowed = 1e-11 + 4.0 * f64::EPSILON * condition;
        let (density, cdf) =
            (mapped(&[x], &case.ln_densities)[0], mapped(&[x], |x| case.law.cdf_in_place(x))[0]);
        assert!(
            (density - ln_density).abs() <= allowed,
            "{name}({parameters}) at {x:e}: {density}"
        );
        let error = (cdf / ln_cdf.exp() - 1.0).abs();
        assert!(error <= allowed, "{name}({parameters}) at {x:e}: the CDF is off by {error:e}");
    }
}

/// Checks against the functions of one value, which are themselves checked against mpmath. As
/// documented, a result may be that of an argument within a relative 1e-13.
pub fn assert_like_single_values(name: &str, case: &Named, probabilities: &[f64], points: &[f64]) {
    let law = &*case.law;
    let check = |what: &str, x: f64, got: f64, single: &dyn Fn(f64) -> f64, allowed: f64| {
        let expected = single(x);
        let is_near = || {
            // The nearest floats matter for a density whose whole peak is between two of them.
            let around = [x, x.next_down(), x.next_up(), x - 1e-13 * x, x + 1e-13 * x].map(single);
            let allowed = allowed + 1e-11 * expected.abs();
            around.iter().any(|&y| got >= y - allowed) && around.iter().any(|&y| got <= y + allowed)
        };
        assert!(
            got == expected || got.is_nan() && expected.is_nan() || is_near(),
            "{name}: the {what} of {x:e} is {got:e}, not {expected:e}"
        );
    };
    let quantiles = mapped(probabilities, |p| law.quantile_in_place(p));
    let median = law.quantile(0.5).abs();
    // Adding a location leaves its rounding in the result.
    let crosses_zero = *law.support().start() < 0.0 && median.is_finite();
    let allowed = if crosses_zero { 1e-13 * median } else { 1e-305 };
    for (&p, &got) in probabilities.iter().zip(&quantiles) {
        check("quantile", p, got, &|p| law.quantile(p), allowed);
    }
    for (&p, got) in
        probabilities.iter().zip(mapped(probabilities, |p| law.upper_quantile_in_place(p)))
    {
        check("upper quantile", p, got, &|p| law.upper_quantile(p), allowed);
    }
    let points = [points, &quantiles].concat();
    for (&x, got) in points.iter().zip(mapped(&points, |x| law.cdf_in_place(x))) {
        // Subtracting a location rounds the argument to that location's last digit.
        let rounding = if crosses_zero { f64::EPSILON * median } else { 0.0 };
        let blur = (law.cdf(x + rounding) - law.cdf(x - rounding)).max(1e-305);
        check("CDF", x, got, &|x| law.cdf(x), blur);
    }
    for (&x, got) in points.iter().zip(mapped(&points, &case.ln_densities)) {
        check("log density", x, got, &case.ln_density, 1e-11);
    }
}

#[test]
fn slices_agree_with_single_values() {
    let edges = [0.0, -0.0, 0.5, 1.0, -1.0, 2.0, 5e-324, f64::INFINITY, -f64::INFINITY, f64::NAN];
    let probabilities = [&probabilities(100)[..], &edges].concat();
    for (name, case) in continuous_cases() {
        assert_like_single_values(&name, &case, &probabilities, &edges);
    }
}

/// Runs of neighbouring floats, half of which lie across the ends of the tables' pieces.
fn neighbours(centres: &[f64]) -> Vec<f64> {
    let on_edges = centres.iter().map(|x| f64::from_bits(x.to_bits() >> 48 << 48));
    let run = |centre: f64| {
        let first = (0..8).fold(centre, |x, _| x.next_down());
        std::iter::successors(Some(first), |x| Some(x.next_up())).take(17)
    };
    let mut all: Vec<f64> = on_edges.chain(centres.iter().copied()).flat_map(run).collect();
    all.sort_by(f64::total_cmp);
    all
}

#[test]
fn quantiles_of_slices_never_step_backwards() {
    let mut sorted = neighbours(&[&probabilities(100)[..], &[0.5, 0.5 / 65_536.0]].concat());
    sorted.retain(|p| (0.0..=1.0).contains(p));
    for (name, case) in continuous_cases() {
        let quantiles = mapped(&sorted, |p| case.law.quantile_in_place(p));
        let is_backwards = |pair: &[f64]| pair[0] > pair[1] && pair[0].abs() > 1e-280;
        if let Some(i) = quantiles.windows(2).position(is_backwards) {
            panic!("{name} at {:e}: {:?}", sorted[i], &quantiles[i..i + 2]);
        }
    }
}

#[test]
fn slices_have_the_same_bits_at_every_level_and_in_any_place() {
    let probabilities = probabilities(61);
    for (name, case) in continuous_cases() {
        let run = |probabilities: &[f64]| {
            let points = mapped(probabilities, |p| case.law.quantile_in_place(p));
            let cdfs = mapped(&points, |x| case.law.cdf_in_place(x));
            [mapped(&points, &case.ln_densities), cdfs, points].map(bits)
        };
        let best = run(&probabilities);
        for level in SimdLevel::available() {
            assert_eq!(level.cap(|| run(&probabilities)), best, "{name} with {level}");
        }
        let shifted = run(&probabilities[3..]);
        assert!((0..3).all(|i| shifted[i] == best[i][3..]), "{name}");
    }
}
