//! Cuts by lines: the features of a layer (`split`), or the whole plane (`polygonize`).

mod dangles;
pub(super) mod polygonize;
pub(super) mod split;

use super::Input;
use super::tolerances::snap::undershoots::close_undershoots;
use crate::Result;
use crate::collect::rows::Pieces;
use crate::kernel::{Dimension, Kind, Shapes};
use crate::monitor::Monitor;
use crate::notice::Notices;

/// The result of a cut.
pub(crate) struct Cut {
    pub pieces: Pieces,
    /// Each piece's share of its feature. Empty unless there are fields to apportion.
    pub shares: Vec<f64>,
    pub notices: Notices,
}

/// The lines to cut with, among which are the rings of any polygons. With a snap distance, their undershoots are
/// closed, and there is also a copy of the layer with the vertices that they then end at.
fn knives(
    lines: &Input<'_>,
    layer: &Shapes,
    snap: Option<f64>,
    monitor: &Monitor,
) -> Result<(Shapes, Option<Shapes>)> {
    lines.require("only lines and polygons can cut", &[Dimension::Line, Dimension::Polygon])?;
    let lines = lines.shapes.rewritten(|_, shape, shapes| {
        for path in shape.parts().flat_map(|part| part.paths()) {
            shapes.extend(path.iter().copied());
            shapes.end_part(Dimension::Line);
        }
        shapes.end_feature(Kind::Multi(Dimension::Line));
    });
    let Some(distance) = snap else { return Ok((lines, None)) };
    let [lines, layer] = monitor.stage("snap", || Ok(close_undershoots(&lines, layer, distance)))?;
    Ok((lines, Some(layer)))
}
