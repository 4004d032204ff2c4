//! One suite over every named law, at tiny, ordinary and huge parameters.

mod fit;
mod named;
mod slices;

use std::collections::BTreeSet;

use mc_dist::Seed;
use mc_dist::rand::{Rng, TryRng};
use mc_rng::SimdLevel;
use named::{NAMES, Named, WAYS, Way, named};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

/// A point, and there the logarithms of the density, the CDF and the survival function.
type Row = [f64; 4];

fn build(name: &str, parameters: &str) -> Named {
    named(name, &parameters.split(' ').map(|p| p.parse().unwrap()).collect::<Vec<_>>()).unwrap()
}

/// From mpmath, by `reference.py`.
fn reference() -> impl Iterator<Item = (&'static str, &'static str, Row)> {
    include_str!("reference.csv").lines().map(|line| {
        let fields: Vec<&str> = line.split(',').collect();
        (fields[0], fields[1], [2, 3, 4, 5].map(|i| fields[i].parse().unwrap()))
    })
}

/// The laws of the table, and some on either side of each change of sampler.
fn cases() -> impl Iterator<Item = (String, Named)> {
    let more = [
        ("categorical", "1 0 2 0.01 5 0"),
        ("gamma", "0.999 1"),
        ("beta", "0.3 4"),
        ("student_t", "1.999"),
        ("poisson", "9.99"),
        ("poisson", "10"),
        ("binomial", "20 0.5"),
        ("binomial", "1000 0.00999"),
        ("binomial", "1000 0.01"),
        ("binomial", "1100 0.009"),
        ("binomial", "700 0.8"),
        ("binomial", "9 1"),
        ("hypergeometric", "60 25 25"),
        ("hypergeometric", "1e6 25 30000"),
        ("hypergeometric", "100 24 90"),
        ("hypergeometric", "100 98 97"),
    ];
    let all: BTreeSet<_> =
        reference().map(|(name, parameters, _)| (name, parameters)).chain(more).collect();
    assert_eq!(all.iter().map(|case| case.0).collect::<BTreeSet<_>>(), NAMES.into());
    all.into_iter()
        .map(|(name, parameters)| (format!("{name}({parameters})"), build(name, parameters)))
}

#[test]
fn functions_match_mpmath() {
    let mut misses = Vec::new();
    for (name, parameters, [x, ln_density, ln_cdf, ln_sf]) in reference() {
        let Named { law, ln_density: ours, is_discrete, .. } = build(name, parameters);
        let ln_tail = ln_cdf.min(ln_sf);
        // How much a relative change in x moves the smaller tail: no formula beats a few roundings
        // of that.
        let condition = (x.abs().ln() + ln_density - ln_tail).exp();
        let allowed = 1e-11 + 4.0 * f64::EPSILON * condition;
        let mut check = |what: &str, got: f64, expected: f64, allowed: f64| {
            if !(got == expected || (got - expected).abs() <= allowed) {
                misses.push(format!(
                    "{name}({parameters}) {what} at {x:e}: {got:e}, not {expected:e}"
                ));
            }
        };
        check("log density", ours(x), ln_density, allowed);
        check("cdf", law.cdf(x), ln_cdf.exp(), allowed * ln_cdf.exp());
        check("sf", law.sf(x), ln_sf.exp(), allowed * ln_sf.exp());
        check("ln_cdf", law.ln_cdf(x), ln_cdf, allowed * ln_cdf.abs().min(1.0));
        check("ln_sf", law.ln_sf(x), ln_sf, allowed * ln_sf.abs().min(1.0));

        // For a discrete law, aim at the middle of the step.
        let half_step = if is_discrete { 0.5 * ln_density.exp() } else { 0.0 };
        let quantile = if ln_cdf < ln_sf {
            law.quantile(ln_cdf.exp() - half_step)
        } else {
            law.upper_quantile(ln_sf.exp() + half_step)
        };
        let rounding = 4.0 * f64::EPSILON * (1.0 - ln_tail) / condition;
        // Where the CDF is nearly flat, rounding moves the quantile by a factor, not by a small
        // share.
        let share = 1e-11 + rounding.min(700.0).exp_m1();
        let allowed = if is_discrete { 0.0 } else { x.abs().max(quantile.abs()) * share };
        check("quantile", quantile, x, allowed);
    }
    assert!(misses.is_empty(), "{} misses:\n{}", misses.len(), misses.join("\n"));
}

