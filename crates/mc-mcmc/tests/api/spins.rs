use std::ops::ControlFlow;

use mc_mcmc::{
    Bonds, Boundary, Estimate, Observables, Onsager, SpinModel, SpinSampler, SpinStart, SpinUpdate,
    Stop, Warning, critical_beta,
};

use crate::{SEED, assert_refused};

const UPDATES: [SpinUpdate; 4] =
    [SpinUpdate::Metropolis, SpinUpdate::Gibbs, SpinUpdate::Wolff, SpinUpdate::SwendsenWang];

fn lattice(width: usize, height: usize) -> SpinModel {
    SpinModel::ising(Bonds::lattice(width, height, Boundary::Periodic).unwrap())
}

fn all<V>(found: &Observables<V>) -> [&V; 5] {
    [
        found.energy(),
        found.magnetization(),
        found.susceptibility(),
        found.specific_heat(),
        found.binder(),
    ]
}

/// Within 4.5 standard errors, since there are hundreds of these.
#[track_caller]
fn assert_near(estimate: &Estimate, exact: f64, case: impl std::fmt::Debug) {
    let is_near = (estimate.value() - exact).abs() <= 4.5 * estimate.std_error();
    assert!(is_near, "{estimate}, not {exact}, for {case:?}");
}

#[test]
fn enumeration_matches_the_published_table() {
    let model = SpinModel::square(4).unwrap();
    assert_eq!(model.energy(&[0; 16]).unwrap(), -32.0);
    for [beta, ln_z, energy, magnetization] in [
        [0.3, 12.785523326, -0.844054074, 0.520358003],
        [0.44, 15.504726539, -1.562847028, 0.842715641],
        [0.6, 20.056532884, -1.908069528, 0.972867450],
    ] {
        let exact = model.enumerate(beta).unwrap();
        let errors = [
            model.ln_partition(beta).unwrap() - ln_z,
            exact.energy() - energy,
            exact.magnetization() - magnetization,
        ];
        assert!(errors.iter().all(|error| error.abs() < 1e-9), "{errors:?}");
    }
}

#[test]
fn enumeration_matches_closed_forms() {
    let path = || Bonds::graph(5, (0..4).map(|i| (i, i + 1, 2.0))).unwrap();
    let potts = SpinModel::potts(path(), 3).unwrap().with_coupling(-0.5).unwrap();
    assert!(
        (potts.ln_partition(0.7).unwrap() - (3.0 * ((-0.7_f64).exp() + 2.0).powi(4)).ln()).abs()
            < 1e-12
    );
    let free = SpinModel::ising(path())
        .with_coupling(0.0)
        .unwrap()
        .with_field(-2.0)
        .unwrap()
        .enumerate(0.4)
        .unwrap();
    assert!((free.signed_magnetization() + 0.8_f64.tanh()).abs() < 1e-12);
    assert!((free.specific_heat() - (0.8 / 0.8_f64.cosh()).powi(2)).abs() < 1e-12);
    // Two spins agree with the chance p, and m is then 1.
    let pair = SpinModel::ising(Bonds::graph(2, [(0, 1, 1.0)]).unwrap()).enumerate(0.5).unwrap();
    let p = 1.0 / (1.0 + (-1_f64).exp());
    assert!(
        (pair.binder() - (1.0 - 1.0 / (3.0 * p))).abs() < 1e-12
            && (pair.susceptibility() - p * (1.0 - p)).abs() < 1e-12
    );
}

