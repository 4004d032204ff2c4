//! Families for the evidence and the posteriors that come with it.

use anyhow::Result;
use mc_dist::{Beta, Gamma, Independent, Normal, UniformBox};
use mc_mcmc::{Evidence, EvidenceMethod, Nested, Posterior, RandomWalk, Sampler, Smc};
use xtask::particle_jobs::ln_normal;

use super::Family;
use super::Kind::{Hard, WellBehaved};
use super::case::{Case, Outcome, outcome};

pub const FAMILIES: &[Family] = &[
    Family {
        name: "nested-normals",
        kind: WellBehaved,
        run: |case| normals(case, Nested::default().into(), USUAL),
    },
    Family {
        name: "smc-normals",
        kind: WellBehaved,
        run: |case| normals(case, Smc::default().into(), USUAL),
    },
    Family { name: "evidence-conjugate", kind: WellBehaved, run: conjugate },
    Family { name: "evidence-modes", kind: WellBehaved, run: |case| modes(case, 1.5) },
    Family { name: "bridge-sampling", kind: WellBehaved, run: bridge },
    Family { name: "evidence-uneven-modes", kind: Hard, run: |case| modes(case, 4.0) },
    Family { name: "evidence-plateaus", kind: Hard, run: plateaus },
    Family { name: "evidence-spikes", kind: Hard, run: spikes },
    Family { name: "evidence-few-particles", kind: Hard, run: few_particles },
];

/// The particles in each population. The range ends at the default, to keep the audit quick.
const USUAL: [usize; 2] = [400, 1_024];

fn any_method(case: &mut Case) -> EvidenceMethod {
    case.pick("method", &[Smc::default().into(), Nested::default().into()])
}

fn solve(case: &mut Case, evidence: Evidence<'_>, [least, most]: [usize; 2]) -> Result<Posterior> {
    Ok(evidence.particles(case.count("particles", least..=most)).run(case.seed)?)
}

fn squared_distance(x: &[f64], centre: &[f64]) -> f64 {
    x.iter().zip(centre).map(|(x, centre)| (x - centre).powi(2)).sum()
}

/// Normal observations of rotated coordinates, each with its own precision, under a standard normal
/// prior. The observations may be far out in the prior.
fn normals(
    case: &mut Case,
    method: EvidenceMethod,
    particles: [usize; 2],
) -> Result<Option<Outcome>> {
    let dimension = case.count("dimension", 1..=8);
    let observed = case.list("observations", dimension, -2.5..=2.5);
    let variances: Vec<f64> =
        case.list("ln variances", dimension, -7.0..=1.0).iter().map(|x| x.exp()).collect();
    let mirror = case.list("mirror", dimension, 0.1..=1.0);
    let length = squared_distance(&mirror, &vec![0.0; dimension]);
    // A reflection keeps the prior as it is, and correlates the posterior.
    let reflected = |x: &[f64], i: usize| {
        x[i] - 2.0 * mirror[i] * x.iter().zip(&mirror).map(|(x, m)| x * m).sum::<f64>() / length
    };
    let constant: f64 = variances.iter().map(|&variance| ln_normal(0.0, variance, 1)).sum();
    let ln_likelihood = |x: &[f64]| {
        constant
            - 0.5
                * (0..dimension)
                    .map(|i| (reflected(x, i) - observed[i]).powi(2) / variances[i])
                    .sum::<f64>()
    };
    let prior = Independent::new(vec![Normal::STANDARD; dimension])?;
    let posterior = solve(case, Evidence::under(ln_likelihood, prior).method(method), particles)?;
    let means: Vec<f64> =
        observed.iter().zip(&variances).map(|(y, variance)| y / (1.0 + variance)).collect();
    match case.pick("estimate", &["ln Z", "ln Z", "mean", "quantile"]) {
        "ln Z" => {
            let terms = observed
                .iter()
                .zip(&variances)
                .map(|(y, variance)| ln_normal(y * y, 1.0 + variance, 1));
            outcome(posterior.ln_evidence(), terms.sum())
        }
        "mean" => outcome(posterior.expectation(|x| x[0])?, reflected(&means, 0)),
        _ => {
            let entry = |i: usize| f64::from(i == 0) - 2.0 * mirror[0] * mirror[i] / length;
            let variance: f64 = (0..dimension)
                .map(|i| entry(i).powi(2) * variances[i] / (1.0 + variances[i]))
                .sum();
            outcome(
                posterior.quantile(0, 0.9)?,
                reflected(&means, 0) + 1.281_551_565_544_6 * variance.sqrt(),
            )
        }
    }
}

