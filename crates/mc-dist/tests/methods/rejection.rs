use std::f64::consts::{E, PI};

use mc_dist::ndarray::{Array1, Array2, array};
use mc_dist::prelude::*;
use mc_dist::*;

use crate::{DRAWS, INF, assert_close, assert_follow, assert_mean, assert_refused, rng};

#[track_caller]
fn assert_rate(acceptance: Acceptance, exact: f64) {
    let error = (exact * (1.0 - exact) / acceptance.trials() as f64).sqrt();
    assert!((acceptance.rate() - exact).abs() <= 4.0 * error, "{acceptance:?}");
}

#[track_caller]
fn check<T: Scalar + Default, D: Density<T>, P: Distribution<T> + Density<T>>(
    sampler: Rejection<T, D, P>,
    constant: f64,
    law: impl Univariate,
) {
    assert_close(sampler.constant(), constant, 1e-9);
    let mut draws = vec![T::default(); DRAWS];
    assert_rate(sampler.try_fill(&mut rng(), &mut draws).unwrap(), 1.0 / constant);
    assert_follow(&draws.into_iter().map(T::to_real).collect::<Vec<_>>(), &law);
}

#[test]
fn search_finds_the_worked_continuous_constants() -> Result<(), Error> {
    for (a, b, constant) in [(2.0, 4.0, 135.0 / 64.0), (5.0, 2.0, 2.4576)] {
        check(
            Rejection::continuous(Beta::new(a, b)?, Uniform::STANDARD)?,
            constant,
            Beta::new(a, b)?,
        );
    }
    check(
        Rejection::continuous(Pdf(|x: &f64| 3.0 * x * x), Beta::new(2.0, 1.0)?)?,
        1.5,
        Beta::new(3.0, 1.0)?,
    );
    let semicircle = Semicircle::new(0.0, 1.0)?;
    check(Rejection::continuous(semicircle, Uniform::new(-1.0, 1.0)?)?, 4.0 / PI, semicircle);
    let half_normal = Truncated::new(Normal::STANDARD, 0.0..=INF)?;
    check(
        Rejection::continuous(half_normal, Exponential::STANDARD)?,
        (2.0 * E / PI).sqrt(),
        half_normal,
    );
    for rate in [0.5, 0.9] {
        let sampler =
            Rejection::continuous(Pdf(|x: &f64| x * (-x).exp()), Exponential::with_rate(rate)?)?;
        check(sampler, 1.0 / (E * rate * (1.0 - rate)), Gamma::with_scale(2.0, 1.0)?);
    }
    Ok(())
}

#[test]
fn search_finds_the_worked_discrete_constants() -> Result<(), Error> {
    let table = Categorical::new(&[0.15, 0.25, 0.3, 0.1, 0.2])?;
    check(Rejection::discrete(table.clone(), Categorical::new(&[1.0; 5])?)?, 1.5, table);
    check(
        Rejection::discrete(Poisson::new(3.0)?, Geometric::failures(0.25)?)?,
        2.124248250,
        Poisson::new(3.0)?,
    );
    let red = Hypergeometric::new(15, 5, 3)?;
    check(Rejection::discrete(red, Binomial::new(3, 1.0 / 3.0)?)?, 405.0 / 364.0, red);
    Ok(())
}

#[test]
fn target_may_be_unnormalised_beyond_f64() -> Result<(), Error> {
    let sampler =
        Rejection::continuous(LnPdf(|x: &f64| -5_000.0 - 0.5 * x * x), Cauchy::new(0.0, 1.0)?)?;
    assert_close(sampler.ln_constant(), -5_000.5 + (2.0 * PI).ln(), 1e-12);
    let mut draws = vec![0.0; DRAWS];
    sampler.try_fill(&mut rng(), &mut draws)?;
    assert_follow(&draws, &Normal::STANDARD);
    Ok(())
}

#[test]
fn points_by_rejection_have_the_exact_constant_and_moments() -> Result<(), Error> {
    let target = MultivariateNormal::new(array![0.0, 0.0], array![[1.0, 0.6], [0.6, 1.0]])?;
    let sampler = Rejection::vector(
        target.clone(),
        MultivariateNormal::new(array![0.0, 0.0], 2.0 * Array2::eye(2))?,
    )?;
    assert_close(sampler.constant(), 2.5, 1e-5);
    let mut draws = vec![Array1::default(0); 20_000];
    assert_rate(sampler.try_fill(&mut rng(), &mut draws)?, 0.4);
    assert_mean(draws.iter().map(|x| x[0] * x[1]), 0.6);
    assert_refused(
        Rejection::vector(target, Independent::new([Normal::STANDARD; 2])?),
        "without bound",
    );
    Ok(())
}

