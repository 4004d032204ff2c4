//! The general methods, laws of points, and summaries of data.

mod composition;
mod copulas;
mod description;
mod empirical;
#[path = "../laws/fit.rs"]
mod fit;
mod fitting;
mod inversion;
mod linear;
mod multivariate;
mod numeric_inverse;
mod paths;
mod rejection;
#[cfg(feature = "serde")]
mod round_trip;
#[cfg(feature = "serde")]
mod saving;
mod steps;
mod truncation;
mod vector;

use mc_dist::prelude::*;
use mc_dist::{Error, Moments, Scalar, Stream};

const INF: f64 = f64::INFINITY;
const DRAWS: usize = 50_000;

fn rng() -> Stream {
    Seed::new(1).rng()
}

/// At a significance level of 1e-4.
#[track_caller]
fn assert_follow(draws: &[f64], law: &impl Univariate) {
    let p_value = fit::p_value(law, draws);
    assert!(p_value > 1e-4, "p = {p_value:e}");
}

/// Both `sample` and `fill` follow the law.
#[track_caller]
fn assert_samples<T: Scalar + Default>(sampler: &impl Bulk<T>, law: &impl Univariate) {
    let (mut rng, mut draws) = (rng(), vec![T::default(); DRAWS + 1]);
    sampler.fill(&mut rng, &mut draws);
    assert_follow(&draws.iter().map(|draw| draw.to_real()).collect::<Vec<_>>(), law);
    assert_follow(&(0..DRAWS).map(|_| sampler.sample(&mut rng).to_real()).collect::<Vec<_>>(), law);
}

/// Within four standard errors.
#[track_caller]
fn assert_mean(values: impl IntoIterator<Item = f64>, exact: f64) {
    let moments = Moments::of(&values.into_iter().collect::<Vec<_>>()).unwrap();
    let error = moments.std_dev().unwrap() / (moments.count() as f64).sqrt();
    assert!(
        (moments.mean().unwrap() - exact).abs() <= 4.0 * error,
        "{:?} ± {error}, not {exact}",
        moments.mean()
    );
}

#[track_caller]
fn assert_close(got: impl Into<Option<f64>>, expected: f64, relative: f64) {
    let got = got.into().unwrap();
    assert!((got - expected).abs() <= relative * expected.abs(), "{got:e}, not {expected:e}");
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T, Error>, naming: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(naming), "{message}");
}
