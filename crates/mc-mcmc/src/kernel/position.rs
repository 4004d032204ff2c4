//! What a chain moves on.

/// A state of a chain, which can be recorded as a row of numbers.
///
/// Real numbers, integers and booleans are positions, and so are slices of them.
pub trait Position: ToOwned<Owned: Clone + Send + Sync> {
    /// The numbers that [`Draws`](crate::Draws) keeps of it: always equally many.
    fn parameters(&self) -> impl Iterator<Item = f64>;
}

macro_rules! number_is_a_position {
    ($($number:ty),*) => {$(
        impl Position for $number {
            fn parameters(&self) -> impl Iterator<Item = f64> {
                std::iter::once(*self as f64)
            }
        }
    )*};
}

number_is_a_position!(f64, i8, i32, i64, u8, u32, u64, usize);

impl Position for bool {
    fn parameters(&self) -> impl Iterator<Item = f64> {
        std::iter::once(f64::from(*self))
    }
}

impl<P: Position + Clone + Send + Sync> Position for [P] {
    fn parameters(&self) -> impl Iterator<Item = f64> {
        self.iter().flat_map(P::parameters)
    }
}
