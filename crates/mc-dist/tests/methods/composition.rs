use mc_dist::prelude::*;
use mc_dist::*;

use crate::{INF, assert_close, assert_refused, assert_samples};

#[test]
fn worked_mixtures_have_their_moments() -> Result<(), Error> {
    let right = Transformed::new(Beta::new(5.0, 1.0)?, |x| 1.0 + x, |y| y - 1.0, |_| 1.0)?;
    let parts = [
        (10.0, AnyContinuous::new(Uniform::new(0.0, 2.0)?)),
        (1.0, AnyContinuous::new(Beta::new(1.0, 5.0)?)),
        (1.0, AnyContinuous::new(right)),
    ];
    let law = Mixture::new(parts)?;
    assert_close(law.mean(), 1.0, 1e-10);
    assert_close(law.variance(), 25.0 / 63.0, 1e-10);
    assert_close(law.pdf(1.5), 5.0 / 12.0 * 1.0625, 1e-13);
    assert_samples(
        &law,
        &Inverse::from_cdf(|x| (5.0 * x + (x - 1.0).powi(5) + 1.0) / 12.0, 0.0..=2.0)?,
    );

    let with_atom =
        Mixture::new([(0.5, AnyLaw::new(Atom::new(1.0)?)), (0.5, AnyLaw::new(Normal::STANDARD))])?;
    assert_close(with_atom.cdf(1.0) - with_atom.cdf(1.0_f64.next_down()), 0.5, 1e-15);
    assert_close(with_atom.ln_sf(100.0), Normal::STANDARD.ln_sf(100.0) - 2_f64.ln(), 1e-15);
    assert_samples(&with_atom, &with_atom);
    Ok(())
}

#[test]
fn discrete_mixture_keeps_whole_draws() -> Result<(), Error> {
    let inflated = Mixture::new([(0.3, Poisson::new(0.0)?), (0.7, Poisson::new(4.0)?)])?;
    assert_close(inflated.pmf(0), 0.3 + 0.7 * (-4_f64).exp(), 1e-14);
    assert_eq!(inflated.quantile(0.7), 4.0);
    assert_samples(&inflated, &inflated);
    Ok(())
}

#[test]
fn truncated_normal_is_right_far_in_the_tails() -> Result<(), Error> {
    for (range, mean) in [
        (10.0..=11.0, 10.0980683749),
        (-11.0..=-10.0, -10.0980683749),
        (38.0..=INF, 38.0262794666),
        (1e3..=INF, 1e3 + 1e-3 - 2e-9),
        (0.0..=INF, 0.797884560803),
    ] {
        let law = Truncated::new(Normal::STANDARD, range)?;
        assert_close(law.mean(), mean, 1e-11);
        assert_samples(&law, &law);
    }
    Ok(())
}

#[test]
fn truncated_exponential_forgets_its_start() -> Result<(), Error> {
    let law = Truncated::new(Exponential::STANDARD, 5_000.0..=INF)?;
    assert_close(law.ln_mass(), -5_000.0, 1e-15);
    assert_close(law.sf(5_003.0), (-3_f64).exp(), 1e-11);
    assert_close(law.pdf(5_003.0), (-3_f64).exp(), 1e-11);
    assert_close(law.upper_quantile(1e-200), 5_000.0 + 200.0 * 10_f64.ln(), 1e-14);
    Ok(())
}

