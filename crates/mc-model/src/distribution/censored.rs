//! Censored observations.

use mc_dist::Stream;

use super::truncation::no_tails;
use super::{Distribution, Family, Kind, Support, Values};
use crate::{Expr, Mistake};

impl Distribution {
    /// The distribution of a value that is recorded as `limit` whenever it is that or more, as a
    /// survival time is when its study ends. The limits are data, and may be infinite.
    ///
    /// ```
    /// # use mc_model::prelude::*;
    /// // The last two machines were still running.
    /// let (times, has_failed) = ([2.0, 3.5, 4.0, 1.0], [true, true, false, false]);
    /// let limits: Vec<f64> = (0..4).map(|i| if has_failed[i] { f64::INFINITY } else { times[i] }).collect();
    /// Model::new(|m| {
    ///     let rate = m.parameter("rate", gamma(2.0, 4.0));
    ///     m.observe("time", &times, exponential(rate).censored_above(m.data(&limits)));
    /// })?;
    /// # Ok::<(), mc_model::Error>(())
    /// ```
    #[doc(alias("right_censored", "survival"))]
    pub fn censored_above(self, limit: impl Into<Expr>) -> Self {
        self.censored(Side::Above, limit.into())
    }

    /// The distribution of a value that is recorded as `limit` whenever it is that or less, as one
    /// below a limit of detection is.
    #[doc(alias("left_censored", "tobit"))]
    pub fn censored_below(self, limit: impl Into<Expr>) -> Self {
        self.censored(Side::Below, limit.into())
    }

    fn censored(self, side: Side, limit: Expr) -> Self {
        let own = self.support();
        let kind = if own.kind == Kind::Open { Kind::Closed } else { own.kind };
        let support = match side {
            Side::Above => Support { high: own.high.min(limit), kind, ..own },
            Side::Below => Support { low: own.low.max(limit), kind, ..own },
        };
        Censored { inner: self, side, limit, support }.into()
    }
}

#[derive(Clone, Copy)]
enum Side {
    Above,
    Below,
}

struct Censored {
    inner: Distribution,
    side: Side,
    limit: Expr,
    support: Support,
}

impl Family for Censored {
    fn ln_density(&self, x: Expr) -> Expr {
        if x.constants().and(self.limit.constants()).is_none() {
            return Expr::mistaken(Mistake::Unsupported(
                "a censored value and its limit must be data",
            ));
        }
        // Where the value is at its limit, the tail at the value is the tail at the limit.
        let (margin, tail) = match self.side {
            Side::Above => (
                self.limit - x,
                self.inner.ln_tails(self.inner.just_below(x)).map(|tails| tails[1]),
            ),
            Side::Below => (x - self.limit, self.inner.ln_tails(x).map(|tails| tails[0])),
        };
        margin.select(self.inner.ln_density(x), tail.unwrap_or_else(no_tails))
    }

    fn support(&self) -> Support {
        self.support
    }

    fn ln_tails(&self, x: Expr) -> Option<[Expr; 2]> {
        let ([lower, upper], shortfall) = (self.inner.ln_tails(x)?, self.limit - x);
        Some(match self.side {
            Side::Above => {
                [shortfall.select(lower, 0.0), shortfall.select(upper, f64::NEG_INFINITY)]
            }
            Side::Below => {
                [shortfall.select(f64::NEG_INFINITY, lower), shortfall.select(0.0, upper)]
            }
        })
    }

    fn draw(&self, values: &Values<'_>, rng: &mut Stream, draw: &mut [f64]) -> Option<()> {
        self.inner.draw(values, rng, draw)?;
        draw[0] = match self.side {
            Side::Above => draw[0].min(values.get(self.limit)),
            Side::Below => draw[0].max(values.get(self.limit)),
        };
        Some(())
    }
}
