//! Densities, tails and draws, against `mc-dist` and closed forms.

use mc_dist::prelude::{Continuous, Discrete, Univariate};
use mc_dist::{self as dist, AnyContinuous};
use mc_model::ndarray::{Array2, array};
use mc_model::prelude::*;
use mc_model::{Distribution, Error};

use crate::{SEED, assert_close, assert_covers, assert_gradient, somewhere};

/// A family of two arguments, and the same distribution from elsewhere.
struct Case {
    ours: fn(Expr, Expr) -> Distribution,
    arguments: [f64; 2],
    theirs: Box<dyn Univariate>,
    ln_density: Box<dyn Fn(f64) -> f64>,
    is_discrete: bool,
}

fn continuous(
    ours: fn(Expr, Expr) -> Distribution,
    arguments: [f64; 2],
    theirs: AnyContinuous,
) -> Case {
    Case {
        ours,
        arguments,
        theirs: Box::new(theirs.clone()),
        ln_density: Box::new(move |x| theirs.ln_pdf(x)),
        is_discrete: false,
    }
}

fn discrete<D>(ours: fn(Expr, Expr) -> Distribution, arguments: [f64; 2], theirs: D) -> Case
where
    D: Univariate + Discrete<Value = u64> + Copy + 'static,
{
    Case {
        ours,
        arguments,
        theirs: Box::new(theirs),
        ln_density: Box::new(move |x| theirs.ln_pmf(x as u64)),
        is_discrete: true,
    }
}

fn cases() -> Result<Vec<Case>, dist::Error> {
    let inverse =
        dist::Transformed::new(dist::Gamma::with_rate(3.0, 2.0)?, f64::recip, f64::recip, |y| {
            -1.0 / (y * y)
        })?;
    let sigmoid = |y: f64| 1.0 / (1.0 + ((0.5 - y) / 2.0).exp());
    let logit = |u: f64| 0.5 + 2.0 * (u / (1.0 - u)).ln();
    let logistic_of_uniform =
        dist::Transformed::new(dist::Uniform::STANDARD, logit, sigmoid, move |y| {
            0.5 * sigmoid(y) * (1.0 - sigmoid(y))
        })?;
    let two = dist::Mixture::new([
        (0.25, dist::Normal::new(-1.0, 0.5)?),
        (0.75, dist::Normal::new(2.0, 1.0)?),
    ])?;
    Ok(vec![
        continuous(normal, [0.5, 2.0], AnyContinuous::new(dist::Normal::new(0.5, 2.0)?)),
        continuous(cauchy, [0.5, 2.0], AnyContinuous::new(dist::Cauchy::new(0.5, 2.0)?)),
        continuous(laplace, [0.5, 2.0], AnyContinuous::new(dist::Laplace::new(0.5, 2.0)?)),
        continuous(logistic, [0.5, 2.0], AnyContinuous::new(logistic_of_uniform)),
        continuous(
            |n, s| student_t(n, 1.0, s),
            [3.5, 2.0],
            AnyContinuous::new(dist::StudentT::with_location_scale(3.5, 1.0, 2.0)?),
        ),
        continuous(
            |n, m| student_t(n, m, 1.0),
            [90.0, 2.0],
            AnyContinuous::new(dist::StudentT::with_location_scale(90.0, 2.0, 1.0)?),
        ),
        continuous(log_normal, [0.5, 0.7], AnyContinuous::new(dist::LogNormal::new(0.5, 0.7)?)),
        continuous(
            |a, b| exponential(a * b),
            [0.5, 3.0],
            AnyContinuous::new(dist::Exponential::with_rate(1.5)?),
        ),
        continuous(gamma, [2.5, 3.0], AnyContinuous::new(dist::Gamma::with_rate(2.5, 3.0)?)),
        continuous(inverse_gamma, [3.0, 2.0], AnyContinuous::new(inverse)),
        continuous(weibull, [1.5, 3.0], AnyContinuous::new(dist::Weibull::with_scale(1.5, 3.0)?)),
        continuous(beta, [2.5, 0.8], AnyContinuous::new(dist::Beta::new(2.5, 0.8)?)),
        continuous(uniform, [0.5, 3.0], AnyContinuous::new(dist::Uniform::new(0.5, 3.0)?)),
        continuous(
            |w, m| mixture([(w, normal(-1.0, 0.5)), (3.0.into(), normal(m, 1.0))]),
            [1.0, 2.0],
            AnyContinuous::new(two),
        ),
        discrete(|a, b| binomial(30.0, a * b), [0.5, 0.8], dist::Binomial::new(30, 0.4)?),
        discrete(
            |a, b| binomial_logit(30.0, (a / b).ln()),
            [2.0, 3.0],
            dist::Binomial::new(30, 0.4)?,
        ),
        discrete(|a, b| poisson(a * b), [4.0, 3.0], dist::Poisson::new(12.0)?),
        discrete(|a, b| poisson_log((a * b).ln()), [4.0, 3.0], dist::Poisson::new(12.0)?),
        discrete(negative_binomial, [12.0, 3.0], dist::NegativeBinomial::failures(3.0, 0.2)?),
        discrete(negative_binomial, [10.0, 40.0], dist::NegativeBinomial::failures(40.0, 0.8)?),
    ])
}

