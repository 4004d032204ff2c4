//! The function `fit` of each named distribution.

use std::f64::consts::PI;

use mc_rng::Rule;

use super::Domain::{self, Location, LowerEnd, Positive, Probability, UpperEnd};
use super::Fitted;
use super::family::Method::{self, Exact, SearchFrom};
use super::family::{Family, Sample, Support};
use crate::parameter::{MAX_COUNT, real};
use crate::{
    Beta, Binomial, Cauchy, Continuous, Discrete, Error, Exponential, Gamma,
    GeneralisedExtremeValue, GeneralisedPareto, Geometric, Gumbel, Laplace, LogNormal,
    NegativeBinomial, Normal, Pareto, Poisson, Rayleigh, StudentT, Uniform, Weibull,
};

const POSITIVE: Support = Support::Within(Rule::Positive, Rule::AtMost(1e300));
const NOT_NEGATIVE: Support = Support::Within(Rule::NonNegative, Rule::AtMost(1e300));
const COUNTS: Support = Support::Counts(MAX_COUNT);
const LOCATION_SCALE: &[(&str, Domain)] = &[("location", Location), ("scale", Positive)];
const SHAPE_SCALE: &[(&str, Domain)] = &[("shape", Positive), ("scale", Positive)];
/// The standard deviation and the mean of the standard Gumbel distribution.
const GUMBEL: [f64; 2] = [PI / 2.449_489_742_783_178, 0.577_215_664_901_532_9];

fn densities<D: Continuous>(distribution: &D, values: &mut [f64]) {
    distribution.ln_pdf_in_place(values);
}

/// The values are sorted, so each distinct one is evaluated once.
fn masses<D: Discrete<Value = u64>>(distribution: &D, values: &mut [f64]) {
    for ties in values.chunk_by_mut(|a, b| a == b) {
        ties.fill(distribution.ln_pmf(ties[0] as u64));
    }
}

