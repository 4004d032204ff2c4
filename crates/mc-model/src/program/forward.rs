//! Running the forward steps.

use mc_dist::vector;
use mc_rng::fearless_simd::prelude::*;

use super::rows::{
    LANES, Operand, Row, Vector, combine, rows, rows_mut, sum, update, with_spare_lanes,
};
use super::steps::{Forward, Span};
use super::workspace::Workspace;
use super::{Program, scalars};
use crate::graph::{Binary, Reduction, Unary};

/// A product of this many rows of factors up to 2 cannot overflow, even across its lanes.
const FACTORS: usize = 120;

#[inline(always)]
pub(super) fn run<S: Simd>(simd: S, program: &Program, workspace: &mut Workspace) {
    let values = workspace.values.numbers();
    for step in &program.forward {
        match *step {
            Forward::Scalars { ref steps, first_result } => {
                let slopes = &mut workspace.slopes[steps.clone()];
                scalars::forward(
                    &program.scalar_steps[steps.clone()],
                    first_result,
                    values,
                    slopes,
                );
            }
            Forward::Unary { operator, a, result } => {
                let (earlier, [y, slopes]) = split(values, result);
                unary(simd, operator, rows(earlier, a), y, slopes);
            }
            Forward::Binary { operator, a, b, result } => {
                let (earlier, later) = values.split_at_mut(result.start);
                let operands = [Operand::new(simd, earlier, a), Operand::new(simd, earlier, b)];
                binary(simd, operator, operands, later, result.room());
            }
            Forward::Copy { ref copies, result } => {
                let (earlier, later) = values.split_at_mut(result.start);
                copies.forward(earlier, &mut later[..result.length]);
                result.fill_spare_lanes(values);
            }
            Forward::Reduce { reduction, a, slopes, result } => {
                let x = Operand::new(simd, values, a);
                values[result] = match reduction {
                    Reduction::Sum => sum(
                        a.length,
                        #[inline(always)]
                        |i| x.row(i),
                    ),
                    Reduction::SumOfSquares => sum(
                        a.length,
                        #[inline(always)]
                        |i| x.row(i) * x.row(i),
                    ),
                    Reduction::SumOfSoftplus => {
                        let (earlier, [slopes]) = split(values, slopes);
                        sum_of_softplus(simd, rows(earlier, a), a.length, slopes)
                    }
                };
            }
            Forward::Dot { a, b, result } => {
                let (x, y) = (Operand::new(simd, values, a), Operand::new(simd, values, b));
                values[result] = sum(
                    a.length,
                    #[inline(always)]
                    |i| x.row(i) * y.row(i),
                );
            }
            Forward::Product { ref tiles, a, result } => {
                let (earlier, later) = values.split_at_mut(result.start);
                tiles.multiply(
                    simd,
                    &earlier[a.range()],
                    rows_mut(later, Span { start: 0, ..result }),
                );
            }
            Forward::Block { ref block, a, result } => {
                let (earlier, later) = values.split_at_mut(result.start);
                block.evaluate(&earlier[a.range()], &mut later[..result.length]);
                result.fill_spare_lanes(values);
            }
        }
    }
}

/// Returns the values before a vector, and the rows of that vector and of those that follow it.
#[inline(always)]
fn split<const COUNT: usize>(values: &mut [f64], first: Span) -> (&[f64], [&mut [Row]; COUNT]) {
    let (earlier, later) = values.split_at_mut(first.start);
    (earlier, vectors(later, first.room()))
}

#[inline(always)]
fn vectors<const COUNT: usize>(mut values: &mut [f64], room: usize) -> [&mut [Row]; COUNT] {
    std::array::from_fn(|_| {
        values.split_off_mut(..room).expect("the layout has room").as_chunks_mut().0
    })
}

