//! Point location that needs no preparation.

use geo::Coord;
use rustc_hash::FxHashSet;

use crate::Result;
use crate::dcel::{Element, FaceId, Form, Id, Links, VertexId};
use crate::kernel::{Contact, Extended, Point, contact, encloses, is_inside};
use crate::subdivision::Subdivision;
use crate::subdivision::records::{Dcel, infinity};

impl<F, E, V, R: Form> Subdivision<F, E, V, R> {
    /// The vertex, edge or face at a point, found by walking from any vertex. For many points, use a
    /// [`Locator`](super::Locator).
    ///
    /// ```
    /// use geo::Rect;
    /// use overlace::subdivision::{Element, Subdivision};
    ///
    /// let map = Subdivision::from_polygons([(Rect::new((0.0, 0.0), (2.0, 2.0)), "mill")])?;
    /// let Element::Face(face) = map.locate((1.0, 1.0))? else { unreachable!() };
    /// assert_eq!(map.face(face).unwrap().data(), &["mill"]);
    /// assert!(matches!(map.locate((2.0, 0.5))?, Element::Edge(_)));
    /// # Ok::<(), overlace::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the point is out of range.
    pub fn locate(&self, point: impl Into<Coord>) -> Result<Element> {
        Ok(self.dcel.locate(None, Point::from(point.into()).checked()?))
    }

    /// The same, walking from a given vertex. The time follows the size of the faces on the straight way there.
    ///
    /// # Errors
    /// If the point is out of range, or the vertex has been removed.
    pub fn locate_from(&self, start: VertexId, point: impl Into<Coord>) -> Result<Element> {
        self.dcel.vertex(start)?;
        Ok(self.dcel.locate(Some(start), Point::from(point.into()).checked()?))
    }
}

impl<R: Links> Dcel<R> {
    /// Goes from face to face across the edges that touch the straight way to the point. Trying them all, and
    /// not just the last, spares us every degenerate case, and is right for faces of any shape.
    pub(in crate::subdivision) fn locate(&self, start: Option<VertexId>, point: Point) -> Element {
        let start = start.or_else(|| self.vertex_ids().next()).unwrap_or(infinity());
        let Some(first) = self.leaving[start].some() else {
            return Element::Face(self.outside().unwrap_or(FaceId::new(0)));
        };
        let (from, point) = (self.geometry(first)[0], Extended::from(point));
        if from == point {
            return Element::Vertex(start);
        }
        let mut face = self.edges.left(first);
        let (mut seen, mut ahead) = (FxHashSet::from_iter([face]), Vec::new());
        loop {
            for half in self.around_face(face) {
                let ends = self.geometry(half);
                if contact(ends, [from, point]) == Contact::None {
                    continue;
                } else if ends[0] == point {
                    return Element::Vertex(self.edges.origin(half));
                } else if is_inside(point, ends) {
                    return Element::Edge(half.edge());
                }
                ahead.extend(Some(self.edges.left(half.twin())).filter(|&beyond| seen.insert(beyond)));
            }
            match ahead.pop() {
                Some(next) if !self.holds(face, point) => face = next,
                _ => return Element::Face(face),
            }
        }
    }

    /// Whether a point that is not on its boundaries is in a face.
    fn holds(&self, face: FaceId, point: Extended) -> bool {
        let (boundaries, is_around) = (self.boundaries(face), |first| encloses(&self.ring(first), point));
        boundaries.outer.is_none_or(is_around) && !boundaries.holes.iter().copied().any(is_around)
    }
}
