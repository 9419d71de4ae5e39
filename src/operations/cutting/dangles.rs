//! The ends of lines that meet nothing, and so cut nothing off.

use crate::advice::Setting;
use crate::dcel::{HalfEdgeId, Links};
use crate::faces::overlay::Overlay;
use crate::kernel::{Point, Shapes};
use crate::notice::{Notice, counted};
use crate::operations::Name;
use crate::operations::tolerances::oversized::median_diagonal;
use crate::operations::tolerances::snap::undershoots::undershoots;
use crate::operations::tolerances::thin::exponent_above_rounding;

/// A line is taken to be meant to reach an edge that it misses by less than this share of the size of a typical line,
/// and of a typical feature.
const NEAR_MISS: f64 = 0.01;

/// The half-edges whose origins have no other edge.
pub(super) fn dangles(overlay: &Overlay<'_>) -> impl Iterator<Item = (HalfEdgeId, Point)> {
    let (edges, sites) = (&overlay.graph.edges, &overlay.graph.sites);
    edges
        .links
        .ids()
        .filter(|&half| edges.turn_left(half) == half)
        .map(|half| (half, sites[edges.origin(half)]))
}

/// Counts those of some dangling ends that a snap would lead to an edge of the lines or of the layer that they cut.
pub(super) fn near_miss_notice(
    mut ends: Vec<Point>,
    name: &Name,
    lines: &Shapes,
    layer: &Shapes,
) -> Option<Notice> {
    if ends.is_empty() {
        return None;
    }
    ends.sort_by(|a, b| a.order(*b));
    let size = [layer, lines].into_iter().filter_map(median_diagonal).reduce(f64::min)?;
    let mut misses = undershoots(lines, layer, NEAR_MISS * size);
    misses.retain(|&(end, _)| ends.binary_search_by(|other| other.order(end)).is_ok());
    let exponent = |&(end, gap): &(Point, f64)| {
        let least = exponent_above_rounding(end.magnitude().max(size));
        if gap > 0.0 { least.max(gap.log10().floor() as i32 + 1) } else { least }
    };
    let (exponent, (Point { x, y }, _)) = (misses.iter().map(exponent).max()?, misses[0]);
    let (count, snap) = (counted(misses.len(), "line end"), Setting::number("snap", format!("1e{exponent}")));
    let event =
        format!("{count} stopped just short of an edge, and cut nothing off there (first: {x:?} {y:?})");
    Some(Notice::from(event).in_input(name).advise("if they should reach it, " + snap + " closes the gaps"))
}
