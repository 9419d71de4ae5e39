//! Vertex split and edge contraction.
//!
//! ```text
//!    \   /     split      \     /               \   /     split      \ _____ /
//!      o        ->         o---o                  o        ->         o     o
//!    /   \      <-        /     \                 |        <-          \   /
//!            contract                             |     contract        \ /
//!       seams through two faces                    one seam along an edge
//! ```

use super::primitives::Changes;
use super::{Seam, at_infinity};
use crate::dcel::{EdgeId, FaceId, HalfEdgeId, Id, Links, VertexId};
use crate::kernel::Point;
use crate::subdivision::records::{Boundaries, Dcel, infinity};
use crate::{Error, ErrorKind, Result};

impl Seam {
    fn half(self) -> HalfEdgeId {
        let (Self::LeftOf(half) | Self::Along(half)) = self;
        half
    }

    fn opened(self) -> Option<HalfEdgeId> {
        (self == Self::Along(self.half())).then(|| self.half())
    }
}

impl<R: Links> Dcel<R> {
    pub(super) fn split_vertex(
        &mut self,
        seams: [Seam; 2],
        [old_at, new_at]: [Point; 2],
        changes: &mut Changes,
    ) -> Result<EdgeId> {
        let old = self.check_seams(seams)?;
        let [first, second] = seams.map(Seam::half);
        let mut moving: Vec<HalfEdgeId> = self.edges.fan(first).skip(1).collect();
        match moving.iter().position(|&half| half == second) {
            Some(place) => moving.truncate(place + usize::from(seams[1].opened().is_none())),
            None if seams[1].opened().is_none() => moving.clear(),
            None => {}
        }
        let edges: Vec<EdgeId> = self.edges.fan(first).map(HalfEdgeId::edge).collect();
        let opened = [seams[0].opened(), seams[1].opened().map(HalfEdgeId::twin)];
        let displaced: Vec<HalfEdgeId> = opened.into_iter().flatten().collect();
        let (edge, triangles) = self.try_moving(&edges, &displaced, changes, |dcel| {
            let new = dcel.add_vertex(new_at);
            dcel.points[old] = old_at;
            let last = moving.last().copied();
            let faces = [last.unwrap_or(first), first].map(|half| dcel.edges.left(half));
            if let Some(last) = last {
                dcel.edges.half_splice(first, last);
                moving.iter().for_each(|&half| dcel.edges.set_origin(half, new));
            }
            let edge = dcel.loose_edge();
            dcel.connect(edge, [old, new], [Some(first), last], faces);
            // Each triangle's two sides that are there already, in their order along the face that it is cut from.
            let before = opened[0].map(|half| [edge.backward(), half]);
            let after = opened[1].map(|half| [half, edge.forward()]);
            (edge, [before, after].map(|sides| Some(dcel.cut_off_triangle(sides?))))
        })?;
        changes.cut_faces.extend(triangles.into_iter().flatten());
        Ok(edge)
    }

    /// The vertex that both seams leave.
    fn check_seams(&self, seams: [Seam; 2]) -> Result<VertexId> {
        let [first, second] =
            seams.map(|seam| self.edge(seam.half().edge()).map(|_| self.edges.origin(seam.half())));
        let (vertex, mut opened) = (first?, seams.into_iter().filter_map(Seam::opened));
        if vertex != second? {
            Err(Error::usage("the seams leave different vertices"))
        } else if seams[0] == seams[1] && seams[0].opened().is_some() {
            Err(Error::usage("an edge cannot open into two triangles"))
        } else if vertex == infinity() || opened.any(|half| self.edges.target(half) == infinity()) {
            Err(at_infinity())
        } else {
            Ok(vertex)
        }
    }

    /// Closes two consecutive half-edges into a new face. Returns it, and the face that it is cut from.
    fn cut_off_triangle(&mut self, [first, second]: [HalfEdgeId; 2]) -> [FaceId; 2] {
        let triangle = self.faces.add(Some(Boundaries { outer: Some(first), holes: Vec::new() }));
        let (faces, sectors) = ([triangle, self.edges.left(first)], [self.edges.next(second), first]);
        let edge = self.loose_edge();
        self.connect(edge, sectors.map(|half| self.edges.origin(half)), sectors.map(Some), faces);
        self.edges.set_left(first, triangle);
        self.edges.set_left(second, triangle);
        faces
    }

    pub(super) fn contract(&mut self, edge: EdgeId, at: Point, changes: &mut Changes) -> Result<VertexId> {
        let [kept, gone] = self.edge(edge)?;
        // The side of each triangle that goes with it, as seen from within.
        let sides = [
            (edge.forward(), self.edges.next(edge.forward())),
            (edge.backward(), self.edges.prev(edge.backward())),
        ];
        let sides: Vec<HalfEdgeId> = sides
            .into_iter()
            .filter(|&(half, _)| self.is_empty_triangle(half))
            .map(|(_, side)| side)
            .collect();
        self.check_contractible(edge, sides.len())?;
        let triangles: Vec<FaceId> = sides.iter().map(|&side| self.edges.left(side)).collect();
        let fans = self.edges.fan(edge.forward()).chain(self.edges.fan(edge.backward()).skip(1));
        let edges: Vec<EdgeId> = fans.map(HalfEdgeId::edge).collect();
        let displaced: Vec<_> =
            sides.iter().map(|side| side.edge()).chain([edge]).flat_map(EdgeId::halves).collect();
        self.try_moving(&edges, &displaced, changes, |dcel| {
            for side in sides {
                for half in [dcel.edges.next(side), dcel.edges.prev(side)] {
                    dcel.edges.set_left(half, dcel.edges.left(side.twin()));
                }
                dcel.disconnect(side.edge());
            }
            let moving: Vec<HalfEdgeId> = dcel.edges.fan(edge.backward()).skip(1).collect();
            if let [Some(at_kept), Some(at_gone)] = dcel.disconnect(edge) {
                dcel.edges.half_splice(at_kept, at_gone);
            }
            for half in moving {
                dcel.edges.set_origin(half, kept);
                dcel.leaving[kept] = half;
            }
            dcel.leaving[gone] = HalfEdgeId::NONE;
            dcel.points[kept] = at;
        })?;
        triangles.into_iter().for_each(|triangle| self.faces[triangle] = None);
        Ok(kept)
    }

    fn is_empty_triangle(&self, half: HalfEdgeId) -> bool {
        let boundaries = self.boundaries(self.edges.left(half));
        let corners = self.edges.cycle(half).take(4).map(|side| self.edges.origin(side));
        boundaries.outer.is_some()
            && boundaries.holes.is_empty()
            && corners.clone().count() == 3
            && corners.into_iter().all(|corner| corner != infinity())
    }

    fn check_contractible(&self, edge: EdgeId, triangles: usize) -> Result<()> {
        let ends = self.edges.ends(edge);
        let [first, second] = ends.map(|end| {
            self.around_vertex(end).map(|half| self.edges.target(half)).collect::<rustc_hash::FxHashSet<_>>()
        });
        let cause = if ends.contains(&infinity()) {
            "it is infinite"
        } else if first.len() == 1 && second.len() == 1 {
            "its vertex would be left alone"
        } else if first.intersection(&second).filter(|&&apex| apex != infinity()).count() > triangles {
            "it is on a cycle of three edges that is not an empty face"
        } else {
            return Ok(());
        };
        Err(Error::new(ErrorKind::NotContractible, format!("{edge:?} cannot be contracted: {cause}")))
    }
}
