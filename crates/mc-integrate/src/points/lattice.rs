//! An extensible rank-1 lattice, with a random shift and the tent transform.

use std::fmt;
use std::sync::Arc;

use mc_rng::fearless_simd::{dispatch, f64x8, prelude::*, u64x8};
use mc_rng::{Rule, SimdLevel};
use rand::Rng;

use super::generating_vector::GENERATING_VECTOR;
use super::groups::{Groups, Words};
use super::{LENGTH, PointSet, check_request};
use crate::{Description, Error, Seed};

/// A rank-1 lattice sequence in up to 4,096 dimensions. Point `i` is the fractional part of
/// `φ(i) z`, where `φ(i)` has the binary digits of `i` reversed behind the point, and `z` is the
/// generating vector. It has 2³² points, from the origin. The first `2^k` of them form a lattice
/// for every `k`, so use a power of two of them, from the start.
///
/// [`scrambled`](PointSet::scrambled) adds one uniform vector to all points, modulo 1, as in
/// Cranley and Patterson (1976), <https://doi.org/10.1137/0713071>. It then applies the tent, or
/// baker's, transform `1 - |2x - 1|`, with which the error on a smooth integrand falls almost as
/// `points^-2` although the integrand is not periodic: Hickernell (2002),
/// <https://doi.org/10.1007/978-3-642-56046-0_18>. A coordinate is then uniform on the midpoints of
/// 2⁵⁰ equal cells, so it is never 0 or 1.
///
/// The generating vector comes from our own component-by-component search, after Cools, Kuo and
/// Nuyens (2006), <https://doi.org/10.1137/06065074X>. It puts the most weight on the first
/// coordinates, and was searched for 2⁴ to 2²² points. With more points, each axis is still evenly
/// divided and the variance still never rises, but the lattice is refined as by a random choice.
///
/// ```
/// use mc_integrate::{LatticePoints, PointSet};
///
/// let mut points = [0.0; 4];
/// LatticePoints::new(2)?.fill(0, &mut points)?;
/// assert_eq!(points, [0.0, 0.0, 0.5, 0.5]);
/// # Ok::<(), mc_integrate::Error>(())
/// ```
#[derive(Clone)]
pub struct LatticePoints {
    table: Arc<Table>,
    /// The shifted coordinates of the first group, in units of `2^-64`, or `None` for no shift.
    shifted: Option<Vec<u64>>,
}

/// The digits of a group's number and those of a place in the group add up to `φ(i)`. So any group
/// is the first group plus a multiple of the generating vector.
struct Table {
    groups: Groups,
    /// The component of the generating vector for each coordinate of a group.
    components: Vec<Words>,
    /// The coordinates of the first group, in units of `2^-64`, padded to a multiple of sixteen.
    first_group: Vec<u64>,
}

impl LatticePoints {
    /// Creates the sequence with no shift and no tent transform.
    ///
    /// # Errors
    ///
    /// If the dimension is 0 or above 4,096.
    pub fn new(dimension: usize) -> Result<Self, Error> {
        Rule::AtLeast(1.0).check("dimension", dimension as f64)?;
        Rule::AtMost(GENERATING_VECTOR.len() as f64)
            .check("the dimension of lattice points", dimension as f64)?;
        let groups @ Groups { order, .. } = Groups::new(dimension);
        let vector = &GENERATING_VECTOR[..dimension];
        let point = |i: u64| vector.iter().map(move |&z| i.reverse_bits().wrapping_mul(z.into()));
        let mut first_group: Vec<_> = (0..1 << order).flat_map(point).collect();
        let components = Words::all(&vector.repeat(1 << order));
        first_group.resize(16 * components.len(), 0);
        let table = Table { groups, components, first_group };
        Ok(Self { table: Arc::new(table), shifted: None })
    }

    #[inline(always)]
    fn write_group<S: Simd>(&self, simd: S, group: u64, slots: &mut [f64]) {
        let table = &*self.table;
        let multiple = ((group << table.groups.order) as u32).reverse_bits();
        let first_group = self.shifted.as_ref().unwrap_or(&table.first_group);
        let lines = table.components.iter().zip(first_group.as_chunks::<16>().0);
        for ((components, starts), slots) in lines.zip(slots.as_chunks_mut::<16>().0) {
            // Integer overflow takes the fractional part.
            let pairs: u64x8<S> = (components.load(simd) * multiple).bitcast();
            let low = u64x8::from_slice(simd, &starts[..8]) + (pairs << 32);
            let high = u64x8::from_slice(simd, &starts[8..]) + (pairs & (u64::MAX << 32));
            let (low, high) = match self.shifted {
                Some(_) => (tent(low), tent(high)),
                None => (fraction(low), fraction(high)),
            };
            low.store_slice(&mut slots[..8]);
            high.store_slice(&mut slots[8..]);
        }
    }
}

#[inline(always)]
fn fraction<S: Simd>(x: u64x8<S>) -> f64x8<S> {
    let one_more: f64x8<S> = (x >> 12 | 1_f64.to_bits()).bitcast();
    one_more - 1.0
}

/// Returns `1 - |2x - 1|`, with no rounding.
#[inline(always)]
fn tent<S: Simd>(x: u64x8<S>) -> f64x8<S> {
    // This is `2 + 2x`. Setting its last bit moves it to the middle of a cell, away from 2 and 3.
    let doubled: f64x8<S> = (x >> 12 | (2_f64.to_bits() | 1)).bitcast();
    f64x8::splat(x.simd, 1.0) - (doubled - 3.0).abs()
}

impl PointSet for LatticePoints {
    fn dimension(&self) -> usize {
        self.table.groups.dimension
    }

    fn length(&self) -> u64 {
        LENGTH
    }

    fn scrambled(&self, seed: Seed) -> Self {
        let mut rng = seed.rng();
        let shift: Vec<_> = (0..self.table.groups.dimension).map(|_| rng.next_u64()).collect();
        let coordinates = self.table.first_group.iter().zip(shift.iter().cycle());
        let shifted = coordinates.map(|(x, &shift)| x.wrapping_add(shift)).collect();
        Self { table: Arc::clone(&self.table), shifted: Some(shifted) }
    }

    fn fill(&self, first: u64, coordinates: &mut [f64]) -> Result<(), Error> {
        check_request(first, self.dimension(), coordinates.len())?;
        dispatch!(SimdLevel::token(), simd => self.table.groups.fill(
            first,
            coordinates,
            #[inline(always)]
            |group, slots| self.write_group(simd, group, slots),
        ));
        Ok(())
    }

    fn describe_settings(&self) -> Description {
        Description::new("LatticePoints")
    }
}

impl fmt::Debug for LatticePoints {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("LatticePoints");
        fields.field("dimension", &self.dimension()).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tent_is_never_0_or_1() {
        let (half, least) = (1 << 63, 2.0 * f64::EPSILON);
        let words = [0, 1, u64::MAX, half - 1, half, half + 1, half / 2, half + half / 2];
        let coordinates: [f64; 8] =
            dispatch!(SimdLevel::token(), simd => tent(u64x8::from_slice(simd, &words)).into());
        let most = 1.0 - least;
        assert_eq!(coordinates, [least, least, least, most, most, most, 0.5 + least, 0.5 - least]);
    }
}
