//! Quantile functions and CDFs of whole slices, from tables of polynomials.
//!
//! Interpolating a quantile function is the idea of Derflinger, Hörmann and Leydold (2010), which
//! [`NumericInverse`](crate::NumericInverse) follows. These tables differ in bounding the relative
//! error in both tails, in finding a piece from the bits of the argument, and in being built
//! lazily.

mod cache;
pub(crate) mod piece;
mod table;

use std::any::TypeId;

use mc_rng::vectorised;

use crate::Univariate;
use crate::bulk::map_in_place;
use cache::{Function, Key};
pub(crate) use table::MonotoneTable;

/// Distributions whose scales are in this range share the table of scale 1. Outside it, that table
/// could overflow or underflow where the scaled values do not.
const SHARED_SCALES: std::ops::RangeInclusive<f64> = 1e-8..=1e8;
/// A number of this size stays normal when it is divided by a shared scale.
const LEAST_SCALED: f64 = 1e-299;

/// A named distribution whose slice functions come from shared tables.
pub(crate) trait Tabulated: Univariate + Sized + 'static {
    fn parameters(&self) -> Parameters;

    /// The distribution with the same shapes, location 0, and this scale.
    fn at_origin(&self, scale: f64) -> Self;
}

pub(crate) struct Parameters {
    /// Whatever else tells the distribution from others of its type.
    pub shapes: [f64; 3],
    pub location: f64,
    pub scale: f64,
}

impl Parameters {
    /// The parameters of a family that has only a location and a scale.
    pub fn location_scale(location: f64, scale: f64) -> Self {
        Self { shapes: [0.0; 3], location, scale }
    }

    pub fn shape_scale(shape: f64, scale: f64) -> Self {
        Self { shapes: [shape, 0.0, 0.0], location: 0.0, scale }
    }

    /// The parameters of a distribution that has a table of its own.
    pub fn shapes(shapes: [f64; 3]) -> Self {
        Self { shapes, location: 0.0, scale: 1.0 }
    }
}

/// A distribution as `location + factor * X`, for an `X` that has a table.
struct Standardised<D> {
    distribution: D,
    key: Key,
    location: f64,
    factor: f64,
}

impl<D: Tabulated> Standardised<D> {
    fn new(distribution: &D, function: Function) -> Self {
        let Parameters { shapes: [a, b, c], location, scale } = distribution.parameters();
        let (factor, scale) =
            if SHARED_SCALES.contains(&scale) { (scale, 1.0) } else { (1.0, scale) };
        let parameters = [a, b, c, scale].map(f64::to_bits);
        let key = Key { parameters, family: TypeId::of::<D>(), function };
        Self { distribution: distribution.at_origin(scale), key, location, factor }
    }
}

/// The tail that a probability is of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    Lower,
    Upper,
}

pub(crate) fn quantiles(distribution: &impl Tabulated, side: Side, values: &mut [f64]) {
    let Standardised { distribution, key, location, factor } =
        Standardised::new(distribution, Function::Quantile);
    quantiles_of_side(&cache::table(key), &distribution, side, values);
    scale_and_shift(values, factor, location);
}

pub(crate) fn cdfs(original: &impl Tabulated, values: &mut [f64]) {
    let Standardised { distribution, key, location, factor } =
        Standardised::new(original, Function::Cdf);
    // Dividing these by the scale could underflow, so they take the scalar path.
    let is_tiny = |x: f64| x != location && (x - location).abs() < LEAST_SCALED;
    let has_tiny = factor > 1.0
        && vectorised(
            #[inline(always)]
            || values.iter().fold(false, |any, &x| any | is_tiny(x)),
        );
    let tiny = values.iter().enumerate().filter(|&(_, &x)| is_tiny(x));
    let exact: Vec<_> =
        if has_tiny { tiny.map(|(i, &x)| (i, original.cdf(x))).collect() } else { Vec::new() };
    standardise(values, location, factor);
    cache::table(key).apply(values, &|x| distribution.cdf(x));
    exact.into_iter().for_each(|(i, cdf)| values[i] = cdf);
}

/// Replaces probabilities by their quantiles, from a table that serves for nothing else.
pub(crate) fn quantiles_from(
    table: &MonotoneTable,
    distribution: &dyn Univariate,
    values: &mut [f64],
) {
    quantiles_of_side(table, distribution, Side::Lower, values);
}

fn quantiles_of_side(
    table: &MonotoneTable,
    distribution: &dyn Univariate,
    side: Side,
    values: &mut [f64],
) {
    // The table's argument is the smaller tail, negated if it is the upper one.
    let sign = if side == Side::Lower { 1.0 } else { -1.0 };
    map_in_place(
        values,
        #[inline(always)]
        move |p| {
            let tail = sign * if p <= 0.5 { p.abs() } else { -(1.0 - p) };
            if (0.0..=1.0).contains(&p) { tail } else { f64::NAN }
        },
    );
    // Both halves must end on the very same median.
    table.apply(values, &|tail| match tail.is_sign_positive() || tail == -0.5 {
        true => distribution.quantile(tail.abs()),
        false => distribution.upper_quantile(-tail),
    });
}

fn scale_and_shift(values: &mut [f64], factor: f64, location: f64) {
    if (factor, location) != (1.0, 0.0) {
        map_in_place(
            values,
            #[inline(always)]
            move |x| location + factor * x,
        );
    }
}

fn standardise(values: &mut [f64], location: f64, factor: f64) {
    if (factor, location) != (1.0, 0.0) {
        map_in_place(
            values,
            #[inline(always)]
            move |x| (x - location) / factor,
        );
    }
}

/// The slice methods of [`Univariate`] for a [`Tabulated`] distribution.
macro_rules! slices_from_tables {
    () => {
        fn quantile_in_place(&self, values: &mut [f64]) {
            crate::tabulated::quantiles(self, crate::tabulated::Side::Lower, values);
        }

        fn upper_quantile_in_place(&self, values: &mut [f64]) {
            crate::tabulated::quantiles(self, crate::tabulated::Side::Upper, values);
        }

        fn cdf_in_place(&self, values: &mut [f64]) {
            crate::tabulated::cdfs(self, values);
        }
    };
}
pub(crate) use slices_from_tables;
