//! Cities from a table of points.

use anyhow::{Result, bail};
use mc_mcmc::Distance;

use super::CityOptions;
use super::instance::{Cities, salesman};
use crate::memory;
use crate::read::reading::{Layout, Role};
use crate::read::table::{Contents, Kind, Row, Shape, place_of};
use crate::read::{Source, Table};

/// The usual names of the two coordinates, in pairs.
#[rustfmt::skip]
const COORDINATES: [[&[&str]; 2]; 2] = [
    [&["x", "xcoord", "xcoordinate", "coordx", "easting"], &["y", "ycoord", "ycoordinate", "coordy", "northing"]],
    [&["lon", "lng", "long", "longitude"], &["lat", "latitude"]],
];
const LABELS: &[&str] = &["name", "city", "label", "town", "place"];
const NUMBERS: &[&str] = &["id", "node", "cityid", "number"];

fn is_header(row: &Row, below: &[Row]) -> bool {
    let has_label = place_of(row, LABELS).is_some()
        && below.first().is_some_and(|next| next.len() == row.len());
    (has_label && row.cells().any(|cell| cell == "1"))
        || COORDINATES.iter().any(|pair| pair.iter().all(|keys| place_of(row, keys).is_some()))
}

fn coordinates(table: &mut Table<'_>, options: &CityOptions) -> Result<[usize; 2]> {
    let file = &table.source.name;
    let given = table.claim(Role::X, "--x", options.x.as_ref())?.zip(table.claim(
        Role::Y,
        "--y",
        options.y.as_ref(),
    )?);
    if let Some((x, y)) = given {
        return Ok([x, y]);
    } else if table.named(&["z"]).is_some() {
        bail!(
            "{file} has a column z, and only points in the plane are read; to leave it out, use --ignore z"
        );
    }
    table.find_indices(2);
    let [plane, degrees] = COORDINATES.map(|[x, y]| table.named(x).zip(table.named(y)));
    let has_word = |word: &str| {
        let is_word = |part: &str| part.eq_ignore_ascii_case(word);
        table
            .free()
            .into_iter()
            .find(|&place| table.name(place).split(|c: char| !c.is_alphanumeric()).any(is_word))
    };
    let plane = plane.or(has_word("x").zip(has_word("y")).filter(|(x, y)| x != y));
    if plane.is_none() && degrees.is_some() {
        table.source.note("longitude and latitude are taken as coordinates in a plane");
    }
    let mut numeric = table.free();
    numeric.retain(|&place| table.kinds[place].is_numeric());
    let is_label = |place: usize| {
        table.is_numbering(place)
            || [LABELS, NUMBERS].iter().any(|keys| table.named(keys) == Some(place))
            || table.kinds[place] == Kind::MostlyNumbers
    };
    let (x, y) = match (plane.or(degrees), &numeric[..]) {
        (Some(places), _) => places,
        (None, &[x, y]) => (x, y),
        (None, &[first, x, y]) if is_label(first) && table.source.hints.index.is_none() => (x, y),
        _ => bail!(
            "{file} should have two columns of coordinates, but has {} of numbers; name two with --x and --y, or see --layout",
            numeric.len()
        ),
    };
    Ok([table.assign(x, Role::X), table.assign(y, Role::Y)])
}

pub(super) fn read(source: &Source, options: &CityOptions) -> Result<Cities> {
    let mut table =
        Table::new(source, Shape { contents: Contents::Points, is_header: &is_header })?;
    let given = table.claim(Role::Label, "--label", options.matrix.label.as_ref())?;
    let [x, y] = coordinates(&mut table, options)?;
    let words = table.free().into_iter().find(|&place| table.kinds[place] == Kind::Text);
    let first = (x > 0 && y > 0 && !table.with_role(Role::Unused).contains(&0)).then_some(0);
    let found = table.named(LABELS).or(words).or(first).filter(|_| options.matrix.label.is_none());
    let label = given.or(found).map(|place| table.assign(place, Role::Label));
    let (mut map, mut names) = (Vec::new(), Vec::new());
    table.rows(|row| {
        table.check_width(row)?;
        memory::reserve(&mut map, 1, "reading the cities")?;
        map.push([table.finite(row.line, row.cell(x))?, table.finite(row.line, row.cell(y))?]);
        names.extend(label.map(|place| row.cell(place).to_owned()));
        Ok(())
    })?;
    table.finish(Layout::Points);
    Ok(Cities {
        salesman: salesman(&map, Distance::Euclidean)?,
        numbers: (1..=map.len() as u64).collect(),
        names,
        map,
    })
}
