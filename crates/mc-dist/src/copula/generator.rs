//! The generators of Archimedean copulas.
//!
//! Such a copula is `C(u) = ψ(t₁ + … + t_d)`, with `t_i = ψ⁻¹(u_i)`. The generators `ψ` and their
//! derivatives are those of Hofert, Mächler and McNeil (2012),
//! <https://doi.org/10.1016/j.jmva.2012.02.019>. Under strong dependence `t` leaves the range of
//! `f64`, so every function here takes or returns `ln t`.

use std::f64::consts::PI;

use rand::Rng;

use crate::prelude::*;
use crate::vector::{exp, exp_m1, ln, ln_1p, sin_cos};
use crate::{Exponential, Gamma, Uniform};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Family {
    /// `ψ(t) = (1 + t)^(-1/θ)`.
    Clayton,
    /// `ψ(t) = exp(-t^(1/θ))`.
    Gumbel,
    /// `ψ(t) = -ln(1 - z) / θ`, with `z = (1 - exp(-θ)) exp(-t)`.
    Frank,
}

#[derive(Clone)]
pub(super) struct Generator {
    pub family: Family,
    /// It is positive.
    pub theta: f64,
    /// For the derivative of each order from 1, the coefficients of its polynomial from the first
    /// power on. Clayton's has only the logarithm of a constant.
    coefficients: Vec<Vec<f64>>,
}

debug_by_name!(Generator { family, theta });

/// Returns a vector function of `argument(x)` for each value `x`.
fn of(function: fn(&mut [f64]), values: &[f64], argument: impl Fn(f64) -> f64) -> Vec<f64> {
    let mut results: Vec<f64> = values.iter().map(|&x| argument(x)).collect();
    function(&mut results);
    results
}

/// Replaces each value by a function of it and of the other list's.
fn combine(values: &mut [f64], others: &[f64], function: impl Fn(f64, f64) -> f64) {
    values.iter_mut().zip(others).for_each(|(x, &other)| *x = function(*x, other));
}

/// Replaces each `x` by `ln(1 + exp(x))`.
fn ln_1p_exp(values: &mut [f64]) {
    let mut small = of(exp, values, |x| -x.abs());
    ln_1p(&mut small);
    combine(values, &small, |x, small| x.max(0.0) + small);
}

/// Replaces each `x` by `ln(1 - exp(-x))`, which is `-ln(1 + 1 / (exp(x) - 1))` with no
/// cancellation.
fn ln_1m_exp(values: &mut [f64]) {
    exp_m1(values);
    values.iter_mut().for_each(|x| *x = x.recip());
    ln_1p(values);
    values.iter_mut().for_each(|x| *x = -*x);
}

/// Replaces each `ln x` by the logarithm of a polynomial in `x` with no constant term. Horner's
/// rule runs in `x` or in `1 / x`, whichever is the smaller.
fn ln_polynomial(values: &mut [f64], coefficients: &[f64]) {
    let (smalls, mut sums) = (of(exp, values, |ln_x| -ln_x.abs()), vec![0.0; values.len()]);
    for (&rising, &falling) in coefficients.iter().zip(coefficients.iter().rev()) {
        for ((sum, small), &ln_x) in sums.iter_mut().zip(&smalls).zip(&*values) {
            *sum = *sum * small + if ln_x > 0.0 { rising } else { falling };
        }
    }
    ln(&mut sums);
    let degree = coefficients.len() as f64;
    combine(values, &sums, |ln_x, ln_sum| ln_sum + ln_x.max(degree * ln_x));
}

impl Generator {
    /// Prepares the derivatives up to this order. The coefficients follow from differentiating once
    /// more, and all are positive.
    pub fn new(family: Family, theta: f64, orders: usize) -> Self {
        let power = theta.recip();
        let first = match family {
            Family::Clayton => libm::log(power),
            Family::Gumbel | Family::Frank => power,
        };
        let mut coefficients = vec![vec![first]];
        for order in 1..orders {
            let (last, order) = (&coefficients[order - 1], order as f64);
            let of_power = |j: usize| last.get(j.wrapping_sub(1)).copied().unwrap_or(0.0);
            let next = (1..=last.len() + 1).map(|j| (j as f64, of_power(j), of_power(j - 1)));
            coefficients.push(match family {
                Family::Clayton => vec![last[0] + libm::log(power + order)],
                Family::Gumbel => next
                    .map(|(j, same, lower)| (order - power * j) * same + power * lower)
                    .collect(),
                Family::Frank => {
                    next.map(|(j, same, lower)| j * same + (j - 1.0) * lower).collect()
                }
            });
        }
        Self { family, theta, coefficients }
    }

    /// Replaces each `ln t` by `-ln z` of Frank's generator.
    fn frank_exponents(&self, values: &mut [f64]) {
        let at_zero = libm::log1p(libm::expm1(self.theta).recip());
        exp(values);
        values.iter_mut().for_each(|t| *t += at_zero);
    }

