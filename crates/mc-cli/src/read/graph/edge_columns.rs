//! Which columns of a table hold the ends and the weight of an edge.

use anyhow::{Result, anyhow, bail};

use super::edges::Weights;
use crate::read::number::{is_date, whole_value};
use crate::read::reading::Role;
use crate::read::table::{Contents, Kind, Row, Shape, key, place_of};
use crate::read::{Column, Table};

/// The usual names of the two ends, in pairs. Each may also begin or end a longer name.
#[rustfmt::skip]
const ENDS: [[&str; 2]; 22] = [
    ["sender", "receiver"], ["sender", "recipient"], ["payer", "payee"], ["follower", "followee"], ["citing", "cited"], ["city1", "city2"],
    ["source", "target"], ["from", "to"], ["src", "dst"], ["src", "dest"], ["source", "dest"], ["origin", "dest"],
    ["source", "to"], ["from", "target"], ["src", "target"], ["origin", "target"], ["from", "dest"], ["node1", "node2"],
    ["var1", "var2"], ["current", "next"], ["previous", "next"], ["prev", "next"],
];
const WEIGHTS: &[&str] = &["weight", "weights", "w", "value", "count"];
/// Columns of numbers with these names are no weights.
const NOT_WEIGHTS: &[&str] = &["id", "key", "index", "edgeid", "label", "type", "layer", "timeset"];
/// These may be weights or not.
const TIMES: &[&str] = &["time", "timestamp", "ts", "date", "year", "unixtime"];

pub(in crate::read) const SHAPE: Shape<'static> =
    Shape { contents: Contents::Names, is_header: &is_header };

#[derive(Clone, Default, clap::Args)]
#[command(next_help_heading = "Columns of a list of edges, transitions or distances")]
pub struct EdgeOptions {
    /// The column where each edge begins
    #[arg(long, alias = "from", value_name = "COLUMN")]
    pub(super) source: Option<Column>,
    /// The column where it ends
    #[arg(long, alias = "to", value_name = "COLUMN")]
    pub(super) target: Option<Column>,
    /// The column of its weight, or an attribute in a file of NetworkX
    #[arg(long, alias = "value", value_name = "COLUMN")]
    pub weight: Option<Column>,
}

pub(super) struct EdgeColumns {
    pub ends: [usize; 2],
    pub weight: Option<Weight>,
    pub direction: Option<usize>,
}

pub(super) enum Weight {
    Column(usize),
    /// An entry of the dictionary in a column, which NetworkX writes.
    Attribute(usize, String),
}

impl EdgeOptions {
    pub fn names_ends(&self) -> bool {
        self.source.is_some() || self.target.is_some()
    }
}

/// Finds the names of two ends, which are alike but for the usual words, as `from_page` and
/// `to_page` are.
fn named_ends<'a>(names: impl Iterator<Item = &'a str>) -> Option<[usize; 2]> {
    let keys = Vec::from_iter(names.take(100).map(|name| key(name).replace("destination", "dest")));
    let rest = |key: &'_ str, word: &str| {
        key.strip_prefix(word).or_else(|| key.strip_suffix(word)).map(str::to_owned)
    };
    let mut pairs = ENDS.iter().flat_map(|words| (0..keys.len()).map(move |from| (words, from)));
    let found = pairs.find_map(|([first, second], from)| {
        // MATLAB calls the columns of a matrix `Var1`, `Var2`, `Var3` and so on.
        let own = rest(&keys[from], first)
            .filter(|_| *first != "var1" || !keys.contains(&"var3".to_owned()))?;
        Some([from, keys.iter().position(|key| rest(key, second).is_some_and(|rest| rest == own))?])
    });
    let place = |wanted: &str| keys.iter().position(|key| key == wanted);
    found
        .or_else(|| Some([place("state")?, place("nextstate").or(place("next"))?]))
        .filter(|[from, to]| from != to)
}

