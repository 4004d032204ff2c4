//! Building Brownian paths from standard normal variables.

use mc_rng::fearless_simd::prelude::*;
use ndarray::{Array2, ArrayView2};

use super::bridge::Bridge;
use super::sine_transform::{EvenGrid, SineTransform};
use crate::Error;
use crate::error::check_matrices;
use crate::linear::{LinearMap, Matrix, Row, Rows, principal_factor};
use crate::vector::lanes::{Fused, Vector, dispatch_fused};

/// Up to this many even times, a matrix product is faster than the sine transform, as measured with
/// AVX2.
const MAX_TIMES_FOR_MATRIX: usize = 350;

/// How the coordinates of a point in the unit cube make a [Brownian path](crate::BrownianMotion).
///
/// All give the same distribution. They differ in how much of the path the first coordinates
/// decide, which is where quasi-random points are most even. See Glasserman (2003), *Monte Carlo
/// Methods in Financial Engineering*, <https://doi.org/10.1007/978-0-387-21617-1>, section 3.1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PathConstruction {
    /// Each coordinate gives the next step. It is the cheapest, and gains least from quasi-random
    /// points.
    Increments,
    /// The first coordinate gives the end of the path, and each later one the middle of a gap: see
    /// Moskowitz and Caflisch (1996), "Smoothness and dimension reduction in quasi-Monte Carlo
    /// methods", <https://doi.org/10.1016/0895-7177(96)00038-6>. It suits a function that depends
    /// mostly on the end.
    #[doc(alias = "BrownianBridge")]
    Bridge,
    /// The coordinates weight the eigenvectors of the path's covariance, in order of falling
    /// variance: see Acworth, Broadie and Glasserman (1998), "A comparison of some Monte Carlo and
    /// quasi Monte Carlo techniques for option pricing",
    /// <https://doi.org/10.1007/978-1-4612-1690-2_1>. It suits averages over the path.
    ///
    /// Long even grids use a fast sine transform. For `n` uneven times, a path takes `n²`
    /// operations, after `n³` to find the eigenvectors.
    #[doc(alias = "PCA")]
    PrincipalComponents,
}

/// The map from normal variables to one component's values at all times.
#[derive(Debug)]
enum AlongTime {
    /// The standard deviation of each step.
    Increments(Vec<f64>),
    Bridge(Bridge),
    Matrix(Matrix),
    Sine(SineTransform),
}

/// What turns independent components into correlated ones.
#[derive(Debug)]
struct AcrossComponents {
    factor: Matrix,
    /// For each independent component in turn, the indices of its normal variables.
    sources: Vec<usize>,
}

/// The map from normal variables to whole paths.
#[derive(Debug)]
pub(super) struct PathMap {
    times: usize,
    along: AlongTime,
    /// `None` for a single component.
    across: Option<AcrossComponents>,
}

/// Whether the times are multiples of the first, up to the rounding of their own computation.
pub(super) fn is_even(times: &[f64]) -> bool {
    let step = times[times.len() - 1] / times.len() as f64;
    times.iter().zip(1_u64..).all(|(time, k)| (time - k as f64 * step).abs() <= 1e-13 * time)
}

/// The standard deviation of each step.
pub(super) fn step_deviations(times: &[f64]) -> Vec<f64> {
    times.iter().zip([0.0].iter().chain(times)).map(|(end, start)| (end - start).sqrt()).collect()
}

impl PathMap {
    /// `factor` is a factor of the components' correlation matrix.
    pub fn by_increments(times: &[f64], factor: ArrayView2<'_, f64>) -> Self {
        Self::in_turn(times.len(), AlongTime::Increments(step_deviations(times)), factor)
    }

    pub fn by_bridge(times: &[f64], factor: ArrayView2<'_, f64>) -> Self {
        Self::in_turn(times.len(), AlongTime::Bridge(Bridge::new(times)), factor)
    }

    /// Deals the normal variables to the components in turn.
    fn in_turn(times: usize, along: AlongTime, factor: ArrayView2<'_, f64>) -> Self {
        let rank = factor.ncols();
        let across = (factor.nrows() > 1).then(|| AcrossComponents {
            factor: Matrix::new(factor),
            sources: (0..rank * times).map(|i| i % times * rank + i / times).collect(),
        });
        Self { times, along, across }
    }

