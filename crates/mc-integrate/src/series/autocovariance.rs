//! Autocovariances, computed only as far as they are asked for.

use super::fft::transform;
use crate::sums::dot;

/// About as many sums as one transform costs.
const DIRECT_LAGS: usize = 256;

/// The mean autocovariance of several centred series of one length.
pub(super) struct Autocovariance {
    deviations: Vec<f64>,
    length: usize,
    /// The sums at every lag, once a long one has been asked for.
    all: Option<Vec<f64>>,
}

impl Autocovariance {
    pub(super) fn new(deviations: Vec<f64>, length: usize) -> Self {
        Self { deviations, length, all: None }
    }

    pub(super) fn at(&mut self, lag: usize) -> f64 {
        let series = self.deviations.chunks(self.length);
        let sum = if lag < DIRECT_LAGS {
            series.map(|series| dot(series, &series[lag..])).sum()
        } else {
            self.all.get_or_insert_with(|| {
                // Padding to twice the length keeps the ends from wrapping around.
                let size = (2 * self.length).next_power_of_two();
                let mut power = vec![0.0; size];
                for series in series {
                    power
                        .iter_mut()
                        .zip(transform(series, size))
                        .for_each(|(sum, [re, im])| *sum += re * re + im * im);
                }
                // The power is real and even, so its transform is its inverse transform.
                transform(&power, size).iter().map(|[re, _]| re / size as f64).collect()
            })[lag]
        };
        sum / self.deviations.len() as f64
    }
}
