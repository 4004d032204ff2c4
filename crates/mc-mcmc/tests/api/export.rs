use mc_mcmc::{Draws, Nuts, Sampler};
use ndarray::{Axis, array};

use crate::{SEED, assert_refused, smooth_normal};

fn table(draws: &Draws, chain: usize) -> Vec<Vec<String>> {
    let mut bytes = Vec::new();
    draws.write_csv(chain, &mut bytes).unwrap();
    let text = String::from_utf8(bytes).unwrap();
    let rows = text.lines().filter(|line| !line.starts_with('#'));
    rows.map(|row| row.split(',').map(str::to_owned).collect()).collect()
}

#[test]
fn csv_has_the_columns_of_cmdstan_and_every_digit() {
    let sampler = Sampler::new(smooth_normal(), Nuts::default()).start([0.0; 3]).draws(20);
    let draws = sampler.names(["b[0]", "b[1]", "noise, sd"]).run(SEED).unwrap();
    let table = table(&draws, 1);
    assert_eq!(
        table[0].join(","),
        "lp__,accept_stat__,stepsize__,treedepth__,n_leapfrog__,divergent__,energy__,b.1,b.2,noise__sd"
    );
    let values =
        table[1..].iter().flat_map(|row| &row[7..]).map(|cell| cell.parse::<f64>().unwrap());
    assert!(values.eq(draws.view().index_axis(Axis(0), 1).iter().copied()));
    assert_refused(draws.write_csv(4, Vec::new()), "got 4");
}

#[test]
fn odd_values_and_names_survive_or_are_refused() {
    let draws = Draws::from_array(array![[[f64::NEG_INFINITY, f64::NAN, 1e-300]]]).unwrap();
    let row = table(&draws, 0).remove(1);
    assert_eq!(row[row.len() - 3..].join(" ").to_lowercase(), "-inf nan 1e-300");
    let clashing = draws.with_names(["a b", "a-b", "c"]).unwrap();
    assert_refused(clashing.write_csv(0, Vec::new()), "\"a-b\"");
}

#[test]
fn quantiles_and_components_of_a_normal_are_found() {
    let draws = Sampler::new(smooth_normal(), Nuts::default()).start([0.0; 2]).run(SEED).unwrap();
    let quantile = draws.quantile(0, 0.975).unwrap();
    assert!((quantile.value() - 1.959964).abs() < 4.0 * quantile.std_error(), "{quantile}");
    let stretched = draws.map(|x| [3.0 * x[0] + x[1], 3.0 * x[0] - x[1]]).unwrap();
    let variances = stretched.principal_components().unwrap().variances().to_vec();
    // Each has a relative error near 2.5%.
    assert!((variances[0] / 18.0 - 1.0).abs() < 0.1 && (variances[1] / 2.0 - 1.0).abs() < 0.1);
    assert_refused(draws.quantile(2, 0.5), "got 2");
    assert_refused(draws.quantile(0, 1.0), "got 1");
}
