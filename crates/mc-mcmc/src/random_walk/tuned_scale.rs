//! A scale tuned by stochastic approximation.

/// A positive number that moves in the direction of an error, by Kesten's rule: its steps shrink only
/// when the error changes sign. So it crosses many orders of magnitude quickly, and then settles.
#[derive(Clone, Copy, Debug)]
pub(super) struct TunedScale {
    logarithm: f64,
    turns: f64,
    last_error: f64,
}

impl TunedScale {
    pub(super) const ONE: Self = Self { logarithm: 0.0, turns: 0.0, last_error: 0.0 };

    pub(super) fn get(self) -> f64 {
        libm::exp(self.logarithm)
    }

    /// Grows for a positive error, and shrinks for a negative one.
    pub(super) fn learn(&mut self, error: f64) {
        self.turns += f64::from(error * self.last_error < 0.0);
        self.last_error = error;
        self.logarithm = (self.logarithm + 3.0 * error / (1.0 + self.turns)).max(-300.0);
    }
}
