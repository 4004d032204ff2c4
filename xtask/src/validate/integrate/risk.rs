//! Standard problems of risk and sensitivity, and multilevel prices.

use anyhow::Result;
use mc_dist::ndarray::array;
use mc_dist::prelude::*;
use mc_dist::{Beta, Copula, Gamma, Independent, Normal, StudentT, Uniform};
use mc_integrate::{Error, Estimate, Levels, Multilevel, Propagation};
use xtask::risk_jobs::{self, ISHIGAMI_INDICES, LOANS_SHORTFALL, Loans, ishigami};

use crate::validate::checks::{Checks, Coverage, for_each_seed};

pub fn run(checks: &mut Checks) -> Result<()> {
    outputs(checks)?;
    loans(checks)?;
    copulas(checks)?;
    indices(checks)?;
    multilevel(checks, "Heston call", risk_jobs::heston_call, risk_jobs::HESTON_PRICE)?;
    multilevel(checks, "lookback call", risk_jobs::lookback_call, risk_jobs::LOOKBACK_PRICE)
}

/// Checks the coverage of several estimates from the same runs. An interval may cover more often
/// than it claims, as one between atoms must.
fn cover_each<const N: usize>(
    checks: &mut Checks,
    seeds: u64,
    answers: [(String, f64); N],
    run: impl Fn(Seed) -> Result<[Estimate; N], Error> + Sync,
) -> Result<()> {
    let runs = for_each_seed(seeds, run)?;
    for (i, (name, exact)) in answers.into_iter().enumerate() {
        let coverage = Coverage::of(&Vec::from_iter(runs.iter().map(|run| run[i].clone())), exact);
        // The limit is 3.6 standard errors below 95%, as for the other checks of coverage.
        let least = 95.0 - 3.6 * (95.0 * 5.0 / seeds as f64).sqrt();
        checks.record(
            &name,
            &coverage.describe(seeds),
            coverage.covered >= least && coverage.warned <= 5.0,
        );
    }
    Ok(())
}

fn outputs(checks: &mut Checks) -> Result<()> {
    let seeds = checks.size(50, 1_000);
    let inputs = Independent::of(Gamma::with_scale(2.5, 1.0)?)
        .and(Beta::new(5.0, 2.0)?)
        .and(StudentT::new(5.0)?);
    let mixed = Propagation::under(|x: &[f64]| x[0] * x[1] + x[2] * x[2], inputs);
    let runs = (0..seeds).map(|seed| mixed.run(Seed::new(seed))?.mean());
    let coverage = Coverage::of(&runs.collect::<Result<Vec<_>, _>>()?, 3.452_380_952);
    // The square of a t variable with 5 degrees of freedom has no third moment, so it may warn.
    checks.record(
        "Mean of G B + T²",
        &coverage.describe(seeds),
        coverage.covered >= checks.size(84.0, 92.5),
    );
    for (form, levels) in [("", None), (", in bounded memory", Some([0.99]))] {
        let names = ["quantile of Z", "shortfall of Z", "quantile of exp Z", "shortfall of exp Z"];
        let exact = [2.326_348, 2.665_214, 10.240_474, 15.227_960];
        let answers = std::array::from_fn(|i| (format!("99% {}{form}", names[i]), exact[i]));
        cover_each(checks, seeds, answers, |seed| {
            let run = Propagation::under(|z: &[f64]| [z[0], z[0].exp()], Normal::STANDARD);
            let found = levels.into_iter().fold(run, Propagation::levels).run(seed)?;
            let [z, exp] = [&found[0], &found[1]];
            Ok([
                z.quantile(0.99)?,
                z.expected_shortfall(0.99)?,
                exp.quantile(0.99)?,
                exp.expected_shortfall(0.99)?,
            ])
        })?;
    }
    Ok(())
}

fn loans(checks: &mut Checks) -> Result<()> {
    let answers = [
        ("99% quantile", 9.0),
        ("99% shortfall", LOANS_SHORTFALL),
        ("99.9% quantile", 16.0),
        ("99.9% shortfall", 19.925_43),
        ("CDF at 8", 0.989_835),
    ];
    let answers = answers.map(|(name, exact)| (format!("Defaults among 100 loans, {name}"), exact));
    cover_each(checks, checks.size(20, 400), answers, |seed| {
        let found = Loans::FullMatrix.defaults()?.evaluations(200_000).run(seed)?;
        let ([a, b], [c, d]) = (
            [0.99, 0.999].map(|p| found.quantile(p)),
            [0.99, 0.999].map(|p| found.expected_shortfall(p)),
        );
        Ok([a?, c?, b?, d?, found.cdf(8.0)?])
    })
}

