//! Shortfalls, Sobol indices and the bootstrap beside their peers, as a Markdown table.

use std::fmt::Write;

use mc_integrate::{Bootstrap, Error, Seed, Sobol};
use xtask::risk_jobs::{ISHIGAMI_INDICES, LOANS_SHORTFALL, Loans, ishigami};

use super::same_error::{Score, score, scores_by_budget, time_to};
use crate::compare::report_target;
use crate::{Program, Programs};

/// The scenarios of each run of the loans, and the evaluations of the peers' Sobol indices.
const SCENARIOS: u64 = 1 << 18;
const EVALUATIONS: u64 = 5 << 15;
const RESAMPLES: u64 = 9_999;

/// Monte's side of a row: a function from a budget and a seed to the error of a run.
type Run = Box<dyn Fn(u64, Seed) -> Result<f64, Error> + Sync>;

enum Budget {
    /// Both sides use one estimator, so the same budget gives the same error.
    Same(u64),
    /// Monte's is whatever reaches the peer's error.
    ToSameError,
}

struct Row {
    job: String,
    peer: &'static str,
    request: String,
    run: Run,
    budget: Budget,
    target: Option<f64>,
}

fn loans(form: &str, loans: Loans, budget: Budget) -> Row {
    let is_plain = matches!(budget, Budget::Same(_));
    let run = move |scenarios, seed| {
        let run = loans.defaults()?.evaluations(scenarios);
        let run = if is_plain { run } else { run.method(Sobol::default()) };
        Ok(run.run(seed)?.expected_shortfall(0.99)?.value() - LOANS_SHORTFALL)
    };
    Row {
        job: format!(
            "Shortfall of 100 loans, {form}, by `{}`",
            if is_plain { "Plain" } else { "Sobol" }
        ),
        peer: "NumPy",
        request: format!("loans {loans:?} {SCENARIOS}"),
        run: Box::new(run),
        budget,
        target: Some(5.0),
    }
}

fn indices(peer: &'static str, request: &str, replicates: u64, target: f64) -> Row {
    let run = |evaluations: u64, seed| {
        // A point takes five evaluations, and a replicate has a power of 2 of them.
        let found = ishigami()?.evaluations(5 * evaluations).run(seed)?;
        let each =
            found.first_order().iter().chain(found.total()).zip(ISHIGAMI_INDICES.as_flattened());
        Ok((each.map(|(index, exact)| (index.value() - exact).powi(2)).sum::<f64>() / 6.0).sqrt())
    };
    Row {
        job: "Sobol indices of the Ishigami function".into(),
        peer,
        request: format!("{request} {replicates} {EVALUATIONS}"),
        run: Box::new(run),
        budget: Budget::ToSameError,
        target: (replicates == 32).then_some(target),
    }
}

fn bootstrap(name: &str, statistic: fn(&[f64]) -> f64) -> Row {
    let data: Vec<f64> =
        (0..1_000).map(|k| -((f64::from(k * 37 % 1_000) + 0.5) / 1e3).ln()).collect();
    let run = move |resamples, seed| {
        Ok(Bootstrap::new(&data, statistic).resamples(resamples).run(seed)?.std_error())
    };
    Row {
        job: format!("BCa bootstrap of the {name} of 1,000 values"),
        peer: "SciPy",
        request: format!("bootstrap {name} {RESAMPLES}"),
        run: Box::new(run),
        budget: Budget::Same(RESAMPLES),
        target: Some(10.0),
    }
}

/// As in NumPy, the library's own mean is unrolled.
fn mean(values: &[f64]) -> f64 {
    mc_integrate::ndarray::aview1(values).sum() / values.len() as f64
}

fn median(values: &[f64]) -> f64 {
    *values.to_vec().select_nth_unstable_by(values.len() / 2, f64::total_cmp).1
}

pub(crate) fn table(programs: &mut Programs) -> String {
    let forms = [
        ("full matrix", Loans::FullMatrix),
        ("one factor", Loans::OneFactor),
        ("one factor and a binomial", Loans::FactorAndBinomial),
    ];
    let by_both = |(form, job)| {
        [Budget::Same(SCENARIOS), Budget::ToSameError].map(|budget| loans(form, job, budget))
    };
    let others = [
        indices("SALib, 32 replicates", "salib", 32, 10.0),
        indices("SALib, one net", "salib", 1, 10.0),
        indices("OpenTURNS, 32 replicates", "openturns", 32, 5.0),
        indices("OpenTURNS, one net", "openturns", 1, 5.0),
        bootstrap("mean", mean),
        bootstrap("median", median),
    ];
    let mut table = String::from(
        "| Job | Peer | Error | Peer, ms | Monte, ms | Ratio |\n| --- | --- | ---: | ---: | ---: | ---: |\n",
    );
    let pool = crate::thread_pool(1);
    for Row { job, peer, request, run, budget, target } in
        forms.into_iter().flat_map(by_both).chain(others)
    {
        let Some(Score { time, error }) = score(|seed| {
            let answer = programs.ask(Program::Python, &format!("risk {request} {seed}"))?;
            Some((*answer.first()?, *answer.get(1)?))
        }) else {
            let _ = writeln!(table, "| {job} | skipped, as {peer} is not installed |");
            continue;
        };
        let run = &run;
        let with = |size| move |seed| run(size, seed).expect("it is valid");
        let ours = pool.install(|| match budget {
            Budget::Same(size) => scores_by_budget(0..=0, error, |_| with(size))[0].time,
            Budget::ToSameError => time_to(&scores_by_budget(12..=21, error, with), error),
        });
        let ratio = (time - ours).exp();
        target.inspect(|&target| report_target(&format!("{job}, beside {peer}"), ratio, target));
        let [error, time, ours] = [error, time, ours].map(f64::exp);
        let _ = writeln!(
            table,
            "| {job} | {peer} | {error:.1e} | {:.1} | {:.1} | **{ratio:.1}** |",
            1e3 * time,
            1e3 * ours
        );
    }
    table
}
