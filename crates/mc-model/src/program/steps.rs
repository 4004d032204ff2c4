//! The steps of a program.

use std::ops::Range;
use std::sync::Arc;

use super::copies::Copies;
use super::product::Tiles;
use super::rows::LANES;
use crate::graph::{Binary, Block, Reduction, Unary};

/// The place of a scalar or a vector in the buffers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Span {
    pub start: usize,
    pub length: usize,
}

impl Span {
    pub fn range(self) -> Range<usize> {
        self.start..self.start + self.length
    }

    /// The number of places that it takes, with a vector's spare lanes.
    #[inline(always)]
    pub fn room(self) -> usize {
        if self.length == 1 { 1 } else { self.length.next_multiple_of(LANES) }
    }

    #[inline(always)]
    pub fn fill_spare_lanes(self, values: &mut [f64]) {
        let (last, spare) = values[self.start + self.length - 1..self.start + self.room()]
            .split_first_mut()
            .expect("a span is not empty");
        spare.iter_mut().for_each(|x| *x = *last);
    }

    /// The span of the same length that comes so many of them later.
    pub fn later(self, count: usize) -> Self {
        Self { start: self.start + count * self.room(), ..self }
    }
}

/// Computes `result` from values that lie before it. A step that stores partial derivatives puts
/// them in the spans that follow.
pub(super) enum Forward {
    /// A range of the scalar steps, whose results lie one after another.
    Scalars {
        steps: Range<usize>,
        first_result: usize,
    },
    Unary {
        operator: Unary,
        a: Span,
        result: Span,
    },
    Binary {
        operator: Binary,
        a: Span,
        b: Span,
        result: Span,
    },
    Copy {
        copies: Arc<Copies>,
        result: Span,
    },
    /// The sum of softplus terms stores its partial derivatives in `slopes`, just before `result`.
    Reduce {
        reduction: Reduction,
        a: Span,
        slopes: Span,
        result: usize,
    },
    Dot {
        a: Span,
        b: Span,
        result: usize,
    },
    Product {
        tiles: Arc<Tiles>,
        a: Span,
        result: Span,
    },
    Block {
        block: Arc<Block>,
        a: Span,
        result: Span,
    },
}

/// Adds to the adjoints of `target`, which lie before those of `source`.
pub(super) enum Backward {
    Scalars {
        steps: Range<usize>,
        first_result: usize,
    },
    /// Adds the source's adjoints times the values of `slopes`. A scalar target gets their sum.
    Elementwise {
        source: Span,
        slopes: Span,
        target: Span,
    },
    /// Adds one scalar's adjoint, times `factor` and the values of `slopes`, to a vector.
    Spread {
        source: usize,
        factor: f64,
        slopes: Span,
        target: Span,
    },
    Copy {
        copies: Arc<Copies>,
        source: Span,
    },
    Product {
        tiles: Arc<Tiles>,
        source: Span,
        target: Span,
    },
    Block {
        block: Arc<Block>,
        source: Span,
        target: Span,
    },
}
