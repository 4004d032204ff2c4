//! Distributions of counts. The counts are data, given as `f64`.

use mc_dist::Univariate;

use super::argument::{Domain, boxed, times_ln, times_ln_complement};
use super::real::by_incomplete_function;
use super::{Distribution, Family, Support, Values};
use crate::Expr;
use crate::graph::{Binary, TailFamily, Unary};

/// The distribution that is 1 with this probability, and otherwise 0.
pub fn bernoulli(probability: impl Into<Expr>) -> Distribution {
    binomial(1.0, probability)
}

/// The Bernoulli distribution with these log odds, as in a logistic regression.
pub fn bernoulli_logit(ln_odds: impl Into<Expr>) -> Distribution {
    binomial_logit(1.0, ln_odds)
}

/// The number of successes in so many trials. The trials must be data.
pub fn binomial(trials: impl Into<Expr>, probability: impl Into<Expr>) -> Distribution {
    let probability = Domain::Probability.check("the probability", probability);
    Binomial {
        trials: Domain::Count.check("the number of trials", trials),
        probability,
        ln_odds: None,
    }
    .into()
}

/// The binomial distribution with these log odds of a success.
pub fn binomial_logit(trials: impl Into<Expr>, ln_odds: impl Into<Expr>) -> Distribution {
    let (trials, ln_odds) = (
        Domain::Count.check("the number of trials", trials),
        Domain::Finite.check("the log odds", ln_odds),
    );
    Binomial { trials, probability: ln_odds.logistic(), ln_odds: Some(ln_odds) }.into()
}

struct Binomial {
    trials: Expr,
    probability: Expr,
    ln_odds: Option<Expr>,
}

fn ln_factorial(count: Expr) -> Expr {
    (count + 1.0).ln_gamma()
}

/// The tails of a count, from those for counts within the support. The lower is 0 at -1.
fn with_empty_lower_tail(count: Expr, [lower, upper]: [Expr; 2]) -> [Expr; 2] {
    [(count + 1.0).select(lower, f64::NEG_INFINITY), (count + 1.0).select(upper, 0.0)]
}

impl Family for Binomial {
    fn ln_density(&self, successes: Expr) -> Expr {
        let failures = self.trials - successes;
        // A probability that has rounded to 1 still has a complement, if its link is known.
        let probit = self.probability.argument_of(Unary::NormalCdf);
        let terms = match self.ln_odds.or_else(|| self.probability.argument_of(Unary::Logistic)) {
            Some(ln_odds)
                if self.trials.as_number() == Some(1.0) && ln_odds.len() == successes.len() =>
            {
                return -((failures - successes) * ln_odds).ln_1p_exp();
            }
            Some(ln_odds) => -(successes * (-ln_odds).ln_1p_exp() + failures * ln_odds.ln_1p_exp()),
            None => match probit {
                Some(z) => {
                    successes * z.unary(Unary::LnNormalCdf)
                        + failures * (-z).unary(Unary::LnNormalCdf)
                }
                None => {
                    times_ln(successes, self.probability)
                        + times_ln_complement(failures, self.probability)
                }
            },
        };
        terms + (ln_factorial(self.trials) - ln_factorial(successes) - ln_factorial(failures))
    }

    fn support(&self) -> Support {
        Support::integers(0.0, self.trials)
    }

    fn ln_tails(&self, count: Expr) -> Option<[Expr; 2]> {
        let (shapes, left) = ((count + 1.0).max(1.0), self.trials - count);
        let [upper, lower] =
            by_incomplete_function(TailFamily::Beta, [self.probability, shapes, left.max(1.0)]);
        Some(with_empty_lower_tail(
            count,
            [left.select(lower, 0.0), left.select(upper, f64::NEG_INFINITY)],
        ))
    }

    fn given(&self, values: &Values<'_>) -> Option<Box<dyn Univariate>> {
        boxed(mc_dist::Binomial::new(values.get(self.trials) as u64, values.get(self.probability)))
    }
}

