//! Formulas as people type them, and random ones.

use proptest::prelude::*;

use super::brackets::MAX_NESTING;
use super::operators::INFIX;
use super::*;

fn value(text: &str) -> Result<f64> {
    Ok(Formula::new(
        text,
        Variables { names: &["x", "y", "exp1"], kind: "range", example: "=0..1" },
    )?
    .at(&[3.0, 2.0, 7.0]))
}

#[test]
fn formulas_are_read_as_on_paper() {
    #[rustfmt::skip]
    let cases = [
        ("-x^2", -9.0), ("1/2", 0.5), ("2^3^2", 512.0), ("2^-y*x", 0.75), ("(-x)^2", 9.0), ("x--y", 5.0),
        ("12/x/y", 2.0), ("12/x*y", 8.0), ("x-y+1-x", -1.0), ("x-1-1", 1.0), ("x/2/3*4", 2.0), ("-2^2", -4.0),
        ("-sqrt(x+1)^3", -8.0), ("x**2", 9.0), ("1e-1*2.5E1+.5", 3.0), ("min(x,y+5)^2", 9.0),
        ("max(-x^2,min(1,y))*2", 2.0), ("(x+y<6)*(y>=2)", 1.0), ("exp1+ln(e)", 8.0), ("cos(pi)", -1.0),
        ("log10(100)+atan2(0,1)", 2.0), ("abs(1-x*y)", 5.0), ("-(x-y*5)", 7.0), ("sqrt(4*y+1)*2", 6.0),
        ("COS(PI)*Cos(PI())", 1.0), ("log(8,y)+log(16, 4)", 5.0), ("log(x^2+7;4)", 2.0), ("=POWER(x,2)", 9.0), ("max(1,x,y)", 3.0),
        ("if(x>y,1,sqrt(-1))+IF(x==y,5,y)", 3.0), ("if(0,1,if(x!=3,2,7))", 7.0), ("np.sqrt(x²+4²)", 5.0), ("[x+1]÷{y}", 2.0),
        ("50%*y", 1.0), ("arctan(0)+√(4)", 2.0),
    ];
    for (text, exact) in cases {
        assert_eq!(value(text).unwrap(), exact, "{text}");
    }
    assert!(value("max(sqrt(-x),1)").unwrap().is_nan());
}

#[test]
fn faults_are_named() {
    let nested = |depth| format!("{}x{}", "abs(".repeat(depth), ")".repeat(depth));
    assert_eq!(value(&nested(MAX_NESTING)).unwrap(), 3.0);
    assert_eq!(value(&["x"; 5_000].join("+")).unwrap(), 15_000.0);
    #[rustfmt::skip]
    let cases = [
        ("2x", "before `x`"), ("z", "`z` has no range"), ("f(x)", "no function `f`"), ("sin x", "brackets"),
        ("(x", "not closed"), ("x)", "closes nothing"), ("x+", "too soon"), ("min(x)", "two"), ("0,5", "comma"),
        ("xy", "`x*y`"), ("X", "case"), ("x(1-x)", "`*` should come before `(1-x)`"), ("sin^2(x)", "`sin(x)^2`"), ("|x|", "abs"),
        ("x!", "gamma"), ("z=x", "right side"), ("LOG(x)", "base 10"), ("√x", "brackets"), ("x>1 and y>1", "join"), ("y=x", "right side"), ("sin(x,y)", "one argument"), ("log(1,5*x)", "decimals"),
        ("x dx", "differential"), ("5%2", "remainder"), ("if(x,y)", "three"), ("x,y", "outside"),
        ("1<x<2", "chain"), ("1e999", "`1e999`"), (&nested(201), "nest"), (&"-".repeat(9_999), "nest"),
    ];
    for (text, naming) in cases {
        let message = format!("{:#}", value(text).unwrap_err());
        assert!(message.contains(naming), "{message}");
    }
}

/// Random formulas with as few brackets as possible, each with its outermost priority and its
/// value.
fn terms() -> impl Strategy<Value = (String, i64, f64)> {
    let leaves = [("x", 3.0), ("y", 2.0), ("5", 5.0), ("0.5", 0.5)]
        .map(|(text, value)| (text.to_owned(), 9, value));
    prop::sample::select(leaves.to_vec()).prop_recursive(5, 30, 2, |inner| {
        (inner.clone(), inner, 4..12_usize).prop_map(|(left, right, pick)| {
            let within = |term: &(String, i64, f64), least| {
                if term.1 < least { format!("({})", term.0) } else { term.0.clone() }
            };
            match (pick, INFIX[..9].get(pick)) {
                (8, Some(((_, power), _))) => (
                    format!("{}^{}", within(&left, 9), within(&right, 3)),
                    3,
                    power(left.2, right.2),
                ),
                (_, Some(&((symbol, apply), level))) => (
                    format!("{}{symbol}{}", within(&left, level), within(&right, level + 1)),
                    level,
                    apply(left.2, right.2),
                ),
                (9, _) => (format!("-{}", within(&left, 3)), 3, -left.2),
                (10, _) => (format!("atan({})", left.0), 9, libm::atan(left.2)),
                _ => (format!("atan2({},{})", left.0, right.0), 9, libm::atan2(left.2, right.2)),
            }
        })
    })
}

proptest! {
    #![proptest_config(crate::read::tests::seeded(1_000))]

    #[test]
    fn random_trees_keep_their_value((text, _, exact) in terms()) {
        let found = value(&text).unwrap();
        prop_assert!(found == exact || (found.is_nan() && exact.is_nan()), "{text}: {found}, not {exact}");
    }

    #[test]
    fn any_text_is_read_or_refused_in_our_words(text in "(x|1|e|\\.|min|sin|[-+*/^(),<= é]){0,9}") {
        prop_assert!(value(&text).err().is_none_or(|error| error.to_string().starts_with("in the formula")));
    }
}
