//! The buffers in which a program runs.
//!
//! Chains share one model, so it keeps a workspace for each thread. That is allocated at the
//! thread's first call, and freed with the model.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, TryLockError};

use super::Program;
use super::rows::{LANES, Row};

/// More threads than this take turns at the workspaces.
const SLOTS: usize = 256;

/// Numbers that start on a cache line.
pub(super) struct Buffer {
    storage: Vec<f64>,
    range: std::ops::Range<usize>,
}

impl Buffer {
    pub fn new(length: usize) -> Self {
        let storage = vec![0.0; length + LANES];
        let start = storage.as_ptr().align_offset(size_of::<Row>()).min(LANES);
        Self { storage, range: start..start + length }
    }

    #[inline(always)]
    pub fn numbers(&mut self) -> &mut [f64] {
        &mut self.storage[self.range.clone()]
    }

    #[inline(always)]
    pub fn rows(&self) -> &[Row] {
        self.storage[self.range.clone()].as_chunks().0
    }
}

pub(super) struct Workspace {
    pub values: Buffer,
    pub adjoints: Buffer,
    /// The derivatives of each scalar step in its operands.
    pub slopes: Vec<[f64; 2]>,
    pub column_sums: Buffer,
}

impl Workspace {
    fn new(program: &Program) -> Self {
        let mut values = Buffer::new(program.size);
        values.numbers()[..program.constants.len()].copy_from_slice(&program.constants);
        Self {
            values,
            adjoints: Buffer::new(program.size),
            slopes: vec![[0.0; 2]; program.scalar_steps.len()],
            column_sums: Buffer::new(program.widest_matrix * LANES),
        }
    }
}

/// Two slots never share a cache line.
#[derive(Default)]
#[repr(align(128))]
struct Slot(Mutex<Option<Box<Workspace>>>);

pub(super) struct Workspaces(Box<[Slot]>);

impl Default for Workspaces {
    fn default() -> Self {
        Self((0..SLOTS).map(|_| Slot::default()).collect())
    }
}

static THREADS: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static THREAD: usize = THREADS.fetch_add(1, Ordering::Relaxed);
}

impl Workspaces {
    #[inline]
    pub fn with<T>(&self, program: &Program, work: impl FnOnce(&mut Workspace) -> T) -> T {
        let own = THREAD.with(|thread| *thread);
        for slot in (own..own + SLOTS).map(|index| &self.0[index % SLOTS]) {
            // A panic in the user's operation leaves nothing that the next run does not overwrite.
            let mut workspace = match slot.0.try_lock() {
                Ok(guard) => guard,
                Err(TryLockError::Poisoned(poisoned)) => poisoned.into_inner(),
                Err(TryLockError::WouldBlock) => continue,
            };
            return work(workspace.get_or_insert_with(|| Box::new(Workspace::new(program))));
        }
        work(&mut Workspace::new(program))
    }
}
