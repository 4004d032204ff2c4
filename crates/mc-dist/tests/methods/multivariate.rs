use std::f64::consts::PI;

use mc_dist::ndarray::{Array1, Array2, ShapeBuilder, array};
use mc_dist::prelude::*;
use mc_dist::*;

use crate::{DRAWS, assert_close, assert_follow, assert_mean, assert_refused, rng};

fn rows(law: &impl Multivariate) -> Array2<f64> {
    let mut rows = Array2::zeros((DRAWS, law.dimension()));
    law.fill_rows(&mut rng(), &mut rows).unwrap();
    rows
}

#[track_caller]
fn assert_moments(rows: &Array2<f64>, mean: Array1<f64>, covariance: Array2<f64>) {
    for ((i, j), &entry) in covariance.indexed_iter() {
        assert_mean(rows.column(i).to_vec(), mean[i]);
        assert_mean(rows.outer_iter().map(|x| (x[i] - mean[i]) * (x[j] - mean[j])), entry);
    }
}

#[test]
fn cube_map_is_each_parts_quantile() {
    let pair = MultivariateNormal::new(array![1.0, 2.0], array![[4.0, 0.0], [0.0, 9.0]]).unwrap();
    let law =
        Independent::of(Exponential::STANDARD).and(UniformBox::new([2.0..=6.0]).unwrap()).and(pair);
    // The standard normal's CDF at 1.
    let mut point = [0.5, 0.25, 0.841_344_746_068_543, 0.841_344_746_068_543];
    law.map_cube(&mut point).unwrap();
    assert!(
        point.iter().zip([2_f64.ln(), 3.0, 3.0, 5.0]).all(|(x, exact)| (x - exact).abs() < 1e-13),
        "{point:?}"
    );
}

#[test]
fn normal_points_have_their_law_at_any_scale() -> Result<(), Error> {
    let covariance = array![[4.0, 1e-30, -1e30], [1e-30, 1e-60, 0.3], [-1e30, 0.3, 2e60]];
    let law = MultivariateNormal::new(array![1.0, 0.0, -1e30], &covariance)?;
    let rows = rows(&law);
    assert_moments(&rows, law.mean(), covariance);
    assert_follow(&rows.dot(&array![1.0, 1e30, 0.0]).to_vec(), &Normal::new(1.0, 7_f64.sqrt())?);
    let pair = MultivariateNormal::new(array![1.0, 2.0], array![[1.0, 0.9], [0.9, 1.0]])?;
    assert_close(pair.ln_pdf(&[2.0, 2.0])?, -0.5 / 0.19 - (2.0 * PI * 0.19_f64.sqrt()).ln(), 1e-14);
    Ok(())
}

#[test]
fn singular_normal_stays_in_its_subspace() -> Result<(), Error> {
    // The third coordinate is the sum of the first two, and the fourth is constant.
    let root = array![[0.3, 0.0], [0.1, 0.7], [0.4, 0.7], [0.0, 0.0]];
    let law = MultivariateNormal::new(array![1.0, 2.0, 3.0, 4.0], root.dot(&root.t()))?;
    assert_eq!(law.rank(), 2);
    assert!(rows(&law).outer_iter().all(|x| (x[0] + x[1] - x[2]).abs() < 1e-14 && x[3] == 4.0));
    assert_refused(law.ln_pdf(&[1.0, 2.0, 3.0, 4.0]), "rank is 2 in 4");

    let rest = law.given(&[(2, 5.0), (0, 2.0)])?;
    assert_eq!(rest.rank(), 0);
    assert!((rest.sample(&mut rng()) - array![3.0, 4.0]).abs().sum() < 1e-14);
    assert!(law.given(&[(0, 2.0), (1, 3.0), (2, 5.0)]).is_ok());
    assert_refused(law.given(&[(0, 2.0), (1, 3.0), (2, 6.0)]), "given the others");
    Ok(())
}

#[test]
fn conditional_density_is_the_joint_over_the_marginal() -> Result<(), Error> {
    let joint = MultivariateNormal::new(
        array![1.0, 2.0, 3.0],
        array![[2.0, 0.5, -0.7], [0.5, 4.0, 0.3], [-0.7, 0.3, 1.5]],
    )?;
    let expected = joint.ln_pdf(&[0.2, -1.0, 4.0])? - Normal::new(2.0, 2.0)?.ln_pdf(-1.0);
    assert_close(joint.given(&[(1, -1.0)])?.ln_pdf(&[0.2, 4.0])?, expected, 1e-14);
    assert_refused(joint.given(&[(3, 0.0)]), "index must be below 3, got 3");
    assert_refused(joint.given(&[(1, 0.0), (1, 1.0)]), "given the others");
    Ok(())
}

