//! Whether draws follow a law.

use mc_dist::Univariate;

/// A chi-square test on cells that grow finer toward both tails, and at every atom that they meet.
///
/// A draw is rounded a few times, so a cell ends only where moving its end by a few floats changes
/// little. Where floats are too coarse for any such end, only the support is checked.
pub fn p_value(law: &(impl Univariate + ?Sized), draws: &[f64]) -> f64 {
    let support = law.support();
    let stray = draws.iter().find(|x| !(x.is_finite() && support.contains(x)));
    assert_eq!(stray, None, "outside {support:?}");

    let tails = (1..18)
        .map(|i| 0.02 * 0.5_f64.powi(i))
        .flat_map(|p| [law.quantile(p), law.upper_quantile(p)]);
    let quantiles = (1..50).map(|i| law.quantile(f64::from(i) / 50.0)).chain(tails);
    let blur = |x: f64| 2e-15 * x.abs() + 1e-320;
    let is_sharp = |&x: &f64| x.abs() < 1e308 && law.cdf(x + blur(x)) - law.cdf(x - blur(x)) < 1e-7;
    let around =
        |x: f64| if is_sharp(&x) { [x, x] } else { [x - 4.0 * blur(x), x + 4.0 * blur(x)] };
    let on_lattice = draws.iter().all(|x| x.fract() == 0.0 && x.abs() < 2e15)
        && law.cdf(draws[0] + 0.25) == law.cdf(draws[0]);
    let mut ends: Vec<f64> =
        if on_lattice && law.cdf(draws[0] - 1.0) == law.cdf(draws[0].next_down()) {
            quantiles.flat_map(|k| [k - 1.0, k]).collect()
        } else {
            quantiles.flat_map(around).filter(is_sharp).collect()
        };
    ends.sort_by(f64::total_cmp);
    ends.dedup();

    let mut counts = vec![0; ends.len() + 1];
    draws.iter().for_each(|&x| counts[ends.partition_point(|&end| end < x)] += 1);
    let cdf: Vec<f64> =
        [0.0].into_iter().chain(ends.iter().map(|&x| law.cdf(x))).chain([1.0]).collect();
    let masses: Vec<f64> = cdf.windows(2).map(|pair| (pair[1] - pair[0]).max(1e-300)).collect();
    match mc_rng::chi_square(&counts, &masses) {
        // Nearly all the mass is in one cell, so at most a handful of draws may be elsewhere.
        Err(mc_rng::Error::TooFewCells { .. }) => {
            let elsewhere =
                counts.iter().zip(&masses).filter(|(_, mass)| **mass < 0.5).map(|(count, _)| count);
            f64::from(elsewhere.sum::<u64>() < 35)
        }
        result => result.unwrap().p_value(),
    }
}
