//! Copulas from Kendall's tau or Spearman's rho.
//!
//! The formulas are those of Nelsen (2006), *An Introduction to Copulas*, chapter 5,
//! <https://doi.org/10.1007/0-387-28678-0>. Where there is no closed form, quadrature and bisection
//! give the parameter.

use std::collections::BTreeMap;
use std::f64::consts::{FRAC_PI_2, FRAC_PI_6, PI};

use mc_rng::Rule;
use ndarray::{Array2, ArrayView2, CowArray, Ix2};

use super::archimedean::MAX_THETA;
use super::generator::{Family, Generator};
use super::{Copula, correlation, elliptical};
use crate::numerics::first_where;
use crate::special::ln_add;
use crate::{Beta, Error, Univariate};

/// A family of copulas, for [`Copula::from_kendall`] and [`Copula::from_spearman`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum CopulaFamily {
    /// That of [`Copula::gaussian`].
    Gaussian,
    /// That of [`Copula::student_t`], with these degrees of freedom.
    StudentT(f64),
    /// That of [`Copula::clayton`].
    Clayton,
    /// That of [`Copula::gumbel`].
    Gumbel,
    /// That of [`Copula::frank`].
    Frank,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Rank {
    Kendall,
    Spearman,
}

impl Copula {
    /// The copula of a family whose pairs have these values of Kendall's tau. Unlike an ordinary
    /// correlation, a rank correlation is the same under any continuous marginals.
    ///
    /// ```
    /// use mc_dist::{Copula, CopulaFamily, ndarray::array};
    ///
    /// let copula = Copula::from_kendall(CopulaFamily::Gumbel, array![[1.0, 0.5], [0.5, 1.0]])?;
    /// # Ok::<(), mc_dist::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the family has no such copula. Those of Clayton, Gumbel and Frank have one value for all
    /// pairs, which only Frank's in two dimensions allows to be negative.
    pub fn from_kendall<'a>(
        family: CopulaFamily,
        tau: impl Into<CowArray<'a, f64, Ix2>>,
    ) -> Result<Self, Error> {
        Self::from_ranks(family, Rank::Kendall, tau.into().view())
    }

    /// The copula of a family whose pairs have these values of Spearman's rho, which is the
    /// correlation of the copula's own coordinates.
    ///
    /// # Errors
    ///
    /// As for [`from_kendall`](Self::from_kendall).
    pub fn from_spearman<'a>(
        family: CopulaFamily,
        rho: impl Into<CowArray<'a, f64, Ix2>>,
    ) -> Result<Self, Error> {
        Self::from_ranks(family, Rank::Spearman, rho.into().view())
    }

    fn from_ranks(
        family: CopulaFamily,
        rank: Rank,
        matrix: ArrayView2<'_, f64>,
    ) -> Result<Self, Error> {
        correlation::check_entries(matrix)?;
        let by_kendall = || matrix.mapv(|tau| libm::sin(FRAC_PI_2 * tau));
        let family = match (family, rank) {
            (CopulaFamily::Gaussian, Rank::Kendall) => return Self::gaussian(by_kendall()),
            (CopulaFamily::Gaussian, Rank::Spearman) => {
                return Self::gaussian(matrix.mapv(|rho| 2.0 * libm::sin(FRAC_PI_6 * rho)));
            }
            (CopulaFamily::StudentT(freedom), Rank::Kendall) => {
                return Self::student_t(freedom, by_kendall());
            }
            (CopulaFamily::StudentT(freedom), Rank::Spearman) => {
                return Self::student_t(freedom, student_correlations(freedom, matrix)?);
            }
            (CopulaFamily::Clayton, _) => Family::Clayton,
            (CopulaFamily::Gumbel, _) => Family::Gumbel,
            (CopulaFamily::Frank, _) => Family::Frank,
        };
        Self::archimedean(family, matrix.nrows(), find_theta(family, rank, matrix)?)
    }
}

fn find_theta(family: Family, rank: Rank, matrix: ArrayView2<'_, f64>) -> Result<f64, Error> {
    let common = matrix.get([0, 1]).copied().unwrap_or(0.0);
    let differs =
        |&((i, j), value): &((usize, usize), &f64)| i != j && (value - common).abs() > 1e-8;
    if let Some(((row, column), &value)) = matrix.indexed_iter().find(differs) {
        let rule = "the same for all pairs under the copulas of Clayton, Gumbel and Frank";
        return Err(Error::CorrelationEntry { rule, row, column, value });
    }
    let (name, of_theta): (_, fn(Family, f64) -> f64) = match rank {
        Rank::Kendall => ("Kendall's tau", kendall),
        Rank::Spearman => ("Spearman's rho", spearman),
    };
    let most = of_theta(family, MAX_THETA);
    let least = if family == Family::Frank && matrix.nrows() == 2 { -most } else { 0.0 };
    Rule::AtMost(most).check(name, Rule::AtLeast(least).check(name, common)?)?;
    if common.abs() < 1e-7 {
        return Ok(family.independence());
    }
    let range = family.independence() + 1e-8..=MAX_THETA;
    Ok(first_where(range, |theta| of_theta(family, theta) >= common.abs()).copysign(common))
}

