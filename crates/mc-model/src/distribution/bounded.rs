//! Distributions on an interval.

use mc_dist::Univariate;

use super::argument::{Domain, boxed};
use super::real::by_incomplete_function;
use super::{Distribution, Family, Kind, Support, Values, flat};
use crate::Expr;
use crate::graph::TailFamily;

/// The uniform distribution from `low` to `high`.
pub fn uniform(low: impl Into<Expr>, high: impl Into<Expr>) -> Distribution {
    let (low, high) = (
        Domain::Finite.check("the lower bound", low),
        Domain::Finite.check("the upper bound", high),
    );
    Uniform { low, high: flat().check_order(low, high).unwrap_or(high) }.into()
}

struct Uniform {
    low: Expr,
    high: Expr,
}

impl Family for Uniform {
    fn ln_density(&self, x: Expr) -> Expr {
        (-(self.high - self.low).ln()).broadcast(x.len())
    }

    fn support(&self) -> Support {
        Support::between(self.low, self.high)
    }

    fn ln_tails(&self, x: Expr) -> Option<[Expr; 2]> {
        Some([x - self.low, self.high - x].map(|length| length.ln() + self.ln_density(x)))
    }

    fn given(&self, values: &Values<'_>) -> Option<Box<dyn Univariate>> {
        boxed(mc_dist::Uniform::new(values.get(self.low), values.get(self.high)))
    }
}

/// The beta distribution, with the mean `a / (a + b)`.
pub fn beta(a: impl Into<Expr>, b: impl Into<Expr>) -> Distribution {
    Beta {
        a: Domain::Positive.check("the first shape", a),
        b: Domain::Positive.check("the second shape", b),
    }
    .into()
}

struct Beta {
    a: Expr,
    b: Expr,
}

impl Family for Beta {
    fn ln_density(&self, x: Expr) -> Expr {
        let ln_beta = self.a.ln_gamma() + self.b.ln_gamma() - (self.a + self.b).ln_gamma();
        (self.a - 1.0) * x.ln() + (self.b - 1.0) * (-x).ln_1p() - ln_beta
    }

    fn support(&self) -> Support {
        Support { kind: Kind::Open, ..Support::between(0.0, 1.0) }
    }

    fn ln_tails(&self, x: Expr) -> Option<[Expr; 2]> {
        Some(by_incomplete_function(TailFamily::Beta, [x, self.a, self.b]))
    }

    fn given(&self, values: &Values<'_>) -> Option<Box<dyn Univariate>> {
        boxed(mc_dist::Beta::new(values.get(self.a), values.get(self.b)))
    }
}
