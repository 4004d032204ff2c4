//! A model under `mc-mcmc`'s kernels, threads and checkpoints.

use mc_model::Error;
use mc_model::mcmc::{Differentiable, RandomWalk, Slice};
use mc_model::ndarray::Array2;
use mc_model::prelude::*;
use mc_rng::SimdLevel;

use crate::{SEED, assert_covers, assert_refused, eight_schools, somewhere};

#[test]
fn eight_schools_has_its_means_by_every_kernel() -> Result<(), Error> {
    let model = eight_schools()?;
    let fits = [
        model.sample().run(SEED)?,
        model.sample_with(RandomWalk::default()).run(SEED)?,
        model.sample_with(Slice::default()).start("tau", &[2.0]).run(SEED)?,
    ];
    for fit in &fits {
        // By quadrature.
        assert_covers(&fit.mean("mu")?, 4.396_821);
        assert_covers(&fit.mean("tau")?, 3.597_705);
    }
    assert_eq!(fits[0].draws().names()[9..12], ["z[7]", "theta[0]", "theta[1]"]);
    assert_refused(fits[0].mean("sigma"), &["sigma"]);
    assert_refused(model.sample().chains(0).run(SEED), &["chains", "got 0"]);

    let mut file = Vec::new();
    fits[0].draws().write_csv(0, &mut file)?;
    assert!(String::from_utf8(file).unwrap().contains("energy__,mu,tau,z.1,z.2"));
    Ok(())
}

#[test]
fn fits_have_the_same_bits_on_any_threads_and_level() -> Result<(), Error> {
    let model = eight_schools()?;
    let run = || {
        let fit = model.sample().draws(200).run(SEED).unwrap();
        (
            fit.posterior_predictive(SEED).unwrap(),
            fit.leave_one_out().unwrap().elpd(),
            fit.draws().clone(),
        )
    };
    let first = run();
    for threads in [1, 5] {
        assert!(
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(run)
                == first
        );
    }
    assert!(SimdLevel::available().into_iter().all(|level| level.cap(run) == first));
    Ok(())
}

#[test]
fn gradient_allocates_nothing() -> Result<(), Error> {
    let (x, y) = (Array2::from_shape_fn([50, 3], |(i, j)| ((i + j) as f64).sin()), [1.0; 50]);
    let model = Model::new(|m| {
        let factor = m.correlation_factor("factor", 3, lkj(2.0));
        let slopes = m.parameters("slopes", 3, multivariate_normal_cholesky(0.0, factor));
        let shape = m.parameter("shape", gamma(2.0, 1.0));
        m.observe(
            "y",
            &y,
            gamma(shape, m.matrix(&x).dot(slopes).cumulative_sum().softmax()).above(0.5),
        );
    })?;
    let (position, mut gradient) = (somewhere(&model), vec![0.0; model.dimension()]);
    let mut run =
        || assert!(model.ln_density_and_gradient(&position, &mut gradient).unwrap().is_finite());
    run();
    assert_eq!(allocation_counter::measure(run).count_total, 0);
    Ok(())
}

#[cfg(feature = "serde")]
#[test]
fn checkpoint_resumes_and_refuses_other_data() -> Result<(), Error> {
    let folder = tempfile::tempdir().unwrap();
    let model = |y: f64| {
        Model::new(|m| {
            m.observe("y", &[y, 2.0], normal(m.parameter("mean", normal(0.0, 5.0)), 1.0))
        })
    };
    let saving = |model: Model| {
        model.sample().checkpoints(mc_model::Checkpoints::file(folder.path().join("run")))
    };
    saving(model(1.0)?).draws(100).run(SEED)?;
    assert_refused(saving(model(1.5)?).draws(300).run(SEED), &["has changed"]);
    assert_eq!(
        saving(model(1.0)?).draws(300).run(SEED)?.draws(),
        model(1.0)?.sample().draws(300).run(SEED)?.draws()
    );
    Ok(())
}
