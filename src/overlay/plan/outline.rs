//! The union of many polygons, with no crossing that lies deep inside it.
//!
//! Neighbours are merged a few at a time, in a tree. Each merge is one sweep, and hands on only its exact outline.

use rayon::prelude::*;

use crate::Result;
use crate::dcel::{HalfEdgeId, Links, Table};
use crate::faces::Faces;
use crate::kernel::{Bounds, Part, Point};
use crate::monitor::Monitor;
use crate::sweep::{Outline, Path, Paths, sweep};

/// How many polygons or outlines one sweep merges: one for each bit of a byte.
pub(super) const FAN_IN: usize = u8::BITS as usize;

pub(super) fn outline_of<'a>(polygons: impl Iterator<Item = Part<'a>>, monitor: &Monitor) -> Result<Outline> {
    let centre = |Bounds { min, max }| min.towards(max, 0.5);
    let mut polygons: Vec<_> =
        polygons.map(|polygon| (centre(Bounds::of(polygon.points())), polygon)).collect();
    merge(&mut polygons, monitor)
}

fn merge(polygons: &mut [(Point, Part<'_>)], monitor: &Monitor) -> Result<Outline> {
    let outlines;
    let mut paths = Paths::default();
    if polygons.len() <= FAN_IN {
        for ((_, polygon), source) in polygons.iter().zip(0..) {
            polygon.paths().for_each(|ring| paths.add(ring, Path::Boundary(source)));
        }
    } else {
        // Whole subtrees keep the leaves full, and the leaves are most of the work.
        let size = FAN_IN.pow((polygons.len() - 1).ilog(FAN_IN));
        gather_neighbours(polygons, size);
        outlines =
            polygons.par_chunks_mut(size).map(|own| merge(own, monitor)).collect::<Result<Vec<_>>>()?;
        outlines.iter().zip(0..).for_each(|(outline, source)| paths.add_outline(outline, source));
    }
    trace(&paths, &monitor.for_part()?)
}

/// Orders polygons so that each run of `size` lies close together.
fn gather_neighbours(polygons: &mut [(Point, Part<'_>)], size: usize) {
    if polygons.len() <= size {
        return;
    }
    let Bounds { min, max } =
        polygons.iter().map(|&(centre, _)| Bounds::at(centre)).fold(Bounds::EMPTY, Bounds::union);
    let along = |point: Point| if max.x - min.x > max.y - min.y { point.x } else { point.y };
    let middle = polygons.len().div_ceil(size) / 2 * size;
    polygons.select_nth_unstable_by(middle, |a, b| along(a.0).total_cmp(&along(b.0)));
    let (first, second) = polygons.split_at_mut(middle);
    gather_neighbours(first, size);
    gather_neighbours(second, size);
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
