//! The draws, the map from the unit cube and the density of an Archimedean copula.

use mc_rng::Rule;
use rand::Rng;

use super::generator::{Family, Generator};
use super::keep_open;
use crate::bulk::BLOCK;
use crate::prelude::*;
use crate::{Description, Error, Exponential, vector};

/// Within these two limits, the coefficients of the generators' derivatives fit in `f64`.
pub(super) const MAX_THETA: f64 = 100.0;
const MAX_DIMENSION: f64 = 128.0;
/// This close to independence, a copula is taken as independent.
const NEGLIGIBLE: f64 = 1e-9;
/// Newton's method usually takes five steps, and bisection could not need this many.
const MAX_STEPS: usize = 200;

#[derive(Clone, Debug)]
pub(super) struct Archimedean {
    generator: Generator,
    dimension: usize,
    /// Frank's copula with a negative parameter is the positive one with its second axis reversed.
    theta: f64,
}

/// The search of one point for the rise in `ln t` that lowers a derivative by a given factor.
#[derive(Clone, Copy)]
struct Search {
    point: usize,
    rise: f64,
    bracket: [f64; 2],
}

impl Family {
    /// The parameter at which the variables are independent.
    pub fn independence(self) -> f64 {
        if self == Self::Gumbel { 1.0 } else { 0.0 }
    }
}

impl Archimedean {
    /// Returns `None` for independence.
    pub fn new(family: Family, dimension: usize, theta: f64) -> Result<Option<Self>, Error> {
        let may_be_negative = family == Family::Frank && dimension == 2;
        let least = if may_be_negative { -MAX_THETA } else { family.independence() };
        Rule::AtMost(MAX_THETA).check("theta", Rule::AtLeast(least).check("theta", theta)?)?;
        if family != Family::Clayton {
            Rule::AtMost(MAX_DIMENSION).check("dimension", dimension as f64)?;
        }
        let is_dependent = (theta - family.independence()).abs() > NEGLIGIBLE;
        let generator = || Generator::new(family, theta.abs(), dimension);
        Ok(is_dependent.then(|| Self { generator: generator(), dimension, theta }))
    }

    pub fn describe(&self) -> Description {
        Description::new(&format!("{:?} copula", self.generator.family)).with("theta", self.theta)
    }

    fn reflect_if_negative(&self, points: &mut [f64]) {
        if self.theta < 0.0 {
            points.iter_mut().skip(1).step_by(2).for_each(|u| *u = 1.0 - *u);
        }
    }

    /// Each `t` is an exponential variable over a frailty that the point's coordinates share, as in
    /// Marshall and Olkin (1988), <https://doi.org/10.1080/01621459.1988.10478671>.
    pub fn fill(&self, rng: &mut dyn Rng, points: &mut [f64]) {
        for points in points.chunks_mut(BLOCK * self.dimension) {
            let mut ln_frailties = vec![0.0; points.len() / self.dimension];
            self.generator.fill_ln_frailties(rng, &mut ln_frailties);
            Exponential::STANDARD.fill(rng, points);
            vector::ln(points);
            for (point, ln_frailty) in points.chunks_mut(self.dimension).zip(ln_frailties) {
                point.iter_mut().for_each(|ln_t| *ln_t -= ln_frailty);
            }
            self.generator.evaluate(points);
            self.reflect_if_negative(points);
        }
    }

    /// Inverts each coordinate's distribution given those before it, as Cambou, Hofert and Lemieux
    /// (2017) do for quasi-random points, <https://doi.org/10.1007/s11222-016-9688-4>. If the first
    /// `k` have the sum `s`, that CDF is `ψ⁽ᵏ⁾(s + t) / ψ⁽ᵏ⁾(s)`.
    pub fn map_cube(&self, points: &mut [f64]) {
        let dimension = self.dimension;
        for points in points.chunks_mut(BLOCK * dimension) {
            self.reflect_if_negative(points);
            keep_open(points);
            let mut ln_sums = column(points, 0, dimension);
            self.generator.invert(&mut ln_sums);
            for order in 1..dimension {
                let mut falls = column(points, order, dimension);
                vector::ln(&mut falls);
                falls.iter_mut().for_each(|ln_u| *ln_u = -*ln_u);
                let rises = self.solve(order, &ln_sums, &falls);
                ln_sums.iter_mut().zip(&rises).for_each(|(ln_sum, rise)| *ln_sum += rise);
                // The new term is the share `1 - exp(-rise)` of the new sum.
                let mut terms: Vec<f64> = rises.iter().map(|rise| -rise).collect();
                vector::exp_m1(&mut terms);
                terms.iter_mut().for_each(|term| *term = term.abs());
                vector::ln(&mut terms);
                terms.iter_mut().zip(&ln_sums).for_each(|(term, ln_sum)| *term += ln_sum);
                self.generator.evaluate(&mut terms);
                points[order..].iter_mut().step_by(dimension).zip(terms).for_each(|(u, x)| *u = x);
            }
            self.reflect_if_negative(points);
        }
    }