fn is_header(row: &Row, below: &[Row]) -> bool {
    // Nodes may have such names too, as `fromage` and `toage` would, but then they come again.
    let is_node = |place: usize| {
        below
            .iter()
            .any(|own| !own.has_cells_of(row) && own.cells().any(|cell| cell == row.cell(place)))
    };
    let is_plain =
        place_of(row, &["source", "from"]).is_some() && place_of(row, &["target", "to"]).is_some();
    let generic = [["v1", "v2"], ["x1", "x2"], ["u", "v"], ["i", "j"]]
        .into_iter()
        .find_map(|[a, b]| Some([place_of(row, &[a])?, place_of(row, &[b])?]));
    named_ends(row.cells())
        .or(generic.filter(|_| row.len() == 2))
        .is_some_and(|ends| is_plain || !ends.into_iter().any(is_node))
}

fn is_dictionary(table: &Table<'_>, place: usize) -> bool {
    table.cells(place).all(|cell| cell.starts_with('{') && cell.ends_with('}'))
}

fn ends_by_name(table: &Table<'_>) -> Option<[usize; 2]> {
    let mut free = table.free();
    free.retain(|&place| {
        !table.cells(place).all(is_date)
            || ["source", "target", "from", "to"].contains(&&*key(table.name(place)))
    });
    named_ends(free.iter().map(|&place| table.name(place))).map(|ends| ends.map(|i| free[i]))
}

pub(in crate::read) fn has_named_ends(table: &Table<'_>) -> bool {
    ends_by_name(table).is_some()
}

/// Whether a table is a list of pairs of states or places, and not a matrix.
pub(in crate::read) fn has_edges(table: &mut Table<'_>) -> bool {
    table.find_indices(2);
    let free = table.free();
    has_named_ends(table)
        || match free[..] {
            [from, to, ..] if free.len() <= 3 && table.overlap(from, to) => {
                let are_words = [from, to].iter().all(|&place| table.kinds[place] == Kind::Text);
                let is_long = free.len() == 3
                    && table.sample.len() > 3
                    && table.distinct(from) < table.sample.len();
                are_words
                    || free.iter().any(|&place| is_dictionary(table, place))
                    || (is_long
                        && table.is_whole(from)
                        && table.is_whole(to)
                        && !counts_up(&table.sample[0], table.sample.len()))
            }
            _ => false,
        }
}

/// Whether a row is the numbered header of a matrix that has this many rows with it.
fn counts_up(row: &Row, rows: usize) -> bool {
    rows == row.len() + 1 && crate::read::number::is_numbering(row.cells())
}

pub(super) fn find(
    table: &mut Table<'_>,
    options: &EdgeOptions,
    weights: Weights,
) -> Result<EdgeColumns> {
    let given = [
        table.claim(Role::Source, "--source", options.source.as_ref())?,
        table.claim(Role::Target, "--target", options.target.as_ref())?,
    ];
    let dictionary = table.free().into_iter().rfind(|&place| is_dictionary(table, place));
    let mut weight = match (dictionary, &options.weight) {
        _ if weights == Weights::Ignored => None,
        (Some(place), Some(Column::Name(name))) => {
            Some(Weight::Attribute(table.assign(place, Role::Weight), name.clone()))
        }
        (Some(place), None) => {
            Some(Weight::Attribute(table.assign(place, Role::Weight), "weight".to_owned()))
        }
        (_, given) => table.claim(Role::Weight, "--weight", given.as_ref())?.map(Weight::Column),
    };
    let is_open = weight.is_none() && weights == Weights::IfPresent && options.weight.is_none();
    dictionary
        .filter(|place| table.free().contains(place))
        .map(|place| table.assign(place, Role::Unused));
    let named = ends_by_name(table).filter(|_| given == [None, None]);
    if is_open && table.free().len() > 2 - given.iter().flatten().count() {
        weight =
            table.named(WEIGHTS).map(|place| Weight::Column(table.assign(place, Role::Weight)));
    }
    let is_direction = |&place: &usize| {
        table
            .cells(place)
            .all(|cell| ["directed", "undirected", "mutual", ""].contains(&&*key(cell)))
            && table.kinds[place] == Kind::Text
    };
    let direction = table
        .free()
        .into_iter()
        .find(is_direction)
        .map(|place| table.assign(place, Role::Direction));
    let ends = match named {
        Some([from, to]) => {
            let ends = [table.assign(from, Role::Source), table.assign(to, Role::Target)];
            table.find_indices(0);
            ends
        }
        None => ends_by_contents(table, given, weights)?,
    };
    if is_open && weight.is_none() {
        weight = weight_by_contents(table)?
            .map(|place| Weight::Column(table.assign(place, Role::Weight)));
    }
    Ok(EdgeColumns { ends, weight, direction })
}

