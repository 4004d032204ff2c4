//! Leave-one-out cross-validation by Pareto-smoothed importance sampling.

use std::fmt;

use mc_integrate::Weights;
use mc_mcmc::{Estimate, Warning};
use mc_rng::Blocks;

use crate::error::same_size;
use crate::{Error, Fit};

/// Above this Pareto index, smoothing cannot make importance sampling work with any practical
/// number of draws.
const MAX_INDEX: f64 = 0.7;
/// The observations are worked on in groups of this many, whose terms share cache lines.
const GROUP: usize = 64;
/// So many unreliable observations are printed, and the rest are counted.
const PRINTED: usize = 5;

/// How well a model predicts each observation from the others, from [`Fit::leave_one_out`].
///
/// The method is that of Vehtari, Gelman and Gabry (2017), "Practical Bayesian model evaluation
/// using leave-one-out cross-validation and WAIC", <https://doi.org/10.1007/s11222-016-9696-4>. The
/// length of the smoothed tail is that for independent draws. The limits on the Pareto index are
/// those of Vehtari and others (2024), <https://arxiv.org/abs/1507.02646>.
#[derive(Clone, Debug)]
#[doc(alias("loo", "LOO", "PSIS"))]
pub struct LeaveOneOut {
    names: Vec<String>,
    observed: Vec<f64>,
    pointwise: Vec<f64>,
    pareto_k: Vec<f64>,
    /// The index above which an observation's result is unreliable.
    limit: f64,
    effective_parameters: f64,
    of_these_data: Estimate,
}

/// The results for one observation.
struct Term {
    elpd: f64,
    pareto_k: f64,
    /// The logarithm of its predictive density when it is not left out.
    fitted: f64,
}

/// Also adds each draw's first-order effect on the result to `effects`.
fn leave_out(ln_likelihoods: &[f64], effects: &mut [f64]) -> Result<Term, Error> {
    let ln_ratios: Vec<f64> = ln_likelihoods.iter().map(|term| -term).collect();
    let (weights, index) = Weights::from_ln(&ln_ratios)?.smoothed();
    let (weights, count) = (weights.normalised(), ln_likelihoods.len() as f64);
    let mut ln_terms = weights.to_vec();
    mc_dist::vector::ln(&mut ln_terms);
    ln_terms.iter_mut().zip(ln_likelihoods).for_each(|(ln_weight, term)| *ln_weight += term);
    let terms = Weights::from_ln(&ln_terms)?;
    for ((effect, share), weight) in effects.iter_mut().zip(terms.normalised()).zip(weights) {
        *effect += count * (share - weight);
    }
    // There is no fit if the ratios are all equal, which is perfect, or if there are too few draws.
    let is_constant = ln_likelihoods.iter().all(|&term| term == ln_likelihoods[0]);
    let pareto_k = index.unwrap_or(if is_constant { 0.0 } else { f64::INFINITY });
    Ok(Term {
        elpd: terms.ln_mean() + libm::log(count),
        pareto_k,
        fitted: Weights::from_ln(ln_likelihoods)?.ln_mean(),
    })
}

impl Fit {
    /// Estimates how well the model predicts each observation from the others, without fitting it
    /// again.
    ///
    /// # Errors
    ///
    /// If the model has no observations, a log likelihood is not finite, or they do not all fit in
    /// memory.
    #[doc(alias = "loo")]
    pub fn leave_one_out(&self) -> Result<LeaveOneOut, Error> {
        let all = self.pointwise_ln_likelihood()?;
        let (names, count) = (all.names().to_vec(), all.rows().len());
        let groups = Blocks::SINGLE.map(names.len().div_ceil(GROUP) as u64, |block| {
            let first = block.items().start as usize * GROUP;
            let mut effects = vec![0.0; count];
            let term = |(index, name): (usize, &String)| {
                let column: Vec<f64> = all.rows().map(|row| row[index]).collect();
                match column.iter().find(|term| !term.is_finite()) {
                    Some(&value) => Err(Error::Likelihood { name: name.clone(), value }),
                    None => leave_out(&column, &mut effects),
                }
            };
            let terms: Result<Vec<Term>, Error> =
                (first..).zip(&names[first..]).take(GROUP).map(term).collect();
            terms.map(|terms| (terms, effects))
        });
        let (mut terms, mut effects) = (Vec::new(), vec![0.0; count]);
        for group in groups {
            let (own, added) = group?;
            terms.extend(own);
            effects.iter_mut().zip(added).for_each(|(effect, added)| *effect += added);
        }
        let (elpd, mut effects): (f64, _) =
            (terms.iter().map(|term| term.elpd).sum(), effects.into_iter());
        // The effects have the mean 0. The fit's own warnings come with their error.
        let noise = all.expectation(|_| effects.next().unwrap_or_default())?;
        let data = self
            .model
            .statement()
            .observations
            .iter()
            .map(|own| self.model.graph().constant(own.data));
        let mut result = LeaveOneOut {
            names,
            observed: data.flatten().flatten().copied().collect(),
            pointwise: terms.iter().map(|term| term.elpd).collect(),
            pareto_k: terms.iter().map(|term| term.pareto_k).collect(),
            limit: (1.0 - libm::log10(count as f64).recip()).min(MAX_INDEX),
            effective_parameters: terms.iter().map(|term| term.fitted).sum::<f64>() - elpd,
            of_these_data: Estimate::new(elpd, noise.std_error())?.with_evaluations(count as u64),
        };
        // The raw tails of the effects are judged by the Pareto indices instead.
        let is_about_tails = |warning: &Warning| {
            matches!(warning, Warning::HeavyTail { .. } | Warning::Skewed { .. })
        };
        let worst = result.unreliable().map(|(_, index)| index).reduce(f64::max);
        let warnings = noise.warnings().iter().copied().filter(|warning| !is_about_tails(warning));
        let warnings = worst
            .map(|index| Warning::HeavyTail { index: index.min(f64::MAX) })
            .into_iter()
            .chain(warnings);
        result.of_these_data = warnings.fold(result.of_these_data, Estimate::with_warning);
        Ok(result)
    }
}

