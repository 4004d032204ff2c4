//! Pictures of the draws of a sampler.

use mc_model::prelude::*;
use mc_plot::ndarray::Array3;
use mc_plot::{Draws, Parameters, Plot};

use crate::picture::{BLACK, BLUE, PALE, Picture, SKY};
use crate::{SEED, assert_near, assert_refused, long_name, normals};

fn noise(shape: [usize; 3]) -> Array3<f64> {
    Array3::from_shape_vec(shape, normals(shape.iter().product())).unwrap()
}

fn draws(array: Array3<f64>) -> Draws {
    Draws::from_array(array).unwrap()
}

#[test]
fn traces_of_a_million_draws_keep_a_spike_in_a_small_file() {
    let mut array = noise([4, 250_000, 2]);
    array[[0, 123_457, 0]] = 20.0;
    let draws = draws(array);
    let picture = Picture::of("traces-million", &Plot::traces(&draws, Parameters::All).unwrap());
    assert!(picture.bytes < 100_000 && picture.says("500 of its 250,000 draws"));
    let trace = &picture.frame().data("polyline", BLUE)[0];
    let spike = trace.iter().max_by(|a, b| a[1].total_cmp(&b[1])).unwrap();
    assert_near(spike[0], 123_457.0, 200.0);
    assert_near(spike[1], 20.0, 0.1);
    for (name, plot) in [("pairs", Plot::pairs(&draws, "x")), ("ranks", Plot::ranks(&draws, "x"))] {
        assert!(Picture::of(&format!("{name}-million"), &plot.unwrap()).bytes < 150_000);
    }
}

#[test]
fn worst_of_many_parameters_and_chains_are_shown() {
    let mut array = noise([20, 100, 200]);
    (0..100).for_each(|draw| array[[17, draw, 150]] += 5.0);
    let draws = draws(array).with_names((0..200).map(long_name)).unwrap();
    let traces = Picture::of("traces-many", &Plot::traces(&draws, Parameters::All).unwrap());
    assert!(
        traces.says(&long_name(150)) && traces.says("chain 17") && traces.says("Of 200 parameters")
    );
    assert_eq!(traces.frames().len(), 3 * 8);
    let ranks = Picture::of("ranks-many", &Plot::ranks(&draws, Parameters::All).unwrap());
    assert!(ranks.says(&long_name(150)) && ranks.says("Of 20 chains"));
    let pairs = Picture::of("pairs-many", &Plot::pairs(&draws, Parameters::All).unwrap());
    assert!(pairs.frames().len() == 10 && pairs.says("the first 5") && pairs.says(&long_name(4)));
    let forest = Picture::of("forest-many", &Plot::forest(&draws, Parameters::All).unwrap());
    assert!((0..200).all(|index| forest.says(&long_name(index))));
}

#[test]
fn autocorrelation_of_an_autoregression_falls_geometrically() {
    let mut array = noise([1, 100_000, 1]);
    (1..100_000).for_each(|t| array[[0, t, 0]] += 0.8 * array[[0, t - 1, 0]]);
    let picture = Picture::of("traces-one", &Plot::traces(&draws(array), "x").unwrap());
    for (lag, bar) in (0..10).zip(picture.frames()[2].data("rect", BLUE)) {
        // By Bartlett's formula, the standard errors are under 0.007.
        assert_near(bar[0][1], 0.8_f64.powi(lag), 0.03);
    }
}

#[test]
fn ranks_are_flat_for_ties_and_split_for_chains_that_never_meet() {
    let value = |(chain, draw, parameter): (usize, usize, usize)| match parameter {
        0 => (100 * chain + draw) as f64,
        1 => f64::from(u8::from(draw % 7 == chain)),
        _ => 3.0,
    };
    let draws = draws(Array3::from_shape_fn((2, 70, 3), value));
    let picture = Picture::of("ranks-ties", &Plot::ranks(&draws, Parameters::All).unwrap());
    let frames = picture.frames();
    let split = frames[0].shapes("rect", SKY);
    assert_eq!(split.len(), 20);
    for (bin, bar) in split.iter().enumerate() {
        assert_near(
            frames[0].value(0, 0.5 * (bar.points[0][0] + bar.points[1][0])),
            7.0 * bin as f64 + 3.5,
            0.2,
        );
        assert_eq!(bar.points[0][1] > split[0].points[1][1], bin >= 10);
    }
    for frame in &frames[1..] {
        let (bars, expected) = (frame.shapes("rect", SKY), frame.shapes("polyline", BLACK));
        assert_eq!(bars.len(), 40);
        for (index, bar) in bars.iter().enumerate() {
            assert_near(bar.points[0][1], expected[index / 20].points[0][1], 0.11);
        }
    }
}

#[test]
fn pairs_mark_every_divergence_and_find_the_neck_of_a_funnel() {
    let model = Model::new(|m| {
        m.parameters("idle", 6, normal(0.0, 1.0));
        let ln_scale = m.parameter("ln_scale", normal(0.0, 3.0));
        m.parameters("z", 2, normal(0.0, ln_scale.exp()));
    });
    let fit = model.unwrap().sample().draws(300).run(SEED).unwrap();
    let (draws, count) = (fit.draws(), fit.draws().divergences() as usize);
    assert!((5..=500).contains(&count), "{count}");
    let picture = Picture::of("pairs-funnel", &Plot::pairs(draws, ["z[0]", "ln_scale"]).unwrap());
    let frame = picture.frame();
    assert_eq!(frame.shapes("polygon", "#AA3200").len(), count);
    assert_eq!(frame.shapes("circle", SKY).len(), draws.rows().len() - count);
    let all = Picture::of("pairs-funnel-all", &Plot::pairs(draws, Parameters::All).unwrap());
    assert!(all.says("ln_scale") && all.says("depart most"));
    assert!(
        Picture::of("traces-funnel", &Plot::traces(draws, "ln_scale").unwrap()).says("divergence")
    );
}

