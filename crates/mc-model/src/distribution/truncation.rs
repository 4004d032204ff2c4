//! The probability of a range, and draws from within one.

use mc_dist::prelude::{Distribution as _, Univariate};
use mc_dist::{Stream, Uniform};

use super::{Distribution, Kind, Values, require};
use crate::{Expr, Mistake};

/// The most draws that are made to meet a truncation or an order that has no quicker way.
pub(crate) const MAX_ATTEMPTS: usize = 100_000;

pub(super) fn no_tails() -> Expr {
    Expr::mistaken(Mistake::Unsupported(
        "this distribution has no CDF, so it cannot be truncated or censored",
    ))
}

impl Distribution {
    /// The logarithms of both tails before any truncation, for a point anywhere.
    fn family_tails(&self, x: Expr) -> Option<[Expr; 2]> {
        let (family, support) = (self.family.as_ref()?, self.family_support());
        let (x, least) = match support.kind {
            Kind::Integers => (whole(x, f64::floor), support.low - 1.0),
            _ => (x, support.low),
        };
        let is_infinite = |bound: Expr| bound.as_number().is_some_and(f64::is_infinite);
        let x = if is_infinite(least) { x } else { x.max(least) };
        family.ln_tails(if is_infinite(support.high) { x } else { x.min(support.high) })
    }

    /// The logarithm of the family's probability from `low` to `high`, both included.
    pub(super) fn ln_mass(&self, low: Option<Expr>, high: Option<Expr>) -> Option<Expr> {
        if let Some(mistake) = low.zip(high).and_then(|(low, high)| self.check_order(low, high)) {
            return Some(mistake);
        }
        let before = low.map(|low| self.just_below(low));
        Some(match (before, high) {
            (None, None) => 0.0.into(),
            (Some(before), None) => self.family_tails(before)?[1],
            (None, Some(high)) => self.family_tails(high)?[0],
            (Some(before), Some(high)) => {
                between(self.family_tails(before)?, self.family_tails(high)?)
            }
        })
    }

    /// The point whose upper tail is the probability of `low` or more.
    pub(super) fn just_below(&self, low: Expr) -> Expr {
        if self.family_support().kind == Kind::Integers { whole(low, f64::ceil) - 1.0 } else { low }
    }

    /// Records a mistake if constant bounds leave nothing between them.
    pub(crate) fn check_order(&self, low: Expr, high: Expr) -> Option<Expr> {
        let (lows, highs) = (low.constants()?, high.broadcast(low.len()).constants()?);
        let is_discrete = self.family_support().kind == Kind::Integers;
        require("the upper bound", "above the lower one", &highs, |i, high| {
            let low = lows[i % lows.len()];
            high > low || is_discrete && high == low
        })
    }

    pub(super) fn ln_tails(&self, x: Expr) -> Option<[Expr; 2]> {
        if self.low.or(self.high).is_none() {
            return self.family_tails(x);
        }
        let before = self.low.map(|low| self.just_below(low));
        let x = before.map_or(x, |before| x.max(before));
        let at_x = self.family_tails(self.high.map_or(x, |high| x.min(high)))?;
        let lower = match before {
            Some(before) => between(self.family_tails(before)?, at_x),
            None => at_x[0],
        };
        let upper = match self.high {
            Some(high) => between(at_x, self.family_tails(high)?),
            None => at_x[1],
        };
        let mass = self.ln_mass(self.low, self.high)?;
        Some([lower - mass, upper - mass])
    }

    /// Draws one value, or one point. Returns `None` if it cannot.
    pub(crate) fn draw(
        &self,
        values: &Values<'_>,
        rng: &mut Stream,
        draw: &mut [f64],
    ) -> Option<()> {
        let low = self.low.map_or(f64::NEG_INFINITY, |low| values.get(low));
        let high = self.high.map_or(f64::INFINITY, |high| values.get(high));
        match &self.family {
            // A flat prior is not normalised, so a range that varies would weight the earlier
            // parameters.
            None if !self
                .low
                .into_iter()
                .chain(self.high)
                .all(|bound| values.is_constant(bound)) =>
            {
                return None;
            }
            None => draw[0] = Uniform::new(low, high).ok()?.sample(rng),
            Some(family) if self.low.or(self.high).is_none() => family.draw(values, rng, draw)?,
            Some(family) => match family.given(values) {
                Some(given) => {
                    let before = if family.support().kind == Kind::Integers {
                        low.ceil() - 1.0
                    } else {
                        low
                    };
                    draw[0] = draw_between(&*given, before, high, rng)?.max(low).min(high);
                }
                None => {
                    let mut is_inside = |_| {
                        family.draw(values, rng, draw).map(|()| (low..=high).contains(&draw[0]))
                    };
                    (0..MAX_ATTEMPTS)
                        .map(&mut is_inside)
                        .find(|outcome| *outcome != Some(false))??;
                }
            },
        }
        draw.iter().all(|x| !x.is_nan()).then_some(())
    }
}

/// Rounds a constant. A bound of a discrete distribution cannot depend on a parameter.
fn whole(x: Expr, round: fn(f64) -> f64) -> Expr {
    match x.constants() {
        Some(values) => Expr::of_values(values.into_iter().map(round)),
        None => Expr::mistaken(Mistake::Unsupported(
            "a value or a bound of a discrete distribution must be data",
        )),
    }
}

/// The logarithm of the probability between two points, from their tails. It subtracts on the side
/// where the tails are small, and so keep their digits.
fn between([low_cdf, low_sf]: [Expr; 2], [high_cdf, high_sf]: [Expr; 2]) -> Expr {
    (low_cdf + std::f64::consts::LN_2)
        .select(low_sf.ln_sub_exp(high_sf), high_cdf.ln_sub_exp(low_cdf))
}

/// Draws from above `low` up to `high`, by inversion within the smaller tail.
fn draw_between(
    distribution: &dyn Univariate,
    low: f64,
    high: f64,
    rng: &mut Stream,
) -> Option<f64> {
    let (at_low, at_high) = (distribution.tails(low), distribution.tails(high));
    let share: f64 = Uniform::STANDARD.sample(rng);
    let within = |greater: f64, smaller: f64| {
        greater + libm::log(share + (1.0 - share) * libm::exp(smaller - greater))
    };
    let target = match at_low.lower() > 0.5 {
        true => mc_dist::Tails::from_ln_upper(within(at_low.ln_upper(), at_high.ln_upper())),
        false => mc_dist::Tails::from_ln_lower(within(at_high.ln_lower(), at_low.ln_lower())),
    };
    Some(distribution.quantile_at(target)).filter(|x| low < high && !x.is_nan())
}
