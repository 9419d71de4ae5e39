//! The cells of an overlay that have a size: its faces, the edges of its lines and the vertices of its points.

use std::ops::Range;

use rayon::prelude::*;

use super::sums::{Sums, Terms};
use crate::dcel::{EdgeId, FaceId, HalfEdgeId, Id, Links, Table, VertexId};
use crate::kernel::{Dimension, Lists, angular_order};
use crate::overlay::labelled::Overlay;
use crate::overlay::sizes::measure::Metric;
use crate::overlay::sources::Owner;
use crate::parallel::BATCH;
use crate::sweep::Source;

/// One cell, and the features that are there. Each feature must have parts of one dimension only.
pub(super) struct Cell {
    pub dimension: Dimension,
    size: f64,
    layers: Vec<Presence>,
}

/// The rows of one layer at a cell, each list in ascending order.
#[derive(Clone, Default)]
struct Presence {
    /// Those of the cell's dimension. A line is there once for each time that it passes.
    own: Vec<u32>,
    /// Those of a higher dimension.
    hosts: Vec<u32>,
    /// The polygons on each side of an edge or a vertex, counter-clockwise from below.
    sides: Lists<u32>,
}

impl Cell {
    /// The features that have the dimension of the cell, and how much each has of it.
    #[inline]
    pub fn features(&self, layer: usize) -> impl Iterator<Item = (u32, f64)> + Clone {
        self.layers[layer].own.chunk_by(u32::eq).map(|passes| (passes[0], passes.len() as f64 * self.size))
    }

    /// The features of a higher dimension that it lies in, or on the border of.
    #[inline]
    pub fn hosts(&self, layer: usize) -> &[u32] {
        &self.layers[layer].hosts
    }

    /// The polygons on each side, in an order that is the same in any sweep. The one side of a face is itself.
    #[inline]
    pub fn sides(&self, layer: usize) -> impl Iterator<Item = &[u32]> {
        let Presence { own, sides, .. } = &self.layers[layer];
        sides.iter().chain((self.dimension == Dimension::Polygon).then_some(&own[..]))
    }

    /// The polygons on the side with the earliest one, or on a tie with the earliest next one.
    #[inline]
    pub fn first_side(&self, layer: usize) -> &[u32] {
        let end = [&u32::MAX];
        self.sides(layer).min_by(|a, b| a.iter().chain(end).cmp(b.iter().chain(end))).unwrap_or_default()
    }

    /// The polygons that it lies on the border of.
    pub fn bordered(&self, layer: usize) -> impl Iterator<Item = u32> {
        let ends_here = move |row: &u32| self.sides(layer).any(|side| side.binary_search(row).is_err());
        self.hosts(layer).iter().copied().filter(ends_here)
    }
}

/// Lets `count` add each cell to some sums.
pub(super) fn tally(
    overlay: &Overlay<'_>,
    metric: Metric,
    count: &(impl Fn(&Cell, &mut Sums) + Sync),
) -> Terms {
    let Overlay { graph, sources, .. } = overlay;
    let mut terms = Vec::new();
    if !sources.polygons.is_empty() {
        let is_covered = |face| overlay.present(face) != 0;
        let areas = metric.face_areas(overlay, is_covered);
        terms.extend(in_batches(overlay, areas.len(), |reader, faces, sums| {
            for face in faces.map(FaceId::new).filter(|&face| is_covered(face)) {
                count(reader.face(face, areas[face]), sums);
            }
        }));
    }
    if !sources.lines.is_empty() {
        terms.extend(in_batches(overlay, graph.edges.count(), |reader, edges, sums| {
            for edge in edges.map(EdgeId::new).filter(|&edge| overlay.lines_on(edge).next().is_some()) {
                count(reader.edge(edge, metric.length(graph.geometry(edge))), sums);
            }
        }));
    }
    if !sources.points.is_empty() {
        let mut leaving = Table::<VertexId, _>::from(vec![HalfEdgeId::NONE; graph.sites.len()]);
        graph.edges.links.ids().for_each(|half| leaving[graph.edges.origin(half)] = half);
        let vertices: Vec<_> = graph.point_sources.chunk_by(|a, b| a.0 == b.0).collect();
        terms.extend(in_batches(overlay, vertices.len(), |reader, batch, sums| {
            for points in &vertices[batch] {
                count(reader.vertex(points, leaving[points[0].0].some()), sums);
            }
        }));
    }
    terms.into_iter().collect()
}

