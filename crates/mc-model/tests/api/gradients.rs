//! Values against plain arithmetic, and gradients against finite differences.

use mc_model::Error;
use mc_model::mcmc::rand::RngExt;
use mc_model::ndarray::Array2;
use mc_model::prelude::*;
use mc_rng::SimdLevel;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::{SEED, assert_close, assert_gradient, gradient, somewhere};

type Unary = (fn(Expr) -> Expr, fn(f64) -> f64);
type Binary = (fn(Expr, Expr) -> Expr, fn(f64, f64) -> f64);

/// Each is smooth, and stays moderate for moderate arguments.
const UNARY: [Unary; 17] = [
    (|x| -x, |x| -x),
    (|x| 0.5 * x.square(), |x| 0.5 * x * x),
    (|x| x.sin().exp(), |x| x.sin().exp()),
    (|x| x.tanh().exp_m1(), |x| x.tanh().exp_m1()),
    (|x| (x.square() + 1.0).ln(), |x| (x * x + 1.0).ln()),
    (|x| x.square().ln_1p(), |x| (x * x).ln_1p()),
    (|x| (x.square() + 1.0).sqrt().recip(), |x| (x * x + 1.0).sqrt().recip()),
    (|x| x.logistic().ln(), |x| -(-x).exp().ln_1p()),
    (|x| (1.0 - x.logistic()).ln(), |x| -x.exp().ln_1p()),
    (|x| x.ln_1p_exp(), |x| x.exp().ln_1p()),
    (|x| x.logistic().powi(3), |x| (1.0 + (-x).exp()).powi(-3)),
    (|x| x.atan().cos() / 2.0, |x| x.atan().cos() / 2.0),
    (|x| x.erfc(), libm::erfc),
    (|x| (x.cos() + 2.0).ln_gamma(), |x| libm::lgamma(x.cos() + 2.0)),
    (|x| (x.sin() - 2.0).abs(), |x| 2.0 - x.sin()),
    (|x| x.map(|x| (x.asinh(), x.hypot(1.0).recip())), f64::asinh),
    (|x| 1.0 * (0.0 - x) + 0.0, |x| -x),
];
const BINARY: [Binary; 9] = [
    (|a, b| a + b, |a, b| a + b),
    (|a, b| a - b, |a, b| a - b),
    (|a, b| a * b, |a, b| a * b),
    (|a, b| a / (b.cos() + 2.0), |a, b| a / (b.cos() + 2.0)),
    (|a, b| a.ln_add_exp(b), |a, b| a.max(b) + (-(a - b).abs()).exp().ln_1p()),
    (|a, b| (a.sin() + 2.0).powf(b.cos()), |a, b| (a.sin() + 2.0).powf(b.cos())),
    (|a, b| a.sin().max(b.sin() + 3.0).min(a.cos() + 6.0), |_, b| b.sin() + 3.0),
    (|a, b| (a.sin() - 2.0).select((a.sin() - 2.0).ln(), b), |_, b| b),
    (
        |a, b| (a.sin() + 3.0).ln_sub_exp(b.sin()),
        |a, b| ((a.sin() + 3.0).exp() - b.sin().exp()).ln(),
    ),
];

/// An expression, and its values by plain arithmetic.
type Both = (Expr, Vec<f64>);

