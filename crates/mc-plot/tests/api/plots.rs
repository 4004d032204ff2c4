//! What holds for every kind of picture.

use mc_plot::{Chain, Estimate, Plot, ndarray::array};

use crate::picture::{BLACK, Picture};
use crate::{assert_near, assert_refused, long_name, normals};

fn histogram() -> Plot {
    Plot::histogram(&normals(1_000)).unwrap()
}

#[test]
fn names_stay_text() {
    let name = "</text><b a=\"1\"> & ' opacity=\"1\"";
    let plot =
        histogram().title(name).x_label("a\u{1b}\0\u{ffff}b").points(name, [(0.0, 0.1)]).unwrap();
    let picture = Picture::of("names", &plot);
    assert_eq!(picture.texts.iter().filter(|text| text.text == name).count(), 2);
    assert!(picture.says("a\\u{1b}\\u{0}\\u{ffff}b"));
}

#[test]
fn long_labels_are_wrapped_in_a_narrow_picture() {
    let [title, x, y] = [1, 2, 3].map(long_name);
    let plot = histogram().title(&title).x_label(&x).y_label(&y).panel_scale(0.6).unwrap();
    let picture = Picture::of("narrow", &plot);
    assert!(picture.says(&title) && picture.says(&x) && picture.says(&y));
    // A column of 90 mm has 340 pixels.
    assert!(Picture::read(&histogram().panel_scale(0.6).unwrap()).size[0] <= 340.0);
    assert_refused(histogram().panel_scale(0.1), "0.1");
    assert_refused(histogram().panel_scale(f64::NAN), "NaN");
}

#[test]
fn stacked_pictures_have_their_axes_in_line() {
    let bars = Plot::bars([("a rather long name", 1.0)]).unwrap().x_label("score");
    let stack = Plot::stack([histogram().title("first"), histogram(), bars]).unwrap();
    let picture = Picture::of("stack", &stack.title("All three").x_label("cost"));
    let frames = picture.frames();
    assert_eq!(frames.len(), 3);
    for pair in frames.windows(2) {
        assert_eq!(pair[0].corners[0][0], pair[1].corners[0][0]);
        assert!(pair[0].corners[1][1] < pair[1].corners[0][1]);
    }
    assert_eq!(picture.texts.iter().filter(|text| text.text == "cost").count(), 2);
    assert!(picture.says("score"));
    assert_refused(Plot::stack([]), "no pictures");
}

#[test]
fn axes_grow_to_hold_what_is_added() {
    let plot = histogram().points("far", [(10.0, 2.0)]).unwrap();
    let plot = plot.line("limit", [(-6.0, 0.0), (-6.0, 1.0)]).unwrap();
    let picture = Picture::of("added", &plot.line("other", [(0.0, 1.0), (5.0, 1.5)]).unwrap());
    let frame = picture.frame();
    let [x, y] = frame.data("circle", BLACK)[0][0];
    assert_near(x, 10.0, 0.01);
    assert_near(y, 2.0, 0.01);
    let dashes = frame.data("polyline", "#D55E00");
    assert!(dashes.len() > 5 && dashes.iter().all(|dash| (dash[0][0] + 6.0).abs() < 0.01));

    let many = || normals(1_000_000).into_iter().enumerate().map(|(i, z)| (i as f64, z));
    let plot = histogram().points("dots", many()).unwrap().line("line", many()).unwrap();
    assert!(plot.to_svg().len() < 200_000);

    let logarithmic =
        Plot::convergence(&Estimate::new(1.0, 0.1).unwrap().with_evaluations(9)).unwrap();
    assert_refused(logarithmic.points("p", [(0.0, 1.0)]), "logarithmic axis, got 0.0");
    assert_refused(histogram().line("l", [(0.0, 1.0)]), "at least 2");
    assert_refused(histogram().points("p", [(0.0, f64::NAN)]), "each y of `p`");
    for plot in [Plot::bars([("a", 1.0)]), Plot::chain(&Chain::new(array![[1.0]]).unwrap())] {
        assert_refused(plot.unwrap().points("p", [(0.0, 0.0)]), "`p` cannot be added");
    }
}

#[test]
fn same_values_give_the_same_file_in_any_order() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut reversed) = (folder.path().join("a.SVG"), normals(1_000));
    reversed.reverse();
    Plot::histogram(&reversed).unwrap().save(&path).unwrap();
    assert_eq!(std::fs::read_to_string(&path).unwrap(), histogram().to_svg());
    for name in ["a.png", "missing/a.svg"] {
        let message = histogram().save(folder.path().join(name)).unwrap_err().to_string();
        assert!(message.contains(name), "{message}");
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}