fn ends_by_contents(
    table: &mut Table<'_>,
    given: [Option<usize>; 2],
    weights: Weights,
) -> Result<[usize; 2]> {
    let needed = given.iter().filter(|end| end.is_none()).count();
    table.find_indices(needed);
    let is_bit = |cell: &str| cell == "0" || cell == "1";
    let is_square =
        table.header.is_none() && table.width() > 2 && table.sample.len() == table.width();
    if needed == 2
        && is_square
        && table.source.hints.index.is_none()
        && table.sample.iter().flat_map(Row::cells).all(is_bit)
    {
        return Err(table.source.ambiguous(
            "it is a square of zeros and ones",
            [
                ("it is an adjacency matrix", "--layout matrix"),
                ("it lists edges", "--source 1 --target 2"),
            ],
        ));
    }
    if needed == 2 && table.source.hints.index.is_none() && has_unnamed_index(table)? {
        table.assign(0, Role::Index);
    }
    let (free, file) = (table.free(), &table.source.name);
    if free.len() < needed {
        bail!(
            "{file} should have a source and a target in each row, but its first row is `{}`; see --delimiter",
            crate::output::clipped(&table.sample[0].joined(), 60)
        );
    }
    let mut open =
        if needed < 2 { free } else { likely_ends(table, free, weights)?.into() }.into_iter();
    let mut next = |end: Option<usize>| end.or_else(|| open.next()).unwrap_or(0);
    Ok([table.assign(next(given[0]), Role::Source), table.assign(next(given[1]), Role::Target)])
}

/// Chooses the two ends among columns whose names do not tell. Ends share their nodes, unless the
/// graph is bipartite.
fn likely_ends(table: &Table<'_>, mut free: Vec<usize>, weights: Weights) -> Result<[usize; 2]> {
    let is_attribute = |place: usize| {
        let name = key(table.name(place));
        [NOT_WEIGHTS, TIMES, &["n", "freq", "amount"]].iter().any(|names| names.contains(&&*name))
            || table.cells(place).all(is_date)
    };
    // The first column of `date,u,v` is no end.
    while free.len() > 2
        && (table.kinds[free[0]] == Kind::Empty
            || is_attribute(free[0]) && table.overlap(free[1], free[2]))
    {
        free.remove(0);
    }
    let (first_two, filled) = (
        [free[0], free[1]],
        free.iter().filter(|&&place| table.kinds[place] != Kind::Empty).count(),
    );
    let is_words =
        |&place: &usize| table.kinds[place] == Kind::Text && !table.cells(place).all(is_date);
    let words = Vec::from_iter(free.iter().copied().filter(is_words).take(20));
    let sharing = Vec::from_iter(
        words.iter().copied().filter(|&a| words.iter().any(|&b| a != b && table.overlap(a, b))),
    );
    let are_first_alike = table.overlap(free[0], free[1]);
    match (&words[..], &sharing[..]) {
        _ if filled <= 2 || (are_first_alike && weights == Weights::Ignored) => Ok(first_two),
        (_, &[from, to]) => Ok([from, to]),
        _ if are_first_alike && sharing.is_empty() => Ok(first_two),
        _ if table.share_most_cells(free[1], free[2]) => Err(table.source.ambiguous(
            format_args!(
                "{} has other values than {} and {} share",
                table.describe(free[0]),
                table.describe(free[1]),
                table.describe(free[2])
            ),
            [
                (
                    "those two are the ends",
                    &format!(
                        "--source {} --target {} --weight none (or --weight {})",
                        free[1] + 1,
                        free[2] + 1,
                        free[0] + 1
                    ),
                ),
                (
                    "the first two are",
                    &format!("--source {} --target {}", free[0] + 1, free[1] + 1),
                ),
            ],
        )),
        (&[from, to], _) => Ok([from, to]),
        _ if weights == Weights::Ignored || (filled == 3 && table.kinds[free[2]].is_numeric()) => {
            Ok(first_two)
        }
        _ => bail!(
            "{} has {} columns, and their names do not tell which are the ends; give --source and --target, such as --source {} --target {}; or for other layouts see --layout",
            table.source.name,
            table.width(),
            free[0] + 1,
            free[1] + 1
        ),
    }
}

