//! A saved run that is asked for more goes on from what it has.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use mc_integrate::{
    Allocation, Antithetic, Halton, Integral, LatinHypercube, Lattice, Method, Plain, Sobol,
    Stratified, Vegas,
};
use mc_mcmc::{
    Checkpoints, Estimate, Nuts, RandomWalk, Sampler, Seed, SpinModel, SpinSampler, SpinUpdate,
    Stop, Warning, WithGradient,
};

use crate::assert_refused;
use crate::cases::PEAK;

fn methods() -> [Box<dyn Method>; 9] {
    [
        Box::new(Plain::default()),
        Box::new(Antithetic::default()),
        Box::new(Sobol::default()),
        Box::new(Halton::default()),
        Box::new(LatinHypercube::default()),
        Box::new(Stratified::default()),
        Box::new(Stratified::default().allocation(Allocation::Neyman)),
        Box::new(Vegas::default()),
        Box::new(Lattice::default()),
    ]
}

#[derive(Clone, Copy, Debug)]
enum Goal {
    Evaluations(u64),
    Tolerance(f64),
    /// So many evaluations, of which the run makes a third before it is cancelled.
    Cancelled(u64),
}

/// Runs to each goal in turn on one checkpoint. Returns the last estimate, and every call of the
/// integrand.
fn grown(
    method: usize,
    goals: &[Goal],
    seed: Seed,
) -> Result<(Estimate, u64), mc_integrate::Error> {
    let (calls, saved, mut last) = (AtomicU64::new(0), Arc::new(Mutex::new(None)), None);
    let peak = |x: &[f64]| {
        calls.fetch_add(1, Ordering::Relaxed);
        1.0 / (0.02 + x[0] * x[0] + x[1] * x[1])
    };
    for &goal in goals {
        let (slot, method) = (Arc::clone(&saved), methods().into_iter().nth(method).unwrap());
        let mut checkpoints = Checkpoints::with(move |one| {
            *slot.lock().unwrap() = Some(one);
            Ok(())
        });
        if let Some(checkpoint) = saved.lock().unwrap().clone() {
            checkpoints = checkpoints.resume(checkpoint);
        }
        let integral =
            Integral::new(peak, [0.0..=1.0, 0.0..=2.0]).method(method).checkpoints(checkpoints);
        last = Some(match goal {
            Goal::Evaluations(count) => integral.evaluations(count).run(seed)?,
            Goal::Tolerance(share) => integral.rel_tol(share).run(seed)?,
            Goal::Cancelled(count) => {
                integral.evaluations(count).run_with_progress(seed, |progress| {
                    if 3 * progress.evaluations() < count {
                        ControlFlow::Continue(())
                    } else {
                        ControlFlow::Break(())
                    }
                })?
            }
        });
    }
    Ok((last.unwrap(), calls.into_inner()))
}

#[test]
fn integral_grows_without_repeating_its_work() {
    use Goal::{Cancelled, Evaluations, Tolerance};
    let courses = [
        [Evaluations(100_000), Evaluations(130_000)],
        [Evaluations(100_000), Evaluations(1_000_000)],
        [Cancelled(300_000), Evaluations(400_000)],
        [Tolerance(1e-2), Evaluations(1_000_000)],
    ];
    for (method, goals) in
        (0..methods().len()).flat_map(|method| courses.map(|goals| (method, goals)))
    {
        let (first, _) = grown(method, &goals[..1], Seed::new(1)).unwrap();
        let (last, calls) = grown(method, &goals, Seed::new(1)).unwrap();
        let (Evaluations(limit), made) = (goals[1], last.evaluations()) else { unreachable!() };
        let context =
            format!("method {method}, {goals:?}: {last} from {made} evaluations and {calls} calls");
        assert!(20 * made >= 19 * limit && made <= limit, "{context}");
        // The check of the function takes some hundreds of calls.
        assert!(made <= calls && calls <= made + 1_200, "{context}");
        assert!(last.interval(0.9999).contains(&PEAK) && last.warnings().is_empty(), "{context}");
        assert!(last.trace().starts_with(&first.trace()[..first.trace().len() - 1]), "{context}");
    }
}

#[test]
fn tighter_tolerance_goes_on_and_a_looser_one_is_already_met() {
    for method in 0..methods().len() {
        let goals = [
            Goal::Evaluations(2_000),
            Goal::Tolerance(1e-2),
            Goal::Tolerance(2e-3),
            Goal::Tolerance(1e-1),
        ];
        let (tight, calls) = grown(method, &goals[..3], Seed::new(2)).unwrap();
        assert!(
            tight.stop() == Some(Stop::Tolerance) && tight.relative_error() <= 2e-3,
            "{method}"
        );
        assert!(calls <= tight.evaluations() + 2 * 1_200, "{method}");
        assert_eq!(grown(method, &goals, Seed::new(2)).unwrap().0.value(), tight.value());
    }
}

