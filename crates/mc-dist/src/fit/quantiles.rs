//! Distributions from two of their quantiles, as experts state them.

use mc_rng::Rule;

use crate::numerics::first_where;
use crate::{
    Beta, Cauchy, Error, Gamma, Gumbel, Laplace, LogNormal, Normal, Pareto, Uniform, Univariate,
    Weibull,
};

/// The shapes that are searched.
const SHAPES: std::ops::RangeInclusive<f64> = 1e-3..=1e12;

/// Two probabilities, and the quantiles that they should have. Both rise.
#[derive(Clone, Copy)]
struct Goal {
    levels: [f64; 2],
    values: [f64; 2],
}

impl Goal {
    fn new(mut pairs: [(f64, f64); 2], support: &[Rule]) -> Result<Self, Error> {
        for (level, value) in pairs {
            Rule::Below(1.0)
                .check("a probability", Rule::Positive.check("a probability", level)?)?;
            support.iter().try_for_each(|rule| rule.check("a quantile", value).map(drop))?;
        }
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        Rule::Above(pairs[0].0).check("the other probability", pairs[1].0)?;
        Rule::Above(pairs[0].1).check("the quantile of the higher probability", pairs[1].1)?;
        Ok(Self { levels: pairs.map(|pair| pair.0), values: pairs.map(|pair| pair.1) })
    }

    /// The location and the scale that take a standard distribution's quantiles to the goal's, both
    /// after a function.
    fn line(self, standard: impl Univariate, function: fn(f64) -> f64) -> (f64, f64) {
        let from = self.levels.map(|level| function(standard.quantile(level)));
        let to = self.values.map(function);
        let scale = (to[1] - to[0]) / (from[1] - from[0]);
        (to[0] - scale * from[0], scale)
    }

    /// The first shape whose distribution is concentrated enough. Each one has the lower quantile.
    fn search<D: Univariate>(
        self,
        with_shape: impl Fn(f64) -> Result<D, Error>,
    ) -> Result<D, Error> {
        let is_enough = |one: D| one.cdf(self.values[1]) >= self.levels[1];
        with_shape(first_where(SHAPES, |shape| with_shape(shape).is_ok_and(is_enough)))
    }

    fn verify<D: Univariate>(
        self,
        family: &'static str,
        found: Result<D, Error>,
    ) -> Result<D, Error> {
        let is_right = |one: &D| {
            let gap = |i: usize| (one.quantile(self.levels[i]) - self.values[i]).abs();
            gap(0).max(gap(1)) <= 1e-6 * (self.values[1] - self.values[0])
        };
        let Self { levels: probabilities, values: quantiles } = self;
        found.ok().filter(is_right).ok_or(Error::UnreachableQuantiles {
            family,
            probabilities,
            quantiles,
        })
    }
}

macro_rules! from_quantiles {
    ($($name:ident: $support:expr, |$goal:ident| $found:expr;)*) => {$(
        impl $name {
            /// The distribution with two given quantiles, each as `(probability, value)`. For one
            /// that is between 10 and 50 nine times in ten, pass `[(0.05, 10.0), (0.95, 50.0)]`.
            ///
            /// # Errors
            ///
            /// If a probability is not strictly between 0 and 1, the values do not rise with the
            /// probabilities, or no distribution of the family has them.
            pub fn from_quantiles(quantiles: [(f64, f64); 2]) -> Result<Self, Error> {
                let $goal = Goal::new(quantiles, $support)?;
                $goal.verify(stringify!($name), $found)
            }
        }
    )*};
}

/// Builds a family from a location and a scale.
fn by_line<D: Univariate>(goal: Goal, new: fn(f64, f64) -> Result<D, Error>) -> Result<D, Error> {
    let (location, scale) = goal.line(new(0.0, 1.0)?, |x| x);
    new(location, scale)
}

/// Builds a family whose logarithm has a location and a scale, from a factor and a shape.
fn by_power<D: Univariate>(goal: Goal, new: fn(f64, f64) -> Result<D, Error>) -> Result<D, Error> {
    let (location, scale) = goal.line(new(1.0, 1.0)?, libm::log);
    new(libm::exp(location), scale.recip())
}

from_quantiles! {
    Normal: &[Rule::Finite], |goal| by_line(goal, Self::new);
    Laplace: &[Rule::Finite], |goal| by_line(goal, Self::new);
    Cauchy: &[Rule::Finite], |goal| by_line(goal, Self::new);
    Gumbel: &[Rule::Finite], |goal| by_line(goal, Self::new);
    Uniform: &[Rule::Finite], |goal| by_line(goal, |low, width| Self::new(low, low + width));
    LogNormal: &[Rule::Positive], |goal| by_power(goal, |median, shape| Self::new(libm::log(median), shape.recip()));
    Weibull: &[Rule::Positive], |goal| by_power(goal, |scale, shape| Self::with_scale(shape, scale));
    Pareto: &[Rule::Positive], |goal| by_power(goal, Self::new);
    Gamma: &[Rule::Positive], |goal| goal.search(|shape| {
        Self::with_scale(shape, goal.values[0] / Self::with_scale(shape, 1.0)?.quantile(goal.levels[0]))
    });
    Beta: &[Rule::Positive, Rule::Below(1.0)], |goal| goal.search(|a| {
        let reaches = |b| Self::new(a, b).is_ok_and(|beta| beta.cdf(goal.values[0]) >= goal.levels[0]);
        Self::new(a, first_where(1e-30..=1e30, reaches))
    });
}
