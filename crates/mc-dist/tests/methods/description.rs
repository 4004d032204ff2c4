//! The descriptions that checkpoints compare.

use mc_dist::ndarray::array;
use mc_dist::*;

type Described = Result<Description, Error>;

/// Pairs of valid parameters and a function that describes the distribution built from them.
macro_rules! cases {
    ($method:ident: $([$($name:ident = $value:expr),*] $law:expr;)*) => {
        [$((
            vec![$(f64::from($value)),*],
            (|parameters| {
                let &[$($name),*] = parameters else { unreachable!() };
                Ok($law.$method())
            }) as fn(&[f64]) -> Described,
        )),*]
    };
}

#[test]
fn description_depends_on_the_type_and_on_every_parameter_and_nothing_else() {
    let on_the_line = cases! { describe_parameters:
        [a = 2, b = 3] Beta::new(a, b)?;
        [a = 0, b = 3] Cauchy::new(a, b)?;
        [a = 2] ChiSquare::new(a)?;
        [a = 2] Exponential::with_scale(a)?;
        [a = 7] Exponential::with_rate(a)?;
        [a = 2, b = 3] Gamma::with_scale(a, b)?;
        [a = 2, b = 3] Gamma::with_rate(a, b)?;
        [a = 0, b = 3] Laplace::new(a, b)?;
        [a = 0, b = 1e-200] LogNormal::new(a, b)?;
        [a = 0, b = 3] Normal::new(a, b)?;
        [a = 2, b = 3] Pareto::new(a, b)?;
        [a = 2] Rayleigh::new(a)?;
        [a = 2, b = 3] Gumbel::new(a, b)?;
        [a = 0, b = 3] Semicircle::new(a, b)?;
        [a = 2, b = 0, c = 3] StudentT::with_location_scale(a, b, c)?;
        [a = 0, b = 3, c = 9] Triangular::new(a, b, c)?;
        [a = 0, b = 3, c = 9] Pert::new(a, b, c)?;
        [a = 0, b = 3, c = 1] GeneralisedExtremeValue::new(a, b, c)?;
        [a = 0, b = 3, c = 1] GeneralisedPareto::new(a, b, c)?;
        [a = 0, b = 3] Uniform::new(a, b)?;
        [a = 2, b = 3] Weibull::with_scale(a, b)?;
        [p = 0] Bernoulli::new(p / 9.0)?;
        [n = 2, p = 3] Binomial::new(n as u64, p / 9.0)?;
        [a = 0, b = 3] DiscreteUniform::new(a as i64..=b as i64)?;
        [p = 1] Geometric::failures(p / 9.0)?;
        [p = 1] Geometric::trials(p / 9.0)?;
        [a = 9, b = 3, c = 2] Hypergeometric::new(a as u64, b as u64, c as u64)?;
        [a = 2, p = 3] NegativeBinomial::failures(a, p / 9.0)?;
        [a = 2] Poisson::new(a)?;
        [a = 0, b = 3] Categorical::new(&[a, b])?;
        [a = 1e200] Categorical::new(&[a])?;
        [a = 0, b = 3] Alias::new(&[a, b])?;
        [a = 0, b = 3] GuideTable::new(&[a, b])?;
        [a = 0, b = 3] Ecdf::new(&[a, b])?;
        [a = 2] Atom::new(a)?;
        [a = 2] Inverse::new(Poisson::new(a)?);
        [a = 0, b = 3, c = 2] Truncated::new(Normal::new(c, 1.0)?, a..=b)?;
        [a = 2, b = 9, c = 2] OrderStatistic::new(Poisson::new(c)?, a as u64, b as u64)?;
        [a = 2, b = 2] Extreme::minimum([Poisson::new(a)?, Poisson::new(b)?])?;
        [a = 2, n = 3] Extreme::maximum(vec![Poisson::new(a)?; n as usize])?;
        [a = 1, b = 2, c = 3, d = 4]
            Mixture::new([(a, AnyLaw::new(Atom::new(c)?)), (b, AnyLaw::new(Rayleigh::new(d)?))])?;
    };
    let of_points = cases! { describe_distribution:
        [a = 7] AnyContinuous::new(Rayleigh::new(a)?);
        [a = 2] Copula::clayton(3, a)?;
        [a = 2] Copula::gumbel(3, a)?;
        [a = 2, b = 3] Copula::frank(1, a)?.with_marginals([Poisson::new(b)?])?;
        [a = 2, b = 3] Dirichlet::new(&[a, b])?;
        [a = 0, b = 3, c = 1, d = 4] UniformBox::new([a..=b, c..=d])?;
        [n = 2, r = 3] UniformBall::new(n as usize, r)?;
        [n = 2, r = 3] UniformSphere::new(n as usize, r)?;
        [a = 0, b = 9, c = 0] MultivariateNormal::new(array![1.0, a], array![[b, c], [c, 8.0]])?;
        [a = 0, i = 0, x = 0] MultivariateNormal::new(array![1.0, a], array![[9.0, 1.0], [1.0, 8.0]])?
            .given(&[(i as usize, x)])?;
        [n = 2, a = 0, b = 3] MultivariateT::new(n, array![a], array![[b]])?;
        [a = 2, n = 3] BrownianMotion::even(a, n as usize)?;
        [a = 2, b = 3, c = 4, d = 5] BrownianMotion::at([a])?.geometric([b], [c], [d])?;
        [a = 2, n = 3, b = 4] Independent::new(vec![Rayleigh::new(a)?; n as usize])?
            .and(UniformBall::new(2, b)?);
    };
    let mut seen = Vec::new();
    for (parameters, describe) in on_the_line.into_iter().chain(of_points) {
        let description = describe(&parameters).unwrap();
        assert!(description.is_complete() && !seen.contains(&description), "{description:?}");
        let equal: Vec<_> = parameters.iter().map(|&x| if x == 0.0 { -0.0 } else { x }).collect();
        assert_eq!(describe(&equal).unwrap(), description);
        for index in 0..parameters.len() {
            let mut changed = parameters.clone();
            changed[index] = if changed[index] == 0.0 { 1.0 } else { 2.0 * changed[index] };
            assert_ne!(describe(&changed).unwrap(), description, "parameter {index}");
        }
        seen.push(description);
    }
}

