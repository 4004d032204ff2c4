//! The evidence and its posteriors, against closed forms.

use std::f64::consts::TAU;
use std::ops::ControlFlow;

use mc_mcmc::dist::{Cauchy, Dirichlet, Independent, Normal, Uniform, UniformBox};
use mc_mcmc::integrate::Batched;
use mc_mcmc::{
    Constrained, Constraint, Evidence, EvidenceMethod, Nested, PriorAndLikelihood, RandomWalk,
    Sampler, Slice, Smc, Stream, UserError, Warning,
};

use crate::{SEED, assert_refused, assert_right, standard_normal};

fn methods() -> [EvidenceMethod; 2] {
    [Smc::default().into(), Nested::default().into()]
}

fn ln_normal(x: &[f64], centre: f64, std_dev: f64) -> f64 {
    x.iter().map(|x| -0.5 * (((x - centre) / std_dev).powi(2) + TAU.ln()) - std_dev.ln()).sum()
}

fn cube(half_width: f64, dimension: usize) -> UniformBox {
    UniformBox::new(vec![-half_width..=half_width; dimension]).unwrap()
}

#[test]
fn modes_get_their_weights() {
    let modes = |x: &[f64]| {
        (3.0 * ln_normal(x, 4.0, 0.2).exp() + ln_normal(x, -4.0, 0.3).exp())
            .ln()
            .max(-1e3 + standard_normal(x))
    };
    for method in methods() {
        let posterior = Evidence::under(modes, cube(8.0, 3)).method(method).run(SEED).unwrap();
        assert_right(&posterior.ln_evidence(), (4.0 / 16_f64.powi(3)).ln(), 0.1);
        assert_right(&posterior.expectation(|x| x[0]).unwrap(), 2.0, 0.2);
        // A third of the first mode lies below the median, which is 0.4307 standard deviations
        // down.
        assert_right(&posterior.quantile(1, 0.5).unwrap(), 4.0 - 0.2 * 0.430_727, 0.03);
        let equal = posterior.resample(2_000, SEED).unwrap();
        let share = posterior.expectation(|x| f64::from(x[0] > 0.0)).unwrap().value();
        // Any part of the draws is a fair sample. The standard error of its share is 0.02.
        let first = equal.column(0).iter().take(500).filter(|&&x| x > 0.0).count() as f64 / 500.0;
        assert!((first - share).abs() < 0.08, "{first}, not {share}");
    }
}

#[test]
fn likelihood_far_out_in_the_prior_is_reached() {
    for method in methods() {
        // The probability of the first prior beyond 9 rounds to 0 beside 1.
        let prior = Independent::of(Normal::STANDARD).and(Uniform::new(-1.0, 3.0).unwrap());
        let far = Evidence::under(|x: &[f64]| ln_normal(&x[..1], 9.0, 0.1), prior).method(method);
        assert_right(
            &far.run(SEED).unwrap().ln_evidence(),
            ln_normal(&[9.0], 0.0, 1.01_f64.sqrt()),
            0.2,
        );
        // Under tempering, the mass leaves the centre of a Cauchy prior all at once.
        let wide =
            Evidence::under(|x: &[f64]| ln_normal(x, 1e6, 1.0), Cauchy::new(0.0, 1.0).unwrap());
        let posterior = wide.method(method).run(SEED).unwrap();
        assert_right(&posterior.ln_evidence(), -(0.5 * TAU * 1e12).ln(), 0.2);
    }
}

#[test]
fn narrow_mode_beside_a_wide_one_is_kept() {
    // Until the end, the narrow mode is due one particle of a thousand.
    let modes = |x: &[f64]| {
        let [wide, narrow] = [ln_normal(x, 3.0, 0.4), ln_normal(x, -3.0, 0.1)];
        wide.max(narrow) + (-(wide - narrow).abs()).exp().ln_1p()
    };
    for method in methods() {
        let prior = Independent::new([Normal::new(0.0, 5.0).unwrap(); 5]).unwrap();
        let posterior = Evidence::under(modes, prior).method(method).run(SEED).unwrap();
        let of_mode = |std_dev: f64| ln_normal(&[3.0; 5], 0.0, std_dev.hypot(5.0)).exp();
        assert_right(&posterior.ln_evidence(), (of_mode(0.4) + of_mode(0.1)).ln(), 0.12);
    }
}