/// Gives distributions their `fit`. Each entry has the support, the parameters, the constructor,
/// the kind of density and the method.
macro_rules! fits {
    ($($(#[$doc:meta])* $name:ident: $support:expr, $parameters:expr, $new:expr, $densities:ident, $method:expr;)*) => {$(
        impl $name {
            /// Fits the distribution to independent data, by maximum likelihood.
            $(#[$doc])*
            ///
            /// # Errors
            ///
            /// If there are no more data than parameters, a value is outside the family's support,
            /// or the likelihood has no clear maximum.
            pub fn fit(data: &[f64]) -> Result<Fitted<Self>, Error> {
                let family = Family {
                    name: stringify!($name),
                    parameters: $parameters,
                    support: $support,
                    given: 0.0,
                    constructor: $new,
                    ln_densities: $densities,
                    method: $method,
                };
                Fitted::new(family, data)
            }
        }
    )*};
}

fn normal([mean, std_dev]: [f64; 2], size: f64) -> Vec<[f64; 2]> {
    vec![[mean, std_dev / size.sqrt()], [std_dev, std_dev / (2.0 * size).sqrt()]]
}

/// The location and the scale of the Gumbel distribution with these moments. The scale is raised
/// until the least value has a density within the range of `f64`.
fn gumbel([mean, std_dev]: [f64; 2], least: f64) -> [f64; 2] {
    let scale = (std_dev / GUMBEL[0]).max((mean - least) / 5.0);
    [mean - GUMBEL[1] * scale, scale]
}

/// A Gumbel start suits light tails. For heavy ones, it is fitted to the bulk of the data, with the
/// greatest shape up to 0.3 that leaves the least value well inside the support.
fn extreme_value(sample: &Sample, _: f64) -> Vec<f64> {
    let (location, scale, least) =
        (sample.quantile(0.37), 1.27 * sample.spread(), sample.sorted[0]);
    let scale = scale.max((location - least) / 3.0);
    let is_heavy = sample.quantile(1.0) - location > 20.0 * scale;
    vec![location, scale, if is_heavy { (0.5 * scale / (location - least)).min(0.3) } else { 0.0 }]
}

const POISSON: Method =
    Exact(|sample, _| vec![[sample.mean(), (sample.mean() / sample.size()).sqrt()]]);

fits! {
    Normal: Support::Real, &[("mean", Location), ("std_dev", Positive)], |p, _| Self::new(p[0], p[1]), densities,
        Exact(|sample, _| normal(sample.moments(|x| x), sample.size()));
    LogNormal: POSITIVE, &[("log_mean", Location), ("log_std_dev", Positive)], |p, _| Self::new(p[0], p[1]), densities,
        Exact(|sample, _| normal(sample.moments(libm::log), sample.size()));
    Exponential: NOT_NEGATIVE, &[("scale", Positive)], |p, _| Self::with_scale(p[0]), densities,
        Exact(|sample, _| vec![[sample.mean(), sample.mean() / sample.size().sqrt()]]);
    Rayleigh: POSITIVE, &[("scale", Positive)], |p, _| Self::new(p[0]), densities,
        SearchFrom(|sample, _| vec![sample.mean()]);
    Laplace: Support::Real, LOCATION_SCALE, |p, _| Self::new(p[0], p[1]), densities,
        Exact(|sample, _| {
            let median = sample.quantile(0.5);
            let [scale, _] = sample.moments(|x| (x - median).abs());
            // The median's variance has a second term that fades only as the root of the size.
            let (error, excess) = (scale / sample.size().sqrt(), 1.6 / sample.size().sqrt());
            vec![[median, error * (1.0 + excess).sqrt()], [scale, error]]
        });
    Uniform: Support::Real, &[("low", LowerEnd), ("high", UpperEnd)], |p, _| Self::new(p[0], p[1]), densities,
        Exact(|sample, _| {
            let (low, high) = (sample.quantile(0.0), sample.quantile(1.0));
            [low, high].map(|end| [end, (high - low) / (sample.size() - 1.0)]).into()
        });
    Pareto: POSITIVE, &[("minimum", LowerEnd), ("shape", Positive)], |p, _| Self::new(p[0], p[1]), densities,
        Exact(|sample, _| {
            let least = sample.sorted[0];
            let shape = sample.moments(|x| crate::special::ln_ratio(x, least))[0].recip();
            vec![[least, least / (shape * sample.size())], [shape, shape / sample.size().sqrt()]]
        });
    Gamma: POSITIVE, SHAPE_SCALE, |p, _| Self::with_scale(p[0], p[1]), densities,
        SearchFrom(|sample, _| {
            let [mean, std_dev] = sample.moments(|x| x);
            vec![(mean / std_dev) * (mean / std_dev), std_dev * (std_dev / mean)]
        });
    Weibull: POSITIVE, SHAPE_SCALE, |p, _| Self::with_scale(p[0], p[1]), densities,
        SearchFrom(|sample, _| {
            let [location, scale] = gumbel(sample.moments(|x| -libm::log(x)), -libm::log(sample.quantile(1.0)));
            vec![scale.recip(), libm::exp(-location)]
        });
    Beta: Support::Within(Rule::Positive, Rule::Below(1.0)), &[("a", Positive), ("b", Positive)],
        |p, _| Self::new(p[0], p[1]), densities,
        SearchFrom(|sample, _| {
            let [mean, std_dev] = sample.moments(|x| x);
            let sum = ((mean / std_dev) * ((1.0 - mean) / std_dev) - 1.0).max(0.01);
            vec![mean * sum, (1.0 - mean) * sum]
        });
    Cauchy: Support::Real, LOCATION_SCALE, |p, _| Self::new(p[0], p[1]), densities,
        SearchFrom(|sample, _| vec![sample.quantile(0.5), sample.spread()]);
    /// Data whose tails are no heavier than normal ones have no maximum.
    StudentT: Support::Real, &[("degrees_of_freedom", Positive), ("location", Location), ("scale", Positive)],
        |p, _| Self::with_location_scale(p[0], p[1], p[2]), densities,
        SearchFrom(|sample, _| vec![4.0, sample.quantile(0.5), 1.3 * sample.spread()]);
    Gumbel: Support::Real, LOCATION_SCALE, |p, _| Self::new(p[0], p[1]), densities,
        SearchFrom(|sample, _| gumbel(sample.moments(|x| x), sample.sorted[0]).into());
    /// The standard errors hold for shapes above -0.5.
    GeneralisedExtremeValue: Support::Real, &[("location", Location), ("scale", Positive), ("shape", Domain::TailShape)],
        |p, _| Self::new(p[0], p[1], p[2]), densities, SearchFrom(extreme_value);
    Poisson: COUNTS, &[("mean", Positive)], |p, _| Self::new(p[0]), masses, POISSON;
    /// The data are counts of [`failures`](Self::failures).
    Geometric: COUNTS, &[("p", Probability)], |p, _| Self::failures(p[0]), masses,
        Exact(|sample, _| {
            let p = (1.0 + sample.mean()).recip();
            vec![[p, p * ((1.0 - p) / sample.size()).sqrt()]]
        });
    /// The data are counts of [`failures`](Self::failures). If their variance is not above their
    /// mean, there is no maximum.
    NegativeBinomial: COUNTS, &[("successes", Positive), ("p", Probability)], |p, _| Self::failures(p[0], p[1]), masses,
        SearchFrom(|sample, _| {
            let [mean, std_dev] = sample.moments(|x| x);
            let p = (mean / (std_dev * std_dev)).min(0.9);
            vec![mean * p / (1.0 - p), p]
        });
}

impl GeneralisedPareto {
    /// Fits the scale and the shape to independent data that are all above a threshold, by maximum
    /// likelihood. The threshold is the location. The standard errors hold for shapes above -0.5.
    ///
    /// # Errors
    ///
    /// If there are fewer than three data, one is below the threshold, or the likelihood has no
    /// clear maximum.
    #[doc(alias = "peaks_over_threshold")]
    pub fn fit_above(threshold: f64, data: &[f64]) -> Result<Fitted<Self>, Error> {
        let family = Family {
            name: "GeneralisedPareto",
            parameters: &[("scale", Positive), ("shape", Domain::TailShape)],
            support: Support::Within(
                Rule::AtLeast(real("threshold", threshold)?),
                Rule::AtMost(1e300),
            ),
            given: threshold,
            constructor: |p, threshold| Self::new(threshold, p[0], p[1]),
            ln_densities: densities,
            method: SearchFrom(|sample, _| vec![1.6 * sample.spread(), 0.2]),
        };
        Fitted::new(family, data)
    }
}

impl Binomial {
    /// Fits `p` to independent counts of successes in this many trials each, by maximum likelihood.
    ///
    /// # Errors
    ///
    /// If there are fewer than two data, one is no such count, or all trials had one outcome.
    pub fn fit_with_trials(trials: u64, data: &[f64]) -> Result<Fitted<Self>, Error> {
        let trials =
            Rule::AtLeast(1.0).check("trials", crate::parameter::count("trials", trials)?)?;
        let family = Family {
            name: "Binomial",
            parameters: &[("p", Probability)],
            support: Support::Counts(trials),
            given: trials,
            constructor: |p, trials| Self::new(trials as u64, p[0]),
            ln_densities: masses,
            method: Exact(|sample, trials| {
                let p = sample.mean() / trials;
                vec![[p, (p * (1.0 - p) / (trials * sample.size())).sqrt()]]
            }),
        };
        Fitted::new(family, data)
    }
}
