//! Values outside a distribution's support.

use super::{Distribution, Kind, Support, require};
use crate::graph::Range;
use crate::{Expr, Mistake};

/// The sum of an observed simplex may be this far from 1. It is a choice that allows for data that
/// were rounded in a file.
const SUM_TOLERANCE: f64 = 1e-6;

impl Support {
    /// Whether a value is possible, given the bounds that are constant.
    fn admits(self) -> impl Fn(usize, f64) -> bool {
        let [lows, highs] = [(self.low, f64::NEG_INFINITY), (self.high, f64::INFINITY)]
            .map(|(bound, otherwise)| bound.constants().unwrap_or(vec![otherwise]));
        move |index, x| {
            let (low, high) = (lows[index % lows.len()], highs[index % highs.len()]);
            match self.kind {
                Kind::Open | Kind::Simplex(_) => low < x && x < high,
                Kind::Integers => low <= x && x <= high && x.fract() == 0.0,
                Kind::Closed | Kind::Points(_) => low <= x && x <= high && x.is_finite(),
            }
        }
    }

    /// Returns the log density, with `-inf` wherever `x` is outside the support.
    pub(super) fn or_impossible(self, x: Expr, ln_density: impl FnOnce(Expr) -> Expr) -> Expr {
        if self.width() > 1 {
            return ln_density(x);
        }
        let (constants, admits) = (x.constants(), self.admits());
        if let Some(mistake) = constants
            .as_ref()
            .and_then(|values| require("a value", "a number", values, |_, x| !x.is_nan()))
        {
            return mistake;
        }
        let count = x.len().max(self.low.len()).max(self.high.len());
        let possible = constants.map(|values| {
            Vec::from_iter((0..count).map(|i| f64::from(admits(i, values[i % values.len()]))))
        });
        let mut density = match &possible {
            Some(possible) if !possible.contains(&1.0) => {
                return Expr::from(f64::NEG_INFINITY).broadcast(count);
            }
            Some(possible) if possible.contains(&0.0) => {
                Expr::of_values(possible.iter().copied()).select(ln_density(x), f64::NEG_INFINITY)
            }
            None if self.kind == Kind::Integers => {
                return Expr::mistaken(Mistake::Unsupported(
                    "the value of a discrete distribution must be data",
                ));
            }
            _ => ln_density(x),
        };
        // What is left are the bounds that could not be compared with `x` in advance.
        let is_known = |bound: Expr| possible.is_some() && bound.constants().is_some();
        let least = if x.range() >= Range::NonNegative { 0.0 } else { f64::NEG_INFINITY };
        let greatest = if x.range() == Range::Probability { 1.0 } else { f64::INFINITY };
        if !is_known(self.low) && self.low.as_number().is_none_or(|low| low > least) {
            density = (self.low - x).select(f64::NEG_INFINITY, density);
        }
        if !is_known(self.high) && self.high.as_number().is_none_or(|high| high < greatest) {
            density = (x - self.high).select(f64::NEG_INFINITY, density);
        }
        density
    }

    /// Describes the possible values at an index.
    fn rule(self, index: usize) -> String {
        let bound = |bound: Expr| {
            bound.constants().map(|all| all[index % all.len()]).filter(|x| x.is_finite())
        };
        let (kind, [from, to]) = match self.kind {
            Kind::Integers => ("a whole number", ["at least", "at most"]),
            Kind::Open | Kind::Simplex(_) => ("finite", ["above", "below"]),
            Kind::Closed | Kind::Points(_) => ("finite", ["at least", "at most"]),
        };
        let limits = [(from, bound(self.low)), (to, bound(self.high))];
        limits.into_iter().fold(kind.to_owned(), |rule, (words, limit)| match limit {
            Some(limit) => format!("{rule}, {words} {limit}"),
            None => rule,
        })
    }
}

impl Distribution {
    /// Returns the log density of each observation, or records that one is impossible.
    pub(crate) fn ln_likelihood(&self, observations: &[f64], x: Expr) -> Expr {
        let (own, truncated) = (self.family_support(), self.support());
        for support in [own, truncated] {
            let admits = support.admits();
            let impossible = observations.iter().enumerate().position(|(i, &x)| !admits(i, x));
            if let Some(mistake) = impossible
                .and_then(|i| require("the observation", &support.rule(i), observations, &admits))
            {
                return mistake;
            }
        }
        if let Kind::Simplex(width) = own.kind {
            let sums: Vec<f64> =
                observations.chunks_exact(width).map(|point| point.iter().sum()).collect();
            if let Some(mistake) = require("the sum of the observed point", "1", &sums, |_, sum| {
                (sum - 1.0).abs() <= SUM_TOLERANCE
            }) {
                return mistake;
            }
        }
        truncated.or_impossible(x, |x| self.ln_density_within(x))
    }
}