impl Case {
    fn points(&self) -> Vec<f64> {
        (0..11).map(|i| self.theirs.quantile(0.02 + 0.093 * f64::from(i))).collect()
    }

    /// Checks a function of the distribution at some points. It does so for a vector and for each
    /// scalar, with arguments that are parameters and with constant ones.
    #[track_caller]
    fn check(
        &self,
        points: &[f64],
        function: impl Fn(Distribution, Expr) -> Expr,
        expected: impl Fn(f64) -> f64,
    ) {
        let model = Model::new(|m| {
            let (given, [a, b]) = (m.parameters("arguments", 2, flat()), self.arguments);
            let (varying, fixed) =
                ((self.ours)(given.at(0), given.at(1)), (self.ours)(a.into(), b.into()));
            m.add_ln_density(m.keep("vector", function(varying.clone(), m.data(points))));
            m.keep(
                "scalars",
                Expr::from_iter(points.iter().map(|x| function(varying.clone(), x.into()))),
            );
            m.keep("constants", function(fixed, m.data(points)));
        });
        let model = model.unwrap();
        let values = model.values_at(&self.arguments).unwrap();
        assert_eq!(values.len(), 2 + 3 * points.len());
        for (&got, &x) in values[2..].iter().zip(points.iter().cycle()) {
            assert_close(got, expected(x), 1e-11);
        }
        assert_gradient(&model, &self.arguments);
    }
}

#[test]
fn densities_and_tails_are_those_of_mc_dist() {
    for case in cases().unwrap() {
        case.check(&case.points(), |one, x| one.ln_density(x), &case.ln_density);
        case.check(&case.points(), |one, x| one.ln_cdf(x), |x| case.theirs.ln_cdf(x));
        case.check(&case.points(), |one, x| one.ln_sf(x), |x| case.theirs.ln_sf(x));
    }
}

#[test]
fn truncation_and_censoring_are_normalised() {
    for case in cases().unwrap() {
        let (points, cdf) = (case.points(), |x| case.theirs.cdf(x));
        let below = |x: f64| cdf(x - f64::from(case.is_discrete));
        for (first, last) in [(1, 4), (7, 10)] {
            let (low, high, inside) = (points[first], points[last], &points[first..=last]);
            let ln_density = &case.ln_density;
            let by = |mass: f64| move |x| ln_density(x) - mass.ln();
            case.check(inside, |one, x| one.above(low).ln_density(x), by(1.0 - below(low)));
            case.check(inside, |one, x| one.below(high).ln_density(x), by(cdf(high)));
            case.check(
                inside,
                |one, x| one.between(low, high).ln_density(x),
                by(cdf(high) - below(low)),
            );
            let share = |x| ((cdf(x) - below(low)) / (cdf(high) - below(low))).ln();
            case.check(&inside[1..], |one, x| one.between(low, high).ln_cdf(x), share);
            let censored = |x| match x {
                _ if x == low => cdf(low).ln(),
                _ if x == high => (1.0 - below(high)).ln(),
                _ => (case.ln_density)(x),
            };
            case.check(
                inside,
                |one, x| one.censored_below(low).censored_above(high).ln_density(x),
                censored,
            );
        }
    }
}

#[test]
fn draws_follow_the_cdf_whole_and_truncated() -> Result<(), Error> {
    for (seed, case) in (0..).zip(cases().unwrap()) {
        let (points, [a, b], cdf) = (case.points(), case.arguments, |x| case.theirs.cdf(x));
        let model = Model::new(|m| {
            let one =
                (case.ours)(m.keep("a", a + 0.0 * m.parameter("idle", normal(0.0, 1.0))), b.into());
            m.observe("whole", &points[5..6], one.clone());
            m.observe("tail", &points[9..10], one.above(points[7]));
        })?;
        let draws = model.prior_predictive(4_000, SEED.child(seed))?;
        assert_covers(&draws.expectation(|x| f64::from(x[2] <= points[3]))?, cdf(points[3]));
        let before = cdf(points[7] - f64::from(case.is_discrete));
        assert_covers(
            &draws.expectation(|x| f64::from(x[3] <= points[9]))?,
            (cdf(points[9]) - before) / (1.0 - before),
        );
    }
    Ok(())
}

