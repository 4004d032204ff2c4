//! The bias of the finest level: the sum of the corrections that would follow it.
//!
//! They are taken to fall geometrically. As in Giles (2015), the last one is also extrapolated from
//! the two before it, in case it is small by chance or changes its sign. Here the sampling noise is
//! taken out of each, and the rate of their fall is lowered by its standard error.

/// The number of corrections from which the last one is extrapolated.
pub(super) const LAST_LEVELS: usize = 3;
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

/// Whether the greatest changes of single samples shrink from the first levels to the finest.
#[derive(Clone, Copy)]
pub(super) enum Extremes {
    Shrinking,
    Lasting,
}

impl Correction {
    fn is_clear(&self) -> bool {
        self.mean.abs() > 2.0 * self.std_error
    }
}

/// Takes the corrections from level 1 on.
pub(super) fn extrapolate(
    corrections: &[Correction],
    known_order: Option<f64>,
    extremes: Extremes,
) -> f64 {
    let ratio = libm::exp2(-known_order.unwrap_or_else(|| fitted_order(corrections, extremes)));
    let (mut last, mut factor) = (0_f64, 1.0);
    for Correction { mean, std_error } in corrections.iter().rev().take(LAST_LEVELS) {
        let size = (mean.abs() - std_error).max(0.0).sqrt() * (mean.abs() + std_error).sqrt();
        (last, factor) = (last.max(factor * size), factor * ratio);
    }
    // Where the finest corrections are lost in their noise, the last clear one still tells.
    let mut finest = corrections.iter().rev();
    if let Some((back, clear)) = finest.clone().enumerate().find(|(_, one)| one.is_clear()) {
        let most = finest.next().map_or(0.0, |last| last.mean.abs() + 2.0 * last.std_error);
        last = last.max((clear.mean.abs() * libm::pow(ratio, back as f64)).min(most));
    }
    last * ratio / (1.0 - ratio)
}

/// Fits a line to the logarithms of the corrections' sizes, by weighted least squares.
fn fitted_order(corrections: &[Correction], extremes: Extremes) -> f64 {
    let clear = corrections.iter().enumerate().filter(|(_, c)| c.is_clear());
    let signs = Vec::from_iter(clear.clone().rev().take(3).map(|(_, c)| c.mean > 0.0));
    // Near a change of sign, the sizes say nothing of how they will fall.
    let most =
        if signs.windows(2).all(|pair| pair[0] == pair[1]) { ORDERS[1] } else { DEFAULT_ORDER };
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
    // An order below the default multiplies the noise so much that it needs clear evidence. But
    // with jumps, the corrections do fall that slowly for many levels.
    let std_error = spread.sqrt().recip();
    let least = match extremes {
        Extremes::Shrinking => DEFAULT_ORDER.min(order + 2.0 * std_error),
        Extremes::Lasting => 0.0,
    };
    (order - std_error).max(least).clamp(ORDERS[0], most)
}
