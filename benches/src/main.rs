//! `compare LAYER [PART OF A NAME]` prints a layer's tables of ratios. The name `second` selects
//! only the tables that follow the first. `compare scale ROW` and `compare size ROW` measure one
//! large problem, and `compare repeat "KERNEL RUNS"` runs one kernel. This program calls those
//! itself.

use std::process::ExitCode;

use monte_benches::{LAYERS, Programs, model_row, repeat_kernel, scale_row, table};

fn main() -> ExitCode {
    let mut arguments = std::env::args().skip(1);
    let (name, filter) =
        (arguments.next().unwrap_or_default(), arguments.next().unwrap_or_default());
    if name == "scale" || name == "size" {
        let row = if name == "scale" { scale_row } else { model_row };
        let cells = filter.parse().ok().and_then(row).inspect(|cells| print!("{cells}"));
        return cells.map_or(ExitCode::FAILURE, |_| ExitCode::SUCCESS);
    }
    if name == "repeat" {
        let numbers = filter.split_once(' ').and_then(|(a, b)| a.parse().ok().zip(b.parse().ok()));
        let outcome = numbers.and_then(|(kernel, runs)| repeat_kernel(kernel, runs));
        return outcome.map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS);
    }
    let Some(layer) = LAYERS.iter().find(|layer| layer.name == name) else {
        let names: Vec<_> = LAYERS.iter().map(|layer| layer.name).collect();
        eprintln!("the layer must be one of {}, got `{name}`", names.join(", "));
        return ExitCode::FAILURE;
    };
    let mut cases = (layer.cases)();
    cases.retain(|case| case.name.contains(&filter));
    let mut programs = Programs::default();
    let mut tables = Vec::from_iter((!cases.is_empty()).then(|| table(cases, &mut programs)));
    if let Some(second_table) = layer.second_table.filter(|_| "second".starts_with(&filter)) {
        tables.push(second_table(&mut programs));
    }
    print!("{}", tables.join("\n"));
    ExitCode::SUCCESS
}
