//! The union of many polygons, with no crossing that lies deep inside it.
//!
//! Neighbours are merged a few at a time, in a tree. Each merge is one sweep, and hands on only its exact outline.
//! Where they lie very deep, a sample is merged first, and most of the others are found to lie inside that.

use rayon::prelude::*;

use crate::Result;
use crate::dcel::{HalfEdgeId, Links, Table};
use crate::faces::Faces;
use crate::faces::sources::Operand;
use crate::index::OccupancyGrid;
use crate::index::partition::{Boxed, bounds_of, gather};
use crate::kernel::{Bounds, Dimension, Part, Point};
use crate::monitor::Monitor;
use crate::sweep::{Outline, Path, Paths, sweep};

/// How many polygons or outlines one sweep merges: one for each bit of a byte.
const FAN_IN: usize = u8::BITS as usize;

/// From this mean depth on, one polygon in [`FAN_IN`] covers nearly all that they cover together.
pub(super) const GREAT_DEPTH: f64 = 48.0;

/// A polygon with the area of its shell.
type Member<'a> = Boxed<(Part<'a>, f64)>;

/// The same with all its polygons as one outline, which has the row 0.
pub(super) fn merge_polygons<'a>(mut operand: Operand<'a>, monitor: &Monitor) -> Result<Operand<'a>> {
    let polygons = operand.parts.extract_if(.., |(_, part)| part.dimension() == Dimension::Polygon);
    operand.outlines = vec![(0, outline_of(polygons.map(|(_, part)| part), monitor)?)];
    Ok(operand)
}

/// The same with an outline for each feature that has many polygons, since those may overlap deeply too.
pub(super) fn merge_within_features<'a>(mut operand: Operand<'a>, monitor: &Monitor) -> Result<Operand<'a>> {
    if operand.parts.len() <= FAN_IN {
        return Ok(operand);
    }
    let is_polygon = |(_, part): &&(u32, Part<'_>)| part.dimension() == Dimension::Polygon;
    for feature in std::mem::take(&mut operand.parts).chunk_by(|a, b| a.0 == b.0) {
        let polygons = feature.iter().filter(is_polygon).map(|&(_, part)| part);
        let is_merged = polygons.clone().count() > FAN_IN;
        if is_merged {
            operand.outlines.push((feature[0].0, outline_of(polygons, monitor)?));
        }
        operand.parts.extend(feature.iter().filter(|part| !(is_merged && is_polygon(part))));
    }
    Ok(operand)
}

fn outline_of<'a>(polygons: impl Iterator<Item = Part<'a>>, monitor: &Monitor) -> Result<Outline> {
    let member = |polygon: Part<'a>| {
        let area = polygon.paths().next().map_or(0.0, Point::signed_area).abs();
        Boxed { bounds: Bounds::of(polygon.points()), item: (polygon, area) }
    };
    let polygons = Vec::from_iter(polygons).into_par_iter().with_min_len(FAN_IN * FAN_IN);
    merge(&mut polygons.map(member).collect::<Vec<_>>(), true, monitor)
}

fn merge(polygons: &mut [Member<'_>], may_sample: bool, monitor: &Monitor) -> Result<Outline> {
    let mut paths = Paths::default();
    if polygons.len() <= FAN_IN {
        for (&Boxed { item: (polygon, _), .. }, source) in polygons.iter().zip(0..) {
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
    let edges = core.iter().flat_map(|ring| {
        ring.iter().zip(ring.iter().cycle().skip(1)).map(|(edge, next)| [edge.start, next.start])
    });
    let outside =
        OccupancyGrid::outside(edges, bounds_of(polygons), (4 * polygons.len().isqrt()).min(1 << 10));
    // A polygon lies within the triangles between its edges and any one point.
    let sticks_out = |&Boxed { bounds, item: (polygon, _) }: &Member<'_>| {
        let centre = bounds.min.towards(bounds.max, 0.5);
        outside.may_meet(bounds)
            && polygon.edges().any(|[from, to]| outside.may_meet(Bounds::of(&[centre, from, to])))
    };
    polygons.par_chunks(FAN_IN).flat_map_iter(|own| own[1..].iter().copied().filter(sticks_out)).collect()
}

/// The outline of all faces that any source covers.
fn trace(paths: &Paths<'_, Point>, monitor: &Monitor) -> Result<Outline> {
    let exact = sweep(paths, monitor)?;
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
