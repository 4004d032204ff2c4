//! A lattice of spins, and the magnetisation against the inverse temperature.

use mc_mcmc::{Observables, Onsager};
use mc_rng::Rule;

use crate::drawing::{Colour, Marker, Pen};
use crate::error::not_empty;
use crate::layout::{Axis, Key, Mark, Panel, Span, number, thinning};
use crate::{Error, Plot};

/// The most spins along a side of the picture.
const MAX_SIDE: usize = 128;
/// The most states in the legend, and the most temperatures.
const MAX_KEYS: usize = 10;
const MAX_TEMPERATURES: usize = 1_000;
const EXACT: Pen = Pen::solid(Colour::GREY, 1.5);
const ERROR_BAR: Pen = Pen::solid(Colour::VERMILION, 1.4);
const MEASURED: Marker = Marker::disc(Colour::VERMILION, 3.0);

impl Plot {
    /// The spins of an Ising or a Potts model, in rows of `width`, as
    /// [`SpinWalker::spins`](mc_mcmc::SpinWalker::spins) gives them. Of a lattice with more than
    /// 128 on a side, a corner is shown.
    ///
    /// # Errors
    ///
    /// If there are no spins, or they do not fill whole rows.
    pub fn spins(spins: &[u8], width: usize) -> Result<Self, Error> {
        not_empty("spins", spins.len())?;
        Rule::AtLeast(1.0).check("the width", width as f64)?;
        let height = spins.len().div_ceil(width);
        crate::error::same_length("spins in whole rows", height * width, spins.len())?;
        let [columns, rows] = [width, height].map(|side| side.min(MAX_SIDE));
        let last = spins.iter().copied().fold(1, u8::max);
        let colour = |state: u8| Colour::shade(0.85 * f64::from(state) / f64::from(last));

        let corner = |x: usize, y: usize| [x as f64 - 0.5, y as f64 - 0.5];
        let mut marks = vec![Mark::Bar([corner(0, 0), corner(columns, rows)], colour(0))];
        for (y, row) in spins.chunks(width).take(rows).enumerate() {
            let mut x = 0;
            for run in row[..columns].chunk_by(|a, b| a == b) {
                let corners = [corner(x, y), corner(x + run.len(), y + 1)];
                marks.extend((run[0] != 0).then(|| Mark::Cell(corners, colour(run[0]))));
                x += run.len();
            }
        }
        let axis = |label, count| Axis::over(label, Span::new(-0.5, count as f64 - 0.5)).whole();
        // A spin has a whole number of pixels, which keeps its edges sharp on a screen.
        let pitch = (320.0 / columns.max(rows) as f64).round();
        let length = |count: usize| (pitch * count as f64).max(24.0);
        let panel = Panel::new(axis("column", columns), axis("row", rows));
        let mut plot = Self::of_panel(panel.sized(length(columns), length(rows)).with(marks));
        for state in thinning::evenly(usize::from(last) + 1, MAX_KEYS) {
            let name =
                if last == 1 { ["0 (up)", "1 (down)"][state].into() } else { state.to_string() };
            plot = plot.key(Key::Fill(colour(state as u8)), name);
        }
        let note = (columns * rows < spins.len()).then(|| {
            let [width, height] = [width, height].map(number::count);
            format!("A corner of the {width} × {height} lattice is shown.")
        });
        Ok(plot.notes(note))
    }

    /// The magnetisation at each inverse temperature, with two standard errors on each side.
    ///
    /// Given the coupling of a ferromagnetic Ising model on a square lattice, it also has the exact
    /// curve of the infinite lattice without a field, from Yang (1952), "The spontaneous
    /// magnetization of a two-dimensional Ising model", <https://doi.org/10.1103/PhysRev.85.808>.
    ///
    /// # Errors
    ///
    /// If the scan is empty, or the coupling is not finite and positive.
    pub fn magnetization(scan: &[Observables], ising_coupling: Option<f64>) -> Result<Self, Error> {
        not_empty("temperatures", scan.len())?;
        let coupling =
            ising_coupling.map(|j| Rule::Positive.check("the coupling", j)).transpose()?;
        let critical = coupling.map(|coupling| Onsager::CRITICAL_BETA / coupling);
        let near = critical.into_iter().flat_map(|critical| [0.8 * critical, 1.2 * critical]);
        let x =
            Axis::around("inverse temperature β", scan.iter().map(Observables::beta).chain(near));
        let span = x.span;
        let y = Axis::over("magnetisation per spin", Span::new(-0.02, 1.02));
        let mut panel = Panel::new(x, y).sized(440.0, 320.0);
        if let Some(coupling) = coupling {
            let betas = (0..=400).map(|step| span.at(f64::from(step) / 400.0));
            let exact =
                |beta: f64| Some([beta, Onsager::at(beta * coupling).ok()?.magnetization()]);
            panel.marks.push(Mark::Line(betas.filter_map(exact).collect(), EXACT));
        }
        for point in thinning::evenly(scan.len(), MAX_TEMPERATURES).map(|index| &scan[index]) {
            let (beta, estimate) = (point.beta(), point.magnetization());
            let ends = [-2.0, 2.0].map(|z| [beta, estimate.value() + z * estimate.std_error()]);
            panel.marks.push(Mark::Line(ends.into(), ERROR_BAR));
            panel.marks.push(Mark::Points(vec![[beta, estimate.value()]], MEASURED));
        }
        let note = (scan.len() > MAX_TEMPERATURES).then(|| {
            let [shown, all] = [MAX_TEMPERATURES, scan.len()].map(number::count);
            format!("{shown} of the {all} temperatures are shown.")
        });
        let plot = Self::of_panel(panel).notes(note);
        let plot = plot.key(Key::Marker(MEASURED), "measured, ± 2 standard errors");
        Ok(match coupling {
            Some(_) => plot.key(Key::Line(EXACT), "infinite lattice without a field (Yang)"),
            None => plot,
        })
    }
}
