//! Quantiles, CDFs and log densities of whole slices.

use mc_dist::prelude::*;
use mc_dist::{Beta, Gamma, Normal, StudentT, Uniform};

use super::{FILL, in_place, stream, valid};
use crate::{Case, Program};

pub(crate) fn cases() -> Vec<Case> {
    let [quantile, cdf, ln_pdf] = functions("Normal", "normal", Normal::STANDARD);
    let quantile = quantile.against_program("MKL", Program::Mkl, "normal-quantile").target(1.0);
    let others = [
        functions("Gamma(2.5)", "gamma", valid(Gamma::with_scale(2.5, 1.0))),
        functions("Beta(5, 2)", "beta", valid(Beta::new(5.0, 2.0))),
        functions("Student t(5)", "t", valid(StudentT::new(5.0))),
    ];
    [quantile, cdf, ln_pdf].into_iter().chain(others.into_iter().flatten()).collect()
}

fn draws(distribution: &impl Bulk<f64>) -> Vec<f64> {
    let mut draws = vec![0.0; FILL];
    distribution.fill(&mut stream(), &mut draws);
    draws
}

/// The quantiles of uniform numbers, and the CDF and the log density at draws.
fn functions<D>(name: &str, request: &str, distribution: D) -> [Case; 3]
where
    D: Continuous + Univariate + Bulk<f64> + Copy + Send + 'static,
{
    let case = |title: &str, key: &str, inputs, function: fn(&D, &mut [f64])| {
        let ours = in_place(inputs, move |values| function(&distribution, values));
        let request = format!("slice-{request}-{key}").leak();
        Case::new(format!("{name} {title}").leak(), FILL, ours).against_program(
            "SciPy",
            Program::Python,
            request,
        )
    };
    [
        case("quantile", "quantile", draws(&Uniform::STANDARD), D::quantile_in_place).target(20.0),
        case("CDF", "cdf", draws(&distribution), D::cdf_in_place).target(3.0),
        case("log density", "density", draws(&distribution), D::ln_pdf_in_place),
    ]
}
