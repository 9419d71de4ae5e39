//! Turns an arrangement into the records of a subdivision, in the same order.

use rayon::prelude::*;

use crate::dcel::{EdgeId, FaceId, HalfEdgeId, HalfEdges, Id, Link, Links, Table, VertexId};
use crate::faces::{Arrangement, UnionFind};
use crate::kernel::Extended;
use crate::subdivision::records::{Boundaries, Dcel, infinity};

/// A DCEL, and which record of the arrangement each of its own comes from.
pub(crate) struct Extract {
    pub dcel: Dcel<HalfEdges>,
    pub edges: Table<EdgeId, EdgeId>,
    pub faces: Table<FaceId, FaceId>,
}

impl Extract {
    /// Takes the edges that were given and are wanted. Faces join across all others.
    pub fn new(arrangement: &Arrangement<Extended>, is_wanted: impl Fn(EdgeId) -> bool + Sync) -> Self {
        let Arrangement { graph, faces } = arrangement;
        let all = (0..graph.edges.count()).into_par_iter().map(EdgeId::new);
        let edges: Table<EdgeId, EdgeId> =
            all.filter(|&edge| arrangement.is_given(edge) && is_wanted(edge)).collect::<Vec<_>>().into();
        let new_edges = edges.inverse(graph.edges.count());
        let (mut dcel, new_vertices) = vertices_of(arrangement, &edges);

        let is_wall = |edge: EdgeId| dcel.is_unbounded() && arrangement.is_frame(edge);
        let mut joined = UnionFind::of(&faces.first_edges);
        for edge in graph.edges.ids().filter(|&edge| new_edges[edge] == EdgeId::NONE && !is_wall(edge)) {
            let [above, below] = faces.beside(edge);
            joined.join(above, below);
        }
        let (numbers, mut kept_faces) = joined.into_numbers(&faces.first_edges.ids().collect());
        let beyond_frame = kept_faces.drain(..usize::from(dcel.is_unbounded())).count();

        // A fan skips along the frame to the next infinite edge, and turns past other edges that are dropped.
        let neighbour = |half: HalfEdgeId, turn: fn(&HalfEdges, HalfEdgeId) -> HalfEdgeId| {
            let step = |&half: &HalfEdgeId| {
                Some(turn(&graph.edges, if is_wall(half.edge()) { half.twin() } else { half }))
            };
            let mut around = std::iter::successors(Some(turn(&graph.edges, half)), step);
            around.find_map(|half| Some(half.of(new_edges[half.edge()].some()?))).unwrap_or(HalfEdgeId::NONE)
        };
        let halves =
            (0..2 * edges.len()).into_par_iter().map(HalfEdgeId::new).map(|half| half.of(edges[half.edge()]));
        let (links, left_of): (Vec<_>, Vec<_>) = halves
            .map(|old| {
                let (left, right) =
                    (neighbour(old, HalfEdges::turn_left), neighbour(old, HalfEdges::turn_right));
                let face = FaceId::new(numbers[faces.left_of[old]].index() - beyond_frame);
                (Link { origin: new_vertices[graph.edges.origin(old)], left, right }, face)
            })
            .collect();
        dcel.edges = HalfEdges { links: links.into(), faces: left_of.into() };
        dcel.faces = boundaries(&dcel, kept_faces.len());
        Self { dcel, edges, faces: kept_faces }
    }
}

/// A DCEL with the vertices of these edges, and the id that each has in it. All far ends become the vertex at infinity.
fn vertices_of(
    Arrangement { graph, .. }: &Arrangement<Extended>,
    edges: &Table<EdgeId, EdgeId>,
) -> (Dcel<HalfEdges>, Table<VertexId, VertexId>) {
    let mut leaving: Table<VertexId, HalfEdgeId> = vec![HalfEdgeId::NONE; graph.sites.len()].into();
    for half in edges.ids().flat_map(EdgeId::halves) {
        leaving[graph.edges.origin(half.of(edges[half.edge()]))] = half;
    }
    let (mut dcel, mut new_vertices) = (Dcel::default(), Table::from(vec![VertexId::NONE; leaving.len()]));
    for old in leaving.ids().filter(|&old| leaving[old] != HalfEdgeId::NONE) {
        let vertex = if let Some(point) = graph.sites[old].finite() {
            dcel.add_vertex(point)
        } else {
            dcel.far_ends.insert(leaving[old], graph.sites[old]);
            infinity()
        };
        (dcel.leaving[vertex], new_vertices[old]) = (leaving[old], vertex);
    }
    (dcel, new_vertices)
}

/// Edges are in sweep order, so a cycle is first met at the lowest edge of its leftmost vertex. It goes round a
/// hole if its face is below that edge. A walk ends as soon as it shows that its start is not that edge.
fn boundaries(dcel: &Dcel<HalfEdges>, face_count: usize) -> Table<FaceId, Option<Boundaries>> {
    let (edges, is_unbounded) = (&dcel.edges, dcel.is_unbounded());
    let mut faces: Table<FaceId, Boundaries> = vec![Boundaries::default(); face_count].into();
    let mut is_walked: Table<HalfEdgeId, bool> = vec![false; edges.links.len()].into();
    for first in edges.ids().flat_map(|edge| [edge.backward(), edge.forward()]) {
        if edges.next(first).edge().min(edges.prev(first).edge()) < first.edge() {
            continue;
        }
        let face = &mut faces[edges.left(first)];
        if first.is_forward() && !is_unbounded {
            // The outside is the first face, and has only holes.
            face.outer = face.outer.or((edges.left(first).index() > 0).then_some(first));
            continue;
        }
        let mut is_outer = first.is_forward();
        let is_new = edges.cycle(first).all(|half| {
            is_outer |= edges.origin(half) == infinity();
            half.edge() >= first.edge() && !std::mem::replace(&mut is_walked[half], true)
        });
        match (is_new, is_outer) {
            (true, true) => face.outer = Some(first),
            (true, false) => face.holes.push(first),
            (false, _) => {}
        }
    }
    faces.into_vec().into_iter().map(Some).collect()
}
