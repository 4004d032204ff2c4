//! `cargo xtask lattice`: searches for the generating vector of `LatticePoints`, and writes it into
//! the source of `mc-integrate`.

mod search;

use std::fmt::Write;
use std::ops::RangeInclusive;

use anyhow::{Context, Result};
use mc_dist::rand::Rng;
use mc_rng::Seed;

use crate::workspace::root;
use search::search;

const SOURCE: &str = "crates/mc-integrate/src/points/generating_vector.rs";
const DIMENSION: usize = 4_096;
/// The rules have `2^order` points. With 32 shifts, these serve 512 to 134 million evaluations.
const ORDERS: RangeInclusive<u32> = 4..=22;
/// The seed of the binary digits that only longer rules use. Any seed would do.
const UNSEARCHED: Seed = Seed::new(0);

/// The product weights `0.1 / j^(3/4)`, from `j = 1`.
///
/// They are small, so that projections on two or three axes count most, as they do for most
/// integrands. They fall slowly, so that the late axes are still even among themselves. The formula
/// is empirical: weights that fall as `j^-1/2` or `j^-1` give nearly the same worst-case errors,
/// and `j^-2` gives up to twice the error in 512 equally important dimensions.
fn weights(dimension: usize) -> Vec<f64> {
    (1..=dimension).map(|j| 0.1 * (j as f64).sqrt().sqrt() / j as f64).collect()
}

pub fn run() -> Result<()> {
    let (mut vector, digits) = (search(&weights(DIMENSION), ORDERS)?, ORDERS.end());
    let mut rng = UNSEARCHED.rng();
    vector[1..].iter_mut().for_each(|component| *component |= rng.next_u32() << digits);
    let mut text = format!(
        "//! The generating vector of the lattice. `cargo xtask lattice` writes this file.\n\n\
         /// The search chose the low {digits} binary digits of each component. The others are \
         pseudo-random.\n\
         #[rustfmt::skip]\n\
         pub(super) static GENERATING_VECTOR: [u32; {DIMENSION}] = [\n"
    );
    for line in vector.chunks(8) {
        let numbers: Vec<_> = line.iter().map(u32::to_string).collect();
        writeln!(text, "    {},", numbers.join(", "))?;
    }
    std::fs::write(root().join(SOURCE), text + "];\n")
        .with_context(|| format!("could not write {SOURCE}"))?;
    eprintln!("Updated {SOURCE}.");
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use mc_integrate::{LatticePoints, PointSet};

    use super::*;

    /// The squared worst-case error with `2^order` points, straight from its definition.
    fn squared_error(vector: &[u32], weights: &[f64], order: u32) -> f64 {
        let count = 1_u64 << order;
        let product = |k: u64| {
            let factor = |(&z, weight): (&u32, &f64)| {
                let x = (k * u64::from(z) % count) as f64 / count as f64;
                1.0 + weight * 2.0 * PI * PI * (x * x - x + 1.0 / 6.0)
            };
            vector.iter().zip(weights).map(factor).product::<f64>() - 1.0
        };
        (0..count).map(product).sum::<f64>() / count as f64
    }

    /// The squared errors of `vector` and one more component, for each odd one up to half the size.
    fn errors_of_all(vector: &[u32], weights: &[f64], order: u32) -> Vec<f64> {
        let error = |z| squared_error(&[vector, &[z]].concat(), weights, order);
        (1..1 << (order - 1)).step_by(2).map(error).collect()
    }

    fn least(values: &[f64]) -> f64 {
        values.iter().copied().fold(f64::INFINITY, f64::min)
    }

    fn shipped(dimension: usize) -> Vec<u32> {
        // Point `2^(m - 1)` is the vector over `2^m`.
        let (mut point, size) = (vec![0.0; dimension], 1_u32 << ORDERS.end());
        LatticePoints::new(dimension).unwrap().fill((size / 2).into(), &mut point).unwrap();
        point.iter().map(|x| (x * f64::from(size)) as u32).collect()
    }

    #[test]
    fn fast_search_finds_what_brute_force_does() {
        let (weights, orders) = ([0.9, 0.7, 0.5, 0.3, 0.3, 0.1, 0.05, 0.01], 3..=9);
        let mut vector = vec![1];
        while vector.len() < weights.len() {
            let (mut penalties, candidates) = (vec![0.0; 128], (1..256).step_by(2));
            for order in orders.clone() {
                let before = squared_error(&vector, &weights, order);
                let best = least(&errors_of_all(&vector, &weights, order));
                for (penalty, z) in penalties.iter_mut().zip(candidates.clone()) {
                    let after = squared_error(&[&vector[..], &[z]].concat(), &weights, order);
                    *penalty += ((after - before) / (best - before)).powi(4);
                }
            }
            let first_best =
                penalties.iter().position(|&penalty| penalty < least(&penalties) * (1.0 + 1e-9));
            vector.push(2 * first_best.unwrap() as u32 + 1);
        }
        assert_eq!(search(&weights, orders).unwrap(), vector);
    }

    #[test]
    fn shipped_vector_starts_as_the_search_does() {
        assert_eq!(shipped(3), search(&weights(3), ORDERS).unwrap());
    }

    /// Each component is compared with the best that could follow the earlier ones at that size
    /// alone. Serving all sizes may cost up to 60% in the error.
    #[test]
    fn shipped_components_are_nearly_the_best_at_each_size() {
        let (vector, weights) = (shipped(8), weights(8));
        for order in 4..=11 {
            for last in 1..vector.len() {
                let best = least(&errors_of_all(&vector[..last], &weights, order));
                let ratio = (squared_error(&vector[..=last], &weights, order) / best).sqrt();
                assert!(ratio < 1.6, "component {last} with 2^{order} points: {ratio}");
            }
        }
    }

    #[test]
    fn bad_orders_are_named() {
        let message = search(&[1.0], 1..=8).unwrap_err().to_string();
        assert!(message.contains("got 1..=8"), "{message}");
    }
}