/// Writes `exp(-|x|)`, the smaller of the odds that the log odds `x` stand for.
#[inline(always)]
fn smaller_odds<S: Simd>(simd: S, odds: &mut [Row], x: impl Fn(usize) -> Vector<S>) {
    update(
        simd,
        odds,
        #[inline(always)]
        |i, _| -x(i).abs(),
    );
    vector::exp(odds.as_flattened_mut());
}

/// The logistic function of `x`, from its [`smaller_odds`].
#[inline(always)]
fn logistic<S: Simd>(x: Vector<S>, odds: Vector<S>) -> Vector<S> {
    x.simd_lt(0.0).select(odds, Vector::splat(x.simd, 1.0)) / (odds + 1.0)
}

#[inline(always)]
fn positive_part<S: Simd>(x: Vector<S>) -> Vector<S> {
    x.simd_lt(0.0).select(Vector::splat(x.simd, 0.0), x)
}

#[inline(always)]
fn unary<S: Simd>(simd: S, operator: Unary, a: &[Row], y: &mut [Row], slopes: &mut [Row]) {
    let (x, one) = (Operand::Rows(simd, a), Vector::splat(simd, 1.0));
    let mut of_slice = |function: fn(&mut [f64])| {
        y.copy_from_slice(a);
        function(y.as_flattened_mut());
    };
    match operator {
        // The result is its own derivative.
        Unary::Exp => of_slice(vector::exp),
        Unary::Ln => {
            of_slice(vector::ln);
            update(
                simd,
                slopes,
                #[inline(always)]
                |i, _| one / x.row(i),
            );
        }
        Unary::Ln1p => {
            of_slice(vector::ln_1p);
            update(
                simd,
                slopes,
                #[inline(always)]
                |i, _| one / (x.row(i) + 1.0),
            );
        }
        Unary::Recip | Unary::Sqrt => {
            let is_root = operator == Unary::Sqrt;
            update(
                simd,
                y,
                #[inline(always)]
                |i, _| if is_root { x.row(i).sqrt() } else { one / x.row(i) },
            );
            let y = Operand::Rows(simd, y);
            update(
                simd,
                slopes,
                #[inline(always)]
                |i, _| if is_root { one / (y.row(i) * 2.0) } else { -y.row(i) * y.row(i) },
            );
        }
        Unary::Logistic => {
            smaller_odds(
                simd,
                slopes,
                #[inline(always)]
                |i| x.row(i),
            );
            let odds = Operand::Rows(simd, slopes);
            update(
                simd,
                y,
                #[inline(always)]
                |i, _| logistic(x.row(i), odds.row(i)),
            );
            update(
                simd,
                slopes,
                #[inline(always)]
                |_, odds| odds / ((odds + 1.0) * (odds + 1.0)),
            );
        }
        Unary::Softplus => {
            smaller_odds(
                simd,
                y,
                #[inline(always)]
                |i| x.row(i),
            );
            let odds = Operand::Rows(simd, y);
            update(
                simd,
                slopes,
                #[inline(always)]
                |i, _| logistic(x.row(i), odds.row(i)),
            );
            vector::ln_1p(y.as_flattened_mut());
            update(
                simd,
                y,
                #[inline(always)]
                |i, rest| positive_part(x.row(i)) + rest,
            );
        }
        _ => unary_by_lanes(
            operator,
            a.as_flattened(),
            y.as_flattened_mut(),
            slopes.as_flattened_mut(),
        ),
    }
}

#[inline(never)]
fn unary_by_lanes(operator: Unary, a: &[f64], y: &mut [f64], slopes: &mut [f64]) {
    for ((&x, y), slope) in a.iter().zip(y).zip(slopes) {
        (*y, *slope) = operator.apply(x);
    }
}

