//! Matrices of expressions.

use std::sync::Arc;

use super::Expr;
use super::recorder::record;
use crate::Mistake;
use crate::graph::{Block, Columns, Node, Shared};

/// A matrix of data, or of expressions.
///
/// For arithmetic on its entries, use [`map`](Self::map) or [`entries`](Self::entries). This is the
/// covariance of a Gaussian process:
///
/// ```
/// use mc_model::{ndarray::Array2, prelude::*};
///
/// let (times, heights) = ([0.0_f64, 1.0, 3.0], [1.1, 1.4, 0.2]);
/// let squares = Array2::from_shape_fn([3, 3], |(i, j)| (times[i] - times[j]).powi(2));
/// Model::new(|m| {
///     let range = m.parameter("range", log_normal(0.0, 1.0));
///     let covariance = m.matrix(&squares).map(|d| (-0.5 * d / range.square()).exp());
///     m.observe("height", &heights, multivariate_normal(0.0, covariance.add_diagonal(0.1)));
/// })?;
/// # Ok::<(), mc_model::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Matrix {
    entries: Expr,
    height: usize,
    width: usize,
}

/// A vector is a matrix of one row.
impl From<Expr> for Matrix {
    fn from(row: Expr) -> Self {
        Self { entries: row, height: 1, width: row.len() }
    }
}

impl<T: Into<Expr>, const N: usize> From<[T; N]> for Matrix {
    fn from(row: [T; N]) -> Self {
        Expr::from(row).into()
    }
}

impl std::ops::Add for Matrix {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        match (self.height, self.width) {
            (height, _) if height != other.height => {
                wrong_size("the number of rows", height, other.height).into()
            }
            (_, width) if width != other.width => {
                wrong_size("the number of columns", width, other.width).into()
            }
            _ => self.map(|entries| entries + other.entries),
        }
    }
}

/// Records that a size is not the one that it must be.
pub(crate) fn wrong_size(what: &str, expected: impl std::fmt::Display, got: usize) -> Expr {
    Expr::mistaken(Mistake::Value {
        what: what.into(),
        index: None,
        rule: expected.to_string(),
        value: got as f64,
    })
}

impl Matrix {
    /// Arranges a vector in rows.
    #[doc(alias("reshape", "to_matrix"))]
    pub fn new(entries: Expr, rows: usize, columns: usize) -> Self {
        match entries.len() {
            length if rows.checked_mul(columns) == Some(length) => {
                Self { entries, height: rows, width: columns }
            }
            _ if entries.is_invalid() => entries.into(),
            length => {
                wrong_size("the number of entries", format_args!("{rows} times {columns}"), length)
                    .into()
            }
        }
    }

    /// The entries, row by row.
    pub fn entries(self) -> Expr {
        self.entries
    }

    /// The number of rows.
    pub fn nrows(self) -> usize {
        self.height
    }

    /// The number of columns.
    pub fn ncols(self) -> usize {
        self.width
    }

    /// Applies a function to the vector of [`entries`](Self::entries).
    pub fn map(self, function: impl FnOnce(Expr) -> Expr) -> Self {
        Self::new(function(self.entries), self.height, self.width)
    }

    /// One entry. Indices start at 0.
    pub fn at(self, row: usize, column: usize) -> Expr {
        self.select(row..row.saturating_add(1), column..column.saturating_add(1))
    }

    /// One row.
    pub fn row(self, index: usize) -> Expr {
        self.select(index..index.saturating_add(1), 0..self.width)
    }

    /// One column.
    pub fn column(self, index: usize) -> Expr {
        self.select(0..self.height, index..index.saturating_add(1))
    }

    fn select(self, rows: std::ops::Range<usize>, columns: std::ops::Range<usize>) -> Expr {
        for (what, range, size) in
            [("the row", &rows, self.height), ("the column", &columns, self.width)]
        {
            if range.start >= size {
                return wrong_size(what, format_args!("below {size}"), range.start);
            }
        }
        let place = |k: usize| {
            (rows.start + k / columns.len()) * self.width + columns.start + k % columns.len()
        };
        self.entries.take((0..rows.len() * columns.len()).map(place))
    }

