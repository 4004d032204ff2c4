//! The transition matrix.

use ndarray::{Array2, ArrayView2, CowArray, Ix2};

use crate::Error;

/// Far more than rounding loses, and far less than a mistyped digit.
const ROW_SUM_TOLERANCE: f64 = 1e-9;

/// A Markov chain in discrete time. Row `i` of its matrix is the law of the state that follows `i`.
///
/// ```
/// use mc_chain::{Chain, ndarray::array};
///
/// let weather = Chain::from_counts(array![[30, 10], [10, 10]])?;
/// assert_eq!(weather.to_array(), array![[0.75, 0.25], [0.5, 0.5]]);
/// # Ok::<(), mc_chain::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Chain {
    /// Where each row starts among the moves, then their number.
    starts: Vec<usize>,
    /// The next state and its probability, which is never 0.
    moves: Vec<(usize, f64)>,
}

impl Chain {
    /// From a matrix of probabilities, owned or borrowed.
    ///
    /// # Errors
    ///
    /// If it is not square, an entry is negative or not finite, or a row's sum is more than 1e-9 from 1.
    pub fn new<'a>(probabilities: impl Into<CowArray<'a, f64, Ix2>>) -> Result<Self, Error> {
        Self::from_rows(probabilities.into().view(), |row, weights| {
            match weights.iter().sum::<f64>() {
                sum if (sum - 1.0).abs() <= ROW_SUM_TOLERANCE => Ok(()),
                sum => Err(Error::RowSum { row, sum }),
            }
        })
    }

    /// From rows that are only proportional to the probabilities, such as percentages or rounded figures.
    ///
    /// # Errors
    ///
    /// If the matrix is not square, an entry is negative or not finite, or a row is all zeros.
    pub fn from_weights<'a>(weights: impl Into<CowArray<'a, f64, Ix2>>) -> Result<Self, Error> {
        Self::from_rows(weights.into().view(), |row, weights| {
            if weights.iter().any(|&weight| weight > 0.0) {
                Ok(())
            } else {
                Err(Error::EmptyRow { row })
            }
        })
    }

    /// The most likely chain, given how often each move was seen.
    ///
    /// # Errors
    ///
    /// If the matrix is not square, or a row is all zeros.
    pub fn from_counts<'a>(counts: impl Into<CowArray<'a, u64, Ix2>>) -> Result<Self, Error> {
        Self::from_weights(counts.into().mapv(|count| count as f64))
    }

    fn from_rows(
        matrix: ArrayView2<'_, f64>,
        check: impl Fn(usize, &[f64]) -> Result<(), Error>,
    ) -> Result<Self, Error> {
        let (rows, columns) = matrix.dim();
        if rows != columns || rows == 0 {
            return Err(Error::Shape { rows, columns });
        }
        let mut chain = Self { starts: vec![0], moves: Vec::new() };
        for (row, weights) in matrix.outer_iter().enumerate() {
            let mut weights = weights.to_vec();
            if let Some(column) =
                weights.iter().position(|weight| !(0.0..f64::INFINITY).contains(weight))
            {
                return Err(Error::Entry { row, column, value: weights[column] });
            }
            check(row, &weights)?;
            if weights.iter().sum::<f64>().is_infinite() {
                weights.iter_mut().for_each(|weight| *weight = libm::scalbn(*weight, -64));
            }
            let sum: f64 = weights.iter().sum();
            chain.moves.extend(
                weights.iter().map(|weight| weight / sum).enumerate().filter(|&(_, p)| p > 0.0),
            );
            chain.starts.push(chain.moves.len());
        }
        Ok(chain)
    }

    /// The number of states.
    pub fn states(&self) -> usize {
        self.starts.len() - 1
    }

    /// The matrix of probabilities.
    pub fn to_array(&self) -> Array2<f64> {
        let mut matrix = Array2::zeros([self.states(); 2]);
        for from in 0..self.states() {
            self.moves(from).iter().for_each(|&(to, probability)| matrix[[from, to]] = probability);
        }
        matrix
    }

    pub(crate) fn moves(&self, from: usize) -> &[(usize, f64)] {
        &self.moves[self.starts[from]..self.starts[from + 1]]
    }
}
