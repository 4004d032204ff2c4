use std::fmt::Debug;

use mc_mcmc::dist::{Normal, prelude::*};
use mc_mcmc::ndarray::Array3;
use mc_mcmc::{
    Annealer, Bounded, Distance, Draws, GradientCheck, Invariance, Nuts, RandomField, RandomWalk,
    Salesman, Sampler, SpinModel, SpinSampler, SummaryWarning, Undefined, Warning, WithGradient,
};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::json;

use crate::{assert_refused, damaged, through_json, through_message_pack};

/// Compares by `Debug`, which shows every digit and takes one NaN for another. Then `use_all` must not panic on
/// any damaged copy that is accepted.
#[track_caller]
fn check<T: Debug + Serialize + DeserializeOwned>(result: &T, use_all: impl Fn(&T)) {
    for back in [through_json(result), through_message_pack(result)] {
        assert_eq!(format!("{back:?}"), format!("{result:?}"));
    }
    let copies = damaged(&serde_json::to_value(result).unwrap()).into_iter();
    copies.filter_map(|saved| serde_json::from_value(saved).ok()).for_each(|copy| use_all(&copy));
}

fn use_draws(draws: &Draws) {
    let _ = (
        draws.summary().to_string(),
        draws.ln_densities(),
        draws.e_bfmi(),
        draws.acceptance_rates(),
    );
    let _ = (
        draws.expectation(|x| x[0]),
        draws.quantile(0, 0.5),
        draws.principal_components(),
        draws.divergences(),
    );
    (0..4).for_each(|chain| drop(draws.write_csv(chain, Vec::new())));
}

/// It has an edge, at which trajectories diverge.
fn sampled() -> Draws {
    let target = WithGradient::new(|x: &[f64], gradient: &mut [f64]| {
        gradient.copy_from_slice(&[-x[0], -x[1]]);
        if x[0] < 0.0 { f64::NEG_INFINITY } else { -0.5 * (x[0] * x[0] + x[1] * x[1]) }
    });
    let sampler = Sampler::new(target, Nuts::default()).start([1.0, 0.0]);
    sampler
        .chains(2)
        .warmup(50)
        .draws(30)
        .run(Seed::new(1))
        .unwrap()
        .with_names(["a", "b"])
        .unwrap()
}

/// The parameters are ordinary, constant, stuck in each chain, too wide for `f64`, and then not finite.
fn awkward() -> Draws {
    let value = |(chain, draw, parameter): (usize, usize, usize)| match parameter {
        0 => ((chain + draw * draw) % 7) as f64 / 3.0,
        1 => -0.0,
        2 => chain as f64,
        3 => [f64::MAX, f64::MIN][draw % 2],
        _ => [f64::NAN, f64::INFINITY, f64::NEG_INFINITY][parameter - 4],
    };
    Draws::from_array(Array3::from_shape_fn((2, 8, 7), value)).unwrap()
}

#[test]
fn draws_and_summaries_come_back_exactly() {
    assert!(sampled().divergences() > 0);
    assert_eq!(through_json(&sampled()), sampled());
    assert_eq!(awkward().summary().parameters()[2].r_hat(), Ok(f64::INFINITY));
    let short = Draws::from_array(Array3::ones((1, 2, 1))).unwrap();
    for draws in [sampled(), awkward(), short] {
        check(&draws, use_draws);
        check(&draws.summary(), |summary| drop(summary.to_string()));
    }
}

#[test]
fn json_has_names_for_numbers_that_are_not_finite() {
    let values = [1.5, f64::NAN, f64::INFINITY, f64::NEG_INFINITY];
    let draws = Draws::from_array(Array3::from_shape_fn((1, 4, 1), |(_, i, _)| values[i])).unwrap();
    let expected = json!({
        "chains": 1, "draws": 4, "names": ["x[0]"], "values": [1.5, "NaN", "inf", "-inf"],
        "sample_stats": [], "stop": null, "warnings": [], "walkers": null,
    });
    assert_eq!(serde_json::to_value(&draws).unwrap(), expected);
}

