//! Which inputs of a function matter.
//!
//! Both methods evaluate the function at a point, and then again with one group of its inputs taken
//! from a second point.

mod morris;
mod sobol_indices;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use mc_dist::{Bulk, Density, Multivariate, Normal, Univariate};
use mc_rng::Rule;

use crate::error::same_size;
use crate::problem::Measure;
use crate::propagation::DEFAULT_EVALUATIONS;
use crate::{Error, Estimate, Integrand, Problem, Seed, Warning};
pub use morris::ElementaryEffects;
pub use sobol_indices::SobolIndices;

/// The number of points at which the groups are checked to be independent.
const PROBES: usize = 256;

/// Global sensitivity analysis: the share of a function's variance that each of its independent
/// inputs causes.
///
/// ```
/// use mc_integrate::{Seed, Sensitivity, dist::UniformBox};
/// use std::f64::consts::PI;
///
/// let ishigami = |x: &[f64]| x[0].sin() * (1.0 + 0.1 * x[2].powi(4)) + 7.0 * x[1].sin().powi(2);
/// let indices = Sensitivity::under(ishigami, UniformBox::new(vec![-PI..=PI; 3])?).run(Seed::new(1))?;
/// // The third input matters only together with the first.
/// assert!(indices.first_order()[2].interval(0.999).contains(&0.0));
/// assert!(indices.total()[2].interval(0.999).contains(&0.243_684));
/// # Ok::<(), mc_integrate::Error>(())
/// ```
#[must_use]
#[doc(alias("SALib", "sobol_indices", "saltelli"))]
pub struct Sensitivity<'a> {
    function: Box<dyn Integrand<Answer = Estimate> + 'a>,
    inputs: Measure,
    groups: Option<Vec<Vec<usize>>>,
    evaluations: u64,
}

/// A function whose groups of inputs have been checked.
struct Grouped<'a> {
    problem: Problem<'a>,
    groups: Vec<Vec<usize>>,
    /// Whether each group can vary, but has not yet differed between the two points of a pair.
    is_unseen: Vec<AtomicBool>,
}

impl<'a> Sensitivity<'a> {
    /// Takes a function with one output, and the distribution of its inputs, which must
    /// [map the unit cube](Multivariate::map_cube).
    pub fn under(
        function: impl Integrand<Answer = Estimate> + 'a,
        inputs: impl Multivariate + Density<[f64]> + Send + Sync + 'static,
    ) -> Self {
        let inputs = Measure::Distribution(Arc::new(inputs));
        Self {
            function: Box::new(function),
            inputs,
            groups: None,
            evaluations: DEFAULT_EVALUATIONS,
        }
    }

    /// Gives the results for these groups of inputs, each a list of indices, and not for each
    /// input. The inputs of a group may depend on each other, but not on those outside it. Groups
    /// may overlap, and need not cover the inputs.
    pub fn groups(self, groups: impl IntoIterator<Item = impl IntoIterator<Item = usize>>) -> Self {
        Self { groups: Some(groups.into_iter().map(Vec::from_iter).collect()), ..self }
    }

    /// Sets the most evaluations for [`run`](Self::run) to make. The default is 100,000.
    pub fn evaluations(self, evaluations: u64) -> Self {
        Self { evaluations, ..self }
    }

    /// Estimates the Sobol indices, on scrambled Sobol points. Each point takes an evaluation for
    /// each group, and two more.
    ///
    /// # Errors
    ///
    /// If the inputs depend on each other, a group or the budget is invalid, or the function is
    /// constant, fails or is not finite.
    pub fn run(&self, seed: Seed) -> Result<SobolIndices, Error> {
        self.grouped()?.sobol_indices(self.evaluations, seed)
    }

    /// Screens the inputs of a costly function by Morris's elementary effects. Each repetition
    /// takes an evaluation for each group, and one more. Ten or twenty usually tell which inputs
    /// matter.
    ///
    /// # Errors
    ///
    /// If there are fewer than two repetitions, or as for [`run`](Self::run).
    #[doc(alias = "morris")]
    pub fn screen(&self, repetitions: u64, seed: Seed) -> Result<ElementaryEffects, Error> {
        self.grouped()?.elementary_effects(repetitions, seed)
    }

