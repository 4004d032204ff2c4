//! The default length of a run.

/// The warm-up steps and the draws of each chain that suit a [`Kernel`](crate::Kernel). The default
/// is 2,000 and 5,000.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RunLength {
    warmup: usize,
    draws: usize,
    /// The number of an ensemble's walkers that take turns in the chain, or 1.
    pub(crate) walkers: usize,
}

impl Default for RunLength {
    fn default() -> Self {
        Self::new(2_000, 5_000)
    }
}

impl RunLength {
    /// A run of `warmup` steps of warm-up, followed by `draws` draws.
    pub fn new(warmup: usize, draws: usize) -> Self {
        Self { warmup, draws, walkers: 1 }
    }

    /// The number of warm-up steps.
    pub fn warmup(self) -> usize {
        self.warmup
    }

    /// The number of draws after warm-up.
    pub fn draws(self) -> usize {
        self.draws
    }

    /// The longer of the two warm-ups, with the larger of the two numbers of draws.
    #[must_use]
    pub fn max(self, other: Self) -> Self {
        let longest = self.resized(self.warmup.max(other.warmup), self.draws.max(other.draws));
        Self { walkers: self.walkers.max(other.walkers), ..longest }
    }

    /// Another length for the same kernel.
    pub(crate) fn resized(self, warmup: usize, draws: usize) -> Self {
        Self { warmup, draws, ..self }
    }

    pub(crate) fn with_walkers(self, walkers: usize) -> Self {
        Self { walkers, ..self }
    }
}
