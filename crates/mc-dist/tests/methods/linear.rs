//! Multivariate normal points and independent parts, a block at a time.

use mc_dist::ndarray::{Array1, Array2, array};
use mc_dist::prelude::*;
use mc_dist::rand::RngExt;
use mc_dist::*;
use mc_rng::SimdLevel;

use crate::{assert_close, assert_mean, assert_refused, rng};

/// The matrix by which the distribution maps standard normal variables, with a column for each.
pub fn factor_of(distribution: &impl Multivariate) -> Array2<f64> {
    let dimension = distribution.dimension();
    // The standard normal CDF at 1. The last point is the centre.
    let entry = |(i, j)| if i == j { 0.841_344_746_068_542_9 } else { 0.5 };
    let mut points = Array2::from_shape_fn([dimension + 1, dimension], entry);
    distribution.map_cube(points.as_slice_mut().unwrap()).unwrap();
    Array2::from_shape_fn([dimension; 2], |(i, j)| points[[j, i]] - points[[dimension, i]])
}

#[track_caller]
pub fn assert_is_factor(factor: &Array2<f64>, covariance: &Array2<f64>) {
    let error = (factor.dot(&factor.t()) - covariance).fold(0.0, |most: f64, x| most.max(x.abs()));
    assert!(error < 1e-11, "{error:e} in {} dimensions", factor.nrows());
}

/// Checks that the columns are orthogonal and of falling length.
#[track_caller]
pub fn assert_are_principal(factor: &Array2<f64>) {
    let products = factor.t().dot(factor);
    let allowed = 1e-11 * products[[0, 0]];
    assert!(products.indexed_iter().all(|((i, j), x)| i == j || x.abs() < allowed));
    assert!(products.diag().windows(2).into_iter().all(|pair| pair[0] + allowed >= pair[1]));
}

#[track_caller]
pub fn assert_same_bits_at_every_level(distribution: &impl Multivariate) {
    let run = || {
        let [mut draws, mut mapped] = [0; 2].map(|_| vec![0.0; 43 * distribution.dimension()]);
        distribution.fill_points(&mut rng(), &mut draws);
        Uniform::STANDARD.fill(&mut rng(), &mut mapped);
        distribution.map_cube(&mut mapped).unwrap();
        [draws, mapped]
    };
    let best = run();
    assert!(SimdLevel::available().into_iter().all(|level| level.cap(run) == best));
}

fn random_matrix(rows: usize, columns: usize) -> Array2<f64> {
    let mut rng = rng();
    Array2::from_shape_simple_fn([rows, columns], || rng.random_range(-1.0..1.0))
}

#[test]
fn cholesky_and_principal_factors_give_the_covariance() -> Result<(), Error> {
    for (dimension, rank) in [(1, 1), (2, 2), (3, 1), (7, 7), (13, 5), (40, 60), (131, 200)] {
        let root = random_matrix(dimension, rank);
        let covariance = root.dot(&root.t()) / rank as f64;
        let normal = MultivariateNormal::new(Array1::ones(dimension), &covariance)?;
        assert_is_factor(&factor_of(&normal), &covariance);
        assert_same_bits_at_every_level(&normal);
        let principal = normal.by_principal_components()?;
        assert_is_factor(&factor_of(&principal), &covariance);
        assert_are_principal(&factor_of(&principal));
        assert_same_bits_at_every_level(&principal);
    }
    Ok(())
}

#[test]
fn factor_form_is_the_normal_with_that_covariance() -> Result<(), Error> {
    for (dimension, factors) in [(1, 1), (5, 1), (30, 3), (4, 9)] {
        let loadings = random_matrix(dimension, factors);
        let (specific, mean) = (Array1::linspace(0.2, 1.5, dimension), Array1::ones(dimension));
        let covariance = loadings.dot(&loadings.t()) + Array2::from_diag(&specific);
        let normal = MultivariateNormal::with_factors(&mean, &loadings, &specific)?;
        assert_is_factor(&factor_of(&normal), &covariance);
        assert_same_bits_at_every_level(&normal);
        let point = normal.sample(&mut rng()).to_vec();
        let dense = MultivariateNormal::new(&mean, &covariance)?;
        assert_close(normal.ln_pdf(&point)?, dense.ln_pdf(&point)?, 1e-12);
    }
    let (mean, loadings) = (array![0.0, 0.0], array![[1.0], [2.0]]);
    let build = |specific| MultivariateNormal::with_factors(&mean, &loadings, specific);
    assert_refused(build(array![1.0, -1.0]), "got -1");
    assert_refused(build(array![1.0]), "must be 2, got 1");
    Ok(())
}

