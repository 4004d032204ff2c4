//! The crate's error.

use mc_rng::InvalidParameter;

/// Why a chain or a graph could not be built or solved.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting broke its rule.
    #[error(transparent)]
    Parameter(#[from] InvalidParameter),
    /// The matrix is empty or not square.
    #[error("a transition matrix must be square and not empty, got {rows} x {columns}")]
    Shape {
        /// Its number of rows.
        rows: usize,
        /// Its number of columns.
        columns: usize,
    },
    /// An entry of the matrix is negative or not finite.
    #[error("row {row}, column {column} must be finite and not negative, got {value:?}")]
    Entry {
        /// Its row.
        row: usize,
        /// Its column.
        column: usize,
        /// The entry.
        value: f64,
    },
    /// A row of probabilities is not a law.
    #[error("row {row} must sum to 1, got {sum:?}; `Chain::from_weights` rescales rows")]
    RowSum {
        /// The row.
        row: usize,
        /// Its sum.
        sum: f64,
    },
    /// A row of weights or counts gives no next state.
    #[error("row {row} is all zeros; to make the state absorbing, put a 1 on its diagonal")]
    EmptyRow {
        /// The row.
        row: usize,
    },
    /// A law has the wrong number of entries.
    #[error("a law must have an entry for each of the {states} states, got {got}")]
    LawLength {
        /// The number of states.
        states: usize,
        /// The number of entries.
        got: usize,
    },
    /// There is more than one stationary law.
    #[error(
        "the stationary law is not unique: the chain has {classes} closed classes; `stationary_laws` gives one for each"
    )]
    NotUnique {
        /// The number of closed classes.
        classes: usize,
    },
    /// Some probability of passage is too small for `f64`.
    #[error("the chance of passing from state {state} to a lower one is too small for f64")]
    Underflow {
        /// The state.
        state: usize,
    },
    /// A link names a node that the graph does not have.
    #[error("edge {index} is {from} -> {to}, but the nodes are numbered below {nodes}")]
    Edge {
        /// Its place among the edges.
        index: usize,
        /// Its source.
        from: usize,
        /// Its destination.
        to: usize,
        /// The number of nodes.
        nodes: usize,
    },
    /// An iteration did not reach its tolerance.
    #[error(
        "the error bound is still {bound:e} after {iterations} iterations, above the tolerance {tolerance:e}"
    )]
    NotConverged {
        /// The iterations made.
        iterations: u64,
        /// The bound reached.
        bound: f64,
        /// The bound asked for.
        tolerance: f64,
    },
}
