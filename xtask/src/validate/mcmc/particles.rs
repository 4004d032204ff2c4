//! Evidence, rare events and filters on standard problems, at their default settings.

use anyhow::Result;
use mc_dist::UniformBox;
use mc_mcmc::{
    Ensemble, Estimate, Evidence, EvidenceMethod, Nested, ParticleFilter, Sampler, Seed, Smc,
};
use xtask::particle_jobs::{EvidenceJob, LinearGaussian, RareJob, banana};

use crate::validate::checks::{Checks, for_each_seed};

/// The mean of several runs may be this many of its standard errors from the exact answer.
const MAX_DISTANCE: f64 = 4.0;

pub fn run(checks: &mut Checks) -> Result<()> {
    evidence(checks)?;
    rare_events(checks)?;
    bananas(checks)?;
    filters(checks)
}

/// Checks that runs on several seeds have no warning, and no bias that their own errors can show.
fn unbiased(
    checks: &mut Checks,
    check: &str,
    (seeds, exact): (u64, f64),
    run: impl Fn(Seed) -> Result<Estimate, mc_mcmc::Error> + Sync,
) -> Result<()> {
    let estimates = for_each_seed(checks.size(2, seeds), run)?;
    let count = estimates.len() as f64;
    let bias = estimates.iter().map(|estimate| estimate.value() - exact).sum::<f64>() / count;
    let error =
        (estimates.iter().map(|estimate| estimate.std_error().powi(2)).sum::<f64>() / count).sqrt();
    let covered =
        estimates.iter().filter(|estimate| estimate.interval(0.95).contains(&exact)).count();
    let warned = estimates.iter().filter(|estimate| !estimate.warnings().is_empty()).count();
    let result = format!(
        "standard error {error:.2e}, bias {:+.2} ± {:.2} of that; {covered} of {count} cover, {warned} warn",
        bias / error,
        count.sqrt().recip(),
    );
    checks.record(
        check,
        &result,
        bias.abs() < MAX_DISTANCE * error / count.sqrt() && 20 * warned <= estimates.len(),
    );
    Ok(())
}

fn methods() -> [(&'static str, EvidenceMethod); 2] {
    [("`Nested`", Nested::default().into()), ("`Smc`", Smc::default().into())]
}

fn evidence(checks: &mut Checks) -> Result<()> {
    let mut jobs = vec![("the egg box".to_owned(), EvidenceJob::EggBox, 100)];
    let shells =
        |(d, seeds)| (format!("two shells in {d} dimensions"), EvidenceJob::Shells(d), seeds);
    let gaussian =
        |(d, seeds)| (format!("a Gaussian in {d} dimensions"), EvidenceJob::Gaussian(d), seeds);
    jobs.extend([(2, 100), (5, 100), (10, 50)].map(shells));
    if checks.is_full("the evidence in 20 dimensions and more") {
        jobs.extend([shells((20, 20)), gaussian((20, 20)), gaussian((50, 8))]);
    }
    for (name, job, seeds) in jobs {
        for (by, method) in methods() {
            let run = |seed| Ok(job.evidence().method(method).run(seed)?.ln_evidence());
            unbiased(checks, &format!("ln Z of {name}, by {by}"), (seeds, job.ln_evidence()), run)?;
        }
    }
    let job = EvidenceJob::SpikeAndSlab;
    let run = |seed| Ok(job.evidence().method(Nested::default()).run(seed)?.ln_evidence());
    unbiased(checks, "ln Z of a spike and slab, by `Nested`", (20, job.ln_evidence()), run)?;
    if checks.is_full("tempering on a spike and slab") {
        let tempered =
            for_each_seed(10, |seed| job.evidence().run(seed).map(|all| all.ln_evidence()))?;
        let is_right = |one: &&Estimate| one.interval(0.999).contains(&job.ln_evidence());
        let (right, wrong): (Vec<_>, Vec<_>) = tempered.iter().partition(is_right);
        let silent = wrong.iter().filter(|estimate| estimate.warnings().is_empty()).count();
        let result =
            format!("{} of 10 runs cover at 99.9%, and {silent} miss with no warning", right.len());
        checks.record("ln Z of a spike and slab, by `Smc`", &result, silent == 0);
    }
    Ok(())
}

fn rare_events(checks: &mut Checks) -> Result<()> {
    let mut jobs = vec![
        ("two tails beyond 3", RareJob::TwoTails, 100),
        ("outside a circle", RareJob::OutsideCircle, 100),
        ("the greater of 2 above 5", RareJob::Greatest(2), 100),
        ("the greatest of 5 above 5", RareJob::Greatest(5), 100),
        ("a sum of 10, 5 standard deviations up", RareJob::Sum(10, 5.0), 100),
        ("four branches", RareJob::FourBranches, 100),
    ];
    if checks.is_full("a rare event in 300 dimensions") {
        jobs.push(("a sum of 300, 7 standard deviations up", RareJob::Sum(300, 7.0), 8));
    }
    for (name, job, seeds) in jobs {
        unbiased(checks, &format!("Rare event: {name}"), (seeds, job.probability()), |seed| {
            job.event().run(seed)
        })?;
    }
    Ok(())
}

fn bananas(checks: &mut Checks) -> Result<()> {
    // The box holds all but 1e-9 of the density.
    let prior = UniformBox::new([-20.0..=22.0, -10.0..=500.0])?;
    for (by, method) in methods() {
        for (coordinate, exact) in [(0, 1.0), (1, 11.0)] {
            let run = |seed| {
                Evidence::under(banana, prior.clone())
                    .method(method)
                    .run(seed)?
                    .expectation(|x| x[coordinate])
            };
            unbiased(
                checks,
                &format!("Mean {coordinate} of the banana, by {by}"),
                (40, exact),
                run,
            )?;
        }
    }
    if checks.is_full("an ensemble on the banana") {
        let sampler =
            Sampler::new(banana, Ensemble::default()).start([0.0, 0.0]).warmup(2_000_000).thin(257);
        unbiased(
            checks,
            "Mean 1 of the banana, by `Ensemble` thinned by 257",
            (2, 11.0),
            |seed| sampler.run(seed)?.expectation(|x| x[1]),
        )?;
    }
    Ok(())
}

fn filters(checks: &mut Checks) -> Result<()> {
    let system = LinearGaussian { drift: 0.0, persistence: 0.9, step: 1.0, noise: 1.0 };
    for (length, seeds) in [(100, 400), (10_000, 40)] {
        let observations: Vec<_> =
            system.simulate(length, &mut Seed::new(0).rng()).into_iter().map(Some).collect();
        let exact = system.kalman(&observations);
        let run = |seed| {
            let mut filter = ParticleFilter::new(system.guided_model()).start(seed)?;
            observations.iter().try_for_each(|y| filter.observe(y))?;
            filter.ln_likelihood()
        };
        unbiased(
            checks,
            &format!("Guided filter's log likelihood of {length} steps"),
            (seeds, exact.ln_likelihood),
            run,
        )?;
    }
    // This series has no outlier, after which the bootstrap filter would rightly warn.
    let observations: Vec<_> = (0..100).map(|time| Some(2.0 * f64::from(time).sin())).collect();
    let run = |seed| {
        let mut filter = ParticleFilter::new(system.model()).start(seed)?;
        observations.iter().try_for_each(|y| filter.observe(y))?;
        filter.expectation(|&x| x)
    };
    unbiased(
        checks,
        "Bootstrap filter's mean after 100 steps",
        (400, system.kalman(&observations).filtered[99][0]),
        run,
    )
}
