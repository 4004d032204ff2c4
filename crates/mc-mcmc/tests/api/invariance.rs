use mc_mcmc::dist::{Gamma, Normal, StudentT, prelude::*};
use mc_mcmc::rand::RngExt;
use mc_mcmc::{
    Choice, Componentwise, Constrained, Constraint, Error, Gibbs, Hmc, Invariance,
    InvarianceReport, Kernel, Mala, Metric, Metropolis, Nuts, OnBlock, Phase, Point, RandomWalk,
    Scan, Sequence, Slice, Step, Stream, Target,
};

use crate::{SEED, Smooth, assert_refused, smooth};

/// The first coordinate has the law Gamma(3), and the second is normal around it.
fn check() -> Invariance<Smooth, fn(&mut Stream) -> [f64; 2]> {
    let target = smooth(|x, gradient| {
        gradient.copy_from_slice(&[2.0 / x[0] - 1.0 + x[1] - x[0], x[0] - x[1]]);
        2.0 * x[0].max(0.0).ln() - x[0] - 0.5 * (x[1] - x[0]).powi(2)
    });
    Invariance::new(target, |rng| {
        let first = Gamma::with_scale(3.0, 1.0).unwrap().sample(rng);
        [first, first + Normal::STANDARD.sample(rng)]
    })
}

fn report(kernel: impl Kernel<Smooth, Position = [f64]>) -> InvarianceReport {
    check().run(&kernel, SEED).unwrap()
}

#[track_caller]
fn assert_invariant(kernel: impl Kernel<Smooth, Position = [f64]>) {
    let report = report(kernel);
    assert!(report.passed(), "{report}");
}

fn second_given_first(std_dev: f64) -> impl Kernel<Smooth, Position = [f64]> {
    Gibbs::new(1, move |_, x: &mut [f64], rng| x[1] = x[0] + std_dev * Normal::STANDARD.sample(rng))
}

#[test]
fn kernels_without_gradients_keep_their_target() {
    assert_invariant(RandomWalk::default());
    assert_invariant(RandomWalk::fixed(2.0).unwrap());
    for scan in [Scan::Systematic, Scan::Random] {
        assert_invariant(Componentwise::default().scan(scan));
        assert_invariant(Slice::default().scan(scan));
    }
    assert_invariant(second_given_first(1.0));
    assert_invariant(Metropolis::hastings(
        |x: &mut [f64], rng| x[0] *= Normal::STANDARD.sample(rng).exp(),
        |from, to| -to[0].ln() - 0.5 * (to[0] / from[0]).ln().powi(2),
    ));
    let normal = Invariance::new(|&x: &f64| -0.5 * x * x, |rng| Normal::STANDARD.sample(rng));
    let independent = Metropolis::independent(StudentT::new(2.0).unwrap());
    assert!(normal.run(&independent, SEED).unwrap().passed());
}

#[test]
fn gradient_kernels_keep_their_target() {
    for metric in [Metric::Automatic, Metric::Identity, Metric::Diagonal, Metric::Dense] {
        assert_invariant(Nuts::default().metric(metric));
        assert_invariant(Hmc::default().metric(metric));
        assert_invariant(Mala::default().metric(metric));
    }
    // Long trees, cut trees, and steps so large that the weights matter.
    for (step_size, max_depth) in [(0.1, 10), (0.1, 3), (1.0, 10), (1.0, 1)] {
        let nuts = Nuts::default().metric(Metric::Identity).step_size(step_size);
        let report =
            check().trials(100_000).steps(1).run(&nuts.max_depth(max_depth), SEED).unwrap();
        assert!(report.passed(), "{report}");
    }
}

#[test]
fn compositions_keep_their_target() {
    let constraints = [Constraint::Positive(1), Constraint::Real(1)];
    let nuts = || Constrained::new(constraints, Nuts::default());
    assert_invariant(nuts());
    let positive = || OnBlock::new([0], Constrained::new([constraints[0]], Slice::default()));
    assert_invariant(Sequence::new((second_given_first(1.0), positive(), nuts())));
    assert_invariant(Choice::new((second_given_first(1.0), positive()), [1.0, 2.0]).unwrap());
}

/// Metropolis whose log ratio is off by a constant, or that forgets the log density it has moved to.
enum Faulty {
    Lenient,
    Stale,
}

impl<T: Target> Kernel<T> for Faulty {
    type Position = [f64];
    type State = Point;

    fn init(&self, _: &T, start: &Point, _: usize) -> Result<Point, Error> {
        Ok(start.clone())
    }

    fn step(
        &self,
        target: &T,
        point: &mut Point,
        proposal: &mut Point,
        _: Phase,
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        let before = point.ln_density();
        proposal.clone_from(point);
        proposal
            .move_to(target, |x| x.iter_mut().for_each(|x| *x += rng.random_range(-2.0..2.0)))?;
        let step =
            point.accept_or_reject(proposal, 0.3 * f64::from(matches!(self, Self::Lenient)), rng);
        if matches!(self, Self::Stale) {
            point.move_to_known(before, |_| {});
        }
        Ok(step)
    }
}

#[test]
fn planted_bugs_are_found() {
    let reports = [
        report(Faulty::Lenient),
        report(Faulty::Stale),
        report(second_given_first(1.1)),
        report(Metropolis::symmetric(|x: &mut [f64], rng| {
            x[0] *= Normal::STANDARD.sample(rng).exp()
        })),
        report(Metropolis::symmetric(|x: &mut [f64], rng| x[1] += rng.random_range(-1.0..1.1))),
    ];
    for report in reports {
        assert!(!report.passed() && report.to_string().starts_with("not invariant"), "{report}");
    }
}

#[test]
fn shift_of_two_percent_across_a_cut_is_found() {
    let check = Invariance::new(|_: &f64| 0.0, |rng| rng.random::<f64>());
    let biased = Gibbs::new(1, |_, x: &mut f64, rng| {
        *x = 0.5 * (rng.random::<f64>() + f64::from(rng.random_bool(0.525)));
    });
    assert!(!check.run(&biased, SEED).unwrap().passed());
}

#[test]
fn kernel_that_stands_still_has_shown_nothing() {
    let report = report(Metropolis::symmetric(|_: &mut [f64], _| {}));
    assert!(!report.passed() && report.to_string().starts_with("not tested"), "{report}");
    assert_refused(check().trials(99).run(&Slice::default(), SEED), "trials");
    assert_refused(check().steps(0).run(&Slice::default(), SEED), "steps");
}