#[test]
fn draws_fit_the_cdf() {
    let mut p_values = Vec::new();
    for (seed, (name, case)) in (0..).zip(cases()) {
        for way in WAYS {
            let draws = (case.draws)(way, &mut Seed::new(seed).child(way as u64).rng(), 200_000);
            p_values.push((fit::p_value(&*case.law, &draws), name.clone(), way));
        }
    }
    let threshold = 1e-3 / p_values.len() as f64;
    p_values.retain(|(p, ..)| *p < threshold);
    assert!(p_values.is_empty(), "{p_values:?}");
}

/// Hides a law's formulas for its moments, so that they come from its quantiles.
struct ByQuadrature<'a>(&'a dyn mc_dist::Univariate);

impl mc_dist::Univariate for ByQuadrature<'_> {
    fn tails(&self, x: f64) -> mc_dist::Tails {
        self.0.tails(x)
    }

    fn solve_tails(&self, target: mc_dist::Tails) -> f64 {
        self.0.solve_tails(target)
    }
}

#[test]
fn moments_match_quadrature() {
    use mc_dist::Univariate;
    for (name, parameters) in [
        ("uniform", "-1 4"),
        ("normal", "2 3"),
        ("log_normal", "1 0.7"),
        ("exponential", "3"),
        ("laplace", "1 2"),
        ("cauchy", "0 1"),
        ("gamma", "0.7 3"),
        ("chi_square", "5"),
        ("beta", "5 2"),
        ("student_t", "4.5"),
        ("student_t", "1"),
        ("weibull", "1.5 2"),
        ("weibull", "2e4 2"),
        ("rayleigh", "2"),
        ("gumbel", "1 2"),
        ("pareto", "2 3.5"),
        ("triangular", "1 2 6"),
        ("semicircle", "1 3"),
        ("pert", "1 2 6"),
        ("generalised_extreme_value", "1 2 0.2"),
        ("generalised_extreme_value", "1 2 0.009"),
        ("generalised_extreme_value", "1 2 -1e-9"),
        ("generalised_extreme_value", "1 2 -0.7"),
        ("generalised_pareto", "1 2 0.2"),
        ("generalised_pareto", "1 2 -0.7"),
        ("bernoulli", "0.3"),
        ("binomial", "100 0.3"),
        ("geometric", "0.1"),
        ("negative_binomial", "2.5 0.3"),
        ("hypergeometric", "500 400 300"),
        ("poisson", "100"),
        ("discrete_uniform", "-3 9"),
        ("categorical", "1 0 2 5"),
    ] {
        let law = build(name, parameters).law;
        let numerical = ByQuadrature(&*law);
        for (formula, sum) in
            [(law.mean(), numerical.mean()), (law.variance(), numerical.variance())]
        {
            let agree = formula
                .zip(sum)
                .map_or(formula == sum, |(a, b)| (a - b).abs() <= 1e-9 * a.abs() + 1e-16);
            assert!(agree, "{name}({parameters}): {formula:?}, {sum:?}");
        }
    }
}

#[test]
fn every_simd_level_gives_the_same_draws() {
    for (name, case) in cases() {
        let run = || (case.draws)(Way::Fill, &mut Seed::new(1).rng(), 5_003);
        let best = run();
        assert!(SimdLevel::available().into_iter().all(|level| level.cap(run) == best), "{name}");
    }
}

/// Gives one word for a while, and then a good stream.
struct Stuck {
    word: u64,
    left: u64,
    rest: mc_dist::Stream,
}

impl TryRng for Stuck {
    type Error = std::convert::Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Self::Error> {
        Ok(self.next_u64() as u32)
    }

