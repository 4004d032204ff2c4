//! Sobol indices and elementary effects, against closed forms.

use std::f64::consts::PI;

use mc_integrate::dist::{Bernoulli, Copula, Independent, Normal, UniformBox};
use mc_integrate::ndarray::array;
use mc_integrate::{Sensitivity, Warning};

use crate::{SEED, assert_close, assert_covers, assert_refused};

fn ishigami(x: &[f64]) -> f64 {
    x[0].sin() * (1.0 + 0.1 * x[2].powi(4)) + 7.0 * x[1].sin().powi(2)
}

#[test]
fn ishigami_has_its_indices_at_any_mean_and_scale() {
    let mut errors = Vec::new();
    for (mean, scale) in [(0.0, 1.0), (1e7, 1.0), (0.0, 1e-150)] {
        let inputs = UniformBox::new(vec![-PI..=PI; 4]).unwrap();
        let indices =
            Sensitivity::under(|x: &[f64]| mean + scale * ishigami(x), inputs).run(SEED).unwrap();
        for (i, exact) in
            [[0.313_905, 0.557_589], [0.442_411; 2], [0.0, 0.243_684], [0.0; 2]].iter().enumerate()
        {
            assert_covers(&indices.first_order()[i], exact[0]);
            assert_covers(&indices.total()[i], exact[1]);
        }
        assert_covers(indices.variance(), 13.844_588 * scale * scale);
        errors.push(indices.first_order()[0].std_error());
    }
    errors.iter().for_each(|&error| assert_close(error, errors[0], 1e-6));
}

#[test]
fn tiny_index_has_a_tiny_error() {
    let inputs = Independent::new([Normal::STANDARD; 2]).unwrap();
    let indices = Sensitivity::under(|x: &[f64]| x[0] + 1e-4 * x[1], inputs).run(SEED).unwrap();
    assert_covers(&indices.total()[1], 1e-8);
    assert_covers(&indices.first_order()[1], 1e-8);
    assert!(
        indices.total()[1].relative_error() < 0.01 && indices.first_order()[1].std_error() < 1e-6
    );
}

#[test]
fn dependent_inputs_are_refused_unless_they_are_one_group() {
    let copula = Copula::gaussian(array![[1.0, 0.5], [0.5, 1.0]]).unwrap();
    let inputs = Independent::of(Normal::STANDARD)
        .and(copula.with_marginals([Normal::STANDARD; 2]).unwrap());
    let sum = || Sensitivity::under(|x: &[f64]| x.iter().sum::<f64>(), inputs.clone());
    assert_refused(sum().run(SEED), "the inputs [1] depend on others, which shows in input 2");
    let indices = sum().groups([vec![1, 2], vec![0]]).run(SEED).unwrap();
    assert_covers(&indices.first_order()[0], 0.75);
    assert_covers(&indices.total()[1], 0.25);
}

#[test]
fn screening_tells_linear_from_interacting_inputs() {
    let inputs = UniformBox::new([0.0..=2.0, -1.0..=1.0, -1.0..=1.0, 0.0..=1.0]).unwrap();
    let effects =
        Sensitivity::under(|x: &[f64]| x[1] * x[2] - 3.0 * x[0], inputs).screen(400, SEED).unwrap();
    assert_close(effects.mean()[0].value(), -6.0, 1e-12);
    assert!(effects.std_dev()[0] < 1e-12 && effects.mean_size()[3].value() == 0.0);
    // The effect of the second input is uniform from -2 to 2.
    assert_covers(&effects.mean_size()[1], 1.0);
    assert_close(effects.std_dev()[1], 2.0 / 3_f64.sqrt(), 0.1);
    assert_eq!(effects.mean()[0].evaluations(), 2_000);
}

#[test]
fn bad_input_is_refused() {
    let of = |function: fn(&[f64]) -> f64| Sensitivity::under(function, Normal::STANDARD);
    assert_refused(of(|_| 2.5).run(SEED), "the output was 2.5 at every point");
    assert_refused(of(|x| x[0].ln()).run(SEED), "NaN at [-");
    assert_refused(
        of(|x| x[0]).groups([[1]]).run(SEED),
        "the index of an input must be below 1, got 1",
    );
    assert_refused(of(|x| x[0]).evaluations(5).run(SEED), "evaluations must be at least 6");
    assert_refused(of(|x| x[0]).screen(1, SEED), "repetitions must be at least 2");
}

#[test]
fn rare_events_among_the_inputs_are_not_overlooked() {
    let rare = Bernoulli::new(1e-6).unwrap();
    let sum = |x: &[f64]| x[0] + 1e3 * x[1];
    let dependent =
        Copula::gaussian(array![[1.0, 0.2], [0.2, 1.0]]).unwrap().with_marginals([rare; 2]);
    assert_refused(Sensitivity::under(sum, dependent.unwrap()).run(SEED), "depend on others");
    let event = Copula::independent(1).unwrap().with_marginals([rare]).unwrap();
    let unseen =
        Sensitivity::under(sum, Independent::of(Normal::STANDARD).and(event)).evaluations(4_000);
    let found = unseen.run(SEED).unwrap();
    assert!(found.total().iter().all(|index| index.warnings() == [Warning::FewHits { hits: 0 }]));
}
