//! The digamma function, and a ratio of gamma functions.

use std::f64::consts::PI;

use mc_rng::special::stirling_remainder;

/// From here on, the series below is accurate to rounding.
const SERIES_FROM: f64 = 12.0;
/// `B(2k) / 2k` for the Bernoulli numbers `B`.
const SERIES: [f64; 7] = [
    1.0 / 12.0,
    -1.0 / 120.0,
    1.0 / 252.0,
    -1.0 / 240.0,
    1.0 / 132.0,
    -691.0 / 32_760.0,
    1.0 / 12.0,
];

/// The derivative of `ln Γ`, by the reflection, the recurrence and the asymptotic series of
/// Abramowitz and Stegun (1964), *Handbook of Mathematical Functions*, 6.3.7, 6.3.5 and 6.3.18.
pub(super) fn digamma(x: f64) -> f64 {
    if x < 0.0 {
        return digamma(1.0 - x) - PI / libm::tan(PI * x);
    }
    let (mut x, mut passed) = (x, 0.0);
    while x < SERIES_FROM {
        (x, passed) = (x + 1.0, passed + x.recip());
    }
    libm::log(x) - shortfall(x) - passed
}

/// `ln(x) - digamma(x)`, for a large `x`.
fn shortfall(x: f64) -> f64 {
    let inverse_square = (x * x).recip();
    0.5 / x + SERIES.iter().rev().fold(0.0, |sum, term| (sum + term) * inverse_square)
}

/// Returns `ln(Γ(a + b) / (Γ(a) a^b))` for `b >= 0`, and its derivatives in `a` and `b`. For a
/// large `a`, the terms of Stirling's formula that would cancel are left out.
pub(super) fn ln_rising_ratio(a: f64, b: f64) -> (f64, [f64; 2]) {
    if a < SERIES_FROM {
        let (ln_a, at_sum) = (libm::log(a), digamma(a + b));
        return (
            libm::lgamma(a + b) - libm::lgamma(a) - b * ln_a,
            [at_sum - digamma(a) - b / a, at_sum - ln_a],
        );
    }
    let growth = libm::log1p(b / a);
    let value = (a + b - 0.5) * growth - b + (stirling_remainder(a + b) - stirling_remainder(a));
    (value, [(growth - b / a) + (shortfall(a) - shortfall(a + b)), growth - shortfall(a + b)])
}
