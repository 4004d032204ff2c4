//! The Brownian bridge construction, on any grid of times.

use std::collections::VecDeque;

use mc_rng::fearless_simd::prelude::*;

use crate::linear::Row;
use crate::vector::lanes::{Fused, Vector, dispatch_fused};

/// The steps, one for each normal variable.
#[derive(Debug)]
pub(super) struct Bridge(Vec<Step>);

/// The value at one time, given those at the nearest times on either side that are known.
#[derive(Debug)]
struct Step {
    index: usize,
    /// A neighbour that is missing, or is the start at time 0, has the weight 0.
    neighbours: [(usize, f64); 2],
    std_dev: f64,
}

impl Bridge {
    pub fn new(times: &[f64]) -> Self {
        let last = times.len() - 1;
        let mut steps =
            vec![Step { index: last, neighbours: [(last, 0.0); 2], std_dev: times[last].sqrt() }];
        // Each gap is a range of indices whose values are unknown. Gaps are halved level by
        // level.
        let mut gaps = VecDeque::from_iter(std::iter::once(0..last));
        while let Some(gap) = gaps.pop_front() {
            if gap.is_empty() {
                continue;
            }
            let before = gap.start.checked_sub(1);
            let (start, end) = (before.map_or(0.0, |i| times[i]), times[gap.end]);
            // The time nearest to the middle has the greatest conditional variance.
            let middle = start.midpoint(end);
            let above = gap.start + times[gap.clone()].partition_point(|&time| time < middle);
            let (lower, upper) = (above.max(gap.start + 1) - 1, above.min(gap.end - 1));
            let index = if middle - times[lower] < times[upper] - middle { lower } else { upper };
            let (since, until) = (times[index] - start, end - times[index]);
            let left = before.map_or((last, 0.0), |i| (i, until / (end - start)));
            let neighbours = [left, (gap.end, since / (end - start))];
            steps.push(Step {
                index,
                neighbours,
                std_dev: (since * (until / (end - start))).sqrt(),
            });
            gaps.extend([gap.start..index, index + 1..gap.end]);
        }
        Self(steps)
    }

    /// Builds the paths of one tile.
    pub fn apply(&self, normals: &[Row], path: &mut [Row]) {
        // The first step reads this with the weight 0.
        path[self.0[0].index] = Row::default();
        dispatch_fused!(simd => for (step, normal) in self.0.iter().zip(normals) {
            let mut value = Vector::load_array_ref(simd, normal) * step.std_dev;
            for (neighbour, weight) in step.neighbours {
                value = Vector::load_array_ref(simd, &path[neighbour]).fma(weight, value);
            }
            value.store_array(&mut path[step.index]);
        });
    }
}
