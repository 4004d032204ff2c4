//! Pictures of estimates, indices, filters, chains, tours, spins and generators.

use mc_plot::integrate::dist::{Normal, UniformBox, prelude::*};
use mc_plot::integrate::rand::RngExt;
use mc_plot::integrate::{Integral, Sensitivity};
use mc_plot::mcmc::{ParticleFilter, SpinModel, SpinSampler, state_space};
use mc_plot::ndarray::{Array2, array};
use mc_plot::{Chain, Estimate, Lcg, Plot, SobolIndices, Tour};

use crate::picture::{BLACK, BLUE, PALE, Picture};
use crate::{SEED, assert_near, assert_refused, long_name, normals};

/// The indices of a sum, in which each input has the share of its squared coefficient.
fn indices_of_sum(coefficients: &[f64], evaluations: u64) -> SobolIndices {
    let sum = |x: &[f64]| x.iter().zip(coefficients).map(|(x, a)| a * x).sum::<f64>();
    let inputs = UniformBox::new(vec![0.0..=1.0; coefficients.len()]).unwrap();
    Sensitivity::under(sum, inputs).evaluations(evaluations).run(SEED).unwrap()
}

#[test]
fn sensitivity_bars_are_sorted_beside_their_names() {
    let indices = indices_of_sum(&[1.0, 3.0, 0.0], 200_000);
    let plot = Plot::sensitivity(&indices, ["a", "b", "c"]).unwrap();
    let picture = Picture::of("sensitivity", &plot);
    let frame = picture.frame();
    let bars = frame.shapes("rect", PALE);
    assert_eq!(bars.len(), 3);
    for (bar, (name, share)) in bars.iter().zip([("b", 0.9), ("a", 0.1), ("c", 0.0)]) {
        assert_near(frame.value(0, bar.points[1][0]), share, 0.02);
        assert_near(bar.points[1][1], picture.place_of(name)[1], 0.11);
    }
    assert_refused(Plot::sensitivity(&indices, ["a"]), "names must be 3, got 1");

    let many = indices_of_sum(&(0..200).map(|i| 0.9_f64.powi(i)).collect::<Vec<_>>(), 50_000);
    let plot = Plot::sensitivity(&many, (0..200).map(long_name)).unwrap();
    let picture = Picture::of("sensitivity-many", &plot);
    assert!(picture.says(&long_name(0)) && picture.says("The other 175 inputs"));
}

#[test]
fn band_of_convergence_narrows_with_the_root_of_the_evaluations() {
    let run = Integral::new(|x: &[f64]| x[0], [0.0..=1.0]).evaluations(1 << 20).run(SEED);
    let picture = Picture::of("convergence", &Plot::convergence(&run.unwrap()).unwrap());
    let band = &picture.frame().data("polygon", PALE)[0];
    assert!(band.len() >= 8);
    for (high, low) in band.iter().zip(band.iter().rev()).take(band.len() / 2) {
        assert_near((high[1] - low[1]) * (12.0 * high[0]).sqrt(), 4.0, 0.4);
    }
    let heavy =
        Integral::new(|x: &[f64]| x[0].powf(-0.9), [0.0..=1.0]).evaluations(1 << 16).run(SEED);
    assert!(
        Picture::of("convergence-heavy", &Plot::convergence(&heavy.unwrap()).unwrap())
            .says("Warning")
    );
    let bare = Estimate::new(1.0, 0.1).unwrap();
    assert_refused(Plot::convergence(&bare), "no evaluations");
    let single =
        Picture::of("convergence-single", &Plot::convergence(&bare.with_evaluations(50)).unwrap());
    assert_near(single.frame().data("polygon", PALE)[0][0][1], 1.2, 0.001);
}

#[test]
fn band_of_a_filter_is_that_of_kalman() {
    let model = state_space(
        |rng| Normal::STANDARD.sample(rng),
        |x: &mut f64, _time, rng| *x += Normal::STANDARD.sample(rng),
        |x, y: &f64, _time| Normal::STANDARD.ln_pdf(y - x),
    );
    let seen = [Some(1.0), Some(2.0), None, Some(0.5), Some(-1.0)];
    let mut filter = ParticleFilter::new(model).particles(40_000).start(SEED).unwrap();
    let picture = Picture::of("filter", &Plot::filter_band(&mut filter, &seen, |x| *x).unwrap());
    let frame = picture.frame();
    let (band, medians) = (&frame.data("polygon", PALE)[0], &frame.data("polyline", BLUE)[0]);
    let (mut mean, mut variance) = (0.0, 1.0_f64);
    for (time, y) in seen.into_iter().enumerate() {
        variance += 1.0;
        if let Some(y) = y {
            let gain = variance / (variance + 1.0);
            (mean, variance) = (mean + gain * (y - mean), gain);
        }
        // The standard errors of these quantiles are under 0.02.
        assert_near(medians[time][0], time as f64, 0.01);
        assert_near(medians[time][1], mean, 0.08);
        assert_near(band[time][1], mean + 1.644_854 * variance.sqrt(), 0.08);
    }
    assert_eq!(filter.time(), 5);
}

