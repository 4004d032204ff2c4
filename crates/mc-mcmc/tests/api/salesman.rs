use mc_mcmc::rand::RngExt;
use mc_mcmc::{Annealer, Distance, Landscape, Salesman, Tour, TourMove};
use ndarray::{Array2, array};

use crate::{SEED, assert_refused};

/// By Held and Karp's recursion over sets.
fn shortest(matrix: &Array2<f64>) -> f64 {
    let count = matrix.nrows();
    let mut best = Array2::from_elem([1 << count, count], f64::INFINITY);
    best[[1, 0]] = 0.0;
    for (set, from, to) in ndarray::indices([1 << count, count, count]).into_iter() {
        if set >> to & 1 == 0 {
            best[[set | 1 << to, to]] =
                best[[set | 1 << to, to]].min(best[[set, from]] + matrix[[from, to]]);
        }
    }
    (0..count)
        .map(|last| best[[(1 << count) - 1, last]] + matrix[[last, 0]])
        .fold(f64::INFINITY, f64::min)
}

/// With no triangle inequality, and some negative entries.
fn random_matrix(count: usize) -> Array2<f64> {
    let mut rng = SEED.child(count as u64).rng();
    let half = Array2::from_shape_simple_fn([count; 2], || f64::from(rng.random_range(-10..50)));
    (&half + &half.t()) * (1.0 - Array2::eye(count))
}

#[test]
fn small_problems_get_the_exact_optimum() {
    for count in 1..=14 {
        let matrix = random_matrix(count);
        let salesman = Salesman::from_matrix(matrix.view()).unwrap();
        let found = Annealer::new(&salesman).restarts(8).run(SEED).unwrap();
        assert_eq!(found.energy(), shortest(&matrix), "{count}");
        assert_eq!(salesman.length(&found.state().cities()).unwrap(), found.energy());
    }
}

#[test]
fn every_move_changes_the_length_by_what_it_says() {
    for kind in [TourMove::Swap, TourMove::TwoOpt, TourMove::Segment] {
        for count in [4, 5, 6, 7, 30] {
            let salesman = Salesman::from_matrix(random_matrix(count).view()).unwrap().only(kind);
            let (mut rng, mut made) = (SEED.rng(), 0);
            let mut tour = salesman.start(&mut rng);
            for _ in 0..3_000 {
                let before = salesman.energy(&tour);
                if let Some((step, change)) = salesman.propose(&mut tour, f64::MAX, &mut rng) {
                    salesman.apply(&mut tour, &step);
                    assert_eq!(
                        salesman.length(&tour.cities()).unwrap(),
                        before + change,
                        "{kind:?}"
                    );
                    made += 1;
                }
            }
            assert!(made > 100, "{kind:?} on {count}");
        }
    }
}

#[test]
fn distances_are_those_of_tsplib() {
    let apart = |to, distance| {
        Salesman::from_points(&[[0.0; 2], to], distance).unwrap().length(&[0, 1]).unwrap() / 2.0
    };
    assert_eq!(apart([1.5, 2.0], Distance::Euclidean), 2.5);
    assert_eq!(
        [[1.5, 2.0], [2.4, 0.0], [3.5, 0.0]].map(|to| apart(to, Distance::Rounded)),
        [3.0, 2.0, 4.0]
    );
    assert_eq!([[3.0, 4.0], [2.1, 0.0]].map(|to| apart(to, Distance::RoundedUp)), [5.0, 3.0]);
    assert_eq!([[3.0, 1.0], [3.0, 2.0]].map(|to| apart(to, Distance::PseudoEuclidean)), [1.0, 2.0]);
    // A degree and a half, at 111.32 km each.
    assert_eq!([[0.0, 1.3], [-1.3, 0.0]].map(|to| apart(to, Distance::Geographic)), [167.0; 2]);
}

#[test]
fn clusters_on_a_ring_are_visited_in_order() {
    // Ten cities share each corner of a polygon, and the corners are out of order.
    let corner = |i: usize| (std::f64::consts::TAU * (i * 7 % 12) as f64 / 12.0).sin_cos().into();
    let salesman =
        Salesman::from_points(&(0..120).map(corner).collect::<Vec<_>>(), Distance::Euclidean)
            .unwrap();
    let bad = Tour::new(&(0..120).collect::<Vec<_>>()).unwrap();
    let found = Annealer::new(salesman).start(bad).moves(300_000).restarts(2).run(SEED).unwrap();
    assert!(
        (found.energy() - 24.0 * (std::f64::consts::PI / 12.0).sin()).abs() < 1e-9,
        "{}",
        found.energy()
    );
}

#[test]
fn large_grid_comes_within_three_percent() {
    let grid: Vec<_> =
        (0..4_900).map(|i| [f64::from(i * 11 % 4_900 / 70), f64::from(i * 11 % 70)]).collect();
    let annealer = Annealer::new(Salesman::from_points(&grid, Distance::Euclidean).unwrap());
    let length = annealer.moves(5_000_000).restarts(1).run(SEED).unwrap().energy();
    assert!((4_900.0..1.03 * 4_900.0).contains(&length), "{length}");
}

#[test]
fn bad_problems_and_tours_are_named() {
    let points = |points: &[[f64; 2]]| Salesman::from_points(points, Distance::Rounded);
    assert_refused(points(&[]), "got 0");
    assert_refused(points(&[[0.0, f64::NAN]]), "got NaN");
    assert_refused(Salesman::from_matrix(array![[0.0, 1.0]].view()), "must be 1, got 2");
    assert_refused(
        Salesman::from_matrix(array![[0.0, 1.0], [2.0, 0.0]].view()),
        "the way back is 2",
    );
    assert_refused(Tour::new(&[0, 1, 1]), "city 1 is listed twice");
    assert_refused(Tour::new(&[0, 2]), "got 2");
    let annealer = Annealer::new(points(&[[0.0; 2]; 5]).unwrap());
    assert_eq!(annealer.run(SEED).unwrap().energy(), 0.0);
    assert_refused(annealer.start(Tour::new(&[1, 0]).unwrap()).run(SEED), "at the start");
}
