use std::hint::black_box;

use mc_dist::prelude::*;
use mc_dist::{Exponential, Normal, Uniform};
use rand::distr::StandardUniform;
use rand_distr::{Exp1, StandardNormal};

use super::{FILL, bulk, one_by_one, private_rng, stream};
use crate::{Case, Program};

/// `fill` against a loop over rand_distr and against NumPy.
fn fill<T: Clone + Default + Send + 'static, U: Clone + Default + Send + 'static>(
    name: &'static str,
    ours: impl Bulk<T> + Send + 'static,
    theirs: impl Distribution<U> + Send + 'static,
    numpy: &'static str,
) -> Case {
    let ours = black_box(ours);
    Case::new(name, FILL, bulk(stream(), move |rng, draws| ours.fill(rng, draws)))
        .against("rand_distr", one_by_one(private_rng(&theirs), move |rng| theirs.sample(rng)))
        .against_program("NumPy", Program::Python, numpy)
}

pub(super) fn cases() -> Vec<Case> {
    vec![
        fill::<f64, f64>("Uniform", Uniform::STANDARD, StandardUniform, "uniform").target(4.0),
        fill::<f64, f64>("Normal", Normal::STANDARD, StandardNormal, "normal").target(3.0),
        fill::<f64, f64>("Exponential", Exponential::STANDARD, Exp1, "exponential").target(3.0),
    ]
}
