//! Copying values from anywhere before a vector into it.

/// Runs of this mean length are copied as wholes. Shorter ones are quicker one by one.
const MIN_MEAN_RUN: usize = 8;

/// The place from which each element comes.
pub(super) enum Copies {
    Scattered(Vec<u32>),
    Runs(Vec<Run>),
}

/// Elements that come from one place, or from places that follow each other.
pub(super) struct Run {
    first: usize,
    /// 0 or 1.
    stride: usize,
    length: usize,
}

impl Copies {
    pub fn new(places: Vec<u32>) -> Self {
        let mut runs: Vec<Run> = Vec::new();
        for place in places.iter().map(|&place| place as usize) {
            match runs.last_mut() {
                Some(run) if run.length == 1 && (run.first..=run.first + 1).contains(&place) => {
                    (run.stride, run.length) = (place - run.first, 2);
                }
                Some(run) if place == run.first + run.stride * run.length => run.length += 1,
                _ => runs.push(Run { first: place, stride: 1, length: 1 }),
            }
        }
        if runs.len() * MIN_MEAN_RUN <= places.len() {
            Self::Runs(runs)
        } else {
            Self::Scattered(places)
        }
    }

    #[inline(always)]
    pub fn forward(&self, values: &[f64], mut result: &mut [f64]) {
        match self {
            Self::Scattered(places) => {
                result.iter_mut().zip(places).for_each(|(x, &place)| *x = values[place as usize])
            }
            Self::Runs(runs) => {
                for &Run { first, stride, length } in runs {
                    let part = result.split_off_mut(..length).expect("the runs fill the result");
                    match stride {
                        0 => part.fill(values[first]),
                        _ => part.copy_from_slice(&values[first..first + length]),
                    }
                }
            }
        }
    }

    #[inline(always)]
    pub fn backward(&self, adjoints: &mut [f64], mut source: &[f64]) {
        match self {
            Self::Scattered(places) => {
                source.iter().zip(places).for_each(|(x, &place)| adjoints[place as usize] += x)
            }
            Self::Runs(runs) => {
                for &Run { first, stride, length } in runs {
                    let part = source.split_off(..length).expect("the runs fill the source");
                    if stride == 1 {
                        adjoints[first..first + length]
                            .iter_mut()
                            .zip(part)
                            .for_each(|(sum, x)| *sum += x);
                        continue;
                    }
                    let ((quartets, rest), mut sums) = (part.as_chunks::<4>(), [0.0; 4]);
                    quartets
                        .iter()
                        .for_each(|four| (0..4).for_each(|lane| sums[lane] += four[lane]));
                    adjoints[first] += rest
                        .iter()
                        .fold((sums[0] + sums[2]) + (sums[1] + sums[3]), |sum, x| sum + x);
                }
            }
        }
    }
}
