//! The evidence from the draws of Markov chains, by bridge sampling.

use mc_integrate::Tally;
use ndarray::{Array2, Axis, Slice};

use crate::particles::mixture::{Mixture, WeightedPoints};
use crate::{Draws, Error, Estimate, Rule, Seed, Target, Warning};

/// The proposal is fitted to at most this many draws, which bounds the time that it takes.
const MAX_FITTED: usize = 8_000;
/// The iteration is a contraction, and usually ends after ten steps.
const MAX_ITERATIONS: usize = 1_000;
/// The limit that the batch means of a series have.
const MAX_SKEWNESS: f64 = 0.6;
/// The draws must span every direction by at least this share of the variance in it.
const MIN_VARIANCE_SHARE: f64 = 1e-13;

impl Draws {
    /// Estimates the logarithm of the integral of the target that these draws came from. If its
    /// density is a prior times a likelihood, with all their constants, that is the log evidence.
    ///
    /// It evaluates the target once for each draw. The result has the chains' warnings, and like
    /// them cannot see a mode that no chain has visited.
    ///
    /// This is the optimal bridge sampling of Meng and Wong (1996), "Simulating ratios of
    /// normalizing constants via a simple identity", *Statistica Sinica* 6, with the error of
    /// Frühwirth-Schnatter (2004), <https://doi.org/10.1111/j.1368-423X.2004.00125.x>. The first
    /// half of each chain serves only to fit the proposal, a mixture of t distributions.
    ///
    /// ```
    /// use mc_mcmc::{RandomWalk, Sampler, Seed};
    ///
    /// let gamma = |x: &[f64]| if x[0] > 0.0 { 3.0 * x[0].ln() - x[0] } else { f64::NEG_INFINITY };
    /// let draws = Sampler::new(gamma, RandomWalk::default()).start([1.0]).run(Seed::new(1))?;
    /// assert!(draws.ln_evidence(&gamma, Seed::new(2))?.interval(0.999).contains(&6_f64.ln()));
    /// # Ok::<(), mc_mcmc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the chains are too short, the target fails or is NaN, or is not finite at a draw. Also if
    /// the draws have no density, because a parameter is discrete or follows from the others, as on
    /// a simplex.
    #[doc(alias("bridge_sampler", "bridge_sampling", "marginal_likelihood"))]
    pub fn ln_evidence(
        &self,
        target: &(impl Target + ?Sized),
        seed: Seed,
    ) -> Result<Estimate, Error> {
        let (all, walkers) = (self.view(), self.walkers());
        let (chains, length, dimension) = all.dim();
        Rule::AtLeast(20.0 * walkers as f64)
            .check("the number of draws in each chain", length as f64)?;
        Rule::Finite.check_each("the draws", all.iter())?;
        let (first_halves, second_halves) = all.split_at(Axis(1), length / 2);
        let stride = (chains * length / 2).div_ceil(MAX_FITTED) | 1;
        let fitted: Vec<f64> = first_halves
            .slice_axis(Axis(1), Slice::new(0, None, stride as isize))
            .iter()
            .copied()
            .collect();
        self.check_for_density(&fitted)?;
        let proposal = Mixture::fit(&WeightedPoints::new(&fitted, dimension), 1_000, None);

        let own: Vec<f64> = second_halves.iter().copied().collect();
        let mut proposed = vec![0.0; own.len()];
        proposal.draw(&mut seed.rng(), &mut proposed);
        let [own, proposed] = [(own, f64::MIN), (proposed, f64::NEG_INFINITY)]
            .map(|(points, least)| ln_ratios(&|x| target.ln_density(x), &proposal, &points, least));
        let (own, proposed) = (own?, proposed?);

        // The weights of the two samples depend on the chains' effective size, which is taken once,
        // from the log ratios.
        let by_chain = |values: Vec<f64>| {
            let array = Array2::from_shape_vec((chains, values.len() / chains), values);
            Estimate::from_ensembles(array.expect("chains are equally long").view(), walkers)
        };
        let count = own.len() as f64;
        let size = by_chain(own.clone())?.effective_size().unwrap_or(count).min(count);
        let mut bridge = Bridge { own_share: size / (size + count), ln_evidence: mean(&own) };
        for _ in 0..MAX_ITERATIONS {
            let change =
                libm::log(mean(&bridge.numerators(&proposed)) / mean(&bridge.denominators(&own)));
            if !change.is_finite() {
                return Err(Error::NoOverlap);
            }
            bridge.ln_evidence += change;
            if change.abs() < 1e-10 {
                break;
            }
        }
        let mut tally = Tally::new(1);
        tally.add(&bridge.numerators(&proposed))?;
        let parts = [
            tally.estimates()?[0].clone(),
            self.add_warnings(by_chain(bridge.denominators(&own))?),
        ];
        let errors = parts.each_ref().map(Estimate::relative_error);
        let error = libm::hypot(errors[0], errors[1]);
        let freedom = parts[1].degrees_of_freedom().unwrap_or(count);
        // The draws of the proposal are many and independent, so the chains set the degrees of
        // freedom.
        let estimate = Estimate::new(bridge.ln_evidence, error)?
            .with_degrees_of_freedom(freedom)?
            .with_evaluations(2 * own.len() as u64);
        // The terms are bounded, so they have no heavy tail. A poor overlap shows as skewness, to
        // which each part adds by the cube of its share of the error.
        let skewness = |i: usize| parts[i].skewness() * libm::pow(errors[i] / error, 3.0);
        let skewness = skewness(0) - skewness(1);
        let skewed = (skewness.abs() > MAX_SKEWNESS).then_some(Warning::Skewed { skewness });
        let others = parts.iter().flat_map(Estimate::warnings).copied();
        let others =
            others.filter(|own| !matches!(own, Warning::HeavyTail { .. } | Warning::Skewed { .. }));
        Ok(others.chain(skewed).fold(estimate, Estimate::with_warning))
    }

