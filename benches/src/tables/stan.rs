//! `mc-model` beside CmdStan: gradients, and effective draws a second.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use mc_mcmc::Differentiable;
use mc_model::Draws;
use mc_model::ndarray::{Array2, Array3};
use mc_model::prelude::*;
use rand::RngExt;
use xtask::models::Example;

use crate::compare::{median, report_target};
use crate::external::peer;
use crate::{Job, Programs};

const GRADIENT_ROUNDS: usize = 11;
const SEEDS: u64 = 3;
const CHAINS: usize = 4;
const DRAWS: usize = 1_000;
/// The least seconds that Stan has for a metric.
const FIRST_TIME_LIMIT: f64 = 5.0;

pub(crate) fn table(_: &mut Programs) -> String {
    let measured = crate::thread_pool(1).install(rows);
    measured.unwrap_or_else(|error| format!("The models were not measured: {error:#}.\n"))
}

/// A compiled Stan program, with its data.
struct Stan {
    program: PathBuf,
    data: PathBuf,
}

fn rows() -> Result<String> {
    let data = PathBuf::from(std::env::var_os("MONTE_DATA").context("they need --data")?);
    std::env::var_os("CMDSTAN").context("they need CmdStan's folder in $CMDSTAN")?;
    let folder = std::env::current_exe()?.with_file_name("stan");
    let mut build = Command::new("bash");
    ensure!(
        build
            .arg(peer("stan/build.sh"))
            .arg(data.join("posteriordb"))
            .arg(&folder)
            .status()?
            .success(),
        "Stan did not build"
    );

    let mut table = format!(
        "| Model | `Model::new`, ms | Gradient with {}, µs | Stan's | Ratio | Difference | ESS a second | Stan's | Ratio |\n\
         | --- | ---: | ---: | ---: | ---: | ---: | ---: | ---: | ---: |\n",
        mc_rng::SimdLevel::current()
    );
    let mut ratios = Vec::new();
    for example in Example::all(&data)? {
        ratios.push(row(&example, &folder, &mut table)?);
    }
    let mean = |side: usize| {
        (ratios.iter().map(|pair| pair[side].ln()).sum::<f64>() / ratios.len() as f64).exp()
    };
    report_target("The gradient's geometric mean", mean(0), 2.0);
    report_target("The sampler's geometric mean", mean(1), 10.0);
    writeln!(table, "| Geometric mean | | | | **{:.1}** | | | | **{:.1}** |", mean(0), mean(1))?;
    let [gradient, _] = row(&logistic_regression(&folder)?, &folder, &mut table)?;
    report_target("The logistic regression's gradient", gradient, 2.0);
    Ok(table)
}

/// Writes a row, and returns its two ratios.
fn row(example: &Example, folder: &Path, table: &mut String) -> Result<[f64; 2]> {
    let stan = Stan { program: folder.join(example.name), data: example.folder.join("data.json") };
    let model = Model::new(&example.statement)?;
    let building =
        median(Vec::from_iter((0..5).map(|_| timed(|| Model::new(&example.statement)).1)));

    let mut rng = Seed::new(1).rng();
    let (mut times, mut difference) = (Vec::new(), 0.0_f64);
    for _ in 0..GRADIENT_ROUNDS {
        let position: Vec<f64> =
            (0..model.dimension()).map(|_| rng.random_range(-1.0..1.0)).collect();
        let (theirs, expected) = stan.gradient(&position)?;
        let (own, mut gradient) = (model.clone(), vec![0.0; position.len()]);
        model
            .ln_density_and_gradient(&position, &mut gradient)
            .map_err(anyhow::Error::from_boxed)?;
        ensure!(expected.len() == gradient.len(), "{} has another dimension in Stan", example.name);
        let error =
            |(got, expected): (&f64, &f64)| (got - expected).abs() / expected.abs().max(1.0);
        difference = gradient.iter().zip(&expected).map(error).fold(difference, f64::max);
        let mut job = Job::new(move || {
            (0..16).for_each(|_| drop(own.ln_density_and_gradient(&position, &mut gradient)))
        });
        times.push([job.time() / 16.0, theirs]);
    }
    let (mut speeds, (metric, first)) = (Vec::new(), stan.better_metric()?);
    for seed in 1..=SEEDS {
        let (fit, seconds) =
            timed(|| Model::new(&example.statement)?.sample().draws(DRAWS).run(Seed::new(seed)));
        speeds.push([
            least_effective_size(fit?.draws()) / seconds,
            if seed == 1 { first } else { stan.speed_with(metric, seed, f64::INFINITY)? },
        ]);
    }
    let [[ours, theirs], [our_speed, their_speed]] = [times, speeds]
        .map(|pairs| [0, 1].map(|side| median(pairs.iter().map(|pair| pair[side]).collect())));
    let ratios = [theirs / ours, our_speed / their_speed];
    report_target(&format!("{}, its gradient", example.name), ratios[0], 1.0);
    report_target(&format!("{}, its sampler", example.name), ratios[1], 2.0);
    writeln!(
        table,
        "| {} | {:.1} | {:.2} | {:.2} | **{:.1}** | {difference:.0e} | {our_speed:.0} | {their_speed:.0} | **{:.1}** |",
        example.name,
        1e3 * building,
        1e6 * ours,
        1e6 * theirs,
        ratios[0],
        ratios[1],
    )?;
    eprintln!("{}", table.lines().last().unwrap_or_default());
    Ok(ratios)
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (work(), start.elapsed().as_secs_f64())
}

