//! Distributions of points. A variable holds one point, or several one after another.

use std::f64::consts::TAU;

use mc_dist::prelude::{Distribution as _, Multivariate};
use mc_dist::{Normal, Stream};

use super::argument::Domain;
use super::{Distribution, Family, Kind, Support, Values, require};
use crate::expression::wrong_size;
use crate::{Expr, Matrix};

/// The multivariate normal distribution. The mean is a scalar, one point, or one point for each of
/// the variable's. Only the lower triangle of the covariance is read.
#[doc(alias("multi_normal", "MvNormal"))]
pub fn multivariate_normal(mean: impl Into<Expr>, covariance: Matrix) -> Distribution {
    let factor = covariance.cholesky();
    let pivots = factor.diagonal().constants().unwrap_or_default();
    let singular =
        require("the covariance's Cholesky pivot", "positive", &pivots, |_, pivot| pivot > 0.0);
    multivariate_normal_cholesky(mean, singular.map_or(factor, Matrix::from))
}

/// The multivariate normal distribution whose covariance is `L Lᵀ`, for the lower triangle `L` of
/// this matrix.
#[doc(alias = "multi_normal_cholesky")]
pub fn multivariate_normal_cholesky(mean: impl Into<Expr>, factor: Matrix) -> Distribution {
    let (mean, factor) = (Domain::Finite.check("the mean", mean), factor.square());
    let ln_determinant =
        Domain::Positive.check("the factor's diagonal", factor.diagonal()).ln().sum();
    MultivariateNormal { mean, factor, ln_determinant }.into()
}

struct MultivariateNormal {
    mean: Expr,
    factor: Matrix,
    ln_determinant: Expr,
}

/// Repeats one point's values for all the points of `x`.
fn repeated(values: Expr, width: usize, x: Expr) -> Expr {
    if values.len() == width { values.take((0..x.len()).map(|i| i % width)) } else { values }
}

/// Sums the terms of each point.
fn by_point(terms: Expr, width: usize) -> Expr {
    match terms.len() {
        length if length == width => terms.sum(),
        length if length.is_multiple_of(width) => {
            let points = Matrix::new(terms, length / width, width);
            (0..width).map(|k| points.column(k)).sum()
        }
        _ if terms.is_invalid() => terms,
        length => wrong_size(
            "the number of values",
            format_args!("a multiple of the dimension, {width}"),
            length,
        ),
    }
}

impl Family for MultivariateNormal {
    fn ln_density(&self, x: Expr) -> Expr {
        let width = self.factor.nrows();
        let whitened = self.factor.solve_lower(x - repeated(self.mean, width, x));
        -0.5 * by_point(whitened.square(), width)
            - (self.ln_determinant + 0.5 * width as f64 * libm::log(TAU))
    }

    fn support(&self) -> Support {
        Support::points(self.factor.nrows())
    }

    fn draw(&self, values: &Values<'_>, rng: &mut Stream, draw: &mut [f64]) -> Option<()> {
        let width = self.factor.nrows();
        let normals: Vec<f64> = (0..width).map(|_| Normal::STANDARD.sample(rng)).collect();
        for (i, (x, mean)) in draw.iter_mut().zip(values.row(self.mean, width)).enumerate() {
            *x = (0..=i).fold(mean, |sum, j| {
                sum + values.element(self.factor.entries(), i * width + j) * normals[j]
            });
        }
        Some(())
    }
}

/// The Dirichlet distribution, of positive points with sum 1.
pub fn dirichlet(concentrations: impl Into<Expr>) -> Distribution {
    let concentrations = Domain::Positive.check("the concentration", concentrations);
    match concentrations.len() {
        1 if !concentrations.is_invalid() => {
            Dirichlet(wrong_size("the number of concentrations", "at least 2", 1)).into()
        }
        _ => Dirichlet(concentrations).into(),
    }
}

struct Dirichlet(Expr);

impl Family for Dirichlet {
    fn ln_density(&self, x: Expr) -> Expr {
        let terms = repeated(self.0 - 1.0, self.0.len(), x) * x.ln();
        by_point(terms, self.0.len()) + (self.0.sum().ln_gamma() - self.0.ln_gamma().sum())
    }

    fn support(&self) -> Support {
        let low = if self.0.is_invalid() { self.0 } else { 0.0.into() };
        Support { kind: Kind::Simplex(self.0.len()), ..Support::between(low, 1.0) }
    }

    fn draw(&self, values: &Values<'_>, rng: &mut Stream, draw: &mut [f64]) -> Option<()> {
        mc_dist::Dirichlet::new(&values.row(self.0, self.0.len())).ok()?.fill_points(rng, draw);
        Some(())
    }
}

/// The LKJ distribution of a correlation matrix, with a density proportional to its determinant to
/// the power `shape - 1`. It is uniform for the shape 1. Use it with
/// [`correlation_factor`](crate::Builder::correlation_factor).
///
/// See Lewandowski, Kurowicka and Joe (2009), "Generating random correlation matrices based on
/// vines and extended onion method", <https://doi.org/10.1016/j.jmva.2009.04.008>.
#[doc(alias("lkj_corr", "lkj_corr_cholesky"))]
pub fn lkj(shape: impl Into<Expr>) -> Lkj {
    Lkj { shape: Domain::Positive.check("the shape", shape).with_length_of(0.0.into()) }
}

/// The prior that [`lkj`] makes.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Lkj {
    pub(crate) shape: Expr,
}
