//! Credit ratings to default: when it comes, and how well a history of ratings pins that down.

use mc_chain::ndarray::array;
use mc_chain::{Chain, Error, Fit, Seed};

fn main() -> Result<(), Error> {
    // Invented yearly percentages, of the shape that rating agencies publish.
    let ratings = Chain::from_weights(array![
        [92.0, 7.0, 0.8, 0.2, 0.0],
        [4.0, 89.0, 5.5, 1.2, 0.3],
        [0.5, 7.0, 82.0, 8.5, 2.0],
        [0.1, 0.9, 9.0, 76.0, 14.0],
        [0.0, 0.0, 0.0, 0.0, 100.0],
    ])?
    .with_names(["A", "BBB", "BB", "B", "default"])?;
    let default = ratings.state("default")?;
    let (decade, lives) = (ratings.power(10)?, ratings.hitting_times([default])?);

    let histories = ratings.ensemble(&[0.3, 0.4, 0.2, 0.1, 0.0], 10, 500, Seed::new(1))?;
    let fitted = Fit::default().sequences(5, histories.outer_iter().map(|firm| firm.to_vec()))?;

    println!("rating  default in 10 years  mean years to it  in one year  fitted to 500 firms");
    for (state, name) in ratings.names().into_iter().flatten().enumerate().take(default) {
        let interval = fitted.estimate(state, default)?.interval(0.95);
        println!(
            "{name:<6}  {:>18.1}%  {:>16.1}  {:>10.2}%  {:.2}% to {:.2}%",
            100.0 * decade[[state, default]],
            lives[state],
            100.0 * ratings.probability(state, default)?,
            100.0 * interval.start(),
            100.0 * interval.end(),
        );
    }
    Ok(())
}
