//! Noticing the use of kernels whose results differ from those of checkpoint format 1.
//!
//! A checkpoint of that format is recognised by some work that is done again. If the work has gone
//! through one of these kernels, even inside the user's function, a different result does not show
//! that the user has changed anything.

use std::cell::Cell;

/// How far results may differ from those of format 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Difference {
    /// They have the same bits.
    None,
    /// They differ in their last digits.
    Rounding,
    /// They are other draws from the same distribution.
    OtherDraws,
}

thread_local! {
    static GREATEST: Cell<Difference> = const { Cell::new(Difference::None) };
}

/// Records that this thread has used a kernel that makes such a difference.
#[inline]
pub(crate) fn note(difference: Difference) {
    GREATEST.set(GREATEST.get().max(difference));
}

/// Does the work, and returns the greatest difference that its kernels on this thread make.
pub fn watch<T>(work: impl FnOnce() -> T) -> (T, Difference) {
    GREATEST.set(Difference::None);
    let result = work();
    (result, GREATEST.get())
}
