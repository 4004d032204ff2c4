//! The readers, on files as people save them, and on damaged ones.

mod habits;

use std::io::Write;

use anyhow::Result;
use ndarray::array;
use proptest::prelude::*;

use super::graph::Weights;
use super::hints::YesOrNo;
use super::sequence::SequenceOptions;
use super::transitions::{EmptyCells, Entries, Unit};
use super::*;

pub fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    ProptestConfig { rng_seed, failure_persistence: None, ..ProptestConfig::with_cases(cases) }
}

fn source(bytes: impl AsRef<[u8]>) -> Result<Source> {
    Source::new("file".to_owned(), bytes.as_ref().to_vec(), &Hints::default())
}

#[track_caller]
fn assert_refused<T>(result: Result<T>, naming: &str) {
    let message = format!("{:#}", result.err().expect(naming));
    assert!(message.contains(naming), "{message}");
}

fn graph(source: &Source) -> Result<graph::Graph> {
    graph::read(source, None, &Default::default(), Weights::IfPresent)
}

fn matrix(source: &Source) -> Result<matrix::Matrix> {
    matrix::read(matrix::table(source)?, &Default::default(), EmptyCells::Refused)
}

fn chain(source: &Source, unit: Unit) -> Result<mc_chain::Chain> {
    let (edges, matrix) = (&Default::default(), &Default::default());
    let options = transitions::Options { layout: None, edges, matrix, empty: EmptyCells::Refused };
    transitions::read(source, &options)?.into_chain(source, unit)
}

/// The counts of a sequence, as in `a>b 2`.
fn counted(found: transitions::Transitions) -> Vec<String> {
    let Entries::Sparse(entries) = found.entries else { return Vec::new() };
    entries
        .iter()
        .map(|&(from, to, n)| format!("{}>{} {n}", found.names[from], found.names[to]))
        .collect()
}

fn sequence(source: &Source, column: Option<&str>) -> Result<Vec<String>> {
    let options = SequenceOptions { column: column.map(str::to_owned), ..Default::default() };
    sequence::read(source, &options, None).map(counted)
}

fn edges(text: &str) -> Result<String> {
    let graph = graph(&source(text)?)?;
    let edges = graph.edges.iter().map(|ends| ends.map(|node| graph.name(node as usize)).join(">"));
    Ok(format!("{} {:?}", edges.collect::<Vec<_>>().join(" "), graph.weights))
}

fn run(texts: &[&str]) -> Result<draws::Run> {
    draws::read(texts.iter().map(source), &Default::default())
}

const MATRIX: &str = "from,été,hiver\nété,0.75,0.25\nhiver,0.5,0.5\n";
const STAN: &str = "# method = sample\n# save_warmup = 1\n# num_warmup = 1\nlp__,divergent__,a.1\n9,1,9\n\
                    # Adaptation terminated\n1,0,-inf\n2,1,nan\n# \n# Elapsed Time: 1, 2\n";
const MARKET: &str =
    "%%MatrixMarket matrix coordinate real symmetric\n% a comment\n3 3 2\n2 1 0.5\n3 3 2\n";
const TSPLIB: &str = "NAME: a\nTYPE : TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 0\n3 0 4e0\nEOF\n";

