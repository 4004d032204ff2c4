//! Files that a reader by position would get wrong. The answers were worked out from the data as
//! they are meant.

use serde_json::Value;

use crate::{assert_near, feed, json, monte, text};

/// The arguments, the answer and the file.
#[rustfmt::skip]
const FILES: [(&str, &str, &str); 23] = [
    ("chain --counts", "dry 0.666667, wet 0.333333",
        ",dry,wet,Total\ndry,30,10,40\nwet,10,10,20\nTotal,40,20,60\n"),
    ("pagerank", "ann 0.386942, bob 0.20195, cy 0.373608, dee 0.0375",
        ",source,target\n0,ann,bob\n1,bob,cy\n2,cy,ann\n3,ann,cy\n4,dee,ann\n"),
    ("pagerank", "ann 0.342966, bob 0.312369, cy 0.344666",
        ",source,target,amount\n0,ann,bob,9\n1,bob,cy,1\n2,cy,ann,1\n3,ann,cy,1\n"),
    ("pagerank", "1 0.342966, 2 0.312369, 3 0.344666",
        "\"from\" \"to\" \"weight\"\n\"1\" 1 2 9\n\"2\" 2 3 1\n\"3\" 3 1 1\n\"4\" 1 3 1\n"),
    ("chain --counts --match names", "cart 0, home 0, paid 1, start 0",
        "from,cart,home,paid\ncart,0,2,3\nhome,5,1,0\nstart,1,4,0\n"),
    ("chain --counts", "AA 0.518519, Aa 0.37037, aa 0.111111",
        ",aa,Aa,AA\nAA,1,3,6\nAa,1,4,5\naa,2,6,2\n"),
    ("pagerank", "#rust 0.324561, #code 0.25, #math 0.25, ann 0.175439",
        "#rust,#code\n#code,#math\n#math,#rust\nann,#rust\nann,#code\n#rust,ann\n"),
    ("pagerank", "ann 0.366736, bob 0.245928, cy 0.245928, dee 0.141408",
        "Source,Target,Type,Weight\nann,bob,Undirected,1\nbob,cy,Undirected,1\ncy,ann,Undirected,1\ndee,ann,Undirected,1\n"),
    ("tsp --seed 1", "cities 4, length 14",
        ",0,1\n0,10,10\n1,13,10\n2,13,14\n3,10,14\n"),
    ("diagnose", "chains 1, draws 4, names theta[0] theta[1]",
        "chain,draw,theta_dim_0,theta\n0,0,0,0.1\n0,0,1,10.5\n0,1,0,0.3\n0,1,1,10.2\n0,2,0,0.6\n0,2,1,10.4\n0,3,0,0.9\n0,3,1,10.7\n"),
    ("chain --sequence --column w", "dry 0.6, wet 0.4",
        "w\ndry\nwet\n\"\"\nwet\ndry\ndry\nwet\n"),
    ("pagerank", "ann 0.386942, bob 0.20195, cy 0.373608, dee 0.0375",
        "source,target\nann,bob\nbob,cy\nsource,target\ncy,ann\nann,cy\ndee,ann\n"),
    ("pagerank", "Home | Shop 0.486486, Cart 0.256757, Help 0.256757",
        "source,target\nHome | Shop,Cart\nCart,Home | Shop\nHome | Shop,Help\nHelp,Home | Shop\n"),
    ("diagnose --decimal comma", "chains 1, draws 8",
        "2,1\n2,4\n1,9\n2,2\n2,0\n2,3\n1,8\n2,5\n"),
    ("tsp --seed 1", "cities 4, length 14",
        "New York 0 0\nSalem 3 0\nReno 3 4\nOjai 0 4\n"),
    ("diagnose", "chains 2, draws 4, names mu",
        "chain_id,mu\n0,0.1\n0,0.5\n0,0.3\n0,0.2\n1,0.6\n1,0.4\n1,0.9\n1,0.7\n"),
    ("pagerank", "ann 0.342966, bob 0.312369, cy 0.344666",
        "ann bob {'weight': 9}\nbob cy {'weight': 1}\ncy ann {'weight': 1}\nann cy {'weight': 1}\n"),
    ("diagnose", "chains 1, draws 8",
        ",0\n0,0.1\n1,0.5\n2,0.3\n3,0.2\n4,0.6\n5,0.4\n6,0.9\n7,0.7\n"),
    ("diagnose", "chains 2, draws 4, names mu",
        "chain,mu\nA,0.1\nA,0.5\nA,0.3\nA,0.2\nB,0.6\nB,0.4\nB,0.9\nB,0.7\n"),
    ("chain", "dry 0.666667, wet 0.333333",
        "from,to,p\ndry,dry,0.75\ndry,wet,0.25\nwet,dry,0.5\nwet,wet,0.5\n"),
    ("chain", "1 0.666667, 2 0.333333",
        "%%MatrixMarket matrix coordinate real general\n2 2 4\n1 1 0.75\n1 2 0.25\n2 1 0.5\n2 2 0.5\n"),
    ("chain", "dry 0.666667, wet 0.333333",
        ",dry,wet\ndry,0.75,0.25\nwet,0.5,0.5\n\nCounted in my garden\n"),
    ("tsp --seed 1", "cities 3, length 12",
        ",A,B,C\nA,0,3,5\nB,3,0,4\nC,5,4,0\n"),
];

