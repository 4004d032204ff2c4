//! Brownian motion, and stochastic differential equations.

use mc_dist::PathConstruction::{Bridge, Increments, PrincipalComponents};
use mc_dist::ndarray::{Array1, Array2, array};
use mc_dist::prelude::*;
use mc_dist::*;

use crate::linear::{
    assert_are_principal, assert_is_factor, assert_same_bits_at_every_level, factor_of,
};
use crate::{assert_close, assert_follow, assert_mean, assert_refused, rng};

/// The covariance is `min(s, t)` times the correlation of the components.
fn covariance(times: &[f64], correlation: &Array2<f64>) -> Array2<f64> {
    let k = correlation.nrows();
    let entry =
        |(i, j): (usize, usize)| times[i / k].min(times[j / k]) * correlation[[i % k, j % k]];
    Array2::from_shape_fn([times.len() * k; 2], entry)
}

#[test]
fn every_construction_gives_the_brownian_covariance() -> Result<(), Error> {
    let uneven = |count: u32| BrownianMotion::at((1..=count).map(|k| (0.1 * f64::from(k)).powi(2)));
    let even = [1, 2, 3, 13, 64, 351, 512].map(|steps| BrownianMotion::even(2.0, steps));
    let correlations = [
        array![[1.0]],
        array![[1.0, 0.5, -0.2], [0.5, 1.0, 0.1], [-0.2, 0.1, 1.0]],
        array![[1.0, -1.0], [-1.0, 1.0]],
    ];
    for motion in even.into_iter().chain([uneven(2), uneven(21)]) {
        let motion = motion?;
        for correlation in &correlations[..if motion.times().len() > 200 { 1 } else { 3 }] {
            for construction in [Increments, Bridge, PrincipalComponents] {
                let motion = motion.clone().correlated(correlation)?.construction(construction);
                let factor = factor_of(&motion);
                assert_is_factor(&factor, &covariance(motion.times(), correlation));
                if construction == PrincipalComponents {
                    assert_are_principal(&factor);
                }
            }
        }
    }
    Ok(())
}

#[test]
fn bridge_takes_the_end_from_the_first_coordinate() -> Result<(), Error> {
    let factor = factor_of(&BrownianMotion::even(4.0, 4)?.construction(Bridge));
    let expected = array![[0.5, 0.5], [1.0, 1.0], [1.5, 0.5], [2.0, 0.0]];
    assert!(
        expected.indexed_iter().all(|(place, x)| (factor[place] - x).abs() < 1e-14),
        "{factor}"
    );
    Ok(())
}

#[test]
fn paths_have_the_same_bits_at_every_simd_level() -> Result<(), Error> {
    for (steps, construction) in [(9, Bridge), (9, PrincipalComponents), (351, PrincipalComponents)]
    {
        let motion = BrownianMotion::even(1.0, steps)?.construction(construction);
        let motion = motion.correlated(array![[1.0, 0.3], [0.3, 1.0]])?;
        assert_same_bits_at_every_level(&motion.geometric([1.0, 2.0], [0.0, 0.1], [0.2, 0.3])?);
    }
    Ok(())
}

#[test]
fn random_paths_and_their_density_are_those_of_the_normal() -> Result<(), Error> {
    let (times, correlation) = ([0.5, 0.7, 2.0], array![[1.0, -0.6], [-0.6, 1.0]]);
    let motion = BrownianMotion::at(times)?.correlated(&correlation)?;
    let (mut paths, covariance) = (vec![0.0; 6 * 30_001], covariance(&times, &correlation));
    motion.fill_points(&mut rng(), &mut paths);
    for ((i, j), &entry) in covariance.indexed_iter() {
        assert_mean(paths.chunks(6).map(|path| path[i] * path[j]), entry);
    }
    let normal = MultivariateNormal::new(Array1::zeros(6), covariance)?;
    assert_close(motion.ln_density(&paths[..6]), normal.ln_pdf(&paths[..6])?, 1e-13);
    Ok(())
}

#[test]
fn geometric_motion_is_log_normal() -> Result<(), Error> {
    let share =
        |times: &[f64]| BrownianMotion::at(times.to_vec())?.geometric([100.0], [0.05], [0.3]);
    let end = LogNormal::new(100_f64.ln() + 2.0 * (0.05 - 0.045), 0.3 * 2_f64.sqrt())?;
    let mut paths = vec![0.0; 3 * 30_001];
    share(&[0.1, 1.0, 2.0])?.fill_points(&mut rng(), &mut paths);
    assert_follow(&paths.chunks(3).map(|path| path[2]).collect::<Vec<_>>(), &end);
    assert_close(share(&[2.0])?.ln_density(&[80.0][..]), end.ln_pdf(80.0), 1e-13);
    Ok(())
}

