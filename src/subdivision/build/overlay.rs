//! The overlay of two subdivisions, and where each part of it comes from.

use geo::Rect;
use rayon::prelude::*;

use super::extract::Extract;
use super::frame::EdgeList;
use super::parents::Parent;
use crate::Result;
use crate::dcel::{EdgeId, Element, FaceId, Form, HalfEdges, Id, Links, Table, VertexId};
use crate::faces::Arrangement;
use crate::kernel::Extended;
use crate::subdivision::Subdivision;
use crate::subdivision::data::Parents;
use crate::subdivision::records::{Dcel, infinity};

/// Two DCELs swept together.
struct Pair<'a, R, Q> {
    first: Parent<'a, R>,
    second: Parent<'a, Q>,
    arrangement: Arrangement<Extended>,
    /// The parents of each face, in the first and in the second.
    faces: [Table<FaceId, FaceId>; 2],
}

impl<'a, R: Links, Q: Links> Pair<'a, R, Q> {
    fn new(first: &'a Dcel<R>, second: &'a Dcel<Q>) -> Result<Self> {
        let mut list = EdgeList::default();
        let (first, second) = (Parent::add_to(&mut list, first), Parent::add_to(&mut list, second));
        let arrangement = list.arrange()?;
        let faces = rayon::join(|| first.faces(&arrangement), || second.faces(&arrangement)).into();
        Ok(Self { first, second, arrangement, faces })
    }

    fn faces(&self, face: FaceId) -> [FaceId; 2] {
        [self.faces[0][face], self.faces[1][face]]
    }

    /// The elements that were found or, where none was, the faces beside an edge.
    fn or_faces(&self, found: [Option<Element>; 2], edge: EdgeId) -> [Element; 2] {
        let face = self.arrangement.faces.left_of[edge.forward()];
        [0, 1].map(|side| found[side].unwrap_or_else(|| Element::Face(self.faces[side][face])))
    }

    /// The subdivision of the wanted edges. `data` is given the parents of each face.
    fn extract<F>(
        &self,
        is_wanted: impl Fn(EdgeId) -> bool + Sync,
        data: impl Fn([FaceId; 2]) -> F,
    ) -> Subdivision<F> {
        let Self { first, second, arrangement, .. } = self;
        let Extract { dcel, edges, mut faces } = Extract::new(arrangement, is_wanted);
        // No parent has a face beyond the frame, so an outside that reaches there takes its parents from just within.
        faces[FaceId::new(0)] = faces[FaceId::new(0)].max(FaceId::new(usize::from(arrangement.has_frame())));
        let of_edge = |&edge: &EdgeId| {
            let found = [first.edges(arrangement, edge).next(), second.edges(arrangement, edge).next()];
            self.or_faces(found.map(|edge| edge.map(Element::Edge)), edge)
        };
        let of_vertex = |vertex: VertexId| {
            if vertex == infinity() {
                return [first.at_infinity(), second.at_infinity()];
            }
            let half = dcel.leaving[vertex].of(edges[dcel.leaving[vertex].edge()]);
            self.or_faces(
                [first.at_origin(arrangement, half), second.at_origin(arrangement, half)],
                half.edge(),
            )
        };
        let parents = Parents {
            vertices: (0..dcel.points.len())
                .into_par_iter()
                .map(VertexId::new)
                .map(of_vertex)
                .collect::<Vec<_>>()
                .into(),
            edges: edges.par_iter().map(of_edge).collect::<Vec<_>>().into(),
            faces: faces.iter().map(|&face| self.faces(face).map(Element::Face)).collect(),
            ..Parents::default()
        };
        let data = faces.iter().map(|&face| data(self.faces(face)));
        Subdivision { parents, ..Subdivision::with_data(dcel, data, std::iter::repeat(())) }
    }
}

impl<F: Clone, E, V, R: Form> Subdivision<F, E, V, R> {
    /// The subdivision that this one and another cut each other into. Each face gets the data of both its parents.
    /// Vertices, edges and faces all tell their `parents`: the element of each input in which they lie.
    ///
    /// # Errors
    /// If two edges cross beyond the largest double.
    pub fn overlay<G: Clone, OtherE, OtherV>(
        &self,
        other: &Subdivision<G, OtherE, OtherV, impl Form>,
    ) -> Result<Subdivision<(F, G)>> {
        let pair = Pair::new(&self.dcel, &other.dcel)?;
        Ok(pair.extract(|_| true, |[a, b]| (self.faces.of(a).clone(), other.faces.of(b).clone())))
    }

    /// The part inside a box, with the sides of the box as edges. The face outside has no data.
    ///
    /// It is an overlay with the box, so the first of each element's `parents` is of this subdivision.
    ///
    /// # Errors
    /// If a corner is out of range.
    pub fn clip(&self, bounds: Rect) -> Result<Subdivision<Option<F>>> {
        let window: Dcel<HalfEdges> = Subdivision::from_polygons([(bounds, ())])?.dcel;
        let pair = Pair::new(&self.dcel, &window)?;
        let is_inside = |face: FaceId| Some(face) != window.outside();
        let is_wanted =
            |edge| pair.arrangement.faces.beside(edge).into_iter().any(|face| is_inside(pair.faces[1][face]));
        Ok(pair.extract(is_wanted, |[own, boxed]| is_inside(boxed).then(|| self.faces.of(own).clone())))
    }
}
