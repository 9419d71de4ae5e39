//! The winged-edge form.

use super::{EdgeId, FaceId, HalfEdgeId, Id, Links, Table, VertexId};

/// One edge with its two ends, its two faces and its four wings: the edges next to it along those faces.
///
/// Clockwise and counter-clockwise are meant as seen from inside the face.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WingedEdge {
    ends: [VertexId; 2],
    /// Left, then right, as in the wings.
    faces: [FaceId; 2],
    // A wing also holds its direction. A whole line starts and ends at infinity, so its ends could not tell it.
    clockwise: [HalfEdgeId; 2],
    counter_clockwise: [HalfEdgeId; 2],
}

impl WingedEdge {
    /// The vertex at which it starts.
    pub fn origin(self) -> VertexId {
        self.ends[0]
    }

    /// The vertex at which it ends.
    pub fn target(self) -> VertexId {
        self.ends[1]
    }

    /// The face to its left.
    pub fn left(self) -> FaceId {
        self.faces[0]
    }

    /// The face to its right.
    pub fn right(self) -> FaceId {
        self.faces[1]
    }

    /// The next edge clockwise round the left face. It meets the origin.
    pub fn left_cw(self) -> EdgeId {
        self.clockwise[0].edge()
    }

    /// The next edge counter-clockwise round the left face. It meets the target.
    pub fn left_ccw(self) -> EdgeId {
        self.counter_clockwise[0].edge()
    }

    /// The next edge clockwise round the right face. It meets the target.
    pub fn right_cw(self) -> EdgeId {
        self.clockwise[1].edge()
    }

    /// The next edge counter-clockwise round the right face. It meets the origin.
    pub fn right_ccw(self) -> EdgeId {
        self.counter_clockwise[1].edge()
    }
}

/// The winged-edge form: each edge is one [`WingedEdge`].
///
/// ```
/// use geo::Rect;
/// use overlace::subdivision::{Subdivision, WingedEdges};
///
/// let square = Subdivision::from_polygons([(Rect::new((0.0, 0.0), (1.0, 1.0)), ())])?.into_form::<WingedEdges>();
/// for edge in square.edges() {
///     let record = square.records().get(edge.id()).unwrap();
///     assert_ne!(record.left(), record.right());
///     assert_eq!(record.left_ccw(), record.right_cw());
/// }
/// # Ok::<(), overlace::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct WingedEdges {
    edges: Table<EdgeId, WingedEdge>,
}

impl WingedEdges {
    /// The record of an edge, unless it has been removed.
    pub fn get(&self, edge: EdgeId) -> Option<WingedEdge> {
        self.edges.get(edge.index()).copied().filter(|record| record.origin() != VertexId::NONE)
    }
}

impl Links for WingedEdges {
    fn count(&self) -> usize {
        self.edges.len()
    }

    fn origin(&self, half: HalfEdgeId) -> VertexId {
        self.edges[half.edge()].ends[half.side()]
    }

    fn left(&self, half: HalfEdgeId) -> FaceId {
        self.edges[half.edge()].faces[half.side()]
    }

    fn next(&self, half: HalfEdgeId) -> HalfEdgeId {
        self.edges[half.edge()].counter_clockwise[half.side()]
    }

    fn prev(&self, half: HalfEdgeId) -> HalfEdgeId {
        self.edges[half.edge()].clockwise[half.side()]
    }

    fn set_origin(&mut self, half: HalfEdgeId, vertex: VertexId) {
        self.edges[half.edge()].ends[half.side()] = vertex;
    }

    fn set_left(&mut self, half: HalfEdgeId, face: FaceId) {
        self.edges[half.edge()].faces[half.side()] = face;
    }

    fn link(&mut self, half: HalfEdgeId, next: HalfEdgeId) {
        self.edges[half.edge()].counter_clockwise[half.side()] = next;
        self.edges[next.edge()].clockwise[next.side()] = half;
    }

    fn add_edge(&mut self, from: VertexId, to: VertexId) -> EdgeId {
        let wings = EdgeId::new(self.count()).halves().map(HalfEdgeId::twin);
        self.edges.add(WingedEdge {
            ends: [from, to],
            faces: [FaceId::NONE; 2],
            clockwise: wings,
            counter_clockwise: wings,
        })
    }

    fn truncate(&mut self, count: usize) {
        self.edges.truncate(count);
    }
}