#[test]
fn truncation_works_on_other_tails_and_on_whole_numbers() -> Result<(), Error> {
    let gamma = Truncated::new(Gamma::with_scale(2.0, 1.0)?, 1_000.0..=INF)?;
    assert_samples(
        &gamma,
        &Inverse::from_cdf(|x| 1.0 - (1.0 + x) / 1_001.0 * (1_000.0 - x).exp(), 1_000.0..=INF)?,
    );
    assert_samples(
        &Truncated::new(Beta::new(3.0, 1.0)?, 0.0..=1e-200)?,
        &Inverse::from_cdf(|x| (x * 1e200).powi(3), 0.0..=1e-200)?,
    );
    for (mean, range) in [(2.0, 1.0..=3.0), (0.01, 0.5..=3.5), (500.0, 1.0..=3.0)] {
        let law = Truncated::new(Poisson::new(mean)?, range)?;
        let exact = Categorical::new(&[0.0, 1.0, mean / 2.0, mean * mean / 6.0])?;
        assert_samples(&law, &exact);
        assert_close(law.pmf(2), exact.pmf(2), 1e-11);
        assert_close(law.mean(), exact.mean().unwrap(), 1e-11);
        assert_eq!([1e-30, 1.0 - 1e-15].map(|p| law.quantile(p)), [1.0, 3.0]);
    }
    assert_refused(Truncated::new(Exponential::STANDARD, -2.0..=-1.0), "-2.0..=-1.0");
    assert_refused(Truncated::new(Poisson::new(2.0)?, 1.2..=1.8), "no probability");
    assert_refused(Truncated::new(Normal::STANDARD, 2.0..=1.0), "2.0..=1.0");
    Ok(())
}

#[test]
fn transformations_have_the_right_density_either_way() -> Result<(), Error> {
    let rising = Transformed::new(Normal::STANDARD, f64::exp, f64::ln, f64::recip)?;
    let falling = Transformed::new(Normal::STANDARD, |z| (-z).exp(), |y| -y.ln(), |y| -y.recip())?;
    let exact = LogNormal::new(0.0, 1.0)?;
    assert_samples(&rising, &exact);
    assert_samples(&falling, &exact);
    assert_close(falling.pdf(3.0), exact.pdf(3.0), 1e-14);
    assert_close(falling.upper_quantile(1e-100), exact.upper_quantile(1e-100), 1e-13);
    assert_close(rising.mean(), 0.5_f64.exp(), 1e-9);
    let share = Transformed::new(
        Exponential::STANDARD,
        |x| x / (1.0 + x),
        |y| y / (1.0 - y),
        |y| (1.0 - y).powi(-2),
    )?;
    assert!(share.support().contains(&0.99) && !share.support().contains(&1.01));
    Transformed::new(Normal::STANDARD, |z| z.powi(3), f64::cbrt, |y| y.cbrt().powi(-2) / 3.0)?;

    assert_refused(
        Transformed::new(Normal::STANDARD, |z| z * z, f64::sqrt, |y| 0.5 / y.sqrt()),
        "must",
    );
    assert_refused(
        Transformed::new(Normal::STANDARD, f64::exp, f64::log2, f64::recip),
        "undo the map",
    );
    assert_refused(
        Transformed::new(Normal::STANDARD, f64::exp, f64::ln, f64::exp),
        "derivative of the inverse",
    );
    Ok(())
}

#[test]
fn extremes_and_order_statistics_have_their_laws() -> Result<(), Error> {
    let unit = Exponential::STANDARD;
    let (by_rank, by_parts) = (OrderStatistic::maximum(unit, 2)?, Extreme::maximum([unit, unit])?);
    assert_close(by_rank.variance(), 1.25, 1e-9);
    assert_close(by_parts.mean(), 1.5, 1e-9);
    assert_close(by_rank.pdf(1.0), by_parts.pdf(1.0), 1e-14);
    assert_close(by_parts.ln_sf(2_000.0), 2_f64.ln() - 2_000.0, 1e-15);
    assert_close(by_rank.ln_sf(2_000.0), 2_f64.ln() - 2_000.0, 1e-15);
    assert_samples(&by_rank, &by_parts);
    assert_samples(
        &Extreme::minimum([unit, Exponential::with_rate(2.0)?])?,
        &Exponential::with_rate(3.0)?,
    );
    assert_samples(&OrderStatistic::new(Uniform::STANDARD, 3, 10)?, &Beta::new(3.0, 8.0)?);
    assert_samples(
        &OrderStatistic::minimum(unit, 1 << 48)?,
        &Exponential::with_rate(2_f64.powi(48))?,
    );
    assert_samples(
        &OrderStatistic::minimum(Geometric::trials(0.1)?, 2)?,
        &Geometric::trials(0.19)?,
    );
    assert_refused(OrderStatistic::new(unit, 4, 3), "rank must be at most 3, got 4");
    Ok(())
}