    /// Refuses draws that are whole numbers in some parameter, or that lie in a plane.
    fn check_for_density(&self, points: &[f64]) -> Result<(), Error> {
        let dimension = self.names().len();
        let count = points.len() / dimension;
        let mut columns = nalgebra::DMatrix::from_row_slice(count, dimension, points);
        // Gram-Schmidt orthogonalisation leaves the part of each column that is its own.
        for j in 0..dimension {
            let is_whole = columns.column(j).iter().all(|x| x.fract() == 0.0 && x.abs() < 1e9);
            let mut column = columns.column(j).add_scalar(-columns.column(j).mean());
            column /= column.amax();
            let variance = column.norm_squared();
            for earlier in columns.columns(0, j).column_iter() {
                column.axpy(-earlier.dot(&column), &earlier, 1.0);
            }
            let is_free = column.norm_squared() > MIN_VARIANCE_SHARE * variance;
            if is_whole || !is_free {
                return Err(Error::NoDensity { parameter: self.names()[j].clone() });
            }
            columns.set_column(j, &column.normalize());
        }
        Ok(())
    }
}

/// The log ratio of the target's density to the proposal's at each point. The target's log density
/// must be at least `least`.
fn ln_ratios(
    target: &(dyn Fn(&[f64]) -> Result<f64, crate::UserError> + Sync),
    proposal: &Mixture,
    points: &[f64],
    least: f64,
) -> Result<Vec<f64>, Error> {
    let dimension = proposal.whole().dimension();
    let batches: Vec<&[f64]> = points.chunks(256 * dimension).collect();
    let each = mc_rng::Blocks::SINGLE.map(batches.len() as u64, |block| {
        let points = batches[block.index() as usize];
        let ratio = |(point, ln_proposal): (&[f64], f64)| match target(point) {
            Ok(value) if (least..f64::INFINITY).contains(&value) => Ok(value - ln_proposal),
            Ok(value) => {
                Err(Error::FunctionValue { name: "log density", point: point.to_vec(), value })
            }
            Err(source) => Err(Error::Target { position: point.to_vec(), source }),
        };
        points.chunks(dimension).zip(proposal.densities(points).ln_totals).map(ratio).collect()
    });
    each.into_iter().collect::<Result<Vec<Vec<f64>>, _>>().map(|batches| batches.concat())
}

/// The optimal bridge, for a guess of the evidence. The true evidence is the guess times the ratio
/// of the means of the two kinds of terms.
struct Bridge {
    /// The chains' share of the effective size of both samples.
    own_share: f64,
    ln_evidence: f64,
}

impl Bridge {
    /// The terms of the draws from the proposal.
    fn numerators(&self, ln_ratios: &[f64]) -> Vec<f64> {
        self.terms(ln_ratios, -1.0, self.own_share)
    }

    /// The terms of the chains' draws.
    fn denominators(&self, ln_ratios: &[f64]) -> Vec<f64> {
        self.terms(ln_ratios, 1.0, 1.0 - self.own_share)
    }

    fn terms(&self, ln_ratios: &[f64], sign: f64, constant: f64) -> Vec<f64> {
        let mut terms: Vec<f64> = ln_ratios.iter().map(|x| sign * (x - self.ln_evidence)).collect();
        mc_dist::vector::exp(&mut terms);
        terms.iter_mut().for_each(|ratio| *ratio = (constant + (1.0 - constant) * *ratio).recip());
        terms
    }
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}
