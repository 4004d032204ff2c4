//! Cholesky factors, products and triangular systems, with their derivatives. Matrices are stored
//! row by row.
//!
//! Each derivative runs the steps of its algorithm backwards: see Giles (2008), "Collected matrix
//! derivative results for forward and reverse mode algorithmic differentiation",
//! <https://doi.org/10.1007/978-3-540-68942-3_4>, and Smith (1995), "Differentiation of the
//! Cholesky algorithm", <https://doi.org/10.1080/10618600.1995.10474671>.

use mc_rng::vectorised;

/// Rows up to this length are quicker in a plain loop.
const SHORT: usize = 16;

/// The dot product, in an order that does not depend on the CPU.
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<4>(), b[..a.len()].as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a.iter().zip(b) {
        (0..4).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    let whole = (sums[0] + sums[2]) + (sums[1] + sums[3]);
    a_rest.iter().zip(b_rest).fold(whole, |sum, (a, b)| sum + a * b)
}

/// Adds a multiple of `source` to `target`.
#[inline(always)]
pub(crate) fn add_multiple(target: &mut [f64], factor: f64, source: &[f64]) {
    #[inline(always)]
    fn add(target: &mut [f64], factor: f64, source: &[f64]) {
        target.iter_mut().zip(source).for_each(|(target, source)| *target += factor * source);
    }
    #[inline(never)]
    fn add_long(target: &mut [f64], factor: f64, source: &[f64]) {
        vectorised(
            #[inline(always)]
            || add(target, factor, source),
        );
    }
    if target.len() <= SHORT {
        add(target, factor, source)
    } else {
        add_long(target, factor, source)
    }
}

/// Factors a matrix of which only the lower triangle is read. If it is not positive definite, the
/// factor is NaN from that row on.
pub(super) fn cholesky(size: usize, matrix: &[f64], factor: &mut [f64]) {
    for i in 0..size {
        let (above, rest) = factor.split_at_mut(i * size);
        let row = &mut rest[..size];
        for (j, earlier) in above.chunks(size).enumerate() {
            row[j] = (matrix[i * size + j] - dot(&row[..j], earlier)) / earlier[j];
        }
        let pivot = matrix[i * size + i] - dot(&row[..i], row);
        row[i] = if pivot > 0.0 { pivot.sqrt() } else { f64::NAN };
        row[i + 1..].fill(0.0);
    }
}

pub(super) fn pull_back_cholesky(
    size: usize,
    factor: &[f64],
    by_factor: &mut [f64],
    by_matrix: &mut [f64],
) {
    for i in (0..size).rev() {
        let (by_above, rest) = by_factor.split_at_mut(i * size);
        let (row, by_row) = (&factor[i * size..][..size], &mut rest[..size]);
        let by_pivot = 0.5 * by_row[i] / row[i];
        by_matrix[i * size + i] += by_pivot;
        add_multiple(&mut by_row[..i], -2.0 * by_pivot, row);
        for (j, by_earlier) in by_above.chunks_mut(size).enumerate().rev() {
            let earlier = &factor[j * size..][..size];
            let by_entry = by_row[j] / earlier[j];
            by_matrix[i * size + j] += by_entry;
            add_multiple(&mut by_earlier[..=j], -by_entry, row);
            add_multiple(&mut by_row[..j], -by_entry, earlier);
        }
    }
}

pub(super) fn product(inner: usize, left: &[f64], right: &[f64], result: &mut [f64]) {
    let width = right.len() / inner;
    for (row, result) in left.chunks(inner).zip(result.chunks_mut(width)) {
        if width == 1 {
            result[0] = dot(row, right);
        } else {
            result.fill(0.0);
            row.iter()
                .zip(right.chunks(width))
                .for_each(|(&x, right)| add_multiple(result, x, right));
        }
    }
}

pub(super) fn pull_back_product(
    [height, inner]: [usize; 2],
    both: &[f64],
    by_result: &[f64],
    by_both: &mut [f64],
) {
    let ((left, right), (by_left, by_right)) =
        (both.split_at(height * inner), by_both.split_at_mut(height * inner));
    let width = right.len() / inner;
    for ((row, by_row), by_result) in
        left.chunks(inner).zip(by_left.chunks_mut(inner)).zip(by_result.chunks(width))
    {
        if width == 1 {
            add_multiple(by_row, by_result[0], right);
            add_multiple(by_right, by_result[0], row);
            continue;
        }
        for (k, (right, by_right)) in
            right.chunks(width).zip(by_right.chunks_mut(width)).enumerate()
        {
            by_row[k] += dot(by_result, right);
            add_multiple(by_right, row[k], by_result);
        }
    }
}

/// Takes a lower triangular matrix followed by right-hand sides, and solves by forward
/// substitution.
pub(super) fn solve(size: usize, inputs: &[f64], solutions: &mut [f64]) {
    let (factor, sides) = inputs.split_at(size * size);
    for (side, x) in sides.chunks(size).zip(solutions.chunks_mut(size)) {
        for (i, row) in factor.chunks(size).enumerate() {
            x[i] = (side[i] - dot(&x[..i], row)) / row[i];
        }
    }
}

pub(super) fn pull_back_solve(
    size: usize,
    inputs: &[f64],
    solutions: &[f64],
    by_solutions: &mut [f64],
    by_inputs: &mut [f64],
) {
    let (factor, (by_factor, by_sides)) =
        (&inputs[..size * size], by_inputs.split_at_mut(size * size));
    for ((x, by_x), by_side) in
        solutions.chunks(size).zip(by_solutions.chunks_mut(size)).zip(by_sides.chunks_mut(size))
    {
        for (i, (row, by_row)) in
            factor.chunks(size).zip(by_factor.chunks_mut(size)).enumerate().rev()
        {
            let by_entry = by_x[i] / row[i];
            by_side[i] += by_entry;
            add_multiple(&mut by_row[..=i], -by_entry, x);
            add_multiple(&mut by_x[..i], -by_entry, row);
        }
    }
}
