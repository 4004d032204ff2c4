//! Random paths on a grid of times.

mod bridge;
mod brownian;
mod construction;
mod geometric;
mod midpoints;
mod sde;
mod sine_transform;

pub use brownian::BrownianMotion;
pub use construction::PathConstruction;
pub use geometric::GeometricBrownianMotion;
pub use sde::{Scheme, Sde, SdeSolver};
