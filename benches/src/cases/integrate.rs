use std::hint::black_box;

use mc_integrate::{Integral, Seed};

use crate::{Case, Job, Program};

pub(super) fn cases() -> Vec<Case> {
    const POINTS: usize = 500_000;
    let squares = |x: &[f64]| x[..8].iter().map(|x| x * x).sum::<f64>();
    let integral = Integral::new(squares, vec![0.0..=1.0; 8]).evaluations(POINTS as u64);
    let plain = Job::new(move || drop(black_box(integral.run(Seed::new(1)).expect("it is valid"))));
    vec![
        Case::new("Plain, a point in 8 dimensions", POINTS, plain)
            .against_program("GSL", Program::Gsl, "plain")
            .target(4.0),
    ]
}
