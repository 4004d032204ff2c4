use std::ops::RangeInclusive;

use mc_dist::prelude::*;
use mc_dist::*;

use crate::{INF, assert_close, assert_refused, assert_samples};

/// Returns the stated u-error, after checking it against the exact CDF.
#[track_caller]
fn checked_u_error(
    pdf: impl Fn(f64) -> f64,
    range: RangeInclusive<f64>,
    cdf: impl Fn(f64) -> f64,
) -> f64 {
    let law = NumericInverse::from_pdf(pdf, range).unwrap();
    let tails = (400..1_600).map(|i| 10_f64.powf(-f64::from(i) / 100.0)).flat_map(|p| [p, 1.0 - p]);
    for u in (1..30_000).map(|i| f64::from(i) / 3e4).chain(tails) {
        let error = (cdf(law.quantile(u)) - u).abs();
        assert!(error <= law.u_error(), "{error:e} at {u:e}; {law:?}");
    }
    law.u_error()
}

#[track_caller]
fn check_law(law: impl Univariate + Continuous, factor: f64) -> f64 {
    checked_u_error(|x| factor * law.pdf(x), law.support(), |x| law.cdf(x))
}

#[test]
fn u_error_holds_for_smooth_heavy_and_unbounded_densities() -> Result<(), Error> {
    let errors = [
        check_law(Normal::STANDARD, 1.0),
        check_law(Normal::new(1_000.0, 1.0)?, 1e-100),
        check_law(Normal::new(0.0, 1e-100)?, 1e100),
        check_law(Normal::new(-1e100, 1e100)?, 1.0),
        check_law(Cauchy::new(3.0, 2.0)?, 7.0),
        check_law(Pareto::new(1.0, 0.2)?, 1.0),
        check_law(LogNormal::new(0.0, 5.0)?, 1.0),
        check_law(Gamma::with_scale(0.1, 1.0)?, 1.0),
        check_law(Beta::new(5.0, 2.0)?, 1.0),
        check_law(Laplace::new(0.3, 1.0)?, 1.0),
        check_law(Semicircle::new(1.0, 2.0)?, 1.0),
        check_law(Uniform::new(-1.0, 3.0)?, 1.0),
    ];
    assert_eq!(errors, [1e-10; 12]);
    Ok(())
}

#[test]
fn u_error_holds_across_gaps_jumps_and_far_modes() -> Result<(), Error> {
    let steps = Mixture::new([
        (1.0, Uniform::new(0.1, 1.0)?),
        (2.0, Uniform::new(2.3, 2.4)?),
        (1.0, Uniform::new(0.7, 0.9)?),
    ])?;
    assert_eq!(checked_u_error(|x| steps.pdf(x), -INF..=INF, |x| steps.cdf(x)), 1e-10);
    let modes = Mixture::new([
        (1.0, Normal::STANDARD),
        (1.0, Normal::new(1_000.0, 1.0)?),
        (0.01, Normal::new(-30.0, 0.03)?),
    ])?;
    assert_eq!(check_law(modes, 1.0), 1e-10);
    let ripples = |x: f64| x + (200.0 * x).sin() / 200.0;
    assert_eq!(
        checked_u_error(|x| 1.0 + (200.0 * x).cos(), 0.0..=10.0, |x| ripples(x) / ripples(10.0)),
        1e-10
    );
    assert_eq!(
        checked_u_error(
            |x| x.abs().powf(-0.5),
            -1.0..=1.0,
            |x| 0.5 + 0.5 * x.signum() * x.abs().sqrt()
        ),
        1e-10
    );
    Ok(())
}

#[test]
fn u_error_grows_where_floats_are_too_coarse() -> Result<(), Error> {
    assert!((1e-9..1e-7).contains(&check_law(Beta::new(0.5, 0.5)?, 1.0)));
    let far = Normal::new(1e9, 1.0)?;
    assert!((1e-8..1e-6).contains(&checked_u_error(
        |x| far.pdf(x),
        1e9 - 50.0..=1e9 + 50.0,
        |x| far.cdf(x)
    )));
    Ok(())
}

#[test]
fn formula_may_overflow_where_it_no_longer_matters() -> Result<(), Error> {
    let gamma = Gamma::with_scale(51.0, 1.0)?;
    checked_u_error(|x| x.powi(50) * (-x).exp(), 0.0..=INF, |x| gamma.cdf(x));
    checked_u_error(
        |x| (-x).exp() / (1.0 + (-x).exp()).powi(2),
        -INF..=INF,
        |x| 1.0 / (1.0 + (-x).exp()),
    );
    Ok(())
}

#[test]
fn worked_densities_have_their_constants_and_moments() -> Result<(), Error> {
    let law = NumericInverse::from_pdf(
        |y: f64| y.powi(3) * y.powi(4).sin() * y.powi(5).cos(),
        0.0..=1.0,
    )?;
    assert_close(law.normalising_constant(), 0.0915032025278, 1e-11);
    assert_close(law.variance().unwrap() + law.mean().unwrap().powi(2), 0.76611548445, 1e-10);
    let quartic = NumericInverse::from_pdf(|x: f64| 1.0 + (x - 1.0).powi(4), 0.0..=2.0)?;
    assert_close(quartic.variance(), 25.0 / 63.0, 1e-11);
    assert_close(quartic.pdf(1.0), 5.0 / 12.0, 1e-12);
    assert_eq!(NumericInverse::from_pdf(|x| 1.0 / (1.0 + x * x), -INF..=INF)?.mean(), None);
    assert_samples(
        &NumericInverse::from_pdf(|r: f64| r * (-0.5 * r * r).exp(), 0.0..=INF)?,
        &Rayleigh::new(1.0)?,
    );
    Ok(())
}

#[test]
fn what_is_not_a_density_is_refused() {
    let build = |pdf: fn(f64) -> f64, range| NumericInverse::from_pdf(pdf, range);
    assert_refused(build(f64::sin, 0.0..=4.0), "not negative, got -");
    assert_refused(build(|x| (1.0 - x * x).sqrt(), -2.0..=2.0), "got NaN");
    assert_refused(build(|_| f64::NAN, 0.0..=1.0), "got NaN");
    assert_refused(build(|_| 0.0, 0.0..=1.0), "no probability");
    assert_refused(build(|_| 1.0, 0.0..=INF), "does not settle");
    assert_refused(build(f64::exp, 0.0..=INF), "does not settle");
    assert_refused(build(f64::recip, 0.0..=1.0), "does not settle");
    assert_refused(build(f64::recip, 1.0..=INF), "does not settle");
    assert_refused(build(|x| x.powi(-2), 0.0..=1.0), "does not settle");
    assert_refused(build(|x| x.powi(-2), -1.0..=1.0), "does not settle");
    assert_refused(build(|x| (x - 0.3).abs().recip(), 0.0..=1.0), "does not settle");
    assert_refused(
        build(|x| (x.to_bits().wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40) as f64, 1.0..=2.0),
        "does not settle",
    );
    assert_refused(build(|_| 1.0, 1.0..=1.0), "1.0..=1.0");
    assert_refused(build(|_| 1.0, 1.0..=1.0_f64.next_up()), "no probability");
}