    /// The entries on the diagonal.
    pub fn diagonal(self) -> Expr {
        self.entries.take((0..self.height.min(self.width)).map(|i| i * (self.width + 1)))
    }

    /// Exchanges rows and columns.
    pub fn transpose(self) -> Self {
        let places =
            (0..self.entries.len()).map(|k| k % self.height * self.width + k / self.height);
        Self::new(self.entries.take(places), self.width, self.height)
    }

    /// Adds a scalar, or the elements of a vector, to the diagonal.
    #[doc(alias("jitter", "add_diag"))]
    pub fn add_diagonal(self, terms: impl Into<Expr>) -> Self {
        let terms = self.for_each_row(terms.into());
        let places = (0..self.entries.len())
            .map(|k| if k / self.width == k % self.width { 1 + k / self.width } else { 0 });
        self.map(|entries| entries + Expr::from([0.0.into(), terms]).take(places))
    }

    /// Multiplies each row by an element of a vector. It turns the Cholesky factor of a correlation
    /// matrix into that of a covariance.
    #[doc(alias = "diag_pre_multiply")]
    pub fn scale_rows(self, factors: impl Into<Expr>) -> Self {
        let factors = self.for_each_row(factors.into());
        self.map(|entries| entries * factors.take((0..entries.len()).map(|k| k / self.width)))
    }

    fn for_each_row(self, values: Expr) -> Expr {
        match values.len() {
            1 => values.broadcast(self.height),
            length if length == self.height => values,
            length => {
                wrong_size("the length of a vector with a value for each row", self.height, length)
            }
        }
    }

    /// The product with a vector.
    pub fn dot(self, vector: Expr) -> Expr {
        if vector.len() != self.width {
            return wrong_size(
                "the length of the vector that multiplies the matrix",
                self.width,
                vector.len(),
            );
        }
        match self.entries.constants().filter(|entries| entries.iter().all(|x| x.is_finite())) {
            Some(entries) => record(|recorder| {
                let by_columns =
                    (0..self.width).flat_map(|j| entries[j..].iter().step_by(self.width)).copied();
                let matrix = Columns { height: self.height, entries: by_columns.collect() };
                recorder
                    .id(vector)
                    .map(|a| recorder.graph.add(Node::Product(Shared(Arc::new(matrix)), a)))
            }),
            None => self.product(vector, 1),
        }
    }

    /// The product with another matrix.
    #[doc(alias = "matmul")]
    pub fn times(self, other: Self) -> Self {
        if other.height != self.width {
            return wrong_size("the number of rows of the right factor", self.width, other.height)
                .into();
        }
        Self::new(self.product(other.entries, other.width), self.height, other.width)
    }

    fn product(self, right: Expr, width: usize) -> Expr {
        Expr::from([self.entries, right]).block(Block::MatrixProduct {
            height: self.height,
            inner: self.width,
            width,
        })
    }

    /// Returns the matrix, or records that it is not square.
    pub(crate) fn square(self) -> Self {
        if self.height == self.width {
            self
        } else {
            wrong_size("the number of columns", self.height, self.width).into()
        }
    }

    /// The lower triangular Cholesky factor. Only the lower triangle of this matrix is read. If
    /// that is not positive definite, the factor has NaNs.
    #[doc(alias = "cholesky_decompose")]
    pub fn cholesky(self) -> Self {
        self.square().map(|entries| entries.block(Block::Cholesky { size: self.height }))
    }

    /// Solves `L x = b`, where `L` is the lower triangle of this matrix. The right side may be
    /// several vectors, one after another.
    #[doc(alias = "mdivide_left_tri_low")]
    pub fn solve_lower(self, right: Expr) -> Expr {
        if !right.len().is_multiple_of(self.height) {
            return wrong_size(
                "the length of the right side",
                format_args!("a multiple of {}", self.height),
                right.len(),
            );
        }
        Expr::from([self.square().entries, right]).block(Block::Solve { size: self.height })
    }
}