/// Whether the first column numbers the rows, although its name does not say so.
fn has_unnamed_index(table: &Table<'_>) -> Result<bool> {
    let free = table.free();
    if free.len() < 3 || free[0] != 0 || !table.is_numbering(0) {
        return Ok(false);
    } else if free.len() > 3 || table.kinds[free[2]] == Kind::Text {
        return Ok(table.kinds[free[2]] == table.kinds[free[1]]);
    }
    // If each node had just one edge out, there would be no reason to write weights.
    let (second, third) = (free[1], free[2]);
    let is_path = table.cells(0).skip(1).eq(table.cells(second).take(table.sample.len() - 1));
    let may_be_index = ["", "id", "v1", "x1", "no", "row"].contains(&&*key(table.name(0)))
        || table.name(third).is_empty();
    if may_be_index
        && table.sample.len() > 2
        && !is_path
        && table.is_whole(third)
        && table.distinct(third) > 1
        && table.overlap(second, third)
    {
        return Err(table.source.ambiguous(
            "the first column counts up, and the other two hold the same kind of numbers",
            [
                ("it numbers the rows", "--index 1"),
                ("it holds the sources, and the last the weights", "--index none"),
            ],
        ));
    }
    Ok(false)
}

fn weight_by_contents(table: &Table<'_>) -> Result<Option<usize>> {
    let name = |place: usize| key(table.name(place));
    let may_be_weight = |&place: &usize| {
        let is_index = table.is_numbering(place) && place == 0;
        table.kinds[place].is_numeric() && !is_index && !NOT_WEIGHTS.contains(&&*name(place))
    };
    // These are the years 1990 to 2040, in seconds since 1970.
    let is_timestamp = |cell: &str| whole_value(cell).is_some_and(|x| (6e8..2.2e9).contains(&x));
    let is_time =
        |place: usize| TIMES.contains(&&*name(place)) || table.cells(place).all(is_timestamp);
    match Vec::from_iter(table.free().into_iter().filter(may_be_weight))[..] {
        [] => Ok(None),
        [place] if is_time(place) => Err(table.source.ambiguous(
            format_args!("{} may hold times", table.describe(place)),
            [
                ("it is the weight", &format!("--weight {}", place + 1)),
                ("it is not", "--weight none"),
            ],
        )),
        [place] => Ok(Some(place)),
        ref several => {
            let choice =
                |&place: &usize| format!("--weight {} for {}", place + 1, table.describe(place));
            let choices = Vec::from_iter(several.iter().take(5).map(choice)).join(", ");
            Err(anyhow!(
                "{}: {} columns may hold the weight; use {choices}, or --weight none",
                table.source.name,
                several.len()
            ))
        }
    }
}
