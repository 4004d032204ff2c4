//! The functions of slices against mpmath, far tails included, and their order.

use anyhow::{Context, Result, bail};
use mc_dist::prelude::*;
use mc_dist::rand::RngExt;
use mc_dist::{AnyContinuous, Beta, Gamma, Normal, StudentT, vector};
use mc_rng::SimdLevel;

use crate::validate::checks::Checks;

/// A row of `accuracy.csv`. Its columns are described in `accuracy.py`.
struct Row {
    name: &'static str,
    argument: f64,
    result: f64,
    extra: f64,
}

fn parse(line: &'static str) -> Option<Row> {
    let (name, numbers) = line.split_once(',')?;
    let mut numbers = numbers.split(',').map(|number| number.parse().ok());
    Some(Row {
        name,
        argument: numbers.next()??,
        result: numbers.next()??,
        extra: numbers.next()??,
    })
}

/// The distribution with a name such as `beta 5 2`.
fn distribution(name: &str) -> Result<AnyContinuous> {
    Ok(match name.split(' ').collect::<Vec<_>>()[..] {
        ["normal"] => AnyContinuous::new(Normal::STANDARD),
        ["gamma", shape] => AnyContinuous::new(Gamma::with_scale(shape.parse()?, 1.0)?),
        ["beta", a, b] => AnyContinuous::new(Beta::new(a.parse()?, b.parse()?)?),
        ["t", degrees] => AnyContinuous::new(StudentT::new(degrees.parse()?)?),
        _ => bail!("there is no distribution `{name}`"),
    })
}

/// Applies the function that the rows name to their arguments.
fn results(rows: &[Row]) -> Result<Vec<f64>> {
    let arguments: Vec<f64> = rows.iter().map(|row| row.argument).collect();
    let mut values = arguments.clone();
    match rows[0].name.split_once(' ').unwrap_or((rows[0].name, "")) {
        ("exp", _) => vector::exp(&mut values),
        ("exp_m1", _) => vector::exp_m1(&mut values),
        ("ln", _) => vector::ln(&mut values),
        ("ln_1p", _) => vector::ln_1p(&mut values),
        ("erfc", _) => vector::erfc(&mut values),
        ("pow", exponent) => vector::pow(&mut values, exponent.parse()?),
        ("sin", _) => vector::sin_cos(&arguments, &mut values, &mut arguments.clone())?,
        ("quantile", name) => distribution(name)?.quantile_in_place(&mut values),
        ("cdf", name) => distribution(name)?.cdf_in_place(&mut values),
        (other, _) => bail!("there is no function `{other}`"),
    }
    Ok(values)
}

/// The greatest error of the rows' function. A NaN counts as infinite.
fn greatest(rows: &[Row], error: impl Fn(&Row, f64) -> f64) -> Result<f64> {
    let errors = rows.iter().zip(results(rows)?).map(|(row, got)| error(row, got).abs());
    Ok(errors.fold(0.0, |most, error| if error.is_nan() { f64::INFINITY } else { error.max(most) }))
}

pub fn run(checks: &mut Checks) -> Result<()> {
    let rows: Option<Vec<Row>> = include_str!("accuracy.csv").lines().map(parse).collect();
    let mut rows = rows.context("accuracy.csv has a row that cannot be read")?;
    rows.sort_by_key(|row| row.name);
    let groups: Vec<&[Row]> = rows.chunk_by(|a, b| a.name == b.name).collect();
    let starting =
        |start: &'static str| groups.iter().filter(move |rows| rows[0].name.starts_with(start));

    for (name, allowed) in
        [("exp", 1), ("ln", 1), ("exp_m1", 2), ("ln_1p", 2), ("pow", 2), ("sin", 2), ("erfc", 8)]
    {
        let units = |row: &Row, got: f64| {
            (got - row.result) / (row.result.abs().next_up() - row.result.abs()) - row.extra
        };
        let error = greatest(starting(name).next().context(name)?, units)?;
        let result = format!("off by {error:.2} units in the last place; {allowed} allowed");
        checks.record(&format!("Vector `{name}` against mpmath"), &result, error <= allowed.into());
    }
    for (start, title, allowed) in [("quantile", "Quantiles", 1e-13), ("cdf", "CDFs", 1e-12)] {
        let relative = |row: &Row, got: f64| (got / row.result - 1.0) / row.extra.max(1.0);
        let errors: Vec<f64> =
            starting(start).map(|rows| greatest(rows, relative)).collect::<Result<_>>()?;
        let check = format!(
            "{title} of slices against mpmath: {} distributions, tails to 1e-300",
            errors.len()
        );
        checks.within(&check, errors.into_iter().fold(0.0, f64::max), allowed);
    }

    let levels = SimdLevel::available();
    let all = || groups.iter().map(|rows| results(rows)).collect::<Result<Vec<_>>>().ok();
    let names: Vec<String> = levels.iter().map(SimdLevel::to_string).collect();
    let is_same = levels.iter().all(|level| level.cap(all) == all());
    checks.record(
        "Those results have the same bits at each SIMD level",
        &names.join(", "),
        is_same,
    );

    let (runs, mut backwards) = (checks.size(2_000, 200_000), 0);
    for rows in starting("quantile") {
        backwards += steps_backwards(&distribution(&rows[0].name["quantile ".len()..])?, runs);
    }
    let result = format!("{backwards} do, in {runs} runs of 32 neighbouring floats for each");
    checks.record("Their quantiles never step backwards", &result, backwards == 0);
    Ok(())
}

/// Counts the runs of neighbouring probabilities whose quantiles are out of order. Half of the runs
/// lie across a round number, where one piece of a table may end.
fn steps_backwards(distribution: &AnyContinuous, runs: usize) -> usize {
    let mut rng = Seed::new(1).rng();
    let is_backwards = |run: &usize| {
        let u: f64 = rng.random();
        let centre = [u, (-30.0 * u).exp(), (-150.0 * u).exp(), -(-30.0 * u).exp_m1()][run % 4];
        let bits = centre.to_bits() & u64::MAX << [0, 45][run / 4 % 2];
        let mut values: [f64; 32] =
            std::array::from_fn(|i| f64::from_bits(bits + i as u64 - 16).min(1.0));
        distribution.quantile_in_place(&mut values);
        !values.is_sorted()
    };
    (0..runs).filter(is_backwards).count()
}