#[test]
fn formulas_match_the_published_values() {
    let at = |beta| Onsager::at(beta).unwrap();
    let critical = 0.5 * 2_f64.sqrt().ln_1p();
    assert!((Onsager::CRITICAL_BETA - critical).abs() < 2e-16);
    for (beta, energy, magnetization) in [
        (0.0, 0.0, 0.0),
        (0.3, -0.704499071, 0.0),
        (Onsager::CRITICAL_BETA, -2_f64.sqrt(), 0.0),
        (0.5, -1.745564575, 0.911319378),
        (1e3, -2.0, 1.0),
    ] {
        assert!(
            (at(beta).energy() - energy).abs() + (at(beta).magnetization() - magnetization).abs()
                < 1e-9,
            "{beta}"
        );
    }
    assert!((at(1e-3).energy() / at(1e-3_f64.next_down()).energy() - 1.0).abs() < 1e-9);
}

#[test]
fn every_update_matches_enumeration() {
    let glass = || {
        Bonds::graph(
            6,
            (0..6).flat_map(|i| [(i, (i + 1) % 6, 1.0), (i, (i + 2) % 6, 0.4 * i as f64 - 1.1)]),
        )
        .unwrap()
    };
    let free = || Bonds::lattice(3, 2, Boundary::Free).unwrap();
    let models = [
        (lattice(4, 4), 1.0, 0.0),
        (lattice(2, 2), 1.0, 0.0),
        (lattice(3, 3), 1.0, 0.0),
        (lattice(6, 2), 0.8, 0.3),
        (lattice(4, 4), -1.0, -0.7),
        (lattice(3, 4), -1.0, 0.0),
        (SpinModel::ising(free()), 1.0, -0.4),
        (SpinModel::ising(glass()), 1.0, 0.2),
        (SpinModel::potts(Bonds::lattice(4, 2, Boundary::Periodic).unwrap(), 2).unwrap(), 1.0, 0.5),
        (SpinModel::potts(free(), 4).unwrap(), 2.0, 0.5),
        (SpinModel::potts(glass(), 3).unwrap(), -2.0, -1.0),
    ];
    for (index, (model, coupling, field)) in (0..).zip(models) {
        let model = model.with_coupling(coupling).unwrap().with_field(field).unwrap();
        for beta in [0.0, 0.44] {
            let exact = model.enumerate(beta).unwrap();
            for update in UPDATES {
                let sampler = SpinSampler::new(model.clone()).update(update).sweeps(8_000);
                let found = sampler.run(beta, SEED.child(index)).unwrap();
                for (estimate, exact) in all(&found).into_iter().zip(all(&exact)) {
                    assert_near(estimate, *exact, (index, beta, update));
                }
                assert_near(
                    found.signed_magnetization(),
                    *exact.signed_magnetization(),
                    (index, beta, update),
                );
                assert!(found.energy().std_error() < 0.02, "{index} {update:?}");
            }
        }
    }
}

#[test]
fn fast_path_matches_onsager_and_yang_at_any_even_size() {
    for (width, height) in [(64, 64), (130, 50), (200, 46), (256, 40), (1_026, 34)] {
        for update in [SpinUpdate::Metropolis, SpinUpdate::Gibbs] {
            let sampler = SpinSampler::new(lattice(width, height)).update(update).sweeps(2_000);
            assert_near(sampler.run(0.3, SEED).unwrap().energy(), -0.704499071, (width, update));
            let cold = sampler.run(0.5, SEED).unwrap();
            assert_near(cold.energy(), -1.745564575, (width, update));
            assert_near(cold.magnetization(), 0.911319378, (width, update));
        }
    }
}

#[test]
fn packed_spins_have_the_energy_that_is_read_from_them() {
    for (width, height) in [(2, 4), (126, 6), (128, 2), (130, 8), (1_200, 1_700)] {
        let model = lattice(width, height).with_field(0.25).unwrap();
        let mut walker =
            SpinSampler::new(model.clone()).start(SpinStart::Random).walker(0.4, SEED).unwrap();
        (0..3).for_each(|_| walker.sweep());
        assert_eq!(
            walker.energy(),
            model.energy(&walker.spins()).unwrap() / (width * height) as f64
        );
    }
}

