//! The results of the release whose checkpoints have format version 1.
//!
//! Such a checkpoint is recognised by a checksum of some work that is done again. That work, the
//! user's function included, must get the very bits that it got then. So each kernel whose output
//! has changed since asks `is_active`, and then takes a plain scalar path.

use std::cell::Cell;

use rand::Rng;

use crate::Normal;
use crate::numerics::cholesky::Cholesky;
use crate::prelude::*;

thread_local! {
    static ACTIVE: Cell<bool> = const { Cell::new(false) };
}

/// Does some work on this thread with the results of that release.
pub fn with_its_kernels<T>(work: impl FnOnce() -> T) -> T {
    struct Restore(bool);
    impl Drop for Restore {
        fn drop(&mut self) {
            ACTIVE.set(self.0);
        }
    }
    let _restore = Restore(ACTIVE.replace(true));
    work()
}

/// Whether this thread is doing such work.
#[inline]
pub(crate) fn is_active() -> bool {
    ACTIVE.get()
}

/// If such work is being done, applies a scalar function to each value and returns `true`.
#[inline]
pub(crate) fn map_if_active(values: &mut [f64], function: impl Fn(f64) -> f64) -> bool {
    #[cold]
    fn map(values: &mut [f64], function: &dyn Fn(f64) -> f64) {
        values.iter_mut().for_each(|x| *x = function(*x));
    }
    is_active().then(|| map(values, &function)).is_some()
}

/// Adds the product of a Cholesky factor and some normal variables to a point.
fn add_product(factor: &Cholesky, normals: &[f64], point: &mut [f64]) {
    for (column, &weight) in factor.columns().zip(normals) {
        point.iter_mut().zip(column).for_each(|(x, entry)| *x += weight * entry);
    }
}

/// Fills whole points with normal draws of mean 0, and calls `finish` on each.
pub(crate) fn fill_normal_points(
    factor: &Cholesky,
    rng: &mut dyn Rng,
    coordinates: &mut [f64],
    finish: &mut dyn FnMut(&mut dyn Rng, &mut [f64]),
) {
    let (dimension, rank) = (factor.dimension, factor.rank());
    let length = coordinates.len() / dimension * dimension;
    for points in coordinates[..length].chunks_mut(2_048_usize.next_multiple_of(dimension)) {
        let mut normals = vec![0.0; points.len() / dimension * rank];
        Normal::STANDARD.fill(rng, &mut normals);
        points.fill(0.0);
        for (point, normals) in points.chunks_mut(dimension).zip(normals.chunks(rank.max(1))) {
            add_product(factor, normals, point);
        }
        points.chunks_mut(dimension).for_each(|point| finish(rng, point));
    }
}

pub(crate) fn map_normal_points(factor: &Cholesky, mean: &[f64], coordinates: &mut [f64]) {
    for point in coordinates.chunks_exact_mut(mean.len()) {
        let quantile = |&p: &f64| crate::bulk::saturate(Normal::STANDARD.quantile(p));
        let normals: Vec<f64> = point[..factor.rank()].iter().map(quantile).collect();
        point.copy_from_slice(mean);
        add_product(factor, &normals, point);
    }
}
