//! Exact searches through the index.

use std::cell::Cell;

use super::Dcel;
use super::index::Index;
use super::rtree::RTree;
use crate::dcel::{EdgeId, Element, FaceId, HalfEdgeId, Id, Links};
use crate::kernel::{Bounds, Extended, Point, Side, Site, bounds_of, is_inside, is_left_of, may_meet};

impl<R: Links> Dcel<R> {
    /// Built at the first call, on one thread: a `rayon` task that waited for others here could be handed a second call.
    pub fn index(&self) -> &Index {
        self.index.get_or_init(|| {
            let mut far_ends: Vec<_> =
                self.far_ends.keys().map(|&half| (self.geometry(half)[0], half)).collect();
            far_ends.sort_by(|(a, _), (b, _)| a.frame_order(*b));
            Index {
                tree: RTree::new(
                    self.edge_ids().map(|edge| (edge, bounds_of(self.geometry(edge.forward())))),
                ),
                far_ends,
                outside: self.outside().unwrap_or(FaceId::NONE),
                holes: self
                    .faces
                    .iter()
                    .flatten()
                    .flat_map(|face| face.holes.iter().copied().zip(0..))
                    .collect(),
            }
        })
    }

    pub fn index_mut(&mut self) -> &mut Index {
        self.index.get_mut().expect("an edit starts by building the index")
    }

    pub fn locate(&self, point: Point) -> Element {
        self.vertex_or_edge_at(point).unwrap_or_else(|| Element::Face(self.face_below(point)))
    }

    pub fn vertex_or_edge_at(&self, point: Point) -> Option<Element> {
        self.index().tree.search(|bounds| bounds.meets(Bounds::at(point))).find_map(|edge| {
            let ends = self.geometry(edge.forward());
            match ends.iter().position(|&end| end == point.into()) {
                Some(end) => Some(Element::Vertex(self.edges.ends(edge)[end])),
                None => is_inside(point.into(), ends).then_some(Element::Edge(edge)),
            }
        })
    }

    /// The face just below a point, by vertical ray shooting. The ray is tilted like the sweep line, so it passes to the
    /// right of every vertex straight below.
    pub fn face_below(&self, point: Point) -> FaceId {
        let (index, site) = (self.index(), Extended::from(point));
        // No box that is wholly below the nearest edge so far can hold a nearer one.
        let reach = Cell::new(f64::NEG_INFINITY);
        let is_hit = |Bounds { min, max }| {
            (min.x..max.x).contains(&point.x) & (min.y <= point.y) & (max.y >= reach.get())
        };
        let mut nearest: Option<(HalfEdgeId, [Extended; 2])> = None;
        for edge in index.tree.search(is_hit) {
            let (half, ends) = self.rightwards(edge);
            if ends[0].order(site).is_lt()
                && site.side_of(ends) == Side::Left
                && nearest.is_none_or(|(_, other)| is_left_of(ends, other))
            {
                nearest = Some((half, ends));
                reach.set(bounds_of(ends).min.y);
            }
        }
        let at_infinity =
            || index.sector_at_infinity(Extended { base: point, direction: Point::new(0.0, -1.0) });
        nearest.map(|(half, _)| half).or_else(at_infinity).map_or(index.outside, |half| self.edges.left(half))
    }

    /// The half of an edge that runs in sweep order, and its ends.
    pub fn rightwards(&self, edge: EdgeId) -> (HalfEdgeId, [Extended; 2]) {
        let [from, to] = self.geometry(edge.forward());
        if from.order(to).is_lt() { (edge.forward(), [from, to]) } else { (edge.backward(), [to, from]) }
    }

    /// The edges whose boxes come within a margin of a segment, ray or line.
    pub fn edges_along(&self, ends: [Extended; 2], margin: f64) -> impl Iterator<Item = EdgeId> {
        self.index().tree.search(may_meet(ends, margin))
    }

    /// Both halves of the edges whose boxes meet a box.
    pub fn half_edges_in(&self, window: Bounds) -> impl Iterator<Item = HalfEdgeId> {
        self.index().tree.search(move |bounds| bounds.meets(window)).flat_map(EdgeId::halves)
    }
}