#[test]
fn matrix_is_the_same_however_it_was_saved() {
    let utf16 = |to_bytes: fn(u16) -> [u8; 2], mark: &str| {
        format!("{mark}{MATRIX}").encode_utf16().flat_map(to_bytes).collect()
    };
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    packed.write_all(MATRIX.as_bytes()).unwrap();
    let european = MATRIX.replace(',', ";").replace('.', ",");
    let texts = [
        format!("\u{feff}{}", MATRIX.replace('\n', "\r\n")),
        MATRIX.replace('\n', "\r"),
        MATRIX.replace('\n', ",\n\n,,\n"),
        MATRIX.replace(',', "\t"),
        MATRIX.replace(',', "   "),
        MATRIX.replace("0.75", "3/4").replace("0.25", "25 %"),
        format!("sep=;\n{european}"),
        format!("Weather, 2020;;\n\n{european}"),
        format!("The weather\n# by day\n{MATRIX}"),
        ",,été,hiver\n,été,0.75,0.25\n,hiver,0.5,0.5".to_owned(),
        "\"\", \"été\", \"hiver\"\n\"été\",\"0,75\",\"0,25\"\n\"hiver\",\"0,5\",\"0,5\"".to_owned(),
        "hiver,été\nété,.25,.75\nhiver,.5,.5".to_owned(),
        "été,hiver\n.75,.25\n.5,.5".to_owned(),
        "été,.75,.25\nhiver,.5,.5".to_owned(),
    ];
    let encoded = [
        utf16(u16::to_le_bytes, "\u{feff}"),
        utf16(u16::to_be_bytes, ""),
        utf16(u16::to_le_bytes, ""),
        encoding_rs::WINDOWS_1252.encode(MATRIX).0.into_owned(),
        packed.finish().unwrap(),
    ];
    for bytes in texts.map(String::into_bytes).into_iter().chain(encoded) {
        let text = String::from_utf8_lossy(&bytes);
        let matrix = matrix(&source(&bytes).unwrap()).expect(&text);
        assert_eq!(
            (matrix.entries, matrix.names.join(" ")),
            (array![[0.75, 0.25], [0.5, 0.5]], "été hiver".to_owned()),
            "{text}"
        );
    }
}

#[test]
fn numbers_may_name_the_states() {
    for (text, names) in [
        ("1,0\n.5,.5", "1 2"),
        ("1 0\n0,5 0,5", "1 2"),
        ("0,1\n1,0\n.5,.5", "0 1"),
        (",0,1\n0,1,0\n1,.5,.5", "0 1"),
        ("state,10,20\n10,1,0\n20,.5,.5", "10 20"),
        ("1 2\n1 1 0\n2 .5 .5", "1 2"),
    ] {
        let matrix = matrix(&source(text).unwrap()).expect(text);
        assert_eq!(
            (matrix.entries, &*matrix.names.join(" ")),
            (array![[1.0, 0.0], [0.5, 0.5]], names)
        );
    }
}

#[test]
fn doubtful_matrices_are_refused_with_their_line() {
    for (text, naming) in [
        ("a;b\n1,250;3\n2;7", "line 2: `1,250` is 1250 with --decimal point, and 1.25"),
        ("0,5;0,5\n0.5;0.5", "line 2: `0.5` has another decimal mark"),
        (".5,.5\n\n.5,O.5", "line 3: `O.5` is not a number"),
        ("0.5,O.5\n0.5,0.5", "line 1: `O.5` is not a number"),
        ("n/a,0.5\n0.5,0.5", "line 1: `n/a` is not a number"),
        (",a,b\na,n/a,7\nb,1,2", "line 2: `n/a` is not a number"),
        ("1,0,0\n0,,1\n0,0,1", "line 2: a cell is empty"),
        ("1,0,0\n0,1\n0,0,1", "line 2: there should be 3 cells"),
        ("1.5,-.5\n0,1", "line 1: `-.5` is negative"),
        (".2,.3,.5\n.1,.4,.5", "2 rows of 3"),
        ("a,b,c\n.2,.3,.5\n.1,.4,.5", "2 rows of 3"),
        ("a,b,c\n0,0,1\n1,0,0", "2 rows of 3"),
        (",a,b\na,1,0\nc,0,1", "`c` has no column"),
        (
            ".7,.2\n.3,.8",
            "line 1: row 1 (`1`) sums to 0.9, and the rows should each sum to 1; its columns do",
        ),
        ("5,2\n3,8", "--counts"),
        ("\"a,b\n1,0", "line 1: a quotation mark"),
        ("# nothing\n", "no data"),
    ] {
        let source = source(text).unwrap();
        assert_refused(chain(&source, Unit::Probabilities), naming);
    }
}