/// Builds a random graph on two scalars and a vector, and returns the sum of its terms.
fn random_graph(m: &Builder, position: &[f64], seed: u64) -> f64 {
    let (mut rng, length) = (SEED.child(seed).rng(), position.len() - 2);
    let parameters = m.parameters("x", position.len(), flat());
    let part =
        |range: std::ops::Range<usize>| (parameters.slice(range.clone()), position[range].to_vec());
    let mut nodes: Vec<Both> = vec![part(0..1), part(1..2), part(2..length + 2)];
    for _ in 0..rng.random_range(3..25) {
        let [(a, xs), (b, ys)] = [(); 2].map(|()| nodes[rng.random_range(0..nodes.len())].clone());
        let data: Vec<f64> = (0..length).map(|_| rng.random_range(-1.0..1.0)).collect();
        let indices: Vec<usize> =
            (0..length).map(|_| rng.random_range(0..xs.len().min(3))).collect();
        let ((unary, plain_unary), (binary, plain_binary)) =
            (UNARY[rng.random_range(0..UNARY.len())], BINARY[rng.random_range(0..BINARY.len())]);
        let pairs = |xs: &[f64], ys: &[f64]| -> Vec<f64> {
            (0..xs.len().max(ys.len()))
                .map(|i| plain_binary(xs[i % xs.len()], ys[i % ys.len()]))
                .collect()
        };
        let node: Both = match rng.random_range(0..13) {
            0 | 1 => (unary(a), xs.iter().map(|&x| plain_unary(x)).collect()),
            2 | 3 => (binary(a, b), pairs(&xs, &ys)),
            4 => (binary(m.data(&data), a), pairs(&data, &xs)),
            5 => (a.gather(&indices), indices.iter().map(|&i| xs[i]).collect()),
            6 => (a.mean(), vec![xs.iter().sum::<f64>() / xs.len() as f64]),
            7 => (a.ln_sum_exp(), vec![xs.iter().map(|x| x.exp()).sum::<f64>().ln()]),
            8 => (
                a.cumulative_sum() / 9.0,
                (1..=xs.len()).map(|end| xs[..end].iter().sum::<f64>() / 9.0).collect(),
            ),
            9 => {
                // A loop, which the compiler may turn into a vector.
                let rounds = (0..length)
                    .map(|i| binary(unary(a.at(indices[i]) * data[i]), b.at(i % ys.len())));
                let inner: Vec<f64> =
                    (0..length).map(|i| plain_unary(xs[indices[i]] * data[i])).collect();
                (rounds.collect(), pairs(&inner, &ys))
            }
            10 => {
                // A recursion, with an input that does not depend on its state.
                let (mut state, mut plain, mut all) = (a.at(0), xs[0], (Vec::new(), Vec::new()));
                for &x in &data {
                    (state, plain) = (
                        (state + unary(b.at(0) * x)).sin(),
                        (plain + plain_unary(ys[0] * x)).sin(),
                    );
                    all.0.push(state);
                    all.1.push(plain);
                }
                (all.0.into_iter().collect(), all.1)
            }
            11 => {
                // A linear model, which the compiler may factorise.
                let matrix = Array2::from_shape_fn([length, 2], |(i, j)| data[i].powi(j as i32));
                let residuals = m.matrix(&matrix).dot(Expr::from([a.at(0), b.at(0)]))
                    - b.at(0) * a.slice(0..xs.len().min(3)).gather(&indices);
                let plain =
                    (0..length).map(|i| (xs[0] + data[i] * ys[0] - ys[0] * xs[indices[i]]).powi(2));
                ((residuals / 2.0).square().mean(), vec![plain.sum::<f64>() / 4.0 / length as f64])
            }
            _ => (a.at(xs.len() - 1), vec![xs[xs.len() - 1]]),
        };
        if node.1.iter().all(|x| x.abs() < 10.0) {
            nodes.push(node);
        }
    }
    let terms = nodes.iter().rev().step_by(2);
    terms
        .inspect(|(term, _)| m.add_ln_density(*term))
        .map(|(_, values)| values.iter().sum::<f64>())
        .sum()
}

proptest! {
    #![proptest_config(Config { cases: 600, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 0, ..Config::default() })]

    #[test]
    fn random_graphs_have_the_right_value_and_gradient_at_every_simd_level(
        position in prop::collection::vec(-1.0..1.0, 4..45),
        seed: u64,
    ) {
        let mut expected = 0.0;
        let model = Model::new(|m| expected = random_graph(m, &position, seed)).unwrap();
        let best = gradient(&model, &position);
        assert_close(best.0, expected, 1e-10);
        assert_gradient(&model, &position);
        for level in SimdLevel::available() {
            prop_assert_eq!(&level.cap(|| gradient(&model, &position)), &best);
        }
    }
}

