//! The crate's error.

use crate::{Constraint, InvalidParameter, Rule, Undefined, UserError};

/// Why chains could not be run or averaged.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting is out of its valid range.
    #[error(transparent)]
    Parameter(#[from] InvalidParameter),
    /// No start was given.
    #[error("the chains need a start: call `start` or `starts`")]
    NoStart,
    /// A list has the wrong size.
    #[error("{name} must be {expected}, got {got}")]
    Size {
        /// What was counted.
        name: &'static str,
        /// The size needed.
        expected: usize,
        /// The size given.
        got: usize,
    },
    /// A chain would start outside the support.
    #[error("the log density must be finite at the start, got {ln_density} at {position:?}")]
    Start {
        /// The start.
        position: Vec<f64>,
        /// The log density there.
        ln_density: f64,
    },
    /// The log density is `+inf` at some point, which a chain could never leave.
    #[error("the log density is +inf at {position:?}")]
    InfiniteDensity {
        /// The point.
        position: Vec<f64>,
    },
    /// The steps grew without limit during warm-up.
    #[error(
        "the steps in parameter {parameter} grew to {step:e}; the density seems to have no finite integral"
    )]
    Improper {
        /// The parameter, from 0.
        parameter: usize,
        /// The size of its steps.
        step: f64,
    },
    /// The log density returned an error.
    #[error("the log density failed at {position:?}: {source}")]
    Target {
        /// The position at which it failed.
        position: Vec<f64>,
        /// The error that it returned.
        source: UserError,
    },
    /// The draws would not fit in memory.
    #[error("{chains} chains of {draws} draws of {parameters} parameters do not fit in memory")]
    TooLarge {
        /// The number of chains.
        chains: usize,
        /// The draws in each.
        draws: usize,
        /// The numbers in each draw.
        parameters: usize,
    },
    /// No other start was found near the one given.
    #[error(
        "no other start was found within {radius} of the one given; this kernel may move no real coordinates, so call `starts`"
    )]
    NotDispersed {
        /// The radius that was searched.
        radius: f64,
    },
    /// The progress callback broke off before there was anything to return.
    #[error("the run was cancelled after {steps} steps, too soon for a result")]
    Cancelled {
        /// The number of steps that were done.
        steps: usize,
    },
    /// A Gibbs update left the support.
    #[error(
        "the conditional distributions led to {position:?}, where the log density is {ln_density}"
    )]
    Conditional {
        /// The position after the update.
        position: Vec<f64>,
        /// The log density there.
        ln_density: f64,
    },
    /// Parameters break their constraint.
    #[error("the parameters from {first} on must be {constraint}, got {values:?}")]
    Constraint {
        /// The constraint that is broken.
        constraint: Constraint,
        /// The index of the first parameter that it covers, from 0.
        first: usize,
        /// The values of the parameters that it covers.
        values: Vec<f64>,
    },
    /// A block, a bond, a clique or a tour lists something twice.
    #[error("{name} {index} is listed twice")]
    Repeated {
        /// The kind of item, such as a site or a city.
        name: &'static str,
        /// The item that is repeated.
        index: usize,
    },
    /// The energy changes that a landscape reported for its moves do not add up to its energy.
    #[error("the changes of the moves made add up to an energy of {summed}, but it is {energy}")]
    Drift {
        /// The energy according to the sum of the changes.
        summed: f64,
        /// The energy that the landscape computes for the state.
        energy: f64,
    },
    /// A matrix of distances is not symmetric.
    #[error("the distance from city {from} to {to} is {forth}, but the way back is {back}")]
    Asymmetric {
        /// The row, from 0.
        from: usize,
        /// The column.
        to: usize,
        /// The entry there.
        forth: f64,
        /// The entry with the row and the column exchanged.
        back: f64,
    },
    /// A temperature scan does not bracket the critical point.
    #[error(
        "the Binder cumulants do not clearly cross between beta {low} and {high}; scan elsewhere, or for longer"
    )]
    NoCrossing {
        /// The lowest inverse temperature of the scan.
        low: f64,
        /// The highest inverse temperature of the scan.
        high: f64,
    },
    /// A random field's potentials may contradict each other.
    #[error("no labels were found that every potential and clamp allows")]
    Infeasible,
    /// The inverse temperatures given for parallel tempering are out of order or out of range.
    #[error(
        "inverse temperatures must start at 1 and fall to no less than 1e-100, got {inverse_temperatures:?}"
    )]
    Ladder {
        /// The ladder.
        inverse_temperatures: Vec<f64>,
    },
    /// Tempering was put on a block, where its hot replicas would have a different target at every
    /// step.
    #[error("tempering cannot run on a block; put the `OnBlock` inside the `Tempering`")]
    TemperedBlock,
    /// A gradient was to be checked where differences cannot be taken.
    #[error("the log density is not finite on both sides of {value} in parameter {parameter}")]
    Edge {
        /// The parameter, from 0.
        parameter: usize,
        /// Its value.
        value: f64,
    },
    /// A name cannot be told from another in a CSV file.
    #[error("the name {name:?} clashes with another in CmdStan's format")]
    ClashingName {
        /// The later of the two names.
        name: String,
    },
    /// Writing failed.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// The statistic is undefined for these draws.
    #[error(transparent)]
    Undefined(#[from] Undefined),
    /// An error of `mc-dist`.
    #[error(transparent)]
    Distribution(#[from] mc_dist::Error),
    /// An error of `mc-integrate`, which includes the errors of checkpoints and ranks.
    #[error(transparent)]
    Integration(#[from] mc_integrate::Error),
    /// An error of `mc-chain`.
    #[error(transparent)]
    Chain(#[from] mc_chain::Error),
    /// No parameter has this name.
    #[error("there is no parameter {name:?}; the first names are {}", .known.join(", "))]
    UnknownParameter {
        /// The name that was asked for.
        name: String,
        /// The names of the first ten parameters.
        known: Vec<String>,
    },
    /// A likelihood, a score or a density has a value that it must not have.
    #[error("the {name} is {value} at {point:?}")]
    FunctionValue {
        /// What the function is.
        name: &'static str,
        /// The point.
        point: Vec<f64>,
        /// Its value there.
        value: f64,
    },
    /// A likelihood or a score returned an error.
    #[error("the {name} failed at {point:?}: {source}")]
    Function {
        /// What the function is.
        name: &'static str,
        /// The point at which it failed.
        point: Vec<f64>,
        /// The error that it returned.
        source: UserError,
    },
    /// A prior could not be drawn from, or could not give the parameters at a position.
    #[error("the prior failed: {0}")]
    Prior(#[source] UserError),
    /// The likelihood is 0 wherever it was tried.
    #[error(
        "the log likelihood is -inf at all {points} points drawn from the prior, such as {point:?}; check it there, narrow the prior, or use more particles"
    )]
    NoLikelihood {
        /// The number of points.
        points: u64,
        /// One of them.
        point: Vec<f64>,
    },
    /// The posterior lies further out in the prior than its quantiles reach.
    #[error(
        "the posterior lies beyond the prior's tail probability of 1e-290, past {point:?}; widen the prior or rescale the data, and check that the posterior has a finite integral"
    )]
    BeyondPrior {
        /// A particle at that limit.
        point: Vec<f64>,
    },
    /// A rare event has no level.
    #[error("the event needs a level: call `above`, `at_least`, `below` or `at_most`")]
    NoEvent,
    /// The particles would not fit in memory.
    #[error("{populations} populations of {particles} particles do not fit in memory")]
    TooManyParticles {
        /// The number of populations.
        populations: usize,
        /// The particles in each.
        particles: usize,
    },
    /// Populations did not reach the posterior.
    #[error(
        "the populations had not ended after {levels} levels; the likelihood may have no finite integral"
    )]
    TooManyLevels {
        /// The number of levels.
        levels: u64,
    },
    /// Bridge sampling was given draws that have no density.
    #[error(
        "bridge sampling needs draws with a density, but {parameter} is discrete, constant or a linear function of earlier parameters; sample in unconstrained coordinates"
    )]
    NoDensity {
        /// The parameter's name.
        parameter: String,
    },
    /// No draw from bridge sampling's proposal came near the target.
    #[error(
        "the proposal that was fitted to the draws does not overlap the target; run the chains for longer"
    )]
    NoOverlap,
    /// Every particle of a filter has the weight 0.
    #[error(
        "observation {time} is impossible for all {particles} particles; use more, guide them, or give the observations a density with wider tails"
    )]
    NoParticleLeft {
        /// The time step, from 0.
        time: usize,
        /// The number of particles in all populations.
        particles: usize,
    },
    /// A state-space model gave a log weight or a log density that is NaN or `+inf`.
    #[error("the {name} is {value} at time step {time}")]
    FilterValue {
        /// What the function is.
        name: &'static str,
        /// The time step, from 0.
        time: usize,
        /// Its value.
        value: f64,
    },
    /// No number of particles makes a filter's likelihood precise enough for a chain.
    #[error(
        "with {particles} particles, the log likelihood at the start still has a standard deviation of {std_dev:.1}; start where the model fits the observations, guide the particles, or set their number"
    )]
    NoisyLikelihood {
        /// The greatest number that was tried.
        particles: usize,
        /// The standard deviation with that number.
        std_dev: f64,
    },
    /// An ensemble was put on a block, where its other walkers would have a different target at
    /// every step.
    #[error("an ensemble cannot run on a block; give it all the parameters")]
    EnsembleOnBlock,
}

