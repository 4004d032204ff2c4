//! The travelling salesman on TSPLIB.

use anyhow::{Context, Result, bail};
use mc_mcmc::{Annealer, Distance, Salesman, Seed};
use ndarray::Array2;

use crate::validate::checks::{Checks, Data};

/// Only as much of the format as these instances use.
fn read(text: &str, cities: usize, kind: &str, layout: &str) -> Result<Salesman> {
    let body = text.split("_SECTION").nth(1).context("there is no section")?;
    let numbers: Vec<f64> = body.split_whitespace().map_while(|word| word.parse().ok()).collect();
    let distance = match kind {
        "EUC_2D" => Distance::Rounded,
        "ATT" => Distance::PseudoEuclidean,
        "GEO" => Distance::Geographic,
        _ => {
            let columns = |row: usize| match layout {
                "FULL_MATRIX" => Ok(0..cities),
                "LOWER_DIAG_ROW" => Ok(0..row + 1),
                "UPPER_ROW" => Ok(row + 1..cities),
                _ => bail!("unknown layout {layout}"),
            };
            let (mut matrix, mut numbers) = (Array2::zeros([cities; 2]), numbers.into_iter());
            for row in 0..cities {
                for (column, entry) in columns(row)?.zip(&mut numbers) {
                    (matrix[[row, column]], matrix[[column, row]]) = (entry, entry);
                }
            }
            return Ok(Salesman::from_matrix(matrix.view())?);
        }
    };
    let points: Vec<_> = numbers.chunks_exact(3).map(|row| [row[1], row[2]]).collect();
    Ok(Salesman::from_points(&points, distance)?)
}

pub(super) fn run(checks: &mut Checks, data: &Data) -> Result<()> {
    for line in data.read("tsplib/optima.csv")?.lines().skip(1) {
        let [name, cities, kind, layout, optimum, ..] = line.split(',').collect::<Vec<_>>()[..]
        else {
            bail!("a short row in optima.csv");
        };
        let (cities, optimum): (usize, f64) = (cities.parse()?, optimum.parse()?);
        if cities > 50 && !checks.is_full(name) {
            continue;
        }
        let annealer =
            Annealer::new(read(&data.read(&format!("tsplib/{name}.tsp"))?, cities, kind, layout)?);
        let excess = |seed| Ok(annealer.run(Seed::new(seed))?.energy() / optimum - 1.0);
        let excesses = (0..checks.size(1, 5)).map(excess).collect::<Result<Vec<_>>>()?;
        let (worst, optimal) = (
            excesses.iter().copied().fold(0.0, f64::max),
            excesses.iter().filter(|&&x| x == 0.0).count(),
        );
        let result = format!(
            "{optimal} of {} seeds optimal; the worst {:.2}% over",
            excesses.len(),
            100.0 * worst
        );
        let allowed = 0.0..=if cities <= 100 { 0.0 } else { 0.02 };
        checks.record(
            &format!("Annealing TSPLIB's {name}"),
            &result,
            excesses.iter().all(|x| allowed.contains(x)),
        );
    }
    Ok(())
}