#[test]
fn wrong_envelopes_are_errors_with_the_point() -> Result<(), Error> {
    let target = Beta::new(5.0, 2.0)?;
    let result =
        Rejection::new(target, Uniform::STANDARD, 2.4)?.try_fill(&mut rng(), &mut [0.0; 1_000]);
    let Err(Error::Envelope { point, ratio }) = result else { panic!("{result:?}") };
    assert_close(target.pdf(point[0]), 2.4 * ratio, 1e-12);
    assert!(ratio > 1.0);

    assert_refused(
        Rejection::continuous(Cauchy::new(0.0, 1.0)?, Normal::STANDARD),
        "without bound",
    );
    assert_refused(
        Rejection::continuous(Gamma::with_scale(2.0, 1.0)?, Exponential::STANDARD),
        "without bound",
    );
    assert_refused(Rejection::continuous(Beta::new(0.5, 2.0)?, Uniform::STANDARD), "without bound");
    assert_refused(
        Rejection::discrete(Geometric::failures(0.5)?, Poisson::new(1.0)?),
        "without bound",
    );
    assert_refused(
        Rejection::new(Pdf(|x: &f64| x - 0.5), Uniform::STANDARD, 1.0)?
            .try_fill(&mut rng(), &mut [0.0; 99]),
        "NaN",
    );
    assert_refused(
        Rejection::new(target, Uniform::STANDARD, 0.0),
        "constant must be finite and positive, got 0",
    );
    let nothing = Rejection::new(target, Uniform::new(2.0, 3.0)?, 1.0)?.with_max_trials(500);
    assert_refused(nothing.try_sample(&mut rng()), "500 proposals");
    Ok(())
}

#[test]
fn ball_takes_its_share_of_the_cube() -> Result<(), Error> {
    for (dimension, share) in [(2, PI / 4.0), (3, PI / 6.0), (5, 0.164493), (10, 0.002490)] {
        let ball = Region::new(
            |x: &[f64]| x.iter().map(|x| x * x).sum::<f64>() < 1.0,
            vec![-1.0..=1.0; dimension],
        )?;
        assert_rate(ball.try_fill(&mut rng(), &mut vec![Array1::default(0); 2_000])?, share);
    }
    Ok(())
}

#[test]
fn points_under_a_curve_are_uniform() -> Result<(), Error> {
    let mut points = vec![[0.0; 2]; DRAWS];
    assert_rate(
        UnderCurve::new(|x| x * x, 0.0..=1.0, 2.0)?.try_fill(&mut rng(), &mut points)?,
        1.0 / 6.0,
    );
    assert_follow(&points.iter().map(|[x, _]| *x).collect::<Vec<_>>(), &Beta::new(3.0, 1.0)?);
    assert_follow(&points.iter().map(|[x, y]| y / (x * x)).collect::<Vec<_>>(), &Uniform::STANDARD);
    assert_refused(
        UnderCurve::new(|x| x * x, 0.0..=1.0, 0.9)?.try_fill(&mut rng(), &mut points),
        "envelope fails at [0.9",
    );
    Ok(())
}

/// Both from one sampler, and from a new one for each draw as in a Gibbs sampler.
#[track_caller]
fn check_adaptive(law: impl Univariate + Continuous, range: std::ops::RangeInclusive<f64>) {
    let build = || AdaptiveRejection::new(|x| law.ln_pdf(x) - 300.0, range.clone()).unwrap();
    let (mut rng, mut draws) = (rng(), vec![0.0; DRAWS]);
    assert!(build().try_fill(&mut rng, &mut draws).unwrap().rate() > 0.97);
    assert_follow(&draws, &law);
    assert_follow(&[(); 1_000].map(|()| build().try_sample(&mut rng).unwrap()), &law);
}

#[test]
fn adaptive_rejection_samples_log_concave_laws() -> Result<(), Error> {
    check_adaptive(Normal::STANDARD, -INF..=INF);
    check_adaptive(Normal::new(1e6, 1e-3)?, -INF..=INF);
    check_adaptive(Normal::new(0.0, 1e-20)?, -INF..=INF);
    check_adaptive(Normal::new(-1e20, 1e20)?, -INF..=INF);
    check_adaptive(Laplace::new(0.3, 2.0)?, -INF..=INF);
    check_adaptive(Exponential::STANDARD, 0.0..=INF);
    check_adaptive(Exponential::STANDARD, -INF..=INF);
    check_adaptive(Gamma::with_scale(300.0, 1e-5)?, 0.0..=INF);
    check_adaptive(Beta::new(5.0, 2.0)?, 0.0..=1.0);
    check_adaptive(Uniform::new(5.0, 6.0)?, -INF..=INF);
    check_adaptive(Truncated::new(Normal::STANDARD, 38.0..=INF)?, 38.0..=INF);
    Ok(())
}

#[test]
fn adaptive_rejection_refuses_what_is_not_log_concave() {
    let run = |ln_pdf: fn(f64) -> f64| {
        AdaptiveRejection::new(ln_pdf, -INF..=INF)?.try_fill(&mut rng(), &mut [0.0; 1_000])
    };
    assert_refused(run(|x| -(x * x).ln_1p()), "be concave");
    assert_refused(run(|x| -(x * x - 4.0).powi(2)), "be concave");
    assert_refused(run(|x| x), "does not settle");
    assert_refused(run(|_| 0.0), "does not settle");
    assert_refused(run(|_| f64::NAN), "got NaN");
    assert_refused(run(|_| -INF), "no probability");
}