/// `later` starts with the result, which takes `room` numbers.
#[inline(always)]
fn binary<S: Simd>(
    simd: S,
    operator: Binary,
    [a, b]: [Operand<'_, S>; 2],
    later: &mut [f64],
    room: usize,
) {
    let y = later[..room].as_chunks_mut().0;
    match operator {
        // The derivatives of these are constants, or the operands themselves.
        Binary::Add => combine(
            simd,
            y,
            [a, b],
            #[inline(always)]
            |_, a, b| a + b,
        ),
        Binary::Subtract => combine(
            simd,
            y,
            [a, b],
            #[inline(always)]
            |_, a, b| a - b,
        ),
        Binary::Multiply => combine(
            simd,
            y,
            [a, b],
            #[inline(always)]
            |_, a, b| a * b,
        ),
        Binary::Divide => {
            let [y, by_a, by_b] = vectors(later, room);
            for (i, ((y, by_a), by_b)) in y.iter_mut().zip(by_a).zip(by_b).enumerate() {
                let (quotient, inverse) =
                    (a.row(i) / b.row(i), Vector::splat(simd, 1.0) / b.row(i));
                quotient.store_array(y);
                inverse.store_array(by_a);
                (-quotient * inverse).store_array(by_b);
            }
        }
        Binary::LnAddExp => {
            let ([y, by_a, by_b], zero) = (vectors(later, room), Vector::splat(simd, 0.0));
            // Equal infinities have no difference.
            smaller_odds(
                simd,
                y,
                #[inline(always)]
                |i| a.row(i).simd_eq(b.row(i)).select(zero, a.row(i) - b.row(i)),
            );
            for (i, ((odds, by_a), by_b)) in y.iter().zip(by_a).zip(by_b).enumerate() {
                let (odds, is_less) =
                    (Vector::load_array_ref(simd, odds), a.row(i).simd_lt(b.row(i)));
                let share = Vector::splat(simd, 1.0) / (odds + 1.0);
                is_less.select(odds * share, share).store_array(by_a);
                is_less.select(share, odds * share).store_array(by_b);
            }
            vector::ln_1p(y.as_flattened_mut());
            update(
                simd,
                y,
                #[inline(always)]
                |i, rest| a.row(i).simd_lt(b.row(i)).select(b.row(i), a.row(i)) + rest,
            );
        }
        _ => {
            let [y, by_a, by_b] = vectors(later, room);
            for (i, ((y, by_a), by_b)) in y.iter_mut().zip(by_a).zip(by_b).enumerate() {
                binary_by_lanes(
                    operator,
                    [a.row(i).to_array(), b.row(i).to_array()],
                    [y, by_a, by_b],
                );
            }
        }
    }
}

#[inline(never)]
fn binary_by_lanes(operator: Binary, [a, b]: [Row; 2], [y, by_a, by_b]: [&mut Row; 3]) {
    for lane in 0..LANES {
        (y[lane], [by_a[lane], by_b[lane]]) = operator.apply(a[lane], b[lane]);
    }
}

/// Each term is `max(x, 0) + ln(1 + exp(-|x|))`. The second parts are summed as the logarithm of a
/// product, which costs the sum an absolute error of one rounding for each term.
#[inline(always)]
fn sum_of_softplus<S: Simd>(simd: S, a: &[Row], length: usize, slopes: &mut [Row]) -> f64 {
    let (all, last) = (Operand::Rows(simd, a), a.len() - 1);
    let mut total = sum(
        length,
        #[inline(always)]
        |i| positive_part(all.row(i)),
    );
    for (first, slopes) in (0..).step_by(FACTORS).zip(slopes.chunks_mut(FACTORS)) {
        let (x, mut product) = (Operand::Rows(simd, &a[first..]), Vector::splat(simd, 1.0));
        smaller_odds(
            simd,
            slopes,
            #[inline(always)]
            |i| x.row(i),
        );
        for (i, slope) in slopes.iter_mut().enumerate() {
            let odds = Vector::load_array_ref(simd, slope);
            product *= if first + i == last {
                with_spare_lanes(odds + 1.0, length, 1.0)
            } else {
                odds + 1.0
            };
            logistic(x.row(i), odds).store_array(slope);
        }
        total += libm::log(product.to_array().iter().product());
    }
    total
}