    fn grouped(&self) -> Result<Grouped<'_>, Error> {
        let problem = Problem::new(&*self.function, &self.inputs)?;
        same_size("the number of outputs", 1, problem.outputs())?;
        let dimension = problem.dimension();
        let groups =
            self.groups.clone().unwrap_or_else(|| (0..dimension).map(|i| vec![i]).collect());
        Rule::AtLeast(1.0).check("the number of groups", groups.len() as f64)?;
        for group in &groups {
            Rule::AtLeast(1.0).check("the size of a group", group.len() as f64)?;
            let greatest = group.iter().copied().max().unwrap_or(0);
            Rule::Below(dimension as f64).check("the index of an input", greatest as f64)?;
        }
        let mut grouped = Grouped { problem, groups, is_unseen: Vec::new() };
        grouped.is_unseen = grouped.check_independence()?;
        Ok(grouped)
    }
}

debug_by_name!(Sensitivity<'a> { inputs, groups, evaluations });

impl Grouped<'_> {
    /// Groups are independent if exchanging one gives the same point, whether that is done in the
    /// unit cube or after the map from it. Returns whether each group varied.
    fn check_independence(&self) -> Result<Vec<AtomicBool>, Error> {
        let (dimension, mut rng) = (self.problem.dimension(), Seed::new(0).rng());
        let mut cubes = [(); 2].map(|()| vec![0.0; PROBES * dimension]);
        // Most probes lie far out in the tails, where rare events among the inputs happen.
        for cube in &mut cubes {
            Normal::STANDARD.fill(&mut rng, cube);
            for (point, stretch) in
                cube.chunks_mut(dimension).zip([1.0, 2.0, 3.0, 5.0].iter().cycle())
            {
                point.iter_mut().for_each(|z| *z = (*z * stretch).clamp(-7.0, 7.0));
            }
            Normal::STANDARD.cdf_in_place(cube);
        }
        let mut points = cubes.clone();
        points.iter_mut().try_for_each(|points| self.problem.map_cube(points))?;
        for group in &self.groups {
            let (mut before, mut after) = (cubes[0].clone(), points[0].clone());
            self.copy_group(group, &cubes[1], &mut before);
            self.problem.map_cube(&mut before)?;
            self.copy_group(group, &points[1], &mut after);
            let differs = |(a, b): (&f64, &f64)| (a - b).abs() > 1e-12 * a.abs().max(b.abs());
            if let Some(place) = before.iter().zip(&after).position(differs) {
                return Err(Error::DependentInputs {
                    group: group.clone(),
                    input: place % dimension,
                });
            }
        }
        Ok(self.groups.iter().map(|group| self.differs(group, &points).into()).collect())
    }

    fn differs(&self, group: &[usize], [first, second]: &[Vec<f64>; 2]) -> bool {
        let mut pairs =
            first.chunks(self.problem.dimension()).zip(second.chunks(self.problem.dimension()));
        pairs.any(|(a, b)| group.iter().any(|&input| a[input] != b[input]))
    }

    /// Warns if a group is a rare event that the run never met. No index can then be trusted.
    fn unseen_group(&self) -> Option<Warning> {
        let is_any_unseen =
            self.is_unseen.iter().any(|is_unseen| is_unseen.load(Ordering::Relaxed));
        is_any_unseen.then_some(Warning::FewHits { hits: 0 })
    }

    fn copy_group(&self, group: &[usize], from: &[f64], to: &mut [f64]) {
        let dimension = self.problem.dimension();
        for &input in group {
            let points = to.chunks_exact_mut(dimension).zip(from.chunks_exact(dimension));
            points.for_each(|(to, from)| to[input] = from[input]);
        }
    }

    /// Maps two lists of points from the unit cube. Writes a row of values at the first ones, and
    /// then a row for each group, whose inputs come from the second ones.
    fn evaluate_exchanges(
        &self,
        points: &mut [Vec<f64>; 2],
        values: &mut [f64],
    ) -> Result<(), Error> {
        points.iter_mut().try_for_each(|points| self.problem.map_cube(points))?;
        for (group, is_unseen) in self.groups.iter().zip(&self.is_unseen) {
            if is_unseen.load(Ordering::Relaxed) && self.differs(group, points) {
                is_unseen.store(false, Ordering::Relaxed);
            }
        }
        let ([first, second], mut mixed) = (&*points, points[0].clone());
        let (own, rest) = values.split_at_mut(first.len() / self.problem.dimension());
        self.problem.evaluate(first, own)?;
        for (group, row) in self.groups.iter().zip(rest.chunks_mut(own.len())) {
            self.copy_group(group, second, &mut mixed);
            self.problem.evaluate(&mixed, row)?;
            self.copy_group(group, first, &mut mixed);
        }
        Ok(())
    }
}
