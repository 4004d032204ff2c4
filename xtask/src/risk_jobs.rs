//! Standard problems of risk, sensitivity and multilevel pricing, with their exact answers. Those
//! are closed forms, or come from quadrature.

use std::f64::consts::PI;

use mc_dist::ndarray::{Array2, array};
use mc_dist::prelude::*;
use mc_dist::{Bernoulli, Binomial, BrownianMotion, Copula, Independent, Normal, Scheme, Sde};
use mc_dist::{SdeSolver, Uniform, UniformBox};
use mc_integrate::{Error, Estimate, Multilevel, Propagation, Sensitivity};

/// The first-order and the total Sobol indices of the Ishigami function.
pub const ISHIGAMI_INDICES: [[f64; 3]; 2] =
    [[0.313_905_191, 0.442_411_145, 0.0], [0.557_588_855, 0.442_411_145, 0.243_683_664]];
/// The expected shortfall of the defaults among the [`Loans`] at 99%.
pub const LOANS_SHORTFALL: f64 = 11.797_65;
/// The price of [`heston_call`].
pub const HESTON_PRICE: f64 = 5.785_155_434;
/// The price of [`lookback_call`].
pub const LOOKBACK_PRICE: f64 = 17.216_802_237;

/// Ways to state the defaults among 100 loans, each with the chance 0.01, under a Gaussian copula
/// with the correlation 0.2.
#[derive(Clone, Copy, Debug)]
pub enum Loans {
    /// By the correlation matrix.
    FullMatrix,
    /// By a common factor, and a normal variable for each loan.
    OneFactor,
    /// By that factor, and the binomial distribution given it.
    FactorAndBinomial,
}

impl Loans {
    /// The number of defaults.
    ///
    /// # Errors
    ///
    /// None, as the parameters are valid.
    pub fn defaults(self) -> Result<Propagation<'static, Estimate>, Error> {
        let copula = match self {
            Self::FullMatrix => {
                Copula::gaussian(Array2::from_shape_fn(
                    (100, 100),
                    |(i, j)| if i == j { 1.0 } else { 0.2 },
                ))?
            }
            Self::OneFactor => {
                Copula::gaussian_with_factors(Array2::from_elem((100, 1), 0.2_f64.sqrt()))?
            }
            Self::FactorAndBinomial => {
                let score = Normal::new(Normal::STANDARD.quantile(0.01) / 0.8_f64.sqrt(), 0.5)?;
                let defaults = |x: &[f64]| {
                    Binomial::new(100, Normal::STANDARD.cdf(x[0])).map(|b| b.quantile(x[1]))
                };
                return Ok(Propagation::under(
                    defaults,
                    Independent::of(score).and(Uniform::STANDARD),
                ));
            }
        };
        let loans = copula.with_marginals([Bernoulli::new(0.01)?; 100])?;
        Ok(Propagation::under(|x: &[f64]| x.iter().sum::<f64>(), loans))
    }
}

/// The Ishigami function under its uniform inputs.
///
/// # Errors
///
/// None, as the parameters are valid.
pub fn ishigami() -> Result<Sensitivity<'static>, Error> {
    let function = |x: &[f64]| x[0].sin() * (1.0 + 0.1 * x[2].powi(4)) + 7.0 * x[1].sin().powi(2);
    Ok(Sensitivity::under(function, UniformBox::new(vec![-PI..=PI; 3])?))
}

/// The logarithm of a price's growth at the rate 0, and its variance, with full truncation.
#[derive(Clone, Copy, Debug)]
pub struct Heston;

impl Sde<2, 2> for Heston {
    fn drift(&self, _: f64, [_, variance]: [f64; 2]) -> [f64; 2] {
        [-0.5 * variance.max(0.0), 1.5768 * (0.0398 - variance.max(0.0))]
    }

    fn diffusion(&self, _: f64, [_, variance]: [f64; 2]) -> [[f64; 2]; 2] {
        let volatility = variance.max(0.0).sqrt();
        [[volatility, 0.0], [0.0, 0.5751 * volatility]]
    }
}

/// `dX = rate X dt + volatility X dW`.
#[derive(Clone, Copy, Debug)]
pub struct Growth {
    /// The drift, as a share of the state.
    pub rate: f64,
    /// The diffusion, as a share of the state.
    pub volatility: f64,
}

impl Sde<1, 1> for Growth {
    fn drift(&self, _: f64, [x]: [f64; 1]) -> [f64; 1] {
        [self.rate * x]
    }

    fn diffusion(&self, _: f64, [x]: [f64; 1]) -> [[f64; 1]; 1] {
        [[self.volatility * x]]
    }
}

/// A call at the money, for one year, in Heston's model.
///
/// # Errors
///
/// None, as the parameters are valid.
pub fn heston_call() -> Result<Multilevel<'static>, Error> {
    let noise = BrownianMotion::even(1.0, 4)?.correlated(array![[1.0, -0.5711], [-0.5711, 1.0]])?;
    let solver = SdeSolver::new(Heston, [0.0, 0.0175], noise)?;
    Ok(Multilevel::under_sde(|_, path| 100.0 * path[path.len() - 1][0].exp_m1().max(0.0), solver))
}

/// A floating-strike lookback call that is watched continuously. The least price on the grid is
/// shifted as in Broadie, Glasserman and Kou (1999), <https://doi.org/10.1007/s007800050052>.
///
/// # Errors
///
/// None, as the parameters are valid.
pub fn lookback_call() -> Result<Multilevel<'static>, Error> {
    let share = Growth { rate: 0.05, volatility: 0.2 };
    let solver = SdeSolver::new(share, [100.0], BrownianMotion::even(1.0, 1)?)?;
    let payoff = |times: &[f64], path: &[[f64; 1]]| {
        let least = path.iter().fold(100_f64, |least, [price]| least.min(*price));
        (-0.05_f64).exp()
            * (path[path.len() - 1][0] - least * (-0.5826 * 0.2 * times[0].sqrt()).exp())
    };
    Ok(Multilevel::under_sde(payoff, solver.scheme(Scheme::Milstein)))
}
