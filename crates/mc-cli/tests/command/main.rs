//! The program, as a shell sees it.

mod awkward_files;
mod memory;

use std::io::{Read, Write};
use std::process::{Command, Output, Stdio};

use serde_json::{Value, json};

const WEATHER: &str = "from,dry,wet\ndry,0.7,0.3\nwet,0.2,0.8\n";

fn monte(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_monte"));
    command
        .args(arguments.split(' '))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

fn feed(command: &mut Command, input: &str) -> Output {
    let mut child = command.spawn().unwrap();
    // It may have refused its arguments, and left.
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    child.wait_with_output().unwrap()
}

fn text(bytes: &[u8]) -> &str {
    std::str::from_utf8(bytes).unwrap()
}

#[track_caller]
fn json(arguments: &str, input: &str) -> Value {
    let output = feed(monte(arguments).arg("--json"), input);
    assert!(output.status.success(), "{}", text(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

#[track_caller]
fn assert_near(value: &Value, exact: f64, allowed: f64) {
    assert!((value.as_f64().unwrap() - exact).abs() <= allowed, "{value}, not {exact}");
}

#[track_caller]
fn assert_estimate(estimate: &Value, exact: f64) {
    assert_near(&estimate["value"], exact, 4.0 * estimate["std_error"].as_f64().unwrap());
}

#[test]
fn integrals_match_their_exact_values() {
    for (problem, exact) in [
        ("cos(sqrt(x*y)) x=0..5 y=0..4 --evaluations 1e4", -4.116_922_883_62),
        ("-x^2+1/2 x=0..1 --method plain --evaluations 1e4", 1.0 / 6.0),
        ("exp(-t^2) t=-inf..inf --rel-tol 1e-4 --method vegas", std::f64::consts::PI.sqrt()),
        ("exp(-x)/(1+exp(-x))^2 x=-inf..inf --evaluations 1e5 --method plain", 1.0),
        ("PI*x x=0..1 --evaluations 1e4", std::f64::consts::FRAC_PI_2),
        ("log(x,10) x=0..1 --evaluations 1e5 --method plain", -std::f64::consts::LOG10_E),
        ("sin(b) a=1..4 b=0..pi/2 --evaluations 2^12", 3.0),
    ] {
        let found = json(&format!("integrate {problem} --seed 1"), "");
        assert_estimate(&found, exact);
        assert_eq!(found["warnings"], json!([]));
    }
}

#[test]
fn simulated_sum_of_normals_has_their_quantiles_and_shares() {
    // This rank correlation is an ordinary one of 0.5. So the output is normal with the mean 10 and
    // the variance 3 + 1.
    let inputs =
        "a~normal(0,1) c~normal(sd=0.5,mean=2) b~N(0,1) k=6 --correlation b,a=6/pi*asin(0.25)";
    let options = "--levels 0.01,99% --above 12 --below 12 --evaluations 1e5 --seed 1";
    let found = json(&format!("simulate a+b+2*c+k {inputs} {options}"), "");
    for (pointer, exact) in [
        ("/mean", 10.0),
        ("/sd", 2.0),
        ("/levels/0/quantile", 10.0 - 2.0 * 2.326_348),
        ("/levels/0/shortfall", 10.0 - 2.0 * 2.665_214),
        ("/levels/1/shortfall", 10.0 + 2.0 * 2.665_214),
        ("/above/0/probability", 0.158_655_25),
        ("/below/0/probability", 0.841_344_75),
        ("/sensitivity/0/first_order", 0.75),
        ("/sensitivity/1/total", 0.25),
    ] {
        assert_estimate(found.pointer(pointer).unwrap(), exact);
    }
    assert_eq!(found["sensitivity"][0]["inputs"], json!(["a", "b"]));
}

#[test]
fn printed_seed_repeats_the_run_on_any_threads() {
    let arguments = "integrate x*y x=0..1 y=0..1 --method plain --evaluations 5e4";
    let first = feed(&mut monte(arguments), "");
    let seed = text(&first.stderr).split(' ').nth(2).unwrap();
    let again = feed(&mut monte(&format!("{arguments} --seed {seed} --threads 3")), "");
    assert_eq!((text(&again.stdout), text(&again.stderr)), (text(&first.stdout), ""));
}

#[test]
fn chain_has_its_laws_and_classes() {
    let found = json("chain -", WEATHER);
    assert_eq!(found["states"], json!(["dry", "wet"]));
    assert_near(&found["stationary"][0][0], 0.4, 1e-15);
    assert_near(&json("chain - --transpose", "70;20\n30;80")["stationary"][0][0], 0.4, 1e-15);
    assert_near(&json("chain - --counts", "7,3\n1,4")["stationary"][0][0], 0.4, 1e-15);
    assert_near(
        &json("chain - --sequence --column s", "s\na\na\nb\na")["stationary"][0][0],
        2.0 / 3.0,
        1e-15,
    );

    let found = json("chain -", "1,0,0\n0,0,1\n0,1,0");
    assert_eq!(found["stationary"], json!([[1.0, 0.0, 0.0], [0.0, 0.5, 0.5]]));
    assert_eq!(found["classes"][1], json!({ "states": ["2", "3"], "closed": true, "period": 2 }));
    let rounded = feed(&mut monte("chain -"), &".33 .33 .33\n".repeat(3));
    assert!(text(&rounded.stderr).contains("normalised, by at most 1.0e-2"));
}

#[test]
fn ranks_match_the_hand_calculation() {
    let best = |options: &str, edges| {
        json(&format!("pagerank - --damping 0.5 {options}"), edges)["ranks"][0].clone()
    };
    for (options, edges, node, exact) in [
        ("--top 1", "a b", "b", 0.6),
        ("--transpose", "a b", "a", 0.6),
        ("--undirected", "1 2\n2 3", "2", 4.0 / 9.0),
        ("--top 9", "1 2 3\n1 3 1", "2", 11.0 / 28.0),
        (
            "--top 1",
            "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 2",
            "2",
            4.0 / 9.0,
        ),
    ] {
        let best = best(options, edges);
        assert_eq!(best["node"], node);
        assert_near(&best["score"], exact, 1e-10);
    }
}

#[test]
fn chains_apart_are_diagnosed() {
    let rows: String =
        (0..100).map(|i| format!("{},{}\n", i * 37 % 10, 100 + i * 53 % 10)).collect();
    let found = json("diagnose -", &rows);
    assert_near(&found["parameters"][0]["mean"], 54.5, 1e-12);
    assert!(
        found["parameters"][0]["r_hat"].as_f64().unwrap() > 1.5 && found["warnings"][0].is_string()
    );
    let odd = json("diagnose -", "a\n1\nnan\n3\n4");
    assert!(
        odd["parameters"][0]["mean"].is_null()
            && odd["warnings"][0].as_str().unwrap().contains("NaN")
    );
}

#[test]
fn tour_and_spins_match_their_exact_values() {
    let found = json("tsp - --seed 1", "name,x,y\nA,0,0\nB,4,3\nC,0,3\nD,4,0");
    assert_eq!(
        [&found["length"], &found["tour"], &found["names"][1]],
        [&json!(14), &json!([1, 3, 2, 4]), &json!("C")]
    );
    let points = &json("ising --size 4 --beta 0.3..0.6 --points 2 --seed 1", "")["points"];
    assert_eq!(points[1]["beta"], 0.6);
    assert_estimate(&points[0]["energy"], -0.844054074);
    assert_estimate(&points[1]["magnetization"], 0.972867450);
}

#[test]
fn streams_are_the_published_ones() {
    // The first word of `numpy.random.default_rng(0)`, and a part of the second.
    let bytes = feed(&mut monte("rng stream numpy --seed 0 --bytes 11"), "").stdout;
    assert_eq!((bytes.len(), &bytes[..8]), (11, &11_749_869_230_777_074_271_u64.to_le_bytes()[..]));
}

#[test]
fn small_generator_fails_and_has_its_period() {
    let output = feed(&mut monte("rng test -m 2^16 -a 25173 -c 13849 --check --json"), "");
    let found: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!([&found["passed"], &found["period"]], [&json!(false), &json!(65_536)]);
    assert_eq!(output.status.code(), Some(1));
}

#[test]
fn closed_pipe_is_a_quiet_success() {
    let ring: String = (0..20_000).map(|node| format!("{node} {}\n", node + 1)).collect();
    for (arguments, input) in
        [("rng stream stream --seed 1", ""), ("pagerank -", &ring), ("pagerank - --json", &ring)]
    {
        let mut child = monte(arguments).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
        let output = child.wait_with_output().unwrap();
        let mut messages = text(&output.stderr).lines();
        assert!(
            output.status.success() && messages.all(|line| line.contains("is read as")),
            "{arguments}"
        );
    }
}

#[test]
fn names_stay_text_in_every_output() {
    let (folder, name) = (tempfile::tempdir().unwrap(), "<b>&\u{1b}[2J");
    let path = folder.path().join("plot.svg");
    for (command, input, pointer) in [
        ("chain", WEATHER.replace("dry", name), "/states/0"),
        ("pagerank", format!("a,{name}"), "/ranks/0/node"),
        ("diagnose", format!("{name}\n1\n2\n4\n3\ninf"), "/parameters/0/name"),
    ] {
        assert_eq!(json(&format!("{command} -"), &input).pointer(pointer).unwrap(), name);
        let output = feed(monte(&format!("{command} - --plot")).arg(&path), &input);
        let (table, svg) = (text(&output.stdout), std::fs::read_to_string(&path).unwrap());
        assert!(table.contains("<b>&\\u{1b}[2J") && !table.contains('\u{1b}'), "{table}");
        assert!(
            svg.contains("&lt;b&gt;&amp;") && !svg.contains("<b>") && !svg.contains('\u{1b}'),
            "{command}"
        );
    }
}

#[test]
fn degenerate_results_can_be_drawn() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("plot.svg");
    for (arguments, input) in [
        ("integrate 1 x=0..1 --evaluations 500", ""),
        ("integrate 1e308*x x=0..1 --evaluations 5000", ""),
        ("integrate 1e-320*x x=0..1 --evaluations 5000", ""),
        ("chain -", "1"),
        ("diagnose -", "a,b,c,d\n1,nan,1e308,1\n1,nan,-1e308,1.0000000000000002"),
        ("tsp -", "5,5"),
        ("ising --size 3 --beta 0 --coupling -1 --sweeps 10", ""),
        ("ising --size 2 --beta 1e30 --coupling 1e-320 --sweeps 10", ""),
    ] {
        let output = feed(monte(arguments).arg("--plot").arg(&path), input);
        assert!(output.status.success(), "{arguments}: {}", text(&output.stderr));
        assert!(std::fs::read_to_string(&path).unwrap().trim_end().ends_with("</svg>"));
    }
}

#[test]
fn failure_names_its_cause_and_touches_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("plot.svg");
    std::fs::write(&path, "old").unwrap();
    for (arguments, input, naming) in [
        ("chain missing.csv", "", "cannot read missing.csv"),
        ("chain -", ".7,.2\n.3,.8", "line 1"),
        ("pagerank - --damping 1.5", "1 2", "1.5"),
        ("integrate ln(x) x=-1..1", "", "NaN"),
        ("integrate x x=1..0", "", "must rise"),
        ("integrate x x=0..1 x=0..2", "", "two ranges"),
        ("simulate ln(x) x~normal(0,1)", "", "got NaN at x = -"),
        ("simulate x+y x~normal(0,1)", "", "`y` has no distribution"),
        ("simulate x x~normal(0,-1)", "", "got -1"),
        ("simulate x x~gamma(2,rate=3)", "", "gamma(shape, scale) has no parameter `rate`"),
        ("simulate x x=normal(0,1)", "", "`x~normal(0,1)`"),
        (
            "simulate x x~t(3) y~t(3) z~t(3) --correlation x,y=.9 --correlation y,z=.9",
            "",
            "--correlation x,z=0.",
        ),
        ("ising --beta -1", "", "-1"),
        ("ising --beta 1 --size 1000000", "", "1000000"),
        ("ising --beta 1 --threads 99999", "", "99999"),
        ("rng test lcg", "", "--modulus"),
        ("rng test -", "short", "ended after"),
    ] {
        let output = feed(monte(arguments).arg("--plot").arg(&path), input);
        assert!(output.status.code() == Some(1) && output.stdout.is_empty(), "{arguments}");
        assert!(text(&output.stderr).contains(naming), "{}", text(&output.stderr));
    }
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "old");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn every_help_has_an_example() {
    for command in [
        "rng",
        "rng test",
        "rng stream",
        "integrate",
        "simulate",
        "chain",
        "pagerank",
        "diagnose",
        "tsp",
        "ising",
    ] {
        let help = feed(monte(command).arg("--help"), "").stdout;
        assert!(text(&help).contains(&format!("\n  monte {command} ")), "{command}");
    }
}