#[test]
fn error_bars_of_grown_runs_are_true() {
    // 1,800 intervals at 95% miss 90 times, with a standard deviation of 9.2.
    let goals = [Goal::Evaluations(2_000), Goal::Cancelled(9_000), Goal::Evaluations(14_000)];
    let runs = (0..methods().len()).flat_map(|method| {
        (0..200).map(move |seed| (method, Seed::new(seed).child(method as u64)))
    });
    let misses = runs
        .filter(|&(method, seed)| {
            !grown(method, &goals, seed).unwrap().0.interval(0.95).contains(&PEAK)
        })
        .count();
    assert!(misses.abs_diff(90) <= 30, "{misses}");
}

#[test]
fn integral_cannot_shrink() {
    for method in 0..methods().len() {
        let goals = [Goal::Evaluations(20_000), Goal::Evaluations(10_000)];
        assert_refused(
            grown(method, &goals, Seed::new(1)),
            "allows only 10000; a run can grow, but not shrink",
        );
    }
}

#[test]
fn longer_chains_have_the_bits_of_those_that_were_long_from_the_start() {
    let (folder, seed, calls) = (tempfile::tempdir().unwrap(), Seed::new(1), AtomicU64::new(0));
    let file = |name: &str| Checkpoints::file(folder.path().join(name));
    let nuts = |draws| {
        let target = WithGradient::new(|x: &[f64], gradient: &mut [f64]| {
            gradient[0] = -x[0];
            -0.5 * x[0] * x[0]
        });
        Sampler::new(target, Nuts::default()).start([0.0]).draws(draws)
    };
    let walk = |draws| {
        let target = |x: &[f64]| {
            calls.fetch_add(1, Ordering::Relaxed);
            -x[0].abs()
        };
        Sampler::new(target, RandomWalk::default()).start([0.0]).thin(2).draws(draws)
    };
    for draws in [7, 300, 301, 5_000] {
        assert_eq!(
            nuts(draws).checkpoints(file("nuts")).run(seed).unwrap(),
            nuts(draws).run(seed).unwrap()
        );
        let whole = walk(draws).stream(|x| [x[0]], seed).unwrap();
        calls.store(0, Ordering::Relaxed);
        assert_eq!(walk(draws).checkpoints(file("walk")).stream(|x| [x[0]], seed).unwrap(), whole);
        // One more draw takes eight steps, and the rest are checks. Warm-up alone would take 8,000.
        assert!(draws != 301 || calls.load(Ordering::Relaxed) < 150);
    }
    assert_refused(
        nuts(4_999).checkpoints(file("nuts")).run(seed),
        "it has 5000 draws in each chain",
    );
}

#[test]
fn longer_scan_of_spins_has_the_same_bits_or_says_that_it_has_not() {
    let folder = tempfile::tempdir().unwrap();
    let updates = [SpinUpdate::Metropolis, SpinUpdate::SwendsenWang, SpinUpdate::Wolff];
    for (update, warmup) in
        updates.into_iter().flat_map(|update| [(update, Some(50)), (update, None)])
    {
        let sampler = |sweeps| {
            let sampler =
                SpinSampler::new(SpinModel::square(6).unwrap()).update(update).sweeps(sweeps);
            warmup.map_or(sampler.clone(), |warmup| sampler.warmup(warmup))
        };
        let scan = |sampler: SpinSampler| sampler.scan([0.3, 0.4, 0.5], Seed::new(1));
        let file = Checkpoints::file(folder.path().join(format!("{update:?} {warmup:?}")));
        for sweeps in [40, 400, 1_000, 1_000] {
            let (grown, whole) = (
                scan(sampler(sweeps).checkpoints(file.clone())).unwrap(),
                scan(sampler(sweeps)).unwrap(),
            );
            // The default warm-up is longer from 500 sweeps on, and Wolff's update was tuned for
            // the shorter one.
            if (update, warmup, sweeps) == (SpinUpdate::Wolff, None, 1_000) {
                let [grown, whole] = [grown[2].energy(), whole[2].energy()];
                assert_eq!(grown.warnings(), [Warning::NotBitIdentical]);
                assert!((grown.value() - whole.value()).abs() < 6.0 * whole.std_error());
            } else {
                assert_eq!(grown, whole, "{update:?}, {warmup:?}, {sweeps}");
            }
        }
        assert_refused(scan(sampler(999).checkpoints(file)), "not shrink");
    }
}

#[test]
fn vegas_checkpoint_stays_small() {
    let (folder, largest) = (tempfile::tempdir().unwrap(), Arc::new(AtomicU64::new(0)));
    let (path, seen) = (folder.path().join("vegas"), Arc::clone(&largest));
    let checkpoints = Checkpoints::with(move |one| {
        one.write(&path)?;
        seen.fetch_max(path.metadata()?.len(), Ordering::Relaxed);
        Ok(())
    });
    let peak = |x: &[f64]| 1.0 / (0.1 + x.iter().map(|x| x * x).sum::<f64>());
    let integral =
        Integral::new(peak, vec![0.0..=1.0; 8]).method(Vegas::default()).evaluations(20_000_000);
    integral.checkpoints(checkpoints.every(Duration::ZERO)).run(Seed::new(1)).unwrap();
    assert!(largest.load(Ordering::Relaxed) < 5_000_000, "{largest:?}");
}
