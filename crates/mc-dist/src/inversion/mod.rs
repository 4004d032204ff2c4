//! Sampling by inversion, and the numerical inverses behind it.

mod alias_table;
mod bisection;
pub(crate) mod moments;

pub(crate) use alias_table::AliasTable;
pub(crate) use bisection::first_where;
