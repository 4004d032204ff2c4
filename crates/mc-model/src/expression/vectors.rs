//! Indexing, joining and reducing vectors.

use std::ops::Range;
use std::sync::Arc;

use super::Expr;
use super::recorder::record;
use crate::distribution::require;
use crate::graph::{Block, Node, Shared};
use crate::{Mistake, Operation};

/// # Vectors
impl Expr {
    /// One element. Indices start at 0.
    pub fn at(self, index: usize) -> Self {
        self.take([index].into_iter())
    }

    /// The element at each of these indices, which may repeat. It gives each observation the effect
    /// of its group.
    #[doc(alias("index", "take"))]
    pub fn gather(self, indices: &[usize]) -> Self {
        self.take(indices.iter().copied())
    }

    /// The elements in a range of indices.
    #[doc(alias = "segment")]
    pub fn slice(self, indices: Range<usize>) -> Self {
        self.take(indices)
    }

    pub(crate) fn take(self, indices: impl ExactSizeIterator<Item = usize> + Clone) -> Self {
        record(|recorder| {
            let (a, length, count) = (recorder.id(self)?, self.len(), indices.len());
            if let Some((place, index)) =
                indices.clone().enumerate().find(|&(_, index)| index >= length)
            {
                let (place, vector) = ((count > 1).then_some(place), recorder.source(a));
                return recorder.fail(Mistake::Index { index, place, length, vector });
            }
            recorder.check_length(count)?;
            Some(recorder.graph.add(Node::Gather(a, indices.map(|index| index as u32).collect())))
        })
    }

    /// Repeats a scalar, and leaves a vector as it is.
    pub(crate) fn broadcast(self, length: usize) -> Self {
        if self.len() == 1 && length > 1 { self.take(std::iter::repeat_n(0, length)) } else { self }
    }

    /// The sum of the elements.
    pub fn sum(self) -> Self {
        record(|recorder| recorder.id(self).map(|a| recorder.graph.sum(a)))
    }

    /// The mean of the elements.
    pub fn mean(self) -> Self {
        self.sum() / self.len() as f64
    }

    /// The dot product with a vector of the same length.
    pub fn dot(self, other: Self) -> Self {
        (self.with_length_of(other) * other).sum()
    }

    /// Returns this expression, or records that its length is not the other's.
    pub(crate) fn with_length_of(self, other: Self) -> Self {
        if self.len() == other.len() {
            return self;
        }
        record(|recorder| {
            let ids = [recorder.id(self)?, recorder.id(other)?];
            recorder.lengths_differ(ids)
        })
    }

    /// The sum of the elements up to each.
    #[doc(alias = "cumsum")]
    pub fn cumulative_sum(self) -> Self {
        self.block(Block::CumulativeSum)
    }

    /// `ln(Σ exp(x))`, without overflow.
    #[doc(alias("logsumexp", "log_sum_exp"))]
    pub fn ln_sum_exp(self) -> Self {
        if self.len() <= FEW {
            return (1..self.len()).fold(self.at(0), |sum, i| sum.ln_add_exp(self.at(i)));
        }
        // The shift stays finite, so that terms that are all -inf give that.
        let shift = self.block(Block::Greatest).max(f64::MIN);
        shift + (self - shift).exp().sum().ln()
    }

    /// `exp(x) / Σ exp(x)`: the probabilities with these logits.
    pub fn softmax(self) -> Self {
        self.ln_softmax().exp()
    }

    /// The logarithm of the [`softmax`](Self::softmax).
    #[doc(alias = "log_softmax")]
    pub fn ln_softmax(self) -> Self {
        self - self.ln_sum_exp()
    }

    /// Applies an [`Operation`] of your own. For several inputs, collect them into one vector
    /// first.
    pub fn apply(self, operation: impl Operation) -> Self {
        self.block(Block::Own(Shared(Arc::new(operation))))
    }

    pub(crate) fn block(self, block: Block) -> Self {
        record(|recorder| {
            let a = recorder.id(self)?;
            recorder.check_length(block.outputs(self.len()))?;
            Some(recorder.graph.add(Node::Block(Arc::new(block), a)))
        })
    }
}

/// A vector of up to this many elements is reduced by scalar steps, which a loop can share.
const FEW: usize = 4;

/// Joins scalars and vectors, one after another.
impl FromIterator<Expr> for Expr {
    fn from_iter<I: IntoIterator<Item = Self>>(parts: I) -> Self {
        let parts: Vec<Self> = parts.into_iter().collect();
        record(|recorder| {
            recorder.check_length(parts.iter().map(|part| part.len()).sum())?;
            let ids = parts.iter().map(|&part| recorder.id(part)).collect::<Option<_>>()?;
            Some(recorder.graph.add(Node::Stack(ids)))
        })
    }
}

/// Joins scalars and vectors, one after another.
impl<T: Into<Expr>, const N: usize> From<[T; N]> for Expr {
    fn from(parts: [T; N]) -> Self {
        parts.into_iter().map(T::into).collect()
    }
}

/// Joins scalars and vectors, one after another.
impl<T: Into<Expr>> From<Vec<T>> for Expr {
    fn from(parts: Vec<T>) -> Self {
        parts.into_iter().map(T::into).collect()
    }
}

/// A vector of data, as from [`Builder::data`](crate::Builder::data).
impl From<&[f64]> for Expr {
    fn from(values: &[f64]) -> Self {
        require("the data", "a number", values, |_, x| !x.is_nan())
            .unwrap_or_else(|| Self::of_values(values.iter().copied()))
    }
}

impl<const N: usize> From<&[f64; N]> for Expr {
    fn from(values: &[f64; N]) -> Self {
        values[..].into()
    }
}

impl From<&Vec<f64>> for Expr {
    fn from(values: &Vec<f64>) -> Self {
        values[..].into()
    }
}