    fn try_next_u64(&mut self) -> Result<u64, Self::Error> {
        self.left = self.left.saturating_sub(1);
        Ok(if self.left > 0 { self.word } else { self.rest.next_u64() })
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Self::Error> {
        mc_rng::rand_core::utils::fill_bytes_via_next_word(bytes, || self.try_next_u64())
    }
}

#[test]
fn stuck_generators_give_finite_draws_in_the_support() {
    for (name, case) in cases() {
        for (word, left) in [0, u64::MAX, 1 << 63]
            .into_iter()
            .flat_map(|word| [2, 5, u64::MAX].map(|left| (word, left)))
        {
            for (way, count) in [(Way::Sample, 3), (Way::Fill, 11)] {
                let draws =
                    (case.draws)(way, &mut Stuck { word, left, rest: Seed::new(1).rng() }, count);
                assert!(
                    draws.iter().all(|x| x.is_finite() && case.law.support().contains(x)),
                    "{name}: {draws:?}"
                );
            }
        }
    }
}

fn any_parameter() -> impl Strategy<Value = f64> {
    let edges = [
        0.0,
        5e-324,
        1e-300,
        1e-12,
        0.5,
        1.0,
        2.0,
        1e12,
        1e15,
        1e100,
        1e300,
        f64::MAX,
        f64::INFINITY,
        f64::NAN,
        -1.0,
        -1e300,
    ];
    prop_oneof![
        prop::sample::select(edges.to_vec()),
        (-310.0..310.0).prop_map(|power| 10_f64.powf(power)),
        (-3.0..16.0).prop_map(|power| 10_f64.powf(power)),
        (-17.0..0.0).prop_map(|power| 1.0 - 10_f64.powf(power)),
        0.0..1.0,
        -5.0..60.0,
    ]
}

proptest! {
    #![proptest_config(Config { cases: 4_000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 0, ..Config::default() })]

    #[test]
    fn any_parameters_are_refused_or_give_the_right_law(
        name in prop::sample::select(NAMES.to_vec()),
        parameters in [any_parameter(), any_parameter(), any_parameter()],
        x in any_parameter(),
        seed: u64,
    ) {
        let case = match named(name, &parameters) {
            Ok(case) => case,
            Err(error) => { prop_assert!(error.to_string().contains(", got ")); return Ok(()); }
        };
        let law = &*case.law;
        for x in [x, -x, law.quantile(0.3), law.upper_quantile(1e-200), law.quantile(1e-200)] {
            prop_assert_eq!(law.ln_cdf(x).is_nan() || law.ln_sf(x).is_nan(), x.is_nan(), "at {:e}", x);
            prop_assert_eq!((case.ln_density)(x).is_nan(), x.is_nan() && !case.is_discrete, "at {:e}", x);
        }
        let quantiles = [0.0, 1e-200, 0.3, 0.5, 0.9, 1.0].map(|p| law.quantile(p));
        prop_assert!(quantiles.windows(2).all(|pair| pair[0] <= pair[1] || pair[0] - pair[1] <= 1e-12 * pair[0].abs()), "{:?}", quantiles);
        prop_assert!(law.quantile(1.5).is_nan());
        prop_assert!(!law.mean().is_some_and(f64::is_nan) && law.variance().is_none_or(|variance| variance >= 0.0));
        slices::assert_like_single_values(name, &case, &[0.0, 1e-200, 0.3, 0.5, 0.9, 1.0], &[x, -x]);
        // Such a logarithm takes only a few values of `f64`, which the fit cannot tell from its
        // exponential.
        if name == "log_normal" && parameters[1] < 1e-12 * parameters[0].abs() {
            return Ok(());
        }
        let way = WAYS[seed as usize % 3];
        let p_value = fit::p_value(law, &(case.draws)(way, &mut Seed::new(seed).rng(), 3_000));
        prop_assert!(p_value > 1e-8, "{:?}: p = {:e}", way, p_value);
    }
}
