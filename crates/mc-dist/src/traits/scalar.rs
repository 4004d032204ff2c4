//! The types of single draws.

/// A draw that is a number: `f64`, or the `u64`, `i64` or `usize` of a discrete law. It lets one method
/// serve them all.
pub trait Scalar: Copy {
    /// As a point of the real line.
    fn to_real(self) -> f64;

    /// From a point of the law's support.
    fn from_real(x: f64) -> Self;
}

macro_rules! scalar {
    ($($number:ty),*) => {$(
        impl Scalar for $number {
            #[inline]
            fn to_real(self) -> f64 {
                self as f64
            }

            #[inline]
            fn from_real(x: f64) -> Self {
                x as Self
            }
        }
    )*};
}

scalar!(f64, u64, i64, usize);
