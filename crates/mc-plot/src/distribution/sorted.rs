//! A sample in rising order.

use crate::layout::Span;

/// Finite values, each with its probability. Its questions need at least one value.
pub(crate) struct Sorted {
    points: Vec<(f64, f64)>,
    total: f64,
}

impl Sorted {
    /// Values of equal probability.
    pub fn new(values: impl IntoIterator<Item = f64>) -> Self {
        let values: Vec<_> = values.into_iter().collect();
        let mass = (values.len() as f64).recip();
        Self::with_masses(values.into_iter().map(|value| (value, mass)))
    }

    /// Values of probability 0 are left out.
    pub fn with_masses(points: impl Iterator<Item = (f64, f64)>) -> Self {
        let mut points: Vec<_> = points.filter(|point| point.1 > 0.0).collect();
        points.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        Self { total: points.iter().map(|point| point.1).sum(), points }
    }

    pub fn points(&self) -> &[(f64, f64)] {
        &self.points
    }

    /// The runs of equal values.
    pub fn ties(&self) -> impl DoubleEndedIterator<Item = &[(f64, f64)]> {
        self.points.chunk_by(|a, b| a.0 == b.0)
    }

    pub fn span(&self) -> Span {
        Span::new(self.points[0].0, self.points[self.points.len() - 1].0)
    }

    pub fn is_whole(&self) -> bool {
        self.points.iter().all(|point| point.0.fract() == 0.0 && point.0.abs() < 1e12)
    }

    /// The least value whose CDF is at least `p`.
    pub fn quantile(&self, p: f64) -> f64 {
        let mut below = 0.0;
        let found = self.points.iter().find(|point| {
            below += point.1;
            below >= p * self.total
        });
        found.map_or(self.span().high, |point| point.0)
    }

    pub fn quartiles(&self) -> Span {
        Span::new(self.quantile(0.25), self.quantile(0.75))
    }

    /// Kish's effective sample size, which is the number of values if their weights are equal.
    pub fn effective_size(&self) -> f64 {
        let shares = self.points.iter().map(|point| point.1 / self.total);
        shares.map(|share| share * share).sum::<f64>().recip()
    }

    /// The standard deviation, as a fraction of a span. Values beyond it count as at its ends.
    pub fn relative_std_dev(&self, span: Span) -> f64 {
        let mean_of = |function: &dyn Fn(f64) -> f64| {
            let term = |&(x, mass): &(f64, f64)| mass * function(span.fraction(x).clamp(0.0, 1.0));
            self.points.iter().map(term).sum::<f64>() / self.total
        };
        let mean = mean_of(&|x| x);
        mean_of(&|x| (x - mean) * (x - mean)).sqrt()
    }

    /// The range that is worth drawing. A few far values would squeeze all the others into one bin,
    /// so a long tail ends six interquartile ranges from its quartile, or later if more than 1% of
    /// the probability lies beyond that.
    pub fn bulk(&self) -> Span {
        let (all, quartiles) = (self.span(), self.quartiles());
        let reach = quartiles.part(6.0);
        let low = (quartiles.low - reach).min(self.quantile(0.01)).max(all.low);
        let high = (quartiles.high + reach).max(self.quantile(0.99)).min(all.high);
        let values = self.points.iter().map(|point| point.0);
        let bulk = Span::of(values.filter(|x| (low..=high).contains(x)));
        if bulk.low < bulk.high && bulk.part(0.5) < all.part(0.35) { bulk } else { all }
    }
}