/// The values of the expression that the closure makes of some flat parameters. Its gradient is
/// checked.
fn values(parameters: &[f64], make: impl Fn(&Builder, Expr) -> Expr) -> Vec<f64> {
    let model = Model::new(|m| {
        m.add_ln_density(m.keep("values", make(m, m.parameters("x", parameters.len(), flat()))))
    });
    assert_gradient(model.as_ref().unwrap(), parameters);
    model.unwrap().values_at(parameters).unwrap().split_off(parameters.len())
}

#[track_caller]
fn assert_probabilities(ln_probabilities: Vec<f64>, expected: &[f64]) {
    assert_eq!(ln_probabilities.len(), expected.len());
    ln_probabilities.iter().zip(expected).for_each(|(got, p)| assert_close(*got, p.ln(), 1e-13));
}

#[test]
fn categories_have_their_probabilities() {
    let of = |m: &Builder, one: Distribution| one.ln_density(m.data(&[0.0, 1.0, 2.0, 1.0]));
    assert_probabilities(
        values(&[1.0, 2.0, 5.0], |m, x| of(m, categorical(x))),
        &[0.125, 0.25, 0.625, 0.25],
    );
    let rows = [1.0, 2.0, 5.0, 1.0, 1.0, 2.0, 3.0, 3.0, 4.0, 1.0, 8.0, 1.0].map(f64::ln);
    assert_probabilities(
        values(&rows, |m, x| of(m, categorical_logit(Matrix::new(x, 4, 3)))),
        &[0.125, 0.25, 0.4, 0.8],
    );
    // The cutpoints have the odds 1/3 and 4 beside the predictor.
    let cutpoints = [0.5, 0.5 - 3_f64.ln(), 0.5 + 4_f64.ln()];
    assert_probabilities(
        values(&cutpoints, |m, x| of(m, ordered_logistic(x.at(0), x.slice(1..3)))),
        &[0.25, 0.55, 0.2, 0.55],
    );

    let outcomes = |m: &Builder| m.data(&[1.0, 0.0, 1.0]);
    let ln_odds = [3_f64.ln(), 3_f64.ln(), 800.0];
    assert_probabilities(
        values(&ln_odds, |m, x| bernoulli_logit(x).ln_density(outcomes(m))),
        &[0.75, 0.25, 1.0],
    );
    assert_probabilities(
        values(&ln_odds, |m, x| bernoulli(x.logistic()).ln_density(outcomes(m))),
        &[0.75, 0.25, 1.0],
    );
    let inflated = |m: &Builder, x: Expr| {
        mixture([(x, exactly(0.0)), (1.0 - x, poisson(1.0))]).ln_density(outcomes(m))
    };
    assert_probabilities(
        values(&[0.25], inflated),
        &[0.0, 0.25, 0.0].map(|zero| zero + 0.75 / std::f64::consts::E),
    );
}

#[test]
fn negative_binomial_and_t_reach_their_limits() {
    let counts = values(&[4.0, 1e15], |_, x| negative_binomial(x.at(0), x.at(1)).ln_density(7.0));
    assert_close(counts[0], dist::Poisson::new(4.0).unwrap().ln_pmf(7), 1e-12);
    assert_close(
        values(&[1e15], |_, x| student_t(x, 0.0, 1.0).ln_density(1.5))[0],
        dist::Normal::STANDARD.ln_pdf(1.5),
        1e-12,
    );
}

#[test]
fn points_have_the_densities_of_mc_dist() -> Result<(), dist::Error> {
    let covariance = array![[2.0, 0.5, -0.7], [0.5, 4.0, 0.3], [-0.7, 0.3, 1.5]];
    let points = [0.2, 0.3, 0.5, 0.6, 0.1, 0.3];
    let parameters: Vec<f64> =
        [1.0, 2.0, 3.0].into_iter().chain(covariance.iter().copied()).collect();
    let ours = values(&parameters, |m, x| {
        multivariate_normal(x.slice(0..3), Matrix::new(x.slice(3..12), 3, 3))
            .ln_density(m.data(&points))
    });
    let theirs = dist::MultivariateNormal::new(array![1.0, 2.0, 3.0], covariance)?;
    let shares = values(&[2.0, 0.5, 3.0], |m, x| dirichlet(x).ln_density(m.data(&points)));
    for (i, point) in points.chunks(3).enumerate() {
        assert_close(ours[i], theirs.ln_pdf(point)?, 1e-13);
        assert_close(shares[i], dist::Dirichlet::new(&[2.0, 0.5, 3.0])?.ln_pdf(point)?, 1e-13);
    }
    Ok(())
}

