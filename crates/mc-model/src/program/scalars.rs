//! The steps that run one number at a time, such as those of a recursion.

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

/// A unary step has the same place for both operands.
#[derive(Clone, Copy)]
pub(super) struct ScalarStep {
    pub operator: Operator,
    pub operands: [u32; 2],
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
    for ((step, slopes), result) in steps.iter().zip(slopes).zip(first_result..) {
        let [a, b] = step.operands.map(|place| values[place as usize]);
        (values[result], *slopes) = match step.operator {
            Operator::Add => Binary::Add.apply(a, b),
            Operator::Subtract => Binary::Subtract.apply(a, b),
            Operator::Multiply => Binary::Multiply.apply(a, b),
            Operator::Binary(operator) => operator.apply(a, b),
            Operator::Unary(operator) => {
                let (value, slope) = operator.apply(a);
                (value, [slope, 0.0])
            }
        };
    }
}

#[inline(never)]
pub(super) fn backward(
    steps: &[ScalarStep],
    first_result: usize,
    adjoints: &mut [f64],
    slopes: &[[f64; 2]],
) {
    for (index, (step, slopes)) in steps.iter().zip(slopes).enumerate().rev() {
        // As for vectors, an adjoint of 0 passes on nothing, whatever the slopes are.
        let adjoint = adjoints[first_result + index];
        if adjoint != 0.0 {
            adjoints[step.operands[0] as usize] += adjoint * slopes[0];
            adjoints[step.operands[1] as usize] += adjoint * slopes[1];
        }
    }
}