#[test]
fn matrices_have_the_right_values_and_gradient() -> Result<(), Error> {
    let mut position = Vec::new();
    let model = Model::new(|m| {
        let (root, right) = (
            Matrix::new(m.parameters("a", 20 * 22, flat()), 20, 22),
            m.parameters("b", 20, flat()),
        );
        let square = root.times(root.transpose()).add_diagonal(right.exp());
        let factor = square.cholesky();
        m.keep("zeros", factor.times(factor.transpose()).entries() - square.entries());
        m.keep("more zeros", factor.dot(factor.solve_lower(right)) - right);
        m.add_ln_density(factor.scale_rows(right).solve_lower(root.column(3)).atan());
        m.add_ln_density(factor.dot(right).sin());
        position = (1..=460).map(|i| 1.0 + 0.5 * f64::from(i * i).sin()).collect();
    })?;
    assert!(model.values_at(&position)?[460..].iter().all(|x| x.abs() < 1e-12));
    assert_gradient(&model, &position);
    Ok(())
}

#[test]
fn small_residuals_of_large_data_keep_their_digits() -> Result<(), Error> {
    // The residuals are ±2⁻¹⁰, and every number here is exact.
    let x: Vec<f64> = (0..1_000).map(|i| 1e6 + f64::from(i)).collect();
    let y: Vec<f64> = (0..1_000).map(|i| 3.0 * x[i] + 5.0 + [1.0, -1.0][i % 2] / 1_024.0).collect();
    let model = Model::new(|m| {
        let line = m.parameter("intercept", flat()) + m.parameter("slope", flat()) * m.data(&x);
        m.add_ln_density(-(m.data(&y) - line).square());
    })?;
    // The rounding of the data alone is 5e-7 of a residual. Expanding the square would leave no
    // digit.
    assert_close(gradient(&model, &[5.0, 3.0]).0 * 1_024.0 * 1_024.0, -1_000.0, 1e-5);
    Ok(())
}

#[test]
fn long_logistic_regression_is_the_sum_of_its_terms() -> Result<(), Error> {
    let x = Array2::from_shape_fn([2_503, 5], |(i, j)| {
        ((i * (j + 2)) as f64).sin() * if i == 7 { 5e3 } else { 1.0 }
    });
    let (outcomes, groups): (Vec<f64>, Vec<usize>) =
        (0..2_503).map(|i| (f64::from(i % 3 == 0), i / 500)).unzip();
    let model = Model::new(|m| {
        let (intercepts, slopes) =
            (m.parameters("intercept", 6, flat()), m.parameters("slope", x.ncols(), flat()));
        m.observe(
            "outcome",
            &outcomes,
            bernoulli_logit(intercepts.gather(&groups) + m.matrix(&x).dot(slopes)),
        );
    })?;
    let position = somewhere(&model);
    let term = |i: usize| {
        let ln_odds =
            position[groups[i]] + (0..5).map(|j| x[[i, j]] * position[6 + j]).sum::<f64>();
        outcomes[i] * ln_odds - ln_odds.max(0.0) - (-ln_odds.abs()).exp().ln_1p()
    };
    assert_close(gradient(&model, &position).0, (0..2_503).map(term).sum(), 1e-13);
    assert_gradient(&model, &position);
    Ok(())
}

#[test]
fn recursion_of_a_hundred_thousand_steps_needs_no_stack() {
    let series: Vec<f64> = (0..100_000).map(|i| f64::from(i).sin()).collect();
    let state = move || {
        let smoothing = Model::new(|m| {
            let weight = m.parameter("weight", flat().between(0.0, 1.0));
            let noise = m.parameter("noise", flat().above(0.0));
            let mut level = m.constant(series[0]);
            for &y in &series[1..] {
                m.add_ln_density(normal(level, noise).ln_density(y));
                level = level + weight * (y - level);
            }
        });
        // At the origin the weight is 1/2, with the Jacobian 1/4, and the noise is 1.
        let (mut level, mut expected) = (series[0], 0.25_f64.ln());
        for y in &series[1..] {
            expected -= 0.5 * ((y - level).powi(2) + std::f64::consts::TAU.ln());
            level += 0.5 * (y - level);
        }
        assert_close(gradient(smoothing.as_ref().unwrap(), &[0.0, 0.0]).0, expected, 1e-11);
        assert_gradient(&smoothing.unwrap(), &[0.3, -0.2]);
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(state).unwrap().join().unwrap();
}
