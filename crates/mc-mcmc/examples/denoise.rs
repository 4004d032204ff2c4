//! Restores a black and white picture, of which one pixel in seven was flipped.
//!
//! Each pixel is drawn to what was seen there, and to its four neighbours.

use mc_mcmc::rand::RngExt;
use mc_mcmc::{RandomField, Seed};

const WIDTH: usize = 36;
const HEIGHT: usize = 20;
const NOISE: f64 = 1.0 / 7.0;
/// The log odds that two neighbours are alike.
const SMOOTHNESS: f64 = 1.2;

fn main() -> Result<(), mc_mcmc::Error> {
    let ring = |pixel: usize| {
        let (x, y) = ((pixel % WIDTH) as f64 - 17.5, (pixel / WIDTH) as f64 - 9.5);
        usize::from((3.5..8.5).contains(&(0.55 * x).hypot(y)))
    };
    let (truth, mut rng): (Vec<_>, _) =
        ((0..WIDTH * HEIGHT).map(ring).collect(), Seed::new(1).rng());
    let seen: Vec<_> =
        truth.iter().map(|pixel| pixel ^ usize::from(rng.random_bool(NOISE))).collect();

    let mut field = RandomField::new([2; WIDTH * HEIGHT])?;
    for (pixel, &seen) in seen.iter().enumerate() {
        field
            .add_clique([pixel], |label| if label[0] == seen { 1.0 - NOISE } else { NOISE }.ln())?;
    }
    let across =
        (0..WIDTH * HEIGHT).filter(|pixel| pixel % WIDTH > 0).map(|pixel| [pixel - 1, pixel]);
    let down = (WIDTH..WIDTH * HEIGHT).map(|pixel| [pixel - WIDTH, pixel]);
    field.add_cliques(across.chain(down), |pair| SMOOTHNESS * f64::from(pair[0] == pair[1]))?;

    let marginals = field.marginals(500, Seed::new(2))?;
    let by_pixel: Vec<_> = marginals.iter().map(|law| usize::from(law[1].value() > 0.5)).collect();
    let pictures = [
        ("Seen", seen),
        ("Each pixel's best", by_pixel),
        ("The best whole", field.most_probable(Seed::new(3))?),
    ];
    for (name, picture) in pictures {
        let wrong = picture.iter().zip(&truth).filter(|(found, truth)| found != truth).count();
        println!("\n{name}: {wrong} of {} pixels are wrong", truth.len());
        for row in picture.chunks(WIDTH) {
            println!("{}", row.iter().map(|&pixel| ['.', '#'][pixel]).collect::<String>());
        }
    }
    Ok(())
}