/// Finds a figure of the answer by its name: that of a node, of a state, or of a field.
fn figure(found: &Value, name: &str) -> Value {
    let list = |field: &str| found[field].as_array().cloned().unwrap_or_default();
    if let Some(rank) = list("ranks").iter().find(|rank| rank["node"] == name) {
        rank["score"].clone()
    } else if let Some(state) = list("states").iter().position(|state| state == name) {
        found["stationary"][0][state].clone()
    } else if name == "cities" {
        list("tour").len().into()
    } else {
        found[name].clone()
    }
}

#[track_caller]
fn assert_answer(arguments: &str, answer: &str, file: &str) {
    let (command, options) = arguments.split_once(' ').unwrap_or((arguments, ""));
    let found = json(format!("{command} - {options}").trim(), file);
    for part in answer.split(", ") {
        if let Some(names) = part.strip_prefix("names ") {
            let own = found["parameters"]
                .as_array()
                .unwrap()
                .iter()
                .map(|row| row["name"].as_str().unwrap());
            assert_eq!(Vec::from_iter(own).join(" "), names, "{file}");
        } else {
            let (name, value) = part.rsplit_once(' ').unwrap();
            assert!(figure(&found, name).is_number(), "{name} of {file}: {found}");
            assert_near(&figure(&found, name), value.parse().unwrap(), 1e-6);
        }
    }
}

#[test]
fn each_file_gets_its_answer() {
    FILES.into_iter().for_each(|(arguments, answer, file)| assert_answer(arguments, answer, file));
}

#[test]
fn doubt_names_two_options_and_each_gives_its_own_answer() {
    #[rustfmt::skip]
    let cases = [
        ("chain --counts", ",a,b\na,1,1\nc,0,1", [("--match names", "b 1"), ("--match position", "c 1")]),
        ("chain --counts", "1,1,2\n1,1,2\n2,2,4", [("--totals yes", "1 0.5"), ("--totals no", "1 0.25")]),
        ("chain --sequence", "a\na\n\nb\na\nb", [("--empty-lines-break yes", "a 0.666667"), ("--empty-lines-break no", "a 0.6")]),
        ("pagerank", "p,q\na,b\nb,a", [("--header yes", "nodes 2"), ("--header no", "nodes 4")]),
        ("pagerank", "#p,a\na,b\nb,a\nb,c", [("--comment '#'", "nodes 3"), ("--comment none", "nodes 4")]),
        ("pagerank", "0,5,1\n1,1,5\n2,5,6", [("--index 1", "nodes 3"), ("--index none", "nodes 4")]),
        ("pagerank", "from,to,year\na,b,1\na,c,3", [("--weight 3", "b 0.314935"), ("--weight none", "b 0.370130")]),
        ("pagerank", "a;b,c\nc;a,b", [("--delimiter comma", "nodes 4"), ("--delimiter semicolon", "nodes 4")]),
        ("diagnose", "2,05\n1,5\n2,25\n1,75", [("--decimal comma", "chains 1"), ("--delimiter comma", "chains 2")]),
        ("diagnose", "0\n0.5\n0.1\n0.7\n0.2", [("--header yes", "draws 4"), ("--header no", "draws 5")]),
        ("diagnose", "run,a\np,1.5\np,2\nq,3\nq,1", [("--chain 1", "chains 2"), ("--label 1", "names a[p] a[q]")]),
        ("tsp --seed 1", "A,0,0\nB,3,0\nC,3,4\nSum,0,4", [("--totals yes", "length 12"), ("--totals no", "length 14")]),
    ];
    for (arguments, file, readings) in cases {
        let output = feed(monte(arguments).arg("-"), file);
        assert_eq!(output.status.code(), Some(1), "{file}");
        for (option, answer) in readings {
            assert!(text(&output.stderr).contains(option), "{}", text(&output.stderr));
            let settled = format!("{arguments} {}", option.replace('\'', ""));
            // No node of the file with two delimiters comes twice, so its first row is in doubt
            // too.
            assert_answer(
                &if file.contains(';') { settled + " --header no" } else { settled },
                answer,
                file,
            );
        }
    }
}

#[test]
fn one_line_and_the_json_say_how_a_file_was_read() {
    let file = "Payments\n,source,target,amount,memo\n0,a,b,2,x\n# checked\n1,b,a,3,y\n,Total,,5,\n\nSource: the bank";
    let output = feed(&mut monte("pagerank - --json"), file);
    assert_eq!(
        text(&output.stderr),
        "note: standard input is read as an edge list; delimiter: comma; title: line 1; header: line 2; data: 2 rows; \
         comment: line 4; total: line 6; footnote: line 8; index: column 1; source: `source`; target: `target`; \
         weight: `amount`; unused: `memo`\n"
    );
    let reading = &serde_json::from_slice::<Value>(&output.stdout).unwrap()["reading"][0];
    assert_eq!(reading["rows"]["total"], json!({ "count": 1, "first_lines": [6] }));
    assert_eq!(reading["columns"][3], json!({ "name": "amount", "role": "weight" }));
}
