//! The steps that run one number at a time, such as those of a recursion.
//!
//! A recursion's speed is set by the latency from one step to the next, and a trip through memory
//! would treble that. So a step that uses the result just before it gets that in a register, and
//! hands back its adjoint in one.

use crate::graph::{Binary, Unary};

#[derive(Clone, Copy)]
pub(super) enum Operator {
    // The commonest have arms of their own, so that one jump finds them.
    Add,
    Subtract,
    Multiply,
    Unary(Unary),
    Binary(Binary),
}

/// A unary step has a constant as its second operand.
#[derive(Clone, Copy)]
pub(super) struct ScalarStep {
    pub operator: Operator,
    pub operands: [u32; 2],
    pub previous: Previous,
}

/// The operand that is the result of the step before, in the same run of steps.
#[derive(Clone, Copy)]
pub(super) enum Previous {
    Neither,
    First,
    Second,
}

impl From<Binary> for Operator {
    fn from(operator: Binary) -> Self {
        match operator {
            Binary::Add => Self::Add,
            Binary::Subtract => Self::Subtract,
            Binary::Multiply => Self::Multiply,
            _ => Self::Binary(operator),
        }
    }
}

/// Computes the results, and the derivatives of each in its two operands.
#[inline(never)]
pub(super) fn forward(
    steps: &[ScalarStep],
    first_result: usize,
    values: &mut [f64],
    slopes: &mut [[f64; 2]],
) {
    let mut last = 0.0;
    for ((step, slopes), result) in steps.iter().zip(slopes).zip(first_result..) {
        let operand = |side: usize| values[step.operands[side] as usize];
        let (a, b) = match step.previous {
            Previous::Neither => (operand(0), operand(1)),
            Previous::First => (last, operand(1)),
            Previous::Second => (operand(0), last),
        };
        (last, *slopes) = match step.operator {
            Operator::Add => Binary::Add.apply(a, b),
            Operator::Subtract => Binary::Subtract.apply(a, b),
            Operator::Multiply => Binary::Multiply.apply(a, b),
            Operator::Binary(operator) => operator.apply(a, b),
            Operator::Unary(operator) => {
                let (value, slope) = operator.apply(a);
                (value, [slope, 0.0])
            }
        };
        values[result] = last;
    }
}

#[inline(never)]
pub(super) fn backward(
    steps: &[ScalarStep],
    first_result: usize,
    adjoints: &mut [f64],
    slopes: &[[f64; 2]],
) {
    let mut handed_back = 0.0;
    for (index, (step, slopes)) in steps.iter().zip(slopes).enumerate().rev() {
        let adjoint = adjoints[first_result + index] + std::mem::take(&mut handed_back);
        if !(adjoint != 0.0 && adjoint.is_finite()) {
            // As for vectors, a factor of 0 gives 0, whatever the other is.
            for side in (0..2).filter(|&side| adjoint != 0.0 && slopes[side] != 0.0) {
                adjoints[step.operands[side] as usize] += adjoint * slopes[side];
            }
            continue;
        }
        let mut add =
            |side: usize| adjoints[step.operands[side] as usize] += adjoint * slopes[side];
        match step.previous {
            Previous::Neither => (0..2).for_each(add),
            Previous::First => {
                add(1);
                handed_back = adjoint * slopes[0];
            }
            Previous::Second => {
                add(0);
                handed_back = adjoint * slopes[1];
            }
        }
    }
}
