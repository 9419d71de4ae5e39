//! Coordinate reference systems.

mod definitions;
mod heights_and_epochs;
mod shapes;
mod shifts;
mod written;

use overlace::geo::{CoordsIter, coord};
use overlace::{Layer, Operation, Options, Result};

use crate::support::*;

/// These geometries, numbered in the field `n`, in the system of this .prj text.
fn layer(prj: &str, geometries: &[&str]) -> Layer {
    let folder = Folder::new();
    let rows = geometries.iter().enumerate().map(|(row, wkt)| format!("{row},\"{wkt}\"\n"));
    folder.put("a.prj", prj);
    Layer::read(folder.put("a.csv", format!("n,WKT\n{}", rows.collect::<String>()))).unwrap()
}

fn rectangle([west, south, east, north]: [f64; 4]) -> String {
    format!("POLYGON (({west} {south}, {east} {south}, {east} {north}, {west} {north}, {west} {south}))")
}

fn overlay(first: &Layer, operation: Operation, second: &Layer) -> Result<Layer> {
    first.overlay(second, operation, &Options::default())
}

fn union(first: &Layer, second: &Layer) -> Result<Layer> {
    overlay(first, Operation::Union, second)
}

/// A layer in another system.
fn moved(source: &Layer, to: &str) -> Result<Layer> {
    let options = Options::default().keep_lower_dimensions(true);
    layer(to, &[]).overlay(source, Operation::Union, &options)
}

#[track_caller]
fn assert_lands(from: &str, [x, y]: [f64; 2], to: &str, wanted: [f64; 2], within: f64) {
    let result = moved(&layer(from, &[&format!("POINT ({x} {y})")]), to).unwrap();
    let found = result.geometry(0).unwrap().coords_iter().next().unwrap();
    let gap = found - coord! { x: wanted[0], y: wanted[1] };
    assert!(gap.x.hypot(gap.y) < within, "{found:?} is not {wanted:?}");
}