    pub fn by_principal_components(
        times: &[f64],
        factor: ArrayView2<'_, f64>,
    ) -> Result<Self, Error> {
        let count = times.len();
        let (along, deviations): (_, Vec<f64>) = if is_even(times) {
            let grid = EvenGrid { steps: count, horizon: times[count - 1] };
            let along = if count > MAX_TIMES_FOR_MATRIX {
                AlongTime::Sine(SineTransform::new(&grid))
            } else {
                let entries = Array2::from_shape_fn([count; 2], |(j, k)| grid.entry(j + 1, k + 1));
                AlongTime::Matrix(Matrix::new(entries.view()))
            };
            (along, (1..=count).map(|k| grid.amplitude(k)).collect())
        } else {
            check_matrices(6, count)?;
            let steps = step_deviations(times);
            let sums =
                Array2::from_shape_fn([count; 2], |(j, k)| if k <= j { steps[k] } else { 0.0 });
            let entries = principal_factor(sums.view());
            (AlongTime::Matrix(Matrix::new(entries.view())), column_lengths(&entries))
        };
        let across = (factor.nrows() > 1).then(|| {
            // The covariance is a Kronecker product, so its eigenvalues are products too.
            let factor = principal_factor(factor);
            let lengths = column_lengths(&factor);
            let size = |i: usize| lengths[i / count] * deviations[i % count];
            let mut order: Vec<usize> = (0..lengths.len() * count).collect();
            order.sort_by(|&i, &j| size(j).total_cmp(&size(i)));
            let mut sources = vec![0; order.len()];
            order.iter().enumerate().for_each(|(rank, &i)| sources[i] = rank);
            AcrossComponents { factor: Matrix::new(factor.view()), sources }
        });
        Ok(Self { times: count, along, across })
    }

    /// Builds independent paths of one component, a tile after another.
    fn along_time(&self, normals: &[Row], paths: &mut [Row], scratch: &mut Rows) {
        let tiles = normals.chunks(self.times).zip(paths.chunks_mut(self.times));
        match &self.along {
            AlongTime::Increments(deviations) => {
                dispatch_fused!(simd => for (normals, path) in tiles {
                    let mut sum = Vector::splat(simd, 0.0);
                    for ((normal, row), &deviation) in normals.iter().zip(path).zip(deviations) {
                        sum = Vector::load_array_ref(simd, normal).fma(deviation, sum);
                        sum.store_array(row);
                    }
                });
            }
            AlongTime::Bridge(bridge) => {
                tiles.for_each(|(normals, path)| bridge.apply(normals, path))
            }
            AlongTime::Sine(sine) => {
                tiles.for_each(|(normals, path)| sine.apply(normals, path, scratch))
            }
            AlongTime::Matrix(matrix) => matrix.multiply(normals, paths),
        }
    }
}

fn column_lengths(matrix: &Array2<f64>) -> Vec<f64> {
    let columns = matrix.columns().into_iter();
    columns.map(|column| column.fold(0.0, |length, &x| libm::hypot(length, x))).collect()
}

impl LinearMap for PathMap {
    fn inputs(&self) -> usize {
        self.times * self.across.as_ref().map_or(1, |across| across.factor.inputs())
    }

    fn outputs(&self) -> usize {
        self.times * self.across.as_ref().map_or(1, |across| across.factor.outputs())
    }

    fn apply(&self, input: &mut [Row], output: &mut [Row], scratch: &mut Rows) {
        let Some(AcrossComponents { factor, sources }) = &self.across else {
            return self.along_time(input, output, scratch);
        };
        let (inputs, rank) = (self.inputs(), factor.inputs());
        for (tile, spare) in input.chunks_mut(inputs).zip(output.chunks_mut(self.outputs())) {
            // Sort the variables by component, build each component, and sort its values by time.
            let spare = &mut spare[..inputs];
            spare.iter_mut().zip(sources).for_each(|(row, &source)| *row = tile[source]);
            self.along_time(spare, tile, scratch);
            for (component, path) in tile.chunks(self.times).enumerate() {
                let slots = spare[component..].iter_mut().step_by(rank);
                slots.zip(path).for_each(|(slot, row)| *slot = *row);
            }
            tile.copy_from_slice(spare);
        }
        // To the matrix, each time is a tile of its own.
        factor.multiply(input, output);
    }
}