#[test]
fn edge_lists_take_many_forms() {
    for text in [
        "# From\tTo\r\n7\t30\r\n30\t7\r\n",
        "a,b\n7,30\n30,7",
        "Links of the survey, 2020\n\n7,30\n30,7",
        "Links\n7 30\n30  7",
        "target;source\n30;7\n7;30",
        "7 30 {}\n30 7 {}",
    ] {
        assert_eq!(edges(text).unwrap(), "7>30 30>7 []", "{text}");
    }
    assert_eq!(edges("07,7\n7,#a\n#a,\"b, c\"").unwrap(), "07>7 7>#a #a>b, c []");
    assert_eq!(
        edges("x;y;km\nNew York;Rome;1,5\nRome;Oslo;2").unwrap(),
        "New York>Rome Rome>Oslo [1.5, 2.0]"
    );
    assert_eq!(edges("Source,Target,Type,Weight\na,b,Directed,3").unwrap(), "a>b [3.0]");
    for text in [
        "date,u,v\n2020-01-01,7,30\n2020-01-02,30,7",
        "u,v,day,kind\n7,30,Mon,sms\n30,7,Tue,call",
        "receiver,sender\n30,7\n7,30",
    ] {
        assert_eq!(edges(text).unwrap(), "7>30 30>7 []", "{text}");
    }
    assert_eq!(edges("# count of calls\n1 2 $3\n2 1 $4").unwrap(), "1>2 2>1 [3.0, 4.0]");
    assert_eq!(
        edges("from,to,w\na,b,1\nb,all,1\nall,a,2").unwrap(),
        "a>b b>all all>a [1.0, 1.0, 2.0]"
    );
    assert_refused(edges("graph [\n directed 1\n]"), "GML");
    assert_eq!(edges("1e+05 7\n7.0 100000").unwrap(), "100000>7 7>100000 []");
    assert_eq!(edges(MARKET).unwrap(), "2>1 3>3 [0.5, 2.0]");
    assert_eq!(edges(&format!("% exported\n{MARKET}")).unwrap(), "2>1 3>3 [0.5, 2.0]");

    let doubtful = "parent,child\na,b\nb,c";
    assert_refused(edges(doubtful), "line 1, `parent` and `child` never come again");
    let count = |header| {
        let hints = Hints { header: Some(header), ..Hints::default() };
        graph(&Source::new("file".to_owned(), doubtful.into(), &hints).unwrap())
            .unwrap()
            .edges
            .len()
    };
    assert_eq!([YesOrNo::Yes, YesOrNo::No].map(count), [2, 3]);
    assert_refused(edges("1 2\n2 3\n3"), "line 3: an edge needs two nodes");
    assert_refused(edges("1 2 5\n2 3\n3 1"), "line 1: there should be 2 cells");
    assert_refused(edges("1 2 1\n2 1 -1"), "line 2: `-1` is negative");
    assert_refused(
        edges(&MARKET.replace("3 3 2\n2", "1000000000000 1000000000000 2\n2")),
        "got 1000000000000",
    );
    assert_refused(
        edges(&MARKET.replace("3 3 2\n2", "3 3 9\n2")),
        "9 entries are announced, but 2",
    );
    assert_refused(edges(&MARKET.replace("2 1", "0 1")), "line 4: an index");
}

#[test]
fn sequences_break_at_missing_values() {
    let read = |text, column| sequence(&source(text).unwrap(), column);
    assert_eq!(
        read("Diary\nday,Sky\n1,a\n2,b\n3,\n4,a\n5,a", Some("sky")).unwrap(),
        ["a>a 1", "a>b 1"]
    );
    assert_eq!(read("sky\nlight rain\nno rain", Some("sky")).unwrap(), ["light rain>no rain 1"]);
    assert_eq!(read("a\nb\na", None).unwrap(), ["a>b 1", "b>a 1"]);
    assert_eq!(read("user_id,page\n7,a\n8,b\n7,b\n8,b", None).unwrap(), ["a>b 1", "b>b 1"]);
    assert_eq!(read("day,s\n1,a\n2,b\nday,s\n1,b\n2,b", Some("s")).unwrap(), ["a>b 1", "b>b 1"]);
    assert_eq!(read("day,customer\n1,a\n2,b\n3,a", None).unwrap(), ["a>b 1", "b>a 1"]);
    assert_refused(read("cow,t,s\n1,1,a\n1,2,b\n1,3,a\n2,1,a\n2,2,a", Some("s")), "--by 1");
    assert_refused(read("sky\nb\na", None), "--column 'sky'");
    assert_refused(read("day,sky\n1,a", Some("rain")), "day, sky");
    assert_refused(read("a\nb\n\nb\na", None), "line 3 is empty");
    assert_refused(read("s\na\nb\ns\na\nb", Some("s")), "--repeated-headers yes");
}

