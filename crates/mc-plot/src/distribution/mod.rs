//! Pictures of the distribution of one quantity.

mod bins;
mod density;
mod exceedance;
mod histogram;
mod sorted;
mod values;

pub(crate) use bins::Bins;
pub(crate) use histogram::Histogram;
pub(crate) use sorted::Sorted;
pub use values::Values;
