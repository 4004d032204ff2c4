//! How the time and the memory of `Model::new` grow with a model.

use std::fmt::Write;
use std::process::Command;
use std::time::Instant;

use mc_mcmc::Differentiable;
use mc_model::ndarray::Array2;
use mc_model::prelude::*;

use crate::Job;

type Statement = fn(&Builder, &[f64]);

const MODELS: [(&str, Statement, [usize; 3]); 3] = [
    ("Logistic regression on 10 columns", regression, [10_000, 100_000, 1_000_000]),
    ("A loop of Student t terms", robust_loop, [10_000, 100_000, 1_000_000]),
    ("A recursion: exponential smoothing", smoothing, [1_000, 10_000, 100_000]),
];

fn regression(m: &Builder, series: &[f64]) {
    let x = Array2::from_shape_fn([series.len(), 10], |(i, j)| series[(i + j) % series.len()]);
    let outcomes: Vec<f64> = series.iter().map(|&y| f64::from(y > 0.3)).collect();
    m.observe(
        "y",
        &outcomes,
        bernoulli_logit(m.matrix(&x).dot(m.parameters("slope", 10, normal(0.0, 1.0)))),
    );
}

fn robust_loop(m: &Builder, series: &[f64]) {
    let (slope, noise) = (m.parameter("slope", flat()), m.parameter("noise", exponential(1.0)));
    for pair in series.windows(2) {
        m.add_ln_density(student_t(4.0, slope * pair[0], noise).ln_density(pair[1]));
    }
}

fn smoothing(m: &Builder, series: &[f64]) {
    let (weight, noise) =
        (m.parameter("weight", uniform(0.0, 1.0)), m.parameter("noise", exponential(1.0)));
    let mut level = m.constant(series[0]);
    for &y in &series[1..] {
        m.add_ln_density(normal(level, noise).ln_density(y));
        level += weight * (y - level);
    }
}

/// Measures one row in this process, and returns its cells.
pub fn model_row(row: usize) -> Option<String> {
    let (name, statement, sizes) = MODELS.get(row / 3)?;
    let series: Vec<f64> = (0..sizes[row % 3]).map(|i| (i as f64).sin()).collect();
    let start = Instant::now();
    let model = Model::new(|m| statement(m, &series)).ok()?;
    let building = 1e3 * start.elapsed().as_secs_f64();
    let (position, mut gradient) = (vec![0.1; model.dimension()], vec![0.0; model.dimension()]);
    let mut job = Job::new(move || drop(model.ln_density_and_gradient(&position, &mut gradient)));
    job.run();
    let (each, peak) = (1e9 * job.time() / series.len() as f64, super::scale::megabytes("VmHWM:")?);
    Some(format!("| {name} | {:.0e} | {building:.0} | {peak:.0} | {each:.1} |", series.len()))
}

/// Each row runs in a process of its own, so that its peak memory is its own.
pub(crate) fn table() -> String {
    let mut table =
        "| Model | Observations | `Model::new`, ms | Peak, MB | Gradient, ns for each |\n\
                     | --- | ---: | ---: | ---: | ---: |\n"
            .to_owned();
    for row in 0..3 * MODELS.len() {
        let output = std::env::current_exe()
            .and_then(|program| Command::new(program).args(["size", &row.to_string()]).output());
        let _ = writeln!(
            table,
            "{}",
            output.map_or(String::new(), |output| String::from_utf8_lossy(&output.stdout).into())
        );
    }
    table
}
