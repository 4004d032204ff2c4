//! Every continuous sampler of Intel's MKL, and its vector `exp` and `ln`.

use std::hint::black_box;

use mc_dist::ndarray::{Array1, Array2};
use mc_dist::prelude::*;
use mc_dist::*;

use super::{FILL, arguments, bulk, in_place, stream, valid};
use crate::{Case, Job, Program};

/// Each request names one of MKL's methods for the same work.
fn case(name: &'static str, ours: Job, requests: &[&'static str]) -> Case {
    let against = |case: Case, request| case.against_program("MKL", Program::Mkl, request);
    requests.iter().copied().fold(Case::new(name, FILL, ours), against).target(1.0)
}

fn fill(
    name: &'static str,
    ours: impl Bulk<f64> + Send + 'static,
    requests: &[&'static str],
) -> Case {
    let ours = black_box(ours);
    case(name, bulk(stream(), move |rng, draws| ours.fill(rng, draws)), requests)
}

pub(crate) fn cases() -> Vec<Case> {
    let covariance = Array2::from_shape_fn([16; 2], |(i, j)| if i == j { 1.0 } else { 0.5 });
    let normal = valid(MultivariateNormal::new(Array1::ones(16), covariance));
    vec![
        fill("Uniform", Uniform::STANDARD, &["uniform"]),
        fill("Normal", Normal::STANDARD, &["normal-inversion", "normal-box-muller"]),
        case(
            "Multivariate normal in 16 dimensions",
            bulk(stream(), move |rng, points| normal.fill_points(rng, points)),
            &["normals-inversion", "normals-box-muller"],
        ),
        fill("Exponential", Exponential::STANDARD, &["exponential"]),
        fill("Laplace", valid(Laplace::new(0.0, 1.0)), &["laplace"]),
        fill("Weibull(2.5)", valid(Weibull::with_scale(2.5, 1.0)), &["weibull"]),
        fill("Cauchy", valid(Cauchy::new(0.0, 1.0)), &["cauchy"]),
        fill("Rayleigh", valid(Rayleigh::new(1.0)), &["rayleigh"]),
        fill(
            "Log-normal",
            valid(LogNormal::new(0.0, 1.0)),
            &["log-normal-inversion", "log-normal-box-muller"],
        ),
        fill("Gumbel", valid(Gumbel::new(0.0, 1.0)), &["gumbel"]),
        fill("Gamma(2.5)", valid(Gamma::with_scale(2.5, 1.0)), &["gamma"]),
        fill("Beta(5, 2)", valid(Beta::new(5.0, 2.0)), &["beta"]),
        fill("Chi-square(5)", valid(ChiSquare::new(5.0)), &["chi-square"]),
        case("Vector `exp`", in_place(arguments(), vector::exp), &["exp"]),
        case("Vector `ln`", in_place(arguments(), vector::ln), &["ln"]),
    ]
}