#[test]
fn forest_has_the_quantiles_of_each_element_beside_its_name() {
    let array =
        Array3::from_shape_fn((1, 101, 4), |(_, draw, place)| draw as f64 - 40.0 * place as f64);
    let draws = draws(array).with_names(["b.1", "b.2", "b.c", "beta"]).unwrap();
    let picture = Picture::of("forest", &Plot::forest(&draws, ["beta", "b", "b.1"]).unwrap());
    let frame = picture.frame();
    let (lines, medians) = (frame.shapes("polyline", BLUE), frame.shapes("circle", BLACK));
    assert_eq!(medians.len(), 3);
    for (row, (name, shift)) in
        [("beta", -120.0), ("b.1", 0.0), ("b.2", -40.0)].into_iter().enumerate()
    {
        let points =
            [lines[2 * row], lines[2 * row + 1], medians[row]].map(|shape| shape.points.clone());
        for (point, percentile) in points.concat().iter().zip([5.0, 95.0, 25.0, 75.0, 50.0]) {
            assert_near(frame.value(0, point[0]), shift + percentile, 0.1);
            assert_eq!(point[1], picture.place_of(name)[1]);
        }
    }
}

#[test]
fn predictive_check_has_the_observed_and_the_binomial_counts() {
    let heads = noise([2, 2_000, 100]).mapv(|z| f64::from(u8::from(z > 0.0)));
    let observed: Vec<_> = (0..100).map(|toss| f64::from(u8::from(toss < 80))).collect();
    let plot = Plot::predictive_check(&draws(heads), "x", &observed).unwrap();
    let picture = Picture::of("predictive-coins", &plot);
    let frame = picture.frame();
    for (bin, count) in [20.0, 80.0].into_iter().enumerate() {
        assert_near(frame.data("rect", PALE)[bin][0][1], count, 0.1);
        // The 5% and 95% quantiles of the binomial distribution of 100 fair tosses are 42 and 58.
        let interval = &frame.data("polyline", BLACK)[bin];
        assert_near(interval[0][1], 42.0, 1.1);
        assert_near(interval[1][1], 58.0, 1.1);
    }
}

#[test]
fn predictive_intervals_count_the_observations_outside() {
    let (predicted, mut observed) = (draws(noise([1, 500, 1_000])), normals(1_000));
    observed.iter_mut().for_each(|y| *y = y.clamp(-1.0, 1.0));
    observed[1..8].fill(6.0);
    let plot = Plot::predictive_intervals(&predicted, "x", &observed).unwrap();
    let picture = Picture::of("predictive-intervals-many", &plot);
    assert!(picture.says("7 of 1,000 observations") && picture.says("200 of the 1,000"));
    let plot = Plot::predictive_check(&predicted, "x", &observed).unwrap();
    let picture = Picture::of("predictive-outliers", &plot);
    let bars = picture.frame().data("rect", PALE);
    assert_near(bars[bars.len() - 1][0][1], 7.0, 0.2);
}

#[test]
fn degenerate_draws_are_drawn_and_bad_ones_are_named() {
    let value = |(_, draw, place): (usize, usize, usize)| {
        let sign = [1.0, -1.0][draw % 2];
        [7.0, sign * f64::MAX, 1.0 + sign * f64::EPSILON, if draw == 0 { f64::NAN } else { sign }]
            [place]
    };
    for length in [1, 2, 50] {
        let draws = draws(Array3::from_shape_fn((2, length, 4), value));
        let finite = ["x[0]", "x[1]", "x[2]"];
        let traces = Picture::of(&format!("traces-{length}"), &Plot::traces(&draws, "x").unwrap());
        assert!(traces.says(&format!("2 of the {} draws of x[3]", 2 * length)));
        let others = [
            Plot::ranks(&draws, finite),
            Plot::pairs(&draws, finite),
            Plot::forest(&draws, finite),
        ];
        let others = Plot::stack(others.map(Result::unwrap)).unwrap();
        assert_eq!(Picture::of(&format!("degenerate-{length}"), &others).frames().len(), 7);
        for plot in [Plot::ranks(&draws, "x"), Plot::pairs(&draws, "x"), Plot::forest(&draws, "x")]
        {
            assert_refused(plot, "each draw of `x[3]` must be finite, got NaN");
        }
    }
    let draws = draws(noise([1, 10, 2]));
    assert_refused(Plot::traces(&draws, "sigma"), "no parameter \"sigma\"");
    assert_refused(Plot::forest(&draws, Vec::<String>::new()), "no parameters");
    assert_refused(Plot::pairs(&draws, "x[0]"), "at least 2, got 1");
    assert_refused(Plot::predictive_check(&draws, "x", &[1.0]), "observations must be 2, got 1");
    assert_refused(
        Plot::predictive_intervals(&draws, "x", &[1.0, f64::INFINITY]),
        "inf at index 1",
    );
}
