//! Moves later layers onto the first, where they trace the same border slightly differently.
//!
//! A vertex goes to the nearest vertex of the first layer within the distance or, failing that, to the nearest
//! point of an edge. An edge then follows the first layer's edges between its ends, where they stay that close.

mod guide;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use self::guide::{Guide, Target};
use crate::Result;
use crate::kernel::{Point, Shapes, ShapesBuilder};

/// How many features a thread rebuilds at a time.
const BLOCK: usize = 64;

/// All layers after snapping. The first only gains the vertices that have landed on its edges.
pub(crate) fn snap_layers(layers: &[&Shapes], distance: f64) -> Result<Vec<Shapes>> {
    let mut guide = Guide::new(layers[0], distance)?;
    // A landing bends its edge by an ulp, so all that runs along that edge must first have the same vertices.
    let noded = rebuilt(layers[0], |point| point, |edge, _| guide.vertices_inside(edge));
    if noded.point_count() > layers[0].point_count() {
        guide = Guide::new(&noded, distance)?;
    }
    let later_points =
        layers[1..].par_iter().flat_map(|layer| layer.par_iter().flat_map_iter(|shape| shape.points()));
    let landings: Vec<([Point; 2], Point)> = later_points
        .filter_map(|&point| match guide.target(point)? {
            Target::OnEdge(edge, landing) => Some((edge, landing)),
            Target::Vertex(_) => None,
        })
        .collect();
    let first = with_vertices(&noded, &landings);
    let denser = if landings.is_empty() { None } else { Some(Guide::new(&first, distance)?) };

    let moved = |point: Point| guide.target(point).map_or(point, Target::point);
    let later = layers[1..].iter().map(|layer| {
        rebuilt(layer, moved, |edge, ends| denser.as_ref().unwrap_or(&guide).course(edge, ends))
    });
    let later: Vec<Shapes> = later.collect();
    Ok(std::iter::once(first).chain(later).collect())
}

/// The layer with the given points inserted in the given edges.
fn with_vertices(layer: &Shapes, landings: &[([Point; 2], Point)]) -> Shapes {
    let key = |edge: [Point; 2]| edge.map(|end| [(end.x + 0.0).to_bits(), (end.y + 0.0).to_bits()]);
    let mut on_edge: FxHashMap<_, Vec<Point>> = FxHashMap::default();
    landings.iter().for_each(|&(edge, landing)| on_edge.entry(key(edge)).or_default().push(landing));
    rebuilt(
        layer,
        |point| point,
        |edge, _| {
            let mut points = on_edge.get(&key(edge)).cloned().unwrap_or_default();
            points.sort_by(|a, b| a.share_along(edge).total_cmp(&b.share_along(edge)).then(a.order(*b)));
            points.dedup();
            points
        },
    )
}

/// A copy with every vertex moved, and with vertices added in every edge.
///
/// `between` gets an edge in sweep order, before and after the move, so a shared border is treated alike from
/// both sides.
fn rebuilt(
    layer: &Shapes,
    moved: impl Fn(Point) -> Point + Sync,
    between: impl Fn([Point; 2], [Point; 2]) -> Vec<Point> + Sync,
) -> Shapes {
    let blocks = layer.par_iter().fold_chunks(BLOCK, ShapesBuilder::default, |mut block, shape| {
        for part in shape.parts() {
            for path in part.paths() {
                let ends: Vec<Point> = path.iter().map(|&point| moved(point)).collect();
                block.push(ends[0]);
                for (&[a, b], &[from, to]) in path.array_windows().zip(ends.array_windows()) {
                    if a < b {
                        block.extend(between([a, b], [from, to]));
                    } else if b < a {
                        block.extend(between([b, a], [to, from]).into_iter().rev());
                    }
                    block.push(to);
                }
                block.end_path();
            }
            block.end_part(part.dimension());
        }
        block.end_feature(shape.kind());
        block
    });
    Shapes::from_blocks(blocks.collect::<Vec<_>>())
}
