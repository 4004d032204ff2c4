//! Filling a slice with a function of other distributions' draws. Mark each such function
//! `#[inline(always)]`, so that it is vectorised.

use mc_rng::vectorised;
use rand::Rng;
use rand::distr::Distribution;

use super::map_in_place;
use crate::Bulk;

/// The number of draws that are transformed at a time. Two such chunks (16 KiB) fit in a 32 KiB
/// first-level cache beside a ziggurat's table.
const CHUNK: usize = 1024;

/// Fills `draws` with `function(x)` for draws `x` from `source`.
#[inline(always)]
pub(crate) fn fill_mapped<R: Rng + ?Sized>(
    source: &impl Bulk<f64>,
    rng: &mut R,
    draws: &mut [f64],
    function: impl Fn(f64) -> f64 + Copy,
) {
    fill_transformed(source, rng, draws, |draws| map_in_place(draws, function));
}

/// Fills `draws` from `source`, and calls `transform` on each chunk while it is in the cache.
#[inline(always)]
pub(crate) fn fill_transformed<R: Rng + ?Sized>(
    source: &impl Bulk<f64>,
    rng: &mut R,
    draws: &mut [f64],
    transform: impl Fn(&mut [f64]),
) {
    for draws in draws.chunks_mut(CHUNK) {
        source.fill(rng, draws);
        transform(draws);
    }
}

/// Fills `draws` with `function(x, y)` for draws `x` from `first` and `y` from `second`.
#[inline(always)]
pub(crate) fn fill_zipped<R: Rng + ?Sized>(
    first: &impl Bulk<f64>,
    second: &impl Bulk<f64>,
    rng: &mut R,
    draws: &mut [f64],
    function: impl Fn(f64, f64) -> f64 + Copy,
) {
    let mut others = vec![0.0; draws.len().min(CHUNK)];
    for draws in draws.chunks_mut(CHUNK) {
        let others = &mut others[..draws.len()];
        first.fill(rng, draws);
        second.fill(rng, others);
        vectorised(
            #[inline(always)]
            move || {
                for (draw, &other) in draws.iter_mut().zip(&*others) {
                    *draw = function(*draw, other)
                }
            },
        );
    }
}

/// A draw beyond the range of `f64` becomes the largest finite number of its sign. A sampler needs
/// this if any parameters that its constructor allows can make a draw overflow.
#[inline(always)]
pub(crate) fn saturate(draw: f64) -> f64 {
    draw.clamp(f64::MIN, f64::MAX)
}

/// The distribution of a function of draws from two others. Nest it in [`fill_zipped`] for a
/// formula that needs more than two draws.
pub(crate) struct Derived<'a, A, B, F>(pub(crate) &'a A, pub(crate) &'a B, pub(crate) F);

impl<A: Bulk<f64>, B: Bulk<f64>, F: Fn(f64, f64) -> f64> Distribution<f64>
    for Derived<'_, A, B, F>
{
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        self.2(self.0.sample(rng), self.1.sample(rng))
    }
}

impl<A: Bulk<f64>, B: Bulk<f64>, F: Fn(f64, f64) -> f64 + Copy> Bulk<f64> for Derived<'_, A, B, F> {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, draws: &mut [f64]) {
        fill_zipped(self.0, self.1, rng, draws, self.2);
    }
}
