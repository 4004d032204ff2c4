//! The fast component-by-component search for an embedded rank-1 lattice rule in base 2.
//!
//! The squared worst-case error of the rule with `n` points and the generating vector `z`, in the
//! Korobov space whose Fourier coefficients have the product weights `γ_j / h²`, is
//!
//! ```text
//! -1 + (1 / n) Σ_k Π_j (1 + γ_j ω({k z_j / n})),   ω(x) = 2π² (x² - x + 1/6).
//! ```
//!
//! The search keeps the earlier components, and tries every odd number as the next. All their
//! errors come from a few cyclic correlations, and so from FFTs: Nuyens and Cools (2006), "Fast
//! algorithms for component-by-component construction of rank-1 lattice rules in shift-invariant
//! reproducing kernel Hilbert spaces", <https://doi.org/10.1090/S0025-5718-06-01785-6>.
//!
//! One vector must serve every power of two. Cools, Kuo and Nuyens (2006), "Constructing embedded
//! lattice rules for multivariate integration", <https://doi.org/10.1137/06065074X>, divide each
//! size's error by the best for that size, and minimise the greatest of these ratios. We depart
//! from them in two ways. Our ratios are of what the new component *adds* to the squared error,
//! since in hundreds of dimensions the whole error hardly depends on it. And we minimise the sum of
//! their fourth powers. The greatest alone often belongs to a small size, at which many candidates
//! are the same, and a plain sum would give up one size for the others.

use std::f64::consts::PI;
use std::ops::RangeInclusive;

use anyhow::{Result, ensure};
use realfft::RealFftPlanner;
use realfft::num_complex::Complex;

/// Candidates whose penalties differ by less than this are tied, and the least is taken.
/// Symmetry makes exact ties, such as a second component and its inverse, which the rounding of the
/// FFT must not decide.
const TIED: f64 = 1e-5;

fn kernel(x: f64) -> f64 {
    2.0 * PI * PI * (x * x - x + 1.0 / 6.0)
}

/// The points whose first coordinate, in lowest terms, has the denominator `2^order`.
///
/// For an order of 2 or more, the odd numbers modulo `2^order` are `±5^b` with `b < 2^(order - 2)`.
/// The kernel is even, so the sign does not matter, and multiplying by the candidate `5^a` only
/// rotates the index `b` by `a`.
struct Level {
    order: u32,
    /// The kernel at `5^b / 2^order`.
    kernel: Vec<f64>,
    kernel_spectrum: Vec<Complex<f64>>,
    /// For each point, the product over the components so far.
    products: Vec<f64>,
}

impl Level {
    fn new(order: u32, planner: &mut RealFftPlanner<f64>) -> Result<Self> {
        let size = f64::from(1_u32 << order);
        let kernel: Vec<_> = powers_of_five(order).map(|k| kernel(f64::from(k) / size)).collect();
        let kernel_spectrum = spectrum(kernel.clone(), planner)?;
        Ok(Self { order, products: vec![1.0; kernel.len()], kernel, kernel_spectrum })
    }

    /// For each candidate, the sum over these points of the product times the kernel.
    fn sums(&self, planner: &mut RealFftPlanner<f64>) -> Result<Vec<f64>> {
        let length = self.kernel.len();
        let mut spectrum = spectrum(self.products.clone(), planner)?;
        // Each index stands for two points, and the inverse transform is not normalised.
        let scale = 2.0 / length as f64;
        for (own, kernel) in spectrum.iter_mut().zip(&self.kernel_spectrum) {
            *own = own.conj() * kernel * scale;
        }
        let mut sums = vec![0.0; length];
        planner.plan_fft_inverse(length).process(&mut spectrum, &mut sums)?;
        Ok(sums)
    }

    /// Takes `5^exponent` as the next component.
    fn append(&mut self, exponent: usize, weight: f64) {
        let (before, after) = self.kernel.split_at(exponent % self.kernel.len());
        for (product, kernel) in self.products.iter_mut().zip(after.iter().chain(before)) {
            *product *= 1.0 + weight * kernel;
        }
    }
}

fn powers_of_five(order: u32) -> impl Iterator<Item = u32> {
    let next = move |power: &u32| Some(power.wrapping_mul(5) % (1 << order));
    std::iter::successors(Some(1), next).take(1 << (order - 2))
}

fn spectrum(mut values: Vec<f64>, planner: &mut RealFftPlanner<f64>) -> Result<Vec<Complex<f64>>> {
    let transform = planner.plan_fft_forward(values.len());
    let mut spectrum = transform.make_output_vec();
    transform.process(&mut values, &mut spectrum)?;
    Ok(spectrum)
}

/// Returns a generating vector with one component for each weight, which is good with `2^m` points
/// for every `m` in `orders`. Of `z` and `-z`, which are equally good, it has the lesser.
pub fn search(weights: &[f64], orders: RangeInclusive<u32>) -> Result<Vec<u32>> {
    let (least, greatest) = (*orders.start(), *orders.end());
    ensure!(
        2 <= least && least <= greatest && greatest <= 30,
        "the orders must be a range within 2..=30, got {orders:?}"
    );
    let mut planner = RealFftPlanner::new();
    let mut levels: Vec<_> =
        (2..=greatest).map(|order| Level::new(order, &mut planner)).collect::<Result<_>>()?;
    let candidates: Vec<_> = powers_of_five(greatest).map(|z| z.min((1 << greatest) - z)).collect();
    // The origin and the centre of the cube belong to no level, and are the same for any candidate.
    let mut fixed_points = [0.0, 0.5].map(|x| (kernel(x), 1.0));
    let mut vector = Vec::new();
    for &weight in weights {
        // With one component, every candidate gives the same points.
        let mut exponent = 0;
        if !vector.is_empty() {
            let fixed = fixed_points.iter().map(|(kernel, product)| kernel * product).sum();
            let penalties = penalties(&levels, fixed, least, &mut planner)?;
            let limit = minimum(&penalties) + TIED;
            let tied = (0..penalties.len()).filter(|&a| penalties[a] <= limit);
            exponent = tied.min_by_key(|&a| candidates[a]).unwrap_or(0);
        }
        vector.push(candidates[exponent]);
        levels.iter_mut().for_each(|level| level.append(exponent, weight));
        fixed_points.iter_mut().for_each(|(kernel, product)| *product *= 1.0 + weight * *kernel);
    }
    Ok(vector)
}

/// For each candidate, the sum over the sizes of the fourth power of a ratio: what it adds to the
/// squared error, over the least that any adds. `fixed` is the sum over the points of no level.
fn penalties(
    levels: &[Level],
    fixed: f64,
    least_order: u32,
    planner: &mut RealFftPlanner<f64>,
) -> Result<Vec<f64>> {
    let (mut added, mut penalties) = (vec![fixed], vec![0.0]);
    for level in levels {
        // A rule has the points of its own level and of all lower ones, where a candidate's
        // exponent counts modulo their shorter length.
        let mut sums = level.sums(planner)?;
        sums.iter_mut().zip(added.iter().cycle()).for_each(|(sum, lower)| *sum += lower);
        (penalties, added) = (penalties.repeat(sums.len() / penalties.len()), sums);
        if level.order >= least_order {
            let best = minimum(&added);
            ensure!(best > 0.0, "the error of 2^{} points is lost in rounding", level.order);
            penalties
                .iter_mut()
                .zip(&added)
                .for_each(|(penalty, sum)| *penalty += (sum / best).powi(4));
        }
    }
    Ok(penalties)
}

fn minimum(values: &[f64]) -> f64 {
    values.iter().copied().fold(f64::INFINITY, f64::min)
}
