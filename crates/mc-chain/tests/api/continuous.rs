use mc_chain::{ContinuousChain, Seed};
use mc_dist::{Discrete, Poisson};
use mc_rng::{chi_square, kolmogorov_smirnov};
use ndarray::array;

use crate::{assert_close, assert_covers, assert_proportional, assert_refused};

const SEED: Seed = Seed::new(1);

fn switch(on: f64, off: f64) -> ContinuousChain {
    ContinuousChain::new(array![[-on, on], [off, -off]]).unwrap()
}

#[test]
fn switch_relaxes_exponentially_at_any_scale() {
    for (on, off) in [(1.0, 3.0), (1e-9, 1e9), (1e200, 1e200), (1e-200, 3e-200)] {
        let chain = switch(on, off);
        assert_proportional(&chain.stationary().unwrap(), &[off, on], 1e-15);
        assert_close(&chain.hitting_times([1]).unwrap(), &[1.0 / on, 0.0], 1e-15);
        for span in [0.0, 1e-12, 0.7, 30.0, 1e50] {
            let moved = -on / (on + off) * f64::exp_m1(-span);
            let time = span / (on + off);
            assert_close(&chain.after(0, time).unwrap(), &[1.0 - moved, moved], 1e-13);
            assert_close(chain.transition(time).unwrap().row(0), &[1.0 - moved, moved], 1e-13);
        }
    }
}

#[test]
fn slow_decay_survives_a_fast_exchange() {
    let chain =
        ContinuousChain::from_edges(3, [(0, 1, 1e12), (1, 0, 1e12), (0, 2, 1e-6), (1, 2, 1e-6)])
            .unwrap();
    let left = (-1.0_f64).exp();
    assert_close(&chain.after(0, 1e6).unwrap(), &[0.5 * left, 0.5 * left, 1.0 - left], 1e-13);
}

/// With a server for everyone, the number present is Poisson at every time.
#[test]
fn sparse_queue_follows_its_poisson_law() {
    let moves = (1..2_000).flat_map(|i| [(i - 1, i, 50.0), (i, i - 1, i as f64)]);
    let chain = ContinuousChain::from_edges(2_000, moves).unwrap();
    let law = |mean| (0..70).map(|k| Poisson::new(mean).unwrap().pmf(k)).collect::<Vec<_>>();
    assert_close(
        chain.after(0, 1.0).unwrap().iter().take(70),
        &law(-50.0 * (-1.0_f64).exp_m1()),
        1e-11,
    );
    assert_close(chain.stationary().unwrap().iter().take(70), &law(50.0), 1e-13);
}

#[test]
fn paths_stay_for_exponential_times() {
    let (chain, mut rng) = (switch(1.0, 3.0), SEED.rng());
    let path = chain.path(0, 10_000.0, &mut rng).unwrap();
    let stays = path.times().windows(2).zip(path.states());
    let scaled: Vec<_> =
        stays.map(|(ends, &state)| (ends[1] - ends[0]) * [1.0, 3.0][state]).collect();
    assert!(kolmogorov_smirnov(&scaled, |x| -(-x).exp_m1()).unwrap().p_value() > 1e-4);
    assert_eq!((path.state_at(0.0), path.state_at(10_001.0)), (Some(0), None));

    let on = (0..20_000)
        .map(|_| chain.path(0, 0.3, &mut rng).unwrap().state_at(0.3).unwrap() as u64)
        .sum();
    let chance = 0.25 * (1.0 - (-1.2_f64).exp());
    assert!(chi_square(&[on, 20_000 - on], &[chance, 1.0 - chance]).unwrap().p_value() > 1e-4);
    assert_eq!(switch(1.0, 0.0).path(0, 1e300, &mut rng).unwrap().states(), [0, 1]);
    assert_covers(chain.average(|i| i as f64, 0, 1e5, SEED), 0.25);
}

#[test]
fn generator_round_trips_and_gives_its_jump_chain() {
    let generator = array![[-4.0, 1.0, 3.0], [0.0, 0.0, 0.0], [2.0, 0.0, -2.0]];
    let chain =
        ContinuousChain::from_edges(3, [(0, 1, 1.0), (0, 2, 3.0), (2, 0, 2.0), (2, 2, 9.0)])
            .unwrap();
    assert_eq!(chain.to_array().unwrap(), generator);
    assert_eq!(ContinuousChain::new(generator).unwrap(), chain);
    assert_eq!(
        chain.jump_chain().to_array().unwrap(),
        array![[0.0, 0.25, 0.75], [0.0, 1.0, 0.0], [1.0, 0.0, 0.0]]
    );
    assert_eq!(chain.stationary_laws().unwrap()[0].states(), [1]);
}

#[test]
fn bad_generators_and_times_are_named() {
    assert_refused(
        ContinuousChain::new(array![[0.5, 0.5], [0.5, 0.5]]),
        "row 0 has rates that sum to 0.5",
    );
    assert_refused(ContinuousChain::new(array![[f64::NAN]]), "got NaN");
    assert_refused(ContinuousChain::new(array![[1.0, -1.0], [0.0, 0.0]]), "row 0, column 1");
    assert_refused(ContinuousChain::from_edges(2, [(1, 0, 1e300)]), "row[1] must be at most 1e290");
    assert_refused(switch(1.0, 1.0).after(0, -1.0), "time must be finite and not negative, got -1");
    assert_refused(switch(1.0, 1.0).path(0, f64::INFINITY, &mut SEED.rng()), "duration");
    assert_refused(switch(1e9, 1e9).average(|_| 0.0, 0, 1e9, SEED), "1e18 jumps");
}
