//! The principal components of Brownian motion at `n` even times, in `O(n log n)` operations.
//!
//! With `θ = π / (2n + 1)`, component `k` has the value `sin((2k - 1) j θ)` at time `j`: see
//! Åkesson and Lehoczky (1998), "Discrete eigenfunction expansion of multi-dimensional Brownian
//! motion and the Ornstein-Uhlenbeck process". So a path is a sine transform, as in Scheicher
//! (2007), "Complexity and effective dimension of discrete Lévy areas", Journal of Complexity 23.
//!
//! Its length `2n + 1` may be prime. Since `(2k - 1) j = k² + (j² - j) - (j - k)²`, it is a
//! convolution between two multiplications by chirps, which takes FFTs whose length is a power of
//! two: see Bluestein (1970), "A linear filtering approach to the computation of discrete Fourier
//! transform", <https://doi.org/10.1109/TAU.1970.1162132>. The FFT is written here because it has
//! to work on eight paths side by side.

use std::f64::consts::PI;

use mc_rng::fearless_simd::prelude::*;

use crate::linear::{Row, Rows};
use crate::vector::lanes::{Fused, Vector, dispatch_fused};

/// A complex number for each of eight paths: the real parts, and then the imaginary ones.
type ComplexRow = [Row; 2];
type Complex = [f64; 2];

/// The analytic principal components of an even grid.
pub(super) struct EvenGrid {
    pub steps: usize,
    pub horizon: f64,
}

impl EvenGrid {
    /// `exp(i multiple θ)`. The angle is reduced in whole numbers, so it loses nothing.
    fn chirp(&self, multiple: i128) -> Complex {
        let period = 2 * (2 * self.steps as i128 + 1);
        let turns = multiple.rem_euclid(period) as f64 / period as f64;
        let (sine, cosine) = libm::sincos(2.0 * PI * (turns - turns.round()));
        [cosine, sine]
    }

    /// The standard deviation of component `k`, counted from 1, times the factor that normalises
    /// its sines.
    pub fn amplitude(&self, k: usize) -> f64 {
        let length = (2 * self.steps + 1) as f64;
        let half_angle = (2 * k - 1) as f64 * PI / (2.0 * length);
        self.horizon.sqrt() / (self.steps as f64 * length).sqrt() / libm::sin(half_angle)
    }

    /// What component `k` adds at time `j`, for each unit of its normal variable. Both count from
    /// 1.
    pub fn entry(&self, j: usize, k: usize) -> f64 {
        self.amplitude(k) * self.chirp((2 * k as i128 - 1) * j as i128)[1]
    }
}

#[derive(Debug)]
pub(super) struct SineTransform {
    before: Vec<Complex>,
    /// The transform of the convolution's kernel over its length, in bit-reversed order.
    kernel: Vec<Complex>,
    after: Vec<Complex>,
    /// For each power of two `half`, the entries from `half` on are `exp(-i π j / half)`.
    twiddles: Vec<Complex>,
}

impl SineTransform {
    pub fn new(grid: &EvenGrid) -> Self {
        let (steps, length) = (grid.steps, (2 * grid.steps - 1).next_power_of_two());
        let twiddle = |i: usize| {
            let half = 1 << i.max(1).ilog2();
            let (sine, cosine) = libm::sincos(-PI * (i % half) as f64 / half as f64);
            [cosine, sine]
        };
        let twiddles: Vec<_> = (0..length).map(twiddle).collect();
        let square = |i: usize| i as i128 * i as i128;
        let mut kernel: Vec<ComplexRow> = (0..length)
            .map(|i| grid.chirp(-square(i.min(length - i))).map(|x| [x / length as f64; 8]))
            .collect();
        forward(&mut kernel, &twiddles);
        Self {
            before: (1..=steps)
                .map(|k| grid.chirp(square(k)).map(|x| x * grid.amplitude(k)))
                .collect(),
            kernel: kernel.iter().map(|entry| entry.map(|lanes| lanes[0])).collect(),
            after: (1..=steps).map(|j| grid.chirp(square(j) - j as i128)).collect(),
            twiddles,
        }
    }