#[test]
fn long_band_keeps_its_peak_and_bad_rows_are_named() {
    let row = |time: u32| {
        let x = if time == 654_321 { 5.0 } else { (f64::from(time) / 5e4).sin() };
        (f64::from(time), [x - 0.5, x, x + 0.5])
    };
    let picture = Picture::of("band-million", &Plot::band((0..1_000_000).map(row), 0.995).unwrap());
    assert!(picture.bytes < 50_000 && picture.says("99.5% interval"));
    let peak =
        picture.frame().data("polygon", PALE)[0].iter().fold(0.0, |top, point| point[1].max(top));
    assert_near(peak, 5.5, 0.01);
    assert_refused(Plot::band([], 0.9), "no times");
    assert_refused(Plot::band([row(2), row(1)], 0.9), "got 1.0 at index 1");
    assert_refused(Plot::band([(0.0, [1.0, 3.0, 2.0])], 0.9), "got 3.0 at index 0");
    assert_refused(Plot::band([(0.0, [f64::NAN; 3])], 0.9), "NaN");
    assert_refused(Plot::band([row(0)], 90.0), "90");
}

#[test]
fn graph_of_a_chain_has_its_probabilities() {
    let chain = Chain::new(array![[0.7, 0.3], [0.2, 0.8]]).unwrap();
    let picture = Picture::of("chain-two", &Plot::chain(&chain).unwrap());
    assert!(["0.7", "0.3", "0.2", "0.8"].iter().all(|p| picture.says(p)));
    assert_eq!(picture.place_of("0")[0], picture.place_of("40%")[0]);
    assert_eq!(picture.place_of("1")[0], picture.place_of("60%")[0]);

    for (count, reach) in [(1, 1), (4, 4), (5, 5), (6, 4), (10, 3)] {
        let weight = |(from, to): (usize, usize)| match (to + count - from) % count {
            step if step < reach => 0.05_f64.powi(step as i32),
            _ => 0.0,
        };
        let chain = Chain::from_weights(Array2::from_shape_fn((count, count), weight)).unwrap();
        let plot = Plot::chain(&chain.with_names((0..count).map(long_name)).unwrap()).unwrap();
        let picture = Picture::of(&format!("chain-{count}"), &plot);
        assert!((0..count).all(|state| picture.says(&long_name(state))));
        assert_eq!(
            picture.shapes.iter().filter(|shape| shape.tag == "polygon").count(),
            count * (reach - 1)
        );
    }
}

#[test]
fn no_number_of_a_random_graph_is_hidden_by_a_node() {
    let mut rng = SEED.rng();
    for case in 0..200 {
        let count = rng.random_range(2..=10);
        let mut edges: Vec<_> = (0..count).map(|state| (state, state, 1.0)).collect();
        for _ in 0..rng.random_range(1..=20) {
            let [from, to] = [(); 2].map(|()| rng.random_range(0..count));
            edges.push((from, to, rng.random::<f64>().powi(8)));
        }
        let picture = Picture::read(
            &Plot::chain(&Chain::from_weighted_edges(count, edges).unwrap()).unwrap(),
        );
        let nodes =
            picture.shapes.iter().filter(|shape| shape.tag == "circle" && shape.colour == BLUE);
        for node in nodes.map(|node| node.points[0]) {
            for text in picture.texts.iter().filter(|text| text.anchor[0] != node[0]) {
                let gap =
                    |i: usize| node[i].clamp(text.corners[0][i], text.corners[1][i]) - node[i];
                assert!(gap(0).hypot(gap(1)) > 38.0, "case {case}: {text:?}");
            }
        }
    }
}

#[test]
fn heat_map_has_a_row_for_each_source() {
    let ring = |count: usize| {
        let edges = (0..count).flat_map(|i| [(i, (i + 1) % count, 0.75), (i, 0, 0.25)]);
        Chain::from_weighted_edges(count, edges).unwrap()
    };
    let named = ring(12).with_names(('a'..='l').map(String::from)).unwrap();
    let picture = Picture::of("heat-map", &Plot::chain(&named).unwrap());
    let row = picture.texts.iter().rfind(|text| text.text == "a").unwrap().anchor[1];
    assert_eq!(picture.place_of("0.75"), [picture.place_of("b")[0], row]);
    for count in [12, 5_000] {
        let plot =
            Plot::chain(&ring(count).with_names((0..count).map(long_name)).unwrap()).unwrap();
        let picture = Picture::of(&format!("heat-map-{count}"), &plot);
        assert!(picture.bytes < 50_000 && picture.says("5,000 states") == (count > 12));
    }
}