#[test]
fn warnings_come_back_exactly() {
    let parameter = || "a".to_owned();
    let warnings = vec![
        SummaryWarning::NotMixed { parameter: parameter(), r_hat: f64::INFINITY },
        SummaryWarning::FewEffectiveDraws { parameter: parameter(), effective_size: 0.1 },
        SummaryWarning::Undefined {
            parameter: parameter(),
            reason: Undefined::Constant { value: 0.3 },
        },
        SummaryWarning::NotANumber { proposals: u64::MAX },
        SummaryWarning::Divergences { count: 2 },
        SummaryWarning::TruncatedOrbits { count: 3 },
        SummaryWarning::SlowEnergy { e_bfmi: 0.2 },
        SummaryWarning::Run(Warning::NotSaved { os_error: Some(28) }),
    ];
    check(&warnings, |warnings| warnings.iter().for_each(|warning| drop(warning.to_string())));

    let mut saved = serde_json::to_value(sampled()).unwrap();
    saved["warnings"] = json!(["not_bit_identical"]);
    let draws = through_message_pack(&serde_json::from_value::<Draws>(saved).unwrap());
    assert_eq!(draws.summary().warnings()[0], SummaryWarning::Run(Warning::NotBitIdentical));
}

#[test]
fn annealed_states_come_back_exactly() {
    let bounded = Bounded::new(|x: &[f64]| (x[0] - 0.3).abs(), [0.0..=1.0]).unwrap();
    let found = Annealer::new(&bounded).moves(30).run(Seed::new(1)).unwrap();
    assert_eq!(through_json(&found), found);
    check(&found, |found| {
        drop(Annealer::new(&bounded).start(found.state().clone()).moves(200).run(Seed::new(2)))
    });
    assert_refused(
        &found,
        "/energies",
        json!([]),
        "the number of energies must be at least 1, got 0",
    );

    let points: Vec<_> = (0..9).map(|i| [f64::from(i), f64::from(i * i % 5)]).collect();
    let salesman = Salesman::from_points(&points, Distance::Euclidean).unwrap();
    check(&Annealer::new(salesman).moves(30).run(Seed::new(1)).unwrap(), |found| {
        drop(found.state().cities())
    });
}

#[test]
fn observables_and_exact_fields_come_back_exactly() {
    let model = SpinModel::square(3).unwrap();
    let (exact, found) = (
        model.enumerate(0.4).unwrap(),
        SpinSampler::new(model).sweeps(50).run(0.4, Seed::new(1)).unwrap(),
    );
    check(&exact, |_| {});
    check(&found, |found| drop(found.binder().to_string()));
    assert_refused(&exact, "/beta", json!(-1.0), "beta must be finite and not negative, got -1");

    let mut field = RandomField::new([2, 3]).unwrap();
    field.add_clique([0, 1], |x| if x[0] == x[1] { f64::NEG_INFINITY } else { 0.1 }).unwrap();
    let exact = field.enumerate().unwrap();
    check(&exact, |exact| assert!(exact.most_probable()[0] < exact.marginals()[0].len()));
    assert_refused(
        &exact,
        "/most_probable/0",
        json!(2),
        "a most probable label must be below 2, got 2",
    );
}

#[test]
fn checks_come_back_exactly() {
    let target = WithGradient::new(|x: &[f64], gradient: &mut [f64]| {
        gradient.copy_from_slice(&[f64::NAN, -x[1]]);
        -x[0] * x[0] - x[1] * x[1]
    });
    let gradient = GradientCheck::at(&target, &[0.3, 1.2]).unwrap();
    check(&gradient, |gradient| drop(gradient.to_string()));
    assert_refused(
        &gradient,
        "/mismatches/0",
        json!(2),
        "a mismatched parameter must be below 2, got 2",
    );

    let invariance =
        Invariance::new(|x: &[f64]| -0.5 * x[0] * x[0], |rng| [Normal::STANDARD.sample(rng)]);
    let report = invariance.trials(100).run(&RandomWalk::default(), Seed::new(1)).unwrap();
    check(&report, |report| drop(report.to_string()));
    assert_refused(&report, "/p_value", json!(2.0), "p_value must be between 0 and 1, got 2");
}

#[test]
fn wrong_draws_and_summaries_are_named() {
    let draws = sampled();
    assert_refused(&draws, "/chains", json!(3), "the number of values must be 180, got 120");
    assert_refused(
        &draws,
        "/sample_stats",
        json!([]),
        "the length of sample_stats must be 2, got 0",
    );
    assert_refused(
        &draws,
        "/sample_stats/0/ln_densities",
        json!([0.0]),
        "ln_densities must be 30, got 1",
    );
    let diagnostics = "/parameters/0/diagnostics/defined";
    assert_refused(
        &draws.summary(),
        &format!("{diagnostics}/r_hat"),
        json!(-1.0),
        "r_hat must be at least 0, got -1",
    );
    assert_refused(
        &draws.summary(),
        &format!("{diagnostics}/ess_bulk/draws"),
        json!(1.0),
        "draws must be at least 4, got 1",
    );
}