    /// Builds the paths of one tile.
    pub fn apply(&self, normals: &[Row], path: &mut [Row], scratch: &mut Rows) {
        let work = scratch.get(2 * self.kernel.len()).as_chunks_mut::<2>().0;
        work[normals.len()..].fill(ComplexRow::default());
        dispatch_fused!(simd => for ((entry, normal), chirp) in work.iter_mut().zip(normals).zip(&self.before) {
            let normal = Vector::load_array_ref(simd, normal);
            store([normal * chirp[0], normal * chirp[1]], entry);
        });
        forward(work, &self.twiddles);
        dispatch_fused!(simd => for (entry, &factor) in work.iter_mut().zip(&self.kernel) {
            store(times(load(simd, entry), factor), entry);
        });
        backward(work, &self.twiddles);
        dispatch_fused!(simd => for ((row, entry), &chirp) in path.iter_mut().zip(&*work).zip(&self.after) {
            times(load(simd, entry), chirp)[1].store_array(row);
        });
    }
}

/// A transform of at most this length (16 KiB) is done level by level. A longer one is halved
/// first, so that its parts fit in the first-level cache.
const IN_CACHE: usize = 128;

/// The radix-2 FFT by decimation in frequency, which leaves its result in bit-reversed order.
fn forward(values: &mut [ComplexRow], twiddles: &[Complex]) {
    let length = values.len();
    let lowest = if length > IN_CACHE { length.ilog2() - 1 } else { 0 };
    dispatch_fused!(simd => for level in (lowest..length.ilog2()).rev() {
        butterflies(simd, values, &twiddles[1 << level..2 << level], #[inline(always)] |x, y, twiddle| {
            ([x[0] + y[0], x[1] + y[1]], times([x[0] - y[0], x[1] - y[1]], twiddle))
        });
    });
    if length > IN_CACHE {
        values.chunks_mut(length / 2).for_each(|half| forward(half, twiddles));
    }
}

/// Undoes [`forward`], but for a factor of the length.
fn backward(values: &mut [ComplexRow], twiddles: &[Complex]) {
    let length = values.len();
    if length > IN_CACHE {
        values.chunks_mut(length / 2).for_each(|half| backward(half, twiddles));
    }
    let lowest = if length > IN_CACHE { length.ilog2() - 1 } else { 0 };
    dispatch_fused!(simd => for level in lowest..length.ilog2() {
        butterflies(simd, values, &twiddles[1 << level..2 << level], #[inline(always)] |x, y, twiddle| {
            let y = times(y, [twiddle[0], -twiddle[1]]);
            ([x[0] + y[0], x[1] + y[1]], [x[0] - y[0], x[1] - y[1]])
        });
    });
}

type Pair<S> = [Vector<S>; 2];

/// Applies one level of butterflies, whose two entries are as far apart as there are twiddles.
#[inline(always)]
fn butterflies<S: Simd>(
    simd: S,
    values: &mut [ComplexRow],
    twiddles: &[Complex],
    butterfly: impl Fn(Pair<S>, Pair<S>, Complex) -> (Pair<S>, Pair<S>),
) {
    for group in values.chunks_exact_mut(2 * twiddles.len()) {
        let (first, second) = group.split_at_mut(twiddles.len());
        for ((first, second), &twiddle) in first.iter_mut().zip(second).zip(twiddles) {
            let (x, y) = butterfly(load(simd, first), load(simd, second), twiddle);
            store(x, first);
            store(y, second);
        }
    }
}

#[inline(always)]
fn times<S: Simd>([real, imaginary]: Pair<S>, [cosine, sine]: Complex) -> Pair<S> {
    [real.fma(cosine, -(imaginary * sine)), real.fma(sine, imaginary * cosine)]
}

#[inline(always)]
fn load<S: Simd>(simd: S, entry: &ComplexRow) -> Pair<S> {
    [Vector::load_array_ref(simd, &entry[0]), Vector::load_array_ref(simd, &entry[1])]
}

#[inline(always)]
fn store<S: Simd>(value: Pair<S>, entry: &mut ComplexRow) {
    value[0].store_array(&mut entry[0]);
    value[1].store_array(&mut entry[1]);
}