fn few_particles(case: &mut Case) -> Result<Option<Outcome>> {
    let method = any_method(case);
    normals(case, method, [32, 200])
}

/// A Poisson count under a gamma prior and a binomial one under a beta prior, either of which may
/// have a pole. The likelihoods leave out the constants of the counts.
fn conjugate(case: &mut Case) -> Result<Option<Outcome>> {
    let [shape, a, b] =
        ["gamma shape", "alpha", "beta"].map(|name| case.log_uniform(name, 0.4..=8.0));
    let [events, heads, tails] =
        ["events", "heads", "tails"].map(|name| case.count(name, 1..=200) as f64);
    let exposure = events / shape * case.log_uniform("exposure", 0.5..=3.0);
    let ln_likelihood = |x: &[f64]| {
        events * x[0].ln() - exposure * x[0] + heads * x[1].ln() + tails * (-x[1]).ln_1p()
    };
    let prior = Independent::of(Gamma::with_scale(shape, 1.0)?).and(Beta::new(a, b)?);
    let evidence = Evidence::under(ln_likelihood, prior).method(any_method(case));
    let posterior = solve(case, evidence, USUAL)?;
    if case.pick("estimate", &["ln Z", "mean"]) == "mean" {
        return outcome(posterior.expectation(|x| x[0])?, (shape + events) / (1.0 + exposure));
    }
    let ln_beta = |a: f64, b: f64| libm::lgamma(a) + libm::lgamma(b) - libm::lgamma(a + b);
    let of_events =
        libm::lgamma(shape + events) - libm::lgamma(shape) - (shape + events) * exposure.ln_1p();
    outcome(posterior.ln_evidence(), of_events + ln_beta(a + heads, b + tails) - ln_beta(a, b))
}

/// A mixture of normal densities well inside a box. Their widths differ by up to this factor.
fn modes(case: &mut Case, unevenness: f64) -> Result<Option<Outcome>> {
    let (dimension, count) = (case.count("dimension", 1..=4), case.count("modes", 2..=5));
    let centres = case.list("centres", count * dimension, -7.0..=7.0);
    let (weights, widest) =
        (case.list("weights", count, 0.2..=1.0), case.log_uniform("std_dev", 0.05..=0.4));
    let narrowings = case.list("narrowings", count, 1.0..=unevenness);
    let variances: Vec<f64> =
        narrowings.iter().map(|narrowing| (widest / narrowing).powi(2)).collect();
    let peaks: Vec<f64> =
        (0..count).map(|k| weights[k].ln() + ln_normal(0.0, variances[k], dimension)).collect();
    let ln_likelihood = |x: &[f64]| {
        let term = |k: usize| {
            peaks[k] - 0.5 * squared_distance(x, &centres[k * dimension..]) / variances[k]
        };
        let greatest = (0..count).map(term).fold(f64::MIN, f64::max);
        greatest + (0..count).map(|k| (term(k) - greatest).exp()).sum::<f64>().ln()
    };
    let prior = UniformBox::new(vec![-10.0..=10.0; dimension])?;
    let evidence = Evidence::under(ln_likelihood, prior).method(any_method(case));
    let (posterior, total) = (solve(case, evidence, [700, 1_024])?, weights.iter().sum::<f64>());
    if case.pick("estimate", &["ln Z", "mean"]) == "mean" {
        let moment: f64 =
            weights.iter().zip(centres.iter().step_by(dimension)).map(|(w, x)| w * x).sum();
        return outcome(posterior.expectation(|x| x[0])?, moment / total);
    }
    outcome(posterior.ln_evidence(), total.ln() - dimension as f64 * 20_f64.ln())
}

