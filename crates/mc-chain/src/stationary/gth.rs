//! The elimination of Grassmann, Taksar and Heyman.
//!
//! States are removed from the last down. Removing one leaves the chain as seen on the others: its
//! visits become moves between them. The chance of leaving a state is the sum of its exits, never 1
//! less the diagonal, so nothing cancels.

use libm::{frexp, scalbn};

/// The stationary law of an irreducible chain, given row by row; or the state that seemed to have no exit.
pub(super) fn solve(mut matrix: Vec<f64>, size: usize) -> Result<Vec<f64>, usize> {
    let mut exits = vec![0.0; size];
    for last in (1..size).rev() {
        let (others, row) = matrix.split_at_mut(last * size);
        let row = &mut row[..last];
        exits[last] = row.iter().sum();
        if exits[last] == 0.0 {
            return Err(last);
        }
        row.iter_mut().for_each(|entry| *entry /= exits[last]);
        for other in others.chunks_mut(size).filter(|other| other[last] > 0.0) {
            let entering = other[last];
            other.iter_mut().zip(&*row).for_each(|(entry, onward)| *entry += entering * onward);
        }
    }

    let mut masses = vec![Wide::new(1.0, 0)];
    for state in 1..size {
        let inflows = masses
            .iter()
            .zip(matrix.chunks(size))
            .map(|(mass, row)| mass.times(Wide::new(row[state], 0)));
        masses.push(Wide::sum(inflows).over(Wide::new(exits[state], 0)));
    }
    let total = Wide::sum(masses.iter().copied());
    Ok(masses.iter().map(|mass| mass.over(total).in_units(0)).collect())
}

/// A number that is not negative, with an exponent of its own. Masses can differ by more than the range of `f64`.
#[derive(Clone, Copy)]
struct Wide {
    fraction: f64,
    exponent: i32,
}

impl Wide {
    fn new(value: f64, exponent: i32) -> Self {
        let (fraction, more) = frexp(value);
        Self { fraction, exponent: exponent + more }
    }

    fn times(self, other: Self) -> Self {
        Self::new(self.fraction * other.fraction, self.exponent + other.exponent)
    }

    fn over(self, other: Self) -> Self {
        Self::new(self.fraction / other.fraction, self.exponent - other.exponent)
    }

    fn sum(terms: impl Iterator<Item = Self> + Clone) -> Self {
        let terms = terms.filter(|term| term.fraction > 0.0);
        let exponent = terms.clone().map(|term| term.exponent).max().unwrap_or(0);
        Self::new(terms.fold(0.0, |sum, term| sum + term.in_units(exponent)), exponent)
    }

    fn in_units(self, exponent: i32) -> f64 {
        scalbn(self.fraction, self.exponent - exponent)
    }
}