#[test]
fn rare_flips_have_their_chance() {
    // Free spins in a field, with a chance far below what the shared bits resolve.
    let model = lattice(512, 512).with_coupling(0.0).unwrap().with_field(6.0).unwrap();
    for update in [SpinUpdate::Metropolis, SpinUpdate::Gibbs] {
        let found =
            SpinSampler::new(model.clone()).update(update).sweeps(500).run(1.0, SEED).unwrap();
        assert_near(found.magnetization(), 6_f64.tanh(), update);
    }
}

#[test]
fn spin_takes_one_bit() {
    let sampler = SpinSampler::new(lattice(4_096, 4_096));
    let peak = allocation_counter::measure(|| drop(sampler.walker(0.44, SEED))).bytes_max;
    assert!(peak < (1 << 24) / 8 * 5 / 4, "{peak}");
}

#[test]
fn ordered_start_is_a_ground_state() {
    for (coupling, field, side) in [(1.0, -1.0, 8), (-1.0, 0.0, 8), (1.0, -1.0, 5)] {
        for update in UPDATES {
            let model =
                lattice(side, side).with_coupling(coupling).unwrap().with_field(field).unwrap();
            let found = SpinSampler::new(model).update(update).sweeps(20).run(1e30, SEED).unwrap();
            assert_eq!(found.energy().value(), field - 2.0);
        }
    }
}

#[test]
fn short_run_at_the_critical_point_warns() {
    let found = SpinSampler::new(lattice(64, 64)).sweeps(500).run(0.44, SEED).unwrap();
    let is_short = |warning: &Warning| matches!(warning, Warning::ShortSeries { .. });
    assert!(all(&found).iter().all(|estimate| estimate.warnings().iter().any(is_short)));
}

#[test]
fn cancelling_keeps_the_measurements_so_far() {
    let sampler = SpinSampler::new(lattice(128, 128)).warmup(100).sweeps(10_000_000);
    let part = sampler.run_with_progress(0.3, SEED, |_| ControlFlow::Break(())).unwrap();
    assert_eq!(part.stop(), Some(Stop::Cancelled));
    assert_near(part.energy(), -0.704499071, "a part");
    assert_refused(
        sampler.warmup(1 << 20).run_with_progress(0.3, SEED, |_| ControlFlow::Break(())),
        "cancelled",
    );
}

#[test]
fn bad_models_and_scans_are_named() {
    assert_refused(SpinModel::square(1), "side must be at least 2, got 1");
    assert_refused(SpinModel::square(usize::MAX), "the number of sites");
    assert_refused(Bonds::graph(2, [(0, 2, 1.0)]), "got 2");
    assert_refused(Bonds::graph(2, [(1, 1, 1.0)]), "site 1");
    assert_refused(Bonds::graph(2, [(0, 1, f64::NAN)]), "got NaN");
    assert_refused(SpinModel::potts(Bonds::graph(1, []).unwrap(), 1), "states");
    assert_refused(lattice(2, 2).with_field(f64::INFINITY), "got inf");
    assert_refused(lattice(2, 2).energy(&[0, 1, 2, 0]), "got 2");
    assert_refused(lattice(6, 6).enumerate(0.3), "the number of states");
    let sampler = || SpinSampler::new(lattice(4, 4));
    assert_refused(sampler().run(-0.1, SEED), "got -0.1");
    assert_refused(sampler().sweeps(7).thin(2).run(0.3, SEED), "sweeps must be at least 8, got 7");
    assert_refused(sampler().sweeps(usize::MAX).run(0.3, SEED), "measurements");

    let scan = |side| {
        SpinSampler::new(lattice(side, side))
            .sweeps(2_000)
            .scan([0.26, 0.28, 0.3, 0.32], SEED)
            .unwrap()
    };
    assert_refused(critical_beta(&[scan(4), scan(8)]), "between beta 0.26 and 0.32");
    assert_refused(critical_beta(&[scan(8), scan(4)]), "got 16");
    assert_refused(critical_beta(&[]), "got 0");
}
