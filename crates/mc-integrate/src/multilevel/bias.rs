//! The bias of the finest level: the sum of the corrections that would follow it.
//!
//! They are taken to fall geometrically. As in Giles (2015), the last one is also extrapolated from
//! the two before it, in case it is small by chance or changes its sign. Here the sampling noise is
//! taken out of each, and the rate of their fall is lowered by its standard error.

/// The order that is assumed where no fall can be measured. It is that of a path's extremes.
const DEFAULT_ORDER: f64 = 0.5;
/// The limits of an estimated order. A fall that seems faster is often the approach to a change of
/// sign.
const ORDERS: [f64; 2] = [0.25, 1.0];
/// The order is fitted to at most this many of the finest corrections that are clearly not 0.
const FITTED_LEVELS: usize = 4;
/// The relative departure from a geometric fall that a correction is allowed beyond its noise.
const MISFIT: f64 = 0.05;

/// The mean change from one level to the next.
#[derive(Clone, Copy)]
pub(super) struct Correction {
    pub mean: f64,
    pub std_error: f64,
}

/// Takes the corrections from level 1 on.
pub(super) fn extrapolate(corrections: &[Correction], known_order: Option<f64>) -> f64 {
    let ratio = libm::exp2(-known_order.unwrap_or_else(|| fitted_order(corrections)));
    let (mut last, mut factor) = (0_f64, 1.0);
    for Correction { mean, std_error } in corrections.iter().rev().take(3) {
        let size = (mean.abs() - std_error).max(0.0).sqrt() * (mean.abs() + std_error).sqrt();
        (last, factor) = (last.max(factor * size), factor * ratio);
    }
    last * ratio / (1.0 - ratio)
}

/// Fits a line to the logarithms of the corrections' sizes, by weighted least squares.
fn fitted_order(corrections: &[Correction]) -> f64 {
    let clear = corrections.iter().enumerate().filter(|(_, c)| c.mean.abs() > 2.0 * c.std_error);
    let point = |(level, c): (usize, &Correction)| {
        let deviation = libm::hypot(c.std_error / c.mean, MISFIT) / std::f64::consts::LN_2;
        (level as f64, libm::log2(c.mean.abs()), (deviation * deviation).recip())
    };
    let points: Vec<(f64, f64, f64)> = clear.rev().take(FITTED_LEVELS).map(point).collect();
    if points.len() < 2 {
        return DEFAULT_ORDER;
    }
    let sum = |term: &dyn Fn(f64, f64) -> f64| {
        points.iter().map(|&(level, size, weight)| weight * term(level, size)).sum::<f64>()
    };
    let centre = sum(&|level, _| level) / sum(&|_, _| 1.0);
    let spread = sum(&|level, _| (level - centre) * (level - centre));
    let order = -sum(&|level, size| (level - centre) * size) / spread;
    (order - spread.sqrt().recip()).clamp(ORDERS[0], ORDERS[1])
}