#[test]
fn spike_on_a_slab_is_found_or_warned_of() {
    let spiked =
        |x: &[f64]| (ln_normal(x, 0.0, 0.1).exp() + 100.0 * ln_normal(x, 0.0, 0.005).exp()).ln();
    let evidence = || Evidence::under(spiked, cube(0.5, 10)).particles(512);
    let nested = evidence().method(Nested::default()).run(SEED).unwrap();
    assert_right(&nested.ln_evidence(), 101_f64.ln(), 0.3);
    let tempered = evidence().run(SEED).unwrap().ln_evidence();
    assert!((tempered.value() - 101_f64.ln()).abs() < 4.0 * tempered.std_error(), "{tempered}");
    // With a kernel of the user's there is no search for modes.
    let blind = evidence().particles(128).kernel(Slice::default()).run(SEED).unwrap();
    assert!(matches!(blind.ln_evidence().warnings(), [.., Warning::HigherPeak { .. }]), "{blind}");
    assert!(blind.to_string().contains("use `Nested`"));
}

#[test]
fn plateaus_count_in_full() {
    // The likelihood is 0 on all but 1% of the prior, and has two steps there.
    let steps = |x: &[f64]| {
        [(0.05, 1.0), (0.1, 0.0)]
            .iter()
            .find(|step| x.iter().all(|x| x.abs() < step.0))
            .map_or(f64::NEG_INFINITY, |step| step.1)
    };
    for method in methods() {
        let evidence = Evidence::under(steps, cube(1.0, 2)).method(method).particles(256);
        assert_right(
            &evidence.run(SEED).unwrap().ln_evidence(),
            (0.0075 + 0.0025 * 1_f64.exp()).ln(),
            0.1,
        );
        let constant = Evidence::under(|_: &[f64]| 2.5, cube(1.0, 2)).method(method).particles(64);
        assert!((constant.run(SEED).unwrap().ln_evidence().value() - 2.5).abs() < 1e-12);
    }
}

#[test]
fn any_kernel_can_move_the_particles() {
    for method in methods() {
        let normal =
            Evidence::under(|x: &[f64]| ln_normal(x, 1.0, 0.5), cube(5.0, 2)).method(method);
        let posterior = normal.kernel(Slice::default()).particles(128).run(SEED).unwrap();
        assert_right(&posterior.ln_evidence(), -100_f64.ln(), 0.2);
    }
    // A Dirichlet prior has no quantile map. The mean of x⁵ is (2 × … × 6) / (6 × … × 10).
    let shares =
        Evidence::under(|x: &[f64]| 5.0 * x[0].ln(), Dirichlet::new(&[2.0, 3.0, 1.0]).unwrap());
    let kernel = Constrained::new([Constraint::Simplex(3)], RandomWalk::default());
    assert_right(
        &shares.kernel(kernel).particles(128).run(SEED).unwrap().ln_evidence(),
        -42_f64.ln(),
        0.1,
    );
}

/// A standard normal prior, and an observation of 1 in each coordinate with a standard deviation of
/// 0.2.
struct WithGradients;

impl PriorAndLikelihood for WithGradients {
    fn dimension(&self) -> usize {
        4
    }

    fn draw_prior(&self, rng: &mut Stream, positions: &mut [f64]) -> Result<(), UserError> {
        mc_mcmc::dist::Bulk::fill(&Normal::STANDARD, rng, positions);
        Ok(())
    }

    fn ln_priors(&self, positions: &[f64], values: &mut [f64]) {
        positions.chunks(4).zip(values).for_each(|(x, value)| *value = ln_normal(x, 0.0, 1.0));
    }

    fn ln_likelihoods(&self, positions: &[f64], values: &mut [f64]) -> Result<(), UserError> {
        positions.chunks(4).zip(values).for_each(|(x, value)| *value = ln_normal(x, 1.0, 0.2));
        Ok(())
    }

    fn has_gradients(&self) -> bool {
        true
    }

    fn gradients(&self, x: &[f64], prior: &mut [f64], likelihood: &mut [f64]) -> [f64; 2] {
        (0..4).for_each(|i| (prior[i], likelihood[i]) = (-x[i], 25.0 * (1.0 - x[i])));
        [ln_normal(x, 0.0, 1.0), ln_normal(x, 1.0, 0.2)]
    }
}

#[test]
fn own_prior_and_likelihood_may_have_gradients() {
    for method in methods() {
        let posterior = Evidence::new(WithGradients).method(method).run(SEED).unwrap();
        assert_right(&posterior.ln_evidence(), ln_normal(&[1.0; 4], 0.0, 1.04_f64.sqrt()), 0.1);
    }
}