#[test]
fn bad_covariances_are_named() {
    let build = |covariance: Array2<f64>| {
        MultivariateNormal::new(Array1::zeros(covariance.nrows()), covariance)
    };
    assert_refused(build(array![[1.0, 2.0], [2.0, 1.0]]), "semidefinite, but row 0, column 1");
    assert_refused(
        build(array![[1.0, 0.9, 0.9], [0.9, 1.0, -0.9], [0.9, -0.9, 1.0]]),
        "semidefinite",
    );
    assert_refused(build(array![[0.0, 1e-9], [1e-9, 1.0]]), "semidefinite");
    assert_refused(build(array![[1.0, 0.5], [0.1, 1.0]]), "symmetric");
    assert_refused(build(array![[1.0, 0.0], [0.0, -1.0]]), "variance[1]");
    assert_refused(build(array![[f64::NAN]]), "got NaN");
    assert_refused(build(array![[1.0, 0.0]]), "columns must be 1, got 2");
}

#[test]
fn t_points_have_t_margins() -> Result<(), Error> {
    let law = MultivariateT::new(7.0, array![1.0, -1.0], array![[4.0, 1.0], [1.0, 2.0]])?;
    let (rows, margin) = (rows(&law), StudentT::with_location_scale(7.0, 1.0, 2.0)?);
    assert_moments(&rows, law.mean().unwrap(), law.covariance().unwrap());
    assert_follow(&rows.column(0).to_vec(), &margin);
    assert_close(
        MultivariateT::new(7.0, array![1.0], array![[4.0]])?.ln_pdf(&[5.0])?,
        margin.ln_pdf(5.0),
        1e-14,
    );
    assert_close(law.ln_pdf(&[1.0, -1.0])?, -(2.0 * PI * 7_f64.sqrt()).ln(), 1e-14);
    Ok(())
}

#[test]
fn dirichlet_has_beta_margins() -> Result<(), Error> {
    let law = Dirichlet::new(&[0.3, 2.0, 5.0])?;
    let rows = rows(&law);
    assert_moments(&rows, law.mean(), law.covariance());
    assert_follow(&rows.column(0).to_vec(), &Beta::new(0.3, 7.0)?);
    assert_close(
        Dirichlet::new(&[1.0, 2.0, 3.0])?.ln_pdf(&[0.25, 0.25, 0.5])?,
        3.75_f64.ln(),
        1e-13,
    );
    assert_close(Dirichlet::new(&[1.0, 2.0, 3.0])?.ln_pdf(&[0.0, 0.5, 0.5])?, 7.5_f64.ln(), 1e-13);
    assert_eq!(law.ln_pdf(&[0.5, 0.5, 0.5])?, f64::NEG_INFINITY);
    Ok(())
}

#[test]
fn tiny_concentrations_pick_vertices_in_proportion() -> Result<(), Error> {
    for scale in [1e-5, 1e-300] {
        let rows = rows(&Dirichlet::new(&[8.0 * scale, scale, 2.0 * scale])?);
        assert!(rows.outer_iter().all(|x| (x.sum() - 1.0).abs() < 1e-15));
        for (i, share) in [8.0, 1.0, 2.0].into_iter().enumerate() {
            assert_mean(rows.column(i).iter().map(|&x| f64::from(x > 0.5)), share / 11.0);
        }
    }
    Ok(())
}

#[test]
fn multinomial_has_binomial_margins() -> Result<(), Error> {
    let law = Multinomial::new(100, &[6.0, 0.0, 1.0, 3.0, 0.0])?;
    let mut counts = Array2::zeros((DRAWS, 5));
    law.fill_rows(&mut rng(), &mut counts)?;
    assert!(counts.outer_iter().all(|row| row.sum() == 100));
    let rows = counts.mapv(|count| count as f64);
    assert_moments(&rows, law.mean(), law.covariance());
    assert_follow(&rows.column(3).to_vec(), &Binomial::new(100, 0.3)?);
    assert_close(
        Multinomial::new(4, &[2.0, 1.0, 1.0])?.ln_pmf(&[2, 1, 1])?,
        0.1875_f64.ln(),
        1e-14,
    );
    assert_eq!(law.ln_pmf(&[99, 1, 0, 0, 0])?, f64::NEG_INFINITY);
    Ok(())
}