/// A likelihood that is constant on each of three nested cubes, and 0 outside them.
fn plateaus(case: &mut Case) -> Result<Option<Outcome>> {
    let dimension = case.count("dimension", 1..=3);
    let shares = case.list("ln shares of the volume", 3, -3.5..=-0.3);
    let rises = case.list("rises", 3, 0.2..=4.0);
    let sums = |terms: &[f64]| [1, 2, 3].map(|count| terms[..count].iter().sum::<f64>());
    let (volumes, heights) = (sums(&shares).map(f64::exp), sums(&rises));
    let ln_likelihood = |x: &[f64]| {
        let volume = x.iter().fold(0.0, |most: f64, x| most.max(x.abs())).powi(dimension as i32);
        (0..3).rfind(|&k| volume < volumes[k]).map_or(f64::NEG_INFINITY, |k| heights[k])
    };
    let prior = UniformBox::new(vec![-1.0..=1.0; dimension])?;
    let evidence = Evidence::under(ln_likelihood, prior).method(any_method(case));
    let exact =
        (0..3).map(|k| (volumes[k] - volumes.get(k + 1).unwrap_or(&0.0)) * heights[k].exp());
    outcome(solve(case, evidence, [200, 400])?.ln_evidence(), exact.sum::<f64>().ln())
}

/// A narrow normal density at the centre of a wide one.
fn spikes(case: &mut Case) -> Result<Option<Outcome>> {
    let (dimension, weight) =
        (case.count("dimension", 2..=8), case.log_uniform("weight", 0.3..=100.0));
    let variance = case.log_uniform("std_dev", 0.02..=0.3).powi(2);
    let ln_likelihood = |x: &[f64]| {
        let squares = x.iter().map(|x| x * x).sum();
        let [slab, spike] = [
            ln_normal(squares, 1.0, dimension),
            weight.ln() + ln_normal(squares, variance, dimension),
        ];
        slab.max(spike) + (-(slab - spike).abs()).exp().ln_1p()
    };
    let prior = UniformBox::new(vec![-6.0..=6.0; dimension])?;
    let evidence = Evidence::under(ln_likelihood, prior).method(any_method(case));
    outcome(
        solve(case, evidence, USUAL)?.ln_evidence(),
        weight.ln_1p() - dimension as f64 * 12_f64.ln(),
    )
}

/// A gamma variable, and normal ones about the variable before, which may bend.
fn bridge(case: &mut Case) -> Result<Option<Outcome>> {
    let (dimension, shape) =
        (case.count("dimension", 1..=4), case.log_uniform("shape", 2.0..=30.0));
    let (slope, bend) = (case.uniform("slope", -1.0..=1.0), case.uniform("bend", 0.0..=0.7));
    let target = |x: &[f64]| {
        let links =
            x.windows(2).map(|pair| (pair[1] - slope * pair[0] - bend * pair[0].sin()).powi(2));
        let first = if x[0] > 0.0 { (shape - 1.0) * x[0].ln() - x[0] } else { f64::NEG_INFINITY };
        first + ln_normal(links.sum(), 1.0, dimension - 1)
    };
    let sampler = Sampler::new(&target, RandomWalk::default()).start(vec![shape; dimension]);
    let draws = sampler.draws(case.count("draws", 4_000..=8_000)).run(case.seed)?;
    outcome(draws.ln_evidence(&target, case.seed.child(u64::MAX))?, libm::lgamma(shape))
}
