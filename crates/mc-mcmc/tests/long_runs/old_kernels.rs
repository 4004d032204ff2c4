//! Checkpoints of format version 1 whose kernels have other bits today. The release of that format
//! wrote them, for runs that were cancelled half way.

use std::path::Path;

use mc_integrate::dist::{Gamma, MultivariateNormal, Weibull, vector};
use mc_integrate::ndarray::array;
use mc_integrate::{Batched, Checkpoints, Error, Estimate, Importance, Integral, Seed, Stratified};

use crate::assert_refused;

/// Runs a case, whose level is `scale` times that of the saved run.
fn run(name: &str, scale: f64, checkpoints: Checkpoints) -> Result<Estimate, Error> {
    let call = move |x: &[f64]| (x.iter().sum::<f64>() - 2.0 * scale).max(0.0);
    let event = move |x: &[f64]| f64::from(x.iter().sum::<f64>() > 3.0 * scale);
    let normal = |s: f64| {
        MultivariateNormal::new(array![1.0, 0.5], array![[s, 0.5 * s], [0.5 * s, 2.0 * s]])
    };
    let of_exponential = Batched::new(|points, values| {
        points.zip(&mut *values).for_each(|(x, value)| *value = x[0]);
        vector::exp(values);
        values.iter_mut().for_each(|value| *value = call(&[*value]));
    });
    macro_rules! resume {
        ($integral:expr) => {
            $integral.evaluations(400_000).checkpoints(checkpoints).run(Seed::new(1))
        };
    }
    match name {
        "gamma-quantiles" => {
            resume!(
                Integral::under(call, Gamma::with_scale(2.5, 1.0)?).method(Stratified::default())
            )
        }
        "normal-cube" => resume!(Integral::under(call, normal(1.0)?).method(Stratified::default())),
        "weibull-draws" => resume!(Integral::under(event, Weibull::with_scale(1.5, 3.0)?)),
        "normal-draws" => resume!(Integral::under(event, normal(1.0)?)),
        "importance" => {
            resume!(Integral::under(event, normal(1.0)?).method(Importance::new(normal(2.0)?)))
        }
        _ => resume!(Integral::new(of_exponential, [0.0..=2.5])),
    }
}

#[test]
fn they_resume_unless_the_function_has_changed() {
    let (fixtures, folder) = (
        Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/long_runs/saved_with_old_kernels"),
        tempfile::tempdir().unwrap(),
    );
    // From SciPy's closed forms. The sum of the normal pair has the mean 1.5 and the variance 4.
    for (name, exact) in [
        ("gamma-quantiles", 0.850_612),
        ("normal-cube", 0.572_689),
        ("weibull-draws", 0.367_879),
        ("normal-draws", 0.226_627),
        ("importance", 0.226_627),
        ("vector-exp", 6.568_788),
    ] {
        let path = folder.path().join(name);
        std::fs::copy(fixtures.join(name), &path).unwrap();
        assert_refused(run(name, 1.5, Checkpoints::file(&path)), "has changed");
        let estimate = run(name, 1.0, Checkpoints::file(&path)).unwrap();
        assert!(
            (estimate.value() - exact).abs() < 4.0 * estimate.std_error() + 1e-6,
            "{name}: {estimate}"
        );
    }
}