    /// Replaces each `ln t` by `ψ(t)`.
    pub fn evaluate(&self, values: &mut [f64]) {
        let power = self.theta.recip();
        match self.family {
            Family::Clayton => {
                ln_1p_exp(values);
                values.copy_from_slice(&of(exp, values, |ln_1p_t| -power * ln_1p_t));
            }
            Family::Gumbel => {
                values.copy_from_slice(&of(exp, &of(exp, values, |ln_t| power * ln_t), |x| -x));
            }
            Family::Frank => {
                self.frank_exponents(values);
                ln_1m_exp(values);
                values.iter_mut().for_each(|x| *x *= -power);
            }
        }
    }

    /// Replaces each `u` by `ln ψ⁻¹(u)`.
    pub fn invert(&self, values: &mut [f64]) {
        let theta = self.theta;
        match self.family {
            Family::Clayton => {
                ln(values);
                let ln_shares = of(ln_1m_exp, values, |ln_u| -theta * ln_u);
                combine(values, &ln_shares, |ln_u, ln_share| ln_share - theta * ln_u);
            }
            Family::Gumbel => {
                ln(values);
                let ln_roots = of(ln, values, |ln_u| -ln_u);
                combine(values, &ln_roots, |_, ln_root| theta * ln_root);
            }
            // Here `exp(t) - 1` is `(1 - exp(θ (u - 1))) / (exp(θ u) - 1)`.
            Family::Frank => {
                let mut ratios = of(exp_m1, values, |u| theta * (u - 1.0));
                combine(&mut ratios, &of(exp_m1, values, |u| theta * u), |a, b| {
                    (-a / b).min(f64::MAX)
                });
                ln_1p(&mut ratios);
                values.copy_from_slice(&of(ln, &ratios, |t| t));
            }
        }
    }

    /// Replaces each `ln t` by the logarithm of the size of a derivative of `ψ` at `t`.
    pub fn ln_derivative(&self, order: usize, values: &mut [f64]) {
        let (coefficients, order, power) =
            (&self.coefficients[order - 1], order as f64, self.theta.recip());
        match self.family {
            Family::Clayton => {
                ln_1p_exp(values);
                values.iter_mut().for_each(|x| *x = coefficients[0] - (power + order) * *x);
            }
            // The polynomial is in `t^(1/θ)`.
            Family::Gumbel => {
                let mut others = of(exp, values, |ln_t| power * ln_t);
                combine(&mut others, values, |root, ln_t| root + order * ln_t);
                values.iter_mut().for_each(|ln_t| *ln_t *= power);
                ln_polynomial(values, coefficients);
                combine(values, &others, |ln_polynomial, others| ln_polynomial - others);
            }
            // The polynomial is in `z / (1 - z)`.
            Family::Frank => {
                self.frank_exponents(values);
                let ln_rests = of(ln_1m_exp, values, |x| x);
                combine(values, &ln_rests, |x, ln_rest| -x - ln_rest);
                ln_polynomial(values, coefficients);
            }
        }
    }

    /// Draws logarithms of the variable whose Laplace transform is `ψ`.
    pub fn fill_ln_frailties(&self, rng: &mut dyn Rng, draws: &mut [f64]) {
        let (theta, mut exponentials) = (self.theta, vec![0.0; draws.len()]);
        Exponential::STANDARD.fill(rng, &mut exponentials);
        match self.family {
            // A gamma variable of shape `a` is one of shape `a + 1`, times `U^(1/a)`.
            Family::Clayton => {
                let gamma = Gamma::with_scale(theta.recip() + 1.0, 1.0).expect("theta is checked");
                gamma.fill(rng, draws);
                ln(draws);
                draws.iter_mut().zip(exponentials).for_each(|(x, term)| *x -= theta * term);
            }
            // A positive stable variable, by Kanter (1975),
            // <https://doi.org/10.1214/aop/1176996309>.
            Family::Gumbel => {
                let [mut uniforms, mut sines, mut cosines] = [(); 3].map(|()| draws.to_vec());
                Uniform::STANDARD.fill(rng, &mut uniforms);
                ln(&mut exponentials);
                draws.iter_mut().zip(exponentials).for_each(|(x, term)| *x = (1.0 - theta) * term);
                let power = theta.recip();
                for (share, weight) in [(power, 1.0), (1.0, -theta), (1.0 - power, theta - 1.0)] {
                    let angles: Vec<f64> = uniforms.iter().map(|u| share * PI * u).collect();
                    sin_cos(&angles, &mut sines, &mut cosines).expect("the sizes agree");
                    ln(&mut sines);
                    draws.iter_mut().zip(&sines).for_each(|(x, term)| *x += weight * term);
                }
            }
            // A logarithmic variable is a mixture of geometric ones, by Kemp (1981),
            // <https://doi.org/10.2307/2346348>.
            Family::Frank => {
                Uniform::STANDARD.fill(rng, draws);
                let ln_failures = of(ln_1m_exp, draws, |u| theta * u);
                combine(&mut exponentials, &ln_failures, |term, ln_p| (-term / ln_p).floor());
                draws.copy_from_slice(&of(ln_1p, &exponentials, |failures| failures));
            }
        }
    }
}
