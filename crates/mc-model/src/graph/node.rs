//! The kinds of node.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::{Binary, Block, Shared, Unary};

/// A node's place in its graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Id(u32);

impl Id {
    pub fn new(index: usize) -> Self {
        Self(index as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Number(Bits<[f64; 1]>),
    /// Two or more constants.
    Data(Bits<Arc<[f64]>>),
    /// Some of the unconstrained coordinates, in which the sampler moves.
    Coordinates {
        first: u32,
        count: u32,
    },
    Unary(Unary, Id),
    Binary(Binary, Id, Id),
    Element(Id, u32),
    Gather(Id, Arc<[u32]>),
    /// The parts, one after another.
    Stack(Arc<[Id]>),
    Reduce(Reduction, Id),
    /// The dot product of two vectors of one length.
    Dot(Id, Id),
    /// A constant matrix times a vector.
    Product(Shared<Columns>, Id),
    Block(Arc<Block>, Id),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Reduction {
    Sum,
    SumOfSquares,
    /// The sum of `ln(1 + exp(x))`, which needs only one logarithm for many terms.
    SumOfSoftplus,
}

impl Node {
    pub fn for_each_operand(&self, mut visit: impl FnMut(Id)) {
        match self {
            Self::Number(_) | Self::Data(_) | Self::Coordinates { .. } => {}
            Self::Unary(_, a)
            | Self::Element(a, _)
            | Self::Gather(a, _)
            | Self::Reduce(_, a)
            | Self::Product(_, a)
            | Self::Block(_, a) => visit(*a),
            Self::Binary(_, a, b) | Self::Dot(a, b) => [*a, *b].into_iter().for_each(visit),
            Self::Stack(parts) => parts.iter().copied().for_each(visit),
        }
    }

    /// The same operation on other operands.
    pub fn with_operands(&self, mut new: impl FnMut(Id) -> Id) -> Self {
        match self {
            Self::Number(_) | Self::Data(_) | Self::Coordinates { .. } => self.clone(),
            Self::Unary(operator, a) => Self::Unary(*operator, new(*a)),
            Self::Binary(operator, a, b) => Self::Binary(*operator, new(*a), new(*b)),
            Self::Element(a, index) => Self::Element(new(*a), *index),
            Self::Gather(a, indices) => Self::Gather(new(*a), indices.clone()),
            Self::Stack(parts) => Self::Stack(parts.iter().copied().map(new).collect()),
            Self::Reduce(reduction, a) => Self::Reduce(*reduction, new(*a)),
            Self::Dot(a, b) => Self::Dot(new(*a), new(*b)),
            Self::Product(matrix, a) => Self::Product(matrix.clone(), new(*a)),
            Self::Block(block, a) => Self::Block(block.clone(), new(*a)),
        }
    }
}

/// Numbers that are compared by their bits.
#[derive(Clone)]
pub(crate) struct Bits<T>(pub T);

impl<T: AsRef<[f64]>> Bits<T> {
    fn words(&self) -> impl Iterator<Item = u64> {
        self.0.as_ref().iter().map(|x| x.to_bits())
    }
}

impl<T: AsRef<[f64]>> PartialEq for Bits<T> {
    fn eq(&self, other: &Self) -> bool {
        self.words().eq(other.words())
    }
}

impl<T: AsRef<[f64]>> Eq for Bits<T> {}

impl<T: AsRef<[f64]>> Hash for Bits<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        // Round numbers differ only in their high bits, which the hash mixes least.
        self.words().for_each(|word| state.write_u64(word ^ word >> 32));
    }
}

/// A constant matrix, one column after another.
pub(crate) struct Columns {
    pub height: usize,
    pub entries: Vec<f64>,
}

impl Columns {
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        self.entries.chunks(self.height)
    }
}
