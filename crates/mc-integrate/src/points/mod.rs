//! Low-discrepancy sequences, which fill the unit cube more evenly than random points do.

mod directions;
mod generating_vector;
mod groups;
mod halton;
mod interlaced;
mod lattice;
mod sobol;

use crate::error::same_size;
use crate::{Description, Error, Seed};
pub use halton::HaltonPoints;
pub(crate) use interlaced::Interlaced;
pub use lattice::LatticePoints;
pub use sobol::SobolPoints;

/// The greatest coordinate of the open unit cube.
pub(crate) const BELOW_ONE: f64 = 1.0 - f64::EPSILON / 2.0;

/// Sobol's, Halton's and the lattice sequence each have this many points.
const LENGTH: u64 = 1 << 32;

/// A sequence of points in the unit cube that can be read from any index, and randomised.
/// [`Quasi`](crate::Quasi) integrates with any such sequence.
pub trait PointSet: Sync + Sized {
    /// The number of coordinates of a point.
    fn dimension(&self) -> usize;

    /// The number of points.
    fn length(&self) -> u64;

    /// Returns a randomised version that is as evenly spread, and in which each point is uniform on
    /// the open cube.
    #[must_use]
    fn scrambled(&self, seed: Seed) -> Self;

    /// Overwrites `coordinates` with the points from number `first` on, one after another.
    ///
    /// # Errors
    ///
    /// If that goes past the last point, or the slice does not hold whole points.
    fn fill(&self, first: u64, coordinates: &mut [f64]) -> Result<(), Error>;

    /// Describes its name and settings, by which checkpoints and ranks tell it from another point
    /// set.
    fn describe_settings(&self) -> Description {
        Description::default()
    }
}

fn check_request(first: u64, dimension: usize, coordinates: usize) -> Result<(), Error> {
    let count = coordinates / dimension;
    same_size("the number of coordinates", count * dimension, coordinates)?;
    if first >= LENGTH || count as u64 > LENGTH - first {
        return Err(Error::PastLastPoint { first, count, length: LENGTH });
    }
    Ok(())
}
