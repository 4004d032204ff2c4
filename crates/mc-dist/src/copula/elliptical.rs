//! The Gaussian and the Student t copula.

use mc_rng::Rule;
use ndarray::{Array1, ArrayView2};

use super::{Scores, Source, correlation, keep_open};
use crate::prelude::*;
use crate::{Description, Error, MultivariateNormal, MultivariateT, Normal, StudentT};

#[derive(Clone, Debug)]
pub(super) struct Elliptical {
    normal: MultivariateNormal,
    student: Option<Student>,
}

#[derive(Clone, Debug)]
struct Student {
    joint: MultivariateT,
    marginal: StudentT,
}

impl Elliptical {
    pub fn gaussian(matrix: ArrayView2<'_, f64>) -> Result<Self, Error> {
        Ok(Self { normal: correlation::normal(matrix)?, student: None })
    }

    pub fn with_factors(loadings: ArrayView2<'_, f64>) -> Result<Self, Error> {
        Rule::Finite.check_each("loadings", loadings)?;
        let common: Array1<f64> =
            loadings.outer_iter().map(|row| row.iter().map(|x| x * x).sum()).collect();
        let rounded = common.mapv(|sum| if sum < 1.0 + 1e-12 { sum.min(1.0) } else { sum });
        Rule::AtMost(1.0).check_each("the sums of the squared loadings", &rounded)?;
        let mean = Array1::zeros(common.len());
        let normal = MultivariateNormal::with_factors(mean, loadings, 1.0 - rounded)?;
        Ok(Self { normal, student: None })
    }

    pub fn student_t(freedom: f64, matrix: ArrayView2<'_, f64>) -> Result<Self, Error> {
        let (freedom, normal) = (check_freedom(freedom)?, correlation::normal(matrix)?);
        let dimension = matrix.nrows();
        let student = Student {
            joint: MultivariateT::new(freedom, Array1::zeros(dimension), matrix)?,
            marginal: StudentT::new(freedom)?,
        };
        Ok(Self { normal, student: Some(student) })
    }

    pub fn dimension(&self) -> usize {
        self.normal.dimension()
    }

    pub fn write(&self, source: Source<'_>, points: &mut [f64]) -> Scores {
        match &self.student {
            None => write_scores(&self.normal, source, points),
            Some(student) => write_scores(&student.joint, source, points),
        }
        let Some(student) = &self.student else { return Scores::Normal };
        student.marginal.cdf_in_place(points);
        keep_open(points);
        Scores::Uniform
    }

    /// The density is the joint one of the scores, over the product of their marginal ones.
    pub fn ln_densities(&self, tails: &mut [f64], ln_densities: &mut [f64]) {
        match &self.student {
            None => ln_ratios(&self.normal, &Normal::STANDARD, tails, ln_densities),
            Some(student) => ln_ratios(&student.joint, &student.marginal, tails, ln_densities),
        }
    }

    pub fn describe(&self) -> Description {
        let (name, scores) = match &self.student {
            None => ("Gaussian copula", self.normal.describe_distribution()),
            Some(student) => ("Student t copula", student.joint.describe_distribution()),
        };
        Description::new(name).with_part("scores", scores)
    }
}

pub(super) fn check_freedom(freedom: f64) -> Result<f64, Error> {
    Rule::AtLeast(0.5).check("degrees_of_freedom", freedom)?;
    Ok(Rule::AtMost(1e6).check("degrees_of_freedom", freedom)?)
}

fn write_scores(scores: &impl Multivariate, source: Source<'_>, points: &mut [f64]) {
    let outcome = match source {
        Source::Random(rng) => return scores.fill_points(rng, points),
        Source::Cube => scores.map_cube(points),
        Source::Normals => scores.map_normals(points),
    };
    outcome.expect("normal and t distributions have both maps");
}

fn ln_ratios(
    joint: &(impl Multivariate + Density<[f64]>),
    marginal: &(impl Univariate + Continuous),
    tails: &mut [f64],
    ln_densities: &mut [f64],
) {
    let mut scores: Vec<f64> = tails.iter().map(|tail| tail.abs()).collect();
    marginal.quantile_in_place(&mut scores);
    // The marginal distribution is symmetric, so an upper tail has the opposite quantile.
    scores
        .iter_mut()
        .zip(&*tails)
        .for_each(|(x, tail)| *x = x.clamp(-1e140, 1e140) * tail.signum());
    joint.ln_densities(&scores, ln_densities);
    marginal.ln_pdf_in_place(&mut scores);
    for (ln_density, terms) in ln_densities.iter_mut().zip(scores.chunks(joint.dimension())) {
        *ln_density -= terms.iter().sum::<f64>();
    }
}
