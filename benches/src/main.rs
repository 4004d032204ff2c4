//! `compare LAYER [PART OF A NAME]` prints a layer's tables of ratios. The name `accuracy` picks the second.

use std::process::ExitCode;

use monte_benches::{LAYERS, Programs, table};

fn main() -> ExitCode {
    let mut arguments = std::env::args().skip(1);
    let (name, filter) =
        (arguments.next().unwrap_or_default(), arguments.next().unwrap_or_default());
    let Some(layer) = LAYERS.iter().find(|layer| layer.name == name) else {
        let names: Vec<_> = LAYERS.iter().map(|layer| layer.name).collect();
        eprintln!("the layer must be one of {}, got `{name}`", names.join(", "));
        return ExitCode::FAILURE;
    };
    let mut cases = (layer.cases)();
    cases.retain(|case| case.name.contains(&filter));
    let mut programs = Programs::default();
    print!("{}", table(cases, &mut programs));
    if let Some(accuracy) = layer.accuracy.filter(|_| "accuracy".starts_with(&filter)) {
        print!("\n{}", accuracy(&mut programs));
    }
    ExitCode::SUCCESS
}
