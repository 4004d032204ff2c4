//! The measurements that are not a ratio of times for one job. Each module makes one table.

pub(crate) mod accuracy;
pub(crate) mod annealing;
pub(crate) mod asian;
pub(crate) mod command;
pub(crate) mod instructions;
pub(crate) mod model_sizes;
pub(crate) mod nuts;
pub(crate) mod populations;
pub(crate) mod risk;
mod same_error;
pub(crate) mod scale;
pub(crate) mod stan;
