use mc_chain::{ContinuousChain, PoissonProcess, Queue, Seed};
use mc_dist::{Discrete, Poisson, Univariate};
use mc_rng::{chi_square, kolmogorov_smirnov};

use crate::{assert_close, assert_covers, assert_refused};

const SEED: Seed = Seed::new(1);

#[track_caller]
fn assert_law(sample: &[f64], cdf: impl Fn(f64) -> f64) {
    assert!(kolmogorov_smirnov(sample, cdf).unwrap().p_value() > 1e-4);
}

#[test]
fn counts_are_poisson_and_times_uniform() {
    let (process, mut rng) = (PoissonProcess::new(1.5).unwrap(), SEED.rng());
    let (mut counts, mut all) = ([0; 9], Vec::new());
    for _ in 0..20_000 {
        let times = process.times(5.0..=7.0, &mut rng).unwrap();
        assert!(times.is_sorted());
        counts[times.len().min(8)] += 1;
        all.extend(times);
    }
    let law = Poisson::new(3.0).unwrap();
    let chances: Vec<_> = (0..8).map(|k| law.pmf(k)).chain([law.sf(7.0)]).collect();
    assert!(chi_square(&counts, &chances).unwrap().p_value() > 1e-4);
    assert_law(&all, |time| 0.5 * (time - 5.0));
}

#[test]
fn thinning_follows_the_intensity() {
    let (process, mut rng) = (PoissonProcess::new(20_000.0).unwrap(), SEED.rng());
    let times = process.thinned_times(|time| 1e4 * time, 0.0..=2.0, &mut rng).unwrap();
    assert!((times.len() as f64 - 2e4).abs() < 4.0 * 2e4_f64.sqrt());
    assert_law(&times, |time| 0.25 * time * time);

    let disc = |x: &[f64]| 1e4 * f64::from(x[0].hypot(x[1]) < 1.0);
    let points = process.thinned_points(disc, [-1.0..=1.0, -1.0..=2.0], &mut rng).unwrap();
    assert!((points.nrows() as f64 - 31_416.0).abs() < 4.0 * 31_416_f64.sqrt());
    assert_law(&points.outer_iter().map(|x| x.dot(&x)).collect::<Vec<_>>(), |square| square);
}

#[test]
fn bad_processes_are_named() {
    let (process, rng) = (PoissonProcess::new(100.0).unwrap(), &mut SEED.rng());
    assert_refused(
        process.thinned_times(|_| 101.0, 0.0..=1.0, rng),
        "rate 100.0, got 101.0 at [0.",
    );
    assert_refused(process.thinned_points(|_| f64::NAN, [0.0..=1.0], rng), "got NaN");
    assert_refused(process.times(0.0..=1e15, rng), "1e17 events");
    assert_refused(process.points([0.0..=1e300, 0.0..=1e300], rng), "inf events");
    assert_refused(process.times(0.0..=f64::NAN, rng), "NaN");
    assert_refused(PoissonProcess::new(-1.0), "got -1");
    assert_eq!(PoissonProcess::new(0.0).unwrap().points([0.0..=1.0], rng).unwrap().dim(), (0, 1));
}

#[test]
fn single_server_has_a_geometric_law() {
    let queue = Queue::new(3.0, 4.0, 1).unwrap();
    for count in [0, 1, 5, 500] {
        assert_close(
            [&queue.probability(count).unwrap()],
            &[0.25 * 0.75_f64.powi(count as i32)],
            1e-13,
        );
    }
    assert_close(
        [&queue.mean_customers().unwrap(), &queue.mean_wait().unwrap()],
        &[3.0, 0.75],
        1e-14,
    );
    let unstable = Queue::new(4.0, 2.0, 2).unwrap();
    assert_refused(unstable.probability(0), "arrive at rate 4.0, and at most 4.0");
    assert_refused(unstable.average(|customer| customer.wait(), 100, SEED), "no stationary law");
    assert_refused(Queue::new(1.0, 0.0, 1), "service rate");
    assert_refused(Queue::new(1.0, 1.0, 0), "servers");
}

#[test]
fn many_servers_match_their_birth_and_death_chain() {
    let queue = Queue::new(900.0, 1.0, 1_000).unwrap();
    let moves = (1..2_000).flat_map(|i| [(i - 1, i, 900.0), (i, i - 1, i.min(1_000) as f64)]);
    let law = ContinuousChain::from_edges(2_000, moves).unwrap().stationary().unwrap();
    let exact: Vec<_> = (500..1_500).map(|count| queue.probability(count).unwrap()).collect();
    assert_close(law.iter().skip(500).take(1_000), &exact, 1e-12);
    assert_close([&queue.wait_exceeds(0.0).unwrap()], &[law.iter().skip(1_000).sum()], 1e-12);
}

#[test]
fn simulated_queues_match_their_exact_laws() {
    for queue in [Queue::new(0.7, 1.0, 1).unwrap(), Queue::new(7.0, 2.0, 5).unwrap()] {
        let average =
            |function: fn(&mc_chain::Customer) -> f64| queue.average(function, 400_000, SEED);
        assert_covers(average(|customer| customer.wait()), queue.mean_wait().unwrap());
        assert_covers(average(|customer| customer.ahead() as f64), queue.mean_customers().unwrap());
        assert_covers(
            average(|customer| f64::from(customer.ahead() == 6)),
            queue.probability(6).unwrap(),
        );
        assert_covers(
            average(|customer| f64::from(customer.wait() > 0.5)),
            queue.wait_exceeds(0.5).unwrap(),
        );
    }
}