/// The nodes and weights on `(0, 1)` of the tanh-sinh rule of Takahasi and Mori (1974),
/// <https://doi.org/10.2977/prims/1195192451>, which allows for singular ends.
fn nodes() -> Vec<[f64; 2]> {
    const STEP: f64 = 1.0 / 12.0;
    let node = |k: i32| {
        let t = STEP * f64::from(k);
        let odds = libm::exp(PI * libm::sinh(t));
        [odds / (1.0 + odds), STEP * PI * libm::cosh(t) * odds / ((1.0 + odds) * (1.0 + odds))]
    };
    (-36..=36).map(node).collect()
}

fn kendall(family: Family, theta: f64) -> f64 {
    match family {
        Family::Clayton => theta / (theta + 2.0),
        Family::Gumbel => 1.0 - theta.recip(),
        Family::Frank if theta < 1e-3 => theta / 9.0,
        Family::Frank => {
            let term = |[x, weight]: [f64; 2]| weight * theta * x / libm::expm1(theta * x);
            let debye: f64 = nodes().into_iter().map(term).sum();
            1.0 - 4.0 * (1.0 - debye) / theta
        }
    }
}

/// Spearman's rho is `12 ∫∫ C - 3`. The integral is twice that below the diagonal, so the copula's
/// ridge lies on an edge.
fn spearman(family: Family, theta: f64) -> f64 {
    let (generator, nodes) = (Generator::new(family, theta, 1), nodes());
    let at_first = |&[u, weight]: &[f64; 2]| {
        let mut values: Vec<f64> = nodes.iter().map(|[share, _]| u * share).chain([u]).collect();
        generator.invert(&mut values);
        let own = values[nodes.len()];
        values.iter_mut().for_each(|ln_t| *ln_t = ln_add(*ln_t, own));
        generator.evaluate(&mut values);
        weight * u * values.iter().zip(&nodes).map(|(c, [_, weight])| weight * c).sum::<f64>()
    };
    24.0 * nodes.iter().map(at_first).sum::<f64>() - 3.0
}

/// The correlations of the t copula with these values of Spearman's rho.
///
/// For a correlation `r`, that is `(6 / π) E[asin(r V)]`, by Heinen and Valdesogo (2020),
/// <https://doi.org/10.1016/j.jmva.2020.104650>. Here `V² = G₁ G₂ / ((G + G₁) (G + G₂))` for three
/// chi-square variables, which is a function of two independent beta variables.
fn student_correlations(freedom: f64, rho: ArrayView2<'_, f64>) -> Result<Array2<f64>, Error> {
    let (half, nodes) = (0.5 * elliptical::check_freedom(freedom)?, nodes());
    let quantiles = |beta: Beta| -> Vec<[f64; 2]> {
        nodes.iter().map(|&[p, weight]| [beta.quantile(p), weight]).collect()
    };
    let (firsts, seconds) =
        (quantiles(Beta::new(half, half)?), quantiles(Beta::new(half, 2.0 * half)?));
    let mut terms = Vec::new();
    for &[first, weight] in &firsts {
        // `first` is `G₁ / (G + G₁)`, and `second` is `G₂ / (G + G₁ + G₂)`.
        terms.extend(seconds.iter().map(|&[second, own]| {
            let square = first * second / (1.0 - first + first * second).max(f64::MIN_POSITIVE);
            [square.min(1.0).sqrt(), weight * own / FRAC_PI_6]
        }));
    }
    terms.retain(|[_, weight]| *weight > 1e-12);
    // The function is convex, so Newton's method converges from above.
    let solve = |goal: f64| {
        let mut r = (1.3 * goal).min(1.0 - 1e-12);
        for _ in 0..50 {
            let value: f64 = terms.iter().map(|[v, weight]| weight * libm::asin(r * v)).sum();
            let slope = |[v, weight]: &[f64; 2]| weight * v / (1.0 - r * v * r * v).sqrt();
            let step = (value - goal) / terms.iter().map(slope).sum::<f64>();
            let next = (r - step).min(1.0 - 1e-12);
            if (next - std::mem::replace(&mut r, next)).abs() < 1e-13 {
                break;
            }
        }
        r
    };
    let mut known = BTreeMap::from([(1_f64.to_bits(), 1.0)]);
    Ok(rho.mapv(|rho| {
        known.entry(rho.abs().to_bits()).or_insert_with(|| solve(rho.abs())).copysign(rho)
    }))
}
