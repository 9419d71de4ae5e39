//! Builds the polygons of a row from its borders.

use rustc_hash::FxHashMap;

use super::read_ahead::ReadAhead;
use crate::dcel::{EdgeId, HalfEdgeId, HalfEdges};
use crate::faces::overlay::Overlay;
use crate::faces::{Bits, RingTracer};
use crate::kernel::{Dimension, ShapesBuilder};

/// A ring's place in the output.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Placed {
    polygon: usize,
    is_hole: bool,
    ring: usize,
}

pub(crate) struct PolygonBuilder<'a> {
    overlay: &'a Overlay<'a>,
    tracer: RingTracer<'a, HalfEdges, Bits>,
    read_ahead: ReadAhead,
    placed: Vec<Placed>,
    /// The traced edges that have the row above them, each with its polygon. A hole moves them to `polygon_above`.
    traced: Vec<(EdgeId, usize)>,
    polygon_above: FxHashMap<EdgeId, usize>,
}

impl<'a> PolygonBuilder<'a> {
    pub fn new(overlay: &'a Overlay<'a>) -> Self {
        let (edges, points) = (&overlay.graph.edges, &overlay.graph.sites);
        let tracer = RingTracer::new(edges, Bits::new(edges.links.len()), Bits::new(points.len()));
        let (read_ahead, placed, traced, polygon_above) = Default::default();
        Self { overlay, tracer, read_ahead, placed, traced, polygon_above }
    }

    /// Adds the polygons with these borders, given in ascending order, to the open feature.
    ///
    /// In that order each cycle is first met at the lowest edge of its leftmost vertex. If the area is above that
    /// edge, the cycle goes round a polygon. Otherwise it is inside one that has been traced already.
    pub fn build(&mut self, borders: &[HalfEdgeId], shapes: &mut ShapesBuilder) {
        self.read_ahead.fetch(&self.overlay.graph, borders);
        borders.iter().for_each(|&half| self.tracer.expect(half));
        let mut polygons = 0;
        for &start in borders {
            let (first_ring, first_traced) = (self.tracer.rings.len(), self.traced.len());
            let note = |half: HalfEdgeId| {
                if half.is_forward() {
                    self.traced.push((half.edge(), polygons));
                }
            };
            let Some(own_ring) = self.tracer.trace(start, note) else { continue };
            let polygon = if start.is_forward() {
                polygons += 1;
                polygons - 1
            } else {
                let own = self.traced.split_off(first_traced);
                let polygon = if polygons == 1 { 0 } else { self.polygon_below(start.edge()) };
                self.traced.extend(own.into_iter().map(|(edge, _)| (edge, polygon)));
                polygon
            };
            let place = |ring| Placed { polygon, is_hole: ring != own_ring || !start.is_forward(), ring };
            self.placed.extend((first_ring..self.tracer.rings.len()).map(place));
        }

        self.placed.sort_unstable();
        for polygon in self.placed.chunk_by(|a, b| a.polygon == b.polygon) {
            for placed in polygon {
                shapes.extend(
                    self.tracer.rings[placed.ring].iter().map(|&vertex| self.overlay.graph.sites[vertex]),
                );
                shapes.end_path();
            }
            shapes.end_part(Dimension::Polygon);
        }
        self.tracer.rings.clear();
        self.placed.clear();
        self.traced.clear();
        self.polygon_above = FxHashMap::default();
    }

    /// The polygon just below an edge, found by stepping down from face to face until one rests on a border.
    fn polygon_below(&mut self, mut edge: EdgeId) -> usize {
        self.polygon_above.extend(self.traced.drain(..));
        let faces = &self.overlay.faces;
        let mut passed = Vec::new();
        loop {
            edge = faces.first_edges[faces.left_of[edge.backward()]];
            if let Some(&polygon) = self.polygon_above.get(&edge) {
                self.polygon_above.extend(passed.into_iter().map(|edge| (edge, polygon)));
                return polygon;
            }
            passed.push(edge);
        }
    }
}