    /// Finds how far each `ln t` must rise for the logarithm of a derivative to fall by its goal.
    /// Newton's method runs on the logarithm of the fall, within a bracket.
    fn solve(&self, order: usize, starts: &[f64], goals: &[f64]) -> Vec<f64> {
        let (mut heights, mut rises) = (starts.to_vec(), vec![0.0; starts.len()]);
        self.generator.ln_derivative(order, &mut heights);
        let search = |point| Search { point, rise: 0.0, bracket: [0.0, f64::INFINITY] };
        let mut open: Vec<Search> = (0..starts.len()).map(search).collect();
        let first_reach = self.generator.theta.max(4.0);
        for _ in 0..MAX_STEPS {
            let places: Vec<f64> = open.iter().map(|one| starts[one.point] + one.rise).collect();
            let (mut falls, mut slopes) = (places.clone(), places.clone());
            self.generator.ln_derivative(order, &mut falls);
            self.generator.ln_derivative(order + 1, &mut slopes);
            let mut ln_ratios = vec![0.0; open.len()];
            for (i, one) in open.iter().enumerate() {
                slopes[i] += places[i] - falls[i];
                falls[i] = heights[one.point] - falls[i];
                ln_ratios[i] = goals[one.point] / falls[i];
            }
            vector::exp(&mut slopes);
            vector::ln(&mut ln_ratios);
            let mut left = 0;
            for i in 0..open.len() {
                let (Search { point, rise, mut bracket }, fall) = (open[i], falls[i]);
                let gap = goals[point] - fall;
                bracket[usize::from(gap <= 0.0 || gap.is_nan())] = rise;
                let step = if fall > 0.0 { ln_ratios[i] * fall } else { gap } / slopes[i];
                let newton = (rise + step).min(2.0 * rise + first_reach);
                let is_inside = bracket[0] <= newton && newton <= bracket[1];
                let next = if is_inside { newton } else { bracket[0].midpoint(bracket[1]) };
                // After a gap this small, the last step leaves only rounding.
                let rounding = 4.0 * f64::EPSILON * (1.0 + heights[point].abs());
                let is_done = gap.abs() <= 1e-8 * goals[point] + rounding || next == rise;
                rises[point] = if is_done && !is_inside { rise } else { next };
                open[left] = Search { point, rise: next, bracket };
                left += usize::from(!is_done);
            }
            open.truncate(left);
            if open.is_empty() {
                break;
            }
        }
        rises
    }

    /// The density is `ψ⁽ᵈ⁾(t₁ + … + t_d) / (ψ′(t₁) … ψ′(t_d))`. The points are overwritten.
    pub fn ln_densities(&self, points: &mut [f64], ln_densities: &mut [f64]) {
        self.reflect_if_negative(points);
        keep_open(points);
        self.generator.invert(points);
        let mut terms = points.to_vec();
        for (point, greatest) in terms.chunks_mut(self.dimension).zip(&mut *ln_densities) {
            *greatest = point.iter().copied().fold(f64::MIN, f64::max);
            point.iter_mut().for_each(|ln_t| *ln_t -= *greatest);
        }
        vector::exp(&mut terms);
        let mut sums: Vec<f64> = terms.chunks(self.dimension).map(|all| all.iter().sum()).collect();
        vector::ln(&mut sums);
        ln_densities.iter_mut().zip(sums).for_each(|(greatest, rest)| *greatest += rest);
        self.generator.ln_derivative(self.dimension, ln_densities);
        self.generator.ln_derivative(1, points);
        for (ln_density, terms) in ln_densities.iter_mut().zip(points.chunks(self.dimension)) {
            *ln_density -= terms.iter().sum::<f64>();
        }
    }
}

fn column(points: &[f64], index: usize, dimension: usize) -> Vec<f64> {
    points[index..].iter().step_by(dimension).copied().collect()
}
