//! Thinning, dispersed starts, cancelling and streaming.

use std::ops::ControlFlow;

use mc_mcmc::{Metropolis, Nuts, RandomWalk, Sampler, Stop, Warning};
use ndarray::{Axis, Slice};

use crate::{SEED, Smooth, assert_refused, smooth, smooth_normal};

fn walk(target: Smooth) -> Sampler<Smooth, RandomWalk> {
    Sampler::new(target, RandomWalk::default()).start([0.5, 0.5])
}

#[test]
fn thinning_keeps_every_so_many_steps() {
    let all = walk(smooth_normal()).draws(300).run(SEED).unwrap();
    let thinned = walk(smooth_normal()).draws(100).thin(3).run(SEED).unwrap();
    assert_eq!(thinned.view(), all.view().slice_axis(Axis(1), Slice::new(2, None, 3)));
    assert_eq!(thinned.acceptance_rates(), all.acceptance_rates());
}

#[test]
fn tuning_stops_with_the_warmup() {
    let sampler = Sampler::new(smooth_normal(), Nuts::default()).start([0.0; 3]);
    let mut walker = sampler.walker(0, SEED).unwrap();
    let mut tuning = |steps| {
        (0..steps).for_each(|_| walker.advance().map(drop).unwrap());
        (walker.state().step_size(), walker.state().scales().to_vec())
    };
    assert_eq!(tuning(1), tuning(500));
}

#[test]
fn dispersed_starts_differ_and_stay_in_the_support() {
    let half = smooth(|x, _| x[0].ln() - x[0] - x[1] * x[1]);
    let sampler = walk(half).chains(50).disperse(3.0);
    let start = |chain| sampler.walker(chain, SEED).unwrap().point().position().to_vec();
    let starts: Vec<_> = (0..50).map(start).collect();
    assert!(starts.iter().all(|x| x[0] > 0.0 && x[0] <= 3.5 && (x[1] - 0.5).abs() <= 3.0));
    assert!(starts.iter().any(|x| x[1] > 2.0) && starts.iter().any(|x| x[1] < -1.0));
    assert_refused(walk(half).disperse(-1.0).run(SEED), "radius");
    let fixed = Sampler::new(half, Metropolis::symmetric(|_: &mut [f64], _| {})).start([1.0; 2]);
    assert_refused(fixed.disperse(1.0).run(SEED), "call `starts`");
}

#[test]
fn cancelling_keeps_the_draws_so_far() {
    let sampler = walk(smooth_normal()).draws(50_000);
    let (whole, mut fractions) = (sampler.run(SEED).unwrap(), Vec::new());
    let watched = sampler.run_with_progress(SEED, |progress| {
        fractions.push(progress.fraction());
        ControlFlow::Continue(())
    });
    assert_eq!(watched.unwrap(), whole);
    assert!(fractions.is_sorted() && fractions.len() > 5 && fractions.last() == Some(&1.0));

    let part = sampler.run_with_progress(SEED, |progress| match progress.draws() {
        0 => ControlFlow::Continue(()),
        _ => ControlFlow::Break(()),
    });
    let part = part.unwrap();
    let kept = part.view().len_of(Axis(1));
    assert!(kept < 50_000 && part.stop() == Some(Stop::Cancelled));
    assert_eq!(part.view(), whole.view().slice_axis(Axis(1), Slice::from(..kept)));
    assert_refused(sampler.run_with_progress(SEED, |_| ControlFlow::Break(())), "cancelled");
}

#[test]
fn streaming_averages_the_same_draws() {
    let sampler = walk(smooth_normal()).draws(32_768);
    let streamed = sampler.stream(|x| [x[0] * x[0]], SEED).unwrap();
    let kept = sampler.run(SEED).unwrap().expectation(|x| x[0] * x[0]).unwrap();
    let streamed = &streamed.estimates()[0];
    assert!((streamed.value() - kept.value()).abs() < 1e-12);
    assert!((streamed.std_error() / kept.std_error() - 1.0).abs() < 0.25, "{streamed}, {kept}");
    assert_refused(sampler.stream(|x| [x[0].ln()], SEED), "NaN");
}

#[test]
fn streaming_warns_of_chains_apart() {
    let apart = smooth(|x, _| -(x[0].abs() - 50.0).powi(2));
    let sampler = walk(apart).starts([[-50.0], [50.0], [50.0]]);
    let averages = sampler.stream(|x| [x[0]], SEED).unwrap();
    let mean = &averages.estimates()[0];
    assert!(mean.warnings().contains(&Warning::Disagreement) && mean.std_error() > 20.0, "{mean}");
}
