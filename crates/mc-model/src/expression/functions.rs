//! The functions that work on each element.

use std::f64::consts::{LN_2, LN_10};

use super::Expr;
use crate::Operation;
use crate::graph::{Binary, Unary};

macro_rules! functions {
    ($($(#[$documentation:meta])* $name:ident: $operator:ident,)*) => {$(
        $(#[$documentation])*
        pub fn $name(self) -> Self {
            self.unary(Unary::$operator)
        }
    )*};
}

/// # Functions of each element
impl Expr {
    functions! {
        /// `x²`.
        square: Square,
        /// `1 / x`.
        recip: Recip,
        /// The square root.
        sqrt: Sqrt,
        /// The absolute value. Its derivative at 0 is taken to be 0.
        abs: Abs,
        /// The exponential.
        exp: Exp,
        /// `exp(x) - 1`, which stays accurate near 0.
        #[doc(alias = "expm1")]
        exp_m1: ExpM1,
        /// The natural logarithm.
        #[doc(alias = "log")]
        ln: Ln,
        /// `ln(1 + x)`, which stays accurate near 0.
        #[doc(alias = "log1p")]
        ln_1p: Ln1p,
        /// `1 / (1 + exp(-x))`: the probability with these log odds.
        #[doc(alias("inv_logit", "sigmoid", "expit"))]
        logistic: Logistic,
        /// `ln(1 + exp(x))`, without overflow.
        #[doc(alias("softplus", "log1p_exp"))]
        ln_1p_exp: Softplus,
        /// The sine.
        sin: Sin,
        /// The cosine.
        cos: Cos,
        /// The inverse tangent.
        atan: Atan,
        /// The hyperbolic tangent.
        tanh: Tanh,
        /// The complementary error function.
        erfc: Erfc,
        /// The logarithm of the gamma function's absolute value.
        #[doc(alias("lgamma", "gammaln"))]
        ln_gamma: LnGamma,
    }

    /// The tangent.
    pub fn tan(self) -> Self {
        self.sin() / self.cos()
    }

    /// The hyperbolic sine.
    pub fn sinh(self) -> Self {
        0.5 * (self.exp_m1() - (-self).exp_m1())
    }

    /// The hyperbolic cosine.
    pub fn cosh(self) -> Self {
        0.5 * (self.exp() + (-self).exp())
    }

    /// The logarithm to base 2.
    pub fn log2(self) -> Self {
        self.ln() / LN_2
    }

    /// The logarithm to base 10.
    pub fn log10(self) -> Self {
        self.ln() / LN_10
    }

    /// `ln(p / (1 - p))`: the log odds of a probability.
    pub fn logit(self) -> Self {
        self.ln() - (-self).ln_1p()
    }

    /// The CDF of the standard normal distribution.
    #[doc(alias("Phi", "probit", "ndtr"))]
    pub fn normal_cdf(self) -> Self {
        self.unary(Unary::NormalCdf)
    }

    /// A whole power, by repeated squaring.
    pub fn powi(self, exponent: i32) -> Self {
        match exponent.unsigned_abs() {
            0 => self * 0.0 + 1.0,
            size => {
                let step = |power: Self, bit: u32| {
                    if size >> bit & 1 == 1 { power.square() * self } else { power.square() }
                };
                let power = (0..size.ilog2()).rev().fold(self, step);
                if exponent < 0 { power.recip() } else { power }
            }
        }
    }

    /// A real power.
    #[doc(alias = "pow")]
    pub fn powf(self, exponent: impl Into<Self>) -> Self {
        self.binary(Binary::Power, exponent)
    }

    /// The smaller of two values.
    pub fn min(self, other: impl Into<Self>) -> Self {
        self.binary(Binary::Min, other)
    }

    /// The greater of two values.
    pub fn max(self, other: impl Into<Self>) -> Self {
        self.binary(Binary::Max, other)
    }

    /// `ln(exp(self) + exp(other))`, without overflow.
    #[doc(alias("logaddexp", "log_sum_exp"))]
    pub fn ln_add_exp(self, other: impl Into<Self>) -> Self {
        self.binary(Binary::LnAddExp, other)
    }

    /// `ln(exp(self) - exp(other))`, without overflow.
    #[doc(alias = "log_diff_exp")]
    pub fn ln_sub_exp(self, other: impl Into<Self>) -> Self {
        self + (other.into() - self).unary(Unary::Ln1mExp)
    }

    /// `if_positive` where this is above 0, and `otherwise` elsewhere. So `(a - b).select(x, y)`
    /// stands for `if a > b { x } else { y }`.
    ///
    /// Both branches are computed, but a NaN in the one that is not taken reaches neither the value
    /// nor the gradient. A jump that the parameters can cross slows a gradient sampler.
    #[doc(alias("where", "if_else", "switch"))]
    pub fn select(self, if_positive: impl Into<Self>, otherwise: impl Into<Self>) -> Self {
        let (if_positive, otherwise) = (if_positive.into(), otherwise.into());
        if let Some(condition) =
            self.as_number().filter(|x| !x.is_nan() && if_positive.len() == otherwise.len())
        {
            return if condition > 0.0 { if_positive } else { otherwise };
        }
        self.binary(Binary::IfPositive, if_positive)
            + self.binary(Binary::UnlessPositive, otherwise)
    }

    /// Applies a function of your own, which returns its value and its derivative, to each element.
    #[doc(alias = "custom")]
    pub fn map(self, function: impl Fn(f64) -> (f64, f64) + Send + Sync + 'static) -> Self {
        // The derivatives are the second half of the outputs.
        self.apply(WithSlopes(function)).slice(0..self.len())
    }
}

struct WithSlopes<F>(F);

impl<F: Fn(f64) -> (f64, f64) + Send + Sync + 'static> Operation for WithSlopes<F> {
    fn outputs(&self, inputs: usize) -> usize {
        2 * inputs
    }

    fn evaluate(&self, inputs: &[f64], outputs: &mut [f64]) {
        for (i, &x) in inputs.iter().enumerate() {
            (outputs[i], outputs[inputs.len() + i]) = self.0(x);
        }
    }

    fn pull_back(
        &self,
        inputs: &[f64],
        outputs: &[f64],
        by_outputs: &[f64],
        by_inputs: &mut [f64],
    ) {
        for i in (0..inputs.len()).filter(|&i| by_outputs[i] != 0.0) {
            by_inputs[i] += by_outputs[i] * outputs[inputs.len() + i];
        }
    }
}
