//! The mean and variance of any law, as integrals of its quantile function.

use std::f64::consts::PI;

use super::lobatto::lobatto;
use crate::special::ln_between;
use crate::{Tails, Univariate};

const TOLERANCE: f64 = 1e-10;
/// The substitution `p = 1 / (1 + exp(π sinh t))` reaches a tail of 1e-275 here.
const REACH: f64 = 6.0;
const MAX_PANELS: usize = 4_000;

pub(crate) fn mean(law: &(impl Univariate + ?Sized)) -> Option<f64> {
    let median = law.quantile(0.5);
    Some(median + expectation(law, |x| x - median)?)
}

pub(crate) fn variance(law: &(impl Univariate + ?Sized)) -> Option<f64> {
    let mean = law.mean()?;
    expectation(law, |x| (x - mean) * (x - mean))
}

/// Adaptive Lobatto quadrature. Its nodes include the ends of a panel, so it cannot overlook a jump
/// of the quantile function.
fn expectation(law: &(impl Univariate + ?Sized), function: impl Fn(f64) -> f64) -> Option<f64> {
    if let Some(sum) = sum_over_integers(law, &function) {
        return Some(sum);
    }
    let integrand = |t: f64| {
        let tail = 1.0 / (1.0 + libm::exp(PI * libm::sinh(t.abs())));
        let target = if t < 0.0 { Tails::from_lower(tail) } else { Tails::from_upper(tail) };
        function(law.quantile_at(target)) * (PI * libm::cosh(t) * tail * (1.0 - tail))
    };
    let mut panels: Vec<Panel> =
        (-6..6).map(|i| Panel::new(&integrand, f64::from(i), f64::from(i + 1))).collect();
    let unseen = integrand(-REACH).abs() + integrand(REACH).abs();
    while panels.len() < MAX_PANELS {
        let allowed = TOLERANCE * panels.iter().map(|panel| panel.value.abs()).sum::<f64>();
        if !(allowed.is_finite() && unseen <= allowed) {
            return None;
        }
        if panels.iter().map(|panel| panel.error).sum::<f64>() <= allowed {
            return Some(panels.iter().map(|panel| panel.value).sum());
        }
        let worst =
            (0..panels.len()).max_by(|&i, &j| panels[i].error.total_cmp(&panels[j].error))?;
        let Panel { low, high, .. } = panels.swap_remove(worst);
        let middle = low.midpoint(high);
        panels.extend([Panel::new(&integrand, low, middle), Panel::new(&integrand, middle, high)]);
    }
    None
}

/// For a law on whole numbers, whose many jumps would exhaust the quadrature.
fn sum_over_integers(
    law: &(impl Univariate + ?Sized),
    function: impl Fn(f64) -> f64,
) -> Option<f64> {
    const NEGLIGIBLE: f64 = 1e-40;
    let (first, last) = (law.quantile(NEGLIGIBLE), law.upper_quantile(NEGLIGIBLE));
    if !(first.fract() == 0.0 && last.fract() == 0.0 && last - first < 1e6 && first.abs() < 1e15) {
        return None;
    }
    let (mut sum, mut below) = (0.0, law.tails(first - 1.0));
    for k in (0..=(last - first) as u32).map(|i| first + f64::from(i)) {
        if law.tails(k.next_down()) != below {
            return None;
        }
        let here = law.tails(k);
        sum += function(k) * libm::exp(ln_between(below, here));
        below = here;
    }
    Some(sum)
}

struct Panel {
    low: f64,
    high: f64,
    value: f64,
    error: f64,
}

impl Panel {
    fn new(integrand: &impl Fn(f64) -> f64, low: f64, high: f64) -> Self {
        let (value, error) = lobatto(integrand, low, high);
        Self { low, high, value, error }
    }
}
