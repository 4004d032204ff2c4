//! The tables of the named distributions, which all threads share.
//!
//! The distributions are `Copy`, and cheap enough to build for one draw, so they cannot own a
//! table. They find it here by their parameters. Dropping a table changes no result.

use std::any::TypeId;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use super::MonotoneTable;

/// When the tables have taken this much memory, all are dropped. It holds several thousand.
const MAX_BYTES: usize = 256 << 20;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Function {
    Quantile,
    Cdf,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Key {
    /// The bits of the parameters.
    pub parameters: [u64; 4],
    pub family: TypeId,
    pub function: Function,
}

#[allow(clippy::redundant_allocation, reason = "cloning it touches no count that threads share")]
type Handle = Rc<Arc<MonotoneTable>>;

static TABLES: Mutex<BTreeMap<Key, Arc<MonotoneTable>>> = Mutex::new(BTreeMap::new());
static BYTES: AtomicUsize = AtomicUsize::new(0);
/// How often the tables have been dropped.
static GENERATION: AtomicU64 = AtomicU64::new(0);

/// The tables that one thread has used. Finding one here writes to no memory that threads share.
#[derive(Default)]
struct Known {
    generation: u64,
    tables: BTreeMap<Key, Handle>,
}

thread_local! {
    static KNOWN: RefCell<Known> = RefCell::default();
}

pub(super) fn table(key: Key) -> Handle {
    if BYTES.load(Ordering::Relaxed) > MAX_BYTES {
        BYTES.store(0, Ordering::Relaxed);
        TABLES.lock().unwrap_or_else(PoisonError::into_inner).clear();
        GENERATION.fetch_add(1, Ordering::Relaxed);
    }
    let shared = || {
        let mut tables = TABLES.lock().unwrap_or_else(PoisonError::into_inner);
        let new = || Arc::new(MonotoneTable::counted_in(&BYTES));
        Rc::new(Arc::clone(tables.entry(key).or_insert_with(new)))
    };
    let known = KNOWN.try_with(|known| {
        let (mut known, generation) = (known.borrow_mut(), GENERATION.load(Ordering::Relaxed));
        if known.generation != generation {
            *known = Known { generation, tables: BTreeMap::new() };
        }
        Rc::clone(known.tables.entry(key).or_insert_with(shared))
    });
    // A thread that is ending may have no storage of its own any more.
    known.unwrap_or_else(|_| shared())
}
