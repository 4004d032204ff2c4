//! The tail probabilities that need incomplete gamma and beta functions. They come from `mc-dist`.
//!
//! The derivative in the point is exact. Those in the shapes have no closed form, and are central
//! differences of the fourth order, with a relative error of about 1e-10.

use mc_dist::{Beta, Continuous, Gamma, StudentT, Univariate};

/// The relative step of the differences, for shapes up to 1. It balances their error of truncation
/// against rounding.
const STEP: f64 = 2e-3;

/// A family with location 0 and scale 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum TailFamily {
    Gamma,
    Beta,
    StudentT,
}

/// A point, and two shapes. A family with one shape ignores the second.
type Arguments = [f64; 3];

impl TailFamily {
    /// Returns the logarithms of the CDF, the survival function and the density.
    fn at(self, [x, a, b]: Arguments) -> [f64; 3] {
        fn of<D: Univariate + Continuous>(built: Result<D, mc_dist::Error>, x: f64) -> [f64; 3] {
            built.map_or([f64::NAN; 3], |distribution| {
                let tails = distribution.tails(x);
                [tails.ln_lower(), tails.ln_upper(), distribution.ln_pdf(x)]
            })
        }
        match self {
            Self::Gamma => of(Gamma::with_scale(a, 1.0), x),
            Self::Beta => of(Beta::new(a, b), x),
            Self::StudentT => of(StudentT::new(a), x),
        }
    }

    pub(super) fn evaluate(self, count: usize, inputs: &[f64], outputs: &mut [f64]) {
        for i in 0..count {
            [outputs[i], outputs[count + i], _] = self.at([0, 1, 2].map(|k| inputs[k * count + i]));
        }
    }

    pub(super) fn pull_back(
        self,
        varying: [bool; 3],
        inputs: &[f64],
        outputs: &[f64],
        by_outputs: &[f64],
        by_inputs: &mut [f64],
    ) {
        let count = outputs.len() / 2;
        // A tail that is 0 or 1 is at an end of the support, where nothing moves it.
        let is_live = |&place: &usize| {
            by_outputs[place] != 0.0 && outputs[place].is_finite() && outputs[place] != 0.0
        };
        for place in (0..2 * count).filter(is_live) {
            let (side, i) = (place / count, place % count);
            let arguments = [0, 1, 2].map(|k| inputs[k * count + i]);
            for k in (0..3).filter(|&k| varying[k]) {
                let slope = match k {
                    0 => [1.0, -1.0][side] * libm::exp(self.at(arguments)[2] - outputs[place]),
                    _ => self.slope_in_shape(arguments, k, side),
                };
                by_inputs[k * count + i] += by_outputs[place] * slope;
            }
        }
    }

    fn slope_in_shape(self, arguments: Arguments, k: usize, side: usize) -> f64 {
        // A large shape moves a gamma or beta distribution by its own width when it changes by its
        // root.
        let is_located = self != Self::StudentT && arguments[k] > 1.0;
        let step = STEP * if is_located { arguments[k].sqrt() } else { arguments[k] };
        let change = |steps: f64| {
            let (mut above, mut below) = (arguments, arguments);
            (above[k], below[k]) = (above[k] + steps * step, below[k] - steps * step);
            self.at(above)[side] - self.at(below)[side]
        };
        (8.0 * change(1.0) - change(2.0)) / (12.0 * step)
    }
}
