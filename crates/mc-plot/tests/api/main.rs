//! Tests of the pictures, which read the SVG back and check what it shows.
//!
//! Each picture that passes through `Picture::of` is also written to `target/tmp/pictures`, to be
//! looked at.

mod distributions;
mod draws;
mod picture;
mod plots;
mod results;

use mc_plot::integrate::dist::{Normal, prelude::*};
use mc_plot::{Error, Plot, Seed};

const SEED: Seed = Seed::new(1);

fn normals(count: usize) -> Vec<f64> {
    let mut values = vec![0.0; count];
    Normal::STANDARD.fill(&mut SEED.rng(), &mut values);
    values
}

fn long_name(index: usize) -> String {
    format!("random_intercept_of_the_hospital_within_its_region_and_year[{index}]")
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected} ± {tolerance}");
}

#[track_caller]
fn assert_refused(plot: Result<Plot, Error>, naming: &str) {
    let message = plot.unwrap_err().to_string();
    assert!(message.contains(naming), "{message}");
}
