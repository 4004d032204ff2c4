use mc_integrate::dist::Normal;
use mc_integrate::{
    Estimate, Estimates, Integral, Simulation, Sobol, Stop, Stream, Warning, Weighted,
};

use crate::{SEED, assert_close};

#[test]
fn every_kind_of_estimate_comes_back_whole() {
    let far =
        Weighted::new(|x: &[f64]| 5e3 - 0.1 * x[0] * x[0], Normal::STANDARD).run(SEED).unwrap();
    let never = Simulation::new(|_: &mut Stream| false).run(SEED).unwrap();
    let pair = Integral::new(|x: &[f64]| [x[0], 1e-300 * x[0].powi(-2)], [0.0..=1.0]);
    let pair = pair.method(Sobol::default()).run(SEED).unwrap();
    for estimates in [pair, Estimates::independent([far, never, Estimate::new(1.0, 0.0).unwrap()])]
    {
        let text = serde_json::to_string(&estimates).unwrap();
        assert_eq!(serde_json::from_str::<Estimates>(&text).unwrap(), estimates);
    }
}

/// Every later release must open this.
const SAVED: &str = r#"{"value":0.003,"std_error":0.0017,"exponent":0,
    "shape":{"count":{"hits":3,"trials":1000,"step":1.0}},"plain_spread":0.055,"evaluations":1000,
    "effective_size":null,"tail_index":null,"warnings":[{"few_hits":{"hits":3}},"tolerance_missed"],
    "stop":"budget","trace":[{"evaluations":1000,"value":0.003,"std_error":0.0017}]}"#;

#[test]
fn saved_estimate_opens() {
    let estimate: Estimate = serde_json::from_str(SAVED).unwrap();
    assert_eq!(estimate.warnings(), [Warning::FewHits { hits: 3 }, Warning::ToleranceMissed]);
    assert_eq!((estimate.stop(), estimate.trace().len()), (Some(Stop::Budget), 1));
    assert_close(*estimate.interval(0.95).end(), 0.008742023238657654, 1e-9);
}

#[test]
fn damaged_estimate_is_refused() {
    for (from, to, naming) in [
        ("0.0017,\"exp", "-1.0,\"exp", "standard error must be"),
        ("\"hits\":3,", "\"hits\":1001,", "trials less hits"),
        ("\"exponent\":0", "\"exponent\":-9223372036854775808", "exponent"),
    ] {
        let message =
            serde_json::from_str::<Estimate>(&SAVED.replace(from, to)).unwrap_err().to_string();
        assert!(message.contains(naming), "{message}");
    }
    let lopsided = format!(r#"{{"parts":[{SAVED}],"correlation":[[1.0,0.0]]}}"#);
    assert!(
        serde_json::from_str::<Estimates>(&lopsided)
            .unwrap_err()
            .to_string()
            .contains("columns must be 1")
    );
}
