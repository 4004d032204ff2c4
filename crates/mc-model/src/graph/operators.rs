//! The operators that work on each element, with their derivatives.

use mc_rng::special::{mills_ratio, normal_tails};

use super::special::{digamma, ln_rising_ratio};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Unary {
    Negate,
    Square,
    Recip,
    Sqrt,
    Abs,
    Exp,
    ExpM1,
    Ln,
    Ln1p,
    /// `1 / (1 + exp(-x))`.
    Logistic,
    /// `ln(1 + exp(x))`.
    Softplus,
    /// `ln(1 - exp(x))`.
    Ln1mExp,
    Sin,
    Cos,
    Atan,
    Tanh,
    Erfc,
    LnGamma,
    NormalCdf,
    LnNormalCdf,
    /// `x` itself, or NaN if it is negative.
    CheckNonNegative,
    /// `x` itself, or NaN if it is outside [0, 1].
    CheckProbability,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
    LnAddExp,
    /// `ln(Γ(a + b) / (Γ(a) a^b))`, which tends to 0 as `a` grows.
    LnRisingRatio,
    /// The second operand where the first is positive, and 0 elsewhere.
    IfPositive,
    /// The second operand where the first is 0 or negative, and 0 where it is positive.
    UnlessPositive,
}

impl Unary {
    /// Returns the value and the derivative.
    pub fn apply(self, x: f64) -> (f64, f64) {
        let with = |y: f64, slope: fn(f64, f64) -> f64| (y, slope(x, y));
        match self {
            Self::Negate => (-x, -1.0),
            Self::Square => (x * x, 2.0 * x),
            Self::Recip => with(x.recip(), |_, y| -y * y),
            Self::Sqrt => with(x.sqrt(), |_, y| 0.5 / y),
            Self::Abs => (x.abs(), if x == 0.0 { 0.0 } else { x.signum() }),
            Self::Exp => with(libm::exp(x), |_, y| y),
            Self::ExpM1 => (libm::expm1(x), libm::exp(x)),
            Self::Ln => (libm::log(x), x.recip()),
            Self::Ln1p => (libm::log1p(x), (1.0 + x).recip()),
            Self::Logistic => {
                let (odds, share) = smaller_odds(x);
                (if x < 0.0 { odds * share } else { share }, odds * share * share)
            }
            Self::Softplus => {
                let (odds, share) = smaller_odds(x);
                (x.max(0.0) + libm::log1p(odds), if x < 0.0 { odds * share } else { share })
            }
            Self::Ln1mExp => {
                // See Mächler (2012), "Accurately computing log(1 - exp(-|a|))".
                let is_near = x > -std::f64::consts::LN_2;
                let y =
                    if is_near { libm::log(-libm::expm1(x)) } else { libm::log1p(-libm::exp(x)) };
                (y, -libm::expm1(-x).recip())
            }
            Self::Sin => libm::sincos(x),
            Self::Cos => (libm::cos(x), -libm::sin(x)),
            Self::Atan => (libm::atan(x), (1.0 + x * x).recip()),
            Self::Tanh => {
                let (odds, share) = smaller_odds(2.0 * x);
                (libm::tanh(x), 4.0 * odds * share * share)
            }
            Self::Erfc => (libm::erfc(x), -std::f64::consts::FRAC_2_SQRT_PI * libm::exp(-x * x)),
            Self::LnGamma => (libm::lgamma(x), digamma(x)),
            Self::NormalCdf => {
                (normal_tails(x).lower(), libm::exp(-0.5 * x * x) / std::f64::consts::TAU.sqrt())
            }
            Self::LnNormalCdf => (normal_tails(x).ln_lower(), mills_ratio(-x).recip()),
            Self::CheckNonNegative => (if x >= 0.0 { x } else { f64::NAN }, 1.0),
            Self::CheckProbability => (if (0.0..=1.0).contains(&x) { x } else { f64::NAN }, 1.0),
        }
    }
}

/// Returns `exp(-|x|)`, and one over 1 plus that.
#[inline]
fn smaller_odds(x: f64) -> (f64, f64) {
    let odds = libm::exp(-x.abs());
    (odds, (1.0 + odds).recip())
}

impl Binary {
    /// Returns the value, and the derivatives in both operands.
    #[inline(always)]
    pub fn apply(self, a: f64, b: f64) -> (f64, [f64; 2]) {
        match self {
            Self::Add => (a + b, [1.0, 1.0]),
            Self::Subtract => (a - b, [1.0, -1.0]),
            Self::Multiply => (a * b, [b, a]),
            Self::Divide => (a / b, [b.recip(), -(a / b) * b.recip()]),
            _ => self.apply_other(a, b),
        }
    }

    fn apply_other(self, a: f64, b: f64) -> (f64, [f64; 2]) {
        let choose = |is_first| if is_first { (a, [1.0, 0.0]) } else { (b, [0.0, 1.0]) };
        match self {
            Self::Add | Self::Subtract | Self::Multiply | Self::Divide => self.apply(a, b),
            Self::Power => {
                let y = libm::pow(a, b);
                let by_base = if b == 0.0 { 0.0 } else { b * libm::pow(a, b - 1.0) };
                (y, [by_base, if y == 0.0 { 0.0 } else { y * libm::log(a) }])
            }
            // Unlike those of `f64`, these pass on a NaN.
            Self::Min => choose(a <= b || a.is_nan()),
            Self::Max => choose(a >= b || a.is_nan()),
            Self::LnAddExp => {
                // Equal infinities have no difference.
                let (odds, share) = smaller_odds(if a == b { 0.0 } else { a - b });
                let shares = if a < b { [odds * share, share] } else { [share, odds * share] };
                (a.max(b) + libm::log1p(odds), shares)
            }
            Self::LnRisingRatio => ln_rising_ratio(a, b),
            Self::IfPositive if a > 0.0 => choose(false),
            Self::UnlessPositive if a <= 0.0 => choose(false),
            Self::IfPositive | Self::UnlessPositive => (if a.is_nan() { a } else { 0.0 }, [0.0; 2]),
        }
    }
}