/// Kendall's tau is the mean sign of concordance of two independent points.
fn copulas(checks: &mut Checks) -> Result<()> {
    let (matrix, seed) = (array![[1.0, 0.5], [0.5, 1.0]], Seed::new(1));
    let student = Copula::student_t(4.0, &matrix)?;
    let each = [
        ("Gaussian", Copula::gaussian(&matrix)?, 1.0 / 3.0),
        ("t", student.clone(), 1.0 / 3.0),
        ("Clayton", Copula::clayton(2, 3.0)?, 0.6),
        ("Gumbel", Copula::gumbel(2, 4.0)?, 0.75),
    ];
    for (name, copula, exact) in each {
        let one = copula.with_marginals([Uniform::STANDARD; 2])?;
        let sign = |x: &[f64]| ((x[0] - x[2]) * (x[1] - x[3])).signum();
        let run =
            Propagation::under(sign, Independent::of(one.clone()).and(one)).evaluations(1 << 20);
        let tau = run.run(seed)?.mean()?;
        checks.within(
            &format!("Kendall's tau of the {name} copula"),
            (tau.value() - exact).abs(),
            4.0 * tau.std_error(),
        );
    }
    // The coefficient is the limit of twice the probability that the second coordinate is further
    // out than the first, given that. Here the midpoint rule integrates the density for it.
    let (joint, far) = (student.with_marginals([Uniform::STANDARD; 2])?, 1e-14);
    let density = |k: i32| joint.ln_density(&[far, far * (f64::from(k) + 0.5) / 1e4][..]).exp();
    let further = (0..10_000).map(density).sum::<f64>() * far / 1e4;
    checks.within("Tail dependence of the t copula", (2.0 * further - 0.253_170).abs(), 1e-5);
    Ok(())
}

fn indices(checks: &mut Checks) -> Result<()> {
    let answers: [_; 7] = std::array::from_fn(|i| match ["first-order", "total"].get(i / 3) {
        Some(kind) => {
            (format!("Ishigami, {kind} index {}", i % 3 + 1), ISHIGAMI_INDICES[i / 3][i % 3])
        }
        None => ("Ishigami, variance".to_owned(), 13.844_588),
    });
    cover_each(checks, checks.size(50, 1_000), answers, |seed| {
        let found = ishigami()?.run(seed)?;
        let all =
            [found.first_order(), found.total(), std::slice::from_ref(found.variance())].concat();
        Ok(std::array::from_fn(|i| all[i].clone()))
    })
}

/// Plain sampling to a tolerance costs as its power -3. If the variance of the corrections falls as
/// the step does, multilevel sampling costs as the power -2 times a squared logarithm. If it falls
/// only as the step's root, the power is -2.5.
fn multilevel(
    checks: &mut Checks,
    name: &str,
    job: fn() -> Result<Multilevel<'static>, Error>,
    exact: f64,
) -> Result<()> {
    let mut costs = Vec::new();
    for &(tolerance, seeds) in checks.size(&[(0.06, 2)][..], &[(0.06, 80), (0.03, 40), (0.015, 20)])
    {
        let runs = for_each_seed(seeds, |seed| job()?.abs_tol(tolerance).run_with_levels(seed))?;
        let mean = |term: &dyn Fn(&(Estimate, Levels)) -> f64| {
            runs.iter().map(term).sum::<f64>() / seeds as f64
        };
        let error = mean(&|run| (run.0.value() - exact).powi(2)).sqrt();
        let ln_cost = mean(&|run| run.1.cost().ln());
        let (cost, variance) =
            (ln_cost.exp(), mean(&|run| (run.1.cost().ln() - ln_cost).powi(2)) / seeds as f64);
        let warned = runs.iter().filter(|run| !run.0.warnings().is_empty()).count();
        let result = format!(
            "root-mean-square error {error:.4} over {seeds} seeds, {warned} warn; {cost:.1e} time steps"
        );
        // The mean square of normal errors has a relative standard error of √(2 / seeds).
        let allowed = tolerance * (1.0 + 4.0 * (2.0 / seeds as f64).sqrt()).sqrt();
        checks.record(
            &format!("Multilevel {name} to {tolerance}"),
            &result,
            error <= allowed && 20 * warned <= runs.len(),
        );
        costs.push((ln_cost, variance));
    }
    let [loose, _, tight] = costs[..] else { return Ok(()) };
    let [power, std_error] =
        [tight.0 - loose.0, (tight.1 + loose.1).sqrt()].map(|x| x / 4_f64.ln());
    let result = format!(
        "its geometric mean grows as the tolerance to the power -{power:.2} ± {std_error:.2}"
    );
    let agrees = (2.0 - 3.0 * std_error..=2.5 + 3.0 * std_error).contains(&power);
    checks.record(&format!("Cost of the multilevel {name}"), &result, agrees);
    Ok(())
}