#[test]
fn batches_give_the_same_bits_as_single_points() {
    let batched = Batched::new(|points, values| {
        points.zip(values).for_each(|(x, value)| *value = standard_normal(x))
    });
    let whole = Evidence::under(batched, cube(5.0, 2)).particles(300).run(SEED).unwrap();
    assert_eq!(
        whole,
        Evidence::under(standard_normal, cube(5.0, 2)).particles(300).run(SEED).unwrap()
    );
}

#[test]
fn bad_likelihoods_are_refused_with_their_point() {
    for method in methods() {
        let run = |function: fn(&[f64]) -> f64| {
            Evidence::under(function, UniformBox::new([7.0..=8.0]).unwrap())
                .method(method)
                .particles(32)
                .run(SEED)
        };
        assert_refused(run(|x| (7.5 - x[0]).ln()), "the log likelihood is NaN at [7.");
        assert_refused(run(|_| f64::INFINITY), "the log likelihood is inf at [7.");
        assert_refused(run(|_| f64::NEG_INFINITY), "points drawn from the prior, such as [7.");
    }
    let failing = |x: &[f64]| if x[0] > 0.9 { Err("no solution") } else { Ok(0.0) };
    assert_refused(Evidence::under(failing, cube(1.0, 1)).run(SEED), "failed at [0.9");
}

#[test]
fn posterior_beyond_the_quantiles_of_the_prior_is_refused() {
    for method in methods() {
        let unscaled =
            Evidence::under(|x: &[f64]| ln_normal(x, 1e3, 5.0), Normal::new(0.0, 10.0).unwrap());
        assert_refused(unscaled.method(method).particles(64).run(SEED), "of 1e-290, past [36");
    }
}

#[test]
fn bad_settings_are_refused() {
    let evidence = || Evidence::under(standard_normal, cube(1.0, 2));
    assert_refused(evidence().particles(31).run(SEED), "particles must be at least 32, got 31");
    assert_refused(evidence().particles(usize::MAX).run(SEED), "do not fit in memory");
    assert_refused(evidence().populations(1).run(SEED), "populations must");
    assert_refused(evidence().names(["a"]).run(SEED), "the number of names must be 2, got 1");
    assert_refused(
        evidence().method(Smc::default().effective_share(1.0)).run(SEED),
        "effective_share",
    );
    assert_refused(
        evidence().method(Nested::default().remaining_share(f64::NAN)).run(SEED),
        "remaining_share",
    );
    assert_refused(evidence().kernel(mc_mcmc::Nuts::default()).run(SEED), "needs a gradient");
}

#[test]
fn progress_rises_and_can_cancel() {
    let (evidence, mut powers) =
        (Evidence::under(standard_normal, cube(50.0, 2)).particles(64), Vec::new());
    let watched = evidence.run_with_progress(SEED, |progress| {
        powers.push(progress.inverse_temperature());
        ControlFlow::Continue(())
    });
    assert_eq!(watched.unwrap(), evidence.run(SEED).unwrap());
    assert!(powers.len() > 4 && powers.is_sorted() && powers.ends_with(&[1.0]), "{powers:?}");
    assert_refused(evidence.run_with_progress(SEED, |_| ControlFlow::Break(())), "cancelled");
}

#[test]
fn bridge_sampling_finds_the_constant_of_a_bounded_and_correlated_target() {
    let target = |x: &[f64]| {
        if x[0] > 0.0 {
            700.0 - x[0] + ln_normal(&x[1..], 3.0 * x[0], 0.5)
        } else {
            f64::NEG_INFINITY
        }
    };
    let draws = Sampler::new(target, RandomWalk::default()).start([1.0; 3]).run(SEED).unwrap();
    assert_right(&draws.ln_evidence(&target, SEED.child(9)).unwrap(), 700.0, 0.05);
    assert_refused(draws.ln_evidence(&|_: &[f64]| f64::NAN, SEED), "the log density is NaN at [");
    let dependent = draws.map(|x| [x[0], x[1], 1.0 - x[0] - x[1]]).unwrap();
    assert_refused(
        dependent.ln_evidence(&target, SEED),
        "x[2] is discrete, constant or a linear function",
    );
}

#[cfg(feature = "serde")]
#[test]
fn posterior_survives_json() {
    let posterior = Evidence::under(standard_normal, cube(5.0, 2)).particles(32).run(SEED).unwrap();
    let text = serde_json::to_string(&posterior).unwrap();
    assert_eq!(serde_json::from_str::<mc_mcmc::Posterior>(&text).unwrap(), posterior);
    assert!(
        serde_json::from_str::<mc_mcmc::Posterior>(
            &text.replace("\"counts\":[32", "\"counts\":[31")
        )
        .is_err()
    );
}