/// The least bulk effective sample size of any column that varies.
fn least_effective_size(draws: &Draws) -> f64 {
    let summary = draws.summary();
    summary
        .parameters()
        .iter()
        .filter_map(|row| Some(row.ess_bulk().ok()?.get()))
        .reduce(f64::min)
        .unwrap_or(0.0)
}

impl Stan {
    /// The seconds that a gradient takes, and the gradient.
    fn gradient(&self, position: &[f64]) -> Result<(f64, Vec<f64>)> {
        let mut command = Command::new(&self.program);
        let output = command
            .arg("gradient")
            .arg(&self.data)
            .args(position.iter().map(f64::to_string))
            .output()?;
        let numbers: Vec<f64> = String::from_utf8(output.stdout)?
            .split_whitespace()
            .map(str::parse)
            .collect::<Result<_, _>>()?;
        let (&seconds, gradient) = numbers.split_first().context("Stan gave no gradient")?;
        Ok((seconds, gradient.to_vec()))
    }

    /// Returns the better of the diagonal and the dense metric, with its speed on the first seed.
    /// They get ever more time, until one finishes. The other is then stopped once it can no longer
    /// win, even with twice as many effective draws as draws.
    fn better_metric(&self) -> Result<(&'static str, f64)> {
        let (mut metrics, mut limit) = (["diag_e", "dense_e"], FIRST_TIME_LIMIT);
        while limit < 1e4 {
            let first = self.speed_with(metrics[0], 1, limit)?;
            if first > 0.0 {
                let second = self.speed_with(
                    metrics[1],
                    1,
                    ((2 * CHAINS * DRAWS) as f64 / first).max(FIRST_TIME_LIMIT),
                )?;
                return Ok(if second > first { (metrics[1], second) } else { (metrics[0], first) });
            }
            (metrics, limit) = ([metrics[1], metrics[0]], 2.0 * limit);
        }
        anyhow::bail!("{} did not finish", self.program.display())
    }

    /// It is 0 if the chains take over so many seconds. The time is that which Stan reports for
    /// warm-up and sampling, so it leaves out starting and reading the data.
    fn speed_with(&self, metric: &str, seed: u64, limit: f64) -> Result<f64> {
        let (start, file) = (Instant::now(), self.program.with_extension("csv"));
        let (mut values, mut seconds) = (Vec::new(), 0.0);
        for chain in 1..=CHAINS {
            let mut command = Command::new(&self.program);
            command.args([
                "sample",
                &format!("num_samples={DRAWS}"),
                "algorithm=hmc",
                &format!("metric={metric}"),
            ]);
            command.args([
                &format!("id={chain}"),
                "random",
                &format!("seed={seed}"),
                "data",
                &format!("file={}", self.data.display()),
            ]);
            command.args(["output", &format!("file={}", file.display()), "refresh=0"]);
            let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
            while child.try_wait()?.is_none() {
                if start.elapsed().as_secs_f64() > limit {
                    return child
                        .kill()
                        .and_then(|()| child.wait())
                        .map(|_| 0.0)
                        .map_err(Into::into);
                }
                std::thread::sleep(Duration::from_millis(5));
            }
            let text = std::fs::read_to_string(&file)?;
            let total = text.lines().find_map(|line| {
                line.strip_suffix(" seconds (Total)")?
                    .trim_start_matches(['#', ' '])
                    .parse::<f64>()
                    .ok()
            });
            seconds += total.context("Stan did not finish")?;
            // The first seven columns are the sampler's statistics.
            for line in text.lines().filter(|line| !line.starts_with('#')).skip(1) {
                values.extend(
                    line.split(',')
                        .skip(7)
                        .map(str::parse::<f64>)
                        .collect::<Result<Vec<_>, _>>()?,
                );
            }
        }
        let shape = (CHAINS, DRAWS, values.len() / (CHAINS * DRAWS));
        Ok(least_effective_size(&Draws::from_array(Array3::from_shape_vec(shape, values)?)?)
            / seconds)
    }
}

/// A logistic regression of 1,000 rows and 20 columns. Its data are written into the folder for
/// Stan.
fn logistic_regression(folder: &Path) -> Result<Example> {
    let mut rng = Seed::new(1).rng();
    let x = Array2::from_shape_simple_fn([1_000, 20], || rng.random_range(-1.0..1.0_f64));
    let y: Vec<u8> = x
        .outer_iter()
        .map(|row| u8::from(rng.random_bool(1.0 / (1.0 + (-0.5 * row.sum()).exp()))))
        .collect();
    let rows: Vec<Vec<f64>> = x.outer_iter().map(|row| row.to_vec()).collect();
    std::fs::write(
        folder.join("data.json"),
        format!("{{\"N\": 1000, \"K\": 20, \"X\": {rows:?}, \"y\": {y:?}}}"),
    )?;
    let y: Vec<f64> = y.into_iter().map(f64::from).collect();
    let statement = Box::new(move |m: &Builder| {
        m.observe(
            "y",
            &y,
            bernoulli_logit(m.matrix(&x).dot(m.parameters("beta", 20, normal(0.0, 1.0)))),
        );
    });
    Ok(Example { name: "logistic", folder: folder.to_owned(), statement })
}
