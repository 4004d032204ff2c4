//! Densities and probability masses.

/// A distribution on the real line with a density.
pub trait Continuous {
    /// The logarithm of the density: `-inf` outside the support, and NaN only at NaN.
    #[doc(alias("logpdf", "lpdf", "log_prob"))]
    fn ln_pdf(&self, x: f64) -> f64;

    /// The density.
    fn pdf(&self, x: f64) -> f64 {
        libm::exp(self.ln_pdf(x))
    }

    /// Replaces each value by its [`ln_pdf`](Self::ln_pdf). The named distributions do that in
    /// vector registers, so the last digits may differ from those of `ln_pdf`.
    fn ln_pdf_in_place(&self, values: &mut [f64]) {
        values.iter_mut().for_each(|x| *x = self.ln_pdf(*x));
    }
}

/// A distribution on integers.
pub trait Discrete {
    /// The type of a draw.
    type Value;

    /// The logarithm of the probability of `k`: `-inf` outside the support.
    #[doc(alias("logpmf", "lpmf"))]
    fn ln_pmf(&self, k: Self::Value) -> f64;

    /// The probability of `k`.
    fn pmf(&self, k: Self::Value) -> f64 {
        libm::exp(self.ln_pmf(k))
    }
}

/// The density or mass of a value of any type, for methods such as rejection and importance
/// sampling that work on all of them.
///
/// Every [`Continuous`] and [`Discrete`] distribution has it already.
pub trait Density<T: ?Sized> {
    /// The logarithm of the density or mass. It is `-inf` outside the support, and for a point with
    /// the wrong number of coordinates.
    fn ln_density(&self, value: &T) -> f64;
}

impl<D: Continuous> Density<f64> for D {
    fn ln_density(&self, &x: &f64) -> f64 {
        self.ln_pdf(x)
    }
}

impl<D: Continuous> Density<[f64]> for D {
    fn ln_density(&self, point: &[f64]) -> f64 {
        if let &[x] = point { self.ln_pdf(x) } else { f64::NEG_INFINITY }
    }
}

macro_rules! mass_is_a_density {
    ($($integer:ty),*) => {$(
        impl<D: Discrete<Value = $integer>> Density<$integer> for D {
            fn ln_density(&self, &k: &$integer) -> f64 {
                self.ln_pmf(k)
            }
        }
    )*};
}

mass_is_a_density!(u64, i64, usize);

/// A closure as a [`Density`], which need not be normalised. A negative value counts as NaN.
///
/// ```
/// # use mc_dist::{Pdf, prelude::*};
/// assert_eq!(Pdf(|&x: &f64| x * x).ln_density(&1.0), 0.0);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Pdf<F>(pub F);

impl<T: ?Sized, F: Fn(&T) -> f64> Density<T> for Pdf<F> {
    fn ln_density(&self, value: &T) -> f64 {
        libm::log(self.0(value))
    }
}

/// A closure that returns the logarithm of a density, as a [`Density`]. It need not be normalised.
#[derive(Clone, Copy, Debug)]
pub struct LnPdf<F>(pub F);

impl<T: ?Sized, F: Fn(&T) -> f64> Density<T> for LnPdf<F> {
    fn ln_density(&self, value: &T) -> f64 {
        self.0(value)
    }
}
