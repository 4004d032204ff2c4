//! A test of fit that allows for the fitting.

use mc_rng::{Blocks, Seed, TestResult};

use super::Fitted;
use super::family::{Sample, Support};
use crate::prelude::*;
use crate::{Error, Uniform};

/// The number of simulated samples. It makes the least p-value 0.001.
const SAMPLES: u64 = 999;

impl<D: Univariate + Sync> Fitted<D> {
    /// Tests whether the data come from the family, by the statistic of Anderson and Darling, which
    /// weighs the tails. A small p-value says that they do not. The least is 0.001.
    ///
    /// A fitted distribution is closer to its data than the true one is, so the usual p-value would
    /// be far too high. This one comes from the parametric bootstrap of Stute, González Manteiga
    /// and Presedo Quindimil (1993), <https://doi.org/10.1007/BF02613687>: 999 samples are drawn
    /// from the fitted distribution, and each is fitted again. It takes that many times as long as
    /// the fit, and runs in parallel.
    ///
    /// # Errors
    ///
    /// If over three quarters of those samples cannot be fitted.
    #[doc(alias("anderson", "gof", "lilliefors"))]
    pub fn goodness_of_fit(&self, seed: Seed) -> Result<TestResult, Error> {
        let observed = self.statistic(&self.distribution, &self.sample);
        let statistics = Blocks::SINGLE.map(SAMPLES, |block| {
            let mut draws = vec![0.0; self.sample.sorted.len()];
            Uniform::STANDARD.fill(&mut block.rng(seed), &mut draws);
            self.distribution.quantile_in_place(&mut draws);
            let sample = self.family.check(&draws)?;
            let refitted = self.family.build(&self.family.solve(&sample)?.values)?;
            Ok(self.statistic(&refitted, &sample))
        });
        // The data could be fitted, so they are compared with the samples that can be.
        let (fitted, mut failed): (Vec<Result<f64, Error>>, Vec<_>) =
            statistics.into_iter().partition(Result::is_ok);
        if failed.len() > 3 * fitted.len() {
            failed.swap_remove(0)?;
        }
        let worse = fitted.iter().flatten().filter(|&&statistic| statistic >= observed).count();
        let p_value = (worse + 1) as f64 / (fitted.len() + 1) as f64;
        Ok(TestResult::new(observed, p_value).expect("neither number is NaN"))
    }

    fn statistic(&self, distribution: &D, sample: &Sample) -> f64 {
        match self.family.support {
            Support::Counts(_) => of_counts(distribution, sample),
            _ => of_continuous(distribution, sample),
        }
    }
}

fn of_continuous(distribution: &dyn Univariate, sample: &Sample) -> f64 {
    let size = sample.size();
    // A fitted end of the support has a tail of 0, which counts as half of one value's share. A
    // second value on that end cannot come from a continuous distribution.
    let term = |(below, &x): (usize, &f64)| {
        let is_end = below == 0 || below + 1 == sample.sorted.len();
        let floor = libm::log(if is_end { 0.5 / size } else { f64::MIN_POSITIVE });
        let finite = |ln_tail: f64| if ln_tail.is_finite() { ln_tail } else { floor };
        let (tails, rank) = (distribution.tails(x), (2 * below + 1) as f64 / size);
        -1.0 - rank * finite(tails.ln_lower()) - (2.0 - rank) * finite(tails.ln_upper())
    };
    sample.sorted.iter().enumerate().map(term).sum()
}

/// The discrete form of Choulakian, Lockhart and Stephens (1994),
/// <https://doi.org/10.2307/3315828>. The counts between two that were seen make one cell.
fn of_counts(distribution: &dyn Univariate, sample: &Sample) -> f64 {
    let (mut sum, mut seen, mut earlier) = (0.0, 0.0, distribution.tails(-1.0));
    for ties in sample.sorted.chunk_by(|a, b| a == b) {
        for (end, count) in [(ties[0] - 1.0, 0.0), (ties[0], ties.len() as f64)] {
            seen += count;
            let tails = distribution.tails(end);
            let (gap, variance) =
                (seen / sample.size() - tails.lower(), tails.lower() * tails.upper());
            let mass = (tails.lower() - earlier.lower()).max(earlier.upper() - tails.upper());
            sum += if variance > 0.0 { gap * gap * (mass / variance) } else { 0.0 };
            earlier = tails;
        }
    }
    sample.size() * sum
}
