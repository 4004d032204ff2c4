//! Sums in a fixed order that the compiler can still vectorise.

use mc_rng::vectorised;

const LANES: usize = 8;

/// The sum of `term` over pairs of values, in eight strands on every CPU.
#[inline(always)]
pub(crate) fn sum_pairs(left: &[f64], right: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    let length = left.len().min(right.len());
    let (left, left_rest) = left[..length].as_chunks::<LANES>();
    let (right, right_rest) = right[..length].as_chunks::<LANES>();
    let mut strands = [0.0; LANES];
    for (left, right) in left.iter().zip(right) {
        for lane in 0..LANES {
            strands[lane] += term(left[lane], right[lane]);
        }
    }
    let rest: f64 = left_rest.iter().zip(right_rest).map(|(&x, &y)| term(x, y)).sum();
    strands.iter().sum::<f64>() + rest
}

#[inline(always)]
pub(crate) fn sum(values: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    sum_pairs(values, values, |x, _| term(x))
}

pub(crate) fn dot(left: &[f64], right: &[f64]) -> f64 {
    sum_pairs(left, right, |x, y| x * y)
}

/// The least and the greatest value, passing over NaN.
#[inline(always)]
pub(crate) fn extremes(values: &[f64]) -> (f64, f64) {
    let (mut least, mut greatest) = ([f64::INFINITY; LANES], [f64::NEG_INFINITY; LANES]);
    let (chunks, rest) = values.as_chunks::<LANES>();
    for chunk in chunks {
        for lane in 0..LANES {
            least[lane] = if chunk[lane] < least[lane] { chunk[lane] } else { least[lane] };
            greatest[lane] =
                if chunk[lane] > greatest[lane] { chunk[lane] } else { greatest[lane] };
        }
    }
    (
        least.iter().chain(rest).fold(f64::INFINITY, |a, &b| if b < a { b } else { a }),
        greatest.iter().chain(rest).fold(f64::NEG_INFINITY, |a, &b| if b > a { b } else { a }),
    )
}

/// The greatest absolute value, or 0 if there is none.
pub(crate) fn magnitude(values: &[f64]) -> f64 {
    let (least, greatest) = extremes(values);
    greatest.max(-least).max(0.0)
}

/// The place of the first NaN or infinity.
pub(crate) fn first_not_finite(values: &[f64]) -> Option<usize> {
    let are_finite = vectorised(
        #[inline(always)]
        || values.iter().fold(true, |so_far, x| so_far & (x.abs() < f64::INFINITY)),
    );
    if are_finite { None } else { values.iter().position(|x| !x.is_finite()) }
}
