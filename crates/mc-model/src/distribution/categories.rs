//! Distributions over categories, which are numbered from 0.

use mc_dist::Univariate;

use super::argument::{Domain, boxed};
use super::{Distribution, Family, Support, Values};
use crate::expression::wrong_size;
use crate::graph::Unary;
use crate::{Expr, Matrix};

/// The distribution over the categories 0, 1, ... with these probabilities, which are divided by
/// their sum. Give a vector, or a [`Matrix`] with a row for each observation.
pub fn categorical(probabilities: impl Into<Matrix>) -> Distribution {
    categorical_of(
        probabilities
            .into()
            .map(|entries| Domain::NonNegative.check("the probability", entries).ln()),
    )
}

/// The categorical distribution whose probabilities are the softmax of these logits. Give a vector,
/// or a [`Matrix`] with a row for each observation.
#[doc(alias("softmax", "multinomial_logit"))]
pub fn categorical_logit(logits: impl Into<Matrix>) -> Distribution {
    categorical_of(logits.into().map(|entries| Domain::Finite.check("the logit", entries)))
}

fn categorical_of(logits: Matrix) -> Distribution {
    let ln_totals = match logits.nrows() {
        1 => logits.entries().ln_sum_exp(),
        _ => {
            (1..logits.ncols()).fold(logits.column(0), |sums, j| sums.ln_add_exp(logits.column(j)))
        }
    };
    Categorical { logits, ln_totals }.into()
}

struct Categorical {
    logits: Matrix,
    /// The logarithm of each row's sum of exponentials.
    ln_totals: Expr,
}

/// The categories as indices. One that is impossible becomes the nearest that is not.
fn indices(categories: Expr, count: usize, last: usize) -> Vec<usize> {
    let values = categories.broadcast(count).constants().unwrap_or(vec![0.0]);
    values.into_iter().map(|category| (category as usize).min(last)).collect()
}

impl Family for Categorical {
    fn ln_density(&self, categories: Expr) -> Expr {
        let (rows, width) = (self.logits.nrows(), self.logits.ncols());
        let chosen = indices(categories, rows, width - 1);
        if rows > 1 && chosen.len() != rows {
            return wrong_size("the number of rows", chosen.len(), rows);
        }
        let places = chosen.iter().enumerate().map(|(i, category)| i % rows * width + category);
        self.logits.entries().take(places) - self.ln_totals
    }

    fn support(&self) -> Support {
        Support::integers(0.0, (self.logits.ncols() - 1) as f64)
    }

    fn given(&self, values: &Values<'_>) -> Option<Box<dyn Univariate>> {
        let (logits, ln_total) =
            (values.row(self.logits.entries(), self.logits.ncols()), values.get(self.ln_totals));
        boxed(mc_dist::Categorical::new(&Vec::from_iter(
            logits.iter().map(|logit| libm::exp(logit - ln_total)),
        )))
    }
}

/// The distribution over ordered categories in which `P(Y > k)` is the logistic function of
/// `predictor - cutpoints[k]`. With `n` cutpoints, which must increase, the categories are 0 to
/// `n`.
#[doc(alias("ordinal", "proportional_odds"))]
pub fn ordered_logistic(predictor: impl Into<Expr>, cutpoints: impl Into<Expr>) -> Distribution {
    let (predictor, cutpoints) = (
        Domain::Finite.check("the predictor", predictor),
        Domain::Finite.check("the cutpoint", cutpoints),
    );
    let count = cutpoints.len();
    let gaps = (count > 1).then(|| cutpoints.slice(1..count) - cutpoints.slice(0..count - 1));
    let gaps = gaps.map(|gaps| Domain::Positive.check("the gap between two cutpoints", gaps));
    OrderedLogistic { predictor, cutpoints, gaps }.into()
}

struct OrderedLogistic {
    predictor: Expr,
    cutpoints: Expr,
    gaps: Option<Expr>,
}

impl Family for OrderedLogistic {
    fn ln_density(&self, categories: Expr) -> Expr {
        // For the logistic function s, `s(a) - s(b)` is `s(a) s(-b) (1 - exp(b - a))`, which has no
        // cancellation. The last factor depends on the category alone.
        let chosen = indices(categories, 1, self.cutpoints.len());
        let [lower, upper]: [Expr; 2] =
            [[f64::NEG_INFINITY.into(), self.cutpoints], [self.cutpoints, f64::INFINITY.into()]]
                .map(Expr::from);
        let widths = self.gaps.map(|gaps| (-gaps).unary(Unary::Ln1mExp));
        let widths: Expr =
            [Some(0.0.into()), widths, Some(0.0.into())].into_iter().flatten().collect();
        widths.gather(&chosen)
            - (lower.gather(&chosen) - self.predictor).ln_1p_exp()
            - (self.predictor - upper.gather(&chosen)).ln_1p_exp()
    }

    fn support(&self) -> Support {
        Support::integers(0.0, self.cutpoints.len() as f64)
    }

    fn given(&self, values: &Values<'_>) -> Option<Box<dyn Univariate>> {
        let cutpoints = values.row(self.cutpoints, self.cutpoints.len());
        let at_most = cutpoints
            .iter()
            .map(|cutpoint| Unary::Logistic.apply(cutpoint - values.get(self.predictor)).0);
        let cdf: Vec<f64> = [0.0].into_iter().chain(at_most).chain([1.0]).collect();
        boxed(mc_dist::Categorical::new(&Vec::from_iter(
            cdf.windows(2).map(|pair| pair[1] - pair[0]),
        )))
    }
}
