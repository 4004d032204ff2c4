//! Matrices and vectors in a form that does not depend on nalgebra's.

use nalgebra::{Dim, Dyn, Matrix, VecStorage};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

type Owned<C> = Matrix<f64, Dyn, C, VecStorage<f64, Dyn, C>>;

/// The numbers of rows and of columns, and the entries by columns.
pub(super) fn serialize<C: Dim, S: Serializer>(
    matrix: &Owned<C>,
    serializer: S,
) -> Result<S::Ok, S::Error>
where
    VecStorage<f64, Dyn, C>: nalgebra::RawStorage<f64, Dyn, C>,
{
    (matrix.nrows(), matrix.ncols(), matrix.data.as_vec()).serialize(serializer)
}

pub(super) fn deserialize<'de, C: Dim, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Owned<C>, D::Error> {
    let (rows, columns, entries) = <(usize, usize, Vec<f64>)>::deserialize(deserializer)?;
    if rows.checked_mul(columns) != Some(entries.len())
        || C::try_to_usize().is_some_and(|own| own != columns)
    {
        return Err(de::Error::invalid_length(entries.len(), &"the entries of a matrix"));
    }
    Ok(Matrix::from_data(VecStorage::new(Dyn(rows), C::from_usize(columns), entries)))
}
