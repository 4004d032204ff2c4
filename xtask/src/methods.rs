//! The integration methods that the audit and the validation both try.

use mc_integrate::{
    Allocation, Antithetic, Halton, LatinHypercube, Lattice, Method, Plain, Sobol, Stratified,
    Vegas,
};

pub type AnyMethod = Box<dyn Method + Sync>;
pub type NewMethod = fn() -> AnyMethod;

/// Each random method that needs nothing but the problem, with its name in the tables.
///
/// The audit picks a method by its index, so a change to this list changes the audit's cases.
pub const METHODS: [(&str, NewMethod); 9] = [
    ("Plain", || Box::new(Plain::default())),
    ("Antithetic", || Box::new(Antithetic::default())),
    ("Stratified", || Box::new(Stratified::default())),
    ("Neyman", || Box::new(Stratified::default().allocation(Allocation::Neyman))),
    ("LatinHypercube", || Box::new(LatinHypercube::default())),
    ("Sobol", || Box::new(Sobol::default())),
    ("Lattice", || Box::new(Lattice::default())),
    ("Halton", || Box::new(Halton::default())),
    ("Vegas", || Box::new(Vegas::default())),
];
