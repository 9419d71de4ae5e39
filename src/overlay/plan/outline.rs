//! The union of many polygons, with no crossing that lies deep inside it.
//!
//! Neighbours are merged a few at a time, in a tree. Each merge is one sweep, and hands on only its exact outline.
//! Where they lie very deep, a sample is merged first, and most of the others are found to lie inside that.

use rayon::prelude::*;

use super::search::footprint::Footprint;
use super::search::neighbours::{Placed, bounds_of, gather};
use crate::Result;
use crate::dcel::{HalfEdgeId, Links, Table};
use crate::faces::Faces;
use crate::kernel::{Bounds, Part, Point};
use crate::monitor::Monitor;
use crate::sweep::{Outline, Path, Paths, sweep};

/// How many polygons or outlines one sweep merges: one for each bit of a byte.
pub(super) const FAN_IN: usize = u8::BITS as usize;

/// From this mean depth on, one polygon in [`FAN_IN`] covers nearly all that they cover together.
const GREAT_DEPTH: f64 = 48.0;

/// A polygon with the area of its shell.
type Member<'a> = Placed<(Part<'a>, f64)>;

pub(super) fn outline_of<'a>(polygons: impl Iterator<Item = Part<'a>>, monitor: &Monitor) -> Result<Outline> {
    let member = |polygon: Part<'a>| {
        let area = polygon.paths().next().map_or(0.0, Point::signed_area).abs();
        Placed { bounds: Bounds::of(polygon.points()), item: (polygon, area) }
    };
    let polygons = Vec::from_iter(polygons).into_par_iter().with_min_len(FAN_IN * FAN_IN);
    merge(&mut polygons.map(member).collect::<Vec<_>>(), true, monitor)
}

fn merge(polygons: &mut [Member<'_>], may_sample: bool, monitor: &Monitor) -> Result<Outline> {
    let mut paths = Paths::default();
    if polygons.len() <= FAN_IN {
        for (&Placed { item: (polygon, _), .. }, source) in polygons.iter().zip(0..) {
            polygon.paths().for_each(|ring| paths.add(ring, Path::Boundary(source)));
        }
        return trace(&paths, &monitor.for_part()?);
    }
    let outlines = if may_sample && lie_deep(polygons) {
        let core = merge(&mut Vec::from_iter(polygons.iter().step_by(FAN_IN).copied()), true, monitor)?;
        vec![merge(&mut sticking_out(polygons, &core), false, monitor)?, core]
    } else {
        // Whole subtrees keep the leaves full, and the leaves are most of the work.
        let size = FAN_IN.pow((polygons.len() - 1).ilog(FAN_IN));
        gather(polygons, size);
        polygons.par_chunks_mut(size).map(|own| merge(own, may_sample, monitor)).collect::<Result<_>>()?
    };
    outlines.iter().zip(0..).for_each(|(outline, source)| paths.add_outline(outline, source));
    trace(&paths, &monitor.for_part()?)
}

fn lie_deep(polygons: &[Member<'_>]) -> bool {
    let Bounds { min, max } = bounds_of(polygons);
    polygons.iter().map(|polygon| polygon.item.1).sum::<f64>()
        > GREAT_DEPTH * (max.x - min.x) * (max.y - min.y)
}

/// Those that are not in the sample, and may reach beyond its outline.
fn sticking_out<'a>(polygons: &[Member<'a>], core: &Outline) -> Vec<Member<'a>> {
    let outside = Footprint::outside(core, bounds_of(polygons), (4 * polygons.len().isqrt()).min(1 << 10));
    // A polygon lies within the triangles between its edges and any one point.
    let sticks_out = |&Placed { bounds, item: (polygon, _) }: &Member<'_>| {
        let centre = bounds.min.towards(bounds.max, 0.5);
        outside.may_meet(bounds)
            && polygon.edges().any(|[from, to]| outside.may_meet(Bounds::of(&[centre, from, to])))
    };
    polygons.par_chunks(FAN_IN).flat_map_iter(|own| own[1..].iter().copied().filter(sticks_out)).collect()
}

/// The outline of all faces that any source covers.
fn trace(paths: &Paths<'_, Point>, monitor: &Monitor) -> Result<Outline> {
    let exact = sweep(paths.to_records()?, monitor)?;
    let (graph, faces) = (&exact.graph, Faces::of(&exact.graph));
    let owners = faces.spread(0u8, |below, edge| {
        graph.sources(edge).iter().fold(below, |owners, source| owners ^ 1 << source)
    });
    let is_covered = |half: HalfEdgeId| owners[faces.left_of[half]] != 0;
    let is_border = |half: HalfEdgeId| is_covered(half) && !is_covered(half.twin());
    let onward = |half: HalfEdgeId| {
        let mut next = graph.edges.next(half);
        while !is_border(next) {
            next = graph.edges.turn_right(next);
        }
        next
    };

    let (mut outline, mut is_traced) =
        (Outline::default(), Table::from(vec![false; graph.edges.links.len()]));
    for half in graph.edges.links.ids() {
        if is_border(half) && !is_traced[half] {
            // The first edge of a cycle touches its leftmost vertex, which is a corner.
            let first = if half.is_forward() { half } else { onward(half) };
            let cycle =
                std::iter::successors(Some(first), |&half| Some(onward(half)).filter(|&next| next != first));
            exact.add_ring(cycle.inspect(|&half| is_traced[half] = true), &mut outline);
        }
    }
    Ok(outline)
}
