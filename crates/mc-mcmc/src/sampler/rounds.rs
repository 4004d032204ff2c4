//! All chains together, a round of steps at a time. Where the rounds end changes no draw.

use std::ops::{ControlFlow, Range};
use std::time::{Duration, Instant};

use mc_rng::Blocks;

use super::Plan;
use crate::{Error, Kernel, Phase, Sampler, Seed, Stop, Target, Walker};

/// Watched rounds grow until they take this long.
const ROUND: Duration = Duration::from_millis(50);
/// Others grow from this length, so that one chain's error soon ends the rest.
const FIRST_ROUND: usize = 1_024;

/// How far each chain has come. A callback gets one about ten times a second, on the calling thread.
///
/// ```
/// use std::ops::ControlFlow;
/// use mc_mcmc::{RandomWalk, Sampler, Seed, Stop};
///
/// let sampler = Sampler::new(|x: &[f64]| -x[0].abs(), RandomWalk::default()).start([0.0]);
/// let draws = sampler.draws(1_000_000).run_with_progress(Seed::new(1), |progress| {
///     if progress.draws() < 100 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
/// })?;
/// assert_eq!(draws.stop(), Some(Stop::Cancelled));
/// # Ok::<(), mc_mcmc::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Progress {
    warmup: usize,
    draws: usize,
    plan: Plan,
}

impl Progress {
    /// The steps of warm-up so far.
    pub fn warmup(&self) -> usize {
        self.warmup
    }

    /// The draws so far.
    pub fn draws(&self) -> usize {
        self.draws
    }

    /// The share of all steps that have been taken.
    pub fn fraction(&self) -> f64 {
        let steps =
            |warmup: usize, draws: usize| warmup as f64 + draws as f64 * self.plan.thin as f64;
        steps(self.warmup, self.draws) / steps(self.plan.length.warmup(), self.plan.length.draws())
    }

    pub(super) fn stop(&self) -> Stop {
        if self.draws < self.plan.length.draws() { Stop::Cancelled } else { Stop::Budget }
    }
}

pub(super) type Watcher<'a> = Option<&'a mut dyn FnMut(&Progress) -> ControlFlow<()>>;

impl<T: Target<K::Position>, K: Kernel<T>> Sampler<T, K> {
    /// Runs a chain for each sink. `take` moves one through a range of its draws.
    pub(super) fn drive<S: Send>(
        &self,
        (plan, seed): (Plan, Seed),
        sinks: &mut [S],
        take: impl Fn(&mut Walker<'_, T, K>, &mut S, Range<usize>) -> Result<(), Error> + Sync,
        watcher: Watcher<'_>,
    ) -> Result<Progress, Error> {
        let launch = |(chain, sink)| Ok((self.launch(plan, chain, seed)?, sink));
        let mut chains: Vec<_> =
            sinks.iter_mut().enumerate().map(launch).collect::<Result<_, Error>>()?;
        let mut round = |phase, steps: Range<usize>| {
            let outcomes =
                Blocks::SINGLE.map_mut(&mut chains, |_, one| match (phase, &mut one[0]) {
                    (Phase::Warmup, (walker, _)) => walker.warm_up(steps.len()),
                    (Phase::Sampling, (walker, sink)) => take(walker, sink, steps.clone()),
                });
            outcomes.into_iter().collect()
        };
        pace(plan, &mut round, watcher)
    }
}

fn pace(
    plan: Plan,
    round: &mut dyn FnMut(Phase, Range<usize>) -> Result<(), Error>,
    mut watcher: Watcher<'_>,
) -> Result<Progress, Error> {
    let mut progress = Progress { warmup: 0, draws: 0, plan };
    for (phase, total) in
        [(Phase::Warmup, plan.length.warmup()), (Phase::Sampling, plan.length.draws())]
    {
        let (mut done, mut length) = (0, if watcher.is_some() { 1 } else { FIRST_ROUND });
        while done < total {
            let (end, start) =
                (total.min(length.saturating_add(done)), watcher.is_some().then(Instant::now));
            round(phase, std::mem::replace(&mut done, end)..end)?;
            *(if phase == Phase::Warmup { &mut progress.warmup } else { &mut progress.draws }) =
                done;
            length = match start.map(|start| start.elapsed()) {
                None => length.saturating_mul(4),
                Some(time) if time < ROUND => length.saturating_mul(2),
                Some(time) if time > 4 * ROUND => length.div_ceil(2),
                Some(_) => length,
            };
            if watcher.as_mut().is_some_and(|watch| watch(&progress).is_break()) {
                return if progress.draws > 0 {
                    Ok(progress)
                } else {
                    Err(Error::Cancelled { steps: done })
                };
            }
        }
    }
    Ok(progress)
}
