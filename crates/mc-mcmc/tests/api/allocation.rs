use allocation_counter::measure;
use mc_mcmc::rand::RngExt;
use mc_mcmc::{
    Choice, Componentwise, Constrained, Constraint, Gibbs, Hmc, Kernel, Mala, Metric, Metropolis,
    Nuts, OnBlock, RandomWalk, Sampler, Sequence, Slice, Tempering,
};

use crate::{SEED, Smooth, smooth_normal};

#[track_caller]
fn assert_no_allocation(kernel: impl Kernel<Smooth, Position = [f64]>) {
    let sampler = Sampler::new(smooth_normal(), kernel).start([0.5; 5]).warmup(200);
    let mut walker = sampler.walker(0, SEED).unwrap();
    walker.advance().unwrap();
    let steps = measure(|| (0..500).for_each(|_| walker.advance().map(drop).unwrap()));
    assert_eq!(steps.count_total, 0);
}

#[test]
fn steps_after_warmup_allocate_nothing() {
    assert_no_allocation(RandomWalk::default());
    assert_no_allocation(Constrained::new([Constraint::Positive(5)], Nuts::default()));
    assert_no_allocation(Tempering::new(Nuts::default().metric(Metric::Dense)));
    assert_no_allocation(Sequence::new((
        OnBlock::new([0, 3], Hmc::default()),
        Choice::new((Mala::default(), Slice::default(), Componentwise::default()), [1.0; 3])
            .unwrap(),
        Metropolis::symmetric(|x: &mut [f64], rng| x[0] += rng.random_range(-1.0..1.0)),
        Gibbs::new(1, |_, x: &mut [f64], _| x[1] = -x[1]),
    )));
}

#[test]
fn streaming_takes_constant_memory() {
    let peak = |draws| {
        let sampler = Sampler::new(smooth_normal(), RandomWalk::default()).start([0.5; 2]);
        let sampler = sampler.chains(1).draws(draws);
        let run = || measure(|| drop(sampler.stream(|x| [x[0] * x[0]], SEED).unwrap())).bytes_max;
        rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(run)
    };
    // The first normal draw of the process builds the ziggurat.
    peak(4);
    assert!(peak(1 << 20) <= 2 * peak(1 << 14));
}
