//! The cases, with one module for each layer.

pub(crate) mod chain;
pub(crate) mod dist;
pub(crate) mod integrate;
mod ising;
pub(crate) mod jobs;
pub(crate) mod judgement;
pub(crate) mod limits;
pub(crate) mod mcmc;
pub(crate) mod mkl;
pub(crate) mod rng;
pub(crate) mod slices;

use std::convert::Infallible;
use std::hint::black_box;
use std::marker::PhantomData;

use rand::rngs::SmallRng;
use rand::{SeedableRng, TryRng};

use crate::Job;

/// The values in one fill: 512 KiB of them, which stay in the second-level cache.
const FILL: usize = 1 << 16;

fn small_rng() -> SmallRng {
    SmallRng::seed_from_u64(1)
}

/// A `SmallRng` with a distinct type for each sampler. A sampler that is compiled for only one
/// caller gets inlined, as in a small program. When it is shared between cases, rand_distr's normal
/// is half as fast.
struct PrivateRng<Sampler>(SmallRng, PhantomData<fn(Sampler)>);

impl<Sampler> Clone for PrivateRng<Sampler> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl<Sampler> TryRng for PrivateRng<Sampler> {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        self.0.try_next_u32()
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        self.0.try_next_u64()
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        self.0.try_fill_bytes(bytes)
    }
}

fn private_rng<Sampler>(_: &Sampler) -> PrivateRng<Sampler> {
    PrivateRng(small_rng(), PhantomData)
}

fn stream() -> mc_rng::Stream {
    mc_rng::Seed::new(1).rng()
}

/// Fills a buffer in one call.
fn bulk<R: Send + 'static, T: Clone + Default + Send + 'static>(
    mut rng: R,
    fill: impl Fn(&mut R, &mut [T]) + Send + 'static,
) -> Job {
    let mut buffer = vec![T::default(); FILL];
    Job::new(move || {
        fill(&mut rng, &mut buffer);
        black_box(&mut buffer);
    })
}

/// Copies the inputs, and applies a function of a slice to the copy.
fn in_place(inputs: Vec<f64>, function: impl Fn(&mut [f64]) + Send + 'static) -> Job {
    bulk(inputs, move |inputs, values| {
        // In pieces, so that the copy is still in the first-level cache for the function.
        for (values, inputs) in values.chunks_mut(1_024).zip(inputs.chunks(1_024)) {
            values.copy_from_slice(inputs);
            function(values);
        }
    })
}

/// The arguments of `exp` and `ln`: evenly spread up to 10.
fn arguments() -> Vec<f64> {
    (1..=FILL).map(|i| 10.0 * i as f64 / FILL as f64).collect()
}

fn valid<T, E: std::fmt::Debug>(built: Result<T, E>) -> T {
    built.expect("the parameters are valid")
}

/// Fills a buffer by a loop. The generator is a local there, so its state can stay in registers.
fn one_by_one<R: Clone + Send + 'static, T: Clone + Default + Send + 'static>(
    rng: R,
    draw: impl Fn(&mut R) -> T + Send + 'static,
) -> Job {
    bulk(rng, move |rng, buffer| {
        let mut local = rng.clone();
        for value in buffer {
            *value = draw(&mut local);
        }
        *rng = local;
    })
}
