//! The bins of a histogram.

use super::Sorted;
use crate::layout::{Span, Step};

/// Whole numbers have a bin each while there are at most this many from the least to the greatest.
const MAX_SINGLES: f64 = 60.0;

/// Bins of equal width. Each includes its lower edge, and the last its upper edge too.
pub(crate) struct Bins {
    edges: Vec<f64>,
    kind: Kind,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// Each bin is centred on the one value that it can hold.
    Single,
    Range,
}

impl Bins {
    /// Bins with round edges that cover a span. Their number is about the greater of `2 n^(1/3)`
    /// and that of Freedman and Diaconis (1981), <https://doi.org/10.1007/BF01025868>, for a sample
    /// of this size, and is at most about `most`.
    pub fn new(sample: &Sorted, span: Span, size: f64, most: f64) -> Self {
        let is_whole = sample.is_whole();
        if is_whole && span.part(1.0) < MAX_SINGLES {
            let (first, last) = (span.low.floor() as i64, span.high.ceil() as i64);
            let edges = (first..=last + 1).map(|value| value as f64 - 0.5).collect();
            return Self { edges, kind: Kind::Single };
        }
        if span.low == span.high {
            let half = span.resolvable().part(0.05).max(1e-322);
            let Span { low, high } = Span::new(span.low - half, span.high + half);
            return Self { edges: vec![low, high], kind: Kind::Single };
        }
        let (wide, quartiles, root) = (span.resolvable(), sample.quartiles(), libm::cbrt(size));
        let spread = wide.fraction(quartiles.high) - wide.fraction(quartiles.low);
        let by_spread = if spread > 0.0 { root / (2.0 * spread) } else { 0.0 };
        // The width is rounded up, by a factor of 1.5 on average.
        let count = (1.5 * by_spread.max(2.0 * root)).clamp(6.0, most);
        let step = Step::at_least(wide.part(count.recip()).max(if is_whole { 1.0 } else { 0.0 }));
        let (first, last) = (step.count_to(wide.low).floor(), step.count_to(wide.high));
        // Edges between the whole numbers give every bin equally many of them.
        let (last, shift) = if is_whole { (last.floor() + 1.0, 0.5) } else { (last.ceil(), 0.0) };
        let edge = |count: i64| (step.times(count).value() - shift).clamp(f64::MIN, f64::MAX);
        let mut edges: Vec<_> = (first as i64..=last as i64).map(edge).collect();
        // Rounding must not leave the least or the greatest value outside.
        let last = edges.len() - 1;
        (edges[0], edges[last]) = (edges[0].min(span.low), edges[last].max(span.high));
        Self { edges, kind: Kind::Range }
    }

    pub fn count(&self) -> usize {
        self.edges.len() - 1
    }

    pub fn hold_one_value_each(&self) -> bool {
        self.kind == Kind::Single
    }

    pub fn span(&self) -> Span {
        Span::new(self.edges[0], self.edges[self.count()])
    }

    pub fn bin(&self, index: usize) -> Span {
        Span::new(self.edges[index], self.edges[index + 1])
    }

    /// The ends of a bin's bar, which stands a little apart from its neighbours.
    pub fn bar(&self, index: usize) -> [f64; 2] {
        let gap = if self.hold_one_value_each() { 0.12 } else { 0.03 };
        [gap, 1.0 - gap].map(|fraction| self.bin(index).at(fraction))
    }

    /// The sum of the masses in each bin. Values outside the bins are not counted.
    pub fn masses(&self, points: impl IntoIterator<Item = (f64, f64)>) -> Vec<f64> {
        let (mut masses, span) = (vec![0.0; self.count()], self.span());
        for (x, mass) in
            points.into_iter().filter(|point| (span.low..=span.high).contains(&point.0))
        {
            masses[self.edges[1..self.count()].partition_point(|&edge| edge <= x)] += mass;
        }
        masses
    }
}
