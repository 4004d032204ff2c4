//! Parallel work whose result does not depend on the number of threads.

use std::num::NonZeroU64;
use std::ops::{ControlFlow, Range};

#[cfg(feature = "rayon")]
use rayon::prelude::*;

use crate::{Seed, Stream};

/// How many finished blocks a thread may hold before they are merged. It is a choice that trades
/// memory against the time that threads wait for each other.
const MAX_BLOCKS_AHEAD: u64 = 64;

/// A way to cut work into blocks of a fixed length, which run in parallel.
///
/// The cut does not depend on the number of threads, block `i` draws from `seed.child(i)`, and
/// results arrive in block order. So the answer has the same bits on any number of threads, and
/// without the `rayon` feature. Blocks run in the current rayon pool.
///
/// ```
/// use std::num::NonZeroU64;
/// use mc_rng::{Blocks, Seed};
/// use rand::RngExt;
///
/// const BLOCKS: Blocks = Blocks::of(NonZeroU64::new(4096).unwrap());
/// let sums = BLOCKS.map(100_000, |block| {
///     let mut rng = block.rng(Seed::new(7));
///     block.items().map(|_| rng.random::<f64>()).sum::<f64>()
/// });
/// assert!((sums.iter().sum::<f64>() / 1e5 - 0.5).abs() < 0.005);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Blocks {
    length: NonZeroU64,
}

/// One of the pieces that [`Blocks`] cuts work into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Block {
    index: u64,
    start: u64,
    end: u64,
}

impl Block {
    /// The block's position among the blocks, from 0.
    pub fn index(self) -> u64 {
        self.index
    }

    /// The items that it covers.
    pub fn items(self) -> Range<u64> {
        self.start..self.end
    }

    /// The block's own stream under the run's seed: `seed.child(index).rng()`.
    pub fn rng(self, seed: Seed) -> Stream {
        seed.child(self.index).rng()
    }
}

impl Blocks {
    /// Blocks of one item each, for items that are large jobs in themselves.
    pub const SINGLE: Self = Self::of(NonZeroU64::MIN);

    /// Blocks of `length` items. The last one takes what is left.
    pub const fn of(length: NonZeroU64) -> Self {
        Self { length }
    }

    /// The number of threads that blocks started from here would share.
    pub fn threads() -> usize {
        #[cfg(feature = "rayon")]
        return rayon::current_num_threads();
        #[cfg(not(feature = "rayon"))]
        return 1;
    }

    /// The number of blocks that `items` items make.
    pub fn count(self, items: u64) -> u64 {
        items.div_ceil(self.length.get())
    }

    /// The block with this index when `items` items are cut up, or `None` if there are too few.
    pub fn get(self, items: u64, index: u64) -> Option<Block> {
        (index < self.count(items)).then(|| self.block(index, items))
    }

    /// Runs `work` on each block of `items` items, and returns the results in order.
    pub fn map<T: Send>(self, items: u64, work: impl Fn(Block) -> T + Sync) -> Vec<T> {
        let mut results = Vec::new();
        let _: ControlFlow<()> = self.merge(items, work, |result| {
            results.push(result);
            ControlFlow::Continue(())
        });
        results
    }

    /// Runs `work` on each block of `items` items, and hands the results to `merge` in order until
    /// it breaks. Memory does not grow with the number of blocks.
    ///
    /// Some blocks past the break may have run; their results are dropped.
    pub fn merge<T: Send, B>(
        self,
        items: u64,
        work: impl Fn(Block) -> T + Sync,
        mut merge: impl FnMut(T) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let count = self.count(items);
        let threads = Self::threads() as u64;
        let mut done = 0;
        while done < count {
            // Batches grow with the work done, so an early break wastes only a small fraction of
            // it.
            let ahead =
                if threads == 1 { 1 } else { (done / 4 / threads).clamp(2, MAX_BLOCKS_AHEAD) };
            let batch = (ahead * threads).min(count - done);
            let blocks = (done..done + batch).map(|index| self.block(index, items)).collect();
            run_jobs(blocks, &work).into_iter().try_for_each(&mut merge)?;
            done += batch;
        }
        ControlFlow::Continue(())
    }

    /// Runs `work` on each block of `items`, in place, and returns the results in order.
    pub fn map_mut<I: Send, T: Send>(
        self,
        items: &mut [I],
        work: impl Fn(Block, &mut [I]) -> T + Sync,
    ) -> Vec<T> {
        let total = items.len() as u64;
        let length = usize::try_from(self.length.get()).unwrap_or(usize::MAX);
        let jobs = (0..).zip(items.chunks_mut(length)).collect();
        run_jobs(jobs, &|(index, chunk)| work(self.block(index, total), chunk))
    }

    fn block(self, index: u64, items: u64) -> Block {
        let start = index * self.length.get();
        Block { index, start, end: start.saturating_add(self.length.get()).min(items) }
    }
}

fn run_jobs<J: Send, T: Send>(jobs: Vec<J>, work: &(dyn Fn(J) -> T + Sync)) -> Vec<T> {
    #[cfg(feature = "rayon")]
    if jobs.len() > 1 && Blocks::threads() > 1 {
        let mut results: Vec<_> = jobs.iter().map(|_| None).collect();
        let tasks = jobs.into_iter().zip(&mut results);
        run_in_pool(
            tasks.map(|(job, result)| Box::new(move || *result = Some(work(job))) as _).collect(),
        );
        return results.into_iter().flatten().collect();
    }
    jobs.into_iter().map(work).collect()
}

/// Runs the tasks in the current rayon pool. It is not generic, so that rayon is compiled once
/// here, and not again for each of a user's closures.
#[cfg(feature = "rayon")]
fn run_in_pool(tasks: Vec<Box<dyn FnOnce() + Send + '_>>) {
    let level = crate::SimdLevel::current();
    tasks.into_par_iter().with_max_len(1).for_each(|task| level.cap(task));
}
