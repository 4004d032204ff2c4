//! Running the backward steps.

use mc_rng::fearless_simd::prelude::*;

use super::rows::{Operand, Vector, chain, combine, rows, rows_mut, sum, with_spare_lanes};
use super::steps::{Backward, Span};
use super::workspace::Workspace;
use super::{Program, scalars};

#[inline(always)]
pub(super) fn run<S: Simd>(simd: S, program: &Program, workspace: &mut Workspace) {
    let (values, adjoints) = (&*workspace.values.numbers(), workspace.adjoints.numbers());
    for step in &program.backward {
        match *step {
            Backward::Scalars { ref steps, first_result } => {
                let slopes = &workspace.slopes[steps.clone()];
                scalars::backward(
                    &program.scalar_steps[steps.clone()],
                    first_result,
                    adjoints,
                    slopes,
                );
            }
            Backward::Elementwise { source, slopes, target } => {
                let (earlier, later) = adjoints.split_at_mut(source.start);
                let from = Operand::Rows(simd, rows(later, Span { start: 0, ..source }));
                let slopes = Operand::new(simd, values, slopes);
                if target.length == 1 {
                    earlier[target.start] += sum(
                        source.length,
                        #[inline(always)]
                        |i| chain(from.row(i), slopes.row(i)),
                    );
                } else {
                    combine(
                        simd,
                        rows_mut(earlier, target),
                        [from, slopes],
                        #[inline(always)]
                        |old, from, slopes| old + chain(from, slopes),
                    );
                }
            }
            Backward::Spread { source, factor, slopes, target } if adjoints[source] != 0.0 => {
                let (adjoint, slopes) =
                    (factor * adjoints[source], Operand::new(simd, values, slopes));
                let (last, rows) =
                    rows_mut(adjoints, target).split_last_mut().expect("a vector has a row");
                combine(
                    simd,
                    rows,
                    [slopes, Operand::Scalar(Vector::splat(simd, adjoint))],
                    #[inline(always)]
                    |old, slopes, adjoint| old + chain(adjoint, slopes),
                );
                let rest = with_spare_lanes(
                    chain(Vector::splat(simd, adjoint), slopes.row(rows.len())),
                    target.length,
                    0.0,
                );
                (Vector::load_array_ref(simd, last) + rest).store_array(last);
            }
            Backward::Spread { .. } => {}
            Backward::Copy { ref copies, source } => {
                let (earlier, later) = adjoints.split_at_mut(source.start);
                copies.backward(earlier, &later[..source.length]);
            }
            Backward::Product { ref tiles, source, target } => {
                let (earlier, later) = adjoints.split_at_mut(source.start);
                let (from, sums) =
                    (rows(later, Span { start: 0, ..source }), workspace.column_sums.numbers());
                tiles.add_transposed(
                    simd,
                    from,
                    sums.as_chunks_mut().0,
                    &mut earlier[target.range()],
                );
            }
            Backward::Block { ref block, source, target } => {
                let (earlier, later) = adjoints.split_at_mut(source.start);
                let from = &mut later[..source.length];
                if from.iter().any(|&adjoint| adjoint != 0.0) {
                    block.pull_back(
                        &values[target.range()],
                        &values[source.range()],
                        from,
                        &mut earlier[target.range()],
                    );
                }
            }
        }
    }
}