#[test]
fn tour_is_closed_and_to_scale() {
    let (cities, tour) =
        ([[0.0, 0.0], [40.0, 10.0], [40.0, 0.0], [0.0, 10.0]], Tour::new(&[0, 2, 1, 3]).unwrap());
    for (name, unit, shift) in
        [("plain", 1.0, 0.0), ("tiny", 1e-200, 0.0), ("huge", 1e306, 0.0), ("far", 1.0, 5e9)]
    {
        let plot = Plot::tour(&cities.map(|city| city.map(|x| shift + unit * x)), &tour).unwrap();
        let picture = Picture::of(&format!("tour-{name}"), &plot);
        let path = picture.frame().shapes("polyline", BLUE)[0].points.clone();
        assert_eq!((path.len(), path[0]), (5, path[4]));
        assert_near((path[1][0] - path[0][0]) / (path[1][1] - path[2][1]), 4.0, 0.01);
    }
    let picture = Picture::of("tour-one-place", &Plot::tour(&[[5.0; 2]; 4], &tour).unwrap());
    assert_near(picture.frame().data("circle", BLACK)[0][0][0], 5.0, 0.01);
    assert_refused(Plot::tour(&cities[..3], &tour), "cities must be 4, got 3");
    assert_refused(Plot::tour(&[[0.0, f64::NAN]; 4], &tour), "NaN");
}

#[test]
fn spins_are_at_their_row_and_column() {
    let mut spins = [0; 12];
    spins[2 * 4 + 1] = 1;
    let picture = Picture::of("spins", &Plot::spins(&spins, 4).unwrap());
    let dark = &picture.shapes.iter().filter(|shape| shape.tag == "rect").nth(2).unwrap().points;
    for (axis, place) in [1.0, 2.0].into_iter().enumerate() {
        assert_near(
            picture.frame().value(axis, 0.5 * (dark[0][axis] + dark[1][axis])),
            place,
            0.01,
        );
    }
    let potts: Vec<_> = normals(1_000_000).iter().map(|z| (2.0 * z.abs()).min(4.0) as u8).collect();
    let picture = Picture::of("spins-million", &Plot::spins(&potts, 1_000).unwrap());
    assert!(picture.bytes < 1_200_000 && picture.says("A corner of the 1,000 × 1,000 lattice"));
    assert_refused(Plot::spins(&spins, 5), "must be 15, got 12");
    assert_refused(Plot::spins(&spins, 0), "got 0");
    assert_refused(Plot::spins(&spins, usize::MAX), "got 12");
}

#[test]
fn magnetisation_lies_on_the_exact_curve_in_the_cold() {
    let sampler = SpinSampler::new(SpinModel::square(16).unwrap()).sweeps(1_000);
    let scan = sampler.scan([0.3, 0.4, 0.5, 0.6], SEED).unwrap();
    let picture = Picture::of("magnetization", &Plot::magnetization(&scan, Some(1.0)).unwrap());
    let (frame, yang) =
        (picture.frame(), |beta: f64| (1.0 - (2.0 * beta).sinh().powi(-4)).powf(0.125));
    let curve = frame.data("polyline", "#646464").into_iter().max_by_key(Vec::len).unwrap();
    for point in curve.iter().filter(|point| point[0] > 0.46) {
        assert_near(point[1], yang(point[0]), 0.002);
    }
    assert_near(frame.data("circle", "#D55E00")[3][0][1], yang(0.6), 0.01);
    assert_refused(Plot::magnetization(&scan, Some(-1.0)), "got -1");
    assert_refused(Plot::magnetization(&[], None), "no temperatures");
}

#[test]
fn pairs_of_a_small_generator_obey_its_recurrence() {
    let lcg = Lcg::builder().modulus(101).multiplier(12).seed(1).build().unwrap();
    let picture = Picture::of("lattice", &Plot::lcg_lattice(&lcg));
    let points = picture.frame().data("circle", BLUE);
    assert_eq!(points.len(), 100);
    for point in points {
        let [x, y] = point[0].map(|u| (101.0 * u + 0.25) as u64);
        assert_eq!(12 * x % 101, y);
    }
    let picture = Picture::read(&Plot::successive_pairs(&[0.2, 0.9, 0.4]).unwrap());
    assert_near(picture.frame().data("circle", BLUE)[1][0][1], 0.4, 0.001);
    assert_refused(Plot::successive_pairs(&[0.5, 1.5]), "got 1.5 at index 1");
}

#[test]
fn bars_reach_their_values() {
    let plot = Plot::bars([
        (long_name(0), 0.25),
        ("東京都の病院".into(), -0.125),
        ("W".repeat(500), 1e-9),
    ]);
    let picture = Picture::of("bars", &plot.unwrap());
    let frame = picture.frame();
    let bars = frame.shapes("rect", BLUE);
    assert_near(frame.value(0, bars[0].points[1][0]), 0.25, 0.001);
    assert_near(frame.value(0, bars[1].points[0][0]), -0.125, 0.001);
    assert!(picture.says("1×10⁻⁹") && picture.says("W…W"));
    assert_refused(Plot::bars([("a", f64::NAN)]), "NaN");
}