#[test]
fn journeys_lie_across_cells_or_within_one() {
    for text in [
        "a,b,c\na,b\nc",
        "a b c\na b\nc",
        ",0,1,2\n0,a,b,c\n1,a,b,\n2,c,,",
        "user,step1,step2,step3\nu1,a,b,c\nu2,a,b,\nu3,c,,",
        "a > b > c\na > b\nc",
        "path,count\na->b,2\nb->c,1",
    ] {
        let found = sequence::journeys::read(&source(text).unwrap(), &Default::default(), None);
        assert_eq!(counted(found.expect(text)), ["a>b 2", "b>c 1"], "{text}");
    }
}

#[test]
fn draws_are_laid_out_by_chain() {
    for text in [STAN, &STAN.replace("# Adaptation terminated\n", "")] {
        let stan = run(&[text]).unwrap();
        assert_eq!((stan.names.join(" "), stan.divergences), ("lp__ a.1".to_owned(), 1));
        assert_eq!(format!("{:?}", stan.draws.iter().collect::<Vec<_>>()), "[1.0, -inf, 2.0, NaN]");
    }
    let both = array![[[1.0, 5.0], [2.0, 6.0]], [[3.0, 7.0], [4.0, 8.0]]];
    assert_eq!(run(&["a,b\n1,5\n2,6", ",b,a\n0,7,3\n1,8,4"]).unwrap().draws, both);
    assert_eq!(run(&[".chain,.draw,a,b\n1,1,1,5\n2,1,3,7\n1,2,2,6\n2,2,4,8"]).unwrap().draws, both);
    for text in
        ["1,3\n2,4", "0,1\n1.0,3.0\n2.0,4.0", ",0,1\n0,1,3\n1,2,4", "Chain 1,Chain 2\n1,3\n2,4"]
    {
        assert_eq!(run(&[text]).unwrap().draws, array![[[1.0], [2.0]], [[3.0], [4.0]]]);
    }
    for text in [
        "# BEAST\nstate\ta\tb\t\n0\t1\t5\t\n1000\t2\t6\t",
        "[ID: 123]\nGen\ta\tb\n1\t1\t5\n500\t2\t6",
        "name,value\na,1\nb,5\na,2\nb,6",
    ] {
        let found = run(&[text]).expect(text);
        assert_eq!(
            (found.names.join(" "), found.draws),
            ("a b".to_owned(), array![[[1.0, 5.0], [2.0, 6.0]]])
        );
    }
    let joined = run(&[&STAN.repeat(2)]).unwrap();
    assert_eq!((joined.draws.dim(), joined.divergences), ((2, 2, 2), 2));
    assert_refused(run(&["run,a\np,1\np,2\nq,3\nq,4"]), "--chain 1");
    assert_refused(run(&["a\n1\n2", "a\n1"]), "has 2 draws, but file has 1");
    assert_refused(run(&["a\n1", "b\n1"]), "no column `a`");
    assert_refused(run(&["theta\n0,5\n0,25"]), "decimal marks");
}