#[test]
fn last_points_of_a_short_slice_have_the_covariance() -> Result<(), Error> {
    let normal = MultivariateNormal::new(array![0.0, 0.0], array![[1.0, 0.6], [0.6, 2.0]])?;
    let (mut rng, mut points) = (rng(), [7.0; 2 * 11 + 1]);
    let products = (0..20_000).map(|_| {
        normal.fill_points(&mut rng, &mut points);
        points[20] * points[21] + points[18] * points[20]
    });
    assert_mean(products, 0.6);
    assert_eq!(points[22], 7.0);
    Ok(())
}

#[test]
fn blocks_of_mixed_parts_agree_with_single_points() -> Result<(), Error> {
    let (gamma, beta) = (Gamma::with_scale(2.5, 2.0)?, Beta::new(5.0, 2.0)?);
    let pair = MultivariateNormal::new(array![1.0, 2.0], array![[4.0, 1.0], [1.0, 9.0]])?;
    let all = Independent::new([AnyContinuous::new(gamma), AnyContinuous::new(beta)])?
        .and(pair)
        .and(Truncated::new(Normal::STANDARD, 1.0..=3.0)?)
        .and(Mixture::new([(0.3, Normal::new(-5.0, 1.0)?), (0.7, Normal::STANDARD)])?);
    let mut cube = vec![0.0; 1_003 * 6];
    Uniform::STANDARD.fill(&mut rng(), &mut cube);
    let (mut points, mut ln_densities) = (cube.clone(), vec![0.0; 1_003]);
    all.map_cube(&mut points)?;
    all.ln_densities(&points, &mut ln_densities);
    let normal = |x| Normal::STANDARD.cdf(x);
    for ((u, x), ln_density) in cube.chunks(6).zip(points.chunks(6)).zip(ln_densities) {
        assert_close(gamma.cdf(x[0]), u[0], 1e-12);
        assert_close(beta.cdf(x[1]), u[1], 1e-12);
        assert!((normal(x[4]) - normal(1.0) - u[4] * (normal(3.0) - normal(1.0))).abs() < 1e-13);
        assert_close(0.3 * normal(x[5] + 5.0) + 0.7 * normal(x[5]), u[5], 1e-11);
        assert_close(ln_density, all.ln_density(x), 1e-12);
    }
    assert_same_bits_at_every_level(&all);
    Ok(())
}

#[test]
fn slices_of_upper_tails_and_transformations_invert_their_cdf() -> Result<(), Error> {
    let gamma = Gamma::with_scale(2.5, 1.0)?;
    for distribution in [
        AnyContinuous::new(Truncated::new(Normal::new(1.0, 2.0)?, 7.0..=f64::INFINITY)?),
        AnyContinuous::new(Truncated::new(gamma, 10.0..=14.0)?),
        AnyContinuous::new(Transformed::new(gamma, f64::recip, f64::recip, |y| -1.0 / (y * y))?),
    ] {
        let probabilities = [1e-4, 0.01, 0.3, 0.5, 0.9, 0.9999];
        let mut values = probabilities;
        distribution.quantile_in_place(&mut values);
        probabilities
            .iter()
            .zip(values)
            .for_each(|(&p, x)| assert_close(distribution.cdf(x), p, 1e-10));
    }
    Ok(())
}

#[test]
fn rank_of_factors_does_not_depend_on_units() -> Result<(), Error> {
    let loadings = array![[1e4, 0.0], [0.0, 1e-4], [1e4, 1e-4]];
    assert_eq!(
        MultivariateNormal::with_factors(Array1::zeros(3), loadings, Array1::zeros(3))?.rank(),
        2
    );
    Ok(())
}
