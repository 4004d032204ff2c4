//! Linear maps of standard normal variables, applied to eight points at a time.
//!
//! Eight points are transposed into a tile, which has one [`Row`] for each coordinate. Any
//! algorithm for one point then runs on all eight in vector registers, and its order of operations
//! does not depend on their width. So the bits are the same on every CPU, unlike those of a BLAS.

mod matrix;
mod transpose;

use rand::Rng;

use crate::Normal;
use crate::bulk::LANES;
use crate::prelude::*;
pub(crate) use matrix::{Matrix, principal_factor};
pub(crate) use transpose::{Strided, transpose};

/// One coordinate of eight points.
pub(crate) type Row = [f64; LANES];

/// A block has about this many rows (16 KiB), so that it stays in the first-level cache.
const BLOCK_ROWS: usize = 256;
/// A block has at least this many tiles, over which the loading of a large matrix is shared.
const LEAST_TILES: usize = 4;

pub(crate) trait LinearMap {
    /// The number of normal variables that a point takes: at most its number of coordinates.
    fn inputs(&self) -> usize;

    /// The number of coordinates of a point.
    fn outputs(&self) -> usize;

    /// Maps tiles that lie one after another. It may overwrite its input.
    fn apply(&self, input: &mut [Row], output: &mut [Row], scratch: &mut Rows);
}

/// A buffer of rows, each of which fills one cache line.
#[derive(Default)]
pub(crate) struct Rows(Vec<f64>);

impl Rows {
    /// Returns this many rows, with arbitrary values.
    pub(crate) fn get(&mut self, count: usize) -> &mut [Row] {
        if self.0.len() < (count + 1) * LANES {
            self.0 = vec![0.0; (count + 1) * LANES];
        }
        let skipped = self.0.as_ptr().align_offset(64).min(LANES);
        &mut self.0[skipped..].as_chunks_mut().0[..count]
    }
}

/// Fills a tile with the first coordinates of up to eight points. Spare lanes repeat the first
/// point.
pub(crate) fn load_tile(points: &[f64], dimension: usize, tile: &mut [Row]) {
    let count = points.len() / dimension;
    if count < LANES {
        tile.iter_mut().zip(points).for_each(|(row, &x)| *row = [x; LANES]);
    }
    let source = Strided { values: points, stride: dimension };
    transpose(
        [count, tile.len()],
        source,
        Strided { values: tile.as_flattened_mut(), stride: LANES },
    );
}

/// Overwrites up to eight points from a tile.
pub(crate) fn store_tile(tile: &[Row], points: &mut [f64]) {
    let source = Strided { values: tile.as_flattened(), stride: LANES };
    let shape = [tile.len(), points.len() / tile.len()];
    transpose(shape, source, Strided { values: points, stride: tile.len() });
}

/// Overwrites the whole points of a slice with independent draws. An empty `mean` stands for zeros.
pub(crate) fn fill_points(
    map: &dyn LinearMap,
    mean: &[f64],
    rng: &mut dyn Rng,
    coordinates: &mut [f64],
) {
    for_each_block(map, mean, coordinates, &mut |points, input| {
        // A last tile that is not full gets only the draws that it needs.
        let count = points.len() / map.outputs();
        let (full, last) = input.split_at_mut(count / LANES * map.inputs());
        Normal::STANDARD.fill(rng, full.as_flattened_mut());
        if !last.is_empty() {
            let normals = &mut points[..count % LANES * map.inputs()];
            Normal::STANDARD.fill(rng, normals);
            load_tile(normals, map.inputs(), last);
        }
    });
}

/// Maps points of the unit cube. Their first coordinates give the normal variables.
pub(crate) fn map_cube(map: &dyn LinearMap, mean: &[f64], coordinates: &mut [f64]) {
    for_each_block(map, mean, coordinates, &mut |points, input| {
        load_inputs(map, points, input);
        Normal::STANDARD.quantile_in_place(input.as_flattened_mut());
    });
}

/// Maps points whose first coordinates are the normal variables.
pub(crate) fn map_normals(map: &dyn LinearMap, mean: &[f64], coordinates: &mut [f64]) {
    for_each_block(map, mean, coordinates, &mut |points, input| load_inputs(map, points, input));
}

fn load_inputs(map: &dyn LinearMap, points: &[f64], input: &mut [Row]) {
    let tiles = input.chunks_mut(map.inputs().max(1));
    for (points, tile) in points.chunks(LANES * map.outputs()).zip(tiles) {
        load_tile(points, map.outputs(), tile);
    }
}

/// Overwrites each block of points, after `make_normals` has filled the input for it.
fn for_each_block(
    map: &dyn LinearMap,
    mean: &[f64],
    coordinates: &mut [f64],
    make_normals: &mut dyn FnMut(&mut [f64], &mut [Row]),
) {
    let (inputs, dimension) = (map.inputs(), map.outputs());
    let length = coordinates.len() / dimension * dimension;
    let block = (BLOCK_ROWS / dimension).max(LEAST_TILES) * LANES * dimension;
    let (mut buffer, mut scratch) = (Rows::default(), Rows::default());
    for points in coordinates[..length].chunks_mut(block) {
        let tiles = points.len().div_ceil(LANES * dimension);
        let (input, output) = buffer.get(tiles * (inputs + dimension)).split_at_mut(tiles * inputs);
        make_normals(points, input);
        map.apply(input, output, &mut scratch);
        for (tile, points) in output.chunks_mut(dimension).zip(points.chunks_mut(LANES * dimension))
        {
            add_to_rows(tile, mean);
            store_tile(tile, points);
        }
    }
}

fn add_to_rows(tile: &mut [Row], terms: &[f64]) {
    use mc_rng::fearless_simd::{dispatch, f64x8, prelude::*};
    dispatch!(mc_rng::SimdLevel::token(), simd => for (row, &term) in tile.iter_mut().zip(terms) {
        (f64x8::load_array_ref(simd, row) + term).store_array(row);
    });
}
