//! The joint distribution of the inputs of `monte simulate`.

use std::ops::Range;

use anyhow::{Context, Result, anyhow, bail, ensure};
use mc_integrate::dist::{self, Copula, CopulaFamily, Independent};
use ndarray::Array2;

use super::inputs::Input;
use crate::formula::Formula;
use crate::output::{clipped, significant};

/// The inputs, in an order in which those that depend on each other are neighbours.
pub struct Joined {
    pub inputs: Vec<Input>,
    pub groups: Vec<Range<usize>>,
    pub distribution: Independent,
}

/// Parses `a,b=0.5` into the indices of the two inputs and their correlation.
fn correlation(text: &str, inputs: &[Input]) -> Result<([usize; 2], f64)> {
    let parts =
        text.split_once('=').and_then(|(pair, value)| Some((pair.split_once([',', ':'])?, value)));
    let ((first, second), value) = parts.with_context(|| {
        format!("a correlation should look like `a,b=0.5`, got `{}`", clipped(text, 60))
    })?;
    let [first, second] = [first, second].map(|name| {
        let place = inputs.iter().position(|input| input.name == name.trim());
        place.with_context(|| {
            format!("the correlation `{text}` names `{name}`, which is no random input")
        })
    });
    let (pair, value) = ([first?, second?], Formula::constant(value)?);
    ensure!(pair[0] != pair[1], "the correlation `{text}` names one input twice");
    ensure!((-1.0..=1.0).contains(&value), "a correlation must be from -1 to 1, got `{text}`");
    Ok((pair, value))
}

pub fn join(inputs: Vec<Input>, correlations: &[String], family: CopulaFamily) -> Result<Joined> {
    // Each input's group is known by its first member.
    let (mut matrix, mut firsts) = (Array2::eye(inputs.len()), Vec::from_iter(0..inputs.len()));
    let mut given = std::collections::HashSet::new();
    for text in correlations {
        let ([i, j], value) = correlation(text, &inputs)?;
        ensure!(
            given.insert([i.min(j), i.max(j)]),
            "{} and {} have two correlations",
            inputs[i].name,
            inputs[j].name
        );
        (matrix[[i, j]], matrix[[j, i]]) = (value, value);
        let (kept, merged) = (firsts[i].min(firsts[j]), firsts[i].max(firsts[j]));
        firsts.iter_mut().filter(|first| **first == merged).for_each(|first| *first = kept);
    }
    let mut inputs: Vec<(usize, Input)> = inputs.into_iter().enumerate().collect();
    inputs.sort_by_key(|(index, _)| firsts[*index]);
    let (mut groups, mut joints) = (Vec::<Range<usize>>::new(), Vec::new());
    for members in inputs.chunk_by(|a, b| firsts[a.0] == firsts[b.0]) {
        let (size, start) = (members.len(), groups.last().map_or(0, |group| group.end));
        let ranks = Array2::from_shape_fn([size; 2], |(i, j)| matrix[[members[i].0, members[j].0]]);
        let copula =
            if size == 1 { Copula::independent(1) } else { Copula::from_spearman(family, &ranks) };
        let copula = copula.or_else(|error| explain(error, &ranks, members))?;
        joints.push(
            copula.with_marginals(members.iter().map(|(_, input)| input.distribution.clone()))?,
        );
        groups.push(start..start + size);
    }
    let inputs = inputs.into_iter().map(|(_, input)| input).collect();
    Ok(Joined { inputs, groups, distribution: Independent::new(joints)? })
}

/// Names the inputs whose correlations contradict each other, and offers the nearest that do not.
fn explain(error: dist::Error, ranks: &Array2<f64>, members: &[(usize, Input)]) -> Result<Copula> {
    let dist::Error::ContradictoryCorrelations { variables, .. } = &error else {
        return Err(anyhow!(error));
    };
    let name = |i: usize| &*members[i].1.name;
    let sixth = std::f64::consts::FRAC_PI_6;
    let nearest = dist::nearest_correlation(
        ranks.mapv(|rho| (2.0 * libm::sin(sixth * rho)).clamp(-1.0, 1.0)),
    )?;
    // They are shrunk a little, so that they are still valid when they have been rounded.
    let option = |((i, j), rho): ((usize, usize), &f64)| {
        let rank = libm::asin(0.499 * rho) / sixth;
        (i < j).then(|| format!("--correlation {},{}={}", name(i), name(j), significant(rank)))
    };
    bail!(
        "the correlations of {} contradict each other, where a pair that is left out has 0; under the Gaussian copula, the nearest that do not are {}",
        Vec::from_iter(variables.iter().map(|&i| name(i))).join(", "),
        Vec::from_iter(nearest.indexed_iter().filter_map(option)).join(" "),
    )
}
