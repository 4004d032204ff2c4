//! Type-erased distributions, so that different ones fit in one list.

use std::fmt;
use std::sync::Arc;

use rand::Rng;

use crate::Description;
use crate::prelude::*;
use crate::traits::forward_univariate;

trait DynUnivariate: Univariate + Send + Sync {
    fn draw(&self, rng: &mut dyn Rng) -> f64;
    fn draw_all(&self, rng: &mut dyn Rng, draws: &mut [f64]);
}

impl<D: Univariate + Bulk<f64> + Send + Sync> DynUnivariate for D {
    fn draw(&self, rng: &mut dyn Rng) -> f64 {
        self.sample(rng)
    }

    fn draw_all(&self, rng: &mut dyn Rng, draws: &mut [f64]) {
        self.fill(rng, draws);
    }
}

trait DynContinuous: DynUnivariate + Continuous {}

impl<D: DynUnivariate + Continuous> DynContinuous for D {}

/// A type-erased univariate distribution with `f64` draws, for a [`Mixture`](crate::Mixture) or an
/// [`Extreme`](crate::Extreme) of different types. To give a discrete distribution `f64` draws,
/// wrap it in [`Inverse`](crate::Inverse).
#[doc(alias = "AnyDistribution")]
#[derive(Clone)]
pub struct AnyLaw(Arc<dyn DynUnivariate>);

impl AnyLaw {
    /// Hides the distribution's type.
    pub fn new(distribution: impl Univariate + Bulk<f64> + Send + Sync + 'static) -> Self {
        Self(Arc::new(distribution))
    }
}

/// A type-erased univariate distribution with a density. For one without, use [`AnyLaw`].
#[derive(Clone)]
pub struct AnyContinuous(Arc<dyn DynContinuous>);

impl AnyContinuous {
    /// Hides the distribution's type.
    pub fn new(
        distribution: impl Univariate + Continuous + Bulk<f64> + Send + Sync + 'static,
    ) -> Self {
        Self(Arc::new(distribution))
    }
}

impl Continuous for AnyContinuous {
    fn ln_pdf(&self, x: f64) -> f64 {
        self.0.ln_pdf(x)
    }

    fn ln_pdf_in_place(&self, values: &mut [f64]) {
        self.0.ln_pdf_in_place(values);
    }
}

macro_rules! forward_to_inner {
    ($($any:ident),*) => {$(
        impl Distribution<f64> for $any {
            fn sample<R: Rng + ?Sized>(&self, mut rng: &mut R) -> f64 {
                self.0.draw(&mut rng)
            }
        }

        impl Bulk<f64> for $any {
            fn fill<R: Rng + ?Sized>(&self, mut rng: &mut R, draws: &mut [f64]) {
                self.0.draw_all(&mut rng, draws);
            }
        }

        impl Univariate for $any {
            forward_univariate!(0);

            fn describe_parameters(&self) -> Description {
                self.0.describe_parameters()
            }
        }

        impl fmt::Debug for $any {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($any)).field("support", &self.support()).finish_non_exhaustive()
            }
        }
    )*};
}

forward_to_inner!(AnyLaw, AnyContinuous);