/// A sum over observations, with the error that another sample of them would have.
fn over_observations(terms: &[f64], sources: &[&LeaveOneOut]) -> Estimate {
    let (count, sum) = (terms.len() as f64, terms.iter().sum::<f64>());
    let squares: f64 = terms.iter().map(|term| (term - sum / count) * (term - sum / count)).sum();
    let noise: f64 = sources
        .iter()
        .map(|source| source.of_these_data.std_error() * source.of_these_data.std_error())
        .sum();
    let error = (squares * count / (count - 1.0).max(1.0) + noise).sqrt();
    let estimate =
        Estimate::new(sum.clamp(f64::MIN, f64::MAX), error.min(f64::MAX)).expect("both are finite");
    let estimate = estimate
        .clone()
        .with_degrees_of_freedom(count - 1.0)
        .unwrap_or(estimate.with_warning(Warning::FewEvaluations { evaluations: 1 }));
    let warnings = sources.iter().flat_map(|source| source.of_these_data.warnings());
    warnings.copied().fold(estimate.with_evaluations(terms.len() as u64), Estimate::with_warning)
}

impl LeaveOneOut {
    /// The expected log predictive density: the sum over the observations of the log density of
    /// each, given the others. Higher is better.
    ///
    /// Its standard error is the usual one, which says how the sum would differ for other data of
    /// the same kind. That is rough for fewer than about a hundred observations. It warns of a
    /// [heavy tail](Warning::HeavyTail) if any observation is [unreliable](Self::unreliable).
    #[doc(alias = "elpd_loo")]
    pub fn elpd(&self) -> Estimate {
        over_observations(&self.pointwise, &[self])
    }

    /// The same value, with only its Monte Carlo error: how far it may be from what fitting the
    /// model again without each observation would give.
    #[doc(alias = "mcse_elpd_loo")]
    pub fn elpd_of_these_data(&self) -> &Estimate {
        &self.of_these_data
    }

    /// This model's [`elpd`](Self::elpd) less that of another model of the same observations. The
    /// error comes from the differences for each, and so is often far below that of either.
    ///
    /// # Errors
    ///
    /// If the observations differ, or their order.
    #[doc(alias("compare", "loo_compare", "elpd_diff"))]
    pub fn advantage_over(&self, other: &Self) -> Result<Estimate, Error> {
        same_size(
            "the other model's number of observations",
            self.pointwise.len(),
            other.pointwise.len(),
        )?;
        let pairs = self.observed.iter().zip(&other.observed).map(|(&own, &other)| [own, other]);
        if let Some((index, values)) = pairs.enumerate().find(|(_, [own, other])| own != other) {
            return Err(Error::OtherObservations { index, values });
        }
        let differences: Vec<f64> =
            self.pointwise.iter().zip(&other.pointwise).map(|(a, b)| a - b).collect();
        Ok(over_observations(&differences, &[self, other]))
    }

    /// How much better the model predicts its observations when it has seen them.
    #[doc(alias = "p_loo")]
    pub fn effective_parameters(&self) -> f64 {
        self.effective_parameters
    }

    /// Each observation's term of the [`elpd`](Self::elpd).
    pub fn pointwise(&self) -> &[f64] {
        &self.pointwise
    }

    /// Each observation's Pareto index `k`. It is high if the observation has much influence on the
    /// fit.
    pub fn pareto_k(&self) -> &[f64] {
        &self.pareto_k
    }

    /// The name and the Pareto index of each observation whose index is above 0.7, or above
    /// `1 - 1 / log10(draws)` if that is less.
    pub fn unreliable(&self) -> impl Iterator<Item = (&str, f64)> {
        self.names
            .iter()
            .map(String::as_str)
            .zip(self.pareto_k.iter().copied())
            .filter(|&(_, index)| index > self.limit)
    }
}

impl fmt::Display for LeaveOneOut {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let elpd = self.elpd();
        write!(
            f,
            "elpd {:.2} ± {:.2}, of which Monte Carlo error {:.2}",
            elpd.value(),
            elpd.std_error(),
            self.of_these_data.std_error()
        )?;
        write!(f, "; {:.1} effective parameters", self.effective_parameters)?;
        let count = self.unreliable().count();
        if count > 0 {
            let listed: Vec<String> = self
                .unreliable()
                .take(PRINTED)
                .map(|(name, index)| format!("{name} ({index:.2})"))
                .collect();
            write!(
                f,
                "\nWarning: {count} of {} observations have a Pareto k above {:.2}, so their terms are unreliable: {}{}. Fit the model again without each, or give it heavier tails.",
                self.names.len(),
                self.limit,
                listed.join(", "),
                if count > PRINTED { ", ..." } else { "" },
            )?;
        }
        let mut others = self
            .of_these_data
            .warnings()
            .iter()
            .filter(|warning| !matches!(warning, Warning::HeavyTail { .. }));
        others.try_for_each(|warning| write!(f, "\nWarning: {warning}."))
    }
}
