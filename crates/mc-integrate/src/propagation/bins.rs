//! A histogram of fixed size, whose bins are finest around a guess at a quantile.
//!
//! The width of a bin is 1/256 of its distance from the guess, or less. Each bin keeps its least
//! and its greatest value. So an interval that is rounded out to whole bins still holds, and an
//! atom is found exactly.

use std::ops::RangeInclusive;

use super::quantile::{Tails, few_beyond};
use crate::{Error, Warning};

/// The leading bits of a distance's mantissa that choose its bin.
const BITS: u32 = 8;
/// The bins on each side of the guess. They span 40 doublings of the distance, and the last one
/// takes all that is further out.
const BINS_ON_A_SIDE: usize = 40 << BITS;

#[derive(Clone, Copy, PartialEq)]
struct Bin {
    count: u64,
    weight: f64,
    /// The weighted sum of the values' differences from the guess.
    offsets: f64,
    least: f64,
    greatest: f64,
}

#[derive(Clone, PartialEq)]
pub(super) struct Bins {
    guess: f64,
    /// The bins have equal widths up to this distance from the guess.
    scale: f64,
    /// The middle one holds the guess alone.
    bins: Vec<Bin>,
}

/// The bins that have weight.
pub(super) struct FilledBins {
    guess: f64,
    points: u64,
    bins: Vec<Bin>,
    pub tails: Tails,
}

impl Bin {
    const EMPTY: Self = Self {
        count: 0,
        weight: 0.0,
        offsets: 0.0,
        least: f64::INFINITY,
        greatest: f64::NEG_INFINITY,
    };

    fn merge(&mut self, other: &Self) {
        self.count += other.count;
        self.weight += other.weight;
        self.offsets += other.offsets;
        self.least = self.least.min(other.least);
        self.greatest = self.greatest.max(other.greatest);
    }
}

impl Bins {
    pub fn new(guess: f64, scale: f64) -> Self {
        Self { guess, scale, bins: vec![Bin::EMPTY; 2 * BINS_ON_A_SIDE + 1] }
    }

    pub fn guess(&self) -> f64 {
        self.guess
    }

    pub fn add(&mut self, values: &[f64], weights: Option<&[f64]>) {
        let per_scale = self.scale.recip();
        for (i, &x) in values.iter().enumerate() {
            let (weight, offset) = (weights.map_or(1.0, |weights| weights[i]), x - self.guess);
            let bits = (1.0 + offset.abs() * per_scale).to_bits() - 1_f64.to_bits();
            let step = ((bits >> (52 - BITS)) as usize + 1).min(BINS_ON_A_SIDE);
            let index = BINS_ON_A_SIDE + step * usize::from(offset > 0.0)
                - step * usize::from(offset < 0.0);
            if weight > 0.0 {
                let offsets = weight * offset;
                self.bins[index].merge(&Bin { count: 1, weight, offsets, least: x, greatest: x });
            }
        }
    }

    pub fn merge(&mut self, other: &Self) {
        self.bins.iter_mut().zip(&other.bins).for_each(|(own, other)| own.merge(other));
    }

    pub fn filled(&self, points: u64) -> Result<FilledBins, Error> {
        let bins: Vec<Bin> = self.bins.iter().copied().filter(|bin| bin.count > 0).collect();
        if bins.is_empty() {
            return Err(Error::NoWeight { count: points });
        }
        let tails = Tails::new(&Vec::from_iter(bins.iter().map(|bin| bin.weight)), points);
        Ok(FilledBins { guess: self.guess, points, bins, tails })
    }
}

impl FilledBins {
    pub fn count(&self) -> usize {
        self.bins.len()
    }

    pub fn span(&self, index: usize) -> RangeInclusive<f64> {
        self.bins[index].least..=self.bins[index].greatest
    }

    /// The quantile, interpolated within its bin, with a warning if few values lie beyond it.
    pub fn quantile(&self, p: f64) -> (f64, Option<Warning>) {
        let index = (self.tails.rank(p, 0.0).max(0.0) as usize).min(self.count() - 1);
        let (bin, [up_to, after]) = (self.bins[index], self.tails.0[index]);
        let above = if p < 0.5 { up_to - p } else { 1.0 - p - after };
        let share = 1.0 - (above * self.points as f64 / bin.weight).clamp(0.0, 1.0);
        let value = (bin.least + share * (bin.greatest - bin.least)).clamp(bin.least, bin.greatest);
        let total = |bins: &[Bin]| bins.iter().map(|bin| bin.count).sum::<u64>();
        let below = total(&self.bins[..index]) + (share * (bin.count - 1) as f64) as u64;
        (value, few_beyond(below, total(&self.bins)))
    }

    /// The mean excess over `from`, less that over `to`.
    pub fn fall_in_excess(&self, from: f64, to: f64) -> f64 {
        let (from, to) = (from - self.guess, to - self.guess);
        let fall = |bin: &Bin| {
            let mean = bin.offsets / bin.weight;
            bin.weight
                * (to - from).signum()
                * (mean.clamp(from.min(to), from.max(to)) - from.min(to))
        };
        self.bins.iter().map(fall).sum::<f64>() / self.points as f64
    }
}
