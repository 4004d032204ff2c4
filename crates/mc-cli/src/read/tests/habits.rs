//! One data set of each kind, written with every combination of the habits that people have.

use super::*;

/// The ways in which a table is written. Each is a bit of a number.
#[derive(Clone, Copy, Debug)]
enum Habit {
    Title,
    Comment,
    Index,
    Quotes,
    RepeatedHeader,
    EmptyRow,
    Total,
    Footnote,
    Margin,
    Windows,
}

const HABITS: u32 = Habit::Windows as u32 + 1;
/// Each delimiter with its decimal mark.
const DELIMITERS: [(&str, &str); 5] = [(",", "."), (";", ","), ("\t", "."), ("|", "."), (" ", ".")];

/// A header, rows, a row of totals, and a function that reads a file into a text to compare.
struct DataSet<'a> {
    header: &'static str,
    rows: &'a [&'a str],
    total: Option<&'static str>,
    read: fn(&Source) -> Result<String>,
    answer: &'static str,
}

const DATA_SETS: [DataSet<'static>; 6] = [
    DataSet {
        header: "source target amount",
        rows: &["ann bob 9.5", "bob cy 1", "cy ann 2", "ann cy 1"],
        total: Some("Total  13.5"),
        read: |source| {
            let graph = graph(source)?;
            let edge =
                |(from, to, weight)| format!("{}>{} {weight}", graph.name(from), graph.name(to));
            Ok(Vec::from_iter(graph.directed_edges().map(edge)).join(", "))
        },
        answer: "ann>bob 9.5, bob>cy 1, cy>ann 2, ann>cy 1",
    },
    DataSet {
        header: "state wet dry",
        rows: &["dry 10 30", "wet 10 10"],
        total: Some("Total 20 40"),
        read: describe_chain,
        answer: "dry wet [0.75, 0.25, 0.5, 0.5]",
    },
    DataSet {
        header: "from to n",
        rows: &["dry dry 30", "dry wet 10", "wet dry 10", "wet wet 10"],
        total: Some("Total  60"),
        read: describe_chain,
        answer: "dry wet [0.75, 0.25, 0.5, 0.5]",
    },
    DataSet {
        header: "chain mu sigma",
        rows: &["1 0.5 2.5", "1 -1.25 3", "2 0.75 1.5", "2 2.5 0.25"],
        total: None,
        read: |source| {
            let again = Source::new(source.name.clone(), source.text.clone().into(), &source.hints);
            let run = draws::read([again].into_iter(), &Default::default())?;
            Ok(format!(
                "{} {:?} {:?}",
                run.names.join(" "),
                run.draws.dim(),
                Vec::from_iter(run.draws)
            ))
        },
        answer: "mu sigma (2, 2, 2) [0.5, 2.5, -1.25, 3.0, 0.75, 1.5, 2.5, 0.25]",
    },
    DataSet {
        header: "name x y",
        rows: &["Reno 0.5 7", "Ojai 3 0", "Bend 3 4.5", "Salem 8 4"],
        total: Some("Total 14.5 15.5"),
        read: |source| {
            let cities = cities::read(source, &Default::default())?;
            Ok(format!("{} {:?}", cities.names.join(" "), cities.map.as_flattened()))
        },
        answer: "Reno Ojai Bend Salem [0.5, 7.0, 3.0, 0.0, 3.0, 4.5, 8.0, 4.0]",
    },
    DataSet {
        header: "user sky",
        rows: &["p dry", "p wet", "q wet", "q wet"],
        total: None,
        read: |source| Ok(sequence(source, Some("sky"))?.join(", ")),
        answer: "dry>wet 1, wet>wet 1",
    },
];

fn describe_chain(source: &Source) -> Result<String> {
    let chain = chain(source, Unit::Counts)?;
    Ok(format!(
        "{} {:?}",
        chain.names().unwrap_or_default().join(" "),
        Vec::from_iter(chain.to_array()?)
    ))
}