/// Checkpoints store this text, so it is pinned.
#[test]
fn description_has_the_parameters_as_they_were_given() -> Result<(), Error> {
    let parts = [(1.0, ChiSquare::new(0.1)?), (2.0, ChiSquare::new(0.1)?)];
    let law = Independent::of(Truncated::new(Mixture::new(parts)?, 1.0..=2.0)?)
        .and(MultivariateT::new(3.0, array![0.5], array![[0.3]])?);
    let entries = law.describe_distribution().entries("x");
    let lines: Vec<_> = entries.iter().map(|(path, value)| format!("{path}: {value}")).collect();
    let expected = [
        "x: Independent",
        "x.parts[0]: Truncated",
        "x.parts[0].low: 1.0",
        "x.parts[0].high: 2.0",
        "x.parts[0].law: Mixture",
        "x.parts[0].law.weights: [1.0, 2.0]",
        "x.parts[0].law.parts[0..=1]: ChiSquare",
        "x.parts[0].law.parts[0..=1].degrees_of_freedom: 0.1",
        "x.parts[1]: MultivariateT",
        "x.parts[1].degrees_of_freedom: 3.0",
        "x.parts[1].location: [0.5]",
        "x.parts[1].scale: [0.3]",
    ];
    assert_eq!(lines, expected);
    Ok(())
}

#[test]
fn distribution_made_from_a_closure_is_described_as_incomplete() -> Result<(), Error> {
    let doubled = Transformed::new(Normal::STANDARD, |x| 2.0 * x, |y| 0.5 * y, |_| 0.5)?;
    for description in [
        Inverse::from_quantile(|p| p)?.describe_parameters(),
        Inverse::from_cdf(|x| x, 0.0..=1.0)?.describe_parameters(),
        NumericInverse::from_pdf(|x| x, 0.0..=1.0)?.describe_parameters(),
        Recurrence::new(0.5, |_| 0.5)?.describe_parameters(),
        Independent::of(Normal::STANDARD).and(AnyContinuous::new(doubled)).describe_distribution(),
    ] {
        assert!(!description.is_complete(), "{description:?}");
    }
    Ok(())
}
