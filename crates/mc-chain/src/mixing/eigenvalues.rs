//! All the eigenvalues.

use mc_dist::{Bulk, Normal};
use mc_rng::Seed;
use nalgebra::{Complex, DMatrix, DVector, Schur, SymmetricTridiagonal};

use super::tridiagonal::Tridiagonal;
use crate::sparse::Sparse;
use crate::structure::{Components, balanced_masses};
use crate::{Chain, Error, size};

/// Treating a class as reversible moves its eigenvalues by no more than about this.
pub(super) const BALANCE_TOLERANCE: f64 = 1e-12;
/// QR steps for each eigenvalue. Two or three are usual.
const STEPS: usize = 10;
const ATTEMPTS: u64 = 12;
/// An entry of a symmetric matrix that moves no eigenvalue by as much as rounding does.
const NEGLIGIBLE: f64 = 1e-30;

impl Chain {
    /// The eigenvalues, with their multiplicities, from the largest modulus down.
    ///
    /// Each communicating class is taken by itself. Those of a reversible one are real, and right to
    /// about 1e-14. Others can be far more sensitive to rounding.
    ///
    /// # Errors
    ///
    /// If a class is too large for dense matrices.
    pub fn eigenvalues(&self) -> Result<Vec<Complex<f64>>, Error> {
        let mut values = of_classes(&self.matrix, &Components::of(&self.matrix))?;
        // Rounding can take another root of unity just beyond 1.
        let key = |value: &Complex<f64>| {
            [if *value == Complex::ONE { 2.0 } else { modulus(*value) }, value.re, value.im]
        };
        values.sort_by(|a, b| key(b).partial_cmp(&key(a)).expect("eigenvalues are finite"));
        Ok(values)
    }
}

fn of_classes(matrix: &Sparse, components: &Components) -> Result<Vec<Complex<f64>>, Error> {
    let mut values = Vec::with_capacity(matrix.size());
    for class in 0..components.len() {
        let first = values.len();
        values.extend(of_irreducible(&components.within(class, matrix))?);
        if components.is_closed(class, matrix) {
            let largest = values[first..].iter_mut().max_by(|a, b| a.re.total_cmp(&b.re));
            largest.into_iter().for_each(|value| *value = Complex::new(1.0, 0.0));
        }
    }
    Ok(values)
}

pub(super) fn modulus(value: Complex<f64>) -> f64 {
    libm::hypot(value.re, value.im)
}

/// The symmetric matrix that a reversible one is similar to.
pub(super) fn symmetrised(matrix: &Sparse) -> Sparse {
    let mean = |(from, to, chance): (usize, usize, f64)| {
        (from, to, if from == to { chance } else { chance.sqrt() * matrix.get(to, from).sqrt() })
    };
    Sparse::from_entries(matrix.size(), matrix.entries().map(mean))
}

pub(super) fn of_irreducible(matrix: &Sparse) -> Result<Vec<Complex<f64>>, Error> {
    let size = matrix.size();
    if size == 1 {
        return Ok(vec![matrix.get(0, 0).into()]);
    }
    let is_reversible = balanced_masses(matrix, BALANCE_TOLERANCE).is_some();
    size::check_matrices(5, size)?;
    let work = if is_reversible { 30.0 } else { 200.0 } * crate::dense::product_work(size);
    size::check_work(work, || format!("finding the eigenvalues of {size} states"))?;
    let dense = |matrix: &Sparse| matrix.to_dense().map(|all| DMatrix::from_vec(size, size, all));
    if is_reversible {
        Ok(of_symmetric(dense(&symmetrised(matrix))?))
    } else {
        of_general(dense(matrix)?)
    }
}

/// The shift keeps what is left of a matrix of low rank from dwindling until its squares underflow.
fn of_symmetric(mut matrix: DMatrix<f64>) -> Vec<Complex<f64>> {
    let size = matrix.nrows();
    matrix.apply(|entry| *entry = if *entry < NEGLIGIBLE { 0.0 } else { *entry });
    (0..size).for_each(|i| matrix[(i, i)] += 1.0);
    let reduced = SymmetricTridiagonal::new(matrix);
    let (diagonal, couplings) = (reduced.diagonal(), reduced.off_diagonal());
    let mut tridiagonal = Tridiagonal::default();
    for (diagonal, coupling) in diagonal.iter().zip([0.0].iter().chain(&couplings)) {
        tridiagonal.push(diagonal - 1.0, *coupling);
    }
    (0..size).map(|rank| tridiagonal.eigenvalue(rank).into()).collect()
}

fn of_general(mut matrix: DMatrix<f64>) -> Result<Vec<Complex<f64>>, Error> {
    let size = matrix.nrows();
    for attempt in 0..ATTEMPTS {
        // The QR iteration judges what is negligible by the diagonal, so it may need that moved from 0.
        let (tolerance, shift) = (f64::EPSILON * (1 << attempt) as f64, 2.0 * (attempt % 2) as f64);
        reflect(&mut matrix, Seed::new(attempt));
        let shifted = &matrix + DMatrix::identity(size, size) * shift;
        let Some(schur) = Schur::try_new(shifted, tolerance, STEPS * size) else { continue };
        let values = of_blocks(&schur.unpack().1);
        if values.iter().all(|&value| modulus(value).is_finite()) {
            return Ok(values.into_iter().map(|value| value - shift).collect());
        }
    }
    let iterations = ATTEMPTS * (STEPS * size) as u64;
    Err(Error::NotConverged { iterations, error: 1.0, tolerance: f64::EPSILON })
}

/// The eigenvalues of a real Schur form.
fn of_blocks(form: &DMatrix<f64>) -> Vec<Complex<f64>> {
    let mut values = Vec::new();
    while values.len() < form.nrows() {
        let i = values.len();
        if i + 1 == form.nrows() || form[(i + 1, i)] == 0.0 {
            values.push(form[(i, i)].into());
            continue;
        }
        let (mean, half) = (
            form[(i, i)].midpoint(form[(i + 1, i + 1)]),
            0.5 * (form[(i, i)] - form[(i + 1, i + 1)]),
        );
        let square = half * half + form[(i, i + 1)] * form[(i + 1, i)];
        let root = Complex::new(square.max(0.0).sqrt(), (-square).max(0.0).sqrt());
        values.extend([mean + root, mean - root]);
    }
    values
}

/// A random change of basis. The QR iteration can stand still on a matrix as regular as a cycle's.
fn reflect(matrix: &mut DMatrix<f64>, seed: Seed) {
    let mut normal = DVector::zeros(matrix.nrows());
    Normal::STANDARD.fill(&mut seed.rng(), normal.as_mut_slice());
    normal.normalize_mut();
    matrix.ger(-2.0, &(&*matrix * &normal), &normal, 1.0);
    matrix.ger(-2.0, &normal, &matrix.tr_mul(&normal), 1.0);
}
