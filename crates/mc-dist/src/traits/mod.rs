//! What a distribution can do, one trait for each ability.

mod bulk;
mod density;
mod multivariate;
mod scalar;
mod try_sample;
mod univariate;

pub use bulk::Bulk;
pub use density::{Continuous, Density, Discrete, LnPdf, Pdf};
pub use multivariate::Multivariate;
pub use scalar::Scalar;
pub use try_sample::{Acceptance, TrySample};
pub use univariate::Univariate;

/// The methods of [`Univariate`] for a type that only wraps another distribution.
macro_rules! forward_univariate {
    ($field:tt) => {
        fn tails(&self, x: f64) -> crate::Tails {
            self.$field.tails(x)
        }

        fn support(&self) -> std::ops::RangeInclusive<f64> {
            self.$field.support()
        }

        fn is_continuous(&self) -> bool {
            self.$field.is_continuous()
        }

        fn solve_tails(&self, target: crate::Tails) -> f64 {
            self.$field.solve_tails(target)
        }

        fn quantile_in_place(&self, values: &mut [f64]) {
            self.$field.quantile_in_place(values);
        }

        fn upper_quantile_in_place(&self, values: &mut [f64]) {
            self.$field.upper_quantile_in_place(values);
        }

        fn quantile_of_normal_in_place(&self, values: &mut [f64]) {
            self.$field.quantile_of_normal_in_place(values);
        }

        fn cdf_in_place(&self, values: &mut [f64]) {
            self.$field.cdf_in_place(values);
        }

        fn mean(&self) -> Option<f64> {
            self.$field.mean()
        }

        fn variance(&self) -> Option<f64> {
            self.$field.variance()
        }
    };
}
pub(crate) use forward_univariate;