#[test]
fn bad_grids_and_correlations_are_named() -> Result<(), Error> {
    assert_refused(BrownianMotion::even(-1.0, 4), "horizon");
    assert_refused(BrownianMotion::even(1.0, 0), "steps must be at least 1, got 0");
    assert_refused(BrownianMotion::even(1.0, usize::MAX), "steps");
    assert_refused(BrownianMotion::at([]), "times");
    assert_refused(BrownianMotion::at([0.0, 1.0]), "got 0.0 after 0.0");
    assert_refused(BrownianMotion::at([1.0, 0.5]), "got 0.5 after 1.0 at index 1");
    assert_refused(BrownianMotion::at([1.0, f64::NAN]), "NaN");
    let motion = BrownianMotion::even(1.0, 4)?;
    assert_refused(motion.clone().correlated(array![[2.0]]), "diagonal");
    assert_refused(motion.clone().correlated(array![[1.0, 2.0], [2.0, 1.0]]), "semidefinite");
    assert_refused(motion.clone().geometric([1.0, 1.0], [0.0], [1.0]), "starts must be 1, got 2");
    assert_refused(SdeSolver::new(TwoNoises, [1.0], motion), "must be 2, got 1");
    Ok(())
}

/// `dX = X dt + 0.6 X dW₁ + 0.5 X dW₂`. Its noises commute.
#[derive(Debug)]
struct TwoNoises;

impl Sde<1, 2> for TwoNoises {
    fn drift(&self, _: f64, [x]: [f64; 1]) -> [f64; 1] {
        [x]
    }

    fn diffusion(&self, _: f64, [x]: [f64; 1]) -> [[f64; 2]; 1] {
        [[0.6 * x, 0.5 * x]]
    }
}

#[test]
fn schemes_have_their_strong_orders() -> Result<(), Error> {
    let error = |scheme, steps: usize| {
        let motion =
            BrownianMotion::even(1.0, steps)?.correlated(array![[1.0, 0.4], [0.4, 1.0]])?;
        let (mut brownian, mut paths) = (vec![0.0; 4_001 * 2 * steps], vec![[0.0]; 4_001 * steps]);
        motion.fill_points(&mut rng(), &mut brownian);
        SdeSolver::new(TwoNoises, [1.0], motion)?.scheme(scheme).solve(&brownian, &mut paths)?;
        let variance = 0.36 + 0.25 + 2.0 * 0.4 * 0.3;
        let errors = brownian.rchunks(2 * steps).zip(paths.rchunks(steps)).map(|(w, path)| {
            let noise = 0.6 * w[2 * steps - 2] + 0.5 * w[2 * steps - 1];
            (path[steps - 1][0].ln() - (1.0 - 0.5 * variance + noise)).abs()
        });
        Ok::<_, Error>(errors.sum::<f64>())
    };
    for (scheme, order) in [(Scheme::Euler, 0.5), (Scheme::Milstein, 1.0)] {
        let measured = (error(scheme, 64)? / error(scheme, 512)?).log2() / 3.0;
        assert!((measured - order).abs() < 0.05, "{scheme:?}: {measured}");
    }
    Ok(())
}

/// `dX = t dt`, and `dY = -√Y dt`, which has no meaning below 0.
struct Draining;

impl Sde<2, 1> for Draining {
    fn drift(&self, time: f64, [_, y]: [f64; 2]) -> [f64; 2] {
        [time, -y.sqrt()]
    }

    fn diffusion(&self, _: f64, _: [f64; 2]) -> [[f64; 1]; 2] {
        [[0.0]; 2]
    }
}

#[test]
fn steps_start_from_their_own_time_and_a_failure_is_named() -> Result<(), Error> {
    let solver = |y| SdeSolver::new(Draining, [0.0, y], BrownianMotion::at([1.0, 3.0, 4.0, 6.0])?);
    let mut path = [[0.0; 2]; 4];
    solver(100.0)?.solve(&[0.0; 4], &mut path)?;
    assert_eq!(path.map(|state| state[0]), [0.0, 2.0, 5.0, 13.0]);
    solver(100.0)?.solve_with_half_steps(&[0.0; 4], &mut path)?;
    assert_eq!(path.map(|state| state[0]), [0.25, 3.25, 6.5, 15.5]);
    assert_refused(solver(0.25)?.solve(&[0.0; 4], &mut path), "[0.0, -0.25]");
    assert_refused(solver(1.0)?.solve(&[0.0; 5], &mut path), "got 5");
    Ok(())
}

#[test]
fn half_steps_have_the_moments_of_twice_as_many_steps() -> Result<(), Error> {
    let motion = BrownianMotion::even(1.0, 2)?.correlated(array![[1.0, 0.4], [0.4, 1.0]])?;
    let (mut brownian, mut paths) = (vec![0.0; 400_000 * 4], vec![[0.0]; 400_000 * 2]);
    motion.fill_points(&mut rng(), &mut brownian);
    SdeSolver::new(TwoNoises, [1.0], motion)?.solve_with_half_steps(&brownian, &mut paths)?;
    // Each of four Euler steps multiplies the state by 1.25 and a noise of variance 0.85 / 4.
    assert_mean(paths.chunks(2).map(|path| path[1][0]), 1.25_f64.powi(4));
    assert_mean(paths.chunks(2).map(|path| path[1][0].powi(2)), (1.5625 + 0.2125_f64).powi(4));
    Ok(())
}
