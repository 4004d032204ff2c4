//! What a distribution can do, one trait for each ability.

mod bulk;
mod density;
mod multivariate;
mod univariate;

pub use bulk::Bulk;
pub use density::{Continuous, Density, Discrete};
pub use multivariate::Multivariate;
pub use univariate::Univariate;
