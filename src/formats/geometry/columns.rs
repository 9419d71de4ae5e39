//! Which columns of a table hold its geometry, where no metadata says so.

use crate::Error;

/// The likeliest first, in lower case and without punctuation.
pub(crate) const GEOMETRY_NAMES: [&str; 12] = [
    "wkt",
    "geometry",
    "geom",
    "thegeom",
    "wktgeom",
    "wktgeometry",
    "geometrywkt",
    "shape",
    "wkbgeometry",
    "wkb",
    "geojson",
    "geo",
];
const LONGITUDES: [&str; 6] = ["longitude", "lon", "lng", "long", "decimallongitude", "stoplon"];
const LATITUDES: [&str; 4] = ["latitude", "lat", "decimallatitude", "stoplat"];
const EASTINGS: [&str; 4] = ["x", "easting", "pointx", "xcoord"];
const NORTHINGS: [&str; 4] = ["y", "northing", "pointy", "ycoord"];
/// A `height` is more often that of a tree or a mast, so it is not among them.
pub(crate) const Z_NAMES: [&str; 8] =
    ["z", "pointz", "zcoord", "elevation", "elev", "ele", "altitude", "alt"];
pub(crate) const M_NAMES: [&str; 3] = ["m", "pointm", "mcoord"];

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Geometry {
    /// A whole geometry in each cell.
    Column(usize),
    Point {
        x: usize,
        y: usize,
        is_geographic: bool,
    },
}

impl Geometry {
    /// The columns of x and of y, which may be one.
    pub fn columns(self) -> [usize; 2] {
        match self {
            Self::Column(column) => [column; 2],
            Self::Point { x, y, .. } => [x, y],
        }
    }
}

/// The first column with one of these names, in any letter case, with any punctuation, and with any unit in brackets.
pub(crate) fn find(columns: &[&str], names: &[&str]) -> Option<usize> {
    let is_named = |column: &str, name: &str| {
        let letters =
            column.bytes().take_while(|byte| !b"([".contains(byte)).filter(|byte| !b" _-.".contains(byte));
        letters.map(|letter| letter.to_ascii_lowercase()).eq(name.bytes())
    };
    names.iter().find_map(|name| columns.iter().position(|column| is_named(column, name)))
}

pub(crate) fn coordinates(columns: &[&str]) -> Option<Geometry> {
    let pair = |xs, ys, is_geographic| {
        Some(Geometry::Point { x: find(columns, xs)?, y: find(columns, ys)?, is_geographic })
    };
    pair(&LONGITUDES, &LATITUDES, true).or_else(|| pair(&EASTINGS, &NORTHINGS, false))
}

/// Of the columns that hold geometries, the one with the likeliest name, or else the first.
pub(crate) fn likeliest(columns: &[&str], candidates: &[usize]) -> Option<usize> {
    let names: Vec<_> = candidates.iter().map(|&column| columns[column]).collect();
    candidates.get(find(&names, &GEOMETRY_NAMES).unwrap_or(0)).copied()
}

/// The notices for the columns that hold geometries and were not chosen.
pub(crate) fn passed_over(columns: &[&str], candidates: &[usize], chosen: usize) -> Vec<String> {
    let others = candidates.iter().filter(|&&other| other != chosen);
    others.map(|&other| second_geometry(columns[chosen], columns[other])).collect()
}

pub(crate) fn second_geometry(chosen: &str, other: &str) -> String {
    format!("{chosen:?} is the geometry, and the second geometry column {other:?} is kept as a plain field")
}

/// The column that the user names, or the two of `X,Y`. Letter case counts only if it tells columns apart.
pub(crate) fn named(columns: &[&str], name: &str) -> Option<Geometry> {
    let place = |name: &str| {
        let like = || columns.iter().position(|column| column.to_lowercase() == name.trim().to_lowercase());
        columns.iter().position(|&column| column == name).or_else(like)
    };
    place(name).map(Geometry::Column).or_else(|| {
        let (x, y) = name.split_once(',').and_then(|(x, y)| place(x).zip(place(y)))?;
        let is_geographic =
            find(&columns[x..=x], &LONGITUDES).and(find(&columns[y..=y], &LATITUDES)).is_some();
        Some(Geometry::Point { x, y, is_geographic })
    })
}

pub(crate) fn no_such_column(columns: &[&str], name: &str) -> Error {
    Error::usage(format!("there is no column {name:?} for the geometry; it has {}", columns.join(", ")))
}
