//! Exact searches through the index.

use super::index::Index;
use super::rtree::RTree;
use super::{Dcel, infinity};
use crate::dcel::{EdgeId, Element, FaceId, HalfEdgeId, Id, Links, VertexId};
use crate::kernel::{
    Bounds, Extended, Point, Side, Site, bounds_of, fan_order, is_inside, is_left_of, may_meet,
};

/// A half-edge, with where it starts and ends.
type Placed = (HalfEdgeId, [Extended; 2]);

/// The straight way from a point to a vertex, and the edges that it may meet.
///
/// ```text
///    target o. .|. . . . from      The way crosses an edge, so `from` is in the face on this side of it.
///          /    |
/// ```
struct Sight {
    from: Extended,
    to: Extended,
    target: VertexId,
    near: Vec<Placed>,
}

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
        let sight = self.line_of_sight(point);
        let at_point = |&(half, ends): &Placed| match ends.iter().position(|&end| end == sight.from) {
            Some(end) => Some(Element::Vertex(self.edges.ends(half.edge())[end])),
            None => is_inside(sight.from, ends).then_some(Element::Edge(half.edge())),
        };
        sight.near.iter().find_map(at_point).unwrap_or_else(|| Element::Face(self.first_face(&sight)))
    }

    /// The face just left of a point that has no edge there. The answer rests only on boundaries that reach further left.
    pub fn face_left_of(&self, point: Point) -> FaceId {
        self.first_face(&self.line_of_sight(point))
    }

    /// A ray in a fixed direction could run down a street for the whole length of the map. So this aims at a vertex nearby.
    fn line_of_sight(&self, point: Point) -> Sight {
        let distance = |edge: EdgeId| {
            point.distance(point.nearest_on(self.edges.ends(edge).map(|end| self.points[end])))
        };
        let (target, to) =
            match self.index().tree.near_on_the_left(point, distance).map(|edge| self.rightwards(edge)) {
                Some((half, [left_end, _])) => (self.edges.origin(half), left_end),
                None => (infinity(), Extended { base: point, direction: Point::new(-1.0, 0.0) }),
            };
        let near = self
            .edges_along([point.into(), to], 0.0)
            .map(|edge| (edge.forward(), self.geometry(edge.forward())));
        Sight { from: point.into(), to, target, near: near.collect() }
    }

    /// The face in which a line of sight starts: before the first edge that it crosses, or else at the first vertex on it.
    fn first_face(&self, &Sight { from, mut to, mut target, ref near }: &Sight) -> FaceId {
        let halves =
            near.iter().flat_map(|&(half, [start, end])| [(half, [start, end]), (half.twin(), [end, start])]);
        for (half, [start, _]) in halves.clone() {
            if is_inside(start, [from, to]) {
                (target, to) = (self.edges.origin(half), start);
            }
        }
        let is_crossed = |&(_, ends @ [start, end]): &Placed| {
            from.side_of(ends) == Side::Left
                && to.side_of(ends) == Side::Right
                && start.side_of([from, to]) == Side::Right
                && end.side_of([from, to]) == Side::Left
        };
        let crossed = halves.filter(is_crossed).reduce(|a, b| if is_left_of(a.1, b.1) { a } else { b });
        let half = crossed.map(|(half, _)| half).or_else(|| self.sector(target, [to, from], None));
        half.map_or(self.index().outside, |half| self.edges.left(half))
    }

    /// Of the half-edges that leave a vertex, and one more, that to whose left a new one with these ends would lie.
    pub fn sector(&self, vertex: VertexId, ends: [Extended; 2], more: Option<Placed>) -> Option<HalfEdgeId> {
        let is_far = vertex == infinity();
        let far = is_far.then(|| self.index().sector_at_infinity(ends[0])).flatten();
        let fan = self.around_vertex(vertex).take_while(|_| !is_far).chain(far);
        let fan = fan.map(|half| (half, self.geometry(half))).chain(more);
        let is_before = |other| fan_order(other, ends).is_le();
        let last =
            fan.max_by(|&(_, a), &(_, b)| is_before(a).cmp(&is_before(b)).then_with(|| fan_order(a, b)));
        last.map(|(half, _)| half)
    }

    /// The half of an edge that runs in sweep order, and its ends.
    pub fn rightwards(&self, edge: EdgeId) -> Placed {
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