fn in_batches(
    overlay: &Overlay<'_>,
    len: usize,
    add: impl Fn(&mut Reader<'_>, Range<usize>, &mut Sums) + Sync,
) -> Vec<Terms> {
    let sum = |batch| {
        let mut sums = Sums::default();
        add(&mut Reader::new(overlay), batch, &mut sums);
        Terms::from(sums)
    };
    // Most of the many small sweeps have one batch, which is not worth a task.
    if len <= BATCH { vec![sum(0..len)] } else { crate::parallel::batches(len).map(sum).collect() }
}

/// Fills one [`Cell`] again and again.
struct Reader<'a> {
    overlay: &'a Overlay<'a>,
    cell: Cell,
    rows: Vec<u32>,
    fan: Vec<HalfEdgeId>,
}

impl<'a> Reader<'a> {
    fn new(overlay: &'a Overlay<'a>) -> Self {
        let layers = vec![Presence::default(); overlay.layer_count()];
        let cell = Cell { dimension: Dimension::Polygon, size: 0.0, layers };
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

    fn edge(&mut self, edge: EdgeId, length: f64) -> &Cell {
        let [above, below] = self.overlay.faces.beside(edge);
        self.start(Dimension::Line, length, self.overlay.lines_on(edge));
        self.finish([below, above].into_iter())
    }

    /// `leaving` is any half-edge that starts there.
    fn vertex(&mut self, points: &[(VertexId, Source)], leaving: Option<HalfEdgeId>) -> &Cell {
        let overlay @ Overlay { graph, faces, sources, .. } = self.overlay;
        let vertex = points[0].0;
        self.start(Dimension::Point, 1.0, points.iter().map(|&(_, point)| sources.points[point as usize]));
        self.cell.layers.iter_mut().for_each(|presence| presence.own.dedup());
        let Some(leaving) = leaving else { return self.finish([faces.around(graph, vertex)].into_iter()) };

        let mut fan = std::mem::take(&mut self.fan);
        fan.clear();
        fan.extend(graph.edges.fan(leaving));
        let far_end = |half: &HalfEdgeId| graph.sites[graph.edges.target(*half)];
        fan.sort_unstable_by(|a, b| angular_order(graph.sites[vertex], far_end(a), far_end(b)));
        for Owner { layer, row } in fan.iter().flat_map(|half| overlay.lines_on(half.edge())) {
            self.cell.layers[layer].hosts.push(row);
        }
        self.finish(fan.iter().map(|half| faces.left_of[half.twin()]));
        self.fan = fan;
        &self.cell
    }

    fn start(&mut self, dimension: Dimension, size: f64, own: impl Iterator<Item = Owner>) {
        (self.cell.dimension, self.cell.size) = (dimension, size);
        for Presence { own, hosts, sides } in &mut self.cell.layers {
            own.clear();
            hosts.clear();
            sides.clear();
        }
        own.for_each(|Owner { layer, row }| self.cell.layers[layer].own.push(row));
    }

    fn finish(&mut self, faces: impl Iterator<Item = FaceId> + Clone) -> &Cell {
        for (layer, Presence { hosts, sides, .. }) in self.cell.layers.iter_mut().enumerate() {
            for face in faces.clone() {
                self.overlay.list(layer, face, &mut self.rows);
                sides.push_list(self.rows.iter().copied());
            }
            hosts.extend(&sides.items);
            hosts.sort_unstable();
            hosts.dedup();
        }
        &self.cell
    }
}