/// The Poisson distribution with this mean.
pub fn poisson(mean: impl Into<Expr>) -> Distribution {
    Poisson { mean: Domain::NonNegative.check("the mean", mean), ln_mean: None }.into()
}

/// The Poisson distribution whose mean has this logarithm.
pub fn poisson_log(ln_mean: impl Into<Expr>) -> Distribution {
    let ln_mean = Domain::Finite.check("the logarithm of the mean", ln_mean);
    Poisson { mean: ln_mean.exp(), ln_mean: Some(ln_mean) }.into()
}

struct Poisson {
    mean: Expr,
    ln_mean: Option<Expr>,
}

impl Family for Poisson {
    fn ln_density(&self, count: Expr) -> Expr {
        let power = match self.ln_mean {
            Some(ln_mean) if ln_mean.may_be_infinite() => count * count.select(ln_mean, 0.0),
            Some(ln_mean) => count * ln_mean,
            None => times_ln(count, self.mean),
        };
        power - self.mean - ln_factorial(count)
    }

    fn support(&self) -> Support {
        Support::counts()
    }

    fn ln_tails(&self, count: Expr) -> Option<[Expr; 2]> {
        let [upper, lower] = by_incomplete_function(
            TailFamily::Gamma,
            [self.mean, (count + 1.0).max(1.0), 1.0.into()],
        );
        Some(with_empty_lower_tail(count, [lower, upper]))
    }

    fn given(&self, values: &Values<'_>) -> Option<Box<dyn Univariate>> {
        boxed(mc_dist::Poisson::new(values.get(self.mean)))
    }
}

/// The negative binomial distribution with this mean, and the variance `mean + mean² / dispersion`.
/// It is Stan's `neg_binomial_2`.
#[doc(alias = "neg_binomial_2")]
pub fn negative_binomial(mean: impl Into<Expr>, dispersion: impl Into<Expr>) -> Distribution {
    let (mean, dispersion) = (
        Domain::NonNegative.check("the mean", mean),
        Domain::Positive.check("the dispersion", dispersion),
    );
    NegativeBinomial { mean, dispersion }.into()
}

struct NegativeBinomial {
    mean: Expr,
    dispersion: Expr,
}

impl Family for NegativeBinomial {
    fn ln_density(&self, count: Expr) -> Expr {
        let Self { mean, dispersion } = *self;
        // Counts repeat, so one dispersion needs the gamma function only once for each different
        // count.
        let ratio = match count.constants().filter(|_| dispersion.len() == 1 && count.len() > 1) {
            Some(counts) => {
                let mut different = indexmap::IndexSet::new();
                let places: Vec<usize> =
                    counts.iter().map(|count| different.insert_full(count.to_bits()).0).collect();
                let different = Expr::of_values(different.into_iter().map(f64::from_bits));
                dispersion.binary(Binary::LnRisingRatio, different).gather(&places)
            }
            None => dispersion.binary(Binary::LnRisingRatio, count),
        };
        ratio + times_ln(count, mean)
            - (count + dispersion) * (mean / dispersion).ln_1p()
            - ln_factorial(count)
    }

    fn support(&self) -> Support {
        Support::counts()
    }

    fn ln_tails(&self, count: Expr) -> Option<[Expr; 2]> {
        let failure = self.mean / (self.mean + self.dispersion);
        let [upper, lower] = by_incomplete_function(
            TailFamily::Beta,
            [failure, (count + 1.0).max(1.0), self.dispersion],
        );
        Some(with_empty_lower_tail(count, [lower, upper]))
    }

    fn given(&self, values: &Values<'_>) -> Option<Box<dyn Univariate>> {
        let (mean, dispersion) = (values.get(self.mean), values.get(self.dispersion));
        boxed(mc_dist::NegativeBinomial::failures(dispersion, dispersion / (mean + dispersion)))
    }
}