#[test]
fn cities_come_from_every_layout() {
    let length = |text: &str, order: &[usize]| {
        anyhow::Ok(cities::read(&source(text)?, &Default::default())?.salesman.length(order)?)
    };
    for text in [TSPLIB, "0,0\n3,0\n0,4", "name;y;x\nA;0;0\nB;0;3,0\nC;4;0", "1 0 0\n2 3 0\n3 0 4"]
    {
        assert_eq!(length(text, &[0, 1, 2]).unwrap(), 12.0, "{text}");
    }
    for (layouts, entries) in [
        (["FULL_MATRIX"; 2], "0 1 2 4 1 0 8 16 2 8 0 32 4 16 32 0"),
        (["UPPER_ROW", "LOWER_COL"], "1 2 4 8 16 32"),
        (["LOWER_ROW", "UPPER_COL"], "1 2 8 4 16 32"),
        (["UPPER_DIAG_ROW", "LOWER_DIAG_COL"], "0 1 2 4 0 8 16 0 32 0"),
        (["LOWER_DIAG_ROW", "UPPER_DIAG_COL"], "0 1 0 2 8 0\n4 16 32 0"),
    ] {
        for layout in layouts {
            let text = format!(
                "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{entries}"
            );
            assert_eq!(
                [[0, 1, 2, 3], [0, 2, 1, 3]].map(|order| length(&text, &order).unwrap()),
                [45.0, 30.0]
            );
        }
    }
    for (old, new, naming) in [
        (": 3", ": 1000000000000", "line 3"),
        (": 3", ": 4", "12 numbers"),
        (": TSP", ": ATSP", "`ATSP`"),
        ("2 3 0", "1 3 0", "line 7"),
    ] {
        assert_refused(length(&TSPLIB.replace(old, new), &[]), naming);
    }
    assert_refused(length("name,x,y\nA,n/a,0\nB,1,2\nC,3,4", &[]), "line 2: `n/a`");
    assert_refused(length("A,0,n/a\nB,1,2\nC,3,4", &[]), "line 1: `n/a`");
    assert_refused(length("A,0,1\nB,1,2\nTotal,1,4", &[]), "line 3 is named `Total`");
    assert_refused(length("5,1,2\n3,4,7", &[]), "--x and --y");
}

/// Any outcome but a panic, and an error always says something.
fn read_every_way(bytes: &[u8], hints: &Hints) {
    let open = || Source::new("file".to_owned(), bytes.to_vec(), hints);
    let Ok(source) = open() else { return };
    let outcomes = [
        chain(&source, Unit::Probabilities).map(drop),
        chain(&source, Unit::Counts).map(drop),
        sequence(&source, None).map(drop),
        sequence(&source, Some("a")).map(drop),
        sequence::journeys::read(&source, &Default::default(), None).map(drop),
        graph(&source).map(drop),
        cities::read(&source, &Default::default()).map(drop),
        draws::read([open()].into_iter(), &Default::default()).map(drop),
    ];
    assert!(
        outcomes
            .iter()
            .filter_map(|outcome| outcome.as_ref().err())
            .all(|error| !error.to_string().is_empty())
    );
}

fn answer() -> impl Strategy<Value = Option<YesOrNo>> {
    prop::sample::select(vec![None, Some(YesOrNo::Yes), Some(YesOrNo::No)])
}

fn count() -> impl Strategy<Value = Option<usize>> {
    prop::option::weighted(0.3, 0..3_usize)
}

proptest! {
    #![proptest_config(seeded(3_000))]

    #[test]
    fn no_table_makes_a_reader_panic(
        text in "(a|0|1|1|2|\\.5|,|,|,|;|\t| |\n|\n|\n|\"|#|é|-|/|%|>|\\{\\}|NA|Total|chain|draw|from|to|x|y|sep=){0,32}",
        (header, totals) in (answer(), answer()),
        (skip, skip_last, index) in (count(), count(), count()),
    ) {
        read_every_way(text.as_bytes(), &Hints::default());
        let index = index.map(Column::Number);
        read_every_way(text.as_bytes(), &Hints { header, totals, skip, skip_last, index, ..Hints::default() });
    }

    #[test]
    fn no_damage_makes_a_reader_panic(
        file in prop::sample::select(vec![MATRIX, STAN, MARKET, TSPLIB]),
        edits in prop::collection::vec((any::<prop::sample::Index>(), 0..9_usize, prop::collection::vec(any::<u8>(), 0..2)), 1..4),
    ) {
        let mut bytes = file.as_bytes().to_vec();
        for (place, cut, added) in edits {
            let start = place.index(bytes.len());
            bytes.splice(start..bytes.len().min(start + cut), added);
        }
        read_every_way(&bytes, &Hints::default());
    }
}