impl Error {
    /// Restates the position or parameter that an inner kernel names in the coordinates of the
    /// outer kernel.
    #[cold]
    pub(crate) fn in_terms_of(
        mut self,
        outer: impl FnOnce(&[f64]) -> Vec<f64>,
        index: impl FnOnce(usize) -> usize,
    ) -> Self {
        match &mut self {
            Self::Start { position, .. }
            | Self::InfiniteDensity { position }
            | Self::Target { position, .. }
            | Self::Conditional { position, .. } => *position = outer(position),
            Self::Improper { parameter, .. } | Self::Constraint { first: parameter, .. } => {
                *parameter = index(*parameter)
            }
            _ => {}
        }
        self
    }
}

#[inline]
pub(crate) fn same_size(name: &'static str, expected: usize, got: usize) -> Result<(), Error> {
    if expected == got { Ok(()) } else { Err(Error::Size { name, expected, got }) }
}

/// Checks that a value is from `low` to `high`, both included, and returns it.
pub(crate) fn within(name: &'static str, low: f64, high: f64, value: f64) -> Result<f64, Error> {
    Ok(Rule::AtMost(high).check(name, Rule::AtLeast(low).check(name, value)?)?)
}

/// The index of the first parameter with this name.
pub(crate) fn index_of_name<'a>(
    names: impl Iterator<Item = &'a str> + Clone,
    name: &str,
) -> Result<usize, Error> {
    let unknown = || Error::UnknownParameter {
        name: name.into(),
        known: names.clone().take(10).map(Into::into).collect(),
    };
    names.clone().position(|one| one == name).ok_or_else(unknown)
}