#[test]
fn multivariate_priors_have_their_moments() -> Result<(), Error> {
    let model = Model::new(|m| {
        let factor = m.correlation_factor("factor", 4, lkj(2.0));
        let correlation = factor.times(factor.transpose());
        m.keep("first", correlation.at(1, 0));
        m.keep("last", correlation.at(3, 2));
        m.keep("diagonal", correlation.diagonal().sum());
        m.parameters("shares", 3, dirichlet([2.0, 1.0, 5.0]));
        m.parameters(
            "pair",
            2,
            multivariate_normal([1.0, -1.0], m.matrix(&array![[4.0, 1.0], [1.0, 2.0]])),
        );
    })?;
    assert_gradient(&model, &somewhere(&model));
    for draws in [
        model.prior_predictive(8_000, SEED)?,
        model.sample().draws(2_000).run(SEED)?.draws().clone(),
    ] {
        let moment = |a: &str, b: &str| {
            let (a, b) = (draws.index_of(a)?, draws.index_of(b)?);
            draws.expectation(|x| x[a] * x[b])
        };
        // Every correlation has the variance 1 / (2 shape + size - 1).
        assert_covers(&moment("first", "first")?, 1.0 / 7.0);
        assert_covers(&moment("last", "last")?, 1.0 / 7.0);
        assert!(draws.parameter("diagonal")?.iter().all(|trace| (trace - 4.0).abs() < 1e-13));
        assert_covers(&moment("shares[0]", "shares[2]")?, 10.0 / 72.0);
        assert_covers(&moment("pair[0]", "pair[1]")?, 0.0);
    }
    assert_eq!(model.names()[..3], ["factor[0,0]", "factor[0,1]", "factor[0,2]"]);
    Ok(())
}

#[test]
fn values_outside_the_support_have_no_density() {
    let inside = values(&[1.0, 2.0], |m, x| {
        let either = mixture([(1.0, log_normal(0.0, x.at(0))), (1.0, uniform(-3.0, x.at(1)))]);
        either.ln_density(m.data(&[-1.0, 0.0]))
    });
    assert_probabilities(inside, &[0.1, 0.1]);
    let outside = Model::new(|m| {
        let x = m.parameter("x", normal(0.0, 1.0));
        m.keep(
            "densities",
            [gamma(2.0, 1.0), beta(1.0, 1.0), normal(0.0, 1.0).above(0.0)]
                .map(|one| one.ln_density(x)),
        );
        m.keep("bad argument", bernoulli(1.0 - x).ln_density(1.0));
        m.keep_matrix("not definite", m.matrix(&Array2::eye(1)).map(|one| one * x).cholesky());
    });
    let values = outside.unwrap().values_at(&[-1.0]).unwrap();
    assert!(
        values[1..4] == [f64::NEG_INFINITY; 3] && values[4].is_nan() && values[5].is_nan(),
        "{values:?}"
    );
}

#[test]
fn zeros_in_the_data_and_saturated_links_stay_finite() {
    // Both have an infinite slope at 0, which no parameter can move.
    let doses = [0.0, 1.0, 4.0];
    assert_eq!(
        values(&[4.0, 0.5], |m, x| (m.data(&doses) / x.at(0)).powf(x.at(1))),
        [0.0, 0.5, 1.0]
    );
    assert_eq!(
        values(&[4.0], |_, x| doses.iter().map(|d| (d * x).sqrt()).collect()),
        [0.0, 2.0, 4.0]
    );

    assert_close(
        values(&[50.0, 45.0], |_, x| bernoulli(x.logistic()).ln_density([0.0, 1.0]))[0],
        -50.0,
        1e-14,
    );
    // From mpmath.
    assert_close(
        values(&[9.0, 1.0], |_, x| bernoulli(x.normal_cdf()).ln_density([0.0, 1.0]))[0],
        -43.628_149_113_332_1,
        1e-13,
    );

    let exposures = |m: &Builder| m.data(&[0.0, 1.0]);
    assert_eq!(
        values(&[0.0], |m, x| poisson_log(x + exposures(m).ln()).ln_density([0.0, 1.0])),
        [0.0, -1.0]
    );
    assert_probabilities(
        values(&[1.0], |m, x| negative_binomial(x * exposures(m), 1.0).ln_density([0.0, 1.0])),
        &[1.0, 0.25],
    );
}