#[test]
fn shapes_are_filled_uniformly() -> Result<(), Error> {
    let cuboid = UniformBox::new([0.0..=1.0, -3.0..=5.0])?;
    assert_moments(&rows(&cuboid), cuboid.mean(), cuboid.covariance());
    let sphere = UniformSphere::new(3, 2.0)?;
    assert_moments(&rows(&sphere), sphere.mean(), sphere.covariance());
    assert_follow(&rows(&sphere).column(2).to_vec(), &Uniform::new(-2.0, 2.0)?);
    for dimension in [1, 2, 50] {
        let volumes = rows(&UniformBall::new(dimension, 2.0)?)
            .map_axis(ndarray::Axis(1), |x| (x.dot(&x).sqrt() / 2.0).powi(dimension as i32));
        assert_follow(&volumes.to_vec(), &Uniform::STANDARD);
    }
    let ball = UniformBall::new(3, 2.0)?;
    assert_moments(&rows(&ball), ball.mean(), ball.covariance());
    assert_close(ball.ln_pdf(&[1.0; 3])?, -(32.0 * PI / 3.0).ln(), 1e-14);
    assert_refused(UniformBall::new(0, 1.0), "dimension must be at least 1, got 0");
    Ok(())
}

#[test]
fn points_from_parts_have_their_moments() -> Result<(), Error> {
    let parts =
        Independent::of(Exponential::STANDARD).and(UniformBox::new([0.0..=6.0, 0.0..=12.0])?);
    assert_moments(
        &rows(&parts),
        array![1.0, 3.0, 6.0],
        Array2::from_diag(&array![1.0, 3.0, 12.0]),
    );
    let walk = Successive::new(2, |earlier: &[f64]| Normal::new(earlier.iter().sum(), 1.0))?;
    let mut rng = rng();
    assert_mean((0..DRAWS).map(|_| walk.try_sample(&mut rng).unwrap().product()), 1.0);
    assert_refused(
        Successive::new(2, |earlier: &[f64]| Normal::new(0.0, 1.0 - 3.0 * earlier.len() as f64))?
            .try_sample(&mut rng),
        "got -2",
    );
    Ok(())
}

#[test]
fn rows_do_not_depend_on_the_order_in_memory() -> Result<(), Error> {
    let (law, mut by_columns) = (UniformBall::new(3, 1.0)?, Array2::zeros((DRAWS, 3).f()));
    law.fill_rows(&mut rng(), &mut by_columns)?;
    assert_eq!(by_columns, rows(&law));
    assert_refused(
        law.fill_rows(&mut rng(), &mut Array2::zeros((5, 2))),
        "columns must be 3, got 2",
    );
    Ok(())
}

#[test]
fn matrix_beyond_the_memory_is_refused_with_its_size() {
    let one = mc_dist::ndarray::array![[1.0]];
    let huge = one.broadcast([10_000_000; 2]).unwrap();
    assert_refused(mc_dist::PrincipalComponents::from_covariance(&huge), "needs 2.4 PB");
    assert_refused(mc_dist::MultivariateNormal::new(huge.row(0), huge), "needs 2.4 PB");
}

#[test]
fn normal_coordinates_map_to_both_far_tails() {
    // The normal tail beyond 10 is from mpmath.
    const TAIL: f64 = 7.619_853_024_160_526e-24;
    let parts = mc_dist::Independent::of(mc_dist::Exponential::STANDARD)
        .and(mc_dist::LogNormal::new(1.0, 2.0).unwrap());
    let mut points = [10.0, -10.0, -10.0, 10.0, 0.0, 0.0, 7.0];
    parts.map_normals(&mut points).unwrap();
    let exact = [-TAIL.ln(), (-19_f64).exp(), TAIL, 21_f64.exp(), 2_f64.ln(), 1_f64.exp(), 7.0];
    for (x, exact) in points.into_iter().zip(exact) {
        assert!((x / exact - 1.0).abs() < 1e-11, "{x}, not {exact}");
    }
}
