//! Reads the cells of an overlay.

use std::ops::Range;

use rayon::prelude::*;

use super::{Cell, Presence};
use crate::collect::sizes::measure::Metric;
use crate::collect::sums::{Sums, Terms};
use crate::dcel::{EdgeId, FaceId, HalfEdgeId, Id, Links, VertexId};
use crate::faces::overlay::Overlay;
use crate::faces::sources::Owner;
use crate::kernel::Dimension;
use crate::sweep::Source;

/// How many cells share their sums: few enough for those to stay in the cache.
const BATCH: usize = 1 << 12;

/// Lets `count` add each cell to some sums, or each but the faces.
pub(crate) fn tally(
    overlay: &Overlay<'_>,
    metric: Metric<'_>,
    with_faces: bool,
    count: &(dyn Fn(&Cell, &mut Sums) + Sync),
) -> Terms {
    let mut terms = Vec::new();
    if with_faces {
        let is_covered = |face| overlay.present(face) != 0;
        let areas = metric.face_areas(overlay, is_covered);
        terms.extend(in_batches(overlay, Dimension::Polygon, areas.len(), |reader, faces, sums| {
            for face in faces.map(FaceId::new).filter(|&face| is_covered(face)) {
                count(reader.face(face, areas[face]), sums);
            }
        }));
    }
    let overlay @ Overlay { graph, sources, .. } = overlay.exact();
    if !sources.lines.is_empty() {
        terms.extend(in_batches(overlay, Dimension::Line, graph.edges.count(), |reader, edges, sums| {
            let has_length =
                |&edge: &EdgeId| overlay.lines_on(edge).next().is_some() && !overlay.is_collapsed(edge);
            for edge in edges.map(EdgeId::new).filter(has_length) {
                count(reader.edge(edge, metric), sums);
            }
        }));
    }
    if !sources.points.is_empty() {
        let leaving = graph.leaving();
        let vertices: Vec<_> = graph.point_sources.chunk_by(|a, b| a.0 == b.0).collect();
        terms.extend(in_batches(overlay, Dimension::Point, vertices.len(), |reader, batch, sums| {
            for points in &vertices[batch] {
                count(reader.vertex(points, leaving[points[0].0].some()), sums);
            }
        }));
    }
    terms.into_iter().collect()
}

fn in_batches(
    overlay: &Overlay<'_>,
    dimension: Dimension,
    len: usize,
    add: impl Fn(&mut Reader<'_>, Range<usize>, &mut Sums) + Sync,
) -> Vec<Terms> {
    let sum = |batch: Range<usize>| {
        let mut sums = Sums::with_capacity(if dimension == Dimension::Line { 0 } else { batch.len() });
        add(&mut Reader::new(overlay, dimension), batch, &mut sums);
        Terms::from(sums)
    };
    // Most of the many small sweeps have one batch, which is not worth a task.
    if len <= BATCH {
        return vec![sum(0..len)];
    }
    (0..len).into_par_iter().step_by(BATCH).map(|first| sum(first..len.min(first + BATCH))).collect()
}

/// Fills one [`Cell`] again and again.
struct Reader<'a> {
    overlay: &'a Overlay<'a>,
    cell: Cell,
    rows: Vec<u32>,
    fan: Vec<HalfEdgeId>,
}

impl<'a> Reader<'a> {
    fn new(overlay: &'a Overlay<'a>, dimension: Dimension) -> Self {
        let cell = Cell::new(dimension, overlay.layer_count());
        Self { overlay, cell, rows: Vec::new(), fan: Vec::new() }
    }

    #[inline]
    fn face(&mut self, face: FaceId, area: f64) -> &Cell {
        self.cell.size = area;
        for (layer, presence) in self.cell.layers.iter_mut().enumerate() {
            self.overlay.list(layer, face, &mut presence.own);
        }
        &self.cell
    }

    /// A line counts each time that it passes. All the run that a chord stands for counts on its first edge.
    fn edge(&mut self, edge: EdgeId, metric: Metric<'_>) -> &Cell {
        let Overlay { graph, faces, sources, .. } = self.overlay;
        let ends = graph.geometry(edge);
        self.cell.layers.iter_mut().for_each(Presence::clear);
        for &segment in sources.by_dimension(graph.sources(edge)).1 {
            let line = sources.line_of(segment);
            let length = match line.original_run(segment) {
                None => metric.length(ends),
                Some(original) if ends.contains(&original[0]) => {
                    original.array_windows().map(|&edge| metric.length(edge)).sum()
                }
                Some(_) => 0.0,
            };
            let Presence { own, lengths, .. } = &mut self.cell.layers[line.owner.layer];
            match lengths.last_mut() {
                Some(travelled) if own.last() == Some(&line.owner.row) => *travelled += length,
                _ => {
                    own.push(line.owner.row);
                    lengths.push(length);
                }
            }
        }
        let [above, below] = faces.beside(edge);
        self.finish([below, above].into_iter())
    }

    /// `leaving` is any half-edge that starts there.
    fn vertex(&mut self, points: &[(VertexId, Source)], leaving: Option<HalfEdgeId>) -> &Cell {
        let overlay @ Overlay { graph, faces, sources, .. } = self.overlay;
        let vertex = points[0].0;
        self.cell.layers.iter_mut().for_each(Presence::clear);
        for Owner { layer, row } in points.iter().map(|&(_, point)| sources.points[point as usize]) {
            self.cell.layers[layer].own.push(row);
        }
        self.cell.layers.iter_mut().for_each(|presence| presence.own.dedup());
        let Some(leaving) = leaving else { return self.finish([faces.around(graph, vertex)].into_iter()) };

        let mut fan = std::mem::take(&mut self.fan);
        fan.clear();
        fan.extend(graph.edges.fan(leaving));
        for Owner { layer, row } in fan.iter().flat_map(|half| overlay.lines_on(half.edge())) {
            self.cell.layers[layer].hosts.push(row);
        }
        self.finish(fan.iter().map(|half| faces.left_of[half.twin()]));
        self.fan = fan;
        &self.cell
    }

    fn finish(&mut self, faces: impl Iterator<Item = FaceId> + Clone) -> &Cell {
        for (layer, presence) in self.cell.layers.iter_mut().enumerate() {
            for face in faces.clone() {
                self.overlay.list(layer, face, &mut self.rows);
                presence.sides.push_list(self.rows.iter().copied());
            }
            presence.take_hosts_from_sides();
        }
        &self.cell
    }
}