fn write(
    data: &DataSet<'_>,
    (delimiter, mark): (&str, &str),
    has: impl Fn(Habit) -> bool,
) -> String {
    let line = |index: &str, cells: &str| {
        let cell = |cell: &str| match cell.parse::<f64>() {
            Ok(_) => cell.replace('.', mark),
            Err(_) if has(Habit::Quotes) => format!("\"{cell}\""),
            Err(_) => cell.to_owned(),
        };
        let margin = has(Habit::Margin).then(String::new);
        let cells =
            has(Habit::Index).then_some(index).into_iter().chain(cells.split(' ')).map(cell);
        Vec::from_iter(margin.into_iter().chain(cells)).join(delimiter)
    };
    let mut lines =
        Vec::from_iter(has(Habit::Title).then(|| "Results of the survey of 2020".to_owned()));
    lines.extend(has(Habit::Comment).then(|| "# made by hand, in May".to_owned()));
    lines.push(line("", data.header));
    for (number, row) in data.rows.iter().enumerate() {
        if number == data.rows.len() / 2 {
            lines.extend(has(Habit::EmptyRow).then(|| delimiter.repeat(2)));
            lines.extend(has(Habit::RepeatedHeader).then(|| line("", data.header)));
        }
        lines.push(line(&number.to_string(), row));
    }
    lines.extend(data.total.filter(|_| has(Habit::Total)).map(|total| line("", total)));
    lines.extend(has(Habit::Footnote).then(|| "\nCounted in my own garden".to_owned()));
    let text = lines.join("\n");
    if has(Habit::Windows) { format!("\u{feff}{}\r\n", text.replace('\n', "\r\n")) } else { text }
}

/// The delimiters take turns. With one, every combination gets the answer. Between spaces an empty cell leaves no
/// trace, so a file may also be refused, but only with its line or an option.
#[test]
fn every_combination_gives_the_same_answer() {
    let mut faults = Vec::new();
    for (number, data) in DATA_SETS.iter().enumerate() {
        for habits in 0..1_u32 << HABITS {
            let marks = DELIMITERS[(habits as usize + number) % DELIMITERS.len()];
            let text = write(data, marks, |habit| habits >> habit as u32 & 1 == 1);
            match (data.read)(&source(&text).unwrap()).map_err(|error| error.to_string()) {
                Ok(found) if found == data.answer => {}
                Err(message)
                    if marks.0 == " " && (message.contains("line") || message.contains("--")) => {}
                outcome => faults.push((u32::count_ones(habits), text, outcome)),
            }
        }
    }
    faults.sort();
    assert!(faults.is_empty(), "{} faults: {:#?}", faults.len(), &faults[..faults.len().min(12)]);
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn random_edges_survive_the_habits(
        pairs in prop::collection::vec((0..6_u8, 0..6_u8, 1..400_u32), 4..12),
        names in prop::sample::select(vec![["a", "b", "c", "d", "e", "f"], ["0", "1", "2", "3", "4", "17"], ["#a", "b", "3", "é", "all", "07"]]),
        marks in prop::sample::select(&DELIMITERS[..4]),
        habits in 0..1_u32 << HABITS,
    ) {
        let weighted = pairs.iter().map(|&(from, to, n)| (names[from as usize], names[to as usize], f64::from(n) / 4.0));
        let rows = Vec::from_iter(weighted.clone().map(|(from, to, weight)| format!("{from} {to} {weight}")));
        let rows = Vec::from_iter(rows.iter().map(String::as_str));
        let data = DataSet { rows: &rows, total: None, ..DATA_SETS[0] };
        let text = write(&data, marks, |habit| habits >> habit as u32 & 1 == 1);
        let expected = Vec::from_iter(weighted.map(|(from, to, weight)| format!("{from}>{to} {weight}"))).join(", ");
        match (data.read)(&source(&text).unwrap()) {
            Ok(found) => prop_assert_eq!(found, expected, "{}", text),
            Err(error) => prop_assert!(error.to_string().contains("; if "), "{text}: {error}"),
        }
    }
}
