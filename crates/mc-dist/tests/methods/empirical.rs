use mc_dist::ndarray::{Array2, Axis, array};
use mc_dist::prelude::*;
use mc_dist::*;

use crate::{DRAWS, assert_close, assert_refused, assert_samples, rng};

#[test]
fn empirical_law_steps_at_its_values() -> Result<(), Error> {
    let law = Ecdf::new(&[3.0, 0.0, 2.0, 2.0, 3.0, 3.0])?;
    assert_eq!([-1.0, 0.0, 2.5, 3.0].map(|x| law.cdf(x)), [0.0, 1.0 / 6.0, 0.5, 1.0]);
    assert_eq!([1.0 / 6.0, 0.17, 0.5, 0.51].map(|p| law.quantile(p)), [0.0, 2.0, 2.0, 3.0]);
    assert_close(law.variance(), 41.0 / 36.0, 1e-14);
    assert_samples(&law, &Categorical::new(&[1.0, 0.0, 2.0, 3.0])?);
    assert_refused(Ecdf::new(&[1.0, f64::NAN]), "sample[1]");
    Ok(())
}

#[test]
fn band_holds_the_true_cdf_as_often_as_it_claims() {
    let mut rng = rng();
    let mut holds = || {
        let law = Ecdf::new(&[(); 200].map(|()| Uniform::STANDARD.sample(&mut rng))).unwrap();
        law.values()
            .iter()
            .flat_map(|&x| [x.next_down(), x])
            .all(|x| law.band(x, 0.9).unwrap().contains(&x))
    };
    // The exact coverage at this size is 90.6%; four standard errors are 2.1%.
    assert!((0..3_000).filter(|_| holds()).count().abs_diff(2_718) < 64);
}

#[test]
fn histogram_loses_nothing() -> Result<(), Error> {
    let mut histogram = Histogram::with_edges(&[0.0, 1.0, 3.0])?;
    histogram.add_all(&[-0.1, 0.0, 1.0, 3.0, f64::INFINITY])?;
    histogram.merge(&histogram.clone())?;
    assert_eq!((histogram.below(), histogram.counts(), histogram.above()), (2, &[2, 4][..], 2));
    assert_eq!(histogram.densities(), [0.2, 0.2]);
    assert_refused(histogram.add_all(&[0.5, f64::NAN]), "values[1]");
    assert_refused(histogram.merge(&Histogram::new(0.0..=3.0, 2)?), "got 1.5");
    assert_eq!(histogram.total(), 10);
    assert_refused(Histogram::with_edges(&[0.0, 2.0, 1.0]), "2.0..=1.0");
    for sample in [&[5.0; 3][..], &[1e20, 1e20], &[-1.0, 0.3, 7.0]] {
        assert_eq!(Histogram::of(sample)?.counts().iter().sum::<u64>(), sample.len() as u64);
    }
    Ok(())
}

#[test]
fn merged_moments_match_the_hand_calculation_at_any_scale() -> Result<(), Error> {
    // The deviations are -3, -2, -1, 0 and 6, whose powers sum to 50, 180 and 1394.
    for (shift, scale) in [(0.0, 1.0), (1e15, 1.0), (0.0, 1e-300), (0.0, 1e307)] {
        let values = [0.0, 1.0, 2.0, 3.0, 9.0].map(|x| shift + scale * x);
        for cut in 0..=5 {
            let mut moments = Moments::of(&values[..cut])?;
            moments.merge(&Moments::of(&values[cut..])?);
            assert_close(moments.mean(), shift + 3.0 * scale, 1e-15);
            assert_close(moments.std_dev(), scale * 12.5_f64.sqrt(), 1e-14);
            assert_close(moments.skewness(), 36.0 / 10_f64.powf(1.5), 1e-14);
            assert_close(moments.excess_kurtosis(), -0.212, 1e-13);
        }
    }
    assert_eq!((Moments::new().mean(), Moments::of(&[2.0, 2.0])?.skewness()), (None, None));
    Ok(())
}

#[test]
fn merged_covariance_matches_the_hand_calculation() -> Result<(), Error> {
    let rows = array![[0.0, 4.0], [1.0, 2.0], [2.0, 3.0], [5.0, -1.0]] + 1e12;
    for cut in 0..=4 {
        let (first, second) = rows.view().split_at(Axis(0), cut);
        let mut covariance = Covariance::of(&first)?;
        covariance.merge(&Covariance::of(&second)?)?;
        assert_eq!(covariance.mean(), Some(array![2.0, 2.0] + 1e12));
        assert!(
            (3.0 * covariance.matrix().unwrap() - array![[14.0, -13.0], [-13.0, 14.0]]).abs().sum()
                < 1e-13
        );
        assert_close(covariance.correlation().unwrap()[[0, 1]], -13.0 / 14.0, 1e-14);
    }
    assert_refused(Covariance::new(2)?.add(&[1.0, f64::NAN]), "point[1]");
    Ok(())
}

#[test]
fn one_component_keeps_a_noisy_line() -> Result<(), Error> {
    let covariance = Array2::ones((3, 3)) + 0.04 * Array2::<f64>::eye(3);
    let mut rows = Array2::zeros((DRAWS, 3));
    MultivariateNormal::new(array![5.0, 0.0, -5.0], covariance)?
        .fill_rows(&mut rng(), &mut rows)?;
    let components = PrincipalComponents::of(&rows)?;
    // A variance from this many draws has a relative error of 0.6%.
    components
        .variances()
        .iter()
        .zip([3.04, 0.04, 0.04])
        .for_each(|(&got, exact)| assert_close(got, exact, 0.03));
    assert!(
        components.axes().row(0).iter().all(|entry| (entry - 3_f64.sqrt().recip()).abs() < 0.003)
    );
    assert_eq!((components.needed_for(0.95)?, components.needed_for(1.0)?), (1, 3));
    let scores = Moments::of(&components.project(&rows, 1)?.column(0).to_vec())?;
    assert!(scores.mean().unwrap().abs() < 1e-12);
    assert_close(scores.variance(), components.variances()[0], 1e-12);
    assert_refused(PrincipalComponents::of(&Array2::ones((4, 2))), "got 0");
    Ok(())
}
