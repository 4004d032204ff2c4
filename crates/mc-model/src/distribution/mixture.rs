//! Mixtures.

use mc_dist::Stream;
use mc_dist::prelude::{Distribution as _, Univariate};

use super::argument::{Domain, boxed};
use super::{Arrangement, Distribution, Family, Kind, Support, Values};
use crate::{Expr, Mistake};

/// The mixture of these distributions, each with its weight. The weights are divided by their sum,
/// and may be vectors. The components must be all continuous or all discrete.
///
/// ```
/// # use mc_model::prelude::*;
/// Model::new(|m| {
///     let absent = m.parameter("absent", beta(1.0, 1.0));
///     let mean = m.parameter("mean", gamma(2.0, 0.5));
///     let inflated = mixture([(absent, exactly(0.0)), (1.0 - absent, poisson(mean))]);
///     m.observe("catch", &[0.0, 0.0, 4.0, 0.0, 6.0], inflated);
/// })?;
/// # Ok::<(), mc_model::Error>(())
/// ```
#[doc(alias("log_mix", "zero_inflated"))]
pub fn mixture<W: Into<Expr>>(
    components: impl IntoIterator<Item = (W, Distribution)>,
) -> Distribution {
    let with_weight = |(weight, part)| (Domain::NonNegative.check("the weight", weight), part);
    let components: Vec<(Expr, Distribution)> = components.into_iter().map(with_weight).collect();
    let total: Expr = components.iter().map(|(weight, _)| *weight).sum();
    let supports = components.iter().map(|(_, part)| part.support());
    let is_plain = components
        .iter()
        .all(|(_, part)| part.family.is_some() && part.arrangement == Arrangement::Independent);
    let support = supports.map(Some).reduce(|a, b| union(a?, b?)).flatten().filter(|_| is_plain).unwrap_or_else(|| {
        let reason = "a mixture needs one or more components, all continuous or all discrete, and none of them flat or ordered";
        Support::between(Expr::mistaken(Mistake::Unsupported(reason)), f64::INFINITY)
    });
    Mixture {
        components,
        ln_total: Domain::Positive.check("the sum of the weights", total).ln(),
        support,
    }
    .into()
}

fn union(a: Support, b: Support) -> Option<Support> {
    let kind = match (a.kind, b.kind) {
        (Kind::Open, Kind::Closed) | (Kind::Closed, Kind::Open) => Kind::Closed,
        (first, second) => (first == second).then_some(first)?,
    };
    let outer = |x: Expr, y: Expr, choose: fn(Expr, Expr) -> Expr| {
        [x, y]
            .into_iter()
            .find(|bound| bound.as_number().is_some_and(f64::is_infinite))
            .unwrap_or_else(|| choose(x, y))
    };
    Some(Support {
        low: outer(a.low, b.low, Expr::min),
        high: outer(a.high, b.high, Expr::max),
        kind,
    })
}

struct Mixture {
    components: Vec<(Expr, Distribution)>,
    ln_total: Expr,
    support: Support,
}

impl Mixture {
    /// The logarithm of the weighted mean of something that each component gives as a logarithm.
    fn ln_mean(&self, of: impl Fn(&Distribution) -> Option<Expr>) -> Option<Expr> {
        let terms = self
            .components
            .iter()
            .map(|(weight, part)| Some(of(part)? + (weight.ln() - self.ln_total)));
        terms.reduce(|sum, term| Some(sum?.ln_add_exp(term?)))?
    }
}

impl Family for Mixture {
    fn ln_density(&self, x: Expr) -> Expr {
        self.ln_mean(|part| Some(part.ln_density(x))).unwrap_or(Expr::INVALID)
    }

    fn support(&self) -> Support {
        self.support
    }

    fn ln_tails(&self, x: Expr) -> Option<[Expr; 2]> {
        Some([
            self.ln_mean(|part| Some(part.ln_tails(x)?[0]))?,
            self.ln_mean(|part| Some(part.ln_tails(x)?[1]))?,
        ])
    }

    fn draw(&self, values: &Values<'_>, rng: &mut Stream, draw: &mut [f64]) -> Option<()> {
        let weights: Vec<f64> =
            self.components.iter().map(|(weight, _)| values.get(*weight)).collect();
        let chosen: usize = mc_dist::Categorical::new(&weights).ok()?.sample(rng);
        self.components[chosen].1.draw(values, rng, draw)
    }
}

/// The distribution that always has this whole number. In a [`mixture`], it inflates the zeros of a
/// count.
#[doc(alias("point_mass", "DiracDelta"))]
pub fn exactly(count: f64) -> Distribution {
    Exactly(Domain::Count.check("the value", count)).into()
}

struct Exactly(Expr);

impl Family for Exactly {
    fn ln_density(&self, x: Expr) -> Expr {
        Expr::from(0.0).broadcast(x.len())
    }

    fn support(&self) -> Support {
        Support::integers(self.0, self.0)
    }

    fn ln_tails(&self, x: Expr) -> Option<[Expr; 2]> {
        Some([
            (self.0 - x).select(f64::NEG_INFINITY, 0.0),
            (self.0 - x).select(0.0, f64::NEG_INFINITY),
        ])
    }

    fn given(&self, values: &Values<'_>) -> Option<Box<dyn Univariate>> {
        boxed(mc_dist::Atom::new(values.get(self.0)))
    }
}
