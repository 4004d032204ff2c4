//! Standard normals, drawn in bulk and handed out a vector at a time.

use mc_dist::{Bulk, Normal};

use crate::Stream;

/// About how many are drawn at a time.
const BATCH: usize = 512;

#[derive(Clone, Debug)]
pub(crate) struct Normals {
    values: Vec<f64>,
    dimension: usize,
    used: usize,
}

impl Normals {
    pub(crate) fn new(dimension: usize) -> Self {
        let values = vec![0.0; BATCH.next_multiple_of(dimension)];
        Self { used: values.len(), values, dimension }
    }

    #[inline]
    pub(crate) fn next(&mut self, rng: &mut Stream) -> &[f64] {
        if self.used == self.values.len() {
            Normal::STANDARD.fill(rng, &mut self.values);
            self.used = 0;
        }
        self.used += self.dimension;
        &self.values[self.used - self.dimension..self.used]
    }
}
